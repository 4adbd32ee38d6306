"""Takes members out of their parents: `[[zone.wall]]` becomes a `[[wall]]` that names its zone."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from copy import copy
from typing import Any

from annexa.base.diagnostics import refusal
from annexa.base.language import tr
from annexa.model.nesting import ancestors
from annexa.model.records import Index, Model
from annexa.reading.case_file import CaseFile

MEMBER_NAME_KEY = "name"
Row = dict[str, Any]


def flattened(case: Mapping[str, Any], model: Model) -> Mapping[str, Any]:
    """Walls of one name in two zones get the names `living/north` and `attic/north`."""
    nested = [index for index in model.indices.values() if index.parent]
    if not nested:
        return case
    flat = _Flattener(copy(case) if isinstance(case, CaseFile) else dict(case), model)
    for index in sorted(nested, key=lambda index: len(ancestors(model.indices, index.name))):
        flat.lift(index)
        flat.tell_apart(index)
    for index in model.indices.values():
        flat.prefer_near_members(index)
    return flat.case


def _as_rows(raw: Any) -> list[Row] | None:
    rows = [raw] if isinstance(raw, Mapping) else raw
    are_tables = isinstance(rows, list | tuple) and all(isinstance(r, Mapping) for r in rows)
    return list(map(dict, rows)) if are_tables else None


class _Flattener:
    def __init__(self, case: dict[str, Any], model: Model) -> None:
        self.case, self._model = case, model
        self._are_named = MEMBER_NAME_KEY not in model.quantities
        self._rows: dict[str, list[Row]] = {}
        for name in model.indices.keys() & case.keys():
            if (rows := _as_rows(case[name])) is not None:
                self._rows[name] = case[name] = rows

    def _labels(self, index: str) -> list[str]:
        rows, key = self._rows.get(index, []), MEMBER_NAME_KEY if self._are_named else None
        numbers = [str(row.get(key or "", at)) for at, row in enumerate(rows, start=1)]
        return list(self._model.indices[index].members or numbers)

    def _refuse(self, index: Index, message: str, hint: str) -> Exception:
        span = self.case.span_of(index.name) if isinstance(self.case, CaseFile) else None
        return refusal("bad-case", message, span, hint)

    def lift(self, index: Index) -> None:
        name, parents = index.name, self._rows.get(index.parent, [])
        if not any(name in parent for parent in parents):
            return
        heading = f"[[{'.'.join([*reversed(ancestors(self._model.indices, name)), name])}]]"
        if name in self.case:
            message = tr(
                "`{name}` is given both within a {parent} and outside one",
                name=name,
                parent=index.parent,
            )
            raise self._refuse(index, message, tr("start each with {heading}", heading=heading))
        self._rows[name] = self.case[name] = []
        for label, parent in zip(self._labels(index.parent), parents, strict=False):
            rows = _as_rows(parent.pop(name, []))
            if rows is None:
                hint = tr("give each member its own table, under a line {heading}", heading=heading)
                raise self._refuse(
                    index, tr("`{name}` is an index, and takes no value", name=name), hint
                )
            if any(str(row.setdefault(index.parent, label)) != label for row in rows):
                message = tr(
                    "a {name} within {parent} {label} names another {parent}",
                    name=name,
                    parent=index.parent,
                    label=label,
                )
                raise self._refuse(
                    index, message, tr("remove its line `{parent} = …`", parent=index.parent)
                )
            self._rows[name] += rows

    def tell_apart(self, index: Index) -> None:
        rows = self._rows.get(index.name, []) if self._are_named else []
        uses = Counter(self._labels(index.name))
        for row, label in zip(rows, self._labels(index.name), strict=False):
            if uses[label] > 1 and MEMBER_NAME_KEY in row and index.parent in row:
                row[MEMBER_NAME_KEY] = f"{row[index.parent]}/{label}"

    def prefer_near_members(self, index: Index) -> None:
        """In a zone, `north` is that zone's own wall."""
        inputs = (q for q in self._model.inputs() if index.name in q.indices and not q.is_link)
        for quantity in (q for q in inputs if q.type.kind == "member"):
            parent = self._model.indices[quantity.type.name].parent
            known = set(self._labels(quantity.type.name))
            for at, row in enumerate(self._rows.get(index.name, [])):
                near = f"{self._above(index.name, at, parent)}/{row.get(quantity.name)}"
                if parent and near in known:
                    row[quantity.name] = near

    def _above(self, index: str, at: int, wanted: str) -> str | None:
        """The member of `wanted` in which this member lies."""
        while index != wanted:
            parent = self._model.indices[index].parent
            label = str(self._rows[index][at].get(parent))
            if parent == wanted or parent not in self._rows or label not in self._labels(parent):
                return label if parent == wanted else None
            index, at = parent, self._labels(parent).index(label)
        return self._labels(index)[at]
