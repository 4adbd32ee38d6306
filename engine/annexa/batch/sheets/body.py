"""Sets the dossiers under a header apart from totals, remarks and further headers."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from typing import Any

import numpy as np

from annexa.arrays.cells import Array
from annexa.base.diagnostics import AnnexaError
from annexa.base.language import tr, with_semicolons
from annexa.batch.chunks import NUMBER_CELL, Chunk
from annexa.batch.sheets.account import Account, quoted, some
from annexa.batch.sheets.columns import is_filled, matches, rows_without, texts_in
from annexa.batch.sheets.head import HEAD_ROWS, Head
from annexa.batch.sheets.layout import Layout, layout_of
from annexa.batch.sheets.totals import totals
from annexa.batch.sheets.words import NUMBER, Words, is_blank_unit, is_number

_REMARK = (
    r"(?i):(?:\s|$)|^\s*(?:\*|\(\*|(?:opm|opmerking|opmerkingen|"
    r"noot|nota|note|notes|remarque|bron|source|nb|n\.b)\b[.:]?(?:\s|$))"
)
_SENTENCE_WORDS = 4
_NO_PROPER_NAME = rf"\S(?:.*?\s\p{{Ll}}){{{_SENTENCE_WORDS - 1}}}"
_MOST_WORDS_TRIED = 100


class Body:
    """Takes the chunks of one table in order. `banners` are lines with a text merged across."""

    def __init__(
        self, layout: Layout, words: Words, account: Account, banners: Collection[int] = ()
    ):
        self._layout, self._words, self._account, self._banners = layout, words, account, banners
        roles = dict(zip(layout.places, layout.roles, strict=True))
        self._inputs = [place for place, role in roles.items() if role == "input"]
        self._id = next((place for place, role in roles.items() if role == "id"), None)
        self._left_out: dict[str, list[str]] = {}
        self._headless: list[str] = []
        self._second_table: list[int] = []
        self._columns: Mapping[int, Any] = {}
        self._lines: Array = np.zeros(0, int)

    def dossiers(
        self, columns: Mapping[int, Any], lines: Array, faults: Mapping[int, str]
    ) -> Chunk:
        """`columns` has all that are filled, by their place."""
        self._columns, self._lines = columns, lines
        keep = np.full(len(lines), not self._second_table)
        if self._second_table:
            self._second_table += lines[-1:].tolist()
        elif len(lines):
            wordy = rows_without(NUMBER, (columns[place] for place in self._inputs), len(lines))
            self._drop_headers(wordy, keep)
            self._drop_remarks(wordy, keep)
            faults = {**self._drop_totals(keep), **faults}
        for place in sorted(columns.keys() - set(self._layout.places)):
            found = lines[keep & is_filled(columns[place])].tolist()
            self._headless += [self._account.cell(place, line) for line in found]
        chunk = Chunk([columns[place] for place in self._layout.places], lines, faults)
        if len(columns) > len(chunk.columns):
            keep &= np.any([is_filled(column) for column in chunk.columns], axis=0)
        return chunk if keep.all() else chunk.taken(np.flatnonzero(keep))

    def finish(self) -> None:
        account = self._account
        for kind, found in self._left_out.items():
            account.note(
                "unused-rows", tr("left out as {kind}: {rows}", kind=kind, rows=some(found))
            )
        if self._headless:
            message = tr(
                "these cells have no header, and are not used: {cells}", cells=some(self._headless)
            )
            account.note("unused-cells", message)
        if self._second_table:
            first, last = (account.line(self._second_table[at]) for at in (0, -1))
            message = tr(
                "a second table, with other headers, is not read: {first} to {last}",
                first=first,
                last=last,
            )
            hint = tr("move it to a sheet or a file of its own")
            account.note("unused-rows", message, hint, is_error=True)

    def _cells(self, row: int) -> dict[int, str]:
        """The filled ones."""
        values = {place: column[row] for place, column in sorted(self._columns.items())}
        return {
            place: value.strip() if isinstance(value, str) else f"{NUMBER_CELL}{value}"
            for place, value in values.items()
            if (value.strip() if isinstance(value, str) else value is not None and value == value)
        }

    def _leave_out(self, kind: str, row: int, keep: Array) -> None:
        keep[row] = False
        text = next(iter(self._cells(row).values()), "")
        line = self._account.line(int(self._lines[row]))
        self._left_out.setdefault(kind, []).append(f"{line} {quoted(text)}")

    def _follows_a_gap(self, row: int) -> bool:
        return bool(row and self._lines[row] > self._lines[row - 1] + 1)

    def _drop_headers(self, wordy: Array, keep: Array) -> None:
        names, is_in_place = np.zeros(len(keep), int), np.zeros(len(keep), bool)
        is_wordy = np.isin(np.arange(len(keep)), wordy)
        read = {place for place, _, role in self._layout.columns() if role}
        has_names = any(map(self._words.heads_names, self._layout.headers))
        for place, column in self._columns.items():
            rows, texts = texts_in(column, is_wordy)
            if texts is None:
                continue
            tried = texts.unique(maintain_order=True).head(_MOST_WORDS_TRIED).to_list()
            above = [header for at, header, _ in self._layout.columns() if at == place]
            is_free = any(map(self._words.heads_names, above)) or (has_names and place == self._id)
            tried = above if is_free else tried + above
            known = [t for t in tried if self._words.role(t) and not self._words.is_value(t)]
            if known:
                named = rows[texts.is_in(known).to_numpy()]
                names[named] += 1
                is_in_place[named] |= place in read
        after_gap = np.isin(wordy, np.flatnonzero(np.diff(self._lines) > 1) + 1)
        # Remarks beside a dossier may happen to be names.
        is_header = (names[wordy] >= min(2, len(read))) & (is_in_place[wordy] | after_gap)
        lacks_id = self._id is not None and ~is_filled(self._columns[self._id])[wordy]
        for at in np.flatnonzero(is_header | after_gap | lacks_id).tolist():
            row = int(wordy[at])
            if not keep[row] or not (is_header[at] or self._heads_other_numbers(row, wordy)):
                continue
            repeated = self._repeated(row) if is_header[at] else range(0)
            if not repeated:
                self._second_table, keep[row:] = self._lines[[row, -1]].tolist(), False
                return
            for own in repeated:
                self._leave_out(tr("a repeated header"), own, keep)

    def _heads_other_numbers(self, row: int, wordy: Array) -> bool:
        """Whether it has words where the rows before and after it have numbers."""
        if row + 1 == len(self._lines) or self._follows_a_gap(row + 1) or row + 1 in wordy:
            return False
        above, own, below = (self._cells(at) for at in (max(row - 1, 0), row, row + 1))
        has_units = any(self._words.is_unit(own.get(place, "")) for place in self._inputs)
        return (has_units or (len(own) > 1 and self._follows_a_gap(row))) and any(
            is_number(above.get(place, ""))
            and is_number(below.get(place, ""))
            and not is_blank_unit(own.get(place, ""))
            and not is_number(own[place])
            for place in self._inputs
        )

    def _repeated(self, row: int) -> range:
        """The rows of a header that says the same as the first; none if it says something else."""
        layout = self._layout
        height = min(layout.start - layout.top + 4, HEAD_ROWS)
        near = range(row, min(row + height, len(self._lines)))
        cells = [self._cells(at) for at in near]
        width = layout.places[-1] + 1
        rows = [[found.get(place, "") for place in range(width)] for found in cells]
        try:
            again = layout_of(Head(rows, self._words), Account(""))
        except AnnexaError:
            return range(0)

        def used(layout: Layout) -> list[tuple[int, str]]:
            return [(place, header.casefold()) for place, header, role in layout.columns() if role]

        has_more = any(self._words.role(text) for at, text in cells[0].items() if at >= width)
        is_same = used(again) == used(layout) and not has_more
        return range(row, row + again.start) if is_same else range(0)

    def _drop_remarks(self, wordy: Array, keep: Array) -> None:
        """A row with an id alone is a dossier that takes the defaults, unless it reads as a remark."""
        place = self._layout.places[0] if self._id is None else self._id
        labels = self._columns[place]
        if not self._inputs or isinstance(labels, np.ndarray):
            return
        sentence = rf"(?:\S+\s+){{{_SENTENCE_WORDS - 1}}}\S"
        ids_are_long = 2 * matches(labels.head(1000), sentence).sum() > min(len(labels), 1000)
        labels = labels.gather(wordy)
        is_marked, is_empty = matches(labels, _REMARK), ~is_filled(labels)
        has_words = matches(labels, r"\S\s+[^\s0-9]")
        is_banner = np.isin(self._lines[wordy], list(self._banners))
        is_long = matches(labels, _NO_PROPER_NAME) & (not ids_are_long)
        for at in np.flatnonzero(is_marked | is_empty | has_words | is_banner).tolist():
            row = int(wordy[at])
            cells = self._cells(row) if keep[row] else {}
            if not cells.keys() & set(self._layout.places):
                continue
            values = [cells[p] for p in self._inputs if p in cells and p != place]
            if any(map(self._words.is_value, values)):
                continue
            is_alone = len(cells) == 1
            is_apart = self._follows_a_gap(row) or bool(row and not keep[row - 1])
            if is_empty[at]:
                is_prose = all(len(text.split()) >= _SENTENCE_WORDS for text in values)
                is_remark = self._id is not None and is_prose
            else:
                is_marked_so = is_marked[at] and all(" " in text for text in values)
                is_remark = is_marked_so or (is_alone and (is_long[at] or is_apart))
            if is_remark or (is_alone and is_banner[at]):
                self._leave_out(tr("a remark"), row, keep)

    def _drop_totals(self, keep: Array) -> dict[int, str]:
        """Gives a fault for each row that may be a total or not."""
        faults = {}
        for row, is_certain in totals(self._columns, self._id, self._inputs, keep):
            if is_certain:
                self._leave_out(tr("a total"), row, keep)
                continue
            line = self._account.line(int(self._lines[row]))
            is_nameless = self._id not in self._cells(row)
            if is_nameless:
                message = tr(
                    "{row} has no id and is the sum of those above, so it may be a total", row=line
                )
            else:
                message = tr("{row} is the sum of those above, so it may be a total", row=line)
            hint = tr(
                "write `Total` as its id, or else give it its id and a name without that word"
            )
            self._account.note("unused-rows", message, hint, is_error=True)
            faults[row] = with_semicolons([message, hint])
        for row in faults:
            keep[row] = True
        return faults
