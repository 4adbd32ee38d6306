"""The cells that some results rest on, and their recalculation for other inputs."""

from __future__ import annotations

import json
import math
import subprocess
import sys
from collections.abc import Collection, Mapping, Sequence
from graphlib import CycleError, TopologicalSorter
from typing import Any

from annexa.base import limits
from annexa.base.diagnostics import AnnexaError, Diagnostic, noted, problem, refusal
from annexa.base.language import tr, tr_count
from annexa.conform.spreadsheet import worker
from annexa.conform.spreadsheet.book import Book, Content, SheetError, library, too_large, word_of
from annexa.conform.spreadsheet.functions import UnfitError
from annexa.conform.spreadsheet.places import Area, Cell
from annexa.conform.spreadsheet.rewriting import Rewriter, sheet_alias
from annexa.dossier.wording import some

Contents = Mapping[Cell, Content]
_MOST_NAMED = 10
_NOISE, _DUST = 1e-9, 1e-12


class Calculation:
    """It refuses a workbook in which these results rest on what cannot be recalculated."""

    def __init__(self, book: Book, results: Collection[Cell]) -> None:
        library("formualizer")
        self._book, self._results = book, results
        self._areas: dict[Area, list[Cell]] = {}
        self._reads: dict[Cell, list[Area]] = {}
        self._texts: dict[Cell, str] = {}
        if book.rounds_as_shown:
            message = tr("{path} rounds each value to the digits that it shows", path=book.name)
            hint = tr("in a copy, turn off the option “Set precision as displayed”")
            raise refusal("unfit-workbook", message, hint=hint)
        self._gather()
        self._formulas = self._in_order()
        self._typed = {*results, *(c for own in self._areas.values() for c in own)}
        self._typed -= book.formulas.keys()

    def reads(self, cell: Cell) -> bool:
        return cell in self._typed or any(area.holds(cell) for area in self._areas)

    def read_along(self, cells: Collection[Cell]) -> set[Cell]:
        """The typed numbers in each row or column of cells that is read with one of these."""
        lines = (own for a, own in self._areas.items() if 1 in a.shape and any(map(a.holds, cells)))
        typed = {cell for own in lines for cell in own} & self._typed
        return {cell for cell in typed if isinstance(self._book.values[cell], float)}

    def _gather(self) -> None:
        book, unfit, links = self._book, dict[str, list[Cell]](), 0
        pending = [cell for cell in self._results if cell in book.formulas]
        while pending:
            if (cell := pending.pop()) in self._reads:
                continue
            rewriter = Rewriter(book, cell)
            try:
                self._texts[cell] = rewriter.text()
            except UnfitError as error:
                unfit.setdefault(str(error), []).append(cell)
            self._reads[cell] = rewriter.reads
            for area in (area for area in rewriter.reads if area not in self._areas):
                self._areas[area] = own = list(book.filled(area))
                pending += (cell for cell in own if cell in book.formulas)
                links += len(own)
            if links > limits.WORKBOOK_LINKS:
                raise too_large(book)
        if unfit:
            shown = sorted(unfit.items())[:_MOST_NAMED]
            raise AnnexaError(*(self._unfit(what, cells) for what, cells in shown))

    def _unfit(self, what: str, cells: Sequence[Cell]) -> Diagnostic:
        message = tr(
            "{path} cannot be recalculated: in {cells}, a result rests on {what}",
            path=self._book.name,
            cells=some([str(cell) for cell in sorted(cells)], 5),
            what=what,
        )
        hint = tr(
            "replace it in a copy, or have the results of `annexa cases` filled in from Excel itself"
        )
        return problem("unfit-workbook", message, hint=hint)

    def _in_order(self) -> list[Cell]:
        graph: dict[Cell | Area, Sequence[Cell | Area]] = {}
        graph.update(self._reads.items())
        graph.update((a, [c for c in own if c in self._reads]) for a, own in self._areas.items())
        try:
            return [c for c in TopologicalSorter(graph).static_order() if isinstance(c, Cell)]
        except CycleError as error:
            cells = {cell for cell in error.args[1] if isinstance(cell, Cell)}
            raise AnnexaError(self._unfit(tr("a circular reference"), list(cells))) from None

    def run(
        self, cases: Sequence[Contents], shortens: bool = False, wanted: Collection[Cell] = ()
    ) -> list[Contents]:
        """The results, for each set of inputs. Each case sets the same cells."""
        if not cases:
            return []
        book, wanted = self._book, set(wanted or self._results)
        typed = {c: book.values.get(c) for c in self._typed if c not in cases[0]}
        texts = {
            cell: Rewriter(book, cell, True).text() if shortens else self._texts[cell]
            for cell in self._formulas
        }
        places = [at for at, cell in enumerate(self._formulas) if cell in wanted]
        job = {
            "sheets": [sheet_alias(book, title) for title in book.sheets],
            "values": self._listed(typed),
            "formulas": self._listed(texts),
            "wanted": places,
            "cases": [self._listed(case) for case in cases],
        }
        found: list[Contents] = []
        for answer in self._answers(job):
            if "failed" in answer:
                what = tr("a formula that cannot be read")
                raise AnnexaError(self._unfit(what, [self._formulas[answer["failed"]]]))
            cells, values = (self._formulas[at] for at in places), map(_content, answer["values"])
            own = {cell: typed[cell] for cell in wanted if cell in typed}
            found.append(own | dict(zip(cells, values, strict=True)))
        return found

    def _listed(self, contents: Contents) -> list[list[Any]]:
        aliases = {title: sheet_alias(self._book, title) for title in self._book.sheets}
        return [[aliases[c.sheet], c.row, c.column, value] for c, value in contents.items()]

    def _answers(self, job: Mapping[str, Any]) -> Any:
        try:
            done = subprocess.run(
                [sys.executable, "-P", worker.__file__],
                input=json.dumps(job).encode(),
                capture_output=True,
                timeout=limits.WORKBOOK_SECONDS,
                check=True,
            )
            return json.loads(done.stdout)
        except subprocess.TimeoutExpired:
            message = tr(
                "recalculating {path} takes more than the limit of {limit} seconds",
                path=self._book.name,
                limit=limits.WORKBOOK_SECONDS,
            )
            hint = tr("give a table with fewer cases, or map fewer results")
            raise refusal("limit", message, hint=hint) from None
        except (subprocess.CalledProcessError, OSError, ValueError):
            message = tr("the recalculation of {path} broke off", path=self._book.name)
            hint = tr("map fewer results, to find the formula that causes it")
            raise refusal("unfit-workbook", message, hint=hint) from None

    def checked(self) -> tuple[bool, Diagnostic]:
        """Holds the recalculation against the saved values, and says what that showed.

        The truth is whether it takes comparing by 15 digits to reproduce them.
        """
        book = self._book
        saved = {cell: book.values[cell] for cell in self._formulas}
        absent = (None, 0.0) if book.doubts_zeros else (None,)
        saved = {cell: value for cell, value in saved.items() if value not in absent}
        if not saved:
            message = tr(
                "{path} has no saved results, so nothing shows that Excel computes the same as this recalculation",
                path=book.name,
            )
            return False, noted("unsaved-workbook", message, tr("open it in Excel, and save it"))
        for shortens in (False, True):
            [found] = self.run([{}], shortens, saved)
            if not (wrong := [cell for cell in saved if not is_same(saved[cell], found[cell])]):
                message = tr(
                    "the recalculation reproduces all saved values ({count}) of the formulas in use ({total})",
                    count=len(saved),
                    total=len(self._formulas),
                )
                return shortens, noted("saved-values", message)
        message = tr_count(
            "{path} has {count} saved value that does not recalculate: {cell} has {saved}, and comes out as {found}",
            "{path} has {count} saved values that do not recalculate: {cell} has {saved}, and comes out as {found}",
            len(wrong),
            path=book.name,
            cell=wrong[0],
            saved=word_of(saved[wrong[0]]),
            found=word_of(found[wrong[0]]),
        )
        hint = tr(
            "press Ctrl+Alt+F9 in Excel, and save; if that changes nothing, this formula cannot be run here"
        )
        raise refusal("unfit-workbook", message, hint=hint)


def is_same(one: Content, other: Content) -> bool:
    """Programs differ in which error they give, and some save a truth as a number."""
    if isinstance(one, float | bool) and isinstance(other, float | bool):
        return math.isclose(one, other, rel_tol=_NOISE, abs_tol=_DUST)
    return one == other or (isinstance(one, SheetError) and isinstance(other, SheetError))


def _content(value: Any) -> Content:
    if isinstance(value, list):
        return SheetError(value[0])
    return value if value is None or isinstance(value, str | bool) else float(value)
