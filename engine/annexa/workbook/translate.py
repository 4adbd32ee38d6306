"""Turns an expression into a formula for one member, with helper cells where it needs them."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import reduce
from typing import cast

from annexa.arithmetic.functions import LOGICAL_AGGREGATES
from annexa.core import nodes as core
from annexa.core.nodes import Node, fixed_number
from annexa.workbook import arithmetic
from annexa.workbook.grid import combinations
from annexa.workbook.plan import Plan, Scope
from annexa.workbook.terms import MISSING, UNDEFINED, Term, UnfitError, call, infix, term, when

_LONGEST_REPEATED = 48
_FIXED = (core.Constant, core.Member, core.Operation)
_OF_NO_MEMBERS = {"sum": term(0), "all": term(True), "any": term(False)}


class Translator:
    def __init__(self, plan: Plan) -> None:
        self.plan, self._precision, self._model = plan, plan.precision, plan.program.model
        self._aggregates: dict[Hashable, Term] = {}

    def formula(self, node: Node, scope: Scope) -> Term:
        match node:
            case core.Constant(is_pi=True):
                return call("PI")
            case core.Constant(value=value):
                return term(float(value) if isinstance(value, Fraction) else value)
            case core.Member():
                index, place = self._model.indices[node.index], scope.members[node.index]
                return term(index.first + place if index.range else (index.members or ())[place])
            case core.Read() if scope.trial and node.name == scope.owner.name:
                return scope.trial
            case core.Read(indices=()):
                return self.plan.read(node.name, scope)
            case core.Read():
                return self._while_complete(node.indices, self._read_at(node, scope), scope)
            case core.Operation():
                return self._operation(node, scope)
            case core.Compare():
                return self._comparison(node, scope)
            case core.Logic():
                return self._logic(node, scope)
            case core.Apply(function=core.NEGATE):
                return -self.formula(node.arguments[0], scope)
            case core.Apply(function=core.POWER, arguments=(base, exponent)):
                return self._power(base, exponent, scope)
            case core.Apply():
                return self._call(node, scope)
            case core.Aggregate():
                return self._while_complete(node.indices, self._aggregate(node, scope), scope)
        raise UnfitError(f"has a `{type(node).__name__}` inside a formula")

    def stored(self, node: Node, role: str, content: Term, scope: Scope) -> Term:
        """Puts a part of a formula in a cell of its own."""
        detail = f"{role}: {node.text}" if role else node.text
        return self.plan.helper((id(node), role), scope, detail).put(scope.members, content)

    def brief(self, node: Node, role: str, content: Term, scope: Scope) -> Term:
        """In a form that is short enough to repeat."""
        is_short = len(content.text) <= _LONGEST_REPEATED
        return content if is_short else self.stored(node, role, content, scope)

    def repeatable(self, node: Node, scope: Scope) -> Term:
        return self.brief(node, "", self.formula(node, scope), scope)

    def _read_at(self, node: core.Read, scope: Scope) -> Term:
        """Another member: its cell if the position is fixed, or else an INDEX into its column."""
        members, moving, tests = dict(scope.members), dict[str, Term](), list[Term]()
        for index, position in zip(node.indices, node.positions, strict=True):
            number = self.repeatable(position, scope)
            place = call("ROUND", number, 0) - self._model.indices[index].first
            is_inside = infix(place, ">=", 0), infix(place, "<", self.plan.sizes[index])
            conditions = arithmetic.is_whole(number), *is_inside
            exists = call("AND", *conditions)
            members[index] = int(cast("float", place.value)) if exists.value is True else 0
            if not all(isinstance(part, _FIXED) for part in core.walk(position)):
                tests += conditions
                moving[index] = place
            elif exists.value is not True:
                return UNDEFINED
        found = self.plan.cell(node.name, replace(scope, members=members))
        if not moving:
            return found
        picked = self.plan.source(node.name, scope).picked(members, moving)
        return when(call("AND", *tests), replace(picked, value=found.value), UNDEFINED)

    def _while_complete(self, indices: Sequence[str], content: Term, scope: Scope) -> Term:
        """A sheet keeps the members that it was written with, whatever their end is changed to."""
        for index in (index for index in indices if index in self.plan.open_ends):
            content = when(self.plan.is_complete(index, scope), content, MISSING)
        return content

    def _logic(self, node: core.Logic, scope: Scope) -> Term:
        parts, word = [self.formula(part, scope) for part in node.operands], self.plan.words["test"]
        if node.operator == "not":
            return call("NOT", *parts)
        parts = [self.brief(node, f"{word} {n}", part, scope) for n, part in enumerate(parts, 1)]
        may_be_undefined = self._precision.may_be_undefined(node)
        return arithmetic.logic(node.operator == "or", parts, may_be_undefined)

    def _operation(self, node: core.Operation, scope: Scope) -> Term:
        parts = [self.formula(operand, scope) for operand in node.operands]
        whole = parts[0]
        for sign, part in zip(node.operators, parts[1:], strict=True):
            whole = infix(whole, sign, part)
        if isinstance(node, core.Product) or not self._may_cancel(node):
            return whole
        return self._corrected(node, whole, reduce(Term.__add__, map(abs, parts)), scope)

    def _may_cancel(self, node: Node) -> bool:
        return self._precision.is_delicate(node) and not self._precision.is_never_negative(node)

    def _corrected(self, node: Node, total: Term, size: Term, scope: Scope) -> Term:
        words = self.plan.words
        # Without brackets, Excel rounds a last subtraction off, which it does not do in place.
        raw = self.stored(node, words["sum"], total.bracketed(), scope)
        lack = arithmetic.correction(raw, self.stored(node, words["size"], size, scope))
        return total + self.stored(node, words["correction"], lack, scope)

    def _power(self, base: Node, exponent: Node, scope: Scope) -> Term:
        fixed = fixed_number(exponent)
        if not fixed:
            return arithmetic.power(self.repeatable(base, scope), self.repeatable(exponent, scope))
        if fixed.denominator == 1:
            return self.formula(base, scope) ** int(fixed)
        if self._precision.is_never_negative(base):
            return self.formula(base, scope) ** self.formula(exponent, scope)
        return arithmetic.root(self.repeatable(base, scope), self.formula(exponent, scope))

    def _kind(self, node: Node) -> str:
        match node:
            case core.Read():
                return self._model.quantities[node.name].type.kind
            case core.Constant(value=str()):
                return "choice"
            case core.Member() if not self._model.indices[node.index].range:
                return "choice"
            case core.Constant(value=bool()) | core.Logic() | core.Compare():
                return "bool"
            case core.Aggregate() if node.function in LOGICAL_AGGREGATES:
                return "bool"
        return "number"

    def _comparison(self, node: core.Compare, scope: Scope) -> Term:
        operator, sides = node.operator, (node.left, node.right)
        left, kind = self.formula(node.left, scope), self._kind(node.left)
        if kind == "choice":
            # Excel's `=` ignores letter case.
            same = call("EXACT", left, self.formula(node.right, scope))
            return same if operator == "=" else call("NOT", same)
        has_zero = any(fixed_number(side) == 0 for side in sides)
        if kind == "bool" or has_zero or all(map(self._precision.is_typed, sides)):
            sign = "<>" if operator == "!=" else operator
            return infix(left, sign, self.formula(node.right, scope))
        return arithmetic.compared(left, operator, self.repeatable(node.right, scope))

    def _call(self, node: core.Apply, scope: Scope) -> Term:
        name, words = node.function, self.plan.words
        if guarded := arithmetic.GUARDED.get(name):
            return guarded(*(self.repeatable(part, scope) for part in node.arguments))
        if name not in arithmetic.PLAIN:
            raise UnfitError(f"uses `{name}`, for which a sheet has no form")
        arguments = [self.formula(part, scope) for part in node.arguments]
        result = call(arithmetic.PLAIN[name], *arguments)
        if name in ("ln", "log10") and self._precision.is_delicate(node):
            lack = arithmetic.logarithm_correction(self.brief(node, words["Value"], result, scope))
            return result + self.stored(node, words["correction"], lack, scope)
        return result

    def _aggregate(self, node: core.Aggregate, scope: Scope) -> Term:
        """Written once for all the members, and all the trial values, that it does not depend on."""
        used = core.free_indices(node, self.plan.program.indices_of)
        trial = scope.trial if scope.owner.name in core.names_in(node) else None
        around = scope.free if trial else scope.members
        free = tuple(index for index in around if index in used)
        outer = replace(scope, free=free, trial=trial)
        position = tuple(scope.members[index] for index in free)
        key = id(node), scope.owner.name, position, trial and trial.text
        if key not in self._aggregates:
            self._aggregates[key] = self._combined(node, outer)
        return self._aggregates[key]

    def _combined(self, node: core.Aggregate, outer: Scope) -> Term:
        function, over = node.function, node.indices
        scope = replace(outer, free=outer.free + over)
        if not all(self.plan.sizes[index] for index in over):
            return _OF_NO_MEMBERS.get(function, UNDEFINED)
        block = self.plan.helper((id(node), None), scope, node.text)
        for members in combinations(self.plan.sizes, over):
            inner = replace(scope, members={**outer.members, **members})
            body = self.formula(node.body, inner)
            if node.where:
                # Text in a range is passed over.
                body = when(self.formula(node.where, inner), body, _OF_NO_MEMBERS.get(function, ""))
            block.put(inner.members, body)
        area = block.area(outer.members, over)
        if function in LOGICAL_AGGREGATES:
            is_any = function == "any"
            is_settled = infix(call("COUNTIF", area, is_any), ">", 0)
            return when(is_settled, is_any, call("OR" if is_any else "AND", area))
        if function in ("min", "max"):
            extreme = call(function.upper(), area)
            if not node.where:
                return extreme
            # Of no numbers Excel gives 0. An error among them is passed on as it is.
            return when(infix(call("COUNT", area), "=", 0), extreme / 0, extreme)
        if function not in ("sum", "mean"):
            raise UnfitError(f"uses `{function}`, for which a sheet has no form")
        total = call("SUM", area)
        if self._may_cancel(node):
            size = call("SUMIF", area, ">0") - call("SUMIF", area, "<0")
            total = self._corrected(node, total, size, outer)
        return total if function == "sum" else total / call("COUNT", area)
