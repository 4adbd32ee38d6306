"""Changes one input of a draft, within its range and without undoing what is held."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from fractions import Fraction
from functools import partial

from annexa.arithmetic.exact import Known, Real, compare
from annexa.core import nodes as core
from annexa.core.nodes import Node
from annexa.dossier.values import Address
from annexa.suites import solving
from annexa.suites.decimals import is_writable, step_of
from annexa.suites.draft import Draft, Spot
from annexa.suites.drawing import Drawing
from annexa.suites.usual import is_extent

Move = Callable[[], bool]

_MOST_INPUTS = 6


class Moves(ABC):
    """A move that fails leaves the draft as it was. Moves keep what was held `since` a mark."""

    def __init__(self, draft: Draft, drawing: Drawing) -> None:
        self.draft, self.drawing, self.chance = draft, drawing, drawing.chance
        self._program, self._quantities = draft.program, draft.program.model.quantities
        self.since, self.is_daring = 0, False
        self.has_rounded = False  # to look for rounder numbers is slow, and done once for a draft
        self._mending: list[Address] = []

    def tried(self, move: Move) -> bool:
        mark = self.draft.mark()
        if is_done := move():
            return is_done
        self.draft.undo(mark)
        return False

    def first(self, moves: Iterable[Move]) -> bool:
        return any(map(self.tried, moves))

    @abstractmethod
    def make(self, node: Node, spot: Spot, wanted: Known = True) -> bool:
        """Gives a truth or a choice this value, and holds it there."""

    def _gives(self, move: Move, node: Node, spot: Spot, wanted: Known) -> bool:
        return move() and self.draft.at(node, spot) == wanted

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
        roots: list[tuple[int, int, Address, Fraction]] = []
        for address in inputs:
            if (root := self.crossing(sides, spot, address)) is not None:
                # A small change keeps the dossier plausible.
                far = self.drawing.strangeness(self.draft, address, root)
                if far <= 1 and self._placed(test, spot, address, root, how):
                    return True
                roots += [(round(far), len(roots), address, root)] if far > 1 else []
        return any(self._placed(test, spot, at, root, how) for _, _, at, root in sorted(roots))

    def nudge(self, address: Address, most: int) -> bool:
        """Moves a number by at `most` so many units of its last digit."""
        value = self.draft.values.get(address)
        if not isinstance(value, Fraction):
            return False
        is_count = self._quantities[address[0]].type.kind == "count"
        step = Fraction(1) if is_count else max(step_of(value, 3), Fraction(1, 10) * (value > 2))
        moved = (round(value / step) + self.chance.below(2 * most + 1) - most) * step
        return moved * value > 0 and is_writable(moved) and self.put(address, moved)

    def crossing(self, sides: core.Compare, spot: Spot, address: Address) -> Fraction | None:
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
        if not self.is_daring and is_extent(self._program, address[0]):
            values = (value for value in values if value >= 0)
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
