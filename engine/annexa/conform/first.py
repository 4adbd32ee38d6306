"""Gathers the faults of all cases by equation, and weighs what else may lie behind them."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from itertools import islice, takewhile

from annexa.conform.cells import agrees, is_number
from annexa.conform.faults import suspects_in
from annexa.conform.records import Fault, First, NoValue, Outcome
from annexa.conform.replay import Reach, Replay, Supposing, reach_of
from annexa.conform.tolerances import Tolerances
from annexa.core import nodes as core
from annexa.dossier.values import Address, Value
from annexa.graph.program import Program

Found = list[tuple[Outcome, Fault]]
# A value of theirs that agrees, and what it rests on.
Witness = tuple[Outcome, Address, Reach]
_MOST_CASES, _MOST_VALUES, _MOST_TRIED = 200, 100_000, 40
_NUDGE = 0.01
# Shifts of one constant that are estimated from different equations are no more alike than this.
_ALIKE = 1.5


def first_equations(outcomes: Sequence[Outcome], tolerances: Tolerances) -> list[First]:
    """Where there are real faults, those that rounding accounts for are left out."""
    faults = [(outcome, fault) for outcome in outcomes for fault in outcome.faults]
    by_name: dict[str, Found] = defaultdict(list)
    for pair in [pair for pair in faults if not pair[1].is_rounding] or faults:
        by_name[pair[1].address[0]].append(pair)
    evidence, entries = _Evidence(outcomes, tolerances), []
    shared = {
        name: set.intersection(*(set(fault.candidates) for _, fault in found))
        for name, found in by_name.items()
    }
    for suspect in evidence.ranked([pair for found in by_name.values() for pair in found]):
        users = {name: found for name, found in by_name.items() if suspect in shared[name]}
        if users and evidence.points_at(suspect, users):
            found = [pair for name in users for pair in by_name.pop(name)]
            others = [*users, *(name for name in evidence.ranked(found) if name != suspect)]
            ref = _program(found).model.named[suspect].ref or found[0][1].ref
            entries.append(_entry(suspect, ref, others, found))
    for name, found in by_name.items():
        ref = Counter(fault.ref for _, fault in found).most_common(1)[0][0]
        entries.append(_entry(name, ref, evidence.ranked(found), found))
    return sorted(entries, key=lambda entry: (-entry.cases, len(entry.candidates)))


def _program(found: Found) -> Program:
    return found[0][0].trial.evaluation.program


def _entry(name: str, ref: str, candidates: Sequence[str], found: Found) -> First:
    places = sorted(found, key=lambda pair: pair[1].address[1])
    members = (outcome.trial.evaluation.member_text(fault.address) for outcome, fault in places)
    cases = len({outcome for outcome, _ in found})
    return First(name, ref, cases, list(filter(None, dict.fromkeys(members))), candidates, found)


class _Evidence:
    """What the values that agree say of the suspects."""

    def __init__(self, outcomes: Sequence[Outcome], tolerances: Tolerances) -> None:
        self._outcomes = outcomes[:: len(outcomes) // _MOST_CASES + 1]
        self._tolerances = tolerances

    @cached_property
    def _witnesses(self) -> Mapping[tuple[str, bool], list[Witness]]:
        """By each name that they rest on, and whether its value is known."""
        found: dict[tuple[str, bool], list[Witness]] = defaultdict(list)
        work = 0
        for outcome in takewhile(lambda _: work < _MOST_VALUES, self._outcomes):
            evaluation, theirs = outcome.trial.evaluation, outcome.trial.theirs
            given = {at for at, own in theirs.items() if not isinstance(own, NoValue)}
            for at in (at for at in theirs if at in given):
                if agrees(at[0], evaluation.value(at), theirs[at], self._tolerances):
                    witness = outcome, at, (reach := reach_of(evaluation, at, given))
                    work += 1 + len(reach.between) + len(reach.operands)
                    for name in suspects_in(evaluation.program, at[0], reach):
                        found[name, False].append(witness)
                    for name in {name for name, _ in reach.operands}:
                        found[name, True].append(witness)
        return found

    def ranked(self, found: Found) -> list[str]:
        """First those that are behind the most faults, and behind the fewest values that agree."""
        failing = Counter(name for _, fault in found for name in fault.candidates)
        return sorted(failing, key=lambda n: (-failing[n], len(self._witnesses[n, False])))

    def points_at(self, suspect: str, users: Mapping[str, Found]) -> bool:
        """Whether a default, a constant or a function accounts for them better than their equations."""
        found = [pair for own in users.values() for pair in own]
        program = _program(found)
        between = {name for _, fault in found for name in fault.candidates} - {suspect}
        if not all(_shows_no_value(program, name) for name in between):
            return False
        if suspect in program.model.functions:
            return len(users) > 1 or all(_only_calls(program, name, suspect) for name in users)
        if not _shows_no_value(program, suspect) or any(self._felt(suspect, False)):
            return False
        if any(name in users for name in self._felt(suspect, True)):
            return True
        shifts = [self._shift(suspect, *own[0]) for own in users.values()]
        return len(shifts) > 1 and all(
            s and 1 / _ALIKE < s / (shifts[0] or s) < _ALIKE for s in shifts
        )

    def _felt(self, suspect: str, is_known: bool) -> Iterator[str]:
        """The quantities that agree, and would not with another value of the suspect."""
        witnesses = self._witnesses[suspect, is_known]
        for outcome, at, reach in islice(witnesses, 0, None, len(witnesses) // _MOST_TRIED + 1):
            moved = _nudged(suspect, reach)
            value = Supposing(outcome.trial.evaluation, reach.operands | moved).value(at)
            if not moved or not agrees(at[0], value, outcome.trial.theirs[at], self._tolerances):
                yield at[0]

    def _shift(self, suspect: str, outcome: Outcome, fault: Fault) -> float:
        """By how many nudges the suspect would have to move to give their value."""
        replay = Replay(outcome.trial, self._tolerances)
        reach = reach_of(replay, fault.address, outcome.trial.theirs)
        value = Supposing(replay, reach.operands | _nudged(suspect, reach)).value(fault.address)
        expected, theirs = fault.expected, fault.theirs
        if is_number(value) and is_number(expected) and is_number(theirs) and value != expected:
            return float((theirs - expected) / (value - expected))
        return 0.0


def _nudged(name: str, reach: Reach) -> dict[Address, Value]:
    values = (reach.operands | reach.between).items()
    return {at: v * (1 + _NUDGE) or _NUDGE for at, v in values if at[0] == name and is_number(v)}


def _shows_no_value(program: Program, name: str) -> bool:
    """Few programs report a default or a constant, and none a function."""
    model = program.model
    return name in model.functions or name in program.constants or model.named[name].is_input


def _only_calls(program: Program, name: str, function: str) -> bool:
    expression = program.formulas[name].expression
    return isinstance(expression, core.Cases | core.Lookup) and expression.called == function
