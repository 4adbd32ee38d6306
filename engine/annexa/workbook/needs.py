"""Which values the results rest on, on the branches that the typed inputs take.

It follows each formula from the results down, and reads as the engine does: see `exact.computation`.
"""

from __future__ import annotations

import itertools
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import cast

from annexa.arithmetic.functions import LOGICAL_AGGREGATES
from annexa.core import nodes as core
from annexa.core.nodes import Node
from annexa.model.records import Quantity
from annexa.workbook.forks import Forks
from annexa.workbook.gates import (
    FOR_A_CONDITION,
    MAYBE,
    OPEN,
    OPTIONAL,
    Way,
)
from annexa.workbook.grid import Members, combinations
from annexa.workbook.picks import is_fixed, place_of
from annexa.workbook.plan import Scope
from annexa.workbook.points import points_in
from annexa.workbook.terms import Term, call
from annexa.workbook.translate import Translator

# Past these sizes a gate for each operand, or for each member that may be picked, costs too many cells.
_MOST_OPERANDS, _MOST_PICKED, _MOST_ROWS = 12, 24, 40

# A part of a formula, the members for which it is computed, and the gates before it.
_Step = tuple[Node, Members, Sequence[int]]


class Needs:
    def __init__(self, translator: Translator, results: Sequence[str]) -> None:
        self._cells, self._plan = translator, translator.plan
        self._gates = Forks(translator)
        # By a quantity's name and position. None stands for all its members.
        self._ways = defaultdict[tuple[str, tuple[int, ...] | None], list[Way]](list)
        self._found: dict[tuple[str, tuple[int, ...]], Way] = {}
        self._children: dict[int, Sequence[Node]] = {}
        program, names = self._plan.program, {q.name for q in self._plan.quantities}
        for name in (*results, *self._plan.open_ends.values()):
            self._ways[name, None].append(OPEN)
        # Nothing orders the `when` of a condition, so those go first.
        for condition in program.model.conditions():
            self._follow_condition(condition)
        for name in (name for name in reversed(program.order) if name in names):
            self._follow_quantity(program.quantity(name))

    def level(self, name: str, members: Members) -> Term:
        position = tuple(members[index] for index in self._plan.program.indices_of(name))
        return self._gates.level(self._found.get((name, position)))

    def _follow_condition(self, condition: Quantity) -> None:
        applies = self._plan.program.formulas[condition.name].when
        way, starts = OPEN | {self._gates.at_most(FOR_A_CONDITION)}, []
        for members in combinations(self._plan.sizes, condition.indices):
            gates = {self._gates.holds(applies, Scope.of(condition, members))} if applies else set()
            self._ways[condition.name, tuple(members.values())].append(way | gates)
            starts.append((members, way))
        if applies:
            self._follow(condition, applies, starts)

    def _follow_quantity(self, quantity: Quantity) -> None:
        name, starts = quantity.name, []
        shared = [self._gates.joined(ways)] if (ways := self._ways.get((name, None))) else []
        for members in combinations(self._plan.sizes, quantity.indices):
            address = name, tuple(members.values())
            if ways := [*shared, *self._ways.get(address, ())]:
                way = self._found[address] = self._gates.joined(ways)
                if quantity.is_input:
                    way |= {self._gates.is_empty(self._plan.typed[name].cell(members))}
                starts.append((members, way))
        if node := self._plan.program.formulas[name].expression:
            self._follow(quantity, node, starts)

    def _follow(self, owner: Quantity, top: Node, starts: Sequence[tuple[Members, Way]]) -> None:
        """A part is visited once for the members that it depends on, after all that use it."""
        pending = defaultdict[int, dict[tuple[tuple[str, int], ...], list[Way]]](dict)

        def reach(node: Node, members: Members, way: Way) -> None:
            used, names = self._plan.parts.needs(node)
            if names:
                own = tuple(pair for pair in members.items() if pair[0] in used)
                pending[id(node)].setdefault(own, []).append(way)

        for members, way in starts:
            reach(top, members, way)
        for node in self._users_first(top):
            for own, ways in pending.pop(id(node), {}).items():
                scope = Scope.of(owner, dict(own))
                if isinstance(node, core.Read) and not node.indices:
                    self._read(node, scope, ways)
                    continue
                way = self._gates.joined(ways)
                if isinstance(node, core.Read):
                    self._read(node, scope, [way])
                for part, members, gates in self._steps(node, scope):
                    reach(part, members, way.union(gates))

    def _users_first(self, top: Node) -> list[Node]:
        order, seen, stack = list[Node](), {id(top)}, [(top, iter(self._parts(top)))]
        while stack:
            if (part := next(stack[-1][1], None)) is None:
                order.append(stack.pop()[0])
            elif id(part) not in seen and not isinstance(part, core.Constant):
                seen.add(id(part))
                stack.append((part, iter(self._parts(part))))
        return order[::-1]

    def _parts(self, node: Node) -> Sequence[Node]:
        """Between points, those that the sheet reads: the place, and the ranges of both axes."""
        if id(node) not in self._children:
            parts = list(core.children(node))
            if isinstance(node, core.Cases) and (points := points_in(node)):
                parts = [points.at, points.lowest, replace(points.lowest, body=points.value)]
            self._children[id(node)] = parts
        return self._children[id(node)]

    def _read(self, node: core.Read, scope: Scope, ways: Sequence[Way]) -> None:
        plan, options = self._plan, list[list[tuple[str, int, Way]]]()
        for index, position in zip(node.indices, node.positions, strict=True):
            if is_fixed(position):
                place, tests = place_of(self._cells, index, position, scope)
                at = [int(cast("float", place.value))] if call("AND", *tests).value is True else []
                options.append([(index, number, OPEN) for number in at])
            elif plan.sizes[index] > _MOST_PICKED:
                maybe = self._gates.at_most(MAYBE)
                self._ways[node.name, None] += (way | {maybe} for way in ways)
                return
            else:
                picks = (
                    self._gates.picks(index, position, at, scope) for at in range(plan.sizes[index])
                )
                options.append([(index, at, OPEN | {gate}) for at, gate in enumerate(picks)])
        for picked in itertools.product(*options):
            members = {**scope.members, **{index: at for index, at, _ in picked}}
            address = node.name, tuple(members[i] for i in plan.program.indices_of(node.name))
            self._ways[address] += (way.union(*(gates for *_, gates in picked)) for way in ways)

    def _steps(self, node: Node, scope: Scope) -> Iterator[_Step]:
        members, gates = scope.members, self._gates
        match node:
            case core.Apply(function=core.GIVEN, arguments=(read,)):
                yield read, members, [gates.at_most(OPTIONAL)]
            case core.Cases() if not points_in(node):
                yield from ((test, members, ()) for test in node.tests)
                yield from self._cases(node.tests, node.values, scope)
            case core.Lookup():
                yield from self._table(node, scope)
            case core.Logic() if self._may_settle_early(node):
                yield from zip(
                    node.operands, itertools.repeat(members), gates.operands(node, scope)
                )
            case core.Aggregate():
                for own in combinations(self._plan.sizes, node.indices):
                    inner, before = Scope.of(scope.owner, {**members, **own}), []
                    if node.where:
                        yield node.where, inner.members, ()
                        before.append(self._gates.holds(node.where, inner))
                    if node.function in LOGICAL_AGGREGATES:
                        before.append(self._gates.is_missed(node.body, node, inner))
                    yield node.body, inner.members, before
            case _:
                yield from ((part, members, ()) for part in self._parts(node))

    def _cases(
        self, tests: Sequence[Node], values: Sequence[Node], scope: Scope
    ) -> Iterator[_Step]:
        holding = [self._gates.holds(test, scope) for test in tests]
        holding += [self._gates.none_of(holding[:])] * (len(values) > len(tests))
        return ((value, scope.members, [gate]) for value, gate in zip(values, holding, strict=True))

    def _table(self, node: core.Lookup, scope: Scope) -> Iterator[_Step]:
        """A key may stay empty if those before it rule out every row."""
        may_lack = node.otherwise and node.keys[1:]
        for key in node.keys:
            yield key, scope.members, [self._gates.is_missed(key, node, scope)] if may_lack else ()
        if all(isinstance(value, core.Constant) for value in node.values):
            return
        if not node.rows.axes and len(node.rows) <= _MOST_ROWS:
            yield from self._cases(node.cases.tests, node.values, scope)
            return
        for value in (value for value in node.values if not isinstance(value, core.Constant)):
            yield value, scope.members, [self._gates.is_missed(value, node, scope, MAYBE)]

    def _may_settle_early(self, node: core.Logic) -> bool:
        """`x = a or x = b` reads `x` whatever comes of it."""
        reads = {self._plan.parts.needs(part)[1] for part in node.operands}
        is_one = len(reads) == 1 and len(next(iter(reads))) == 1
        return 1 < len(node.operands) <= _MOST_OPERANDS and not is_one
