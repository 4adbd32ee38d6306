"""How much of an annex the cases of a comparison reach."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass

from annexa.evaluate.evaluation import Evaluation
from annexa.graph.program import Program
from annexa.suites.aim import Aim
from annexa.suites.aims import aims_of
from annexa.suites.reach import reached

# A case costs as much as there are aims left to look for.
_MOST_LOOKS, _MOST_CASES = 1_000_000, 300


@dataclass(frozen=True, slots=True)
class Extent:
    """So many of the annex's `aims` are `reached` by the `cases` that were looked at."""

    reached: int
    aims: int
    cases: int


def _is_behind(aim: Aim, names: Collection[str], indices: Collection[str]) -> bool:
    users = (aim.name, *(place.name for place in aim.places))
    return aim.name in indices or any(name in names for name in users)


def extent_of(
    program: Program, evaluations: Sequence[Evaluation], compared: Collection[str]
) -> Extent:
    """An aim counts only if a value that was compared can rest on it."""
    aims = aims_of(program)
    behind = program.upstream([name for name in compared if name in program.graph])
    indices = {index for name in behind for index in program.indices_of(name)}
    wanted = {aim.id for aim in aims if _is_behind(aim, behind, indices)}
    left, looks, cases = set(wanted), 0, 0
    own = [e for e in evaluations if e.program.model.revision == program.model.revision]
    for evaluation in own[:: len(own) // _MOST_CASES + 1]:
        if looks > _MOST_LOOKS:
            break
        among = [aim for aim in aims_of(evaluation.program) if aim.id in left]
        left -= {aim.id for aim in reached(evaluation, among, show=False).reached}
        looks, cases = looks + len(among), cases + 1
    return Extent(len(wanted) - len(left), len(aims), cases)
