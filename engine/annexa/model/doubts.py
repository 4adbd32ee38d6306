"""Ties each `doubt` to the quantities that it bears on, and carries it through amendments."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace

from annexa.model.records import BodyPart, Doubt, Quantity
from annexa.syntax import tree
from annexa.syntax.statements import Statement


def with_doubts(
    functions: Mapping[str, Quantity], quantities: Mapping[str, Quantity], body: Iterable[BodyPart]
) -> tuple[dict[str, Quantity], dict[str, Quantity]]:
    """A doubt of a function bears on all that call it. Each function comes after those it calls."""
    found: dict[str, list[Doubt]] = {}
    for doubt in (part for part in body if isinstance(part, Doubt)):
        for name in doubt.names:
            found.setdefault(name, []).append(doubt)
    follows_calls = not found.keys().isdisjoint(functions)

    def doubted(quantity: Quantity) -> Quantity:
        own = found.setdefault(quantity.name, [])
        for node in filter(None, (quantity.expression, quantity.when)) if follows_calls else ():
            called = (part.function.text for part in tree.walk(node) if isinstance(part, tree.Use))
            own += [doubt for name in called for doubt in found.get(name, ())]
        own[:] = dict.fromkeys(own)
        return replace(quantity, doubts=tuple(own)) if own else quantity

    return (
        {name: doubted(function) for name, function in functions.items()},
        {name: doubted(quantity) for name, quantity in quantities.items()},
    )


def settled(doubt: Statement, names: Collection[str]) -> Statement | None:
    """What is left of a doubt when an amendment replaces or repeals these quantities."""
    kept = tuple(word for word in doubt.words if word.text not in names)
    return replace(doubt, words=kept) if kept or not doubt.words else None
