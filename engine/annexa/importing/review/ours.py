"""Sets each equation as the draft has it."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace

from annexa.base.files import source_of
from annexa.importing.outcome import Outcome
from annexa.model.records import Model
from annexa.publish.maths.boxes import WIDE, Box, Lines, operator, row, width
from annexa.publish.maths.breaking import fitted
from annexa.publish.maths.mathml import mathml
from annexa.publish.maths.setter import Setter
from annexa.publish.words import Words
from annexa.syntax import tree
from annexa.syntax.parser import parse
from annexa.syntax.printer import written

_ROOM = 30  # em


def _compact(source: str) -> str:
    return re.sub(r"\s", "", source)


class Typesetter:
    def __init__(self, model: Model, language: str) -> None:
        self._model, self._setter = model, Setter(model, Words(language))

    def equation(self, outcome: Outcome) -> str:
        """MathML of its own case, or else of the whole definition. Empty if there is neither."""
        quantity = self._model.named.get(outcome.part or outcome.name)
        if not (quantity and quantity.expression and outcome.formula):
            return ""
        formula, case = quantity.expression, None
        if isinstance(formula, tree.Cases):
            case = self._case(formula, outcome)
        try:
            box = self._setter.box(case.value if case else formula)
            if not isinstance(formula, tree.Root):
                box = row(self._setter.symbol(outcome.name), operator("="), box)
            box = self._with_condition(box, case) if case else fitted(box, _ROOM)
        except KeyError:  # a name that the draft does not declare
            return ""
        return f'<math displaystyle="true">{mathml(box)}</math>'

    def formula(self, text: str) -> str:
        """MathML of a reading. Empty if it is in words, or has a name that the draft lacks."""
        parsed = parse(source_of(f"eq reading : 1 = {text}", "reading"))
        node = None if parsed.diagnostics else parsed.declarations[0].expression
        if not node or any(own.name not in self._model.named for own in tree.names_in(node)):
            return ""
        try:
            box = fitted(self._setter.box(node), _ROOM)
        except (KeyError, TypeError):  # an index or a call that only a whole annex can resolve
            return ""
        return f'<math displaystyle="true">{mathml(box)}</math>'

    def source(self, outcome: Outcome) -> str:
        quantity = self._model.named.get(outcome.part or outcome.name)
        is_implicit = quantity and isinstance(quantity.expression, tree.Root)
        definition = outcome.formula if is_implicit else f"{outcome.name} = {outcome.formula}"
        keyword = "" if outcome.condition in ("", "otherwise") else "if "
        return f"{definition}  {keyword}{outcome.condition}".rstrip()

    def _with_condition(self, box: Box, case: tree.Case) -> Box:
        condition = self._setter.condition(case)
        if width(box) + width(condition) < _ROOM:
            return row(box, WIDE, condition)
        return Lines((fitted(box, _ROOM), fitted(condition, _ROOM)))

    def _cases(self, formula: tree.Cases, is_part: bool = False) -> Iterator[tree.Case]:
        """Also those of a part that has a name of its own, because it stands in another section."""
        for case in formula.cases:
            yield case
            is_name = isinstance(case.value, tree.Name) and not is_part
            part = self._model.named.get(written(case.value)) if is_name else None
            if part and isinstance(part.expression, tree.Cases):
                yield from self._cases(part.expression, is_part=True)
            elif part and part.expression:
                yield replace(case, value=part.expression)

    def _case(self, formula: tree.Cases, outcome: Outcome) -> tree.Case | None:
        wanted = _compact(outcome.formula)
        found = [c for c in self._cases(formula) if _compact(written(c.value)) == wanted]
        wanted = _compact(outcome.condition)
        exact = (
            c
            for c in found
            if _compact(written(c.condition) if c.condition else "otherwise") == wanted
        )
        return next(exact, found[0] if len(found) == 1 else None)
