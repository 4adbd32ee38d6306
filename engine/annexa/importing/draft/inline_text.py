"""Writes the words and the maths of a paragraph as an annex's prose, so that they print as they were."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import dataclass
from itertools import groupby

from annexa.base.render import printable
from annexa.importing.source import Inline, Maths, Words
from annexa.model.references import Reference, with_references

NameOf = Callable[[Maths], str | None]

_STARS = {"plain": "", "emphasis": "*", "strong": "**"}
_MARKUP = re.compile(r'[\\*`]|(?<![^\W_])_|_(?![^\W_])|"(?=")|(?<=")"')
# Emphasis holds only where it starts and ends at a letter or a digit.
_CORE = re.compile(r"[^\W_](?:.*[^\W_])?")
_STARTS_A_BLOCK = re.compile(r"[-+](?=\s|$)|:::|\d+(?=[.)](?:\s|$))")
_WORD = re.compile(r"(?:\\.|`[^`]*`|[^ ])+")
_UNIT_POWER = re.compile(
    r"(?:\\(?:text|mathrm)\{([A-Za-z/]+)\}|([kcdm]?m|\{\})?)\^(?:([23])|\{([23])\})"
)
_UNREAD = "[…]"
_LINE = 96


def description(inlines: Iterable[Inline], name_of: NameOf) -> str:
    """For a description, a title or a caption, in which only backticks have a meaning."""
    parts = (
        inline.text.replace("`", "'") if isinstance(inline, Words) else _formula(inline, name_of)
        for inline in inlines
    )
    return _tidy("".join(parts).replace("``", "` `")).strip()


def _tidy(text: str) -> str:
    return printable(re.sub(r"[^\S\u00a0\u202f]+", " ", text.replace("\u00ad", "")))


def _formula(inline: Inline, name_of: NameOf) -> str:
    if not isinstance(inline, Maths):
        return _UNREAD
    if name := name_of(inline):
        return f"`{name}`"
    tex = _tidy(inline.tex).strip().replace("`", "'").replace('"', "''")
    if power := _UNIT_POWER.fullmatch(tex):
        return (power[1] or power[2] or "").strip("{}") + "²³"[int(power[3] or power[4]) - 2]
    tex = tex + "," * tex.endswith("\\")  # it was a space
    is_upright = inline.is_typed and not re.match(r"[^\W\d]_|\\(?!text|mathrm)", tex)
    return "" if not tex else f"`$\\mathrm{{{tex}}}$`" if is_upright else f"`${tex}$`"


@dataclass(frozen=True, slots=True)
class ProseWriter:
    """`targets` are the kinds and numbers to which a reference can safely lead."""

    language: str
    targets: Collection[tuple[str, str]]

    def line(self, inlines: Iterable[Inline], name_of: NameOf, bar: str = "|") -> str:
        """`bar` is written for each `|` outside a formula."""
        parts: list[str] = []
        for stars, run in groupby(_apart(_runs(inlines, name_of)), lambda own: own[0]):
            texts = [text for _, text in run]
            if stars is None:
                parts.append(" ".join(texts))
            else:
                text = self._escaped(_tidy("".join(texts))).replace("|", bar)
                # Some converters leave a space between a formula and its comma.
                if parts and parts[-1].startswith("`"):
                    text = re.sub(r"^ (?=[,.](?: |$))", "", text)
                parts.append(stars + text + stars)
        return "".join(parts).strip()

    def _escaped(self, text: str) -> str:
        """A reference that leads nowhere here is marked as one to another text, at its word."""
        parts, word = list[str](), 0
        for piece in with_references(_MARKUP.sub(r"\\\g<0>", text), self.language):
            if isinstance(piece, Reference):
                word = word if piece.text.strip("[]()") == piece.number else len(parts)
                parts.append(piece.text)
                if piece.is_own and (piece.kind, piece.number) not in self.targets:
                    parts[word] = "\\" + parts[word].removeprefix("\\")
            else:
                parts.append(piece)
        return "".join(parts)


def _runs(inlines: Iterable[Inline], name_of: NameOf) -> Iterator[tuple[str | None, str]]:
    """Each piece with its stars. A formula has None."""
    for style, run in groupby(inlines, lambda own: own.style if isinstance(own, Words) else None):
        if style is None:
            formulas = filter(None, (_formula(inline, name_of) for inline in run))
            yield from ((None if text.startswith("`") else "", text) for text in formulas)
            continue
        text = _tidy("".join(inline.text for inline in run if isinstance(inline, Words)))
        core = _CORE.search(text)
        start, end = core.span() if core else (0, 0)
        parts = ("", text[:start]), (_STARS[style], text[start:end]), ("", text[end:])
        yield from (part for part in parts if part[1])


def _apart(runs: Iterable[tuple[str | None, str]]) -> Iterator[tuple[str | None, str]]:
    """A style that starts within a word is dropped: its stars might be printed."""
    last: str | None = ""
    before = ""
    for stars, text in runs:
        last = "" if stars and stars != last and before[-1:].isalnum() else stars
        before = text
        yield last, text


def wrapped(line: str, opening: str = "") -> list[str]:
    """After `opening`, and indented as far. No line of it can be taken for the start of a list."""
    if found := _STARTS_A_BLOCK.match(line):
        at = found.end() * found[0].isdigit()
        line = f"{line[:at]}\\{line[at:]}"
    lines: list[str] = []
    for word in _WORD.findall(line):
        if lines and (
            len(lines[-1]) + len(word) < _LINE or _STARTS_A_BLOCK.match(word) or word == "text"
        ):
            lines[-1] += f" {word}"
        else:
            lines.append((" " * len(opening) if lines else opening) + word)
    return lines
