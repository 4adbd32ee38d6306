"""Evaluates one formula for one member, exactly.

Each step is a coroutine that yields the address of a value that it needs. The caller keeps the
stack of those requests, so a chain of any depth uses no Python stack.
"""

from __future__ import annotations

from collections.abc import Callable, Generator, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import partial
from typing import Any, cast

from annexa.arithmetic import exact as arithmetic
from annexa.arithmetic.exact import DomainError, Known, Real, holds
from annexa.arithmetic.floats import is_count
from annexa.base.language import Wording
from annexa.core import nodes as core
from annexa.core.nodes import Node
from annexa.dossier import reasons
from annexa.dossier.dossier import Dossier
from annexa.dossier.reasons import Branches
from annexa.dossier.values import Address, Gap, Missing, Undefined, Value, gap_in
from annexa.exact.operations import apply, combined
from annexa.exact.roots import find_root
from annexa.graph.program import Program

Steps = Generator[Address, Value, Value]


@dataclass(slots=True, eq=False)
class Trace:
    """What one computation read, and which case it took. `parts` are sums shared with others.

    In a table, `case` is the stretch. `asked` has the inputs that `given` was asked about.
    """

    value: Value = field(default_factory=Missing)
    reads: dict[Address, Value] = field(default_factory=dict)
    parts: list[Trace] = field(default_factory=list)
    case: int | None = None
    asked: dict[Address, bool] = field(default_factory=dict)

    def all_reads(self) -> dict[Address, Value]:
        reads = dict(self.reads)
        for part in self.parts:
            reads |= part.all_reads()
        return reads


class SharedSums:
    """Keeps `sum(l over segment)` from being added up again for every segment that uses it."""

    def __init__(self, program: Program) -> None:
        self._indices_of = program.indices_of
        # Each node is kept with its indices, so that no other can take its id.
        self._indices: dict[int, tuple[Node, set[str]]] = {}
        # With each, the value for which it was added up.
        self.traces: dict[tuple[Any, ...], tuple[Trace, Address]] = {}

    def key(self, node: core.Aggregate, members: dict[str, int]) -> tuple[Any, ...]:
        if id(node) not in self._indices:
            self._indices[id(node)] = node, core.free_indices(node, self._indices_of)
        return id(node), *(members.get(index) for index in self._indices[id(node)][1])


class Computation:
    def __init__(
        self, program: Program, dossier: Dossier, address: Address, sums: SharedSums
    ) -> None:
        self._program, self._dossier, self._address, self._sums = program, dossier, address, sums
        self._quantity, self._index = program.model.quantities[address[0]], program.model.index
        self.members = dict(zip(self._quantity.indices, address[1], strict=True))
        self._ref = self._quantity.ref
        self._trial: Real | None = None
        self.trace = Trace()

    def definition(self, node: Node) -> Steps:
        value = yield from self.value(node)
        if self._quantity.type.kind == "count" and not isinstance(value, Gap):
            value = arithmetic.snapped(cast("Real", value))
            if not is_count(value, int(value)):
                reason = partial(reasons.not_a_count, value)
                return self._undefined("not-a-count", reason, node)
        return value

    def value(self, node: Node) -> Steps:
        steps: Callable[[Computation, Any], Steps] = _STEPS.get(type(node), Computation._operation)
        return steps(self, node)

    def _undefined(self, cause: str, reason: Wording, node: Node) -> Undefined:
        names = core.names_in(node)
        reads = self.trace.all_reads().items()
        operands = tuple((at, v) for at, v in reads if at[0] in names and not isinstance(v, Gap))
        return Undefined(self._address, cause, reason, node, self._ref, operands)

    def _read(self, node: core.Read) -> Steps:
        if self._trial is not None and node.name == self._quantity.name:
            return self._trial
        if node.indices:
            address = yield from self._address_of(node)
            if not isinstance(address, tuple):
                return address
        else:  # most reads, which are spared a coroutine
            own = self._program.indices_of(node.name)
            address = node.name, tuple(map(self.members.__getitem__, own))
        value = self.trace.reads[address] = yield address
        return value

    def _address_of(self, node: core.Read) -> Generator[Address, Value, Address | Gap]:
        members = dict(self.members) if node.indices else self.members
        for index, position in zip(node.indices, node.positions, strict=True):
            member = yield from self.value(position)
            if isinstance(member, Gap):
                return _undecided(member, [node])
            if (place := self._place(index, member)) is None:
                reason = partial(reasons.no_member, self._program.model, node.name, index, member)
                return self._undefined("no-member", reason, node)
            members[index] = place
        return node.name, tuple(members[index] for index in self._program.indices_of(node.name))

    def _place(self, index: str, member: Known) -> int | None:
        if not self._index(index).range:
            return self._dossier.place(index, member)
        place = arithmetic.snapped(cast("Real", member)) - self._index(index).first
        return (
            int(place) if place == int(place) and 0 <= place < self._dossier.size(index) else None
        )

    def _given(self, node: core.Read) -> Steps:
        address = yield from self._address_of(node)
        if not isinstance(address, tuple):
            return address
        self.trace.asked[address] = address in self._dossier.values
        return self.trace.asked[address]

    def _operation(self, node: Node) -> Steps:
        """Any node that needs all of its operands."""
        if isinstance(node, core.Member):
            index, place = self._index(node.index), self.members[node.index]
            return (
                Fraction(place + index.first)
                if index.range
                else self._dossier.names(index.name)[place]
            )
        if isinstance(node, core.Apply) and node.function == core.GIVEN:
            return (yield from self._given(cast("core.Read", node.arguments[0])))
        operands = []
        for child in core.children(node):
            operands.append((yield from self.value(child)))
        try:
            return gap_in(operands) or apply(node, operands)
        except DomainError as error:
            return self._undefined(error.cause, error.wording, node)

    def _logic(self, node: core.Logic) -> Steps:
        if node.operator == "not":
            return (yield from self._operation(node))
        settling, values = node.operator == "or", list[Value]()
        for operand in node.operands:
            values.append((yield from self.value(operand)))
            if values[-1] is settling:
                return settling
        gap = gap_in(values) if node.together else _first_gap(values, node.operands)
        return gap or not settling

    def _cases(self, node: core.Cases) -> Steps:
        tests: list[Value] = []
        for test in node.tests:
            tests.append((yield from self.value(test)))
        holding = [position for position, test in enumerate(tests) if test is True]
        possible = [position for position, test in enumerate(tests) if test is not False]
        return (yield from self._branch(node, holding, possible, gap_in(tests)))

    def _lookup(self, node: core.Lookup) -> Steps:
        """A key is read only while a row is left that it could rule out."""
        rows, keys, stretches = None, list[Value](), node.stretches
        for at, key in enumerate(node.keys):
            keys.append(value := (yield from self.value(key)))
            rows = rows if isinstance(value, Gap) else stretches.narrowed(rows, at, value)
            if rows is not None and not rows:
                return (yield from self._branch(node, [], [], None))
        possible = sorted(range(len(stretches)) if rows is None else rows)
        gap = _first_gap(keys, node.keys)
        return (yield from self._branch(node, [] if gap else possible, possible, gap))

    def _branch(
        self, node: Branches, holding: list[int], possible: list[int], gap: Gap | None
    ) -> Steps:
        if isinstance(gap, Missing):
            places = (
                (r for at in possible for r in node.rows_in(at))
                if isinstance(node, core.Lookup)
                else possible
            )
            return _undecided(gap, [*(node.values[at] for at in places), node.otherwise])
        if not holding and (gap or not node.otherwise):
            reason = partial(reasons.none_applies, self._program.model, node)
            return gap or self._undefined("no-case", reason, node)
        values, last = [], len(node.stretches if isinstance(node, core.Lookup) else node.tests)
        for at in reversed(holding or [last]):
            if isinstance(node, core.Lookup):
                value, ref = node.value_in(at), node.ref_of(at)
            else:
                value, ref = node.values[at], "".join(node.refs[at : at + 1])
            if not node.called:
                self.trace.case, self._ref = at, ref or self._quantity.ref
            values.append((yield from self.value(value)))
        return gap_in(values) or self._agreed(node, holding, cast("list[Known]", values[::-1]))

    def _agreed(self, node: Branches, holding: list[int], values: list[Known]) -> Value:
        for position, value in zip(holding[1:], values[1:], strict=True):
            if not holds("=", values[0], value):
                both = (holding[0], values[0]), (position, value)
                reason = partial(
                    reasons.cases_disagree, self._program, self._quantity.name, node, both
                )
                return self._undefined("cases-disagree", reason, node)
        return values[0]

    def _aggregate(self, node: core.Aggregate) -> Steps:
        if self._trial is not None:
            return (yield from self._combine(node))
        key = self._sums.key(node, self.members)
        if key not in self._sums.traces:
            own, self.trace = self.trace, Trace()
            self.trace.value = yield from self._combine(node)
            self._sums.traces[key], self.trace = (self.trace, self._address), own
        shared, first = self._sums.traces[key]
        self.trace.parts.append(shared)
        value, is_stepped = shared.value, self._program.model.numbered(self._quantity.indices)
        if is_stepped and isinstance(value, Undefined) and value.address == first:
            return replace(value, address=self._address)  # as a long run, it names every step
        return value

    def _combine(self, node: core.Aggregate) -> Steps:
        indices, outer, values = node.indices, self.members, list[Value]()
        for position in self._dossier.positions(indices):
            self.members = outer | dict(zip(indices, position, strict=True))
            included = (yield from self.value(node.where)) if node.where else True
            if included is True:
                values.append((yield from self.value(node.body)))
            elif isinstance(included, Gap):
                values.append(_undecided(included, [node.body]))
        self.members = outer
        absent = self._dossier.absent_among(indices)
        if absent:
            return gap_in([*values, Missing(indices=absent)]) or Missing()
        try:
            return combined(node.function, values)
        except DomainError as error:
            if error.cause == "no-members" and core.is_interpolation(node):
                return self._undefined(error.cause, reasons.no_points, node)
            return self._undefined(error.cause, error.wording, node)

    def _root(self, node: core.Root) -> Steps:
        low = yield from self.value(node.low)
        high = yield from self.value(node.high)
        self._trial = Fraction(1)
        sides = [(yield from self.value(node.left)), (yield from self.value(node.right))]
        # What is undefined at this trial value alone says nothing about the root.
        given = [low, high, *self.trace.all_reads().values()]
        gap = gap_in([*given, *(side for side in sides if isinstance(side, Missing))])

        def residual(trial: Real) -> Generator[Address, Value, Real | None]:
            self._trial = trial
            left = yield from self.value(node.left)
            right = yield from self.value(node.right)
            return None if gap_in([left, right]) else cast("Real", left) - cast("Real", right)

        try:
            return gap or (yield from find_root(residual, cast("Real", low), cast("Real", high)))
        except DomainError as error:
            return self._undefined(error.cause, error.wording, node)


_STEPS: dict[type[Node], Callable[[Computation, Any], Steps]] = {
    core.Read: Computation._read,
    core.Lookup: Computation._lookup,
    core.Logic: Computation._logic,
    core.Cases: Computation._cases,
    core.Aggregate: Computation._aggregate,
    core.Root: Computation._root,
}


def _first_gap(values: Sequence[Value], nodes: Sequence[Node]) -> Gap | None:
    """What comes after a missing input may turn out not to be needed."""
    for position, value in enumerate(values):
        if isinstance(value, Missing):
            return _undecided(value, nodes[position + 1 :])
    return gap_in(values)


def _undecided(gap: Gap, open_parts: Sequence[Node | None]) -> Gap:
    if isinstance(gap, Undefined):
        return gap
    return Missing(gap.inputs, gap.indices, gap.undecided.union(core.names_in(*open_parts)))
