"""Jumps in a value where one case gives way to the next."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import islice, permutations

from annexa.arithmetic.exact import ORDERS_THAT_HOLD
from annexa.arithmetic.functions import NUMBER
from annexa.audit import goals
from annexa.audit.as_written import own_cases, written_cases, written_sides
from annexa.audit.evidence import details_of, operands_text, refs_of, value_of
from annexa.audit.search import Search
from annexa.base.diagnostics import Diagnostic, Label
from annexa.core import nodes as core
from annexa.core.nodes import Node
from annexa.dossier.values import value_text
from annexa.syntax.printer import written

Link = tuple[Node, Node]

_MOST_ROWS = 300


def jumps(search: Search, name: str) -> Iterator[Diagnostic]:
    """One note for each threshold at which the value jumps. The steps of a table are meant."""
    node = own_cases(search.program.formulas[name].expression)
    if not node or not search.program.model.quantities[name].type.is_numeric or search.is_spent:
        return
    if isinstance(node, core.Lookup):
        is_stepped = not any(_follows(value, node.keys) for value in node.values)
        if node.rows.axes or is_stepped or len(node.rows) > _MOST_ROWS:
            return
    cases = node.cases if isinstance(node, core.Lookup) else node
    thresholds: dict[Link, str] = {}
    for link in (link for test in cases.tests for link in goals.comparisons(test)):
        pair = link.left, link.right
        is_new = pair not in thresholds and pair[::-1] not in thresholds
        if is_new and all(_is_continuous(search, side) for side in pair):
            left, right = map(written, written_sides(link))
            if core.names_in(link.left):
                thresholds[pair] = f"{left} = {right}"
            else:
                thresholds[pair[::-1]] = f"{right} = {left}"
    for pair, wording in thresholds.items():
        found = (_jump(search, name, cases, pair, wording, order) for order in (1, 0))
        yield from islice(filter(None, found), 1)


def _follows(value: Node, keys: Sequence[Node]) -> bool:
    return not isinstance(value, core.Constant) and bool(
        {*core.names_in(value)} & {*core.names_in(*keys)}
    )


def _is_continuous(search: Search, side: Node) -> bool:
    if isinstance(side, core.Read):
        return search.program.model.quantities[side.name].type.kind == "number"
    if isinstance(side, core.Constant):
        return not isinstance(side.value, bool | str)
    if isinstance(side, core.Cases | core.Lookup):
        return side.called != NUMBER and _is_continuous(search, side.values[0])
    return not isinstance(side, core.Member | core.Compare | core.Logic)


def _beside(node: Node, link: Link, order: int) -> Node:
    """A condition as it reads just below (-1), on (0) or just above (1) a threshold."""
    if isinstance(node, core.Logic):
        return core.map_children(node, lambda part: _beside(part, link, order))
    if isinstance(node, core.Compare) and (node.left, node.right) in (link, link[::-1]):
        sign = 1 if (node.left, node.right) == link else -1
        return goals.TRUE if order * sign in ORDERS_THAT_HOLD[node.operator] else goals.FALSE
    return node


def _jump(
    search: Search, name: str, cases: core.Cases, link: Link, wording: str, order: int
) -> Diagnostic | None:
    """From just below the threshold to on it (0) or just above it (1)."""
    tests, values = [test for test, _ in goals.branches(cases)], cases.values
    before, after = ([_beside(test, link, side) for test in tests] for side in (-1, order))
    switching = [at for at in range(len(values)) if before[at] != after[at]]
    changes = {
        (i, j): goals.every([before[i], after[j], goals.compared(values[i], "!=", values[j])])
        for i, j in permutations(switching, 2)
        if values[i] != values[j]
        and (not core.is_table(cases) or _follows(values[i], link) or _follows(values[j], link))
    }
    test = goals.every([goals.compared(link[0], "=", link[1]), goals.some(changes.values())])
    test = search.when_applicable(name, test)
    if not changes or search.is_spent or search.prover.is_impossible(name, test, thorough=False):
        return None
    sample = search.find(name, test)
    if not sample:
        return None
    pair = next(pair for pair, change in changes.items() if sample.value(name, change) is True)
    first, second = (values[at] for at in pair)
    start, end = sample.value(name, first), sample.value(name, second)
    if not (isinstance(start, Fraction | float) and isinstance(end, Fraction | float)):
        return None
    unit = "K" if search.program.units[name].is_temperature else search.program.unit_label(name)
    message = (
        f"`{name}` jumps by {value_text(end - start, unit)} at {wording}: "
        f"from {value_of(sample, name, first)} to {value_of(sample, name, second)}"
    )
    operands = operands_text(sample, name, goals.compared(first, "!=", second))
    details = {
        "size": float(end - start),
        "from": float(start),
        "to": float(end),
        **details_of(sample, name),
    }
    below, above = (written_cases(cases)[at].value.span for at in pair)
    labels = Label(below, "just below"), Label(above, "just above" if order else "on it")
    hint = f"measured with {operands}" if operands else ""
    return Diagnostic(
        "jump", message, labels, hint, "note", ref=refs_of(cases, pair), details=details
    )
