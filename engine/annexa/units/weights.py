"""Finds the total weight of the temperatures in a formula whose weights are quantities.

In `sum(A * theta over zone) / sum(A over zone)` it is 1, whatever the dossier: raise all
temperatures by a degree, and the result rises by a degree. That is tried on made-up values, in exact
fractions of many digits. A formula that passes by chance is less likely than one in 10^12.
"""

from __future__ import annotations

import itertools
import math
import operator
import random
from collections.abc import Mapping
from fractions import Fraction

from annexa.model.records import Model
from annexa.syntax import tree
from annexa.syntax.scoped import index_behind
from annexa.syntax.tree import Node

Members = Mapping[str, int]
_MOST_DEFINITIONS = 4  # followed within each other, as from `f * theta` to `f = A / sum(A …)`
_MOST_STEPS = 50_000
_OPERATIONS = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}


def is_linear(node: Node) -> bool:
    """Whether a temperature's weight passes through this node."""
    if isinstance(node, tree.Aggregate):
        return node.function.text in ("sum", "mean")
    return isinstance(node, tree.Sum | tree.Product | tree.Group | tree.Negate)


class Weights:
    """`temperatures` has the ids of the nodes that are one; `definitions`, the formulas known so far."""

    def __init__(
        self, model: Model, temperatures: set[int], definitions: Mapping[str, Node]
    ) -> None:
        self._model, self._temperatures, self._definitions = model, temperatures, definitions
        self._random, self._values = random.Random(0), dict[object, Fraction]()
        self._shift, self._steps = Fraction(0), 0

    def total(self, node: Node) -> Fraction | None:
        try:
            before, self._shift = self._value(node, {}, 0), self._made_up("shift")
            return (self._value(node, {}, 0) - before) / self._shift
        except ArithmeticError:
            return None

    def _made_up(self, *key: object) -> Fraction:
        return self._values.setdefault(key, Fraction(self._random.getrandbits(60) + 1))

    def _value(self, node: Node, members: Members, depth: int) -> Fraction:
        self._steps += 1
        if self._steps > _MOST_STEPS:
            raise OverflowError
        if id(node) in self._temperatures:
            return self._opaque(node, members) + self._shift
        match node:
            case tree.Number():
                return node.value
            case tree.Group() | tree.WithUnit() | tree.InUnit():
                return self._value(node.inner, members, depth)
            case tree.Negate():
                return -self._value(node.inner, members, depth)
            case tree.Convert():
                return self._value(node.inner, members, depth) * node.factor + node.offset
            case tree.Sum() | tree.Product():
                result, *others = (self._value(part, members, depth) for part in node.operands)
                for sign, other in zip(node.operators, others, strict=True):
                    result = _OPERATIONS[sign](result, other)
                return result
            case tree.Aggregate() if node.function.text in ("sum", "mean", "count"):
                return self._summed(node, members, depth)
            case tree.Name() if node.name in self._definitions and depth < _MOST_DEFINITIONS:
                return self._value(self._definitions[node.name], members, depth + 1)
        return self._opaque(node, members)

    def _opaque(self, node: Node, members: Members) -> Fraction:
        """One value for each formula that reads the same, and for each member that it may depend on."""
        named = (self._model.named.get(name.name) for name in tree.names_in(node))
        indices = {index for quantity in named if quantity for index in quantity.indices}
        indices |= {p.index for p in tree.walk(node) if isinstance(p, tree.Member | tree.Count)}
        return self._made_up(node, *((index, members.get(index)) for index in sorted(indices)))

    def _summed(self, node: tree.Aggregate, members: Members, depth: int) -> Fraction:
        """Two members stand for all, each for a made-up number of them."""
        names, total, count = [word.text for word in node.indices], Fraction(0), Fraction(0)
        for position in itertools.product((0, 1), repeat=len(names)):
            inner = {**members, **dict(zip(names, position, strict=True))}
            times = math.prod(map(self._times, names, position), start=Fraction(1))
            times *= self._opaque(node.where, inner) if node.where else 1
            times *= self._within(node.within, inner) if node.within else 1
            is_count = node.function.text == "count"
            term = (
                self._opaque(node.body, inner) if is_count else self._value(node.body, inner, depth)
            )
            total, count = (
                total + times * (1 if is_count and isinstance(node.body, tree.Boolean) else term),
                count + times,
            )
        return total / count if node.function.text == "mean" else total

    def _within(self, test: Node, members: Members) -> Fraction:
        """Whether a wall lies in a zone. Summed over all zones, that is 1."""
        outer = test.operands[1] if isinstance(test, tree.Compare) else None
        if not isinstance(outer, tree.Member) or not members.get(outer.index):
            return self._opaque(test, members)
        first = self._opaque(test, {**members, outer.index: 0}) * self._times(outer.index, 0)
        return (1 - first) / self._times(outer.index, 1)

    def _times(self, name: str, position: int) -> Fraction:
        first, index = (
            self._made_up(index_behind(name), 0),
            self._model.indices.get(index_behind(name)),
        )
        if not position:
            return first
        return (
            len(index.members) - first
            if index and index.members
            else self._made_up(index_behind(name), 1)
        )
