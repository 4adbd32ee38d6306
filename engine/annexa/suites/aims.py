"""Lists what there is to reach in an annex."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from typing import Any, cast

from annexa.arithmetic.functions import NUMBER
from annexa.audit import goals
from annexa.audit.demand import start_of
from annexa.core import nodes as core
from annexa.core.lower import lowered
from annexa.core.nodes import Node
from annexa.evaluate.conditions import MET, VIOLATED
from annexa.graph.program import Program
from annexa.suites import aim as kinds
from annexa.suites.aim import Aim, Aims, Place
from annexa.suites.scales import Scales
from annexa.suites.table_points import band_limits

_SIDES = {sign: side for side, sign in kinds.SIGNS.items()}
_ROUNDINGS: dict[str, tuple[str, ...]] = {
    "round": (kinds.DOWN, kinds.UP, kinds.HALF),
    "floor": (kinds.DOWN, kinds.WHOLE),
    "ceil": (kinds.UP, kinds.WHOLE),
}
_GIVEN_OR_NOT = (kinds.IS_GIVEN, kinds.LEFT_OUT)


def aims_of(program: Program) -> Aims:
    # Kept on the program itself: aims hold their program, so a weak table would never let go.
    known = vars(program)
    if "_aims" not in known:
        known["_aims"] = Aims(program, tuple(_Listing(program).aims()))
    return cast("Aims", known["_aims"])


class _Listing:
    """An id names the quantity or function, and counts within it: other edits leave it as it is."""

    def __init__(self, program: Program) -> None:
        self._program, self._scales = program, Scales(program)
        self._found: dict[str, Aim] = {}
        self._counts: Counter[tuple[str, str]] = Counter()
        self._stems: dict[object, str] = {}
        # The comparisons of `a < b < c` are written as one.
        self._links: dict[int, int] = {}
        # By comparison, the choices and truths that an `and` joins it to.
        self._guards: dict[int, tuple[Node, ...]] = {}
        bodies = {name: f.expression for name, f in program.functions.items()}
        self._functions = {
            id(part.written): name
            for name, body in bodies.items()
            for part in core.walk(lowered(body) if body else None)
        }

    def aims(self) -> Iterator[Aim]:
        program = self._program
        used = {index for name in program.order for index in program.indices_of(name)}
        used |= core.indices_in(*(formula.expression for formula in program.formulas.values()))
        for name, index in program.model.indices.items():
            for side in (kinds.ONE, kinds.SEVERAL, kinds.NONE) * (index.is_open and name in used):
                yield Aim(f"{name}/members/{side}", kinds.MEMBERS, name, name, "", side)
        conditions = {condition.name for condition in program.model.conditions()}
        for name in program.order:
            self._quantity(name, name in conditions)
        for aim in self._found.values():
            yield aim
            yield from self._by_guard(aim)

    def _by_guard(self, aim: Aim) -> Iterator[Aim]:
        """A program tests `x <= 5 and kind = a` and `x <= 5 and kind = b` in two places."""
        is_in_sum = any(isinstance(step, tuple) for p in aim.places for step in p.site.way)
        if aim.kind != kinds.THRESHOLD or aim.owner != aim.name or is_in_sum:
            return
        own = {place: self._guards.get(id(place.node), ()) for place in aim.places}
        guards = list(dict.fromkeys(filter(None, own.values())))
        for number, guard in enumerate(guards if guards[1:] else (), start=1):
            nearest = sorted(aim.places, key=lambda place: own[place] != guard)
            places = [replace(p, site=p.site.under(p.node, *guard)) for p in nearest]
            yield replace(aim, id=f"{aim.id} for {number}", guard=guard, places=places)

    def _quantity(self, name: str, is_condition: bool) -> None:
        quantity, start = self._program.model.quantities[name], start_of(self._program, name)
        if not start:
            return
        kind = kinds.EQUATION
        sides: tuple[str, ...] = ("",)
        if is_condition:
            kind, sides = kinds.CONDITION, (MET, VIOLATED)
        elif quantity.is_input:
            kind, sides = kinds.DEFAULT, _GIVEN_OR_NOT
        for side in sides:
            key = "/".join(filter(None, (name, kind, side)))
            self._found[key] = Aim(key, kind, name, name, quantity.ref, side)
        when = self._program.formulas[name].when
        for first in [goals.Site(when), start] if when else [start]:
            sites = list(goals.sites(first))
            # The `require` lines of a function are no part of what it computes.
            ranges = (s.node for s in sites if isinstance(s.node, core.Cases) and s.node.unmet)
            links = {id(n) for c in ranges for test in c.tests for n in goals.comparisons(test)}
            for site in sites:
                if id(site.node) not in links:
                    self._part(Place(name, site))

    def _owner(self, place: Place) -> str:
        called: str = getattr(place.node, "called", "")
        if called in self._program.functions:
            return called
        return self._functions.get(id(place.node.written), place.name)

    def _stem(self, place: Place, word: str, *keys: object) -> str:
        """Such as `Nu/min 2`. Every call of a function, and all with one of `keys`, get the same."""
        owner, node = self._owner(place), place.node
        keys = (*keys, (owner, word, id(node.written), self._links.get(id(node), 0)))
        stem = next((self._stems[key] for key in keys if key in self._stems), "")
        if not stem:
            self._counts[owner, word] += 1
            stem = f"{owner}/{word} {self._counts[owner, word]}"
        self._stems.update(dict.fromkeys(keys, stem))
        return stem

    def _add(self, place: Place, key: str, kind: str, ref: str = "", **more: Any) -> None:
        if key not in self._found:
            owner = self._owner(place)
            ref = ref or self._ref_at(place) or self._program.model.named[owner].ref
            self._found[key] = Aim(key, kind, place.name, owner, ref, **more)
        self._found[key].places.append(place)

    def _ref_at(self, place: Place) -> str:
        """That of the case in which it stands."""
        cases = self._program.formulas[place.name].expression
        if not isinstance(cases, core.Cases) or self._owner(place) != place.name:
            return ""
        own = zip(cases.values, cases.refs, strict=False)
        return next((r for v, r in own if r and any(p is place.node for p in core.walk(v))), "")

    def _part(self, place: Place) -> None:
        node = place.node
        if core.is_interpolation(node):
            self._between_members(place)
        elif isinstance(node, core.Cases) and not node.unmet:
            stem = self._stem(place, "cases")
            for at in range(len(node.values)):
                ref = "".join(node.refs[at : at + 1])
                self._add(place, f"{stem}/{at + 1}", kinds.CASE, ref, at=at)
        elif isinstance(node, core.Lookup) and node.called != NUMBER:
            self._table(place, node)
        elif isinstance(node, core.Compare):
            self._threshold(place, node)
        elif isinstance(node, core.Sum):
            self._terms(place, node)
        elif isinstance(node, core.Logic) and node.together:
            self._links.update({id(link): at for at, link in enumerate(node.operands)})
        elif isinstance(node, core.Logic) and node.operator != "not":
            self._logic(place, node)
        elif isinstance(node, core.Apply):
            self._call(place, node)
        elif isinstance(node, core.Aggregate):
            if node.where:
                self._add(place, self._stem(place, "where"), kinds.FILTER)
            for side in (kinds.FIRST, kinds.LATER) * (node.function in ("min", "max")):
                key = f"{self._stem(place, node.function)}/{side}"
                self._add(place, key, kinds.ARGUMENT, side=side)

    def _logic(self, place: Place, node: core.Logic) -> None:
        thresholds = list(filter(self._scales.is_threshold, node.operands))
        rest = {at: part for at, part in enumerate(node.operands) if part not in thresholds}
        for at in rest:
            self._add(place, f"{self._stem(place, node.operator)}/{at + 1}", kinds.LOGIC, at=at)
        if node.operator == "and":
            links = (link for part in thresholds for link in goals.comparisons(part))
            self._guards.update({id(link): tuple(rest.values()) for link in links})

    def _terms(self, place: Place, node: core.Sum) -> None:
        is_conversion = node.operands[-1].written is node.written
        if not is_conversion and not any(map(core.is_interpolation, node.operands)):
            for at, term in enumerate(node.operands):
                if not self._program.is_constant(term):
                    self._add(place, f"{self._stem(place, 'sum')}/{at + 1}", kinds.TERM, at=at)

    def _between_members(self, place: Place) -> None:
        """The line between two points, and the clamped ends. The second case is a lone point."""
        node = place.node
        if isinstance(node, core.Cases) and node.unmet != "twins":
            stem = self._stem(place, "interpolation")
            for at in (0, *range(2, len(node.values))):
                self._add(place, f"{stem}/{at + 1}", kinds.STRETCH, at=at)

    def _table(self, place: Place, table: core.Lookup) -> None:
        stem = self._stem(place, "table")
        for at in range(len(table.values)):
            ref = "".join(table.refs[at : at + 1])
            self._add(place, f"{stem}/row {at + 1}", kinds.ROW, ref, at=at)
        for at in range(len(table.stretches) if table.rows.axes else 0):
            self._add(place, f"{stem}/stretch {at + 1}", kinds.STRETCH, table.ref_of(at), at=at)
        for at, limit, sign in band_limits(table):
            if not self._program.is_constant(table.keys[at]):
                sides = table.keys[at], goals.constant(limit)
                key = f"{stem}/key {at + 1} {_SIDES[sign]} {float(limit):.12g}"
                self._side(Place(place.name, place.site, sides), key, sign, at, limit)

    def _threshold(self, place: Place, node: core.Compare) -> None:
        if self._scales.is_threshold(node):
            sides = node.left, node.right
            # `x < y` in one case and `y <= x` in the next are one threshold.
            within = place.name, self._owner(place)
            if self._program.is_constant(node.left) or (*within, sides[::-1]) in self._stems:
                sides = sides[::-1]
            stem = self._stem(place, "threshold", (*within, sides))
            for side, sign in kinds.SIGNS.items():
                self._side(Place(place.name, place.site, sides), f"{stem}/{side}", sign)

    def _side(
        self, place: Place, key: str, sign: int, at: int = 0, limit: Fraction | None = None
    ) -> None:
        near = self._scales.near(*place.sides)
        self._add(place, key, kinds.THRESHOLD, side=_SIDES[sign], at=at, limit=limit, near=near)

    def _call(self, place: Place, node: core.Apply) -> None:
        function = node.function
        if self._program.is_constant(node):
            return
        if function in ("min", "max"):
            for at in range(len(node.arguments)):
                self._add(place, f"{self._stem(place, function)}/{at + 1}", kinds.ARGUMENT, at=at)
        kind, sides = kinds.ROUNDING, _ROUNDINGS.get(function, ())
        if function == "abs":
            kind, sides = kinds.ARGUMENT, (kinds.BELOW, kinds.ABOVE)
        elif function == core.GIVEN:
            kind, sides = kinds.GIVEN, _GIVEN_OR_NOT
        alike = [(place.name, node)] * (function == core.GIVEN)
        for side in sides:
            self._add(place, f"{self._stem(place, function, *alike)}/{side}", kind, side=side)
