"""Which aims a dossier reaches, and which of those show in its results."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from annexa.arithmetic.exact import holds
from annexa.audit.demand import roots_of
from annexa.core import nodes as core
from annexa.core.nodes import Node
from annexa.dossier.values import Address, Gap, Undefined
from annexa.evaluate.evaluation import Evaluation, index_scopes
from annexa.suites import aim as kinds
from annexa.suites.aim import Aim, Place
from annexa.suites.aims import aims_of
from annexa.suites.criteria import test_of
from annexa.suites.distances import Distance, distance_at
from annexa.suites.effects import Effects, addresses_of
from annexa.suites.slips import nudged, rewritten, slips_of
from annexa.suites.visits import Visit, visits_in

# Of one stepped quantity, so many terms of its sums are looked at.
_MOST_TERMS = 10_000
# A run of more passes than this is not made again for each slip.
_MOST_WORK_SLIPPED = 2_000_000


@dataclass(frozen=True)
class Reach:
    reached: frozenset[Aim]
    shown: frozenset[Aim]
    _observation: Observation = field(repr=False)
    _among: list[Aim] = field(repr=False)

    @cached_property
    def distances(self) -> Mapping[Aim, Distance]:
        found = ((aim, self._observation.distance(aim)) for aim in self._among)
        return {aim: distance for aim, distance in found if distance}


def reached(evaluation: Evaluation, among: Iterable[Aim] | None = None, show: bool = True) -> Reach:
    """Without `show`, no slip is tried, and nothing counts as shown."""
    seen = Observation(evaluation)
    asked = list(seen.aims if among is None else among)
    found = [aim for aim in asked if seen.reaches(aim)]
    return Reach(frozenset(found), frozenset(filter(seen.shows, found * show)), seen, asked)


class Observation:
    """Looks at a quantity only when an aim in it is asked about."""

    def __init__(self, evaluation: Evaluation, most_terms: int = _MOST_TERMS) -> None:
        self._most_terms = most_terms
        self.evaluation, self.aims = evaluation, aims_of(evaluation.program)
        self._program, self._effects = evaluation.program, Effects(evaluation, self.aims.results)
        self._visits: dict[str, dict[int, list[Visit]]] = {}
        self._rows: dict[tuple[str, int], dict[int, list[Visit]]] = {}
        self._reached: dict[Aim, bool] = {}
        self._shown: dict[Aim, bool] = {}

    @cached_property
    def needed(self) -> dict[str, list[Address]]:
        """What is read on the way to the results, and to all that nothing else uses."""
        evaluation, program, starts = self.evaluation, self._program, list[Address]()
        found: dict[str, dict[Address, None]] = {}
        names = dict.fromkeys([*self.aims.results, *roots_of(program)])
        # A run computes each of its quantities at every step, and keeps no list of what it read.
        for name in [*names, *(name for name in program.stages if name not in names)]:
            when = program.formulas[name].when
            for address in addresses_of(evaluation, name):
                applies = evaluation.trace_of(when, address) if when else None
                found.setdefault(name, {})[address] = None
                starts += applies.all_reads() if applies else ()
                starts += [address] * (not applies or applies.value is True)
        for address in evaluation.upstream(starts):
            if address[0] not in program.stages:
                found.setdefault(address[0], {})[address] = None
        return {name: list(addresses) for name, addresses in found.items()}

    def reaches(self, aim: Aim) -> bool:
        if aim not in self._reached:
            self._reached[aim] = self._reaches(aim)
        return self._reached[aim]

    def shows(self, aim: Aim) -> bool:
        """Whether it is reached, and the slip that it stands for would clearly change a result."""
        if aim not in self._shown:
            self._shown[aim] = self.reaches(aim) and self._can_slip(aim) and self._shows(aim)
        return self._shown[aim]

    def is_settled(self, aim: Aim) -> bool:
        """False where a run is too long to tell: the aim may be reached, or show, all the same."""
        if self.shows(aim) or (
            aim.kind in (kinds.MEMBERS, kinds.CONDITION) and not self.reaches(aim)
        ):
            return True
        if self.reaches(aim) and not self._can_slip(aim):
            return False
        names = {place.name for place in aim.places} or {aim.name}
        count, indices_of = self.evaluation.dossier.count, self._program.indices_of
        stepped = names & self._program.stages.keys()
        return all(len(self._looked_at(name)) == count(indices_of(name)) for name in stepped)

    def distance(self, aim: Aim) -> Distance | None:
        """For the member that is closest. None if its place is not evaluated, or it has no numbers."""
        visits = ((place, visit) for place in aim.places for visit in self._visits_of(place))
        found = filter(None, (distance_at(aim, place, visit) for place, visit in visits))
        return min(found, key=lambda distance: abs(float(distance.signed)), default=None)

    def _visits_of(self, place: Place) -> list[Visit]:
        name = place.name
        if name not in self._visits:
            watched, addresses = self.aims.watched[name], self._looked_at(name)
            self._visits[name] = visits_in(self.evaluation, name, addresses, watched)
        return self._visits[name].get(id(place.node), [])

    def _looked_at(self, name: str) -> list[Address]:
        """Of a quantity that is stepped, only as many as can be worked out by the exact evaluator."""
        addresses, expression = self.needed.get(name, []), self._program.formulas[name].expression
        if name not in self._program.stages or not expression:
            return addresses
        scopes = index_scopes(expression, (), shared=False)
        terms = sum(map(self.evaluation.dossier.count, scopes)) or 1
        if terms > self._most_terms:
            return []
        return addresses[:: -(-len(addresses) * terms // self._most_terms) or 1]

    @cached_property
    def _behind_long_run(self) -> set[str]:
        stepped = list(self._program.stages)
        is_long = sum(map(self.evaluation.work_of, stepped)) > _MOST_WORK_SLIPPED
        return self._program.upstream(stepped) if is_long else set()

    def _can_slip(self, aim: Aim) -> bool:
        names = {place.name for place in aim.places} or {aim.name}
        return aim.kind == kinds.CONDITION or names.isdisjoint(self._behind_long_run)

    def _computed(self, aim: Aim) -> list[Address]:
        """The values of an equation, or those of an input that are given or left out as it asks."""
        given, value = self.evaluation.dossier.values, self.evaluation.value
        own = self.needed.get(aim.name, ())
        wanted = (address for address in own if (address in given) == (aim.side == kinds.IS_GIVEN))
        return [address for address in wanted if not isinstance(value(address), Gap)]

    def _reaches(self, aim: Aim) -> bool:
        if aim.places:
            return any(self._hit(aim, place) for place in aim.places)
        if aim.kind == kinds.CONDITION:
            return self._effects.statuses[aim.name] == aim.side
        if aim.kind != kinds.MEMBERS:
            return bool(self._computed(aim))
        dossier = self.evaluation.dossier
        side = (kinds.NONE, kinds.ONE, kinds.SEVERAL)[min(dossier.size(aim.name), 2)]
        return aim.name not in dossier.absent and side == aim.side

    def _hit(self, aim: Aim, place: Place) -> Visit | None:
        visits, node = self._visits_of(place), place.node
        if not visits:
            return None
        if isinstance(node, core.Lookup) and aim.kind == kinds.ROW:
            return next(reversed(self._in_row(place, node, aim.at)), None)
        if isinstance(node, core.Aggregate):
            return next((visit for visit in visits if _among_members(aim, node, visit)), None)
        if aim.kind in (kinds.CASE, kinds.STRETCH):
            visits = [visit for visit in visits if aim.at in visit.taken]
            if not visits or isinstance(node, core.Cases):
                return next(iter(visits), None)
        test = test_of(aim, place)
        return next((visit for visit in visits if visit.value_of(test) is True), None)

    def _in_row(self, place: Place, table: core.Lookup, at: int) -> list[Visit]:
        if (key := (place.name, id(table))) not in self._rows:
            self._rows[key] = {}
            for visit in self._visits_of(place):
                for row in _weighed_rows(table, visit):
                    self._rows[key].setdefault(row, []).append(visit)
        return self._rows[key].get(at, [])

    def _shows(self, aim: Aim) -> bool:
        evaluation, program, name = self.evaluation, self._program, aim.name
        if aim.places:
            return self._shows_in_places(aim)
        if aim.kind == kinds.CONDITION:
            return True
        if aim.kind == kinds.MEMBERS:
            return self._members_show(aim)
        own, formula = self._computed(aim), program.formulas[name]
        if aim.side == kinds.IS_GIVEN:
            kept = {at: value for at, value in evaluation.dossier.values.items() if at[0] != name}
            return self._effects.of_dossier(replace(evaluation.dossier, values=kept), [name])
        node = formula.expression
        assert node
        if isinstance(node, core.Root) and name in program.loops:
            # Its value cannot be set apart from those that are solved with it.
            slip = replace(node, right=nudged(program, name, evaluation.value(own[0]), node.right))
            return self._effects.of_formulas({name: replace(formula, expression=slip)}, self.needed)
        if isinstance(node, core.Root):
            read = core.Read(node.written, name)
            other = nudged(program, name, evaluation.value(own[0]), read)
            return self._effects.of_values({a: evaluation.trace_of(other, a).value for a in own})
        other = nudged(program, name, evaluation.value(own[0]), node)
        return self._effects.of_formulas({name: replace(formula, expression=other)}, self.needed)

    def _shows_in_places(self, aim: Aim) -> bool:
        """A slip is made in all its places at once: in each call, and on both sides of a threshold."""
        places = {(place.name, id(place.node)): place for place in aim.places}
        hits = {place: hit for place in places.values() if (hit := self._hit(aim, place))}
        if aim.kind == kinds.THRESHOLD:
            # The slip may lead on to a place that was not evaluated before.
            by_name = {place.name: hit for place, hit in hits.items()}
            hits = {p: by_name[p.name] for p in places.values() if p.name in by_name}
        slips = {place: slips_of(aim, place, hit) for place, hit in hits.items()}

        def shows(kind: int, at: int) -> bool:
            changes: dict[str, dict[int, Node]] = {}
            for place, own in slips.items():
                for slip in own[kind][at : at + 1] if own[kind:] else ():
                    changes.setdefault(place.name, {})[id(place.node)] = slip
            formulas = {n: rewritten(self._program.formulas[n], c) for n, c in changes.items()}
            if aim.kind == kinds.ROW and len(formulas) == 1:
                # A slip in a row changes only the members that take it.
                tables = ((p, p.node) for p in hits if isinstance(p.node, core.Lookup))
                taking = [v.address for p, t in tables for v in self._in_row(p, t, aim.at)]
                return self._effects.of_formulas(formulas, {taking[0][0]: taking}, is_local=True)
            return self._effects.of_formulas(formulas, self.needed)

        first = enumerate(next(iter(slips.values())))
        return all(any(shows(kind, at) for at in range(len(own))) for kind, own in first)

    def _members_show(self, aim: Aim) -> bool:
        """Several members must give other results than the first alone; fewer must give results."""
        evaluation, program, index = self.evaluation, self._program, aim.name
        users = [
            name
            for name in program.order
            if index in program.indices_of(name)
            or (name in self.needed and index in self.aims.indices_in[name])
        ]
        results = program.downstream(users).intersection(self.aims.results)
        values = [evaluation.value(a) for name in results for a in self.needed.get(name, ())]
        known = [value for value in values if not isinstance(value, Gap)]
        if aim.side == kinds.NONE:
            return bool(known) and not any(isinstance(value, Undefined) for value in values)
        if aim.side == kinds.ONE or not known:
            return bool(known)
        if any(index in program.indices_of(name) for name in results):
            return True
        members = {**evaluation.dossier.members, index: evaluation.dossier.members[index][:1]}
        return self._effects.of_dossier(replace(evaluation.dossier, members=members), users)


def _weighed_rows(table: core.Lookup, visit: Visit) -> Iterator[int]:
    """On a listed point, the rows at the other end of its stretch count for nothing."""
    for stretch in visit.taken:
        rows = list(table.rows_in(stretch))
        for key, _ in table.rows.axes if rows[1:] else ():
            at: Any = visit.value_of(table.keys[key])
            on = [row for row in rows if holds("=", at, table.rows.cells[row][key][0][0][1])]
            rows = on or rows
        yield from rows


def _among_members(aim: Aim, node: core.Aggregate, visit: Visit) -> bool:
    if aim.kind == kinds.FILTER:
        return {value for part, value in visit.operands if part is node.where} >= {True, False}
    values: list[Any] = [value for part, value in visit.operands if part is node.body]
    result: Any = visit.value
    deciding = [holds("=", value, result) for value in values]
    return not all(deciding) and (deciding[0] == (aim.side == kinds.FIRST))
