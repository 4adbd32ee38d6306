"""Runs an annex over the chunks of a register, in cache-sized blocks on all cores."""

from __future__ import annotations

import math
import os
from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field, replace
from functools import lru_cache, partial
from itertools import chain

import numpy as np

from annexa.base import limits
from annexa.base.diagnostics import refusal
from annexa.batch.chunks import Chunk, Table
from annexa.batch.claims import Claim, Tolerance
from annexa.batch.headers import Header, named
from annexa.batch.inputs import Inputs, Loaded
from annexa.batch.results import Results, result_columns
from annexa.batch.verdicts import (
    STATUSES,
    Remark,
    counted_rows,
    evaluate_block,
    statuses_and_messages,
)
from annexa.evaluate.compiled.rows import RowKernel
from annexa.evaluate.dossier import Dossier
from annexa.evaluate.evaluation import index_scopes
from annexa.evaluate.vector.block import Plan
from annexa.evaluate.vector.cells import Array
from annexa.graph.program import Program

# The most values in an array of a block, and the most rows. These keep a block in the last cache;
# smaller ones lose more to threads taking turns in Python than they gain.
_BLOCK_VALUES = 786_432
_BLOCK_ROWS = 65_536
_FEWEST_ROWS = 8192


@dataclass(frozen=True)
class Request:
    """`claims` maps a column to the result that it declares. `decimal` is `.` or `,` if stated."""

    names: Sequence[str] = ()
    claims: Mapping[str, str] = field(default_factory=dict)
    tolerance: str | float = 0
    ignored: Collection[str] = ()
    decimal: str | None = None
    compiled: bool = False
    foreign: Collection[str] = ()  # inputs that only other revisions have


@dataclass
class Tally:
    """How many dossiers have each status, and each cause with its status."""

    statuses: Counter[str] = field(default_factory=Counter)
    causes: Counter[tuple[str, str]] = field(default_factory=Counter)

    def add(self, remarks: Sequence[Remark], status: Array) -> None:
        self.statuses += Counter(dict(zip(STATUSES, np.bincount(status).tolist(), strict=False)))
        rows: dict[tuple[str, str], list[Array]] = {}
        for remark in remarks:
            rows.setdefault((remark.status, remark.cause), []).append(counted_rows(remark, status))
        self.causes += Counter(
            {key: len(np.unique(np.concatenate(found))) for key, found in rows.items()}
        )


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _keep_freed_memory() -> None:
    """Once it has freed one large block, glibc reuses memory where it would ask the system anew."""
    np.empty(31 << 20, np.uint8)


@lru_cache(maxsize=16)
def _kernel_for(program: Program, names: tuple[str, ...]) -> RowKernel:
    return RowKernel(Plan(program), names)


class Job:
    def __init__(
        self,
        program: Program,
        main: Table,
        children: Mapping[str, Table],
        common: Dossier,
        request: Request,
    ) -> None:
        self.plan, model = Plan(program), program.model
        claimed = [
            program.quantity(result.split(".")[0]).name for result in request.claims.values()
        ]
        self._names = list(dict.fromkeys([*request.names, *claimed]))
        headers = [header for table in (main, *children.values()) for header in table.headers]
        foreign = [
            h
            for h in headers
            if named(Header.of(h).name, {*request.foreign, *model.quantities}) in request.foreign
        ]
        self.inputs = Inputs(
            self.plan,
            main,
            children,
            common,
            [*request.ignored, *request.claims, *foreign],
            request.decimal,
        )
        self._sizes = {index: self.inputs.size(index) for index in model.indices}
        self._scopes = {
            frozenset(scope)
            for quantity in model.quantities.values()
            for part in filter(None, [quantity.expression, *quantity.requires, quantity.when])
            for scope in [quantity.indices, *index_scopes(part, quantity.indices)]
        } | {frozenset(quantity.indices) for quantity in model.inputs()}
        if self._values_per_row(self._sizes) > limits.VALUES_PER_QUANTITY:
            message = f"a dossier has more than the limit of {limits.VALUES_PER_QUANTITY} combinations of members"
            raise refusal("limit", message, hint="use fewer members")
        self.columns = result_columns(model, self._names, self._sizes)
        self._kernel = _kernel_for(program, tuple(self._names)) if request.compiled else None
        tolerance = Tolerance.of(request.tolerance)
        self._claims = [
            Claim(self.plan, main, c, result, self.columns, tolerance)
            for c, result in request.claims.items()
        ]

    def _values_per_row(self, sizes: Mapping[str, int]) -> int:
        return max(
            (math.prod(sizes[index] for index in scope) for scope in self._scopes), default=1
        )

    def results(self, chunk: Chunk, tally: Tally, earlier: Sequence[Remark] = ()) -> Results:
        count = len(chunk)
        loaded, remarks = self.inputs.load(chunk)
        remarks += earlier
        values, gaps = self._room(count)
        _keep_freed_memory()
        with ThreadPoolExecutor(_cores()) as pool:
            try:
                blocks = list(self._blocks(loaded))
                if self._kernel:
                    flagged = pool.map(
                        partial(self._ordinary, self._kernel, loaded, values), blocks
                    )
                    rest = np.concatenate([np.zeros(0, int), *flagged])
                    remarks += self._unusual(pool, loaded.taken(rest), rest, values, gaps)
                else:
                    remarks += chain.from_iterable(
                        pool.map(partial(self._block, loaded, values, gaps), blocks)
                    )
            finally:
                pool.shutdown(cancel_futures=True)
        position = self.inputs.main.id_position
        ids = chunk.lines if position is None else chunk.columns[position]
        results = Results(
            ids, values, self.columns, self.plan.codes.words, np.zeros(0), np.zeros(0), [], gaps
        )
        results.revisions, results.revision = (
            [self.plan.program.model.revision.name],
            np.zeros(count, np.int8),
        )
        for claim in self._claims:
            computed = results.column(claim.result.label)
            results.claimed[claim.result.label], found = claim.judged(
                chunk, self.inputs.main.mark, computed
            )
            remarks += found
        remarks = [remark for remark in remarks if len(remark.rows)]
        results.status, results.message, results.messages = statuses_and_messages(remarks, count)
        is_invalid = np.flatnonzero(results.status == STATUSES.index("invalid"))
        for name, array in values.items():
            array[..., is_invalid], gaps[name][..., is_invalid] = np.nan, True
        tally.add(remarks, results.status)
        return results

    def _ordinary(
        self, kernel: RowKernel, loaded: Loaded, values: Mapping[str, Array], rows: slice
    ) -> Array:
        """Fills in the rows that the compiled loop can, and gives the others."""
        feed, remarks = self.inputs.feed(loaded, rows, for_a_loop=True)
        flagged = kernel.run(feed, {name: array[..., rows] for name, array in values.items()})
        return np.asarray(
            np.unique(np.concatenate([flagged, *(remark.rows for remark in remarks)])) + rows.start
        )

    def _unusual(
        self,
        pool: ThreadPoolExecutor,
        loaded: Loaded,
        rows: Array,
        values: Mapping[str, Array],
        gaps: Mapping[str, Array],
    ) -> list[Remark]:
        own_values, own_gaps = self._room(loaded.rows)
        found = chain.from_iterable(
            pool.map(partial(self._block, loaded, own_values, own_gaps), self._blocks(loaded))
        )
        remarks = [replace(remark, rows=rows[remark.rows]) for remark in found]
        for name in values:
            values[name][..., rows], gaps[name][..., rows] = own_values[name], own_gaps[name]
        return remarks

    def _room(self, count: int) -> tuple[dict[str, Array], dict[str, Array]]:
        """Arrays for the results, and for where they have no value."""
        quantities = self.plan.program.model.quantities
        shapes = {
            name: (*(self._sizes[i] for i in quantities[name].indices), count)
            for name in self._names
        }
        values = {name: np.empty(shape) for name, shape in shapes.items()}
        return values, {name: np.zeros(shape, bool) for name, shape in shapes.items()}

    def _blocks(self, loaded: Loaded, start: int = 0, end: int | None = None) -> Iterator[slice]:
        """A dossier with many members pads its neighbours, so its block is made smaller."""
        end = loaded.rows if end is None else end
        counts = {
            index: max(int(found[start:end].max(initial=1)), 1)
            for index, (_, found) in loaded.members.items()
        }
        share = max(math.ceil(loaded.rows / _cores()), _FEWEST_ROWS)
        rows = max(
            1, min(_BLOCK_ROWS, share, _BLOCK_VALUES // self._values_per_row(self._sizes | counts))
        )
        if end - start <= rows or not counts:
            yield from (slice(at, min(at + rows, end)) for at in range(start, end, rows))
        else:
            yield from self._blocks(loaded, start, (start + end) // 2)
            yield from self._blocks(loaded, (start + end) // 2, end)

    def _block(
        self, loaded: Loaded, values: Mapping[str, Array], gaps: Mapping[str, Array], rows: slice
    ) -> list[Remark]:
        feed, remarks = self.inputs.feed(loaded, rows)
        outcome = evaluate_block(self.plan, feed, self._names)
        for name, array in outcome.values.items():
            indices = self.plan.program.model.quantities[name].indices
            filled = tuple(
                max(int(feed.counts[i].max()), 1) if i in feed.counts else self._sizes[i]
                for i in indices
            )
            target, lacking, part = (
                values[name][..., rows],
                gaps[name][..., rows],
                tuple(map(slice, filled)),
            )
            target[part] = self.plan.by_own_indices(array, indices)
            is_padded = filled != target.shape[:-1]
            if is_padded:
                lacking[...], lacking[part] = True, False
            if name in outcome.gaps:
                lacking[part] = self.plan.by_own_indices(outcome.gaps[name], indices)
            if is_padded or name in outcome.gaps:
                np.copyto(target, np.nan, where=lacking)
        return [
            replace(remark, rows=remark.rows + rows.start)
            for remark in [*remarks, *outcome.remarks]
        ]
