"""Writes a derived formula in the language, in plain numbers and with the brackets that it needs."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from typing import cast

from annexa.arithmetic.functions import NUMBER
from annexa.base.numerals import exact_text, shown
from annexa.core import nodes as core
from annexa.core.lower import lowered
from annexa.derive.algebra import LONGEST_NUMBER, simplified
from annexa.derive.points import points_in
from annexa.explain.literals import literal
from annexa.syntax import tree
from annexa.syntax.tree import Node, Word

_LOOSE = (tree.Chain, tree.Negate, tree.Cases)
_TESTS = (tree.Compare, tree.Logic, tree.Not)
_NO_SIDES = (*_TESTS, tree.Cases)


def has_conversion(node: Node) -> bool:
    """Whether it reads differently with units than in plain numbers."""
    return any(isinstance(part, tree.Convert) for part in tree.walk(node))


def in_plain_numbers(node: core.Node) -> Node:
    return closed(_written(simplified(node)))


def closed(node: Node) -> Node:
    """Each call in it stays a call when it is lowered."""
    node = tree.map_children(node, closed)
    return replace(node, reads=(), definition=None) if isinstance(node, tree.Use) else node


def _written(node: core.Node) -> Node:
    span = node.span
    if points := points_in(node):
        within, where = _filters(points.where, points.written)
        body, by, at = map(_inner, (points.y, points.x, points.at))
        line: Node = replace(points.written, body=body, where=where, within=within, by=by, at=at)
        return line
    if isinstance(node, core.Lookup) and isinstance(node.written, tree.Rank):
        rank = replace(node.written, inner=_inner(node.keys[0]))
        return tree.Call(span, Word(NUMBER, span), (rank,))
    match node := core.as_cases(node) or node:
        case core.Constant(value=bool() | str() as word):
            return literal(span, word)
        case core.Constant(value=Fraction() as value):
            text = exact_text(abs(value))
            is_legible = "/" not in text and len(text) <= LONGEST_NUMBER
            size = tree.Number(span, abs(value), text if is_legible else shown(abs(value), 17))
            return tree.Negate(span, size) if value < 0 else size
        case core.Constant(is_pi=True):
            return tree.Pi(span)
        case core.Read():
            return _read(node)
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
            is_own = (
                isinstance(node.written, tree.Use) and node.written.function.text == node.function
            )
            kind = tree.Use if is_own else tree.Call
            return kind(span, Word(node.function, span), tuple(map(_inner, node.arguments)))
        case core.Aggregate():
            indices = tuple(Word(index, span) for index in node.indices)
            function, body = Word(node.function, span), _inner(node.body)
            if isinstance(node.written, tree.Aggregate) and node.written.function.text == "count":
                function, body = node.written.function, tree.Boolean(span, True)
            within, where = _filters(node.where, node.written)
            return tree.Aggregate(span, function, body, indices, where, within=within)
        case core.Cases():
            tests = [*(_test_in_plain_numbers(_test(test)) for test in node.tests), None]
            cases = zip(map(_inner, node.values), tests, strict=False)
            return tree.Cases(span, tuple(tree.Case(span, value, test) for value, test in cases))
        case core.Root():
            return tree.Root(span, *map(_written, core.children(node)))
    return _test_in_plain_numbers(_test(node))


def _read(node: core.Read) -> Node:
    """A position that the author did not write stays implied."""
    name, positions = tree.Name(node.span, node.name), tuple(map(_inner, node.positions))
    own = len(node.written.indices) if isinstance(node.written, tree.At) else len(positions)
    indices = tuple(Word(index, node.span) for index in node.indices[:own])
    at = tree.At(node.span, name, indices, positions[:own], node.indices[own:], positions[own:])
    return at if positions else name


def _filters(where: core.Node | None, place: Node) -> tuple[Node | None, Node | None]:
    """What keeps a sum to the walls of a zone, which is not written, and the rest."""
    within = place.within if isinstance(place, tree.Aggregate) else None
    rest = _without(where, lowered(within)) if where and within else where
    return within, _written(rest) if rest else None


def _without(test: core.Node, part: core.Node) -> core.Node | None:
    if test == part:
        return None
    if not isinstance(test, core.Logic) or test.operator != "and":
        return test
    rest = list(filter(None, (_without(operand, part) for operand in test.operands)))
    return core.joined("and", rest, test.written) if rest else None


def _tight(node: core.Node, *loose: type[Node]) -> Node:
    found = _written(node)
    return tree.Group(node.span, found) if isinstance(found, loose) else found


def _inner(node: core.Node) -> Node:
    return _tight(node, tree.Cases)


def _test(node: core.Node) -> Node:
    """As the annex has it. A new test, such as which side of a `min` counts, is of such parts."""
    if _is_as_written(node):
        return node.written
    if isinstance(node, core.Logic):
        tests = [_test(operand) for operand in _flat(node, node.operator)]
        parts = tuple(tree.Group(t.span, t) if isinstance(t, tree.Logic) else t for t in tests)
        if node.operator == "not":
            return tree.Not(node.span, parts[0])
        joined = tree.Logic(node.span, parts, (node.operator,) * (len(parts) - 1))
        return joined if parts else tree.Boolean(node.span, True)
    if isinstance(node, core.Compare):
        own = tree.children(node.written) if not isinstance(node.written, tree.Table) else ()
        known = {lowered(part): part for part in own if not isinstance(part, tree.Case | tree.Rank)}
        sides = tuple(known.get(side) or _test(side) for side in (node.left, node.right))
        sides = tuple(tree.Group(s.span, s) if isinstance(s, _NO_SIDES) else s for s in sides)
        return tree.Compare(node.span, sides, (node.operator,))
    return _written(node) if isinstance(node, core.Apply) else in_plain_numbers(node)


def _is_as_written(node: core.Node) -> bool:
    """A rank is written as its choice, which is no number."""
    return not isinstance(node.written, tree.Table | tree.Rank) and lowered(node.written) == node


def _flat(node: core.Logic, operator: str) -> Iterator[core.Node]:
    for part in node.operands:
        is_alike = isinstance(part, core.Logic) and part.operator == operator != "not"
        if is_alike and not _is_as_written(part):
            yield from _flat(cast("core.Logic", part), operator)
        elif operator != "and" or part != core.Constant(part.written, True):
            yield part


def _test_in_plain_numbers(node: Node) -> Node:
    """It stays as written, unless that hides a conversion."""

    def plain(part: Node) -> Node:
        is_test = isinstance(tree.ungrouped(part), _TESTS)
        return _test_in_plain_numbers(part) if is_test else in_plain_numbers(lowered(part))

    return tree.map_children(node, plain) if has_conversion(node) else node
