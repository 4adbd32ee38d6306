"""Decides whether two expressions are the same by algebra: as ratios of polynomials.

Whatever is no ratio, such as a logarithm, is an atom, shared by all that have equal arguments.
Work is bounded by the number of terms, so no comparison hangs.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache
from typing import Any

from sympy import QQ
from sympy.polys.rings import ring

from annexa.core import nodes as core
from annexa.core.nodes import Node
from annexa.graph.program import Program

_MOST_ATOMS = 80
_MOST_PRODUCTS = 40_000
_HIGHEST_POWER = 12


class TooLargeError(Exception):
    pass


@cache
def _ring() -> Any:
    return ring(f"x:{_MOST_ATOMS}", QQ)[0]


def _times(a: Any, b: Any) -> Any:
    if len(a) * len(b) > _MOST_PRODUCTS:
        raise TooLargeError
    return a * b


@dataclass(frozen=True, slots=True)
class Ratio:
    above: Any
    below: Any

    def __add__(self, other: Ratio) -> Ratio:
        if self.below == other.below:
            return Ratio(self.above + other.above, self.below)
        return Ratio(
            _times(self.above, other.below) + _times(other.above, self.below),
            _times(self.below, other.below),
        )

    def __mul__(self, other: Ratio) -> Ratio:
        return Ratio(_times(self.above, other.above), _times(self.below, other.below))

    def __pow__(self, exponent: int) -> Ratio:
        if exponent < 0 and not self.above:
            raise TooLargeError
        result = constant(1)
        for _ in range(abs(exponent)):
            result *= self if exponent > 0 else Ratio(self.below, self.above)
        return result

    def ratio_to(self, other: Ratio) -> Fraction | None:
        """The constant by which this is `other` multiplied, if there is one."""
        left, right = _times(self.above, other.below), _times(other.above, self.below)
        if not left or not right:
            return Fraction(1) if left == right else None
        factor = left.LC / right.LC
        return (
            Fraction(int(factor.numerator), int(factor.denominator))
            if left == right * factor
            else None
        )


def constant(value: Fraction | int) -> Ratio:
    return Ratio(_ring()(QQ(*Fraction(value).as_integer_ratio())), _ring().one)


class NormalForms:
    """`is_positive` says whether an expression is positive wherever it has a value."""

    def __init__(self, program: Program, is_positive: Callable[[Node], bool] | None) -> None:
        self._program, self._is_positive = program, is_positive
        # Splitting ln(a * b) proves much, but hides that it is the ln of a * b multiplied out.
        self._unsplit = NormalForms(program, None) if is_positive else None
        self._atoms: dict[Hashable, int] = {}
        self._indices: list[frozenset[str]] = []
        self._classes: list[Ratio] = []
        self._forms: dict[Node, Ratio] = {}

    def same(self, first: Node, second: Node, up_to_a_factor: bool = False) -> bool:
        """True only if it is so wherever both have a value."""
        try:
            factor = self.of(first).ratio_to(self.of(second))
        except TooLargeError:
            factor = None
        if factor == 1 or (up_to_a_factor and factor is not None):
            return True
        return self._unsplit is not None and self._unsplit.same(first, second, up_to_a_factor)

    def of(self, node: Node) -> Ratio:
        if node not in self._forms:
            self._forms[node] = self._form(node)
        return self._forms[node]

    def _class_of(self, form: Ratio) -> int:
        found = next(
            (at for at, known in enumerate(self._classes) if form.ratio_to(known) == 1), None
        )
        self._classes += [form] * (found is None)
        return len(self._classes) - 1 if found is None else found

    def _indices_in(self, *polynomials: Any) -> frozenset[str]:
        used = {
            at
            for polynomial in polynomials
            for term in polynomial
            for at, power in enumerate(term)
            if power
        }
        return frozenset().union(*(self._indices[at] for at in used))

    def _atom(self, key: Hashable, indices: frozenset[str]) -> Ratio:
        if key not in self._atoms:
            if len(self._atoms) == _MOST_ATOMS:
                raise TooLargeError
            self._atoms[key] = len(self._atoms)
            self._indices.append(indices)
        return Ratio(_ring().gens[self._atoms[key]], _ring().one)

    def _function(self, name: Hashable, *arguments: Ratio) -> Ratio:
        classes = [self._class_of(argument) for argument in arguments]
        key = name, frozenset(classes) if name in ("min", "max") else tuple(classes)
        return self._atom(
            key, self._indices_in(*(p for a in arguments for p in (a.above, a.below)))
        )

    def _varies_with(self, node: Node) -> frozenset[str]:
        return frozenset(core.free_indices(node, self._program.indices_of))

    def _form(self, node: Node) -> Ratio:
        match node:
            case core.Constant(value=Fraction() as value):
                return constant(value)
            case core.Read() if node.indices:
                key = node.name, node.indices, *(self._class_of(self.of(p)) for p in node.positions)
                return self._atom(key, self._varies_with(node))
            case core.Apply(function=core.NEGATE):
                return self.of(node.arguments[0]) * constant(-1)
            case core.Sum() | core.Product():
                result = self.of(node.operands[0])
                for sign, form in zip(node.operators, map(self.of, node.operands[1:]), strict=True):
                    result = (
                        result * form ** (1 if sign == "*" else -1)
                        if sign in "*/"
                        else result + form * constant(1 if sign == "+" else -1)
                    )
                return result
            case core.Apply(function=core.POWER):
                return self._power(*map(self.of, node.arguments))
            case core.Apply():
                return self._call(node)
            case core.Aggregate() if node.function not in ("all", "any"):
                return self._aggregate(node)
        return self._atom(node, self._varies_with(node))

    def _power(self, base: Ratio, exponent: Ratio) -> Ratio:
        fixed = Fraction(0) if not exponent.above else exponent.ratio_to(constant(1))
        if fixed is None or abs(fixed) > _HIGHEST_POWER:
            return self._function("^", base, exponent)
        whole, rest = divmod(abs(fixed), 1)
        result = base ** int(whole) * (self._function(("^", rest), base) if rest else constant(1))
        return result ** (-1 if fixed < 0 else 1)

    def _call(self, node: core.Apply) -> Ratio:
        name, inner = node.function, node.arguments[0]
        forms = [self.of(argument) for argument in node.arguments]
        if name == "sqrt":
            return self._power(forms[0], constant(Fraction(1, 2)))
        if name == "exp" and forms[0].above and forms[0].above.LC / forms[0].below.LC < 0:
            return self._function(name, forms[0] * constant(-1)) ** -1
        if (
            name == "ln"
            and self._is_positive
            and isinstance(inner, core.Product)
            and all(map(self._is_positive, inner.operands))
        ):
            logarithms = tuple(replace(node, arguments=(factor,)) for factor in inner.operands)
            signs = tuple("+" if sign == "*" else "-" for sign in inner.operators)
            return self.of(core.Sum(node.written, logarithms, signs))
        return self._function(name, *forms)

    def _aggregate(self, node: core.Aggregate) -> Ratio:
        """A sum is taken term by term, with all that is the same for each member in front."""
        over, body = frozenset(node.indices), self.of(node.body)
        outer = self._varies_with(node.where) if node.where else frozenset()

        def atom(term: Ratio) -> Ratio:
            key = node.function, over, node.where, self._class_of(term)
            return self._atom(key, (outer | self._indices_in(term.above, term.below)) - over)

        def split(monomial: tuple[int, ...]) -> tuple[Any, Any]:
            varying = [
                at < len(self._indices) and bool(self._indices[at] & over)
                for at in range(len(monomial))
            ]
            powers = [
                tuple(
                    power * (is_varying == side)
                    for power, is_varying in zip(monomial, varying, strict=True)
                )
                for side in (False, True)
            ]
            return _ring()({powers[0]: QQ.one}), _ring()({powers[1]: QQ.one})

        if node.function in ("min", "max", "product"):
            return atom(body)
        fixed_below, below = _ring()(body.below.LC), body.below.monic()
        if not self._indices_in(below) & over:
            fixed_below, below = body.below, _ring().one
        elif len(below) == 1:
            fixed, below = split(below.LM)
            fixed_below *= fixed
        total = constant(0)
        for monomial, coefficient in sorted(body.above.items()):
            fixed, varying = split(monomial)
            total += Ratio(fixed * coefficient, fixed_below) * atom(Ratio(varying, below))
        return total
