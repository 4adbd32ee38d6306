"""Changes the inputs of a draft until a part of a formula has the value that is wanted."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from fractions import Fraction
from functools import partial

from annexa.arithmetic.exact import OPPOSITES, Known, Real, compare, holds
from annexa.audit import goals
from annexa.core import nodes as core
from annexa.core.nodes import Node
from annexa.dossier.values import Address, Gap
from annexa.suites import solving
from annexa.suites.decimals import is_writable, step_of
from annexa.suites.draft import Draft, Spot
from annexa.suites.drawing import Drawing

Move = Callable[[], bool]

_MOST_INPUTS = 6
_MOST_WAYS = 12
_MOST_DEPTH = 30


class Steering:
    """A move that fails leaves the draft as it was. Moves keep what was held `since` a mark."""

    def __init__(self, draft: Draft, drawing: Drawing) -> None:
        self.draft, self.drawing, self.chance = draft, drawing, drawing.chance
        self._program, self._quantities = draft.program, draft.program.model.quantities
        self.since, self.is_daring = 0, False
        self._depth, self._mending = 0, list[Address]()

    def tried(self, move: Move) -> bool:
        mark = self.draft.mark()
        if is_done := move():
            return is_done
        self.draft.undo(mark)
        return False

    def first(self, moves: Iterable[Move]) -> bool:
        return any(map(self.tried, moves))

    def make(self, node: Node, spot: Spot, wanted: Known = True) -> bool:
        """Gives a truth or a choice this value, and holds it there."""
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

    def _gives(self, move: Move, node: Node, spot: Spot, wanted: Known) -> bool:
        return move() and self.draft.at(node, spot) == wanted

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

    def is_free(self, address: Address) -> bool:
        is_settled = address in self.draft.pinned or address[0] in self.drawing.frozen
        return (
            not is_settled
            and address not in self._mending
            and address[0] not in self.draft.too_long
        )

    def set_given(self, address: Address, is_given: bool) -> bool:
        if (address in self.draft.values) == is_given:
            return True
        together = list(self.draft.alongside(address))
        if not all(map(self.is_free, together)):
            return False
        if is_given:
            self.drawing.give(self.draft, address)
        for other in () if is_given else together:
            self.draft.put(other, None)
        return self._settles(address)

    def put(self, address: Address, value: Known) -> bool:
        if not self.is_free(address):
            return False
        if address not in self.draft.values:
            self.drawing.give(self.draft, address)
        self.draft.put(address, value)
        return self._settles(address)

    def _settles(self, address: Address) -> bool:
        """Whether all that is held still is, once other inputs have made room in the `require` lines."""
        if not self.draft.keeps_holds(self.since):
            return False
        broken = self.drawing.broken_by(self.draft, address)
        if broken and (
            self._mending[1:] or not self.drawing.is_in_range(self.draft, address, True)
        ):
            return False
        mends = (self.make(test, self.draft.spot_of(at)) for test, at in broken)
        return self.apart_from(address, lambda: all(mends))

    def apart_from(self, address: Address, move: Move) -> bool:
        self._mending.append(address)
        try:
            return move()
        finally:
            self._mending.pop()

    def numbers_behind(self, node: Node, spot: Spot) -> list[Address]:
        """Those of the current members first: they leave the other months and members alone."""
        behind = filter(self.is_free, self.draft.inputs_behind(node, spot))
        numbers = [at for at in behind if self._quantities[at[0]].type.is_numeric]
        own = [at for at in numbers if at == self.draft.address(at[0], spot.members)]
        ordered = list(dict.fromkeys([*own, *numbers]))
        ordered.sort(key=lambda at: at not in self.draft.values)
        if self.is_daring:
            return self.chance.rotated(ordered)
        return self.chance.rotated(ordered) if len(ordered) == 2 and own == ordered else ordered

    def meet(self, test: Node, sides: core.Compare, spot: Spot, how: str) -> bool:
        """Makes a test hold, with an input `on`, `beside` or `around` where two sides meet."""
        if how != "beside" and self.draft.at(test, spot) is True:
            return True
        inputs = self.numbers_behind(sides, spot)[:_MOST_INPUTS]
        roots = []
        for address in inputs:
            if (root := self._crossing(sides, spot, address)) is not None:
                # A small change keeps the dossier plausible.
                far = self.drawing.strangeness(self.draft, address, root)
                if far <= 1 and self._placed(test, spot, address, root, how):
                    return True
                roots += [(round(far), len(roots), address, root)] if far > 1 else []
        return any(self._placed(test, spot, at, root, how) for _, _, at, root in sorted(roots))

    def nudge(self, address: Address) -> bool:
        """Moves a number a little, in the digits that it has."""
        value = self.draft.values.get(address)
        if not isinstance(value, Fraction):
            return False
        is_count = self._quantities[address[0]].type.kind == "count"
        step = Fraction(1) if is_count else max(step_of(value, 3), Fraction(1, 10) * (value > 2))
        value = (round(value / step) + self.chance.below(19) - 9) * step
        return value > 0 and is_writable(value) and self.put(address, value)

    def _crossing(self, sides: core.Compare, spot: Spot, address: Address) -> Fraction | None:
        draft, start = self.draft, self.draft.value(address)

        def difference(value: Fraction) -> Real | None:
            draft.put(address, value)
            left, right = draft.at(sides.left, spot), draft.at(sides.right, spot)
            if isinstance(left, Real) and isinstance(right, Real):
                return left - right if compare(left, right) else Fraction(0)
            return None

        if not isinstance(start, Real):
            return None
        mark, is_count = draft.mark(), self._quantities[address[0]].type.kind == "count"
        root = solving.crossing(difference, Fraction(start), is_count)
        draft.undo(mark)
        return root

    def _placed(self, test: Node, spot: Spot, address: Address, root: Fraction, how: str) -> bool:
        is_count, start = (
            self._quantities[address[0]].type.kind == "count",
            self.draft.value(address),
        )
        size = abs(Fraction(start)) if isinstance(start, Real) and start else Fraction(1)
        if how == "on":
            values = solving.on(root)
        elif how == "beside":
            values = solving.beside(root, is_count, size)
        else:
            values = solving.around(root, is_count, size, self.chance)
        for value in dict.fromkeys(values):
            if is_writable(value) and not (is_count and (value < 0 or value % 1)):
                mark = self.draft.mark()
                self.draft.put(address, value)
                fits = self.draft.at(test, spot) is True
                self.draft.undo(mark)
                if fits and self.tried(
                    partial(self._gives, partial(self.put, address, value), test, spot, True)
                ):
                    return True
        return False
