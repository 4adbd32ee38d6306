"""Has LibreOffice recalculate workbooks, and compares what it gets with the engine."""

import copy
import math
import os
import re
import shutil
import subprocess
import zipfile
from dataclasses import dataclass, field
from xml.etree import ElementTree
from xml.sax.saxutils import escape

import pytest

from annexa.dossier.dossier import Dossier
from annexa.evaluate.evaluation import Evaluation
from annexa.evaluate.ordinary import without_stepping
from annexa.workbook.build import planned
from annexa.workbook.grid import a1, combinations
from annexa.workbook.plan import content_of
from annexa.workbook.terms import Term
from annexa.workbook.typeset import unmarked
from annexa.workbook.values import Fault
from annexa.workbook.writer import write_workbook

_MAIN = "{http://schemas.openxmlformats.org/spreadsheetml/2006/main}"


def evaluation(annex, case):
    own = annex._evaluation(case)
    dossier = own.dossier
    whole = Evaluation(own.program, Dossier(dossier.members, frozenset(), dossier.values, {}))
    return without_stepping(whole, own.program.model.quantities)


@dataclass
class Book:
    """Exported with `case`. Then `typed` goes into its cells: {(name, position): content}."""

    annex: object
    case: dict
    lang: str = "en"
    typed: dict = field(default_factory=dict)
    edited: dict = field(default_factory=dict)  # on the sheet of tables, by place
    is_labelled: bool = False  # no formula reads a label, and LibreOffice is slow to set them

    def __post_init__(self):
        self.plan = planned(self.annex._evaluation(self.case), self.annex.outputs, True, self.lang)
        self.sheets = [s for s in self.plan.sheets if s.labels or s is self.plan.inputs]
        self.expected, self._parts = self.plan.evaluation, {}

    def _copy(self):
        """It shares the export, which takes the most time."""
        book = copy.copy(self)
        book.typed, book.edited = dict(self.typed), dict(self.edited)
        return book

    def with_entry(self, name, position, content):
        book = self._copy()
        book.typed[name, position] = content
        return book

    def retyped(self, case):
        """Every input is overwritten with that of another case, or emptied."""
        book = self._copy()
        book.expected = evaluation(self.annex, case)
        for quantity in self.plan.program.model.inputs():
            for address in book.expected.addresses(quantity.name):
                value = content_of(book.expected.dossier.values.get(address))
                book.typed[address] = self.plan.lists.of(quantity.name).shown(value)
        return book

    def with_table_cells(self, changes, annex=None):
        """Cells of the tables are overwritten, {old: new}. It should then compute as `annex` does."""
        book = self._copy()
        for old, new in changes.items():
            (place,) = (at for at, content in self.plan.tables.cells.items() if content == old)
            book.edited[place] = new
        book.expected = evaluation(annex, self.case) if annex else self.expected
        return book

    def formulas(self):
        cells = (cell for sheet in self.sheets for cell in sheet.cells.values())
        return [cell.text for cell in cells if isinstance(cell, Term)]

    def _export(self, path):
        """Without any stored result, so that nothing can be kept instead of computed."""
        write_workbook(self.plan, path)
        with zipfile.ZipFile(path) as book:
            parts = {name: book.read(name).decode() for name in book.namelist()}
        for number, sheet in enumerate(self.sheets, 1):
            name = f"xl/worksheets/sheet{number}.xml"
            text = re.sub(r'(?: t="\w+")?>(<f[^<]*</f>)<v>[^<]*</v>', r">\1", parts[name])
            assert "</f><v" not in text
            if not self.is_labelled and sheet is not self.plan.tables:
                text = re.sub(r'<c r="[A-E]\d+"[^>]*?(/>|>.*?</c>)', "", text)
            parts[name] = text
        return parts

    def save(self, path):
        if not self._parts:
            self._parts.update(self._export(path))
        parts = dict(self._parts)
        inputs = "xl/worksheets/sheet1.xml"
        for (name, position), content in self.typed.items():
            block = self.plan.typed[name]
            place = block.place(dict(zip(block.sizes, position, strict=True)))
            parts[inputs] = _typed_in(parts[inputs], a1(place), content)
        for place, content in self.edited.items():
            tables = f"xl/worksheets/sheet{self.sheets.index(self.plan.tables) + 1}.xml"
            parts[tables] = _typed_in(parts[tables], a1(place), content)
        with zipfile.ZipFile(path, "w") as book:
            for name, text in parts.items():
                book.writestr(name, text)

    def at(self, sheet, place):
        return self.cells[self.sheets.index(sheet)].get(a1(place))

    def value(self, name, **members):
        home = self.plan.homes[name]
        return self.at(home.sheet, home.place(members))

    def shown(self, sheet, name):
        """The first value in the row of a quantity; on the sheet of inputs, its status."""
        row = next(row for row, label in sheet.labels.items() if label.name == name)
        return self.at(sheet, min(place for place in sheet.cells if place[0] == row))

    def disagreements(self):
        """Of every quantity with the engine; if nothing was typed, of every stored value too."""
        pairs = []
        for quantity in self.plan.quantities:
            for members in combinations(self.plan.sizes, quantity.indices):
                wanted = content_of(self.expected.value((quantity.name, tuple(members.values()))))
                pairs.append(
                    ((quantity.name, members), self.value(quantity.name, **members), wanted)
                )
        plan = self.plan
        for sheet in [] if self.typed or self.edited else set(self.sheets) - {plan.iteration}:
            pairs += [
                ((sheet.title, a1(p)), self.at(sheet, p), sheet.value(p))
                for p in sheet.cells
                if not _is_a_last_bit(sheet, p)
            ]
        return [pair for pair in pairs if not agree(*pair[1:])]


def _is_a_last_bit(sheet, place):
    """A correction depends on the order in which a program adds."""
    label = sheet.labels.get(place[0])
    return label and label.detail.startswith("correction") and isinstance(sheet.value(place), float)


def agree(found, wanted):
    if isinstance(wanted, Fault):
        return isinstance(found, Fault)
    if isinstance(wanted, float):
        return isinstance(found, float) and math.isclose(found, wanted, rel_tol=1e-9, abs_tol=1e-12)
    return found == (unmarked(wanted) if isinstance(wanted, str) else wanted)


def _typed_in(xml, cell, content):
    if isinstance(content, str):
        new = f'<c r="{cell}" t="inlineStr"><is><t>{escape(content)}</t></is></c>'
    elif isinstance(content, bool):
        new = f'<c r="{cell}" t="b"><v>{int(content)}</v></c>'
    else:
        new = "" if content is None else f'<c r="{cell}"><v>{content!r}</v></c>'
    xml, count = re.subn(rf'<c r="{cell}"[^>]*?(/>|>.*?</c>)', new, xml, count=1)
    assert count == 1
    return xml


def _cells(path, count):
    with zipfile.ZipFile(path) as book:
        strings = ElementTree.fromstring(book.read("xl/sharedStrings.xml"))
        texts = ["".join(item.itertext()) for item in strings]
        kinds = {
            "n": float,
            "b": lambda text: text == "1",
            "s": lambda text: texts[int(text)],
            "str": str,
            "e": lambda text: Fault.MISSING if text == "#N/A" else Fault.UNDEFINED,
        }
        return [
            {
                cell.get("r"): kinds[cell.get("t", "n")](text)
                for cell in ElementTree.fromstring(
                    book.read(f"xl/worksheets/sheet{number + 1}.xml")
                ).iter(f"{_MAIN}c")
                if (text := cell.findtext(f"{_MAIN}v")) is not None
            }
            for number in range(count)
        ]


def recalculate(books, folder):
    program = shutil.which("soffice")
    if not program:
        stop = pytest.fail if os.environ.get("ANNEXA_REQUIRE_TOOLS") else pytest.skip
        stop("LibreOffice (soffice) is not installed")
    paths = [folder / f"{number}.xlsx" for number in range(len(books))]
    for book, path in zip(books, paths, strict=True):
        book.save(path)
    profile = f"-env:UserInstallation={(folder.parent / 'office-profile').as_uri()}"
    command = [program, profile, "--headless", "--convert-to", "xlsx", "--outdir", folder / "out"]
    subprocess.run([*command, *paths], check=True, capture_output=True)
    for book, path in zip(books, paths, strict=True):
        book.cells = _cells(folder / "out" / path.name, len(book.sheets))
    return books
