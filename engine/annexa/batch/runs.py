"""Computes the rows of an annex that steps. Each is a run of its own, as in a single evaluation."""

from __future__ import annotations

import itertools
import threading
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing
from dataclasses import replace
from functools import lru_cache, partial
from typing import Any

import numpy as np

from annexa.arithmetic.exact import Known
from annexa.arrays.block import Plan
from annexa.arrays.exact_recheck import dossier_of
from annexa.base.cores import side_by_side
from annexa.base.diagnostics import AnnexaError, listed, refusal
from annexa.base.language import tr
from annexa.base.progress import watched
from annexa.batch.blocks import Computed
from annexa.batch.inputs import Inputs, Loaded
from annexa.batch.verdicts import Remark, advised, refused, resting_on, violated
from annexa.dossier.dossier import Dossier
from annexa.dossier.values import Address, Gap, Undefined
from annexa.dossier.wording import index_said
from annexa.evaluate.conditions import VIOLATED, assessed
from annexa.evaluate.evaluation import Evaluation
from annexa.evaluate.findings import cause_of, findings
from annexa.evaluate.reports import errata
from annexa.evaluate.start import Numbered, started
from annexa.model.records import Model
from annexa.reading.binding import bind
from annexa.syntax import tree

# A status, a cause, and what more there is to say of this row.
Finding = tuple[str, str, str]
# Code is generated once for all rows, so it pays for far shorter runs than in a single evaluation.
_MOST_EXACT = 100


def series_among(model: Model, names: Sequence[str]) -> list[str]:
    """Those that run along a numbered index. Their length may differ from row to row."""
    return [name for name in names if model.numbered(model.quantities[name].indices)]


def refuse_series(model: Model, names: Sequence[str]) -> None:
    if series := series_among(model, names):
        index = model.numbered(model.quantities[series[0]].indices)[0]
        message = tr(
            "a row cannot hold {names}, with a value for each {index}",
            names=listed(series),
            index=index_said(model, index),
        )
        hint = tr(
            "ask for a quantity that picks from it, as `{name}[{index} = 1]` does",
            name=series[0],
            index=index,
        )
        raise refusal("cannot-step", message, hint=hint)


class Runs:
    """`cases` are common to all rows, and alone give values along a numbered index."""

    def __init__(
        self, plan: Plan, inputs: Inputs, names: Sequence[str], cases: Sequence[Mapping[str, Any]]
    ) -> None:
        self._plan, self._inputs, self._names, model = plan, inputs, names, plan.program.model
        self._program, self._model = plan.program, model
        self.sizes = {name: inputs.size(name) for name, i in model.indices.items() if not i.range}
        ranges = [index.range for index in model.indices.values() if index.range]
        ends = [name.name for bounds in ranges for name in tree.names_in(bounds)]
        columns = [*inputs.main.columns, *(c for t in inputs.children.values() for c in t.columns)]
        self._steps_vary = bool(plan.program.upstream(ends) & {c.quantity.name for c in columns})
        # Most rows have the same number of steps, and a year of weather is slow to read.
        self._binding = threading.Lock()
        self._common = lru_cache(maxsize=4)(
            lambda numbered: bind(plan.program, *cases, numbered=dict(numbered))
        )

    def computed(self, loaded: Loaded) -> Computed:
        quantities = self._model.quantities
        values = {
            name: np.full((*(self.sizes[i] for i in quantities[name].indices), loaded.rows), np.nan)
            for name in self._names
        }
        remarks, row = [], 0
        runs = side_by_side(partial(self._row, loaded, values), range(loaded.rows))
        with (
            closing(runs),
            watched(tr("dossiers, one run each"), lambda: row / max(loaded.rows, 1)),
        ):
            for row, found in enumerate(runs):
                rows = np.array([row])
                remarks += [Remark(status, cause, rows, text) for status, cause, text in found]
        return Computed(values, {name: np.isnan(array) for name, array in values.items()}, remarks)

    def _row(self, loaded: Loaded, values: Mapping[str, Any], row: int) -> list[Finding]:
        feed, unread = self._inputs.feed(loaded, slice(row, row + 1))
        own = dossier_of(self._program, self._plan.codes, self._plan.axes, feed, 0)
        found = [(remark.status, remark.cause, remark.message) for remark in unread]
        return found or self._run(own, {name: array[..., row] for name, array in values.items()})

    def evaluation(self, own: Dossier) -> Evaluation:
        """Of a row's dossier, with the series of the common case."""
        return started(self._program, partial(self._dossier, own), _MOST_EXACT)

    def _run(self, own: Dossier, targets: Mapping[str, Any]) -> list[Finding]:
        try:
            evaluation = self.evaluation(own)
            gaps = [
                gap for name, own in targets.items() for gap in self._fill(evaluation, name, own)
            ]
            return [*self._lacking(evaluation, gaps), *self._notes(evaluation)]
        except AnnexaError as error:
            first = error.diagnostics[0]
            if first.code == "out-of-range":
                return [("invalid", refused(self._model, first.name, None), first.message)]
            # Any other fault is one of the common case or of the installation, and stops the batch.
            is_too_short_or_long = first.code == "bad-case" and self._steps_vary
            if first.code not in ("undefined", "limit") and not is_too_short_or_long:
                raise
            status = "undefined" if first.code == "undefined" else "invalid"
            message = advised(first.message, first.hint)
            return [(status, tr("its run cannot be made"), message)]

    def _members(self, own: Dossier, common: Dossier) -> dict[str, tuple[str, ...]]:
        """The row's members, under their names in the common case if they come from there."""
        members = dict(own.members)
        for index in self.sizes.keys() - common.absent:
            size = common.size(index)
            if size == own.size(index) and index not in self._inputs.children:
                members[index] = common.members[index]
            elif size != 1:
                message = tr(
                    "the common case gives {count} members of `{index}` in a series",
                    count=size,
                    index=index,
                )
                raise refusal(
                    "bad-table", message, hint=tr("give them as [[{index}]] tables", index=index)
                )
        return members

    def _dossier(self, own: Dossier, numbered: Numbered) -> Dossier:
        with self._binding:
            common = self._common(tuple(numbered.items()))
        values: dict[Address, Known] = {}
        dossier = replace(own, members={**self._members(own, common), **numbered})
        for quantity in self._model.inputs():
            name, indices = quantity.name, quantity.indices
            if not self._model.numbered(indices):
                addresses = ((name, position) for position in dossier.positions(indices))
                given = {a: own.values[a] for a in addresses if a in own.values}
                if quantity.type.kind == "member":
                    names = dossier.members[quantity.type.name]
                    given = {at: names[int(number) - 1] for at, number in given.items()}
                values |= given
            elif all(index in numbered for index in self._model.numbered(indices)):
                # What the case gives for its one member holds for each of the row's.
                axes = [
                    [0] * dossier.size(i) if common.size(i) == 1 else range(dossier.size(i))
                    for i in indices
                ]
                pairs = zip(dossier.positions(indices), itertools.product(*axes), strict=True)
                values |= {
                    (name, at): common.values[name, given]
                    for at, given in pairs
                    if (name, given) in common.values
                }
        return replace(dossier, values=values)

    def _fill(self, evaluation: Evaluation, name: str, target: Any) -> Iterator[Gap]:
        if not evaluation.dossier.absent.isdisjoint(self._model.quantities[name].indices):
            return
        for address in evaluation.addresses(name):
            value = evaluation.value(address)
            if isinstance(value, Gap):
                yield value
            else:
                target[address[1]] = self._plan.codes.number(value)

    def _lacking(self, evaluation: Evaluation, gaps: Sequence[Gap]) -> Iterator[Finding]:
        codes, missing = self._plan.codes, evaluation.missing(self._names)
        undefined = next((gap for gap in gaps if isinstance(gap, Undefined)), None)
        if missing:
            yield "missing", codes.message(codes.first_of(missing)), ""
        elif undefined:
            cause = tr("{name} is undefined", name=codes.cited(undefined.address[0]))
            place = evaluation.address_text(undefined.address)
            yield (
                "undefined",
                cause,
                tr("{name} is undefined: {reason}", name=place, reason=undefined.reason),
            )

    def _notes(self, evaluation: Evaluation) -> Iterator[Finding]:
        judged = assessed(evaluation)
        for name in (name for name, status in judged.items() if status == VIOLATED):
            yield "violated", violated(self._plan, name), ""
        for finding in findings(evaluation, self._names):
            yield "flagged", cause_of(finding, self._model), ""
        for name in dict.fromkeys(n.name for n in errata(evaluation, [*self._names, *judged])):
            yield "ok", resting_on(self._model, name), ""
        if any(note.code == "synthetic-weather" for note in evaluation.dossier.notes):
            yield "ok", tr("rests on synthetic weather"), ""
