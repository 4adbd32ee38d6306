"""Writes SMT-LIB terms and puts them to z3."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

import z3

# Z3's own count of its steps bounds each question, so that every machine gives the same answers.
# The clock only guards against the few of its procedures that do not count.
_STEPS = 30_000
_THOROUGH_STEPS = 300_000
_MILLISECONDS = 10_000
_DIGITS_OF_A_ROOT = 30


def real(value: Fraction | float) -> str:
    numerator, denominator = value.as_integer_ratio()
    size = f"{abs(numerator)}.0" if denominator == 1 else f"(/ {abs(numerator)}.0 {denominator}.0)"
    return f"(- {size})" if numerator < 0 else size


def all_of(terms: Iterable[str]) -> str:
    kept = [term for term in dict.fromkeys(terms) if term != "true"]
    return f"(and {' '.join(kept)})" if len(kept) > 1 else next(iter(kept), "true")


def any_of(terms: Iterable[str]) -> str:
    kept = list(dict.fromkeys(terms))
    if "true" in kept:
        return "true"
    return f"(or {' '.join(kept)})" if len(kept) > 1 else next(iter(kept), "false")


def relation(operator: str, left: str, right: str) -> str:
    return f"({'distinct' if operator == '!=' else operator} {left} {right})"


@dataclass(frozen=True, slots=True)
class Answer:
    """`status` is `sat`, `unsat` or `unknown`. `values` has the variables that z3 had to fix."""

    status: str
    values: Mapping[str, Fraction | bool] = field(default_factory=dict)


class Solver:
    """Has a z3 context of its own, so that threads and earlier work cannot change its answers."""

    def __init__(self) -> None:
        self._context = z3.Context()
        steps = ("simplify", "propagate-values", "solve-eqs", "simplify", "smt")
        self._general = z3.Then(*steps, ctx=self._context)
        self._polynomial = z3.Tactic("qfnra-nlsat", ctx=self._context)

    def ask(self, script: str, thorough: bool = False) -> Answer:
        """`thorough` also tries the complete procedure for polynomials, which can be slow."""
        for tactic in [self._general, self._polynomial][: 1 + thorough]:
            solver = tactic.solver()
            solver.set(
                rlimit=(_THOROUGH_STEPS if thorough else _STEPS) + 10 * len(script),
                timeout=_MILLISECONDS,
            )
            solver.from_string(script)
            status = str(solver.check())
            if status == "sat":
                model = solver.model()
                found = (d for d in model.decls() if d.name().startswith("q") and not d.arity())
                return Answer(status, {d.name(): _python_value(model[d]) for d in found})
            if status == "unsat":
                return Answer(status)
        return Answer("unknown")


def _python_value(value: Any) -> Fraction | bool:
    if z3.is_bool(value):
        return bool(z3.is_true(value))
    if z3.is_algebraic_value(value):
        value = value.approx(_DIGITS_OF_A_ROOT)
    return Fraction(value.as_string()) if z3.is_rational_value(value) else Fraction(0)
