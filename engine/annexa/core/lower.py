"""Lowers a checked formula to the core. A new construct of the language gets a case here."""

from __future__ import annotations

import math
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise, product
from weakref import WeakKeyDictionary

from annexa.arithmetic.exact import Known
from annexa.arithmetic.functions import NUMBER
from annexa.base.numerals import fits_a_float
from annexa.core import nodes as core
from annexa.core.points import between_points
from annexa.core.rows import Cell, Rows
from annexa.syntax import tree
from annexa.units.check import Checked
from annexa.units.choices import fitting_choices

_bodies: WeakKeyDictionary[tree.Definition, core.Node] = WeakKeyDictionary()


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
            indices = _texts(node.indices) + node.implied_indices
            return core.Read(node, node.inner.name, indices, _each(node.positions + node.implied))
        case tree.Rank():
            return _rank(node)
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
        case tree.Use() if node.definition:
            return _written_out(node, node.definition)
        case tree.Call() if node.function.text == NUMBER:
            return lowered(node.arguments[0])
        case tree.Call():
            return core.Apply(node, node.function.text, _each(node.arguments))
        case tree.Compare():
            return _comparison(node)
        case tree.Not():
            return core.Logic(node, "not", (lowered(node.inner),))
        case tree.Logic():
            return core.Logic(node, node.operators[0], _each(node.operands))
        case tree.Interpolation():
            parts = _each((node.body, node.by, node.at))
            return between_points(node, _each(_filters(node)), *parts)
        case tree.Aggregate():
            return _aggregate(node)
        case tree.Cases():
            return _by_cases(node)
        case tree.Table():
            return _table(node)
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
    ranks = [part for part in node.operands if isinstance(part, tree.Rank)]
    if ranks and (found := fitting_choices(ranks, node.operators)):
        tested = lowered(found[0])
        tests = (core.Compare(node, tested, "=", core.Constant(node, word)) for word in found[1])
        return core.joined("or", list(tests), node)
    sides = zip(pairwise(_each(node.operands)), node.operators, strict=True)
    links = tuple(core.Compare(node, left, sign, right) for (left, right), sign in sides)
    return core.Logic(node, "and", links, together=True) if links[1:] else links[0]


def _rank(node: tree.Rank) -> core.Node:
    if isinstance(node.inner, tree.Choice):
        return core.Constant(node, Fraction(node.order.index(node.inner.name) + 1))
    rows = Rows(tuple((((("=", word),),),) for word in node.order))
    numbers = tuple(core.Constant(node, Fraction(at + 1)) for at in range(len(rows)))
    return core.Lookup(node, (lowered(node.inner),), rows, numbers, called=NUMBER)


def _filters(node: tree.Aggregate) -> tuple[tree.Node, ...]:
    return tuple(filter(None, (node.within, node.where)))


def _aggregate(node: tree.Aggregate) -> core.Node:
    function, body, tests = node.function.text, lowered(node.body), [*_each(_filters(node))]
    if function == "count":
        tests += [body] * (body != core.Constant(node, True))
        function, body = "sum", core.Constant(tree.Number(node.span, Fraction(1), "1"), Fraction(1))
    where = core.joined("and", tests, node.where or node) if tests else None
    return core.Aggregate(node, function, body, _texts(node.indices), where)


def _written_out(call: tree.Use, function: tree.Definition) -> core.Node:
    if function not in _bodies:
        body = lowered(function.expression)
        if isinstance(function.expression, tree.Cases | tree.Table):
            assert isinstance(body, core.Cases | core.Lookup)
            body = replace(body, called=function.name)
        for test in reversed(function.requires):
            body = core.Cases(test, (lowered(test),), (body,), (), function.name, "range")
        _bodies[function] = body
    arguments = dict(zip(function.parameters, _each(call.arguments), strict=True))
    return core.substituted(_bodies[function], arguments)


def _by_cases(node: tree.Cases) -> core.Node:
    tests = _each(tuple(case.condition for case in node.cases if case.condition))
    values = _each(tuple(case.value for case in node.cases))
    return core.Cases(node, tests, values, tuple(case.ref for case in node.cases))


def _table(node: tree.Table) -> core.Node:
    tested, rows = list(map(_cell, _each(node.tests))), [e.tests for e in node.entries if e.tests]
    columns = [[tested[at] for at in set(column)] for column in zip(*rows, strict=True)]
    keys = [{found and found[0] for found in column} for column in columns]
    # A table whose limits are quantities is no data.
    if not rows or any(None in found or len(found) > 1 for found in keys):
        return replace(_by_cases(node.cases), written=node)
    cells = [found[1] if found else () for found in tested]
    data = Rows(tuple(tuple([cells[at] for at in row]) for row in rows), node.axes)
    values, refs = _each(tuple(map(node.value, node.entries))), tuple(e.ref for e in node.entries)
    return core.Lookup(node, tuple(filter(None, map(set.pop, keys))), data, values, refs)


def _cell(test: core.Node) -> tuple[core.Node, Cell] | None:
    """The key that a cell tests, and its bounds."""
    if isinstance(test, core.Compare):
        limit = _limit(test.right)
        return None if limit is None else (test.left, (((test.operator, limit),),))
    parts = list(map(_cell, test.operands)) if isinstance(test, core.Logic) else [None]
    keys, cells = {part and part[0] for part in parts}, [part[1] for part in parts if part]
    if not isinstance(test, core.Logic) or len(keys) > 1 or not (key := keys.pop()):
        return None
    if test.operator == "or":
        return key, tuple(bounds for cell in cells for bounds in cell)
    both = cells[0]
    for cell in cells[1:]:
        merged = (tuple(dict.fromkeys(one + other)) for one, other in product(both, cell))
        both = tuple(bounds for bounds in merged if sum(sign == "=" for sign, _ in bounds) < 2) or (
            both[0] + cell[0],
        )
    return key, both


def _limit(node: core.Node) -> Known | None:
    """Also one whose conversion gives no short decimal, such as 40 °F in °C."""
    if isinstance(node, core.Constant):
        return node.value
    place = node.written
    if not isinstance(place, tree.Convert):
        return None
    inner = _limit(lowered(place.inner))
    return inner * place.factor + place.offset if isinstance(inner, Fraction) else None
