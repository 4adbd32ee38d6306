"""Builds sympy objects from a checked expression.

Each symbol stands for the number in its quantity's declared unit. An indexed quantity becomes
`name[index]`. Members count from 1, and an open index runs to the symbol `#<index>`.
"""

from __future__ import annotations

from fractions import Fraction
from itertools import pairwise
from typing import Any

import sympy

from annexa.arithmetic.functions import FUNCTIONS
from annexa.base.diagnostics import refusal
from annexa.derive.sympy_forms import EXTREMES, Holds, Where
from annexa.model.records import Model
from annexa.syntax import tree
from annexa.syntax.tree import Node
from annexa.units.spelling import read_unit

_MOST_BITS = 10_000
RELATIONS = {
    "=": sympy.Eq,
    "!=": sympy.Ne,
    "<": sympy.Lt,
    "<=": sympy.Le,
    ">": sympy.Gt,
    ">=": sympy.Ge,
}


def rational(value: Fraction) -> Any:
    return sympy.Rational(value.numerator, value.denominator)


def _factor(size: Fraction) -> Any:
    """The vocabulary has pi, in the size of a degree, as a long decimal."""
    degree = read_unit("deg").scale
    for power in (1, -1):
        if (
            size.denominator > _MOST_BITS**2
            and (rest := size / degree**power).denominator < _MOST_BITS**2
            and rest.numerator < _MOST_BITS**2
        ):
            return rational(rest) * (sympy.pi / 180) ** power
    return rational(size)


def symbol_for(name: str, model: Model) -> Any:
    indices = model.quantities[name].indices
    if not indices:
        return sympy.Symbol(name)
    return sympy.IndexedBase(sympy.Symbol(name))[tuple(map(sympy.Symbol, indices))]


def to_sympy(node: Node, model: Model) -> Any:
    parts = [to_sympy(child, model) for child in tree.children(node)]
    try:
        return _lowered(node, parts, model)
    except (TypeError, ValueError):
        message = "this has no real value, whatever the inputs, so sympy cannot hold it"
        raise refusal("undefined", message, node.span, "check its constants") from None


def _power(base: Any, exponent: Any) -> Any:
    """Sympy would work out every digit of a power of fractions, however many."""
    size = max((max(abs(n.p), n.q).bit_length() for n in base.atoms(sympy.Rational)), default=0)
    is_huge = exponent.is_Rational and size * abs(exponent) > _MOST_BITS
    return sympy.Pow(base, exponent, evaluate=not is_huge)


def _lowered(node: Node, parts: list[Any], model: Model) -> Any:
    match node:
        case tree.Name():
            symbol = symbol_for(node.name, model)
            is_truth = model.quantities[node.name].type.kind == "bool"
            return Holds(symbol) if is_truth and symbol.is_Indexed else symbol
        case tree.Choice():
            return _choice(node.name, model)
        case tree.Member():
            options = _options(node, model)
            return sympy.Piecewise(*((_choice(word, model), test) for word, test in options))
        case tree.Compare() if any(_options(part, model) for part in node.operands):
            pairs = zip(node.operators, pairwise(node.operands), strict=True)
            same = ((sign, _same_choice(*pair, model)) for sign, pair in pairs)
            return sympy.And(*(test if sign == "=" else ~test for sign, test in same))
        case tree.Count():
            return sympy.Symbol(node.index)
        case tree.At():
            moved = zip((sympy.Symbol(word.text) for word in node.indices), parts[1:], strict=True)
            return parts[0].xreplace(dict(moved))
        case tree.Aggregate():
            return _aggregate(node, model, *parts)
        case tree.Case():
            return parts[0], parts[1] if node.condition else sympy.true
        case tree.Cases():
            return sympy.Piecewise(*parts, evaluate=False)
        case tree.Root():
            return sympy.Eq(parts[0], parts[1], evaluate=False)
    return operation(node, parts)


def _choice(word: str, model: Model) -> Any:
    """In quotes where a quantity or an index has the same name, and would get its value."""
    is_taken = word in model.quantities or word in model.indices
    return sympy.Symbol(f"'{word}'" if is_taken else word)


def _options(node: Node, model: Model) -> list[tuple[str, Any]]:
    """The words that a choice or a member can be, each with the test for it."""
    node = tree.ungrouped(node)
    if not isinstance(node, tree.Member):
        return [(node.name, sympy.true)] if isinstance(node, tree.Choice) else []
    members = enumerate(model.indices[node.index].members or (), start=1)
    return [(word, sympy.Eq(sympy.Symbol(node.index), number)) for number, word in members]


def _same_choice(left: Node, right: Node, model: Model) -> Any:
    """A member is known by its number, so `month = jul` becomes month = 7."""
    lefts, rights = _options(left, model), _options(right, model)
    if lefts and rights:
        others = dict(rights)
        return sympy.Or(*(test & others[word] for word, test in lefts if word in others))
    if not lefts and not rights:
        return sympy.Eq(to_sympy(left, model), to_sympy(right, model))
    value = to_sympy(right if lefts else left, model)
    return sympy.Or(
        *(test & sympy.Eq(value, _choice(word, model)) for word, test in lefts or rights)
    )


def operation(node: Node, parts: list[Any]) -> Any:
    """A node that needs no more than its operands."""
    match node:
        case tree.Number():
            return rational(node.value)
        case tree.Boolean():
            return sympy.true if node.value else sympy.false
        case tree.Pi():
            return sympy.pi
        case tree.Convert():
            return parts[0] * _factor(node.factor) + rational(node.offset)
        case tree.Negate():
            return -parts[0]
        case tree.Not():
            return sympy.Not(parts[0])
        case tree.Chain():
            return _chain(node, parts)
        case tree.Power():
            return _power(*parts)
        case tree.Call():
            form = FUNCTIONS[node.function.text].sympy
            return getattr(sympy, form)(*parts) if isinstance(form, str) else form(sympy, *parts)
    return parts[0]


def _chain(node: tree.Chain, parts: list[Any]) -> Any:
    pairs = list(zip(node.operators, parts[1:], strict=True))
    if isinstance(node, tree.Sum):
        return sympy.Add(parts[0], *(part if sign == "+" else -part for sign, part in pairs))
    if isinstance(node, tree.Product):
        return sympy.Mul(parts[0], *(part if sign == "*" else 1 / part for sign, part in pairs))
    if isinstance(node, tree.Logic):
        return (sympy.And if node.operators[0] == "and" else sympy.Or)(*parts)
    if any(isinstance(part, sympy.logic.boolalg.Boolean) and not part.is_Symbol for part in parts):
        same = map(sympy.Equivalent, parts, parts[1:])
        return sympy.And(
            *(
                test if sign == "=" else ~test
                for test, sign in zip(same, node.operators, strict=True)
            )
        )
    return sympy.And(
        *(RELATIONS[sign](left, right) for left, (sign, right) in zip(parts, pairs, strict=False))
    )


def _aggregate(node: tree.Aggregate, model: Model, body: Any, where: Any = sympy.true) -> Any:
    ranges = []
    for index in node.indices:
        declared = model.indices[index.text]
        last = len(declared.members) if declared.members else sympy.Symbol(f"#{index.text}")
        last = to_sympy(declared.range.last, model) if declared.range else last
        ranges.append((sympy.Symbol(index.text), declared.first, last))

    def total(term: Any, included: Any = where) -> Any:
        return sympy.Sum(Where(term, included), *ranges)

    match node.function.text:
        case "sum":
            return total(body)
        case "mean":
            return total(body) / total(1)
        case "any":
            return sympy.Gt(total(1, sympy.And(where, body)), 0)
        case "all":
            return sympy.Eq(total(1, sympy.And(where, sympy.Not(body))), 0)
    extreme = EXTREMES[node.function.text]
    return extreme(Where(body, where, extreme.left_out), *ranges)
