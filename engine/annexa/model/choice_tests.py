"""Recognises a test of a choice, and gives the choices that meet it."""

from __future__ import annotations

import operator
from dataclasses import dataclass, replace

from annexa.model.records import Model
from annexa.syntax import tree
from annexa.syntax.tree import Node, ungrouped

_ORDERS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}


@dataclass(frozen=True)
class ChoiceTest:
    tested: Node
    owner: str
    is_among: bool
    words: tuple[str, ...]
    is_run: bool = False  # the words follow each other in their list


def choice_test(model: Model, test: Node) -> ChoiceTest | None:
    test = ungrouped(test)
    if isinstance(test, tree.Not):
        found = choice_test(model, test.inner)
        return found and replace(found, is_among=not found.is_among)
    if not isinstance(test, tree.Compare) or len(test.operators) > 2:
        return None
    if test.operators[1:]:
        return _between(model, test)
    sign, sides = test.operators[0], [_unranked(side) for side in test.operands]
    for step in (1, -1):
        tested, word = sides[::step]
        named = tree.picked(tested)
        if isinstance(word, tree.Choice) and isinstance(named, tree.Name | tree.Member):
            owner = named.name if isinstance(named, tree.Name) else named.index
            if sign not in _ORDERS:
                return ChoiceTest(tested, owner, sign == "=", (word.name,))
            is_quantity = owner in model.named
            order = model.named[owner].type.choices if is_quantity else model.index(owner).members
            if order and word.name in order:
                at, holds = order.index(word.name), _ORDERS[sign]
                words = tuple(own for n, own in enumerate(order) if holds(*(n, at)[::step]))
                return ChoiceTest(tested, owner, True, words, True) if words else None
    return None


def _between(model: Model, test: tree.Compare) -> ChoiceTest | None:
    """As in `jun <= month <= sep`."""
    low, high = (
        choice_test(model, replace(test, operands=test.operands[at : at + 2], operators=(sign,)))
        for at, sign in enumerate(test.operators)
    )
    if not (low and high and low.is_run and high.is_run and low.tested == high.tested):
        return None
    words = tuple(word for word in low.words if word in high.words)
    return replace(low, words=words) if words else None


def _unranked(node: Node) -> Node:
    return node.inner if isinstance(node, tree.Rank) else node
