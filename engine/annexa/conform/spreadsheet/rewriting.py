"""Rewrites one formula with plain references, so that the library computes what Excel would.

By itself the library knows no tables, spills where Excel takes the cell in the formula's own row,
and lets IFERROR hide a function or a name that it lacks.
"""

from __future__ import annotations

import re
from collections.abc import Mapping
from functools import lru_cache
from typing import Any, Literal

from annexa.base.language import tr
from annexa.conform.spreadsheet import functions
from annexa.conform.spreadsheet.book import Book, library
from annexa.conform.spreadsheet.places import Area, Cell, area_in, seen_from, split_sheet
from annexa.conform.spreadsheet.worker import EACH, ERRORS, SHORTENED

Tree = Mapping[str, Any]
# What a range gives: its cell in line with the formula; itself, unless an operator takes it; itself.
Wanted = Literal["value", "range", "array"]

_COMPARISONS = ("=", "<>", "<", "<=", ">", ">=")
_RANKS = {**dict.fromkeys(_COMPARISONS, 1), "&": 2, "+": 3, "-": 3, "*": 4, "/": 4, "^": 5}
_IN_TABLE = re.compile(r"([^\[\]!]+)\[(.*)\]", re.S)
_MOST_NODES = 20_000


class UnfitError(Exception):
    """Says what a formula uses that cannot be recalculated."""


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
        return value if value in ERRORS.values() and quoted not in self._formula.text else quoted

    def _operation(self, tree: Tree, wanted: Wanted) -> str:
        sign, sides = tree["operator"], []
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
        _require_fit(name)
        self._called.add(name)
        texts, starts, arrays = [], [], self._arrays
        for at, argument in enumerate(arguments):
            starts.append(len(self.reads))
            texts.append(self._written(argument, _wanted_by(name, at, wanted)))
        if name in functions.POSITIONAL and arguments and "reference" in arguments[0]:
            del self.reads[starts[0] :]
        if name in ("SUMIF", "AVERAGEIF") and starts[2:] and starts[2] < len(self.reads):
            # It reads as many cells as its first range has, whatever the size of the last.
            (height, width), first = self.reads[starts[0]].shape, self.reads[starts[2]].first
            self.reads.append(Area.around(first, first.moved(height - 1, width - 1)))
        if wanted == "array" and name in functions.ONE_BY_ONE and self._arrays > arrays:
            return f'{EACH}("{name}",{",".join(text or "0" for text in texts)})'
        if name in ("FLOOR", "CEILING") and len(texts) == 2:
            # The library takes 0.3 / 0.1 for less than 3, which no spreadsheet does.
            steps, size = f"{SHORTENED}(({texts[0]})/ABS({texts[1]}))", texts[1]
            rounded = f"{name}({steps},SIGN({size}))*ABS({size})"
            return f"IF(({size})=0,{name}({texts[0]},0),{rounded})"
        if name == "INT" and self._shortens:
            return f"INT({SHORTENED}({','.join(texts)}))"
        return f"{name}({','.join(texts)})"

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


def _require_fit(name: str) -> None:
    if name in functions.VOLATILE:
        raise UnfitError(tr("the volatile function {name}", name=name))
    if name in functions.OUTSIDE or name.startswith("CUBE") or "!" in name:
        raise UnfitError(tr("the function {name}, which reaches outside the file", name=name))
    if name in functions.STRUCTURAL or not functions.is_known(name):
        raise UnfitError(tr("the unknown function or macro {name}", name=name))


def _wanted_by(name: str, at: int, outer: Wanted) -> Wanted:
    if outer == "array":
        return outer
    if name in functions.ONE_BY_ONE or at in functions.SINGLE_ARGUMENTS.get(name, ()):
        return "value"
    if name in functions.PICKING:
        return outer
    return "range" if name in functions.REDUCING and name != "SUMPRODUCT" else "array"
