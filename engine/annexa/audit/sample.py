"""A simple dossier that the audit tries: one value for each input, and one member for each open index."""

from __future__ import annotations

import itertools
from collections.abc import Container, Iterable, Iterator, Mapping
from copy import copy
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import Any
from weakref import WeakKeyDictionary

from annexa.arithmetic.exact import Known
from annexa.audit.theory import ONLY_MEMBER, asked_inputs
from annexa.base.diagnostics import AnnexaError
from annexa.core import nodes as core
from annexa.core.nodes import Node
from annexa.dossier.dossier import Dossier
from annexa.dossier.values import Address, Undefined, Value
from annexa.evaluate.evaluation import Evaluation
from annexa.evaluate.numbering import numbered_members
from annexa.exact.computation import Steps
from annexa.graph.program import Program
from annexa.syntax.scoped import index_behind

# An index with more members is thinned out, to see which values are needed.
_MOST_MEMBERS = 60

_tried: WeakKeyDictionary[Program, dict[str, dict[Known, bool]]] = WeakKeyDictionary()


class _Uniform(dict[Address, Known]):
    """Gives an input's one value for each of its members."""

    def __init__(self, values: Mapping[str, Known], withheld: Container[str]) -> None:
        super().__init__()
        self._values, self._withheld = values, withheld

    def __contains__(self, address: Any) -> bool:
        return address[0] in self._values and address[0] not in self._withheld

    def __missing__(self, address: Address) -> Known:
        return self._values[address[0]]


@dataclass(frozen=True)
class _Thinned(Dossier):
    """Goes over the `kept` members only, of the indices that are named there."""

    kept: Mapping[str, list[int]] = field(default_factory=dict)

    def positions(self, indices: Iterable[str]) -> Iterator[tuple[int, ...]]:
        return itertools.product(
            *(self.kept.get(index_behind(i)) or range(self.size(i)) for i in indices)
        )


class _Changed(Evaluation):
    """A dossier that differs from another in a few inputs. Only the `stale` values are computed."""

    def __init__(self, origin: Evaluation, values: _Uniform, stale: Container[str]) -> None:
        super().__init__(origin.program, Dossier(origin.dossier.members, frozenset(), values, {}))
        self._origin, self._stale = origin, stale

    def _computed(self, address: Address) -> Steps:
        if address[0] in self._stale:
            return (yield from super()._computed(address))
        self._traces[address] = self._origin.trace(address)
        return self._traces[address].value


def evaluation_of(
    program: Program,
    values: Mapping[str, Known],
    numbered: Mapping[str, tuple[str, ...]],
    withheld: Container[str] = (),
) -> Evaluation:
    """An index has one member, unless it is fixed or `numbered` has its members."""
    labels = {name: i.members or (ONLY_MEMBER,) for name, i in program.model.indices.items()}
    given = _Uniform(values, withheld)
    return Evaluation(program, Dossier({**labels, **numbered}, frozenset(), given, {}))


class Sample:
    """`members` says which member of each fixed or numbered index is looked at.

    The `withheld` inputs are not given, whatever `values` has for them.
    """

    def __init__(
        self,
        program: Program,
        values: Mapping[str, Known],
        members: Mapping[str, int],
        withheld: frozenset[str] = frozenset(),
    ) -> None:
        self.program, self.values, self.members, self.withheld = program, values, members, withheld
        self.evaluation = evaluation_of(program, values, {}, withheld)
        self._has_members = True
        try:
            if numbered := numbered_members(self.evaluation):
                self.evaluation = evaluation_of(program, values, numbered, withheld)
        except AnnexaError:  # an index would have no members, or too many
            self._has_members = False
        # The sample that this one was made from, and the inputs in which it differs.
        self._origin, self._changes = self, frozenset[str]()
        self._downstream: dict[frozenset[str], set[str]] = {}
        self._thinnings: dict[tuple[tuple[str, int], ...], Evaluation] = {}
        self._work: dict[str, int] = {}

    def changed(
        self, values: Mapping[str, Known], withheld: frozenset[str] | None = None
    ) -> Sample:
        withheld = self.withheld if withheld is None else withheld
        new = {name for name, value in values.items() if self.values.get(name) is not value}
        changes, origin = self._changes | new | (withheld ^ self.withheld), self._origin
        if changes not in origin._downstream:
            origin._downstream[changes] = self.program.downstream(list(changes))
        stale, values = origin._downstream[changes], {**self.values, **values}
        if any(index.last in stale for index in self.program.model.indices.values() if index.range):
            return Sample(self.program, values, self.members, withheld)
        other = copy(self)
        other.values, other.withheld, other._changes = values, withheld, changes
        other.evaluation = _Changed(origin.evaluation, _Uniform(values, withheld), stale)
        other._thinnings = {}
        other.__dict__.pop("out_of_range", None)
        return other

    def looking_at(self, members: Mapping[str, int]) -> Sample:
        other = copy(self)
        other.members = {**self.members, **members}
        return other

    def without(self, name: str) -> Sample:
        """With this input left at its default."""
        return self.changed({}, self.withheld | {name}) if name in self.values else self

    def address(self, name: str) -> Address:
        return name, tuple(map(self._position, self.program.indices_of(name)))

    def _position(self, index: str) -> int:
        return min(self.members.get(index, 0), self.evaluation.dossier.size(index) - 1)

    def work(self, name: str) -> int:
        """About how many values it takes to add up what it rests on along numbered indices."""
        if name not in self._work:
            self._work[name] = self._summed_values(name) if self.program.has_steps else 0
        return self._work[name]

    def _summed_values(self, name: str) -> int:
        program, count = self.program, self.evaluation.dossier.count
        upstream = program.upstream([name])
        parts = (part for used in upstream for part in core.walk(program.formulas[used].expression))
        summed = {i for part in parts if isinstance(part, core.Aggregate) for i in part.indices}
        along = (program.model.numbered_in(program.model.quantities[used]) for used in upstream)
        return sum(count(summed.intersection(indices)) for indices in along if indices)

    def value(self, name: str, node: Node | None = None) -> Value:
        """That of a quantity, or of a part of its formula."""
        evaluation, address = self.evaluation, self.address(name)
        return evaluation.trace_of(node, address).value if node else evaluation.value(address)

    def meets_requires_of(self, name: str) -> bool:
        if name in self.withheld and not self.program.formulas[name].expression:
            return True
        value = self.values[name]
        is_count = self.program.model.quantities[name].type.kind == "count"
        if is_count and isinstance(value, Fraction) and (value < 0 or value % 1):
            return False
        tests = self.program.formulas[name].requires
        known = _ranges(self.program).get(name) if name not in self.withheld else None
        if known is None:
            return not any(self._breaks(name, test) for test in tests)
        if value not in known:
            known[value] = not any(self._breaks(name, test) for test in tests)
        return known[value]

    def _breaks(self, name: str, test: Node) -> bool:
        others = {*core.names_in(test)} - self.values.keys() - self.program.constants.keys()
        varies = others or any(isinstance(part, core.Member) for part in core.walk(test))
        addresses = _addresses(self.evaluation, name) if varies else [self.address(name)]
        outcomes = (self.evaluation.trace_of(test, address).value for address in addresses)
        return any(outcome is False or isinstance(outcome, Undefined) for outcome in outcomes)

    @cached_property
    def out_of_range(self) -> list[str]:
        """The inputs that break a `require` line, or the ends of an index without members."""
        if self._has_members:
            return [name for name in self._doubtful() if not self.meets_requires_of(name)]
        return [i.last for i in self.program.model.indices.values() if isinstance(i.last, str)]

    def _doubtful(self) -> Iterator[str]:
        origin, formulas = self._origin, self.program.formulas
        if not self._changes or origin.out_of_range:
            return iter(self.values)
        stale = origin._downstream[self._changes]
        return (
            name
            for name in self.values
            if name in stale or not stale.isdisjoint(core.names_in(*formulas[name].requires))
        )

    @property
    def is_admissible(self) -> bool:
        return self._has_members and not self.out_of_range

    def needs(self, name: str) -> bool:
        """Whether the annex's results and conditions read it, at the members that are looked at."""
        evaluation, wanted = self._thinned(), self.address(name)
        users, outputs = self.program.downstream([name]), set(self.program.model.outputs)
        for root in (root for root in self.program.order if root in users):
            if root in outputs or not self.program.graph.out_degree(root):
                when, starts = self.program.formulas[root].when, list[Address]()
                for address in [wanted] if root == name else _addresses(evaluation, root):
                    applies = evaluation.trace_of(when, address) if when else None
                    starts += applies.all_reads() if applies else []
                    starts += [address] if not applies or applies.value is True else []
                if wanted in starts or _leads_to(evaluation, starts, wanted, users):
                    return True
        return False

    def _thinned(self) -> Evaluation:
        """Of a long run, the ends and the members near the one looked at show what is read."""
        dossier, kept = self.evaluation.dossier, {}
        for index in self.program.model.numbered(dossier.members):
            at, size = self._position(index), dossier.size(index)
            if size > _MOST_MEMBERS:
                kept[index] = sorted({0, max(at - 1, 0), at, min(at + 1, size - 1), size - 1})
        place = tuple((index, self._position(index)) for index in kept)
        if kept and place not in self._thinnings:
            thinned = _Thinned(dossier.members, dossier.absent, dossier.values, {}, kept=kept)
            self._thinnings[place] = Evaluation(self.program, thinned)
        return self._thinnings.get(place, self.evaluation)

    def inputs_of(self, names: list[str]) -> dict[str, Known]:
        model, read = self.program.model, self.program.upstream(names)
        # A run needs the inputs of all its branches.
        if not any(model.numbered_in(model.quantities[name]) for name in read):
            addresses = [address for name in names for address in self.evaluation.addresses(name)]
            asked = read.intersection(asked_inputs(self.program))
            read = asked | {name for name, _ in self.evaluation.upstream(addresses)}
        read = (read & self.values.keys()) - self.withheld
        given = (q.name for q in model.inputs())
        return {name: self.values[name] for name in given if name in read}


def _ranges(program: Program) -> dict[str, dict[Known, bool]]:
    """For each input whose `require` lines rest on nothing else, the values that were tried."""
    if program not in _tried:
        inputs = (quantity.name for quantity in program.model.inputs())
        _tried[program] = {name: {} for name in inputs if _has_fixed_range(program, name)}
    return _tried[program]


def _has_fixed_range(program: Program, name: str) -> bool:
    def is_fixed(part: Node) -> bool:
        if isinstance(part, core.Read):
            return not part.indices and (part.name == name or part.name in program.constants)
        return not isinstance(part, core.Member | core.Aggregate)

    tests = program.formulas[name].requires
    return all(is_fixed(part) for test in tests for part in core.walk(test))


def _leads_to(
    evaluation: Evaluation, starts: Iterable[Address], wanted: Address, users: Container[str]
) -> bool:
    pending, seen = [evaluation.trace(at) for at in starts if at[0] in users], set()
    while pending:
        trace = pending.pop()
        if wanted in trace.reads:
            return True
        if trace not in seen:
            seen.add(trace)
            pending += [*trace.parts, *(evaluation.trace(r) for r in trace.reads if r[0] in users)]
    return False


def _addresses(evaluation: Evaluation, name: str) -> Iterator[Address]:
    positions = evaluation.dossier.positions(evaluation.program.indices_of(name))
    return ((name, position) for position in positions)
