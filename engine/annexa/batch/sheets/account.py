"""Tells the user what was left out of a table, and how its layout was taken."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

from annexa.base.diagnostics import AnnexaError, Diagnostic, refusal
from annexa.base.language import tr, with_colon
from annexa.batch.chunks import DATE_CELL, NUMBER_CELL, address, letters
from annexa.dossier import wording

_MOST_SHOWN = 8
_LONGEST_QUOTE = 40


def shown(text: str) -> str:
    return text.strip().lstrip(NUMBER_CELL + DATE_CELL)


def quoted(text: str) -> str:
    words = " ".join(shown(text).split())
    return f"`{words[:_LONGEST_QUOTE]}{'…' * (len(words) > _LONGEST_QUOTE)}`"


def some(names: Sequence[str]) -> str:
    return wording.some(names, _MOST_SHOWN, ", ")


@dataclass
class Account:
    """A line is a row of the file, or a column if the table `is_transposed`."""

    name: str
    is_transposed: bool = False
    notes: list[Diagnostic] = field(default_factory=list)

    def cell(self, place: int, line: int) -> str:
        return address(place, line, self.is_transposed)

    def line(self, line: int) -> str:
        return (
            tr("column {letters}", letters=letters(line - 1))
            if self.is_transposed
            else tr("row {row}", row=line)
        )

    def lines(self, lines: Sequence[int]) -> str:
        return some([self.line(line) for line in lines])

    def note(self, code: str, message: str, hint: str = "", is_error: bool = False) -> None:
        text = with_colon(self.name, message)
        note = Diagnostic(code, text, severity="error" if is_error else "note", hint=hint)
        if note not in self.notes:  # a table may be read more than once
            self.notes.append(note)

    def refusal(self, message: str, hint: str) -> AnnexaError:
        return refusal("bad-table", with_colon(self.name, message), hint=hint)
