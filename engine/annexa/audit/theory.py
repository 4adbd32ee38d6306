"""An annex as facts for z3: a variable for each value, and what its definition says of it."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Container, Iterable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from itertools import combinations
from weakref import WeakKeyDictionary

from annexa.audit import goals
from annexa.audit.aggregate_terms import Aggregates, Scope
from annexa.audit.smt import all_of, any_of, real
from annexa.audit.table_terms import TableFact
from annexa.audit.terms import Term, Terms
from annexa.core import nodes as core
from annexa.core.nodes import Node
from annexa.graph.program import Program
from annexa.model.records import Quantity

Slot = tuple[str, tuple[str, ...]]

ANY_MEMBER = "any"
# The name of the one member that an open index has in a sample.
ONLY_MEMBER = "1"
_PICKED = "at "
_MOST_COMPARED = 6

_asked: WeakKeyDictionary[Program, list[str]] = WeakKeyDictionary()


@dataclass(frozen=True, slots=True)
class Claim:
    """A fact, and the values that it speaks of."""

    text: str
    slots: tuple[Slot, ...] = ()


def slots_of(claims: Iterable[Claim]) -> tuple[Slot, ...]:
    return tuple(slot for claim in claims for slot in claim.slots)


class Theory:
    """With `uniform`, an open index has one member and an input is alike for all members.

    That is enough to find values. Without it, the facts hold for every dossier, as a proof needs.
    """

    def __init__(self, program: Program, uniform: bool, terms: Terms | None = None) -> None:
        self.program, self.uniform = program, uniform
        self.terms = terms or Terms(irrationals_exact=uniform)
        self._quantities = program.model.quantities
        self._definitions: dict[Slot, Claim] = {}
        self._read: list[Slot] = []
        self._aggregates = Aggregates(program.model, self.terms, self.term, self._key)
        # Each is kept with its node, so that no other can take its id.
        self._written: dict[object, tuple[Node, Term, tuple[Slot, ...]]] = {}
        self._asked = asked_inputs(program) if uniform else ()
        self._constrained_by: dict[str, list[str]] = {}
        for quantity in program.model.inputs():
            for name in core.names_in(*program.formulas[quantity.name].requires):
                self._constrained_by.setdefault(name, []).append(quantity.name)

    def slot(self, name: str, scope: Scope) -> Slot:
        quantity = self._quantities[name]
        scope = {} if self.uniform and quantity.is_input else scope
        return name, tuple(scope.get(index, ANY_MEMBER) for index in quantity.indices)

    def value(self, slot: Slot) -> str:
        quantity = self._quantities[slot[0]]
        # Two revisions that share their terms share their inputs, and nothing else.
        key = (slot, quantity.type) if quantity.is_input else (slot, id(self))
        return self.terms.variable(key, "q", "Bool" if quantity.type.kind == "bool" else "Real")

    def is_defined(self, slot: Slot) -> str:
        """Of an input, whether it is given: one that no branch reads, or of no member, need not be."""
        if self._quantities[slot[0]].is_input:
            if not self.uniform:
                return self.terms.variable(slot, "d", "Bool")
            may_lack = slot[0] in self._asked and not self.program.formulas[slot[0]].expression
            return self.is_given(slot) if may_lack else "true"
        return self.terms.variable((slot, id(self)), "d", "Bool")

    def is_given(self, slot: Slot) -> str:
        """Whether the dossier itself has a value for this input. A default does not count."""
        return self.terms.variable(("given", slot), "q", "Bool")

    def member(self, index: str, scope: Scope) -> str:
        if self.uniform and self.program.model.index(index).is_open:
            return real(self.terms.code(ONLY_MEMBER))
        return self.terms.variable(("member", index, scope.get(index, ANY_MEMBER)), "q")

    def claim(self, write: Callable[[], str]) -> Claim:
        outer, self._read = self._read, []
        text = write()
        slots, self._read = tuple(dict.fromkeys(self._read)), outer
        return Claim(text, slots)

    def holds(self, test: Node, scope: Scope) -> Claim:
        return self.claim(lambda: self.term(test, scope).holds)

    def facts(
        self, slots: Iterable[Slot], most: int, numeric: bool = True, settled: Container[str] = ()
    ) -> tuple[list[str], list[Slot]]:
        """What is known of these values, and all values that this brings in.

        Up to `most` definitions are followed, nearest first; without `numeric`, none of a number.
        Nothing is said of the `settled` quantities, whose values the caller gives.
        """
        # With each, the inputs whose `require` lines led to it. One that compares its own members
        # would lead on for ever.
        found: dict[Slot, tuple[str, ...]] = dict.fromkeys(slots, ())
        pending, facts = deque(found), []
        while pending:
            slot = pending.popleft()
            quantity = self._quantities[slot[0]]
            if not quantity.is_input:
                if slot[0] in settled:
                    continue
                if most <= 0 or (quantity.type.is_numeric and not numeric):
                    facts.append(self._typed(quantity, self.value(slot)))
                    continue
                most -= 1
            elif found[slot].count(slot[0]) > 1:
                continue
            if slot not in self._definitions:
                self._definitions[slot] = self.claim(lambda: self._definition(slot))  # noqa: B023
            facts.append(self._definitions[slot].text)
            for other in self._definitions[slot].slots:
                if other not in found:
                    found[other] = (*found[slot], slot[0]) if quantity.is_input else ()
                    pending.append(other)
        return facts + list(self._alike(found)), list(found)

    def _alike(self, slots: Iterable[Slot]) -> Iterator[str]:
        """A value that is picked by a member's name is that of any label for the same member."""
        model, by_name = self.program.model, dict[str, list[Slot]]()
        for slot in slots:
            by_name.setdefault(slot[0], []).append(slot)
        for name, own in by_name.items():
            indices = self._quantities[name].indices
            if not own[1:] or self.uniform or model.numbered(indices):
                continue
            for one, other in combinations(own[:_MOST_COMPARED], 2):
                if any(label.startswith(_PICKED) for label in one[1] + other[1]):
                    same = all_of(
                        f"(= {self.member(index, {index: a})} {self.member(index, {index: b})})"
                        for index, a, b in zip(indices, one[1], other[1], strict=True)
                    )
                    facets = self.value, self.is_defined
                    yield f"(=> {same} {all_of(f'(= {f(one)} {f(other)})' for f in facets)})"

    def _typed(self, quantity: Quantity, value: str) -> str:
        if quantity.type.kind == "count":
            starts = (
                i.first for i in self.program.model.indices.values() if i.last == quantity.name
            )
            return f"(and (is_int {value}) (>= {value} {max([0, *starts])}.0))"
        if quantity.type.kind == "member":
            return self.terms.one_of(value, [ONLY_MEMBER]) if self.uniform else "true"
        return self.terms.one_of(value, quantity.type.choices) if quantity.type.choices else "true"

    def _definition(self, slot: Slot) -> str:
        quantity, formula = self._quantities[slot[0]], self.program.formulas[slot[0]]
        scope, value = dict(zip(quantity.indices, slot[1], strict=True)), self.value(slot)
        typed = self._typed(quantity, value)
        if quantity.is_input or not formula.expression:
            return all_of([typed, *self._requires(slot, scope)])
        return all_of(
            [typed, f"(=> {self.is_defined(slot)} {self.gives(formula.expression, scope, value)})"]
        )

    def _requires(self, slot: Slot, scope: Scope) -> Iterator[str]:
        if self.uniform:
            # With all inputs given, each is also bound by the lines of others that mention it.
            self._read += [self.slot(name, scope) for name in self._constrained_by.get(slot[0], ())]
        for test in self.program.formulas[slot[0]].requires:
            term, given = self.term(test, scope), self.is_defined(slot)
            names = [name for name in core.names_in(test) if name not in self.program.constants]
            yield f"(=> {all_of([given, *(self.is_defined(self.slot(n, scope)) for n in names)])} {term.holds})"
            if not self.uniform:
                yield f"(=> {all_of([given, term.defined])} {term.text})"

    def gives(self, node: Node, scope: Scope, value: str) -> str:
        """The fact that a definition has this value."""
        if isinstance(node, core.Lookup):
            fact = TableFact(node, value, self.terms, lambda part: self.term(part, scope))
            return fact.to_find() if self.uniform else fact.to_prove()
        if isinstance(node, core.Cases):
            return any_of(
                all_of([self.term(test, scope).holds, self.gives(own, scope, value)])
                for test, own in goals.branches(node)
            )
        if isinstance(node, core.Root):
            left, right, low, high = (self.term(part, scope) for part in core.children(node))
            within = f"(<= {low.text} {value} {high.text})"
            defined = [term.defined for term in (left, right, low, high)]
            return all_of([*defined, within, f"(= {left.text} {right.text})"])
        term = self.term(node, scope)
        return all_of([term.defined, f"(= {value} {term.text})"])

    def term(self, node: Node, scope: Scope) -> Term:
        if isinstance(node, core.Read):
            if node.name in self.program.constants:
                return self.terms.constant(self.program.constants[node.name])
            return self._reading(node, scope)
        if isinstance(node, core.Member):
            return self._member(node.index, scope)
        if isinstance(node, core.Apply) and node.function == core.GIVEN:
            return self._given(node, scope)
        if isinstance(node, core.Aggregate | core.Cases | core.Lookup):
            return self._once(node, scope)
        return self.terms.operation(
            node, [self.term(child, scope) for child in core.children(node)]
        )

    def _once(self, node: Node, scope: Scope) -> Term:
        """Calls and interpolations share their parts many times over."""
        place = id(node), *scope.items()
        if place not in self._written:
            outer, self._read = self._read, []
            term = self.terms.shortened(self._compound(node, scope))
            self._written[place], self._read = (node, term, tuple(dict.fromkeys(self._read))), outer
        _, term, slots = self._written[place]
        self._read += slots
        return term

    def _compound(self, node: Node, scope: Scope) -> Term:
        if isinstance(node, core.Aggregate):
            return (self._aggregates.uniform if self.uniform else self._aggregates.general)(
                node, scope
            )
        sort = "Bool" if self._is_truth(node) else "Real"
        value = self.terms.variable(self._key(node, scope), sort=sort)
        return Term(value, self.gives(node, scope, value))

    def _key(self, node: Node, scope: Scope) -> object:
        outer = sorted(core.free_indices(node, self.program.indices_of))
        return id(self), node, tuple(scope.get(index, ANY_MEMBER) for index in outer)

    def _is_truth(self, node: Node) -> bool:
        match node:
            case core.Cases() | core.Lookup():
                return self._is_truth(node.values[0])
            case core.Read():
                return self._quantities[node.name].type.kind == "bool"
            case core.Constant():
                return isinstance(node.value, bool)
            case core.Aggregate() | core.Apply():
                return node.function in ("all", "any", core.GIVEN)
        return isinstance(node, core.Compare | core.Logic)

    def _member(self, name: str, scope: Scope) -> Term:
        member, index = self.member(name, scope), self.program.model.index(name)
        if not index.range:
            return Term(
                member, self.terms.one_of(member, index.members) if index.members else "true"
            )
        first, last = real(Fraction(index.first)), self.term(goals.last_of(index), {})
        return Term(
            member,
            all_of([last.defined, f"(is_int {member})", f"(<= {first} {member} {last.text})"]),
        )

    def _reading(self, node: core.Read, scope: Scope) -> Term:
        slot, facts = self._picked(node, scope)
        return Term(self.value(slot), all_of([*facts, self.is_defined(slot)]))

    def _given(self, node: core.Apply, scope: Scope) -> Term:
        (asked,) = node.arguments
        assert isinstance(asked, core.Read)
        slot, facts = self._picked(asked, scope)
        link = "=>" if self.program.formulas[asked.name].expression else "="
        facts.append(f"({link} {self.is_given(slot)} {self.is_defined(slot)})")
        return Term(self.is_given(slot), all_of(facts))

    def _picked(self, node: core.Read, scope: Scope) -> tuple[Slot, list[str]]:
        """The term of a position is the label of the member that it picks."""
        picked, facts = dict(scope), []
        for index, position in zip(node.indices, node.positions, strict=True):
            number = self.term(position, scope)
            is_only = self.uniform and self.program.model.index(index).is_open
            if number.text != self.member(index, scope) and not is_only:
                picked[index] = f"{_PICKED}{number.text}"
                member = self._member(index, picked)
                facts += [number.defined, member.defined, f"(= {member.text} {number.text})"]
        slot = self.slot(node.name, picked)
        self._read.append(slot)
        return slot, facts


def asked_inputs(program: Program) -> list[str]:
    """Those that stand in a `given`."""
    if program not in _asked:
        formulas = (program.formulas[name] for name in program.model.quantities)
        parts = (part for formula in formulas for own in formula.parts() for part in core.walk(own))
        tests = (p for p in parts if isinstance(p, core.Apply) and p.function == core.GIVEN)
        names = (
            part.name for test in tests for part in test.arguments if isinstance(part, core.Read)
        )
        _asked[program] = list(dict.fromkeys(names))
    return _asked[program]
