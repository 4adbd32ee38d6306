"""What each value of another program means beside the annex's: it agrees, differs or does not count."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property, lru_cache
from typing import TypeGuard

from annexa.arithmetic.exact import Known, Real
from annexa.conform.records import Difference, NoValue, Theirs, Trial
from annexa.conform.tolerances import Tolerances, noise
from annexa.dossier.values import Address, Gap, Missing, Value
from annexa.evaluate.evaluation import Evaluation
from annexa.graph.program import Program

# Why a value was not compared, or why it passed.
UNNEEDED, EMPTY, ROUNDED, PARTLY = "unneeded", "empty", "rounded", "partly"


def is_number(value: object) -> TypeGuard[Real]:
    return type(value) in (float, Fraction, int)


def apart(one: object, other: object) -> float:
    """How far two values are apart; NaN, which is neither more nor less than a limit, for no numbers."""
    return abs(float(one) - float(other)) if is_number(one) and is_number(other) else math.nan


def agrees(name: str, ours: Value, theirs: Theirs, tolerances: Tolerances) -> bool:
    if is_number(ours) and is_number(theirs):
        return apart(ours, theirs) <= tolerances.allowed(name, float(ours))
    if isinstance(ours, Gap) or isinstance(theirs, NoValue):
        return isinstance(ours, Gap) and isinstance(theirs, NoValue)
    return ours == theirs


def applies(evaluation: Evaluation, address: Address) -> bool:
    """False for a stated condition whose `when` does not hold."""
    when = evaluation.program.formulas[address[0]].when
    return not when or evaluation.trace_of(when, address).value is True


@lru_cache(maxsize=16)
def _ends(program: Program) -> frozenset[str]:
    """The results, and what else no equation uses."""
    computed = (q.name for q in program.model.quantities.values() if not q.is_input)
    unused = (name for name in computed if not program.graph.out_degree(name))
    return frozenset([*program.model.outputs, *unused])


@dataclass
class Sorting:
    """The values of one case. `lacking` is what the annex needs to compute one that they give."""

    trial: Trial
    tolerances: Tolerances
    compared: list[str] = field(default_factory=list)
    differences: list[Difference] = field(default_factory=list)
    remarks: Counter[tuple[str, str]] = field(default_factory=Counter)
    lacking: Missing | None = None
    uncomputed: Missing | None = None

    def sorted(self, estimates: Mapping[Address, Known] | None = None) -> Sorting:
        """`estimates` are the annex's values in floats, which spare most of the exact work."""
        estimates = estimates or {}
        for address, theirs in self.trial.theirs.items():
            ours = estimates.get(address)
            if type(ours) is float and type(theirs) is float and abs(theirs - ours) <= noise(ours):
                self.compared.append(address[0])
            elif applies(self.trial.evaluation, address):
                self._sort(address, self.trial.evaluation.value(address) if ours is None else ours)
            elif not isinstance(theirs, NoValue):
                self.remarks[UNNEEDED, address[0]] += 1
        evaluation, given = self.trial.evaluation, Counter(name for name, _ in self.trial.theirs)
        for name in filter(given.__contains__, evaluation.program.model.outputs):
            members = evaluation.dossier.count(evaluation.program.indices_of(name))
            self.remarks[PARTLY, name] += given[name] < members
        return self

    @cached_property
    def _needed(self) -> set[Address]:
        evaluation = self.trial.evaluation
        ends = _ends(evaluation.program) - evaluation.program.stages.keys()
        return set(evaluation.upstream(a for name in ends for a in evaluation.addresses(name)))

    def _is_needed(self, address: Address) -> bool:
        return address[0] in _ends(self.trial.evaluation.program) or address in self._needed

    def _sort(self, address: Address, ours: Value) -> None:
        name, theirs = address[0], self.trial.theirs[address]
        is_blank = isinstance(theirs, NoValue)
        if isinstance(ours, Missing) and is_blank:
            self.uncomputed = self.uncomputed or ours
        elif agrees(name, ours, theirs, self.tolerances):
            self.compared.append(name)
            if is_number(ours) and apart(ours, theirs) > noise(float(ours)):
                self.remarks[ROUNDED, name] += self.tolerances.allows_rounding(name)
        elif theirs == NoValue() and name not in self.trial.evaluation.program.model.outputs:
            self.remarks[EMPTY, name] += self._is_needed(address)
        # What a program does not work out, it leaves empty or at zero.
        elif (is_blank or not theirs or isinstance(ours, Gap)) and not self._is_needed(address):
            self.remarks[UNNEEDED, name] += 1
        elif isinstance(ours, Missing):
            self.lacking = self.lacking or ours
        else:
            self.compared.append(name)
            self.differences.append(Difference(address, ours, theirs, _kind(ours, theirs)))


def _kind(ours: Value, theirs: Theirs) -> str:
    if isinstance(theirs, NoValue):
        return "text" if theirs.text else "empty"
    return "undefined" if isinstance(ours, Gap) else "value"
