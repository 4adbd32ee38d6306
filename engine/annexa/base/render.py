"""Sets a diagnostic as text for a terminal."""

from __future__ import annotations

import re
from itertools import groupby
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from annexa.base.diagnostics import Diagnostic, Label

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")
_COLOURS = {"error": "31", "warning": "33", "note": "36"}
_WIDEST_EXCERPT = 160


def printable(text: str) -> str:
    """Text from a user's file, without the characters that would steer a terminal."""
    return _CONTROL.sub("\ufffd", text)


def render(diagnostic: Diagnostic, colour: bool = False) -> str:
    heading = f"{diagnostic.severity}[{diagnostic.code}]"
    if colour:
        heading = f"\x1b[1;{_COLOURS[diagnostic.severity]}m{heading}\x1b[0m"
    gutter = max((len(str(_line_of(label))) for label in diagnostic.labels), default=1)
    margin = " " * gutter
    lines = [diagnostic.message]
    for source, labels in groupby(diagnostic.labels, lambda label: label.span.source):
        group = list(labels)
        line, column = source.position(group[0].span.start)
        lines.append(f"{margin}--> {source.path}:{line}:{column}")
        shown = None
        for label in group:
            text, underline = _excerpt(label)
            if shown != (_line_of(label), text):
                lines.append(f"{_line_of(label):>{gutter}} | {text}".rstrip())
            shown = (_line_of(label), text)
            lines.append(f"{margin} | {underline} {label.text}".rstrip())
    if diagnostic.ref:
        lines.append(f"{margin} = in: {', '.join(filter(None, [diagnostic.name, diagnostic.ref]))}")
    if diagnostic.hint:
        lines.append(f"{margin} = hint: {diagnostic.hint}")
    return f"{heading}: " + printable("\n".join(lines))


def _line_of(label: Label) -> int:
    return label.span.source.position(label.span.start)[0]


def _excerpt(label: Label) -> tuple[str, str]:
    """The label's first line, cut to a readable width, and the carets that go under it."""
    line, column = label.span.source.position(label.span.start)
    text = label.span.source.line(line).replace("\t", " ")
    start = column - 1
    if len(text) > _WIDEST_EXCERPT:
        left = max(0, start - _WIDEST_EXCERPT // 2)
        right = left + _WIDEST_EXCERPT
        before, after = "…" * (left > 0), "…" * (right < len(text))
        text, start = before + text[left:right] + after, start - left + len(before)
    width = min(label.span.end - label.span.start, len(text.rstrip()) - start)
    return text, " " * start + "^" * max(1, width)
