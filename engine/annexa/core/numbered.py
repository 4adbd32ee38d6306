"""Where the numbered indices end."""

from __future__ import annotations

from annexa.core.lower import lowered
from annexa.core.nodes import Node
from annexa.model.records import Model


def ends_of(model: Model) -> dict[str, Node]:
    """The number of the last member of each."""
    return {name: lowered(index.range.last) for name, index in model.indices.items() if index.range}
