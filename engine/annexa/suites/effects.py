"""Whether a slip changes the results of a dossier. Only what it reaches is computed again."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property

from annexa.base.diagnostics import AnnexaError
from annexa.core import nodes as core
from annexa.dossier.dossier import Dossier
from annexa.dossier.values import Address, Gap, Value
from annexa.evaluate.conditions import MET, VIOLATED
from annexa.evaluate.evaluation import Evaluation
from annexa.exact.computation import Steps, Trace
from annexa.graph.program import Program

# An output shows a slip if it moves by more than this share: far more than programs round away.
CLEARLY = 1e-4
# Of a long run, so many steps of each quantity are looked at.
MOST_STEPS = 400


def differ(one: Value, other: Value) -> bool:
    """Clearly. Where `one` is a gap, nothing can be compared."""
    if one is other or isinstance(one, Gap):
        return False
    if isinstance(one, bool | str) or isinstance(other, bool | str | Gap):
        return one != other
    return not math.isclose(one, other, rel_tol=CLEARLY, abs_tol=1e-9)


def addresses_of(evaluation: Evaluation, name: str) -> list[Address]:
    """None along an index whose members are not given."""
    indices, dossier = evaluation.program.indices_of(name), evaluation.dossier
    count = 0 if dossier.absent_among(indices) else dossier.count(indices)
    if name not in evaluation.program.stages or count <= MOST_STEPS:
        return evaluation.addresses(name) if count else []
    spread = (at * (count - 1) // MOST_STEPS for at in range(MOST_STEPS + 1))
    strides = [(dossier.count(indices[at + 1 :]), dossier.size(i)) for at, i in enumerate(indices)]
    return [
        (name, tuple(number // stride % size for stride, size in strides))
        for number in sorted({1, count - 2, *spread})
    ]


def status_of(evaluation: Evaluation, name: str) -> str:
    """Of a stated condition. Empty if it does not apply, or is not assessed."""
    when, verdicts = evaluation.program.formulas[name].when, list[Value]()
    indices = evaluation.program.indices_of(name)
    for address in [] if evaluation.dossier.absent_among(indices) else evaluation.addresses(name):
        applies = evaluation.trace_of(when, address).value if when else True
        if applies is not False:
            verdicts.append(evaluation.value(address) if applies is True else applies)
    if any(verdict is False for verdict in verdicts):
        return VIOLATED
    return MET if verdicts and all(verdict is True for verdict in verdicts) else ""


class Effects:
    def __init__(self, evaluation: Evaluation, results: Sequence[str]) -> None:
        self._base, self._program, self._results = evaluation, evaluation.program, set(results)
        self._conditions = {condition.name for condition in self._program.model.conditions()}
        self._addresses: dict[str, list[Address]] = {}
        self._downstream: dict[tuple[str, ...], tuple[set[str], list[str]]] = {}
        self._known: dict[object, bool] = {}

    @cached_property
    def statuses(self) -> dict[str, str]:
        return {name: status_of(self._base, name) for name in self._conditions}

    def of_formulas(
        self,
        formulas: Mapping[str, core.Formula],
        needed: Mapping[str, list[Address]],
        is_local: bool = False,
    ) -> bool:
        """One that `is_local` changes no other values of its quantity than the `needed`."""
        base, (name, *more) = self._program, formulas
        is_plain = not (
            more or name in self._conditions or name in base.stages or name in base.loops
        )
        own = formulas[name].expression
        if is_local and is_plain and own and not isinstance(own, core.Root):
            return self.of_values({at: self._base.trace_of(own, at).value for at in needed[name]})
        stale, _ = self._after(tuple(formulas))
        constants = {name: value for name, value in base.constants.items() if name not in stale}
        program = replace(base, formulas={**base.formulas, **formulas}, constants=constants)
        slipped = _Slipped(self._base, program, self._base.dossier, formulas, stale)
        if not is_plain:
            return self._shows(slipped, tuple(formulas))
        # Many slips give a quantity the same other values.
        key = name, *map(slipped.value, needed[name])
        if key[1:] == tuple(map(self._base.value, needed[name])):
            return False
        if key not in self._known:
            self._known[key] = self._shows(slipped, (name,))
        return self._known[key]

    def of_dossier(self, dossier: Dossier, names: Collection[str]) -> bool:
        """`names` are the quantities that the change touches."""
        stale, _ = self._after(tuple(names))
        return self._shows(_Slipped(self._base, self._program, dossier, names, stale), tuple(names))

    def of_values(self, values: Mapping[Address, Value]) -> bool:
        names = tuple(dict.fromkeys(name for name, _ in values))
        slipped = _Slipped(self._base, self._program, self._base.dossier, (), self._after(names)[0])
        slipped.fix(values)
        return self._shows(slipped, names)

    def _after(self, names: tuple[str, ...]) -> tuple[set[str], list[str]]:
        """All that can change, and the results among that."""
        if names not in self._downstream:
            stale = self._program.downstream(list(names))
            results = [n for n in self._program.order if n in stale and n in self._results]
            self._downstream[names] = stale, results
        return self._downstream[names]

    def _shows(self, slipped: Evaluation, names: tuple[str, ...]) -> bool:
        try:
            return any(self._changes(slipped, self._after(names)[1]))
        except AnnexaError:
            return False  # the slip takes the run past a limit, which says nothing of its results

    def _changes(self, slipped: Evaluation, results: list[str]) -> Iterator[bool]:
        for name in results:
            if name in self._conditions:
                status = status_of(slipped, name)
                yield status != self.statuses[name]
                continue
            if name not in self._addresses:
                own = addresses_of(self._base, name)
                self._addresses[name] = [a for a in own if not isinstance(self._base.value(a), Gap)]
            for address in self._addresses[name]:
                yield differ(self._base.value(address), slipped.value(address))


class _Slipped(Evaluation):
    """Takes each value from `base`, unless it is `changed` or has read one that came out otherwise."""

    def __init__(
        self,
        base: Evaluation,
        program: Program,
        dossier: Dossier,
        changed: Collection[str],
        stale: Collection[str],
    ) -> None:
        super().__init__(program, dossier)
        self._base, self._changed, self._stale = base, changed, stale
        self._same_parts: dict[Trace, bool] = {}

    def fix(self, values: Mapping[Address, Value]) -> None:
        self._traces.update({address: Trace(value) for address, value in values.items()})

    def _computed(self, address: Address) -> Steps:
        name, program = address[0], self.program
        if name not in self._stale:
            self._traces[address] = self._base.trace(address)
            return self._traces[address].value
        trace = self._base._traces.get(address)
        is_plain = not (name in self._changed or name in program.stages or name in program.loops)
        if trace and is_plain and (yield from self._is_same(trace)):
            self._traces[address] = trace
            return trace.value
        return (yield from super()._computed(address))

    def _is_same(self, trace: Trace) -> Steps:
        if any((at in self.dossier.values) != was for at, was in trace.asked.items()):
            return False
        for read, value in trace.reads.items():
            if read[0] in self._stale and (now := (yield read)) is not value and now != value:
                return False
        for part in trace.parts:
            if part not in self._same_parts:
                self._same_parts[part] = bool((yield from self._is_same(part)))
            if not self._same_parts[part]:
                return False
        return True
