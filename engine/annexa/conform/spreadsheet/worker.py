"""Recalculates in a process of its own, which can be stopped, and whose crash harms nothing.

It reads a job as JSON, and is given cells and formulas only: never the file.
"""

from __future__ import annotations

import json
import sys
from importlib import import_module
from typing import Any

SHORTENED = "SHORTENED"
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


def _recalculated(job: dict[str, Any], values: list[list[Any]]) -> dict[str, Any]:
    """In a new workbook, so that nothing is left of an earlier case."""
    book = import_module("formualizer").Workbook()
    book.set_changelog_enabled(False)
    book.set_temporal_egress("serial")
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
