"""Computes a case again under a hypothesis, and finds which of the other program's values remain."""

from __future__ import annotations

from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

from annexa.conform.causes.display import Display
from annexa.conform.causes.hypothesis import Hypothesis
from annexa.conform.causes.ties import Tie, Tilted
from annexa.conform.cells import agrees
from annexa.conform.records import NoValue, Trial
from annexa.conform.tolerances import Tolerances
from annexa.dossier.values import Address, Gap, Value
from annexa.evaluate.evaluation import Evaluation
from annexa.exact.computation import Steps, Trace

# In values of a plain formula: a root is searched for, and a long run is compiled.
_ROOT, _LONG_RUN = 400, 5000


@dataclass
class Work:
    """Counts values, not seconds, so that each run gives the same report."""

    done: int = 0


class Rerun(Evaluation):
    """As `before`, and with one more hypothesis.

    Where a value misses the other program's, all that follows goes on from the program's. So one
    fault does not hide the next.
    """

    def __init__(
        self,
        before: Evaluation,
        hypothesis: Hypothesis,
        trial: Trial,
        limits: Tolerances,
        work: Work,
    ) -> None:
        program, self.reach = hypothesis.applied(before.program)
        dossier = before.dossier
        if hypothesis.ignored:
            kept = {at: v for at, v in dossier.values.items() if at[0] not in hypothesis.ignored}
            dossier = replace(dossier, values=kept)
        super().__init__(program, dossier)
        self.trial, self.tolerances, self.work = trial, limits, work
        self._before, self._touched = before, hypothesis.touched
        earlier = before.supposed if isinstance(before, Rerun) else Hypothesis("", "")
        self.supposed: Hypothesis = Hypothesis(
            "",
            "",
            after={**earlier.after, **hypothesis.after},
            displays={**earlier.displays, **hypothesis.displays},
            sides={**earlier.sides, **hypothesis.sides},
        )
        self._own: dict[Address, Value] = {}
        is_long = not self.reach.isdisjoint(program.stages) and not self.run.is_short
        work.done += 1 + _LONG_RUN * is_long

    def under(self, hypothesis: Hypothesis) -> Rerun:
        return Rerun(self, hypothesis, self.trial, self.tolerances, self.work)

    def own(self, address: Address) -> Value:
        """What the other program would write down, from its own operands."""
        if address[0] not in self.reach:
            before = self._before
            return before.own(address) if isinstance(before, Rerun) else before.value(address)
        value = self.value(address)
        return self._own.get(address, value)

    def misses_at(self, address: Address) -> bool:
        theirs = self.trial.theirs[address]
        return not agrees(address[0], self.own(address), theirs, self.tolerances)

    @cached_property
    def misses(self) -> dict[Address, None]:
        known = self._before.misses if isinstance(self._before, Rerun) else {}
        return {
            at: None
            for at in self.trial.theirs
            if (self.misses_at(at) if at[0] in self.reach else at in known)
        }

    def tilt(self, tie: Tie) -> int:
        side = self.supposed.sides.get(tie.threshold)
        if not side or (side.only is not None and (self.trial.id, tie.address) not in side.only):
            return 0
        if side.order:
            return side.order
        operand, limit = tie.in_floats(self.trial.evaluation)
        return (operand > limit) - (operand < limit)

    def is_plain(self, address: Address) -> bool:
        """Whether its formula alone gives it."""
        name, program = address[0], self.program
        is_apart = name in program.stages or name in program.loops
        has_formula = program.formulas[name].expression is not None
        return has_formula and not (is_apart or address in self.dossier.values)

    def _computed(self, address: Address) -> Steps:
        name = address[0]
        if name not in self.reach:
            self._traces[address] = self._before.trace(address)
            return self._traces[address].value
        self.work.done += 1
        if name not in self._touched and self.is_plain(address):
            trace = self._before.trace(address)
            for read, value in trace.all_reads().items():
                if read[0] in self.reach and (yield read) != value:
                    break
            else:
                self._traces[address] = trace
                if address in self.trial.theirs and isinstance(self._before, Rerun):
                    self._own[address] = self._before.own(address)
                return trace.value
        formula = self.program.formulas[name].expression
        self.work.done += _ROOT * (self.program.model.quantities[name].kind == "solve")
        if formula and self.is_plain(address) and any(t.name == name for t in self.supposed.sides):
            computation = Tilted(self, address, self.tilt)
            trace = computation.trace
            trace.value = yield from computation.definition(formula)
        else:
            yield from super()._computed(address)
            trace = self._traces[address]
        self._traces[address] = self._settled(address, trace)
        return self._traces[address].value

    def _settled(self, address: Address, trace: Trace) -> Trace:
        name, value = address[0], trace.value
        if name in self.supposed.after and isinstance(value, Fraction | float):
            value = self.supposed.after[name](value)
        if (theirs := self.trial.theirs.get(address)) is not None:
            own, meant = value, theirs
            display: Display | None = self.supposed.displays.get(name)
            if display and isinstance(theirs, Fraction | float):
                meant = display.meant(theirs)
                own = display.shown(value, theirs) if isinstance(value, Fraction | float) else own
            self._own[address] = own
            if not isinstance(meant, NoValue) and not agrees(name, own, theirs, self.tolerances):
                is_alike = isinstance(value, Gap) or _sort(value) == _sort(meant)
                value = meant if is_alike else value
        return trace if value is trace.value else replace(trace, value=value)


def _sort(value: object) -> tuple[bool, bool]:
    return isinstance(value, bool), isinstance(value, str)
