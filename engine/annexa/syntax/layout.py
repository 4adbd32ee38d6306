"""Lays a file out in the one standard way. Line breaks, comments and meaning stay."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass

from annexa.base.diagnostics import AnnexaError, Source, refusal
from annexa.syntax.lines import comment_in, statement_ranges, without_comments
from annexa.syntax.parser import parse, tokens_of
from annexa.syntax.prose import passages_in, prose_in, triple_quoted
from annexa.syntax.statements import ACTIONS, DECLARATIONS, PLAIN_SIGNS

_VALUES = {"NAME", "NUMBER", "CLOSE", "UNIT", "_CLOSE_SQUARE"}
_OPENING, _CLOSING = {"OPEN", "_OPEN_SQUARE"}, {"CLOSE", "_CLOSE_SQUARE"}
_NO_SPACE_BEFORE = {*_CLOSING, "_OPEN_SQUARE", "_COMMA", "_POWER"}
_NO_SPACE_AFTER = {*_OPENING, "_POWER", "SIGN"}
# An author lines these up, so wider gaps before them stay.
_ALIGNED = {"_IF", "_OTHERWISE", "_REF"}
_PASSAGE = re.compile(r'^( *)(.*)"\0(\d+)"', re.MULTILINE)


@dataclass(frozen=True, slots=True)
class _Token:
    kind: str
    text: str
    start: int
    end: int


def formatted(source: Source) -> str:
    """Raises AnnexaError for a file with syntax errors."""
    before = parse(source)
    if before.diagnostics:
        raise AnnexaError(*before.diagnostics)
    source, passages = _with_passages_apart(source)
    code, lines = without_comments(source.text), dict[int, str]()
    margin = ""
    for start, end in statement_ranges(code):
        tokens = list(_tokens(code, start, end))
        keyword = tokens[0].text
        margin = "" if keyword == "end" else margin
        is_declaration = keyword in DECLARATIONS or keyword in ACTIONS
        lines |= _statement_lines(
            source, tokens, margin + "  " * (not is_declaration), is_declaration
        )
        margin = "  " if keyword == "for" else margin
    text = _PASSAGE.sub(
        lambda found: found[1] + found[2] + triple_quoted(passages[int(found[3])], found[1]),
        _with_comments(source, lines),
    )
    after = parse(Source(source.path, text))
    if after.diagnostics or after.declarations != before.declarations:
        message = f"{source.path} cannot be laid out without changing its meaning"
        raise refusal("syntax", message, hint="leave it as it is")
    return text


def _with_passages_apart(source: Source) -> tuple[Source, list[str]]:
    """Each passage of prose gives way to its number, so that its lines are not taken for code."""
    parts, passages, done = [], list[str](), 0
    for start, end, _ in passages_in(source.text):
        parts += [source.text[done:start], f'"\0{len(passages)}"']
        passages.append(prose_in(source.text[start:end]))
        done = end
    return Source(source.path, "".join([*parts, source.text[done:]])), passages


def _tokens(code: str, start: int, end: int) -> Iterator[_Token]:
    previous = ""
    for kind, text, at in tokens_of(code[start:end]):
        tidy = PLAIN_SIGNS.get(text, text.strip())
        if kind == "STRING" and text[0] != '"' and not re.search(r'["\\]', text):
            tidy = f'"{text[1:-1]}"'
        kind = "SIGN" if kind == "MINUS" and previous not in _VALUES else kind
        tidy = " ".join(tidy.split()) if kind == "_ONE_OF" else tidy
        yield _Token(kind, tidy, start + at, start + at + len(text))
        previous = kind


def _statement_lines(
    source: Source, tokens: list[_Token], margin: str, is_declaration: bool
) -> dict[int, str]:
    lines: dict[int, str] = {}
    first_column = source.position(tokens[0].start)[1]
    is_amended = [token.text for token in tokens[1:2] if token.kind == "KEYWORD"] == ["row"]
    is_grid = is_amended or any(token.kind == "_ACROSS" for token in tokens)
    is_table = is_grid or any(token.kind == "_BY" for token in tokens)
    depth, has_rows = 0, False
    tight = set(_within_fractions(tokens))
    for previous, token in zip([None, *tokens], tokens, strict=False):
        line, column = source.position(token.start)
        if previous is None:
            lines[line] = margin
        elif line not in lines:
            # Within a formula, the author's own alignment stays.
            is_listed = token.kind in ("BAR", "STRING", "_WITH")
            lines[line] = margin + " " * (
                2 if is_listed else max(column - first_column, 4 if is_declaration else 2)
            )
        elif is_grid and not depth and previous.kind in ("_COMMA", "BAR"):
            # The columns of a grid stay as the author lined them up.
            lines[line] += " " * max(token.start - previous.end, 1)
        elif token not in tight:
            lines[line] += _gap(
                previous,
                token,
                is_row=is_table
                and (lines[line].lstrip().startswith("|") or (is_grid and has_rows)),
            )
        lines[line] += token.text
        has_rows |= token.kind == "BAR"
        depth += (token.kind in _OPENING) - (token.kind in _CLOSING)
    return lines


def _within_fractions(tokens: list[_Token]) -> Iterator[_Token]:
    """The bar and divisor of each `(1/5)` that is an exponent, or that was written tight."""
    for at in range(1, len(tokens) - 4):
        first, above, bar, below, last = tokens[at : at + 5]
        is_fraction = first.text + bar.text + last.text == "(/)"
        is_tight = tokens[at - 1].kind == "_POWER" or below.start - above.end == 1
        if is_fraction and is_tight and (above.text + below.text).isdigit():
            yield from (bar, below)


def _gap(previous: _Token, token: _Token, is_row: bool) -> str:
    if token.kind in _ALIGNED or (is_row and previous.kind == "_COLON"):
        return " " * max(token.start - previous.end, 1)
    is_call = token.kind == "OPEN" and previous.kind == "NAME"
    is_tight = is_call or token.kind in _NO_SPACE_BEFORE or previous.kind in _NO_SPACE_AFTER
    return "" if is_tight or (is_row and token.kind == "_COLON") else " "


def _with_comments(source: Source, code: dict[int, str]) -> str:
    lines, margin = list[str](), ""
    # From the end, so that a comment on a line of its own is indented like what follows it.
    for number, line in reversed(list(enumerate(source.text.split("\n"), start=1))):
        comment = comment_in(line)
        if number in code:
            margin = code[number][: len(code[number]) - len(code[number].lstrip())]
            before = line.removesuffix(comment)
            gap = len(before) - len(before.rstrip())
            lines.append(code[number] + (" " * max(gap, 2) + comment.rstrip() if comment else ""))
        elif comment:
            lines.append(margin + comment.rstrip())
        elif lines and lines[-1]:
            lines.append("")
    return "\n".join(reversed(lines)).lstrip("\n") + "\n"
