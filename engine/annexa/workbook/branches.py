"""Cases as a row for each, and the one value on which those that apply agree."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import zip_longest

from annexa.core import nodes as core
from annexa.workbook import arithmetic
from annexa.workbook.cells import Cells
from annexa.workbook.grid import CASE, Block
from annexa.workbook.plan import Scope
from annexa.workbook.terms import MISSING, UNDEFINED, Term, call, infix, when

_GROUP = 20


def within_a_formula(cells: Cells, node: core.Cases, scope: Scope) -> Term:
    if len(node.tests) == 1:
        parts = [cells.formula(part, scope) for part in (*node.tests, *node.values)]
        return when(parts[0], parts[1], parts[2] if node.otherwise else UNDEFINED)
    plan = cells.plan
    block = plan.case_helper(id(node), scope, lambda: plan.wording.inner_cases(node))
    return by_cases(cells, node, scope, block)


def by_cases(cells: Cells, node: core.Cases, scope: Scope, block: Block) -> Term:
    tests, values = list[Term](), list[Term]()
    for case, condition in zip_longest(node.values, node.tests):
        value = cells.formula(case, scope)
        if condition:
            tests.append(test := cells.repeatable(condition, scope))
            if cells.plan.precision.may_be_undefined(condition):
                # A case that holds is taken even if the condition of another is undefined.
                test = when(call("ISNA", test), MISSING, call("IFERROR", test, False))
                test = cells.stored(condition, cells.plan.words["holds"], test, scope)
            value = when(test, value, "")
        elif tests:
            value = when(settled(cells, node, True, tests, False, scope), "", value)
        values.append(value)
    return agreed(cells, node, values, scope, block)


def agreed(
    cells: Cells, node: core.Node, values: Sequence[Term], scope: Scope, block: Block
) -> Term:
    """Of values that are empty text where they do not apply."""
    rows = [block.put({**scope.members, CASE: at}, value) for at, value in enumerate(values)]
    if cells.plan.kind(node) == "number":
        return arithmetic.agreed(block.area(scope.members, [CASE]))
    found = rows[0]
    for number, cell in enumerate(rows[1:], 2):
        agrees = call("OR", infix(found, "=", ""), call("EXACT", found, cell))
        merged = when(infix(cell, "=", ""), found, when(agrees, cell, UNDEFINED))
        found = cells.stored(node, f"{cells.plan.words['Value']} {number}", merged, scope)
    return when(infix(found, "=", ""), UNDEFINED, found)


def settled(
    cells: Cells,
    node: core.Node,
    is_or: bool,
    tests: Sequence[Term],
    may_be_undefined: bool,
    scope: Scope,
) -> Term:
    """Whether any of the tests holds, or all. Many go in groups, to stay within a cell's limits."""
    found = tests[0]
    for start in range(1, len(tests), _GROUP):
        found = cells.brief(node, f"{cells.plan.words['test']} 1–{start}", found, scope)
        found = arithmetic.logic(is_or, [found, *tests[start : start + _GROUP]], may_be_undefined)
    return found
