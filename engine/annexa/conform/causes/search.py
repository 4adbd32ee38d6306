"""Finds causes one after the other. Each is then taken as given, so that the next can show."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import TypeVar

from annexa.conform.causes import fitting, mix_ups, slips
from annexa.conform.causes.fitting import Miss
from annexa.conform.causes.hypothesis import DISPLAY, FACTOR, UNIT, Cause, Hypothesis
from annexa.conform.causes.judging import Score, scored
from annexa.conform.causes.rerun import Rerun, Work
from annexa.conform.causes.scene import Scene, homes_in, scene_of
from annexa.conform.causes.texts import other_texts
from annexa.conform.cells import agrees
from annexa.conform.records import Comparison, NoValue, Outcome
from annexa.core import nodes as core
from annexa.dossier.values import Address
from annexa.graph.program import Program

Item = TypeVar("Item")

# Work is counted in values computed: in all, from one value that differs, and for one check.
_MOST_WORK, _WORK_PER_MISS, _WORK_PER_CHECK = 250_000, 50_000, 30_000
_FAR_LONGER = 4  # digits
_FEWEST_CASES, _MOST_CASES, _FIRST_CASES = 10, 250, 5
_MOST_CAUSES, _MOST_RIVALS, _ATTEMPTS = 20, 4, 4


@dataclass(frozen=True)
class Causes:
    """`tried` are the failing cases that were recomputed, each with the values that no cause gives.

    If it `is_cut_short`, the search ran out of work.
    """

    found: Sequence[Cause]
    tried: dict[str, list[Address]]
    is_cut_short: bool = False


def spread(items: Sequence[Item], most: int) -> list[Item]:
    count = min(most, len(items))
    return [items[at * len(items) // count] for at in range(count)]


def causes_of(comparison: Comparison, revisions: Sequence[Program] = ()) -> Causes:
    return _Search(comparison, revisions).causes() if comparison.failing else Causes((), {})


class _Search:
    def __init__(self, comparison: Comparison, revisions: Sequence[Program]) -> None:
        self._work, self._order = Work(), comparison.program.order
        self._texts = list(other_texts(comparison.program, revisions))
        failing = comparison.failing
        trial = failing[0].trial
        size = len(trial.evaluation.upstream(trial.theirs))
        most = min(_MOST_CASES, max(_FEWEST_CASES, _WORK_PER_CHECK // size))
        rare = [first.faults[0][0] for first in comparison.first[:most] if first.faults]
        agreeing = spread([o for o in comparison.outcomes if o.agrees], most)
        self._agreeing = len(agreeing)
        chosen = dict.fromkeys([*spread(failing, most), *rare, *agreeing])
        self._cases = [self._as_it_stands(outcome, comparison) for outcome in chosen]
        self._failing = {case.trial.id for case in self._cases[: len(chosen) - len(agreeing)]}
        self._is_cut_short = False

    def _as_it_stands(self, outcome: Outcome, comparison: Comparison) -> Rerun:
        trial, differing = outcome.trial, {difference.address for difference in outcome.differences}
        value, names = trial.evaluation.value, {name for name, _ in differing}
        compared = {
            at: theirs
            for at, theirs in trial.theirs.items()
            if at in differing
            or (theirs != NoValue() and agrees(at[0], value(at), theirs, comparison.tolerances))
        }
        trial = replace(trial, theirs=compared)
        start = Hypothesis("", "", after=dict.fromkeys(names, lambda value: value))
        return Rerun(trial.evaluation, start, trial, comparison.tolerances, self._work)

    def causes(self) -> Causes:
        found: list[Cause] = []
        failed = Counter[str]()  # since the last cause that a name gave
        for _ in range(_ATTEMPTS):
            differing = {at[0] for case in self._cases for at in case.misses}
            for name in (name for name in self._order if name in differing):
                while len(found) < _MOST_CAUSES and (cause := self._next(name, failed[name])):
                    found.append(cause)
                    failed[name] = 0
                failed[name] += 1
        left = {c.trial.id: list(c.misses) for c in self._cases if c.trial.id in self._failing}
        found.sort(key=lambda cause: -len(cause.values))
        return Causes(found, left, self._is_cut_short and any(left.values()))

    def _next(self, name: str, attempt: int) -> Cause | None:
        misses = [
            Miss(case, at)
            for case in self._cases
            for at in case.misses
            if at[0] == name and case.trial.theirs[at] != NoValue()
        ]
        if attempt >= len(misses):
            return None
        if self._work.done > _MOST_WORK:
            self._is_cut_short = True
            return None
        # The largest difference has the most digits to fit, but may hold two faults at once.
        by_size = sorted(misses, key=_share, reverse=True)
        seeds = spread(by_size, _ATTEMPTS)
        seeds = [*seeds[1:2], *seeds[:1], *seeds[2:]]
        seed = seeds[attempt]
        few = [seed.case, *spread([m.case for m in misses], _FIRST_CASES - 1)]
        few = list(dict.fromkeys(few))
        scores: list[Score] = []
        until = self._work.done + _WORK_PER_MISS
        for hypotheses in self._hypotheses([seed, *(m for m in seeds if m is not seed)], misses):
            for hypothesis in hypotheses:
                if self._work.done > until:
                    self._is_cut_short = True
                    break
                if seed.is_explained_by(hypothesis) and (score := scored(hypothesis, few)):
                    scores.append(score)
            whole = [score for score in scores if score.count == score.moved]
            if whole and (cause := self._confirmed(whole)):
                return cause
            scores = [score for score in scores if score.count < score.moved]
        return self._confirmed(scores)

    def _hypotheses(
        self, seeds: Sequence[Miss], misses: Sequence[Miss]
    ) -> Iterator[Iterable[Hypothesis]]:
        """In rounds: what has nothing to fit comes first."""
        seed, program = seeds[0], seeds[0].case.program
        yield [*self._texts, *slips.rounded_columns(self._cases)]
        scene, homes = scene_of(seed.case, seed.address), homes_in(program)
        looked_at = misses[:_MOST_CASES] if scene.ties else spread(misses, _FEWEST_CASES)
        others = [
            (m, scene_of(m.case, m.address)) for m in looked_at if scene.ties or scene.operands
        ]
        yield [
            *slips.thresholds(seed, scene, others),
            *fitting.written_in_other_units(seed),
            *slips.functions(seed, scene, homes),
            *slips.defaults(seed, scene),
            *mix_ups.moved_thresholds(seed, scene, [own for _, own in others]),
        ]
        quantities = program.model.quantities
        names = [n for n in scene.names if quantities[n].type.is_numeric]

        def fitted() -> Iterator[Hypothesis]:
            for part in self._by_suspicion(scene, seeds):
                if isinstance(part, core.Constant) and id(part) in homes:
                    yield from fitting.constants(seeds, part, homes)
            for name in names:
                yield from fitting.factors(seeds, name)

        yield fitted()
        yield (hypothesis for name in names for hypothesis in slips.roundings(name))
        yield mix_ups.other_operands(seed, scene)

    def _by_suspicion(self, scene: Scene, seeds: Sequence[Miss]) -> list[core.Node]:
        """First the parts that went into other values that differ, and into none that agree."""
        name, counts = seeds[0].address[0], Counter[int]()
        right = [
            Miss(case, at)
            for case in self._cases
            for at in case.trial.theirs
            if at[0] == name and at not in case.misses
        ]
        for miss in seeds[1:]:
            counts.update(scene_of(miss.case, miss.address).parts.keys())
        for miss in spread(right, _FIRST_CASES):
            counts.subtract(scene_of(miss.case, miss.address).parts.keys())
        return sorted(scene.parts.values(), key=lambda part: -counts[id(part)])

    def _confirmed(self, scores: Sequence[Score]) -> Cause | None:
        """The best of these that all cases bear out. From here on it is taken as given."""
        passed: dict[tuple[object, ...], Score] = {}
        until = self._work.done + 3 * _WORK_PER_CHECK
        for first in sorted(scores, key=lambda score: score.rank):
            hypothesis = first.hypothesis
            facts = hypothesis.facts
            variant = str(
                [facts.get(key) for key in ("row", "how", "revision", "names", "instead")]
            )
            place = hypothesis.kind, hypothesis.name, id(hypothesis.node), variant
            if any(_outdoes(score, hypothesis) for score in passed.values()):
                continue
            if self._work.done > until or len(passed) > _MOST_RIVALS:
                self._is_cut_short |= not passed
                break
            if place in passed and passed[place].count == passed[place].moved:
                continue
            score = scored(hypothesis, self._cases)
            if score and score.is_confirmed:
                passed[place] = min(passed.get(place, score), score, key=lambda own: own.rank)
        if not passed:
            return None
        best, *rest = sorted(passed.values(), key=lambda score: score.rank)
        self._cases = best.reruns
        rivals = [s.hypothesis for s in rest if (s.values, s.exact) == (best.values, best.exact)]
        rivals = [r for r in rivals if r.facts.get("how") != "sometimes" and r.kind != DISPLAY]
        if best.hypothesis.kind == UNIT:
            rivals = [r for r in rivals if (r.kind, r.name) != (FACTOR, best.hypothesis.name)]
        return Cause(best.hypothesis, best.values, self._agreeing, rivals)


def _outdoes(score: Score, other: Hypothesis) -> bool:
    """Where a short number gives all values, one that needs many more digits to do so is no rival."""
    return score.count == score.moved and other.cost > score.hypothesis.cost + _FAR_LONGER


def _share(miss: Miss) -> float:
    error, theirs = miss.error(), miss.case.trial.theirs[miss.address]
    return abs(error) / (abs(error) + abs(float(theirs))) if error else 0  # type: ignore[arg-type]
