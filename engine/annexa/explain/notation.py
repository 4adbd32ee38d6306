"""Writes a derived formula in the language, in plain numbers and with the brackets that it needs."""

from __future__ import annotations

from fractions import Fraction

from annexa.base.numerals import exact_text, shown
from annexa.core import nodes as core
from annexa.core.lower import lowered
from annexa.derive.algebra import LONGEST_NUMBER, simplified
from annexa.syntax import tree
from annexa.syntax.tree import Node, Word

_LOOSE = (tree.Chain, tree.Negate, tree.Cases)
_TESTS = (tree.Compare, tree.Logic, tree.Not)


def has_conversion(node: Node) -> bool:
    """Whether it reads differently with units than in plain numbers."""
    return any(isinstance(part, tree.Convert) for part in tree.walk(node))


def in_plain_numbers(node: core.Node) -> Node:
    return (_written if core.as_cases(node) else _inner)(simplified(node))


def _written(node: core.Node) -> Node:
    span = node.span
    match node := core.as_cases(node) or node:
        case core.Constant(value=Fraction() as value):
            text = exact_text(abs(value))
            is_legible = "/" not in text and len(text) <= LONGEST_NUMBER
            size = tree.Number(span, abs(value), text if is_legible else shown(abs(value), 17))
            return tree.Negate(span, size) if value < 0 else size
        case core.Constant(is_pi=True):
            return tree.Pi(span)
        case core.Read():
            name, positions = tree.Name(span, node.name), tuple(map(_written, node.positions))
            indices = tuple(Word(index, span) for index in node.indices)
            return tree.At(span, name, indices, positions) if indices else name
        case core.Sum():
            terms = (_tight(term, tree.Sum, tree.Cases) for term in node.operands)
            return tree.Sum(span, tuple(terms), node.operators)
        case core.Product():
            first = _tight(node.operands[0], tree.Chain, tree.Cases)
            rest = (_tight(factor, *_LOOSE) for factor in node.operands[1:])
            return tree.Product(span, (first, *rest), node.operators)
        case core.Apply(function=core.NEGATE):
            return tree.Negate(span, _tight(node.arguments[0], *_LOOSE))
        case core.Apply(function=core.POWER):
            return tree.Power(span, *(_tight(part, *_LOOSE, tree.Power) for part in node.arguments))
        case core.Apply():
            return tree.Call(span, Word(node.function, span), tuple(map(_inner, node.arguments)))
        case core.Aggregate():
            indices = tuple(Word(index, span) for index in node.indices)
            body, where = _inner(node.body), _written(node.where) if node.where else None
            return tree.Aggregate(span, Word(node.function, span), body, indices, where)
        case core.Cases():
            tests = [*(_test_in_plain_numbers(_test(test)) for test in node.tests), None]
            cases = zip(map(_inner, node.values), tests, strict=False)
            return tree.Cases(span, tuple(tree.Case(span, value, test) for value, test in cases))
        case core.Root():
            return tree.Root(span, *map(_written, core.children(node)))
    return _test_in_plain_numbers(_test(node))


def _tight(node: core.Node, *loose: type[Node]) -> Node:
    found = _written(node)
    return tree.Group(node.span, found) if isinstance(found, loose) else found


def _inner(node: core.Node) -> Node:
    return _tight(node, tree.Cases)


def _test(node: core.Node) -> Node:
    """As the annex has it. A new test, such as which side of a `min` counts, is of such parts."""
    if lowered(node.written) == node:
        return node.written
    if isinstance(node, core.Logic):
        tests = map(_test, node.operands)
        parts = tuple(tree.Group(t.span, t) if isinstance(t, tree.Logic) else t for t in tests)
        return tree.Logic(node.span, parts, (node.operator,) * (len(parts) - 1))
    if isinstance(node, core.Compare):
        known = {lowered(part): part for part in tree.children(node.written)}
        sides = tuple(known.get(side) or _test(side) for side in (node.left, node.right))
        return tree.Compare(node.span, sides, (node.operator,))
    return _written(node) if isinstance(node, core.Apply) else in_plain_numbers(node)


def _test_in_plain_numbers(node: Node) -> Node:
    """It stays as written, unless that hides a conversion."""

    def plain(part: Node) -> Node:
        is_test = isinstance(tree.ungrouped(part), _TESTS)
        return _test_in_plain_numbers(part) if is_test else in_plain_numbers(lowered(part))

    return tree.map_children(node, plain) if has_conversion(node) else node
