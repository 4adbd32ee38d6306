"""Gives the inputs that have a `weather` clause their values, or labels their absence."""

from __future__ import annotations

from collections import Counter
from pathlib import Path

from annexa.base.diagnostics import Diagnostic, listed, noted, refusal, rewordable
from annexa.base.language import tr
from annexa.dossier.dossier import Dossier
from annexa.model.records import Model
from annexa.reading.case_file import CaseFile
from annexa.reading.weather_file import FIELDS, read_weather


def with_weather(model: Model, case: CaseFile, path: Path) -> CaseFile:
    """The case, with each input that has a `weather` clause taken from this file."""
    fed = {quantity.name: quantity.weather for quantity in model.inputs() if quantity.weather}
    if not fed:
        hint = tr("leave --weather out, or mark inputs with a clause such as `weather temperature`")
        raise refusal("usage", tr("{annex} takes no weather", annex=model.id), hint=hint)
    if twice := [key for key in case if str(key).split(".")[0] in fed]:
        message = tr("`{name}` is given in the case and by {path}", name=twice[0], path=path)
        raise refusal("bad-case", message, case.span_of(twice[0]), tr("leave one of them out"))
    series, summary = read_weather(path, sorted({"temperature", *fed.values()} - {"hours"}))
    values = {
        name: len(series["temperature"])
        if field == "hours"
        else [f"{value} {FIELDS[field].unit}" for value in series[field]]
        for name, field in fed.items()
    }
    joined = CaseFile({**case, **values}, case.source)
    joined.notes = (rewordable(lambda: noted("weather", summary())),)
    return joined


def default_weather(model: Model, dossier: Dossier) -> list[Diagnostic]:
    """A note that labels the results, if they stand on the annex's own series."""
    made_up = [q for q in model.inputs() if q.weather and q.indices and q.expression]
    given = Counter(name for name, _ in dossier.values)
    names = [q.name for q in made_up if given[q.name] < dossier.size(q.indices[0])]
    return [rewordable(lambda: _synthetic(names))] if names else []


def _synthetic(names: list[str]) -> Diagnostic:
    message = tr(
        "the weather is synthetic, not measured: the annex's own formulas give {names}",
        names=listed(names),
    )
    return noted("synthetic-weather", message, tr("give a KNMI or EPW file with --weather"))
