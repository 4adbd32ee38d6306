"""One thing that differs between two revisions."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

from annexa.model.changed_cells import CellChange
from annexa.model.consolidated import formula_lines, wording_lines
from annexa.model.records import Quantity
from annexa.model.written_wording import section_lines
from annexa.revise.wording import cited_cases

# From the least to the most. A quantity gets the last kind that applies to any of its aspects.
KINDS = ("reworded", "renamed", "rearranged", "undecided", "changed", "added", "removed")


@dataclass(frozen=True, slots=True)
class Change:
    """`aspects` says what differs, such as `formula`, `unit`, `default`, `range` or `text`.

    An index, a list of choices, a unit or a heading has no `old` and `new`, but the `lines` of both.
    Two tables with the same keys have `cells`.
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

    @property
    def alters_meaning(self) -> bool:
        return self.kind in ("changed", "undecided")

    @property
    def old_name(self) -> str | None:
        return self.old.name if self.old else self.old_index

    @property
    def ref(self) -> str:
        """Those of the cases that differ, or else the quantity's own."""
        old, new = cited_cases(self.old, self.new)
        both = {*old} & {*new}
        refs = [case.ref for case in (*new, *old) if case.ref and case not in both]
        quantity = self.new or self.old
        return ", ".join(dict.fromkeys(refs)) or (quantity.ref if quantity else "")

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
        if not (self.old and self.new and "text" in self.aspects):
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
            "old_ref": self.old and self.old.ref,
            "aspects": list(self.aspects),
            "old": old,
            "new": new,
            "example": self.example or None,
            "doubt": self.doubt or None,
            "cells": [cell.to_json() for cell in self.cells or ()],
        }
