"""Draws dossiers near the examples, with a value for every input and no two numbers alike."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from fractions import Fraction

from annexa.arithmetic.exact import Known, Real
from annexa.base.diagnostics import AnnexaError
from annexa.core import nodes as core
from annexa.core.nodes import Node
from annexa.dossier.dossier import Dossier
from annexa.dossier.values import Address, Undefined
from annexa.evaluate.evaluation import Evaluation
from annexa.evaluate.numbering import numbered_members
from annexa.graph.program import Program
from annexa.suites.decimals import Chance, is_writable, shortened
from annexa.suites.draft import Draft, numbered
from annexa.suites.usual import usual_sizes

_FAR_IN_KELVIN = 12
_DRAWS = 12
_MOST_FROM_AN_EXAMPLE = 12
_LONG_SERIES = 100


class Drawing:
    """`fixed` inputs keep their value, or with None stay left out."""

    def __init__(
        self,
        program: Program,
        examples: Sequence[Dossier],
        chance: Chance,
        fixed: Mapping[str, Known | None],
    ) -> None:
        self.program, self.chance, self.fixed = program, chance, fixed
        self._usual, model = usual_sizes(program), program.model
        self._inputs = [name for name in program.order if model.quantities[name].is_input]
        self._seen: dict[str, dict[tuple[int, ...], Known]] = {}
        self._ends_seen: dict[str, tuple[Fraction, Fraction]] = {}
        for example in examples:
            for (name, place), value in example.values.items():
                if isinstance(value, Fraction):
                    ends_seen = (value, *self._ends_seen.get(name, ()))
                    self._ends_seen[name] = min(ends_seen), max(ends_seen)
                if not self._seen.setdefault(name, {}).get(place):
                    self._seen[name][place] = value
        ends = [i.last for i in model.indices.values() if i.range and isinstance(i.last, str)]
        self._ends = program.upstream(ends)
        # These are settled when a dossier is drawn.
        self.frozen = self._ends | fixed.keys()
        defaults = {name for name in self._inputs if program.formulas[name].expression}
        self.optional = defaults | program.asked(program.order)
        self.rules: dict[str, list[tuple[str, Node]]] = {name: [] for name in self._inputs}
        for name in self._inputs:
            for test in program.formulas[name].requires:
                for read in program.upstream([name, *core.names_in(test)]) & self.rules.keys():
                    self.rules[read].append((name, test))
        self.example: Dossier | None = None
        self.is_faithful = False  # whether the example's own values are taken
        self._taken: set[Known] = set()

    def draft(
        self, example: Dossier | None, sizes: Mapping[str, int], most: Mapping[str, int]
    ) -> Draft:
        self.example, self._taken, members = example, set(), {}
        for name, index in self.program.model.indices.items():
            size = example.size(name) if example and name not in example.absent else 2
            size = sizes.get(name, min(size, most.get(name, _MOST_FROM_AN_EXAMPLE)))
            members[name] = index.members or numbered(size)
        draft = Draft(self.program, members)
        for name in filter(self._ends.__contains__, self._inputs):
            self._fill(draft, name, draft.addresses(name))
        given = draft.values
        try:
            members |= numbered_members(draft)
        except AnnexaError:
            members |= {
                i: example.members[i] for i in self.program.model.numbered(members) if example
            }
        draft = Draft(self.program, members)
        draft.values.update(given)
        if self.program.stages and not Evaluation(self.program, draft.dossier).has_few_steps:
            draft.too_long = frozenset(self.program.stages)
        for name in self._inputs:
            if name not in self._ends:
                positions = draft.dossier.positions(self.program.indices_of(name))
                self._fill(draft, name, [(name, position) for position in positions])
        return draft

    def add_member(self, draft: Draft, index: str) -> None:
        draft.add_member(index)
        for name in self._inputs:
            if index in (indices := self.program.indices_of(name)):
                at, last = indices.index(index), draft.size(index) - 1
                self._fill(draft, name, [a for a in draft.addresses(name) if a[1][at] == last])

    def give(self, draft: Draft, address: Address) -> None:
        """A value for an input that was left out."""
        for other in draft.alongside(address):
            if other not in draft.values:
                self.draw(draft, other)

    def _fill(self, draft: Draft, name: str, addresses: list[Address]) -> None:
        if name in self.fixed:
            for address in addresses:
                draft.put(address, self.fixed[name])
            return
        done: set[Address] = set()
        for address in addresses:
            if name not in self.optional:
                self.draw(draft, address)
            elif address not in done:
                done.update(together := list(draft.alongside(address)))
                share = 0.7 if self.of_example(address) is not None else 0.35
                share = round(share) if self.is_faithful else share
                is_long = len(together) > _LONG_SERIES and self.program.formulas[name].expression
                if self.chance.share() < share and not is_long:
                    self.give(draft, address)

    def of_example(self, address: Address) -> Known | None:
        """Further members repeat those that it has."""
        if not self.example:
            return None
        sizes = map(self.example.size, self.program.indices_of(address[0]))
        place = tuple(at % (size or 1) for at, size in zip(address[1], sizes, strict=True))
        return self.example.values.get((address[0], place))

    def strangeness(self, draft: Draft, address: Address, value: Fraction) -> Fraction:
        """How many times its size a value lies from the nearest that the draft or an example has."""
        known = (draft.value(address), *list(self._seen.get(address[0], {}).values())[:12])
        sizes = [
            Fraction(own)
            for own in (*known, *self._ends_seen.get(address[0], ()))
            if isinstance(own, Real) and own
        ]
        if self._is_temperature(address[0]):  # its zero is no measure of its size
            return min(
                (((value - own) / _FAR_IN_KELVIN) ** 2 for own in sizes), default=Fraction(0)
            )
        shares = (abs(value - own) / max(min(abs(value), abs(own)), abs(own) / 50) for own in sizes)
        return min(shares, default=Fraction(0))

    def options(self, draft: Draft, name: str) -> Sequence[Known]:
        declared = self.program.model.quantities[name].type
        if declared.kind == "member":
            return draft.names[declared.name]
        return declared.choices or (True, False)

    def draw(self, draft: Draft, address: Address, spread: float = 0.08) -> None:
        name, own = address[0], self.of_example(address)
        declared = self.program.model.quantities[name].type
        if not declared.is_numeric:
            options = self.chance.rotated(self.options(draft, name))
            if declared.kind == "member" and self.example and own is not None:
                place = self.example.place(declared.name, own)
                own = None if place is None else str(place + 1)
            draft.put(address, own if own in options else next(iter(options), None))
            return
        if self.is_faithful and isinstance(own, Fraction) and is_writable(own):
            draft.put(address, own)
            return
        default = None if address in draft.values else draft.value(address)
        seen = self._seen.get(name, {})
        near = (own, seen.get(address[1]), *list(seen.values())[:12], default, self._usual[name])
        centre = next((Fraction(v) for v in near if isinstance(v, Real) and v), Fraction(1, 2))
        for attempt in range(_DRAWS):
            value = self._near(name, centre, spread * (1 + attempt // 4), 3 + attempt // 8)
            is_new = value not in self._taken or declared.kind == "count" or attempt > _DRAWS - 3
            if is_new and value not in (0, 1, default) and is_writable(value):
                draft.put(address, value)
                if self.is_in_range(draft, address, alone=True):
                    self._taken.add(value)
                    return
        plain = own if isinstance(own, Fraction) else shortened(centre, 3)
        draft.put(address, Fraction(round(plain)) if declared.kind == "count" else plain)

    def _near(self, name: str, centre: Fraction, spread: float, digits: int) -> Fraction:
        shift = self.chance.between(-1, 1) * Fraction(round(1000 * spread), 1000)
        if self.program.model.quantities[name].type.kind == "count":
            return Fraction(max(round(centre + shift * max(centre, Fraction(16))), 0))
        if self._is_temperature(name):
            # Those that no example gives share one centre, and would hardly differ.
            return round(centre + (10 if name in self._seen else 100) * shift, digits - 2)
        return shortened(centre * (1 + shift), digits)

    def _is_temperature(self, name: str) -> bool:
        return name in self.program.units and self.program.units[name].is_temperature

    def is_in_range(self, draft: Draft, address: Address, alone: bool = False) -> bool:
        """`alone` passes a rule that other inputs could still be made to meet."""
        return next(iter(self.broken_by(draft, address, alone)), None) is None

    def broken_by(
        self, draft: Draft, address: Address, alone: bool = False
    ) -> list[tuple[Node, Address]]:
        own, broken = draft.spot_of(address).members, []
        for name, test in self.rules[address[0]]:
            if alone and name != address[0]:
                continue
            indices = self.program.indices_of(name)
            is_single = own.keys() >= set(indices)
            for at in [draft.address(name, own)] if is_single else draft.addresses(name):
                spot = draft.spot_of(at)
                if all(own.get(index, place) == place for index, place in spot.members.items()):
                    trace = draft.traced(test, spot)
                    if trace.value is False or isinstance(trace.value, Undefined):
                        others = trace.all_reads().keys() & draft.values.keys() - {address}
                        broken += [] if alone and others else [(test, at)]
        return broken
