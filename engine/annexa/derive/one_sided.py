"""How fast each value of a dossier changes while one quantity starts to move in one direction.

The chain rule is applied to the dossier's own numbers.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from typing import Any

from annexa.arithmetic import exact as arithmetic
from annexa.arithmetic.exact import DomainError, Real, holds
from annexa.base.language import tr
from annexa.core import nodes as core
from annexa.core.nodes import Node
from annexa.derive.algebra import EXTREMES
from annexa.derive.beside import HAIR, Beside, NoRateError, Place
from annexa.derive.partials import partial, rivals
from annexa.derive.points import Points, along_line, neighbours, points_in, rate_along_line
from annexa.derive.rounding import ROUNDINGS, picking_roundings
from annexa.dossier.values import Address, Gap, Undefined, Value, gap_in
from annexa.evaluate.evaluation import Evaluation
from annexa.exact.computation import SharedSums
from annexa.exact.operations import combined

STILL = Fraction(0)
_BALANCED = 1e-9


class Side(Beside):
    """`rates` starts with those of the quantity that moves.

    `rounded` has the quantities whose rounding was seen through.
    """

    def __init__(
        self, here: Evaluation, moved: Evaluation | None, rates: Mapping[Address, Real], result: str
    ) -> None:
        starting = {name for name, _ in rates}
        super().__init__(here, moved, starting.union(*map(here.program.affects, starting)))
        self.rates: dict[Address, Real | Undefined] = dict(rates)
        self.rounded: set[str] = set()
        self._sums = SharedSums(here.program)
        self._sum_rates: dict[tuple[Any, ...], Real] = {}
        self._result = result

    def work_out(self, address: Address) -> None:
        """Call it for each value after those that it reads."""
        formula = self.here.program.formulas[address[0]].expression
        if not formula or address in self.rates or address in self.here.dossier.values:
            return
        if isinstance(self.here.value(address), Gap):
            return
        indices = self._quantities[address[0]].indices
        place = Place(address, dict(zip(indices, address[1], strict=True)))
        try:
            self.rates[address] = self._rate(formula, place)
        except NoRateError as error:
            self.rates[address] = error.why

    @cached_property
    def _picking(self) -> set[Node]:
        return picking_roundings(self.here.program, self._result)

    def _rate(self, node: Node, place: Place) -> Real:
        if not self._may_move(node):
            return STILL
        if points := points_in(node):
            return self._of_points(node, points, place)
        match node:
            case core.Lookup():
                return self._of_lookup(node, place)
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

    def _of_read(self, node: core.Read, place: Place) -> Real:
        members, program = dict(place.members), self.here.program
        for index, position in zip(node.indices, node.positions, strict=True):
            member, declared = self._value(position, place), program.model.index(index)
            if declared.range:
                self._require_same_members(index, position, place)
                members[index] = round(member) - declared.first
            elif self._may_move(position) and self._moves(position, place):
                reason = tr(
                    "`{part}` picks a member, and steps to another here", part=position.text
                )
                raise self._no_rate("threshold", reason, position, place)
            else:
                members[index] = self.here.dossier.place(index, member) or 0
        address = node.name, tuple(members[index] for index in program.indices_of(node.name))
        rate = self.rates.get(address, STILL)
        if isinstance(rate, Undefined):
            raise NoRateError(rate)
        return rate

    def _require_same_members(self, index: str, number: Node, place: Place) -> None:
        if self._rate(number, place):
            reason = tr(
                "`{part}` numbers a member of `{index}`, and so moves in steps",
                part=number.text,
                index=index,
            )
            raise self._no_rate("threshold", reason, number, place)

    def _of_rounding(self, node: core.Apply, place: Place) -> Real:
        rate = self._rate(node.arguments[0], place)
        if node not in self._picking:
            self.rounded.update([place.address[0]] if rate else [])
            return rate
        if self._moves(node, place) or (rate and self.moved is self.here):
            reason = tr("`{part}` picks a member, and steps to another here", part=node.text)
            raise self._no_rate("threshold", reason, node, place)
        return STILL

    def _of_smooth(self, node: Node, place: Place) -> Real:
        terms, is_function = [], isinstance(node, core.Apply) and node.function != core.NEGATE
        for position, operand in enumerate(core.children(node)):
            rate = self._rate(operand, place)
            # Only a power or a function can be so steep that the rate 0 does not settle it.
            if rate or (is_function and self._moves(operand, place)):
                factor = self._value(partial(node, position), place)
                if not isinstance(factor, Gap):
                    terms.append((factor, rate))
                elif self.moved is self.here or self._moves(node, place):
                    reason = tr("`{part}` has no finite slope here", part=node.text)
                    raise self._no_rate("steep", reason, node, place)
        try:
            return arithmetic.total(arithmetic.product(term, "*") for term in terms)
        except DomainError as error:
            raise self._no_rate(error.cause, str(error), node, place) from None

    def _of_extreme(
        self, node: core.Apply | core.Aggregate, parts: Sequence[tuple[Node, Place]], place: Place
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
            self.kinks[place.address] = node, f"`{node.text}`"
        return min(rates) if node.function == "min" else max(rates)

    def _of_cases(self, node: core.Cases, place: Place) -> Real:
        turned = next((test for test in node.tests if self._moves_truth(test, place)), None)
        truths = (self._moved_value(test, place) is True for test in node.tests)
        taken = node.values[next((at for at, truth in enumerate(truths) if truth), -1)]
        if turned:
            self._require_no_jump(node, self._by_this_side(node, taken, place), turned, place)
        return self._rate(taken, place)

    def _by_this_side(self, node: Node, taken: Node, place: Place) -> Value:
        beside: Value = self._moved_value(node, place)
        return beside if isinstance(beside, Gap) else self._value(taken, place)

    def _nudged(self, node: Node, place: Place) -> Any:
        """A place on a line. One that is counted or rounded stays put, but still has a direction."""
        value, beside = self._value(node, place), self._moved_value(node, place)
        if isinstance(value, Gap) or beside != value or not (rate := self._rate(node, place)):
            return beside
        return value + HAIR * (abs(value) or 1) * (1 if rate > 0 else -1)

    def _of_lookup(self, node: core.Lookup, place: Place) -> Real:
        def stretch(keys: Sequence[Value]) -> int | None:
            known = [None if isinstance(key, Gap) else key for key in keys]
            rest = len(node.stretches) if node.otherwise else None
            return next(iter(node.stretches.matching(known)[0]), rest)

        axes, keys = dict(node.rows.axes), [self._value(key, place) for key in node.keys]
        moved = [
            (self._nudged if at in axes else self._moved_value)(key, place)
            for at, key in enumerate(node.keys)
        ]
        here, there = stretch(keys) or 0, stretch(moved)
        taken = node.value_in(here if there is None else there)
        if there != here:
            test, words = _threshold(node, keys, moved, min(here, here if there is None else there))
            self._require_no_jump(node, self._by_this_side(node, taken, place), test, place, words)
        return self._rate(taken, place)

    def _of_points(self, node: Node, points: Points, place: Place) -> Real:
        if isinstance(beside := self._moved_value(node, place), Gap):
            self._require_no_jump(node, beside, node, place)
        for index, end in self._ends_under(points.first):
            self._require_same_members(index, end, place)
        members = [
            member
            for member in self._inside(points.indices, place)
            if not points.where or self._moved_value(points.where, member) is True
        ]
        places = [self._nudged(points.x, member) for member in members]
        used = neighbours(places, self._nudged(points.at, place), points.beyond == "clamped")
        parts = [(part, members[at]) for part in (points.x, points.y) for at in used]
        parts = [(points.at, place), *parts] if used[1:] else parts[1:]
        values = [self._value(*part) for part in parts]
        # Two points that part from one place have no line here.
        if used[1:] and not gap_in(values) and holds("=", values[1], values[2]):
            raise self._no_rate(
                "steep", tr("`{part}` has no finite slope here", part=node.text), node, place
            )
        beside = gap_in(values) or (along_line(*values) if used[1:] else values[0])
        is_on_point = any(holds("=", values[0], x) for x in values[1:3] if not isinstance(x, Gap))
        if (
            is_on_point
            or isinstance(beside, Gap)
            or not holds("=", beside, self._value(node, place))
        ):
            self._require_no_jump(node, beside, node, place)
        rates = [self._rate(*part) for part in parts]
        return rate_along_line(values, rates) if used[1:] else rates[0]

    def _of_aggregate(self, node: core.Aggregate, place: Place) -> Real:
        function, places = node.function, self._inside(node.indices, place)
        for index, end in self._ends_under(node):
            self._require_same_members(index, end, place)
        if node.where:
            is_turned = any(self._moves_truth(node.where, member) for member in places)
            places = [at for at in places if self._moved_value(node.where, at) is True]
            if is_turned:
                values = [self._value(node.body, member) for member in places]
                has_value = values or function in ("sum", "product")
                beside = combined(function, values) if has_value else self._moved_value(node, place)
                self._require_no_jump(node, beside, node.where, place)
        if function in ("min", "max"):
            return self._of_extreme(node, [(node.body, member) for member in places], place)
        rates = [self._rate(node.body, member) for member in places]
        if function == "product":
            values = [self._value(node.body, member) for member in places]
            rates = [
                math.prod([*values[:n], *values[n + 1 :]], start=r) for n, r in enumerate(rates)
            ]
        total = arithmetic.total(rates)
        return total / len(places) if function == "mean" else total

    def _of_root(self, node: core.Root, place: Place) -> Real:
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
            raise self._no_rate("steep", tr("its equation fixes no slope here"), node, place)
        return rate


def _threshold(
    node: core.Lookup, keys: Sequence[Value], moved: Sequence[Any], row: int
) -> tuple[Node, str]:
    """Where a table changes its row or its piece, and the words for that if it is no row's test."""
    if not node.rows.axes and row < len(node.rows):
        return node.test_of(row), ""
    pairs = zip(node.keys, keys, moved, strict=True)
    key = next((key for key, value, beside in pairs if value != beside), node.keys[0])
    return (
        key,
        tr(
            "a value of `{key}` that {table} lists",
            key=key.text,
            table=f"`{node.called}`" if node.called else tr("its table"),
        ),
    )
