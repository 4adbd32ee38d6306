"""Splits a CSV file into cells that know their place."""

from __future__ import annotations

import re
from typing import NamedTuple

from annexa.base import limits
from annexa.base.diagnostics import Source, Span, refusal
from annexa.base.numerals import plain

_QUOTED = r'"(?:[^"]|"")*+"'
_NAMED_SEPARATOR = re.compile(r'"?sep=(.)"?[;,\t]*\n', re.IGNORECASE)
_LINES_SAMPLED = 50


class Field(NamedTuple):
    text: str
    span: Span


def split(source: Source) -> tuple[list[list[Field]], str]:
    """The lines and the separator. Lines and columns that are empty throughout are left out."""
    named = _NAMED_SEPARATOR.match(source.text)
    start = named.end() if named else 0
    separator = named[1] if named else _separator_of(source.text)
    if source.text.count(separator) > 10 * limits.TABLE_VALUES:
        message = f"{source.path} has more than the limit of {limits.TABLE_VALUES} values"
        raise refusal("limit", message, Span(source, 0, 0), "split the table")
    sign = re.escape(separator)
    field = re.compile(rf" *({_QUOTED} *|[^{sign}\n]*)({sign}|\n|\Z)")
    lines: list[list[Field]] = [[]]
    for match in field.finditer(plain(source.text), start):
        text = match[1].strip()
        if text[:1] == text[-1:] == '"' and text[1:]:
            text = text[1:-1].replace('""', '"').strip()
        lines[-1].append(Field(text, Span(source, *match.span(1))))
        if match[2] != separator and any(own.text for own in lines[-1]):
            lines.append([])
        elif match[2] != separator:
            lines[-1].clear()
    lines.pop()
    used = {at for line in lines for at, own in enumerate(line) if own.text}
    return [[own for at, own in enumerate(line) if at in used] for line in lines], separator


def _separator_of(text: str) -> str:
    """A comma comes last, as it may also mark decimals."""
    sample = [line for line in re.sub(_QUOTED, "", text[:100_000]).split("\n") if line.strip()]
    sample = sample[:_LINES_SAMPLED]
    return next(
        (s for s in ";\t|" if 2 * sum(s in line.strip() for line in sample) > len(sample)), ","
    )
