"""Finds the text behind a part of a formula, with its brackets and units, for a message."""

from __future__ import annotations

from collections.abc import Callable
from itertools import pairwise

from annexa.core import nodes as core
from annexa.core.lower import lowered
from annexa.syntax import tree
from annexa.units.check import Checked


def written_cases(node: core.Node) -> tuple[tree.Case, ...]:
    """One for each value of a definition by cases or by a table."""
    return found.cases if (found := tree.as_cases(node.written)) else ()


def own_cases(node: core.Node | None) -> core.Cases | core.Lookup | None:
    """A definition by cases or by a table, unless it is that of a function which it calls."""
    return node if isinstance(node, core.Cases | core.Lookup) and not node.called else None


def own_parts(checked: Checked) -> Callable[[core.Node], bool]:
    """Tells what stands in a declaration itself from the bodies of the functions that it calls."""
    clauses = (checked.expression, checked.when, *checked.requires, *checked.expects)
    own = {id(part) for clause in clauses if clause for part in tree.walk(clause)}
    return lambda node: id(node.written) in own and not core.is_interpolation(node)


def written_table(table: core.Lookup) -> tree.Table:
    assert isinstance(table.written, tree.Table)
    return table.written


def written_sides(link: core.Compare) -> tuple[tree.Node, tree.Node]:
    """`link` may be one of a chain of comparisons, or of a table's row."""
    chains = (part for part in tree.walk(link.written) if isinstance(part, tree.Compare))
    pairs = (pair for chain in chains for pair in pairwise(chain.operands))
    found = (pair for pair in pairs if tuple(map(lowered, pair)) == (link.left, link.right))
    return next(found, (link.left.written, link.right.written))
