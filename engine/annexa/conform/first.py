"""Gathers the faults of all cases by equation, and weighs what else may lie behind them."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cached_property, partial
from itertools import islice

from annexa.arithmetic.exact import Known
from annexa.conform.cells import agrees, is_number
from annexa.conform.faults import suspects_in
from annexa.conform.records import Fault, First, NoValue, Outcome
from annexa.conform.replay import Reach, Replay, Supposing, reach_of
from annexa.conform.tolerances import Tolerances
from annexa.core import nodes as core
from annexa.dossier.values import Address, Value
from annexa.evaluate.evaluation import Evaluation
from annexa.graph.program import Program

Found = list[tuple[Outcome, Fault]]
# A value of theirs that agrees, and what it rests on.
Witness = tuple[Outcome, Address, Reach]
Change = Callable[[Value], Value]
_MOST_CASES, _MOST_VALUES, _MOST_TRIED = 200, 100_000, 40
_NUDGE, _ROUNDED_BY_HABIT = 0.01, 3
# Shifts of one constant that are estimated from different equations are no more alike than this.
_ALIKE, _ROUNDS = 1.03, 4


def first_equations(outcomes: Sequence[Outcome], tolerances: Tolerances) -> list[First]:
    """What rounding accounts for is left out, unless it is all there is and may be chance."""
    faults = [(outcome, fault) for outcome in outcomes for fault in outcome.faults]
    by_name: dict[str, Found] = defaultdict(list)
    real = [pair for pair in faults if not pair[1].is_rounding]
    is_habit = len({fault.address[0] for _, fault in faults}) >= _ROUNDED_BY_HABIT
    for pair in real if real or is_habit else faults:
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
        for outcome in self._outcomes:
            if work > _MOST_VALUES:
                break
            evaluation, theirs = outcome.trial.evaluation, outcome.trial.theirs
            given = _given(outcome)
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
        if not _shows_no_value(program, suspect):
            return False
        if not program.model.named[suspect].type.is_numeric:
            choices: Sequence[Known] = program.model.named[suspect].type.choices or (False, True)
            return any(self._is_choice(suspect, choice, users) for choice in choices)
        if any(self._felt(suspect, False, _nudged)):
            return False
        shifts = [self._shift(suspect, *own[0]) for own in users.values()]
        if not all(shifts):
            return False
        is_right_where_given = any(name in users for name in self._felt(suspect, True, _nudged))
        are_alike = all(1 / _ALIKE < shift / shifts[0] < _ALIKE for shift in shifts)
        return is_right_where_given or (len(shifts) > 1 and are_alike)

    def _is_choice(self, suspect: str, choice: Known, users: Mapping[str, Found]) -> bool:
        """Whether their values are those that this choice gives, where they differ and where not."""
        found = (pair for own in users.values() for pair in own[:_MOST_TRIED])
        for outcome, fault in found:
            value = self._again(suspect, outcome, fault, lambda _: choice)
            if not agrees(fault.address[0], value, fault.theirs, self._tolerances):
                return False
        return not any(self._felt(suspect, False, lambda _: choice))

    def _felt(self, suspect: str, is_known: bool, change: Change) -> Iterator[str]:
        """The quantities that agree, and would not with another value of the suspect."""
        witnesses = self._witnesses[suspect, is_known]
        for outcome, at, reach in islice(witnesses, 0, None, len(witnesses) // _MOST_TRIED + 1):
            value = _changed(outcome.trial.evaluation, reach, suspect, change).value(at)
            if not agrees(at[0], value, outcome.trial.theirs[at], self._tolerances):
                yield at[0]

    def _again(self, suspect: str, outcome: Outcome, fault: Fault, change: Change) -> Value:
        replay = Replay(outcome.trial, self._tolerances)
        reach = reach_of(replay, fault.address, _given(outcome))
        return _changed(replay, reach, suspect, change).value(fault.address)

    def _shift(self, suspect: str, outcome: Outcome, fault: Fault) -> float:
        """By what share the suspect would have to move to give their value; 0 if it cannot."""
        expected, theirs, shift = fault.expected, fault.theirs, _NUDGE
        for _ in range(_ROUNDS):
            value = self._again(suspect, outcome, fault, partial(_nudged, share=shift))
            if (
                not (is_number(value) and is_number(expected) and is_number(theirs))
                or value == expected
            ):
                return 0.0
            shift *= (float(theirs) - float(expected)) / (float(value) - float(expected))
        return shift


def _given(outcome: Outcome) -> set[Address]:
    return {at for at, own in outcome.trial.theirs.items() if not isinstance(own, NoValue)}


def _nudged(value: Value, share: float = _NUDGE) -> Value:
    return (value * (1 + share) if value else share) if is_number(value) else value


def _changed(evaluation: Evaluation, reach: Reach, name: str, change: Change) -> Evaluation:
    values = (reach.operands | reach.between).items()
    moved = {at: change(value) for at, value in values if at[0] == name}
    return Supposing(evaluation, reach.operands | moved)


def _shows_no_value(program: Program, name: str) -> bool:
    """Few programs report a default or a constant, and none a function."""
    model = program.model
    return name in model.functions or name in program.constants or model.named[name].is_input


def _only_calls(program: Program, name: str, function: str) -> bool:
    expression = program.formulas[name].expression
    return isinstance(expression, core.Cases | core.Lookup) and expression.called == function
