"""Runs an annex over the chunks of a register, and gives each row its results and its status."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from annexa.arrays.block import Plan
from annexa.arrays.cells import Array
from annexa.base.diagnostics import refusal
from annexa.base.language import tr
from annexa.batch.chunks import Chunk
from annexa.batch.claims import Claim, Tolerance
from annexa.batch.inputs import Inputs, Tables
from annexa.batch.results import Results, result_columns
from annexa.batch.runs import refuse_series
from annexa.batch.verdicts import STATUSES, Remark, counted_rows, statuses_and_messages
from annexa.batch.workers import Workers, fixed_steps
from annexa.dossier.dossier import Dossier
from annexa.graph.program import Program
from annexa.reading.binding import bind


@dataclass(frozen=True, eq=False)
class Edition:
    """One revision, the results that are wanted of it, and the common `cases`, also as bound to it."""

    program: Program
    names: Sequence[str]
    cases: Sequence[Mapping[str, Any]]
    common: Dossier


@dataclass(frozen=True)
class Request:
    """`claims` maps a column to the result that it declares. `decimal` is `.` or `,` if stated.

    `none` has the indices of which a dossier without child rows has no members.
    """

    claims: Mapping[str, str] = field(default_factory=dict)
    tolerance: str | float = 0
    ignored: Collection[str] = ()
    decimal: str | None = None
    compiled: bool | None = None
    none: Collection[str] = ()


@dataclass
class Tally:
    """How many dossiers have each status, and each cause with its status."""

    statuses: Counter[str] = field(default_factory=Counter)
    causes: Counter[tuple[str, str]] = field(default_factory=Counter)

    def add(self, remarks: Sequence[Remark], status: Array) -> None:
        counts = (int(np.count_nonzero(status == code)) for code in range(len(STATUSES)))
        self.statuses += Counter(dict(zip(STATUSES, counts, strict=True)))
        found: dict[tuple[str, str], Array] = defaultdict(lambda: np.zeros(len(status), bool))
        for remark in remarks:
            found[remark.status, remark.cause][counted_rows(remark, status)] = True
        self.causes += Counter({key: int(np.count_nonzero(rows)) for key, rows in found.items()})


class Job:
    def __init__(self, edition: Edition, tables: Tables, request: Request) -> None:
        program = edition.program
        self.plan, model = Plan(program), program.model
        claimed = [program.quantity(label.split(".")[0]).name for label in request.claims.values()]
        names = list(dict.fromkeys([*edition.names, *claimed]))
        refuse_series(model, names)
        for name in (name for name in names if model.quantities[name].type.kind == "member"):
            message = tr(
                "`{name}` names a member, which a batch does not give as a result", name=name
            )
            raise refusal(
                "usage", message, hint=tr("ask for a quantity that picks a value with it")
            )
        steps = fixed_steps(program)
        common = bind(program, *edition.cases, numbered=steps) if steps else edition.common
        self.inputs = Inputs(self.plan, tables, common)
        self.workers = Workers(self.plan, self.inputs, names, edition.cases, request.compiled)
        self.columns = result_columns(model, names, self.workers.sizes)
        tolerance = Tolerance.of(request.tolerance)
        self._claims = [
            Claim(self.plan, tables.main.table, c, result, self.columns, tolerance)
            for c, result in request.claims.items()
        ]

    def results(self, chunk: Chunk, tally: Tally, earlier: Sequence[Remark] = ()) -> Results:
        count = len(chunk)
        loaded, remarks = self.inputs.load(chunk)
        computed = self.workers.computed(loaded)
        values, gaps = computed.values, computed.gaps
        remarks += [*earlier, *computed.remarks]
        position = self.inputs.main.id_position
        ids = chunk.lines if position is None else chunk.columns[position]
        words, revision = self.plan.codes.words, self.plan.program.model.revision.name
        all_first = np.zeros(count, np.int8)
        results = Results(ids, values, self.columns, words, gaps, [revision], all_first)
        for claim in self._claims:
            label, mark = claim.result.label, self.inputs.main.mark
            results.claimed[label], found = claim.judged(chunk, mark, results.column(label))
            remarks += found
        remarks = [remark for remark in remarks if len(remark.rows)]
        results.status, results.message, results.messages = statuses_and_messages(remarks, count)
        is_invalid = np.flatnonzero(results.status == STATUSES.index("invalid"))
        for name, array in values.items():
            array[..., is_invalid], gaps[name][..., is_invalid] = np.nan, True
        tally.add(remarks, results.status)
        return results
