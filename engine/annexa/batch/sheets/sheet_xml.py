"""The XML of one .xlsx sheet. It is searched as text, since parsing it takes far longer."""

from __future__ import annotations

import re
from collections.abc import Collection
from typing import IO, Any

from annexa.base.language import tr
from annexa.batch.chunks import letters, polars
from annexa.batch.sheets.cells import NOT_CALCULATED, DamagedError, Merge

PACKED_WIDTH = 1000
_BLOCK_BYTES = 1 << 21
_FORMULA = rb'<c (r="\w+")%s>\s*<f\b[^>]*(?:/>|>[^<]*</f>)\s*%s\s*</c>'
_WITHOUT_VALUE = re.compile(_FORMULA % (rb'(?![^>]*t="str")[^>]*', rb"(?:<v\s*/>|<v></v>)?"))
_WITH_ZERO = re.compile(_FORMULA % (rb'(?![^>]*t="b")[^>]*', rb"<v>0</v>"))
_TRUE = '="(?:1|true)"'
# Calamine holds a sheet as a full rectangle. It may have this many cells for each that is filled.
_MOST_EMPTY = 12


def _place(column: str) -> int:
    return sum((ord(letter) - 64) * 26**power for power, letter in enumerate(column[::-1])) - 1


def _positions(tags: Any) -> Any:
    """A frame of `row` and `place`, for texts that start as `<c r="B7"`."""
    pl = polars()
    names = tags.str.slice(6, 11).str.split('"').list.first()
    columns = names.str.strip_chars_end("0123456789")
    places = {column: _place(column) for column in columns.unique()}
    row = names.str.strip_chars_start("ABCDEFGHIJKLMNOPQRSTUVWXYZ").cast(pl.Int64) - 1
    place = columns.replace_strict(places, return_dtype=pl.Int64).cast(pl.Int64)
    return pl.DataFrame({"row": row, "place": place})


class SheetXml:
    """`blocks` has the rows that hold values, with each cell's address as its first attribute."""

    def __init__(self, part: IO[bytes], doubts_zeros: bool) -> None:
        self.blocks: list[bytes] = []
        self._doubts_zeros, self._row, self._place = doubts_zeros, 0, 0
        rest = part.read(_BLOCK_BYTES)
        while not (start := re.search(rb"<(\w+:|)sheetData\b[^>]*>", rest)):
            if not (more := part.read(_BLOCK_BYTES)):
                raise DamagedError(tr("a sheet has no rows"))
            rest += more
        prefix, around, rest = start[1], rest[: start.start()], rest[start.end() :]
        while more := part.read(_BLOCK_BYTES):
            cut = max(rest.rfind(b"<%srow " % prefix), rest.rfind(b"<%srow>" % prefix, -9999), 0)
            self._keep(rest[:cut], prefix)
            rest = rest[cut:] + more
        rows, _, after = rest.rpartition(b"</%ssheetData>" % prefix)
        self._keep(rows, prefix)
        self._around = (around + after).decode(errors="replace").replace("'", '"')

    def _keep(self, block: bytes, prefix: bytes) -> None:
        if prefix:
            block = block.replace(b"<" + prefix, b"<").replace(b"</" + prefix, b"</")
        if b"</c>" not in block and block.lstrip().startswith(b'<row r="'):
            return
        if re.search(rb'<c(?! r=")[\s>/]', block):
            block = re.sub(rb"<(row|c)\b([^>]*)>", self._addressed, block)
        if b"<f" in block:
            marked = rb'<c \1 t="str"><v>%s</v></c>' % NOT_CALCULATED.encode()
            for pattern in [_WITHOUT_VALUE, *[_WITH_ZERO] * self._doubts_zeros]:
                block = pattern.sub(marked, block)
        if b' t="e"' in block:  # calamine gives an error as an empty cell
            block = re.sub(rb'(<c [^>]*) t="e"', rb'\1 t="str"', block)
        self.blocks.append(block)

    def _addressed(self, tag: re.Match[bytes]) -> bytes:
        """A row or a cell without an address follows the one before."""
        attributes = tag[2].decode().replace("'", '"')
        own = re.search(r'\sr="([A-Z]*)(\d+)"', attributes)
        attributes = attributes.replace(own[0], "") if own else attributes
        if tag[1] == b"row":
            self._row, self._place = int(own[2]) if own else self._row + 1, -1
            return f'<row r="{self._row}"{attributes}>'.encode()
        self._place = _place(own[1]) if own else self._place + 1
        return f'<c r="{letters(self._place)}{self._row}"{attributes}>'.encode()

    def _found(self, pattern: str) -> Any:
        pl = polars()
        blocks = pl.Series(self.blocks, dtype=pl.Binary).cast(pl.String)
        return blocks.str.extract_all(pattern).explode().drop_nulls()

    def is_sparse(self) -> bool:
        """Whether a cell lies so far from the rest that the rectangle would be mostly empty."""
        last = next((block for block in reversed(self.blocks) if b"</c>" in block), None)
        if last is None:
            return False
        row = re.match(rb'<c r="[A-Z]+(\d+)', last[last.rfind(b"<c ", 0, last.rfind(b"</c>")) :])
        filled = sum(block.count(b"</c>") for block in self.blocks)
        width = (_MOST_EMPTY * filled + 100_000) // int(row[1] if row else 1)
        if width < 26:
            return True
        first = letters(min(width // 26, 26) - 1)
        beyond = re.compile(f'<c r="(?:[A-Z]{{3}}|[{first}-Z][A-Z])'.encode())
        return any(beyond.search(block) for block in self.blocks)

    def packed(self) -> tuple[Any, list[bytes]]:
        """Where the filled cells are, and rows that hold them side by side."""
        cells = self._found(r'(?s)<c r="[^>]*[^/>]>.*?</c>')
        bare = cells.str.replace(r' r="\w+"', "")
        starts = range(0, len(bare), PACKED_WIDTH)
        rows = [f"<row>{bare.slice(at, PACKED_WIDTH).str.join('').item()}</row>" for at in starts]
        return _positions(cells), [row.encode() for row in rows]

    def styled(self, styles: Collection[str]) -> Any:
        """A frame of `row`, `place` and `style`."""
        tags = self._found(rf'<c r="\w+"[^>]*\ss="(?:{"|".join(styles)})"')
        if "0" in styles:  # a cell need not name the first style
            tags = self._found(r'<c r="[^>]*>')
        style = tags.str.extract(r'\ss="(\d+)"').fill_null("0")
        return _positions(tags).with_columns(style=style).filter(style.is_in(list(styles)))

    def merges(self) -> list[Merge]:
        ranges = re.findall(r'mergeCell\s+ref="([A-Z]+)(\d+):([A-Z]+)(\d+)"', self._around)
        return [Merge(int(t) - 1, _place(a), int(b) - 1, _place(z)) for a, t, z, b in ranges]

    def hidden_rows(self) -> list[int]:
        if not any(b'hidden="1' in block or b'hidden="t' in block for block in self.blocks):
            return []
        tags = self._found(rf"<row\s[^>]*hidden{_TRUE}[^>]*>")
        return [int(row) - 1 for row in tags.str.extract(r'\sr="(\d+)"').drop_nulls()]

    def hidden_columns(self) -> list[int]:
        tags = re.findall(rf"[<:]col\s[^>]*hidden{_TRUE}[^>]*>", self._around)
        spans = [dict(re.findall(r'(min|max)="(\d+)"', tag)) for tag in tags]
        return [at for span in spans for at in range(int(span["min"]) - 1, int(span["max"]))]
