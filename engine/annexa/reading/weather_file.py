"""Reads hourly weather, as KNMI text or EPW, into whole years of 8760 hours in local standard time."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from decimal import Decimal, InvalidOperation
from functools import lru_cache
from pathlib import Path

from annexa.base.diagnostics import AnnexaError, Diagnostic, refusal
from annexa.reading.weather_text import KNMI_HEADER, is_epw_text, weather_text

_HOUR = timedelta(hours=1)
_LEAP_YEAR = 2000
_SATURATED = Decimal(100)
_MOST_NAMED = 5


@dataclass(frozen=True, slots=True)
class _Field:
    """Its unit and possible values; its KNMI column and scale; its EPW column and missing code."""

    unit: str
    possible: tuple[int, int]
    knmi: tuple[str, str]
    epw: tuple[int, str]


FIELDS = {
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


def read_weather(file: Path, fields: Collection[str]) -> tuple[dict[str, list[Decimal]], str]:
    """The series of these fields, and a sentence on what was read."""
    source = weather_text(file)
    path, lines, is_epw = Path(source.path), source.text.split("\n"), is_epw_text(source.text)
    separator = max(",;\t", key="".join(lines[-50:]).count)
    header = "" if is_epw else next(filter(KNMI_HEADER.match, lines))
    columns = [cell.strip().strip("# ").upper() for cell in _cells(header, separator)]
    rows = list(_rows(path, (_cells(line, separator) for line in lines), is_epw))
    years, remarks = _whole_years(rows, is_epw)
    kept = [row for row in years if (row.start.month, row.start.day) != (2, 29)]
    remarks += ["29 February is left out"] * (len(kept) < len(years))
    _require_every_hour(path, kept, is_epw)
    series = {field: _series(path, kept, field, None if is_epw else columns) for field in fields}
    if over := sum(value > _SATURATED for value in series.get("humidity", ())):
        # Sensors overshoot in fog, and the EPW format allows for that.
        series["humidity"] = [min(value, _SATURATED) for value in series["humidity"]]
        remarks.append(f"a humidity over 100 % is taken as 100 % in {_counted(over, 'hour')}")
    if not is_epw:
        # The KNMI counts in universal time, an hour behind the Low Countries.
        series = {field: values[-1:] + values[:-1] for field, values in series.items()}
    period = _counted(len(kept) // 8760, "year") + f" from {kept[0].start.year}" * (not is_epw)
    return series, "; ".join([f"the weather is that of {file.name}: {period}", *remarks])


def _counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'s' * (count > 1)}"


def _cells(line: str, separator: str) -> list[str]:
    plain = line.replace('"', "")
    return (plain if separator == "," else plain.replace(",", ".")).split(separator)


@lru_cache(maxsize=1)
def _knmi_day(text: str) -> datetime:
    return datetime.strptime(text.strip(), "%Y%m%d")


def _rows(path: Path, table: Iterator[list[str]], is_epw: bool) -> Iterator[_Row]:
    station = ""
    for line, cells in enumerate(table, 1):
        first = cells[0].strip()
        if len(cells) < 4 or not first.isdigit():
            continue
        station = station or first
        if not is_epw and first != station:
            message = f"{path}, line {line}: station {first} follows station {station}"
            raise refusal("bad-weather", message, hint="give the file of one station")
        try:
            # The months of a typical year come from different years, so those say nothing.
            if is_epw:
                day, hour = datetime(_LEAP_YEAR, int(cells[1]), int(cells[2])), int(cells[3])
            else:
                day, hour = _knmi_day(cells[1]), int(cells[2])
            yield _Row(line, day + range(24).index(hour - 1) * _HOUR, cells)
        except (ValueError, OverflowError):
            message = f"{path}, line {line}: this is not a date with an hour from 1 to 24"
            raise refusal("bad-weather", message, hint="give hourly data as published") from None


def _when(start: datetime, is_epw: bool) -> str:
    return f"{start:{'%m-%d' if is_epw else '%Y-%m-%d'}} hour {start.hour + 1}"


def _whole_years(rows: list[_Row], is_epw: bool) -> tuple[list[_Row], list[str]]:
    """The rows from the first New Year to the last, and remarks on what lies outside them."""
    moments = [(row.start.month, row.start.day, row.start.hour) for row in rows]
    starts = [at for at, moment in enumerate(moments) if moment == (1, 1, 0)]
    ends = [at + 1 for at, moment in enumerate(moments) if moment == (12, 31, 23)]
    if not starts or not ends or ends[-1] <= starts[0]:
        return rows, []
    remarks = [
        f"{_when(part[0].start, is_epw)} to {_when(part[-1].start, is_epw)} is left out,"
        " as it is no whole year"
        for part in (rows[: starts[0]], rows[ends[-1] :])
        if part
    ]
    return rows[starts[0] : ends[-1]], remarks


def _require_every_hour(path: Path, rows: Sequence[_Row], is_epw: bool) -> None:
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
    _refuse(path, faults, "give at least one whole year from 1 January, with each hour once")


def _series(path: Path, rows: Sequence[_Row], name: str, knmi: list[str] | None) -> list[Decimal]:
    field = FIELDS[name]
    if knmi is not None and field.knmi[0] not in knmi:
        message = f"{path} has no column {field.knmi[0]} ({name})"
        raise refusal("bad-weather", message, hint="download the data with that element")
    column = field.epw[0] if knmi is None else knmi.index(field.knmi[0])
    scale, missing = Decimal(1 if knmi is None else field.knmi[1]), (Decimal(field.epw[1]), -9999)
    values, faults = [], []
    for row in rows:
        cell, fault = "".join(row.cells[column : column + 1]).strip(), ""
        try:
            values.append(Decimal(cell) * scale)
            if Decimal(cell) in missing:
                fault = f"is {cell}, the code for a missing value"
            elif not field.possible[0] <= values[-1] <= field.possible[1]:
                fault = f"cannot be {values[-1]} {field.unit}"
        except (InvalidOperation, ArithmeticError):
            fault = f"is `{cell[:20]}`, which is no number" if cell else "is missing"
        if fault:
            moment = _when(row.start, knmi is None)
            faults.append(f"line {row.line}: the {name} of {moment} {fault}")
    _refuse(path, faults, "fill these in, from a nearby station or hour, or take another year")
    return values


def _refuse(path: Path, faults: Sequence[str], hint: str) -> None:
    named = [f"{path}, {fault}" for fault in faults[:_MOST_NAMED]]
    named += [f"{path}: and {len(faults) - _MOST_NAMED} more"] * (len(faults) > _MOST_NAMED)
    if named:
        *first, last = named
        errors = [Diagnostic("bad-weather", message) for message in first]
        raise AnnexaError(*errors, Diagnostic("bad-weather", last, hint=hint))
