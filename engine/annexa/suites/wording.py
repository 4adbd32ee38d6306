"""Says what an aim is, to whoever reads a test suite or a report of coverage."""

from __future__ import annotations

from typing import Any

from annexa.base.language import tr, with_colon
from annexa.core import nodes as core
from annexa.core.nodes import Node
from annexa.core.rows import Cell
from annexa.dossier.wording import number_said
from annexa.evaluate.conditions import MET
from annexa.graph.program import Program
from annexa.suites import aim as kinds
from annexa.suites.aim import Aim

_LONGEST = 70
_SIGNS = {"<=": "≤", ">=": "≥", "!=": "≠"}


def said(aim: Aim, program: Program) -> str:
    """Such as `Nu (Eq. 3): Re is just below 2300`."""
    what = _in_formula(aim, program) if aim.places else _of_whole(aim)
    if aim.guard:
        what = tr("{aim}, for {test}", aim=what, test=" and ".join(map(_text, aim.guard)))
    return placed(aim.owner, aim.ref, what)


def placed(name: str, ref: str, what: str) -> str:
    return with_colon(f"{name} ({ref})" if ref else name, what)


def aim_json(aim: Aim, program: Program) -> dict[str, Any]:
    text = said(aim, program)
    return {"id": aim.id, "kind": aim.kind, "name": aim.owner, "ref": aim.ref, "text": text}


def _text(node: Node) -> str:
    text = " ".join(node.text.split())
    return text if len(text) <= _LONGEST else f"{text[: _LONGEST - 1]}…"


def _of_whole(aim: Aim) -> str:
    if aim.kind == kinds.CONDITION:
        return tr("the condition is met") if aim.side == MET else tr("the condition is violated")
    return {
        kinds.IS_GIVEN: tr("a value is given instead of the default"),
        kinds.LEFT_OUT: tr("it is left out, so the default applies"),
        kinds.ONE: tr("there is one member"),
        kinds.SEVERAL: tr("there are several members"),
        kinds.NONE: tr("there are no members"),
    }.get(aim.side) or tr("the equation is used")


def _in_formula(aim: Aim, program: Program) -> str:
    node = aim.node
    if aim.kind == kinds.THRESHOLD:
        return _threshold(aim, program)
    match node:
        case core.Lookup():
            return _in_table(aim, node, program)
        case core.Cases() if aim.kind == kinds.STRETCH:
            return {
                0: tr("it is interpolated between two points"),
                2: tr("it keeps the value of the first point"),
            }.get(aim.at) or tr("it keeps the value of the last point")
        case core.Cases() if aim.at < len(node.tests):
            test = _text(node.tests[aim.at])
            return tr("case {number} applies, for {test}", number=aim.at + 1, test=test)
        case core.Cases():
            return tr("the case for all other situations applies")
        case core.Sum():
            return tr("the term {term} counts", term=_text(node.operands[aim.at]))
        case core.Logic():
            return _settling(aim, node)
        case core.Aggregate(where=Node() as where) if aim.kind == kinds.FILTER:
            return tr("{test} holds for some members and not for others", test=_text(where))
        case core.Aggregate() if aim.side == kinds.FIRST:
            return tr("the first member decides {formula}", formula=_text(node))
        case core.Aggregate():
            return tr("a later member decides {formula}", formula=_text(node))
    assert isinstance(node, core.Apply)
    return _call(aim, node)


def _settling(aim: Aim, node: core.Logic) -> str:
    part = node.operands[aim.at]
    test = _text(part)
    if part.written is node.written and isinstance(part, core.Compare):
        test = f"{_text(part.left)} = {getattr(part.right, 'value', '')}"
    if node.operator == "or":
        return tr("{test} holds, and that decides", test=test)
    return tr("{test} does not hold, and that decides", test=test)


def _call(aim: Aim, node: core.Apply) -> str:
    value = _text(node.arguments[aim.at])
    if not aim.side:
        return tr("{value} decides {formula}", value=value, formula=_text(node))
    return {
        kinds.IS_GIVEN: tr("{value} is given", value=value),
        kinds.LEFT_OUT: tr("{value} is left out", value=value),
        kinds.BELOW: tr("{value} is negative", value=value),
        kinds.ABOVE: tr("{value} is positive", value=value),
        kinds.DOWN: tr("{value} is rounded down", value=value),
        kinds.UP: tr("{value} is rounded up", value=value),
        kinds.HALF: tr("{value} lies exactly halfway, and is rounded away from zero", value=value),
        kinds.WHOLE: tr("{value} is a whole number, and needs no rounding", value=value),
    }[aim.side]


def _unit(key: Node, program: Program) -> str:
    return program.unit_label(key.name) if isinstance(key, core.Read) else ""


def _threshold(aim: Aim, program: Program) -> str:
    varying, bound = aim.places[0].sides
    value = _text(varying)
    limit = _text(bound) if aim.limit is None else number_said(aim.limit, _unit(varying, program))
    if aim.side == kinds.ON:
        return tr("{value} is exactly {limit}", value=value, limit=limit)
    if aim.near is None:
        below = tr("{value} is below {limit}", value=value, limit=limit)
        above = tr("{value} is above {limit}", value=value, limit=limit)
    else:
        below = tr("{value} is just below {limit}", value=value, limit=limit)
        above = tr("{value} is just above {limit}", value=value, limit=limit)
    return below if aim.side == kinds.BELOW else above


def _in_table(aim: Aim, table: core.Lookup, program: Program) -> str:
    rows = table.rows if aim.kind == kinds.ROW else table.stretches
    if aim.at == len(rows):
        return tr("the row for all other situations is used")
    cells = zip(table.keys, rows.cells[aim.at], strict=True)
    keys = ", ".join(f"{_text(key)} {_cell(cell, _unit(key, program))}" for key, cell in cells)
    if aim.kind == kinds.ROW:
        return tr("the table's value for {keys} is used", keys=keys)
    if table.rows_in(aim.at)[1:]:
        return tr("it is interpolated for {keys}", keys=keys)
    return tr("it keeps the value at the end of the table for {keys}", keys=keys)


def _cell(cell: Cell, unit: str) -> str:
    return " | ".join(
        " & ".join(f"{_SIGNS.get(sign, sign)} {number_said(to, unit)}" for sign, to in bounds)
        for bounds in cell
    )
