"""When a value is needed at all. A gap in a formula that nobody reaches then is no gap."""

from __future__ import annotations

from annexa.audit import goals
from annexa.audit.smt import all_of, any_of
from annexa.audit.theory import ANY_MEMBER, Claim, Slot, Theory
from annexa.core import nodes as core
from annexa.graph.program import Program

# Past this many users in a row a value counts as needed, which errs on the side of reporting.
_FARTHEST = 40


def roots_of(program: Program) -> list[str]:
    """What a dossier is evaluated for: the outputs, and all that nothing else uses."""
    ends = [name for name, users in program.graph.out_degree() if not users]
    return list(dict.fromkeys([*program.model.outputs, *ends]))


def start_of(program: Program, name: str) -> goals.Site | None:
    formula = program.formulas[name]
    if not formula.expression:
        return None
    return goals.Site(formula.expression, tuple(filter(None, [formula.when])))


class Demand:
    def __init__(self, theory: Theory) -> None:
        self._theory, self._program = theory, theory.program
        self._roots = set(roots_of(self._program))
        self._sites: dict[str, dict[str, list[goals.Site]]] = {}
        self._known: dict[Slot, tuple[str, Claim, list[Slot]]] = {}

    def of(self, slot: Slot) -> Claim:
        """The fact that this value is read on the way to a result."""
        facts, slots = [self._flag(slot, _FARTHEST)], list[Slot]()
        pending, seen = [slot], {slot}
        while pending:
            _, claim, users = self._known.get(pending.pop(), ("", Claim("true"), []))
            facts.append(claim.text)
            slots += claim.slots
            pending += [user for user in users if user not in seen]
            seen.update(users)
        return Claim(all_of(facts), tuple(dict.fromkeys(slots)))

    def _flag(self, slot: Slot, reach: int) -> str:
        if slot[0] in self._roots or (reach == 0 and slot not in self._known):
            return "true"
        if slot not in self._known:
            users: list[Slot] = []
            ways = self._theory.claim(lambda: self._ways(slot, reach, users))
            flag = self._theory.terms.variable(("needed", slot), sort="Bool")
            is_always = ways.text == "true"
            claim = Claim(f"(=> {flag} {ways.text})", ways.slots)
            self._known[slot] = ("true", Claim("true"), []) if is_always else (flag, claim, users)
        return self._known[slot][0]

    def _ways(self, slot: Slot, reach: int, users: list[Slot]) -> str:
        ways = []
        for user in self._program.graph.successors(slot[0]):
            if slot[0] not in self._mentions(user):  # it gives the end of an index
                return "true"
            for site in self._mentions(user)[slot[0]]:
                ways.append(self._way(slot, user, site, reach, users))
                if ways[-1] == "true":
                    return "true"
        return any_of(ways)

    def _way(self, slot: Slot, user: str, site: goals.Site, reach: int, users: list[Slot]) -> str:
        quantities = self._program.model.quantities
        own = dict(zip(quantities[slot[0]].indices, slot[1], strict=True))
        assert isinstance(site.node, core.Read)
        positions = dict(zip(site.node.indices, site.node.positions, strict=True))

        def member(index: str, at: int) -> str:
            """The value's own member, unless a position or a later aggregate picks it afresh."""
            is_rebound = any(isinstance(step, tuple) and index in step for step in site.way[at:])
            if self._theory.uniform:
                return ANY_MEMBER
            is_own = index in own and index not in positions and not is_rebound
            return own[index] if is_own else f"{user} {at}"

        scope = {index: member(index, 0) for index in quantities[user].indices}
        users.append(self._theory.slot(user, scope))
        facts = [self._flag(users[-1], reach - 1)]
        for at, step in enumerate(site.way, start=1):
            if isinstance(step, tuple):
                scope = scope | {index: member(index, at) for index in step}
            else:
                facts.append(self._theory.term(step, scope).holds)
        for index, position in () if self._theory.uniform else positions.items():
            number = self._theory.term(position, scope)
            facts += [number.defined, f"(= {self._theory.member(index, own)} {number.text})"]
        return all_of(facts)

    def _mentions(self, user: str) -> dict[str, list[goals.Site]]:
        if user not in self._sites:
            when = self._program.formulas[user].when
            self._sites[user] = {}
            starts = [start_of(self._program, user), goals.Site(when) if when else None]
            for start in filter(None, starts):
                for site in goals.sites(start):
                    if isinstance(site.node, core.Read):
                        self._sites[user].setdefault(site.node.name, []).append(site)
        return self._sites[user]
