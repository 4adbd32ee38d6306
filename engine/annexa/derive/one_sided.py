"""How fast each value of a dossier changes while one quantity starts to move in one direction.

The chain rule is applied to the dossier's own numbers. A second dossier, moved by a hair, only
says which cases and members count on that side.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

from annexa.arithmetic import exact as arithmetic
from annexa.arithmetic.exact import DomainError, Real, holds
from annexa.core import nodes as core
from annexa.core.nodes import Node
from annexa.derive.algebra import EXTREMES
from annexa.derive.partials import partial, rivals
from annexa.derive.rounding import ROUNDINGS, ends_of, member_numbers, picking_roundings
from annexa.dossier.values import Address, Gap, Undefined, Value
from annexa.evaluate.evaluation import Evaluation
from annexa.exact.computation import SharedSums
from annexa.exact.operations import combined

STILL = Fraction(0)
_BALANCED = 1e-9


@dataclass
class _NoRateError(Exception):
    why: Undefined


@dataclass(frozen=True, slots=True)
class _Place:
    """The value being worked out, and the members in play at this point of its formula."""

    address: Address
    members: dict[str, int]


class Side:
    """`rates` starts with those of the quantity that moves. `moved` is None for a count.

    `kinks` has each place where a value could go two ways, and `rounded` the quantities whose
    rounding was seen through.
    """

    def __init__(
        self, here: Evaluation, moved: Evaluation | None, rates: Mapping[Address, Real], result: str
    ) -> None:
        self.here, self.moved = here, moved or here
        self.rates: dict[Address, Real | Undefined] = dict(rates)
        self.kinks: dict[Address, Node] = {}
        self.rounded: set[str] = set()
        self._quantities = here.program.model.quantities
        self._sums = SharedSums(here.program)
        self._sum_rates: dict[tuple[Any, ...], Real] = {}
        self._ends = ends_of(here.program.model)
        self._picking = picking_roundings(here.program, result)
        starting = {name for name, _ in rates}
        self._moving = starting.union(*map(here.program.affects, starting))

    def work_out(self, address: Address) -> None:
        """Call it for each value after those that it reads."""
        formula = self.here.program.formulas[address[0]].expression
        if not formula or address in self.rates or address in self.here.dossier.values:
            return
        if isinstance(self.here.value(address), Gap):
            return
        indices = self._quantities[address[0]].indices
        place = _Place(address, dict(zip(indices, address[1], strict=True)))
        try:
            self.rates[address] = self._rate(formula, place)
        except _NoRateError as error:
            self.rates[address] = error.why

    def _value(self, node: Node, place: _Place) -> Any:
        return self.here.trace_of(node, place.address, place.members).value

    def _moved_value(self, node: Node, place: _Place) -> Value:
        return self.moved.trace_of(node, place.address, place.members).value

    def _no_rate(self, cause: str, reason: str, node: Node, place: _Place) -> _NoRateError:
        ref = self._quantities[place.address[0]].ref
        return _NoRateError(Undefined(place.address, cause, reason, node, ref, ()))

    def _rate(self, node: Node, place: _Place) -> Real:
        numbers = member_numbers(node, self.here.program.model)
        if self._moving.isdisjoint(core.names_in(node, *numbers)):
            return STILL
        match node := core.as_cases(node) or node:
            case core.Read():
                return self._of_read(node, place)
            case core.Cases():
                return self._of_cases(node, place)
            case core.Root():
                return self._of_root(node, place)
            case core.Aggregate():
                key = self._sums.key(node, place.members)
                if key not in self._sum_rates:
                    self._sum_rates[key] = self._of_aggregate(node, place)
                return self._sum_rates[key]
            case core.Apply() if node.function in ROUNDINGS:
                return self._of_rounding(node, place)
            case core.Apply() if node.function in EXTREMES:
                return self._of_extreme(node, [(part, place) for part in rivals(node)], place)
        return self._of_smooth(node, place)

    def _of_read(self, node: core.Read, place: _Place) -> Real:
        members, program = dict(place.members), self.here.program
        for index, position in zip(node.indices, node.positions, strict=True):
            self._require_same_members(index, position, place)
            first = program.model.indices[index].first
            members[index] = round(self._value(position, place)) - first
        address = node.name, tuple(members[index] for index in program.indices_of(node.name))
        rate = self.rates.get(address, STILL)
        if isinstance(rate, Undefined):
            raise _NoRateError(rate)
        return rate

    def _require_same_members(self, index: str, number: Node, place: _Place) -> None:
        if self._rate(number, place):
            reason = f"`{number.text}` numbers a member of `{index}`, and so moves in steps"
            raise self._no_rate("threshold", reason, number, place)

    def _of_rounding(self, node: core.Apply, place: _Place) -> Real:
        rate = self._rate(node.arguments[0], place)
        if node not in self._picking:
            self.rounded.update([place.address[0]] if rate else [])
            return rate
        if self._moves(node, place) or (rate and self.moved is self.here):
            reason = f"`{node.text}` picks a member, and steps to another here"
            raise self._no_rate("threshold", reason, node, place)
        return STILL

    def _of_smooth(self, node: Node, place: _Place) -> Real:
        terms, is_function = [], isinstance(node, core.Apply) and node.function != core.NEGATE
        for position, operand in enumerate(core.children(node)):
            rate = self._rate(operand, place)
            # Only a power or a function can be so steep that the rate 0 does not settle it.
            if rate or (is_function and self._moves(operand, place)):
                factor = self._value(partial(node, position), place)
                if not isinstance(factor, Gap):
                    terms.append((factor, rate))
                elif self.moved is self.here or self._moves(node, place):
                    reason = f"`{node.text}` has no finite slope here"
                    raise self._no_rate("steep", reason, node, place)
        try:
            return arithmetic.total(arithmetic.product(term, "*") for term in terms)
        except DomainError as error:
            raise self._no_rate(error.cause, str(error), node, place) from None

    def _moves(self, node: Node, place: _Place) -> bool:
        return bool(self._moved_value(node, place) != self._value(node, place))

    def _of_extreme(
        self, node: core.Apply | core.Aggregate, parts: Sequence[tuple[Node, _Place]], place: _Place
    ) -> Real:
        """Of the parts that tie, the one that pulls ahead."""
        value, beside = self._value(node, place), self._moved_value(node, place)
        rates = []
        for part in parts:
            if holds("=", self._value(*part), value):
                rates.append(self._rate(*part))
            elif self._moved_value(*part) == beside:
                self._rate(*part)  # it gets ahead from behind, and so raises if that is by a jump
        if not all(holds("=", rate, rates[0]) for rate in rates):
            self.kinks[place.address] = node
        return min(rates) if node.function == "min" else max(rates)

    def _require_no_jump(self, node: Node, beside: Value, test: Node, place: _Place) -> None:
        """`beside` is what `node` would be for this dossier, by the formula of this side."""
        self.kinks[place.address] = test
        if isinstance(beside, Gap) or not holds("=", beside, self._value(node, place)):
            reason = f"it is on the threshold of `{test.text}`, where its formula changes"
            raise self._no_rate("threshold", reason, test, place)

    def _of_cases(self, node: core.Cases, place: _Place) -> Real:
        turned = next((test for test in node.tests if self._moves_truth(test, place)), None)
        taken = (self.moved if turned else self.here).trace(place.address).case
        if turned:
            beside = self.moved.value(place.address)
            if taken is not None and not isinstance(beside, Gap):
                beside = self._value(node.values[taken], place)
            self._require_no_jump(node, beside, turned, place)
        return self._rate(node.values[taken or 0], place)

    def _moves_truth(self, test: Node, place: _Place) -> bool:
        return (self._value(test, place) is True) != (self._moved_value(test, place) is True)

    def _of_aggregate(self, node: core.Aggregate, place: _Place) -> Real:
        indices, function = node.indices, node.function
        for index in (index for index in indices if index in self._ends):
            self._require_same_members(index, self._ends[index], place)
        places = [
            replace(place, members=place.members | dict(zip(indices, position, strict=True)))
            for position in self.here.dossier.positions(indices)
        ]
        if node.where:
            is_turned = any(self._moves_truth(node.where, member) for member in places)
            places = [at for at in places if self._moved_value(node.where, at) is True]
            if is_turned:
                values = [self._value(node.body, member) for member in places]
                has_value = values or function == "sum"
                beside = combined(function, values) if has_value else self._moved_value(node, place)
                self._require_no_jump(node, beside, node.where, place)
        if function in ("min", "max"):
            return self._of_extreme(node, [(node.body, member) for member in places], place)
        total = arithmetic.total(self._rate(node.body, member) for member in places)
        return total / len(places) if function == "mean" else total

    def _of_root(self, node: core.Root, place: _Place) -> Real:
        """The rate of the unknown that keeps both sides equal."""

        def imbalance(rate: Real) -> Real:
            self.rates[place.address] = rate
            self._sum_rates.clear()
            return arithmetic.total([self._rate(node.left, place), -self._rate(node.right, place)])

        push = imbalance(STILL)
        if not push and not self._moves(core.read(place.address[0], node.span), place):
            return STILL
        # A trial as large as the push keeps the digits of the pull.
        trial = arithmetic.magnitude(push) or Fraction(1)
        pull = arithmetic.total([imbalance(trial), -push])
        rate = -push * trial / pull if pull else STILL
        if not pull or arithmetic.magnitude(imbalance(rate)) > _BALANCED * trial:
            raise self._no_rate("steep", "its equation fixes no slope here", node, place)
        return rate
