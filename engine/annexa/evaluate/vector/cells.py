"""The values of one expression for a block of dossiers, and why any of them is lacking.

Every array has an axis for each index of the annex and then one for the dossiers. An axis of
length 1 means the same value all along it.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import reduce
from typing import Any

import numpy as np
from numpy.typing import NDArray

from annexa.evaluate.values import Missing
from annexa.graph.program import Program
from annexa.model.arithmetic import Known

Array = NDArray[Any]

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
}
MISSING = 1 << 28
_MOST_MARKS = 62


@dataclass(slots=True)
class Cells:
    """`fault` is 0 where `data` holds, and None if it does everywhere.

    `marks` has a bit for each erratum that a value rests on. `faithful` gives where a float is
    the nearest to a short exact value, so that comparing floats is comparing those. `loss` is
    the factor by which sums that cancel have blown up its rounding error, if any has.
    """

    data: Array
    fault: Array | None = None
    marks: Array | None = None
    faithful: Callable[[], Any] = lambda: False
    loss: Array | None = None
    _range: tuple[float, float] | None = field(default=None, init=False)

    @property
    def range(self) -> tuple[float, float]:
        """The least and the greatest number. Most checks of a block end here, with one glance."""
        if self._range is None:
            self._range = (
                float(np.fmin.reduce(self.data, None)),
                float(np.fmax.reduce(self.data, None)),
            )
        return self._range

    @property
    def size(self) -> float:
        return max(-self.range[0], self.range[1])

    @property
    def blurred_size(self) -> Array:
        """The size of a number whose own rounding error is as large as that of these."""
        return np.abs(self.data) if self.loss is None else np.abs(self.data) * self.loss

    def where_sound(self, mask: Array) -> Array:
        return mask if self.fault is None else mask & (self.fault == 0)


def always() -> bool:
    return True


def worst(faults: Iterable[Array | None]) -> Array | None:
    """What is missing outranks what is undefined, as in the exact evaluator."""
    present = [fault for fault in faults if fault is not None]
    return reduce(np.maximum, present) if present else None


def all_marks(marks: Iterable[Array | None]) -> Array | None:
    present = [mark for mark in marks if mark is not None]
    return reduce(np.bitwise_or, present) if present else None


def derived(data: Array, *operands: Cells) -> Cells:
    result = Cells(data)
    for operand in operands:
        if operand.fault is not None:
            result.fault = worst([result.fault, operand.fault])
        if operand.marks is not None:
            result.marks = all_marks([result.marks, operand.marks])
        if operand.loss is not None and data.dtype != bool:
            result.loss = worst([result.loss, operand.loss])
    return result


def with_fault(cells: Cells, mask: Array, code: int) -> Cells:
    """Marks the values in `mask` that were sound until now."""
    if not mask.any():
        return cells
    sound = np.int32(0) if cells.fault is None else cells.fault
    return replace(cells, fault=np.where(cells.where_sound(mask), np.int32(code), sound))


class Codes:
    """The numbers that stand for choices, faults and errata in arrays."""

    def __init__(self, program: Program) -> None:
        model = program.model
        self._model = model
        self._names = [*model.quantities, *model.indices]
        self._places = {name: place for place, name in enumerate(self._names)}
        words = [word for quantity in model.quantities.values() for word in quantity.type.choices]
        words += [member for index in model.indices.values() for member in index.members or ()]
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

    def message(self, code: int) -> str:
        if code >= MISSING:
            name = self._names[MISSING + len(self._names) - code]
            return (
                f"{name} has no members" if name in self._model.indices else f"{name} is not given"
            )
        place, cause = divmod(code - 1, len(CAUSES))
        return f"{self.cited(self._names[place])} is undefined: {list(CAUSES.values())[cause]}"

    def cited(self, name: str) -> str:
        ref = self._model.quantities[name].ref
        return f"{name} ({ref})" if ref else name
