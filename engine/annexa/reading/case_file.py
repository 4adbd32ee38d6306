"""Reads a case file, TOML or JSON, as people save it."""

from __future__ import annotations

import json
import re
import tomllib
from decimal import Decimal, InvalidOperation
from functools import cached_property
from pathlib import Path
from typing import Any

from annexa.base import limits
from annexa.base.diagnostics import AnnexaError, Diagnostic, Source, Span, refusal
from annexa.base.files import read_source
from annexa.base.language import tr
from annexa.base.numerals import plain
from annexa.reading.syntax_faults import fault_said

_TEXT = r""""(?:[^"\\\n]|\\.)*"|'[^'\n]*'|#.*"""
_PIECE = re.compile(rf"""{_TEXT}|(?P<curly>[“„‘][^“”’"\n]*[“”’])|(?P<code>[^"'“„‘#]+)""")
_FLAT_LIST = re.compile(r"\[[^\[\]{}]*\]")
_TIGHT_COMMA = r"(?<![\d.])\d+,\d+(?![\d.])"
_ASSIGNMENT = re.compile(
    r'^[ \t]*(?:\[\[\s*(?:\w+\s*\.\s*)*(\w+)\s*\]\]|"?([\w.]+)[\w."]*\s*[=:][ \t]*([^#\n]*))', re.M
)
# TOML wants quotes around both: a key such as `theta_e.août`, and a number such as 1.250.000.
_NEEDS_QUOTES = re.compile(
    rf"""(?s:"{{3}}.*?"{{3}}|'{{3}}.*?'{{3}})|{_TEXT}"""
    r"|(?P<key>(?<!\w)(?=\w*[^\W\x00-\x7f])\w+(?=[\w.]*[ \t]*=))"
    r"|(?P<number>(?<![\w.])(?<!\d,)-?[1-9]\d{0,2}(?:\.\d{3}){2,}(?![\w.]|,\d))"
)
_PLACE = re.compile(r" \(at (?:line (\d+), column (\d+)|end of document)\)")


class CaseFile(dict[str, Any]):
    """The values of a case, which also knows where in its file each one stands."""

    notes: tuple[Diagnostic, ...] = ()  # on where values were taken from

    def __init__(self, values: dict[str, Any], source: Source) -> None:
        super().__init__(values)
        self.source = source

    def span_of(self, name: str, table: tuple[str, int] | None = None) -> Span | None:
        """The line that gives `name`, at the top or in the given `[[table]]`."""
        return self._spans.get((name, table)) or self._spans.get((name.split(".")[0], table))

    @cached_property
    def _spans(self) -> dict[tuple[str, tuple[str, int] | None], Span]:
        spans: dict[tuple[str, tuple[str, int] | None], Span] = {}
        counts: dict[str, int] = {}
        table = None
        for line in _ASSIGNMENT.finditer(plain(self.source.text)):
            if line[1]:
                counts[line[1]] = counts.get(line[1], -1) + 1
                table = line[1], counts[line[1]]
                spans.setdefault((line[1], None), Span(self.source, *line.span(1)))
            else:
                end = line.start(3) + len(line[3].rstrip(" \t,"))
                for key in (line[2], line[2].split(".")[0]):
                    spans.setdefault((key, table), Span(self.source, line.start(2), end))
        return spans


def read_case_file(path: Path) -> CaseFile:
    return parse_case(read_source(path))


def parse_case(source: Source) -> CaseFile:
    text = _PIECE.sub(_as_typed_plainly, source.text)
    code = re.sub(_TEXT, lambda piece: " " * len(piece[0]), text)
    _refuse_deep_nesting(code, source)
    _refuse_decimal_commas_in_lists(code, source)
    is_json = source.path.lower().endswith(".json") or code.lstrip().startswith("{")
    if not is_json:
        text = _NEEDS_QUOTES.sub(lambda m: f'"{m[0]}"' if m.lastgroup else m[0], text)
    try:
        values = _from_json(text, source) if is_json else tomllib.loads(text, parse_float=Decimal)
    except json.JSONDecodeError as error:
        raise _unreadable(source, "JSON", error.msg, error.pos) from None
    except tomllib.TOMLDecodeError as error:
        reason = _PLACE.sub("", str(error))
        raise _unreadable(source, "TOML", reason, _offset(error, source.text)) from None
    except (ValueError, InvalidOperation, RecursionError):
        message = tr("{path} holds a number or a key far past the limits", path=source.path)
        raise refusal("limit", message, hint=tr("check its longest line")) from None
    if not isinstance(values, dict):
        hint = tr("write names and values between braces: {example}", example='{"D_tube": 0.2}')
        raise refusal("bad-case", tr("this is not a case"), Span(source, 0, 1), hint)
    return CaseFile(values, source)


def _as_typed_plainly(piece: re.Match[str]) -> str:
    if piece["curly"]:
        return f'"{piece[0][1:-1]}"'
    return plain(piece[0]) if piece["code"] else piece[0]


def _from_json(text: str, source: Source) -> Any:
    def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        values: dict[str, Any] = {}
        for key, value in pairs:
            if key in values:
                message = tr("`{name}` is given twice in {path}", name=key, path=source.path)
                raise refusal("bad-case", message, hint=tr("remove one"))
            values[key] = value
        return values

    return json.loads(text, parse_float=Decimal, object_pairs_hook=without_repeats)


def _offset(error: tomllib.TOMLDecodeError, text: str) -> int:
    place = _PLACE.search(str(error))
    if not place or not place[1]:
        return len(text.rstrip())
    *lines, own = text.split("\n")[: int(place[1])]
    return sum(len(line) + 1 for line in lines) + min(int(place[2]) - 1, len(own))


def _unreadable(source: Source, kind: str, reason: str, at: int) -> AnnexaError:
    line = plain(source.line(source.position(at)[0]))
    value = re.split("[=:]", line.split("#")[0], maxsplit=1)[-1].strip().rstrip(",")
    if "overwrite" in reason:
        hint = tr("this name is given twice: remove one")
    elif kind == "JSON" and not re.fullmatch(r"-?\d+,\d+", value):
        hint = tr(
            "write it like {example}, with no comments and no last comma",
            example='{"D_tube": 0.2, "n_tube": 2}',
        )
    elif value.lower() in ("true", "false"):
        hint = tr("write {word} in small letters", word=value.lower())
    elif re.fullmatch(r"-?\d+,\d+", value):
        pointed = value.replace(",", ".")
        hint = tr(
            'a bare number takes a point: write {pointed}, or "{value}" in quotes',
            pointed=pointed,
            value=value,
        )
    elif value != line.strip() and re.fullmatch(r"""[^"'\[\]{}]+""", value):
        hint = tr('a word, or a number with a unit, goes in quotes: "{value}"', value=value[:40])
    else:
        hint = tr(
            'write one input per line, like D_tube = 0.2 or D_tube = "200 mm"; lists use commas'
        )
    message = tr("this is not valid {format}: {reason}", format=kind, reason=fault_said(reason))
    return refusal("bad-case", message, Span(source, at, at + 1), hint)


def _refuse_deep_nesting(code: str, source: Source) -> None:
    depth = 0
    for bracket in re.finditer(r"[\[\]{}]", code):
        depth += 1 if bracket[0] in "[{" else -1
        if depth > limits.NESTING:
            message = tr(
                "the case nests deeper than the limit of {limit} levels", limit=limits.NESTING
            )
            raise refusal("limit", message, Span(source, *bracket.span()), tr("check the brackets"))


def _refuse_decimal_commas_in_lists(code: str, source: Source) -> None:
    """`[179,5, 122,5]` is valid, and four numbers; its writer meant two."""
    for found in _FLAT_LIST.finditer(code):
        tight = re.search(_TIGHT_COMMA, found[0])
        has_spaced_commas = re.search(r",\s+-?\d|;", found[0])
        if tight and has_spaced_commas and not re.search(r"\d\.\d|,\d+,\d", found[0]):
            start = found.start()
            raise _ambiguous_comma(Span(source, start + tight.start(), start + tight.end()))


def refuse_tight_commas(line: Span) -> None:
    """For a list that sets the number of members, where no count would show up `[179,5]`."""
    source = line.source
    found = _FLAT_LIST.search(source.text, line.start)
    if found and '"' not in found[0] and not source.text.lstrip().startswith("{"):
        tight = re.compile(_TIGHT_COMMA).search(source.text, *found.span())
        if tight:
            raise _ambiguous_comma(Span(source, *tight.span()))


def _ambiguous_comma(span: Span) -> AnnexaError:
    message = tr(
        "`{text}` is ambiguous: the comma may mark decimals or separate two values", text=span.text
    )
    hint = tr("in a list, write decimals with a point, and a space after each comma")
    return refusal("ambiguous-number", message, span, hint)
