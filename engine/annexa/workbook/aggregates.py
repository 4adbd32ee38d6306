"""An aggregate as a cell for each member, and a function of their range."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace
from functools import partial

from annexa.arithmetic.functions import LOGICAL_AGGREGATES
from annexa.core import nodes as core
from annexa.workbook.cells import Cells
from annexa.workbook.grid import combinations
from annexa.workbook.plan import Scope
from annexa.workbook.terms import UNDEFINED, Term, UnfitError, call, infix, term, when

_OF_NO_MEMBERS = {"sum": term(0), "product": term(1), "all": term(True), "any": term(False)}


def aggregate(cells: Cells, node: core.Aggregate, scope: Scope) -> Term:
    found = cells.once("aggregate", [node], scope, partial(_combined, cells, node))
    return cells.while_complete(node.indices, found, scope)


def member_range(
    cells: Cells,
    key: Hashable,
    detail: Callable[[], str],
    over: Sequence[str],
    outer: Scope,
    content: Callable[[Scope], Term],
) -> Term:
    """Fills a cell for each member of `over`, and gives their range."""
    scope = replace(outer, free=(*outer.free, *over))
    block = cells.plan.helper(key, scope, detail)
    for members in combinations(cells.plan.sizes, over):
        inner = replace(scope, members={**outer.members, **members})
        block.put(inner.members, content(inner))
    return block.area(outer.members, over)


def term_of(cells: Cells, node: core.Aggregate, scope: Scope) -> Term:
    body = cells.formula(node.body, scope)
    if not node.where:
        return body
    # Text in a range is passed over.
    return when(cells.formula(node.where, scope), body, _OF_NO_MEMBERS.get(node.function, ""))


def _combined(cells: Cells, node: core.Aggregate, outer: Scope) -> Term:
    function, over = node.function, node.indices
    if not all(cells.plan.sizes[index] for index in over):
        return _OF_NO_MEMBERS.get(function, UNDEFINED)
    terms = partial(term_of, cells, node)
    detail = partial(cells.plan.wording.step, node)
    area = member_range(cells, (id(node), None), detail, over, outer, terms)
    if function in LOGICAL_AGGREGATES:
        is_any = function == "any"
        is_settled = infix(call("COUNTIF", area, is_any), ">", 0)
        return when(is_settled, is_any, call("OR" if is_any else "AND", area))
    if function in ("min", "max"):
        extreme = call(function.upper(), area)
        if not node.where:
            return extreme
        # Of no numbers Excel gives 0. An error among them is passed on as it is.
        return when(infix(call("COUNT", area), "=", 0), extreme / 0, extreme)
    if function == "product":
        return call("PRODUCT", area)
    if function not in ("sum", "mean"):
        raise UnfitError(f"uses `{function}`, for which a sheet has no form")
    total = call("SUM", area)
    if cells.plan.precision.may_cancel(node):
        size = call("SUMIF", area, ">0") - call("SUMIF", area, "<0")
        total = cells.corrected(node, total, size, outer)
    return total if function == "sum" else total / call("COUNT", area)
