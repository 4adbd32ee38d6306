"""Keeps the columns of a grid without `at`, where an amendment puts their choices in another order."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction

from annexa.syntax import tree
from annexa.syntax.builder import cell_of
from annexa.syntax.statements import Statement
from annexa.syntax.tree import Node


def keep_columns(before: Sequence[Statement], after: list[Statement]) -> None:
    """Changes `after` in place. With more or fewer columns, the rows are ragged, and are reported."""
    earlier = {id(layout): heads for _, layout, heads in _grids(before)}
    for at, layout, heads in list(_grids(after)):
        old = earlier.get(id(layout), heads)
        has_moved = any(
            head != new and head in heads for head, new in zip(old, heads, strict=False)
        )
        if len(old) == len(heads) and has_moved:
            heading = tuple(cell_of([[("=", head)]]) for head in old)
            after[at] = replace(after[at], expression=replace(layout, heading=heading))


def _grids(declarations: Sequence[Statement]) -> Iterator[tuple[int, tree.Layout, list[Node]]]:
    named = {
        (d.keyword == "choices", d.name.text): d
        for d in declarations
        if d.name and d.keyword != "unit"
    }
    for at, table in enumerate(declarations):
        layout = table.expression
        if (
            not isinstance(layout, tree.Layout)
            or not layout.across
            or layout.heading
            or layout.file
        ):
            continue
        key, span = layout.across.text, layout.across.span
        source = named.get((False, key))
        type = next((t for n, t in table.parameters if n.text == key), source and source.type)
        if type and type.unit:
            name = type.unit.text.split()[-1]
            source = named.get((True, name)) or named.get((False, name))
        words = type.choices if type and not type.unit else source.words if source else ()
        heads: list[Node] = [tree.Choice(span, word.text) for word in words]
        if source and not type and isinstance(source.expression, tree.Range):
            first, last = map(tree.bare_number, tree.children(source.expression))
            width = len(layout.rows[0].values)
            if first is not None and last == first + width - 1:
                heads = [
                    tree.Number(span, first + Fraction(n), str(first + n)) for n in range(width)
                ]
        yield at, layout, heads
