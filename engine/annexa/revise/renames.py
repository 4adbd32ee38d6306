"""Pairs the quantities of two revisions, also where one has a new name."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

from annexa.graph.program import Program
from annexa.revise.merging import is_comparable
from annexa.syntax import tree
from annexa.syntax.tree import Node


def paired(old: Program, new: Program) -> dict[str, str]:
    """Each new name that has a counterpart, with its old name."""
    before, after = old.model.quantities, new.model.quantities
    pairs = {name: name for name in after if name in before}
    while found := next(_renames(old, new, pairs), None):
        pairs[found[0]] = found[1]
    return pairs


def _renames(old: Program, new: Program, pairs: Mapping[str, str]) -> Iterator[tuple[str, str]]:
    before, after = old.model.quantities, new.model.quantities
    gone, come = (
        [n for n in before if n not in set(pairs.values())],
        [n for n in after if n not in pairs],
    )

    def fits(new_name: str, old_name: str) -> bool:
        is_free = new_name in come and old_name in gone
        return (
            is_free
            and after[new_name].is_input == before[old_name].is_input
            and is_comparable(old, old_name, new, new_name)
        )

    def aligned(new_name: str, old_name: str) -> list[tuple[str, str]] | None:
        first, second = after[new_name].expression, before[old_name].expression
        return _aligned(first, second) if first and second else None

    if not gone or not come:
        return
    for user, old_user in pairs.items():
        yield from (pair for pair in aligned(user, old_user) or () if fits(*pair))
    for pair in ((n, o) for n in come for o in gone if fits(n, o)):
        names, text = aligned(*pair), after[pair[0]].description
        is_same_formula = names and all(pairs.get(n) == o or fits(n, o) for n, o in names)
        if is_same_formula or (text and text == before[pair[1]].description):
            yield pair


def _aligned(first: Node, second: Node) -> list[tuple[str, str]] | None:
    """The names that stand in the same places, if the two have the same shape."""
    a, b = list(tree.walk(first)), list(tree.walk(second))

    def shape(node: Node) -> object:
        return type(node), getattr(node, "operators", None), getattr(node, "function", None)

    if list(map(shape, a)) != list(map(shape, b)):
        return None
    return [
        (x.name, y.name)
        for x, y in zip(a, b, strict=True)
        if isinstance(x, tree.Name) and isinstance(y, tree.Name)
    ]
