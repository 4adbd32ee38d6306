"""Searches for a small suite that reaches every aim of an annex so that it shows in a result.

A case starts as a draw near an example, and is steered to one open aim after another. Only what
`reach` then sees in the case as it is written counts. All work is counted, and never timed.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping
from contextlib import suppress
from functools import cached_property
from pathlib import Path

from annexa.arithmetic.exact import Known
from annexa.base.diagnostics import AnnexaError
from annexa.base.language import tr
from annexa.base.progress import watched
from annexa.core import nodes as core
from annexa.dossier.values import Undefined
from annexa.graph.program import Program
from annexa.suites import aim as kinds
from annexa.suites.aim import Aim
from annexa.suites.aims import aims_of
from annexa.suites.case_data import data_of, evaluation_of
from annexa.suites.choosing import Found, chosen
from annexa.suites.decimals import Chance
from annexa.suites.draft import OutOfWorkError
from annexa.suites.proofs import Proofs
from annexa.suites.pursuit import Pursuit
from annexa.suites.reach import Observation
from annexa.suites.routes import Routes
from annexa.suites.row_keys import by_pool, is_barred, is_set_directly, kin_numbers, open_places
from annexa.suites.scales import ONE_STEP
from annexa.suites.soundness import flaws, mended, set_apart
from annexa.suites.starts import Starts
from annexa.suites.steering import Steering
from annexa.suites.suite import Suite, SuiteCase, Unreached, Why
from annexa.suites.thresholds import must_be_close

_TRIES = 6
_TRIES_BEFORE_PROOF = 2
_MOST_PROOFS = 150
_PATIENCE = 4  # failures in a row within one quantity, in one case
_FEWEST_AIMS_TO_A_CASE = 3
_WORK_FOR_AN_AIM, _WORK_TO_PACK, _WORK_TO_MEND = 15_000, 2_500, 40_000
_MOST_WASTED = 500
# The first aims get more each: past those, they are mostly the rows of tables.
_WORK, _MORE_WORK_PER_AIM, _FIRST_AIMS = 100_000, 350, 600
_LONG_RUNS, _LOOKS_AT_LONG_RUNS, _TERMS_OF_A_LONG_RUN = 6, 40, 1_500


def build_suite(
    program: Program,
    examples: Iterable[Path] = (),
    fixed: Mapping[str, Known | None] | None = None,
    most: Mapping[str, int] | None = None,
) -> Suite:
    """`fixed` inputs keep their value, or with None stay left out. An index has `most` members at most."""
    search = _Search(program, list(examples), fixed or {}, most or {})
    with watched(tr("Searching for cases"), search.share):
        search.run()
        return search.suite()


class _Search:
    def __init__(
        self,
        program: Program,
        examples: list[Path],
        fixed: Mapping[str, Known | None],
        most: Mapping[str, int],
    ) -> None:
        self._program, self._examples, self._aims = program, examples, aims_of(program)
        self._chance, self._routes = Chance(1), Routes(program, self._aims.results)
        self._starts = Starts(self._aims, examples, self._chance, fixed, most)
        ordered = by_pool(self._aims.all, self._routes.pooled)
        self._open = dict.fromkeys(ordered, 0)  # with the tries that each has had
        self._kin = kin_numbers(ordered)
        self._proved: dict[Aim, Why | None] = {}
        self._ruled_out: dict[Aim, Why] = {}
        self._unproved: set[int] = set()
        self._wasted = Counter[int]()  # work that failed to add it to a case
        self._touching: dict[Aim, Found] = {}
        self._found: list[Found] = []
        shares = len(self._aims) + min(len(self._aims), _FIRST_AIMS)
        self._work_left = _WORK + _MORE_WORK_PER_AIM * shares
        self._runs_left, self._looks_left = _LONG_RUNS, _LOOKS_AT_LONG_RUNS
        self._room = max(_FEWEST_AIMS_TO_A_CASE, len(self._aims) // 50)

    def share(self) -> float:
        return 1 - len(self._waiting()) / max(len(self._aims), 1)

    def _waiting(self) -> list[Aim]:
        """What rests on many inputs comes last: to hold it makes every later change slow."""
        tries, wide = dict(self._open), self._routes.wide
        own = self._routes.of_members  # a new member takes those up, whatever is held
        waiting = (aim for aim in tries if tries[aim] < _TRIES)
        return sorted(waiting, key=lambda aim: (tries[aim], aim.name in wide, aim.name in own))

    def run(self) -> None:
        behind = self._program.upstream(list(self._aims.results))
        for aim in self._aims:
            if aim.kind != kinds.MEMBERS and behind.isdisjoint(
                [aim.name, *(p.name for p in aim.places)]
            ):
                self._open[aim] = _TRIES
            if aim.places and not open_places(self._program, aim):
                self._open[aim], self._ruled_out[aim] = _TRIES, "unreachable"
        while self._work_left > 0 and self._runs_left > 0 and (waiting := self._waiting()):
            lead = waiting[0]
            if self._open[lead] >= _TRIES_BEFORE_PROOF and self._is_done_with(lead):
                self._open[lead] = _TRIES
            else:
                self._make_case(waiting)

    def _is_done_with(self, aim: Aim) -> bool:
        """Where two cases meet, a program may still take neither: a case must stand there."""
        verdict = self._verdict(aim)
        return bool(verdict) and (
            verdict != "hidden" or aim.side != kinds.ON or aim in self._touching
        )

    def _make_case(self, waiting: list[Aim]) -> None:
        lead, tries = waiting[0], self._open[waiting[0]]
        kin = [aim for aim in waiting if self._kin[aim] == self._kin[lead]]
        self._open |= {aim: self._open[aim] + 1 for aim in kin}
        steering, most = self._starts.start(lead, tries, lambda: self._proofs)
        draft, pursuit = steering.draft, Pursuit(steering, self._routes, most)
        draft.most_work = draft.work + _WORK_TO_MEND
        with suppress(OutOfWorkError):
            if mended(steering, (), is_whole=True, is_lenient=True):
                steered = self._packed(steering, pursuit, waiting, tries)
                if not steered and is_set_directly(self._program, lead):
                    self._open |= dict.fromkeys(kin, _TRIES)  # another draw has the same keys
                draft.most_work, steering.since = draft.work + _WORK_TO_MEND, 0
                is_lenient = pursuit.is_lenient or tries > 2
                is_wanted = steered or draft.too_long or not self._found
                if is_wanted and mended(steering, pursuit.spared, True, is_lenient):
                    draft.most_work += 10 * _WORK_TO_MEND
                    set_apart(steering, pursuit.spared)
                    self._judge(steering, steered)
        self._work_left -= draft.work

    def _packed(
        self, steering: Steering, pursuit: Pursuit, waiting: list[Aim], tries: int
    ) -> list[Aim]:
        draft, steered, failures = steering.draft, list[Aim](), Counter[str]()
        room, settled = self._room, dict[int, bool]()
        for aim in waiting:
            is_lead = aim is waiting[0]
            if aim.kind == kinds.MEMBERS or (is_lead and steering.drawing.is_faithful):
                steered += [aim] * is_lead
                continue
            if (kin := self._kin[aim]) in settled:
                steered += [aim] * settled[kin]
                self._open[aim] += settled[kin] and kin != self._kin[waiting[0]]
                continue
            if (
                aim.name in draft.too_long
                or failures[aim.name]
                >= _PATIENCE + min(len(aim.places[1:]), _PATIENCE) * (aim.kind == kinds.ROW)
                or is_barred(aim, draft.settled)
            ):
                continue
            if not is_lead and self._wasted[kin] > _MOST_WASTED:
                # A part of a table has mostly failed for want of a free member, so it gets another turn.
                is_in_table = aim.places and isinstance(aim.node, core.Lookup)
                self._wasted[kin] //= 3 if is_in_table else 1
                continue
            mark, changes, work = draft.mark(), len(draft.changed), draft.work
            draft.most_work = draft.work + (_WORK_FOR_AN_AIM if is_lead else _WORK_TO_PACK)
            try:
                is_reached = pursuit.pursued(aim, tries if is_lead else self._open[aim])
            except OutOfWorkError:
                draft.undo(mark)
                is_reached = False
            settled[kin] = is_reached
            self._wasted[kin] += 0 if is_reached else draft.work - work
            failures[aim.name] = 0 if is_reached else failures[aim.name] + 1
            if is_reached and is_lead and tries and aim.kind != kinds.THRESHOLD:
                pursuit.bring_out(aim)
            if is_reached:
                steered.append(aim)
                # One that is packed with others gets its last tries alone.
                self._open[aim] += not is_lead
                room -= len(draft.changed) > changes
            if not steered or room <= 0 or tries > 3 or failures.total() > 10 * self._room:
                break
        return steered

    def _judge(self, steering: Steering, steered: list[Aim]) -> None:
        draft = steering.draft
        conditions = [
            aim.name for aim in steered if aim.places and self._program.formulas[aim.name].when
        ]
        data, is_long = data_of(self._program, draft, conditions), bool(draft.too_long)
        self._runs_left -= is_long
        try:
            evaluation = evaluation_of(self._program, data)
            outputs = (
                a for name in self._program.model.outputs for a in evaluation.addresses(name)
            )
            if any(isinstance(evaluation.value(address), Undefined) for address in outputs):
                return
        except AnnexaError:
            return
        seen = Observation(evaluation, _TERMS_OF_A_LONG_RUN) if is_long else Observation(evaluation)
        case = Found(data, seen, not any(flaws(draft, (), False)))
        own = set(steered)
        for aim, tries in list(self._open.items()):
            is_choosy = must_be_close(aim) or aim.side == kinds.ON or not case.is_ordinary
            if aim not in own and (
                self._proved.get(aim) or (is_choosy and tries < 3 and not is_long)
            ):
                continue
            if case.seen.reaches(aim) and not (is_long and self._looks_left <= 0):
                self._looks_left -= is_long
                self._work_left -= 20
                if case.seen.shows(aim):
                    case.aims.append(aim)
                    del self._open[aim]
                elif aim.kind == kinds.THRESHOLD and aim in own and case.is_ordinary:
                    self._touching.setdefault(aim, case)
        if is_long:  # few slips can be tried, but the case still passes through all this
            new = (
                aim for aim in self._open if aim not in self._touching and case.seen.reaches(aim)
            )
            self._touching |= dict.fromkeys(new, case)
            self._open |= {a: self._open[a] or 1 for a in self._touching if a in self._open}
        self._found.append(case)

    @cached_property
    def _proofs(self) -> Proofs:
        return Proofs(self._program, self._examples)

    def _verdict(self, aim: Aim) -> Why | None:
        if aim in self._ruled_out:
            return self._ruled_out[aim]
        is_new = aim not in self._proved and self._kin[aim] not in self._unproved
        if is_new and len(self._proved) < _MOST_PROOFS:
            verdict = self._proofs.verdict(aim)
            self._proved[aim] = (
                verdict and ("hidden" if verdict == "hidden" else "unreachable")
            ) or None
            self._unproved.update([] if verdict else [self._kin[aim]])
        return self._proved.get(aim)

    def suite(self) -> Suite:
        order = {aim: at for at, aim in enumerate(self._aims)}
        is_long = self._runs_left < _LONG_RUNS
        for aim, case in self._touching.items():
            case.touched += [aim] * (aim in self._open)
        found = self._found if is_long else chosen(self._found, self._aims.all)
        cases = []
        for number, case in enumerate(found, start=1):
            aims = tuple(sorted(case.aims, key=order.__getitem__))
            name, touched = f"case_{number:03}", tuple(case.touched)
            cases.append(SuiteCase(name, case.data, case.seen.evaluation, aims, aims, touched))
        unreached = (
            Unreached(aim, self._verdict(aim) or "not found", self._is_approached(aim))
            for aim in self._open
        )
        return Suite(self._program, tuple(cases), tuple(unreached))

    def _is_approached(self, aim: Aim) -> bool:
        if aim.kind != kinds.THRESHOLD or aim.side != kinds.ON:
            return False
        stem, place = aim.id.rpartition("/")[0], (aim.at, aim.limit)
        sides = [
            a for a in self._aims if a.id.rpartition("/")[0] == stem and (a.at, a.limit) == place
        ]
        return (
            sum(side not in self._open and side.near not in (None, ONE_STEP) for side in sides) == 2
        )
