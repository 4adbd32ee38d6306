"""The one type in which every stage reports a problem."""

from __future__ import annotations

import difflib
import re
from bisect import bisect_right
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import accumulate, groupby
from typing import Any, Literal

from annexa.base.language import (
    current_language,
    joined,
    portable,
    speaking,
    tr,
    tr_as,
    with_colon,
)
from annexa.base.render import printable

Severity = Literal["error", "warning", "note"]

_COLOURS = {"error": "31", "warning": "33", "note": "36"}
_WIDEST_EXCERPT = 160


@dataclass(frozen=True, eq=False)
class Source:
    """The decoded text of one file."""

    path: str
    text: str = field(repr=False)

    @cached_property
    def _line_starts(self) -> list[int]:
        return [0, *accumulate(len(line) + 1 for line in self.text.split("\n"))]

    def position(self, offset: int) -> tuple[int, int]:
        """The line and column of an offset, both counted from 1."""
        line = bisect_right(self._line_starts, min(offset, len(self.text)))
        return line, offset - self._line_starts[line - 1] + 1

    def line(self, number: int) -> str:
        return self.text[self._line_starts[number - 1] : self._line_starts[number] - 1]


@dataclass(frozen=True, slots=True)
class Span:
    source: Source
    start: int
    end: int

    @property
    def text(self) -> str:
        return self.source.text[self.start : self.end]

    def to(self, other: Span) -> Span:
        return Span(self.source, self.start, other.end)


@dataclass(frozen=True, slots=True)
class Label:
    """A span to underline, with a few words about it."""

    span: Span
    text: str = ""

    @property
    def is_in_annex(self) -> bool:
        return self.span.source.path.lower().endswith(".annex")

    def to_json(self) -> dict[str, Any]:
        line, column = self.span.source.position(self.span.start)
        end_line, end_column = self.span.source.position(self.span.end)
        return {
            "file": self.span.source.path,
            "line": line,
            "column": column,
            "end_line": end_line,
            "end_column": end_column,
            "label": self.text,
        }


@dataclass(frozen=True)
class Diagnostic:
    """One finding. `code` is stable; `name` and `ref` say which equation of the annex it is in.

    It is printed in the `language` in which it was made.
    """

    code: str
    message: str
    labels: tuple[Label, ...] = ()
    hint: str = ""
    severity: Severity = "error"
    name: str = ""
    ref: str = ""
    details: Mapping[str, Any] = field(default_factory=dict, compare=False)
    language: str = field(default_factory=current_language, compare=False, repr=False)
    _wording: Callable[[], Diagnostic] | None = field(default=None, compare=False, repr=False)

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "_wording": self._wording and portable(self._wording)}

    def reworded(self) -> Diagnostic:
        """In the current language, if it was made by `rewordable`."""
        is_other = self.language != current_language()
        return rewordable(self._wording) if self._wording and is_other else self

    def to_json(self) -> dict[str, Any]:
        return {
            "code": self.code,
            "severity": self.severity,
            "name": self.name,
            "ref": self.ref,
            "message": self.message,
            "hint": self.hint,
            "spans": [label.to_json() for label in self.labels],
            "details": dict(self.details),
        }

    def __str__(self) -> str:
        return render(self)


class AnnexaError(Exception):
    """The work could not be done. `diagnostics` holds every reason that was found."""

    def __init__(self, *diagnostics: Diagnostic) -> None:
        super().__init__(*diagnostics)
        self.diagnostics = diagnostics

    def __str__(self) -> str:
        return "\n\n".join(map(str, self.diagnostics))


def problem(code: str, message: str, span: Span | None = None, hint: str = "") -> Diagnostic:
    """An error with at most one place."""
    return Diagnostic(code, message, (Label(span),) if span else (), hint)


def refusal(code: str, message: str, span: Span | None = None, hint: str = "") -> AnnexaError:
    return AnnexaError(problem(code, message, span, hint))


def noted(code: str, message: str, hint: str = "") -> Diagnostic:
    return Diagnostic(code, message, hint=hint, severity="note")


def rewordable(wording: Callable[[], Diagnostic]) -> Diagnostic:
    """For a note that is kept with a dossier, and may be read in another language later."""
    return replace(wording(), _wording=wording)


def in_file_order(diagnostics: Iterable[Diagnostic]) -> list[Diagnostic]:
    """Sorted by place, without repeats."""

    def place(diagnostic: Diagnostic) -> tuple[str, int]:
        if not diagnostic.labels:
            return "", 0
        span = diagnostic.labels[0].span
        return span.source.path, span.start

    return sorted(dict.fromkeys(diagnostics), key=place)


def closest(word: str, candidates: Iterable[str]) -> list[str]:
    """The candidates that `word` may be a slip for, best first."""
    by_folded: dict[str, list[str]] = {}
    for candidate in dict.fromkeys(candidates):
        by_folded.setdefault(candidate.casefold(), []).append(candidate)
    folded = word.casefold()[:100]
    if folded in by_folded:
        return by_folded[folded]
    matches = difflib.get_close_matches(folded, by_folded, n=1, cutoff=0.6)
    return [name for match in matches for name in by_folded[match]]


def did_you_mean(word: str, candidates: Iterable[str], otherwise: str = "") -> str:
    matches = closest(word, candidates)
    return tr("did you mean {names}?", names=listed(matches, "or")) if matches else otherwise


def listed(names: Iterable[str], conjunction: str = "and") -> str:
    return joined([f"`{name}`" for name in names], conjunction)


def render(diagnostic: Diagnostic, colour: bool = False) -> str:
    with speaking(diagnostic.language):
        return _rendered(diagnostic, colour)


def _rendered(diagnostic: Diagnostic, colour: bool) -> str:
    severities = {
        "error": tr_as("severity", "error"),
        "warning": tr_as("severity", "warning"),
        "note": tr_as("severity", "note"),
    }
    heading = f"{severities[diagnostic.severity]}[{diagnostic.code}]"
    if colour:
        heading = f"\x1b[1;{_COLOURS[diagnostic.severity]}m{heading}\x1b[0m"
    # An annex's source is English, so a message in another language does not quote it.
    unquoted = [own for own in diagnostic.labels if diagnostic.language != "en" and own.is_in_annex]
    excerpts = [label for label in diagnostic.labels if label not in unquoted]
    gutter = max((len(str(_line_of(label))) for label in excerpts), default=1)
    margin = " " * gutter
    lines = [diagnostic.message]
    for source, labels in groupby(excerpts, lambda label: label.span.source):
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
    lines += [f"{margin} = {label.text}" for label in unquoted if label.text]
    if diagnostic.ref:
        place = ", ".join(filter(None, [diagnostic.name, cited(diagnostic.ref)]))
        lines.append(f"{margin} = " + tr("in: {place}", place=place))
    if diagnostic.hint:
        lines.append(f"{margin} = " + tr("hint: {hint}", hint=diagnostic.hint))
    return with_colon(heading, printable("\n".join(lines)))


def cited(ref: str) -> str:
    """A place in the law, such as `Table 3`, in the current language."""
    return re.sub(r"^Tables?\b", lambda word: tr("Table" if word[0] == "Table" else "Tables"), ref)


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
