"""The rows of a definition: its formula, or a row for each case, or the root of an iteration."""

from __future__ import annotations

from itertools import zip_longest

from annexa.core import nodes as core
from annexa.model.records import Quantity
from annexa.workbook import arithmetic
from annexa.workbook.grid import Block, Label
from annexa.workbook.plan import Scope
from annexa.workbook.roots import Iteration
from annexa.workbook.terms import MISSING, UNDEFINED, Term, call, infix, when
from annexa.workbook.translate import Translator
from annexa.workbook.wording import case_texts, definition_text

_CASE = "#case"  # an index that no annex can have


class Definitions:
    def __init__(self, translator: Translator) -> None:
        self._translator, self._plan = translator, translator.plan
        self._cases: dict[str, Block] = {}

    def lay_out(self, quantity: Quantity) -> None:
        plan, words = self._plan, self._plan.words
        label = plan.label(quantity, definition_text(quantity, words))
        plan.homes[quantity.name] = home = plan.block(plan.calculation, quantity.indices, label)
        cases = core.as_cases(plan.program.formulas[quantity.name].expression)
        if not cases:
            return
        texts = case_texts(quantity, words)
        block = self._cases[quantity.name] = Block(home.sheet, {**home.sizes, _CASE: len(texts)})
        for members in block.rows():
            position = members.pop(_CASE)
            detail, ref = texts[position], words.ref(cases.refs[position] or quantity.ref)
            member = plan.member_text(members)
            home.sheet.add_row(Label("", "", detail, member, label.unit, ref, "quiet"))

    def formula(self, node: core.Node, scope: Scope) -> Term:
        if cases := core.as_cases(node):
            result = self._by_cases(cases, scope)
        elif isinstance(node, core.Root):
            result = Iteration(self._translator, node, scope).root()
        else:
            result = self._translator.formula(node, scope)
        if scope.owner.type.kind == "count":
            return arithmetic.count(self._translator.brief(node, "", result, scope))
        return result

    def _by_cases(self, node: core.Cases, scope: Scope) -> Term:
        translator, block, words = self._translator, self._cases[scope.owner.name], self._plan.words
        tests, cells = list[Term](), list[Term]()
        for position, (case, condition) in enumerate(zip_longest(node.values, node.tests)):
            value = translator.formula(case, scope)
            if condition:
                tests.append(test := translator.repeatable(condition, scope))
                if self._plan.precision.may_be_undefined(condition):
                    # A case that holds is taken even if the condition of another is undefined.
                    test = when(call("ISNA", test), MISSING, call("IFERROR", test, False))
                    test = translator.stored(condition, words["holds"], test, scope)
                value = when(test, value, "")
            elif tests:
                value = when(self._some(case, tests, scope), "", value)
            cells.append(block.put({**scope.members, _CASE: position}, value))
        if scope.owner.type.is_numeric:
            return arithmetic.agreed(block.area(scope.members, [_CASE]))
        found = cells[0]
        for case, cell in zip(node.values[1:], cells[1:], strict=True):
            agrees = call("OR", infix(found, "=", ""), call("EXACT", found, cell))
            merged = when(infix(cell, "=", ""), found, when(agrees, cell, UNDEFINED))
            found = translator.stored(case, words["Value"], merged, scope)
        return when(infix(found, "=", ""), UNDEFINED, found)

    def _some(self, otherwise: core.Node, tests: list[Term], scope: Scope) -> Term:
        """Whether any test holds. A long table goes in groups, to stay within one cell's limits."""
        some, group = tests[0], 50
        for start in range(1, len(tests), group):
            some = arithmetic.logic(True, [some, *tests[start : start + group]], False)
            role = f"{self._plan.words['otherwise']} {start}"
            some = self._translator.brief(otherwise, role, some, scope)
        return some
