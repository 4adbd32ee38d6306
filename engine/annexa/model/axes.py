"""Checks the keys along which a table is interpolated."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction

from annexa.base.diagnostics import AnnexaError, Diagnostic, Label, did_you_mean, listed, refusal
from annexa.model.records import Quantity, ValueType
from annexa.syntax import tree
from annexa.syntax.statements import Statement
from annexa.syntax.tree import Node, Word

_MOST_AXES = 2


def axes_of(statement: Statement, keys: Sequence[Word]) -> tuple[tuple[int, str], ...]:
    names, axes = [key.text for key in keys], dict[int, str]()
    for clause in statement.all("interpolate"):
        for word in clause.words:
            if word.text not in names:
                hint = did_you_mean(word.text, names, f"use {listed(names, 'or')}")
                raise refusal(
                    "bad-table", f"`{word.text}` is no key of this table", word.span, hint
                )
            if names.index(word.text) in axes:
                raise refusal("bad-table", f"`{word.text}` is named twice", word.span, "remove one")
            if len(axes) == _MOST_AXES:
                hint = "interpolate between two calls of the table for the third"
                raise refusal(
                    "bad-table", "a table is interpolated along two keys at most", word.span, hint
                )
            axes[names.index(word.text)] = clause.text
    return tuple(sorted(axes.items()))


def point_of(test: Node) -> tuple[Fraction, str] | None:
    """The number and the unit of a key that is one value."""
    if not isinstance(test, tree.Compare) or test.operators != ("=",):
        return None
    limit, unit = test.operands[1], ""
    if isinstance(limit, tree.WithUnit):
        unit, limit = limit.unit.text, limit.inner
    return None if (number := tree.bare_number(limit)) is None else (number, unit)


def check_axes(table: tree.Table, types: Sequence[ValueType], owner: Quantity) -> None:
    if owner.type.kind != "number":
        message = f"`{owner.name}` is {owner.type}, which cannot be interpolated"
        raise refusal("bad-table", message, owner.span, "give it a unit, or remove `interpolate`")
    entries = [entry for entry in table.entries if entry.tests]
    for key, type in enumerate(types):
        for at in dict.fromkeys(entry.tests[key] for entry in entries) if type.is_numeric else ():
            _refuse_formulas(table.tests[at])
    for key, _ in table.axes:
        name, points = table.keys[key].text, dict[int, Fraction]()
        if not types[key].is_numeric:
            message = f"`{name}` is no number, and cannot be interpolated"
            raise refusal(
                "bad-table", message, table.keys[key].span, "remove it from `interpolate`"
            )
        for at in dict.fromkeys(entry.tests[key] for entry in entries):
            point, first = point_of(table.tests[at]), point_of(table.tests[entries[0].tests[key]])
            if not point or not first or point[1] != first[1]:
                message = f"`{name}` is interpolated, so its keys are single numbers in one unit"
                hint = "past the ends, `clamped` after the key keeps the nearest value"
                raise refusal("bad-table", message, table.tests[at].span, hint)
            points[at] = point[0]
        _refuse_disorder(table, entries, key, points)


def _refuse_formulas(test: Node) -> None:
    for part in tree.walk(test):
        limit = part.operands[1] if isinstance(part, tree.Compare) else None
        if (
            limit
            and tree.bare_number(limit.inner if isinstance(limit, tree.WithUnit) else limit) is None
        ):
            message = "the keys of an interpolated table are numbers, not formulas"
            raise refusal("bad-table", message, limit.span, "write the number")


def _refuse_disorder(
    table: tree.Table, entries: Sequence[tree.Entry], key: int, points: dict[int, Fraction]
) -> None:
    """A key out of order is most likely a slip, such as 15 for 150."""
    before: dict[tuple[int, ...], tuple[tree.Entry, int]] = {}
    for entry in entries:
        others = entry.tests[:key] + entry.tests[key + 1 :]
        last, direction = before.get(others, (None, 0))
        if last:
            step = points[entry.tests[key]] - points[last.tests[key]]
            if not step or step * direction < 0:
                raise AnnexaError(_out_of_order(table, key, last, entry))
            direction = 1 if step > 0 else -1
        before[others] = entry, direction


def _out_of_order(table: tree.Table, key: int, last: tree.Entry, entry: tree.Entry) -> Diagnostic:
    earlier, later = (table.labels[e.tests[key]] for e in (last, entry))
    is_across = table.columns and key == len(table.keys) - 1
    span = table.tests[entry.tests[key]].span if is_across else entry.span
    message = (
        f"the keys of `{table.keys[key].text}` are out of order: {later} comes after {earlier}"
    )
    hint = "to be interpolated they must rise or fall throughout, each once"
    return Diagnostic("bad-table", message, (Label(span),), hint)
