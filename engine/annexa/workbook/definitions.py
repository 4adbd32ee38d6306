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


class Definitions:
    def __init__(self, translator: Translator) -> None:
        self._translator, self._plan = translator, translator.plan
        self.cases: dict[str, Block] = {}

    def lay_out(self, quantity: Quantity) -> None:
        """Words, and inputs that are only passed on, stand among the steps."""
        plan, name, indices = self._plan, quantity.name, quantity.indices
        node, is_number = plan.program.formulas[name].expression, quantity.type.is_numeric
        texts = plan.wording.cases(quantity) if isinstance(node, core.Cases) else []
        is_shown = node is not None or not quantity.is_input
        label = plan.label(quantity, plan.wording.definition(quantity, bool(texts) and is_number))
        sheet = plan.calculation if is_number and is_shown else plan.steps
        plan.homes[name] = plan.block(sheet, indices, label)
        if isinstance(node, core.Cases) and texts:
            labels = [
                Label("", "", text, "", label.unit, plan.words.ref(ref), "quiet")
                for text, ref in zip(texts, node.refs, strict=True)
            ]
            self.cases[name] = plan.case_block(sheet, indices, labels)
        if is_shown:
            plan.shown[name] = (
                plan.homes[name] if is_number else plan.block(plan.calculation, indices, label)
            )

    def formula(self, node: core.Node, scope: Scope) -> Term:
        if isinstance(node, core.Cases) and scope.owner.name in self.cases:
            result = by_cases(self._translator, node, scope, self.cases[scope.owner.name])
        elif isinstance(node, core.Root):
            result = Iteration(self._translator, node, scope).root()
        else:
            result = self._translator.whole(node, scope)
        if scope.owner.type.kind == "count":
            return arithmetic.count(self._translator.brief(node, "", result, scope))
        return result
