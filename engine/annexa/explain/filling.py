"""Fills a dossier's numbers into a formula, with enough digits to redo it on a calculator."""

from __future__ import annotations

import itertools
import math
from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache

from annexa.arithmetic.exact import Known
from annexa.base.diagnostics import Span
from annexa.base.numerals import exact_text, shown
from annexa.core.lower import lowered
from annexa.dossier.values import Address, Gap, Value
from annexa.evaluate.evaluation import Evaluation
from annexa.syntax import tree
from annexa.syntax.tree import Node, Word
from annexa.units.money import shown_in
from annexa.units.spelling import read_unit

# Where no number of digits will do, as with a third, 0 asks for the exact fraction.
_DIGITS = (6, 9, 12, 17, 0)
_AGREEMENT = 2e-5
_MOST_TERMS = 400
_UNFILLED = (tree.Name, tree.Aggregate)
_TIGHT = (tree.Number, tree.Group, tree.Call, tree.Name, tree.Pi)

# An evaluation shares a sum among members only if it meets the same node again.
lowered_once = lru_cache(maxsize=1024)(lowered)


def literal(span: Span, value: Known, unit: str = "", digits: int = 6) -> Node:
    """A value as the language would write it."""
    if isinstance(value, bool):
        return tree.Boolean(span, value)
    if isinstance(value, str):
        return tree.Choice(span, value)
    if not digits and isinstance(value, Fraction) and "/" in exact_text(value):
        sizes = abs(value).as_integer_ratio()
        above, below = (tree.Number(span, Fraction(size), str(size)) for size in sizes)
        ratio = _scaled(tree.Negate(span, above) if value < 0 else above, "/", below)
        return tree.WithUnit(span, ratio, Word(unit, span)) if unit not in ("", "1") else ratio
    digits = digits or 17
    # A value that ends within a few more digits was typed so, and is shown whole.
    is_short = Fraction(shown(value, 10)) == value
    text = shown_in(value, unit, max(digits, 10) if is_short else digits).removeprefix("-")
    text = text.removesuffix(".00")  # inside a formula, a whole amount reads better bare
    number: Node = tree.Number(span, Fraction(text), text)
    number = tree.Negate(span, number) if value < 0 else number
    return tree.WithUnit(span, number, Word(unit, span)) if unit not in ("", "1") else number


def filled(evaluation: Evaluation, address: Address, node: Node) -> Node:
    """`node` is part of the checked formula at `address`. What it did not read keeps its name."""
    model, trace = evaluation.program.model, evaluation.trace_of(lowered_once(node), address)
    reads = {**trace.all_reads(), address: evaluation.value(address)}
    quantity = model.quantities[address[0]]
    members = dict(zip(quantity.indices, address[1], strict=True))
    for digits in _DIGITS:
        result = _Filler(evaluation, address, reads, digits).node(node, members)
        has_names = any(isinstance(part, _UNFILLED) for part in tree.walk(result))
        if has_names or _agrees(evaluation.trace_of(lowered(result), address).value, trace.value):
            break
    if quantity.in_numbers or model.follows_print(quantity):
        return _without_units(result)
    return _with_conversions(result)


def _agrees(value: Value, expected: Value) -> bool:
    if isinstance(value, Fraction | float) and isinstance(expected, Fraction | float):
        return math.isclose(value, expected, rel_tol=_AGREEMENT)
    return value == expected or isinstance(expected, Gap)


class _Filler:
    def __init__(
        self, evaluation: Evaluation, address: Address, reads: Mapping[Address, Value], digits: int
    ) -> None:
        self._evaluation, self._address = evaluation, address
        self._reads, self._digits = reads, digits
        self._quantities = evaluation.program.model.quantities

    def node(self, node: Node, members: dict[str, int]) -> Node:
        match node:
            case tree.Name():
                quantity = self._quantities[node.name]
                address = node.name, tuple(members[index] for index in quantity.indices)
                return self._literal(node, self._reads.get(address), quantity.type.unit_text)
            case tree.At():
                unit = self._quantities[node.inner.name].type.unit_text
                return self._literal(node, self._value(node, members), unit)
            case tree.Member() | tree.Count():
                return self._literal(node, self._value(node, members))
            case tree.Aggregate():
                return self._written_out(node, members)
            case tree.InUnit() if not any(isinstance(p, tree.Chain) for p in tree.walk(node)):
                if not isinstance(value := self._value(node, members), Gap):
                    return self._literal(node, value)
        inner = tree.map_children(node, lambda child: self.node(child, members))
        if isinstance(inner, tree.Power) and not isinstance(inner.base, _TIGHT):
            return replace(inner, base=tree.Group(inner.span, inner.base))  # (-1.3)^2, (0.2 [m])^2
        return inner

    def _literal(self, node: Node, value: Value | None, unit: str = "") -> Node:
        if value is None or isinstance(value, Gap):
            return node
        return literal(node.span, value, unit, self._digits)

    def _value(self, node: Node, members: dict[str, int]) -> Value:
        return self._evaluation.trace_of(lowered_once(node), self._address, members).value

    def _written_out(self, node: tree.Aggregate, members: dict[str, int]) -> Node:
        indices = [index.text for index in node.indices]
        span, function = node.span, node.function.text
        positions = itertools.islice(self._evaluation.dossier.positions(indices), _MOST_TERMS + 1)
        scopes = [members | dict(zip(indices, position, strict=True)) for position in positions]
        if len(scopes) > _MOST_TERMS:
            return node
        if node.where:
            scopes = [scope for scope in scopes if self._value(node.where, scope) is True]
        terms = [self.node(node.body, scope) for scope in scopes]
        if not terms:
            empty: dict[str, Known] = {"sum": Fraction(0), "all": True, "any": False}
            return literal(span, empty[function]) if function in empty else node
        if function in ("min", "max") and len(terms) > 1:
            return tree.Call(span, node.function, tuple(terms))
        terms = [tree.Group(span, t) if isinstance(t, tree.Sum | tree.Logic) else t for t in terms]
        if len(terms) == 1:
            return tree.Group(span, terms[0]) if isinstance(terms[0], tree.Chain) else terms[0]
        operator = {"all": "and", "any": "or"}.get(function, "+")
        kind = tree.Sum if operator == "+" else tree.Logic
        total = tree.Group(span, kind(span, tuple(terms), (operator,) * (len(terms) - 1)))
        count = literal(span, Fraction(len(terms)))
        return _scaled(total, "/", count) if function == "mean" else total


def _scaled(node: Node, sign: str, factor: Node) -> Node:
    return tree.Group(node.span, tree.Product(node.span, (node, factor), (sign,)))


def _without_units(node: Node) -> Node:
    """For a formula that holds for bare numbers: units would suggest that they are converted."""
    node = tree.map_children(node, _without_units)
    if isinstance(node, tree.WithUnit):
        return node.inner
    if isinstance(node, tree.InUnit):
        return tree.Group(node.span, node.inner)
    if not isinstance(node, tree.Convert):
        return node
    inner = tree.ungrouped(node.inner)
    inner = inner if isinstance(inner, tree.Number) else tree.Group(node.span, inner)
    if node.factor == read_unit("deg").scale:
        return tree.WithUnit(node.span, inner, Word("deg", node.span))
    return _scaled(inner, "*", literal(node.span, node.factor, digits=12))


def _with_conversions(node: Node) -> Node:
    """Writes each change of scale as a factor with its unit, such as `/ 3.6 [MJ/kWh]`."""
    node = tree.map_children(node, _with_conversions)
    if not isinstance(node, tree.Convert):
        return node
    if not node.units:
        return node.inner
    inner = tree.Group(node.span, node.inner) if isinstance(node.inner, tree.Sum) else node.inner
    is_divided = Fraction(shown(node.factor, 9)) != node.factor
    size, unit = (1 / node.factor, node.units[1]) if is_divided else (node.factor, node.units[0])
    return _scaled(inner, "/" if is_divided else "*", literal(node.span, size, unit, 12))
