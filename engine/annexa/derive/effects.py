"""Ranks the inputs of a dossier by their effect on one result."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction

from annexa.derive.derivative import derivative_name, with_derivatives
from annexa.evaluate.evaluation import Evaluation
from annexa.evaluate.members import Picked, picked_addresses
from annexa.evaluate.values import Address
from annexa.model.records import Quantity
from annexa.syntax import tree


@dataclass(frozen=True, slots=True)
class Effect:
    """The first-order `change` in the result at `address` when the input rises by `step`.

    It is None where the result has no derivative, as at a kink.
    """

    input: Quantity
    step: str
    change: float | None
    address: Address


def effects_on(evaluation: Evaluation, name: str, picked: Picked) -> list[Effect]:
    """The largest first. Of a result with several members, the one that moves most counts."""
    program, results = evaluation.program, picked_addresses(evaluation, name, picked)
    read = {used for used, _ in evaluation.upstream(results)}
    effects = []
    for quantity in program.model.inputs():
        if quantity.name in read and quantity.type.is_numeric:
            unit, own = program.units[quantity.name], tree.Name(quantity.span, quantity.name)
            # A percentage of a temperature would depend on where its scale starts.
            by_one_kelvin = tree.Number(own.span, 1 / unit.scale, "")
            seed = (
                by_one_kelvin
                if unit.is_temperature
                else tree.Convert(own.span, own, Fraction(1, 100))
            )
            extended = Evaluation(
                with_derivatives(evaluation, name, quantity.name, {}, seed), evaluation.dossier
            )
            named = derivative_name(name, quantity.name)
            values = {address: extended.value((named, address[1])) for address in results}
            changes = {a: float(v) for a, v in values.items() if isinstance(v, Fraction | float)}
            address = max(changes, key=lambda a: abs(changes[a]), default=results[0])
            effects.append(
                Effect(
                    quantity, "1 K" if unit.is_temperature else "1 %", changes.get(address), address
                )
            )
    return sorted(effects, key=lambda effect: 1 if effect.change is None else -abs(effect.change))
