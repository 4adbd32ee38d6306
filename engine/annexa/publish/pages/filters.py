"""Takes a condition in words from under a sum sign, where it would shrink the whole formula."""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction

from annexa.model.sentences import is_worded
from annexa.publish.document import Block, Paragraph
from annexa.publish.pages.pen import Pen
from annexa.syntax import tree
from annexa.syntax.tree import Node


def with_marks(pen: Pen, formula: Node) -> tuple[Node, list[Block]]:
    """The formula with a mark for each such condition, and a line that says what each mark means."""
    marks: dict[Node, str] = {}

    def marked(node: Node) -> Node:
        if (
            isinstance(node, tree.Aggregate)
            and node.where
            and is_worded(pen.program.model, node.where)
        ):
            mark = marks.setdefault(node.where, "(" + "*" * (len(marks) + 1) + ")")
            node = replace(node, where=tree.Number(node.span, Fraction(), mark))
        return tree.map_children(node, marked)

    short, opening = marked(formula), pen.words.label("Only where this holds")
    notes: list[Block] = [
        Paragraph([f"{mark} {opening} ", *pen.said(_denials_inside(test)), "."])
        for test, mark in marks.items()
    ]
    return short, notes


def _denials_inside(test: Node) -> Node:
    """`not (a or b)` reads better as `not a and not b`."""
    inner = tree.ungrouped(test.inner) if isinstance(test, tree.Not) else None
    if not isinstance(inner, tree.Logic) or inner.operators[0] != "or":
        return test
    denials = tuple(tree.Not(part.span, part) for part in inner.operands)
    return tree.Logic(test.span, denials, ("and",) * len(inner.operators))
