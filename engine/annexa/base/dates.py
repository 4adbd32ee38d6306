"""Reads dates and months as people write them, in English, Dutch and French."""

from __future__ import annotations

import re
from contextlib import suppress
from datetime import date, datetime, timedelta

from annexa.base.diagnostics import Span, refusal
from annexa.base.language import tr
from annexa.base.letters import folded

_MONTH_WORDS = (
    "jan january januari janvier janv",
    "feb february februari febr fevrier fevr fev",
    "mar march maart mrt mars",
    "apr april avril avr",
    "may mei mai",
    "jun june juni juin",
    "jul july juli juillet juil juill",
    "aug august augustus aout aou",
    "sep september sept septembre",
    "oct october oktober okt octobre",
    "nov november novembre",
    "dec december decembre",
)
_MONTHS = {word: at for at, words in enumerate(_MONTH_WORDS, start=1) for word in words.split()}

_TIME = r"(?:(?:t|,? )\d{1,2}[:hu]\d{2}[\d:.+z-]*(?: ?[ap]m| utc)?)?"
_WEEKDAY = r"(?:le )?(?:(?:[a-z]+(?:day|dag|di)|dimanche),? )?"
_DAY = r"(?P<day>\d{1,2})(?:er|st|nd|rd|th|ste|de|e)?"
_YEAR = r"'?(?P<year>\d{4}|\d{2})"
_ISO = re.compile(r"(\d{4})[-/]?(\d{2})[-/]?(\d{2})(?:[t ][\d:.+z-]*)?")
_YEAR_FIRST = re.compile(rf"(\d{{4}})[-/.](\d{{1,2}})[-/.](\d{{1,2}}){_TIME}")
_YEAR_LAST = re.compile(rf"(\d{{1,2}})([-/.])(\d{{1,2}})\2{_YEAR}(?: [\d:]*|{_TIME})")
_IN_WORDS = (
    re.compile(rf"{_WEEKDAY}{_DAY}[-/. ]*(?:of )?(?P<month>[a-z]+)[-/., ]*{_YEAR}{_TIME}"),
    re.compile(rf"{_WEEKDAY}(?P<month>[a-z]+)[-/. ]+{_DAY}[-/, ]+{_YEAR}{_TIME}"),
)
# A spreadsheet counts days. Five digits reach from 1927 on, so that no year is taken for a count.
_SERIAL = re.compile(r"([1-7]\d{4})(?:[.,]\d+)?")
_DAY_ZERO = date(1899, 12, 30)
_FIRST_SHORT_YEAR = 1969  # as in POSIX


def month_number(word: str) -> int | None:
    return _MONTHS.get(folded(word).removesuffix("."))


def readings_of(given: object, span: Span | None = None) -> list[date]:
    """The days that a date can mean: two for 01/02/2024, which is written both ways."""
    if isinstance(given, date):
        return [given.date() if isinstance(given, datetime) else given]
    text = str(given).strip()
    if serial := _SERIAL.fullmatch(text):
        return [_DAY_ZERO + timedelta(int(serial[1]))]
    days = _days_in(text)
    if not days:
        raise refusal(
            "bad-date",
            tr("`{text}` is not a date", text=text[:40]),
            span,
            tr("write it like 2018-02-20"),
        )
    return days


def looks_like_a_date(text: str) -> bool:
    """Also `1-mei`, which a spreadsheet makes of a typed 1-5."""
    short = re.fullmatch(r"\d{1,2}[-/ ](\w+\.?)", text.strip())
    return bool(_days_in(text) or (short and month_number(short[1])))


def _days_in(text: str) -> list[date]:
    days = []
    for year, month, day in _candidates(folded(text[:100])):
        with suppress(ValueError):
            days.append(date(_whole_year(year), int(month), int(day)))
    return list(dict.fromkeys(days))


def _candidates(text: str) -> list[tuple[str, str, str]]:
    """Each as a year, a month and a day."""
    if match := _ISO.fullmatch(text) or _YEAR_FIRST.fullmatch(text):
        return [(match[1], match[2], match[3])]
    if match := _YEAR_LAST.fullmatch(text):
        day_first, month_first = (match[4], match[3], match[1]), (match[4], match[1], match[3])
        return [day_first, month_first] if match[2] == "/" else [day_first]
    matches = filter(None, (form.fullmatch(text) for form in _IN_WORDS))
    return [(m["year"], str(_MONTHS.get(m["month"], 0)), m["day"]) for m in matches]


def _whole_year(year: str) -> int:
    if len(year) > 2:
        return int(year)
    return _FIRST_SHORT_YEAR + (int(year) - _FIRST_SHORT_YEAR) % 100
