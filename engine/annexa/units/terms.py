"""Multiplies a formula out into terms: for each, the unit of its names and its bare numbers."""

from __future__ import annotations

from collections.abc import Callable, Container, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import reduce

from annexa.arithmetic.exact import Real, magnitude
from annexa.arithmetic.functions import FUNCTIONS, INTERPOLATE, NUMERIC_AGGREGATES, UnitRule
from annexa.base.diagnostics import Span
from annexa.syntax import tree
from annexa.syntax.tree import Node
from annexa.units.factors import Coefficient, is_scaled_number, size_of, symbolic
from annexa.units.spelling import read_unit
from annexa.units.unit import ONE, OwnUnits, Unit

_MOST_TERMS = 200


@dataclass(frozen=True, slots=True)
class Term:
    """`operands` counts the factors that are no bare number.

    `rounding` is set if that is all it is, and `arc` is an `arctan` or the like among its factors.
    With `states_units`, the author has given one of its numbers a unit.
    """

    span: Span = field(compare=False)
    unit: Unit = ONE
    numbers: tuple[Coefficient, ...] = ()
    operands: int = 1
    rounding: tree.Call | None = None
    arc: tree.Call | None = None
    states_units: bool = False

    @property
    def is_bare(self) -> bool:
        return not self.operands

    @property
    def logarithm(self) -> float:
        """Of all its bare numbers together, to base 10."""
        return sum(number.logarithm for number in self.numbers)

    @property
    def has_pi(self) -> bool:
        return any(number.is_pi for number in self.numbers)

    def raised(self, power: Fraction) -> Term:
        if power == 1:
            return self
        numbers = tuple(replace(number, power=number.power * power) for number in self.numbers)
        return replace(self, unit=self.unit**power, numbers=numbers, rounding=None, arc=None)


def rule_of(node: Node) -> UnitRule | None:
    """None for what is no call of a function."""
    function = FUNCTIONS.get(node.function.text) if isinstance(node, tree.Call) else None
    return function.unit_rule if function else None


def factors_of(node: tree.Product) -> list[tuple[Node, Fraction]]:
    """Each factor, and the power 1 or -1."""
    powers = (Fraction(-1 if sign == "/" else 1) for sign in ("*", *node.operators))
    return list(zip(node.operands, powers, strict=True))


class Terms:
    """Units here are `symbolic`. `named_numbers` are the constants that are a bare number.

    `constant` gives the value of an expression as a pure number, if that needs no data.
    """

    def __init__(
        self,
        units: Mapping[str, Unit],
        named_numbers: Container[str],
        constant: Callable[[Node], Real | None],
        own: OwnUnits,
        functions: Mapping[str, tree.Definition],
    ) -> None:
        self._own, self._functions = own, functions
        self._units, self._named_numbers, self.constant = units, named_numbers, constant
        # Each node is kept, so that no other can take its id.
        self._known: dict[int, tuple[Node, list[Term]]] = {}

    def of(self, node: Node) -> list[Term]:
        """In a product of sums one factor varies at a time, which keeps the list short."""
        if id(node) not in self._known:
            self._known[id(node)] = node, list(dict.fromkeys(self._terms(node)))[:_MOST_TERMS]
        return self._known[id(node)][1]

    def unit_of(self, name: str) -> Unit:
        return symbolic(self._units.get(name, ONE))

    def unit_written(self, word: tree.Word) -> Unit:
        return symbolic(read_unit(word.text, self._own))

    def arguments(self, node: tree.Use) -> list[tuple[Node, Unit | None]]:
        """Each with the unit that the function takes it in, if it is a number."""
        names = self._functions[node.function.text].parameters
        units = (self.unit_of(name) if name in self._units else None for name in names)
        return list(zip(node.arguments, units, strict=True))

    def exponent(self, node: tree.Power) -> Fraction | None:
        value = self.constant(node.exponent)
        return value if isinstance(value, Fraction) else None

    def is_bare(self, node: Node) -> bool:
        return all(term.is_bare for term in self.of(node))

    def _terms(self, node: Node) -> Iterable[Term]:
        match node:
            case tree.Number() | tree.Pi():
                return self._number(node)
            case tree.Name() if node.name in self._named_numbers:
                return self._number(node)
            case tree.Name():
                return [Term(node.span, self.unit_of(node.name))]
            case tree.At():
                return [Term(node.span, self.unit_of(node.inner.name))]
            case tree.Use():
                return [Term(node.span, self.unit_of(node.function.text))]
            case tree.Group() | tree.Negate():
                return self.of(node.inner)
            case tree.WithUnit():
                return [Term(node.span, self.unit_written(node.unit), states_units=True)]
            case tree.InUnit() if is_scaled_number(unit := self.unit_written(node.unit)):
                # `(p in %)` is 100 times p.
                return [Term(node.span, ONE, (Coefficient(node, 1 / size_of(unit)),))]
            case tree.Sum() if all(map(self.is_bare, node.operands)):
                return self._number(node)
            case tree.Sum():
                return self._side_by_side(node.operands)
            case tree.Product():
                return self._product(node)
            case tree.Power():
                return self._power(node)
            case tree.Call():
                return self._call(node)
            case tree.Aggregate() if node.function.text in (*NUMERIC_AGGREGATES, INTERPOLATE):
                return [replace(t, operands=max(t.operands, 1)) for t in self.of(node.body)]
        return [Term(node.span)]

    def _number(self, node: Node) -> list[Term]:
        """Zero fits any unit, and so is no term."""
        value = self.constant(node)
        if value is None:
            return [Term(node.span)]
        return [Term(node.span, ONE, (Coefficient(node, magnitude(value)),), 0)] if value else []

    def _side_by_side(self, nodes: Sequence[Node]) -> list[Term]:
        terms = (term for node in nodes for term in self.of(node))
        return sorted(terms, key=lambda term: term.is_bare)

    def _product(self, node: tree.Product) -> list[Term]:
        factors = [[t.raised(power) for t in self.of(part)] for part, power in factors_of(node)]
        if not all(factors):
            return []
        if any(terms[0].unit.dimensions for terms in factors):
            factors = [_without_inner_numbers(terms) for terms in factors]
        firsts = [terms[0] for terms in factors]
        sums = [terms[0].span for terms in factors if terms[1:]]
        found = [_multiplied(firsts, sums[0] if len(sums) == 1 else node.span)]
        for at, terms in enumerate(factors):
            for term in terms[1 : _MOST_TERMS - len(found) + 1]:
                found.append(_multiplied([*firsts[:at], term, *firsts[at + 1 :]], term.span))
        return found

    def _power(self, node: tree.Power) -> list[Term]:
        exponent = self.exponent(node)
        if not exponent:
            return [Term(node.span)]
        if isinstance(tree.ungrouped(node.base), tree.Number):
            return self._number(node)
        return [term.raised(exponent) for term in self.of(node.base)]

    def _call(self, node: tree.Call) -> list[Term]:
        match rule_of(node):
            case UnitRule.SAME | UnitRule.MAGNITUDE:
                return self._side_by_side(node.arguments)
            case UnitRule.SQUARE_ROOT:
                return [term.raised(Fraction(1, 2)) for term in self.of(node.arguments[0])]
            case UnitRule.ROUNDING:
                inner = self.of(node.arguments[0])
                return [Term(node.span, ONE, term.numbers, 1, node) for term in inner]
            case UnitRule.TO_ANGLE:
                return [Term(node.span, symbolic(read_unit("rad")), arc=node)]
        return [Term(node.span)]


def _without_inner_numbers(terms: list[Term]) -> list[Term]:
    """The 0.28 in `(1 - 0.28 * f) * Q` cannot convert Q."""
    has_one = any(term.is_bare and not term.logarithm for term in terms)
    if has_one and terms[1:] and not any(term.unit.symbols for term in terms):
        return [Term(terms[0].span)]
    return terms


def _multiplied(terms: Sequence[Term], span: Span) -> Term:
    unit = reduce(Unit.__mul__, (term.unit for term in terms))
    numbers = tuple(number for term in terms for number in term.numbers)
    operands = sum(term.operands for term in terms)
    arc = next((term.arc for term in terms if term.arc), None)
    states_units = any(term.states_units for term in terms)
    return Term(span, unit, numbers, operands, arc=arc, states_units=states_units)
