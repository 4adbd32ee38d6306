"""Reads hourly weather, as KNMI text or EPW, into whole years of 8760 hours in local standard time."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from decimal import Decimal, InvalidOperation
from functools import lru_cache
from pathlib import Path

from annexa.base.diagnostics import AnnexaError, Diagnostic, refusal
from annexa.base.language import Wording, tr, tr_count, translatable, with_semicolons
from annexa.reading.weather_text import KNMI_HEADER, is_epw_text, weather_text

_HOUR = timedelta(hours=1)
_LEAP_YEAR = 2000
_SATURATED = Decimal(100)
_MOST_NAMED = 5


@dataclass(frozen=True, slots=True)
class _Field:
    """Its name, unit and possible values; its KNMI column and scale; its EPW column and missing code."""

    label: str
    unit: str
    possible: tuple[int, int]
    knmi: tuple[str, str]
    epw: tuple[int, str]


FIELDS = {
    "temperature": _Field(
        translatable("temperature"), "degC", (-70, 70), ("T", "0.1"), (6, "99.9")
    ),
    "dew_point": _Field(translatable("dew point"), "degC", (-70, 70), ("TD", "0.1"), (7, "99.9")),
    "humidity": _Field(translatable("humidity"), "%", (0, 110), ("U", "1"), (8, "999")),
    "wind_speed": _Field(translatable("wind speed"), "m/s", (0, 100), ("FH", "0.1"), (21, "999")),
}


@dataclass(frozen=True, slots=True)
class _Row:
    line: int
    start: datetime
    cells: Sequence[str]


def read_weather(file: Path, fields: Collection[str]) -> tuple[dict[str, list[Decimal]], Wording]:
    """The series of these fields, and a sentence on what was read."""
    source = weather_text(file)
    path, lines, is_epw = Path(source.path), source.text.split("\n"), is_epw_text(source.text)
    separator = max(",;\t", key="".join(lines[-50:]).count)
    header = "" if is_epw else next(filter(KNMI_HEADER.match, lines))
    columns = [cell.strip().strip("# ").upper() for cell in _cells(header, separator)]
    rows = list(_rows(path, (_cells(line, separator) for line in lines), is_epw))
    years, outside = _whole_years(rows)
    kept = [row for row in years if (row.start.month, row.start.day) != (2, 29)]
    _require_every_hour(path, kept, is_epw)
    series = {field: _series(path, kept, field, None if is_epw else columns) for field in fields}
    if over := sum(value > _SATURATED for value in series.get("humidity", ())):
        # Sensors overshoot in fog, and the EPW format allows for that.
        series["humidity"] = [min(value, _SATURATED) for value in series["humidity"]]
    if not is_epw:
        # The KNMI counts in universal time, an hour behind the Low Countries.
        series = {field: values[-1:] + values[:-1] for field, values in series.items()}

    def summary() -> str:
        period = tr_count("{count} year", "{count} years", len(kept) // 8760)
        if not is_epw:
            period = tr("{years} from {first}", years=period, first=kept[0].start.year)
        remarks = [tr("the weather is that of {file}: {period}", file=file.name, period=period)]
        for part in outside:
            first, last = _when(part[0].start, is_epw), _when(part[-1].start, is_epw)
            remarks.append(
                tr("{first} to {last} is left out, as it is no whole year", first=first, last=last)
            )
        remarks += [tr("29 February is left out")] * (len(kept) < len(years))
        if over:
            remarks.append(
                tr_count(
                    "a humidity over 100 % is taken as 100 % in {count} hour",
                    "a humidity over 100 % is taken as 100 % in {count} hours",
                    over,
                )
            )
        return with_semicolons(remarks)

    return series, summary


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
            message = tr(
                "{path}, line {line}: station {one} follows station {other}",
                path=path,
                line=line,
                one=first,
                other=station,
            )
            raise refusal("bad-weather", message, hint=tr("give the file of one station"))
        try:
            # The months of a typical year come from different years, so those say nothing.
            if is_epw:
                day, hour = datetime(_LEAP_YEAR, int(cells[1]), int(cells[2])), int(cells[3])
            else:
                day, hour = _knmi_day(cells[1]), int(cells[2])
            yield _Row(line, day + range(24).index(hour - 1) * _HOUR, cells)
        except (ValueError, OverflowError):
            message = tr(
                "{path}, line {line}: this is not a date with an hour from 1 to 24",
                path=path,
                line=line,
            )
            raise refusal(
                "bad-weather", message, hint=tr("give hourly data as published")
            ) from None


def _when(start: datetime, is_epw: bool) -> str:
    day = f"{start:{'%m-%d' if is_epw else '%Y-%m-%d'}}"
    return tr("{day} hour {hour}", day=day, hour=start.hour + 1)


def _whole_years(rows: list[_Row]) -> tuple[list[_Row], list[list[_Row]]]:
    """The rows from the first New Year to the last, and the stretches that lie outside them."""
    moments = [(row.start.month, row.start.day, row.start.hour) for row in rows]
    starts = [at for at, moment in enumerate(moments) if moment == (1, 1, 0)]
    ends = [at + 1 for at, moment in enumerate(moments) if moment == (12, 31, 23)]
    if not starts or not ends or ends[-1] <= starts[0]:
        return rows, []
    return rows[starts[0] : ends[-1]], [
        part for part in (rows[: starts[0]], rows[ends[-1] :]) if part
    ]


def _require_every_hour(path: Path, rows: Sequence[_Row], is_epw: bool) -> None:
    if not rows:
        raise refusal(
            "bad-weather", tr("{path} has no hourly data", path=path), hint=tr("download it again")
        )
    faults, expected = [], datetime(rows[0].start.year, 1, 1)
    for row in rows:
        if row.start != expected:
            found, due = _when(row.start, is_epw), _when(expected, is_epw)
            kind = tr("a gap") if row.start > expected else tr("hours come twice or out of order")
            faults.append(
                tr(
                    "line {line}: {kind}, {found} stands where {due} is due",
                    line=row.line,
                    kind=kind,
                    found=found,
                    due=due,
                )
            )
        expected = row.start + _HOUR
        expected += 24 * _HOUR * ((expected.month, expected.day) == (2, 29))
        expected = expected.replace(year=_LEAP_YEAR) if is_epw else expected
    if (expected.month, expected.day, expected.hour) != (1, 1, 0):
        faults.append(
            tr(
                "line {line}: the data stop before {moment}",
                line=rows[-1].line,
                moment=_when(expected, is_epw),
            )
        )
    _refuse(path, faults, tr("give at least one whole year from 1 January, with each hour once"))


def _series(path: Path, rows: Sequence[_Row], name: str, knmi: list[str] | None) -> list[Decimal]:
    field = FIELDS[name]
    if knmi is not None and field.knmi[0] not in knmi:
        message = tr(
            "{path} has no column {column} ({field})",
            path=path,
            column=field.knmi[0],
            field=tr(field.label),
        )
        raise refusal("bad-weather", message, hint=tr("download the data with that element"))
    column = field.epw[0] if knmi is None else knmi.index(field.knmi[0])
    scale, missing = Decimal(1 if knmi is None else field.knmi[1]), (Decimal(field.epw[1]), -9999)
    values, faults = [], []
    for row in rows:
        cell, fault = "".join(row.cells[column : column + 1]).strip(), ""
        try:
            values.append(Decimal(cell) * scale)
            if Decimal(cell) in missing:
                fault = tr("is {cell}, the code for a missing value", cell=cell)
            elif not field.possible[0] <= values[-1] <= field.possible[1]:
                fault = tr("cannot be {value} {unit}", value=values[-1], unit=field.unit)
        except (InvalidOperation, ArithmeticError):
            fault = (
                tr("is `{cell}`, which is no number", cell=cell[:20]) if cell else tr("is missing")
            )
        if fault:
            moment = _when(row.start, knmi is None)
            faults.append(
                tr(
                    "line {line}: the {field} of {moment} {fault}",
                    line=row.line,
                    field=tr(field.label),
                    moment=moment,
                    fault=fault,
                )
            )
    _refuse(path, faults, tr("fill these in, from a nearby station or hour, or take another year"))
    return values


def _refuse(path: Path, faults: Sequence[str], hint: str) -> None:
    named = [f"{path}, {fault}" for fault in faults[:_MOST_NAMED]]
    named += [tr("{path}: and {count} more", path=path, count=len(faults) - _MOST_NAMED)] * (
        len(faults) > _MOST_NAMED
    )
    if named:
        *first, last = named
        errors = [Diagnostic("bad-weather", message) for message in first]
        raise AnnexaError(*errors, Diagnostic("bad-weather", last, hint=hint))
