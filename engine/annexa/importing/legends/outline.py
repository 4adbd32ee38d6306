"""In which annex and section of a text a place lies."""

from __future__ import annotations

import re
from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import takewhile
from typing import TypeVar

from annexa.importing.source import Heading, Paragraph, Place, Source, Words

_ANNEX = re.compile(r"(?:annexe?|bijlage|appendix)\s+([0-9]+[a-z]?|[IVX]+|[A-Z])\b", re.IGNORECASE)
_NUMBER = re.compile(r"(?:[A-Z]|\d+)(?:\.\d+)+")
_NEIGHBOURS = 12
SAME_SECTION = 100

Item = TypeVar("Item")


@dataclass(frozen=True, slots=True)
class Section:
    """`part` counts the annexes, each of which has its own symbols. `path` is `("5", "6")` for § 5.6."""

    part: int = 0
    path: tuple[str, ...] = ()

    @property
    def number(self) -> str:
        return ".".join(takewhile(str.isalnum, self.path))

    def shared_with(self, other: Section) -> int:
        """How many levels they have in common, or more than any if they are one section."""
        if self == other:
            return SAME_SECTION
        pairs = zip(self.path, other.path, strict=False)
        return len(list(takewhile(lambda pair: pair[0] == pair[1], pairs))) * (
            self.part == other.part
        )


class Outline:
    def __init__(self, source: Source) -> None:
        self._sections: list[Section] = []
        section, annex = Section(), ""
        levels: list[tuple[int, tuple[str, ...]]] = []
        firsts: set[str] = set()
        for at, block in enumerate(source.blocks):
            if isinstance(block, Heading):
                title = "".join(i.text for i in block.inlines if isinstance(i, Words))
                named = _ANNEX.match(f"{block.number} {title}".strip()) or _ANNEX.match(title)
                names = " ".join(_ANNEX.findall(f"{block.number} {title}")[:2]) if named else annex
                is_new = names != annex or (not named and block.number in firsts)
                annex = names
                firsts = set() if is_new else firsts
                firsts |= {block.number} & {"1", "1.1"}
                levels = [level for level in levels if level[0] < block.level and not is_new]
                path = (*(levels[-1][1] if levels else ()), f"#{at}")
                if named and is_new:
                    path = ()
                elif block.number and not named:
                    path = tuple(block.number.strip(".").split("."))
                levels.append((block.level, path))
                section = Section(section.part + is_new, path)
            elif isinstance(block, Paragraph) and _NUMBER.fullmatch(block.marker.rstrip(".")):
                section = Section(section.part, tuple(block.marker.rstrip(".").split(".")))
            self._sections.append(section)

    def at(self, place: Place) -> Section:
        return self._sections[place.block] if place.block < len(self._sections) else Section()


def around(
    items: Sequence[tuple[Place, Item]], place: Place
) -> tuple[Sequence[tuple[Place, Item]], Sequence[tuple[Place, Item]]]:
    """The few before `place`, and the few from there on, each with the nearest first."""
    at = bisect_left(items, place, key=lambda item: item[0])
    return items[max(0, at - _NEIGHBOURS) : at][::-1], items[at : at + _NEIGHBOURS]
