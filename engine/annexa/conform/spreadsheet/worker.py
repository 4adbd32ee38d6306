"""Recalculates in a process of its own, which can be stopped, and whose crash harms nothing.

It reads a job as JSON, and is given cells and formulas only: never the file.
"""

from __future__ import annotations

import json
import sys
from functools import cache
from importlib import import_module
from typing import Any

SHORTENED, EACH = "SHORTENED", "EACH"
ERRORS = {
    "Div": "#DIV/0!",
    "Na": "#N/A",
    "Name": "#NAME?",
    "Null": "#NULL!",
    "Num": "#NUM!",
    "Ref": "#REF!",
    "Value": "#VALUE!",
}
# These say that the library gave up, whatever a later formula makes of them.
_ORDINARY = ERRORS.keys() - {"Name"}


def _shortened(value: Any) -> Any:
    if isinstance(value, list):
        return [_shortened(own) for own in value]
    return float(f"{value:.15g}") if isinstance(value, float) else value


def _workbook() -> Any:
    library = import_module("formualizer")
    settings = library.EvaluationConfig()
    settings.enable_parallel = (
        False  # its threads would only wait for those functions that are ours
    )
    book = library.Workbook(config=library.WorkbookConfig(eval_config=settings))
    book.set_changelog_enabled(False)
    book.set_temporal_egress("serial")
    return book


def _each(name: str, *arguments: Any) -> Any:
    """Applies a function to each element, where the library would take only the first."""
    grids = [own if isinstance(own, list) else [[own]] for own in arguments]
    height, width = max(map(len, grids)), max(len(grid[0]) for grid in grids)

    def element(grid: list[list[Any]], row: int, column: int) -> Any:
        row, column = row * (len(grid) > 1), column * (len(grid[0]) > 1)
        is_inside = row < len(grid) and column < len(grid[0])
        return grid[row][column] if is_inside else {"type": "Error", "kind": "Na"}

    found = [
        [_applied(name, json.dumps([element(g, r, c) for g in grids])) for c in range(width)]
        for r in range(height)
    ]
    return found if height * width > 1 else found[0][0]


@cache
def _applied(name: str, arguments: str) -> Any:
    book, values = _workbook(), json.loads(arguments)
    book.add_sheet("S")
    for row, value in enumerate(values, start=1):
        if value is not None:
            book.set_value("S", row, 1, value)
    cells = ",".join(f"A{row + 1}" for row in range(len(values)))
    book.set_formula("S", 1, 2, f"={name}({cells})")
    return book.evaluate_cell("S", 1, 2)


def _recalculated(job: dict[str, Any], values: list[list[Any]]) -> dict[str, Any]:
    """In a new workbook, so that nothing is left of an earlier case."""
    book = _workbook()
    book.register_function(EACH, _each, min_args=2, thread_safe=True)
    book.register_function(SHORTENED, _shortened, min_args=1, max_args=1, thread_safe=True)
    for sheet in job["sheets"]:
        book.add_sheet(sheet)
    for *cell, value in [*job["values"], *values]:
        if isinstance(value, list):
            book.set_formula(*cell, f"={value[0]}")
        elif value is not None:
            book.set_value(*cell, value)
    for *cell, formula in job["formulas"]:
        book.set_formula(*cell, formula)
    book.evaluate_all()
    found = [book.get_value(*cell) for *cell, _ in job["formulas"]]
    for at, value in enumerate(found):
        if isinstance(value, list) or (isinstance(value, dict) and value["kind"] not in _ORDINARY):
            return {"failed": at}
    wanted = (found[at] for at in job["wanted"])
    return {"values": [[ERRORS[v["kind"]]] if isinstance(v, dict) else v for v in wanted]}


if __name__ == "__main__":
    order = json.load(sys.stdin)
    json.dump([_recalculated(order, values) for values in order["cases"]], sys.stdout)
