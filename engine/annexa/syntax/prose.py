'''Finds the passages between `"""` and `"""`, in which no sign has the meaning that it has in code.'''

from __future__ import annotations

import re
from collections.abc import Iterator
from textwrap import dedent

from annexa.base.diagnostics import Span, refusal

QUOTES = '"""'
_OPENING = re.compile(r'^[^\S\n]*(?:(?:add|replace)[^\S\n]+)?text\b[\w \t]*"""', re.MULTILINE)
_CLOSING = re.compile('"{3,}')


def passages_in(text: str) -> Iterator[tuple[int, int, bool]]:
    """Where each starts and ends, with its quotes, and whether it is closed.

    One that is not ends before the next, so that it cannot swallow the equations in between unseen.
    """
    openings = list(_OPENING.finditer(text)) if QUOTES in text else []
    for at, opening in enumerate(openings):
        limit = openings[at + 1].start() - 1 if at + 1 < len(openings) else len(text)
        closing = _CLOSING.search(text, opening.end(), limit)
        yield opening.end() - len(QUOTES), closing.end() if closing else limit, bool(closing)


def without_prose(text: str) -> str:
    """The same length as `text`, with each passage as a blank string on one line."""
    parts, done = [], 0
    for start, end, _ in passages_in(text):
        parts += [text[done:start], '"', " " * (end - start - 2), '"']
        done = end
    return "".join([*parts, text[done:]])


def refuse_open_prose(statement: Span) -> None:
    text = statement.text
    for start, _, is_closed in passages_in(text):
        if not is_closed:
            at = statement.start + start
            hint = f"end it with {QUOTES}"
            raise refusal(
                "syntax", "this text is never closed", Span(statement.source, at, at + 3), hint
            )


def prose_in(token: str) -> str:
    """What a passage says, without the margin that its lines share. Empty for a plain string."""
    if not token.startswith(QUOTES):
        return ""
    first, _, rest = token[3:-3].partition("\n")
    lines = [first.strip(), *dedent(rest.expandtabs(4)).split("\n")]
    return "\n".join(line.rstrip() for line in lines).strip("\n")


def triple_quoted(prose: str, margin: str = "") -> str:
    """A passage as it is written, for a statement that stands at this margin."""
    lines = [f"{margin}  {line}".rstrip() for line in (*prose.split("\n"), QUOTES)]
    return "\n".join([QUOTES, *lines])
