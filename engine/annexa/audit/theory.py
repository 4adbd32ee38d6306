"""An annex as facts for z3: a variable for each value, and what its definition says of it."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Callable, Container, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction

from annexa.audit import goals
from annexa.audit.smt import all_of, any_of, real, relation
from annexa.audit.terms import Term, Terms
from annexa.core import nodes as core
from annexa.core.nodes import Node
from annexa.graph.program import Program
from annexa.model.records import Quantity

# Which member of each index is meant. A member is any label; equal labels are one member.
Scope = Mapping[str, str]
Slot = tuple[str, tuple[str, ...]]

ANY_MEMBER = "any"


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
            return "true" if self.uniform else self.terms.variable(slot, "d", "Bool")
        return self.terms.variable((slot, id(self)), "d", "Bool")

    def member(self, index: str, scope: Scope) -> str:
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
        return facts, list(found)

    def _typed(self, quantity: Quantity, value: str) -> str:
        if quantity.type.kind == "count":
            starts = (
                i.first for i in self.program.model.indices.values() if i.last == quantity.name
            )
            return f"(and (is_int {value}) (>= {value} {max([0, *starts])}.0))"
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
        if core.as_cases(node):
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
        if isinstance(node, core.Aggregate):
            return self._uniform(node, scope) if self.uniform else self._general(node, scope)
        return self.terms.operation(
            node, [self.term(child, scope) for child in core.children(node)]
        )

    def _member(self, name: str, scope: Scope) -> Term:
        member, index = self.member(name, scope), self.program.model.indices[name]
        if not index.range:
            return Term(member, self.terms.one_of(member, index.members or ()))
        first, last = real(Fraction(index.first)), self.term(goals.last_of(index), {})
        return Term(
            member,
            all_of([last.defined, f"(is_int {member})", f"(<= {first} {member} {last.text})"]),
        )

    def _reading(self, node: core.Read, scope: Scope) -> Term:
        """The term of a position is the label of the member that it picks."""
        picked, facts = dict(scope), []
        for index, position in zip(node.indices, node.positions, strict=True):
            number = self.term(position, scope)
            if number.text != self.member(index, scope):
                picked[index] = f"at {number.text}"
                member = self._member(index, picked)
                facts += [number.defined, member.defined, f"(= {member.text} {number.text})"]
        slot = self.slot(node.name, picked)
        self._read.append(slot)
        return Term(self.value(slot), all_of([*facts, self.is_defined(slot)]))

    def _count(self, node: core.Aggregate) -> Term:
        """How many members it goes over."""
        indices = [self.program.model.indices[index] for index in node.indices]
        count = f"{math.prod(len(index.members) for index in indices if index.members)}.0"
        facts = []
        if not self.uniform and any(index.is_open for index in indices):
            count = self.terms.variable(("count", *(i.name for i in indices if not i.range)))
            facts.append(f"(or (= {count} 0.0) (>= {count} 1.0))")
        for index in (index for index in indices if index.range):
            last = self.term(goals.last_of(index), {}).text
            count = f"(* {count} (- {last} {real(Fraction(index.first - 1))}))"
        return Term(count, all_of(facts))

    def _summand(self, node: core.Aggregate, scope: Scope) -> Term:
        """What one member adds. One that `where` leaves out adds nothing, or rules out an extreme."""
        body = self.term(node.body, scope)
        if not node.where:
            return body
        where = self.term(node.where, scope)
        nothing = {"sum": "0.0", "all": "true", "any": "false"}.get(node.function)
        if nothing is None:
            return Term(body.text, all_of([where.holds, body.defined]))
        defined = all_of([where.defined, f"(=> {where.text} {body.defined})"])
        return Term(f"(ite {where.text} {body.text} {nothing})", defined)

    def _uniform(self, node: core.Aggregate, scope: Scope) -> Term:
        one = self._summand(node, scope)
        is_sum = node.function == "sum"
        return Term(f"(* {self._count(node).text} {one.text})", one.defined) if is_sum else one

    def _general(self, node: core.Aggregate, scope: Scope) -> Term:
        """Says what it can through the members with the least and the greatest term."""
        function, indices = node.function, node.indices
        outer = sorted(core.free_indices(node, self.program.indices_of))
        # The least, the mean and the greatest of one term speak of the same members.
        term = replace(node, function="mean") if function in ("min", "max") else node
        key = id(self), term, tuple(scope.get(index, ANY_MEMBER) for index in outer)
        label = self.terms.variable(key)
        least, greatest = (
            self._summand(node, {**scope, **dict.fromkeys(indices, f"{end} {label}")})
            for end in ("least", "greatest")
        )
        is_inside = not node.where and all(index in scope for index in indices)
        current = self._summand(node, scope) if is_inside else least
        size = self._count(node)
        count, counted = (
            size.text,
            all_of([size.defined, f"(>= {size.text} 1.0)" if is_inside else "true"]),
        )
        if function in ("all", "any"):
            truth = self.terms.variable((key, "truth"), sort="Bool")
            settled = truth if function == "any" else f"(not {truth})"
            by_one = all_of([least.defined, f"(= {truth} {least.text})"])
            by_all = (
                f"(or (= {count} 0.0) {all_of([current.defined, f'(= {truth} {current.text})'])})"
            )
            return Term(truth, all_of([counted, f"(ite {settled} {by_one} {by_all})"]))
        facts = [least.defined, greatest.defined, current.defined]
        facts += [f"(<= {least.text} {text} {greatest.text})" for text in (current.text, label)]
        if function != "sum":
            return Term(
                {"min": least.text, "max": greatest.text, "mean": label}[function], all_of(facts)
            )
        total = f"(* {count} {label})"
        facts += [f"(=> (>= {least.text} 0.0) {relation('>=', total, greatest.text)})"]
        return Term(total, all_of([counted, f"(or (= {count} 0.0) {all_of(facts)})"]))
