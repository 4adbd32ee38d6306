"""A dossier in the making: a change recomputes only what rests on it, and can be taken back."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

from annexa.arithmetic.exact import Known
from annexa.core import nodes as core
from annexa.core.nodes import Node
from annexa.dossier.dossier import Dossier
from annexa.dossier.values import Address, Missing, Value
from annexa.evaluate.evaluation import Evaluation
from annexa.exact.computation import Steps, Trace
from annexa.graph.program import Program
from annexa.syntax.scoped import index_behind

_WORK_OF_A_ROOT = 150
_MOST_BEHIND = 400


class OutOfWorkError(Exception):
    """An attempt has used up what it was allowed."""


@dataclass(frozen=True, slots=True)
class Spot:
    """The quantity in whose formulas a node stands, and the current member of each index."""

    name: str
    members: Mapping[str, int]


@dataclass(frozen=True, slots=True, eq=False)
class Hold:
    """What later changes must leave as it is."""

    node: Node
    spot: Spot
    value: Known


class Draft(Evaluation):
    """What is `too_long` to work out step by step has no value here."""

    def __init__(self, program: Program, members: Mapping[str, tuple[str, ...]]) -> None:
        self.names, self.values = dict(members), dict[Address, Known]()
        dossier = Dossier(self.names, frozenset(), self.values, {})
        super().__init__(replace(program, stages={}) if program.stages else program, dossier)
        self.too_long: frozenset[str] = frozenset()
        self.work, self.most_work = 0, 10**9
        self.pinned: set[Address] = set()
        self.changed: list[Address] = []
        self.passed: dict[Address, Trace] = {}  # as they were when they met their `expect`
        self._users: dict[Address, dict[Address | Hold, None]] = {}
        self._summing: dict[Address | Hold, None] = {}
        self._holds: dict[Hold, int] = {}
        self._doubted: dict[Hold, None] = {}
        self._journal: list[Callable[[], object]] = []

    def address(self, name: str, members: Mapping[str, int]) -> Address:
        return name, tuple(members.get(index, 0) for index in self.program.indices_of(name))

    def spot_of(self, address: Address, around: Spot | None = None) -> Spot:
        own = dict(zip(self.program.indices_of(address[0]), address[1], strict=True))
        return Spot(address[0], {**around.members, **own} if around else own)

    def traced(self, node: Node, spot: Spot) -> Trace:
        self._spend(1)
        return self.trace_of(node, self.address(spot.name, spot.members), dict(spot.members))

    def at(self, node: Node, spot: Spot) -> Value:
        return self.traced(node, spot).value

    def inputs_behind(self, node: Node, spot: Spot) -> list[Address]:
        """Those that it reads on the branches that it takes, the nearest first."""
        found, quantities = list(self.traced(node, spot).all_reads()), self.program.model.quantities
        seen = set(found)
        for address in found:
            if len(found) < _MOST_BEHIND:
                new = [read for read in self.trace(address).all_reads() if read not in seen]
                seen.update(new)
                found += new
        return [address for address in found if quantities[address[0]].is_input]

    def unjudged(self, is_whole: bool) -> list[Address]:
        """The values with an `expect` that are computed: all, or those that have changed."""
        watched = ((at, t) for at, t in self._traces.items() if at[0] in self.program.watched)
        return [at for at, trace in watched if is_whole or self.passed.get(at) is not trace]

    def mark(self) -> int:
        return len(self._journal)

    def undo(self, mark: int) -> None:
        while len(self._journal) > mark:
            self._journal.pop()()

    def put(self, address: Address, value: Known | None) -> None:
        """None leaves the input out."""
        old = self.values.get(address)
        self._write(address, value)
        self.changed.append(address)
        self._journal += [lambda: self._write(address, old), self.changed.pop]

    def pin(self, address: Address) -> None:
        if address not in self.pinned:
            self.pinned.add(address)
            self._journal.append(lambda: self.pinned.discard(address))

    def add_member(self, index: str) -> None:
        size = len(self.names[index])
        self._resize(index, size + 1)
        self._journal.append(lambda: self._resize(index, size))

    def hold(self, node: Node, spot: Spot, value: Known) -> None:
        hold = Hold(node, spot, value)
        self._holds[hold] = self.mark()
        self._journal.append(lambda: self._holds.pop(hold))
        self._register(hold, self.traced(node, spot))

    def keeps_holds(self, since: int = 0) -> bool:
        """Of those that were made since a mark."""
        for hold in list(self._doubted):
            if hold not in self._holds:
                del self._doubted[hold]
            elif self._holds[hold] >= since:
                trace = self.traced(hold.node, hold.spot)
                if trace.value != hold.value:
                    return False
                del self._doubted[hold]
                self._register(hold, trace)
        return True

    def alongside(self, address: Address) -> Iterator[Address]:
        """The values of an input that are given or left out together: all of one member."""
        name, place = address
        indices, model = self.program.indices_of(name), self.program.model
        home = next((at for at, index in enumerate(indices) if model.index(index).is_open), None)
        places = self.dossier.positions(indices)
        return ((name, other) for other in places if home is None or other[home] == place[home])

    def size(self, index: str) -> int:
        return len(self.names[index_behind(index)])

    def _spend(self, work: int) -> None:
        self.work += work
        if self.work > self.most_work:
            raise OutOfWorkError

    def _write(self, address: Address, value: Known | None) -> None:
        if value is None:
            self.values.pop(address, None)
        else:
            self.values[address] = value
        self._forget([address])

    def _resize(self, index: str, size: int) -> None:
        self.names[index] = numbered(size)
        self.dossier = replace(self.dossier)  # it remembers the places of the members
        summing, self._summing = list(self._summing), {}
        self._forget(summing)

    def _forget(self, stale: list[Address | Hold]) -> None:
        self._sums.traces.clear()
        if self._has_systems:
            self._traces.clear()
            self._doubted = dict.fromkeys(self._holds)
        while stale:
            if isinstance(item := stale.pop(), Hold):
                self._doubted[item] = None
            else:
                self._traces.pop(item, None)
                stale += self._users.pop(item, ())

    @cached_property
    def _has_systems(self) -> bool:
        return any(not loop.index for loop in self.program.loops.values())

    def _register(self, user: Address | Hold, trace: Trace) -> None:
        self.work += len(trace.reads) // 8
        for read in (*trace.reads, *trace.asked):
            self._users.setdefault(read, {})[user] = None
        for part in trace.parts:
            self._summing[user] = None
            self._register(user, part)

    def _computed(self, address: Address) -> Steps:
        if address not in self.values:
            if address[0] in self.too_long:
                self._traces[address] = Trace(Missing())
                return self._traces[address].value
            is_root = isinstance(self.program.formulas[address[0]].expression, core.Root)
            self._spend(_WORK_OF_A_ROOT if is_root else 1)
        value = yield from super()._computed(address)
        self._register(address, self._traces[address])
        return value


def numbered(size: int) -> tuple[str, ...]:
    return tuple(map(str, range(1, size + 1)))
