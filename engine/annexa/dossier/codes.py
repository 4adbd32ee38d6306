"""The numbers that stand for choices, faults and errata in arrays.

A member of an open index has no code: it is its position from 0.
"""

from __future__ import annotations

from fractions import Fraction
from typing import Any

from annexa.arithmetic.exact import Known
from annexa.base.language import tr, translatable
from annexa.dossier.values import Missing
from annexa.dossier.wording import mentioned, with_ref
from annexa.graph.program import Program
from annexa.syntax import tree

CAUSES = {
    "division-by-zero": translatable("it divides by zero"),
    "domain": translatable("a root or a function gets a number outside its domain"),
    "overflow": translatable("the result is too large"),
    "no-case": translatable("none of its cases applies"),
    "cases-disagree": translatable("two cases apply and disagree"),
    "no-root": translatable("no solution was found"),
    "several-roots": translatable("the equation has several solutions"),
    "no-members": translatable("there are no members to go over"),
    "not-a-count": translatable("it is not a whole number of 0 or more"),
    "no-member": translatable("it picks a member that is not there"),
}
MISSING = 1 << 28
_MOST_MARKS = 62


class Codes:
    def __init__(self, program: Program) -> None:
        model = program.model
        self._model = model
        self._names = [*model.quantities, *model.indices]
        self._places = {name: place for place, name in enumerate(self._names)}
        words = [word for quantity in model.named.values() for word in quantity.type.choices]
        words += [member for index in model.indices.values() for member in index.members or ()]
        words += [word for choices in model.choices.values() for word in choices.words]
        self.words = list(dict.fromkeys(words))
        self.of_word = {word: float(code) for code, word in enumerate(self.words)}
        corrected = [name for name, quantity in model.quantities.items() if quantity.is_remarked]
        self.mark_of = {name: 1 << min(bit, _MOST_MARKS) for bit, name in enumerate(corrected)}

    def number(self, value: Known) -> Fraction | float:
        return self.of_word[value] if isinstance(value, str) else value

    def missing(self, name: str) -> int:
        """Of several, the first in the annex's text is the one that is named."""
        return MISSING + len(self._names) - self._places[name]

    def first_of(self, gap: Missing) -> int:
        return max(map(self.missing, [*gap.indices, *(name for name, _ in gap.inputs)]))

    def undefined(self, name: str, cause: str) -> int:
        return 1 + self._places[name] * len(CAUSES) + list(CAUSES).index(cause)

    def is_undefined_in(self, name: str, faults: Any) -> Any:
        """Where these faults arose in this quantity's own formula."""
        return (faults - 1) // len(CAUSES) == self._places[name]

    def is_caused_by(self, cause: str, faults: Any) -> Any:
        is_undefined = (faults > 0) & (faults < MISSING)
        return is_undefined & ((faults - 1) % len(CAUSES) == list(CAUSES).index(cause))

    def message(self, code: int) -> str:
        if code >= MISSING:
            name = self._names[MISSING + len(self._names) - code]
            if name in self._model.indices:
                return tr("{name} has no members", name=mentioned(self._model, name))
            return tr("{name} is not given", name=mentioned(self._model, name))
        place, cause = divmod(code - 1, len(CAUSES))
        name = self._names[place]
        reason = self._reason(name, list(CAUSES)[cause])
        return tr("{name} is undefined: {reason}", name=self.cited(name), reason=reason)

    def _reason(self, name: str, cause: str) -> str:
        """Tables, calls and lines between points are cases in arrays, but not to their author."""
        expression, usual = self._model.quantities[name].expression, tr(CAUSES[cause])
        if cause != "no-case" or not expression:
            return usual
        parts = list(tree.walk(expression))
        called = [part.function.text for part in parts if isinstance(part, tree.Use)]
        reasons = [usual] * isinstance(expression, tree.Cases)
        reasons += [tr("its table lists no value for this")] * isinstance(expression, tree.Table)
        reasons += [tr("{function} has no value for this", function=own) for own in called]
        if any(isinstance(part, tree.Interpolation) for part in parts):
            reasons.append(tr("its points give no value for this"))
        return f", {tr('or')} ".join(dict.fromkeys(reasons)) or usual

    def cited(self, name: str) -> str:
        return with_ref(self._model, name, self._model.quantities[name].ref)
