"""Units after a formula or a number, told apart from factors."""

from __future__ import annotations

import re
from dataclasses import dataclass
from functools import lru_cache

from annexa.base.language import tr
from annexa.importing.formula import Doubt
from annexa.importing.maths.known import Known
from annexa.importing.maths.margins import trimmed
from annexa.importing.maths.pieces import SPACE, WIDE, Piece, Row, compares, shown, within
from annexa.importing.maths.symbols import symbol_of
from annexa.importing.maths.vocabulary import FUNCTIONS, PERCENT_WORDS, TIMES, UNIT_SIGNS, WORDS
from annexa.units.spelling import is_unit

_LONGEST = 12


@lru_cache(maxsize=4096)
def _is_unit(text: str) -> bool:
    return text in ("-", "/", *UNIT_SIGNS) or is_unit(text)


def _unit_text(row: Row) -> str:
    text = re.sub(r"(?<=[°μ]) ", "", shown(row))
    return "%" if re.fullmatch(PERCENT_WORDS, text) else text


@dataclass(frozen=True, slots=True)
class _Looks:
    """`is_sure`: it holds a sign that no formula has. `is_known`: each word is also a symbol."""

    text: str
    is_sure: bool
    is_upright: bool
    is_known: bool


def _as_unit(row: Row, known: Known) -> _Looks | None:
    pieces = list(within(row))
    if not pieces or any(p.lower or p.marks or p.is_sign("+", "=") for p in pieces):
        return None
    words = [piece for piece in pieces if piece.kind == "word"]
    text = _unit_text(row)
    is_sure = text in ("-", "%") or any(piece.is_sign(*UNIT_SIGNS) for piece in pieces)
    is_difference = len(pieces) > 1 and any(piece.is_sign("-") for piece in pieces)
    if not (words or is_sure) or is_difference or text == "π" or not _is_unit(text):
        return None
    is_known = all(symbol_of(word) in known.symbols for word in words)
    is_upright = all(word.is_upright or word.text in "μΩ" for word in words)
    return _Looks(text, is_sure, is_upright and any(w.is_upright for w in words), is_known)


def _unit_or_factor(text: str, is_taken: bool) -> Doubt:
    readings = tr("a factor"), tr("a unit")
    reason = tr("`{text}` may be a unit or a factor.", text=text)
    return Doubt(reason, readings[is_taken], readings[not is_taken])


def without_unit(row: Row, known: Known, doubts: list[Doubt]) -> tuple[Row, str]:
    """The formula, and the unit that is printed after it."""
    row = trimmed(row)
    if len(row) < 2:
        return row, ""
    last = row[-1]
    if last.kind == "fence" and last.text in "([" and last.is_bare and trimmed(row[:-1]):
        return _without_bracketed(row, known, doubts)
    for at in range(len(row) - 1, max(len(row) - _LONGEST, 0), -1):
        before = row[at - 1]
        if row[at].gap >= SPACE and before.ends_operand:
            is_said = before.is_upright and before.text in ("in", "en")
            looks = _as_unit(row[at:], known)
            is_apart = row[at].gap >= WIDE or is_said
            if looks and is_apart and (looks.is_sure or looks.is_upright or not looks.is_known):
                return row[: at - is_said], looks.text
            if (
                looks
                and not any(p.kind == "number" for p in row[at - 1 :])
                and not _is_call(row[at:])
            ):
                is_taken = looks.is_sure or (looks.is_upright and not looks.is_known)
                is_after_number = at > 1 and row[at - 2].kind == "number" and before.gap >= SPACE
                is_in_unit = before.kind == "word" and (is_after_number or before.is_upright)
                if is_taken and not is_in_unit and not before.is_sign(*UNIT_SIGNS):
                    return row[:at], looks.text
                if not is_in_unit and (looks.is_upright or not looks.is_known):
                    doubts.append(_unit_or_factor(looks.text, False))
    return row, ""


def _without_bracketed(row: Row, known: Known, doubts: list[Doubt]) -> tuple[Row, str]:
    last, rest = row[-1], trimmed(row[:-1])
    is_wide = last.gap >= WIDE
    is_factor = not rest[-1].ends_operand or (row[-2].is_sign(".") and last.gap < SPACE)
    if is_factor or rest[-1].text.lower() in FUNCTIONS or compares([last]):
        return row, ""
    inner = last.parts[0]
    inner = inner[1:] if len(inner) > 1 and inner[0].text in ("in", "en") else inner
    looks = _as_unit(inner, known)
    if not looks:
        # It need not be a unit that we know.
        is_plain = not any(p.lower or p.is_sign("+", "-") for p in within(inner))
        words = [piece for piece in within(inner) if piece.kind == "word"]
        is_marked = last.text == "[" or all(word.is_upright for word in words)
        is_new = not any(symbol_of(word) in known.symbols for word in words)
        if not (words and is_plain) or not (is_new or is_wide):
            return row, ""
        if not (is_marked and last.gap >= SPACE):
            is_marked &= is_new
            doubts.append(_unit_or_factor(shown(inner), is_marked))
        if is_marked and "/" not in shown(inner):
            reason = tr(
                "`{text}` stands beside the formula, and is no known unit.", text=shown(inner)
            )
            doubts.append(Doubt(reason, tr("a remark"), tr("a condition or a rule of its own")))
            return rest, ""
        return (rest, shown(inner)) if is_marked else (row, "")
    is_marked = looks.is_upright or last.text == "["
    if looks.is_sure or is_wide or (not looks.is_known and (is_marked or last.gap == SPACE)):
        return rest, looks.text
    is_taken = is_marked or (not looks.is_known and len(looks.text) > 1)
    if is_taken or last.gap == SPACE:
        doubts.append(_unit_or_factor(looks.text, is_taken))
    return (rest, looks.text) if is_taken else (row, "")


def unit_after(row: Row, at: int, known: Known, doubts: list[Doubt]) -> tuple[str, int]:
    """The unit of the number at a place, and how many pieces it takes."""
    after = row[at + 1 : at + _LONGEST]
    if not after or not (after[0].kind != "sign" or after[0].is_sign(*UNIT_SIGNS)):
        return "", 0
    first = after[0]
    if first.kind == "fence":
        looks = _as_unit(first.parts[0], known) if first.is_bare and first.text in "([" else None
        if not looks:
            return "", 0
        is_marked = looks.is_sure or looks.is_upright or first.text == "["
        is_taken = is_marked or (not looks.is_known and first.gap >= SPACE)
        if not looks.is_sure and (
            is_taken == looks.is_known or (first.gap >= SPACE and not is_taken)
        ):
            doubts.append(_unit_or_factor(looks.text, is_taken))
        return (looks.text, 1) if is_taken else ("", 0)
    for size in range(len(after), 0, -1):
        run, next_ = after[:size], row[at + 1 + size : at + 2 + size]
        looks = _as_unit(run, known) if run[-1].ends_operand else None
        if not looks or not _is_one_unit(run, known):
            continue
        if looks.is_sure or (looks.is_upright and not looks.is_known):
            return looks.text, size
        is_end = not next_ or (next_[0].kind == "sign" and not next_[0].is_sign("/", *TIMES))
        is_spaced = first.gap >= SPACE
        if looks.is_known:
            is_alone = is_end and (at == 0 or compares(row[at - 1 : at]))
            is_taken = looks.is_upright and (is_spaced or len(first.text) == 1)
            is_value = is_taken and is_spaced and is_alone and not row[at].is_upright
            if not is_value and (is_taken or (is_spaced and is_alone)):
                doubts.append(_unit_or_factor(looks.text, is_taken))
            return (looks.text, size) if is_taken else ("", 0)
        is_long = len(first.text) > 1
        # Most letters are some unit, but few of them are common ones.
        is_common = bool(first.gap) and first.text in ("KWJmhs" if known.listed else "KWJ")
        is_last = is_end and (is_spaced or (is_common if size == 1 else "/" in looks.text))
        is_taken = is_long or (is_last and bool(is_spaced or known.listed))
        if (is_taken or is_spaced or is_last) and not (is_long and is_end and first.gap):
            doubts.append(_unit_or_factor(looks.text, is_taken))
        return (looks.text, size) if is_taken else ("", 0)
    return "", 0


def unit_of_compound(row: Row, at: int, known: Known) -> str:
    """The `kW` of `(a + 2) kW`, if it stands at that place."""
    word = row[at]
    if not at or row[at - 1].kind not in ("fence", "fraction", "root") or len(word.text) < 2:
        return ""
    is_name = word.text in WORDS or word.text in FUNCTIONS or not word.is_upright
    looks = _as_unit([word], known) if word.kind == "word" and not is_name else None
    return looks.text if looks and not looks.is_known else ""


def _is_one_unit(run: Row, known: Known) -> bool:
    """A unit does not run on into a symbol, a number or a word of the sentence."""
    words = [piece for piece in within(run) if piece.kind == "word"]
    if any(piece.kind == "number" for piece in within(run)) or _is_call(run):
        return False
    if _unit_text(run) == "%":
        return True
    if any(word.text in WORDS for word in words):
        return False
    if run[0].is_sign(*UNIT_SIGNS):
        return all(word.is_upright for word in words) or _unit_text(run) in ("°C", "°F", "°K")
    if words[0].is_upright:
        return all(word.is_upright or word.text in "μΩ" for word in words)
    is_rate = run[0].gap >= SPACE and any(piece.is_sign("/") for piece in run)
    return (
        is_rate
        or len(words[0].text) > 1
        or len({symbol_of(w) in known.symbols for w in words}) == 1
    )


def _is_call(run: list[Piece]) -> bool:
    return any(p.text == "min" and not p.is_glued for p in run[:-1] if p.kind == "word") and any(
        piece.kind == "fence" for piece in run
    )
