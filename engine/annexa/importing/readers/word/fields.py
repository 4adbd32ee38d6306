"""Word's fields. Most hold their last result, and none is ever worked out."""

from __future__ import annotations

import re
from dataclasses import dataclass

from annexa.importing.readers.lines import Shelf
from annexa.importing.readers.word import symbol_font
from annexa.importing.source import Unreadable

_LINKS = ("INCLUDETEXT", "INCLUDEPICTURE", "LINK", "DDE", "DDEAUTO", "IMPORT")
_DEEPEST = 9


@dataclass(slots=True)
class _Field:
    code: str = ""
    shows: bool = False


class Fields:
    """Those that are open at the place being read."""

    def __init__(self, shelf: Shelf) -> None:
        self._shelf = shelf
        self._open: list[_Field] = []

    def sign(self, kind: str) -> str:
        """What is shown where a field begins, passes from its code to its result, or ends."""
        if kind == "begin":
            self._open = [*self._open[-_DEEPEST:], _Field()]
        elif self._open and kind == "separate":
            self._open[-1].shows = _kind(self._open[-1].code) not in ("EQ", "SYMBOL")
        elif self._open and kind == "end":
            return self.instead(self._open.pop().code)
        return ""

    def hides(self, text: str) -> bool:
        """The code of a field is noted, and not shown."""
        if self._open and not self._open[-1].shows:
            self._open[-1].code += text
        return not all(field.shows for field in self._open)

    def end_paragraph(self) -> None:
        """A field that is left open must not hide the rest of the text."""
        for field in self._open:
            field.shows = True

    def instead(self, code: str) -> str:
        """What stands for a field whose result is not in the file."""
        kind = _kind(code)
        if kind == "EQ":
            return self._shelf.put(Unreadable("mathtype"))
        if kind == "SYMBOL" and (number := re.search(r"\d{1,5}", code)):
            font = re.search(r'\\f\s*"?([\w ]*\w)', code)
            return symbol_font.sign(int(number[0]), font[1] if font else "")
        if kind in _LINKS:
            self._shelf.note_link()
        return ""


def _kind(code: str) -> str:
    return code.strip().partition(" ")[0].upper()
