"""Tells the subscripts that are indices, as in l_j, from those that are part of a name, as in α_i."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from annexa.base.language import tr
from annexa.importing.formula import Doubt, Symbol
from annexa.importing.legends.entries import Entry
from annexa.importing.legends.mentions import Mention, mentions
from annexa.importing.legends.occurrences import Occurrence
from annexa.importing.legends.outline import Outline
from annexa.importing.legends.words import MONTHLY

GENERAL = -1
_SHIFTED = re.compile(r"(.*?[a-z]) ?([-+−]) ?(\d{1,2})")
_LABELLED = re.compile(r"([A-Za-z]{2,}) ?\(([a-z])\)|([A-Za-z]{2,}) ([f-z])")
_RUN = re.compile(r"(j?)([a-hl-z]??|(?<=j)[a-hl-z]{2}(?=i)|[A-Z0-9]{1,3})([ijk]{0,3})")
_INNER = re.compile(
    r"binnen|intern|inwendig|intérieur|inner|inside|indoor|interior|initi|inlet", re.I
)
_MEAN_OR_MASS = re.compile(r"gemiddeld|moyen|\bmean|average|\bmass", re.IGNORECASE)
_MONTH_LETTERS = ("m", "mi", "month", "maand", "mois")


@dataclass(frozen=True, slots=True, order=True)
class Slot:
    """An index in a subscript. "sec i" has the `label` sec."""

    letter: str
    label: str = ""
    is_month: bool = False


@dataclass(frozen=True, slots=True)
class Key:
    """What all the ways to type one symbol have in common."""

    stem: Symbol
    slots: tuple[Slot, ...] = ()


@dataclass(frozen=True, slots=True)
class Parsed:
    """`stem` is the symbol without its indices."""

    stem: Symbol
    slots: tuple[Slot, ...] = ()
    shifts: tuple[tuple[str, int], ...] = ()
    doubts: tuple[Doubt, ...] = ()

    @property
    def key(self) -> Key:
        parts = tuple(part.replace(" ", "") for part in self.stem.subscripts)
        stem = replace(self.stem, subscripts=parts, marks=tuple(sorted(self.stem.marks)))
        return Key(stem, tuple(sorted(self.slots)))


class _Evidence:
    """What the text says of one symbol."""

    def __init__(self) -> None:
        self.words = ""
        self.named: dict[str, Mention] = {}
        self.summed: set[str] = set()
        self.shifted: set[str] = set()


class Subscripts:
    def __init__(
        self, entries: Sequence[Entry], found: Sequence[Occurrence], outline: Outline, language: str
    ) -> None:
        self._own = defaultdict[tuple[int, Symbol], _Evidence](_Evidence)
        self._labels: set[Slot] = set()
        self._bare = defaultdict[tuple[int, str], int](int)
        self._monthly: set[str] = set()
        self._parsed: dict[tuple[int, Symbol], Parsed] = {}
        self._quantities = {(outline.at(o.place).part, o.symbol) for o in found}
        symbols: dict[tuple[int, Symbol], None] = {}
        for entry in entries:
            part = GENERAL if entry.is_general else outline.at(entry.place).part
            own = self._own[part, _squeezed(entry.symbol)]
            own.words = f"{own.words} {entry.description}"[:1000]
            for mention in mentions(entry.description, language):
                own.named.setdefault(mention.letter, mention)
            symbols[outline.at(entry.place).part, entry.symbol] = None
        for one in found:
            part = outline.at(one.place).part
            own = self._own[part, _squeezed(one.symbol)]
            own.summed.update(letter for letter, _ in one.sums)
            own.shifted.update(piece[-1] for piece, shift in _pieces(one.symbol) if shift)
            symbols[part, one.symbol] = None
        for part, symbol in symbols:
            self._learn(part, symbol)

    def parse(self, symbol: Symbol, part: int) -> Parsed:
        if (part, symbol) not in self._parsed:
            self._parsed[part, symbol] = self._parse(symbol, part)
        return self._parsed[part, symbol]

    def noun(self, symbol: Symbol, part: int, letter: str) -> str:
        named = self._evidence(symbol, part).named.get(letter)
        return named.noun if named else ""

    def _evidence(self, symbol: Symbol, part: int) -> _Evidence:
        own = self._own[part, _squeezed(symbol)]
        if not own.words and (general := self._own.get((GENERAL, _squeezed(symbol)))):
            own.words, own.named = general.words, general.named
        return own

    def _learn(self, part: int, symbol: Symbol) -> None:
        """What one symbol shows holds for the others that are written alike."""
        own = self._evidence(symbol, part)
        for piece, _ in _pieces(symbol):
            if piece in _MONTH_LETTERS and MONTHLY.search(own.words):
                self._monthly.add(piece)
            elif self._is_shown(piece, own, part):
                self._bare[part, piece] += 1
                if piece in own.named and MONTHLY.fullmatch(own.named[piece].noun):
                    self._monthly.add(piece)
            elif spaced := _LABELLED.fullmatch(piece):
                label, letter = spaced[1] or spaced[3], spaced[2] or spaced[4]
                if letter in "ijknz" or letter in own.named or letter in own.summed:
                    self._labels.add(Slot(letter, label))
            elif (named := own.named.get(piece[-1])) and _abbreviates(piece[:-1], named.words):
                self._labels.add(Slot(piece[-1], piece[:-1]))

    def _is_shown(self, letter: str, own: _Evidence, part: int) -> bool:
        if letter in own.summed or (letter in own.shifted and letter in "ijkmnt"):
            return True
        # In "the force at speed v", v is a quantity.
        is_quantity = letter not in "ijk" and (part, Symbol(letter)) in self._quantities
        return letter in own.named and not is_quantity

    def _parse(self, symbol: Symbol, part: int) -> Parsed:
        own = self._evidence(symbol, part)
        kept: list[str] = []
        slots: list[Slot] = []
        shifts: list[tuple[str, int]] = []
        doubts: list[Doubt] = []
        pieces = _pieces(symbol)
        for at, (piece, shift) in enumerate(pieces):
            if any(piece == later for later, _ in pieces[at + 1 :]):
                rest, found, is_guess = piece, list[Slot](), False
            else:
                rest, found, is_guess = self._read(piece, own, part, is_alone=len(pieces) == 1)
            kept += [rest + (f"{shift:+}" if shift and not found else "")] * bool(rest)
            slots += found
            shifts += [(found[-1].letter, shift)] if found and shift else []
            doubts += [_doubt(piece, symbol, is_index=bool(found))] * is_guess
        stem = replace(symbol, subscripts=tuple(kept))
        return Parsed(stem, tuple(slots), tuple(shifts), tuple(doubts))

    def _read(
        self, piece: str, own: _Evidence, part: int, is_alone: bool
    ) -> tuple[str, list[Slot], bool]:
        """What stays in the name, the indices, and whether that is a guess."""
        is_shown = self._is_shown(piece, own, part)
        named = own.named.get(piece)
        if piece in self._monthly and not (named and not MONTHLY.fullmatch(named.noun)):
            is_sure = is_shown or bool(MONTHLY.search(own.words))
            if is_alone and own.words and not is_sure and piece == "m":
                return piece, [], False
            is_guess = (
                not is_sure and piece == "m" and (is_alone or bool(_MEAN_OR_MASS.search(own.words)))
            )
            return "", [Slot(piece, is_month=True)], is_guess
        is_inner = piece.endswith("i") and "i" not in own.named and bool(_INNER.search(own.words))
        if is_inner and len(piece) <= 2 and "i" not in own.shifted:
            return piece, [], "i" in own.summed
        # A p that numbers phases elsewhere does not make T_p the temperature of a phase.
        others = self._bare[part, piece]
        if is_shown or (others > 0 if piece in ("i", "j", "k") else others > 1 and not is_alone):
            return "", [Slot(piece)], False
        slot = Slot(piece.rstrip(")")[-1:], piece.rstrip(")")[:-1].strip(" ("))
        if slot in self._labels:
            return "", [replace(slot, is_month=bool(MONTHLY.fullmatch(slot.label)))], False
        if len(slot.label) > 1 and slot.letter in own.summed and slot.letter not in "ijk":
            is_like = any(
                known.letter == slot.letter and known.label[0] == piece[0] for known in self._labels
            )
            return ("", [slot], False) if is_like else (piece, [], False)
        return self._glued(piece, own, part)

    def _glued(self, piece: str, own: _Evidence, part: int) -> tuple[str, list[Slot], bool]:
        """As in v_ji and M_si."""
        run = _RUN.fullmatch(piece) if len(piece) > 1 else None
        letters = run[1] + run[3] if run else ""
        shown = [letter for letter in letters if self._is_shown(letter, own, part)]
        is_usual = "j" in letters and self._bare[part, "j"] > 0
        if not run or len(set(letters)) < len(letters) or not (shown or is_usual):
            return piece, [], False
        is_guess = letters == "i" and "i" not in own.named and "i" not in own.shifted
        return run[2], [Slot(letter) for letter in letters], is_guess


def _pieces(symbol: Symbol) -> list[tuple[str, int]]:
    """Each subscript and its shift. "netwn m" is two, whose comma got lost."""
    pieces: list[tuple[str, int]] = []
    for part in (p.strip() for whole in symbol.subscripts for p in whole.split(";")):
        shifted = _SHIFTED.fullmatch(part)
        is_shift = shifted and shifted[1][-1] in "hijkmnt" and int(shifted[3]) < 4
        text = shifted[1] if shifted and is_shift else part
        shift = int(shifted[3]) * (1 if shifted[2] == "+" else -1) if shifted and is_shift else 0
        if lost := re.fullmatch(r"(.+) (m)|([a-z]) ([i-n])", text):
            pieces.append((lost[1] or lost[3], 0))
            text = lost[2] or lost[4]
        pieces += [(text, shift)] * bool(text)
    return pieces


def is_shifted(symbol: Symbol) -> bool:
    return any(shift for _, shift in _pieces(symbol))


def _squeezed(symbol: Symbol) -> Symbol:
    return replace(symbol, subscripts=tuple(piece.replace(" ", "") for piece, _ in _pieces(symbol)))


def _abbreviates(label: str, words: Iterable[str]) -> bool:
    """Whether "sec" or "fct" is short for one of the words."""
    if len(label) < 2 or not label.isalpha():
        return False
    pattern = ".*".join(label.lower())
    return any(
        (len(label) > 2 and label in word)
        or (re.match(pattern, word) and not (len(label) == 2 and label[1] in "aeiou"))
        for word in map(str.lower, words)
    )


def _doubt(piece: str, symbol: Symbol, is_index: bool) -> Doubt:
    reason = tr(
        "The subscript “{subscript}” of {symbol} may or may not hold an index.",
        subscript=piece,
        symbol=symbol.base,
    )
    readings = (tr("a part of the name"), tr("an index"))
    return Doubt(reason, readings[is_index], readings[not is_index])
