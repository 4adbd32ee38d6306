"""Audits a formula that holds for numbers: works out the unit that each bare constant must carry."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

from annexa.arithmetic.exact import magnitude
from annexa.arithmetic.functions import GIVEN, INTERPOLATE, NUMERIC_AGGREGATES, UnitRule
from annexa.base.diagnostics import Diagnostic, Label
from annexa.base.numerals import shown
from annexa.syntax import tree
from annexa.syntax.tree import Node
from annexa.units import angles
from annexa.units.factors import Coefficient, conversion_among, logarithm, size_of, symbolic
from annexa.units.kinds import DEGREE, RADIAN, SHARE, power_of
from annexa.units.readings import Readings, Rescaling, arcs_beside_numbers, parts_of
from annexa.units.spelling import read_unit
from annexa.units.suspicion import Suspicion
from annexa.units.terms import Term, Terms, factors_of, rule_of
from annexa.units.typed import described
from annexa.units.unit import ONE, Unit

KEEP_THEIR_UNIT = (UnitRule.SAME, UnitRule.MAGNITUDE, UnitRule.ROUNDING)
_HALF = Fraction(1, 2)
# By this much, a coefficient would have to be further from 1 than it looks.
_UNLIKELY_DECADES = 1.5
_PLAIN_NUMBERS = (0.5, 2, 3, 4)


@dataclass(frozen=True, slots=True)
class Carried:
    """Bare numbers, each with its power, and the unit that their product must have."""

    numbers: tuple[tuple[Node, Fraction], ...]
    unit: Unit

    @property
    def product(self) -> Node:
        factors = [
            node if abs(power) == 1 else _raised(node, abs(power)) for node, power in self.numbers
        ]
        signs = tuple("*" if power > 0 else "/" for _, power in self.numbers[1:])
        return tree.Product(factors[0].span, tuple(factors), signs) if signs else factors[0]


def _raised(node: Node, power: Fraction) -> Node:
    exponent = tree.Number(node.span, power, shown(power))
    return tree.Power(node.span, tree.Group(node.span, tree.ungrouped(node)), exponent)


class NumericAudit:
    """Pushes the unit that is needed down each formula, until a constant takes up the difference.

    `angles` has, by the id of a node, the factor between the degrees of the text and the radians
    of a function. `mismatches` are the dimensions that no constant can mend, and `rescalings`
    the sizes. `unlikely` are the sizes that a constant can mend, but does not look as if it did.
    """

    def __init__(self, terms: Terms) -> None:
        self._terms = terms
        self._degree, self._radian = (symbolic(read_unit(word)) for word in ("deg", "rad"))
        self._own: dict[int, tuple[Node, Unit, bool]] = {}
        self.carried: list[Carried] = []
        self.angles: dict[int, Fraction] = {}
        self.mismatches: list[Diagnostic] = []
        self.rescalings: list[Rescaling] = []
        self.unlikely: list[Rescaling] = []
        self.suspicions: list[Suspicion] = []

    def read(self, definition: Node, unit: Unit | None) -> None:
        for node, needed in parts_of(definition, unit):
            if needed is None:
                self._fit(node, ONE)
            elif tree.bare_number(node) is None:
                if not power_of(needed, DEGREE):
                    self.suspicions += arcs_beside_numbers([self._terms.of(node)])
                self._fit(node, symbolic(needed))

    def _unit(self, node: Node) -> Unit:
        """As long as its bare numbers are pure."""
        return self._seen(node)[0]

    def _can_carry(self, node: Node) -> bool:
        return self._seen(node)[1]

    def _seen(self, node: Node) -> tuple[Unit, bool]:
        if id(node) not in self._own:
            self._own[id(node)] = node, *self._looked_at(node)
        return self._own[id(node)][1:]

    def _looked_at(self, node: Node) -> tuple[Unit, bool]:
        if alike := self._alike(node):
            return self._common(alike), all(map(self._can_carry, alike))
        if factors := self._factors(node):
            unit = ONE
            for factor, power in factors:
                unit *= self._unit(factor) ** power
            return unit, bool(self._carriers(factors))
        is_arc = rule_of(node) is UnitRule.TO_ANGLE
        if is_arc or isinstance(node, tree.InUnit) or self._terms.is_bare(node):
            return self._radian if is_arc else ONE, not isinstance(node, tree.Pi)
        return self._terms.of(node)[0].unit, False

    def _alike(self, node: Node) -> Sequence[Node]:
        """The operands that have the unit of the node itself."""
        match node:
            case tree.Group() | tree.Negate():
                return [node.inner]
            case tree.Sum():
                return node.operands
            case tree.Call() if rule_of(node) in KEEP_THEIR_UNIT:
                return node.arguments if rule_of(node) is UnitRule.SAME else node.arguments[:1]
            case tree.Aggregate() if node.function.text in (*NUMERIC_AGGREGATES, INTERPOLATE):
                return [node.body]
        return []

    def _factors(self, node: Node) -> list[tuple[Node, Fraction]]:
        """A product in brackets is taken apart, so that its numbers stand beside the others."""
        match node:
            case tree.Product():
                factors = factors_of(node)
            case tree.Power() if tree.bare_number(node.base) is None:
                exponent = self._terms.exponent(node)
                factors = [(node.base, exponent)] if exponent else []
            case tree.Call() if rule_of(node) is UnitRule.SQUARE_ROOT:
                factors = [(node.arguments[0], _HALF)]
            case _:
                return []
        return [
            (inner, power * inner_power)
            for factor, power in factors
            for inner, inner_power in self._factors(tree.ungrouped(factor))
            or [(factor, Fraction(1))]
        ]

    def _carriers(self, factors: Sequence[tuple[Node, Fraction]]) -> list[tuple[Node, Fraction]]:
        """The 1 of `1 / x` is no constant."""
        return [f for f in factors if self._can_carry(f[0]) and tree.bare_number(f[0]) != 1]

    def _common(self, nodes: Sequence[Node]) -> Unit:
        fixed = next((node for node in nodes if not self._can_carry(node)), None)
        if fixed:
            return self._unit(fixed)
        has_number = any(self._terms.of(node) and self._terms.is_bare(node) for node in nodes)
        return ONE if has_number else max(map(self._unit, nodes), key=lambda u: bool(u.symbols))

    def _fit(self, node: Node, needed: Unit) -> None:
        if alike := self._alike(node):
            is_fixed = not self._can_carry(node)
            common = self._unit(node) if is_fixed else needed
            for operand in alike:
                self._fit(operand, common)
            others = [child for child in tree.children(node) if not _among(child, alike)]
            if isinstance(node, tree.Interpolation):
                others[-2:] = [tree.Compare(node.span, (node.by, node.at), ("=",))]
            for other in others:
                self._fit(other, ONE)
            if is_fixed:
                self._require(node, needed)
        elif factors := self._factors(node):
            self._product(node, factors, needed)
        else:
            self._fit_operands(node)
            self._fit_single(node, needed)

    def _fit_single(self, node: Node, needed: Unit) -> None:
        if isinstance(node, tree.InUnit) or not self._terms.of(node):
            return
        if self._terms.is_bare(node) and self._can_carry(node):
            self._carry([(node, Fraction(1))], needed)
        elif self._can_carry(node) and needed == self._degree:
            self.angles[id(node)] = 1 / size_of(self._degree)
        else:
            self._require(node, needed)

    def _carry(self, numbers: Sequence[tuple[Node, Fraction]], unit: Unit) -> None:
        if unit.dimensions or size_of(unit) != 1:
            power = numbers[0][1]
            scaled = tuple((node, own / power) for node, own in numbers)
            self.carried.append(Carried(scaled, _with_kelvin(unit ** (1 / power))))

    def _product(self, node: Node, factors: list[tuple[Node, Fraction]], needed: Unit) -> None:
        lacking = needed / self._unit(node)
        carriers = self._carriers(factors)
        numbers = self._converting([f for f in carriers if self._terms.is_bare(f[0])], lacking)
        arcs = [f for f in carriers if power_of(self._unit(f[0]), RADIAN)]
        term = next(iter(self._terms.of(node)), Term(node.span))
        is_converted = term.has_pi or any(
            replace(n, power=-n.power).is_radians_in_a_degree for n in term.numbers
        )
        if arcs and not is_converted and power_of(lacking, DEGREE) == arcs[0][1]:
            # A text that works in degrees takes its arcs in degrees too.
            self._fit(arcs[0][0], self._unit(arcs[0][0]) * self._degree / self._radian)
            lacking /= (self._degree / self._radian) ** arcs[0][1]
            factors = [factor for factor in factors if factor is not arcs[0]]
        elif (
            arcs
            and not is_converted
            and numbers
            and (lacking.dimensions or angles.scales_an_arc(term, needed))
        ):
            self.suspicions.append(angles.arc_in_either(arcs[0][0]))
        others = [f for f in carriers if f not in arcs and not self._terms.is_bare(f[0])]
        taker = others[0] if others and not numbers else None
        for factor in factors:
            extra = lacking ** (1 / factor[1]) if factor is taker else ONE
            self._fit(factor[0], self._unit(factor[0]) * extra)
        if numbers:
            self._carry(numbers, lacking)
            if _is_too_far(term, lacking):
                size = 1 / size_of(lacking)
                self.unlikely.append(Rescaling((node.span,), size, self._unit(node), needed))
        elif not taker and self._terms.of(node):
            self._require(node, self._unit(node) * lacking)

    def _converting(
        self, numbers: list[tuple[Node, Fraction]], lacking: Unit
    ) -> list[tuple[Node, Fraction]]:
        """The numbers that carry what is lacking. Which of several carries what is not decided."""
        values = [
            Coefficient(node, magnitude(value), power)
            for node, power in numbers
            if (value := self._terms.constant(node))
        ]
        match = conversion_among(values, ONE / lacking)
        if match and match.is_whole and not lacking.dimensions:
            values = list(match.numbers)
        odd = [number for number in values if number.value not in _PLAIN_NUMBERS]
        return [(number.node, number.power) for number in odd or values]

    def _require(self, node: Node, needed: Unit) -> None:
        found = self._unit(node)
        ratio = found / needed
        if ratio.dimensions:
            message = (
                f"this gives {_described(found)} where {_described(needed)} is needed, "
                "and no constant can carry the difference"
            )
            hint = f"a factor in {needed / found} may be missing, or a unit may be declared wrongly"
            label = Label(node.span, _described(found))
            self.mismatches.append(Diagnostic("unit-mismatch", message, (label,), hint))
        elif size_of(ratio) != 1:
            self.rescalings.append(Rescaling((node.span,), size_of(ratio), found, needed))
        elif confused := angles.confused_kinds(self._terms.of(node)[0], needed):
            self.suspicions.append(confused)

    def _fit_operands(self, node: Node) -> None:
        """Of a node whose own unit does not follow from theirs."""
        rule = rule_of(node)
        operands = list(tree.children(node))
        if isinstance(node, tree.InUnit):
            readings = Readings(self._terms)
            readings.read(node, None)
            self.suspicions += readings.suspicions
        elif isinstance(node, tree.Compare):
            named = [side for side in operands if not self._terms.is_bare(side)]
            common = self._common(named) if named else ONE
            if common != self._degree:
                self.suspicions += arcs_beside_numbers(list(map(self._terms.of, operands)))
            for side in named if node.is_table_key else operands:
                self._fit(side, common)
        elif rule is UnitRule.FROM_ANGLE:
            self._angle(operands[0])
        elif rule is UnitRule.LOGARITHM or isinstance(node, tree.Power):
            # Empirical laws take the logarithm or a free power of a number in any unit.
            self._fit(operands[0], self._unit(operands[0]))
            for exponent in operands[1:]:
                self._fit(exponent, ONE)
        elif isinstance(node, tree.WithUnit):
            self._fit(node.inner, ONE)
        elif isinstance(node, tree.Use):
            for argument, needed in self._terms.arguments(node):
                if tree.bare_number(argument) is None:
                    self._fit(argument, needed or ONE)
        elif not (isinstance(node, tree.Call) and node.function.text == GIVEN):
            for operand in node.positions if isinstance(node, tree.At) else operands:
                self._fit(operand, ONE)

    def _angle(self, node: Node) -> None:
        terms = self._terms.of(node)
        has_degrees = any(power_of(term.unit, DEGREE) == 1 for term in terms)
        if has_degrees and not any(map(angles.converts_to_radians, terms)):
            self.angles[id(node)] = size_of(self._degree)
            self._fit(node, self._degree)
        else:
            self.suspicions += filter(None, map(angles.degrees_as_radians, terms))
            self._fit(node, self._radian)


def _is_too_far(term: Term, lacking: Unit) -> bool:
    """The 4 of `pi * D^2 / 4` does not turn mm² into m², nor the 0.9 of `0.9 * eta * Q` % into 1."""
    is_per_point = power_of(lacking, SHARE) and term.operands < 2
    if lacking.dimensions or power_of(lacking, DEGREE) or is_per_point:
        return False
    with_units = term.logarithm + logarithm(size_of(lacking))
    return abs(with_units) > abs(term.logarithm) + _UNLIKELY_DECADES


def _with_kelvin(unit: Unit) -> Unit:
    """Within a compound unit, a degree Celsius is a kelvin."""
    power, celsius = dict(unit.symbols).get("°C"), symbolic(read_unit("degC"))
    if not power or unit == celsius or "°F" in dict(unit.symbols):
        return unit
    return unit * (symbolic(read_unit("K")) / celsius) ** power


def _among(node: Node, nodes: Sequence[Node]) -> bool:
    return any(node is other for other in nodes)


def _described(unit: Unit) -> str:
    return described(Unit(unit.dimensions, size_of(unit), unit.symbols))
