"""Evaluates an uploaded table of dossiers."""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from annexa.api.annex import Annex
from annexa.api.workbench import limits
from annexa.api.workbench.cases import Question, Upload, checked
from annexa.api.workbench.catalogue import Catalogue
from annexa.base.diagnostics import AnnexaError, did_you_mean, listed, refusal
from annexa.base.language import tr

_ENDINGS = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods", ".parquet")
_MOST_COLUMNS = 12


def _stored(upload: Upload, scratch: Path, stem: str) -> Path:
    ending = next((end for end in _ENDINGS if upload.name.lower().endswith(end)), None)
    if ending is None:
        hint = tr("save it as {endings}", endings=listed([".xlsx", ".csv", ".parquet"], "or"))
        raise refusal(
            "bad-table",
            tr("`{name}` is not a kind of table that is read", name=upload.name[:80]),
            hint=hint,
        )
    path = scratch / f"{stem}{ending}"
    path.write_bytes(upload.data)
    return path


def batch(
    catalogue: Catalogue,
    /,
    asked: Question,
    table: Upload,
    children: Mapping[str, Upload],
    form: str,
    scratch: Path,
    **options: Any,
) -> dict[str, Any] | bytes:
    """The summary if `form` is `json`, or else the file. `options` are those of `Annex.batch`."""
    loaded, case = checked(catalogue, asked)
    indices, tables = loaded.program.model.indices, {}
    for index, upload in children.items():
        if index not in indices:
            hint = did_you_mean(
                index, indices, tr("the indices are {names}", names=listed(indices))
            )
            raise refusal(
                "bad-table",
                tr("`{index}` is not an index of {annex}", index=index[:80], annex=asked.annex),
                hint=hint,
            )
        tables[index] = _stored(upload, scratch, f"table-of-{index}")
    output = None if form == "json" else scratch / f"results.{form}"
    try:
        done = Annex(catalogue.choice(asked.annex, asked.as_printed)).batch(
            _stored(table, scratch, "table"),
            case=case,
            tables=tables,
            get=asked.get,
            output=output,
            decimal_comma=asked.decimal_comma and form == "csv",
            **options,
        )
    except AnnexaError as error:
        folder = f"{scratch}{os.sep}"
        found = (replace(d, message=d.message.replace(folder, "")) for d in error.diagnostics)
        raise AnnexaError(*found) from None
    return output.read_bytes() if output else {**done.to_json(), "failed": _failed(done.table)}


def _failed(frame: Any) -> dict[str, Any]:
    """The first dossiers that are not ok, with each claim beside its result."""
    fixed = ["id", "status", "message"]
    claims = [name for name in frame.columns if name.startswith("claimed ")]
    pairs = [name for claim in claims for name in (claim.removeprefix("claimed "), claim)]
    columns = fixed + pairs[:_MOST_COLUMNS]
    rows = frame.filter(frame["status"] != "ok").head(limits.DOSSIERS_SHOWN).select(columns).rows()
    return {"columns": columns, "rows": rows}
