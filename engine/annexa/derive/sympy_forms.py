"""What the language has and sympy lacks: indexed truths, cases within a sum, extremes and points."""

from __future__ import annotations

import itertools
from fractions import Fraction
from typing import Any, ClassVar

import sympy
from sympy.concrete.expr_with_limits import ExprWithLimits
from sympy.logic.boolalg import BooleanFunction

from annexa.derive.points import along_line, neighbours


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


class Choose(sympy.Function):  # type: ignore[misc]
    """A Piecewise that stays in its sum or its condition. Values and their conditions alternate.

    Where none holds it is `Choose()`, because a comparison with `nan` raises in a branch not taken.
    """

    is_commutative, is_number = True, False

    @classmethod
    def eval(cls, *parts: Any) -> Any:
        pairs = [
            pair for pair in zip(parts[::2], parts[1::2], strict=True) if pair[1] != sympy.false
        ]
        if pairs and pairs[0][1] == sympy.true:
            return pairs[0][0]
        return cls(*itertools.chain(*pairs)) if 2 * len(pairs) < len(parts) else None

    def _eval_derivative(self, symbol: Any) -> Any:
        return Choose(*(part if at % 2 else part.diff(symbol) for at, part in enumerate(self.args)))


class _Over(ExprWithLimits):  # type: ignore[misc]
    """It binds its indices as a Sum does, and `doit` writes it out once their ends are known."""

    is_number = False  # or Max would try to compare it, and refuse

    def doit(self, **hints: Any) -> Any:
        if not all(last.is_Integer for _, _, last in self.limits):
            return self
        members = itertools.product(*(range(first, last + 1) for _, first, last in self.limits))
        terms = (self.function.subs(zip(self.variables, at, strict=True)) for at in members)
        return self.joined([term.doit(**hints) for term in terms])


class _Extreme(_Over):
    pick: ClassVar[Any]
    left_out: ClassVar[Any]  # stands for a member that does not count

    def joined(self, terms: list[Any]) -> Any:
        counted = [term for term in terms if term != self.left_out]
        # With no member it is undefined. Left as it is, it harms no branch that is not taken.
        return self.pick(*counted) if counted else self


class min_over(_Extreme):
    pick, left_out = sympy.Min, sympy.oo


class max_over(_Extreme):
    pick, left_out = sympy.Max, -sympy.oo


EXTREMES = {"min": min_over, "max": max_over}


class Point(sympy.Function):  # type: ignore[misc]
    """`x`, `y`, and whether the point counts."""

    is_commutative, is_number = True, False


class Points(sympy.Function):  # type: ignore[misc]
    """A list of `Point`."""

    is_commutative, is_number = True, False


class points_over(_Over):
    def joined(self, terms: list[Any]) -> Any:
        return Points(*terms)


class interpolate(sympy.Function):  # type: ignore[misc]
    """Of points, at a place. It becomes a straight line once all places are numbers."""

    is_commutative, is_number = True, False

    @classmethod
    def eval(cls, points: Any, at: Any) -> Any:
        counted = [point.args for point in points.args if point.args[2:] != (sympy.false,)]
        if not isinstance(points, Points) or any(test != sympy.true for *_, test in counted):
            return None
        if not all(x.is_comparable for x in [at, *(x for x, *_ in counted)]):
            return None
        wanted, *places = (
            Fraction(x.p, x.q) if x.is_Rational else float(x)
            for x in [at, *(p[0] for p in counted)]
        )
        if not places or not cls.reaches(wanted, min(places), max(places)):
            return Choose()
        ends = [
            counted[number] for number in neighbours(places, wanted, cls is interpolate_clamped)
        ]
        values = [
            Choose(y, sympy.And(*(sympy.Eq(y, p[1]) for p in counted if p[0] == x)))
            for x, y, _ in ends
        ]
        return along_line(at, ends[0][0], ends[1][0], *values) if ends[1:] else values[0]

    @staticmethod
    def reaches(at: Any, first: Any, last: Any) -> bool:
        return bool(first <= at <= last)


class interpolate_clamped(interpolate):
    @staticmethod
    def reaches(at: Any, first: Any, last: Any) -> bool:
        return True


class interpolate_extended(interpolate):
    @staticmethod
    def reaches(at: Any, first: Any, last: Any) -> bool:
        return bool(first < last or at == first)


LINES = {"": interpolate, "clamped": interpolate_clamped, "extended": interpolate_extended}
