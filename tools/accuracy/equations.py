"""Compares a draft with the shipped encoding, equation by equation, on seeded values."""

import math
import random
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path
from typing import Any

from accuracy import pairing
from accuracy.pairing import TABLE, Names, Printed, holds, shipped
from accuracy.probes import Branch, Members, Run, branches_of, joined_branches, opened
from annexa.graph.program import Program
from annexa.importing.outcome import Draft, Outcome
from annexa.syntax import tree

SIZES = {"sector": 2, "part": 2, "segment": 2}


@dataclass(frozen=True)
class Verdict:
    """`status` is the importer's, or `lost` if it says nothing of the equation."""

    label: str
    status: str
    faults: tuple[str, ...]
    reasons: tuple[str, ...] = ()


@cache
def drawn(group: str, annex: str, seed: int, name: str, members: tuple[int, ...]) -> Any:
    if name == "annex":
        return annex
    # One kind of plates serves both units, as in the text.
    name = "plates_ref" if name == "plates_ser" else name
    kind, pool = shipped(annex).quantity(name).type, TABLE[group]["values"].get(name)
    chance = random.Random(f"{seed} {name} {members if kind.is_numeric else ()}")
    if pool or not kind.is_numeric:
        return chance.choice(pool or kind.choices or [True, False])
    return chance.randint(2, 9) if kind.kind == "count" else chance.randint(100, 900) / 100


def sample(group: str, annex: str, seed: int, name: str, members: Members) -> Any:
    indices = () if name == "annex" else shipped(annex).indices_of(name)
    return drawn(group, annex, seed, name, tuple(members.get(index, 0) for index in indices))


@cache
def _shipped_probe(group: str, annex: str) -> Program:
    program, free = shipped(annex), TABLE[group].get("free", ())
    defined = [q for q in program.model.quantities.values() if not q.is_input]
    branches = [
        b for quantity in defined if quantity.type.is_numeric for b in branches_of(quantity)
    ]
    computed = {q.name for q in defined if q.is_auxiliary and q.name not in free}
    return opened(program, branches, computed)


@cache
def _shipped_run(group: str, annex: str, seed: int) -> Run:
    lookup = partial(sample, group, annex, seed)
    return Run(_shipped_probe(group, annex), SIZES, lambda q, members: lookup(q.name, members))


def differences(
    ours: list[tuple[Members, Any]], theirs: list[tuple[Members, Any]], names: Names
) -> Iterator[str]:
    """A value without some index is compared with each member along it."""
    for own, value in ours:
        members = names.members(own)
        for others, expected in theirs:
            if all(members.get(index, number) == number for index, number in others.items()):
                are_numbers = value is not None and expected is not None
                if not (math.isclose(value, expected) if are_numbers else value == expected):
                    yield f"{value} for {expected}"


class Comparison:
    """One draft of one text."""

    def __init__(self, group: str, source: Path, draft: Draft) -> None:
        self.group, self.table = group, TABLE[group]
        self.program = pairing.loaded(draft.text, draft.files)._program
        self.equations = list(pairing.displayed_equations(source, self.table))
        self.outcomes = list(pairing.outcomes_of(self.equations, draft))
        self.names = {a: Names(self.table, self.program, a) for a in self.table["annexes"]}
        own = list(joined_branches(self.program))
        self.pairs = [
            [
                (pairing.branch_for(outcome, own), theirs)
                for outcome, theirs in zip(
                    outcomes, self._ordered(equation, outcomes), strict=False
                )
                if outcome.status != "skipped"
            ]
            for equation, outcomes in zip(self.equations, self.outcomes, strict=True)
        ]
        for equation, pairs in zip(self.equations, self.pairs, strict=True):
            for ours, theirs in pairs:
                if ours:
                    self.names[equation.annex].defined[ours.whole or ours.name] = _whole(
                        theirs.name
                    )
        branches = [ours for pairs in self.pairs for ours, _ in pairs if ours]
        self._probe = opened(self.program, list({b.value_name: b for b in branches}.values()), ())
        self._runs: dict[tuple[str, int], Run] = {}

    @staticmethod
    def _ordered(equation: Printed, outcomes: list[Outcome]) -> list[Branch]:
        """Definitions that share a line are paired by their first letters."""
        starts = [outcome.name[:3] for outcome in outcomes]
        return sorted(
            equation.branches, key=lambda b: starts.index(b.name[:3]) if b.name[:3] in starts else 0
        )

    def verdicts(self, samples: int) -> Iterator[Verdict]:
        for equation, outcomes, pairs in zip(
            self.equations, self.outcomes, self.pairs, strict=True
        ):
            statuses = {outcome.status for outcome in outcomes}
            status = next((s for s in ("skipped", "doubtful", "imported") if s in statuses), "lost")
            faults = [fault for pair in pairs for fault in self._faults(equation, *pair, samples)]
            if pairs and len(outcomes) != len(equation.branches):
                faults.append(f"{len(outcomes)} definitions for {len(equation.branches)}")
            reasons = [o.reason for o in outcomes] + [d.reason for o in outcomes for d in o.doubts]
            yield Verdict(
                equation.label, status, tuple(faults), tuple(filter(None, dict.fromkeys(reasons)))
            )

    def _run(self, annex: str, seed: int) -> Run:
        if (annex, seed) not in self._runs:
            names, lookup = self.names[annex], partial(sample, self.group, annex, seed)
            self._runs[annex, seed] = Run(self._probe, names.sizes(SIZES), names.given(lookup))
        return self._runs[annex, seed]

    def _faults(
        self, equation: Printed, ours: Branch | None, theirs: Branch, samples: int
    ) -> Iterator[str]:
        if not ours:
            yield "the draft does not have what the outcome says"
            return
        annex, names = equation.annex, self.names[equation.annex]
        yield from self._symbol_faults(ours, theirs, annex)
        found: dict[str, str] = {}
        values, has_applied = 0, False
        for seed in range(samples):
            mine, other = self._run(annex, seed), _shipped_run(self.group, annex, seed)
            lookup = partial(sample, self.group, annex, seed)
            # A few values tell two formulas apart. A threshold takes many.
            if values < max(3, samples // 6):
                expected = other.values(theirs.value_name)
                values += expected[0][1] is not None
                for difference in differences(mine.values(ours.value_name), expected, names):
                    found.setdefault("value", f"{difference} {mine.lacking(ours.value_name) or ''}")
            if not holds(self.table.get("only", {}).get(equation.label, {}), lookup, {}):
                continue
            also = holds(self.table.get("also", {}).get(equation.label, {}), lookup, {})
            applies = [(m, bool(v) and also) for m, v in other.values(theirs.condition_name)]
            has_applied |= applies[0][1]
            taken = [(members, bool(v)) for members, v in mine.values(ours.condition_name)]
            for difference in differences(taken, applies, names):
                lacking = mine.lacking(ours.condition_name) or ""
                found.setdefault("condition", f"{difference} at seed {seed} {lacking}")
        yield from (f"{part}: {difference}".strip() for part, difference in found.items())
        if not (values and has_applied):
            yield "no sample reaches it"

    def _symbol_faults(self, ours: Branch, theirs: Branch, annex: str) -> Iterator[str]:
        """Another unit, or an input where the text has an equation."""
        names, program = self.names[annex], shipped(annex)
        used = {name.name: names.shipped_name(name.name) for name in tree.names_in(ours.value)}
        for name, other in {**used, ours.name: theirs.name}.items():
            unit, expected = self.program.units.get(name), program.units.get(other)
            if unit and expected and _size(unit) != _size(expected):
                yield f"{name} is in {unit}, not in {expected}"
            if self.is_unlinked(name, annex) and name != ours.name:
                yield f"{name} is an input, though the text defines it"

    def is_unlinked(self, name: str, annex: str) -> bool:
        quantity, theirs = self.program.quantity(name), self.names[annex].shipped_name(name)
        printed = (b.name for e in self.equations if e.annex == annex for b in e.branches)
        return quantity.is_input and not quantity.expression and theirs in printed


def _size(unit: Any) -> tuple[Any, ...]:
    return unit.dimensions, unit.scale, unit.zero


def _whole(name: str) -> str:
    """The encoding splits a quantity that the text defines in several places."""
    return next((t["parts"][name] for t in TABLE.values() if name in t.get("parts", ())), name)
