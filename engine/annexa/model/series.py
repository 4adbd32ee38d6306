"""Checks the declarations of numbered indices, and of the inputs that a weather file gives."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

from annexa.base.diagnostics import Diagnostic, did_you_mean, listed, problem
from annexa.model.records import WEATHER_FIELDS, Index, Quantity
from annexa.syntax import tree


def faulty_series(
    indices: Mapping[str, Index], quantities: Mapping[str, Quantity]
) -> Iterator[Diagnostic]:
    for numbers in filter(None, (index.range for index in indices.values())):
        end = quantities.get(numbers.last.name) if isinstance(numbers.last, tree.Name) else None
        is_count = bool(end and end.type.kind == "count" and not end.indices)
        for bound in (numbers.first, *([] if is_count else [numbers.last])):
            if (number := tree.bare_number(bound)) is None or number.denominator != 1:
                message = "an index runs from a whole number to a whole number or a `count`"
                hint = (
                    "give the end a name: `eq n_hours : count = …`, and `index hour = 1 to n_hours`"
                )
                yield problem("bad-step", message, bound.span, hint)
    for quantity in (quantity for quantity in quantities.values() if quantity.weather):
        numbered = [name for name in quantity.indices if name in indices and indices[name].range]
        if quantity.weather not in WEATHER_FIELDS:
            hint = did_you_mean(
                quantity.weather, WEATHER_FIELDS, f"use {listed(WEATHER_FIELDS, 'or')}"
            )
            message = f"a weather file has no `{quantity.weather}`"
        elif not len(numbered) == len(quantity.indices) == int(quantity.weather != "hours"):
            message = f"`{quantity.name}` cannot hold the {quantity.weather} of a weather file"
            hint = "`hours` is one count, and each other field has one numbered index"
        else:
            continue
        yield quantity.own(problem("bad-clause", message, quantity.span, hint))
