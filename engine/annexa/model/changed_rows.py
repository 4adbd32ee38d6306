"""Applies an amendment's `replace row` and `add row` to a table."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from annexa.base.diagnostics import did_you_mean, refusal
from annexa.model.axes import point_of
from annexa.syntax import tree
from annexa.syntax.statements import Statement
from annexa.syntax.tree import Node


def with_changed_rows(
    layout: tree.Layout, changes: Sequence[Statement], axes: Sequence[int]
) -> tree.Layout:
    if not changes:
        return layout
    rows = list(layout.rows)
    keys = list(map(_keys, rows))
    for change in changes:
        assert isinstance(change.expression, tree.Layout)
        for row in change.expression.rows:
            places = [at for at, key in enumerate(keys) if key == _keys(row)]
            if change.action == "add" and not places:
                at = _place_for(row, rows, axes)
                rows[at:at], keys[at:at] = [row], [_keys(row)]
            elif change.action == "replace" and len(places) == 1:
                rows[places[0]] = replace(row, ref=row.ref or rows[places[0]].ref)
            else:
                raise _refused(row, rows, len(places), change.action)
    return replace(layout, rows=tuple(rows))


def _keys(row: tree.Row) -> tuple[Node, ...]:
    return tuple(_unquoted(cell.test) for cell in row.cells)


def _unquoted(node: Node) -> Node:
    if isinstance(node, tree.Choice):
        return tree.Name(node.span, node.name)
    return tree.map_children(node, _unquoted)


def _text(row: tree.Row) -> str:
    return ", ".join(cell.text for cell in row.cells) or "otherwise"


def _refused(row: tree.Row, rows: Sequence[tree.Row], count: int, action: str) -> Exception:
    if action == "add":
        message, hint = f"the row `{_text(row)}` is there already", "write `replace row`"
    elif count:
        message, hint = f"the table has {count} rows `{_text(row)}`", "replace the whole table"
    else:
        message = f"the table has no row `{_text(row)}`"
        hint = "write the keys as the table has them, or `add row` for a new one"
        hint = f"{did_you_mean(_text(row), map(_text, rows[:2000]))} {hint}".strip()
    return refusal("bad-amendment", message, row.span, hint)


def _place_for(new: tree.Row, rows: Sequence[tree.Row], axes: Sequence[int]) -> int:
    """At the end; but along an interpolated key, between its neighbours."""
    end = len(rows) - (rows[-1].is_otherwise and not new.is_otherwise)
    for key in (key for key in reversed(axes) if key < len(new.cells)):
        own, others = point_of(new.cells[key].test), _without(_keys(new), key)
        alike = [
            (at, r) for at, r in enumerate(rows) if r.cells and _without(_keys(r), key) == others
        ]
        points = [(at, point[0]) for at, row in alike if (point := point_of(row.cells[key].test))]
        if own and points:
            falls = points[0][1] > points[-1][1]
            return next((at for at, p in points if (p < own[0]) == falls), points[-1][0] + 1)
    return end


def _without(keys: tuple[Node, ...], key: int) -> tuple[Node, ...]:
    return keys[:key] + keys[key + 1 :]
