"""The operators of the language as SMT-LIB terms.

What z3 cannot express, such as `ln`, becomes a fresh variable with facts that are true of it. So
"no values exist" is a proof, while values that z3 does find still need the evaluator's word.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import reduce
from typing import Any

from annexa.arithmetic.exact import DomainError, Real
from annexa.arithmetic.floats import FLOAT_TOLERANCE
from annexa.arithmetic.functions import FUNCTIONS, Function
from annexa.audit.smt import all_of, any_of, real, relation
from annexa.core import nodes as core
from annexa.exact.operations import apply

_VARIABLE = re.compile(r"\b[qdfm]\d+\b")
_ANCHORS = tuple(map(Fraction, ("-10", "-1", "0", "0.1", "0.5", "1", "2", "10", "1000")))
_HIGHEST_DEGREE = 8
_LONGEST_REPEATED = 100


@dataclass(frozen=True, slots=True)
class Term:
    """`defined` holds whenever the expression has a value, and `text` is then that value."""

    text: str
    defined: str = "true"
    constant: Real | None = None

    @property
    def holds(self) -> str:
        return all_of([self.defined, self.text])


class Terms:
    """`irrationals_exact` takes pi and the like as their floats, to find values, not to prove."""

    def __init__(self, irrationals_exact: bool = False) -> None:
        self._irrationals_exact = irrationals_exact
        self._sorts: dict[str, str] = {}
        self._named: dict[Any, str] = {}
        self._words: dict[str, int] = {}
        # What each abbreviation stands for, and the names in that.
        self._meanings: dict[str, tuple[str, list[str]]] = {}

    def variable(self, key: Any, prefix: str = "f", sort: str = "Real") -> str:
        """The one variable for `key`. Z3 reports the values of those with the prefix `q`."""
        if (prefix, key) not in self._named:
            name = self._named[prefix, key] = f"{prefix}{len(self._sorts)}"
            self._sorts[name] = sort
        return self._named[prefix, key]

    def code(self, word: str) -> Fraction:
        """The number that stands for a choice."""
        return Fraction(self._words.setdefault(word, len(self._words)))

    def one_of(self, variable: str, words: Sequence[str]) -> str:
        return any_of(f"(= {variable} {real(self.code(word))})" for word in words)

    def abbreviation(self, fact: str) -> str:
        """A name for a long fact, so that a script spells it out once."""
        if len(fact) <= _LONGEST_REPEATED:
            return fact
        name = self.variable(fact, "m", "Bool")
        if name not in self._meanings:
            self._meanings[name] = fact, list(dict.fromkeys(_VARIABLE.findall(fact)))
        return name

    def shortened(self, term: Term) -> Term:
        return Term(term.text, self.abbreviation(term.defined), term.constant)

    def script(self, facts: Sequence[str]) -> str:
        body = "\n".join(f"(assert {fact})" for fact in facts if fact != "true")
        names = dict.fromkeys(_VARIABLE.findall(body))
        pending = [name for name in names if name in self._meanings]
        while pending:
            new = [name for name in self._meanings[pending.pop()][1] if name not in names]
            names.update(dict.fromkeys(new))
            pending += [name for name in new if name in self._meanings]
        short = sorted(names.keys() & self._meanings.keys(), key=lambda name: int(name[1:]))
        lines = [f"(declare-const {n} {self._sorts[n]})" for n in names if n not in self._meanings]
        lines += [f"(define-fun {name} () Bool {self._meanings[name][0]})" for name in short]
        return "".join(lines) + body

    def constant(self, value: Real) -> Term:
        if isinstance(value, Fraction) or self._irrationals_exact:
            return Term(real(value), constant=value)
        name, margin = self.variable(value), abs(value) * FLOAT_TOLERANCE
        return Term(name, f"(<= {real(value - margin)} {name} {real(value + margin)})", value)

    def operation(self, node: core.Node, operands: Sequence[Term]) -> Term:
        """Any node but a name, a member, an aggregate, cases or a root."""
        if isinstance(node, core.Constant) and isinstance(node.value, str):
            return Term(real(self.code(node.value)))
        if isinstance(node, core.Logic) and node.operator != "not":
            return _logic(node.operator, operands)
        if all(operand.constant is not None for operand in operands):
            try:
                value = apply(node, [operand.constant for operand in operands])
            except DomainError:
                return Term("0.0", "false")
            return (
                Term(str(value).lower()) if isinstance(value, bool | str) else self.constant(value)
            )
        own = self._value(node, operands)
        return Term(own.text, all_of([*(operand.defined for operand in operands), own.defined]))

    def _value(self, node: core.Node, operands: Sequence[Term]) -> Term:
        first, *rest = (operand.text for operand in operands)
        match node:
            case core.Logic():
                return Term(f"(not {first})")
            case core.Compare():
                return Term(relation(node.operator, first, rest[0]))
            case core.Sum():
                signed = (
                    t if s == "+" else f"(- {t})" for s, t in zip(node.operators, rest, strict=True)
                )
                return Term(f"(+ {first} {' '.join(signed)})")
            case core.Product():
                pairs = list(zip(node.operators, rest, strict=True))
                above = " ".join([first, *(text for sign, text in pairs if sign == "*")])
                below = [text for sign, text in pairs if sign == "/"]
                text = f"(/ (* 1.0 {above}) (* 1.0 {' '.join(below)}))" if below else f"(* {above})"
                return Term(text, all_of(f"(distinct {divisor} 0.0)" for divisor in below))
            case core.Apply(function=core.NEGATE):
                return Term(f"(- {first})")
            case core.Apply(function=core.POWER):
                return self.power(first, operands[1])
            case core.Apply():
                return self._call(FUNCTIONS[node.function], operands)
        raise TypeError(node)

    def _short(self, text: str) -> Term:
        """A variable for a term that is about to be written several times."""
        if "(" not in text:
            return Term(text)
        name = self.variable(text)
        return Term(name, f"(= {name} {text})")

    def power(self, base_text: str, exponent: Term) -> Term:
        base = self._short(base_text)
        x, power = base.text, exponent.constant
        y = self.variable(("^", x, exponent.text))
        facts = [base.defined, f"(=> (> {x} 0.0) (> {y} 0.0))"]
        if not isinstance(power, Fraction):
            return Term(y, all_of([*facts, *self._facts_of_any_power(x, exponent.text, y)]))
        if power < 0:
            inverse = self.power(x, self.constant(-power))
            return Term(
                f"(/ 1.0 {inverse.text})",
                all_of([base.defined, inverse.defined, f"(distinct {x} 0.0)"]),
            )
        top, bottom = power.as_integer_ratio()
        if bottom == 1 and top <= _HIGHEST_DEGREE:
            return Term(f"(* 1.0 {' '.join([x] * top)})", base.defined)
        facts += [f"(= (= {x} 0.0) (= {y} 0.0))"]
        facts += [f"(=> (>= {x} 0.0) (= ({sign} {x} 1.0) ({sign} {y} 1.0)))" for sign in "<>"]
        if bottom != 1:
            facts += [f"(>= {x} 0.0)", f"(>= {y} 0.0)"]
        else:
            facts += [f"(=> (< {x} 0.0) ({'<' if top % 2 else '>'} {y} 0.0))"]
        # Z3 is slow to compute with higher roots; a scan finds such values sooner.
        if top <= _HIGHEST_DEGREE and bottom <= (2 if self._irrationals_exact else _HIGHEST_DEGREE):
            facts += [f"(= (* 1.0 {' '.join([y] * bottom)}) (* 1.0 {' '.join([x] * top)}))"]
        return Term(y, all_of(facts))

    def _facts_of_any_power(self, x: str, exponent: str, y: str) -> list[str]:
        sides = all_of(f"(= ({sign} {x} 1.0) ({sign} {y} 1.0))" for sign in "<>")
        facts = [
            f"(=> (= {x} 1.0) (= {y} 1.0))",
            f"(=> (and (>= {x} 0.0) (> {exponent} 0.0)) (and {sides} (= (= {x} 0.0) (= {y} 0.0))))",
        ]
        # A negative base has few powers, and z3 would not find them.
        return [*facts, f"(>= {x} 0.0)"] if self._irrationals_exact else facts

    def _call(self, function: Function, arguments: Sequence[Term]) -> Term:
        if function.name == "sqrt":
            return self.power(arguments[0].text, self.constant(Fraction(1, 2)))
        if function.most is None:
            return reduce(
                lambda a, b: self._formed(function.smt, a, b), (Term(a.text) for a in arguments)
            )
        if function.smt and len(arguments) == 1:
            return self._formed(function.smt, Term(arguments[0].text))
        decimals = arguments[-1].constant
        if function.smt and isinstance(decimals, Fraction) and decimals in range(-15, 16):
            shift = real(Fraction(10) ** int(decimals))
            whole = self._formed(function.smt, Term(f"(* {arguments[0].text} {shift})"))
            return Term(f"(/ {whole.text} {shift})", whole.defined)
        x = self._short(arguments[0].text)
        y = self.variable((function.name, x.text, *(other.text for other in arguments[1:])))
        facts = [x.defined]
        facts += [relation(sign, x.text, real(Fraction(bound))) for sign, bound in function.domain]
        facts += [relation(sign, y, real(Fraction(bound))) for sign, bound in function.image]
        facts += _facts_of_growth(function, x.text, y) if function.increasing else []
        return Term(y, all_of(facts))

    def _formed(self, form: str, *arguments: Term) -> Term:
        short = [self._short(argument.text) for argument in arguments]
        defined = all_of(term.defined for term in [*arguments, *short])
        return Term(form.format(*(term.text for term in short)), defined)


def _logic(operator: str, operands: Sequence[Term]) -> Term:
    """One operand that settles the answer is enough, as in the evaluator."""
    texts = [operand.text for operand in operands]
    settled = (
        all_of([o.defined, o.text if operator == "or" else f"(not {o.text})"]) for o in operands
    )
    defined = any_of([all_of(operand.defined for operand in operands), *settled])
    return Term(any_of(texts) if operator == "or" else all_of(texts), defined)


def _facts_of_growth(function: Function, x: str, y: str) -> list[str]:
    facts = []
    for anchor in _ANCHORS:
        try:
            value = function.apply(anchor)
        except DomainError:
            continue
        at = real(anchor)
        if isinstance(value, Fraction):
            facts += [f"(= ({sign} {x} {at}) ({sign} {y} {real(value)}))" for sign in "<>"]
        else:
            margin = abs(value) * 1e-3
            low, high = (real(Fraction(f"{value + side * margin:.6g}")) for side in (-1, 1))
            facts += [f"(=> (>= {x} {at}) (>= {y} {low}))", f"(=> (<= {x} {at}) (<= {y} {high}))"]
    return facts
