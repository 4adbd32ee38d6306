"""One thing that differs between two revisions."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

from annexa.model.changed_cells import CellChange
from annexa.model.consolidated import formula_lines, wording_lines
from annexa.model.records import Choices, Doubt, Figure, Index, OwnUnit, Passage, Quantity, Section
from annexa.model.written_wording import section_lines
from annexa.revise.wording import cited_cases

# From the least to the most. A quantity gets the last kind that applies to any of its aspects.
KINDS = ("moved", "reworded", "renamed", "rearranged", "undecided", "changed", "added", "removed")
Declaration = Index | Choices | OwnUnit
TextPart = Section | Passage | Figure | Doubt


@dataclass(frozen=True, slots=True)
class Change:
    """`aspects` says what differs, such as `formula`, `unit`, `default`, `range` or `text`.

    An index, a list of choices, a unit or a heading has no `old` and `new`, but the `lines` of both.
    A section, a passage or a figure also has its `parts`.
    Two tables with the same keys have `cells`. `languages` are those in which words differ,
    and `untranslated` those in which the same text or label stayed behind.
    """

    name: str
    kind: str
    aspects: tuple[str, ...] = ()
    old: Quantity | None = None
    new: Quantity | None = None
    example: dict[str, Any] = field(default_factory=dict)
    doubt: str = ""  # why two names may not mean the same
    old_index: str | None = None
    lines: tuple[list[str], list[str]] | None = None
    cells: tuple[CellChange, ...] | None = None
    parts: tuple[TextPart | None, TextPart | None] = (None, None)
    declarations: tuple[Declaration | None, Declaration | None] = (None, None)
    languages: tuple[str, ...] = ()
    untranslated: tuple[str, ...] = ()

    @property
    def part(self) -> TextPart | None:
        return self.parts[1] or self.parts[0]

    @property
    def is_wording(self) -> bool:
        return bool(self.part) or self.kind in ("moved", "reworded")

    @property
    def alters_meaning(self) -> bool:
        return self.kind in ("changed", "undecided")

    @property
    def old_name(self) -> str | None:
        return self.old.name if self.old else self.old_index

    @property
    def ref(self) -> str:
        """Those of the cases that differ, or else the quantity's own."""
        if self.part:
            return _ref_of(self.part)
        old, new = cited_cases(self.old, self.new)
        both = {*old} & {*new}
        refs = [case.ref for case in (*new, *old) if case.ref and case not in both]
        quantity = self.new or self.old
        return ", ".join(dict.fromkeys(refs)) or (quantity.ref if quantity else "")

    @property
    def old_ref(self) -> str | None:
        return _ref_of(self.parts[0]) if self.parts[0] else self.old.ref if self.old else None

    def sides(self) -> list[list[str]]:
        """The old and the new lines, without a quantity's wording."""
        return list(self.lines or (formula_lines(q) if q else [] for q in (self.old, self.new)))

    def beside_cells(self) -> list[list[str]]:
        """As `sides`, without the rows of a table whose `cells` say what differs."""
        has_other_refs = "ref" in self.aspects and any(cited_cases(self.old, self.new))
        if self.cells is None or has_other_refs or not (self.old and self.new):
            return self.sides()
        return [formula_lines(q, with_rows=False) for q in (self.old, self.new)]

    def wordings(self) -> list[list[str]]:
        """The old and the new section and wording, of a quantity that both revisions have."""
        if not (self.old and self.new and {"text", "label", "auxiliary"} & {*self.aspects}):
            return [[], []]
        return [
            [*(section_lines(q.section)[:1] if q.section else ()), *wording_lines(q)]
            for q in (self.old, self.new)
        ]

    def to_json(self) -> dict[str, Any]:
        old, new = ("\n".join(lines) or None for lines in self.sides())
        return {
            "name": self.name,
            "kind": self.kind,
            "old_name": self.old_name,
            "ref": self.ref,
            "old_ref": self.old_ref,
            "aspects": list(self.aspects),
            "old": old,
            "new": new,
            "example": self.example or None,
            "doubt": self.doubt or None,
            "cells": [cell.to_json() for cell in self.cells or ()],
            "part": self.part and type(self.part).__name__.lower(),
            "wording": self.is_wording,
            "languages": list(self.languages),
            "untranslated": list(self.untranslated),
        }


def _ref_of(part: TextPart) -> str:
    """That of its section, for a passage or a figure."""
    section = part if isinstance(part, Section) else part.section
    return section.ref if section else ""
