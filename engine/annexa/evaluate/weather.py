"""Reads hourly weather, as KNMI text or EPW, into whole years of 8760 hours in local standard time."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from decimal import Decimal, InvalidOperation
from pathlib import Path

from annexa.base import limits
from annexa.base.diagnostics import AnnexaError, Diagnostic, listed, refusal
from annexa.base.files import read_source
from annexa.evaluate.casefile import CaseFile
from annexa.evaluate.dossier import Dossier
from annexa.model.records import Model

_HOUR = timedelta(hours=1)
_COMMON_YEAR, _LEAP_YEAR = 2001, 2000
_MOST_NAMED = 5


@dataclass(frozen=True, slots=True)
class _Field:
    """Its unit and possible values; its KNMI column and scale; its EPW column and missing code."""

    unit: str
    possible: tuple[int, int]
    knmi: tuple[str, str]
    epw: tuple[int, str]


_FIELDS = {
    "temperature": _Field("degC", (-70, 70), ("T", "0.1"), (6, "99.9")),
    "dew_point": _Field("degC", (-70, 70), ("TD", "0.1"), (7, "99.9")),
    "humidity": _Field("%", (0, 110), ("U", "1"), (8, "999")),
    "wind_speed": _Field("m/s", (0, 100), ("FH", "0.1"), (21, "999")),
}


@dataclass(frozen=True, slots=True)
class _Row:
    line: int
    start: datetime
    cells: Sequence[str]


def with_weather(model: Model, case: CaseFile, path: Path) -> CaseFile:
    """The case, with each input that has a `weather` clause taken from this file."""
    fed = {quantity.name: quantity.weather for quantity in model.inputs() if quantity.weather}
    if not fed:
        hint = "leave --weather out, or mark inputs with a clause such as `weather temperature`"
        raise refusal("usage", f"{model.id} takes no weather", hint=hint)
    if twice := [key for key in case if str(key).split(".")[0] in fed]:
        message = f"`{twice[0]}` is given in the case and by {path}"
        raise refusal("bad-case", message, case.span_of(twice[0]), "leave one of them out")
    series, summary = read_weather(path, sorted({"temperature", *fed.values()} - {"hours"}))
    values = {
        name: len(series["temperature"])
        if field == "hours"
        else [f"{value} {_FIELDS[field].unit}" for value in series[field]]
        for name, field in fed.items()
    }
    joined = CaseFile({**case, **values}, case.source)
    joined.notes = (Diagnostic("weather", summary, severity="note"),)
    return joined


def default_weather(model: Model, dossier: Dossier) -> list[Diagnostic]:
    """A note that labels the results, if they stand on the annex's own series."""
    made_up = [q for q in model.inputs() if q.weather and q.indices and q.expression]
    given = Counter(name for name, _ in dossier.values)
    names = [q.name for q in made_up if given[q.name] < dossier.size(q.indices[0])]
    if not names:
        return []
    message = (
        f"the weather is synthetic, not measured: the annex's own formulas give {listed(names)}"
    )
    hint = "give a KNMI or EPW file with --weather"
    return [Diagnostic("synthetic-weather", message, hint=hint, severity="note")]


def read_weather(path: Path, fields: Collection[str]) -> tuple[dict[str, list[Decimal]], str]:
    """The series of these fields, and a sentence on what was read."""
    lines = read_source(path, limits.WEATHER_BYTES).text.split("\n")
    header = next(
        (n for n, line in enumerate(lines) if re.match(r"(?i)\W*STN\W+YYYYMMDD", line)), None
    )
    is_epw = lines[0].lstrip('"').upper().startswith("LOCATION")
    if not is_epw and header is None:
        message = f"{path} is neither an EPW file nor hourly data of the KNMI"
        hint = "EPW starts with LOCATION, and KNMI text has a line `# STN,YYYYMMDD,HH,…`"
        raise refusal("bad-weather", message, hint=hint)
    table = _cells(lines)
    columns = [] if header is None else [cell.strip("# ").upper() for cell in table[header]]
    rows = list(_rows(path, table, is_epw))
    kept = [row for row in rows if (row.start.month, row.start.day) != (2, 29)]
    _require_whole_years(path, kept, is_epw)
    series = {field: _series(path, kept, field, None if is_epw else columns) for field in fields}
    if not is_epw:
        # The KNMI counts in universal time, an hour behind the Low Countries.
        series = {field: values[-1:] + values[:-1] for field, values in series.items()}
    count, years = len(kept) // 8760, "" if is_epw else f" from {rows[0].start.year}"
    summary = f"the weather is that of {path.name}: {count} year{'s' * (count > 1)}{years}"
    return series, summary + "; 29 February is left out" * (len(kept) < len(rows))


def _cells(lines: Sequence[str]) -> list[list[str]]:
    separator = max(",;\t", key="".join(lines[-50:]).count)
    rows = (line.replace('"', "").split(separator) for line in lines)
    return [[cell.strip().replace(",", ".") for cell in row] for row in rows]


def _rows(path: Path, table: Sequence[Sequence[str]], is_epw: bool) -> Iterator[_Row]:
    station = ""
    for line, cells in enumerate(table, 1):
        if len(cells) < 4 or not cells[0].isdigit():
            continue
        station = station or cells[0]
        if not is_epw and cells[0] != station:
            message = f"{path}, line {line}: station {cells[0]} follows station {station}"
            raise refusal("bad-weather", message, hint="give the file of one station")
        try:
            # The months of a typical year come from different years, so those say nothing.
            day = (
                datetime(_LEAP_YEAR, int(cells[1]), int(cells[2]))
                if is_epw
                else datetime.strptime(cells[1], "%Y%m%d")
            )
            yield _Row(
                line, day + range(24).index(int(cells[3 if is_epw else 2]) - 1) * _HOUR, cells
            )
        except (ValueError, OverflowError):
            message = f"{path}, line {line}: this is not a date with an hour from 1 to 24"
            raise refusal("bad-weather", message, hint="give hourly data as published") from None


def _when(start: datetime, is_epw: bool) -> str:
    return f"{start:{'%m-%d' if is_epw else '%Y-%m-%d'}} hour {start.hour + 1}"


def _require_whole_years(path: Path, rows: Sequence[_Row], is_epw: bool) -> None:
    if not rows:
        raise refusal("bad-weather", f"{path} has no hourly data", hint="download it again")
    faults, expected = [], datetime(rows[0].start.year, 1, 1)
    for row in rows:
        if row.start != expected:
            found, due = _when(row.start, is_epw), _when(expected, is_epw)
            kind = "a gap" if row.start > expected else "hours come twice or out of order"
            faults.append(f"line {row.line}: {kind}, {found} stands where {due} is due")
        expected = row.start + _HOUR
        expected += 24 * _HOUR * ((expected.month, expected.day) == (2, 29))
        expected = expected.replace(year=_LEAP_YEAR) if is_epw else expected
    if (expected.month, expected.day, expected.hour) != (1, 1, 0):
        faults.append(f"line {rows[-1].line}: the data stop before {_when(expected, is_epw)}")
    _refuse(path, faults, "give whole years from 1 January, with each hour once")


def _series(path: Path, rows: Sequence[_Row], name: str, knmi: list[str] | None) -> list[Decimal]:
    field = _FIELDS[name]
    if knmi is not None and field.knmi[0] not in knmi:
        message = f"{path} has no column {field.knmi[0]} ({name})"
        raise refusal("bad-weather", message, hint="download the data with that element")
    column = field.epw[0] if knmi is None else knmi.index(field.knmi[0])
    values, faults = [], []
    for row in rows:
        cell, fault = "".join(row.cells[column : column + 1]), ""
        try:
            values.append(Decimal(cell) * Decimal(1 if knmi is None else field.knmi[1]))
            if Decimal(cell) in (Decimal(field.epw[1]), -9999):
                fault = f"is {cell}, the code for a missing value"
            elif not field.possible[0] <= values[-1] <= field.possible[1]:
                fault = f"cannot be {values[-1]} {field.unit}"
        except (InvalidOperation, ArithmeticError):
            fault = f"is `{cell[:20]}`, which is no number" if cell else "is missing"
        if fault:
            faults.append(
                f"line {row.line}: the {name} of {_when(row.start, knmi is None)} {fault}"
            )
    _refuse(path, faults, "fill these in, from a nearby station or hour, or take another year")
    return values


def _refuse(path: Path, faults: Sequence[str], hint: str) -> None:
    named = [f"{path}, {fault}" for fault in faults[:_MOST_NAMED]]
    named += [f"{path}: and {len(faults) - _MOST_NAMED} more"] * (len(faults) > _MOST_NAMED)
    if named:
        *first, last = named
        errors = [Diagnostic("bad-weather", message) for message in first]
        raise AnnexaError(*errors, Diagnostic("bad-weather", last, hint=hint))
