"""Runs the stages of one dossier, and finds the cause where a value comes out as NaN."""

from __future__ import annotations

import threading
from collections.abc import Iterator
from fractions import Fraction
from functools import lru_cache
from typing import Protocol

import numpy as np

from annexa.arithmetic.exact import Known
from annexa.base.language import tr
from annexa.core import nodes as core
from annexa.dossier.codes import Codes
from annexa.dossier.dossier import Dossier
from annexa.dossier.values import Address, Gap, Missing, Undefined, Value, gap_in
from annexa.exact.computation import Computation, SharedSums, Trace
from annexa.graph.program import Program
from annexa.runs.demands import NO_GUARDS, Guards, demands, is_met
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
        self._lacking: dict[tuple[str, Guards], Missing | None] = {}
        self._causes: dict[str, dict[Address, Gap]] = {}
        self._given: dict[str, list[Address]] = {}
        for address in self._dossier.values:
            self._given.setdefault(address[0], []).append(address)

    def trace(self, address: Address) -> Trace:
        """Its one part has all that the whole run of this quantity rests on."""
        name = address[0]
        value = self.lacking_at(address) or self._stored(address)
        if value is None:
            causes = self._causes.setdefault(name, {})
            if address not in causes and len(causes) < _MOST_CAUSES:
                causes[address] = self._cause(address)
            value = causes.get(address) or next(iter(causes.values()))
        return Trace(value, parts=[self.ground(name)])

    def lacking(self, name: str, guards: Guards = NO_GUARDS) -> Missing | None:
        """A run needs the inputs of all its branches, as it is not known which it will take.

        Only what `given` says is known beforehand. With `guards`, it is for the members that meet those.
        """
        if (name, guards) not in self._lacking:
            needed = demands(self._program, name, guards).items()
            gap = gap_in([gap for used, ways in needed for gap in self._not_given(used, ways)])
            self._lacking[name, guards] = gap if isinstance(gap, Missing) else None
        return self._lacking[name, guards]

    def lacking_at(self, address: Address) -> Missing | None:
        """A quantity may have values where an input is given, for those that read it only there."""
        name, program = address[0], self._program
        if gap := self.lacking(name):
            for guards in demands(program)[name]:
                if is_met(guards, address, program, self._dossier) and not self.lacking(
                    name, guards
                ):
                    return None
        return gap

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
            gap = self.lacking(name)
            if not gap:
                reads = {at: value for at, value in reads.items() if not isinstance(value, Missing)}
            ground = self._grounds[name] = Trace(gap or gap_in(reads.values()) or True, reads)
            # One member stands for each that is reported on, so that it is seen to be used.
            for quantity in (self._quantities[used] for used in stepped if used != name):
                is_reported = quantity.is_remarked or quantity.name in self._program.watched
                if (quantity.is_input or is_reported) and self._count(quantity.name):
                    first = quantity.name, (0,) * len(quantity.indices)
                    ground.reads[first] = evaluation.value(first)
        return self._grounds[name]

    def _not_given(self, name: str, ways: list[Guards]) -> Iterator[Missing]:
        program, dossier, evaluation = self._program, self._dossier, self._evaluation

        def needed() -> Iterator[Address]:
            for at in evaluation.addresses(name):
                if NO_GUARDS in ways or any(is_met(way, at, program, dossier) for way in ways):
                    yield at

        if name not in program.stages:
            yield from (gap for gap in map(evaluation.value, needed()) if isinstance(gap, Missing))
            return
        formula = program.formulas[name].expression
        parts = core.walk(formula) if dossier.absent else ()
        summed = (i for part in parts if isinstance(part, core.Aggregate) for i in part.indices)
        if absent := dossier.absent_among([*program.indices_of(name), *summed]):
            yield Missing(indices=absent)
        may_lack = not formula and len(self._given.get(name, ())) < self._count(name)
        if may_lack and (lacking := frozenset(at for at in needed() if at not in dossier.values)):
            yield Missing(lacking)

    def _shape(self, name: str) -> list[int]:
        return [self._dossier.size(index) for index in self._quantities[name].indices]

    def _count(self, name: str) -> int:
        return self._dossier.count(self._quantities[name].indices)

    def _stored(self, address: Address) -> Value | None:
        if address in self._dossier.values:
            return self._dossier.values[address]
        number = float(self.array(address[0])[address[1]])
        own = self._quantities[address[0]].type
        if number != number:
            return None
        if own.kind == "choice":
            return self._codes.words[int(number)]
        if own.kind == "member":
            return self._dossier.names(own.name)[int(number)]
        if own.kind == "bool":
            return number == 1
        return Fraction(number) if own.kind == "count" else number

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
                array[address[1]] = self._number(name, known)
        return array

    def _number(self, name: str, value: Known) -> Fraction | float | None:
        """A member of an open index is its position."""
        own = self._quantities[name].type
        is_member = own.kind == "member"
        return self._dossier.place(own.name, value) if is_member else self._codes.number(value)

    def _where_given(self, name: str) -> Array:
        array = np.zeros(self._shape(name))
        for _, position in self._given.get(name, []):
            array[position] = 1
        return array

    def _run(self, stage: int) -> None:
        with _WRITING:
            kernel = _kernel_of(self._program, stage)
        operands = [self.array(name) for name in kernel.operands]
        own = {name: self._filled(name, self._given.get(name, [])) for name in kernel.names}
        sizes = [self._dossier.size(index) for index in self._program.model.indices]
        arrays = [*operands, *own.values(), *map(self._where_given, kernel.asked)]
        kernel.run(sizes, arrays, sum(map(self._evaluation.work_of, own)))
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
                pending = Undefined(needed, "pending", str, formula, ref, ())
                needed = steps.send(pending if value is None else value)
        except StopIteration as finished:
            if isinstance(finished.value, Gap):
                return finished.value
        return Undefined(
            address, "overflow", lambda: tr("it is past the range of numbers"), formula, ref, ()
        )
