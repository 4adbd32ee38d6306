"""Builds sympy objects from a formula.

Each symbol stands for the number in its quantity's declared unit. An indexed quantity becomes
`name[index]`. Members count from 1 unless they are numbered, and an open index runs to `#<index>`.
An input that names a member of an open index stands for its number, and `given(x)` is a symbol.
"""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from itertools import chain
from typing import Any

import sympy

from annexa.arithmetic.functions import FUNCTIONS
from annexa.base.diagnostics import refusal
from annexa.core import nodes as core
from annexa.core.lower import lowered
from annexa.core.nodes import Node
from annexa.derive.points import points_in
from annexa.derive.sympy_forms import EXTREMES, LINES, Choose, Holds, Point, Where, points_over
from annexa.model.records import Model
from annexa.units.spelling import read_unit

_MOST_BITS = 10_000
_BITS_OF_PI = 100


def symbol_for(name: str, model: Model) -> Any:
    indices = model.quantities[name].indices
    if not indices:
        return sympy.Symbol(name)
    return sympy.IndexedBase(sympy.Symbol(name))[tuple(map(sympy.Symbol, indices))]


def to_sympy(node: Node, model: Model) -> Any:
    """Of a whole formula."""
    return _converted(node, model, is_bound=False, is_whole=True)


def _converted(node: Node, model: Model, is_bound: bool, is_whole: bool = False) -> Any:
    """`is_bound` within a sum, a condition or a position, out of which sympy would lift a Piecewise."""

    def inner(part: Node) -> Any:
        return _converted(part, model, is_bound=True)

    if points := points_in(node):
        point = Point(
            inner(points.x), inner(points.y), inner(points.where) if points.where else True
        )
        return LINES[points.beyond](
            points_over(point, *_ranges(points.indices, model)), inner(points.at)
        )
    try:
        if cases := core.as_cases(node):
            values = [_converted(value, model, is_bound) for value in cases.values]
            pairs = list(zip(values, [*map(inner, cases.tests), sympy.true], strict=False))
            if not is_whole and _is_truth(cases, model):
                return _either(pairs)
            return Choose(*chain(*pairs)) if is_bound else sympy.Piecewise(*pairs, evaluate=False)
        is_bound |= not isinstance(node, core.Operation | core.Apply)
        parts = [_converted(child, model, is_bound) for child in core.children(node)]
        return _built(node, parts, model)
    except (TypeError, ValueError):
        message = "this has no real value, whatever the inputs, so sympy cannot hold it"
        raise refusal("undefined", message, node.span, "check its constants") from None


def _is_truth(cases: core.Cases, model: Model) -> bool:
    return cases.called in model.functions and model.functions[cases.called].type.kind == "bool"


def _either(pairs: list[tuple[Any, Any]]) -> Any:
    """The cases of a truth. Where none applies it stays undecided."""
    return Holds(Choose(*chain(*((Where(1, value), test) for value, test in pairs))))


def _number_of(node: Node, value: Any, index: str, model: Model) -> Any:
    """The number of the member that a position gives."""
    members = model.index(index).members
    if not members or (
        isinstance(node, core.Member) and model.index(node.index).members == members
    ):
        return sympy.Symbol(node.index) if isinstance(node, core.Member) else value
    tests = dict(_options(node, model)) or {w: sympy.Eq(value, _choice(w, model)) for w in members}
    numbered = ((number, tests[word]) for number, word in enumerate(members, 1) if word in tests)
    return Choose(*chain(*numbered))


def _built(node: Node, parts: list[Any], model: Model) -> Any:
    match node:
        case core.Read():
            picks = zip(node.indices, node.positions, parts, strict=True)
            moved = {sympy.Symbol(i): _number_of(at, part, i, model) for i, at, part in picks}
            symbol = symbol_for(node.name, model).xreplace(moved)
            is_truth = model.quantities[node.name].type.kind == "bool"
            return Holds(symbol) if is_truth and symbol.is_Indexed else symbol
        case core.Apply(function=core.GIVEN):
            read = parts[0].args[0] if isinstance(parts[0], Holds) else parts[0]
            name = sympy.Symbol(f"given({read.base if read.is_Indexed else read})")
            return Holds(sympy.IndexedBase(name)[read.indices]) if read.is_Indexed else name
        case core.Constant(value=bool(truth)):
            return sympy.true if truth else sympy.false
        case core.Constant(value=str(word)):
            return _choice(word, model)
        case core.Member() if options := _options(node, model):
            return Choose(*chain(*((_choice(word, model), test) for word, test in options)))
        case core.Member():
            return sympy.Symbol(node.index)
        case core.Compare():
            return _comparison(node, model, *parts)
        case core.Logic():
            return {"and": sympy.And, "or": sympy.Or, "not": sympy.Not}[node.operator](*parts)
        case core.Aggregate():
            return _aggregate(node, model, *parts)
        case core.Root():
            return sympy.Eq(parts[0], parts[1], evaluate=False)
    return operation(node, parts)


def operation(node: Node, parts: list[Any]) -> Any:
    """A number, or arithmetic on `parts`."""
    match node:
        case core.Constant(value=Fraction() as value):
            return _number(value)
        case core.Constant(is_pi=True):
            return sympy.pi
        case core.Sum():
            signed = zip(("+", *node.operators), parts, strict=True)
            return sympy.Add(*(part if sign == "+" else -part for sign, part in signed))
        case core.Product():
            signed = zip(("*", *node.operators), parts, strict=True)
            return sympy.Mul(*(part if sign == "*" else 1 / part for sign, part in signed))
        case core.Apply(function=core.NEGATE):
            return -parts[0]
        case core.Apply(function=core.POWER):
            return _power(*parts)
        case core.Apply():
            form = FUNCTIONS[node.function].sympy
            return getattr(sympy, form)(*parts) if isinstance(form, str) else form(sympy, *parts)
    raise TypeError(node)


def _bits(value: Fraction) -> int:
    return (value.numerator * value.denominator).bit_length()


def _number(value: Fraction) -> Any:
    """The vocabulary has pi, in the size of a degree, as a long decimal."""
    for power in (1, -1) if _bits(value) > _BITS_OF_PI else ():
        rest = value / read_unit("deg").scale ** power
        if _bits(rest) + _BITS_OF_PI < _bits(value):
            return sympy.Rational(rest) * (sympy.pi / 180) ** power
    return sympy.Rational(value)


def _power(base: Any, exponent: Any) -> Any:
    """Sympy would work out every digit of a power of fractions, however many."""
    size = max((max(abs(n.p), n.q).bit_length() for n in base.atoms(sympy.Rational)), default=0)
    is_huge = exponent.is_Rational and size * abs(exponent) > _MOST_BITS
    return sympy.Pow(base, exponent, evaluate=not is_huge)


def _choice(word: str, model: Model) -> Any:
    """In quotes where it is no name, or that of a quantity or an index, whose value it would get."""
    is_taken = word in model.quantities or word in model.indices or not word.isidentifier()
    return sympy.Symbol(f"'{word}'" if is_taken else word)


def _options(node: Node, model: Model) -> list[tuple[str, Any]]:
    """The words that a choice or a named member can be, each with the test for it."""
    if isinstance(node, core.Constant) and isinstance(node.value, str):
        return [(node.value, sympy.true)]
    if not isinstance(node, core.Member) or model.index(node.index).range:
        return []
    members = enumerate(model.index(node.index).members or (), start=1)
    return [(word, sympy.Eq(sympy.Symbol(node.index), number)) for number, word in members]


def _comparison(node: core.Compare, model: Model, left: Any, right: Any) -> Any:
    """A member is known by its number, so `month = jul` becomes month = 7."""
    lefts, rights = _options(node.left, model), dict(_options(node.right, model))
    if lefts and rights:
        same = sympy.Or(*(test & rights[word] for word, test in lefts if word in rights))
    elif options := lefts or rights.items():
        value = right if lefts else left
        same = sympy.Or(*(test & sympy.Eq(value, _choice(word, model)) for word, test in options))
    elif any(isinstance(s, sympy.logic.boolalg.Boolean) and not s.is_Symbol for s in (left, right)):
        same = sympy.Equivalent(left, right)
    else:
        return sympy.Rel(left, right, "==" if node.operator == "=" else node.operator)
    return same if node.operator == "=" else ~same


def _ranges(indices: Sequence[str], model: Model) -> list[tuple[Any, int, Any]]:
    ranges = []
    for index in indices:
        declared = model.index(index)
        last = len(declared.members) if declared.members else sympy.Symbol(f"#{declared.name}")
        last = to_sympy(lowered(declared.range.last), model) if declared.range else last
        ranges.append((sympy.Symbol(index), declared.first, last))
    return ranges


def _aggregate(node: core.Aggregate, model: Model, body: Any, where: Any = sympy.true) -> Any:
    ranges = _ranges(node.indices, model)

    def total(term: Any, included: Any = where) -> Any:
        return sympy.Sum(Where(term, included), *ranges)

    match node.function:
        case "sum":
            return total(body)
        case "product":
            return sympy.Product(Where(body, where, 1), *ranges)
        case "mean":
            return total(body) / total(1)
        case "any":
            return sympy.Gt(total(1, sympy.And(where, body)), 0)
        case "all":
            return sympy.Eq(total(1, sympy.And(where, sympy.Not(body))), 0)
    extreme = EXTREMES[node.function]
    return extreme(Where(body, where, extreme.left_out), *ranges)
