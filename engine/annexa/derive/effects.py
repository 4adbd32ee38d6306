"""Ranks the inputs of a dossier by their effect on one result."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction

from annexa.derive.slopes import numbers_of, slopes_of
from annexa.dossier.values import Address, Gap, Undefined
from annexa.evaluate.evaluation import Evaluation
from annexa.evaluate.ordinary import all_picked
from annexa.evaluate.picking import Picked
from annexa.model.records import Quantity


@dataclass(frozen=True, slots=True)
class Effect:
    """The first-order `change` in the result at `address` when the input rises by `step`.

    It is None where the result has no derivative, as at a kink. `fault` says why that is so, also
    if for another member only. `rounded` names the quantities whose rounding was seen through.
    """

    input: Quantity
    step: str
    change: float | None
    address: Address
    fault: Undefined | None
    rounded: frozenset[str]


def effects_on(evaluation: Evaluation, name: str, picked: Picked) -> list[Effect]:
    """The largest first. Of a result with several members, the one that moves most counts."""
    results = all_picked(evaluation, name, picked)
    read = {used for used, _ in evaluation.upstream(results)}
    defined = [address for address in results if not isinstance(evaluation.value(address), Gap)]
    effects = [
        _effect(evaluation, quantity, defined or results)
        for quantity in evaluation.program.model.inputs()
        if quantity.name in read and quantity.type.is_numeric
    ]
    return sorted(effects, key=lambda effect: 1 if effect.change is None else -abs(effect.change))


def _effect(evaluation: Evaluation, quantity: Quantity, results: list[Address]) -> Effect:
    unit = evaluation.program.units[quantity.name]
    # A percentage of a temperature would depend on where its scale starts.
    step = "1 K" if unit.is_temperature else "1 %"
    rates = {
        address: 1 / unit.scale if unit.is_temperature else number / 100
        for address, number in numbers_of(evaluation, quantity.name).items()
    }
    slopes = slopes_of(evaluation, results, quantity.name, rates)
    changes = {at: float(v) for at, v in slopes.values.items() if isinstance(v, Fraction | float)}
    faults = {at: v for at, v in slopes.values.items() if isinstance(v, Undefined)}
    address = max(changes, key=lambda address: abs(changes[address]), default=results[0])
    if faults and not changes.get(address):
        address = next(iter(faults))  # 0 would say that nothing moves
    fault = next(iter(faults.values()), None)
    return Effect(quantity, step, changes.get(address), address, fault, slopes.rounded)
