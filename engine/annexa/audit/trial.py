"""A simple dossier that the audit tries: one value for each input, and one member for each index."""

from __future__ import annotations

from collections.abc import Mapping
from fractions import Fraction
from functools import cached_property
from typing import Any

from annexa.arithmetic.exact import Known
from annexa.audit.demand import roots_of
from annexa.dossier.dossier import Dossier
from annexa.dossier.values import Address, Value
from annexa.evaluate.evaluation import Evaluation
from annexa.graph.program import Program
from annexa.syntax.tree import Node


class _Uniform(dict[Address, Known]):
    """Gives an input's one value for each of its members."""

    def __init__(self, values: Mapping[str, Known]) -> None:
        super().__init__()
        self._values = values

    def __contains__(self, address: Any) -> bool:
        return address[0] in self._values

    def __missing__(self, address: Address) -> Known:
        return self._values[address[0]]


class Trial:
    """`members` says which member of each fixed index is looked at."""

    def __init__(
        self, program: Program, values: Mapping[str, Known], members: Mapping[str, int]
    ) -> None:
        self.program, self.values, self.members = program, values, members
        labels = {name: index.members or ("1",) for name, index in program.model.indices.items()}
        self.evaluation = Evaluation(program, Dossier(labels, frozenset(), _Uniform(values), {}))

    def changed(self, values: Mapping[str, Known]) -> Trial:
        return Trial(self.program, {**self.values, **values}, self.members)

    def without(self, name: str) -> Trial:
        """With this input left at its default."""
        values = {other: value for other, value in self.values.items() if other != name}
        return Trial(self.program, values, self.members) if name in self.values else self

    def address(self, name: str) -> Address:
        indices = self.program.model.quantities[name].indices
        return name, tuple(self.members.get(index, 0) for index in indices)

    def value(self, name: str, node: Node | None = None) -> Value:
        """That of a quantity, or of a part of its formula."""
        address = self.address(name)
        return (
            self.evaluation.trace_of(node, address).value
            if node
            else self.evaluation.value(address)
        )

    def meets_requires_of(self, name: str) -> bool:
        value = self.values[name]
        is_count = self.program.model.quantities[name].type.kind == "count"
        if is_count and isinstance(value, Fraction) and (value < 0 or value % 1):
            return False
        return all(
            self.value(name, test) is not False for test in self.program.formulas[name].requires
        )

    @cached_property
    def is_admissible(self) -> bool:
        return all(map(self.meets_requires_of, self.values)) and not self.evaluation.violations()

    @cached_property
    def needed(self) -> set[Address]:
        """All that the annex's results and conditions read for this dossier."""
        starts: list[Address] = []
        for name in roots_of(self.program):
            when = self.program.formulas[name].when
            for address in self.evaluation.addresses(name):
                applies = self.evaluation.trace_of(when, address) if when else None
                starts += applies.all_reads() if applies else []
                starts += [address] if not applies or applies.value is True else []
        return set(self.evaluation.upstream(starts))

    def inputs_of(self, names: list[str]) -> dict[str, Known]:
        addresses = [address for name in names for address in self.evaluation.addresses(name)]
        read = {name for name, _ in self.evaluation.upstream(addresses)}
        return {
            q.name: self.values[q.name]
            for q in self.program.model.inputs()
            if q.name in read and q.name in self.values
        }
