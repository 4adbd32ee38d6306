"""Recomputes an audit record."""

from __future__ import annotations

import json
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from annexa.api.dossiers import evaluation_of, revision_for, wanted
from annexa.api.loading import Choice, Folders, PathLike, library_of
from annexa.api.result import Result
from annexa.api.speech import speaks
from annexa.base.diagnostics import AnnexaError
from annexa.base.files import read_source
from annexa.reading.case_file import parse_case
from annexa.record.differences import Difference
from annexa.record.formulas import RecordedFormulas
from annexa.record.heading import edits, heading_differences
from annexa.record.values import Recomputation
from annexa.record.writing import formula_texts, require_record


class Differences(list[dict[str, Any]]):
    """Empty if the record holds. `notes` has, in the same form, what differs without harm."""

    def __init__(self, found: Sequence[Difference]) -> None:
        super().__init__(one.to_json() for one in found if not one.is_note)
        self.notes = [one.to_json() for one in found if one.is_note]


def _read(path: Path) -> Mapping[str, Any]:
    """What is no JSON, such as a report, is no record either, rather than a faulty case."""
    source = read_source(path)
    return parse_case(source) if source.text.lstrip().startswith("{") else {}


@speaks
def verify(
    record: PathLike | Mapping[str, Any],
    *,
    annex: PathLike | None = None,
    formulas: Folders = (),
    lang: str = "",
) -> Differences:
    """A list of all that is not as recorded. Empty if the record is unedited and its values hold.

    The list's `notes` then name what has changed in the annex since. `annex` is where to find the
    formulas, if the record's id is not on the formula paths.
    """
    path = "this" if isinstance(record, Mapping) else str(record)
    read = record if isinstance(record, Mapping) else _read(Path(record))
    stored = json.loads(json.dumps(read, default=float))
    require_record(stored, path)
    found = list(edits(stored))
    try:
        choice = Choice(annex or _revision_of(stored), library_of(formulas), stored["as_printed"])
        model = choice.chosen().program.model
    except AnnexaError as error:
        if not found:
            raise
        return Differences(
            [*found, Difference("field", "annex", None, error.diagnostics[0].message)]
        )
    texts = RecordedFormulas(stored["formulas"], formula_texts(model))
    found += heading_differences(stored, model)
    found += _recomputed(stored, texts, choice)
    holds = all(difference.is_note for difference in found)
    changed = [
        Difference("formula", name, texts.recorded.get(name), texts.current.get(name), holds)
        for name in texts.differing
    ]
    return Differences([*changed, *found])


def _revision_of(record: Mapping[str, Any]) -> str:
    revision = record.get("revision")
    name = str(revision.get("name")) if isinstance(revision, dict) else record["annex"]
    # A text that had no other revisions then is the first of those that it has now.
    return f"{name}@original" if name == record["annex"] else name


def _recomputed(
    record: Mapping[str, Any], texts: RecordedFormulas, choice: Choice
) -> Iterator[Difference]:
    indices = choice.chosen().program.model.indices
    case = {
        texts.name_today(name): value
        for name, value in record["case"].items()
        if not texts.is_gone(name) and (name in indices or not texts.is_index(name))
    }
    try:
        program = revision_for(choice, [case]).program
        evaluation = evaluation_of(program, [case])
        Result(
            evaluation, wanted(program, map(texts.name_today, record["results"]))
        ).require_inputs()
        yield from Recomputation(record, texts, evaluation).differences()
    except AnnexaError as error:
        yield from (Difference("input", d.name, None, d.message) for d in error.diagnostics)
