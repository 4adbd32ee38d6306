"""Checks what an audit record says of itself: its checksums, its annex and its revision."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from annexa.model.records import Model
from annexa.record.differences import ABSENT, Difference, unequal
from annexa.record.formulas import definition
from annexa.record.writing import CHECKSUM, checksum, digest, formula_text

# All that a record without a checksum can hold, and the release that wrote such records.
_FIRST_RELEASE = "0.1.0"
_FIRST_KEYS = {
    *("format", "format_version", "annexa", "annex", "revision", "as_printed"),
    *("formulas_sha256", "formulas", "case", "results", "values", "conditions"),
}


def is_as_written(record: Mapping[str, Any]) -> bool:
    return bool(record.get(CHECKSUM) == checksum(record))


def edits(record: Mapping[str, Any]) -> Iterator[Difference]:
    """What shows without the annex."""
    hashed = digest(record["formulas"])
    if hashed != record["formulas_sha256"]:
        yield Difference("hash", "formulas_sha256", record["formulas_sha256"], hashed)
    elif record.keys() <= _FIRST_KEYS:
        yield from unequal("field", "annexa", record.get("annexa", ABSENT), _FIRST_RELEASE)
    elif not is_as_written(record):
        yield Difference("hash", CHECKSUM, record.get(CHECKSUM), checksum(record))


def heading_differences(record: Mapping[str, Any], model: Model) -> Iterator[Difference]:
    """Where the checksum holds, whatever differs here was changed in the annex."""
    is_intact = is_as_written(record)
    for found in unequal("field", "annex", record["annex"], model.id):
        yield replace(found, is_note=is_intact)
    if not is_intact and _quotes_the_other_reading(record["formulas"], model):
        yield Difference("field", "as_printed", model.as_printed, not model.as_printed)
    # The oldest records name no revision.
    recorded, current = record.get("revision", ABSENT), model.revision.to_json()
    if recorded is not ABSENT:
        explained = _as_time_goes_by(recorded, model) if isinstance(recorded, dict) else set()
        for found in unequal("field", "revision", recorded, current):
            key = found.name.removeprefix("revision.")
            yield replace(found, is_note=is_intact or key in explained)


def _quotes_the_other_reading(formulas: Mapping[str, str], model: Model) -> bool:
    matches = []
    for name, quantity in model.quantities.items():
        if (erratum := quantity.erratum) and erratum.printed:
            other = erratum.reading if model.as_printed else erratum.printed
            readings = quantity, replace(quantity, expression=other)
            texts = [definition(formula_text(reading)) for reading in readings]
            if (recorded := definition(formulas.get(name, ""))) in texts:
                matches.append(recorded != texts[0])
    return bool(matches) and all(matches)


def _as_time_goes_by(recorded: Mapping[str, Any], model: Model) -> set[str]:
    """The keys that differ as they do when a text is amended, adopted or first given its dates."""
    revision, keys = model.revision, set()
    own_id = revision.name.split("@")[0]
    if recorded.keys() != revision.to_json().keys():
        return set()
    if recorded["name"] in (own_id, f"{own_id}@original") and recorded["valid_from"] is None:
        keys |= {"name", "valid_from"}
    if recorded["draft"] is True and (own_id != model.id or recorded["name"] == f"{own_id}@draft"):
        keys |= {"name", "valid_from", "draft"}
    until = recorded["valid_until"]
    if revision.valid_until and (until is None or str(until) > revision.valid_until.isoformat()):
        keys.add("valid_until")
    return keys
