"""Sums, extremes and the like as terms for z3, for any number of members."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction

from annexa.audit import goals
from annexa.audit.smt import all_of, real, relation
from annexa.audit.terms import Term, Terms
from annexa.core import nodes as core
from annexa.core.nodes import Node
from annexa.model.records import Model

# Which member of each index is meant. A member is any label; equal labels are one member.
Scope = Mapping[str, str]

_NOTHING = {"sum": "0.0", "product": "1.0", "all": "true", "any": "false"}


@dataclass(frozen=True)
class Aggregates:
    """`term` writes any node. `key` is the same for two nodes only if their values are."""

    model: Model
    terms: Terms
    term: Callable[[Node, Scope], Term]
    key: Callable[[Node, Scope], object]

    def uniform(self, node: core.Aggregate, scope: Scope) -> Term:
        """With one member for each open index, and all others alike."""
        one, count = self._summand(node, scope), self._count(node, is_uniform=True)
        if node.function == "product":
            power = self.terms.power(one.text, count)
            return Term(power.text, all_of([one.defined, power.defined]))
        return Term(f"(* {count.text} {one.text})", one.defined) if node.function == "sum" else one

    def general(self, node: core.Aggregate, scope: Scope) -> Term:
        """Says what it can through the members with the least and the greatest term."""
        function, indices = node.function, node.indices
        # The least, the mean and the greatest of one term speak of the same members.
        key = self.key(
            replace(node, function="mean") if function in ("min", "max") else node, scope
        )
        label = self.terms.variable(key)
        least, greatest = (
            self._summand(node, {**scope, **dict.fromkeys(indices, f"{end} {label}")})
            for end in ("least", "greatest")
        )
        is_inside = not node.where and all(index in scope for index in indices)
        current = self._summand(node, scope) if is_inside else least
        size = self._count(node, is_uniform=False)
        count = size.text
        counted = all_of([size.defined, f"(>= {count} 1.0)" if is_inside else "true"])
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
        if function == "product":
            total = self.terms.variable((key, "product"))
            facts += _facts_of_a_product(total, least.text, greatest.text)
            return Term(
                total, all_of([counted, f"(ite (= {count} 0.0) (= {total} 1.0) {all_of(facts)})"])
            )
        if function != "sum":
            return Term(
                {"min": least.text, "max": greatest.text, "mean": label}[function], all_of(facts)
            )
        total = f"(* {count} {label})"
        facts += [f"(=> (>= {least.text} 0.0) {relation('>=', total, greatest.text)})"]
        return Term(total, all_of([counted, f"(or (= {count} 0.0) {all_of(facts)})"]))

    def _count(self, node: core.Aggregate, is_uniform: bool) -> Term:
        """How many members it goes over."""
        indices = list(map(self.model.index, node.indices))
        fixed = Fraction(math.prod(len(index.members) for index in indices if index.members))
        count, facts = real(fixed), []
        if not is_uniform and any(index.is_open for index in indices):
            count = self.terms.variable(("count", *(i.name for i in indices if not i.range)))
            facts.append(f"(or (= {count} 0.0) (>= {count} 1.0))")
        for index in (index for index in indices if index.range):
            last = self.term(goals.last_of(index), {}).text
            count = f"(* {count} (- {last} {real(Fraction(index.first - 1))}))"
        return Term(count, all_of(facts), fixed if count == real(fixed) else None)

    def _summand(self, node: core.Aggregate, scope: Scope) -> Term:
        """What one member adds. One that `where` leaves out adds nothing, or rules out an extreme."""
        body = self.term(node.body, scope)
        if not node.where:
            return body
        where, nothing = self.term(node.where, scope), _NOTHING.get(node.function)
        if nothing is None:
            return Term(body.text, all_of([where.holds, body.defined]))
        defined = all_of([where.defined, f"(=> {where.text} {body.defined})"])
        return Term(f"(ite {where.text} {body.text} {nothing})", defined)


def _facts_of_a_product(total: str, least: str, greatest: str) -> list[str]:
    return [
        f"(=> (> {least} 0.0) (> {total} 0.0))",
        f"(=> (= {least} 0.0) (= {total} 0.0))",
        f"(=> (>= {least} 1.0) (>= {total} {greatest}))",
        f"(=> (and (>= {least} 0.0) (<= {greatest} 1.0)) (<= {total} {least}))",
    ]
