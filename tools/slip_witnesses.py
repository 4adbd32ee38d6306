"""Decides whether a slip can change an output, without a look at the suite."""

import random
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from pathlib import Path

from annexa.api.dossiers import evaluation_of, mappings_of
from annexa.audit import goals
from annexa.audit.search import Search
from annexa.conform.comparison import agrees
from annexa.conform.records import NoValue, Theirs
from annexa.conform.tolerances import Tolerances
from annexa.core import nodes as core
from annexa.dossier.values import Address, Gap, Value
from annexa.evaluate.evaluation import Evaluation
from annexa.evaluate.ranges import violations
from annexa.graph.program import Program
from annexa.revise.changes import Comparison

CHANGES, EQUIVALENT, UNDECIDED = "changes a result", "proved equivalent", "undecided"
RANDOM_DOSSIERS = 150


def outputs_of(evaluation: Evaluation) -> list[Address]:
    """Those to which the annex gives a value."""
    outputs = evaluation.program.model.outputs
    addresses = (at for name in outputs for at in evaluation.addresses(name))
    return [at for at in addresses if not isinstance(evaluation.value(at), Gap)]


def as_reported(value: Value) -> Theirs:
    if isinstance(value, Gap):
        return NoValue("undefined")
    return float(value) if isinstance(value, Fraction) else value


def altered(program: Program, slipped: Program) -> list[str]:
    """A slip in a function is in each quantity that calls it."""
    return [n for n, own in program.formulas.items() if own != slipped.formulas[n]]


class Rerun(Evaluation):
    """The same dossier with a slip. Only what is `stale` is computed again."""

    def __init__(self, ours: Evaluation, slipped: Program, stale: set[str]) -> None:
        stages = {name: slipped.stages[name] for name in ours.program.stages}
        same = slipped if stages == slipped.stages else replace(slipped, stages=stages)
        super().__init__(same, ours.dossier)
        self.ours = ours
        if not stages:
            self._traces = {at: own for at, own in ours._traces.items() if at[0] not in stale}

    def differs_in(self, names: list[str]) -> bool:
        read = (at for at in self.upstream(outputs_of(self.ours)) if at[0] in names)
        return any(self.value(at) != self.ours.value(at) for at in read)

    def differs(self) -> bool:
        """In an output, by more than `conform` allows unless it is told otherwise."""
        return not all(
            agrees(at[0], self.ours.value(at), as_reported(self.value(at)), Tolerances())
            for at in outputs_of(self.ours)
        )


class Witnesses:
    def __init__(self, program: Program, examples: list[Path], seed: int) -> None:
        self._program, self._paths, self._chance = program, examples, random.Random(seed)
        self.examples = [evaluation_of(program, [case]) for case in mappings_of(examples)]

    def decide(self, slipped: Program, stale: set[str]) -> str:
        if any(Rerun(ours, slipped, stale).differs() for ours in self._random):
            return CHANGES
        if self._is_proved_equivalent(slipped):
            return EQUIVALENT
        return CHANGES if self._is_found_by_the_prover(slipped, stale) else UNDECIDED

    def _is_proved_equivalent(self, slipped: Program) -> bool:
        try:
            changes = Comparison(self._program, slipped, self._paths).changes
        except KeyError as error:  # one failure of the comparison must not end a long measurement
            print(f"  comparing the two revisions failed: {error!r}")
            return False
        return not any(change.alters_meaning for change in changes)

    def _is_found_by_the_prover(self, slipped: Program, stale: set[str]) -> bool:
        search = Search(self._program, self._paths)
        for name in altered(self._program, slipped):
            forms = (program.formulas[name].expression for program in (self._program, slipped))
            for test in _differences(*forms):
                if search.find(name, test, lambda s: Rerun(s.evaluation, slipped, stale).differs()):
                    return True
        return False

    @cached_property
    def _random(self) -> list[Evaluation]:
        """The examples, with some inputs scaled or chosen anew. A long run is too slow for that."""
        if not self.examples or any(ours.program.stages for ours in self.examples):
            return []
        drawn = (self._near(self._chance.choice(self.examples)) for _ in range(RANDOM_DOSSIERS))
        return [evaluation for evaluation in drawn if not violations(evaluation)]

    def _near(self, example: Evaluation) -> Evaluation:
        chance, values = self._chance, dict(example.dossier.values)
        share, spread = chance.choice([0.1, 0.3, 1]), chance.choice([1.1, 2, 10])
        for at in (at for at in values if chance.random() < share):
            kind = self._program.model.quantities[at[0]].type
            if kind.kind == "number":
                values[at] = Fraction(f"{float(values[at]) * spread ** chance.uniform(-1, 1):.3g}")
            elif kind.kind in ("bool", "choice"):
                values[at] = chance.choice(kind.choices or (True, False))
        return Evaluation(example.program, replace(example.dossier, values=values))


def _differences(old: core.Node, new: core.Node) -> Iterator[core.Node]:
    """Conditions under which a part of the two formulas differs, from the inside out."""
    pairs = zip(goals.sites(goals.Site(old)), goals.sites(goals.Site(new)), strict=False)
    unlike = [(a, b.node) for a, b in pairs if a.node != b.node and a.way == b.way]
    for site, other in [*unlike[-2:][::-1], *unlike[:1]]:
        if not isinstance(site.node, core.Root | core.Constant):
            yield site.reached_with(goals.compared(site.node, "!=", other))
