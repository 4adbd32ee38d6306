"""Recognises a conversion factor, or a part of one, among the bare numbers of a formula."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import lru_cache
from itertools import combinations, islice, product

from annexa.arithmetic.exact import Real, magnitude
from annexa.syntax import tree
from annexa.syntax.tree import Node
from annexa.units.kinds import DEGREE, RADIAN, SHARE, TURN, kind_of, power_of
from annexa.units.spelling import read_unit, unit_of_symbol
from annexa.units.unit import OwnSymbol, Unit

# Sizes are compared as logarithms to base 10, which no exponent can overflow.
_EXACTLY = 1e-9
_CLOSELY = math.log10(1.002)  # 3.14 for pi
ROUGHLY = math.log10(1.01)  # 0.28 for 1 / 3.6
_LARGEST_SIZE = 250
_MULTIPLES_OF_PI = [math.log10(math.pi * times) for times in (1 / 2, 1, 2, 4)]
FULL_TURN = math.log10(2 * math.pi)
_RADIANS_IN_A_DEGREE = math.log10(math.pi / 180)
_LADDERS_OF_TIME = [(365, 24, 60, 60), (7, 24, 60, 60), (24, 60, 60), (60, 60), (60,), ()]
# A smaller factor looks like any coefficient, once it is merged with one or is only a part.
_STANDS_OUT = math.log10(20)
_DIFFERS_FROM_ONE = math.log10(1.5)
# What is merged with a factor: an efficiency or a margin, or the 2 or 4 of a radius or an area.
_EFFICIENCIES = math.log10(0.499), math.log10(1.501)
_GEOMETRY = [math.log10(times) for times in (1 / 4, 1 / 2, 2, 4, math.pi)]
_FEWEST_HOURS = math.log10(4.01)
_LEAST_SHARE = 0.0015
_MOST_PARTS = 500
_MOST_PAIRED = 12


def logarithm(value: Real) -> float:
    top, bottom = magnitude(value).as_integer_ratio()
    return math.log10(top) - math.log10(bottom)


@dataclass(frozen=True, slots=True)
class Coefficient:
    """A bare number in a term, and the power to which it stands there."""

    node: Node = field(compare=False)
    value: Real
    power: Fraction = Fraction(1)

    @property
    def logarithm(self) -> float:
        return logarithm(self.value) * float(self.power)

    @property
    def is_written(self) -> bool:
        """False for the 100 that `(p in %)` stands for."""
        return not isinstance(self.node, tree.InUnit)

    @property
    def is_pi(self) -> bool:
        """Or a small multiple of it, such as 6.28."""
        return any(abs(logarithm(self.value) - pi) < _CLOSELY for pi in _MULTIPLES_OF_PI)

    @property
    def is_radians_in_a_degree(self) -> bool:
        """Times 0.017 or 0.01745, or divided by 57.3, perhaps for half the angle or twice."""
        off = self.logarithm - _RADIANS_IN_A_DEGREE
        if self.power < 0:
            return abs(off) < _CLOSELY or abs(off + math.log10(2)) < _CLOSELY
        return abs(off) < 3 * ROUGHLY or abs(abs(off) - math.log10(2)) < ROUGHLY


def symbolic(unit: Unit) -> Unit:
    """The unit without its size, which `size_of` gives back. It can be raised to any power.

    A scaled number such as g/kg becomes one symbol, as % is.
    """
    is_ratio = not unit.dimensions and len(unit.symbols) > 1 and unit.scale != 1
    if is_ratio and not power_of(unit, DEGREE, RADIAN, SHARE, TURN):
        return Unit(symbols=((OwnSymbol.of(f"({unit})", (), unit.scale), Fraction(1)),))
    return Unit(unit.dimensions, Fraction(1), unit.symbols)


def size_of(unit: Unit) -> Fraction:
    """In SI units, from its symbols. Under a root it is rounded to 12 digits."""
    return _size(tuple((unit_of_symbol(symbol).scale, power) for symbol, power in unit.symbols))


@lru_cache(maxsize=4096)
def _size(scales: tuple[tuple[Fraction, Fraction], ...]) -> Fraction:
    exponents = [logarithm(scale) * float(power) for scale, power in scales]
    if sum(map(abs, exponents)) > _LARGEST_SIZE:
        raise OverflowError
    if all(power.denominator == 1 or scale == 1 for scale, power in scales):
        return math.prod((s ** int(power) for s, power in scales if s != 1), start=Fraction(1))
    return Fraction(f"{10 ** sum(exponents):.11e}")


def is_scaled_number(unit: Unit) -> bool:
    """Such as %, g/kg or deg: a pure number that people write on another scale."""
    if unit.dimensions or len(unit.symbols) != 1:
        return False
    return unit.symbols[0][1] == 1 and size_of(unit) < 1 and not power_of(unit, RADIAN)


@dataclass(frozen=True, slots=True)
class Match:
    numbers: tuple[Coefficient, ...]
    is_whole: bool


def conversion_among(
    numbers: Sequence[Coefficient], ratio: Unit, merged: bool = False
) -> Match | None:
    """The numbers that do by hand, or in part, what converting away `ratio` does.

    With `merged`, also one that seems to hold the factor and a coefficient.
    """
    factor, numbers = logarithm(size_of(ratio)), [n for n in numbers if n.value != 1]
    if abs(factor) < _EXACTLY or not numbers:
        return None
    for group, size, tolerance in _groups(numbers):
        if abs(size - factor) < tolerance and abs(size) > tolerance:
            return Match(group, True)
    for group, size, tolerance in _groups(numbers):
        if any(abs(size - part) < tolerance for part in _parts(ratio)):
            return Match(group, False)
    largest = max(numbers, key=lambda number: abs(number.logarithm))
    # In `132 / 168`, one number takes the size of the other away.
    if abs(sum(number.logarithm for number in numbers)) < abs(largest.logarithm) / 2:
        return None
    # 3.6 the wrong way round is no accident, but 1000 may be.
    is_inverse = abs(largest.logarithm + factor) < _CLOSELY and not _is_power_of_ten(factor)
    return (
        Match((largest,), False) if is_inverse or (merged and _is_merged(largest, ratio)) else None
    )


def _groups(
    numbers: Sequence[Coefficient],
) -> Iterator[tuple[tuple[Coefficient, ...], float, float]]:
    """Numbers that may convert together, their size, and how near the factor it has to be."""
    yield from (((number,), number.logarithm, ROUGHLY) for number in numbers)
    for pair in combinations(numbers[:_MOST_PAIRED], 2):
        yield pair, sum(number.logarithm for number in pair), _EXACTLY
    whole = sum(number.logarithm for number in numbers)
    yield tuple(numbers), whole, _CLOSELY
    if pi := next((number for number in numbers if number.is_pi), None):
        # `pi * n / 30` is 2 pi n / 60.
        yield tuple(numbers), whole - FULL_TURN * float(pi.power), _EXACTLY


def _is_merged(number: Coefficient, ratio: Unit) -> bool:
    """As in `d / 2000` from mm to m, `0.0009 * P` from W to kW, or `8 * n` from days to hours."""
    power = max(abs(float(number.power)), 1)
    own, factor = number.logarithm / power, logarithm(size_of(ratio)) / power
    if abs(factor) < _DIFFERS_FROM_ONE or own * factor <= 0 or power_of(ratio, SHARE):
        return False
    # A short number such as 0.02 is more often a share, unless the factor is tiny.
    is_a_share = number.power > 0 and _LEAST_SHARE < number.value < 1 and _is_short(number.value)
    counts_hours = _steps_of(ratio).get(Fraction(24), 0) * factor > 0
    if counts_hours and _FEWEST_HOURS < abs(own) < abs(factor) and not is_a_share:
        return True
    if abs(factor) < _STANDS_OUT or is_a_share:
        return False
    off = own - factor
    return _EFFICIENCIES[0] < off < _EFFICIENCIES[1] or any(
        abs(off - k) < _CLOSELY for k in _GEOMETRY
    )


def _is_short(value: Real) -> bool:
    return float(f"{float(value):.2g}") == float(value)


def _is_power_of_ten(size: float) -> bool:
    return abs(size - round(size)) < _EXACTLY


def _steps_of(ratio: Unit) -> dict[Fraction, Fraction]:
    steps: dict[Fraction, Fraction] = {}
    for symbol, power in ratio.symbols:
        for step, times in _steps(symbol).items():
            steps[step] = steps.get(step, Fraction(0)) + times * power
    return steps


@lru_cache(maxsize=1024)
def _parts(ratio: Unit) -> list[float]:
    """The sizes of all that some steps of a conversion make: 24 and 1 / 1000 from W·d to kWh."""
    choices = [
        [logarithm(step) * float(times) for times in _up_to(total)]
        for step, total in _steps_of(ratio).items()
    ]
    sizes = map(sum, islice(product(*choices), _MOST_PARTS))
    return [
        s for s in sizes if abs(s) > (_STANDS_OUT if _is_power_of_ten(s) else _DIFFERS_FROM_ONE)
    ]


def _up_to(total: Fraction) -> set[Fraction]:
    sign = 1 if total > 0 else -1
    return {total, *(Fraction(sign * times) for times in range(min(int(abs(total)), 4) + 1))}


def _steps(symbol: str) -> Counter[Fraction]:
    """How often each step comes on the way to SI: an hour is 60 twice, and a millimetre 1000 minus once."""
    scale = read_unit(symbol).scale
    if kind_of(symbol) == DEGREE:
        return Counter({1 / scale: -1})
    ladders = ((ladder, sign) for ladder in _LADDERS_OF_TIME for sign in (1, -1))
    steps = Counter[Fraction]()
    for ladder, sign in ladders:
        rest = scale / Fraction(math.prod(ladder)) ** sign
        if _is_power_of_ten(logarithm(rest)):
            steps.update({Fraction(step): sign * ladder.count(step) for step in ladder})
            scale = rest
            break
    steps[Fraction(1000)] = thousands = int(round(logarithm(scale), 6) / 3)
    rest = scale / Fraction(1000) ** thousands
    steps[max(rest, 1 / rest)] += (rest > 1) - (rest < 1)
    return steps
