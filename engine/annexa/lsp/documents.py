"""A text in the editor, with lines and positions as the protocol counts them."""

from __future__ import annotations

import hashlib
import re
from collections.abc import Sequence
from functools import lru_cache
from pathlib import Path

from lsprotocol import types
from pygls.uris import to_fs_path
from pygls.workspace import TextDocument

from annexa.base.diagnostics import Span
from annexa.base.files import source_of

# Pygls also ends a line at a form feed, and wherever else `str.splitlines` does.
_AFTER_LINE_END = re.compile(r"(?<=\n)|(?<=\r)(?!\n)")
_BYTE_ORDER_MARK = "\ufeff"
_UNITS = {"utf-8": ("utf-8", 1), "utf-16": ("utf-16-le", 2), "utf-32": ("utf-32-le", 4)}


def path_of(uri: str) -> Path:
    """A document that is no file gets a name of its own in the current folder."""
    mark = hashlib.sha256(uri.encode()).hexdigest()[:8]
    return Path(to_fs_path(uri) or f"untitled-{mark}.annex").resolve()


@lru_cache(maxsize=8)
def _lines_of(text: str) -> tuple[str, ...]:
    return tuple(_AFTER_LINE_END.split(text))


class Document(TextDocument):
    @classmethod
    def of(cls, other: TextDocument) -> Document:
        return cls(other.uri, other.source, other.version, position_codec=other.position_codec)

    @property
    def lines(self) -> Sequence[str]:
        return _lines_of(self.source)

    def apply_change(self, change: types.TextDocumentContentChangeEvent) -> None:
        text = change.text
        if isinstance(change, types.TextDocumentContentChangePartial):
            start, end = self._offset(change.range.start), self._offset(change.range.end)
            text = self.source[:start] + text + self.source[end:]
        self._source = text

    def read_up_to(self, position: types.Position) -> str:
        """The text before a position, as the parser gets it."""
        return source_of(self.source[: self._offset(position)], self.uri).text

    def range_of(self, span: Span) -> types.Range:
        return types.Range(
            self._position(*span.source.position(span.start), is_end=False),
            self._position(*span.source.position(span.end), is_end=span.end > span.start),
        )

    def whole(self) -> types.Range:
        end = types.Position(len(self.lines) - 1, self._width(self.lines[-1]))
        return types.Range(types.Position(0, 0), end)

    def _width(self, text: str) -> int:
        encoding, size = _UNITS[self.position_codec.encoding or "utf-16"]
        return len(text.encode(encoding, "surrogatepass")) // size

    def _offset(self, position: types.Position) -> int:
        """A position beyond the end of its line stands for that end."""
        offset, width = sum(map(len, self.lines[: position.line])), 0
        for character in self._line(position.line):
            width += self._width(character)
            if width > position.character:
                break
            offset += 1
        return offset

    def _line(self, number: int) -> str:
        return "".join(self.lines[number : number + 1]).rstrip("\r\n")

    def _position(self, line: int, column: int, is_end: bool) -> types.Position:
        """Of the parser's line and column, which count from 1 and skip byte-order marks."""
        text = self._line(line - 1)
        seen = [at for at, character in enumerate(text) if character != _BYTE_ORDER_MARK]
        places = [0, *(at + 1 for at in seen)] if is_end else [*seen, len(text)]
        return types.Position(line - 1, self._width(text[: places[min(column - 1, len(seen))]]))
