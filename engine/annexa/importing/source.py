"""A published text in one neutral form, whatever file it came from."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True, slots=True)
class Words:
    text: str
    style: Literal["plain", "emphasis", "strong"] = "plain"


@dataclass(frozen=True, slots=True)
class Maths:
    """A symbol or a formula, in LaTeX. `is_typed`: it was ordinary text with subscripts."""

    tex: str
    is_displayed: bool = False
    is_typed: bool = False


@dataclass(frozen=True, slots=True)
class Picture:
    """`suffix` is that of its format, such as `.png`. `content` is empty if the file only links to it."""

    name: str
    suffix: str
    content: bytes


@dataclass(frozen=True, slots=True)
class Unreadable:
    """An equation that the file holds as a picture or as an object of another program."""

    kind: Literal["picture", "mathtype"]
    picture: Picture | None = None


Inline = Words | Maths | Unreadable


@dataclass(frozen=True, slots=True)
class Heading:
    """`number` is as the text cites it, such as `5.6.1` or `E.3`, and empty if it has none."""

    number: str
    level: int
    inlines: tuple[Inline, ...]


@dataclass(frozen=True, slots=True)
class Paragraph:
    """A paragraph, or one line of it. An item of a list has a `marker`: `-`, `2.` or `(a)`.

    `depth` counts the lists around it. A tab in `Words` stands where the text has one.
    """

    inlines: tuple[Inline, ...]
    marker: str = ""
    depth: int = 0


@dataclass(frozen=True, slots=True)
class Cell:
    """A merged cell stands in each place that it covers. Each but the first `is_repeat`."""

    paragraphs: tuple[Paragraph, ...]
    is_repeat: bool = False


@dataclass(frozen=True, slots=True)
class Table:
    rows: tuple[tuple[Cell, ...], ...]
    header_rows: int = 0
    ref: str = ""
    caption: tuple[Inline, ...] = ()


@dataclass(frozen=True, slots=True)
class Figure:
    picture: Picture | None
    ref: str = ""
    caption: tuple[Inline, ...] = ()


Block = Heading | Paragraph | Table | Figure


@dataclass(frozen=True, slots=True)
class Source:
    """`notes` tell the user what was done to the text, such as accepting its tracked changes."""

    title: str
    language: str
    blocks: tuple[Block, ...]
    notes: tuple[str, ...] = ()


@dataclass(frozen=True, slots=True, order=True)
class Place:
    """Where a paragraph stands: its block, and in a table its row, column and line in that cell."""

    block: int
    row: int = 0
    column: int = 0
    line: int = 0


def paragraphs(blocks: Iterable[Block]) -> Iterator[tuple[Place, Paragraph]]:
    """Each paragraph once, in reading order, with those in tables."""
    for number, block in enumerate(blocks):
        if isinstance(block, Paragraph):
            yield Place(number), block
        elif isinstance(block, Table):
            for row, cells in enumerate(block.rows):
                for column, cell in enumerate(cells):
                    for line, paragraph in enumerate(() if cell.is_repeat else cell.paragraphs):
                        yield Place(number, row, column, line), paragraph
