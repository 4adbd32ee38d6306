"""What each part of a formula rests on. A function's arguments are shared, so each is visited once."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

from annexa.core import nodes as core
from annexa.core.nodes import Node
from annexa.graph.program import Program
from annexa.model.records import Quantity


def computed_children(node: Node) -> list[Node]:
    """A table may have many thousands of others."""
    return [child for child in core.children(node) if not isinstance(child, core.Constant)]


class Parts:
    def __init__(self, program: Program, quantities: Sequence[Quantity]) -> None:
        self._indices_of = program.indices_of
        self._needs: dict[int, tuple[frozenset[str], frozenset[str]]] = {}
        self._shared: set[int] = set()
        for quantity in quantities:
            nodes = (n for top in program.formulas[quantity.name].parts() for n in core.walk(top))
            uses = Counter(id(child) for node in nodes for child in computed_children(node))
            self._shared |= {part for part, count in uses.items() if count > 1}

    def is_shared(self, node: Node) -> bool:
        return id(node) in self._shared and not isinstance(node, core.Read | core.Member)

    def needs(self, node: Node) -> tuple[frozenset[str], frozenset[str]]:
        """The indices whose current member it depends on, and the quantities that it reads."""
        if id(node) not in self._needs:
            indices, names = {node.index} if isinstance(node, core.Member) else set(), set()
            if isinstance(node, core.Read):
                indices, names = set(self._indices_of(node.name)) - set(node.indices), {node.name}
            for child in computed_children(node):
                more_indices, more_names = self.needs(child)
                indices |= more_indices
                names |= more_names
            indices -= set(node.indices if isinstance(node, core.Aggregate) else ())
            self._needs[id(node)] = frozenset(indices), frozenset(names)
        return self._needs[id(node)]
