"""Finds a dossier that meets a condition. Whatever proposes it, the exact evaluator confirms it."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterable, Iterator, Mapping
from fractions import Fraction
from functools import cached_property, partial
from pathlib import Path

import networkx as nx

from annexa.arithmetic.exact import Known
from annexa.audit.demand import Demand
from annexa.audit.dossiers import Dossiers, Values
from annexa.audit.prover import MOST_DEFINITIONS
from annexa.audit.sample import Sample
from annexa.audit.scan import (
    MOST_WORK_SCANNED,
    nearest_member,
    other_members,
    scanned,
    scanned_in_turn,
)
from annexa.audit.smt import Solver
from annexa.audit.theory import Claim, Theory, asked_inputs, slots_of
from annexa.core import nodes as core
from annexa.core.nodes import Node
from annexa.evaluate.evaluation import index_scopes
from annexa.graph.program import Program

Confirm = Callable[[Sample], bool]

_MOST_STARTS = 3
_MOST_FREED = 8
_MOST_FREED_AT_LAST = 30
_MOST_INPUTS_REACHED = 2 * _MOST_FREED_AT_LAST
_MOST_ROWS_REACHED = 300
_MOST_SCANNED = 16
_LONGEST_SUM_ALONE = 200
# In characters. On a longer one, z3 can take minutes without counting a step.
_LONGEST_QUESTION = 60_000
_MOST_ROUNDED = 40
# A scan evaluates hundreds of dossiers, which a very long chain of equations cannot afford.
_DEEPEST_SCANNED = 50
# A sample with sums longer than this is not evaluated at all.
_MOST_WORK = 200_000


class Finder:
    """Prefers one of the annex's examples with a single input changed: that is easy to believe."""

    def __init__(
        self,
        program: Program,
        solver: Solver,
        examples: Iterable[Path] = (),
        usual: Values | None = None,
    ) -> None:
        self._program, self._theory = program, Theory(program, uniform=True)
        self._dossiers = Dossiers(self._theory, solver, examples, usual or {})
        self._demand = Demand(self._theory)
        self._inputs = {quantity.name: quantity for quantity in program.model.inputs()}

    def find(self, name: str, test: Node, confirm: Confirm = lambda _: True) -> Sample | None:
        """A dossier in which `name` is needed and `test` holds for it."""
        shows = partial(_shows, name, test, confirm)
        goal = self._theory.holds(test, {})
        _, slots = self._theory.facts(goal.slots, MOST_DEFINITIONS)
        nearest = [slot[0] for slot in slots if slot[0] in self._inputs]
        starts = self._starts(name, test)
        if not starts:
            return None
        near, far = nearest[:_MOST_FREED], nearest[_MOST_FREED:_MOST_FREED_AT_LAST]
        tried = itertools.chain(
            starts,
            *(other_members(start, name) for start in starts),
            self._one_changed(goal, near, starts),
            self._scanned(starts[0], name, test, near),
            self._all_changed(name, test, goal, starts[0]),
            self._scanned_widely(starts[0], name, test, nearest),
            # With many inputs free at once z3 may give up, where a single far one would do.
            self._one_changed(goal, far, starts),
        )
        found = next(filter(shows, tried), None)
        return found and _rounded(found, shows)

    def guess(
        self, name: str, test: Node, keys: Mapping[Node, Known], confirm: Confirm
    ) -> Sample | None:
        values, members = dict[str, Known](), dict[str, int]()
        for key, value in keys.items():
            if isinstance(key, core.Read) and key.name in self._inputs:
                values[key.name] = value
            elif isinstance(key, core.Member):
                index = self._program.model.index(key.index)
                if isinstance(value, Fraction):
                    members[index.name] = int(value) - index.first
                elif index.members and value in index.members:
                    members[index.name] = index.members.index(value)
        shows = partial(_shows, name, test, confirm)
        tried = (base.changed(values).looking_at(members) for base in self._dossiers.bases)
        found = next(filter(shows, tried), None)
        return found and _rounded(found, shows)

    def reaches(self, name: str) -> bool:
        """Whether a search can take in all the definitions and the inputs that it rests on."""
        upstream = self._program.upstream([name]) - self._program.constants.keys()
        inputs = len(upstream & self._inputs.keys())
        is_small = inputs <= _MOST_INPUTS_REACHED and len(upstream) - inputs <= MOST_DEFINITIONS
        parts = (part for n in upstream for part in core.walk(self._program.formulas[n].expression))
        sizes = (len(part.rows) for part in parts if isinstance(part, core.Lookup))
        is_small = is_small and sum(sizes) <= _MOST_ROWS_REACHED
        is_cheap = (base.work(name) <= _MOST_WORK for base in self._dossiers.bases)
        return is_small and self._depths[name] <= _DEEPEST_SCANNED and any(is_cheap)

    def has_short_sums(self, name: str) -> bool:
        """Whether one value of it is quickly computed from what it reads."""
        expression = self._program.formulas[name].expression
        scopes = list(index_scopes(expression, (), shared=False)) if expression else []
        counts = (
            base.evaluation.dossier.count(own) for base in self._dossiers.bases for own in scopes
        )
        return all(count <= _LONGEST_SUM_ALONE for count in counts)

    def usual_values(self, user: str, names: Iterable[str]) -> dict[str, Known]:
        """What these are in a dossier, unless it is much work to compute what `user` rests on."""
        bases = [base for base in self._dossiers.bases[:1] if base.work(user) <= MOST_WORK_SCANNED]
        values = ((name, base.value(name)) for base in bases for name in names)
        return {name: value for name, value in values if isinstance(value, Known)}

    @cached_property
    def _depths(self) -> dict[str, int]:
        """Equations that are solved together count as one step."""
        groups = nx.condensation(self._program.graph)
        layers = enumerate(nx.topological_generations(groups), start=1)
        depths = {group: depth for depth, layer in layers for group in layer}
        return {name: depths[group] for name, group in groups.graph["mapping"].items()}

    def _can_scan(self, start: Sample, name: str) -> bool:
        return self._depths[name] <= _DEEPEST_SCANNED and start.work(name) <= MOST_WORK_SCANNED

    def _scanned(self, start: Sample, name: str, test: Node, inputs: list[str]) -> Iterable[Sample]:
        return scanned(start, name, test, inputs) if self._can_scan(start, name) else ()

    def _scanned_widely(
        self, start: Sample, name: str, test: Node, inputs: list[str]
    ) -> Iterator[Sample]:
        """Stands in for z3, where the whole is too much for it."""
        if self._can_scan(start, name) and not self.reaches(name):
            start = nearest_member(start, name, test)
            read = {used for used, _ in start.evaluation.upstream([start.address(name)])}
            numbers = [n for n in inputs if n in read and isinstance(start.values[n], Fraction)]
            yield from scanned_in_turn(start, name, test, numbers[:_MOST_SCANNED])

    def _starts(self, name: str, test: Node) -> list[Sample]:
        """The examples in which `name` is needed, one for each case that it takes."""
        by_case: dict[int | None, Sample] = {}
        bases = [sample for sample in self._dossiers.bases if sample.work(name) <= _MOST_WORK]
        for sample in bases:
            if sample.needs(name):
                by_case.setdefault(sample.evaluation.trace(sample.address(name)).case, sample)
        starts = list(by_case.values()) or bases[:1]
        reads = {
            sample: len(sample.evaluation.trace_of(test, sample.address(name)).all_reads())
            for sample in starts
        }
        # The more of the test a dossier reads, the more of its guards it has passed.
        return sorted(starts, key=lambda sample: -reads[sample])[:_MOST_STARTS]

    def _one_changed(
        self, goal: Claim, inputs: list[str], starts: list[Sample]
    ) -> Iterator[Sample]:
        """All that the freed input does not reach keeps its computed value, which z3 could not find."""
        program = self._program
        upstream = program.upstream([name for name, _ in goal.slots])
        # These differ from member to member, and z3 chooses the member.
        upstream -= {name for name in upstream if program.model.numbered(program.indices_of(name))}
        for start, freed in itertools.product(starts, inputs):
            values = {name: start.value(name) for name in upstream - program.downstream([freed])}
            settled = {name: value for name, value in values.items() if isinstance(value, Known)}
            facts, slots = self._theory.facts(goal.slots, MOST_DEFINITIONS, settled=settled)
            kept = {**start.values, **settled}
            pins = [self._dossiers.pin(n, kept[n]) for n, _ in slots if n in kept and n != freed]
            pins += [
                self._dossiers.pin_given(n, start) for n in asked_inputs(program) if n != freed
            ]
            answer = self._dossiers.ask([*facts, *pins, goal.text])
            if answer.status == "sat":
                yield self._dossiers.sample(answer, start, [freed])

    def _all_changed(self, name: str, test: Node, goal: Claim, start: Sample) -> Iterator[Sample]:
        demand = self._demand.of(self._theory.slot(name, {}))
        for claims in ([goal], [goal, demand])[: 1 + (demand.text != "true")]:
            facts, slots = self._theory.facts(slots_of(claims), MOST_DEFINITIONS)
            facts += [claim.text for claim in claims]
            if len(self._theory.terms.script(facts)) > _LONGEST_QUESTION:
                return
            inputs = [slot[0] for slot in slots if slot[0] in self._inputs]
            answer = self._dossiers.closest(
                facts, {name: start.values[name] for name in reversed(inputs)}
            )
            if not answer:
                return
            sample = self._dossiers.sample(answer, start, inputs)
            yield sample
            yield from self._scanned(sample, name, test, inputs[:3])


def _shows(name: str, test: Node, confirm: Confirm, sample: Sample) -> bool:
    return (
        sample.work(name) <= _MOST_WORK
        and sample.value(name, test) is True
        and sample.is_admissible
        and confirm(sample)
        and sample.needs(name)
    )


def _rounded(sample: Sample, shows: Confirm) -> Sample:
    """The same finding in shorter decimals, and with all inputs given, where those show it too."""
    for name in sorted(sample.withheld):
        sample = next(filter(shows, [sample.changed({}, sample.withheld - {name})]), sample)
    long = [
        (n, v)
        for n, v in sample.values.items()
        if isinstance(v, Fraction | float) and Fraction(f"{float(v):.6g}") != v
    ]
    for name, value in long[:_MOST_ROUNDED]:
        shorter = (
            sample.changed({name: Fraction(f"{float(value):.{digits}g}")})
            for digits in (2, 4, 8, 12, 16)
        )
        sample = next(filter(shows, shorter), sample)
    return sample
