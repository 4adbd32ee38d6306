"""Finds the text behind a part of a formula, with its brackets and units, for a message."""

from __future__ import annotations

from itertools import pairwise

from annexa.core import nodes as core
from annexa.core.lower import lowered
from annexa.syntax import tree


def written_cases(node: core.Node) -> tuple[tree.Case, ...]:
    """One for each value of a definition by cases or by a table."""
    return found.cases if (found := tree.as_cases(node.written)) else ()


def is_table(node: core.Node) -> bool:
    return isinstance(node.written, tree.Table)


def written_sides(link: core.Compare) -> tuple[tree.Node, tree.Node]:
    """`link` may be one of a chain of comparisons, or of a table's row."""
    chains = (part for part in tree.walk(link.written) if isinstance(part, tree.Compare))
    pairs = (pair for chain in chains for pair in pairwise(chain.operands))
    found = (pair for pair in pairs if tuple(map(lowered, pair)) == (link.left, link.right))
    return next(found, (link.left.written, link.right.written))
