"""Gathers each dossier's inputs from the main table, its child tables and the common case."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction

import numpy as np

from annexa.base import limits
from annexa.base.diagnostics import Diagnostic, problem, refusal
from annexa.batch.chunks import Chunk, Table, as_text, polars
from annexa.batch.headers import ID, InputColumn, column_named, matched
from annexa.batch.numbers import ColumnReader, DecimalMark
from annexa.batch.verdicts import Remark
from annexa.evaluate.dossier import Dossier
from annexa.evaluate.vector.block import Plan
from annexa.evaluate.vector.cells import Array
from annexa.evaluate.vector.feed import Exactness, Feed


class TableReader:
    """The input columns of one table."""

    def __init__(
        self,
        plan: Plan,
        table: Table,
        exactness: Mapping[str, Exactness],
        ignored: Collection[str],
        decimal: str | None,
        home: str | None = None,
    ) -> None:
        self.table, self._mark = table, DecimalMark(table, decimal)
        self.id_position = column_named(ID, table.headers)
        spoken_for = {self.id_position, *(column_named(name, table.headers) for name in ignored)}
        columns, self.notes = matched(
            plan.program.model,
            table.name,
            table.headers,
            [p for p in spoken_for if p is not None],
            home,
        )
        # A column for one member overrides one for all.
        self.columns = sorted(columns, key=lambda column: len(column.members))
        self._readers = [
            ColumnReader(plan, table, c.position, c.quantity, c.unit, exactness[c.quantity.name])
            for c in self.columns
        ]

    @property
    def mark(self) -> str | None:
        return self._mark.mark

    def read(self, chunk: Chunk) -> tuple[list[Array], list[Remark]]:
        self._mark.learn(
            chunk.columns[c.position] for c in self.columns if c.quantity.type.is_numeric
        )
        read = [reader.read(chunk, self.mark) for reader in self._readers]
        remarks = [
            Remark("invalid", "the row cannot be read", np.array([row]), text)
            for row, text in chunk.faults.items()
        ]
        remarks += [
            remark
            for _, found in read
            for remark in found
            if int(remark.rows[0]) not in chunk.faults
        ]
        return [values for values, _ in read], remarks


class ChildTable:
    """The members of one index, for all dossiers. It is read whole."""

    def __init__(self, reader: TableReader) -> None:
        pl, table = polars(), reader.table
        if reader.id_position is None:
            raise refusal(
                "bad-table",
                f"{table.name} has no column `id`",
                hint="it says whose members these are",
            )
        self.name, self.columns = table.name, reader.columns
        parts, ids, done = [], [pl.Series([], dtype=pl.String)], 0
        self._remarks: dict[int, list[Remark]] = {}
        for chunk in table.chunks():
            values, remarks = reader.read(chunk)
            parts.append(values)
            ids.append(as_text(chunk.columns[reader.id_position]).fill_null(""))
            for remark in remarks:
                self._remarks.setdefault(done + int(remark.rows[0]), []).append(
                    replace(remark, message=f"{table.name}, {remark.message}")
                )
            done += len(chunk)
        self.values = [
            np.concatenate([part[at] for part in parts] or [np.zeros(0)])
            for at in range(len(self.columns))
        ]
        frame = pl.DataFrame({ID: pl.concat(ids)}).with_row_index("row")
        groups = frame.group_by(ID, maintain_order=True).agg("row")
        self._groups = groups.select(ID).with_row_index("group")
        self._counts = np.append(groups["row"].list.len().to_numpy().astype(int), -1)
        self._starts = np.append(0, np.cumsum(self._counts[:-1]))
        self.order = groups["row"].explode().drop_nulls().to_numpy()
        self._is_used = np.zeros(len(self._counts), bool)
        self._group_of_row = np.repeat(np.arange(len(groups)), self._counts[:-1])[
            np.argsort(self.order)
        ]
        self.most_members = min(int(self._counts.max(initial=1)), limits.INDEX_MEMBERS)

    def joined(self, ids: object) -> tuple[Array, Array, list[Remark]]:
        """Where each dossier's members start in `order`, and how many there are; -1 for none."""
        found = (
            polars()
            .DataFrame({ID: ids})
            .join(self._groups, on=ID, how="left", maintain_order="left")
        )
        groups = found["group"].cast(polars().Int64).fill_null(-1).to_numpy()
        is_again = (groups >= 0) & (self._is_used[groups] | found[ID].is_duplicated().to_numpy())
        self._is_used[groups] = True
        counts, is_large = self._counts[groups], self._counts[groups] > limits.INDEX_MEMBERS
        remarks = [
            Remark(
                "invalid",
                f"its id comes twice, so its rows in {self.name} are in doubt",
                np.flatnonzero(is_again),
            ),
            Remark(
                "invalid",
                f"it has more than the limit of {limits.INDEX_MEMBERS} members",
                np.flatnonzero(is_large),
            ),
        ]
        if self._remarks:
            owners = {group: row for row, group in enumerate(groups.tolist())}
            for child_row, own in self._remarks.items():
                row = owners.get(int(self._group_of_row[child_row]))
                remarks += [
                    replace(remark, rows=np.array([row])) for remark in own if row is not None
                ]
        return self._starts[groups], np.where(is_large, -1, counts), remarks

    def orphans(self, readings: Iterable[ChildTable]) -> list[Diagnostic]:
        """`readings` are those of this table, one for each revision."""
        ids = (
            self._groups[ID]
            .filter(~np.any([table._is_used for table in readings], axis=0)[:-1])
            .to_list()
        )
        shown = ", ".join(f"`{name}`" if name else "an empty one" for name in ids[:10]) + ", …" * (
            len(ids) > 10
        )
        message = f"{self.name} has members for {len(ids)} id(s) that the main table lacks: {shown}"
        hint = "if an id is mistyped, its dossier was computed without that member"
        return [problem("unmatched-members", message, hint=hint)] if ids else []


@dataclass(frozen=True, slots=True)
class Loaded:
    """A chunk's numbers: those of the main table, and where its members are in each child table."""

    rows: int
    main: list[Array]
    members: dict[str, tuple[Array, Array]] = field(default_factory=dict)

    def taken(self, rows: Array) -> Loaded:
        members = {
            index: (starts[rows], counts[rows]) for index, (starts, counts) in self.members.items()
        }
        return Loaded(len(rows), [values[rows] for values in self.main], members)


def _as_one_view(layers: list[Array], axis: int) -> Array | None:
    """Columns that were cut from one array, as a view of that array again."""
    first, starts = layers[0], [layer.ctypes.data for layer in layers]
    steps = set(np.diff(starts).tolist())
    if len(steps) != 1 or any(
        layer.base is None or layer.base is not first.base or layer.strides != first.strides
        for layer in layers
    ):
        return None
    shape, strides = list(first.shape), list(first.strides)
    shape[axis], strides[axis] = len(layers), steps.pop()
    return np.lib.stride_tricks.as_strided(first, shape, strides, writeable=False)


class Inputs:
    def __init__(
        self,
        plan: Plan,
        main: Table,
        children: Mapping[str, Table],
        common: Dossier,
        ignored: Collection[str],
        decimal: str | None,
    ) -> None:
        self._plan, self._model, self._common_dossier = plan, plan.program.model, common
        self.exactness = {quantity.name: Exactness() for quantity in self._model.inputs()}
        self.main = TableReader(plan, main, self.exactness, ignored, decimal)
        readers = {
            index: TableReader(
                plan,
                table,
                self.exactness,
                [*ignored, "name"] if "name" not in self._model.quantities else ignored,
                decimal,
                index,
            )
            for index, table in children.items()
        }
        self.notes = [note for reader in (self.main, *readers.values()) for note in reader.notes]
        if children and self.main.id_position is None:
            raise refusal(
                "bad-table",
                f"{main.name} has no column `id`",
                hint="the child tables are joined on it",
            )
        self.children = {index: ChildTable(reader) for index, reader in readers.items()}
        self._counts = {
            index.name: self._count_without_table(index.name)
            for index in self._model.indices.values()
            if index.is_open
        }
        self._common = self._common_arrays()

    def size(self, index: str) -> int:
        """The most members that any dossier has."""
        members = self._model.indices[index].members
        return (
            len(members)
            if members
            else self.children[index].most_members
            if index in self.children
            else max(self._counts[index], 1)
        )

    def _count_without_table(self, index: str) -> int:
        common = self._common_dossier
        columns = [
            *self.main.columns,
            *(c for i, child in self.children.items() if i != index for c in child.columns),
        ]
        has_columns = any(index in column.quantity.indices for column in columns)
        if index in common.absent:
            return 1 if has_columns else -1
        if common.size(index) != 1 and (has_columns or index in self.children):
            message = f"both the common case and the table give members of `{index}`"
            raise refusal(
                "bad-table", message, hint=f"in the case, give values without [[{index}]] tables"
            )
        return common.size(index)

    def _common_arrays(self) -> dict[str, Array]:
        arrays: dict[str, Array] = {}
        for (name, position), value in self._common_dossier.values.items():
            indices = self._model.quantities[name].indices
            shape = self._plan.shape(
                **{index: self._common_dossier.size(index) for index in indices}
            )
            array = arrays.setdefault(name, np.full(shape, np.nan))
            number = self._plan.codes.number(value)
            at = dict(zip(indices, position, strict=True))
            array[tuple(at.get(index, 0) for index in self._plan.axes)] = self.exactness[name].keep(
                Fraction(number)
            )
        return arrays

    def load(self, chunk: Chunk) -> tuple[Loaded, list[Remark]]:
        values, remarks = self.main.read(chunk)
        loaded = Loaded(len(chunk), values)
        for index, child in self.children.items():
            starts, counts, found = child.joined(as_text(chunk.columns[self.main.id_position or 0]))
            loaded.members[index] = starts, counts
            remarks += found
        return loaded, remarks

    def _arrays(
        self, loaded: Loaded, rows: slice, as_views: bool
    ) -> tuple[int, dict[str, Array], dict[str, Array]]:
        """The number of rows, the array of each input, and the numbers of members."""
        count = len(range(loaded.rows)[rows])
        counts = {index: np.array([number]) for index, number in self._counts.items()}
        parts: dict[str, list[tuple[InputColumn, Array]]] = {}
        for column, values in zip(self.main.columns, loaded.main, strict=True):
            parts.setdefault(column.quantity.name, []).append(
                (column, values[rows].reshape(self._plan.shape(_=count)))
            )
        for index, child in self.children.items():
            starts, counts[index] = (array[rows] for array in loaded.members[index])
            member = np.arange(max(int(counts[index].max()), 1))[:, None]
            has, shape = member < counts[index], self._plan.shape(_=count, **{index: len(member)})
            source = child.order[(starts + member)[has]]
            for column, values in zip(child.columns, child.values, strict=True):
                padded = np.full(has.shape, np.nan)
                padded[has] = values[source]
                parts.setdefault(column.quantity.name, []).append((column, padded.reshape(shape)))
        own = {name: self._layered(name, layers, as_views) for name, layers in parts.items()}
        return count, self._common | own, counts

    def unchecked_feed(self, loaded: Loaded, rows: slice) -> Feed:
        """For the compiled loop, which reads the arrays as they lie and finds infinities itself."""
        return Feed(*self._arrays(loaded, rows, as_views=True), self.exactness)

    def feed(self, loaded: Loaded, rows: slice) -> tuple[Feed, list[Remark]]:
        count, arrays, counts = self._arrays(loaded, rows, as_views=False)
        remarks = []
        # A finite sum shows in one pass that nothing is missing or infinite.
        with np.errstate(all="ignore"):
            complete = {name for name, array in arrays.items() if np.isfinite(array.sum())}
        for name in [name for name in arrays if name not in complete]:
            if np.isinf(arrays[name]).any():
                is_infinite = np.isinf(arrays[name])
                remarks.append(
                    Remark(
                        "invalid",
                        f"{name} is not a finite number",
                        np.flatnonzero(is_infinite.reshape(-1, count).any(axis=0)),
                    )
                )
                arrays[name] = np.where(is_infinite, np.nan, arrays[name])
        return Feed(count, arrays, counts, self.exactness, complete), remarks

    def _layered(self, name: str, layers: list[tuple[InputColumn, Array]], as_view: bool) -> Array:
        """Each column over the one before, and all over the common value; an empty cell hides nothing."""
        common = self._common.get(name)
        if common is None and len(layers) == 1 and not layers[0][0].members:
            return np.ascontiguousarray(layers[0][1])
        lengths = {index: self.size(index) for column, _ in layers for index in column.members}
        shapes = [
            self._plan.shape(**lengths),
            *(values.shape for _, values in layers),
            () if common is None else common.shape,
        ]
        is_tiled = common is None and all(
            len(column.members) == len(lengths) for column, _ in layers
        )
        is_tiled = is_tiled and len({tuple(c.members.items()) for c, _ in layers}) == len(
            layers
        ) == math.prod(lengths.values())
        if as_view and is_tiled and len(lengths) == 1:
            ordered = [
                values
                for _, values in sorted(layers, key=lambda layer: [*layer[0].members.values()])
            ]
            view = _as_one_view(ordered, self._plan.axes[next(iter(lengths))])
            if view is not None:
                return view
        array = np.empty(np.broadcast_shapes(*shapes))
        if not is_tiled:
            array[...] = np.nan if common is None else common
        for column, values in layers:
            place = tuple(
                slice(at, at + 1) if (at := column.members.get(index)) is not None else slice(None)
                for index in self._plan.axes
            )
            np.copyto(array[place], values, where=is_tiled or ~np.isnan(values))
        return array
