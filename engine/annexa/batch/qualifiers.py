"""Reads what follows an input's name in a header: members and a unit, as in `januari, in °C`."""

from __future__ import annotations

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

from annexa.base.dates import month_number
from annexa.base.letters import folded
from annexa.dossier.dossier import position_in
from annexa.model.records import ValueType
from annexa.units.spelling import UnitError, read_unit
from annexa.units.unit import OwnUnits, Unit

_BRACKETS = re.compile(r"\[([^\[\]]*)\]|(?<![/*·^])\(((?:[^()]|\([^()]*\))*)\)")
_FILLING = " ._,:;-*?"
_IN = re.compile(r"(?:in|en)[ _]+(?=\S)", re.I)
_FIRST_WORD = re.compile(r"[ ._,:;/-]*((?:in|en|voor|pour|for|de) +)?(\w+)(?![\w/^])", re.I)
_LAST_WORD = re.compile(r"([ ._,:;-])(\w+)\.?\s*$")
_UNIT_WORDS = {
    r"\b(?:vierkante|square) (\w+)": r"\1^2",
    r"\b(?:kubieke|cubic) (\w+)": r"\1^3",
    r"(?<=\w) carr[eé]s?\b": "^2",
    r"(?<=\w) cubes?\b": "^3",
    r"\bpar\b": "per",
    r"\b(?:pour ?cent|per cent|pourcentage|percentage)\b": "%",
}
_LONGEST_SYMBOL = 4


@dataclass(frozen=True, slots=True)
class Qualifiers:
    """`unread` has the words that are neither a member nor a unit."""

    members: tuple[str, ...] = ()
    unit: str = ""
    unread: str = ""


@dataclass(frozen=True, slots=True)
class FixedMembers:
    """The `members` of each of some fixed indices, and all their `labels`, folded."""

    members: Sequence[Sequence[str]]
    labels: Sequence[str]
    own_units: OwnUnits

    def has(self, word: str) -> bool:
        """A label such as `W` for west counts only after a dot: elsewhere it may be the unit."""
        if folded(word) in self.labels and not _unit(word, self.own_units):
            return True
        return any(position_in(known, word) is not None for known in self.members)

    def in_front(self, text: str) -> tuple[list[str], str]:
        """Those written as `.jan` or `.A+`, and the rest. A quoted member need not be a word."""
        found: list[str] = []
        known = [*(word for words in self.members for word in words), *self.labels]
        known.sort(key=len, reverse=True)
        while word := next(filter(None, (_dotted(word, text) for word in known)), None):
            found.append(word)
            text = text[len(word) + 1 :]
        return found, text


def qualifiers_in(text: str, fixed: FixedMembers, declared: ValueType) -> Qualifiers:
    """`fixed` has the members of the input's indices."""
    is_member, own = fixed.has, fixed.own_units
    members, text = fixed.in_front(text)
    units = []
    for inside in (square or round for square, round in _BRACKETS.findall(text)):
        word = inside.strip()
        if is_member(word) and not word.isdigit() and not _unit(word, own):
            members.append(word)
        elif word:
            units.append(_spelled(word, own))
    rest = _BRACKETS.sub(" ", text)
    if folded(whole := rest.strip(_FILLING)) in fixed.labels and is_member(whole):
        members, rest = [*members, whole], ""  # a label may have several words
    while (first := _FIRST_WORD.match(rest)) and is_member(first[2]):
        if first[1] and not month_number(first[2]):
            break
        members.append(first[2])
        rest = rest[first.end() :]
    last = _LAST_WORD.search(rest)
    if last and is_member(last[2]) and (last[1] == "." or month_number(last[2])):
        members.append(last[2])
        rest = rest[: last.start()]
    words = rest.strip(_FILLING)
    if words and declared.is_numeric and _is_surely_a_unit(rest, declared, own):
        units.append(_spelled(words, own))
        words = ""
    if len({_unit(unit, own) or unit for unit in units}) > 1 and declared.is_numeric:
        words = text.strip()
    return Qualifiers(tuple(members), units[0] if units else "", words)


def _dotted(word: str, text: str) -> str:
    """The word as the text has it, if it starts with a dot and that word."""
    own, rest = text[1 : len(word) + 1], text[len(word) + 1 :]
    is_whole = text.startswith(".") and rest[:1] in ("", " ", ".", "[", "(")
    return own if is_whole and folded(own) == folded(word) else ""


def unit_at_the_end(header: str, declared: ValueType, own: OwnUnits) -> str:
    """The unit that ends a header in the user's own words, as in `Lengte in cm`, if one does."""
    for square, round in reversed(_BRACKETS.findall(header)):
        if not (square or round).isdigit() and _unit(
            unit := _spelled((square or round).strip(), own), own
        ):
            return unit
    for gap in re.finditer(r"[ _,]+", header):
        tail = header[gap.end() :]
        unit_found = _is_surely_a_unit(gap[0] + tail, declared, own) and _unit(
            _spelled(tail, own), own
        )
        if unit_found and (_IN.match(tail) or suits(_spelled(tail, own), declared, own)):
            return _spelled(tail, own)
    return ""


def is_known_unit(text: str, own: OwnUnits) -> bool:
    return _unit(text, own) is not None


def suits(unit: str, declared: ValueType, own: OwnUnits) -> bool:
    """Whether a value of this type can be given in the unit."""
    given, needed = _unit(unit, own), _unit(declared.unit_text or "1", own)
    return bool(declared.is_numeric and given and needed and given.dimensions == needed.dimensions)


def is_same_unit(first: str, second: str, own: OwnUnits) -> bool:
    return (_unit(first, own) or first) == (_unit(second, own) or second)


def _is_surely_a_unit(rest: str, declared: ValueType, own: OwnUnits) -> bool:
    """Not `t min`, `t_a` or `share 1`, which may as well be other quantities."""
    words = rest.strip(_FILLING)
    if not _unit(_spelled(words, own), own):
        return False
    if _IN.match(words) or (words == declared.unit_text and not words.isdigit()):
        return True
    is_subscript = len(words) == 1 and words.isalpha() and not rest.startswith((" ", ","))
    return not (is_subscript or words.isdigit() or words.casefold() in ("min", "in"))


def _spelled(words: str, own: OwnUnits) -> str:
    """A unit in words, in a form that the reader of units takes."""
    if (lead := _IN.match(words)) and not words.endswith(("H2O", "WC")):
        words = words[lead.end() :]
    if _unit(words, own):
        return words
    spelled = re.sub(rf"[^\W\d]{{{_LONGEST_SYMBOL + 1},}}", lambda word: word[0].lower(), words)
    for phrase, symbol in _UNIT_WORDS.items():
        spelled = re.sub(phrase, symbol, spelled)
    return spelled if _unit(spelled, own) else words


def _unit(text: str, own: OwnUnits) -> Unit | None:
    with suppress(UnitError):
        return read_unit(text, own) if text else None
    return None
