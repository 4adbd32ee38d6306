"""The results of a chunk of dossiers, as columns, a data frame or arrays."""

from __future__ import annotations

import itertools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from annexa.batch.chunks import as_text, polars
from annexa.batch.headers import ID
from annexa.batch.verdicts import STATUSES
from annexa.evaluate.vector.cells import Array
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
    texts: dict[str, Any] = field(default_factory=dict)

    def column(self, label: str) -> Array:
        column = self.columns[label]
        values: Array = self.values[column.quantity.name][column.position]
        return values

    def frame(self) -> Any:
        pl = polars()
        series = {
            ID: as_text(self.ids),
            **{name: pl.Series(text, dtype=pl.String) for name, text in self.texts.items()},
        }
        for label, column in self.columns.items():
            series[column.header()] = self._series(self.column(label), column.quantity)
            if label in self.claimed:
                series[column.header("claimed ")] = self._series(
                    self.claimed[label], column.quantity
                )
        series["status"] = pl.Series(STATUSES).gather(self.status)
        series["message"] = pl.Series(self.messages).gather(self.message).replace("", None)
        return pl.DataFrame(series)

    def _series(self, values: Array, quantity: Quantity) -> Any:
        pl = polars()
        numbers = pl.Series(values + 0.0, nan_to_null=True)
        if quantity.type.kind == "choice":
            return pl.Series(self.words).gather(numbers.cast(pl.UInt32))
        return numbers.cast(pl.Boolean) if quantity.type.kind == "bool" else numbers

    def arrays(self) -> dict[str, Any]:
        """The dossiers run along the first axis. What has no value is masked."""
        found: dict[str, Any] = {ID: np.asarray(self.ids), **self.texts}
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
        found["status"] = np.array(STATUSES, dtype=object)[self.status]
        found["message"] = np.array(self.messages, dtype=object)[self.message]
        return found
