"""The column that says of each input whether it is needed, and of each equation whether it is used."""

from __future__ import annotations

from collections.abc import Mapping

from annexa.base.language import tr
from annexa.workbook.gates import NEEDED, UNUSED, extreme
from annexa.workbook.grid import CASE, HEADER_ROW, STATUS, Block, Members
from annexa.workbook.needs import Needs
from annexa.workbook.plan import Plan
from annexa.workbook.terms import Term, call, infix, term, when


def for_an_empty_cell() -> list[str]:
    """By the level of its need."""
    return [
        tr("not needed"),
        tr("optional"),
        tr("for a condition"),
        tr("perhaps needed"),
        tr("to be filled in"),
    ]


def write_input_statuses(plan: Plan, needs: Needs, faults: Mapping[str, Block]) -> None:
    for name, entries in plan.typed.items():
        over = entries.column_indices
        for members in entries.rows():
            is_invalid = infix(call("SUM", faults[name].area(members, over)), ">", 0)
            status = when(is_invalid, tr("invalid"), _status(plan, needs, name, members))
            plan.inputs.put(entries.status_place(members), status)


def _status(plan: Plan, needs: Needs, name: str, members: Members) -> Term:
    entries, (unused, *wanted) = plan.typed[name], for_an_empty_cell()
    months = entries.months(members)
    levels = [needs.level(name, month) for month in months]
    highest = extreme("MAX", levels)
    if len({level.text for level in levels}) == 1:
        area = entries.area(members, entries.column_indices)
        lacking = when(infix(call("COUNTBLANK", area), ">", 0), highest, UNUSED)
    else:
        cells = (call("ISBLANK", entries.cell(month)) for month in months)
        lacking = extreme("MAX", [when(*pair, UNUSED) for pair in zip(cells, levels, strict=True)])
    if plan.program.formulas[name].expression:
        wanted = [tr("default")] * len(wanted)
    status = call("CHOOSE", lacking + 1, tr("filled in"), *wanted)
    return status if _is_always(highest) else when(infix(highest, "=", UNUSED), unused, status)


def _is_always(level: Term) -> bool:
    return level.text == term(NEEDED).text


def write_uses(plan: Plan, needs: Needs, cases: Mapping[str, Block]) -> None:
    """The rows of a quantity's cases repeat its status, which colours them and is not shown."""
    for name, block in plan.shown.items():
        for members in block.rows():
            level = extreme("MAX", [needs.level(name, month) for month in block.months(members)])
            if _is_always(level):
                continue
            status = when(infix(level, "=", UNUSED), tr("not used"), "")
            status = block.sheet.put(block.status_place(members), status)
            if (rows := cases.get(name)) and rows.sheet is block.sheet:
                for case in range(rows.sizes[CASE]):
                    rows.sheet.put(rows.status_place({**members, CASE: case}), status)


def count_of(plan: Plan, status: str) -> Term:
    """How many rows of inputs have it."""
    sheet = plan.inputs
    return call("COUNTIF", sheet.area((HEADER_ROW, STATUS), (sheet.height - 1, STATUS)), status)
