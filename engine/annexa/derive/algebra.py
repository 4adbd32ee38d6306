"""Takes an expression through sympy and back.

Sympy sees sums, products, powers and smooth functions. All else, such as a sum over an index or a
`min`, goes in as one symbol and comes back as it was, so the result is a formula of the language.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

import sympy

from annexa.arithmetic.functions import FUNCTIONS, NUMBER
from annexa.base.numerals import exact_text
from annexa.core import nodes as core
from annexa.core.building import applied, number, product
from annexa.core.nodes import Node
from annexa.derive.points import points_in
from annexa.derive.rounding import ROUNDINGS
from annexa.derive.to_sympy import operation

EXTREMES = ("abs", "min", "max")
LONGEST_NUMBER = 60
_LONGEST_DECIMAL = 12
_OUR_NAMES = {f.sympy: f.name for f in FUNCTIONS.values() if isinstance(f.sympy, str)}


def _is_smooth(node: Node) -> bool:
    if isinstance(node, core.Apply):
        is_known = node.function in (*FUNCTIONS, core.NEGATE, core.POWER)
        return is_known and node.function not in (*EXTREMES, *ROUNDINGS)
    if isinstance(node, core.Constant):
        return not isinstance(node.value, bool | str)
    return isinstance(node, core.Operation)


class Algebra:
    """`atoms` has the node behind each symbol."""

    def __init__(self, place: Node, inside: Callable[[Node], Node] = lambda node: node) -> None:
        self._place, self._inside = place, inside
        self._symbols: dict[Node, Any] = {}
        self.atoms: dict[Any, Node] = {}

    def to_sympy(self, node: Node) -> Any:
        if _is_smooth(node):
            return operation(node, [self.to_sympy(child) for child in core.children(node)])
        node = self._inside(node)
        if node not in self._symbols:
            name = node.name if isinstance(node, core.Read) and not node.indices else ""
            self._symbols[node] = sympy.Symbol(name or f"~{len(self._symbols)}")
            self.atoms[self._symbols[node]] = node
        return self._symbols[node]

    def to_core(self, value: Any) -> Node:
        if value in self.atoms:
            return self.atoms[value]
        if value is sympy.pi:
            return core.Constant(self._place.written, math.pi)
        if value is sympy.E:
            return applied("exp", number(1, self._place))
        if value.is_Add:
            return self._sum(value.as_ordered_terms())
        if value.is_Rational or value.is_Mul or _is_divisor(value):
            return self._product(value)
        if value.is_Pow and value.exp == sympy.S.Half:
            return applied("sqrt", self.to_core(value.base))
        arguments = list(map(self.to_core, value.args))
        if isinstance(value, sympy.cot):  # what sympy makes of tan(pi / 2 - x)
            return product([applied("cos", *arguments)], [applied("sin", *arguments)])
        name = core.POWER if value.is_Pow else _OUR_NAMES.get(type(value).__name__)
        if name is None:
            raise ValueError(f"the language cannot write {value}")
        return applied(name, *arguments)

    def _sum(self, terms: Sequence[Any]) -> Node:
        def is_negative(term: Any) -> bool:
            return bool(term.as_coeff_Mul()[0] < 0)

        first, *rest = sorted(terms, key=is_negative)
        operands = [self.to_core(-term if is_negative(term) else term) for term in rest]
        signs = tuple("-" if is_negative(term) else "+" for term in rest)
        return core.Sum(self._place.written, (self.to_core(first), *operands), signs)

    def _product(self, value: Any) -> Node:
        coefficient, rest = value.as_coeff_Mul()
        parts = _coefficient(abs(Fraction(coefficient.p, coefficient.q)))
        if any(len(exact_text(part)) > LONGEST_NUMBER for part in parts):
            raise ValueError("a number that no reader could use")
        above, below = ([number(part, self._place)] if part != 1 else [] for part in parts)
        for factor in () if rest == 1 else rest.as_ordered_factors():
            if _is_divisor(factor):
                below.append(self.to_core(sympy.Pow(factor.base, -factor.exp)))
            else:
                above.append(self.to_core(factor))
        above = above or [number(1, self._place)]
        if coefficient < 0:
            above[0] = applied(core.NEGATE, above[0])
        return product(above, [product(below)] if below else [])


def _is_divisor(value: Any) -> bool:
    return bool(value.is_Pow and value.exp.is_Rational and value.exp < 0)


def _coefficient(size: Fraction) -> tuple[Fraction, Fraction]:
    """A short decimal over 1 where there is one, as the annexes write them; otherwise a fraction."""
    digits = exact_text(size).replace(".", "").strip("0")
    is_decimal = "/" not in digits and len(digits) <= _LONGEST_DECIMAL
    if is_decimal and (size.numerator != 1 or size.denominator > 9):
        return size, Fraction(1)
    return Fraction(size.numerator), Fraction(size.denominator)


def simplified(node: Node) -> Node:
    """Sympy's own form of an expression. The conditions in it stay as they are."""
    algebra = Algebra(node, _simplified_inside)
    try:
        return algebra.to_core(algebra.to_sympy(node))
    except (ValueError, TypeError, AttributeError):
        return node


def _simplified_inside(node: Node) -> Node:
    if points := points_in(node):
        return replace(points, x=simplified(points.x), at=simplified(points.at)).of(
            simplified(points.y)
        )
    if isinstance(node, core.Lookup) and node.called == NUMBER:
        return node
    if cases := core.as_cases(node):
        return replace(cases, values=tuple(map(simplified, cases.values)))
    is_test = isinstance(node, core.Compare | core.Logic)
    return node if is_test else core.map_children(node, simplified)
