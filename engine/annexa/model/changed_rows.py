"""Applies an amendment's `replace row` and `add row` to a table."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from annexa.base.diagnostics import did_you_mean, refusal
from annexa.model.axes import point_of
from annexa.syntax import tree
from annexa.syntax.statements import Statement
from annexa.syntax.tree import Node

# For each key its alternatives, each with its bounds. None stands for `otherwise`.
Keys = tuple[frozenset[frozenset[Node]], ...] | None


def with_changed_rows(
    layout: tree.Layout, changes: Sequence[Statement], axes: Sequence[int]
) -> tree.Layout:
    if not changes:
        return layout
    rows = list(layout.rows)
    keys = list(map(_keys, rows))
    for change in changes:
        assert isinstance(change.expression, tree.Layout)
        seen = set[Keys]()
        for row in change.expression.rows:
            own = _keys(row)
            _refuse_misfit(row, layout, is_repeated=own in seen)
            seen.add(own)
            places = [at for at, key in enumerate(keys) if key == own]
            if change.action == "replace" and len(places) == 1:
                rows[places[0]] = replace(row, ref=row.ref or rows[places[0]].ref)
                continue
            sharing = [old for old, key in zip(rows, keys, strict=True) if _share(key, own)]
            if change.action == "replace" or sharing:
                raise _refused(row, rows, sharing, len(places), change.action)
            at = _place_for(row, rows, keys, axes)
            rows[at:at], keys[at:at] = [row], [own]
    return replace(layout, rows=tuple(rows))


def _keys(row: tree.Row) -> Keys:
    """`old or middle` is `middle or old`."""
    options = (_joined_by(_unquoted(cell.test), "or") for cell in row.cells)
    keys = tuple(frozenset(_joined_by(option, "and") for option in own) for own in options)
    return None if row.is_otherwise else keys


def _joined_by(test: Node, operator: str) -> frozenset[Node]:
    is_joined = isinstance(test, tree.Logic) and test.operators[0] == operator
    return frozenset(tree.children(test) if is_joined else [test])


def _unquoted(node: Node) -> Node:
    if isinstance(node, tree.Choice):
        return tree.Name(node.span, node.name)
    return tree.map_children(node, _unquoted)


def _share(first: Keys, second: Keys) -> bool:
    if first is None or second is None or len(first) != len(second):
        return first is second
    return all(a & b for a, b in zip(first, second, strict=True))


def _text(row: tree.Row) -> str:
    return "otherwise" if row.is_otherwise else ", ".join(cell.text for cell in row.cells)


def _refuse_misfit(row: tree.Row, layout: tree.Layout, is_repeated: bool) -> None:
    if len(row.cells) != len(layout.by) and not row.is_otherwise:
        message = f"this row has {len(row.cells)} key(s), and the table has {len(layout.by)}"
        hint = f"give one for each of: {', '.join(key.text for key in layout.by)}"
        hint = hint if layout.by else "without `by`, all the values follow the `=` at once"
        raise refusal("bad-amendment", message, row.span, hint)
    if is_repeated:
        message = f"the row `{_text(row)}` is given twice"
        raise refusal("bad-amendment", message, row.span, "remove one")


def _refused(
    row: tree.Row, rows: Sequence[tree.Row], sharing: Sequence[tree.Row], count: int, action: str
) -> Exception:
    own = f" `{_text(row)}`" * bool(_text(row))
    if count and action == "add":
        message, hint = f"the row{own} is there already", "write `replace row`"
    elif count:
        message, hint = f"the table has {count} rows{own}", "replace the whole table"
    elif sharing:
        message = f"the table has the row `{_text(sharing[0])}`, which{own} overlaps"
        hint = "replace that row with all its keys; to split it, replace the whole table"
    else:
        message = f"the table has no row{own}"
        hint = "write the keys as the table has them, or `add row` for a new one"
        hint = f"{did_you_mean(_text(row), map(_text, rows[:2000]))} {hint}".strip()
    return refusal("bad-amendment", message, row.span, hint)


def _place_for(
    new: tree.Row, rows: Sequence[tree.Row], keys: Sequence[Keys], axes: Sequence[int]
) -> int:
    """At the end; but along each interpolated key, between its neighbours."""
    own, after, before = _keys(new), list[int](), list[int]()
    for key in (key for key in axes if key < len(new.cells)):
        point = _point(new, key)
        points = {at: p for at, row in enumerate(rows) if (p := _point(row, key)) is not None}
        alike = {at: p for at, p in points.items() if _without(keys[at], key) == _without(own, key)}
        listed = list(dict.fromkeys([*alike.values()] if len(alike) > 1 else points.values()))
        falls = len(listed) > 1 and listed[0] > listed[1]
        for at, other in alike.items():
            if point is not None:
                (before if (other < point) == falls else after).append(at)
    if after or before:
        return max(after) + 1 if after else min(before)
    return len(rows) - (rows[-1].is_otherwise and not new.is_otherwise)


def _point(row: tree.Row, key: int) -> Fraction | None:
    found = point_of(row.cells[key].test) if key < len(row.cells) else None
    return found[0] if found else None


def _without(keys: Keys, key: int) -> Keys:
    return keys and keys[:key] + keys[key + 1 :]
