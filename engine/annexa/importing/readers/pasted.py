"""Reads the Markdown in a Word file into which the output of a converter was pasted."""

from __future__ import annotations

import re

from annexa.importing.readers.lines import GRID, Line, Part, Shelf
from annexa.importing.readers.markdown import read_markdown

_MARKUP = re.compile(
    r"</(?:p|li|i|b|sub|sup)>|<(?:/?[uo]l|li|br)[ />]"
    r"|\$\$.+\$\$|\$[^$]*[\\_^][^$]*\$|\*\*\w.*\S\*\*"
)
_RULE = re.compile(r"\|[-:| ]*---[-:| ]*")


def with_markup_read(parts: list[Part], shelf: Shelf) -> list[Part]:
    texts = [p.text.strip() if isinstance(p, Line) and p == Line(p.text) else "" for p in parts]
    has_table = any(map(_RULE.fullmatch, texts))
    kept: dict[str, Part] = {}
    shown: list[str] = []
    for part, text in zip(parts, texts, strict=True):
        if has_table and text.startswith("|"):
            # A rule is the second row of its table, so the row before it starts a new one.
            shown[-1:] = ["\n" * bool(_RULE.fullmatch(text)) + row for row in shown[-1:]]
            shown.append(text)
        elif _MARKUP.search(text):
            shown.append(f"\n{text}\n")
        else:
            kept[key := f"{GRID}-{len(kept)}"] = part
            shown.append(f"\n{key}\n")
    if len(kept) == len(parts):
        return parts
    read = read_markdown("\n".join(shown), shelf)
    result = [kept.pop(part.text, part) if isinstance(part, Line) else part for part in read]
    return parts if kept else result
