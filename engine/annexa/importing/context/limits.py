"""A condition on the very quantity that an equation defines."""

from __future__ import annotations

from dataclasses import replace

from annexa.base.language import tr
from annexa.importing.context.entries import Entry, by_symbol
from annexa.importing.context.trees import symbols
from annexa.importing.formula import Call, Comparison, Doubt
from annexa.importing.source import Place


def settle_limits(entries: list[Entry]) -> set[Place]:
    """A sentence such as "if x < 0, take x = 0" limits the equation before it, and stays prose."""
    prose: set[Place] = set()
    limits: set[Entry] = set()
    for group in by_symbol(entries).values():
        for count, entry in enumerate(group):
            if not any(entry.defines in symbols(condition) for condition in entry.conditions):
                continue
            function = _limit(entry)
            if (
                function
                and count == len(limits.intersection(group[:3])) + 1
                and not group[0].conditions
            ):
                right = Call(function, (group[0].equation.right, entry.equation.right))
                group[0].equation = replace(group[0].equation, right=right)
                limits.add(entry)
                prose.update(entry.line.places)
            else:
                reason = tr("The condition tests the quantity that the equation defines.")
                entry.doubts.append(
                    Doubt(reason, tr("the formula as it stands"), tr("a correction afterwards"))
                )
    entries[:] = [entry for entry in entries if entry not in limits]
    return prose


def _limit(entry: Entry) -> str:
    test, equation = entry.conditions[0], entry.equation
    if (
        len(entry.conditions) > 1
        or entry.is_displayed
        or entry.doubts
        or not isinstance(test, Comparison)
    ):
        return ""
    is_limit = test.operands == (equation.left, equation.right)
    return {"<": "max", ">": "min"}.get(test.signs[0][0], "") if is_limit else ""
