"""The arithmetic of a block: NumPy's operations, with faults noted and doubtful values redone."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache, reduce
from typing import Any

import numpy as np

from annexa.arithmetic import floats
from annexa.arithmetic.floats import NEAR
from annexa.arithmetic.functions import FUNCTIONS
from annexa.arrays.cells import Array, Cells, always, derived, never, with_fault
from annexa.arrays.exact_recheck import COMPARISONS
from annexa.core import nodes as core
from annexa.core.nodes import Node

_SMALLEST = np.finfo(float).smallest_normal


class Arithmetic:
    """Use it under `watching`: the processor's flags then say, for free, when to look for faults."""

    def __init__(
        self, look: Callable[..., Cells], code: Callable[[str], int], is_guess: Callable[[], bool]
    ) -> None:
        """A solver's guess is not checked again."""
        self._look, self._code, self._is_guess = look, code, is_guess
        self._is_flagged = self._has_underflowed = False
        # From then on, a 0 may stand for something smaller than a float.
        self._has_false_zeros = False

    def watching(self) -> Any:
        def flag(kind: str, _: int) -> None:
            if kind == "underflow":
                self._has_underflowed = True
            else:
                self._is_flagged = True

        return np.errstate(call=flag, all="call")

    def _vanished(self, data: Array) -> Array | bool:
        """Where the last operation may have lost a number that is too small for a float."""
        has_underflowed, self._has_underflowed = self._has_underflowed, False
        self._has_false_zeros |= has_underflowed and not self._is_guess()
        return has_underflowed and not self._is_guess() and np.abs(data) < _SMALLEST

    def undefined(self, cells: Cells, where: Array, cause: str) -> Cells:
        return with_fault(cells, where, self._code(cause))

    def checked(
        self, cells: Cells, cause: str = "overflow", where: Callable[[], Any] = always
    ) -> Cells:
        """Notes what the last operation made infinite or NaN: by `cause` `where` that applies."""
        if not self._is_flagged:
            return cells
        self._is_flagged = False
        bad = ~np.isfinite(cells.data)
        cells = with_fault(cells, bad & where(), self._code(cause))
        cells = with_fault(cells, bad, self._code("overflow"))
        return Cells(np.where(bad, np.nan, cells.data), cells.fault, cells.marks, loss=cells.loss)

    def applied(self, node: Node, operands: Sequence[Cells]) -> Cells:
        first = operands[0]
        match node:
            case core.Sum():
                return _of_wholes(self._sum(node, operands), operands)
            case core.Product():
                return _of_wholes(self._product(node, operands), operands)
            case core.Apply(function=core.NEGATE):
                return replace(first, data=-first.data)
            case core.Apply(function=core.POWER):
                return self._power(node, *operands)
            case core.Apply():
                return self._call(node, operands)
        raise TypeError(node)

    def _sum(self, node: core.Sum, terms: Sequence[Cells]) -> Cells:
        data = terms[0].data
        for sign, term in zip(node.operators, terms[1:], strict=True):
            data = data + term.data if sign == "+" else data - term.data
        result = self.checked(derived(data, *terms))
        if self._is_guess():
            return result
        # Terms cancel only against each other, so the largest array need not be measured.
        *measured, last = sorted(terms, key=lambda term: (term.loss is None, term.data.size))
        measured += [] if last.loss is None else [last]

        # Equal floats that each stand for a short decimal are equal decimals.
        def is_exact() -> Any:
            return len(terms) == 2 and terms[0].faithful() & terms[1].faithful()

        size = reduce(np.add, (term.blurred_size for term in measured))
        return self.settled(result, size, node, zero_is_exact=is_exact)

    def settled(
        self, total: Cells, size: Any, node: Node, zero_is_exact: Callable[[], Any] = bool
    ) -> Cells:
        """A sum of terms of this `size`: exact where too much has cancelled, and else with its loss."""
        loss, has_cancelled = loss_of(total.data, size)
        if has_cancelled.any():
            has_cancelled = has_cancelled & ~((total.data == 0) & zero_is_exact())
        return replace(self._look(total, has_cancelled, node), loss=loss)

    def _product(self, node: core.Product, factors: Sequence[Cells]) -> Cells:
        # Factors that are the same for all members go first, while the arrays are still small.
        pairs = sorted(
            zip(("*", *node.operators), factors, strict=True),
            key=lambda pair: (pair[1].data[..., 0].size, pair[1].data.size),
        )
        start = None
        if pairs[0][0] == "*" or len(pairs) == 2:
            start = next(at for at, (sign, _) in enumerate(pairs) if sign == "*")
        data = np.ones(()) if start is None else pairs.pop(start)[1].data
        result, vanished = derived(data, *factors), np.zeros((), bool)
        self._has_underflowed = False
        has_false_zeros = self._has_false_zeros and not self._is_guess()
        before, overflowed = result.fault, np.zeros((), bool)
        for sign, factor in pairs:
            shape = np.broadcast_shapes(result.data.shape, factor.data.shape)
            is_own = result.data is not data and result.data.shape == shape
            operation = np.multiply if sign == "*" else np.divide
            result.data = operation(result.data, factor.data, out=result.data if is_own else None)
            if self._is_flagged and len(factors) > 2 and not self._is_guess():
                overflowed = overflowed | (np.isinf(result.data) & (factor.data != 0))
            result = self.checked(result, "division-by-zero", lambda: factor.data == 0)  # noqa: B023
            vanished = vanished | self._vanished(result.data)
        if result.fault is not None and overflowed.any():
            # In the order of the text, these factors may not overflow.
            fault = np.where(overflowed, 0 if before is None else before, result.fault)
            result = self._look(replace(result, fault=fault.astype(np.int32)), overflowed, node)
        if has_false_zeros:
            is_tiny = (np.abs(factor.data) < _SMALLEST for factor in factors)
            return self._look(result, reduce(np.logical_or, is_tiny, vanished), node)
        if not vanished.any():
            return result
        return self._look(result, reduce(np.logical_and, (f.data for f in factors), vanished), node)

    def multiplied(self, node: core.Aggregate, reduced: Callable[[], Cells]) -> Cells:
        """A product over members, which may have become too small for a float on its way."""
        self._has_underflowed = False
        result = reduced()
        has_underflowed, result = self._has_underflowed, self.checked(result)
        self._has_false_zeros |= has_underflowed
        return self._look(result, np.full(result.data.shape, has_underflowed), node)

    def _power(self, node: Node, base: Cells, exponent: Cells) -> Cells:
        self._has_underflowed = False
        if exponent.data.size == 1:
            power = float(exponent.data.item())
            times = floats.multiplications(power)
            data = floats.multiplied(base.data, times) if abs(times) > 1 else base.data**power
        else:
            data = base.data**exponent.data
        result, vanished = derived(data, base, exponent), self._vanished(data)
        if vanished is not False:
            result = self._look(result, vanished & (base.data != 0), node)
        if not np.all(exponent.faithful()) and base.range[0] <= 0:
            is_whole = np.abs(exponent.data - np.rint(exponent.data)) <= NEAR
            result = self._look(result, (base.data <= 0) & is_whole, node)
            self._is_flagged = True
        if self._is_flagged:
            divides_by_zero = (base.data == 0) & (exponent.data < 0)
            result = with_fault(result, divides_by_zero, self._code("division-by-zero"))
        return self.checked(result, "domain", lambda: np.isnan(data))

    def _call(self, node: core.Apply, arguments: Sequence[Cells]) -> Cells:
        function, arrays = FUNCTIONS[node.function], [argument.data for argument in arguments]
        result = derived(function.on_arrays(np, *arrays), *arguments)
        was_flagged, self._is_flagged = self._is_flagged, False
        for doubtful in function.doubts(np, result.data, *arrays):
            if function.gives_whole and doubtful.any():
                doubtful = doubtful & ~(arguments[0].faithful() & (arrays[0] == result.data))
            result = self._look(result, doubtful, node)
        self._is_flagged = was_flagged
        if function.picks:
            result.faithful = lambda: all(np.all(argument.faithful()) for argument in arguments)
        elif function.gives_whole:
            result.faithful, result.loss = always, None
        elif function.name == "round" and all(own.size == 1 and own >= 0 for own in arrays[1:]):
            # A whole number, divided by a power of ten.
            rounded, is_coarse = (
                result.data,
                all(own <= floats.SHORT_DECIMALS for own in arrays[1:]),
            )
            result.faithful = lambda: is_coarse and np.abs(rounded) < floats.SHORT_LIMIT
        return self.checked(result, "domain", lambda: np.isnan(result.data) | (arrays[0] == 0))

    def compared(
        self, link: core.Compare, left: Cells, right: Cells, is_sure: Callable[[], Any] = bool
    ) -> Cells:
        """`is_sure` gives where the floats decide, however near they are."""
        compare = COMPARISONS[link.operator]
        if left.data.dtype == bool:
            return derived(compare(left.data, right.data), left, right)
        small, large = sorted((left, right), key=lambda side: side.data.size)
        margin = NEAR * small.size
        if large.range[0] > small.range[1] + margin or large.range[1] < small.range[0] - margin:
            for_all = compare(left.range[0], right.range[0])
            return derived(np.full((1,) * left.data.ndim, for_all), left, right)
        result = derived(compare(left.data, right.data), left, right)
        # Sums that cancel are already exact, so a comparison with zero is too.
        is_faithful = not margin or left.faithful() & right.faithful()
        if is_faithful is True:
            return result
        margins = NEAR * np.abs(small.data)
        is_near = (large.data > small.data - margins) & (large.data < small.data + margins)
        is_near = is_near & np.logical_not(is_faithful)
        if is_near.any():
            is_near = is_near & np.logical_not(is_sure())
        return self._look(result, is_near, link)


def _of_wholes(result: Cells, operands: Sequence[Cells]) -> Cells:
    """One operation on two small whole numbers is rounded once, so a short result is the exact one."""
    if len(operands) != 2 or any(
        own.faithful is never or own.data.item(0) % 1 > 0 for own in operands
    ):
        return result

    @cache
    def faithful() -> Any:
        found: Any = True
        for own in operands:
            if not np.any(found := found & own.faithful()):
                return False
            found = found & (own.data == np.rint(own.data)) & (abs(own.data) < floats.SHORT_LIMIT)
        with np.errstate(all="ignore"):
            return found & floats.looks_short(np, data)

    data, result.faithful = result.data, faithful
    return result


def loss_of(total: Array, size: Any) -> tuple[Array, Array]:
    """The loss of a sum, and where it is too great. There it is 1, for those are made exact."""
    with np.errstate(all="ignore"):
        return floats.loss_of(np, total, size), floats.has_cancelled(total, size)
