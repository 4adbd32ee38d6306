"""The dossiers that a search starts from, and those that z3's answers make of them."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from pathlib import Path

from annexa.arithmetic.exact import Known
from annexa.audit.sample import Sample
from annexa.audit.smt import Answer, Solver, real
from annexa.audit.theory import ONLY_MEMBER, Theory, asked_inputs
from annexa.base.diagnostics import AnnexaError
from annexa.model.records import Quantity
from annexa.reading.binding import bind
from annexa.reading.case_file import read_case_file

Values = Mapping[str, Known]

_FEW_INPUTS = 4


class Dossiers:
    """Without examples, it starts from the `usual` values."""

    def __init__(
        self, theory: Theory, solver: Solver, examples: Iterable[Path], usual: Values
    ) -> None:
        self._theory, self._program, self._solver = theory, theory.program, solver
        self._examples, self._usual = list(examples), usual
        self._inputs = {quantity.name: quantity for quantity in self._program.model.inputs()}

    def closest(self, facts: list[str], wishes: Values) -> Answer | None:
        """Values that meet the facts, with as many of the wishes as fit, the first ones first."""
        answer = self.ask(facts, thorough=len(wishes) <= _FEW_INPUTS)
        if answer.status != "sat":
            return None
        kept, pending = list(facts), [list(wishes)]
        while pending:
            names = pending.pop()
            pins = [self.pin(name, wishes[name]) for name in names]
            tried = self.ask([*kept, *pins])
            if tried.status == "sat":
                answer, kept = tried, [*kept, *pins]
            elif len(names) > 1:
                pending += [names[len(names) // 2 :], names[: len(names) // 2]]
        return answer

    @cached_property
    def bases(self) -> list[Sample]:
        """Each example with a value for every input, or else one made-up dossier."""
        examples = [values for values in map(self._example_values, self._examples) if values]
        wishes = {
            name: self._usual.get(name, _ordinary(quantity, at))
            for at, (name, quantity) in enumerate(self._inputs.items())
        }
        for values in reversed(examples):
            wishes |= values
        samples = (self._admissible(values, wishes) for values in examples or [{}])
        whole, asked = list(filter(None, samples)), frozenset(asked_inputs(self._program))
        bare = (sample.changed({}, asked) for sample in whole[: bool(asked)])
        return [*whole, *(sample for sample in bare if sample.is_admissible)]

    def _admissible(self, given: Values, wishes: Values) -> Sample | None:
        values = {**given, **{name: value for name, value in wishes.items() if name not in given}}
        sample = Sample(self._program, values, {})
        for _ in self._inputs:
            broken = sample.out_of_range
            if not broken:
                return sample
            facts, slots = self._theory.facts([self._theory.slot(name, {}) for name in broken], 0)
            names = [name for name in values if name in {slot[0] for slot in slots}]
            answer = self.closest(facts, {name: sample.values[name] for name in names})
            repaired = answer and self.sample(answer, sample, names)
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

    def ask(self, facts: Sequence[str], thorough: bool = False) -> Answer:
        return self._solver.ask(self._theory.terms.script(facts), thorough)

    def pin(self, name: str, value: Known) -> str:
        variable = self._theory.value(self._theory.slot(name, {}))
        if isinstance(value, bool):
            return variable if value else f"(not {variable})"
        return f"(= {variable} {real(self._theory.terms.code(value) if isinstance(value, str) else value)})"

    def pin_given(self, name: str, start: Sample) -> str:
        given = self._theory.is_given(self._theory.slot(name, {}))
        return f"(not {given})" if name in start.withheld else given

    def sample(self, answer: Answer, start: Sample, names: Iterable[str]) -> Sample:
        code, values, members = self._theory.terms.code, dict[str, Known](), {}
        withheld = set(start.withheld)
        for name in names:
            is_given = answer.values.get(self._theory.is_given(self._theory.slot(name, {})))
            if is_given is not None:
                (withheld.discard if is_given else withheld.add)(name)
            value = answer.values.get(self._theory.value(self._theory.slot(name, {})))
            if choices := self._inputs[name].type.choices:
                values[name] = next((c for c in choices if code(c) == value), start.values[name])
            elif value is not None and self._inputs[name].type.kind != "member":
                values[name] = value
        for index in self._program.model.indices.values():
            value = answer.values.get(self._theory.member(index.name, {}))
            found = [n for n, member in enumerate(index.members or ()) if code(member) == value]
            if index.range and value is not None:
                found = [max(int(value) - index.first, 0)]
            members[index.name] = found[0] if found else 0
        changes = {name: value for name, value in values.items() if value != start.values[name]}
        return start.changed(changes, frozenset(withheld)).looking_at(members)


def _ordinary(quantity: Quantity, place: int) -> Known:
    """Values differ from input to input, so that no difference is zero by accident."""
    if quantity.type.is_numeric:
        return Fraction(place % 17 + 2)
    if quantity.type.kind == "member":
        return ONLY_MEMBER
    return quantity.type.choices[0] if quantity.type.choices else True
