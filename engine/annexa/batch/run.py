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
from annexa.batch.blocks import Blocks, Computed
from annexa.batch.chunks import Chunk
from annexa.batch.claims import Claim, Tolerance
from annexa.batch.compiling import kernel_for
from annexa.batch.inputs import Inputs, Loaded, Tables
from annexa.batch.results import Results, result_columns
from annexa.batch.runs import Runs, fixed_steps, has_few_steps, refuse_series
from annexa.batch.verdicts import STATUSES, Remark, counted_rows, statuses_and_messages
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
            message = f"`{name}` names a member, which a batch does not give as a result"
            raise refusal("usage", message, hint="ask for a quantity that picks a value with it")
        steps = fixed_steps(program) if program.has_steps else None
        common = bind(program, *edition.cases, numbered=steps) if steps else edition.common
        self.inputs = Inputs(self.plan, tables, common)
        sizes = {index: self.inputs.size(index) for index in model.indices}
        self._compiled = False if program.has_steps else request.compiled
        self._worker = (
            Runs(self.plan, self.inputs, names, edition.cases)
            if program.has_steps and not (steps and has_few_steps(program, sizes))
            else Blocks(self.plan, self.inputs, names)
        )
        self.columns = result_columns(model, names, self._worker.sizes)
        tolerance = Tolerance.of(request.tolerance)
        self._claims = [
            Claim(self.plan, tables.main.table, c, result, self.columns, tolerance)
            for c, result in request.claims.items()
        ]

    def _computed(self, loaded: Loaded) -> Computed:
        if isinstance(self._worker, Runs):
            return self._worker.computed(loaded)
        loaded, remarks = self._worker.within_limit(loaded)
        kernel = kernel_for(self._worker, loaded, self._compiled)
        found = self._worker.by_kernel(loaded, kernel) if kernel else self._worker.by_arrays(loaded)
        found.remarks += remarks
        return found

    def results(self, chunk: Chunk, tally: Tally, earlier: Sequence[Remark] = ()) -> Results:
        count = len(chunk)
        loaded, remarks = self.inputs.load(chunk)
        computed = self._computed(loaded)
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
