"""A document, in no format in particular. A plain string in it is always text, never markup."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, pairwise, repeat
from textwrap import shorten
from typing import Literal

from annexa.publish.graph_layout import Drawing
from annexa.publish.maths.boxes import Atom, Box, Linked

# The room for a formula, in em: beside its number, and in half of the page.
FULL_WIDTH = 35
HALF_WIDTH = 19
# The sizes of a table's type in points, and the width of the page in em of the two smaller ones.
TABLE_POINTS = {"normal": 9.5, "small": 9, "dense": 7.5}
GRID_WIDTH = 52
DENSE_WIDTH = 63
TEXT_POINTS = 476  # the width of the text on A4
_TALLEST_PICTURE = 560


@dataclass(frozen=True, slots=True)
class Maths:
    """`text` is the same in the language, for a terminal. Links lead to `prefix` and a name."""

    box: Box
    text: str
    prefix: str = ""
    is_large: bool = False

    @property
    def words(self) -> str:
        """All of it, if it is only prose. A line can end within that, and not within a formula."""
        box = self.box.inner if isinstance(self.box, Linked) else self.box
        return box.text if isinstance(box, Atom) and box.kind == "text" else ""


@dataclass(frozen=True, slots=True)
class Styled:
    style: Literal["strong", "emphasis", "code", "quiet", "removed", "added"]
    text: str


@dataclass(frozen=True, slots=True)
class Link:
    anchor: str
    content: Inline


Inline = str | Maths | Styled | Link
Phrase = Sequence[Inline]


@dataclass(frozen=True, slots=True)
class Heading:
    """One with symbols has them in `typeset`. Its `text` then serves where none can stand."""

    level: int
    text: str
    anchor: str = ""
    typeset: Phrase = ()

    @property
    def shown(self) -> Phrase:
        return self.typeset or [self.text]


@dataclass(frozen=True, slots=True)
class Paragraph:
    """One that `leads` stays on the page of what follows it."""

    content: Phrase
    anchor: str = ""
    leads: bool = False


@dataclass(frozen=True, slots=True)
class Equation:
    maths: Maths
    tag: str = ""
    anchor: str = ""

    @property
    def number(self) -> str:
        """The tag in brackets, unless it has them."""
        is_bracketed = re.fullmatch(r"\([^()]*\)", self.tag)
        return self.tag if is_bracketed or not self.tag else f"({self.tag})"


@dataclass(frozen=True, slots=True)
class Table:
    """`shares` divide the page's width. A table without a `heading` is a legend, and has no rules.

    A grid has a `banner` over its columns of values, which come after its `keys`.
    """

    heading: Sequence[Phrase]
    rows: Sequence[Sequence[Phrase]]
    shares: Sequence[float]
    numeric: Sequence[int] = ()
    size: Literal["normal", "small", "dense"] = "normal"
    banner: Phrase = ()
    keys: int = 0
    anchors: Sequence[str] = ()  # of the rows, each of which may have none

    def anchored_rows(self) -> Iterator[tuple[str, Sequence[Phrase]]]:
        return zip(chain(self.anchors, repeat("")), self.rows, strict=False)

    def side(self, column: int) -> str:
        return "right" if column in self.numeric else "left"


@dataclass(frozen=True, slots=True)
class Aside:
    title: str
    blocks: Sequence[Block]
    is_warning: bool = False
    is_ours: bool = False  # the encoder's, and so set apart from the law

    @property
    def tone(self) -> Literal["warning", "ours", "note"]:
        return "warning" if self.is_warning else "ours" if self.is_ours else "note"


@dataclass(frozen=True, slots=True)
class Items:
    """A list with bullets, or with numbers from `first`."""

    items: Sequence[Sequence[Block]]
    first: int | None = None

    def marked(self, bullet: str) -> Iterator[tuple[str, Sequence[Block]]]:
        for at, item in enumerate(self.items):
            yield bullet if self.first is None else f"{self.first + at}.", item


@dataclass(frozen=True, slots=True)
class Picture:
    """An author's figure. Its `data` has been checked, and holds no script."""

    data: bytes
    kind: Literal["svg", "png", "jpeg"]
    caption: str
    anchor: str = ""
    size: tuple[float, float] = (320, 240)  # in points
    typeset: Phrase = ()  # the caption, if it has symbols

    @property
    def size_on_a_page(self) -> tuple[float, float]:
        width, height = self.size
        scale = min(1, TEXT_POINTS / width, _TALLEST_PICTURE / height)
        return max(width * scale, 1), max(height * scale, 1)

    @property
    def media_type(self) -> str:
        return "image/svg+xml" if self.kind == "svg" else f"image/{self.kind}"


@dataclass(frozen=True, slots=True)
class Signature:
    """Room to write in by hand, side by side, with a label under each line."""

    labels: Sequence[str]


@dataclass(frozen=True, slots=True)
class Chart:
    svg: str
    caption: str


@dataclass(frozen=True, slots=True)
class Graph:
    drawing: Drawing
    caption: str
    prefix: str = ""


Illustration = Picture | Chart | Graph


def caption_of(block: Illustration) -> Phrase:
    return block.typeset if isinstance(block, Picture) and block.typeset else [block.caption]


Block = Heading | Paragraph | Equation | Table | Aside | Items | Signature | Illustration


@dataclass(frozen=True, slots=True)
class Document:
    title: str
    blocks: Sequence[Block]
    language: str = "en"
    contents: str = ""  # the heading of a table of contents, if it is to have one
    title_page: Sequence[Phrase] = ()  # the lines under the title, if it gets a page of its own
    running_head: str = ""  # the title, unless this is given
    author: str = ""

    @property
    def short_head(self) -> str:
        return shorten(self.running_head or self.title, 130, placeholder=" …")

    def anchors(self) -> set[str]:
        return set(_anchors_in(self.blocks))


def _anchors_in(blocks: Sequence[Block]) -> Iterator[str]:
    for block in blocks:
        if isinstance(block, Aside):
            yield from _anchors_in(block.blocks)
        elif isinstance(block, Items):
            yield from (anchor for item in block.items for anchor in _anchors_in(item))
        elif isinstance(block, Table):
            yield from (anchor for anchor, _ in block.anchored_rows() if anchor)
        elif isinstance(block, Heading | Paragraph | Equation | Picture) and block.anchor:
            yield block.anchor


def joined_phrases(phrases: Sequence[Phrase], separator: str) -> list[Inline]:
    return [inline for phrase in phrases for inline in (separator, *phrase)][1:]


def joined(items: Sequence[Inline], separator: str = ", ") -> list[Inline]:
    return [part for item in items for part in (separator, item)][1:]


def anchor_text(text: str) -> str:
    """ASCII that every format takes as a label, and distinct for distinct texts."""
    return "".join(
        c if c.isascii() and (c.isalnum() or c in "_.") else f"-{ord(c):x}-" for c in text
    )


def commented(blocks: Sequence[Block]) -> list[bool]:
    """For each, whether a warning such as an erratum follows it, and so must start on its page."""
    return [
        isinstance(block, Equation | Table | Items)
        and isinstance(later, Aside)
        and later.is_warning
        for block, later in pairwise([*blocks, None])
    ]
