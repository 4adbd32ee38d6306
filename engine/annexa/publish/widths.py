"""Estimates how wide text is, in em, so that no column of a table runs into the next."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from annexa.publish import document as doc
from annexa.publish.document import Inline, Phrase
from annexa.publish.maths import boxes

BOLD = 1.08
_PADDING = 0.9
_CODE_LETTER = 0.5
_KEPT = 0.7
_LONGEST_PIECE = 16
_SMALLEST_TYPE = 0.85  # of a table's own size; words are broken before it gets smaller
_BREAKS_A_FORMULA = frozenset("=<>≤≥≠+−")


def phrase_width(phrase: Phrase) -> float:
    return sum(map(inline_width, phrase))


def inline_width(inline: Inline) -> float:
    if isinstance(inline, doc.Link):
        return inline_width(inline.content)
    if isinstance(inline, doc.Maths):
        return boxes.width(inline.box)
    if isinstance(inline, doc.Styled) and inline.style == "code":
        return _CODE_LETTER * len(inline.text)
    return sum(map(_letter_width, inline if isinstance(inline, str) else inline.text))


def _letter_width(letter: str) -> float:
    if letter in ".,il()[] \u00a0":
        return 0.27
    return 1 if letter >= "\u2e80" else 0.78 if letter.isupper() or letter in "mw%<>≤≥≠" else 0.5


def pieces(phrase: Phrase) -> Iterator[tuple[Inline, ...]]:
    """The parts within which no line ends. A large formula is none: it has been broken to fit."""
    piece: list[Inline] = []
    for inline in phrase:
        for at, part in enumerate(_parts(inline)):
            if at and piece:
                yield tuple(piece)
                piece = []
            piece += [part] if part else []
    if piece:
        yield tuple(piece)


def _parts(inline: Inline) -> Sequence[Inline]:
    match inline:
        case doc.Link():
            return _parts(inline.content)
        case doc.Styled():
            return [word and replace(inline, text=word) for word in re.split("[ \n]", inline.text)]
        case doc.Maths() if inline.words:
            return _parts(inline.words)
        case doc.Maths(is_large=True):
            return ["", ""]
        case doc.Maths(box=boxes.Row(items=items)):
            ends = [
                at + 1
                for at, item in enumerate(items[:-1])
                if at and boxes.is_operator(item) and item.text in _BREAKS_A_FORMULA
            ]
            runs = (items[a:b] for a, b in zip([0, *ends], [*ends, len(items)], strict=True))
            return [doc.Maths(boxes.Row(run), "") for run in runs]
        case doc.Maths():
            return [inline]
    return re.split("[ \n]", inline)


class ColumnNeeds:
    """What the columns of a table need, in a `room` of so many em."""

    def __init__(self, table: doc.Table, room: float) -> None:
        self._table, self._room = table, room
        columns = range(len(table.shares))
        cells = ({tuple(row[at]): None for row in table.rows} for at in columns)
        self.widest = [_by_width(list(column)) for column in cells]
        self.headings = [_by_width(table.heading[at : at + 1]) for at in columns]
        # A large formula is made smaller to fit, so its column must keep most of its share.
        self.formulas = [
            _KEPT * table.shares[at] * room * any(_is_large(row[at]) for row in table.rows)
            for at in columns
        ]
        self._least = [
            max(phrase_width(own[0]) if own else 0, BOLD * phrase_width(top[0]) if top else 0, kept)
            for own, top, kept in zip(self.widest, self.headings, self.formulas, strict=True)
        ]

    def longest_piece(self) -> float:
        """A word that is wider than this must be broken, and a symbol made smaller."""
        fitting = (
            most
            for most in range(_LONGEST_PIECE, 3, -1)
            if sum(min(least, most) + _PADDING for least in self._least)
            <= self._room / _SMALLEST_TYPE
        )
        return next(fitting, 3)

    def fit(self, margin: float) -> bool:
        needed = (margin * min(own, _LONGEST_PIECE) + _PADDING for own in self._least)
        return sum(needed) <= self._room

    def shares(self, margin: float = 1) -> list[float]:
        """The table's own, with a column that is too narrow widened at the cost of the others."""
        most = self.longest_piece()
        least = [(margin * min(own, most) + _PADDING) / self._room for own in self._least]
        wished = [max(pair) for pair in zip(self._table.shares, least, strict=True)]
        excess, spare = sum(wished) - 1, sum(wished) - sum(least)
        if excess <= 0:
            return wished
        if excess >= spare:
            return [own / sum(least) for own in least]
        return [w - (w - own) * excess / spare for w, own in zip(wished, least, strict=True)]


def _is_large(cell: Phrase) -> bool:
    return any(isinstance(inline, doc.Maths) and inline.is_large for inline in cell)


def _by_width(cells: Sequence[Phrase]) -> list[tuple[Inline, ...]]:
    distinct = dict.fromkeys(piece for cell in cells for piece in pieces(cell))
    return sorted(distinct, key=phrase_width, reverse=True)
