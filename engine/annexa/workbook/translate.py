"""Turns an expression into a formula for one member, with helper cells where it needs them."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import replace
from functools import reduce

from annexa.syntax import tree
from annexa.syntax.printer import written
from annexa.syntax.tree import Node
from annexa.workbook import paper
from annexa.workbook.grid import combinations
from annexa.workbook.plan import Plan, Scope
from annexa.workbook.survey import bare, fixed_number
from annexa.workbook.terms import UNDEFINED, Term, UnfitError, call, infix, term, when

_LONGEST_REPEATED = 48
_OF_NO_MEMBERS = {"sum": term(0), "all": term(True), "any": term(False)}


class Translator:
    def __init__(self, plan: Plan) -> None:
        self.plan, self._survey = plan, plan.survey
        self._quantities = plan.program.model.quantities
        self._aggregates: dict[Hashable, Term] = {}

    def formula(self, node: Node, scope: Scope) -> Term:
        match node:
            case tree.Number():
                return term(float(node.value))
            case tree.Boolean():
                return term(node.value)
            case tree.Pi():
                return call("PI")
            case tree.Choice():
                return term(node.name)
            case tree.Member():
                member = self.plan.evaluation.dossier.members[node.index][scope.members[node.index]]
                if not member.isidentifier():
                    raise UnfitError(f"computes with the number of a member of `{node.index}`")
                return term(member)
            case tree.Name() if scope.trial and node.name == scope.owner.name:
                return scope.trial
            case tree.Name():
                return self.plan.read(node.name, scope)
            case tree.Group():
                return self.formula(node.inner, scope).at_least()
            case tree.WithUnit() | tree.InUnit():
                return self.formula(node.inner, scope)
            case tree.Convert():
                return self._converted(node, scope)
            case tree.Negate():
                return -self.formula(node.inner, scope)
            case tree.Not():
                return call("NOT", self.formula(node.inner, scope))
            case tree.Sum() | tree.Product():
                parts = [self.formula(operand, scope) for operand in node.operands]
                return self._chain(node, parts, node.operators, scope)
            case tree.Power():
                return self._power(node, scope)
            case tree.Compare():
                links = [self._link(node, at, scope) for at in range(len(node.operators))]
                return self.joined(node, False, links, scope)
            case tree.Logic():
                parts = [self.formula(operand, scope) for operand in node.operands]
                return self.joined(node, node.operators[0] == "or", parts, scope)
            case tree.Call():
                return self._call(node, scope)
            case tree.Aggregate():
                return self._aggregate(node, scope)
        raise UnfitError(f"has a `{type(node).__name__}` inside a formula")

    def stored(self, node: Node, role: str, content: Term, scope: Scope) -> Term:
        """Puts a part of a formula in a cell of its own."""
        detail = f"{role}: {written(node)}" if role else written(node)
        return self.plan.helper((id(node), role), scope, detail).put(scope.members, content)

    def brief(self, node: Node, role: str, content: Term, scope: Scope) -> Term:
        """In a form that is short enough to repeat."""
        is_short = len(content.text) <= _LONGEST_REPEATED
        return content if is_short else self.stored(node, role, content, scope)

    def repeatable(self, node: Node, scope: Scope) -> Term:
        return self.brief(node, "", self.formula(node, scope), scope)

    def joined(self, node: Node, is_or: bool, parts: Sequence[Term], scope: Scope) -> Term:
        if len(parts) == 1:
            return parts[0]
        word = self.plan.words["test"]
        parts = [self.brief(node, f"{word} {n}", part, scope) for n, part in enumerate(parts, 1)]
        return paper.logic(is_or, parts, self._survey.may_be_undefined(node))

    def _converted(self, node: tree.Convert, scope: Scope) -> Term:
        scaled, factor = self.formula(node.inner, scope), node.factor
        if factor.numerator == 1 and factor != 1:
            scaled /= factor.denominator
        elif factor != 1:
            scaled *= float(factor)
        if not node.offset:
            return scaled
        offset = term(abs(float(node.offset)))
        return self._chain(node, [scaled, offset], "+" if node.offset > 0 else "-", scope)

    def _chain(self, node: Node, parts: list[Term], signs: Sequence[str], scope: Scope) -> Term:
        whole = parts[0]
        for sign, part in zip(signs, parts[1:], strict=True):
            whole = infix(whole, sign, part)
        if isinstance(node, tree.Product) or not self._may_cancel(node):
            return whole
        return self._corrected(node, whole, reduce(Term.__add__, map(abs, parts)), scope)

    def _may_cancel(self, node: Node) -> bool:
        return self._survey.is_delicate(node) and not self._survey.is_never_negative(node)

    def _corrected(self, node: Node, total: Term, size: Term, scope: Scope) -> Term:
        words = self.plan.words
        # Without brackets, Excel rounds a last subtraction off, which it does not do in place.
        raw = self.stored(node, words["sum"], total.bracketed(), scope)
        lack = paper.correction(raw, self.stored(node, words["size"], size, scope))
        return total + self.stored(node, words["correction"], lack, scope)

    def _power(self, node: tree.Power, scope: Scope) -> Term:
        fixed = fixed_number(node.exponent)
        if not fixed:
            return paper.power(*(self.repeatable(part, scope) for part in tree.children(node)))
        exponent = self.formula(node.exponent, scope)
        if fixed.denominator == 1:
            return self.formula(node.base, scope) ** int(fixed)
        if self._survey.is_never_negative(node.base):
            return self.formula(node.base, scope) ** exponent
        return paper.root(self.repeatable(node.base, scope), exponent)

    def _kind(self, node: Node) -> str:
        match node := bare(node):
            case tree.Name():
                return self._quantities[node.name].type.kind
            case tree.Choice() | tree.Member():
                return "choice"
            case tree.Boolean() | tree.Not() | tree.Logic() | tree.Compare():
                return "bool"
            case tree.Aggregate() if node.function.text in ("all", "any"):
                return "bool"
        return "number"

    def _link(self, node: tree.Compare, position: int, scope: Scope) -> Term:
        operator, sides = node.operators[position], node.operands[position : position + 2]
        left, kind = self.formula(sides[0], scope), self._kind(sides[0])
        if kind == "choice":
            # Excel's `=` ignores letter case.
            same = call("EXACT", left, self.formula(sides[1], scope))
            return same if operator == "=" else call("NOT", same)
        has_zero = any(fixed_number(side) == 0 for side in sides)
        if kind == "bool" or has_zero or all(map(self._survey.is_typed, sides)):
            return infix(left, paper.SIGNS[operator], self.formula(sides[1], scope))
        return paper.compared(left, operator, self.repeatable(sides[1], scope))

    def _call(self, node: tree.Call, scope: Scope) -> Term:
        name = node.function.text
        if name in paper.GUARDED:
            return paper.GUARDED[name](*(self.repeatable(part, scope) for part in node.arguments))
        result = call(paper.PLAIN[name], *(self.formula(part, scope) for part in node.arguments))
        if name in ("ln", "log10") and self._survey.is_delicate(node):
            lack = paper.logarithm_correction(
                self.brief(node, self.plan.words["Value"], result, scope)
            )
            return result + self.stored(node, self.plan.words["correction"], lack, scope)
        return result

    def _aggregate(self, node: tree.Aggregate, scope: Scope) -> Term:
        """Written once for all the members, and all the trial values, that it does not depend on."""
        over = tuple(index.text for index in node.indices)
        names = [name.name for name in tree.names_in(node)]
        used = {index for name in names for index in self._quantities[name].indices}
        used |= {part.index for part in tree.walk(node) if isinstance(part, tree.Member)}
        trial = scope.trial if scope.owner.name in names else None
        around = scope.free if trial else scope.members
        free = tuple(index for index in around if index in used and index not in over)
        outer = replace(scope, free=free, trial=trial)
        position = tuple(scope.members[index] for index in free)
        key = id(node), scope.owner.name, position, trial and trial.text
        if key not in self._aggregates:
            self._aggregates[key] = self._combined(node, over, outer)
        return self._aggregates[key]

    def _combined(self, node: tree.Aggregate, over: tuple[str, ...], outer: Scope) -> Term:
        function, scope = node.function.text, replace(outer, free=outer.free + over)
        if not all(self.plan.sizes[index] for index in over):
            return _OF_NO_MEMBERS.get(function, UNDEFINED)
        block = self.plan.helper((id(node), None), scope, written(node))
        for members in combinations(self.plan.sizes, over):
            inner = replace(scope, members={**outer.members, **members})
            body = self.formula(node.body, inner)
            if node.where:
                # Text in a range is passed over.
                body = when(self.formula(node.where, inner), body, _OF_NO_MEMBERS.get(function, ""))
            block.put(inner.members, body)
        area = block.area(outer.members, over)
        if function in ("all", "any"):
            is_any = function == "any"
            is_settled = infix(call("COUNTIF", area, is_any), ">", 0)
            return when(is_settled, is_any, call("OR" if is_any else "AND", area))
        if function in ("min", "max"):
            extreme = call(function.upper(), area)
            if not node.where:
                return extreme
            # Of no numbers Excel gives 0. An error among them is passed on as it is.
            return when(infix(call("COUNT", area), "=", 0), extreme / 0, extreme)
        total = call("SUM", area)
        if self._may_cancel(node):
            size = call("SUMIF", area, ">0") - call("SUMIF", area, "<0")
            total = self._corrected(node, total, size, outer)
        return total if function == "sum" else total / call("COUNT", area)
