"""Keeps the branch of each `\\if` that LaTeX prints, where the file plainly says which."""

from __future__ import annotations

import re

from annexa.base.language import tr
from annexa.importing.readers.lines import Shelf

_SWITCH = re.compile(
    r"\\(?:newif\s*\\if(?P<new>[a-zA-Z]+)|if(?P<asked>[a-zA-Z]+)"
    r"|(?P<set>[a-zA-Z]+)(?P<value>true|false)(?![a-zA-Z])|fi(?![a-zA-Z])|[^a-zA-Z])|[{}]"
)
_EDGE = re.compile(
    r"\\(?:begin\{comment\}|end\{comment\}|(?:if(?!f\b|thenelse)[a-zA-Z]*|else|fi)(?![a-zA-Z]))"
)
_UNDECIDED = re.compile(r"\\if(?!f\b)[a-zA-Z]*")


def without_unprinted(text: str) -> str:
    text = _with_switches_set(text)
    kept, opened, done, depth = [], list[str](), 0, 0
    for found in _EDGE.finditer(text):
        edge, last = found[0], opened[-1] if opened else ""
        if depth:
            is_other = (edge, depth) == (r"\else", 1)
            depth += edge.startswith(r"\if") - (is_other or edge in (r"\fi", r"\end{comment}"))
            done = done if depth else found.end()
            opened += [r"\iftrue"] * is_other
            continue
        is_left = (last, edge) == (r"\iftrue", r"\else")
        if is_left or edge in (r"\iffalse", r"\begin{comment}"):
            kept.append(text[done : found.start()])
            done, depth = found.start(), 1
        elif edge == r"\iftrue" or (last, edge) == (r"\iftrue", r"\fi"):
            kept.append(text[done : found.start()])
            done = found.end()
        if is_left or edge == r"\fi":
            del opened[-1:]
        elif edge.startswith(r"\if") and not depth:
            opened.append(edge)
    return "".join(kept) + text[done:]


def _with_switches_set(text: str) -> str:
    """A switch that is set in a macro, or in a branch, has no value that we know."""
    values: dict[str, str] = {}
    braces = branches = 0

    def known(found: re.Match[str]) -> str:
        nonlocal braces, branches
        braces += (found[0] == "{") - (found[0] == "}")
        if found["new"]:
            values[found["new"]] = "false"
        elif (name := found["set"]) in values:
            is_sure = not braces and not branches
            values[name] = found["value"] if is_sure and values[name] else ""
        else:
            branches += bool(found["asked"] and _EDGE.match(found[0])) - (found[0] == r"\fi")
            return rf"\if{value}" if (value := values.get(found["asked"])) else found[0]
        return ""

    return _SWITCH.sub(known, text)


def note_undecided(text: str, shelf: Shelf) -> None:
    if found := _UNDECIDED.search(text):
        shelf.note(
            tr(
                "All branches of `{command}` are read, though only one is printed.",
                command=found[0],
            )
        )
