"""The numbers that stand for choices, faults and errata in arrays.

A member of an open index has no code: it is its position from 0.
"""

from __future__ import annotations

from fractions import Fraction
from typing import Any

from annexa.arithmetic.exact import Known
from annexa.dossier.values import Missing
from annexa.graph.program import Program
from annexa.syntax import tree

CAUSES = {
    "division-by-zero": "it divides by zero",
    "domain": "a root or a function gets a number outside its domain",
    "overflow": "the result is too large",
    "no-case": "none of its cases applies",
    "cases-disagree": "two cases apply and disagree",
    "no-root": "no solution was found",
    "several-roots": "the equation has several solutions",
    "no-members": "there are no members to go over",
    "not-a-count": "it is not a whole number of 0 or more",
    "no-member": "it picks a member that is not there",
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
        corrected = [name for name, quantity in model.quantities.items() if quantity.erratum]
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
            return (
                f"{name} has no members" if name in self._model.indices else f"{name} is not given"
            )
        place, cause = divmod(code - 1, len(CAUSES))
        name = self._names[place]
        return f"{self.cited(name)} is undefined: {self._reason(name, list(CAUSES)[cause])}"

    def _reason(self, name: str, cause: str) -> str:
        """Tables, calls and lines between points are cases in arrays, but not to their author."""
        expression = self._model.quantities[name].expression
        if cause != "no-case" or not expression:
            return CAUSES[cause]
        parts = list(tree.walk(expression))
        called = [self._model.functions[p.function.text] for p in parts if isinstance(p, tree.Use)]
        reasons = [CAUSES[cause]] * isinstance(expression, tree.Cases)
        reasons += ["its table lists no value for this"] * isinstance(expression, tree.Table)
        reasons += [f"{function.name} has no value for this" for function in called]
        if any(isinstance(part, tree.Interpolation) for part in parts):
            reasons.append("its points give no value for this")
        return ", or ".join(dict.fromkeys(reasons)) or CAUSES[cause]

    def cited(self, name: str) -> str:
        ref = self._model.quantities[name].ref
        return f"{name} ({ref})" if ref else name
