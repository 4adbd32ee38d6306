"""What the language has and sympy lacks: indexed truths, filtered terms, extremes over a range."""

from __future__ import annotations

import itertools
from typing import Any, ClassVar

import sympy
from sympy.concrete.expr_with_limits import ExprWithLimits
from sympy.logic.boolalg import BooleanFunction


class Holds(BooleanFunction):  # type: ignore[misc]
    """An indexed truth. Sympy takes `x[i]` for a number, and so `Eq(x[i], True)` for false."""

    @classmethod
    def eval(cls, value: Any) -> Any:
        if value.is_number:
            return sympy.Ne(value, 0)
        return value if isinstance(value, sympy.logic.boolalg.Boolean) else None

    def to_nnf(self, simplify: bool = True) -> Any:
        return self

    def _eval_simplify(self, **_: Any) -> Any:
        return self


class Where(sympy.Function):  # type: ignore[misc]
    """A term that counts only where a condition holds, and is 0 or a third argument elsewhere.

    Sympy would lift a Piecewise out of its sum.
    """

    is_commutative = True

    @classmethod
    def eval(cls, term: Any, condition: Any, otherwise: Any = sympy.S.Zero) -> Any:
        return {sympy.true: term, sympy.false: otherwise}.get(condition)

    def _eval_derivative(self, symbol: Any) -> Any:
        return Where(self.args[0].diff(symbol), self.args[1])


class _Extreme(ExprWithLimits):  # type: ignore[misc]
    """It binds its indices as a Sum does, and `doit` writes it out once their ends are known."""

    is_number = False  # or Max would try to compare it, and refuse
    pick: ClassVar[Any]
    left_out: ClassVar[Any]  # stands for a member that does not count

    def doit(self, **hints: Any) -> Any:
        if not all(last.is_Integer for _, _, last in self.limits):
            return self
        members = itertools.product(*(range(first, last + 1) for _, first, last in self.limits))
        terms = (self.function.subs(zip(self.variables, at, strict=True)) for at in members)
        counted = [term.doit(**hints) for term in terms if term != self.left_out]
        # With no member it is undefined. Left as it is, it harms no branch that is not taken.
        return self.pick(*counted) if counted else self


class min_over(_Extreme):
    pick, left_out = sympy.Min, sympy.oo


class max_over(_Extreme):
    pick, left_out = sympy.Max, -sympy.oo


EXTREMES = {"min": min_over, "max": max_over}
