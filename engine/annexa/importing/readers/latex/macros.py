"""Takes out of a LaTeX file all that would make it a program: definitions and included files."""

from __future__ import annotations

import re

from annexa.base.language import tr
from annexa.importing.readers.lines import MASK, Shelf
from annexa.importing.readers.tex_maths import DISPLAYS

_DEFINITION = re.compile(
    r"\\(?:(?P<tex>[gex]?def)|(?P<let>let)|(?P<environment>(?:re)?newenvironment)"
    r"|(?P<paired>(?:New|Renew|Provide|Declare)DocumentCommand|DeclarePairedDelimiter)"
    r"|(?:re)?newcommand|providecommand|Declare(?:MathOperator|RobustCommand|SIUnit))(?![a-zA-Z])"
    r"\*?\s*(?:\{\s*(?P<braced>\\?[a-zA-Z@]+|\\.)\s*\}|(?P<name>\\[a-zA-Z@]+|\\.))"
)
_OPTIONS = re.compile(r"(?:\s*\[[^\[\]]{0,200}\]){0,2}\s*")
_PARAMETERS = re.compile(r"[^{}]{0,100}")
_TOKEN = re.compile(r"\s*=?\s*(?:\\[a-zA-Z@]+|\\.|.)?")
_COMMAND = re.compile(r"\\(?:[a-zA-Z]+|.)")
_EDGE = re.compile(rf"\s*\{{\s*(\\(?:begin|end)\{{(?:{DISPLAYS})\}})\s*\}}")
_BRACE = re.compile(r"\\.|[{}]", re.DOTALL)
_INCLUDED = re.compile(
    r"\\(?:(?:input|include|subfile|lstinputlisting|verbatiminput|includepdf|bibliography)"
    r"(?:\[[^\[\]]{0,200}\])?\s*\{[^{}]*\}|(?:sub)?import\{[^{}]*\}\{[^{}]*\}|input\s+[\w./-]+)"
)
_COMMENT = re.compile(
    r"\\begin\{(?P<code>verbatim|lstlisting)\}(?P<lines>(?:(?!\\begin\{(?P=code))[\s\S])*?)"
    r"\\end\{(?P=code)\}|\\verb(?P<edge>[^\w\s])(?P<word>.{0,200}?)(?P=edge)"
    r"|\\url\{(?P<address>[^{}\n]*)\}|\\href\{[^{}\n]*\}|(?P<kept>\\.)|%.*(?:\n[ \t]*(?=[^\n]))?"
)
_LITERAL = MASK | {ord(sign): "\\" + sign for sign in "%&#}"}


def _uncommented(found: re.Match[str]) -> str:
    """In an address or in code, no sign has its meaning."""
    literal = found["lines"] or found["word"] or found["address"] or ""
    return found["kept"] or literal.translate(_LITERAL).replace("\n", "\n\n")


def group_end(text: str, start: int) -> int:
    """Just past the brace that closes the one at `start`."""
    depth = 0
    for found in _BRACE.finditer(text, start):
        depth += (found[0] == "{") - (found[0] == "}")
        if depth == 0:
            return found.end()
    return len(text)


def without_comments(text: str) -> str:
    return _COMMENT.sub(_uncommented, text)


def without_definitions(text: str, shelf: Shelf) -> tuple[str, frozenset[str]]:
    """Also the commands that it defines, each with its backslash."""
    kept, names, edges, done = [], set(), {}, 0
    while found := _DEFINITION.search(text, done):
        kept.append(text[done : found.start()])
        name = found["braced"] or found["name"]
        names.add(name)
        done = found.end()
        for _ in range(2 if found["environment"] or found["paired"] else 1):
            done = _past(_PARAMETERS if found["tex"] else _OPTIONS, text, done)
            is_group = text.startswith("{", done)
            done = group_end(text, done) if is_group else _past(_TOKEN, text, done)
        if edge := _EDGE.fullmatch(text, found.end(), done):
            edges[name] = edge[1] + (name + " ") * edge[1].startswith(r"\begin")
    if names:
        listed = ", ".join(sorted(names)[:20]) + (", …" if len(names) > 20 else "")
        shelf.note(tr("Macros are not expanded: {names}.", names=listed))
    # An equation between two macros is skipped like any that uses one, and keeps its number.
    text = _COMMAND.sub(lambda own: edges.get(own[0], own[0]), "".join(kept) + text[done:])
    return text, frozenset(names)


def without_includes(text: str, shelf: Shelf) -> str:
    text, count = _INCLUDED.subn("\n\n", text)
    if count:
        shelf.note_link()
    return text


def _past(pattern: re.Pattern[str], text: str, start: int) -> int:
    found = pattern.match(text, start)
    return found.end() if found else start


def with_macros_marked(tex: str, names: frozenset[str]) -> str:
    """A redefined `\\eta` must not pass for the usual one."""
    return _COMMAND.sub(
        lambda found: rf"\unexpanded{{{found[0]}}}" if found[0] in names else found[0],
        tex,
    )
