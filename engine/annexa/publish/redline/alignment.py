"""Lines up two sequences, so that each item stands beside the one that it became."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from difflib import SequenceMatcher
from itertools import product
from typing import TypeVar

Item = TypeVar("Item")
_LEAST_IN_COMMON = 0.3
_MOST_PAIRS = 2500


def in_common(first: Iterable[Hashable], second: Iterable[Hashable]) -> float:
    """From 0 to 1, whatever the order."""
    a, b = Counter(first), Counter(second)
    return 2 * (a & b).total() / max(1, a.total() + b.total())


def aligned(
    old: Sequence[Item], new: Sequence[Item], signs: Callable[[Item], Iterable[Hashable]]
) -> Iterator[tuple[Item | None, Item | None]]:
    """An item is known by its `signs`, such as its words. One without a counterpart stands by None."""
    before, after = ([tuple(signs(item)) for item in side] for side in (old, new))

    def between(a: range, b: range) -> Iterator[tuple[Item | None, Item | None]]:
        pairs = product(a, b) if len(a) * len(b) <= _MOST_PAIRS else ()
        scores = ((in_common(before[i], after[j]), -i, -j) for i, j in pairs)
        score, i, j = max(scores, default=(0.0, 0, 0))
        if score >= _LEAST_IN_COMMON:
            yield from between(range(a.start, -i), range(b.start, -j))
            yield old[-i], new[-j]
            yield from between(range(1 - i, a.stop), range(1 - j, b.stop))
        elif len(a) == len(b):
            yield from ((old[i], new[j]) for i, j in zip(a, b, strict=True))
        else:
            yield from (*((old[i], None) for i in a), *((None, new[j]) for j in b))

    for tag, a, a_end, b, b_end in SequenceMatcher(None, before, after, False).get_opcodes():
        if tag == "equal":
            yield from zip(old[a:a_end], new[b:b_end], strict=True)
        else:
            yield from between(range(a, a_end), range(b, b_end))
