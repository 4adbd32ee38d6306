"""Jumps in a value where one case gives way to the next."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction

from annexa.arithmetic.exact import ORDERS_THAT_HOLD
from annexa.audit import goals
from annexa.audit.evidence import dossier_of, operands_text, refs_of, value_of
from annexa.audit.inquiry import Inquiry
from annexa.base.diagnostics import Diagnostic, Label
from annexa.dossier.values import value_text
from annexa.syntax import tree
from annexa.syntax.printer import written
from annexa.syntax.tree import Node

Link = tuple[Node, Node]


def jumps(inquiry: Inquiry, name: str, cases: tree.Cases) -> Iterator[Diagnostic]:
    """One note for each threshold at which the value jumps."""
    links: list[Link] = []
    for case in cases.cases:
        for left, right in goals.links(case.condition) if case.condition else ():
            is_new = (left, right) not in links and (right, left) not in links
            if is_new and _is_continuous(inquiry, left) and _is_continuous(inquiry, right):
                links.append((left, right) if tree.names_in(left) else (right, left))
    for link in links:
        found = (_jump(inquiry, name, cases, link, sides) for sides in ((-1, 1), (-1, 0)))
        yield from filter(None, [next(filter(None, found), None)])


def _is_continuous(inquiry: Inquiry, side: Node) -> bool:
    side = tree.ungrouped(side)
    if isinstance(side, tree.Name):
        return inquiry.program.model.quantities[side.name].type.kind == "number"
    return not isinstance(
        side, tree.Choice | tree.Member | tree.Boolean | tree.Compare | tree.Logic | tree.Not
    )


def _beside(node: Node, link: Link, order: int) -> Node:
    """A condition as it reads just below (-1), on (0) or just above (1) a threshold."""
    if not isinstance(node, tree.Compare):
        is_logical = isinstance(node, tree.Logic | tree.Not | tree.Group)
        return (
            tree.map_children(node, lambda part: _beside(part, link, order)) if is_logical else node
        )
    parts = []
    for operator, pair in zip(node.operators, goals.links(node), strict=True):
        sign = 1 if pair == link else -1 if pair[::-1] == link else 0
        known = tree.Boolean(node.span, order * sign in ORDERS_THAT_HOLD[operator])
        parts.append(known if sign else goals.compared(pair[0], operator, pair[1]))
    return goals.joined("and", node.span, parts)


def _jump(
    inquiry: Inquiry, name: str, cases: tree.Cases, link: Link, sides: tuple[int, int]
) -> Diagnostic | None:
    before, after = (
        [_beside(goals.applies(case, cases), link, side) for case in cases.cases] for side in sides
    )
    changes = {
        (first, second): goals.joined(
            "and",
            cases.span,
            [before[i], after[j], goals.compared(first.value, "!=", second.value)],
        )
        for i, first in enumerate(cases.cases)
        for j, second in enumerate(cases.cases)
        if before[i] != after[i] and before[j] != after[j] and first.value != second.value
    }
    on_threshold = goals.compared(link[0], "=", link[1])
    test = goals.joined(
        "and", cases.span, [on_threshold, goals.joined("or", cases.span, list(changes.values()))]
    )
    if not changes or inquiry.is_spent or inquiry.prover.is_impossible(name, test, thorough=False):
        return None
    trial = inquiry.find(name, test)
    if not trial:
        return None
    first, second = next(
        pair for pair, change in changes.items() if trial.value(name, change) is True
    )
    start, end = (trial.value(name, case.value) for case in (first, second))
    if not (isinstance(start, Fraction | float) and isinstance(end, Fraction | float)):
        return None
    size = value_text(
        end - start,
        "K" if inquiry.program.units[name].is_temperature else trial.program.unit_label(name),
    )
    message = (
        f"`{name}` jumps by {size} at {written(on_threshold)}: "
        f"from {value_of(trial, name, first.value)} to {value_of(trial, name, second.value)}"
    )
    operands = operands_text(trial, name, goals.compared(first.value, "!=", second.value))
    details = {
        "size": float(end - start),
        "from": float(start),
        "to": float(end),
        "dossier": dossier_of(trial, name),
    }
    labels = (
        Label(first.value.span, "just below"),
        Label(second.value.span, "just above" if sides[1] else "on it"),
    )
    hint = f"measured with {operands}" if operands else ""
    return Diagnostic(
        "jump", message, labels, hint, "note", ref=refs_of(first, second), details=details
    )
