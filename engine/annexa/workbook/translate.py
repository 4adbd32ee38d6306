"""Turns an expression into a formula for one member, with helper cells where it needs them."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from functools import partial, reduce
from typing import cast

from annexa.core import nodes as core
from annexa.core.nodes import Node, fixed_number
from annexa.workbook import arithmetic, branches, picks
from annexa.workbook.aggregates import aggregate
from annexa.workbook.cells import Cells
from annexa.workbook.lookups import Search
from annexa.workbook.plan import Plan, Scope
from annexa.workbook.points import between_points, points_in
from annexa.workbook.tables import TableRange
from annexa.workbook.terms import Term, UnfitError, call, infix, term

# A part that is longer or deeper gets a cell. Excel's own limits leave room for what goes round it.
_LONGEST_PART, _DEEPEST_PART = 1000, 24


class Translator(Cells):
    def __init__(self, plan: Plan) -> None:
        super().__init__(plan)
        self._precision = plan.precision
        self._tables: dict[int, TableRange] = {}
        # By the ids of their constants, the cells of tables that are written as cases.
        self._listed: dict[int, Term] = {}

    def formula(self, node: Node, scope: Scope) -> Term:
        if isinstance(node, core.Cases | core.Lookup) or self.plan.parts.is_shared(node):
            return self.once("", [node], scope, partial(self._in_a_cell, node))
        found = self.whole(node, scope)
        is_small = len(found.text) <= _LONGEST_PART and found.depth <= _DEEPEST_PART
        return found if is_small else self.stored(node, "", found, scope)

    def _in_a_cell(self, node: Node, scope: Scope) -> Term:
        return self.stored(node, "", self.whole(node, scope), scope)

    def whole(self, node: Node, scope: Scope) -> Term:
        """For a cell that holds nothing else."""
        match node:
            case core.Constant() if id(node) in self._listed:
                return self._listed[id(node)]
            case core.Constant(is_pi=True):
                return call("PI")
            case core.Constant(value=value):
                return term(float(value) if isinstance(value, Fraction) else value)
            case core.Member():
                index, place = self.plan.program.model.index(node.index), scope.members[node.index]
                names = self.plan.evaluation.dossier.names(index.name)
                return term(index.first + place if index.range else names[place])
            case core.Read() if scope.trial and node.name == scope.owner.name:
                return scope.trial
            case core.Read(indices=()):
                return self.plan.read(node.name, scope)
            case core.Read():
                return picks.read_at(self, node, scope)
            case core.Apply(function=core.GIVEN, arguments=(core.Read() as read,)):
                return picks.is_given(self, read, scope)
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
                return aggregate(self, node, scope)
            case core.Cases() if points := points_in(node):
                return between_points(self, node, points, scope)
            case core.Cases():
                return branches.within_a_formula(self, node, scope)
            case core.Lookup():
                return self._lookup(node, scope) if core.is_table(node) else self._rank(node, scope)
        raise UnfitError(f"has a `{type(node).__name__}` inside a formula")

    def _lookup(self, node: core.Lookup, scope: Scope) -> Term:
        if id(node.written) not in self._tables:
            owner = self.plan.program.model.named[node.called or scope.owner.name]
            self._tables[id(node.written)] = TableRange(self.plan, node, owner)
        table = self._tables[id(node.written)]
        if table.is_searched:
            return Search(self, node, table, scope).result()
        for entry, value in enumerate(node.values):
            if table.is_listed(entry):
                self._listed[id(value)] = table.read(table.cell(entry))
        self._precision.mark(node.cases, self._precision.is_delicate(node))
        return branches.within_a_formula(self, node.cases, scope)

    def _rank(self, node: core.Lookup, scope: Scope) -> Term:
        """The place of a choice in its list."""
        order = tuple(cast("str", row[0][0][0][1]) for row in node.rows.cells)
        word = self.formula(node.keys[0], scope)
        if isinstance(node.keys[0], core.Constant | core.Member):
            return term(order.index(cast("str", word.value)) + 1)
        return self.plan.lists.place(order, word)

    def _operands(self, nodes: Sequence[Node], scope: Scope) -> list[Term]:
        parts = [self.formula(node, scope) for node in nodes]
        if sum(len(part.text) for part in parts) <= 2 * _LONGEST_PART:
            return parts
        return [self.reference(n, part, scope) for n, part in zip(nodes, parts, strict=True)]

    def _logic(self, node: core.Logic, scope: Scope) -> Term:
        if node.operator == "not":
            return call("NOT", self.formula(node.operands[0], scope))
        if (among := _among_choices(node)) and len(among[1]) > 2:
            word, options = self.repeatable(among[0], scope), among[1]
            if len(options) > 12:
                return infix(self.plan.lists.place(options, word), ">", 0)
            return call("OR", *(call("EXACT", word, option) for option in options))
        parts = [self.repeatable(part, scope) for part in node.operands]
        may_be_undefined = self._precision.may_be_undefined(node)
        return branches.settled(self, node, node.operator == "or", parts, may_be_undefined, scope)

    def _operation(self, node: core.Operation, scope: Scope) -> Term:
        parts = self._operands(node.operands, scope)
        whole = parts[0]
        for sign, part in zip(node.operators, parts[1:], strict=True):
            whole = infix(whole, sign, part)
        if isinstance(node, core.Product) or not self._precision.may_cancel(node):
            return whole
        return self.corrected(node, whole, reduce(Term.__add__, map(abs, parts)), scope)

    def _power(self, base: Node, exponent: Node, scope: Scope) -> Term:
        fixed = fixed_number(exponent)
        if not fixed:
            return arithmetic.power(self.repeatable(base, scope), self.repeatable(exponent, scope))
        if fixed.denominator == 1:
            return self.formula(base, scope) ** int(fixed)
        if self._precision.is_never_negative(base):
            return self.formula(base, scope) ** self.formula(exponent, scope)
        return arithmetic.root(self.repeatable(base, scope), self.formula(exponent, scope))

    def _comparison(self, node: core.Compare, scope: Scope) -> Term:
        operator, sides = node.operator, (node.left, node.right)
        left, kind = self.formula(node.left, scope), self.plan.kind(node.left)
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
        result = call(arithmetic.PLAIN[name], *self._operands(node.arguments, scope))
        if name in ("ln", "log10") and self._precision.is_delicate(node):
            lack = arithmetic.logarithm_correction(self.brief(node, words["Value"], result, scope))
            return result + self.stored(node, words["correction"], lack, scope)
        return result


def _among_choices(node: core.Logic) -> tuple[Node, tuple[str, ...]] | None:
    """What is tested, and the choices, of `built = middle or built = recent`."""
    tested, options = list[Node](), dict[str, None]()
    for test in node.operands:
        match node.operator, test:
            case "or", core.Compare(left=left, operator="=", right=core.Constant(value=str(word))):
                tested.append(left)
                options[word] = None
            case _:
                return None
    is_one = all(part is tested[0] or part == tested[0] for part in tested)
    return (tested[0], tuple(options)) if is_one else None
