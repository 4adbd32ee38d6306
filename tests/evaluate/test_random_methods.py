"""Whole methods, made at random, give what the manual says that they should."""

import random

import annexa
from annexa.evaluate import evaluation
from random_methods import CONSTRUCTS, SEEDS, plain, random_case, random_method
from support import flat


def test_every_construct_agrees_with_the_oracle(tmp_path, monkeypatch):
    monkeypatch.setattr(evaluation, "_MOST_EXACT", 10**9)
    reached, values = set(), []
    for seed in SEEDS:
        method, chance = random_method(seed), random.Random(seed)
        annex = annexa.load(method.write(tmp_path / str(seed)))
        for case in (random_case(chance, fewest) for fewest in (1, 1, 0)):
            result = annex.evaluate(case)
            assert not result.findings
            for name, expected in method.expected(case).items():
                assert result.value(name) == plain(expected), (seed, name, case)
                values += flat(expected)
        reached |= method.reached
    assert CONSTRUCTS - reached == set()
    assert 0.05 < values.count(None) / len(values) < 0.25
