"""The rules for what is no number: comparing choices and members, and holding them to a type."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise

from annexa.arithmetic.exact import holds
from annexa.base.diagnostics import Label, listed
from annexa.model.records import Index, Quantity, ValueType
from annexa.syntax import tree
from annexa.syntax.scoped import spoken
from annexa.syntax.tree import Node
from annexa.units import rules
from annexa.units.typed import MismatchError, Typed, mismatch

_GIVE_AN_ORDER = "declare the choices in their order, as in `choices period = old, recent`"


def of_type(node: Node, type: ValueType) -> Typed:
    if type.kind == "member":
        return Typed(node, None, index=type.name)
    return Typed(node, None, choices=type.choices, is_ordered=bool(type.name))


def of_index(node: Node, index: Index) -> Typed:
    if index.members:
        return Typed(node, None, choices=index.members, is_ordered=True)
    return Typed(node, None, index=index.name)


def compared(node: tree.Compare, operands: Sequence[Typed]) -> tuple[Node, ...]:
    """The operands, each as its rank if they are compared by their order."""
    for left, right in pairwise(operands):
        is_apart = (left.choices or right.choices) and not set(left.choices) & set(right.choices)
        if left.index != right.index or is_apart:
            other = (
                listed(left.choices or right.choices, "or")
                or f"a member of `{left.index or right.index}`"
            )
            labels = left.label(), right.label()
            raise mismatch(
                "type-mismatch", "these two can never be equal", f"compare with {other}", *labels
            )
    sign = next((sign for sign in node.operators if sign not in ("=", "!=")), None)
    if not sign:
        return tuple(operand.node for operand in operands)
    order = next((operand.choices for operand in operands if operand.is_ordered), ())
    for operand in operands:
        is_word = isinstance(operand.node, tree.Choice) and operand.node.name in order
        if not is_word and not (operand.is_ordered and operand.choices == order):
            message = f"`{sign}` needs numbers, or choices with one order, and these choices have no order"
            hint = f"use `=` or `!=`, joined by `or`; or {_GIVE_AN_ORDER}"
            raise mismatch("type-mismatch", message, hint, *(part.label() for part in operands))
    ranks = tuple(tree.Rank(operand.span, operand.node, order) for operand in operands)
    if (found := fitting_choices(ranks, node.operators)) and not found[1]:
        raise _no_choice(node, order)
    return ranks


def require_a_choice_for_all(node: tree.Logic) -> None:
    """`month >= oct and month <= mar` is meant to wrap round the year, and never holds."""
    left: dict[Node, set[str]] = {}
    for test in map(tree.ungrouped, node.operands):
        sides = test.operands if isinstance(test, tree.Compare) else ()
        ranks = [side for side in sides if isinstance(side, tree.Rank)]
        if isinstance(test, tree.Compare) and (found := fitting_choices(ranks, test.operators)):
            left.setdefault(found[0], set(found[1])).intersection_update(found[1])
            if not left[found[0]]:
                raise _no_choice(node, ranks[0].order)


def _no_choice(node: Node, order: Sequence[str]) -> MismatchError:
    hint = f"the order is {', '.join(order[:20])}; across the end, write `x >= … or x <= …`"
    return mismatch("type-mismatch", "no choice meets this", hint, Label(node.span))


def fitting_choices(
    ranks: Sequence[tree.Rank], signs: Sequence[str]
) -> tuple[Node, list[str]] | None:
    """Of a chain such as `jun <= month <= sep`: what is tested, and the choices that pass."""
    tested = [rank.inner for rank in ranks if not isinstance(rank.inner, tree.Choice)]
    if len(tested) != 1:
        return None
    place = {word: Fraction(at) for at, word in enumerate(ranks[0].order)}

    def passes(word: str) -> bool:
        words = (r.inner.name if isinstance(r.inner, tree.Choice) else word for r in ranks)
        return all(
            holds(s, place[a], place[b]) for s, (a, b) in zip(signs, pairwise(words), strict=True)
        )

    return tested[0], list(filter(passes, place))


def ranked(value: Typed) -> Node:
    """The argument of `number`."""
    if not value.is_ordered:
        message = (
            f"`number` takes a month or a choice with an order, but this is {value.described()}"
        )
        raise mismatch("type-mismatch", message, _GIVE_AN_ORDER, Label(value.span))
    return tree.Rank(value.span, value.node, value.choices)


def position(value: Typed, index: Index) -> Typed:
    if index.range:
        return rules.pure(value, "a position")
    if value.index != index.name and set(value.choices).isdisjoint(index.members or ()):
        message = f"a member of `{index.name}` is needed here, but this is {value.described()}"
        hint = f"use an input of the type `{index.name}`, or `over other in {index.name}`"
        hint = f"name one, such as `{index.members[0]}`" if index.members else hint
        raise mismatch("type-mismatch", message, hint, Label(value.span))
    return value


def assigned(value: Typed, quantity: Quantity, place: Label) -> Typed:
    declared = quantity.type
    if declared.kind == "bool":
        rules.require_truth(value)
        return value
    is_choice = value.choices and set(value.choices) <= set(declared.choices)
    if not is_choice and not (declared.kind == "member" and value.index == declared.name):
        message = f"`{spoken(quantity.name)}` is {declared}, but this can be something else"
        hint = f"give {listed(declared.choices, 'or') or f'a member of `{declared.name}`'}"
        raise mismatch("type-mismatch", message, hint, value.label(), place)
    return value
