"""Writes values and conversions as the language would."""

from __future__ import annotations

from fractions import Fraction

from annexa.arithmetic.exact import Known
from annexa.base.diagnostics import Span
from annexa.base.numerals import exact_text, shown
from annexa.syntax import tree
from annexa.syntax.tree import Node, Word
from annexa.units.money import shown_in
from annexa.units.spelling import read_unit

# Where no number of digits will do, as with a third, 0 asks for the exact fraction.
DIGITS = (6, 9, 12, 15, 17, 0)


def literal(span: Span, value: Known, unit: str = "", digits: int = 6) -> Node:
    """A value as the language would write it."""
    if isinstance(value, bool):
        return tree.Boolean(span, value)
    if isinstance(value, str):
        return tree.Choice(span, value)
    if not digits and isinstance(value, Fraction) and "/" in exact_text(value):
        sizes = abs(value).as_integer_ratio()
        above, below = (tree.Number(span, Fraction(size), str(size)) for size in sizes)
        ratio = scaled(tree.Negate(span, above) if value < 0 else above, "/", below)
        return tree.WithUnit(span, ratio, Word(unit, span)) if unit not in ("", "1") else ratio
    digits = digits or 17
    # A value that ends within a few more digits was typed so, and is shown whole.
    is_short = Fraction(shown(value, 10)) == value
    text = shown_in(value, unit, max(digits, 10) if is_short else digits).removeprefix("-")
    text = text.removesuffix(".00")  # inside a formula, a whole amount reads better bare
    number: Node = tree.Number(span, Fraction(text), text)
    number = tree.Negate(span, number) if value < 0 else number
    return tree.WithUnit(span, number, Word(unit, span)) if unit not in ("", "1") else number


def on_line(at: Node, low: Node, high: Node, first: Node, second: Node) -> Node:
    """The value `at` a place on the line from (`low`, `first`) to (`high`, `second`)."""
    span = at.span

    def less(left: Node, right: Node) -> Node:
        signed = right.inner if isinstance(right, tree.WithUnit) else right
        right = tree.Group(span, right) if isinstance(signed, tree.Negate | tree.Sum) else right
        return tree.Group(span, tree.Sum(span, (left, right), ("-",)))

    rise = tree.Product(span, (less(second, first), less(at, low), less(high, low)), ("*", "/"))
    return tree.Sum(span, (first, rise), ("+",))


def scaled(node: Node, sign: str, factor: Node) -> Node:
    return tree.Group(node.span, tree.Product(node.span, (node, factor), (sign,)))


def without_units(node: Node) -> Node:
    """For a formula that holds for bare numbers: units would suggest that they are converted."""
    node = tree.map_children(node, without_units)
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
    return scaled(inner, "*", literal(node.span, node.factor, digits=12))


def with_conversions(node: Node) -> Node:
    """Writes each change of scale as a factor with its unit, such as `/ 3.6 [MJ/kWh]`."""
    node = tree.map_children(node, with_conversions)
    if not isinstance(node, tree.Convert):
        return node
    if not node.units:
        return node.inner
    inner = tree.Group(node.span, node.inner) if isinstance(node.inner, tree.Sum) else node.inner
    is_divided = Fraction(shown(node.factor, 9)) != node.factor
    size, unit = (1 / node.factor, node.units[1]) if is_divided else (node.factor, node.units[0])
    return scaled(inner, "/" if is_divided else "*", literal(node.span, size, unit, 12))
