"""Takes out of a LaTeX file all that would make it a program: definitions and included files."""

from __future__ import annotations

import re

from annexa.base.language import tr
from annexa.importing.readers.lines import Shelf

_DEFINITION = re.compile(
    r"\\(?:(?P<tex>[gex]?def)|(?P<let>let)|(?P<environment>(?:re)?newenvironment)"
    r"|(?P<paired>(?:New|Renew|Provide|Declare)DocumentCommand|DeclarePairedDelimiter)"
    r"|(?:re)?newcommand|providecommand|Declare(?:MathOperator|RobustCommand|SIUnit))(?![a-zA-Z])"
    r"\*?\s*(?:\{\s*(?P<braced>\\?[a-zA-Z@]+|\\.)\s*\}|(?P<name>\\[a-zA-Z@]+|\\.))"
)
_OPTIONS = re.compile(r"(?:\s*\[[^\[\]]{0,200}\]){0,2}\s*")
_PARAMETERS = re.compile(r"[^{}]{0,100}")
_TOKEN = re.compile(r"\s*=?\s*(?:\\[a-zA-Z@]+|\\.|.)?")
_BRACE = re.compile(r"\\.|[{}]", re.DOTALL)
_INCLUDED = re.compile(
    r"\\(?:(?:input|include|subfile|lstinputlisting|verbatiminput|includepdf|bibliography)"
    r"(?:\[[^\[\]]{0,200}\])?\s*\{[^{}]*\}|(?:sub)?import\{[^{}]*\}\{[^{}]*\}|input\s+[\w./-]+)"
)
_UNPRINTED = re.compile(
    r"\\(?:begin\{comment\}|end\{comment\}|if(?!f\b|thenelse)[a-z]*|else|fi)(?![a-zA-Z])"
)


def group_end(text: str, start: int) -> int:
    """Just past the brace that closes the one at `start`."""
    depth = 0
    for found in _BRACE.finditer(text, start):
        depth += (found[0] == "{") - (found[0] == "}")
        if depth == 0:
            return found.end()
    return len(text)


def without_comments(text: str) -> str:
    text = re.sub(r"(\\.)|%.*(?:\n[ \t]*(?=[^\n]))?", lambda found: found[1] or "", text)
    kept, done, depth = [], 0, 0
    for found in _UNPRINTED.finditer(text):
        if not depth and found[0] in (r"\iffalse", r"\begin{comment}"):
            kept.append(text[done : found.start()])
            done, depth = found.start(), 1
        elif depth:
            closes = found[0] in (r"\fi", r"\end{comment}") or (found[0], depth) == (r"\else", 1)
            depth += found[0].startswith(r"\if") - closes
            done = done if depth else found.end()
    return "".join(kept) + text[done:]


def without_definitions(text: str, shelf: Shelf) -> tuple[str, frozenset[str]]:
    """Also the commands that it defines, each with its backslash."""
    kept, names, done = [], set(), 0
    while found := _DEFINITION.search(text, done):
        kept.append(text[done : found.start()])
        names.add(found["braced"] or found["name"])
        done = found.end()
        for _ in range(2 if found["environment"] or found["paired"] else 1):
            done = _past(_PARAMETERS if found["tex"] else _OPTIONS, text, done)
            is_group = text.startswith("{", done)
            done = group_end(text, done) if is_group else _past(_TOKEN, text, done)
    if names:
        listed = ", ".join(sorted(names)[:20]) + (", …" if len(names) > 20 else "")
        shelf.note(tr("Macros are not expanded: {names}.", names=listed))
    text, count = _INCLUDED.subn("\n\n", "".join(kept) + text[done:])
    if count:
        shelf.note(tr("Other files that the text includes or links to are not opened."))
    return text, frozenset(names)


def _past(pattern: re.Pattern[str], text: str, start: int) -> int:
    found = pattern.match(text, start)
    return found.end() if found else start


def with_macros_marked(tex: str, names: frozenset[str]) -> str:
    """A redefined `\\eta` must not pass for the usual one."""
    return re.sub(
        r"\\(?:[a-zA-Z]+|.)",
        lambda found: rf"\unexpanded{{{found[0]}}}" if found[0] in names else found[0],
        tex,
    )
