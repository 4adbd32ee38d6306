"""Works a case out again, each equation from the other program's own operands."""

from __future__ import annotations

from collections.abc import Container, Mapping
from dataclasses import dataclass, field

from annexa.conform.cells import is_number
from annexa.conform.records import NoValue, Trial
from annexa.conform.tolerances import Tolerances, noise
from annexa.core import nodes as core
from annexa.dossier.values import Address, Value
from annexa.evaluate.evaluation import Evaluation
from annexa.exact.computation import Steps, Trace


class Replay(Evaluation):
    """Goes on with their value wherever that is not what the equation gives: it is `taken` over.

    Where it is the same but for noise or rounding, the exact value stays. So a threshold is judged
    as the law judges it. `expected` has what the equations gave, operands before their users.
    """

    def __init__(self, trial: Trial, tolerances: Tolerances) -> None:
        ours = trial.evaluation
        super().__init__(ours.program, ours.dossier, ours._most_exact)
        self._theirs, self._tolerances = trial.theirs, tolerances
        self.expected: dict[Address, Value] = {}
        self.taken: set[Address] = set()

    @property
    def work(self) -> int:
        return len(self._traces)

    def _computed(self, address: Address) -> Steps:
        yield from super()._computed(address)
        loop = self.program.loops.get(address[0])
        together = loop.unknowns if loop and address[0] in loop.unknowns else [address[0]]
        for name in together:
            self._take_over((name, address[1]))
        return self._traces[address].value

    def _take_over(self, address: Address) -> None:
        if address not in self._theirs or address in self.expected:
            return
        trace, theirs = self._traces[address], self._theirs[address]
        expected = self.expected[address] = trace.value
        if is_number(expected) and is_number(theirs):
            pair = float(expected), float(theirs)
            is_noise = abs(pair[1] - pair[0]) <= noise(pair[0])
            if is_noise or self._tolerances.is_rounding(address[0], *pair):
                return
        if not isinstance(theirs, NoValue) and theirs != expected:
            self.taken.add(address)
            self._traces[address] = Trace(theirs, trace.reads, trace.parts, trace.case, trace.asked)


class Supposing(Evaluation):
    """The same dossier, with some values fixed."""

    def __init__(self, whole: Evaluation, values: Mapping[Address, Value]) -> None:
        super().__init__(whole.program, whole.dossier, whole._most_exact)
        self._traces = {address: Trace(value) for address, value in values.items()}


@dataclass(slots=True)
class Reach:
    """What a value rests on: the nearest `operands` that are known, and all that lies `between`."""

    operands: dict[Address, Value] = field(default_factory=dict)
    between: dict[Address, Value] = field(default_factory=dict)


def reach_of(evaluation: Evaluation, address: Address, reported: Container[Address]) -> Reach:
    reach, pending, seen = Reach(), [evaluation.trace(address)], set[Trace]()
    for trace in pending:
        if trace in seen:
            continue
        seen.add(trace)
        pending += trace.parts
        for read in trace.reads:
            if read == address or read in reach.operands or read in reach.between:
                continue
            own = evaluation.trace(read)
            is_open = evaluation.program.formulas[read[0]].expression is not None
            if read in reported or read in evaluation.dossier.values or not is_open:
                reach.operands[read] = own.value
            else:
                reach.between[read] = own.value
                pending.append(own)
    return reach


def ref_taken(evaluation: Evaluation, address: Address) -> str:
    """That of the case or the row that was taken, or else the quantity's own."""
    program, case = evaluation.program, evaluation.trace(address).case
    parts = () if case is None else core.walk(program.formulas[address[0]].expression)
    own = (p for p in parts if isinstance(p, core.Cases | core.Lookup) and not p.called)
    branches, ref = next(own, None), ""
    if branches and case is not None:
        ref = "".join(branches.refs[case : case + 1])
        ref = branches.ref_of(case) if isinstance(branches, core.Lookup) else ref
    return ref or program.model.quantities[address[0]].ref
