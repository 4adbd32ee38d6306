"""Arithmetic on lanes that knows where its floats cannot be trusted.

Doubt travels with a value, so one in a branch that is not taken does no harm. Doubting too much
costs only time: the array evaluator does such a row again.
"""

from __future__ import annotations

import math
import operator
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import reduce

import numpy as np

from annexa.arithmetic.functions import Function
from annexa.arrays.arithmetic import CANCELLED, NEAR
from annexa.arrays.exact_recheck import SHORT_DECIMALS, SHORT_LIMIT, is_short
from annexa.base.numerals import fits_a_float
from annexa.compiled.lanes import Code, Term

# A number above this is doubted wherever one could be near overflow, lest a later step hide that.
HUGE = 1e30
# Inputs and constants below this are left to the arrays, which notice an underflow.
TINY = 1e-30
_LARGEST_UNCHECKED = 1e150
_MOST_SHORT_TERMS = 20
_MOST_MULTIPLICATIONS = 8
_OPPOSITES = {"=": "!=", "!=": "=", "<": ">=", "<=": ">", ">": "<=", ">=": "<"}


@dataclass(frozen=True, eq=False)
class Number:
    """`data` is NaN for no value, and at most `bound` in size where it is not in doubt.

    Where it is `short`, it is the float nearest to a sum of at most `terms` decimals of a few digits.
    If it `is_faithful`, it stands for the decimal that it prints as. `loss` is as in `Cells`.
    """

    data: Term
    doubt: Term
    short: Term
    bound: float = HUGE
    terms: int = 1
    is_faithful: bool = False
    loss: Term | None = None

    @property
    def blurred_size(self) -> Term:
        return abs(self.data) if self.loss is None else abs(self.data) * self.loss

    def as_truth(self) -> Truth:
        return Truth(self.data == 1, self.data == 0, self.doubt)


@dataclass(frozen=True, eq=False)
class Truth:
    """Where it neither `holds` nor `fails`, it has no value."""

    holds: Term
    fails: Term
    doubt: Term

    @property
    def is_open(self) -> Term:
        return ~(self.holds | self.fails)

    def negated(self) -> Truth:
        return Truth(self.fails, self.holds, self.doubt)

    def both(self, other: Truth) -> Truth:
        doubt = self.doubt | (other.doubt & ~self.fails)
        return Truth(self.holds & other.holds, self.fails | other.fails, doubt)

    def either(self, other: Truth) -> Truth:
        return self.negated().both(other.negated()).negated()

    def as_number(self) -> Number:
        code = self.holds.code
        data = code.where(self.holds, 1, code.where(self.fails, 0, np.nan))
        return Number(data, self.doubt, code.true, is_faithful=True)


def constant(code: Code, value: Fraction | float) -> Number:
    data = float(value)
    doubt, short = code.truth(0 < abs(data) < TINY), code.truth(is_short(value))
    return Number(code.number(data), doubt, short, abs(data), is_faithful=fits_a_float(value))


def given(data: Term, offset: float | None) -> Number:
    """`offset` is None if the floats are as they were written, or else what their conversion added."""
    code = data.code
    if offset is not None:
        return Number(
            data,
            code.false,
            code.false,
            loss=loss_of(data, code.number(offset)) if offset else None,
        )
    return Number(
        data, code.false, (abs(data) < SHORT_LIMIT) & (_snapped(data) == data), is_faithful=True
    )


def loss_of(total: Term, size: Term) -> Term:
    """A sum that has lost more is exact or in doubt."""
    loss = size / abs(total)
    return total.code.where(loss <= 1 / CANCELLED, loss + 1, 1)


def worst_loss(losses: Sequence[Term | None]) -> Term | None:
    present = [loss for loss in losses if loss is not None]
    return reduce(lambda a, b: a.code.where(a > b, a, b), present) if present else None


def chosen(mask: Term, value: Number, other: Number) -> Number:
    def pick(own: Term, others: Term) -> Term:
        return own if own is others else (mask & own) | (~mask & others)

    return Number(
        mask.code.where(mask, value.data, other.data),
        pick(value.doubt, other.doubt),
        pick(value.short, other.short),
        max(value.bound, other.bound),
        max(value.terms, other.terms),
        value.is_faithful and other.is_faithful,
        None
        if value.loss is other.loss is None
        else mask.code.where(mask, *(1 if n.loss is None else n.loss for n in (value, other))),
    )


def _snapped(x: Term) -> Term:
    scale = 10.0**SHORT_DECIMALS
    return x.code.call("rint", x * scale) / scale


def inexact(
    data: Term, *operands: Number, doubt: Term | bool = False, bound: float = math.inf
) -> Number:
    code = data.code
    doubt = code.any([operand.doubt for operand in operands]) | doubt
    if not bound <= _LARGEST_UNCHECKED:
        doubt, bound = doubt | (abs(data) > HUGE), HUGE
    return Number(data, doubt, code.false, bound, loss=worst_loss([o.loss for o in operands]))


def has_cancelled(total: Term, size: Term) -> Term:
    return abs(total) < CANCELLED * size


def total(terms: Sequence[Number], signs: Sequence[str]) -> Number:
    """Rounding a sum of short decimals makes it exact, however much has cancelled."""
    data, code = terms[0].data, terms[0].data.code
    for sign, term in zip(signs, terms[1:], strict=True):
        data = data + term.data if sign == "+" else data - term.data
    # Terms cancel only against each other, so one of them need not be measured.
    first, *measured = sorted(
        terms, key=lambda term: (term.loss is not None, -term.data.level.depth)
    )
    measured += [] if first.loss is None else [first]
    size = reduce(operator.add, (term.blurred_size for term in measured))
    count = sum(term.terms for term in terms)
    short = code.all([term.short for term in terms]) & (count <= _MOST_SHORT_TERMS)
    result = inexact(
        code.where(short, _snapped(data), data),
        *terms,
        doubt=has_cancelled(data, size) & ~short,
        bound=sum(term.bound for term in terms),
    )
    return replace(result, short=short, terms=count, loss=loss_of(data, size))


def product(factors: Sequence[Number], signs: Sequence[str]) -> Number:
    data = factors[0].data
    for sign, factor in zip(signs, factors[1:], strict=True):
        data = data * factor.data if sign == "*" else data / factor.data
    bound = math.inf if "/" in signs else math.prod(factor.bound for factor in factors)
    return inexact(data, *factors, bound=bound)


def power(base: Number, exponent: Number, fixed: Fraction | None) -> Number:
    """`fixed` is the exponent, if that is written as a number."""
    code = base.data.code
    if fixed and fixed.denominator == 1 and abs(fixed) <= _MOST_MULTIPLICATIONS:
        times = abs(int(fixed))
        result = product([base] * times, "*" * (times - 1))
        return result if fixed > 0 else inexact(1 / result.data, result)
    # C gives 1 for a NaN to the power 0, and for 1 to the power NaN.
    data = code.where(code.isnan(base.data + exponent.data), np.nan, base.data**exponent.data)
    is_delicate = (base.data < 0) | ((base.data == 0) & (exponent.data <= 0))
    return inexact(data, base, exponent, doubt=is_delicate)


def called(function: Function, arguments: Sequence[Number]) -> Number:
    code, plain = arguments[0].data.code, [argument.data for argument in arguments]
    data = function.on_arrays(code, *plain)
    if function.name in ("min", "max", "abs"):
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
    return counted(result) if function.name in ("floor", "ceil") else result


def counted(whole: Number) -> Number:
    return replace(whole, short=abs(whole.data) < SHORT_LIMIT, terms=1, loss=None)


def compared(left: Number, sign: str, right: Number) -> Truth:
    holds, fails = (
        left.data.compared("==" if s == "=" else s, right.data) for s in (sign, _OPPOSITES[sign])
    )
    doubt = left.doubt | right.doubt
    # A sum that cancels is exact or in doubt already, so a comparison with zero needs no more.
    if left.bound and right.bound and not (left.is_faithful and right.is_faithful):
        is_near = abs(left.data - right.data) < NEAR * abs(right.data)
        doubt |= is_near & ~(left.short & right.short)
    return Truth(holds, fails, doubt)
