"""Holds a formula read with units against the same formula read with a calculator."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

from annexa.arithmetic.functions import UnitRule
from annexa.base.diagnostics import Diagnostic, Label, Severity, Span
from annexa.base.numerals import shown
from annexa.syntax import tree
from annexa.syntax.tree import Node
from annexa.units import angles, signs
from annexa.units.factors import is_scaled_number, size_of, symbolic
from annexa.units.kinds import DEGREE, power_of
from annexa.units.spelling import read_unit
from annexa.units.suspicion import Suspicion
from annexa.units.terms import Term, Terms, rule_of
from annexa.units.unit import ONE, Unit


@dataclass(frozen=True, slots=True)
class Rescaling:
    """The places where the numbers, filled in as they are, would be off by one `factor`."""

    spans: tuple[Span, ...]
    factor: Fraction
    found: Unit
    needed: Unit

    @property
    def size(self) -> Fraction:
        return max(self.factor, 1 / self.factor)

    def finding(self, severity: Severity, hint: str) -> Diagnostic:
        direction = "small" if self.factor > 1 else "large"
        message = (
            f"filled in as they are, the numbers are off by a factor {shown(self.size, 9)}: this "
            f"gives {self.found} where {self.needed} is needed, a number that is too {direction}"
        )
        labels = Label(self.spans[0], f"in {self.found}"), *map(Label, self.spans[1:])
        details = {"factor": float(min(self.size, Fraction(10**300)))}
        return Diagnostic("scale", message, labels, hint, severity, details=details)


def one_for_each_factor(rescalings: Sequence[Rescaling]) -> list[Rescaling]:
    by_size: dict[Fraction, Rescaling] = {}
    for rescaling in rescalings:
        first = by_size.setdefault(rescaling.size, rescaling)
        spans = tuple(dict.fromkeys(first.spans + rescaling.spans))
        by_size[rescaling.size] = replace(first, spans=spans)
    return list(by_size.values())


def parts_of(node: Node, unit: Unit | None) -> Iterator[tuple[Node, Unit | None]]:
    """The values of a definition with their unit, and its tests with None."""
    if isinstance(node, tree.Cases):
        for case in node.cases:
            yield from [(case.value, unit), *([(case.condition, None)] if case.condition else [])]
    elif isinstance(node, tree.Table):
        yield from ((value, unit) for value in node.formulas)
        yield from ((test, None) for test in node.tests)
    elif isinstance(node, tree.Root):
        yield tree.Compare(node.span, (node.left, node.right), ("=",)), None
        yield from ((bound, unit) for bound in (node.low, node.high))
    else:
        yield node, unit


def arcs_beside_numbers(sides: Sequence[Sequence[Term]]) -> list[Suspicion]:
    terms = [term for side in sides for term in side]
    arcs, numbers = [t for t in terms if t.arc], [t for t in terms if t.is_bare]
    return [found for arc in arcs for bare in numbers if (found := angles.arc_beside(arc, bare))]


class Readings:
    """Give it formulas whose dimensions agree. It gathers `suspicions` and `rescalings`."""

    def __init__(self, terms: Terms) -> None:
        self._terms = terms
        self.suspicions: list[Suspicion] = []
        self.rescalings: list[Rescaling] = []

    def read(self, definition: Node, unit: Unit | None) -> None:
        for node, needed in parts_of(definition, unit):
            if needed and tree.bare_number(node) is None:
                self._assigned(node, symbolic(needed))
            for part in tree.walk(node):
                self._operands_of(part)

    def _suspect(self, found: Suspicion | None) -> None:
        self.suspicions += [found] if found else []

    def _assigned(self, node: Node, needed: Unit) -> None:
        # `31 [d]` under a heading in Ms asks for the conversion in so many words.
        is_asked = isinstance(node, tree.WithUnit) and tree.bare_number(node.inner) is not None
        self._convert(node, needed, is_asked)
        whole = tree.ungrouped(node)
        is_min_or_max = rule_of(whole) is UnitRule.SAME
        if is_scaled_number(needed) and (isinstance(whole, tree.Sum) or is_min_or_max):
            # As a percentage, `p - 1` and `min(p, 1)` are not as plain as `1 - p`.
            parts = list(tree.children(whole))
            is_a_rest = isinstance(whole, tree.Sum) and whole.operators[0] == "-"
            self._beside(parts, one_counts=not (is_a_rest and self._terms.is_bare(parts[0])))

    def _convert(self, node: Node, needed: Unit, is_asked: bool = False) -> None:
        terms = self._terms.of(node)
        if not power_of(needed, DEGREE):
            self.suspicions += arcs_beside_numbers([terms])
        is_alike = len({size_of(term.unit) for term in terms}) == 1
        for term in terms:
            found = signs.suspicion_of(term, needed)
            self._suspect(found)
            if not (is_asked or (found and found.is_conversion)):
                self._rescale(term, needed, node.span if is_alike else term.span)

    def _rescale(self, term: Term, needed: Unit, span: Span) -> None:
        ratio = term.unit / needed
        # A reader takes the sine of degrees as it is, and sees that °F is no °C.
        is_plain = power_of(ratio, DEGREE) > 0 or "°F" in dict(ratio.symbols)
        if size_of(ratio) != 1 and not is_plain:
            self.rescalings.append(Rescaling((span,), size_of(ratio), term.unit, needed))

    def _operands_of(self, node: Node) -> None:
        match node:
            case tree.Sum():
                self._beside(node.operands, one_counts=False)
            case tree.Compare():
                self._compare(node)
            case tree.WithUnit():
                self._convert(node.inner, ONE)
            case tree.InUnit():
                self._convert(node.inner, self._terms.unit_written(node.unit), is_asked=True)
            case tree.Power():
                self._convert(node.exponent, ONE)
                if self._terms.exponent(node) is None:
                    self._convert(node.base, ONE)
            case tree.At():
                for position in node.positions:
                    self._convert(position, ONE)
            case tree.Use():
                for argument, needed in self._terms.arguments(node):
                    if needed and tree.bare_number(argument) is None:
                        self._assigned(argument, needed)
            case tree.Call() if rule_of(node):
                self._call(node)
            case tree.Interpolation():
                self._compare(tree.Compare(node.span, (node.by, node.at), ("=",)))
            case tree.Aggregate() if node.function.text == "product":
                self._convert(node.body, ONE)

    def _call(self, node: tree.Call) -> None:
        rule, terms = rule_of(node), self._terms.of(node.arguments[0])
        if rule is UnitRule.SAME:
            self._beside(node.arguments, one_counts=False)
        elif rule is UnitRule.FROM_ANGLE:
            self._convert(node.arguments[0], symbolic(read_unit("rad")))
            for term in () if any(power_of(t.unit, DEGREE) for t in terms) else terms:
                self._suspect(angles.degrees_as_radians(term))
        elif rule not in (UnitRule.MAGNITUDE, UnitRule.SQUARE_ROOT):
            for term in terms if rule is UnitRule.ROUNDING else ():
                if signs.rounds_a_scaled_number(term):
                    self._suspect(signs.rounds(node, term.unit))
            for argument in node.arguments:
                self._convert(argument, ONE)

    def _compare(self, node: tree.Compare) -> None:
        if node.is_table_key and tree.bare_number(node.operands[1]) is not None:
            return
        self._beside(node.operands, one_counts=True)
        self.suspicions += arcs_beside_numbers(list(map(self._terms.of, node.operands)))
        terms = [term for side in node.operands for term in self._terms.of(side)]
        for term in terms[1:]:
            self._rescale(term, terms[0].unit, term.span)

    def _beside(self, nodes: Sequence[Node], one_counts: bool) -> None:
        """Terms that are added or compared, each against every other unit among them."""
        sides = [self._terms.of(node) for node in nodes]
        # The places of the operands that have each unit.
        places: dict[Unit, set[int]] = {}
        for place, terms in enumerate(sides):
            for term in terms:
                is_an_angle = power_of(term.unit, DEGREE) and angles.thinks_in_radians(term)
                places.setdefault(ONE if is_an_angle else term.unit, set()).add(place)
        for place, (node, terms) in enumerate(zip(nodes, sides, strict=True)):
            others = [unit for unit, found in places.items() if found != {place}]
            for term, unit in ((term, unit) for term in terms for unit in others):
                if not term.is_bare:
                    self._suspect(signs.suspicion_of(term, unit))
                else:
                    # The 1 in `1 - a / b > p` is no threshold.
                    counts = one_counts and self._terms.is_bare(node)
                    self._suspect(signs.bare_beside(term, unit, counts))
