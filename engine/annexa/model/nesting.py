"""Which member of each index a part of a formula speaks of, also where indices are nested."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

from annexa.base import limits
from annexa.base.diagnostics import Diagnostic, Span, did_you_mean, problem
from annexa.model.records import Index
from annexa.syntax import tree
from annexa.syntax.scoped import index_behind, silent_alias, spoken
from annexa.syntax.tree import Node


def faulty_nesting(indices: Mapping[str, Index]) -> Iterator[tuple[Index, Diagnostic]]:
    """The caller takes the parent away from each, before it asks for the next."""
    for index in [index for index in indices.values() if index.parent]:
        parent, code = indices.get(index.parent), "bad-reference"
        if not parent:
            code, message = "unknown-index", f"there is no index `{index.parent}`"
            hint = did_you_mean(index.parent, indices, f"declare it: `index {index.parent}`")
        elif parent.range:
            message = f"`{parent.name}` is numbered, and nothing can be nested in it"
            hint = f"give each {index.name} its number in an input"
        elif index.name in (above := ancestors(indices, index.name)):
            code, message, hint = "cycle", f"`{index.name}` lies within itself", "remove one `in`"
        elif len(above) > limits.INDEX_DEPTH:
            code, hint = "limit", "nest fewer indices"
            message = f"indices nest deeper than the limit of {limits.INDEX_DEPTH}"
        else:
            continue
        yield index, problem(code, message, index.span, hint)


def ancestors(indices: Mapping[str, Index], name: str) -> list[str]:
    """The nearest first."""
    found: list[str] = []
    while name in indices and (name := indices[name].parent) and name not in found:
        found.append(name)
    return found


@dataclass(frozen=True)
class Scope:
    """`bound` has the indices that have a current member, and the names given by `other in wall`.

    With each stands what gives that member, or None if it is the index's own loop.
    In a `function`, each sum has an index of its own, so that it captures none of an argument's.
    Within a sum over `zone`, a wall from outside it is `apart`: it lies in no particular zone of that sum.
    """

    indices: Mapping[str, Index]
    bound: Mapping[str, Node | None] = field(default_factory=dict)
    function: str = ""
    depth: int = 0
    apart: frozenset[str] = frozenset()

    def member(self, name: str, span: Span) -> Node:
        given = self.bound.get(name)
        return replace(given, span=span) if given else self._own_member(name, span)

    def _own_member(self, name: str, span: Span) -> Node:
        index = self.indices.get(index_behind(name))
        return tree.Count(span, name) if index and index.range else tree.Member(span, name)

    def reading(self, node: tree.Name | tree.At, indices: Sequence[str]) -> Node:
        """A quantity with these indices left to follow, at the current member of each."""
        moved = tuple(index for index in indices if self.bound.get(index))
        if not moved:
            return node
        at = node if isinstance(node, tree.At) else tree.At(node.span, node, (), ())
        implied = tuple(self.member(index, node.span) for index in moved)
        return replace(at, implied_indices=moved, implied=implied)

    def with_own(self, names: Sequence[str], span: Span) -> Scope:
        """That of a quantity with these indices."""
        scope = self
        for name in self._outer_first(names):
            scope, _ = scope._with(name, name, span)
        return scope

    def over(
        self, words: Sequence[tree.Word], keeps_outer: bool = False
    ) -> tuple[Scope, tuple[tree.Word, ...], Node | None]:
        """The scope inside an aggregate, the indices of its loops, and the test on their parents."""
        scope, loops, tests = replace(self, depth=self.depth + 1), {}, list[Node]()
        spans = {word.text: word.span for word in words}
        for name in self._outer_first(list(spans)):
            loops[name] = scope._loop_for(name, keeps_outer)
            scope, test = scope._with(name, loops[name], spans[name])
            tests += [test] if test else []
        joined = tests and tree.Logic(tests[0].span, tuple(tests), ("and",) * (len(tests) - 1))
        within = (joined or None) if tests[1:] else next(iter(tests), None)
        return scope, tuple(tree.Word(loops[w.text], w.span) for w in words), within

    def _outer_first(self, names: Sequence[str]) -> list[str]:
        return sorted(names, key=lambda name: len(ancestors(self.indices, name)))

    def _loop_for(self, name: str, keeps_outer: bool) -> str:
        if name not in self.indices:
            head, tail = spoken(name), name.partition(" ")[2]
            return f"{head} {self.function} {tail}" if self.function and tail else name
        hides_one = name in self.bound and (keeps_outer or self.indices[name].parent)
        mark = f"{self.function} {self.depth}".strip()
        return silent_alias(name, mark) if self.function or hides_one else name

    def _with(self, name: str, loop: str, span: Span) -> tuple[Scope, Node | None]:
        own = None if loop == name and name in self.indices else self._own_member(loop, span)
        below = {other for other in self.bound if name in ancestors(self.indices, other)}
        scope, child = replace(self, apart=self.apart | below)._at(spoken(name), own), name
        for parent in ancestors(self.indices, name):
            link = scope.reading(tree.Name(span, self.indices[child].link), [child])
            if parent in self.bound and parent not in self.apart:
                return scope, tree.Compare(span, (link, self.member(parent, span)), ("=",))
            scope, child = scope._at(parent, link), parent
        return scope, None

    def _at(self, name: str, member: Node | None) -> Scope:
        return replace(self, bound={**self.bound, name: member}, apart=self.apart - {name})
