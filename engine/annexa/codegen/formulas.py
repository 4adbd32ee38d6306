"""Writes the instructions for an expression. No branch is jumped over: each lane picks its own."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import cache, partial, reduce
from typing import Protocol

from annexa.arithmetic import floats
from annexa.arithmetic.functions import FUNCTIONS, LOGICAL_AGGREGATES
from annexa.codegen.decisions import decisions_of
from annexa.codegen.tables import Table
from annexa.codegen.terms import Code, Level, Loop, Scope, Term
from annexa.codegen.values import Arithmetic, Number, Tally, Truth, chosen
from annexa.core import nodes as core
from annexa.core.nodes import Node
from annexa.dossier.codes import Codes
from annexa.graph.program import Program
from annexa.syntax.scoped import index_behind

# Takes the scope, the lanes whose member counts, those where it is open whether it does, and what
# the members before it gave.
Terms = Sequence[Term]
Step = Callable[[Scope, Term, Term, Terms], Terms]
# Up to this many rows, testing each is quicker than a search.
_MOST_TESTED_ROWS = 8
_MOST_OVERLAPPING_ROWS = 8
_NEAR_UNDERFLOW = 1e-150


class Dossiers(Protocol):
    """The members and values of the dossiers in the lanes. `level` is where work on them starts."""

    code: Code
    level: Level

    def size(self, index: str) -> Term: ...

    def has(self, index: str, at: Term) -> Term:
        """The lanes that have a member at this position."""

    def lacks(self, indices: Sequence[str]) -> Term:
        """The lanes that do not say which members they have."""

    def counter(self, index: str, at: Term) -> Term:
        """This position as a number."""

    def read(self, name: str, scope: Scope, places: Mapping[str, Number]) -> Number:
        """For the current members; but along some indices, for those at these `places`, from 0."""

    def given(self, name: str, scope: Scope, places: Mapping[str, Number]) -> Number:
        """1 where the dossier has a value for an input, or else 0."""


class Nest:
    """A loop for each index, the outermost first. `present` has the lanes with these members."""

    def __init__(
        self, dossiers: Dossiers, indices: Sequence[str], scope: Scope, outer: Level, start: Terms
    ) -> None:
        self.indices, self.outer, self.scope, self.carried = tuple(indices), outer, scope, start
        self.loops: list[Loop] = []
        for index in indices:
            level = self.loops[-1].level if self.loops else outer
            loop = Loop(level, dossiers.size(index_behind(index)), self.carried)
            self.loops.append(loop)
            self.scope, self.carried = {**self.scope, index: loop.at}, loop.carried
        self.present = dossiers.code.all(
            [dossiers.has(index_behind(i), self.scope[i]) for i in indices]
        )

    def close(self) -> Sequence[Term]:
        for loop in reversed(self.loops):
            self.carried = loop.close(self.carried)
        return self.carried


class Formulas:
    def __init__(self, program: Program, dossiers: Dossiers, arithmetic: Arithmetic) -> None:
        self._program, self._dossiers, self._arithmetic = program, dossiers, arithmetic
        self._code, self._codes = dossiers.code, Codes(program)
        # By the id of a node, which is kept so that no other can take that.
        self._free: dict[int, tuple[Node, tuple[str, ...]]] = {}
        self._known: dict[tuple[int, ...], Number | Truth] = {}
        self._decisions = cache(decisions_of)
        self.cases_written = 0
        self.nothing = self._exact(self._code.number(math.nan))
        self.left_to_arrays = replace(self.nothing, doubt=self._code.true)

    def _exact(self, whole: Term) -> Number:
        return Number(whole, self._code.false, self._code.true, is_faithful=True)

    def number(self, node: Node, scope: Scope) -> Number:
        found = self._value(node, scope)
        return found if isinstance(found, Number) else found.as_number()

    def truth(self, node: Node, scope: Scope) -> Truth:
        found = self._value(node, scope)
        return found if isinstance(found, Truth) else found.as_truth()

    def _free_indices(self, node: Node) -> tuple[str, ...]:
        """As `core.free_indices`, but each part is looked at once."""
        if id(node) not in self._free:
            parts = (part for part in core.children(node) if not isinstance(part, core.Constant))
            found = {index for part in parts for index in self._free_indices(part)}
            if isinstance(node, core.Read):
                found |= set(self._program.indices_of(node.name)) - set(node.indices)
            found |= {node.index} if isinstance(node, core.Member) else set()
            found -= set(node.indices) if isinstance(node, core.Aggregate) else set()
            self._free[id(node)] = node, tuple(found)
        return self._free[id(node)][1]

    def _value(self, node: Node, scope: Scope) -> Number | Truth:
        """An argument that a function uses twice is one node, and its sums are written once."""
        key = id(node), *(scope[index].serial for index in self._free_indices(node))
        if key not in self._known:
            self._known[key] = self._written(node, scope)
        return self._known[key]

    def _written(self, node: Node, scope: Scope) -> Number | Truth:
        match node:
            case core.Read():
                return self._dossiers.read(node.name, *self._picked(node, scope))
            case core.Apply(function=core.GIVEN, arguments=(core.Read() as read,)):
                return self._dossiers.given(read.name, *self._picked(read, scope))
            case core.Constant():
                return self._arithmetic.constant(self._code, self._codes.number(node.value))
            case core.Member():
                return self._exact(self._member(index_behind(node.index), scope[node.index]))
            case core.Logic(operator="not"):
                return self.truth(node.operands[0], scope).negated()
            case core.Logic():
                join = Truth.both if node.operator == "and" else Truth.either
                return reduce(join, [self.truth(operand, scope) for operand in node.operands])
            case core.Cases():
                return self._cases(node, scope)
            case core.Lookup():
                return self._lookup(node, scope)
            case core.Aggregate():
                return self._aggregate(node, scope)
            case core.Root():
                return self.left_to_arrays
        return self._applied(node, [self.number(child, scope) for child in core.children(node)])

    def _member(self, index: str, at: Term) -> Term:
        """Its number, its code, or in an open index its position."""
        declared, place = self._program.model.indices[index], self._dossiers.counter(index, at)
        if declared.members:
            return self._code.item([self._codes.of_word[word] for word in declared.members], place)
        return place + declared.first if declared.range else place

    def _picked(self, node: core.Read, scope: Scope) -> tuple[Scope, dict[str, Number]]:
        moved, places = dict(scope), {}
        for index, position in zip(node.indices, node.positions, strict=True):
            if isinstance(position, core.Member) and index_behind(position.index) == index:
                moved[index] = scope[position.index]
            else:
                places[index] = self._place(index, self.number(position, scope))
        return moved, places

    def _place(self, index: str, member: Number) -> Number:
        code, declared = self._code, self._program.model.indices[index]
        if declared.range:
            return replace(member, data=self._arithmetic.whole(member) - declared.first)
        if not declared.members:
            return member
        places = {self._codes.of_word[word]: at for at, word in enumerate(declared.members)}
        listed = [places.get(own, math.nan) for own in range(int(max(places)) + 1)]
        data = code.where(member.data < len(listed), code.item(listed, member.data), math.nan)
        return replace(member, data=data)

    def _lookup(self, node: core.Lookup, scope: Scope) -> Number:
        is_large = len(node.stretches) > _MOST_TESTED_ROWS
        decided = is_large and self._decisions(node.stretches, bool(node.otherwise))
        table = Table(node, decided, self._codes) if decided else None
        if not table or table.layers > _MOST_OVERLAPPING_ROWS:
            return self._cases(node.cases, scope)
        self.cases_written += len(table.formulas)
        return table.value(self._arithmetic, partial(self.number, scope=scope))

    def _applied(self, node: Node, operands: Sequence[Number]) -> Number | Truth:
        first, arithmetic = operands[0], self._arithmetic
        match node:
            case core.Sum():
                return arithmetic.total(operands, node.operators)
            case core.Product():
                return arithmetic.product(operands, node.operators)
            case core.Compare():
                return arithmetic.compared(first, node.operator, operands[1])
            case core.Apply(function=core.NEGATE):
                return replace(first, data=-first.data)
            case core.Apply(function=core.POWER):
                times = floats.multiplications(core.fixed_number(node.arguments[1]))
                return arithmetic.power(first, operands[1], times)
            case core.Apply():
                return arithmetic.called(FUNCTIONS[node.function], operands)
        raise TypeError(node)

    def _cases(self, node: core.Cases, scope: Scope) -> Number:
        code = self._code
        self.cases_written += len(node.tests)
        tests = [self.truth(test, scope) for test in node.tests]
        result, taken, doubt = self.nothing, code.false, code.false
        for test, value in zip(tests, node.values, strict=False):
            agreed = self._arithmetic.agreed(self.number(value, scope), result, taken)
            result = chosen(test.holds, agreed, result)
            taken, doubt = taken | test.holds, doubt | test.doubt
        # Whether a case stands beside a condition with no value depends on why it has none.
        doubt |= taken & code.any([test.is_open for test in tests])
        if node.otherwise:
            none_holds = code.all([test.fails for test in tests])
            result = chosen(none_holds, self.number(node.otherwise, scope), result)
        return replace(result, doubt=result.doubt | doubt)

    def _aggregate(self, node: core.Aggregate, scope: Scope) -> Number | Truth:
        code, function = self._code, node.function
        if function in LOGICAL_AGGREGATES:
            return self._quantified(node, scope)
        joins = {"min": code.minimum, "max": code.maximum, "product": Term.__mul__}
        join = joins.get(function, Term.__add__)
        neutral = {"min": math.inf, "max": -math.inf, "product": 1.0}.get(function, 0.0)
        is_sum = function in ("sum", "mean")
        is_faithful = function == "sum" and core.fixed_number(node.body) == 1

        def add(inner: Scope, counts: Term, is_open: Term, so_far: Sequence[Term]) -> Tally:
            nonlocal is_faithful
            before, term = Tally(*so_far), self.number(node.body, inner)
            is_faithful |= function in ("min", "max") and term.is_faithful
            weight = term.blurred_size if is_sum else 0 if term.loss is None else term.loss
            # An extreme could hide an overflow.
            data = term.data if is_sum else floats.finite(term.data)
            data = code.where(counts, data, code.where(is_open, math.nan, neutral))
            total = join(before.total, data)
            if function == "product":
                is_lost = (abs(total) < _NEAR_UNDERFLOW) & (before.total != 0) & (data != 0)
                dropped = code.where(is_lost, 1, 0)
            else:
                dropped = floats.dropped_from(total, before.total, data)
            return Tally(
                before.doubt | (counts & term.doubt),
                total,
                before.dropped + dropped,
                before.size + code.where(counts, weight, 0),
                before.members + code.where(counts, 1, 0),
            )

        start = [code.number(value) for value in (neutral, 0, 0, 0)]
        tally = Tally(*self._over_members(node, scope, start, add))
        return self._arithmetic.aggregated(function, tally, is_faithful)

    def _quantified(self, node: core.Aggregate, scope: Scope) -> Truth:
        """`any` is `not all not`."""
        code, is_any = self._code, node.function == "any"

        def add(inner: Scope, counts: Term, is_open: Term, so_far: Terms) -> Terms:
            doubt, holds, fails = so_far
            term = self.truth(node.body, inner)
            term = term.negated() if is_any else term
            holds = holds & (term.holds | ~counts) & ~is_open
            return doubt | (counts & term.doubt), holds, fails | (counts & term.fails)

        doubt, holds, fails = self._over_members(node, scope, [code.true, code.false], add)
        return Truth(fails, holds, doubt) if is_any else Truth(holds, fails, doubt)

    def _over_members(self, node: core.Aggregate, scope: Scope, start: Terms, add: Step) -> Terms:
        """The doubt comes first in what `add` takes and gives."""
        dossiers, is_open = self._dossiers, self._code.false
        # It stands outside the loops that it does not depend on.
        levels = [dossiers.level, *(scope[index].level for index in self._free_indices(node))]
        start = [dossiers.lacks(list(map(index_behind, node.indices))), *start]
        nest = Nest(dossiers, node.indices, scope, self._code.innermost(levels), start)
        counts, (doubt, *so_far) = nest.present, nest.carried
        if node.where:
            where = self.truth(node.where, nest.scope)
            is_open = counts & where.is_open
            counts, doubt = counts & where.holds, doubt | (counts & where.doubt) | is_open
        nest.carried = add(nest.scope, counts, is_open, [doubt, *so_far])
        return nest.close()
