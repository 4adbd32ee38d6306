"""Words what a reader of a derivative should know: why it has no value, and what it sees through."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import replace

from annexa.base.diagnostics import Diagnostic, listed, problem
from annexa.core.nodes import Node
from annexa.derive.rounding import picking_names
from annexa.dossier.values import Address, Undefined, Value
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
    where = "; ".join(map(evaluation.member_text, members[:_MOST_MEMBERS]))
    where += f" and {len(members) - _MOST_MEMBERS} more" * (len(members) > _MOST_MEMBERS)
    has_value = not isinstance(evaluation.value(group[0][0]), Undefined)
    origin = evaluation.address_text(fault.address)
    cause = f", because {origin} {'has no derivative' if has_value else 'is undefined'}"
    message = f"{target} is undefined" + f" for {where}" * bool(where)
    message += f"{cause * (fault.address[0] != target)}: {fault.reason}"
    hint = "`sweep` shows how the result moves on each side" if has_value else ""
    places = [evaluation.members(address) for address in members]
    details = {"cause": fault.cause, "reason": fault.reason, "members": places}
    found = problem("undefined", message, fault.node.span, hint)
    return replace(found, name=fault.address[0], ref=fault.ref, details=details)


def rounding_notes(program: Program, rounded: Iterable[str]) -> list[Diagnostic]:
    names = sorted(set(rounded), key=program.order.index)
    message = (
        f"the rounding in {listed(names)} is seen through: slopes and effects give the trend, "
        "while the result itself moves in steps"
    )
    details = {"rounded": names}
    return [Diagnostic("rounding", message, severity="note", details=details)] if names else []


def member_notes(program: Program, name: str, wrt: str | None) -> list[Diagnostic]:
    if wrt not in picking_names(program, name):
        return []
    message = f"`{wrt}` decides which members count: the formula holds while those stay the same"
    return [Diagnostic("rounding", message, severity="note", details={"rounded": []})]
