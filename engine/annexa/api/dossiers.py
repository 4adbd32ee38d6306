"""Joins cases to the revision that their date selects."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping
from copy import copy
from pathlib import Path
from typing import Any

from annexa.api.loading import Choice, Loaded, PathLike
from annexa.base.diagnostics import Source
from annexa.evaluate.evaluation import Evaluation
from annexa.evaluate.start import started
from annexa.graph.program import Program
from annexa.model.records import DATE_KEY
from annexa.reading.binding import bind
from annexa.reading.case_file import CaseFile, parse_case, read_case_file

Case = Mapping[str, Any] | PathLike | None
Names = str | Iterable[str] | None


def as_list(words: str | Iterable[str]) -> list[str]:
    return [words] if isinstance(words, str) else list(dict.fromkeys(words))


def wanted(program: Program, get: Names) -> list[str]:
    return (
        list(program.model.outputs)
        if get is None
        else [program.quantity(name).name for name in as_list(get)]
    )


def mappings_of(cases: Iterable[Case]) -> list[Mapping[str, Any]]:
    return [
        case if isinstance(case, Mapping) else read_case_file(Path(case))
        for case in cases
        if case is not None
    ]


def case_of_settings(settings: Mapping[str, str], origin: str) -> dict[str, Any]:
    """Lists and quoted texts are read as in a case file. Errors name `origin` as their place."""
    values: dict[str, Any] = dict(settings)
    for name, text in settings.items():
        if text.startswith(("[", '"')):
            values[name] = parse_case(Source(f"{origin} {name}", f"value = {text}"))["value"]
    lines = (f"{name} = {text}" for name, text in settings.items())
    return CaseFile(values, Source(origin, "\n".join(lines)))


def without(case: Mapping[str, Any], names: Collection[str]) -> Mapping[str, Any]:
    """The case without these inputs, still knowing its file."""
    kept = copy(case) if isinstance(case, CaseFile) else dict(case)
    for key in [key for key in kept if str(key).split(".")[0] in names]:
        del kept[key]
    return kept


def revision_for(choice: Choice, cases: Iterable[Mapping[str, Any]]) -> Loaded:
    loaded = choice.chosen()
    dated = [case for case in cases if case.get(DATE_KEY) is not None]
    if not dated or DATE_KEY in loaded.program.model.quantities:
        return loaded
    last = dated[-1]
    return choice.on(last[DATE_KEY], last.span_of(DATE_KEY) if isinstance(last, CaseFile) else None)


def undated(program: Program, cases: Iterable[Mapping[str, Any]]) -> list[Mapping[str, Any]]:
    return [without(case, {DATE_KEY} - program.model.quantities.keys()) for case in cases]


def evaluation_of(program: Program, cases: Iterable[Mapping[str, Any]]) -> Evaluation:
    given = undated(program, cases)
    return started(program, lambda numbered: bind(program, *given, numbered=numbered))
