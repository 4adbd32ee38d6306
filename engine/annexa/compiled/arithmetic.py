"""Arithmetic on lanes that knows where its floats cannot be trusted.

Doubt travels with a value, so one in a branch that is not taken does no harm. Doubting too much
costs only time: the array evaluator does such a row again.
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
from annexa.codegen.values import HUGE, Number, Tally, Truth, chained, ordered

# Inputs and constants below this are left to the arrays, which notice an underflow.
TINY = 1e-30
_LARGEST_UNCHECKED = 1e150
_MOST_SHORT_TERMS = 20


def constant(code: Code, value: Fraction | float) -> Number:
    data = float(value)
    doubt, short = code.truth(0 < abs(data) < TINY), code.truth(floats.is_short(value))
    return Number(code.number(data), doubt, short, abs(data), is_faithful=fits_a_float(value))


def listed(data: Term, values: Sequence[Fraction | float]) -> Number:
    code, sizes = data.code, [abs(float(value)) for value in values]
    is_faithful, doubt = all(map(fits_a_float, values)), any(0 < size < TINY for size in sizes)
    short = floats.looks_short(code, data) if is_faithful else code.false
    short = code.true if all(map(floats.is_short, values)) else short
    return Number(data, code.truth(doubt), short, max(sizes, default=0.0), is_faithful=is_faithful)


def given(data: Term, offset: float | None) -> Number:
    """`offset` is None if the floats are as they were written, or else what their conversion added."""
    code = data.code
    if offset is None:
        return Number(data, code.false, floats.looks_short(code, data), is_faithful=True)
    loss = floats.loss_of(code, data, code.number(offset)) if offset else None
    return Number(data, code.false, code.false, loss=loss)


def worst_loss(losses: Sequence[Term | None]) -> Term | None:
    present = [loss for loss in losses if loss is not None]
    return reduce(lambda a, b: a.code.where(a > b, a, b), present) if present else None


def inexact(
    data: Term, *operands: Number, doubt: Term | bool = False, bound: float = math.inf
) -> Number:
    code = data.code
    doubt = code.any([operand.doubt for operand in operands]) | doubt
    if not bound <= _LARGEST_UNCHECKED:
        doubt, bound = doubt | (abs(data) > HUGE), HUGE
    return Number(data, doubt, code.false, bound, loss=worst_loss([o.loss for o in operands]))


def total(terms: Sequence[Number], signs: Sequence[str]) -> Number:
    """Rounding a sum of short decimals makes it exact, however much has cancelled."""
    data, code = chained(terms, signs), terms[0].data.code
    # Terms cancel only against each other, so one of them need not be measured.
    first, *measured = sorted(terms, key=lambda t: (t.loss is not None, -t.data.level.depth))
    measured += [] if first.loss is None else [first]
    size = reduce(operator.add, (term.blurred_size for term in measured))
    count = sum(term.terms for term in terms)
    short = code.all([term.short for term in terms]) & (count <= _MOST_SHORT_TERMS)
    result = inexact(
        code.where(short, floats.shortened(code, data), data),
        *terms,
        doubt=floats.has_cancelled(data, size) & ~short,
        bound=sum(term.bound for term in terms),
    )
    return replace(result, short=short, terms=count, loss=floats.loss_of(code, data, size))


def product(factors: Sequence[Number], signs: Sequence[str]) -> Number:
    bound = math.inf if "/" in signs else math.prod(factor.bound for factor in factors)
    return inexact(chained(factors, signs), *factors, bound=bound)


def power(base: Number, exponent: Number, times: int) -> Number:
    if times:
        bound = math.prod([base.bound] * abs(times))
        result = inexact(floats.multiplied(base.data, abs(times)), base, bound=bound)
        return result if times > 0 else inexact(1 / result.data, result)
    data = floats.power(base.data.code, base.data, exponent.data)
    is_delicate = (base.data < 0) | ((base.data == 0) & (exponent.data <= 0))
    return inexact(data, base, exponent, doubt=is_delicate)


def called(function: Function, arguments: Sequence[Number]) -> Number:
    code, plain = arguments[0].data.code, [argument.data for argument in arguments]
    data = function.on_arrays(code, *plain)
    if function.picks:
        return Number(
            data,
            code.any([argument.doubt for argument in arguments]),
            code.all([argument.short for argument in arguments]),
            max(argument.bound for argument in arguments),
            max(argument.terms for argument in arguments),
            all(argument.is_faithful for argument in arguments),
            worst_loss([argument.loss for argument in arguments]),
        )
    result = inexact(data, *arguments, doubt=code.any([*function.doubts(code, data, *plain)]))
    return counted(result) if function.gives_whole else result


def counted(count: Number) -> Number:
    return replace(count, short=abs(count.data) < floats.SHORT_LIMIT, terms=1, loss=None)


def whole(value: Number) -> Term:
    return value.data


def compared(left: Number, sign: str, right: Number) -> Truth:
    doubt = left.doubt | right.doubt
    # A sum that cancels is exact or in doubt already, so a comparison with zero needs no more.
    if left.bound and right.bound and not (left.is_faithful and right.is_faithful):
        is_near = abs(left.data - right.data) < floats.NEAR * abs(right.data)
        doubt |= is_near & ~(left.short & right.short)
    return ordered(left.data, sign, right.data, doubt)


def agreed(value: Number, earlier: Number, overlap: Term) -> Number:
    return replace(value, doubt=value.doubt | overlap)


def aggregated(function: str, tally: Tally, is_faithful: bool) -> Number:
    doubt, total, dropped, size, members = tally
    if is_faithful:
        return replace(given(total, None), doubt=inexact(total, doubt=doubt).doubt)
    if function == "product":
        doubt |= dropped > 0
    if function not in ("sum", "mean"):
        return replace(inexact(total, doubt=doubt), loss=size + 1)
    doubt |= floats.has_cancelled(total, size)
    result = inexact(total / members if function == "mean" else total, doubt=doubt)
    return replace(result, loss=floats.loss_of(total.code, total, size))
