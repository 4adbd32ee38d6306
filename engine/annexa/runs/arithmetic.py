"""The arithmetic of a long run. No step can be done again, so each applies the rules as it goes.

A number is finite, or NaN for no value. One that is `short` in every case is a whole number.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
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


def is_whole(*numbers: Number) -> bool:
    return all(each.short is each.data.code.true for each in numbers)


def whole(value: Number) -> Term:
    return value.data if is_whole(value) else floats.whole(value.data.code, value.data)


def constant(code: Code, value: Fraction | float) -> Number:
    return number(code.number(float(value)), value % 1 == 0, fits_a_float(value))


def total(terms: Sequence[Number], signs: Sequence[str]) -> Number:
    data = chained(terms, signs)
    if not is_whole(*terms):
        size = reduce(data.code.maximum, (abs(term.data) for term in terms))
        data = floats.settled(data.code, data, size)
    return number(floats.finite(data), is_whole(*terms))


def product(factors: Sequence[Number], signs: Sequence[str]) -> Number:
    return number(floats.finite(chained(factors, signs)), is_whole(*factors) and "/" not in signs)


def power(base: Number, exponent: Number, times: int) -> Number:
    if times > 0:
        return number(floats.finite(floats.multiplied(base.data, times)), is_whole(base))
    return number(floats.finite(floats.power(base.data.code, base.data, whole(exponent))))


def called(function: Function, arguments: Sequence[Number]) -> Number:
    data = function.on_floats(arguments[0].data.code, *(argument.data for argument in arguments))
    if function.picks:
        return number(data, is_whole(*arguments), all(each.is_faithful for each in arguments))
    return number(floats.finite(data), function.gives_whole)


def compared(left: Number, sign: str, right: Number) -> Truth:
    code, data = left.data.code, left.data
    if not (left.is_faithful and right.is_faithful):
        data = floats.levelled(code, data, right.data)
    return ordered(data, sign, right.data, code.false)


def agreed(value: Number, earlier: Number, overlap: Term) -> Number:
    disagrees = overlap & ~floats.is_level(value.data, earlier.data)
    data = overlap.code.where(disagrees, math.nan, value.data)
    return number(data, is_whole(value), value.is_faithful)


def aggregated(function: str, tally: Tally) -> Number:
    data = tally.total
    if function in ("sum", "mean"):
        data = floats.settled(data.code, data + tally.dropped, tally.size)
    return number(floats.finite(data / tally.members if function == "mean" else data))


def counted(value: Number) -> Term:
    code, data = value.data.code, whole(value)
    return code.where(floats.is_count(data, code.rint(data)), data, math.nan)
