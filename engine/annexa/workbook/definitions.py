"""The rows of a definition: its formula, or a row for each case, or the root of an iteration."""

from __future__ import annotations

from annexa.model.records import Quantity
from annexa.syntax import tree
from annexa.syntax.printer import written
from annexa.workbook import paper
from annexa.workbook.grid import Block, Label
from annexa.workbook.plan import Scope
from annexa.workbook.roots import Iteration
from annexa.workbook.terms import MISSING, UNDEFINED, Term, call, infix, when
from annexa.workbook.translate import Translator

_CASE = "#case"  # an index that no annex can have


class Definitions:
    def __init__(self, translator: Translator) -> None:
        self._translator, self._plan = translator, translator.plan
        self._cases: dict[str, Block] = {}

    def lay_out(self, quantity: Quantity) -> None:
        plan, words, node = self._plan, self._plan.words, quantity.expression
        detail = quantity.name
        if node and not quantity.is_input and not isinstance(node, tree.Cases):
            detail += f"{':' if isinstance(node, tree.Root) else ' ='} {written(node)}"
        if quantity.in_numbers:
            detail += "  [numeric]"
        if quantity.erratum:
            detail += f"  [{words['Erratum']}]"
        label = plan.label(quantity, detail)
        plan.homes[quantity.name] = home = plan.block(plan.calculation, quantity.indices, label)
        if not isinstance(node, tree.Cases):
            return
        block = self._cases[quantity.name] = Block(
            home.sheet, {**home.sizes, _CASE: len(node.cases)}
        )
        for members in block.rows():
            case = node.cases[members.pop(_CASE)]
            test = (
                f"{words['if']} {written(case.condition)}" if case.condition else words["otherwise"]
            )
            detail, ref = f"{written(case.value)}   {test}", words.ref(case.ref or quantity.ref)
            home.sheet.add_row(
                Label("", "", detail, plan.member_text(members), label.unit, ref, "quiet")
            )

    def formula(self, node: tree.Node, scope: Scope) -> Term:
        if isinstance(node, tree.Cases):
            result = self._by_cases(node, scope)
        elif isinstance(node, tree.Root):
            result = Iteration(self._translator, node, scope).root()
        else:
            result = self._translator.formula(node, scope)
        is_count = scope.owner.type.kind == "count"
        return paper.count(self._translator.brief(node, "", result, scope)) if is_count else result

    def _by_cases(self, node: tree.Cases, scope: Scope) -> Term:
        translator, block, words = self._translator, self._cases[scope.owner.name], self._plan.words
        tests, cells = list[Term](), list[Term]()
        for position, case in enumerate(node.cases):
            value = translator.formula(case.value, scope)
            if case.condition:
                tests.append(test := translator.repeatable(case.condition, scope))
                if self._plan.survey.may_be_undefined(case.condition):
                    # A case that holds is taken even if the condition of another is undefined.
                    test = when(call("ISNA", test), MISSING, call("IFERROR", test, False))
                    test = translator.stored(case.condition, words["holds"], test, scope)
                value = when(test, value, "")
            elif tests:
                some = translator.brief(case, "", self._some(case, tests, scope), scope)
                value = when(some, "", value)
            cells.append(block.put({**scope.members, _CASE: position}, value))
        if scope.owner.type.is_numeric:
            return paper.agreed(block.area(scope.members, [_CASE]))
        found = cells[0]
        for case, cell in zip(node.cases[1:], cells[1:], strict=True):
            agrees = call("OR", infix(found, "=", ""), call("EXACT", found, cell))
            merged = when(infix(cell, "=", ""), found, when(agrees, cell, UNDEFINED))
            found = translator.stored(case, words["Value"], merged, scope)
        return when(infix(found, "=", ""), UNDEFINED, found)

    def _some(self, otherwise: tree.Case, tests: list[Term], scope: Scope) -> Term:
        """Whether any test holds. A long table goes in groups, to stay within one cell's limits."""
        some, group = tests[0], 50
        for start in range(1, len(tests), group):
            some = paper.logic(True, [some, *tests[start : start + group]], False)
            some = self._translator.brief(
                otherwise, f"{self._plan.words['test']} {start}", some, scope
            )
        return some
