"""The worked calculation of a result: each value on the path taken, and how it came about."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache, partial
from typing import Any

from annexa.core import nodes as core
from annexa.dossier.values import Address, Gap, Missing, Undefined
from annexa.evaluate.evaluation import Evaluation
from annexa.evaluate.ordinary import all_picked
from annexa.evaluate.picking import Picked, picked_addresses
from annexa.exact.computation import Trace
from annexa.explain.places import Reader
from annexa.explain.sampling import Sampler, is_sampled, step_index
from annexa.explain.working import Working, deciding, worked
from annexa.model.nesting import ancestors
from annexa.model.records import Quantity
from annexa.syntax import tree


@dataclass(frozen=True, slots=True)
class Step:
    """`origin` is `given`, `default`, `constant`, `computed`, or `cut` where the depth ends."""

    address: Address
    origin: str
    working: Working

    @property
    def quantity(self) -> Quantity:
        return self.working.quantity

    @property
    def fault(self) -> Undefined | None:
        """Why the value is undefined, if it is here that it became so."""
        value = self.working.value
        return value if isinstance(value, Undefined) and value.address == self.address else None

    def to_json(self, evaluation: Evaluation, language: str) -> dict[str, Any]:
        quantity = self.quantity
        return {
            "name": quantity.name,
            "members": evaluation.members(self.address),
            "description": quantity.description.get(language),
            "ref": self.working.ref,
            "origin": self.origin,
            **self.working.to_json(),
            "calls": [call.to_json(language) for call in self.working.all_calls()],
            "undefined": self.fault.reason if self.fault else None,
            "erratum": quantity.erratum.reason.get(language) if quantity.erratum else None,
            **({"doubts": [own.reason for own in quantity.doubts]} if quantity.doubts else {}),
        }


def steps_to(
    evaluation: Evaluation, names: Sequence[str], picked: Picked, depth: int | None = None
) -> list[Step]:
    """Each step comes after those that it uses. Depth 1 works out the results' own formulas only."""
    reader, picked = Reader(evaluation), _with_parents(evaluation, picked)
    level = [address for name in names for address in _results(evaluation, name, picked)]
    reads_of = cache(partial(_reads, reader))
    sampled = Sampler(evaluation, picked, reads_of).members(level)
    depths = dict.fromkeys(level, 0)
    while level and (depth is None or depths[level[0]] < depth):
        reached = depths[level[0]] + 1
        reads = dict.fromkeys(read for address in level for read in reads_of(address))
        shown = dict.fromkeys(at for read in reads for at in sampled.get(read[0], [read]))
        level = [address for address in shown if address not in depths]
        depths |= dict.fromkeys(level, reached)
    place = {name: position for position, name in enumerate(evaluation.program.order)}
    return [
        _step(reader, address, is_cut=depths[address] == depth)
        for address in sorted(depths, key=partial(_in_order, evaluation, place))
        if _is_shown(evaluation, address, picked) or address[0] in sampled
    ]


def _in_order(evaluation: Evaluation, place: dict[str, int], address: Address) -> tuple[int, ...]:
    """A run goes step by step, and all else quantity by quantity."""
    (name, position), program = address, evaluation.program
    if not (index := step_index(evaluation, name)):
        return place[name], 0, 0, *position
    names, step = program.loops[name].names, position[program.indices_of(name).index(index)]
    return max(map(place.__getitem__, names)), step, names.index(name), *position


def _results(evaluation: Evaluation, name: str, picked: Picked) -> list[Address]:
    members = picked_addresses if is_sampled(evaluation, name) else all_picked
    return [at for at in members(evaluation, name, picked) if _is_shown(evaluation, at, picked)]


def _with_parents(evaluation: Evaluation, members: Picked) -> dict[str, int]:
    """With a wall, its zone."""
    indices, found = evaluation.program.model.indices, dict(members)
    for child, member in members.items():
        for parent in ancestors(indices, child):
            name = evaluation.value((indices[child].link, (member,)))
            place = evaluation.dossier.place(parent, name) if isinstance(name, str) else None
            if place is None:
                break
            child, member = parent, place
            found.setdefault(parent, place)
    return found


def _is_shown(evaluation: Evaluation, address: Address, picked: Picked) -> bool:
    if not picked:
        return True
    own = dict(zip(evaluation.program.indices_of(address[0]), address[1], strict=True))
    return all(picked.get(i, at) == at for i, at in _with_parents(evaluation, own).items())


def _trace(evaluation: Evaluation, address: Address) -> Trace:
    """A run keeps no trace of a step, so its formula is taken again with the values of the run."""
    trace, formula = evaluation.trace(address), evaluation.program.formulas[address[0]].expression
    is_run = address[0] in evaluation.program.stages and address not in evaluation.dossier.values
    if formula and is_run:
        return replace(evaluation.trace_of(formula, address), value=trace.value)
    return trace


def _reads(reader: Reader, address: Address) -> list[Address]:
    """Without what only the conditions of other cases read: that is not on the path."""
    trace, program = _trace(reader.evaluation, address), reader.program
    traces, taken = [trace], None if isinstance(trace.value, Gap) else trace.case
    if taken is not None and isinstance(program.formulas[address[0]].expression, core.Cases):
        cases = tree.as_cases(program.checked[address[0]].expression)
        parts = [*deciding(cases, taken), cases.cases[taken].value] if cases else []
        traces = list(map(reader.at(address).trace, parts))
    reads = (read for found in traces for read in found.all_reads().items())
    return [read for read, value in reads if not isinstance(value, Missing)]


def _step(reader: Reader, address: Address, is_cut: bool) -> Step:
    evaluation, place = reader.evaluation, reader.at(address)
    quantity, trace = place.owner, _trace(evaluation, address)
    bare = Working(quantity, trace.value, quantity.ref)
    if address in evaluation.dossier.values or not quantity.expression:
        return Step(address, "given", bare)
    origin = {"input": "default", "const": "constant"}.get(quantity.kind, "computed")
    if is_cut and tree.names_in(quantity.expression):
        return Step(address, "cut" if origin == "computed" else origin, bare)
    return Step(address, origin, worked(place, trace))
