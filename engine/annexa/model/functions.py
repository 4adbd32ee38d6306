"""The built-in functions. Every stage takes what it needs of a function from this one table."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, auto
from fractions import Fraction
from typing import Any

from annexa.base import limits
from annexa.base.numerals import shown
from annexa.model import arithmetic
from annexa.model.arithmetic import DomainError, Real


class UnitRule(Enum):
    PURE = auto()  # takes and gives pure numbers
    SAME = auto()  # gives the unit of its arguments, temperatures included
    MAGNITUDE = auto()  # gives the unit of its argument, which is no temperature
    SQUARE_ROOT = auto()


@dataclass(frozen=True, slots=True)
class Function:
    """`domain` lists tests on the first argument.

    `sympy` is a function's name in that library, or takes the library and then the arguments:
    it is not imported until needed. `smt` is the function in SMT-LIB, with `{0}` and `{1}` for
    its arguments. Of one without that form, a proof knows whether it is `increasing`, and the
    tests in `image` on its value. `printed` has the signs that stand for its name, if any.
    """

    name: str
    exact: Callable[..., Real]
    sympy: str | Callable[..., Any]
    unit_rule: UnitRule = UnitRule.PURE
    domain: tuple[tuple[str, int], ...] = ()
    fewest: int = 1
    most: int | None = 1
    printed: str = ""
    smt: str = ""
    increasing: bool = False
    image: tuple[tuple[str, int], ...] = ()

    def apply(self, *arguments: Real) -> Real:
        first, *rest = arguments
        for operator, bound in self.domain:
            order = arithmetic.compare(first, Fraction(bound))
            if order not in arithmetic.ORDERS_THAT_HOLD[operator]:
                message = f"{self.name} needs a number {operator} {bound}, and gets {shown(first)}"
                raise DomainError("domain", message)
            first = Fraction(bound) if order == 0 else first
        try:
            return arithmetic.checked(self.exact(first, *rest))
        except (OverflowError, ValueError):
            message = f"{self.name}({shown(first)}) is out of the range of numbers"
            raise DomainError("overflow", message) from None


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
        return (
            Fraction(0)
            if abs(value) <= arithmetic.CANCELLATION * min(abs(float(angle)), 100)
            else value
        )

    return snapped


_sin, _cos = _zero_at_multiples_of_pi(math.sin), _zero_at_multiples_of_pi(math.cos)
_POSITIVE = ((">", 0),)
_UNIT_INTERVAL = ((">=", -1), ("<=", 1))

_SMT_FLOOR = "(to_real (to_int {0}))"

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
        Function("ln", _exact_at(1, 0, math.log), "log", domain=_POSITIVE, increasing=True),
        Function(
            "log10",
            lambda x: arithmetic.snapped(math.log10(x)),
            lambda sympy, x: sympy.log(x, 10),
            domain=_POSITIVE,
            increasing=True,
        ),
        Function(
            "abs", abs, "Abs", UnitRule.MAGNITUDE, printed="||", smt="(ite (< {0} 0.0) (- {0}) {0})"
        ),
        Function(
            "min", min, "Min", UnitRule.SAME, fewest=2, most=None, smt="(ite (< {0} {1}) {0} {1})"
        ),
        Function(
            "max", max, "Max", UnitRule.SAME, fewest=2, most=None, smt="(ite (> {0} {1}) {0} {1})"
        ),
        Function("floor", arithmetic.floor, "floor", printed="⌊⌋", smt=_SMT_FLOOR),
        Function(
            "ceil",
            arithmetic.ceil,
            "ceiling",
            printed="⌈⌉",
            smt=f"(- {_SMT_FLOOR.format('(- {0})')})",
        ),
        Function(
            "round",
            arithmetic.round_half_away,
            _sympy_round,
            most=2,
            smt="(ite (< {0} 0.0) (- (to_real (to_int (- 0.5 {0})))) (to_real (to_int (+ 0.5 {0}))))",
        ),
        Function("sin", _sin, "sin", image=_UNIT_INTERVAL),
        Function("cos", _exact_at(0, 1, lambda x: float(_cos(x))), "cos", image=_UNIT_INTERVAL),
        Function("tan", lambda x: arithmetic.product([_sin(x), _cos(x)], "/"), "tan"),
        Function(
            "arcsin", _exact_at(0, 0, math.asin), "asin", domain=_UNIT_INTERVAL, increasing=True
        ),
        Function("arccos", math.acos, "acos", domain=_UNIT_INTERVAL, image=((">=", 0),)),
        Function("arctan", _exact_at(0, 0, math.atan), "atan", increasing=True),
        Function("sinh", _exact_at(0, 0, math.sinh), "sinh", increasing=True),
        Function("cosh", math.cosh, "cosh", image=((">=", 1),)),
        Function("tanh", _exact_at(0, 0, math.tanh), "tanh", increasing=True, image=_UNIT_INTERVAL),
        Function(
            "arcosh", _exact_at(1, 0, math.acosh), "acosh", domain=((">=", 1),), increasing=True
        ),
    )
}

NUMERIC_AGGREGATES = ("sum", "min", "max", "mean")
LOGICAL_AGGREGATES = ("all", "any")
AGGREGATES = NUMERIC_AGGREGATES + LOGICAL_AGGREGATES
