"""Gathers each dossier's inputs from the main table, its child tables and the common case."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cache

import numpy as np

from annexa.arrays.block import Plan
from annexa.arrays.cells import Array
from annexa.arrays.feed import Exactness, Feed
from annexa.base.diagnostics import Diagnostic, refusal
from annexa.base.language import tr
from annexa.batch.children import ChildTable
from annexa.batch.chunks import Chunk, as_text
from annexa.batch.columns import Columns, InputColumn
from annexa.batch.headers import count_header
from annexa.batch.ids import DossierIds
from annexa.batch.references import References
from annexa.batch.table_reader import TableReader
from annexa.batch.verdicts import Remark
from annexa.dossier.dossier import Dossier
from annexa.dossier.wording import index_said, mentioned
from annexa.model.records import Index


@dataclass(frozen=True)
class Tables:
    """A register's tables with their columns. `none` has the indices of which no rows means none."""

    main: Columns
    children: Mapping[str, Columns]
    ids: DossierIds | None
    decimal: str | None
    none: Collection[str]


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
    def __init__(self, plan: Plan, tables: Tables, common: Dossier) -> None:
        self._plan, self._model, self._common_dossier = plan, plan.program.model, common
        self._none, self._axes = tables.none, plan.axes
        self.exactness = {quantity.name: Exactness() for quantity in self._model.inputs()}
        self.main = TableReader(plan, tables.main, self.exactness, tables.decimal)
        self.children: dict[str, ChildTable] = {}
        for index in (index for index in tables.children if index in self._model.indices):
            reader = TableReader(plan, tables.children[index], self.exactness, tables.decimal)
            if not tables.ids:
                hint = tr("the child tables are joined on it; --map ties another header to `id`")
                raise refusal(
                    "bad-table",
                    tr("{table} has no column `id`", table=self.main.table.name),
                    hint=hint,
                )
            is_counted = count_header(index) in tables.main.table.headers
            may_be_empty = is_counted or index in tables.none
            self.children[index] = ChildTable(reader, index, tables.ids, may_be_empty)
        self._counts = {
            index.name: self._count_without_table(index.name)
            for index in self._model.indices.values()
            if index.is_open
        } | {index: common.size(index) for index in self._model.numbered(self._model.indices)}
        self._common = self._common_arrays()
        self._references = References(plan, self.children, self._counts, common)
        self._nested = [index for index in self._model.indices.values() if index.parent]

    def notes(self) -> Iterator[Diagnostic]:
        yield from self.main.notes()
        yield from (note for child in self.children.values() for note in child.notes())
        yield from self._references.notes()

    def size(self, index: str) -> int:
        """The most members that any dossier has."""
        if members := self._model.indices[index].members:
            return len(members)
        child = self.children.get(index)
        return child.most_members if child else max(self._counts[index], 1)

    def _count_without_table(self, index: str) -> int:
        common = self._common_dossier
        others = [child for own, child in self.children.items() if own != index]
        columns = [*self.main.columns, *(column for child in others for column in child.columns)]
        has_columns = any(index in column.quantity.indices for column in columns)
        if index in common.absent:
            return 1 if has_columns else 0 if index in self._none else -1
        if common.size(index) != 1 and (has_columns or index in self.children):
            message = tr(
                "both the common case and the table give members of `{index}`", index=index
            )
            hint = tr("in the case, give values without [[{index}]] tables", index=index)
            raise refusal("bad-table", message, hint=hint)
        return common.size(index)

    def _common_arrays(self) -> dict[str, Array]:
        arrays: dict[str, Array] = {}
        for (name, position), value in self._common_dossier.values.items():
            quantity = self._model.quantities[name]
            if quantity.type.kind != "member":
                number = self.exactness[name].keep(Fraction(self._plan.codes.number(value)))
            elif quantity.type.name not in self.children:
                number = float(self._common_dossier.place(quantity.type.name, value) or 0)
            elif quantity.is_link:
                continue
            else:
                message = tr(
                    "the common case gives `{name}`, and a table the members that it names",
                    name=name,
                )
                raise refusal("bad-table", message, hint=tr("give `{name}` in a column", name=name))
            if name not in arrays:
                sizes = {index: self._common_dossier.size(index) for index in quantity.indices}
                arrays[name] = np.full(self._axes.shape(sizes), np.nan)
            at = dict(zip(quantity.indices, position, strict=True))
            arrays[name][self._axes.along(at, 0)] = number
        return arrays

    def load(self, chunk: Chunk) -> tuple[Loaded, list[Remark]]:
        values, remarks = self.main.read(chunk)
        ids = cache(lambda: as_text(chunk.columns[self.main.id_position or 0]))
        remarks += self._references.settle_main(self.main, chunk, ids, values)
        loaded = Loaded(len(chunk), values)
        for index, child in self.children.items():
            starts, counts, found = child.joined(ids())
            if count_header(index) in (headers := self.main.table.headers):
                stated = chunk.columns[headers.index(count_header(index))]
                counts, wrong = child.as_stated(counts, as_text(stated))
                found.append(wrong)
            loaded.members[index] = starts, counts
            remarks += found
        for nested in (nested for nested in self._nested if nested.parent in self._counts):
            own, parents = (self.counts(loaded, name) for name in (nested.name, nested.parent))
            cause = tr(
                "it has members of {index}, and no {parent} for them",
                index=index_said(self._model, nested.name),
                parent=index_said(self._model, nested.parent),
            )
            remarks.append(Remark("invalid", cause, np.flatnonzero((own > 0) & (parents == 0))))
        return loaded, remarks

    def counts(self, loaded: Loaded, index: str) -> Array:
        """Each dossier's number of members."""
        if index in loaded.members:
            return loaded.members[index][1]
        return np.full(loaded.rows, self._counts.get(index, self.size(index)))

    def _arrays(
        self, loaded: Loaded, rows: slice, as_views: bool
    ) -> tuple[int, dict[str, Array], dict[str, Array]]:
        """The number of rows, the array of each input, and the numbers of members."""
        count = len(range(loaded.rows)[rows])
        counts = {index: np.array([number]) for index, number in self._counts.items()}
        parts: dict[str, list[tuple[InputColumn, Array]]] = {}
        for column, values in zip(self.main.columns, loaded.main, strict=True):
            layer = values[rows].reshape(self._axes.shape(rows=count))
            parts.setdefault(column.quantity.name, []).append((column, layer))
        for index, child in self.children.items():
            starts, counts[index] = (array[rows] for array in loaded.members[index])
            member = np.arange(max(int(counts[index].max()), 1))[:, None]
            has, shape = member < counts[index], self._axes.shape({index: len(member)}, count)
            source = child.order[(starts + member)[has]]
            for column, values in zip(child.columns, child.values, strict=True):
                padded = np.full(has.shape, np.nan)
                padded[has] = values[source]
                parts.setdefault(column.quantity.name, []).append((column, padded.reshape(shape)))
        own = {name: self._layered(name, layers, as_views) for name, layers in parts.items()}
        arrays = self._common | own
        for nested in self._nested:
            arrays |= self._in_only_parent(nested, arrays.get(nested.link), counts)
        return count, arrays, counts

    def _in_only_parent(
        self, index: Index, link: Array | None, counts: Mapping[str, Array]
    ) -> dict[str, Array]:
        """With one zone, a wall need not say that it lies in it."""
        fixed = self._model.indices[index.parent].members
        parents = np.array([len(fixed)]) if fixed else counts[index.parent]
        is_only = (parents == 1).reshape(self._axes.shape(rows=len(parents)))
        if not is_only.any():
            return {}
        first = self._plan.codes.of_word[fixed[0]] if fixed else 0.0
        return {index.link: np.where(is_only, first, np.nan if link is None else link)}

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
            if (is_infinite := np.isinf(arrays[name])).any():
                found = np.flatnonzero(is_infinite.reshape(-1, count).any(axis=0))
                remarks.append(
                    Remark(
                        "invalid",
                        tr("{name} is not a finite number", name=mentioned(self._model, name)),
                        found,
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
        # Tiled: each member has one column, so none lies over another.
        tiles = {tuple(c.members.items()) for c, _ in layers if len(c.members) == len(lengths)}
        is_tiled = common is None and len(tiles) == len(layers) == math.prod(lengths.values())
        if as_view and is_tiled and len(lengths) == 1:
            (index,) = lengths
            ordered = sorted(layers, key=lambda layer: layer[0].members[index])
            view = _as_one_view([values for _, values in ordered], self._axes.of[index])
            if view is not None:
                return view
        shapes = [self._axes.shape(lengths), *(values.shape for _, values in layers)]
        array = np.empty(np.broadcast_shapes(*shapes, () if common is None else common.shape))
        if not is_tiled:
            array[...] = np.nan if common is None else common
        for column, values in layers:
            members = {index: slice(at, at + 1) for index, at in column.members.items()}
            place = self._axes.along(members, slice(None))
            np.copyto(array[place], values, where=is_tiled or ~np.isnan(values))
        return array
