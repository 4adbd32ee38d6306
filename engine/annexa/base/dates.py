"""Reads dates as people write them."""

from __future__ import annotations

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import date, datetime

from annexa.base.diagnostics import Span, refusal

_YEAR_FIRST = re.compile(r"(\d{4})[-/]?(\d{2})[-/]?(\d{2})(?:[T ][\d:.+Z-]*)?")
_YEAR_LAST = re.compile(r"(\d{1,2})([-/.])(\d{1,2})\2(\d{4})(?: [\d:]*)?")


def readings_of(given: object, span: Span | None = None) -> list[date]:
    """The days that a date can mean: two for 01/02/2024, which is written both ways."""
    if isinstance(given, date):
        return [given.date() if isinstance(given, datetime) else given]
    text = str(given).strip()
    candidates: Sequence[Sequence[str]] = []
    if match := _YEAR_FIRST.fullmatch(text):
        candidates = [match.groups()]
    elif match := _YEAR_LAST.fullmatch(text):
        candidates = [(match[4], match[3], match[1]), (match[4], match[1], match[3])][
            : 1 + (match[2] == "/")
        ]
    days = []
    for parts in candidates:
        with suppress(ValueError):
            days.append(date(*map(int, parts)))
    if not days:
        raise refusal("bad-date", f"`{text[:40]}` is not a date", span, "write it like 2018-02-20")
    return list(dict.fromkeys(days))
