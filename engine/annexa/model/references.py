"""Recognises references such as `§ 5.2`, `Eq. 7` and `Tabel 3`, and finds what they point at."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from annexa.base.language import LANGUAGES
from annexa.model.prose_tables import TypedTable, with_tables
from annexa.model.records import Doubt, Figure, Model, Passage, Quantity, Section
from annexa.syntax import tree

_WORDS = {
    "section": "§§?|sections?|secties?|paragra(?:af|fen|phe?s?)|chapters?|hoofdstuk(?:ken)?|chapitres?",
    "equation": r"[eé]qs?\.|vgl\.|[eé]quations?|vergelijking(?:en)?|formul[ae]s?",
    "table": "tables?|tabel(?:len)?|tableaux?",
    "figure": r"figs?\.|figures?|figuur|figuren",
    "article": r"art\.|articles?|artikel(?:s|en)?",
}
_WORD = "(?i:" + "|".join(f"(?P<{kind}>{words})" for kind, words in _WORDS.items()) + ")"
_DIGITS = r"(?:[A-Z]{1,3}\.?)?\d+(?:\.\d+)*(?:bis|ter|quater|[a-z])?(?!\w|[.,]\d)"
_NUMBER = rf"(?P<number>\[{_DIGITS}\]|\({_DIGITS}\)|{_DIGITS}|(?<=§\s)[A-Z](?![\w'’]))"
_JOINTS = {
    "en": "and|or|to|through",
    "nl": "en|of|tot en met|tot|t/m|t\\.e\\.m\\.",
    "fr": "(?:et|ou|à)(?: (?:le|la|les|au|aux|du))?",
}
_FIRST = re.compile(rf"(?P<escape>\\)?(?<!\w){_WORD}\s*{_NUMBER}")
_NEXT = {
    language: re.compile(rf"(?:(?P<dash>[–-])|,\s+|,?\s+(?P<joint>{joints})\s+){_NUMBER}")
    for language, joints in _JOINTS.items()
}
_BETWEEN = {
    language: re.compile(rf",?\s*(?:(?:{joints})\s+(?:l['’])?)?")
    for language, joints in _JOINTS.items()
}
# What follows a reference to another text, as in `§ 7.8 of annex EPW`.
_ELSEWHERE = {
    "en": re.compile(r"\s+of\s+(?!this\b|the present\b)"),
    "nl": re.compile(r"\s+(?:van|uit|in(?=\s+(?:bijlage|[A-Z]{2})))\s+(?!deze\b|dit\b|onderhavig)"),
    "fr": re.compile(r"\s+(?:de\s+(?!ce\b|cette?\b|la présente\b)|du\s+(?!présent\b)|des\s|d['’])"),
}


@dataclass(frozen=True, slots=True)
class Reference:
    """`text` is as it is written. One that is not `is_own` points into another text."""

    kind: str
    number: str
    text: str
    is_own: bool = True
    style: Literal["strong", "emphasis", ""] = ""


@dataclass(frozen=True, slots=True)
class Target:
    """A part of the body. `case` is the `ref` of one of a quantity's cases, or the number of a passage's table."""

    part: Section | Figure | Doubt | Passage | str
    case: str = ""


def with_references(text: str, language: str) -> list[str | Reference]:
    """The text in pieces. A backslash before a reference says that it is to another text."""
    pieces: list[str | Reference] = []
    done = 0
    for chain in _chains(text, language):
        is_own = not _ELSEWHERE[language].match(text, chain[-1][1].end())
        for first, found in chain:
            start = (
                found.start() + bool(first["escape"]) if found is first else found.start("number")
            )
            kind = next(kind for kind in _WORDS if first[kind])
            number, written = found["number"].strip("[]()"), text[start : found.end()]
            pieces.append(text[done : found.start() if found is first else start])
            pieces.append(Reference(kind, number, written, is_own and not first["escape"]))
            done = found.end()
    return [piece for piece in (*pieces, text[done:]) if piece]


def _chains(text: str, language: str) -> Iterator[list[tuple[re.Match[str], re.Match[str]]]]:
    """References in a row, as in `§ 5 and § 6`: each number with the match that has its word."""
    chain: list[tuple[re.Match[str], re.Match[str]]] = []
    for first in _FIRST.finditer(text):
        if chain and not _BETWEEN[language].fullmatch(text, chain[-1][1].end(), first.start()):
            yield chain
            chain = []
        chain.append((first, first))
        # After a singular, a further number is more often an amount than a reference.
        is_plural = re.match(r"\\?(?:§§|\w+(?:s|x|en)\b)", first[0])
        while found := _NEXT[language].match(text, chain[-1][1].end()):
            is_last = found["joint"] and _ends_a_phrase(text, found.end(), language)
            if not (is_plural or found["dash"] or is_last):
                break
            chain.append((first, found))
    if chain:
        yield chain


def _ends_a_phrase(text: str, at: int, language: str) -> bool:
    return text[at : at + 1] in ".,;:)" or bool(_ELSEWHERE[language].match(text, at))


def named_by(ref: str) -> list[tuple[str, str]]:
    """The kind and number of each thing that a `ref` names. A bare number is an equation's."""
    if re.fullmatch(_NUMBER, ref):
        return [("equation", ref.strip("[]()"))]
    pieces = (piece for language in _JOINTS for piece in with_references(ref, language))
    found = [piece for piece in pieces if isinstance(piece, Reference)]
    is_own = all(piece.is_own for piece in found)
    return list(dict.fromkeys((piece.kind, piece.number) for piece in found if is_own))


def targets_in(model: Model) -> dict[tuple[str, str], Target]:
    """By kind and number. What is declared as such comes before what only has it as its `ref`."""
    found: dict[tuple[str, str], Target] = {}
    for part in model.body:
        if isinstance(part, Figure):
            for kind, number in named_by(part.ref):
                found.setdefault(("figure" if kind == "equation" else kind, number), Target(part))
        elif isinstance(part, Section) and (key := section_key(part)):
            found.setdefault(key, Target(part))
        elif isinstance(part, Passage):
            pieces = (own for language in LANGUAGES for own in with_tables(part.text.get(language)))
            for table in (own for own in pieces if isinstance(own, TypedTable)):
                for _, number in named_by(table.ref):
                    found.setdefault(("table", number), Target(part, number))
    for section in model.sections:
        kind, number = section_key(section) or ("", "")
        while kind == "section" and (number := number.rpartition(".")[0]):
            found.setdefault((kind, number), Target(section))
    for quantity in sorted(model.declared(), key=lambda q: (q.is_auxiliary, q.is_input)):
        for ref, case in _refs_of(quantity):
            for key in named_by(ref):
                found.setdefault(key, Target(quantity.name, case))
    for doubt in (part for part in model.body if isinstance(part, Doubt)):
        for key in named_by(doubt.ref):
            found.setdefault(key, Target(doubt))
    return found


def section_key(section: Section) -> tuple[str, str] | None:
    """A heading that is only a number, such as `2.1`, is a section's."""
    kind = next((kind for kind, _ in named_by(section.ref) if kind != "equation"), "")
    is_bare = re.fullmatch(r"[\w.]+", section.ref)
    return (
        (kind or "section", ".".join(section.numbers))
        if section.numbers and (kind or is_bare)
        else None
    )


def _refs_of(quantity: Quantity) -> Iterator[tuple[str, str]]:
    node = quantity.expression
    if isinstance(node, tree.Cases):
        yield from ((case.ref, case.ref) for case in node.cases if case.ref)
    elif isinstance(node, tree.Table):
        yield from ((ref, "") for ref in dict.fromkeys(entry.ref for entry in node.entries) if ref)
    if quantity.ref:
        yield quantity.ref, ""
