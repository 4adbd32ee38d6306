"""Writes the body of a draft: the text's headings, prose, tables and figures around its statements."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import PurePosixPath

from annexa.base.language import tr
from annexa.importing.draft.inline_text import NameOf, ProseWriter, description, wrapped
from annexa.importing.draft.pictures import publishable
from annexa.importing.draft.shown_tables import kept_rows, table_lines
from annexa.importing.source import (
    Figure,
    Heading,
    Inline,
    Maths,
    Paragraph,
    Picture,
    Place,
    Source,
    Table,
    Unreadable,
    Words,
)
from annexa.model import records
from annexa.model.figures.checking import kind_of
from annexa.model.references import named_by, section_key
from annexa.model.written_wording import clause_lines
from annexa.syntax.printer import quoted
from annexa.syntax.prose import triple_quoted

NameAt = Callable[[Maths, Place], str | None]

_REF = re.compile(r'\bref "([^"\n]*)"')
_NUMBERED = re.compile(r"\d{1,9}\.")
_DEEPEST_LIST = 12


@dataclass(frozen=True, slots=True)
class RunningText:
    """`files` are the figures, by their path from the annex's folder."""

    text: str
    files: dict[str, bytes]
    notes: tuple[str, ...]


def running_text(
    source: Source,
    statements: Mapping[Place, Sequence[str]],
    used: Collection[Place],
    name_of: NameAt,
    folder: str,
) -> RunningText:
    """The `statements` of a place come after its paragraph, which is left out if it is `used`."""
    by_block: dict[int, list[str]] = {}
    for place in sorted(statements):
        block = min(max(place.block, 0), len(source.blocks) - 1)
        by_block.setdefault(block, []).extend(statements[place])
    refs = (ref for own in by_block.values() for text in own for ref in _REF.findall(text))
    writer = _Writer(ProseWriter(source.language, _targets(source, refs)), name_of, folder)
    waiting: list[str] = []
    for at, part in enumerate(source.blocks):
        if isinstance(part, Heading):
            writer.heading(part, Place(at))
        elif isinstance(part, Figure):
            writer.figure(part, Place(at))
        elif isinstance(part, Table):
            writer.table(part, at, kept_rows(part, at, used))
        elif Place(at) not in used:
            writer.paragraph(part, Place(at), has_statements=bool(by_block.get(at)))
        for picture in _pictured_equations(part) if isinstance(part, Paragraph) else ():
            writer.figure(Figure(picture), Place(at))
        # An input has no place of its own in print, and so need not break a list.
        waiting += by_block.pop(at, ())
        following = source.blocks[at + 1] if at + 1 < len(source.blocks) else None
        goes_on = (
            isinstance(following, Paragraph) and following.marker and Place(at + 1) not in used
        )
        if not (goes_on and all(own.startswith("input ") for own in waiting)):
            writer.add(*waiting)
            waiting = []
    writer.add(*(statement for own in by_block.values() for statement in own))
    return writer.finished()


def section_ref(heading: Heading) -> str:
    number = heading.number.strip().rstrip(".")
    return f"§ {number}" if re.fullmatch(r"[\w.]+", number) else number


def _targets(source: Source, refs: Iterable[str]) -> set[tuple[str, str]]:
    """A number that comes back, as in each annex of a long text, would lead to the wrong place."""
    keys = Counter[tuple[str, str] | None]()
    for block in source.blocks:
        if isinstance(block, Heading):
            keys[section_key(records.Section(section_ref(block), records.Text()))] += 1
        elif isinstance(block, Table | Figure):
            kind = "table" if isinstance(block, Table) else "figure"
            keys.update(key for key in named_by(block.ref) if key[0] == kind)
    equations = {key for ref in refs for key in named_by(ref) if key[0] == "equation"}
    return {key for key, count in keys.items() if key and count == 1} | equations


def _pictured_equations(paragraph: Paragraph) -> list[Picture]:
    pictures = (own.picture for own in paragraph.inlines if isinstance(own, Unreadable))
    return [picture for picture in pictures if picture and kind_of(picture.content)]


class _Writer:
    def __init__(self, prose: ProseWriter, name_of: NameAt, folder: str) -> None:
        self._prose, self._name_of, self._folder = prose, name_of, folder
        self._statements: list[str] = []
        self._lines: list[str] = []  # of the passage that is open
        self._items: list[tuple[int, int]] = []  # the depth and the indent of its open items
        self._files: dict[bytes, str] = {}
        self._lacking: list[str] = []

    def finished(self) -> RunningText:
        self._close()
        notes = []
        if self._lacking:
            note = tr(
                "These figures are absent, or in a format such as EMF that cannot be published: "
                "{figures}. Save each as PNG or SVG, and name the file after its `figure`.",
                figures=", ".join(self._lacking),
            )
            notes.append(note)
        files = {path: content for content, path in self._files.items()}
        return RunningText("\n\n".join(self._statements) + "\n", files, tuple(notes))

    def add(self, *statements: str) -> None:
        if statements:
            self._close()
            self._statements += (statement.strip("\n") for statement in statements)

    def _close(self) -> None:
        if prose := "\n".join(self._lines).strip("\n"):
            self._statements.append(f"text {self._prose.language} {triple_quoted(prose)}")
        self._lines, self._items = [], []

    def _names(self, place: Place) -> NameOf:
        return lambda maths: self._name_of(maths, place)

    def _described(self, inlines: Sequence[Inline], place: Place) -> list[str]:
        text = description(inlines, self._names(place))
        return list(clause_lines(self._prose.language, text)) if text else []

    def heading(self, heading: Heading, place: Place) -> None:
        ref, title = section_ref(heading), self._described(heading.inlines, place)
        if ref or title:
            self.add("\n".join([f"section {quoted(ref)}", *title]))

    def paragraph(self, paragraph: Paragraph, place: Place, has_statements: bool) -> None:
        """An equation that stands apart is shown by its statement."""
        inlines = [
            Words(" ") if has_statements and isinstance(own, Maths) and own.is_displayed else own
            for own in paragraph.inlines
        ]
        marker, depth = paragraph.marker, paragraph.depth
        is_bullet = len(marker) == 1 and not marker.isalnum()
        is_item = is_bullet or bool(_NUMBERED.fullmatch(marker))
        opening = [] if is_item else [Words(f"{marker} ")]
        line = self._prose.line([*opening, *inlines], self._names(place))
        if not line:
            return
        outer = [item for item in self._items if item[0] < depth + (not marker and depth > 0)]
        self._items = outer[:_DEEPEST_LIST]
        margin = " " * (self._items[-1][1] if self._items else 0)
        if is_item:
            margin += "- " if is_bullet else f"{marker} "
            self._items.append((depth, len(margin)))
        self._lines += ["", *wrapped(line, margin)]

    def table(self, table: Table, block: int, rows: Sequence[int]) -> None:
        def line(inlines: Sequence[Inline], place: Place) -> str:
            return self._prose.line(inlines, self._names(place), bar="\\|")

        self._items = []
        if rows:
            self._lines += ["", *table_lines(table, block, rows, line)]
        elif table.caption or table.ref:
            caption = Paragraph((Words(f"{table.ref} "), *table.caption))
            self.paragraph(caption, Place(block), has_statements=False)

    def figure(self, figure: Figure, place: Place) -> None:
        picture, head = figure.picture, "figure"
        content = publishable(picture.content) if picture else b""
        if content and (kind := kind_of(content)):
            path = PurePosixPath(self._folder, f"figure-{len(self._files) + 1}.{kind}")
            head += f" {quoted(self._files.setdefault(content, str(path)))}"
        elif name := figure.ref or (picture and picture.name):
            self._lacking.append(name)
        ref = clause_lines("ref", figure.ref) if figure.ref else ()
        self.add("\n".join([head, *ref, *self._described(figure.caption, place)]))
