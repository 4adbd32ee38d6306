"""Finds the tables of a workbook, and accounts for its other sheets."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from pathlib import Path

from annexa.base.diagnostics import AnnexaError, listed, noted, refusal
from annexa.base.language import tr, tr_count, with_colon
from annexa.batch.chunks import Table
from annexa.batch.headers import TESTS, named
from annexa.batch.lexicon import Lexicon
from annexa.batch.sheets.cells import Book, why_unreadable
from annexa.batch.sheets.ods import OdsBook
from annexa.batch.sheets.tabling import SheetTable
from annexa.batch.sheets.xls import XlsBook
from annexa.batch.sheets.xlsx import XlsxBook
from annexa.batch.template import LISTS_SHEET

_BOOKS: dict[str, Callable[[Path], Book]] = {"xlsx": XlsxBook, "xls": XlsBook, "ods": OdsBook}


class Workbook:
    def __init__(self, path: Path, file_format: str, lexicon: Lexicon) -> None:
        self._path, self._lexicon = path, lexicon
        with self._reading():
            self._book = _BOOKS[file_format](path)
        self._visible = [title for title in self._book.titles if title not in self._book.hidden]
        self._used: set[str] = set()

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            yield
        except (AnnexaError, KeyboardInterrupt, SystemExit):
            raise
        except BaseException as error:  # a damaged file fails in many ways, a panic among them
            hint = tr("open it in Excel and save it as .xlsx, without a password")
            message = tr(
                "{path} cannot be read as a workbook: {reason}",
                path=self._path,
                reason=why_unreadable(error),
            )
            raise refusal("unreadable-file", message, hint=hint) from None

    def _found(self, title: str) -> SheetTable:
        with self._reading():
            sheet = self._book.sheet(title)
        return SheetTable(
            tr("{file}, sheet {title}", file=self._path.name, title=title), sheet, self._lexicon
        )

    def _table(self, title: str, found: SheetTable) -> Table:
        if not found.roles:
            hint = tr(
                "give it a row with `id` and the names of inputs, or pick another with --sheet"
            )
            message = tr(
                "the sheet `{title}` of {path} has no header that names an input",
                title=title,
                path=self._path,
            )
            raise refusal("bad-table", message, hint=hint)
        self._used.add(title)
        return found.table()

    def child_tables(self, indices: Collection[str], main: str | None = None) -> dict[str, Table]:
        """The sheets that are called after an index."""
        tables = {}
        for title in self._visible:
            index = named(title.strip(), indices)
            if index and index not in tables and title != main:
                tables[index] = self._table(title, self._found(title))
        return tables

    def main_table(self, wanted: str | None, indices: Collection[str]) -> Table:
        """The sheet `wanted`, or else the first that holds dossiers."""
        if wanted:
            title = named(wanted, self._book.titles)
            if not title:
                hint = tr("its sheets are: {titles}", titles=", ".join(self._book.titles))
                raise refusal(
                    "bad-table",
                    tr("{path} has no sheet `{title}`", path=self._path, title=wanted),
                    hint=hint,
                )
            return self._with_notes(self._table(title, self._found(title)), {})
        titles = [title for title in self._visible if not named(title.strip(), indices)]
        sheets = {title: self._found(title) for title in titles or self._visible[:1]}
        if not sheets:
            hint = tr("unhide the one with the dossiers, or name it with --sheet")
            raise refusal("bad-table", tr("{path} shows no sheet", path=self._path), hint=hint)
        title = max(sheets, key=lambda title: sheets[title].promise)
        return self._with_notes(self._table(title, sheets[title]), sheets)

    def _with_notes(self, table: Table, seen: dict[str, SheetTable]) -> Table:
        kinds: dict[str, list[str]] = {}
        for title in (title for title in self._book.titles if title not in self._used):
            if title == LISTS_SHEET and title in self._book.hidden:
                continue
            if TESTS in table.headers and title.startswith("("):
                continue  # the sheets that explain a test suite
            if title in self._book.hidden:
                kinds.setdefault(" (" + tr("hidden") + ")", []).append(title)
            elif title not in seen:
                kinds.setdefault("", []).append(title)
            elif seen[title].roles & {"id", "input"}:
                kinds.setdefault(", " + tr("which may hold more dossiers"), []).append(title)
            elif not seen[title].is_empty:
                kinds.setdefault(", " + tr("where no header names an input"), []).append(title)
        for reason, titles in kinds.items():
            unread = tr_count(
                "nothing is read of the sheet {titles}",
                "nothing is read of the sheets {titles}",
                len(titles),
                titles=listed(titles),
            )
            message = with_colon(self._path.name, unread + reason)
            hint = tr('to compute a sheet, run again with --sheet "{title}"', title=titles[0])
            table.notes.append(noted("unused-sheet", message, hint))
        return table
