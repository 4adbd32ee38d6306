"""Proves that no dossier reaches an aim, or that none can show it; or has z3 propose one."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property, partial
from pathlib import Path

from annexa.arithmetic.exact import Known
from annexa.audit import goals
from annexa.audit.counterexamples import Finder
from annexa.audit.prover import Prover
from annexa.audit.smt import Solver
from annexa.core import nodes as core
from annexa.core.nodes import Node
from annexa.evaluate.conditions import MET
from annexa.graph.program import Program
from annexa.suites import aim as kinds
from annexa.suites.aim import Aim, Place
from annexa.suites.aims import aims_of
from annexa.suites.criteria import test_of
from annexa.suites.slips import other_readings, rewritten

UNREACHABLE, HIDDEN = "unreachable", "hidden"
_MOST_PLACES_TRIED = 3
_MOST_READINGS = 4


class Proofs:
    """Each question is bounded by z3's count of its steps, so every machine gets the same answers."""

    def __init__(self, program: Program, examples: Iterable[Path] = ()) -> None:
        self._aims, self._examples = aims_of(program), list(examples)
        # A sample is evaluated value by value, also along a numbered index.
        self._program = replace(program, stages={})
        self._prover = Prover(self._program, Solver())
        self._behind_results = program.upstream(list(self._aims.results))

    def verdict(self, aim: Aim, thorough: bool = False) -> str | None:
        """`UNREACHABLE`, or `HIDDEN` if its slip changes no result, or None if neither is proved."""
        tests = self._tests(aim)
        if tests and all(self._prover.is_impossible(*test, thorough) for test in tests):
            return UNREACHABLE
        names = {place.name for place in aim.places} or {aim.name}
        if aim.kind != kinds.MEMBERS and names.isdisjoint(self._behind_results):
            return HIDDEN
        return HIDDEN if self._changes_nothing(aim, thorough) else None

    def proposal(self, aim: Aim) -> dict[str, Known | None] | None:
        """Inputs that reach it, each alike for all members. None stands for one that is left out."""
        for name, test in self._tests(aim)[:_MOST_PLACES_TRIED]:
            if self._program.is_numerical(name) or not self._finder.reaches(name):
                continue
            if sample := self._finder.find(name, test):
                return {n: None if n in sample.withheld else v for n, v in sample.values.items()}
        return None

    @cached_property
    def _finder(self) -> Finder:
        return Finder(self._program, Solver(), self._examples)

    def _tests(self, aim: Aim) -> list[tuple[str, Node]]:
        """Where the aim is reached, one of these holds for some member of its quantity."""
        if aim.places:
            return [(p.name, p.site.reached_with(test_of(aim, p))) for p in aim.places]
        if aim.kind == kinds.MEMBERS:
            return []
        formula = self._program.formulas[aim.name]
        if aim.kind != kinds.CONDITION or not formula.expression:
            return [(aim.name, goals.TRUE)]
        own = formula.expression if aim.side == MET else goals.negated(formula.expression)
        return [(aim.name, goals.every([*filter(None, [formula.when]), own]))]

    def _changes_nothing(self, aim: Aim, thorough: bool) -> bool:
        """Whether both sides of a threshold give the same value there, as where two lines meet."""
        by_name: dict[str, list[Place]] = {}
        for place in aim.places if aim.kind == kinds.THRESHOLD else ():
            by_name.setdefault(place.name, []).append(place)
        return bool(by_name) and all(
            self._agree(aim, name, places, thorough) for name, places in by_name.items()
        )

    def _agree(self, aim: Aim, name: str, places: list[Place], thorough: bool) -> bool:
        formula = self._program.formulas[name]
        readings = [list(other_readings(aim, place)) for place in places]
        counts = set(map(len, readings))
        if len(counts) > 1 or not 0 < min(counts) <= _MOST_READINGS:
            return False
        for others in zip(*readings, strict=True):
            changes = {id(place.node): other for place, other in zip(places, others, strict=True)}
            slipped = rewritten(formula, changes)
            own, other = formula.expression, slipped.expression
            if (
                not own
                or not other
                or isinstance(own, core.Root)
                or slipped.when is not formula.when
            ):
                return False
            # A reading without a value differs too, though no comparison with it holds.
            gaps = (
                site.reached_with(goals.none_holds(site.node))
                for site in goals.sites(goals.Site(other))
                if isinstance(site.node, core.Cases) and not site.node.otherwise
            )
            there = goals.some(p.site.reached_with(test_of(aim, p)) for p in places)
            differs = goals.every([there, goals.some([goals.compared(own, "!=", other), *gaps])])
            agrees = goals.every([there, goals.compared(own, "=", other)])
            is_impossible = partial(self._prover.is_impossible, name, thorough=thorough)
            if not is_impossible(differs) or is_impossible(agrees):
                return False
        return True
