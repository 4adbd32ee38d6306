"""The branch that the failing cases share, and that the agreeing cases do not take or do not show."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

from annexa.conform.causes.search import Causes, spread
from annexa.conform.records import Comparison, First, Outcome
from annexa.dossier.values import Gap
from annexa.suites import aim as kinds
from annexa.suites.aim import Aim
from annexa.suites.aims import aims_of
from annexa.suites.reach import Observation

ONE, SEVERAL, NONE, ALL_FAIL = "one", "several", "none", "all fail"
_MOST_CASES, _MOST_FIRST, _MOST_BRANCHES = 60, 10, 3
# Each showing asks for a case to be computed again. Of a large annex, fewer of both will do.
_MOST_SHOWINGS, _VALUES_SHOWN, _VALUES_SEEN, _FEWEST_CASES = 1500, 300_000, 30_000, 12
_FORKS = (kinds.CASE, kinds.ROW, kinds.STRETCH, kinds.ARGUMENT, kinds.DEFAULT, kinds.THRESHOLD)


@dataclass(frozen=True)
class Branch:
    """`aims` that the same failing cases reach, and which the cases therefore cannot tell apart.

    `showing` counts the agreeing cases that reach them, unless a slip there would show in none.
    """

    aims: Sequence[Aim]
    failing: frozenset[str]
    showing: int


@dataclass(frozen=True)
class Sharing:
    """Whether `one` branch separates the cases, `several` together do, or `none`. The best come first."""

    verdict: str
    branches: Sequence[Branch]
    failing: int
    agreeing: int

    @property
    def equations(self) -> list[str]:
        """Those in which the branches that separate the cases lie."""
        separating = self.branches[: {ONE: 1, SEVERAL: _MOST_BRANCHES}.get(self.verdict, 0)]
        aims = (aim for branch in separating for aim in branch.aims if aim.kind != kinds.MEMBERS)
        return list(dict.fromkeys(aim.owner for aim in aims))


def shared_branches(comparison: Comparison, causes: Causes) -> dict[str, Sharing]:
    """By the name of each first equation. Where causes explain a part, it is about the rest."""
    sharer = _Sharer(comparison, causes)
    return {first.name: sharer.of(first) for first in comparison.first[:_MOST_FIRST]}


class _Sharer:
    def __init__(self, comparison: Comparison, causes: Causes) -> None:
        self._comparison, self._left, self._showings = comparison, causes.tried, 0
        self._seen = cache(lambda outcome: Observation(outcome.trial.evaluation))
        trials = [outcome.trial for outcome in comparison.failing[:1]]
        size = 1 + sum(len(trial.evaluation.upstream(trial.theirs)) for trial in trials)
        self._most_showings = min(_MOST_SHOWINGS, _VALUES_SHOWN // size)
        self._most_cases = min(_MOST_CASES, max(_FEWEST_CASES, _VALUES_SEEN // size))

    def of(self, first: First) -> Sharing:
        names = {fault.address[0] for _, fault in first.faults}
        failing = list(dict.fromkeys(outcome for outcome, _ in first.faults))
        agreeing = [o for o in self._comparison.outcomes if _agrees(o, names)]
        left = {o for o, fault in first.faults if fault.address in self._left.get(o.trial.id, ())}
        explained = [o for o in failing if o.trial.id in self._left and o not in left]
        if left and explained:
            failing, agreeing = [o for o in failing if o in left], [*agreeing, *explained]
        failing, agreeing = spread(failing, self._most_cases), spread(agreeing, self._most_cases)
        if not agreeing:
            return Sharing(ALL_FAIL, (), len(failing), 0)
        program = self._comparison.program
        within = {first.name, *first.candidates, *names}
        used = (n for own in within & set(program.graph) for n in program.graph.predecessors(own))
        within |= {name for name in used if program.model.named[name].is_input}
        taking: dict[str, set[str]] = {}
        for outcome in failing:
            seen = self._seen(outcome)
            for aim in seen.aims:
                if _is_branch(aim, within) and seen.reaches(aim):
                    taking.setdefault(aim.id, set()).add(outcome.trial.id)
        aims, alike = aims_of(program), dict[tuple[frozenset[str], int], list[Aim]]()
        for id, cases in sorted(taking.items(), key=lambda pair: -len(pair[1])):
            if len(cases) >= min(2, len(failing)):
                key = frozenset(cases), self._showing(id, failing, agreeing)
                alike.setdefault(key, []).append(aims[id])
        branches = [Branch(_telling(own), *key) for key, own in alike.items()]
        branches.sort(key=lambda b: -(len(b.failing) ** 2) / (len(b.failing) + b.showing))
        return Sharing(
            *_verdict(branches, len(failing), len(agreeing)), len(failing), len(agreeing)
        )

    def _showing(self, id: str, failing: Sequence[Outcome], agreeing: Sequence[Outcome]) -> int:
        """That a branch has no effect in the agreeing cases counts only if it has in a failing one."""

        def taking(outcomes: Sequence[Outcome]) -> list[Observation]:
            return [seen for seen in map(self._seen, outcomes) if seen.reaches(seen.aims[id])]

        def shows(seen: Observation) -> bool:
            self._showings += 1
            return self._showings > self._most_showings or seen.shows(seen.aims[id])

        cleared = taking(agreeing)
        is_hidden = cleared and not any(map(shows, cleared))
        return 0 if is_hidden and any(map(shows, taking(failing))) else len(cleared)


def _is_branch(aim: Aim, names: set[str]) -> bool:
    return (aim.name in names or aim.kind == kinds.MEMBERS) and aim.kind != kinds.TERM


def _agrees(outcome: Outcome, names: set[str]) -> bool:
    """Whether it has values of these, and none at fault."""
    wrong = [own.address[0] for own in outcome.faults or outcome.differences]
    own = (at for at in outcome.trial.theirs if at[0] in names)
    value = outcome.trial.evaluation.value
    return names.isdisjoint(wrong) and any(not isinstance(value(at), Gap) for at in own)


def _telling(aims: Sequence[Aim]) -> list[Aim]:
    """A case or a row says more than that an equation is used."""
    owners = {aim.owner for aim in aims if aim.kind != kinds.EQUATION}
    kept = (aim for aim in aims if aim.kind != kinds.EQUATION or aim.owner not in owners)
    return sorted(kept, key=lambda aim: (aim.kind not in _FORKS, aim.kind == kinds.EQUATION))


def _verdict(branches: list[Branch], failing: int, agreeing: int) -> tuple[str, list[Branch]]:
    clean, chosen, covered = [b for b in branches if not b.showing], list[Branch](), set[str]()
    while clean and len(chosen) < _MOST_BRANCHES and len(covered) < failing:
        best = max(clean, key=lambda branch: len(branch.failing - covered))
        if len(best.failing - covered) < min(2, failing):
            break
        chosen.append(best)
        covered |= best.failing
    if len(covered) == failing and chosen[1:]:
        return SEVERAL, chosen
    likelier = [b for b in branches if len(b.failing) / failing > b.showing / agreeing]
    return ONE if len(covered) == failing else NONE, likelier[:_MOST_BRANCHES]
