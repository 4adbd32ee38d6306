"""The results of a chunk of dossiers, as columns, a data frame or arrays."""

from __future__ import annotations

import itertools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from annexa.arrays.cells import Array
from annexa.base.diagnostics import refusal
from annexa.base.language import tr
from annexa.batch.chunks import as_text, polars
from annexa.batch.headers import ID
from annexa.batch.verdicts import STATUSES
from annexa.dossier.wording import value_said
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
    gaps: Mapping[str, Array]
    revisions: Sequence[str | None]
    revision: Array
    claimed: dict[str, Array] = field(default_factory=dict)
    status: Array = field(default_factory=lambda: np.zeros(0))
    message: Array = field(default_factory=lambda: np.zeros(0))
    messages: Sequence[str] = ()

    def taken(self, rows: Array) -> Results:
        """The values and the statuses of some rows."""
        values = {name: own[..., rows] for name, own in self.values.items()}
        return replace(self, values=values, status=self.status[rows])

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

    def frame(self, model: Model | None = None) -> Any:
        """With a `model`, for a reader: a choice is its label."""
        pl = polars()
        series = {ID: as_text(self.ids)}
        for label, column in self.columns.items():
            series[column.header()] = self.series(self.column(label), column.quantity, model)
            if label in self.claimed:
                claimed = self.claimed[label]
                series[column.header("claimed ")] = self.series(claimed, column.quantity, model)
        return pl.DataFrame(series | self.verdicts())

    def series(self, values: Array, quantity: Quantity, model: Model | None = None) -> Any:
        pl = polars()
        numbers = pl.Series(values + 0.0, nan_to_null=True)
        if quantity.type.kind == "choice":
            words = (
                [value_said(model, quantity.name, w) for w in self.words] if model else self.words
            )
            return pl.Series(words).gather(numbers.cast(pl.UInt32))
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
        for label, values in self.claimed.items():
            found[f"claimed {label}"] = np.ma.masked_invalid(values)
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


def recoded(codes: Array, own: Sequence[str], words: Sequence[str]) -> Array:
    """The codes of choices, as they are among other `words`; -1 for one that is not there."""
    known = np.array([*(words.index(word) if word in words else -1 for word in own), np.nan])
    return np.asarray(known[np.nan_to_num(codes, nan=-1).astype(int)])


def _joined(places: Sequence[Array], texts: Sequence[Sequence[Any]]) -> tuple[Array, list[Any]]:
    """From each part's places in its own texts, the places in the texts of all."""
    starts = np.cumsum([0, *map(len, texts[:-1])])
    shifted = [own + start for own, start in zip(places, starts, strict=True)]
    return np.concatenate(shifted), list(itertools.chain(*texts))


def merged(parts: Sequence[tuple[Array, Results]]) -> Results:
    """The results of the rows of each revision, in the order of the table again."""
    results = [part for _, part in parts]
    back = np.argsort(np.concatenate([rows for rows, _ in parts]))
    words = list(dict.fromkeys(word for part in results for word in part.words))
    columns: dict[str, ResultColumn] = {}
    values: dict[str, Array] = {}
    claimed: dict[str, Array] = {}
    for rows, part in parts:
        for label, column in part.columns.items():
            name, sizes = column.quantity.name, part.values[column.quantity.name].shape[:-1]
            if name not in values:
                values[name] = np.full((*sizes, len(back)), np.nan)
            has_same_unit = columns.setdefault(label, column).header() == column.header()
            if not has_same_unit or values[name].shape[:-1] != sizes:
                message = tr(
                    "`{name}` has another unit or other indices in another revision", name=name
                )
                hint = tr("split the register by revision, and use --on")
                raise refusal("bad-table", message, hint=hint)
            pairs = [(values[name][column.position], part.column(label))]
            if label in part.claimed:
                whole = claimed.setdefault(label, np.full(len(back), np.nan))
                pairs.append((whole, part.claimed[label]))
            for whole, own in pairs:
                is_choice = column.quantity.type.choices
                whole[rows] = recoded(own, part.words, words) if is_choice else own
    ids = polars().concat([as_text(part.ids) for part in results]).gather(back)
    status = np.concatenate([part.status for part in results])[back]
    said, messages = _joined([p.message for p in results], [p.messages for p in results])
    used, revisions = _joined([p.revision for p in results], [p.revisions for p in results])
    gaps = {name: np.isnan(array) for name, array in values.items()}
    joined = Results(ids, values, columns, words, gaps, revisions, used[back], claimed)
    return replace(joined, status=status, message=said[back], messages=messages)
