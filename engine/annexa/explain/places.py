"""Where a part of a formula is evaluated: for which value, in which sum, and within which call."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

from annexa.core import nodes as core
from annexa.core.lower import lowered
from annexa.dossier.values import Address, Value
from annexa.evaluate.evaluation import Evaluation
from annexa.exact.computation import Computation, SharedSums, Trace
from annexa.model.records import Quantity
from annexa.syntax import tree
from annexa.syntax.tree import Node


class Reader:
    """What the places of one page share."""

    def __init__(self, evaluation: Evaluation) -> None:
        self.evaluation, self.program = evaluation, evaluation.program
        # By identity: calls that read the same may be of two annexes. An evaluation also shares
        # a sum among members only if it meets the same node again.
        self._cores: dict[int, tuple[Node, core.Node]] = {}
        for name, formula in self.program.formulas.items():
            if (checked := self.program.checked[name].expression) and formula.expression:
                self._cores[id(checked)] = checked, formula.expression
        self.worked: dict[Any, Any] = {}

    def core_of(self, node: Node) -> core.Node:
        if id(node) not in self._cores:
            self._cores[id(node)] = node, lowered(node)
        return self._cores[id(node)][1]

    def at(self, address: Address) -> Place:
        quantity = self.program.model.quantities[address[0]]
        return Place(self, address, quantity, dict(zip(quantity.indices, address[1], strict=True)))


@dataclass(frozen=True, eq=False)
class Place:
    """`owner` is the quantity at `address`, or a function that it calls.

    Each of a function's `arguments` is computed when it is first read, and is then `used`.
    """

    reader: Reader
    address: Address
    owner: Quantity
    members: dict[str, int]
    arguments: Mapping[str, Callable[[], Value]] = field(default_factory=dict)
    used: dict[str, Value] = field(default_factory=dict)
    sums: SharedSums | None = None

    @property
    def definition(self) -> Node:
        """The owner's formula, with its conversions."""
        program = self.reader.program
        found = (program.functions if self.arguments else program.checked)[self.owner.name]
        assert found.expression
        return found.expression

    def value(self, node: Node) -> Value:
        return self.trace(node).value

    def trace(self, node: Node) -> Trace:
        return self.run(self.reader.core_of(node))

    def run(self, node: core.Node) -> Trace:
        evaluation = self.reader.evaluation
        if not self.sums:
            return evaluation.trace_of(node, self.address, self.members)
        computation = Computation(evaluation.program, evaluation.dossier, self.address, self.sums)
        computation.members |= self.members
        steps = computation.value(node)
        try:
            needed = next(steps)
            while True:
                needed = steps.send(self._read(needed))
        except StopIteration as finished:
            computation.trace.value = finished.value
        return computation.trace

    def _read(self, address: Address) -> Value:
        name = address[0]
        if name not in self.arguments:
            return self.reader.evaluation.value(address)
        if name not in self.used:
            self.used[name] = self.arguments[name]()
        return self.used[name]

    def inside(self, node: tree.Aggregate) -> Iterator[Place]:
        """For each member that it goes over, whether that meets its `where` or not."""
        indices = [index.text for index in node.indices]
        for position in self.reader.evaluation.dossier.positions(indices):
            members = self.members | dict(zip(indices, position, strict=True))
            place = replace(self, members=members)
            if not node.within or place.value(node.within) is not False:
                yield place

    def calling(self, call: tree.Use) -> Place:
        return self.with_arguments(call, [partial(self.value, part) for part in call.arguments])

    def with_arguments(self, call: tree.Use, values: list[Callable[[], Value]]) -> Place:
        program = self.reader.program
        function = program.model.functions[call.function.text]
        arguments = dict(zip((p.name for p in function.parameters), values, strict=True))
        return Place(self.reader, self.address, function, {}, arguments, {}, SharedSums(program))

    def unmet(self) -> Node | None:
        """The first `require` line of a function that its arguments do not meet."""
        tests = self.reader.program.functions[self.owner.name].requires if self.arguments else ()
        return next((test for test in tests if self.value(test) is not True), None)
