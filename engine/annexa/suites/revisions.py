"""Chooses the cases that tell two revisions apart.

A case shows a change if the revisions give other results for it, and a program that lacked only
that one change would too. The candidates are the suites of both, and the values by which the
comparison has proved each change.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import islice
from pathlib import Path
from typing import Any

from annexa.base.diagnostics import AnnexaError
from annexa.base.language import tr
from annexa.base.numerals import exact_text
from annexa.base.progress import watched
from annexa.core import nodes as core
from annexa.dossier.values import Address
from annexa.evaluate.evaluation import Evaluation
from annexa.graph.calls import called_by
from annexa.graph.program import Program
from annexa.record.writing import exact_case, exact_with_unit
from annexa.revise.change import Change
from annexa.revise.changes import Comparison
from annexa.revise.declarations import rests_on
from annexa.suites.change_wording import change_case, unshown
from annexa.suites.described import DescribedSuite
from annexa.suites.search import build_suite
from annexa.suites.two_revisions import (
    Revisions,
    Twin,
    carried,
    evaluated,
    gap_between,
    results_of,
    usual_inputs,
)

_MOST_STARTS = 25
_MOST_DIGITS = 15
# A smaller difference may drown in a vendor's rounding.
_CLEAR = 0.005


@dataclass(frozen=True, slots=True)
class _Showing:
    """`parts` has the cases or rows of the formula, old and new, in which the change shows."""

    size: float
    parts: frozenset[tuple[int | None, int | None]] = frozenset([(None, None)])


def _is_of_meaning(change: Change, old: Program, new: Program) -> bool:
    """What is added on the way to a result counts with the formula that reads it."""
    if change.kind in ("added", "removed") and (quantity := change.new or change.old):
        outputs = (new if change.new else old).model.outputs
        return quantity.is_condition or quantity.name in outputs
    is_heading = change.name == new.model.id and not change.new
    return change.alters_meaning and not is_heading


def _is_plain(evaluation: Evaluation) -> bool:
    """Whether it is complete, and all its numbers can be typed."""
    numbers = {v for v in evaluation.dossier.values.values() if isinstance(v, Fraction)}
    texts = (exact_text(abs(number)).replace(".", "").strip("0") for number in numbers)
    is_short = all(text.isdigit() and len(text) <= _MOST_DIGITS for text in texts if text)
    return is_short and not evaluation.missing(evaluation.program.model.outputs)


class _Search:
    def __init__(self, revisions: Revisions, old: Sequence[Path], new: Sequence[Path]) -> None:
        self._revisions = revisions
        self._to_old = {name: was for was, name in revisions.to_new.items()}
        self._old_cases = [case.evaluation for case in build_suite(revisions.old, old).cases]
        self._new_cases = [case.evaluation for case in build_suite(revisions.new, new).cases]
        self._old_usual, self._new_usual = map(usual_inputs, (self._old_cases, self._new_cases))
        twins = [*map(self._of_new, self._new_cases), *map(self._of_old, self._old_cases)]
        self.twins = list(filter(None, twins))

    def _of_new(self, new: Evaluation | AnnexaError) -> Twin | None:
        if isinstance(new, AnnexaError) or not _is_plain(new):
            return None
        old = carried(new, self._revisions.old, self._to_old, self._old_usual)
        return Twin(self._revisions, old, new)

    def _of_old(self, old: Evaluation | AnnexaError) -> Twin | None:
        if isinstance(old, AnnexaError):
            return None
        new = carried(old, self._revisions.new, self._revisions.to_new, self._new_usual)
        is_fit = isinstance(new, Evaluation) and _is_plain(new)
        return Twin(self._revisions, old, new) if is_fit and isinstance(new, Evaluation) else None

    def _users(self, change: Change) -> list[str]:
        """The quantities of the new revision whose own value it can alter."""
        program, name = self._revisions.new, change.name
        quantities = program.model.quantities
        if change.new and not change.new.parameters:
            return [name]
        if change.new:
            return [n for n, q in quantities.items() if name in called_by(q, program.model)]
        return [
            n
            for n, q in quantities.items()
            if name in {*q.indices, *core.indices_in(*program.formulas[n].parts())}
            or rests_on(q, program, {name}, {name})
        ]

    def showing(self, twin: Twin, change: Change) -> _Showing | None:
        users = self._users(change)
        if isinstance(twin.old, AnnexaError):
            blamed = {
                self._revisions.renamed.get(own.name, own.name) for own in twin.old.diagnostics
            }
            allows_more = {"range", "type", "choices", "index"} & {*change.aspects}
            return _Showing(_CLEAR) if allows_more and blamed <= {*users} else None
        if change.kind in ("added", "removed") or not twin.differences:
            sizes = [own.size for own in twin.differences if own.address[0] == change.name]
            return _Showing(sizes[0]) if sizes else None
        used = [at for at in twin.new.upstream(twin.results) if at[0] in users]
        is_condition = bool(change.new and change.new.is_condition)
        if not (used or is_condition):
            return None
        if not (change.old and self._revisions.reverted(change.old.name)):
            return self._where_it_starts(twin, twin.old, used)
        if not (other := twin.with_old(change.old.name)):
            return None
        theirs = results_of(other)
        size = max(
            gap_between(theirs.get(at), twin.results.get(at)) for at in theirs | twin.results
        )
        used = [at for at in used if gap_between(other.value(at), twin.new.value(at))]
        parts = frozenset((other.trace(at).case, twin.new.trace(at).case) for at in used)
        size = min(size, twin.differences[0].size)
        return _Showing(size, parts or frozenset([(None, None)])) if size else None

    def _where_it_starts(self, twin: Twin, old: Evaluation, used: list[Address]) -> _Showing | None:
        """For a change that cannot be undone alone: a value differs, and none that it reads does."""
        before = {at: old.value(at) for at in old.upstream(results_of(old))}
        before = dict(self._revisions.old_values(before))
        for at in used:
            reads = twin.new.trace(at).all_reads().items()
            is_first = not any(gap_between(before.get(read, own), own) for read, own in reads)
            affected = self._revisions.new.downstream([at[0]])
            sizes = [own.size for own in twin.differences if own.address[0] in affected]
            if sizes and is_first and gap_between(before.get(at), twin.new.value(at)):
                return _Showing(sizes[0])
        return None

    def witnesses(self, change: Change) -> Iterator[Twin]:
        """Cases that need the quantity, with the inputs by which the comparison proved its change."""
        old, new = self._revisions.old, self._revisions.new
        before: dict[str, Any] = {}
        after: dict[str, Any] = {}
        for name, value in change.example.get("inputs", {}).items():
            program, given = (old, before) if name in old.formulas else (new, after)
            if (quantity := program.model.quantities.get(name)) and quantity.is_input:
                is_number = quantity.type.is_numeric
                given[name] = (
                    exact_with_unit(Fraction(str(value)), quantity.type) if is_number else value
                )
        to_new = self._revisions.to_new
        after |= {to_new[was]: value for was, value in before.items() if was in to_new}
        users = set(self._users(change))
        needing = (t for t in self.twins if users & {name for name, _ in t.new.upstream(t.results)})
        for start in islice(needing, _MOST_STARTS) if before or after else ():
            twin = self._of_new(evaluated(new, exact_case(start.new) | after))
            if twin and isinstance(twin.old, Evaluation) and before.keys() - to_new.keys():
                twin = Twin(
                    self._revisions, evaluated(old, exact_case(twin.old) | before), twin.new
                )
            yield from filter(None, [twin])


def _chosen(search: _Search, changes: Sequence[Change]) -> dict[Twin, list[Change]]:
    """For each part of each change, the case that shows it clearly, and with fewest other changes."""
    found: dict[Twin, dict[int, _Showing]] = {}
    for number, change in enumerate(changes):
        shown = {twin: own for twin in search.twins if (own := search.showing(twin, change))}
        for twin in (
            () if any(s.size >= _CLEAR for s in shown.values()) else search.witnesses(change)
        ):
            if own := search.showing(twin, change):
                shown[twin] = own
                if own.size >= _CLEAR:
                    break
        for twin, own in shown.items():
            found.setdefault(twin, {})[number] = own
    chosen: list[Twin] = []
    for number in range(len(changes)):
        ranked = sorted(
            (twin for twin in found if number in found[twin]),
            key=lambda twin: (
                -min(found[twin][number].size, _CLEAR),
                bool(twin.old_only),
                len(found[twin]),
                twin not in chosen,
                -len(found[twin][number].parts),
            ),
        )
        covered: set[tuple[int | None, int | None]] = set()
        for twin in ranked:
            if not found[twin][number].parts <= covered:
                covered |= found[twin][number].parts
                chosen += [twin] * (twin not in chosen)
    return {twin: [changes[number] for number in found[twin]] for twin in chosen}


def telling_apart(
    old: Program, new: Program, old_examples: Sequence[Path], new_examples: Sequence[Path]
) -> DescribedSuite:
    with watched(tr("changes"), None):
        every = Comparison(old, new, old_examples).changes
    changes = [change for change in every if _is_of_meaning(change, old, new)]
    if not changes:
        return DescribedSuite(new, (), 0, (), old)
    search = _Search(Revisions(old, new), old_examples, new_examples)
    with watched(tr("changes"), None):
        chosen = _chosen(search, changes)
    cases = tuple(
        change_case(f"case_{number:03}", twin, shown)
        for number, (twin, shown) in enumerate(chosen.items(), start=1)
    )
    shown = {id(change) for own in chosen.values() for change in own}
    omissions = tuple(unshown(change) for change in changes if id(change) not in shown)
    return DescribedSuite(new, cases, len(shown), omissions, old)
