"""The names that a formula can use, and the errors that come of using others."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence

from annexa.base.diagnostics import Diagnostic, Label, Span, did_you_mean
from annexa.model.nesting import Scope, ancestors
from annexa.model.records import Index, Quantity
from annexa.syntax import tree
from annexa.syntax.scoped import index_behind, spoken
from annexa.syntax.statements import BRACKETS_AFTER_A_NAME
from annexa.syntax.tree import Node, Word

# Comparing a name with thousands of others takes a while, and so many errors have one cause.
_MOST_SUGGESTIONS = 30


class Names:
    def __init__(
        self,
        quantities: Mapping[str, Quantity],
        indices: Mapping[str, Index],
        broken: set[str],
        is_partial: bool,
    ) -> None:
        """`broken` names have a faulty declaration; `is_partial` says that any may be missing."""
        self.quantities, self.indices = quantities, indices
        self.broken, self._is_partial = broken, is_partial
        self.suggestions_left = _MOST_SUGGESTIONS
        self.owner: Quantity
        self.parameters: dict[str, Quantity] = {}
        self.functions: dict[str, Quantity] = {}  # those that are resolved so far
        self.diagnostics: list[Diagnostic] = []

    def enter(self, owner: Quantity) -> None:
        """What follows is about the formulas of this quantity or function."""
        self.owner = owner
        self.parameters = {spoken(parameter.name): parameter for parameter in owner.parameters}

    def has(self, name: str, scope: Scope) -> bool:
        return any(
            name in known for known in (self.quantities, self.indices, self.parameters, scope.bound)
        )

    def is_excused(self, name: str) -> bool:
        """Whether an error that is already reported explains why this name is unknown."""
        return self._is_partial or name in self.broken

    def suggestion(self, word: str, candidates: Iterable[str], otherwise: str) -> str:
        self.suggestions_left -= 1
        return did_you_mean(word, candidates, otherwise) if self.suggestions_left > 0 else otherwise

    def report(self, code: str, message: str, span: Span, hint: str, *more: Label) -> None:
        self.diagnostics.append(
            self.owner.own(Diagnostic(code, message, (Label(span), *more), hint))
        )

    def allow_only(self, node: Node, kinds: tuple[str, ...], user: str, hint: str) -> None:
        for name in tree.names_in(node):
            used = self.quantities.get(name.name)
            if used and used.kind not in kinds:
                message = f"{user} cannot use `{used.name}`, which is declared with `{used.kind}`"
                self.report("bad-reference", message, name.span, hint)

    def choices_of(self, name: str) -> tuple[str, ...]:
        if quantity := self.parameters.get(name) or self.quantities.get(name):
            return quantity.type.choices
        return (self.indices[name].members or ()) if name in self.indices else ()

    def check_bound(
        self, node: tree.Name, indices: Sequence[str], scope: Scope, *more: Label
    ) -> None:
        free = [index for index in indices if index not in scope.bound and index in self.indices]
        if not free:
            return
        owner, name = self.owner, spoken(node.name)
        left = f"{owner.name}[{', '.join([*owner.indices, *free])}]"
        hint = "pass it as an argument" if owner.parameters else f"declare `{left}`"
        hint += f", or combine the values: `sum(… over {', '.join(free)})`"
        for other, member in scope.bound.items():
            if index_behind(getattr(member, "index", "")) == free[0]:
                hint = f"write `{name}[{free[0]} = {other}]`"
        message = f"`{name}` has a value per {' and '.join(free)}, and `{owner.name}` does not"
        self.report("free-index", message, node.span, hint, *more)

    def refuse_pick(self, name: str, word: Word, picked: str, left: Sequence[str]) -> None:
        """`picked` is the index that `word` stands for."""
        message = f"`{word.text}` is not an index of `{spoken(name)}` that is left to pick"
        hint, index = BRACKETS_AFTER_A_NAME, self.indices.get(picked)
        above = ancestors(self.indices, picked)
        if reached := next((outer for outer in above if outer in (name, *left)), None):
            pick = f"{picked} = {'…' if picked == word.text else word.text}"
            for outer in above[: above.index(reached) + (reached != name)]:
                pick = f"{outer} = {outer}[{pick}]"
            hint = f"write `{name}[{pick}]`"
        elif left and not index and word.text in (*self.quantities, *self.choices_of(left[0])):
            hint = f"say which index it picks from: `{name}[{left[0]} = {word.text}]`"
        self.report("bad-reference", message, word.span, hint)

    def check_own_indices(self, owner: Quantity, words: tuple[Word, ...]) -> None:
        self.enter(owner)
        self.check_indices(words)
        for word in words:
            for outer in set(ancestors(self.indices, word.text)).intersection(owner.indices):
                message = f"each {word.text} belongs to one {outer} already"
                hint = f"leave `{outer}` out: a {word.text} sees the values of its {outer}"
                self.report("bad-reference", message, word.span, hint)

    def check_indices(self, words: tuple[Word, ...]) -> None:
        for position, word in enumerate(words):
            index = index_behind(word.text)
            if spoken(word.text) in [spoken(earlier.text) for earlier in words[:position]]:
                message = f"the index `{word.text}` is given twice"
                self.report("duplicate-name", message, word.span, "remove one")
            elif index not in self.indices and not self.is_excused(index):
                hint = self.suggestion(index, self.indices, f"declare it: `index {index}`")
                self.report("unknown-index", f"there is no index `{index}`", word.span, hint)
