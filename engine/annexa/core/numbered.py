"""What decides the members of numbered indices that a formula reads."""

from __future__ import annotations

from collections.abc import Iterator

from annexa.core import nodes as core
from annexa.core.lower import lowered
from annexa.core.nodes import Node
from annexa.model.records import Model


def ends_of(model: Model) -> dict[str, Node]:
    """The number of the last member of each."""
    return {name: lowered(index.range.last) for name, index in model.indices.items() if index.range}


def member_numbers(node: Node | None, model: Model) -> Iterator[Node]:
    """The positions that it reads at, and the ends of the indices that it goes over."""
    ends = ends_of(model)
    for part in core.walk(node):
        if isinstance(part, core.Read):
            yield from part.positions
        elif isinstance(part, core.Aggregate):
            yield from (ends[index] for index in part.indices if index in ends)
