"""Proves that no admissible dossier meets a condition."""

from __future__ import annotations

from collections.abc import Iterable

from annexa.audit.demand import Demand
from annexa.audit.smt import Solver
from annexa.audit.theory import ANY_MEMBER, Claim, Slot, Theory, slots_of
from annexa.core.nodes import Node
from annexa.graph.program import Program

MOST_DEFINITIONS = 200
_MOST_SIGNS = 300


class Prover:
    """Starts from the formula alone, and brings in more of the annex only where that fails."""

    def __init__(self, program: Program, solver: Solver) -> None:
        self._program, self._solver = program, solver
        self._theory = Theory(program, uniform=False)
        self._demand = Demand(self._theory)
        self._signs: dict[str, str] = {}

    def is_impossible(self, name: str, test: Node, thorough: bool = True) -> bool:
        """Whether `test` is false for every member of `name`, whenever that is needed."""
        scope = self._scope(name)
        goal = self._theory.holds(test, scope)
        if self._refutes([goal], 0):
            return True
        if self._refutes([goal], 3, signs=True):
            return True
        both = [goal, self._demand.of(self._theory.slot(name, scope))]
        if both[1].text != "true" and self._refutes(both, MOST_DEFINITIONS, numeric=False):
            return True
        return thorough and self._refutes(both, MOST_DEFINITIONS, thorough=True)

    def admits_nothing(self, name: str) -> bool:
        """Whether the `require` lines of an input contradict each other."""
        return self._refutes(self._claims(name, self._program.formulas[name].requires), 0)

    def are_exclusive(self, name: str, tests: list[Node]) -> bool:
        """Whether their form alone shows that no two of these hold together."""
        claims = self._claims(name, tests)
        two = Claim(f"((_ at-least 2) {' '.join(c.text for c in claims)})", slots_of(claims))
        return len(tests) < 2 or self._refutes([two], MOST_DEFINITIONS, numeric=False)

    def _claims(self, name: str, tests: Iterable[Node]) -> list[Claim]:
        return [self._theory.holds(test, self._scope(name)) for test in tests]

    def _scope(self, name: str) -> dict[str, str]:
        return dict.fromkeys(self._program.model.quantities[name].indices, ANY_MEMBER)

    def _refutes(
        self,
        claims: list[Claim],
        most: int,
        numeric: bool = True,
        signs: bool = False,
        thorough: bool = False,
    ) -> bool:
        facts, slots = self._theory.facts(slots_of(claims), most, numeric)
        if signs:
            self._find_signs([name for name, _ in slots])
        facts += [self._sign_of(slot) for slot in slots if self._signs.get(slot[0])]
        script = self._theory.terms.script([*facts, *(claim.text for claim in claims)])
        return self._solver.ask(script, thorough).status == "unsat"

    def _sign_of(self, slot: Slot) -> str:
        return f"(=> {self._theory.is_defined(slot)} ({self._signs[slot[0]]} {self._theory.value(slot)} 0.0))"

    def _find_signs(self, names: list[str]) -> None:
        """Works out which quantities are positive, one definition at a time, for later proofs."""
        if len(self._signs) > _MOST_SIGNS:
            return
        upstream = self._program.upstream(names) - self._signs.keys()
        for name in [name for name in self._program.order if name in upstream][:_MOST_SIGNS]:
            quantity = self._program.model.quantities[name]
            is_computed = not quantity.is_input and name not in self._program.constants
            if quantity.type.is_numeric and is_computed:
                self._signs[name] = next((s for s in (">", ">=") if self._has_sign(name, s)), "")

    def _has_sign(self, name: str, sign: str) -> bool:
        slot = self._theory.slot(name, {})
        value, defined = self._theory.value(slot), self._theory.is_defined(slot)
        return self._refutes([Claim(f"(and {defined} (not ({sign} {value} 0.0)))", (slot,))], 1)
