"""Lowers a checked formula to the core. A new construct of the language gets a case here."""

from __future__ import annotations

import math
from fractions import Fraction
from itertools import pairwise

from annexa.base.numerals import fits_a_float
from annexa.core import nodes as core
from annexa.core.rows import Cell, Rows
from annexa.syntax import tree
from annexa.units.check import Checked


def formula_of(checked: Checked) -> core.Formula:
    return core.Formula(
        lowered(checked.expression) if checked.expression else None,
        tuple(map(lowered, checked.requires)),
        lowered(checked.when) if checked.when else None,
        tuple(map(lowered, checked.expects)),
    )


def lowered(node: tree.Node) -> core.Node:
    """`node` has its conversions written in."""
    match node:
        case tree.Group() | tree.WithUnit() | tree.InUnit():
            return lowered(node.inner)
        case tree.Number() | tree.Boolean():
            return core.Constant(node, node.value)
        case tree.Pi():
            return core.Constant(node, math.pi)
        case tree.Choice():
            return core.Constant(node, node.name)
        case tree.Name():
            return core.Read(node, node.name)
        case tree.At():
            return core.Read(node, node.inner.name, _texts(node.indices), _each(node.positions))
        case tree.Member() | tree.Count():
            return core.Member(node, node.index)
        case tree.Convert():
            return converted(lowered(node.inner), node.factor, node.offset, node)
        case tree.Negate():
            return _negated(node)
        case tree.Sum():
            return core.Sum(node, _each(node.operands), node.operators)
        case tree.Product():
            return core.Product(node, _each(node.operands), node.operators)
        case tree.Power():
            return core.Apply(node, core.POWER, _each((node.base, node.exponent)))
        case tree.Call():
            return core.Apply(node, node.function.text, _each(node.arguments))
        case tree.Compare():
            return _comparison(node)
        case tree.Not():
            return core.Logic(node, "not", (lowered(node.inner),))
        case tree.Logic():
            return core.Logic(node, node.operators[0], _each(node.operands))
        case tree.Aggregate():
            body, where = lowered(node.body), lowered(node.where) if node.where else None
            return core.Aggregate(node, node.function.text, body, _texts(node.indices), where)
        case tree.Cases():
            return _by_cases(node)
        case tree.Root():
            return core.Root(node, *_each((node.left, node.right, node.low, node.high)))
    raise TypeError(node)


def _each(nodes: tuple[tree.Node, ...]) -> tuple[core.Node, ...]:
    return tuple(map(lowered, nodes))


def _texts(words: tuple[tree.Word, ...]) -> tuple[str, ...]:
    return tuple(word.text for word in words)


def _negated(node: tree.Negate) -> core.Node:
    inner = lowered(node.inner)
    if isinstance(inner, core.Constant) and isinstance(inner.value, Fraction):
        return core.Constant(node, -inner.value)
    return core.Apply(node, core.NEGATE, (inner,))


def converted(node: core.Node, factor: Fraction, offset: Fraction, place: tree.Node) -> core.Node:
    """`node * factor + offset`. A number that stays a short decimal is converted at once."""
    if isinstance(node, core.Constant) and isinstance(node.value, Fraction):
        value = node.value * factor + offset
        if abs(value) < 10**15 and fits_a_float(value):
            return core.Constant(place, value)
    if factor != 1:
        sign, size = ("/", 1 / factor) if factor.numerator == 1 else ("*", factor)
        node = core.Product(place, (node, core.Constant(place, size)), (sign,))
    if offset:
        sign = "+" if offset > 0 else "-"
        node = core.Sum(place, (node, core.Constant(place, abs(offset))), (sign,))
    return node


def _comparison(node: tree.Compare) -> core.Node:
    sides = zip(pairwise(_each(node.operands)), node.operators, strict=True)
    links = tuple(core.Compare(node, left, sign, right) for (left, right), sign in sides)
    return core.Logic(node, "and", links, together=True) if links[1:] else links[0]


def _by_cases(node: tree.Cases) -> core.Node:
    tests = _each(tuple(case.condition for case in node.cases if case.condition))
    values = _each(tuple(case.value for case in node.cases))
    refs = tuple(case.ref for case in node.cases)
    rows = [_operands(test, "and") if node.keys[1:] else (test,) for test in tests]
    columns = [_column(cells) for cells in zip(*rows, strict=True)] if node.keys and rows else []
    # A table whose limits are quantities is no data.
    if not columns or None in columns:
        return core.Cases(node, tests, values, refs)
    keys, cells = zip(*filter(None, columns), strict=True)
    return core.Lookup(node, keys, Rows(tuple(zip(*cells, strict=True))), values, refs)


def _operands(test: core.Node, operator: str) -> tuple[core.Node, ...]:
    return test.operands if isinstance(test, core.Logic) and test.operator == operator else (test,)


def _column(tests: tuple[core.Node, ...]) -> tuple[core.Node, list[Cell]] | None:
    """The key that these cells test, and their bounds."""
    keys, cells = set[core.Node](), list[Cell]()
    for test in tests:
        cell = []
        for alternative in _operands(test, "or"):
            bounds = []
            for bound in _operands(alternative, "and"):
                if not (isinstance(bound, core.Compare) and isinstance(bound.right, core.Constant)):
                    return None
                keys.add(bound.left)
                bounds.append((bound.operator, bound.right.value))
            cell.append(tuple(bounds))
        cells.append(tuple(cell))
    return (keys.pop(), cells) if len(keys) == 1 else None
