"""Runs the stages of one dossier, and finds the cause where a value comes out as NaN."""

from __future__ import annotations

import threading
from collections.abc import Iterator
from fractions import Fraction
from functools import lru_cache
from typing import Protocol

import numpy as np

from annexa.core import nodes as core
from annexa.dossier.codes import Codes
from annexa.dossier.dossier import Dossier
from annexa.dossier.values import Address, Gap, Missing, Undefined, Value, gap_in
from annexa.exact.computation import Computation, SharedSums, Trace
from annexa.graph.program import Program
from annexa.runs.kernel import Array, StageKernel

_MOST_CAUSES = 20  # traced for one quantity; its other members share the first
_kernel_of = lru_cache(maxsize=32)(StageKernel)
_WRITING = threading.Lock()


class Evaluator(Protocol):
    """What gives a run the values that it rests on."""

    program: Program
    dossier: Dossier

    def addresses(self, name: str) -> list[Address]: ...

    def value(self, address: Address) -> Value: ...

    def work_of(self, name: str) -> int: ...


class Run:
    def __init__(self, evaluation: Evaluator, most_exact: int) -> None:
        self._evaluation, self._dossier = evaluation, evaluation.dossier
        self._program, self._quantities = evaluation.program, evaluation.program.model.quantities
        self._codes = Codes(self._program)
        self.is_short = sum(map(evaluation.work_of, self._program.stages)) <= most_exact
        self._arrays: dict[str, Array] = {}
        self._grounds: dict[str, Trace] = {}
        self._causes: dict[str, dict[Address, Gap]] = {}
        self._given: dict[str, list[Address]] = {}
        for address in self._dossier.values:
            self._given.setdefault(address[0], []).append(address)

    def trace(self, address: Address) -> Trace:
        """Its one part has all that the whole run of this quantity rests on."""
        name = address[0]
        value = self.lacking(name) or self._stored(address)
        if value is None:
            causes = self._causes.setdefault(name, {})
            if address not in causes and len(causes) < _MOST_CAUSES:
                causes[address] = self._cause(address)
            value = causes.get(address) or next(iter(causes.values()))
        return Trace(value, parts=[self.ground(name)])

    def lacking(self, name: str) -> Missing | None:
        """A run needs the inputs of all its branches, as it is not known which it will take."""
        gap = self.ground(name).value
        return gap if isinstance(gap, Missing) else None

    def ground(self, name: str) -> Trace:
        if name not in self._grounds:
            stages, evaluation = self._program.stages, self._evaluation
            found, pending = {name: None}, [name]
            while pending:
                for used in self._program.graph.predecessors(pending.pop()):
                    pending += [used] * (used not in found and used in stages)
                    found[used] = None
            fixed = (
                at for used in found if used not in stages for at in evaluation.addresses(used)
            )
            reads = {address: evaluation.value(address) for address in fixed}
            stepped = [used for used in found if used in stages]
            gap = gap_in([*reads.values(), *self._not_given(stepped)])
            ground = self._grounds[name] = Trace(gap or True, reads)
            # One member stands for each that is reported on, so that it is seen to be used.
            for quantity in (self._quantities[used] for used in stepped if used != name):
                is_reported = quantity.erratum or quantity.name in self._program.watched
                if (quantity.is_input or is_reported) and self._count(quantity.name):
                    first = quantity.name, (0,) * len(quantity.indices)
                    ground.reads[first] = evaluation.value(first)
        return self._grounds[name]

    def _not_given(self, names: list[str]) -> Iterator[Missing]:
        for quantity in map(self._quantities.__getitem__, names):
            parts = core.walk(self._program.formulas[quantity.name].expression)
            summed = (i for part in parts if isinstance(part, core.Aggregate) for i in part.indices)
            if absent := self._dossier.absent & {*quantity.indices, *summed}:
                yield Missing(indices=absent)
            is_short = len(self._given.get(quantity.name, ())) < self._count(quantity.name)
            if is_short and not quantity.expression:
                addresses = self._evaluation.addresses(quantity.name)
                yield Missing(frozenset(a for a in addresses if a not in self._dossier.values))

    def _shape(self, name: str) -> list[int]:
        return [self._dossier.size(index) for index in self._quantities[name].indices]

    def _count(self, name: str) -> int:
        return self._dossier.count(self._quantities[name].indices)

    def _stored(self, address: Address) -> Value | None:
        if address in self._dossier.values:
            return self._dossier.values[address]
        number = float(self.array(address[0])[address[1]])
        kind = self._quantities[address[0]].type.kind
        if number != number:
            return None
        if kind == "choice":
            return self._codes.words[int(number)]
        return number == 1 if kind == "bool" else Fraction(number) if kind == "count" else number

    def array(self, name: str) -> Array:
        if name not in self._arrays:
            if name in self._program.stages:
                self._run(self._program.stages[name])
            else:
                self._arrays[name] = self._filled(name, self._evaluation.addresses(name))
        return self._arrays[name]

    def extremes(self, name: str) -> list[Address]:
        """Where a quantity is least and greatest."""
        array = self.array(name)
        if np.isnan(array).all():
            return []
        places = dict.fromkeys([np.nanargmin(array), np.nanargmax(array)])
        return [(name, tuple(map(int, np.unravel_index(at, array.shape)))) for at in places]

    def _filled(self, name: str, addresses: list[Address]) -> Array:
        array = np.full(self._shape(name), np.nan)
        for address in addresses:
            value = self._dossier.values.get(address)
            known = self._evaluation.value(address) if value is None else value
            if not isinstance(known, Gap):
                array[address[1]] = self._codes.number(known)
        return array

    def _run(self, stage: int) -> None:
        with _WRITING:
            kernel = _kernel_of(self._program, stage)
        operands = [self.array(name) for name in kernel.operands]
        own = {name: self._filled(name, self._given.get(name, [])) for name in kernel.names}
        sizes = [self._dossier.size(index) for index in self._program.model.indices]
        kernel.run(sizes, [*operands, *own.values()], sum(map(self._evaluation.work_of, own)))
        self._arrays |= own

    def _cause(self, address: Address) -> Gap:
        """Follows NaN back through the formulas. In a recurrence, it skips to where NaN began."""
        seen: dict[str, int] = {}
        while True:
            name = address[0]
            seen[name] = seen.get(name, 0) + 1
            if seen[name] == 2 and name in self._program.loops:
                address = name, self._first_nan(name)
            gap = self._looked_at(address)
            if isinstance(gap, Missing) or gap.cause != "pending":
                return gap
            address = gap.address

    def _first_nan(self, name: str) -> tuple[int, ...]:
        axis = self._quantities[name].indices.index(self._program.loops[name].index)
        is_nan = np.isnan(np.moveaxis(self._arrays[name], axis, 0))
        step, *others = map(int, np.unravel_index(is_nan.argmax(), is_nan.shape))
        return (*others[:axis], step, *others[axis:])

    def _looked_at(self, address: Address) -> Gap:
        formula = self._program.formulas[address[0]].expression
        ref = self._quantities[address[0]].ref
        if formula is None:
            return Missing(frozenset([address]))
        computation = Computation(self._program, self._dossier, address, SharedSums(self._program))
        steps = computation.definition(formula)
        try:
            needed = next(steps)
            while True:
                is_stepped = needed[0] in self._program.stages
                value = self._stored(needed) if is_stepped else self._evaluation.value(needed)
                pending = Undefined(needed, "pending", "", formula, ref, ())
                needed = steps.send(pending if value is None else value)
        except StopIteration as finished:
            if isinstance(finished.value, Gap):
                return finished.value
        return Undefined(address, "overflow", "it is past the range of numbers", formula, ref, ())
