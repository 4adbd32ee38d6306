"""Puts a table of results beside the register whose dossiers it names."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from annexa.base.diagnostics import noted, problem, refusal
from annexa.base.language import tr
from annexa.batch.chunks import Chunk, Table, as_text, polars
from annexa.batch.columns import Columns
from annexa.batch.ids import first_few
from annexa.batch.lexicon import Lexicon


def _id_position(columns: Columns) -> int:
    if columns.id_position is None:
        message = tr("{table} has no column `id`", table=columns.table.name)
        hint = tr("the results are joined on it; --map ties another header to `id`")
        raise refusal("bad-table", message, hint=hint)
    return columns.id_position


def with_results(main: Table, results: Table, lexicon: Lexicon) -> Table:
    """A dossier that has no row among the results has empty cells."""
    pl, own = polars(), Columns(lexicon, results)
    main_id, own_id = _id_position(Columns(lexicon, main)), _id_position(own)
    kept = [at for at, meaning in enumerate(own.meanings) if own.is_result(meaning)]
    chunks = list(results.chunks())
    ids = [name for chunk in chunks for name in as_text(chunk.columns[own_id])]
    rows = {name: row for row, name in enumerate(ids) if name is not None}
    faults = [fault for chunk in chunks for fault in chunk.faults.values()]
    if faults or len(rows) < len(ids):
        fault = faults[0] if faults else tr("an id is empty, or comes twice")
        hint = tr("give one row for each dossier")
        raise refusal("bad-table", f"{results.name}: {fault}", hint=hint)

    def column(at: int, places: list[int]) -> object:
        parts = [chunk.columns[at] for chunk in chunks]
        if all(isinstance(part, np.ndarray) for part in parts):
            return np.concatenate([*parts, [np.nan]])[places]
        texts = [as_text(part) if isinstance(part, np.ndarray) else part for part in parts]
        return pl.concat([*texts, pl.Series([None], dtype=pl.String)]).gather(places)

    lines = [line for chunk in chunks for line in chunk.lines.tolist()]
    beside: dict[int, int] = {}  # by line of the register, the row among the results

    def cell(at: int, line: int) -> str:
        if at < len(main.headers):
            return ""
        return f"{results.name}, {results.cell(kept[at - len(main.headers)], lines[beside[line]])}"

    def joined() -> Iterator[Chunk]:
        unseen = set(rows)
        for chunk in main.chunks():
            names = as_text(chunk.columns[main_id]).to_list()
            places = [rows.get(name, len(ids)) for name in names]
            beside.update(zip(chunk.lines.tolist(), places, strict=True))
            unseen.difference_update(names)
            yield replace(chunk, columns=[*chunk.columns, *(column(at, places) for at in kept)])
        if unseen:
            message = tr(
                "{table} has results of dossiers that are not in {main}: {ids}",
                table=results.name,
                main=main.name,
                ids=first_few(sorted(unseen)),
            )
            main.notes.append(problem("unknown-dossier", message, hint=tr("check their spelling")))

    if unused := [h for at, h in enumerate(results.headers) if at != own_id and at not in kept]:
        message = tr(
            "{table}: these columns are no results, and are not used: {headers}",
            table=results.name,
            headers=", ".join(f"`{header}`" for header in unused),
        )
        main.notes.append(noted("unused-column", message))
    main.notes.extend(results.notes)
    headers = [*main.headers, *(results.headers[at] for at in kept)]
    return replace(main, headers=headers, chunks=joined, joined_cell=cell)
