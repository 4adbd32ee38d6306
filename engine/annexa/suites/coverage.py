"""Which aims of an annex its examples reach."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from annexa.base.language import tr, tr_as
from annexa.dossier.wording import some
from annexa.evaluate.evaluation import Evaluation
from annexa.graph.program import Program
from annexa.suites import aim as kinds
from annexa.suites.aim import Aim, Aims
from annexa.suites.aims import aims_of
from annexa.suites.reach import Observation
from annexa.suites.wording import aim_json, placed, said

SHOWN, REACHED, NOT_REACHED, UNKNOWN = "shown", "reached", "not reached", "unknown"
# With more aims open than this, a reader wants more examples rather than proofs.
_MOST_PROVED = 100
_MOST_LINES = 25
_LISTED = (kinds.ROW, kinds.STRETCH)


@dataclass(frozen=True)
class Coverage:
    """`shown` and `reached` have the first example that does so; `proved` has why none can show it."""

    aims: Aims
    examples: tuple[str, ...]
    shown: Mapping[Aim, str]
    reached: Mapping[Aim, str]
    proved: Mapping[Aim, str]
    unsettled: frozenset[Aim]  # in a run that is too long to tell
    skipped: Mapping[str, str] = field(default_factory=dict)

    def status(self, aim: Aim) -> str:
        if aim in self.reached:
            return SHOWN if aim in self.shown else REACHED
        return UNKNOWN if aim in self.unsettled else NOT_REACHED

    def counts(self, aims: Iterable[Aim]) -> dict[str, int]:
        own = set(aims)
        reached, shown = own.intersection(self.reached), own.intersection(self.shown)
        return {"aims": len(own), "reached": len(reached), "shown": len(shown)}

    def to_json(self) -> dict[str, Any]:
        program, by_kind = self.aims.program, self._by_kind()
        return {
            "annex": program.model.id,
            "examples": list(self.examples),
            "skipped": [{"example": n, "reason": reason} for n, reason in self.skipped.items()],
            "total": self.counts(self.aims),
            "kinds": {kind: self.counts(own) for kind, own in by_kind.items()},
            "aims": [
                aim_json(aim, program)
                | {
                    "status": self.status(aim),
                    "example": self.shown.get(aim) or self.reached.get(aim),
                    "proved": self.proved.get(aim),
                    "settled": aim not in self.unsettled,
                }
                for aim in self.aims
            ],
        }

    def lines(self) -> Iterator[str]:
        yield tr("What the examples of {annex} reach", annex=self.aims.program.model.id)
        for name, reason in self.skipped.items():
            yield "  " + tr("{example} is not counted: {reason}", example=name, reason=reason)
        yield from self._table()
        if self.unsettled:
            yield ""
            yield tr(
                "A run is too long to examine in full. Not settled, and not listed below: {count}.",
                count=len(self.unsettled),
            )
        known = {*self.shown, *self.proved, *self.unsettled}
        left = [aim for aim in self.aims if aim not in known]
        lists = {
            tr("Not reached:"): [aim for aim in left if aim not in self.reached],
            tr("Reached, but a slip there would not show in any result:"): [
                aim for aim in left if aim in self.reached
            ],
            tr("Proved unreachable:"): self._proved_as("unreachable"),
            tr("Proved to make no difference to any result:"): self._proved_as("hidden"),
        }
        for heading, aims in lists.items():
            lines = self._shortened(aims)
            yield from ["", heading] * bool(lines)
            yield from (f"  {line}" for line in lines[:_MOST_LINES])
            if more := len(lines[_MOST_LINES:]):
                yield "  " + tr("and {count} more, which --format json lists", count=more)

    def _proved_as(self, verdict: str) -> list[Aim]:
        return [aim for aim, own in self.proved.items() if own == verdict]

    def _by_kind(self) -> dict[str, list[Aim]]:
        found = {kind: [aim for aim in self.aims if aim.kind == kind] for kind in _kinds_said()}
        return {kind: own for kind, own in found.items() if own}

    def _table(self) -> Iterator[str]:
        titles = _kinds_said()
        groups = {titles[kind]: own for kind, own in self._by_kind().items()}
        groups[tr_as("coverage", "Total")] = list(self.aims)
        heads = tr_as("coverage", "in all"), tr_as("coverage", "reached")
        rows = [["", *heads, tr_as("coverage", "show in a result")]]
        rows += ([title, *map(str, self.counts(own).values())] for title, own in groups.items())
        first, *widths = (max(map(len, column)) for column in zip(*rows, strict=True))
        for title, *cells in rows:
            yield "  ".join(["", title.ljust(first), *map(str.rjust, cells, widths)])

    def _shortened(self, aims: list[Aim]) -> list[str]:
        """The coarsest first. An equation stands for all that is in it, and a table takes one line."""
        whole = {aim.name for aim in aims if aim.kind == kinds.EQUATION}
        kept = [aim for aim in aims if not aim.places or aim.owner not in whole]
        order, groups = list(_kinds_said()), dict[object, list[Aim]]()
        for aim in sorted(kept, key=lambda aim: order.index(aim.kind)):
            groups.setdefault((aim.owner, aim.kind) if aim.kind in _LISTED else aim, []).append(aim)
        return list(dict.fromkeys(map(self._line, groups.values())))

    def _line(self, aims: list[Aim]) -> str:
        program, first = self.aims.program, aims[0]
        if not aims[1:]:
            return said(first, program)
        numbers = some([str(aim.at + 1) for aim in aims], 6)
        rows = tr("the table's values {numbers}", numbers=numbers)
        stretches = tr("the stretches {numbers} of the interpolation", numbers=numbers)
        ref = program.model.named[first.owner].ref
        return placed(first.owner, ref, rows if first.kind == kinds.ROW else stretches)


def coverage_of(
    program: Program, examples: Mapping[str, Evaluation], skipped: Mapping[str, str] | None = None
) -> Coverage:
    aims, shown, reached = aims_of(program), dict[Aim, str](), dict[Aim, str]()
    left, unsettled = list(aims), set[Aim]()
    for name, evaluation in examples.items():
        seen = Observation(evaluation)
        for aim in filter(seen.reaches, left):
            reached.setdefault(aim, name)
            if seen.shows(aim):
                shown[aim] = name
        left = [aim for aim in left if aim not in shown]
        unsettled.update(aim for aim in left if program.stages and not seen.is_settled(aim))
    proved = _proved(program, left) if examples and 0 < len(left) <= _MOST_PROVED else {}
    open_still = frozenset(unsettled).difference(shown, proved)
    return Coverage(aims, tuple(examples), shown, reached, proved, open_still, skipped or {})


def _proved(program: Program, aims: list[Aim]) -> dict[Aim, str]:
    from annexa.suites.proofs import Proofs  # z3 is slow to load

    verdicts = zip(aims, map(Proofs(program).verdict, aims), strict=True)
    return {aim: verdict for aim, verdict in verdicts if verdict}


def _kinds_said() -> dict[str, str]:
    return {
        kinds.EQUATION: tr_as("coverage", "Equations"),
        kinds.CASE: tr_as("coverage", "Cases"),
        kinds.THRESHOLD: tr_as("coverage", "Thresholds: below, on and above"),
        kinds.ROW: tr_as("coverage", "Values in tables"),
        kinds.STRETCH: tr_as("coverage", "Stretches of interpolation"),
        kinds.ARGUMENT: tr_as("coverage", "Arguments of min, max and abs"),
        kinds.ROUNDING: tr_as("coverage", "Roundings"),
        kinds.DEFAULT: tr_as("coverage", "Defaults: given and left out"),
        kinds.GIVEN: tr_as("coverage", "Optional inputs: given and left out"),
        kinds.MEMBERS: tr_as("coverage", "Numbers of members"),
        kinds.CONDITION: tr_as("coverage", "Conditions: met and violated"),
        kinds.FILTER: tr_as("coverage", "Selections of members"),
        kinds.LOGIC: tr_as("coverage", "Parts of conditions"),
        kinds.TERM: tr_as("coverage", "Terms of sums"),
    }
