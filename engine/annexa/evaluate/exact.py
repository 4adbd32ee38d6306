"""Evaluates one formula for one member, exactly.

Each step is a coroutine that yields the address of a value that it needs. The caller keeps the
stack of those requests, so a chain of any depth uses no Python stack.
"""

from __future__ import annotations

import itertools
from collections.abc import Callable, Generator, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, cast

from annexa.evaluate.dossier import Dossier
from annexa.evaluate.operations import apply, combined, holds
from annexa.evaluate.roots import find_root
from annexa.evaluate.values import (
    Address,
    Gap,
    Known,
    Missing,
    Undefined,
    Value,
    gap_in,
    value_text,
)
from annexa.graph.program import Program
from annexa.model import arithmetic
from annexa.model.arithmetic import DomainError, Real
from annexa.syntax import tree
from annexa.syntax.printer import written
from annexa.syntax.tree import Node

Steps = Generator[Address, Value, Value]


@dataclass(slots=True, eq=False)
class Trace:
    """What one computation read, and which case it took. `parts` are sums shared with others."""

    value: Value = field(default_factory=Missing)
    reads: dict[Address, Value] = field(default_factory=dict)
    parts: list[Trace] = field(default_factory=list)
    case: int | None = None

    def all_reads(self) -> dict[Address, Value]:
        reads = dict(self.reads)
        for part in self.parts:
            reads |= part.all_reads()
        return reads


class SharedSums:
    """Keeps `sum(l over segment)` from being added up again for every segment that uses it."""

    def __init__(self, program: Program) -> None:
        self._quantities = program.model.quantities
        # Each node is kept with its indices, so that no other can take its id.
        self._indices: dict[int, tuple[Node, frozenset[str]]] = {}
        self.traces: dict[tuple[Any, ...], Trace] = {}

    def key(self, node: tree.Aggregate, members: dict[str, int]) -> tuple[Any, ...]:
        if id(node) not in self._indices:
            used: set[str] = set()
            for part in tree.walk(node):
                if isinstance(part, tree.Name):
                    used.update(self._quantities[part.name].indices)
                elif isinstance(part, tree.Member | tree.Count):
                    used.add(part.index)
            self._indices[id(node)] = node, frozenset(used - {index.text for index in node.indices})
        return id(node), *(members.get(index) for index in self._indices[id(node)][1])


class Computation:
    def __init__(
        self, program: Program, dossier: Dossier, address: Address, sums: SharedSums
    ) -> None:
        self._program, self._dossier, self._address, self._sums = program, dossier, address, sums
        self._quantity = program.model.quantities[address[0]]
        self.members = dict(zip(self._quantity.indices, address[1], strict=True))
        self._ref = self._quantity.ref
        self._trial: Real | None = None
        self.trace = Trace()

    def definition(self, node: Node) -> Steps:
        value = yield from self.value(node)
        if self._quantity.type.kind == "count" and not isinstance(value, Gap):
            value = arithmetic.snapped(cast("Real", value))
            if value < 0 or value != int(value):
                reason = f"{value_text(value)} is not a count, a whole number of 0 or more"
                return self._undefined("not-a-count", reason, node)
        return value

    def value(self, node: Node) -> Steps:
        steps: Callable[[Computation, Any], Steps] = _STEPS.get(type(node), Computation._operation)
        return steps(self, node)

    def _undefined(self, cause: str, reason: str, node: Node) -> Undefined:
        names = {name.name for name in tree.names_in(node)}
        reads = self.trace.all_reads().items()
        operands = tuple(
            (address, value)
            for address, value in reads
            if address[0] in names and not isinstance(value, Gap)
        )
        return Undefined(self._address, cause, reason, node, self._ref, operands)

    def _name(self, node: tree.Name) -> Steps:
        if self._trial is not None and node.name == self._quantity.name:
            return self._trial
        indices = self._program.model.quantities[node.name].indices
        address = node.name, tuple(self.members[index] for index in indices)
        value = self.trace.reads[address] = yield address
        return value

    def _at(self, node: tree.At) -> Steps:
        members = dict(self.members)
        for word, position in zip(node.indices, node.positions, strict=True):
            number = yield from self.value(position)
            if isinstance(number, Gap):
                return number
            place = arithmetic.snapped(cast("Real", number)) - self._first(word.text)
            if place != int(place) or not 0 <= place < self._dossier.size(word.text):
                reason = (
                    f"there is no {word.text} {value_text(number)} to read `{node.inner.name}` at"
                )
                return self._undefined("no-member", reason, node)
            members[word.text] = int(place)
        outer, self.members = self.members, members
        value = yield from self._name(node.inner)
        self.members = outer
        return value

    def _first(self, index: str) -> int:
        return self._program.model.indices[index].first

    def _operation(self, node: Node) -> Steps:
        """Any node that needs all of its operands."""
        operands = []
        for child in tree.children(node):
            operands.append((yield from self.value(child)))
        if isinstance(node, tree.Count):
            return Fraction(self.members[node.index] + self._first(node.index))
        if isinstance(node, tree.Member):
            return self._dossier.members[node.index][self.members[node.index]]
        try:
            return gap_in(operands) or apply(node, operands)
        except DomainError as error:
            return self._undefined(error.cause, str(error), node)

    def _compare(self, node: tree.Compare) -> Steps:
        """A chain is its links joined by `and`: one that fails is enough."""
        values = [(yield from self.value(node.operands[0]))]
        for operator, operand in zip(node.operators, node.operands[1:], strict=True):
            values.append((yield from self.value(operand)))
            left, right = values[-2:]
            if (
                not isinstance(left, Gap)
                and not isinstance(right, Gap)
                and not holds(operator, left, right)
            ):
                return False
        return gap_in(values) or True

    def _logic(self, node: tree.Logic) -> Steps:
        """One operand that settles the answer is enough, whatever the others lack."""
        settling = node.operators[0] == "or"
        gap = None
        for position, operand in enumerate(node.operands):
            value = yield from self.value(operand)
            if value is settling:
                return settling
            if isinstance(value, Missing) and not isinstance(gap, Missing):
                gap = _undecided(value, node.operands[position + 1 :])
            elif isinstance(value, Undefined):
                gap = gap or value
        return gap or not settling

    def _cases(self, node: tree.Cases) -> Steps:
        tests: list[Value] = []
        for case in node.cases:
            tests.append((yield from self.value(case.condition)) if case.condition else False)
        holding = [position for position, test in enumerate(tests) if test is True]
        gap = gap_in(tests)
        if isinstance(gap, Missing):
            pairs = zip(node.cases, tests, strict=True)
            return _undecided(
                gap, [c.value for c, test in pairs if test is not False or not c.condition]
            )
        if not holding and gap:
            return gap
        if not holding and node.cases[-1].condition:
            return self._undefined("no-case", "none of its cases applies", node)
        values = []
        for position in reversed(holding or [len(tests) - 1]):
            self.trace.case, self._ref = position, node.cases[position].ref or self._quantity.ref
            values.append((yield from self.value(node.cases[position].value)))
        return gap_in(values) or self._agreed(node, holding, cast("list[Known]", values[::-1]))

    def _agreed(self, node: tree.Cases, holding: list[int], values: list[Known]) -> Value:
        unit = self._program.unit_label(self._quantity.name)
        for position, value in zip(holding[1:], values[1:], strict=True):
            if not holds("=", values[0], value):
                first, second = (node.cases[at].condition or node for at in (holding[0], position))
                reason = (
                    f"two cases apply and disagree: {value_text(values[0], unit)} if {written(first)}, "
                    f"but {value_text(value, unit)} if {written(second)}"
                )
                return self._undefined("cases-disagree", reason, node)
        return values[0]

    def _aggregate(self, node: tree.Aggregate) -> Steps:
        if self._trial is not None:
            return (yield from self._combine(node))
        key = self._sums.key(node, self.members)
        if key not in self._sums.traces:
            own, self.trace = self.trace, Trace()
            self.trace.value = yield from self._combine(node)
            self._sums.traces[key], self.trace = self.trace, own
        self.trace.parts.append(self._sums.traces[key])
        return self._sums.traces[key].value

    def _combine(self, node: tree.Aggregate) -> Steps:
        indices = [index.text for index in node.indices]
        outer, values = self.members, list[Value]()
        for position in itertools.product(*(range(self._dossier.size(index)) for index in indices)):
            self.members = outer | dict(zip(indices, position, strict=True))
            included = (yield from self.value(node.where)) if node.where else True
            if included is True:
                values.append((yield from self.value(node.body)))
            elif isinstance(included, Gap):
                values.append(_undecided(included, [node.body]))
        self.members = outer
        absent = self._dossier.absent.intersection(indices)
        if absent:
            return gap_in([*values, Missing(indices=absent)]) or Missing()
        try:
            return combined(node.function.text, values)
        except DomainError as error:
            return self._undefined(error.cause, str(error), node)

    def _root(self, node: tree.Root) -> Steps:
        low = yield from self.value(node.low)
        high = yield from self.value(node.high)
        self._trial = Fraction(1)
        sides = [(yield from self.value(node.left)), (yield from self.value(node.right))]
        # What is undefined at this trial value alone says nothing about the root.
        given = [low, high, *self.trace.all_reads().values()]
        gap = gap_in([*given, *(side for side in sides if isinstance(side, Missing))])
        try:
            return gap or (
                yield from find_root(self._residual(node), cast("Real", low), cast("Real", high))
            )
        except DomainError as error:
            return self._undefined(error.cause, str(error), node)

    def _residual(
        self, node: tree.Root
    ) -> Callable[[Real], Generator[Address, Value, Real | None]]:
        def residual(trial: Real) -> Generator[Address, Value, Real | None]:
            self._trial = trial
            left = yield from self.value(node.left)
            right = yield from self.value(node.right)
            return None if gap_in([left, right]) else cast("Real", left) - cast("Real", right)

        return residual


_STEPS: dict[type[Node], Callable[[Computation, Any], Steps]] = {
    tree.Name: Computation._name,
    tree.At: Computation._at,
    tree.Compare: Computation._compare,
    tree.Logic: Computation._logic,
    tree.Cases: Computation._cases,
    tree.Aggregate: Computation._aggregate,
    tree.Root: Computation._root,
}


def _undecided(gap: Gap, open_parts: Sequence[Node]) -> Gap:
    if isinstance(gap, Undefined):
        return gap
    names = {name.name for part in open_parts for name in tree.names_in(part)}
    return Missing(gap.inputs, gap.indices, gap.undecided | names)
