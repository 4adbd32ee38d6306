"""What all blocks of a run share."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from dataclasses import dataclass

from annexa.arrays.axes import Axes
from annexa.arrays.cells import Array, Cells
from annexa.arrays.exact_recheck import ExactRecheck
from annexa.arrays.lookup import Matcher
from annexa.arrays.table_values import TableValues
from annexa.core import nodes as core
from annexa.core.nodes import Node
from annexa.dossier.codes import Codes
from annexa.graph.program import Program


@dataclass(frozen=True, slots=True)
class Twin:
    """The equal parts of one formula share a `key`. A constant one is the same in all blocks."""

    node: Node  # kept, so that no other can take its id
    key: int
    is_constant: bool
    reads_owner: bool


class Plan:
    def __init__(self, program: Program) -> None:
        self.program, self.codes, self.axes = program, Codes(program), Axes(program)
        self.recheck = ExactRecheck(program, self.codes, self.axes)
        self._twins: dict[tuple[str, int], Twin] = {}
        self._keys: dict[tuple[str, Node], int] = {}
        self._fresh = itertools.count()
        self._matchers: dict[int, Matcher] = {}
        self._values: dict[int, TableValues] = {}
        self.constants: dict[int, Cells] = {}

    def twin(self, owner: str, node: Node) -> Twin:
        if (owner, id(node)) not in self._twins:
            parts = list(core.walk(node))
            reads_owner = any(isinstance(part, core.Read) and part.name == owner for part in parts)
            # The calls of a function share its body, and a fault there is the caller's.
            key = self._keys.setdefault((owner, node), next(self._fresh))
            twin = Twin(node, key, all(map(self._is_constant, parts)), reads_owner)
            self._twins[owner, id(node)] = twin
        return self._twins[owner, id(node)]

    def _is_constant(self, part: Node) -> bool:
        if isinstance(part, core.Read):
            return part.name in self.program.constants
        if isinstance(part, core.Member):
            return not self.program.model.index(part.index).is_open
        return not isinstance(part, core.Aggregate)

    def table(self, node: core.Lookup) -> tuple[Matcher, TableValues]:
        if id(node) not in self._values:
            if id(node.stretches) not in self._matchers:
                self._matchers[id(node.stretches)] = Matcher(node.stretches, self.codes.words)
            self._values[id(node)] = TableValues(node, self.codes)
        return self._matchers[id(node.stretches)], self._values[id(node)]

    def by_own_indices(self, array: Array, indices: Sequence[str]) -> Array:
        return self.axes.by_own_indices(array, indices)
