"""Writes the first draft of a workbook's map. What is only a guess stays a comment."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from pathlib import Path

from annexa.base.diagnostics import closest
from annexa.base.language import current_language, tr, translatable
from annexa.batch.draft_map import kind_said, toml_text
from annexa.conform.spreadsheet.book import Book, read_book, word_of
from annexa.conform.spreadsheet.labels import BY_HEADING, BY_LABEL, Finder, Finding
from annexa.conform.spreadsheet.places import Cell
from annexa.conform.spreadsheet.ties import MapError, sizes_of, slots_of
from annexa.conform.spreadsheet.words import meaning_of
from annexa.graph.program import Program
from annexa.model.records import Quantity

_INTRODUCTION = (
    translatable("Ties the cells of {path} to the quantities of {annex}. Use it with --map."),
    translatable("A line that starts with # does nothing: check it, fill it in, and remove the #."),
    translatable(
        'The right side is a cell, a range or a defined name, with any unit: "Sheet1!B2 [mm]".'
    ),
)


def draft_sheet_map(program: Program, path: Path) -> str:
    return _Draft(program, read_book(path)).text()


class _Draft:
    def __init__(self, program: Program, book: Book) -> None:
        self._program, self._book, self._finder = program, book, Finder(program, book)
        self._found: dict[str, dict[tuple[str, ...], Finding]] = {}
        self._rivals: set[str] = set()
        self._room: dict[str, int] = {}
        self._taken: set[Cell] = set()
        self._choose(self._finder.findings())
        quantities = program.model.quantities.values()
        self._choose(self._finder.guesses(q for q in quantities if q.name not in self._found))

    def _choose(self, findings: Iterable[Finding]) -> None:
        taken = self._taken
        for finding in sorted(findings, key=lambda own: -own.weight):
            name, area = finding.quantity.name, finding.area
            if area.first in taken or not self._fits(finding):
                continue
            own = self._found.setdefault(name, {})
            if earlier := own.get(finding.members) or own.get(()):
                is_rival = earlier.weight == finding.weight and not self._outranks(earlier, finding)
                self._rivals |= {name} if is_rival else set()
            elif finding.members or not own:
                own[finding.members] = finding
                taken.update(area.cells())

    def _outranks(self, shown: Finding, computed: Finding) -> bool:
        """Whether the first has the only drop-down, or only takes over the other cell."""
        if self._book.options(shown.area.first):
            return not self._book.options(computed.area.first)
        formula = self._book.formulas.get(shown.area.first)
        if (
            formula
            and not shown.quantity.is_input
            and shown.quantity.name in re.findall(r"\w+", formula.text)
        ):
            return True
        source = re.escape(str(computed.area.first))
        return bool(formula and re.search(rf"{source}\b", formula.text.replace("$", "")))

    def _fits(self, finding: Finding) -> bool:
        try:
            slots = slots_of(self._program, self._book, _key(finding), [finding.place])
        except MapError:
            return False
        quantity, computed = (
            finding.quantity,
            [s.cell in self._book.formulas for s in slots.values()],
        )
        if quantity.is_input and any(computed):
            return False
        if not (quantity.is_input or quantity.kind == "const" or 2 * sum(computed) > len(slots)):
            return False
        if finding.weight > BY_LABEL:
            self._room |= sizes_of(quantity, slots)
        return True

    def text(self) -> str:
        model = self._program.model
        lines = [_comment(tr(line, annex=model.id, path=self._book.name)) for line in _INTRODUCTION]
        computed = [q for q in model.quantities.values() if not q.is_input]
        lines += ["", "[inputs]", *(line for q in model.inputs() for line in self._lines(q))]
        lines += ["", "[results]"]
        for quantity in (q for q in computed if q.name in self._found or q.name in model.outputs):
            lines += self._lines(quantity)
        lines += [
            "",
            "[fixed]",
            _comment(tr("An input that has no cell: the value that the workbook takes for it.")),
        ]
        lines += [f"# {_bare(q.name)} =" for q in model.inputs() if q.name not in self._found]
        if indices := [index.name for index in model.indices.values() if index.is_open]:
            remark = tr(
                "If needed: the cell for the number of members, the range for their names, or a fixed number."
            )
            lines += ["", "[members]", _comment(remark), *map(self._members, indices)]
        for own in self._found.values():
            lines += self._choices(next(iter(own.values())))
        return "\n".join(lines) + "\n"

    def _members(self, index: str) -> str:
        """A list that names each member's rows may not take fewer members."""
        found = (finding for own in self._found.values() for finding in own.values())
        if any(own.weight == BY_HEADING and index in own.quantity.indices for own in found):
            return f"{_bare(index)} = {self._room[index]}"
        return f'# {_bare(index)} = ""'

    def _lines(self, quantity: Quantity) -> Iterator[str]:
        if quantity.name not in self._found:
            indices = f"[{', '.join(quantity.indices)}] " * bool(quantity.indices)
            about = quantity.description.get(current_language())
            kind = f"{indices}{kind_said(self._program.model, quantity)}: {about}"
            yield f'# {_bare(quantity.name)} = ""  {_comment(kind.removesuffix(": "))}'
        for finding in self._found.get(quantity.name, {}).values():
            is_plain = finding.unit == "1" == quantity.type.unit_text
            unit = f" [{finding.unit}]" * bool(finding.unit and not is_plain)
            value, doubt = toml_text(finding.place + unit), self._doubt(finding)
            order = self._order(finding)
            if order and order != sorted(order):
                cells = (cell for _, cell in sorted(zip(order, finding.area.cells(), strict=True)))
                value = f"[{', '.join(toml_text(f'{cell}{unit}') for cell in cells)}]"
            line = f"{_bare(_key(finding))} = {value}"
            if doubt:
                yield f"# {line}  {_comment(doubt)}"
            elif not unit and quantity.type.unit_text not in ("", "1"):
                remark = tr("no unit found, so taken to be in {unit}", unit=quantity.type.unit_text)
                yield f"{line}  {_comment(remark)}"
            else:
                yield line

    def _order(self, finding: Finding) -> list[int] | None:
        indices = finding.quantity.indices
        if len(indices) != 1 or finding.members:
            return None
        is_fixed = self._program.model.index(indices[0]).members
        return self._finder.member_order(indices[0], finding.area) if is_fixed else None

    def _doubt(self, finding: Finding) -> str:
        quantity = finding.quantity
        if finding.weight < BY_LABEL:
            return tr("a guess, from “{label}”", label=finding.clue)
        if quantity.name in self._rivals:
            return tr("a guess: several cells have this label")
        for index in quantity.indices if finding.weight == BY_LABEL else ():
            size = finding.area.size
            is_open = not self._program.model.index(index).members
            is_unsure = size == 1 or quantity.indices[len(finding.members) + 1 :]
            if is_open and (is_unsure or self._room.setdefault(index, size) != size):
                return tr("a guess: check that the range has all cells for `{index}`", index=index)
        return ""

    def _choices(self, finding: Finding) -> list[str]:
        quantity, cell = finding.quantity, finding.area.first
        if quantity.type.kind not in ("bool", "choice"):
            return []
        known, lines = quantity.type.choices or ("true", "false"), []
        held = self._book.values.get(cell) if quantity.is_input else None
        for option in self._book.options(cell) or [held] * (held is not None):
            word, choice = word_of(option), meaning_of(self._program, quantity, option)
            if choice is None:
                guess = next(iter(closest(word, known)), "?")
                lines.append(f"# {toml_text(word)} = {toml_text(guess)}")
            elif self._book.options(cell):
                own = str(choice).lower() if isinstance(choice, bool) else str(choice)
                lines.append(f"{toml_text(word)} = {toml_text(own)}")
        title = f"[choices.{_bare(quantity.name)}]  {_comment(', '.join(known))}"
        return ["", title, *dict.fromkeys(lines)] * bool(lines)


def _key(finding: Finding) -> str:
    return ".".join([finding.quantity.name, *finding.members])


def _bare(key: str) -> str:
    return key if key.isascii() and key.isidentifier() else toml_text(key)


def _comment(text: str) -> str:
    """On one line, whatever a label holds."""
    return "# " + " ".join("".join(c if c.isprintable() else " " for c in text).split())
