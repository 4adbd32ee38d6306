"""The rows of a definition: its formula, or a row for each case, or the root of an iteration."""

from __future__ import annotations

from annexa.core import nodes as core
from annexa.model.records import Quantity
from annexa.workbook import arithmetic
from annexa.workbook.branches import by_cases
from annexa.workbook.grid import Block, Label
from annexa.workbook.plan import Scope
from annexa.workbook.roots import Iteration
from annexa.workbook.terms import Term
from annexa.workbook.translate import Translator
from annexa.workbook.wording import case_texts, definition_text


class Definitions:
    def __init__(self, translator: Translator) -> None:
        self._translator, self._plan = translator, translator.plan
        self._cases: dict[str, Block] = {}

    def lay_out(self, quantity: Quantity) -> None:
        plan, words = self._plan, self._plan.words
        label = plan.label(quantity, definition_text(quantity, words))
        plan.homes[quantity.name] = plan.block(plan.calculation, quantity.indices, label)
        node = plan.program.formulas[quantity.name].expression
        if isinstance(node, core.Cases) and (texts := case_texts(quantity, words)):
            labels = [
                Label("", "", text, "", label.unit, words.ref(ref or quantity.ref), "quiet")
                for text, ref in zip(texts, node.refs, strict=True)
            ]
            self._cases[quantity.name] = plan.case_block(plan.calculation, quantity.indices, labels)

    def formula(self, node: core.Node, scope: Scope) -> Term:
        if isinstance(node, core.Cases) and scope.owner.name in self._cases:
            result = by_cases(self._translator, node, scope, self._cases[scope.owner.name])
        elif isinstance(node, core.Root):
            result = Iteration(self._translator, node, scope).root()
        else:
            result = self._translator.whole(node, scope)
        if scope.owner.type.kind == "count":
            return arithmetic.count(self._translator.brief(node, "", result, scope))
        return result
