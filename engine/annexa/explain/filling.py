"""Fills a dossier's numbers into a formula, with enough digits to redo it on a calculator."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any, cast

from annexa.arithmetic.exact import Known, Real, holds
from annexa.arithmetic.functions import GIVEN, NUMBER
from annexa.core.lower import lowered
from annexa.derive.points import neighbours
from annexa.dossier.values import Address, Gap, Value
from annexa.explain.literals import DIGITS, on_line, scaled, with_conversions, without_units
from annexa.explain.literals import literal as literal
from annexa.explain.places import Place
from annexa.syntax import tree
from annexa.syntax.scoped import index_behind
from annexa.syntax.tree import Node

_AGREEMENT = 2e-5
_MOST_TERMS = 400
_MOST_FILTERED = 5000
_UNFILLED = (tree.Name, tree.Aggregate, tree.Member, tree.Count)
_TIGHT = (tree.Number, tree.Group, tree.Call, tree.Name, tree.Pi)
_OPERATORS = {"all": "and", "any": "or", "product": "*"}
_KINDS = {"+": tree.Sum, "*": tree.Product}
_OF_NONE: dict[str, Known] = {"sum": Fraction(0), "product": Fraction(1), "all": True, "any": False}


@dataclass(frozen=True, slots=True)
class Selection:
    """The members that count in `node`: each as pairs of an index and a name.

    `how` is `terms`; or for an interpolation `between`, `at`, `clamped` or `extended`.
    """

    node: Node
    how: str
    members: tuple[tuple[tuple[str, str], ...], ...]


@dataclass
class Met:
    """What filling came across: each call with the place where it stands, and each selection."""

    calls: dict[Any, tuple[tree.Use, Place]] = field(default_factory=dict)
    selections: dict[Selection, None] = field(default_factory=dict)


def filled(place: Place, node: Node, met: Met | None = None, keeps_calls: bool = False) -> Node:
    """`node` is part of a checked formula. What it did not read keeps its name.

    A call, and a quantity at a member that an input names, become their values unless `keeps_calls`.
    """
    trace = place.trace(node)
    reads = {**trace.all_reads(), place.address: place.reader.evaluation.value(place.address)}
    for digits in DIGITS:
        result = _Filler(reads, digits, met or Met(), keeps_calls).node(node, place)
        has_names = any(isinstance(part, _UNFILLED) for part in _shown_parts(result))
        if has_names or agrees(place.run(lowered(result)).value, trace.value):
            break
    if place.owner.in_numbers or place.reader.program.model.follows_print(place.owner):
        return without_units(result)
    return with_conversions(result)


def _shown_parts(node: Node) -> list[Node]:
    """The name in `U[wall = front]` is no number that is left to fill in."""
    below = node.positions + node.implied if isinstance(node, tree.At) else tree.children(node)
    return [node, *(part for child in below for part in _shown_parts(child))]


def agrees(value: Value, expected: Value) -> bool:
    if isinstance(value, Fraction | float) and isinstance(expected, Fraction | float):
        return math.isclose(value, expected, rel_tol=_AGREEMENT)
    return value == expected or isinstance(expected, Gap)


def has_calls(node: Node) -> bool:
    return any(isinstance(part, tree.Use) or _is_named_pick(part) for part in tree.walk(node))


def _is_named_pick(node: Node) -> bool:
    """Such as `U[wall = host]`."""
    positions = node.positions if isinstance(node, tree.At) else ()
    return any(isinstance(tree.picked(position), tree.Name) for position in positions)


def _holds_work(node: Node | None) -> bool:
    parts = tree.walk(node) if node else ()
    return any(isinstance(part, tree.Use | tree.Interpolation) for part in parts)


@dataclass(frozen=True)
class _Filler:
    reads: Mapping[Address, Value]
    digits: int
    met: Met
    keeps_calls: bool
    is_in_sum: bool = False

    def node(self, node: Node, place: Place) -> Node:
        named = place.reader.program.model.named
        match node:
            case tree.Name():
                quantity = named[node.name]
                address = node.name, tuple(place.members[index] for index in quantity.indices)
                return self._literal(node, self.reads.get(address), quantity.type.unit_text)
            case tree.At():
                positions = tuple(self.node(position, place) for position in node.positions)
                if self.keeps_calls and _is_named_pick(node):
                    implied = tuple(self.node(position, place) for position in node.implied)
                    return replace(node, positions=positions, implied=implied)
                unit = named[node.inner.name].type.unit_text
                return self._literal(node, place.value(node), unit)
            case tree.Member() | tree.Count():
                return self._literal(node, place.value(node))
            case tree.Use():
                return self._call(node, place)
            case tree.Call() if node.function.text in (GIVEN, NUMBER):
                self._look_into(node, place)
                return self._literal(node, place.value(node))
            case tree.Interpolation():
                return self._between(node, place)
            case tree.Aggregate():
                return self._written_out(node, place)
            case tree.Logic():
                return self._logic(node, place)
            case tree.InUnit() if not any(isinstance(p, tree.Chain) for p in tree.walk(node)):
                if not _holds_work(node) and not isinstance(value := place.value(node), Gap):
                    return self._literal(node, value)
        inner = tree.map_children(node, lambda child: self.node(child, place))
        if isinstance(inner, tree.Power) and not isinstance(inner.base, _TIGHT):
            return replace(inner, base=tree.Group(inner.span, inner.base))  # (-1.3)^2, (0.2 [m])^2
        return inner

    def _literal(self, node: Node, value: Value | None, unit: str = "") -> Node:
        if value is None or isinstance(value, Gap):
            return node
        return literal(node.span, value, unit, self.digits)

    def _look_into(self, node: Node | None, place: Place) -> None:
        """For the calls in a part that is not shown."""
        if node and _holds_work(node):
            for part in node.arguments if type(node) is tree.Call else [node]:
                self.node(part, place)

    def _logic(self, node: tree.Logic, place: Place) -> Node:
        """The calls after an operand that settles it are not made."""
        filler, operands = self, []
        for operand in node.operands:
            operands.append(filler.node(operand, place))
            if _holds_work(node) and place.value(operand) is (node.operators[0] == "or"):
                filler = replace(self, met=Met(), keeps_calls=True)
        return replace(node, operands=tuple(operands))

    def _call(self, node: tree.Use, place: Place) -> Node:
        self.met.calls.setdefault((id(node), *place.members.items()), (node, place))
        inner = place.calling(node)
        value = None if inner.unmet() else inner.value(inner.definition)
        arguments = tuple(
            self.node(part, place) if name in inner.used else part
            for name, part in zip(inner.arguments, node.arguments, strict=True)
        )
        call = replace(node, arguments=arguments, reads=())
        return call if self.keeps_calls else self._literal(call, value, inner.owner.type.unit_text)

    def _members(self, node: tree.Aggregate, place: Place, tests: list[Node]) -> list[Place] | None:
        """Those that meet `tests`. None if that is undecided, or if there are too many to try."""
        dossier, indices = place.reader.evaluation.dossier, [index.text for index in node.indices]
        if dossier.count(indices) > _MOST_FILTERED or dossier.absent_among(indices):
            return None
        places = list(place.inside(node))
        for test in tests:
            for member in places[:_MOST_TERMS]:
                self._look_into(test, member)
            truths = [member.value(test) for member in places]
            if any(isinstance(truth, Gap) for truth in truths):
                return None
            places = [member for member, truth in zip(places, truths, strict=True) if truth]
        return places

    def _select(self, node: tree.Aggregate, how: str, places: Sequence[Place]) -> None:
        indices = [index.text for index in node.indices]
        members = tuple(
            tuple(
                (index_behind(i), at.reader.evaluation.dossier.names(i)[at.members[i]])
                for i in indices
            )
            for at in places
        )
        self.met.selections[Selection(node, how, members)] = None

    def _written_out(self, node: tree.Aggregate, place: Place) -> Node:
        span, function = node.span, node.function.text
        tests = [node.where] if node.where else []
        tests += [node.body] * (function == "count" and not isinstance(node.body, tree.Boolean))
        within = replace(self, is_in_sum=True)
        places = within._members(node, place, tests)
        if places is None or len(places) > _MOST_TERMS:
            is_count = function == "count"
            return self._literal(node, place.value(node)) if is_count else node
        if (tests or node.within) and not self.is_in_sum:
            self._select(node, "terms", places)
        if function == "count":
            return literal(span, Fraction(len(places)))
        terms = [within.node(node.body, member) for member in places]
        if not terms:
            return literal(span, _OF_NONE[function]) if function in _OF_NONE else node
        if function in ("min", "max") and len(terms) > 1:
            return tree.Call(span, node.function, tuple(terms))
        operator = _OPERATORS.get(function, "+")
        loose = tree.Chain if operator == "*" else tree.Sum | tree.Logic
        terms = [tree.Group(span, term) if isinstance(term, loose) else term for term in terms]
        if len(terms) == 1:
            return tree.Group(span, terms[0]) if isinstance(terms[0], tree.Chain) else terms[0]
        kind = _KINDS.get(operator, tree.Logic)
        total = tree.Group(span, kind(span, tuple(terms), (operator,) * (len(terms) - 1)))
        count = literal(span, Fraction(len(terms)))
        return scaled(total, "/", count) if function == "mean" else total

    def _between(self, node: tree.Interpolation, place: Place) -> Node:
        at = self.node(node.at, place)
        places = self._members(node, place, [node.where] if node.where else [])
        if not places or isinstance(place.value(node), Gap):
            return replace(node, at=at)
        wanted = cast("Real", place.value(node.at))
        xs = [cast("Real", member.value(node.by)) for member in places]
        used = neighbours(xs, wanted, node.beyond == "clamped")
        if on_it := [number for number in used if holds("=", xs[number], wanted)]:
            used, how = on_it, "at"
        else:
            how = "between" if xs[used[0]] < wanted < xs[used[-1]] else node.beyond
        ends = [places[number] for number in used]
        self._select(node, how, ends)
        within = replace(self, is_in_sum=True)
        for member in places[:_MOST_TERMS]:
            within._look_into(node.by, member)
        ys = [within.node(node.body, end) for end in ends]
        if len(ends) == 1:
            return tree.Group(node.span, ys[0]) if isinstance(ys[0], tree.Chain) else ys[0]
        low, high = (within.node(node.by, end) for end in ends)
        return tree.Group(node.span, on_line(at, low, high, ys[0], ys[1]))
