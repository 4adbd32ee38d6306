"""The built-in functions. Every stage takes what it needs of a function from this one table."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from enum import Enum, auto
from fractions import Fraction
from functools import reduce
from typing import Any

from annexa.arithmetic import exact as arithmetic
from annexa.arithmetic import floats
from annexa.arithmetic.exact import DomainError, Real
from annexa.base import limits
from annexa.base.language import tr
from annexa.base.numerals import said

_STEEP = 1e-5


class UnitRule(Enum):
    PURE = auto()  # takes and gives pure numbers
    SAME = auto()  # gives the unit of its arguments, temperatures included
    MAGNITUDE = auto()  # gives the unit of its argument, which is no temperature
    SQUARE_ROOT = auto()
    # These are as PURE with units, and differ in what a calculator makes of them.
    LOGARITHM = auto()
    ROUNDING = auto()
    FROM_ANGLE = auto()
    TO_ANGLE = auto()


@dataclass(frozen=True, slots=True)
class Function:
    """`domain` lists tests on the first argument.

    `sympy` is a function's name in that library, or takes the library and then the arguments:
    it is not imported until needed. `smt` is the function in SMT-LIB, with `{0}` and `{1}` for
    its arguments. Of one without that form, a proof knows whether it is `increasing`, and the
    tests in `image` on its value. `printed` has the signs that stand for its name, if any.

    `array` is as `sympy`, for NumPy, and by default the function's own name. `delicate` takes
    NumPy, the result and the arguments, and says where rounding in an argument could matter.
    `mended` is as `array`, and takes that rounding out where nothing can be computed again.
    """

    name: str
    exact: Callable[..., Real]
    sympy: str | Callable[..., Any]
    unit_rule: UnitRule = UnitRule.PURE
    domain: tuple[tuple[str, int], ...] = ()
    fewest: int = 1
    most: int | None = 1
    array: str | Callable[..., Any] = ""
    delicate: Callable[..., Any] | None = None
    mended: Callable[..., Any] | None = None
    printed: str = ""
    smt: str = ""
    increasing: bool = False
    image: tuple[tuple[str, int], ...] = ()

    @property
    def picks(self) -> bool:
        """Whether it gives one of its arguments, sign apart, and so rounds nothing."""
        return self.name in ("min", "max", "abs")

    @property
    def gives_whole(self) -> bool:
        return self.name in ("floor", "ceil")

    def apply(self, *arguments: Real) -> Real:
        first, *rest = arguments
        for operator, bound in self.domain:
            order = arithmetic.compare(first, Fraction(bound))
            if order not in arithmetic.ORDERS_THAT_HOLD[operator]:
                raise self._outside_domain(f"{operator} {bound}", first)
            first = Fraction(bound) if order == 0 else first
        try:
            return arithmetic.checked(self.exact(first, *rest))
        except (OverflowError, ValueError):
            raise self._overflow(first) from None

    def _outside_domain(self, bound: str, given: Real) -> DomainError:
        return DomainError(
            "domain",
            lambda: tr(
                "{function} needs a number {bound}, and gets {number}",
                function=self.name,
                bound=bound,
                number=said(given),
            ),
        )

    def _overflow(self, given: Real) -> DomainError:
        return DomainError(
            "overflow",
            lambda: tr(
                "{function}({number}) is out of the range of numbers",
                function=self.name,
                number=said(given),
            ),
        )

    def on_arrays(self, numpy: Any, *arguments: Any) -> Any:
        if callable(self.array):
            return self.array(numpy, *arguments)
        function = getattr(numpy, self.array or self.name)
        return reduce(function, arguments) if self.most is None else function(*arguments)

    def on_floats(self, numpy: Any, first: Any, *rest: Any) -> Any:
        """As `apply`. Outside the domain it gives NaN or an infinity."""
        for bound in (bound for _, bound in self.domain if bound):
            first = floats.levelled(numpy, first, bound)
        return (self.mended or self.on_arrays)(numpy, first, *rest)

    def doubts(self, numpy: Any, result: Any, *arguments: Any) -> Iterator[Any]:
        """Masks of the values to compute exactly: the delicate ones, and those at a domain's edge."""
        yield from (abs(arguments[0] - bound) < _STEEP for _, bound in self.domain if bound)
        if self.delicate:
            yield self.delicate(numpy, result, *arguments)


def _near_whole(numpy: Any, _: Any, x: Any) -> Any:
    return abs(x - numpy.rint(x)) < floats.NEAR * abs(x)


def _near_half(numpy: Any, _: Any, x: Any, decimals: Any = 0) -> Any:
    is_odd = (decimals != numpy.rint(decimals)) | (abs(decimals) > 15)
    return _near_whole(numpy, None, abs(x) * 10.0**decimals + 0.5) | is_odd


def _near_a_zero(numpy: Any, result: Any, x: Any) -> Any:
    """Of the function or of its reciprocal, away from x = 0."""
    return (abs(result) < _STEEP * numpy.minimum(abs(x), 1)) | (abs(result) > 1 / _STEEP)


def _mended_wave(name: str) -> Callable[[Any, Any], Any]:
    def wave(numpy: Any, angle: Any) -> Any:
        value = getattr(numpy, name)(angle)
        return numpy.where(floats.is_zero_of_wave(value, angle), 0, value)

    return wave


def _sympy_round(sympy: Any, value: Any, decimals: Any = 0) -> Any:
    is_huge = sympy.sympify(decimals).is_number and abs(decimals) > limits.NUMBER_DIGITS
    shift = sympy.Pow(10, decimals, evaluate=not is_huge)
    return sympy.sign(value) * sympy.floor(sympy.Abs(value) * shift + sympy.S.Half) / shift


def _exact_at(point: int, value: int, function: Callable[[Any], float]) -> Callable[[Real], Real]:
    """Keeps the one rational value of a transcendental function rational."""
    return lambda x: Fraction(value) if x == point else function(x)


def _zero_at_multiples_of_pi(function: Callable[[Any], float]) -> Callable[[Real], Real]:
    def snapped(angle: Real) -> Real:
        value = function(angle)
        return Fraction(0) if floats.is_zero_of_wave(value, float(angle)) else value

    return snapped


_sin, _cos = _zero_at_multiples_of_pi(math.sin), _zero_at_multiples_of_pi(math.cos)
_mended_sin, _mended_cos = _mended_wave("sin"), _mended_wave("cos")
_arcosh = _exact_at(1, 0, math.acosh)
_POSITIVE = ((">", 0),)
_UNIT_INTERVAL = ((">=", -1), ("<=", 1))

_SMT_FLOOR = "(to_real (to_int {0}))"


def _logarithm(name: str, exact: Callable[[Real], Real], sympy: Any, array: str) -> Function:
    def mended(numpy: Any, x: Any) -> Any:
        value = getattr(numpy, array)(x)
        return numpy.where(floats.is_noise(value, 1), 0, value)

    function = Function(name, exact, sympy, UnitRule.LOGARITHM, _POSITIVE, increasing=True)
    return replace(function, array=array, mended=mended, delicate=_near_a_zero)


def _extreme(name: str, exact: Callable[..., Real], sign: str, array: str) -> Function:
    smt = f"(ite ({sign} {{0}} {{1}}) {{0}} {{1}})"
    function = Function(name, exact, name.capitalize(), UnitRule.SAME, smt=smt, array=array)
    return replace(function, fewest=2, most=None)


def _to_whole(name: str, sympy: str, printed: str, smt: str) -> Function:
    def mended(numpy: Any, x: Any) -> Any:
        return getattr(numpy, name)(floats.whole(numpy, x))

    function = Function(name, getattr(arithmetic, name), sympy, UnitRule.ROUNDING, smt=smt)
    return replace(function, printed=printed, mended=mended, delicate=_near_whole)


def _of_angle(name: str, exact: Callable[[Real], Real], **more: Any) -> Function:
    return Function(name, exact, name, UnitRule.FROM_ANGLE, delicate=_near_a_zero, **more)


def _to_angle(name: str, exact: Callable[[Any], Real], **more: Any) -> Function:
    return Function(name, exact, name.replace("arc", "a"), UnitRule.TO_ANGLE, **more)


def _log10(x: Real) -> Real:
    return arithmetic.snapped(math.log10(x))


def _tan(x: Real) -> Real:
    return arithmetic.product([_sin(x), _cos(x)], "/")


FUNCTIONS = {
    function.name: function
    for function in (
        Function(
            "sqrt",
            lambda x: arithmetic.power(x, Fraction(1, 2)),
            "sqrt",
            UnitRule.SQUARE_ROOT,
            ((">=", 0),),
            printed="√",
        ),
        Function("exp", _exact_at(0, 1, math.exp), "exp", increasing=True, image=_POSITIVE),
        _logarithm("ln", _exact_at(1, 0, math.log), "log", "log"),
        _logarithm("log10", _log10, lambda sympy, x: sympy.log(x, 10), "log10"),
        Function(
            "abs", abs, "Abs", UnitRule.MAGNITUDE, printed="||", smt="(ite (< {0} 0.0) (- {0}) {0})"
        ),
        _extreme("min", min, "<", "minimum"),
        _extreme("max", max, ">", "maximum"),
        _to_whole("floor", "floor", "⌊⌋", _SMT_FLOOR),
        _to_whole("ceil", "ceiling", "⌈⌉", f"(- {_SMT_FLOOR.format('(- {0})')})"),
        Function(
            "round",
            arithmetic.round_half_away,
            _sympy_round,
            UnitRule.ROUNDING,
            most=2,
            smt="(ite (< {0} 0.0) (- (to_real (to_int (- 0.5 {0})))) (to_real (to_int (+ 0.5 {0}))))",
            array=floats.rounded,
            delicate=_near_half,
        ),
        _of_angle("sin", _sin, mended=_mended_sin, image=_UNIT_INTERVAL),
        _of_angle(
            "cos",
            _exact_at(0, 1, lambda x: float(_cos(x))),
            mended=_mended_cos,
            image=_UNIT_INTERVAL,
        ),
        _of_angle("tan", _tan, mended=lambda np, x: _mended_sin(np, x) / _mended_cos(np, x)),
        _to_angle("arcsin", _exact_at(0, 0, math.asin), domain=_UNIT_INTERVAL, increasing=True),
        _to_angle("arccos", math.acos, domain=_UNIT_INTERVAL, image=((">=", 0),)),
        _to_angle("arctan", _exact_at(0, 0, math.atan), increasing=True),
        Function("sinh", _exact_at(0, 0, math.sinh), "sinh", increasing=True),
        Function("cosh", math.cosh, "cosh", image=((">=", 1),)),
        Function("tanh", _exact_at(0, 0, math.tanh), "tanh", increasing=True, image=_UNIT_INTERVAL),
        Function("arcosh", _arcosh, "acosh", domain=((">=", 1),), increasing=True, array="arccosh"),
    )
}

NUMERIC_AGGREGATES = ("sum", "min", "max", "mean")  # these have the unit of their terms
LOGICAL_AGGREGATES = ("all", "any")
AGGREGATES = (*NUMERIC_AGGREGATES, *LOGICAL_AGGREGATES, "product", "count")
GIVEN, NUMBER, INTERPOLATE = "given", "number", "interpolate"
