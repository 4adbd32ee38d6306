"""Matches the headers of a table with the inputs of an annex."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from difflib import SequenceMatcher

from annexa.base.diagnostics import AnnexaError, Diagnostic, closest, did_you_mean, listed, problem
from annexa.base.numerals import plain
from annexa.evaluate.members import position_in
from annexa.model.records import Model, Quantity

ID = "id"
_HEADER = re.compile(r"(?P<name>.*?)\s*(?:\[(?P<square>[^\[\]]*)\]|\((?P<round>.*)\))?", re.S)
_MISSPELT = 0.8


@dataclass(frozen=True, slots=True)
class Header:
    """Such as `theta_e.jan [degC]`."""

    name: str
    members: tuple[str, ...]
    unit: str

    @classmethod
    def of(cls, text: str) -> Header:
        match = _HEADER.fullmatch(plain(text).strip())
        assert match is not None
        name, *members = (part.strip() for part in match["name"].split("."))
        return cls(name, tuple(members), (match["square"] or match["round"] or "").strip())


@dataclass(frozen=True, slots=True)
class InputColumn:
    position: int
    quantity: Quantity
    members: dict[str, int]
    unit: str


def named(word: str, names: Collection[str]) -> str | None:
    """The name itself, or the one that differs from it in letter case alone."""
    alike = [name for name in names if name.casefold() == word.casefold()]
    return word if word in names else alike[0] if len(alike) == 1 else None


def recognised(cells: Sequence[str], names: Collection[str]) -> int:
    """How much a row looks like the header."""
    folded = {name.casefold() for name in [*names, ID]}
    return sum(Header.of(cell[:200]).name.casefold() in folded for cell in cells)


def column_named(wanted: str, headers: Sequence[str]) -> int | None:
    texts = [plain(header).strip() for header in headers]
    for forms in (texts, [".".join([h.name, *h.members]) for h in map(Header.of, texts)]):
        found = named(wanted.strip(), forms)
        if found is not None:
            return forms.index(found)
    return None


def matched(
    model: Model, table: str, headers: Sequence[str], spoken_for: Collection[int], home: str | None
) -> tuple[list[InputColumn], list[Diagnostic]]:
    """The columns that give inputs, and a note on the others. `home` is a child table's index."""
    inputs = [quantity.name for quantity in model.inputs()]
    columns: list[InputColumn] = []
    others, errors = [], []
    for position, text in enumerate(headers):
        header = Header.of(text)
        name = named(header.name, model.quantities)
        if position in spoken_for:
            continue
        if name not in inputs:
            others.append(
                (
                    text.strip() or f"the unnamed column {position + 1}",
                    header.name if name is None else "",
                )
            )
            continue
        try:
            columns.append(_column(model, position, model.quantities[name], header, home, columns))
        except AnnexaError as error:
            fault = error.diagnostics[0]
            errors.append(
                problem(fault.code, f"{table}, column `{text}`: {fault.message}", hint=fault.hint)
            )
    ungiven = [name for name in inputs if all(column.quantity.name != name for column in columns)]
    remarks = []
    for text, word in others:
        slips = _slips(word, [*ungiven, *(n for n in inputs if model.quantities[n].indices)])
        if slips:
            hint = f'did you mean {listed(slips, "or")}? If it is no input, add --ignore "{text}"'
            errors.append(
                problem(
                    "unknown-input",
                    f"{table}: the column `{text}` looks like a misspelt input",
                    hint=hint,
                )
            )
        remarks.append(
            f"`{text}`"
            + (f" ({did_you_mean(word, inputs)})" if word and closest(word, inputs) else "")
        )
    if errors:
        raise AnnexaError(*errors)
    message = f"{table}: these columns are no inputs, and are not used: {', '.join(remarks)}"
    return columns, [Diagnostic("unused-column", message, severity="note")] if remarks else []


def _slips(word: str, names: Sequence[str]) -> list[str]:
    def squeezed(text: str) -> str:
        return re.sub(r"[\W_]", "", text.casefold())

    own = squeezed(word)
    likeness = {name: SequenceMatcher(None, own, squeezed(name)).ratio() for name in names if own}
    # In a short name, two letters swapped leave little else to match.
    likeness |= {name: 1.0 for name in names if own and sorted(own) == sorted(squeezed(name))}
    best = max(likeness.values(), default=0)
    return [name for name, ratio in likeness.items() if ratio == best >= _MISSPELT]


def _column(
    model: Model,
    position: int,
    quantity: Quantity,
    header: Header,
    home: str | None,
    earlier: Sequence[InputColumn],
) -> InputColumn:
    def refuse(message: str, hint: str) -> AnnexaError:
        return AnnexaError(problem("bad-table", message, hint=hint))

    if home and home not in quantity.indices:
        raise refuse(f"`{quantity.name}` has no value per {home}", "move it to the main table")
    if numbered := model.numbered(quantity.indices):
        raise refuse(
            f"`{quantity.name}` has a value for each {numbered[0]}, which a row cannot hold",
            "give it in the common case",
        )
    fixed = {index: model.indices[index].members or () for index in quantity.indices}
    members: dict[str, int] = {}
    for word in header.members:
        found = (
            (index, position_in(known, word))
            for index, known in fixed.items()
            if index not in members
        )
        index, at = next(((i, p) for i, p in found if p is not None), ("", 0))
        if not index:
            known = [member for labels in fixed.values() for member in labels]
            opened = [index for index, labels in fixed.items() if not labels]
            general = (
                f"give the members of {opened[0]} in a table of their own: --table {opened[0]}=FILE"
                if opened
                else f"use {listed(known, 'or') or 'the name alone'}"
            )
            raise refuse(
                f"`{word}` is not a member of a fixed index", did_you_mean(word, known, general)
            )
        members[index] = at
    if any(column.quantity is quantity and column.members == members for column in earlier):
        raise refuse("an earlier column gives the same input", "remove one")
    return InputColumn(position, quantity, members, header.unit)
