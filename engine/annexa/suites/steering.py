"""Changes the inputs of a draft until a part of a formula has the value that is wanted."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from annexa.arithmetic.exact import OPPOSITES, Known, holds
from annexa.audit import goals
from annexa.core import nodes as core
from annexa.core.nodes import Node
from annexa.dossier.values import Gap
from annexa.suites.draft import Spot
from annexa.suites.moves import Move as Move
from annexa.suites.moves import Moves

_MOST_WAYS = 12
_MOST_DEPTH = 30


class Steering(Moves):
    _depth = 0

    def make(self, node: Node, spot: Spot, wanted: Known = True) -> bool:
        draft = self.draft
        if isinstance(node, core.Logic) and node.operator == "not":
            return self.make(node.operands[0], spot, not wanted)
        if isinstance(node, core.Logic) and wanted is (node.operator == "and"):
            return self.tried(lambda: all(self.make(p, spot, wanted) for p in node.operands))
        if draft.at(node, spot) != wanted:
            if self._depth > _MOST_DEPTH:
                return False
            self._depth += 1
            try:
                moves = self._moves(node, spot, wanted)
                if not self.first(partial(self._gives, move, node, spot, wanted) for move in moves):
                    return False
            finally:
                self._depth -= 1
        draft.hold(node, spot, wanted)
        if isinstance(node, core.Read) or (isinstance(node, core.Compare) and node.operator == "="):
            self.pin(node, spot)
        return True

    def pin(self, node: Node, spot: Spot) -> None:
        """Spares later moves the trouble of finding that they cannot change these."""
        read = node.left if isinstance(node, core.Compare) else node
        if isinstance(read, core.Read) and not read.indices:
            address = self.draft.address(read.name, spot.members)
            is_single = not isinstance(node, core.Compare) or isinstance(node.right, core.Constant)
            if is_single and address in self.draft.values and self.draft.at(node, spot):
                self.draft.pin(address)

    def _moves(self, node: Node, spot: Spot, wanted: Known) -> Iterator[Move]:
        if isinstance(node, core.Read):
            yield partial(self._read, node, spot, wanted)
        elif isinstance(node, core.Logic):
            for operand in self.chance.rotated(node.operands)[:_MOST_WAYS]:
                yield partial(self.make, operand, spot, wanted)
        elif isinstance(node, core.Compare):
            yield from self._comparing(node, spot, bool(wanted))
        elif isinstance(node, core.Cases | core.Lookup):
            yield from self._branching(node, spot, wanted)
        elif isinstance(node, core.Apply) and node.function == core.GIVEN:
            for address in self.draft.traced(node, spot).asked:
                yield partial(self.set_given, address, bool(wanted))
        elif isinstance(node, core.Aggregate) and node.function in ("all", "any"):
            spots, where = self.spots_in(node, spot), node.where or goals.TRUE
            body = node.body if node.function == "any" else goals.negated(node.body)
            test = goals.every([where, body])
            if wanted is (node.function == "any"):
                yield from (partial(self.make, test, inner) for inner in spots[:_MOST_WAYS])
            else:
                yield lambda: all(self.make(test, inner, False) for inner in spots)

    def spots_in(self, node: core.Aggregate, spot: Spot) -> list[Spot]:
        places = zip(self.draft.dossier.positions(node.indices), range(200), strict=False)
        members = (dict(zip(node.indices, place, strict=True)) for place, _ in places)
        return [Spot(spot.name, {**spot.members, **own}) for own in members]

    def _read(self, node: core.Read, spot: Spot, wanted: Known) -> bool:
        reads = [at for at in self.draft.traced(node, spot).reads if at[0] == node.name]
        if not reads or node.name in self.draft.too_long:
            return False
        if self._quantities[node.name].is_input:
            return wanted in self.drawing.options(self.draft, node.name) and self.put(
                reads[-1], wanted
            )
        expression = self._program.formulas[node.name].expression
        return bool(
            expression and self.make(expression, self.draft.spot_of(reads[-1], spot), wanted)
        )

    def _comparing(self, node: core.Compare, spot: Spot, wanted: bool) -> Iterator[Move]:
        operator = node.operator if wanted else OPPOSITES[node.operator]
        left, right = self.draft.at(node.left, spot), self.draft.at(node.right, spot)
        if not isinstance(left, bool | str) and not isinstance(right, bool | str):
            yield from self._by_branches(replace(node, operator=operator), spot)
            return
        for side, other in ((node.left, right), (node.right, left)):
            if isinstance(other, Gap) or isinstance(side, core.Constant | core.Member):
                continue
            if operator == "=" or isinstance(other, bool):
                yield partial(self.make, side, spot, other if operator == "=" else not other)
            elif isinstance(side, core.Read):
                options = self.chance.rotated(self.drawing.options(self.draft, side.name))
                yield from (partial(self.make, side, spot, o) for o in options if o != other)

    def _by_branches(self, test: core.Compare, spot: Spot) -> Iterator[Move]:
        """A side that is defined by cases may have one whose number fits, or whose formula can."""
        how = "on" if test.operator == "=" else "around"
        meet = partial(self.meet, test, test, spot, how)
        for side in (test.left, test.right):
            if not isinstance(side, core.Read) or side.indices or side.name in self.draft.too_long:
                continue
            own, inner = self._program.formulas[side.name].expression, Spot(side.name, spot.members)
            is_input = self._quantities[side.name].is_input
            other = self.draft.at(test.right if side is test.left else test.left, spot)
            if is_input or not isinstance(own, core.Cases | core.Lookup) or isinstance(other, Gap):
                continue
            fitting, formulas = list[Node](), list[Node]()
            for branch, value in self.chance.rotated(goals.branches(own)):
                if not isinstance(value, core.Constant):
                    formulas.append(branch)
                elif holds(test.operator, *(value.value, other)[:: 1 if side is test.left else -1]):
                    fitting.append(branch)
            is_fixed = all(isinstance(s, core.Constant) or s is side for s in core.children(test))
            yield from [meet] * (not is_fixed or bool(formulas and not fitting))
            yield from (partial(self.make, branch, inner) for branch in fitting[:_MOST_WAYS])
            for branch in formulas[:_MOST_WAYS]:
                yield partial(self._within, branch, inner, meet)
            return
        yield meet

    def _within(self, branch: Node, spot: Spot, move: Move) -> bool:
        return self.make(branch, spot) and move()

    def _branching(
        self, node: core.Cases | core.Lookup, spot: Spot, wanted: Known
    ) -> Iterator[Move]:
        fitting = [
            (test, value)
            for test, value in goals.branches(node)
            if not isinstance(value, core.Constant) or value.value == wanted
        ]
        ordered = self.chance.rotated(fitting)[: 3 * _MOST_WAYS]
        ordered.sort(key=lambda branch: self.draft.at(branch[0], spot) is not True)
        for test, value in ordered:
            yield partial(self._both, test, value, spot, wanted)

    def _both(self, test: Node, value: Node, spot: Spot, wanted: Known) -> bool:
        return self.make(test, spot) and self.make(value, spot, wanted)
