"""Makes a table of rows as they are typed, saved or amended."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction

from annexa.base import limits
from annexa.base.diagnostics import AnnexaError, did_you_mean, problem, refusal
from annexa.model.axes import axes_of, check_axes
from annexa.model.changed_rows import with_changed_rows
from annexa.model.records import Index, Quantity, ValueType
from annexa.model.table_files import TableFiles
from annexa.syntax import tree
from annexa.syntax.builder import cell_of
from annexa.syntax.scoped import spoken
from annexa.syntax.statements import Statement
from annexa.syntax.tree import Node, Word

_MOST_ERRORS = 20


class Tables:
    def __init__(
        self, quantities: Mapping[str, Quantity], indices: Mapping[str, Index], files: TableFiles
    ) -> None:
        self._quantities, self._indices, self._files = quantities, indices, files

    def table(self, owner: Quantity, layout: tree.Layout, statement: Statement) -> tree.Table:
        keys = (*layout.by, *([layout.across] if layout.across else []))
        if layout.file:
            types = [self._known_type(owner, key) for key in keys]
            layout = self._files.filled(layout, types, owner)
        if layout.across and not layout.heading:
            layout = replace(layout, heading=self._heading(owner, layout.across))
        axes = axes_of(statement, keys)
        layout = with_changed_rows(layout, statement.all("row"), [at for at, _ in axes])
        _refuse_ragged_rows(layout)
        table = replace(_table(layout, keys, owner.type.is_numeric), axes=axes)
        if axes:
            check_axes(table, [self._known_type(owner, key) for key in keys], owner)
        return table

    def _known_type(self, owner: Quantity, key: Word) -> ValueType:
        parameters = {spoken(parameter.name): parameter for parameter in owner.parameters}
        if quantity := parameters.get(key.text) or self._quantities.get(key.text):
            return quantity.type
        if not (index := self._indices.get(key.text)):
            known = [*parameters, *self._quantities, *self._indices]
            hint = did_you_mean(key.text, known, "declare it with `input`, `const` or `eq`")
            raise refusal("unknown-name", f"`{key.text}` is not declared", key.span, hint)
        if index.is_open:
            message = f"the members of `{key.text}` come with the dossier, and cannot be keys"
            raise refusal("bad-reference", message, key.span, f"use an input by {key.text}")
        return (
            ValueType("choice", None, index.members, index.name)
            if index.members
            else ValueType("count")
        )

    def _heading(self, owner: Quantity, key: Word) -> tuple[tree.Cell, ...]:
        """Without `at`, there is a column for each choice or member, in their order."""
        index, span = self._indices.get(key.text), key.span
        is_parameter = any(spoken(parameter.name) == key.text for parameter in owner.parameters)
        heads: list[Node] = [tree.Choice(span, w) for w in self._known_type(owner, key).choices]
        if index and index.range and isinstance(index.last, int) and not is_parameter:
            numbers = range(index.first, index.last + 1)[: limits.TABLE_VALUES + 1]
            heads = [tree.Number(span, Fraction(number), str(number)) for number in numbers]
        if not heads:
            hint = f"list them: `across {key.text} at 0, 50, 100`"
            raise refusal("bad-table", f"the columns of `{key.text}` are not known", span, hint)
        return tuple(cell_of([[("=", limit)]]) for limit in heads)


def _refuse_ragged_rows(layout: tree.Layout) -> None:
    errors, keys, columns = [], len(layout.by), len(layout.heading) or 1
    for row in layout.rows:
        if len(row.cells) != keys and not row.is_otherwise:
            message = f"this row has {len(row.cells)} key(s), and the table has {keys}"
            hint = f"give one for each of: {', '.join(key.text for key in layout.by)}"
            hint = hint if keys else "without `by`, the values follow the `=` at once"
            errors.append(problem("syntax", message, row.span, hint))
        elif row.is_otherwise and len(row.values) != 1:
            message, hint = "`otherwise` takes one value", "give this row keys, as in `!= old`"
            errors.append(problem("bad-table", message, row.span, hint))
        elif len(row.values) != columns and not row.is_otherwise:
            message = (
                f"this row has {len(row.values)} value(s), and the table has {columns} column(s)"
            )
            hint = "write `-` where there is no value, and a space after each comma between values"
            hint = hint if layout.across else "for several columns, name their key with `across`"
            errors.append(problem("bad-table", message, row.span, hint))
    if errors:
        raise AnnexaError(*errors[:_MOST_ERRORS])
    if len(layout.rows) * columns > limits.TABLE_VALUES:
        message = f"this table has more than the limit of {limits.TABLE_VALUES} values"
        raise refusal("limit", message, layout.span, "split it")


def _table(layout: tree.Layout, keys: Sequence[Word], is_numeric: bool) -> tree.Table:
    places: dict[tuple[int, str], int] = {}
    tests: list[Node] = []

    def place(key: int, cell: tree.Cell) -> int:
        if (key, cell.text) not in places:
            places[key, cell.text] = len(tests)
            tests.append(_about(keys[key], cell.test))
        return places[key, cell.text]

    columns = tuple(place(len(keys) - 1, cell) for cell in layout.heading)
    if len(set(columns)) < len(columns):
        twice = next(c for at, c in enumerate(layout.heading) if columns[at] in columns[:at])
        raise refusal(
            "bad-table", f"two columns are headed `{twice.text}`", twice.span, "remove one"
        )
    entries, formulas = list[tree.Entry](), list[Node]()
    for number, row in enumerate(layout.rows):
        own = tuple(place(key, cell) for key, cell in enumerate(row.cells))
        is_grid = columns and not row.is_otherwise
        for column, value in enumerate(row.values):
            if not isinstance(value, tree.Blank):
                is_data = is_numeric and tree.bare_number(value) is not None
                found = (*own, columns[column]) if is_grid else own
                span = value.span if is_grid else row.span
                entries.append(
                    tree.Entry(span, found, value if is_data else len(formulas), number, row.ref)
                )
                formulas += [] if is_data else [value]
            elif layout.rows[-1].is_otherwise:
                message = "a cell without a value is unclear in a table with `otherwise`"
                raise refusal("bad-table", message, value.span, "fill it in, or remove `otherwise`")
    if not entries:
        raise refusal("bad-table", "this table has no values", layout.span, "fill it in")
    labels, file = tuple(text for _, text in places), layout.file.text if layout.file else ""
    return tree.Table(
        layout.span,
        tuple(keys),
        tuple(tests),
        labels,
        tuple(formulas),
        tuple(entries),
        columns,
        file=file,
    )


def _about(key: Word, test: Node) -> Node:
    if isinstance(test, tree.Compare):
        return replace(test, operands=(tree.Name(key.span, key.text), test.operands[1]))
    return tree.map_children(test, lambda part: _about(key, part))
