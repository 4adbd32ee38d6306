"""What generated code knows of a value, and what it asks of an arithmetic."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple, Protocol

from annexa.arithmetic.exact import OPPOSITES
from annexa.arithmetic.functions import Function
from annexa.codegen.terms import Code, Term

# A number above this is doubted wherever one could be near overflow, lest a later step hide that.
HUGE = 1e30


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
        data = code.where(self.holds, 1, code.where(self.fails, 0, math.nan))
        return Number(data, self.doubt, code.true, is_faithful=True)


class Tally(NamedTuple):
    """Of the members so far: their sum, product or extreme.

    `dropped` is what rounding took from a sum, or how often a product came near underflow. `size` adds
    up the sizes of a sum's terms, or else the losses.
    """

    doubt: Term
    total: Term
    dropped: Term
    size: Term
    members: Term


class Arithmetic(Protocol):
    """The rows of a register doubt what floats may get wrong. A run mends it on the spot."""

    def constant(self, code: Code, value: Fraction | float) -> Number: ...

    def listed(self, data: Term, values: Sequence[Fraction | float]) -> Number:
        """`data` is one of these constants, or NaN."""

    def whole(self, value: Number) -> Term:
        """For the number of a member."""

    def total(self, terms: Sequence[Number], signs: Sequence[str]) -> Number: ...

    def product(self, factors: Sequence[Number], signs: Sequence[str]) -> Number: ...

    def power(self, base: Number, exponent: Number, times: int) -> Number:
        """`times` is the exponent if that is small and whole, or else 0."""

    def called(self, function: Function, arguments: Sequence[Number]) -> Number: ...

    def compared(self, left: Number, sign: str, right: Number) -> Truth: ...

    def agreed(self, value: Number, earlier: Number, overlap: Term) -> Number:
        """The value of a case. Where they `overlap`, an earlier one applies too."""

    def aggregated(self, function: str, tally: Tally, is_faithful: bool) -> Number:
        """`is_faithful` is said of an extreme of faithful numbers, and of a count."""


def chained(operands: Sequence[Number], signs: Sequence[str]) -> Term:
    data = operands[0].data
    for sign, operand in zip(signs, operands[1:], strict=True):
        data = data.code.emit(sign, data, operand.data)
    return data


def ordered(left: Term, sign: str, right: Term, doubt: Term) -> Truth:
    return Truth(left.compared(sign, right), left.compared(OPPOSITES[sign], right), doubt)


def chosen(mask: Term, value: Number, other: Number) -> Number:
    def pick(own: Term, others: Term) -> Term:
        return own if own is others else (mask & own) | (~mask & others)

    losses = [1 if number.loss is None else number.loss for number in (value, other)]
    return Number(
        mask.code.where(mask, value.data, other.data),
        pick(value.doubt, other.doubt),
        pick(value.short, other.short),
        max(value.bound, other.bound),
        max(value.terms, other.terms),
        value.is_faithful and other.is_faithful,
        None if value.loss is other.loss is None else mask.code.where(mask, *losses),
    )
