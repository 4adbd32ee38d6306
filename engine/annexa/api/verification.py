"""Recomputes an audit record."""

from __future__ import annotations

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from annexa.api.annex import load
from annexa.api.loading import Folders, PathLike
from annexa.base.diagnostics import AnnexaError
from annexa.evaluate import record as records
from annexa.evaluate.casefile import read_case_file


def verify(
    record: PathLike | Mapping[str, Any], *, annex: PathLike | None = None, formulas: Folders = ()
) -> list[dict[str, Any]]:
    """Each formula, value or condition that is not as recorded. Empty if the record holds.

    `annex` is where to find the formulas, if the record's id is not on the formula paths.
    """
    path = "this" if isinstance(record, Mapping) else str(record)
    read = record if isinstance(record, Mapping) else read_case_file(Path(record))
    stored = json.loads(json.dumps(read, default=float))
    records.require_record(stored, path)
    name = (
        str(stored["revision"].get("name"))
        if isinstance(stored.get("revision"), dict)
        else stored["annex"]
    )
    # A text that had no other revisions then is the first of those that it has now.
    loaded = load(
        annex or (f"{name}@original" if name == stored["annex"] else name),
        formulas=formulas,
        as_printed=stored["as_printed"],
    )
    found = list(
        records.differences(
            "formula", stored["formulas"], records.formula_texts(loaded._program.model)
        )
    )
    if records.digest(stored["formulas"]) != stored["formulas_sha256"]:
        hashes = stored["formulas_sha256"], records.digest(stored["formulas"])
        found.append(records.difference("hash", "formulas_sha256", *hashes))
    try:
        again = loaded.evaluate(stored["case"], get=stored["results"]).record()
    except AnnexaError as error:
        return [
            *found,
            *(records.difference("input", d.name, None, d.message) for d in error.diagnostics),
        ]
    found += records.differences("value", stored["values"], again["values"])
    return [*found, *records.differences("condition", stored["conditions"], again["conditions"])]
