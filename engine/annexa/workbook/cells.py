"""Helper cells: where a part of a formula is stored, and for which members it is written once."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace
from functools import partial

from annexa.core.nodes import Node
from annexa.syntax.scoped import index_behind
from annexa.workbook import arithmetic
from annexa.workbook.plan import Plan, Scope
from annexa.workbook.terms import MISSING, Term, when

_LONGEST_REPEATED, _LONGEST_REFERENCE = 48, 20


class Cells(ABC):
    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self._written: dict[Hashable, Term] = {}

    @abstractmethod
    def formula(self, node: Node, scope: Scope) -> Term: ...

    def stored(self, node: Node, role: str, content: Term, scope: Scope) -> Term:
        """Puts a part of a formula in a cell of its own. A node has one cell for each role."""
        detail = partial(self.plan.wording.step, node, role)
        return self.plan.helper((id(node), role), scope, detail).put(scope.members, content)

    def brief(self, node: Node, role: str, content: Term, scope: Scope) -> Term:
        """In a form that is short enough to repeat."""
        is_short = len(content.text) <= _LONGEST_REPEATED
        return content if is_short else self.stored(node, role, content, scope)

    def repeatable(self, node: Node, scope: Scope) -> Term:
        return self.brief(node, "", self.formula(node, scope), scope)

    def reference(self, node: Node, content: Term, scope: Scope) -> Term:
        """In a form that is no longer than a name, and calls no function."""
        is_short = len(content.text) <= _LONGEST_REFERENCE and not content.depth
        return content if is_short else self.stored(node, "", content, scope)

    def once(
        self,
        role: Hashable,
        nodes: Sequence[Node],
        scope: Scope,
        write: Callable[[Scope], Term],
        bound: Sequence[str] = (),
    ) -> Term:
        """Written once for all the members, and all the trial values, that `nodes` do not rest on.

        What `write` gives may be used in another column, so it must not hold a monthly name.
        """
        needs = list(map(self.plan.parts.needs, nodes))
        used = {index for indices, _ in needs for index in indices}.difference(bound)
        trial = scope.trial if any(scope.owner.name in names for _, names in needs) else None
        members = {index: at for index, at in scope.members.items() if index in used}
        free = tuple(index for index in members if not trial or index in scope.free)
        outer = replace(scope, members=members, free=free, trial=trial)
        key = role, *map(id, nodes), outer.key, *members.items()
        if key not in self._written:
            self._written[key] = write(outer)
        return self._written[key]

    def corrected(self, node: Node, total: Term, size: Term, scope: Scope, part: str = "") -> Term:
        """A sum whose terms have this size, made the decimal that it is on paper."""
        raw, whole, rest = (f"{self.plan.words[w]}{part}" for w in ("sum", "size", "correction"))
        # Without brackets, Excel rounds a last subtraction off, which it does not do in place.
        lack = arithmetic.correction(
            self.stored(node, raw, total.bracketed(), scope), self.stored(node, whole, size, scope)
        )
        return total + self.stored(node, rest, lack, scope)

    def while_complete(self, indices: Sequence[str], content: Term, scope: Scope) -> Term:
        """A sheet keeps the members that it was written with, whatever their end is changed to."""
        for index in map(index_behind, indices):
            if index in self.plan.open_ends:
                content = when(self.plan.is_complete(index, scope), content, MISSING)
        return content
