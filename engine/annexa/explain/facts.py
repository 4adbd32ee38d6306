"""The simple facts that make a condition hold or fail."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from annexa.explain.places import Place
from annexa.syntax import tree
from annexa.syntax.tree import Node


@dataclass(frozen=True, slots=True)
class Fact:
    """A part of a condition, as written and with its numbers. `holds` is None if it is undefined."""

    test: Node
    filled: Node
    holds: bool | None


def facts_of(place: Place, checked: Node, as_written: Node, filled: Node) -> Iterator[Fact]:
    """Of an `or` that holds or an `and` that fails, only the first part that settles it."""
    checked, as_written, filled = map(tree.ungrouped, (checked, as_written, filled))
    value = place.value(checked)
    if not isinstance(value, bool):
        yield Fact(as_written, filled, None)
    elif isinstance(as_written, tree.Logic | tree.Not):
        parts = list(zip(*map(tree.children, (checked, as_written, filled)), strict=True))
        if isinstance(as_written, tree.Logic) and value is (as_written.operators[0] == "or"):
            parts = [next(part for part in parts if place.value(part[0]) is value)]
        for part in parts:
            yield from facts_of(place, *part)
    else:
        yield Fact(as_written, filled, value)
