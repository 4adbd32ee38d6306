"""Takes an expression through sympy and back.

Sympy sees sums, products, powers and smooth functions. All else, such as a sum over an index or a
`min`, goes in as one symbol and comes back as it was, so the result is a formula of the language.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

import sympy

from annexa.arithmetic.functions import FUNCTIONS
from annexa.base.diagnostics import Span
from annexa.base.numerals import exact_text
from annexa.derive.lower import operation
from annexa.syntax import tree
from annexa.syntax.tree import Node, Word

ROUNDINGS = ("floor", "ceil", "round")
NOT_SMOOTH = ("abs", "min", "max", *ROUNDINGS)
_OPEN = (
    tree.Number,
    tree.Pi,
    tree.Group,
    tree.WithUnit,
    tree.InUnit,
    tree.Convert,
    tree.Negate,
    tree.Sum,
    tree.Product,
    tree.Power,
)
_OUR_NAMES = {f.sympy: f.name for f in FUNCTIONS.values() if isinstance(f.sympy, str)}
_LONGEST_DECIMAL = 12
_LONGEST_NUMBER = 60


class Algebra:
    """`atoms` has the node behind each symbol."""

    def __init__(self, span: Span, inside: Callable[[Node], Node] = lambda node: node) -> None:
        self._span, self._inside = span, inside
        self._symbols: dict[Node, Any] = {}
        self.atoms: dict[Any, Node] = {}

    def to_sympy(self, node: Node) -> Any:
        if isinstance(node, _OPEN) or (
            isinstance(node, tree.Call) and node.function.text not in NOT_SMOOTH
        ):
            return operation(node, [self.to_sympy(child) for child in tree.children(node)])
        node = self._inside(node)
        if node not in self._symbols:
            name = node.name if isinstance(node, tree.Name) else f"~{len(self._symbols)}"
            self._symbols[node] = sympy.Symbol(name)
            self.atoms[self._symbols[node]] = node
        return self._symbols[node]

    def to_tree(self, value: Any) -> Node:
        span = self._span
        if value in self.atoms:
            atom = self.atoms[value]
            return tree.Group(span, atom) if isinstance(atom, tree.Cases) else atom
        if value is sympy.pi:
            return tree.Pi(span)
        if value is sympy.E:
            return tree.Call(span, Word("exp", span), (self.to_tree(sympy.S.One),))
        if value.is_Add:
            return self._sum(value.as_ordered_terms())
        if (
            value.is_Rational
            or value.is_Mul
            or (value.is_Pow and value.exp.is_Rational and value.exp < 0)
        ):
            return self._product(value)
        if value.is_Pow and value.exp == sympy.S.Half:
            return tree.Call(span, Word("sqrt", span), (self.to_tree(value.base),))
        if value.is_Pow:
            base, exponent = self.to_tree(value.base), self.to_tree(value.exp)
            return tree.Power(
                span, self._tight(base, tree.Power), self._tight(exponent, tree.Power)
            )
        if isinstance(value, sympy.cot):  # what sympy makes of tan(pi / 2 - x)
            ratio = (
                tree.Call(span, Word(name, span), (self.to_tree(*value.args),))
                for name in ("cos", "sin")
            )
            return tree.Product(span, tuple(ratio), ("/",))
        name = _OUR_NAMES.get(type(value).__name__)
        if name is None:
            raise ValueError(f"the language cannot write {value}")
        return tree.Call(span, Word(name, span), tuple(map(self.to_tree, value.args)))

    def _tight(self, node: Node, *also: type[Node]) -> Node:
        return (
            tree.Group(self._span, node)
            if isinstance(node, (tree.Chain, tree.Negate, *also))
            else node
        )

    def _sum(self, terms: Sequence[Any]) -> Node:
        def is_negative(term: Any) -> bool:
            return bool(term.as_coeff_Mul()[0] < 0)

        first, *rest = sorted(terms, key=is_negative)
        operands = [self.to_tree(-term if is_negative(term) else term) for term in rest]
        operands = [tree.Group(self._span, o) if isinstance(o, tree.Sum) else o for o in operands]
        signs = tuple("-" if is_negative(term) else "+" for term in rest)
        return tree.Sum(self._span, (self.to_tree(first), *operands), signs)

    def _product(self, value: Any) -> Node:
        coefficient, rest = value.as_coeff_Mul()
        above, below = self._coefficient(abs(Fraction(coefficient.p, coefficient.q)), rest == 1)
        for factor in () if rest == 1 else rest.as_ordered_factors():
            is_below = factor.is_Pow and factor.exp.is_Rational and factor.exp < 0
            part = sympy.Pow(factor.base, -factor.exp) if is_below else factor
            (below if is_below else above).append(self._tight(self.to_tree(part)))
        above = above or [self._number(Fraction(1))]
        if coefficient < 0:
            above[0] = tree.Negate(self._span, above[0])
        if len(below) > 1:
            below = [
                tree.Group(
                    self._span, tree.Product(self._span, tuple(below), ("*",) * (len(below) - 1))
                )
            ]
        operators = ("*",) * (len(above) - 1) + ("/",) * len(below)
        return tree.Product(self._span, (*above, *below), operators) if operators else above[0]

    def _coefficient(self, size: Fraction, is_alone: bool) -> tuple[list[Node], list[Node]]:
        """A short decimal where there is one, as the annexes write them; otherwise a fraction."""
        digits = exact_text(size).replace(".", "").strip("0")
        is_decimal = "/" not in digits and len(digits) <= _LONGEST_DECIMAL
        if is_decimal and (size.numerator != 1 or size.denominator == 1 or size.denominator > 9):
            return [self._number(size)] if size != 1 or is_alone else [], []
        above = [self._number(Fraction(size.numerator))] if size.numerator != 1 else []
        return above, [self._number(Fraction(size.denominator))] if size.denominator != 1 else []

    def _number(self, value: Fraction) -> Node:
        text = exact_text(value)
        if len(text) > _LONGEST_NUMBER:
            raise ValueError("a number that no reader could use")
        return tree.Number(self._span, value, text)


def has_conversion(node: Node) -> bool:
    """Whether it reads differently with units than in plain numbers."""
    return any(isinstance(part, tree.Convert) for part in tree.walk(node))


def simplified(node: Node) -> Node:
    """Sympy's own form of a numeric expression, in plain numbers: each conversion is written out."""
    if isinstance(node, tree.Cases | tree.Root):
        return tree.map_children(node, simplified)
    if isinstance(node, tree.Case):
        condition = node.condition and _condition(node.condition)
        return tree.Case(node.span, simplified(node.value), condition, node.ref)
    if isinstance(tree.ungrouped(node), tree.Compare | tree.Logic | tree.Not):
        return _condition(node)
    algebra = Algebra(node.span, lambda atom: tree.map_children(atom, simplified))
    try:
        return algebra.to_tree(algebra.to_sympy(node))
    except (ValueError, TypeError, AttributeError):
        return _conversions_written_out(node)


def _condition(node: Node) -> Node:
    """It stays as written, unless that hides a conversion."""
    return tree.map_children(node, simplified) if has_conversion(node) else node


def _conversions_written_out(node: Node) -> Node:
    node = tree.map_children(node, _conversions_written_out)
    if not isinstance(node, tree.Convert):
        return node
    number = tree.Name(node.span, "number")
    conversion = simplified(replace(node, inner=number))
    return tree.Group(node.span, tree.substituted(conversion, {number.name: node.inner}))
