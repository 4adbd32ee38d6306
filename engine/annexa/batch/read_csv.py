"""Reads a CSV file as people save it, a chunk at a time. A broken row costs no other."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace
from io import TextIOWrapper
from pathlib import Path

from annexa.base.diagnostics import refusal
from annexa.base.language import tr
from annexa.batch.chunks import Chunk, Table
from annexa.batch.lexicon import Lexicon
from annexa.batch.sheets.account import Account
from annexa.batch.sheets.body import Body
from annexa.batch.sheets.cells import Sheet, cells_of
from annexa.batch.sheets.csv_rows import Rows
from annexa.batch.sheets.encoding import STRAY_BYTES, encoding_of
from annexa.batch.sheets.head import HEAD_ROWS, Head
from annexa.batch.sheets.layout import layout_of
from annexa.batch.sheets.plain_csv import Lines
from annexa.batch.sheets.tabling import SheetTable
from annexa.batch.sheets.words import Words

_SEPARATORS = ",;\t|"


def csv_table(path: Path, lexicon: Lexicon) -> Table:
    encoding, words, account = encoding_of(path), Words(lexicon), Account(path.name)
    with path.open(encoding=encoding, errors=STRAY_BYTES) as file:
        stated = re.fullmatch(r'[\s\ufeff]*"?sep=(.)"?[,;\s]*', file.readline(), re.I)

    def rows_in(file: TextIOWrapper, separator: str) -> Rows:
        if stated:
            file.readline()  # a spreadsheet does not show the `sep=` line, so it does not count
        return Rows(Lines(file), separator, account)

    def first_rows(separator: str, count: int | None) -> list[list[str]]:
        with path.open(encoding=encoding, errors=STRAY_BYTES) as file:
            return rows_in(file, separator).first(count)

    separators = stated[1] if stated else _SEPARATORS
    heads = {mark: Head(first_rows(mark, HEAD_ROWS), words) for mark in separators}
    separator = max(heads, key=lambda mark: heads[mark].strength())
    head, usual_mark = heads[separator], {",": ".", ";": ";"}.get(separator)
    if not head.roles():
        hint = tr(
            "give it a row with `id` and the names of inputs; `annexa inputs --template x.xlsx` writes one"
        )
        raise refusal(
            "bad-table", tr("{path} has no header that names an input", path=path), hint=hint
        )
    if encoding in ("cp850", "mac_roman"):
        hint = tr("if a letter with an accent looks wrong, save it as CSV UTF-8")
        account.note(
            "table-layout",
            tr("its text is read in the code page {encoding}", encoding=encoding),
            hint,
        )
    if head.is_transposed:
        table = _transposed(path.name, first_rows(separator, None), head, lexicon)
        table.notes.extend(account.notes)
        return replace(table, usual_mark=usual_mark)
    layout = layout_of(head, account)

    def chunks() -> Iterator[Chunk]:
        size, body = max(path.stat().st_size, 1), Body(layout, words, account)
        with path.open("rb") as raw, TextIOWrapper(raw, encoding, STRAY_BYTES) as file:
            rows = rows_in(file, separator)
            widest = max(map(len, rows.first(layout.start)[layout.top :]))
            for chunk in rows.chunks(layout.places[-1] + 1, widest):
                columns = dict(enumerate(chunk.columns))
                kept = body.dossiers(columns, chunk.lines, chunk.faults)
                yield replace(kept, progress=min(raw.tell() / size, 1))
        body.finish()

    return Table(path.name, layout.headers, chunks, usual_mark, True, account.notes, layout.places)


def _transposed(name: str, rows: list[list[str]], head: Head, lexicon: Lexicon) -> Table:
    """With a dossier in each column, a cell too many or too few would shift all that follow."""
    width = len(head.rows[head.anchor])
    for line, row in enumerate(rows, start=1):
        is_input = any(lexicon.role_of(text) == "input" for text in row[:3])
        if is_input and (len(row) < width or "".join(row[width:]).strip()):
            message = tr(
                "{table}: row {row} has {count} cells, and the first has {first}",
                table=name,
                row=line,
                count=len(row),
                first=width,
            )
            raise refusal("bad-table", message, hint=tr("give each row a cell for each dossier"))
    cells = cells_of(
        (line, place, text)
        for line, row in enumerate(rows)
        for place, text in enumerate(row)
        if text.strip()
    )
    return SheetTable(name, Sheet(cells), lexicon).table()
