"""The conditions under which one part of a formula has no value, although its operands have."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from itertools import combinations, islice

from annexa.arithmetic.functions import FUNCTIONS
from annexa.audit import goals
from annexa.audit.keys import choices_of, is_plainly_whole
from annexa.audit.regions import Regions, disagreeing
from annexa.core import nodes as core
from annexa.core.nodes import Node
from annexa.graph.program import Program

_MOST_LISTED = 300


def failures(node: Node, program: Program) -> Iterator[Node]:
    match node:
        case core.Product():
            for operator, divisor in zip(node.operators, node.operands[1:], strict=True):
                if operator == "/" and not _fixed(divisor, program):
                    yield goals.compared(divisor, "=", 0)
        case core.Apply(function=core.POWER, arguments=(base, exponent)):
            fixed = _fixed(exponent, program)
            if fixed is None or fixed.denominator != 1:
                yield goals.every([goals.compared(base, "<", 0), not_whole(exponent, program)])
            if fixed is None or fixed < 0:
                yield goals.every([goals.compared(base, "=", 0), goals.compared(exponent, "<", 0)])
        case core.Apply() if node.function not in (core.NEGATE, core.GIVEN):
            if node.function == "tan":
                yield goals.compared(goals.called("cos", node.arguments[0]), "=", 0)
            for operator, bound in FUNCTIONS[node.function].domain:
                yield goals.negated(goals.compared(node.arguments[0], operator, bound))
        case core.Aggregate() if node.where and node.function in ("min", "max", "mean"):
            yield goals.negated(goals.for_some(node.indices, node.where))
        case core.Read():
            for name, position in zip(node.indices, node.positions, strict=True):
                yield from _no_member(name, position, program)
        case core.Cases():
            yield from _between_cases(node)
        case core.Lookup():
            yield from _between_rows(node, program)


def not_whole(node: Node, program: Program) -> Node:
    is_whole = is_plainly_whole(node, program)
    return goals.FALSE if is_whole else goals.compared(node, "!=", goals.called("floor", node))


def _fixed(node: Node, program: Program) -> Fraction | None:
    """The value of a node that is plainly a constant."""
    if isinstance(node, core.Read) and node.name in program.constants:
        return Fraction(program.constants[node.name])
    if isinstance(node, core.Sum):  # as the width of a stretch of an interpolated table is
        left, right, *more = map(core.fixed_number, node.operands)
        if left is not None and right is not None and not more:
            return left + right if node.operators == ("+",) else left - right
    return core.fixed_number(node)


def _no_member(name: str, position: Node, program: Program) -> Iterator[Node]:
    """What names a member of an open index is checked when the dossier is read."""
    index = program.model.index(name)
    if index.range:
        before = goals.compared(position, "<", index.first)
        after = goals.compared(position, ">", goals.last_of(index))
        yield goals.some([before, after, not_whole(position, program)])
    elif index.members and not set(choices_of(position, program) or [""]) <= set(index.members):
        yield goals.every(goals.compared(position, "!=", goals.constant(m)) for m in index.members)


def _between_cases(node: core.Cases) -> Iterator[Node]:
    if not node.otherwise:
        yield goals.none_holds(node)
    pairs = combinations(zip(node.tests, node.values, strict=False), 2)
    yield from _listed(
        goals.every([if_a, if_b, goals.compared(a, "!=", b)])
        for (if_a, a), (if_b, b) in pairs
        if a != b
    )


def _between_rows(node: core.Lookup, program: Program) -> Iterator[Node]:
    regions = Regions(node, node.stretches, program)
    if not node.otherwise:
        yield from _listed(regions.test(gap, node.keys) for gap in regions.gaps())
    yield from _listed(
        goals.every([regions.test(region, node.keys), goals.compared(a, "!=", b)])
        for region, *pair in disagreeing(regions, node.value_in)
        for a, b in [map(node.value_in, pair)]
    )


def _listed(tests: Iterator[Node]) -> Iterator[Node]:
    """One test for all of these. Of very many, it is only said that one may hold."""
    if found := list(islice(tests, _MOST_LISTED + 1)):
        yield goals.some(found) if len(found) <= _MOST_LISTED else goals.TRUE
