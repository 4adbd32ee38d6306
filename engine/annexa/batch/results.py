"""The results of a chunk of dossiers, as columns, a data frame or arrays."""

from __future__ import annotations

import itertools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from annexa.arrays.cells import Array
from annexa.base.diagnostics import refusal
from annexa.batch.chunks import as_text, polars
from annexa.batch.headers import ID
from annexa.batch.verdicts import STATUSES
from annexa.model.records import Model, Quantity


@dataclass(frozen=True, slots=True)
class ResultColumn:
    """`label` is such as `W_precool.jan`."""

    quantity: Quantity
    position: tuple[int, ...]
    label: str

    def header(self, prefix: str = "") -> str:
        unit = self.quantity.type.unit_text
        return prefix + self.label + (f" [{unit}]" if unit not in ("", "1") else "")


def result_columns(
    model: Model, names: Sequence[str], sizes: Mapping[str, int]
) -> dict[str, ResultColumn]:
    columns = {}
    for quantity in (model.quantities[name] for name in names):
        labels = [
            model.indices[i].members or [str(n + 1) for n in range(sizes[i])]
            for i in quantity.indices
        ]
        for chosen in itertools.product(*map(enumerate, labels)):
            label = ".".join([quantity.name, *(member for _, member in chosen)])
            columns[label] = ResultColumn(quantity, tuple(at for at, _ in chosen), label)
    return columns


@dataclass(slots=True)
class Results:
    """Each array of `values` has its quantity's indices as axes and then the dossiers.

    It holds floats, with NaN for no value and `words` for the codes of choices.
    """

    ids: Any
    values: dict[str, Array]
    columns: Mapping[str, ResultColumn]
    words: Sequence[str]
    status: Array
    message: Array
    messages: Sequence[str]
    gaps: Mapping[str, Array]
    claimed: dict[str, Array] = field(default_factory=dict)
    revisions: Sequence[str | None] = ()
    revision: Array = field(default_factory=lambda: np.zeros(0))

    def taken(self, rows: Array) -> Results:
        """The values and the statuses of some rows."""
        return replace(
            self,
            values={name: values[..., rows] for name, values in self.values.items()},
            status=self.status[rows],
        )

    def verdicts(self) -> dict[str, Any]:
        pl = polars()
        return {
            "status": pl.Series(STATUSES).gather(self.status),
            "message": pl.Series(self.messages).gather(self.message).replace("", None),
            "revision": pl.Series(self.revisions).gather(self.revision),
        }

    def column(self, label: str) -> Array:
        column = self.columns[label]
        values: Array = self.values[column.quantity.name][column.position]
        return values

    def frame(self) -> Any:
        pl = polars()
        series = {ID: as_text(self.ids)}
        for label, column in self.columns.items():
            series[column.header()] = self.series(self.column(label), column.quantity)
            if label in self.claimed:
                series[column.header("claimed ")] = self.series(
                    self.claimed[label], column.quantity
                )
        return pl.DataFrame(series | self.verdicts())

    def series(self, values: Array, quantity: Quantity) -> Any:
        pl = polars()
        numbers = pl.Series(values + 0.0, nan_to_null=True)
        if quantity.type.kind == "choice":
            return pl.Series(self.words).gather(numbers.cast(pl.UInt32))
        return numbers.cast(pl.Boolean) if quantity.type.kind == "bool" else numbers

    def arrays(self) -> dict[str, Any]:
        """The dossiers run along the first axis. What has no value is masked."""
        found: dict[str, Any] = {ID: np.asarray(self.ids)}
        quantities = {column.quantity.name: column.quantity for column in self.columns.values()}
        for name, values in self.values.items():
            data = np.moveaxis(values, -1, 0)
            mask = np.moveaxis(self.gaps[name], -1, 0)
            if not quantities[name].type.is_numeric:
                labels = self.words if quantities[name].type.choices else [False, True]
                data = np.array(labels)[np.nan_to_num(data).astype(int)]
            found[name] = np.ma.MaskedArray(data, mask)
        found |= {
            f"claimed {label}": np.ma.masked_invalid(values)
            for label, values in self.claimed.items()
        }
        found["status"] = _texts(STATUSES, self.status)
        found["message"] = _texts(self.messages, self.message)
        found["revision"] = (
            _texts(self.revisions, self.revision)
            if self.revisions[1:]
            else np.broadcast_to(np.array(self.revisions, dtype=object), len(self.status))
        )
        return found


def _texts(texts: Sequence[str | None], codes: Array) -> Array:
    """Most rows have the first text, and filling is quicker than looking up."""
    found, others = np.empty(len(codes), object), np.flatnonzero(codes != 0)
    found.fill(texts[0])
    found[others] = np.array(texts, object)[codes[others]]
    return found


def merged(parts: Sequence[tuple[Array, Results]]) -> Results:
    """The results of the rows of each revision, in the order of the table again."""
    count, back = (
        sum(len(rows) for rows, _ in parts),
        np.argsort(np.concatenate([rows for rows, _ in parts])),
    )
    words = list(dict.fromkeys(word for _, part in parts for word in part.words))
    columns: dict[str, ResultColumn] = {}
    values: dict[str, Array] = {}
    claimed: dict[str, Array] = {}
    for rows, part in parts:
        codes = np.array([*map(words.index, part.words), np.nan])
        for label, column in part.columns.items():
            name, own = column.quantity.name, part.values[column.quantity.name]
            whole = values[name] = (
                values[name] if name in values else np.full((*own.shape[:-1], count), np.nan)
            )
            if (
                columns.setdefault(label, column).header() != column.header()
                or whole.shape[:-1] != own.shape[:-1]
            ):
                message = f"`{name}` has another unit or other indices in another revision"
                raise refusal(
                    "bad-table", message, hint="split the register by revision, and use --on"
                )
            found = part.column(label)
            whole[column.position][rows] = (
                codes[np.nan_to_num(found, nan=-1).astype(int)]
                if column.quantity.type.choices
                else found
            )
        for label, found in part.claimed.items():
            claimed.setdefault(label, np.full(count, np.nan))[rows] = found
    results = [part for _, part in parts]
    starts = np.cumsum([0, *(len(part.messages) for part in results)])
    firsts = np.cumsum([0, *(len(part.revisions) for part in results)])
    return Results(
        polars().concat([as_text(part.ids) for part in results]).gather(back),
        values,
        columns,
        words,
        np.concatenate([part.status for part in results])[back],
        np.concatenate(
            [part.message + start for part, start in zip(results, starts, strict=False)]
        )[back],
        [message for part in results for message in part.messages],
        {name: np.isnan(array) for name, array in values.items()},
        claimed,
        [name for part in results for name in part.revisions],
        np.concatenate([p.revision + first for p, first in zip(results, firsts, strict=False)])[
            back
        ],
    )
