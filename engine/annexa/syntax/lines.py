"""Cuts a file into statements, so that an error in one hides no error in the next."""

from __future__ import annotations

import re
from collections.abc import Iterator

from annexa.base.numerals import plain
from annexa.syntax.prose import without_prose
from annexa.syntax.statements import (
    ACTIONS,
    BEYOND,
    CLAUSES,
    DECLARATIONS,
    DOUBTS,
    READINGS,
    RESERVED,
)

_STRING = r'"(?:[^"\\\n]|\\.)*"|[“„][^“”\n]*[“”]'
_PIECE = re.compile(rf'(?P<string>{_STRING})|(?P<comment>#.*)|[^"“„#]+')
_STRINGS = re.compile(_STRING)
_ENDS_OPEN = re.compile(r"(?:[-+*×·/^=<>≤≥≠,|]|(?<![\w}])(?:and|or|not|if))$")
_ENDS_IN_A_BLANK = re.compile(r"[,:]\s*-$")
_KEYWORDS = {*DECLARATIONS, *CLAUSES, *ACTIONS}
_STARTS_MIDWAY = re.compile(
    r"""[-+*×·/^=<>≤≥≠|)"“„]|(?:and|or|if|otherwise|from|between|by|with|across|at)\b"""
)
_LAST_WORD_EXPECTS_MORE = re.compile(r"^(?:\w+ +)?solve\b.*\bfrom$")
_KEYWORD_AND_MORE = re.compile(r'(\w+)\s+(\w+|["“„])')


def without_comments(text: str) -> str:
    """The same length as `text`: comments and prose blanked, and signs made plain outside strings."""

    def cleaned(piece: re.Match[str]) -> str:
        if piece["string"]:
            return piece[0]
        return " " * len(piece[0]) if piece["comment"] else plain(piece[0])

    return _PIECE.sub(cleaned, without_prose(text))


def comment_in(line: str) -> str:
    return next((piece["comment"] for piece in _PIECE.finditer(line) if piece["comment"]), "")


def statement_ranges(text: str) -> Iterator[tuple[int, int]]:
    """Where each statement of a text without comments starts and ends."""
    start = end = offset = open_brackets = 0
    unfinished = ends_in_a_blank = False
    for line in text.split("\n"):
        stripped = line.strip()
        if stripped:
            unfinished &= not (ends_in_a_blank and stripped.split()[0] in _KEYWORDS)
            continues = open_brackets > 0 or unfinished or bool(_STARTS_MIDWAY.match(stripped))
            if not end or not continues or _surely_starts_statement(stripped):
                if end:
                    yield start, end
                start, open_brackets = offset + len(line) - len(line.lstrip()), 0
            end = offset + len(line.rstrip())
            code = _STRINGS.sub('""', stripped)
            open_brackets += code.count("(") + code.count("[") - code.count(")") - code.count("]")
            unfinished = bool(_ENDS_OPEN.search(code[-5:]) or _LAST_WORD_EXPECTS_MORE.match(code))
            ends_in_a_blank = code.endswith("-") and bool(_ENDS_IN_A_BLANK.search(code))
        offset += len(line) + 1
    if end:
        yield start, end


def _surely_starts_statement(line: str) -> bool:
    """A keyword and then a word or a string: no expression can go on like that."""
    match = _KEYWORD_AND_MORE.match(line)
    if not match or match[2] in RESERVED | {"where", "between", "ref", "by", "at", "across"}:
        return False
    if match[1] in (*DOUBTS, *READINGS) and match[2] in ("from", *BEYOND):
        return False  # a name, in a file from before these were keywords
    return match[1] in _KEYWORDS
