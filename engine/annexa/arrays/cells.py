"""The values of one expression for a block of dossiers, and why any of them is lacking.

Every array has the same axes: those of the indices, and then one for the dossiers. An axis of
length 1 means the same value all along it.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from functools import reduce
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]


def always() -> bool:
    return True


def never() -> bool:
    return False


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
    faithful: Callable[[], Any] = never
    loss: Array | None = None
    _range: tuple[float, float] | None = field(default=None, init=False)

    @property
    def range(self) -> tuple[float, float]:
        """The least and the greatest number. Most checks of a block end here, with one glance."""
        if self._range is None:
            least, greatest = np.fmin.reduce(self.data, None), np.fmax.reduce(self.data, None)
            self._range = float(least), float(greatest)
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


def worst(faults: Iterable[Array | None]) -> Array | None:
    """What is missing outranks what is undefined, as in the exact evaluator."""
    present = [fault for fault in faults if fault is not None]
    return reduce(np.maximum, present) if present else None


def all_marks(marks: Iterable[Array | None]) -> Array | None:
    present = [mark for mark in marks if mark is not None]
    return reduce(np.bitwise_or, present) if present else None


def masked(flags: Array | None, mask: Array) -> Array | None:
    """Faults or marks, only where they count."""
    return None if flags is None else flags * mask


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
    own = cells.where_sound(mask) * np.int32(code)
    return replace(cells, fault=own if cells.fault is None else cells.fault + own)
