"""What the rest of a text tells about how to read its formulas."""

from __future__ import annotations

from collections.abc import Iterable
from contextlib import suppress
from itertools import pairwise

from annexa.base.numerals import decimal_mark
from annexa.importing.formula import Symbol
from annexa.importing.maths.found import RefusedError
from annexa.importing.maths.pieces import Row, fenced, within
from annexa.importing.maths.scanning import scanned
from annexa.importing.maths.symbols import is_argument, lone_symbol, symbol_of
from annexa.importing.maths.vocabulary import FUNCTIONS


class Known:
    """Make one for a whole text: `symbols` are those of its legends, `texts` all its LaTeX.

    A symbol that stands alone before `=` is known as well. `marks` are the decimal marks that the
    formulas prove, and `functions` the symbols that are somewhere written as `f(x)`.
    """

    def __init__(
        self, symbols: Iterable[Symbol] = (), language: str = "en", texts: Iterable[str] = ()
    ) -> None:
        self.listed = frozenset(symbols)
        self.symbols = set(self.listed)
        self.mark = "." if language == "en" else ","
        self.marks: set[str] = set()
        self.functions: set[Symbol] = set()
        for tex in set(texts):
            with suppress(RefusedError):
                self._learn(fenced(scanned(tex)))
        self.bases = {symbol.base for symbol in self.symbols}

    def _learn(self, row: Row) -> None:
        for piece in row:
            if piece.kind == "rows":
                self._learn(piece.parts[0])
        equals = next((at for at, piece in enumerate(row) if piece.is_sign("=")), 0)
        start = max((at + 1 for at in range(equals) if row[at].kind == "number"), default=0)
        is_after_number = start > 1 and row[start].gap > 1
        if symbol := lone_symbol(row[start * is_after_number : equals]):
            self.symbols.add(symbol)
        for word, fence in pairwise(within(row)):
            if word.kind == "word" and fence.text == "(" and is_argument(fence.parts[0]):
                self.functions.update([symbol_of(word)] * (not fence.gap))
        self._learn_marks(row)

    def _learn_marks(self, row: Row) -> None:
        """What stands after `max` proves nothing: its commas may part the arguments."""
        for at, piece in enumerate(row):
            if piece.kind == "number" and not piece.upper:
                mark = "," if "{" in piece.text else decimal_mark(piece.text)
                self.marks.update([mark] if mark else [])
            before = row[at - 1].text.lower() if at else ""
            if FUNCTIONS.get(before) not in ("min", "max", "round"):
                for part in piece.parts:
                    self._learn_marks(part)
