"""Spells out which members a sum is about, where its formula is moved into another.

As written, `sum(A over wall)` means other walls in a zone than outside one.
"""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping
from dataclasses import replace

from annexa.model.records import Model
from annexa.syntax import tree
from annexa.syntax.scoped import alias, index_behind
from annexa.syntax.tree import Node, Word


def has_own_scope(node: Node, model: Model) -> bool:
    """Whether it has a sum that could mean something else in another place."""
    sums = (part for part in tree.walk(node) if isinstance(part, tree.Aggregate))
    indices = (word.text for part in sums for word in part.indices)
    return any(index not in model.indices or model.indices[index].parent for index in indices)


def may_capture(body: Node, call: tree.Use, model: Model) -> bool:
    """Whether a sum in a function's `body` could be misread where the call stands."""
    if any(model.index(index).parent for index in tree.indices_in(body)):
        return True
    parts = [part for argument in call.arguments for part in tree.walk(argument)]
    names = (model.named[part.name] for part in parts if isinstance(part, tree.Name))
    has_members = any(isinstance(part, tree.Member | tree.Count) for part in parts)
    return has_members or any(q.indices or q.name not in model.quantities for q in names)


def without_shadows(node: Node, model: Model, outer: Collection[str] = ()) -> Node:
    """The derivative of an extreme has a sum within one over the same index."""
    if isinstance(node, tree.Aggregate):
        own = [word.text for word in node.indices]
        if any(index in outer and model.index(index).parent for index in own):
            return spelled_out(node, model, f"rival{len(outer)}")
        outer = [*outer, *own]
    return tree.map_children(node, lambda part: without_shadows(part, model, outer))


def spelled_out(node: Node, model: Model, mark: str, names: Mapping[str, str] = {}) -> Node:
    """Each sum goes over a second index, whose name has `mark` in it, and nothing is implied."""

    def inner(part: Node, names: Mapping[str, str] = names) -> Node:
        return spelled_out(part, model, mark, names)

    match node:
        case tree.Member() | tree.Count():
            return replace(node, index=names.get(node.index, node.index))
        case tree.Name() | tree.At():
            at = node if isinstance(node, tree.At) else tree.At(node.span, node, (), ())
            indices = [*(word.text for word in at.indices), *at.implied_indices]
            picks = dict(zip(indices, map(inner, at.positions + at.implied), strict=True))
            known = model.named.get(re.sub(r"^d\((.+?)\).*", r"\1", at.inner.name))
            for index in (index for index in (known.indices if known else ()) if index in names):
                kind = tree.Count if model.index(index).range else tree.Member
                picks.setdefault(index, kind(node.span, names[index]))
            words = tuple(Word(index, node.span) for index in picks)
            return tree.At(node.span, at.inner, words, tuple(picks.values())) if picks else node
        case tree.Aggregate():
            own = {
                word.text: alias(
                    f"{index_behind(word.text)}_{mark}{f'_{n}' * (n > 1)}", index_behind(word.text)
                )
                for n, word in enumerate(node.indices, len(names) + 1)
            }
            found = tree.map_children(node, lambda part: inner(part, {**names, **own}))
            assert isinstance(found, tree.Aggregate)
            if isinstance(node, tree.Interpolation):
                found = replace(found, at=inner(node.at))  # type: ignore[call-arg]
            tests = tuple(filter(None, (found.within, found.where)))
            where = tree.Logic(node.span, tests, ("and",)) if tests[1:] else next(iter(tests), None)
            words = tuple(Word(name, node.span) for name in own.values())
            return replace(found, indices=words, where=where, within=None)
    return tree.map_children(node, inner)
