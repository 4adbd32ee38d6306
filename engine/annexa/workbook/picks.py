"""A quantity at another member: its cell if the position is fixed, or else an INDEX into its range."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import cast

from annexa.core import nodes as core
from annexa.workbook import arithmetic
from annexa.workbook.cells import Cells
from annexa.workbook.grid import Block, Members
from annexa.workbook.plan import Scope
from annexa.workbook.terms import UNDEFINED, Term, call, infix, term, valued, when

_FIXED = (core.Constant, core.Member, core.Operation)


def read_at(cells: Cells, node: core.Read, scope: Scope) -> Term:
    def cell(members: Members) -> Term:
        return cells.plan.cell(node.name, replace(scope, members=members))

    return _picked(cells, node, scope, cells.plan.source(node.name, scope), cell, lambda at: at)


def is_given(cells: Cells, node: core.Read, scope: Scope) -> Term:
    """It looks at the cell that is filled in, so a default does not count."""
    block = cells.plan.typed[node.name]
    return _picked(
        cells, node, scope, block, block.cell, lambda at: call("NOT", call("ISBLANK", at))
    )


def _picked(
    cells: Cells,
    node: core.Read,
    scope: Scope,
    block: Block,
    cell: Callable[[Members], Term],
    use: Callable[[Term], Term],
) -> Term:
    members, moving, tests = dict(scope.members), dict[str, Term](), list[Term]()
    for index, position in zip(node.indices, node.positions, strict=True):
        place, conditions = place_of(cells, index, position, scope)
        exists = call("AND", *conditions).value is True
        members[index] = int(cast("float", place.value)) if exists else 0
        if not cells.plan.sizes[index] or (is_fixed(position) and not exists):
            return cells.while_complete(node.indices, UNDEFINED, scope)
        if not is_fixed(position):
            tests += conditions
            moving[index] = place
    found = cell(members)
    if moving:
        picked = valued(block.picked(members, moving), found.value)
        return cells.while_complete(
            node.indices, when(call("AND", *tests), use(picked), UNDEFINED), scope
        )
    return cells.while_complete(node.indices, use(found), scope)


def is_fixed(position: core.Node) -> bool:
    return all(isinstance(part, _FIXED) for part in core.walk(position))


def place_of(
    cells: Cells, index: str, position: core.Node, scope: Scope
) -> tuple[Term, list[Term]]:
    """From 0, with what must hold for there to be such a member."""
    plan = cells.plan
    declared, dossier = plan.program.model.index(index), plan.evaluation.dossier
    if declared.range:
        number = cells.repeatable(position, scope)
        place = call("ROUND", number, 0) - declared.first
        is_inside = infix(place, ">=", 0), infix(place, "<", plan.sizes[index])
        return place, [arithmetic.is_whole(number), *is_inside]

    def search(outer: Scope) -> Term:
        found = plan.lists.place(dossier.names(index), cells.formula(position, outer))
        return cells.stored(position, f"{plan.words['place']} ({index})", found, outer)

    if is_fixed(position):
        at = dossier.place(index, cast("str", cells.formula(position, scope).value))
        return term(at or 0), [term(at is not None)]
    number = cells.once(index, [position], scope, search)
    return number - 1, [infix(number, ">", 0)]
