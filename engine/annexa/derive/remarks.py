"""Words what a reader of a derivative should know: why it has no value, and what it sees through."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import replace

from annexa.base.diagnostics import Diagnostic, listed, problem
from annexa.base.language import tr, with_colon
from annexa.core.nodes import Node
from annexa.derive.rounding import picking_names
from annexa.dossier.values import Address, Undefined, Value
from annexa.dossier.wording import some
from annexa.evaluate.evaluation import Evaluation
from annexa.graph.program import Program

_MOST_MEMBERS = 12


def undefined_values(
    evaluation: Evaluation, target: str, values: Mapping[Address, Value]
) -> list[Diagnostic]:
    """One diagnostic for each place where `target`, a result or its derivative, lost its value."""
    groups: dict[tuple[str, str, Node], list[tuple[Address, Undefined]]] = {}
    for address, value in values.items():
        if isinstance(value, Undefined):
            key = value.address[0], value.cause, value.node
            groups.setdefault(key, []).append((address, value))
    return [_undefined(evaluation, target, group) for group in groups.values()]


def _undefined(
    evaluation: Evaluation, target: str, group: list[tuple[Address, Undefined]]
) -> Diagnostic:
    fault = group[0][1]
    members = [address for address, _ in group if address[1]]
    shown = [evaluation.member_text(address) for address in members[:_MOST_MEMBERS]]
    where = some(shown, _MOST_MEMBERS, "; ", len(members))
    has_value = not isinstance(evaluation.value(group[0][0]), Undefined)
    origin = evaluation.address_text(fault.address)
    message = tr("{name} is undefined", name=target)
    if where:
        message = tr("{name} is undefined for {members}", name=target, members=where)
    if fault.address[0] != target and has_value:
        message = tr("{fact}, because {name} has no derivative", fact=message, name=origin)
    elif fault.address[0] != target:
        message = tr("{fact}, because {name} is undefined", fact=message, name=origin)
    message = with_colon(message, fault.reason)
    hint = tr("`sweep` shows how the result moves on each side") if has_value else ""
    places = [evaluation.members(address) for address in members]
    details = {"cause": fault.cause, "reason": fault.reason, "members": places}
    found = problem("undefined", message, fault.node.span, hint)
    return replace(found, name=fault.address[0], ref=fault.ref, details=details)


def rounding_notes(program: Program, rounded: Iterable[str]) -> list[Diagnostic]:
    names = sorted(set(rounded), key=program.order.index)
    message = tr(
        "the rounding in {names} is seen through: slopes and effects give the trend, "
        "while the result itself moves in steps",
        names=listed(names),
    )
    details = {"rounded": names}
    return [Diagnostic("rounding", message, severity="note", details=details)] if names else []


def member_notes(program: Program, name: str, wrt: str | None) -> list[Diagnostic]:
    if wrt not in picking_names(program, name):
        return []
    message = tr(
        "`{name}` decides which members count: the formula holds while those stay the same",
        name=wrt,
    )
    return [Diagnostic("rounding", message, severity="note", details={"rounded": []})]
