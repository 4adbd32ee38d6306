"""Rewrites one formula with plain references, so that the library computes what Excel would.

By itself the library knows no tables, spills where Excel takes the cell in the formula's own row,
and lets IFERROR hide a function or a name that it lacks.
"""

from __future__ import annotations

import re
from collections.abc import Mapping
from functools import lru_cache
from typing import Any

from annexa.base.language import tr
from annexa.conform.spreadsheet import functions
from annexa.conform.spreadsheet.book import Book, library
from annexa.conform.spreadsheet.functions import UnfitError, Wanted
from annexa.conform.spreadsheet.places import Area, Cell, area_in, seen_from, split_sheet
from annexa.conform.spreadsheet.worker import ERRORS, SHORTENED

Tree = Mapping[str, Any]

_COMPARISONS = ("=", "<>", "<", "<=", ">", ">=")
_RANKS = {**dict.fromkeys(_COMPARISONS, 1), "&": 2, "+": 3, "-": 3, "*": 4, "/": 4, "^": 5}
_IN_TABLE = re.compile(r"([^\[\]!]+)\[(.*)\]", re.S)
_MOST_NODES = 20_000


class Rewriter:
    """With `shortens`, numbers are compared by their first 15 digits. `reads` fills as it writes."""

    def __init__(self, book: Book, cell: Cell, shortens: bool = False) -> None:
        self._book, self._cell, self._shortens = book, cell, shortens
        self._formula, self._nodes, self._names_open = book.formulas[cell], 0, 0
        self._called, self._arrays = set[str](), 0
        self.reads: list[Area] = []

    def text(self) -> str:
        formula, array = self._formula
        if not formula:
            raise UnfitError(tr("a what-if table"))
        try:
            tree = _parsed(formula)
            text = self._written(tree, "array" if array else "value")
        except RecursionError:
            raise UnfitError(tr("a formula that cannot be read")) from None
        if not array:
            return f"={text}"
        growing = sorted(self._called & functions.GROWING)
        if growing and _bare(tree.get("name", "")) not in {*functions.REDUCING, "INDEX"}:
            raise UnfitError(tr("{name}, whose result changes in size", name=growing[0]))
        row, column = self._cell.row - array.top + 1, self._cell.column - array.left + 1
        return f"=INDEX({text},{row},{column})"

    def _written(self, tree: Tree, wanted: Wanted) -> str:
        self._nodes += 1
        kind = tree["node_type"] if self._nodes < _MOST_NODES else ""
        operand: Wanted = "array" if wanted == "array" else "value"
        if kind == "Omitted":
            return ""
        if kind == "Literal":
            return self._literal(tree["value"])
        if kind == "Array":
            self._arrays += 1
            rows = (",".join(self._written(own, "array") for own in row) for row in tree["rows"])
            return "{" + ";".join(rows).replace("(", "").replace(")", "") + "}"
        if kind == "Reference":
            return self._reference(tree["reference"], wanted)
        if kind == "Function":
            return self._call(_bare(tree["name"]), tree["args"], wanted)
        if kind == "UnaryOp" and tree["operator"] in "+-%":
            inner = self._written(tree["operand"], operand)
            return {"+": f"({inner})", "-": f"(-({inner}))", "%": f"(({inner})%)"}[tree["operator"]]
        if kind == "BinaryOp" and tree["operator"] in _RANKS:
            return self._operation(tree, operand)
        if kind == "BinaryOp" and tree["operator"] == ":":
            return self._span(tree)
        raise UnfitError(tr("a formula that cannot be read"))

    def _literal(self, value: Any) -> str:
        if not isinstance(value, str):
            return repr(value).upper()
        quoted = '"' + value.replace('"', '""') + '"'
        is_error = value in ERRORS.values() and quoted not in self._formula.text
        return value if is_error else quoted

    def _operation(self, tree: Tree, wanted: Wanted) -> str:
        sign, sides = str(tree["operator"]), []
        for side, least in ((tree["left"], _RANKS[sign]), (tree["right"], _RANKS[sign] + 1)):
            text = self._written(side, wanted)
            if self._shortens and sign in _COMPARISONS:
                text = f"{SHORTENED}({text})"
            elif side["node_type"] == "BinaryOp" and _RANKS.get(side["operator"], 0) < least:
                text = f"({text})"
            sides.append(text)
        return sign.join(sides)

    def _span(self, tree: Tree) -> str:
        """Such as `A1:INDEX(…)`, which may read any cell between its ends."""
        start = len(self.reads)
        text = ":".join(self._written(tree[side], "range") for side in ("left", "right"))
        if ends := self.reads[start:]:
            own = [area for area in ends if area.sheet == ends[0].sheet]
            self.reads.append(Area.around(*(a.first for a in own), *(a.last for a in own)))
        return text

    def _reference(self, text: str, wanted: Wanted) -> str:
        title, rest = split_sheet(text)
        if "[" in title or re.match(r"\[\d+\]", text):
            raise UnfitError(tr("a link to another file, {link}", link=text))
        if text.lower().startswith("_xlpm."):
            self._arrays += bool(self._arrays)  # a name in LET may stand for any earlier range
            return text
        if "#REF!" in text:
            return "#REF!"
        sheet = self._book.sheet_named(title) if title else self._cell.sheet
        if self._names_open and area_in("", rest):
            array = self._formula.array
            rest = seen_from(array.first if array else self._cell, rest)
        if sheet and (area := area_in(sheet, rest) or self._in_table(text)):
            return self._area(area, wanted)
        if not (definition := sheet and self._book.definition(rest, sheet)):
            raise UnfitError(tr("the unknown name or reference {name}", name=text))
        tree, self._names_open = _parsed(definition), self._names_open + 1
        is_range = tree["node_type"] == "Reference"
        written = self._written(tree, wanted if is_range else "array")
        self._names_open -= 1
        return written if is_range else f"({written})"

    def _in_table(self, text: str) -> Area | None:
        name, inside = found.groups() if (found := _IN_TABLE.fullmatch(text)) else (text, "")
        if not (table := self._book.tables.get(name.lower())):
            return None
        parts = re.findall(r"\[((?:'.|[^\[\]'])*)\]", inside) or [inside.removeprefix("@")]
        area, columns = table.body, []
        for part in filter(None, ["#this row" * inside.startswith("@"), *map(str.lower, parts)]):
            rows = {"#this row": self._cell.row, "#headers": area.top - 1}
            if row := rows.get(part):
                area = area._replace(top=row, bottom=row)
            elif (column := re.sub("'(.)", r"\1", part)) in table.columns:
                columns.append(area.left + table.columns.index(column))
            else:
                return None
        if inside.count("#") > 1:
            return None
        return area._replace(left=min(columns), right=max(columns)) if columns else area

    def _area(self, area: Area, wanted: Wanted) -> str:
        if wanted == "value" and area.size > 1:
            row = self._cell.row if area.shape[0] > 1 else area.top
            column = self._cell.column if area.shape[1] > 1 else area.left
            if not area.holds(cell := Cell(area.sheet, row, column)):
                return "#VALUE!"
            area = Area.around(cell)
        self.reads.append(area)
        self._arrays += area.size > 1
        return f"{sheet_alias(self._book, area.sheet)}!{area.corners}"

    def _call(self, name: str, arguments: list[Tree], wanted: Wanted) -> str:
        if name == "SINGLE" and len(arguments) == 1:
            return f"({self._written(arguments[0], 'value')})"
        if name == "ANCHORARRAY" and (spill := self._spill(arguments)):
            return self._area(spill, wanted)
        functions.require_fit(name)
        self._called.add(name)
        texts, reads, arrays, before = [], [], set[int](), self._arrays
        for at, argument in enumerate(arguments):
            start, seen = len(self.reads), self._arrays
            texts.append(self._written(argument, functions.wanted_by(name, at, wanted)))
            reads.append(self.reads[start:])
            arrays |= {at} if self._arrays > seen else set()
        if name in functions.POSITIONAL and arguments and "reference" in arguments[0] and reads[0]:
            del self.reads[-len(reads[0]) :]
            self._arrays = before + bool(arrays and wanted == "array" and name[-1] != "S")
            return functions.position(name, reads[0][0], wanted)
        if name in functions.SKIPPING and any(self._has_hidden(a) for own in reads for a in own):
            raise UnfitError(tr("{name} over hidden rows", name=name))
        if name in ("SUMIF", "AVERAGEIF") and reads[2:] and reads[0] and reads[2]:
            # It reads as many cells as its first range has, whatever the size of the last.
            (height, width), first = reads[0][0].shape, reads[2][0].first
            self.reads.append(Area.around(first, first.moved(height - 1, width - 1)))
        if functions.gives_one_value(name, texts):
            self._arrays = before
        return functions.call(name, texts, arrays, self._shortens)

    def _has_hidden(self, area: Area) -> bool:
        return any(area.top <= row <= area.bottom for row in self._book.hidden_rows[area.sheet])

    def _spill(self, arguments: list[Tree]) -> Area | None:
        anchor = arguments and self._book.area(arguments[0].get("reference", ""), self._cell.sheet)
        formula = self._book.formulas.get(anchor.first) if anchor else None
        return formula.array if formula else None


def sheet_alias(book: Book, title: str) -> str:
    """Its name for the library, which then needs no quoting."""
    return f"Sheet_{book.sheets.index(title)}"


@lru_cache(maxsize=4096)
def _parsed(formula: str) -> Tree:
    parse = library("formualizer").parse
    try:
        tree: Tree = parse("=" + formula.removeprefix("=")).to_dict()
    except Exception:
        if link := re.search(r"\[\d+\][^(,;)]*|\w+\|[^(,;)]+", formula):
            raise UnfitError(tr("a link to another file, {link}", link=link[0])) from None
        raise UnfitError(tr("a formula that cannot be read")) from None
    return tree


def _bare(name: str) -> str:
    return re.sub(r"^(_XLFN\.|_XLWS\.)+", "", name.upper())
