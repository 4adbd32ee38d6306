"""Evaluates an uploaded table of dossiers."""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from annexa.api.annex import Annex
from annexa.base.diagnostics import AnnexaError, did_you_mean, listed, refusal
from annexa.web import limits
from annexa.web.bodies import BatchOptions, Upload
from annexa.web.cases import checked
from annexa.web.catalogue import Catalogue

_ENDINGS = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods", ".parquet")
_MOST_COLUMNS = 12


def _stored(upload: Upload, scratch: Path, stem: str) -> Path:
    ending = next((end for end in _ENDINGS if upload.name.lower().endswith(end)), None)
    if ending is None:
        hint = f"save it as {listed(['.xlsx', '.csv', '.parquet'], 'or')}"
        raise refusal(
            "bad-table", f"`{upload.name[:80]}` is not a kind of table that is read", hint=hint
        )
    path = scratch / f"{stem}{ending}"
    path.write_bytes(upload.data)
    return path


def batch(
    catalogue: Catalogue,
    annex: str,
    table: Upload,
    children: Mapping[str, Upload],
    options: BatchOptions,
    scratch: Path,
) -> dict[str, Any] | bytes:
    choice = catalogue.choice(annex, options.as_printed)
    loaded, case = checked(choice, options.case, options.decimal_comma)
    indices, tables = loaded.program.model.indices, {}
    for index, upload in children.items():
        if index not in indices:
            hint = did_you_mean(index, indices, f"the indices are {listed(indices)}")
            raise refusal("bad-table", f"`{index[:80]}` is not an index of {annex}", hint=hint)
        tables[index] = _stored(upload, scratch, f"table-of-{index}")
    output = None if options.format == "json" else scratch / f"results.{options.format}"
    try:
        done = Annex(choice).batch(
            _stored(table, scratch, "table"),
            case=case,
            tables=tables,
            sheet=options.sheet,
            get=options.get,
            claims=options.claims,
            tolerance=options.tolerance,
            ignore=options.ignore,
            decimal=options.decimal,
            none=options.none,
            output=output,
            decimal_comma=options.decimal_comma and options.format == "csv",
        )
    except AnnexaError as error:
        folder = f"{scratch}{os.sep}"
        raise AnnexaError(
            *(
                replace(found, message=found.message.replace(folder, ""))
                for found in error.diagnostics
            )
        ) from None
    return output.read_bytes() if output else {**done.to_json(), "failed": _failed(done.table)}


def _failed(frame: Any) -> dict[str, Any]:
    """The first dossiers that are not ok, with each claim beside its result."""
    fixed = ["id", "status", "message"]
    claims = [name for name in frame.columns if name.startswith("claimed ")]
    pairs = [name for claim in claims for name in (claim.removeprefix("claimed "), claim)]
    columns = fixed + pairs[:_MOST_COLUMNS]
    rows = frame.filter(frame["status"] != "ok").head(limits.DOSSIERS_SHOWN).select(columns).rows()
    return {"columns": columns, "rows": rows}
