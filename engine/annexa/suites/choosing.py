"""Drops the cases that a suite does not need, but for those that tell its branches apart."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from annexa.suites import aim as kinds
from annexa.suites.aim import Aim
from annexa.suites.reach import Observation
from annexa.suites.thresholds import must_be_close

_MOST_BRANCHES = 300
_MOST_KEPT_APART = 12


@dataclass(eq=False)
class Found:
    """One that is not `is_ordinary` violates a condition or an `expect`, and takes over no aims."""

    data: Mapping[str, Any]
    seen: Observation
    is_ordinary: bool
    aims: list[Aim] = field(default_factory=list)
    touched: list[Aim] = field(default_factory=list)


def chosen(found: Sequence[Found], aims: Sequence[Aim]) -> list[Found]:
    kept = [case for case in found if case.aims or case.touched]
    for case in sorted(kept, key=lambda case: len(case.aims)):
        others = [other for other in kept if other is not case and other.is_ordinary]
        if (heirs := _heirs(case, others)) is not None:
            kept.remove(case)
            for aim, heir in heirs.items():
                heir.aims.append(aim)
            case.aims = []
    kept += _telling_apart(kept, [c for c in found if c.is_ordinary and c not in kept], aims)
    return [case for case in found if case in kept]


def _heirs(case: Found, others: list[Found]) -> dict[Aim, Found] | None:
    if case.touched or any(map(must_be_close, case.aims)):
        return None
    # A case that was made for a tie is often one that floats get wrong.
    if any(aim.side in (kinds.ON, kinds.HALF, kinds.WHOLE) for aim in case.aims):
        return None
    if not all(any(other.seen.reaches(aim) for other in others) for aim in case.aims):
        return None
    heirs = {}
    for aim in case.aims:
        if not (heir := next((other for other in others if other.seen.shows(aim)), None)):
            return None
        heirs[aim] = heir
    return heirs


def _telling_apart(kept: list[Found], spare: list[Found], aims: Sequence[Aim]) -> list[Found]:
    """Two branches that the same cases take could not be told apart by which of those fail."""
    branches = [aim for aim in aims if aim.kind in (kinds.CASE, kinds.ROW)]
    branches = (
        branches
        if len(branches) <= _MOST_BRANCHES
        else [a for a in branches if a.kind == kinds.CASE]
    )
    taken = {case: [case.seen.reaches(aim) for aim in branches] for case in (*kept, *spare)}

    def kinds_of_branch(cases: list[Found]) -> int:
        return len({(True,) * len(cases), *zip(*(taken[case] for case in cases), strict=True)})

    added: list[Found] = []
    while spare and len(added) < _MOST_KEPT_APART:
        best = max(spare, key=lambda case: kinds_of_branch([*kept, *added, case]))
        if kinds_of_branch([*kept, *added, best]) == kinds_of_branch([*kept, *added]):
            break
        # It takes over a branch, so that it has something to say that it tests.
        spare.remove(best)
        owned = (
            (c, a) for c in kept if c.aims[1:] for a in c.aims if a.kind in (kinds.CASE, kinds.ROW)
        )
        if handed := next(((c, a) for c, a in owned if best.seen.shows(a)), None):
            handed[0].aims.remove(handed[1])
            best.aims = [handed[1]]
            added.append(best)
    return added
