"""Writes a draft as a case, with the inputs that its choices call for."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import Any

from annexa.core import nodes as core
from annexa.dossier.values import Address
from annexa.evaluate.evaluation import Evaluation
from annexa.evaluate.start import started
from annexa.graph.program import Program
from annexa.reading.binding import bind
from annexa.suites.decimals import decimal_of
from annexa.suites.draft import Draft
from annexa.suites.soundness import judged
from annexa.suites.whole import also_asked


def evaluation_of(program: Program, data: Mapping[str, Any]) -> Evaluation:
    return started(program, lambda numbered: bind(program, data, numbered=numbered))


def data_of(program: Program, draft: Draft, conditions: Iterable[str] = ()) -> dict[str, Any]:
    """The `conditions` get their inputs even if they do not apply, so that it shows that they do not."""
    model, needed = program.model, _needed(program, draft, conditions)
    names = {name for name, _ in needed}
    parts = [part for name in names for part in program.formulas[name].parts()]
    used = {index for name in names for index in program.indices_of(name)} | core.indices_in(*parts)
    results = [*model.outputs, *(condition.name for condition in model.conditions())]
    used |= {index for name in results for index in program.indices_of(name)}
    used |= {model.quantities[name].type.name for name in names}
    for _ in model.indices:
        used |= {index.parent for name, index in model.indices.items() if name in used}
    tables: dict[str, list[dict[str, Any]]] = {
        name: [{} for _ in draft.names[name]]
        for name, index in model.indices.items()
        if index.is_open and name in used
    }
    given = {at for at in needed if at in draft.values}
    given |= {at for at in draft.values if model.quantities[at[0]].is_link}
    data: dict[str, Any] = {}
    for quantity in model.inputs():
        name, indices = quantity.name, quantity.indices
        home = next((index for index in indices if model.indices[index].is_open), None)
        places = {place for own, place in given if own == name}
        if home is None and places:
            data[name] = _listed(draft, name, {})
        elif home in tables:
            key = model.indices[home].parent if quantity.is_link else name
            for member in sorted({place[indices.index(home)] for place in places}):
                if member < len(tables[home]):
                    tables[home][member][key] = _listed(draft, name, {home: member})
    return data | tables


def _needed(program: Program, draft: Draft, conditions: Iterable[str]) -> set[Address]:
    results, read = judged(draft)
    for name in conditions:
        names = [name, *core.names_in(program.formulas[name].when)]
        results += [address for own in names for address in draft.addresses(own)]
    needed = set(draft.upstream([*results, *read]))
    for address in list(needed):
        traces = [draft.trace(address)]
        for trace in traces:
            needed.update(trace.asked)
            traces += trace.parts
    names = [*program.model.outputs, *(c.name for c in program.model.conditions())]
    needed |= also_asked(draft, names, needed)
    # A run needs the inputs of all its branches, and a numbered index its end.
    runs = draft.too_long or program.downstream(
        [n for n, loop in program.loops.items() if loop.index]
    )
    ends = [index.last for index in program.model.indices.values() if isinstance(index.last, str)]
    whole = program.upstream([*runs, *ends])
    needed.update(address for address in draft.values if address[0] in whole)
    return needed | {(name, ()) for name in whole if not program.model.quantities[name].is_input}


def _listed(draft: Draft, name: str, members: dict[str, int]) -> Any:
    free = [index for index in draft.program.indices_of(name) if index not in members]
    if free:
        return [_listed(draft, name, {**members, free[0]: at}) for at in range(draft.size(free[0]))]
    value = draft.values.get(draft.address(name, members))
    return decimal_of(value) if isinstance(value, Fraction) else value
