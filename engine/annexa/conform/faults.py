"""Traces the differences of one case to the values that do not follow from their operands."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from functools import cache, lru_cache

from annexa.arithmetic.exact import Real
from annexa.conform.cells import agrees, apart, is_number
from annexa.conform.records import Difference, Fault, NoValue, Trial
from annexa.conform.replay import Reach, Replay, Supposing, reach_of, ref_taken
from annexa.conform.tolerances import Tolerances, noise
from annexa.core import nodes as core
from annexa.dossier.values import Address, Gap, Missing, Value
from annexa.graph.calls import called_by
from annexa.graph.program import Program

# How nearly the two sides of an equation in a system are equal, if it is solved rightly.
_SOLVED = 1e-7


@lru_cache(maxsize=4096)
def _functions_in(program: Program, name: str) -> list[str]:
    model = program.model
    return sorted(called_by(model.quantities[name], model)) if model.functions else []


def suspects_in(program: Program, name: str, reach: Reach) -> tuple[str, ...]:
    """What is at work in a value, besides its own equation, and shows no value of its own."""
    names = dict.fromkeys([name, *(between for between, _ in reach.between)])
    called = (function for user in names for function in _functions_in(program, user))
    return tuple(dict.fromkeys([*names, *called]))[1:]


def _larger(one: Real, other: Real) -> float:
    return max(abs(float(one)), abs(float(other)))


class Tracing:
    def __init__(
        self, trial: Trial, differences: Sequence[Difference], tolerances: Tolerances
    ) -> None:
        self._theirs, self._tolerances = trial.theirs, tolerances
        self.replay = replay = Replay(trial, tolerances)
        self._given = {at for at, own in trial.theirs.items() if not isinstance(own, NoValue)}
        self._differing = dict.fromkeys(difference.address for difference in differences)
        # In a system, a slip can leave its own value right, and move the unknowns instead.
        for name, position in list(self._differing):
            if (loop := replay.program.loops.get(name)) and name in loop.unknowns:
                members = ((own, position) for own in loop.names)
                self._differing |= dict.fromkeys(at for at in members if at in self._given)
        self._reach = cache(lambda address: reach_of(replay, address, self._given))
        # Their values that rest on a slip, and so are known no better than they are written.
        self._off: set[Address] = set()

    def faults(self) -> list[Fault]:
        replay = self.replay
        for address in self._differing:
            replay.value(address)
        order = [address for address in replay.expected if address in self._differing]
        for address in list(replay.expected) if self._tolerances.shown else ():
            if address in replay.taken or not self._off.isdisjoint(self._reach(address).operands):
                self._off.add(address)
        blamed = dict.fromkeys(self._source(a) for a in order if not self._follows(a))
        blamed = {address: None for address in blamed if not self._is_solved(address, blamed)}
        explained = set(blamed)
        for address in order:
            if address not in explained and explained.isdisjoint(self._reach(address).operands):
                behind = replay.upstream([address])
                if explained.isdisjoint(behind):
                    blamed[origin := self._origin(behind) or address] = None
                    explained.add(origin)
            explained.add(address)
        return [self._fault(address) for address in blamed]

    def _follows(self, address: Address) -> bool:
        """Whether it is what the equation makes of their operands, as far as those are known."""
        name, expected, theirs = address[0], self.replay.expected[address], self._theirs[address]
        if isinstance(expected, Missing) or agrees(name, expected, theirs, self._tolerances):
            return True
        if not (is_number(expected) and is_number(theirs)):
            return False
        room = self._tolerances.allowed(name, float(expected)) + self._slack(address)
        return apart(theirs, expected) <= room

    def _slack(self, address: Address) -> float:
        """How far the digits that its operands do not show can move it."""
        operands, shown = self._reach(address).operands, self._tolerances.shown
        expected, slack = self.replay.expected[address], 0.0
        loose = {
            at: value + shown[at[0]].step(float(value)) / (2 if at in self.replay.taken else 1)
            for at, value in operands.items()
            if at in self._off and is_number(value) and at[0] in shown and not shown[at[0]].is_full
        }
        for name in {name for name, _ in loose}:
            moved = {at: value for at, value in loose.items() if at[0] == name}
            other = Supposing(self.replay, operands | moved).value(address)
            slack += apart(other, expected) if is_number(other) else 0
        own = shown.get(address[0])
        return slack + (
            own.step(float(expected)) / 2 if slack and own and is_number(expected) else 0
        )

    def _source(self, address: Address) -> Address:
        """Where they have no value, the first place before it where they have none either."""
        seen = {address}
        while isinstance(self._theirs[address], NoValue):
            reads = self._reach(address).between.items()
            blank = (
                at
                for at, value in reads
                if at in self._theirs and at not in seen and not isinstance(value, Gap)
            )
            if (earlier := next(blank, None)) is None:
                break
            seen.add(address := earlier)
        return address

    def _is_solved(self, address: Address, blamed: Mapping[Address, None]) -> bool:
        """Whether it is an unknown that is off only through another equation of its system."""
        program = self.replay.program
        loop = program.loops.get(address[0])
        if not loop or address[0] not in loop.unknowns:
            return False
        others = [at for at in blamed if at[0] in loop.names and at[1] == address[1]]
        if any(name not in loop.unknowns for name, _ in others):
            return True
        return self._residual(address) <= _SOLVED < max(map(self._residual, others))

    def _residual(self, address: Address) -> float:
        root = self.replay.program.formulas[address[0]].expression
        assert isinstance(root, core.Root)
        left, right = (self.replay.trace_of(s, address).value for s in (root.left, root.right))
        if not (is_number(left) and is_number(right)):
            return math.inf
        return apart(left, right) / (_larger(left, right) if left and right else 1)

    def _origin(self, behind: Sequence[Address]) -> Address | None:
        """Of the slips that are within their own tolerance, the largest."""
        sizes = {}
        for address in (address for address in behind if address in self.replay.taken):
            expected, theirs = self.replay.expected[address], self._theirs[address]
            if is_number(expected) and is_number(theirs):
                excess = apart(theirs, expected) - self._slack(address)
                sizes[address] = excess / _larger(expected, theirs)
        return max((at for at in sizes if sizes[at] > 0), key=sizes.__getitem__, default=None)

    def _rounded(self, address: Address) -> Iterator[Value]:
        """What the equation gives, and what it gives from their operands as they are written."""
        yield self.replay.expected[address]
        operands = self._reach(address).operands
        written: dict[Address, Value] = {
            at: theirs
            for at, value in operands.items()
            if at[0] in self._tolerances.shown
            and is_number(theirs := self._theirs.get(at))
            and apart(theirs, value) > noise(float(theirs))
        }
        if written:
            yield Supposing(self.replay, operands | written).value(address)

    def _fault(self, address: Address) -> Fault:
        replay, name, theirs = self.replay, address[0], self._theirs[address]
        is_rounding = is_number(theirs) and any(
            is_number(value) and self._tolerances.is_rounding(name, float(value), float(theirs))
            for value in self._rounded(address)
        )
        operands = {at: replay.value(at) for at in replay.trace(address).all_reads()}
        suspects = suspects_in(replay.program, name, self._reach(address))
        ref, expected = ref_taken(replay, address), replay.expected[address]
        return Fault(address, ref, expected, theirs, operands, suspects, is_rounding)
