"""What descriptions, symbols and references say of whether two declarations mean the same."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from annexa.base.language import LANGUAGES
from annexa.model.records import Quantity, Text


class Likeness(NamedTuple):
    """What two have in common, from what counts most to what counts least."""

    description: bool
    symbol: bool = False
    ref: bool = False


def _plain(text: Text) -> dict[str, str]:
    own = {language: getattr(text, language) for language in LANGUAGES}
    return {key: " ".join(words.lower().split()).rstrip(".") for key, words in own.items() if words}


def agree(first: Text, second: Text) -> bool:
    """Whether they are the same in some language."""
    return not set(_plain(first).values()).isdisjoint(_plain(second).values())


def conflict(first: Text, second: Text) -> bool:
    """Whether they differ in some language that both have."""
    a, b = _plain(first), _plain(second)
    return any(a[language] != b[language] for language in a.keys() & b.keys())


def likeness(first: Quantity, second: Quantity) -> Likeness:
    ref = _own_ref(first)
    return Likeness(
        agree(first.description, second.description),
        bool(first.symbol) and first.symbol == second.symbol,
        bool(ref) and ref == _own_ref(second),
    )


def _own_ref(quantity: Quantity) -> str:
    return "" if quantity.section and quantity.ref == quantity.section.ref else quantity.ref


def best_matches(
    candidates: Iterable[tuple[str, str]], score: Callable[[str, str], tuple[bool, ...]]
) -> Iterator[tuple[str, str]]:
    """The pairs in which each is more like the other than it is like anything else."""
    scores = {pair: found for pair in candidates if any(found := score(*pair))}
    rivals: dict[tuple[int, str], list[tuple[bool, ...]]] = {}
    for pair, found in scores.items():
        for side in enumerate(pair):
            rivals.setdefault(side, []).append(found)
    for pair, found in scores.items():
        if all(sum(other >= found for other in rivals[side]) == 1 for side in enumerate(pair)):
            yield pair
