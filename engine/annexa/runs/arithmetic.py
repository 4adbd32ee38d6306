"""The arithmetic of a long run. No step can be done again, so each applies the rules as it goes.

NaN is no value, and so is an infinity, which sums and products pass on. Only a number without a
`bound` can be one. A number that is `short` in every case is whole.
"""

from __future__ import annotations

import math
import operator
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from functools import reduce

from annexa.arithmetic import floats
from annexa.arithmetic.functions import Function
from annexa.base.numerals import fits_a_float
from annexa.codegen.terms import Code, Term
from annexa.codegen.values import Number, Tally, Truth, chained, ordered


def number(data: Term, is_whole: bool = False, is_faithful: bool = False) -> Number:
    code = data.code
    return Number(data, code.false, code.truth(is_whole), is_faithful=is_whole or is_faithful)


def _unbounded(data: Term, is_whole: bool = False) -> Number:
    return replace(number(data, is_whole), bound=math.inf)


def finite(value: Number) -> Term:
    """For a step that could hide an overflow."""
    return value.data if value.bound < math.inf else floats.finite(value.data)


def is_whole(*numbers: Number) -> bool:
    return all(each.short is each.data.code.true for each in numbers)


def whole(value: Number) -> Term:
    return value.data if is_whole(value) else floats.whole(value.data.code, value.data)


def constant(code: Code, value: Fraction | float) -> Number:
    return number(code.number(float(value)), value % 1 == 0, fits_a_float(value))


def listed(data: Term, values: Sequence[Fraction | float]) -> Number:
    return number(data, all(value % 1 == 0 for value in values), all(map(fits_a_float, values)))


def total(terms: Sequence[Number], signs: Sequence[str]) -> Number:
    data = chained(terms, signs)
    if not is_whole(*terms):
        # Where they cancel, each side has half of it.
        size = reduce(operator.add, (abs(term.data) for term in terms)) * 0.5
        data = floats.settled(data.code, data, size)
    return _unbounded(data, is_whole(*terms))


def product(factors: Sequence[Number], signs: Sequence[str]) -> Number:
    data = factors[0].data
    for sign, factor in zip(signs, factors[1:], strict=True):
        data = data * factor.data if sign == "*" else data / finite(factor)
    return _unbounded(data, is_whole(*factors) and "/" not in signs)


def power(base: Number, exponent: Number, times: int) -> Number:
    if times > 0:
        return _unbounded(floats.multiplied(base.data, times), is_whole(base))
    return _unbounded(floats.power(base.data.code, finite(base), floats.finite(whole(exponent))))


def called(function: Function, arguments: Sequence[Number]) -> Number:
    data = function.on_floats(arguments[0].data.code, *map(finite, arguments))
    if function.picks:
        return number(data, is_whole(*arguments), all(each.is_faithful for each in arguments))
    return _unbounded(data, function.gives_whole)


def compared(left: Number, sign: str, right: Number) -> Truth:
    code, data, limit = left.data.code, finite(left), finite(right)
    if not (left.is_faithful and right.is_faithful):
        data = floats.levelled(code, data, limit)
    return ordered(data, sign, limit, code.false)


def agreed(value: Number, earlier: Number, overlap: Term) -> Number:
    disagrees = overlap & ~floats.is_level(finite(value), finite(earlier))
    return replace(value, data=overlap.code.where(disagrees, math.nan, value.data))


def aggregated(function: str, tally: Tally, is_faithful: bool) -> Number:
    data = tally.total
    if is_faithful:
        return replace(_unbounded(data), is_faithful=True)
    if function in ("sum", "mean"):
        data = floats.settled(data.code, data + tally.dropped, tally.size)
    return _unbounded(data / tally.members if function == "mean" else data)


def counted(value: Number) -> Term:
    code, data = value.data.code, floats.finite(whole(value))
    return code.where(floats.is_count(data, code.rint(data)), data, math.nan)
