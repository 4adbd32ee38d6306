"""Finds a dossier that meets a condition. Whatever proposes it, the exact evaluator confirms it."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from pathlib import Path

import networkx as nx

from annexa.arithmetic.exact import Known
from annexa.audit.demand import Demand
from annexa.audit.prover import MOST_DEFINITIONS
from annexa.audit.sample import Sample
from annexa.audit.scan import MOST_WORK_SCANNED, other_members, scanned
from annexa.audit.smt import Answer, Solver, real
from annexa.audit.theory import ONLY_MEMBER, Claim, Theory, slots_of
from annexa.base.diagnostics import AnnexaError
from annexa.core.nodes import Node
from annexa.graph.program import Program
from annexa.reading.binding import bind
from annexa.reading.case_file import read_case_file

Values = Mapping[str, Known]
Confirm = Callable[[Sample], bool]

_MOST_STARTS = 3
_MOST_FREED = 8
_MOST_FREED_AT_LAST = 30
_MOST_ROUNDED = 40
_FEW_INPUTS = 4
# A scan evaluates hundreds of dossiers, which a very long chain of equations cannot afford.
_DEEPEST_SCANNED = 50
# A sample with sums longer than this is not evaluated at all.
_MOST_WORK = 200_000


class Finder:
    """Prefers one of the annex's examples with a single input changed: that is easy to believe."""

    def __init__(self, program: Program, solver: Solver, examples: Iterable[Path] = ()) -> None:
        self._program, self._solver, self._examples = program, solver, list(examples)
        self._theory = Theory(program, uniform=True)
        self._demand = Demand(self._theory)
        self._inputs = {quantity.name: quantity for quantity in program.model.inputs()}

    def find(self, name: str, test: Node, confirm: Confirm = lambda _: True) -> Sample | None:
        """A dossier in which `name` is needed and `test` holds for it."""

        def shows(sample: Sample) -> bool:
            return (
                sample.work(name) <= _MOST_WORK
                and sample.value(name, test) is True
                and sample.is_admissible
                and confirm(sample)
                and sample.address(name) in sample.needed
            )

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
            # With many inputs free at once z3 may give up, where a single far one would do.
            self._one_changed(goal, far, starts),
        )
        found = next(filter(shows, tried), None)
        return found and _rounded(found, shows)

    @cached_property
    def _depths(self) -> dict[str, int]:
        layers = enumerate(nx.topological_generations(self._program.graph), start=1)
        return {name: depth for depth, layer in layers for name in layer}

    def _scanned(self, start: Sample, name: str, test: Node, inputs: list[str]) -> Iterable[Sample]:
        is_cheap = self._depths[name] <= _DEEPEST_SCANNED and start.work(name) <= MOST_WORK_SCANNED
        return scanned(start, name, test, inputs) if is_cheap else ()

    def _starts(self, name: str, test: Node) -> list[Sample]:
        """The examples in which `name` is needed, one for each case that it takes."""
        by_case: dict[int | None, Sample] = {}
        bases = [sample for sample in self._bases if sample.work(name) <= _MOST_WORK]
        for sample in bases:
            if sample.address(name) in sample.needed:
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
            pins = [self._pin(n, kept[n]) for n, _ in slots if n in kept and n != freed]
            answer = self._ask([*facts, *pins, goal.text])
            if answer.status == "sat":
                yield self._sample(answer, start.values, [freed])

    def _all_changed(self, name: str, test: Node, goal: Claim, start: Sample) -> Iterator[Sample]:
        demand = self._demand.of(self._theory.slot(name, {}))
        for claims in ([goal], [goal, demand])[: 1 + (demand.text != "true")]:
            facts, slots = self._theory.facts(slots_of(claims), MOST_DEFINITIONS)
            facts += [claim.text for claim in claims]
            inputs = [slot[0] for slot in slots if slot[0] in self._inputs]
            answer = self._closest(facts, {name: start.values[name] for name in reversed(inputs)})
            if not answer:
                return
            sample = self._sample(answer, start.values, inputs)
            yield sample
            yield from self._scanned(sample, name, test, inputs[:3])

    def _closest(self, facts: list[str], wishes: Values) -> Answer | None:
        """Values that meet the facts, with as many of the wishes as fit, the first ones first."""
        answer = self._ask(facts, thorough=len(wishes) <= _FEW_INPUTS)
        if answer.status != "sat":
            return None
        kept, pending = list(facts), [list(wishes)]
        while pending:
            names = pending.pop()
            pins = [self._pin(name, wishes[name]) for name in names]
            tried = self._ask([*kept, *pins])
            if tried.status == "sat":
                answer, kept = tried, [*kept, *pins]
            elif len(names) > 1:
                pending += [names[len(names) // 2 :], names[: len(names) // 2]]
        return answer

    @cached_property
    def _bases(self) -> list[Sample]:
        """Each example with a value for every input, or else one made-up dossier."""
        examples = [values for values in map(self._example_values, self._examples) if values]
        wishes = {name: self._ordinary(name) for name in self._inputs}
        for values in reversed(examples):
            wishes |= values
        samples = (self._admissible(values, wishes) for values in examples or [{}])
        return [sample for sample in samples if sample]

    def _admissible(self, given: Values, wishes: Values) -> Sample | None:
        values = {**given, **{name: value for name, value in wishes.items() if name not in given}}
        sample = Sample(self._program, values, {})
        for _ in self._inputs:
            broken = sample.out_of_range
            if not broken:
                return sample
            facts, slots = self._theory.facts([self._theory.slot(name, {}) for name in broken], 0)
            names = [name for name in values if name in {slot[0] for slot in slots}]
            answer = self._closest(facts, {name: sample.values[name] for name in names})
            repaired = answer and self._sample(answer, sample.values, names)
            if not repaired or repaired.values == sample.values:
                return None
            sample = repaired
        return sample if sample.is_admissible else None

    def _example_values(self, path: Path) -> Values:
        try:
            dossier = bind(self._program, read_case_file(path))
        except AnnexaError:
            return {}  # `annexa test` reports a broken example
        values: dict[str, Known] = {}
        for (name, _), value in dossier.values.items():
            is_member = self._inputs[name].type.kind == "member"
            values.setdefault(name, ONLY_MEMBER if is_member else value)
        defaults = Sample(self._program, values, {})
        for name in self._inputs:
            if name not in defaults.values and isinstance(default := defaults.value(name), Known):
                values = values | {name: default}
        return values

    def _ordinary(self, name: str) -> Known:
        """Values differ from input to input, so that no difference is zero by accident."""
        kind = self._inputs[name].type
        if kind.is_numeric:
            return Fraction(list(self._inputs).index(name) % 17 + 2)
        if kind.kind == "member":
            return ONLY_MEMBER
        return kind.choices[0] if kind.choices else True

    def _ask(self, facts: Sequence[str], thorough: bool = False) -> Answer:
        return self._solver.ask(self._theory.terms.script(facts), thorough)

    def _pin(self, name: str, value: Known) -> str:
        variable = self._theory.value(self._theory.slot(name, {}))
        if isinstance(value, bool):
            return variable if value else f"(not {variable})"
        return f"(= {variable} {real(self._theory.terms.code(value) if isinstance(value, str) else value)})"

    def _sample(self, answer: Answer, start: Values, names: Iterable[str]) -> Sample:
        code, values, members = self._theory.terms.code, dict(start), {}
        for name in names:
            value = answer.values.get(self._theory.value(self._theory.slot(name, {})))
            if choices := self._inputs[name].type.choices:
                values[name] = next((c for c in choices if code(c) == value), start[name])
            elif value is not None and self._inputs[name].type.kind != "member":
                values[name] = value
        for index in self._program.model.indices.values():
            value = answer.values.get(self._theory.member(index.name, {}))
            found = [n for n, member in enumerate(index.members or ()) if code(member) == value]
            if index.range and value is not None:
                found = [max(int(value) - index.first, 0)]
            members[index.name] = found[0] if found else 0
        return Sample(self._program, values, members)


def _rounded(sample: Sample, shows: Confirm) -> Sample:
    """The same finding in shorter decimals, where those show it too."""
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
