"""Finds formulas that were typed as text, or spread over text and several equation objects."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

from annexa.importing.readers import words
from annexa.importing.readers.lines import OBJECT, SUB, Shelf
from annexa.importing.readers.tex_maths import ends_open, has_relation, starts_open
from annexa.importing.readers.typed import POWER, SCRIPT, SYMBOL, as_tex
from annexa.importing.source import Maths

_TOKEN = re.compile(
    rf"(?P<object>{OBJECT})|(?P<symbol>{SYMBOL})|(?P<script>{SCRIPT}|{POWER}|[%‰])"
    r"|(?P<number>\d+(?:[.,]\d+|[ \xa0\u202f]\d{3}(?!\d))*(?: ?E[-+−]\d\d?\b)?)"
    r"|(?P<word>(?:sin|cos|tan|log|ln|exp)(?=[A-ZΑ-ω])|[^\W\d_²³]{2,}(?:[-/'’][a-zà-ÿ]{3,})+|[^\W\d_²³¹⁰⁴-⁹][^\W_²³¹⁰⁴-⁹]*)"
    r"|(?P<relation>[<>]=|[=<>≤≥≠≈])|(?P<operator>[-+−–×·⋅∙•*∗/÷±^√∑\ufffd]"
    r"|(?<=[\w)\ufdd0-\ufdef])\.(?=[\w(])|(?<=\S ) ?\.(?= [\w(]))"
    r"|(?P<open>[(\[{])|(?P<close>[)\]}])|(?P<other>\S)"
)
_Kind = Literal["value", "word", "sign", "script", "open", "close", "other"]
_KINDS: dict[str, _Kind] = {
    "object": "value",
    "symbol": "value",
    "number": "value",
    "relation": "sign",
    "operator": "sign",
    "script": "script",
    "word": "word",
    "open": "open",
    "close": "close",
}
_LONGEST_GROUP = 200


@dataclass(frozen=True, slots=True)
class _Token:
    kind: _Kind
    text: str
    start: int
    end: int
    tex: str = ""

    @property
    def is_relation(self) -> bool:
        return has_relation(self.tex or self.text) and self.kind in ("sign", "value")

    @property
    def is_number(self) -> bool:
        return self.text[:1].isdigit()

    @property
    def is_name(self) -> bool:
        """A word that is likelier a symbol, such as `f`, `Re` or `NTU`."""
        short = len(self.text) == 1 or (len(self.text) < 5 and not self.text.islower())
        return self.kind == "word" and (short or self.text.isupper() or self.is_function)

    @property
    def is_function(self) -> bool:
        return re.fullmatch(words.FUNCTION, self.text) is not None


def formulas(text: str, shelf: Shelf) -> Iterator[tuple[int, int, Maths]]:
    """Where each stands. One that is a single object already is not among them."""
    if not re.search(f"[=<>≤≥≠≈]|{OBJECT}", text):
        return
    tokens = _grouped(list(_tokens(text, shelf)), text)
    first = 0
    while first < len(tokens):
        end = _end(tokens, first)
        if any(token.is_relation for token in tokens[first:end]):
            end = _whole_end(tokens, first, end)
        run = tokens[first:end]
        if len(run) > 1 and _is_formula(run, tokens[end : end + 1], first == 0):
            yield run[0].start, run[-1].end, _maths(text[run[0].start : run[-1].end], shelf)
        first = max(end, first + 1)


def _tokens(text: str, shelf: Shelf) -> Iterator[_Token]:
    for found in _TOKEN.finditer(text):
        kind, tex = _KINDS.get(found.lastgroup or "", "other"), shelf.tex(found[0])
        if found.lastgroup == "object" and not tex:
            kind = "other"
        yield _Token(kind, found[0], *found.span(), tex)


def _grouped(tokens: list[_Token], text: str) -> list[_Token]:
    """Brackets with no prose and no relation in them become one value."""
    result: list[_Token] = []
    opened: list[int] = []
    for token in tokens:
        if token.kind == "open":
            opened.append(len(result))
        elif token.kind == "close" and opened:
            start = opened.pop()
            inner = result[start + 1 : start + _LONGEST_GROUP]
            is_prose = any(
                one.kind == other.kind == "word" and not (one.is_name and other.is_name)
                for one, other in pairwise(inner)
            )
            if inner and not is_prose and not any(one.is_relation for one in inner):
                begin = result[start].start
                result[start:] = [_Token("value", text[begin : token.end], begin, token.end)]
                continue
        result.append(token)
    return result


def _end(tokens: list[_Token], first: int) -> int:
    """The end of the longest run of maths that starts at this token."""
    start = tokens[first]
    following = tokens[first + 1] if first + 1 < len(tokens) else None
    if start.kind == "word":
        is_tied = following and (following.kind == "sign" or following.start == start.end)
        if not (start.is_name and is_tied):
            return first
    elif start.kind != "value" or (following and _is_label(start, following)):
        return first
    related, end = start.is_relation, first + 1
    for place in range(first + 1, len(tokens)):
        before, token = tokens[place - 1], tokens[place]
        after = tokens[place + 1] if place + 1 < len(tokens) else None
        is_alone = tokens[place - 2].is_relation and before.is_number and place - first > 1
        if not _goes_on(before, token, after, related, is_alone):
            break
        related = related or token.is_relation
        if token.kind != "sign" or (after is None and token.text not in "-–"):
            end = place + 1
    return end


def _whole_end(tokens: list[_Token], first: int, end: int) -> int:
    """Where signs follow that we cannot place, they are taken along: half a formula is wrong."""
    rest = tokens[end : end + 3]
    last = tokens[end - 1]
    has_unit = last.is_number and end - first > 1 and tokens[end - 2].is_relation
    if not rest or last.is_relation or re.fullmatch(words.CONDITION, rest[0].text, re.IGNORECASE):
        return end
    is_open = rest[0].kind == "sign" and not rest[0].is_relation and rest[0].text not in "-–"
    goes_on = rest[0].kind == "word" and any(token.text in "+×·*/−" for token in rest[1:2])
    if not is_open and (has_unit or not goes_on or len(rest[0].text) < 4):
        return end
    while end < len(tokens) and tokens[end].text not in ",;.:":
        end += 1
    return end


def _is_label(token: _Token, following: _Token) -> bool:
    """The number of an equation or an item, before it."""
    is_apart = following.kind != "sign" and following.start > token.end
    return is_apart and re.fullmatch(r"[(\[]?[\d.]+\w?[)\]]?|\(\w\)", token.text) is not None


def _goes_on(
    before: _Token, token: _Token, after: _Token | None, related: bool, is_alone: bool
) -> bool:
    """`is_alone`: only a number follows the relation so far, so that a letter is its unit."""
    if token.kind in ("sign", "script"):
        return True
    if token.kind not in ("value", "word"):
        return False
    sign_follows = after is not None and after.kind == "sign"
    if before.kind == "sign" or ends_open(before.tex) or before.is_function:
        if token.kind == "value" or token.is_name or sign_follows:
            return True
        is_last = after is None or after.kind == "other"
        return related and not before.is_relation and (is_last or before.text not in "-–/")
    if starts_open(token.tex):
        return True
    if token.tex and token.is_relation:
        return before.end == token.start and not related
    if re.fullmatch(r"[(\[](?:[A-Z]?[-\d./]+[a-z]?|[-–−])[)\]]", token.text) and not sign_follows:
        return before.end == token.start and not before.tex
    if before.end == token.start:
        return token.kind == "value" or token.is_name
    if not related:
        return False
    if token.text[0] in "([":
        return sign_follows or re.search(f"[+×−_{SUB}]| - |{OBJECT}", token.text) is not None
    if token.kind == "value":
        return not token.is_number or sign_follows or not before.tex
    if token.text == "x" and after is not None and after.kind != "other":
        return after.kind == "value" or after.is_name
    is_prose = token.text in words.LINKING or re.fullmatch(words.CONDITION, token.text, re.I)
    if is_prose and after is not None and after.kind != "sign":
        return False
    is_factor = after is not None and (after.text in "+×*−" or re.fullmatch(SYMBOL, after.text))
    may_be_unit = is_alone or bool(before.tex)
    return token.is_function or (token.is_name and (bool(is_factor) or not may_be_unit))


def _is_formula(run: list[_Token], rest: list[_Token], opens_line: bool) -> bool:
    if not any(token.is_relation for token in run):
        return all(token.tex or token.kind == "script" for token in run)
    if all(token.is_number or token.kind == "sign" for token in run):
        return False
    # In a legend, `=` may lead to a description that opens with a symbol.
    is_described = (
        rest and rest[0].kind == "word" and not re.fullmatch(words.CONDITION, rest[0].text)
    )
    is_short = len(run) == 3 and run[1].text == "=" and not run[2].is_number
    return not (opens_line and is_short and is_described)


def _maths(text: str, shelf: Shelf) -> Maths:
    objects = [shelf.get(character) for character in re.findall(OBJECT, text)]
    text = re.sub(r"(?<=[^-+=×·*/(\s]) +x +(?=[^-+=×·*/)\s])", " × ", text)
    text = re.sub(rf"(?<![\w\\])({words.FUNCTION})(?=[ (])", r"\\\1", text)
    text = re.sub(r"(?<=\d)[ \xa0\u202f](?=\d{3}(?!\d))", "", text)
    text = re.sub(r" ?\*\* ?(?=[\d(])", "^", text).replace("**", "\ufffd")
    tex = as_tex(text.replace("<=", "≤").replace(">=", "≥"), shelf)
    # A sign may be repeated where a formula goes on in the next line.
    tex = re.sub(r"(=|\+|\\times|\\cdot)(?:\s|\\ )+\1(?![a-z])", r"\1", tex)
    is_displayed = any(isinstance(one, Maths) and one.is_displayed for one in objects)
    return Maths(tex, is_displayed, is_typed=not objects)
