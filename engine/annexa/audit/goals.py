"""Builds the questions that the audit asks, as conditions in the language itself.

The same condition then serves z3, which looks for values, and the evaluator, which confirms them.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction

from annexa.base.diagnostics import Span
from annexa.syntax import tree
from annexa.syntax.tree import Node


def number(span: Span, value: int | Fraction) -> Node:
    return tree.Number(span, Fraction(value), str(value))


def compared(left: Node, operator: str, right: Node | int) -> Node:
    other = number(left.span, right) if isinstance(right, int) else right
    return tree.Compare(left.span, (left, other), (operator,))


def negated(test: Node) -> Node:
    return tree.Not(test.span, test)


def joined(operator: str, span: Span, tests: Sequence[Node]) -> Node:
    if len(tests) < 2:
        return tests[0] if tests else tree.Boolean(span, operator == "and")
    return tree.Logic(span, tuple(tests), (operator,) * (len(tests) - 1))


def for_some(indices: Sequence[str], test: Node) -> Node:
    words = tuple(tree.Word(index, test.span) for index in dict.fromkeys(indices))
    return (
        tree.Aggregate(test.span, tree.Word("any", test.span), test, words, None) if words else test
    )


def none_holds(cases: tree.Cases) -> Node:
    return joined("and", cases.span, [negated(c.condition) for c in cases.cases if c.condition])


def applies(case: tree.Case, cases: tree.Cases) -> Node:
    return case.condition or none_holds(cases)


def links(test: Node) -> list[tuple[Node, Node]]:
    """The two sides of each comparison in a condition, outside its aggregates."""
    if isinstance(test, tree.Compare):
        return list(zip(test.operands, test.operands[1:], strict=False))
    if isinstance(test, tree.Logic | tree.Not | tree.Group):
        return [link for part in tree.children(test) for link in links(part)]
    return []


@dataclass(frozen=True, slots=True)
class Site:
    """A part of a formula, and the way to it: conditions that hold, and aggregates entered."""

    node: Node
    way: tuple[Node | tuple[str, ...], ...] = ()
    ref: str = ""

    def under(self, node: Node, *steps: Node | tuple[str, ...], ref: str = "") -> Site:
        return Site(node, (*self.way, *steps), ref or self.ref)

    def reached_with(self, test: Node) -> Node:
        """The condition that this part is evaluated, and that `test` holds there."""
        for step in reversed(self.way):
            test = (
                for_some(step, test)
                if isinstance(step, tuple)
                else joined("and", test.span, [step, test])
            )
        return test


def sites(start: Site) -> Iterator[Site]:
    """Every part of a formula, in reading order."""
    yield start
    for inner in _inner_sites(start):
        yield from sites(inner)


def _inner_sites(site: Site) -> Iterator[Site]:
    node = site.node
    if isinstance(node, tree.Cases):
        for case in node.cases:
            if case.condition:
                yield site.under(case.condition, ref=case.ref)
            yield site.under(case.value, applies(case, node), ref=case.ref)
    elif isinstance(node, tree.Logic):
        for position, operand in enumerate(node.operands):
            before = joined(node.operators[0], node.span, node.operands[:position])
            yield site.under(operand, before if node.operators[0] == "and" else negated(before))
    elif isinstance(node, tree.Aggregate):
        indices = tuple(index.text for index in node.indices)
        if node.where:
            yield site.under(node.where, indices)
        yield site.under(node.body, indices, *filter(None, [node.where]))
    else:
        yield from map(site.under, tree.children(node))
