"""A formula that loads, but whose numbers cannot be trusted until its author settles how to read it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

from annexa.arithmetic.functions import UnitRule
from annexa.base.diagnostics import Diagnostic, Label, Span
from annexa.base.numerals import shown
from annexa.model.records import Quantity
from annexa.syntax import tree
from annexa.syntax.printer import written
from annexa.syntax.tree import Node
from annexa.units.numeric import Carried
from annexa.units.readings import parts_of
from annexa.units.suspicion import Suspicion, with_unit
from annexa.units.terms import rule_of

TWO_READINGS = "two-readings"
DEFINITION = "definition"
_LONGEST_SHOWN = 160
_MOST_PLACES = 10


@dataclass(frozen=True, slots=True)
class Unsettled:
    """`clause` is `definition`, `require`, `when` or `expect`.

    `used` is the lowered formula that Annexa computes, and `other` what a calculator would.
    """

    clause: str
    finding: Diagnostic
    used: Node
    other: Node | None = None


@dataclass(frozen=True, slots=True)
class ByCalculator:
    """The other reading, and the units that would make the constants give it."""

    node: Node
    carried: Sequence[Carried]


def two_readings(
    name: str, suspicions: Sequence[Suspicion], used: Node, other: ByCalculator | None
) -> Diagnostic:
    first = suspicions[0]
    message, hint, details = f"`{name}` has two readings: {first.reason}", first.as_meant, {}
    if other:
        with_units, bare = (_shown(part_around(first.span, node)) for node in (used, other.node))
        details = {"with_units": with_units, "with_a_calculator": bare}
        message += f". With units it is `{with_units}`, and with a calculator `{bare}`"
        place = part_around(first.span, other.node)
        stated = _with_their_units(other.carried, place) or hint
        hint = f"for the calculator's reading, add the line `numeric` under `{name}`, or {stated}"
    if first.as_it_stands:
        hint += f". To keep the present reading, {first.as_it_stands}"
    spans = dict.fromkeys(suspicion.span for suspicion in suspicions)
    places = [span for span in spans if span == first.span or not _overlap(span, first.span)]
    labels = tuple(map(Label, places[:_MOST_PLACES]))
    return Diagnostic(TWO_READINGS, message, labels, hint, details=details)


def doubted_units(quantity: Quantity, error: Diagnostic) -> Diagnostic:
    """The error of a formula that is computed all the same, with the number that the source gives it."""
    ref = error.ref or quantity.ref
    if not ref or (quantity.section and ref == quantity.section.ref):
        ref = next((doubt.ref for doubt in quantity.doubts if doubt.ref), ref)
    message = f"the units of {ref or f'`{quantity.name}`'} cannot be right: {error.message}"
    meanwhile = "until then it is computed as it stands, with each number in its declared unit"
    hint = f"{error.hint or 'correct the formula or a unit'}; {meanwhile}"
    return replace(error, message=message, hint=hint, name=quantity.name, ref=ref)


def _with_their_units(carried: Sequence[Carried], formula: Node) -> str:
    """Empty where units on the constants would not do: under a root, or with a rounding."""
    own = [c for c in carried if _overlap(c.numbers[0][0].span, formula.span)]
    rounds = any(rule_of(part) is UnitRule.ROUNDING for part in tree.walk(formula))
    is_whole = all(power.denominator == 1 for c in own for _, power in c.unit.symbols)
    if not own or not is_whole or rounds:
        return ""
    return "write " + " and ".join(dict.fromkeys(map(_stated, own)))


def _stated(carried: Carried) -> str:
    """One of the numbers can take the unit for all."""
    first, *others = (node for node, _ in carried.numbers)
    return with_unit(first, carried.unit) + " once" * (first in others)


def _overlap(one: Span, other: Span) -> bool:
    return one.source is other.source and one.start < other.end and other.start < one.end


def part_around(span: Span, definition: Node) -> Node:
    parts = (part for part, _ in parts_of(definition, None))
    return next((part for part in parts if _overlap(span, part.span)), definition)


def ref_at(span: Span, definition: Node | None) -> str:
    """The reference of the case in which this stands, if that has its own."""
    cases = tree.as_cases(definition)
    return next((c.ref for c in cases.cases if _overlap(span, c.span)), "") if cases else ""


def _shown(node: Node) -> str:
    text = written(_in_plain_numbers(node))
    return text if len(text) <= _LONGEST_SHOWN else f"{text[:_LONGEST_SHOWN]}…"


def _in_plain_numbers(node: Node, is_operand: bool = False) -> Node:
    """With each conversion as a factor, and no units."""
    if isinstance(node, tree.WithUnit | tree.InUnit):
        inner = _in_plain_numbers(node.inner)
        return tree.Group(node.span, inner) if isinstance(inner, tree.Chain) else inner
    if not isinstance(node, tree.Convert):
        binds = isinstance(node, tree.Product | tree.Power | tree.Negate)
        return tree.map_children(node, lambda child: _in_plain_numbers(child, binds))
    result = _in_plain_numbers(node.inner)
    if node.factor != 1:
        inner = tree.Group(node.span, result) if isinstance(result, tree.Chain) else result
        is_divided = len(shown(1 / node.factor)) < len(shown(node.factor))
        factor = _number(node, 1 / node.factor if is_divided else node.factor)
        result = tree.Product(node.span, (inner, factor), ("/" if is_divided else "*",))
    if node.offset:
        sign = "+" if node.offset > 0 else "-"
        result = tree.Sum(node.span, (result, _number(node, abs(node.offset))), (sign,))
    return tree.Group(node.span, result) if is_operand or node.offset else result


def _number(place: Node, value: Fraction) -> Node:
    return tree.Number(place.span, value, shown(value))


def filed(quantity: Quantity, finding: Diagnostic) -> Diagnostic:
    """Under the quantity, and under the case of its one place."""
    refs = {ref_at(label.span, quantity.expression) for label in finding.labels}
    return quantity.own(replace(finding, ref=refs.pop() if len(refs) == 1 else ""))
