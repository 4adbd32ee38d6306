"""Brings a draft to one more aim, on a way by which it can show, and keeps the aims that it has."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping
from functools import partial

from annexa.arithmetic.exact import Known
from annexa.audit import goals
from annexa.core import nodes as core
from annexa.core.nodes import Node
from annexa.evaluate.conditions import MET
from annexa.suites import aim as kinds
from annexa.suites.aim import Aim, Place
from annexa.suites.aims import aims_of
from annexa.suites.criteria import others, test_of
from annexa.suites.draft import OutOfWorkError, Spot
from annexa.suites.routes import Routes
from annexa.suites.row_keys import open_places
from annexa.suites.soundness import mend_at, mended
from annexa.suites.steering import Move, Steering
from annexa.suites.thresholds import at_rounding, at_threshold
from annexa.syntax.scoped import index_behind

_ROUTES = 3
_LIGHT_TRIES = 3
_MEMBERS_TRIED = 4


class Pursuit:
    """An open index grows to its `most` members. The `spared` conditions are those that are aimed at."""

    def __init__(self, steering: Steering, routes: Routes, most: Mapping[str, int]) -> None:
        self._steering, self._routes, self._most = steering, routes, most
        self._draft, self._chance, self._program = steering.draft, steering.chance, routes.program
        self._turns: dict[str, int] = {}
        self._tries, self.is_empty, self.is_lenient = 0, True, False
        self._is_light, self._failures = False, Counter[str]()
        self.spared: set[str] = set()

    def pursued(self, aim: Aim, tries: int) -> bool:
        """The more `tries` it has had, the more is done to make it show."""
        steering, self._tries = self._steering, tries
        steering.is_daring = tries > 1
        # Rows come by the thousand: they take the shortest way, and less is done to mend them.
        self._is_light = aim.kind in (kinds.ROW, kinds.STRETCH) and tries < _LIGHT_TRIES
        for _ in range(_ROUTES if self.is_empty else 1):
            places = (
                open_places(self._program, aim) if aim.places[1:] and self._is_light else aim.places
            )
            # A table that is called in several places is tried where there is still room.
            place = min(
                self._chance.rotated(places),
                key=lambda own: self._failures[own.name] * self._is_light,
                default=None,
            )
            route = self._routes.to(place.name if place else aim.name, self._chance, self._is_light)
            moves = self._moves(aim, place, route)
            if steering.first(moves):
                self.is_empty = False
                return True
            self._failures.update([place.name] if place and self._is_light else [])
        return False

    def bring_out(self, aim: Aim) -> None:
        """What only feeds a comparison shows where that is about to tip."""
        after, mark = self._program.downstream([aim.name]), self._draft.mark()
        tipping = [
            other
            for other in aims_of(self._program)
            if other.kind == kinds.THRESHOLD
            and not after.isdisjoint(core.names_in(*other.places[0].sides))
        ]
        # The sign under an `abs` matters only past the limit that it is compared with.
        is_abs = aim.kind == kinds.ARGUMENT and aim.side in kinds.SIGNS
        around = [
            other
            for other in (aims_of(self._program) if is_abs else ())
            if (other.kind, other.side, other.name) == (kinds.THRESHOLD, kinds.ABOVE, aim.name)
            and any(part is aim.node for part in core.walk(other.places[0].sides[0]))
        ]
        try:
            for other in around or self._chance.rotated(tipping)[: self._chance.below(2) + 1]:
                self.pursued(other, 1)
        except OutOfWorkError:
            self._draft.undo(mark)

    def _moves(self, aim: Aim, place: Place | None, route: list[Place]) -> Iterator[Move]:
        """For members that the draft has, and then for new ones."""
        draft, places = self._draft, [*route, *filter(None, [place])]
        names = [*(own.name for own in places), *([] if place else [aim.name])]
        ways = (step for own in places for step in own.site.way if isinstance(step, tuple))
        indices = [index for name in names for index in self._program.indices_of(name)]
        indices = list(dict.fromkeys([*indices, *(index for step in ways for index in step)]))
        told = self._told_members(aim, place)
        free = [index for index in indices if index not in told]
        if all(map(draft.size, indices)):
            for turn in range(min(draft.dossier.count(free), _MEMBERS_TRIED) * (1 + self.is_empty)):
                members = {i: self._member(i, turn) for i in free} | told
                yield partial(self._attempt, aim, place, route, members, [])
        growing = [i for i in free if draft.size(i) < self._most.get(i, 0)]
        for turn in range(bool(growing) * (1 + (growing != free))):
            members = {i: self._member(i, turn + 1) for i in free if i not in growing} | told
            yield partial(self._attempt, aim, place, route, members, growing)

    def _member(self, index: str, turn: int) -> int:
        """Each aim starts at the member after that of the last, which is still free."""
        size = self._draft.size(index) or 1
        return (self._turns.get(index, 0) + turn) % size if turn < 2 else self._chance.below(size)

    def _told_members(self, aim: Aim, place: Place | None) -> dict[str, int]:
        keys = aim.keys(place.node) if place else {}
        found = {
            key.index: self._draft.dossier.place(index_behind(key.index), str(value))
            for key, value in keys.items()
            if isinstance(key, core.Member)
        }
        return {index: at for index, at in found.items() if at is not None}

    def _attempt(
        self, aim: Aim, place: Place | None, route: list[Place], own: dict[str, int], new: list[str]
    ) -> bool:
        steering, draft = self._steering, self._draft
        steering.since, before = draft.mark(), len(draft.changed)
        for index in new:
            steering.drawing.add_member(draft, index)
        members = own | {index: draft.size(index) - 1 for index in new}
        places = [*route, *filter(None, [place])]
        root = route[0].name if route else place.name if place else aim.name
        spot = Spot(place.name if place else aim.name, members)
        if place and self._is_light and not self._tries:
            self._choose_keys(aim, place.node, spot)
        if not all(self._enters(own, Spot(own.name, members)) for own in places):
            return False
        reach = partial(self._reaches, aim, place, spot)
        # The aim comes first; but where it is a choice, a number that it leads to may need opening.
        if not reach():
            return False
        is_thorough = self._tries > 0 and not self._is_light
        for step in places:
            if is_thorough or step.name not in self._routes.wide:
                for test in self._routes.openings(step):
                    steering.make(test, Spot(step.name, members))
        steering.since = 0
        if not draft.keeps_holds():
            return False
        spared = self.spared | ({root} if self.is_empty else set())
        changed = draft.changed[before:]
        if self.is_empty or is_thorough or not all(position for _, position in changed):
            is_lenient = self.is_lenient or (self.is_empty and self._tries > 2)
            if not mended(steering, spared, is_lenient=is_lenient):
                return False
            self.is_lenient = is_lenient
        elif changed:
            along = (
                name
                for name in (spot.name, *(s.name for s in route))
                if name not in self._routes.wide
            )
            if not all(mend_at(steering, draft.address(name, members)) for name in along):
                return False
        self.spared = spared
        if place and isinstance(place.node, core.Lookup):
            self._pin_member(place.node, spot)
        self._turns |= {index: at + 1 for index, at in members.items() if changed}
        return True

    def _choose_keys(self, aim: Aim, table: Node, spot: Spot) -> None:
        """Before the way to the table is opened, which would take just any word that leads there."""
        if isinstance(table, core.Lookup):
            rows, words = table.rows if aim.kind == kinds.ROW else table.stretches, aim.keys(table)
            for key, column in zip(table.keys, rows.columns, strict=True):
                if key in words and isinstance(key, core.Read) and not column.is_numeric:
                    now = self._draft.at(key, spot)
                    if not isinstance(now, Known) or aim.at not in column.fitting(now):
                        self._steering.make(key, spot, words[key])

    def _pin_member(self, table: core.Lookup, spot: Spot) -> None:
        """The next row then goes to another member at once, and not after a search in vain."""
        for key in table.keys if spot.name not in self._routes.wide else ():
            for address in self._draft.inputs_behind(key, spot):
                if address[1] and address == self._draft.address(address[0], spot.members):
                    self._draft.pin(address)

    def _enters(self, place: Place, spot: Spot) -> bool:
        if self._program.model.quantities[place.name].is_input and not self._is_given(spot, False):
            return False
        tests = (step for step in place.site.way if isinstance(step, Node))
        return all(self._steering.make(test, spot) for test in tests)

    def _is_given(self, spot: Spot, is_given: bool) -> bool:
        read = core.Read(goals.TRUE.written, spot.name)
        return self._steering.make(goals.called(core.GIVEN, read), spot, is_given)

    def _reaches(self, aim: Aim, place: Place | None, spot: Spot) -> bool:
        steering, formula = self._steering, self._program.formulas[spot.name]
        if not place:
            if aim.kind == kinds.DEFAULT:
                return self._by_default(aim, spot)
            if formula.when and not steering.make(formula.when, spot):
                return False
            is_condition = aim.kind == kinds.CONDITION and formula.expression
            return not is_condition or steering.make(is_condition, spot, aim.side == MET)
        node = place.node
        if aim.kind == kinds.THRESHOLD:
            return at_threshold(steering, aim, place, spot)
        if aim.kind == kinds.ROUNDING:
            return at_rounding(steering, aim, place, spot)
        if isinstance(node, core.Aggregate) and aim.kind == kinds.ARGUMENT:
            return self._decides(aim, node, spot)
        if isinstance(node, core.Logic):
            for other in others(aim, node):
                steering.make(other, spot, node.operator == "and")
        if isinstance(node, core.Lookup) and node.rows.axes:
            points = (goals.compared(k, "=", goals.constant(v)) for k, v in aim.keys(node).items())
            if aim.kind == kinds.ROW and steering.make(goals.every(points), spot):
                return True
        return steering.make(test_of(aim, place), spot)

    def _by_default(self, aim: Aim, spot: Spot) -> bool:
        steering, default = self._steering, self._program.formulas[aim.name].expression
        if not self._is_given(spot, aim.side == kinds.IS_GIVEN):
            return False
        read = core.Read(goals.TRUE.written, aim.name)
        return (
            aim.side != kinds.IS_GIVEN
            or not default
            or steering.make(goals.compared(read, "!=", default), spot)
        )

    def _decides(self, aim: Aim, node: core.Aggregate, spot: Spot) -> bool:
        """The first member alone gives the least or greatest value, or a later one does."""
        spots = self._steering.spots_in(node, spot)
        if len(spots) < 2:
            return False
        leader, rest = (spots[0], spots[1:]) if aim.side == kinds.FIRST else (spots[-1], spots[:-1])
        values: list[Known] = [
            v for s in rest if isinstance(v := self._draft.at(node.body, s), Known)
        ]
        if not values:
            return False
        best, sign = (min(values), "<") if node.function == "min" else (max(values), ">")
        return self._steering.make(goals.compared(node.body, sign, goals.constant(best)), leader)
