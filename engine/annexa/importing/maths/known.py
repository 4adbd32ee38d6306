"""What the rest of a text tells about how to read its formulas."""

from __future__ import annotations

from collections.abc import Iterable

from annexa.importing.formula import Symbol


class Known:
    """Make one for a whole text: `symbols` are those of its legends, `texts` all its LaTeX."""

    def __init__(
        self, symbols: Iterable[Symbol] = (), language: str = "en", texts: Iterable[str] = ()
    ) -> None:
        self.symbols, self.language, self.texts = frozenset(symbols), language, tuple(texts)
