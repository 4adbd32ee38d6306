"""Decides what each name in a formula means, and checks that its indices are bound."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import replace

from annexa.arithmetic.functions import AGGREGATES, FUNCTIONS
from annexa.base.diagnostics import Diagnostic, Label, Span, did_you_mean, listed
from annexa.model.records import Index, Quantity
from annexa.syntax import tree
from annexa.syntax.statements import BRACKETS_AFTER_A_NAME
from annexa.syntax.tree import Node, Word

# Comparing a name with thousands of others takes a while, and so many errors have one cause.
_MOST_SUGGESTIONS = 30
_OTHER_SPELLINGS = {"log": "write `ln` for the natural logarithm, or `log10`"} | {
    other: f"did you mean `{ours}`?"
    for other, ours in [
        ("acosh", "arcosh"),
        ("asin", "arcsin"),
        ("acos", "arccos"),
        ("atan", "arctan"),
        ("average", "mean"),
    ]
}


class Resolver:
    def __init__(
        self,
        quantities: Mapping[str, Quantity],
        indices: Mapping[str, Index],
        broken: set[str],
        is_partial: bool,
    ) -> None:
        """`broken` names have a faulty declaration; `is_partial` says that any may be missing."""
        self._quantities, self._indices = quantities, indices
        self._broken, self._is_partial = broken, is_partial
        self._suggestions_left = _MOST_SUGGESTIONS
        self._owner: Quantity
        self.diagnostics: list[Diagnostic] = []

    def resolved(self, quantity: Quantity) -> Quantity:
        self._owner = quantity
        bound = frozenset(quantity.indices)
        expression = quantity.expression and self._definition(quantity.expression, bound)
        requires = tuple(self._node(test, bound) for test in quantity.requires)
        if expression and quantity.kind == "const":
            self._allow_only(expression, ("const",), "a constant", "declare it with `eq`")
        for test in requires:
            hint = "state it in terms of inputs and constants"
            self._allow_only(test, ("input", "const"), "`require`", hint)
        erratum = quantity.erratum
        if erratum:
            printed = erratum.printed and self._definition(erratum.printed, bound)
            erratum = replace(erratum, reading=expression, printed=printed)
        when = quantity.when and self._node(quantity.when, bound)
        return replace(
            quantity,
            expression=expression,
            requires=requires,
            expects=tuple(self._node(test, bound) for test in quantity.expects),
            when=when,
            erratum=erratum,
        )

    def is_excused(self, name: str) -> bool:
        """Whether an error that is already reported explains why this name is unknown."""
        return self._is_partial or name in self._broken

    def suggestion(self, word: str, candidates: Iterable[str], otherwise: str) -> str:
        self._suggestions_left -= 1
        return (
            did_you_mean(word, candidates, otherwise) if self._suggestions_left > 0 else otherwise
        )

    def _report(self, code: str, message: str, span: Span, hint: str, *more: Label) -> None:
        self.diagnostics.append(
            self._owner.own(Diagnostic(code, message, (Label(span), *more), hint))
        )

    def _allow_only(self, node: Node, kinds: tuple[str, ...], user: str, hint: str) -> None:
        for name in tree.names_in(node):
            used = self._quantities.get(name.name)
            if used and used.kind not in kinds:
                message = f"{user} cannot use `{used.name}`, which is declared with `{used.kind}`"
                self._report("bad-reference", message, name.span, hint)

    def _definition(self, node: Node, bound: frozenset[str]) -> Node:
        choices = self._owner.type.choices
        if not isinstance(node, tree.Cases):
            return self._operand(node, bound, choices)
        cases = tuple(
            replace(
                case,
                value=self._operand(case.value, bound, choices),
                condition=case.condition and self._node(case.condition, bound),
            )
            for case in node.cases
        )
        return replace(node, cases=cases)

    def _node(self, node: Node, bound: frozenset[str]) -> Node:
        if isinstance(node, tree.Name):
            return self._name(node, bound)
        if isinstance(node, tree.At):
            return self._at(node, bound)
        if isinstance(node, tree.Compare):
            return self._comparison(node, bound)
        if isinstance(node, tree.Call):
            self._check_call(node)
        elif isinstance(node, tree.Aggregate):
            self._check_aggregate(node)
            bound |= {index.text for index in node.indices}
        return tree.map_children(node, lambda child: self._node(child, bound))

    def _at(self, node: tree.At, bound: frozenset[str]) -> Node:
        name, picked = node.inner.name, [word.text for word in node.indices]
        if name not in self._quantities and name not in self._indices:
            return self._name(node.inner, bound)
        own = self._quantities[name].indices if name in self._quantities else ()
        numbered = [index for index in own if index in self._indices and self._indices[index].range]
        for place, word in enumerate(node.indices):
            if word.text not in numbered or word.text in picked[:place]:
                message = f"`{word.text}` is not a numbered index of `{name}` that is left to pick"
                self._report("bad-reference", message, word.span, BRACKETS_AFTER_A_NAME)
                return node.inner
        self._name(node.inner, bound | set(picked))
        return replace(node, positions=tuple(self._node(part, bound) for part in node.positions))

    def _comparison(self, node: tree.Compare, bound: frozenset[str]) -> Node:
        names = [tree.ungrouped(operand) for operand in node.operands]
        names = [name.inner if isinstance(name, tree.At) else name for name in names]
        known = [name.name for name in names if isinstance(name, tree.Name)]
        if any(name in self._broken for name in known):
            return node
        choices = next(filter(None, map(self._choices_of, known)), ())
        operands = tuple(self._operand(operand, bound, choices) for operand in node.operands)
        return replace(node, operands=operands)

    def _choices_of(self, name: str) -> tuple[str, ...]:
        if name in self._quantities:
            return self._quantities[name].type.choices
        return (self._indices[name].members or ()) if name in self._indices else ()

    def _operand(self, node: Node, bound: frozenset[str], choices: tuple[str, ...]) -> Node:
        """A node in a place where one of `choices` may stand."""
        word = tree.ungrouped(node)
        if not choices or not isinstance(word, tree.Name):
            return self._node(node, bound)
        if word.name in choices:
            if word.name != self._owner.name and word.name in self._choices_of(word.name):
                message = f"`{word.name}` is both a choice and a quantity that has this choice"
                self._report("duplicate-name", message, word.span, "rename one of them")
            return tree.Choice(word.span, word.name)
        if (
            word.name in self._quantities
            or word.name in self._indices
            or self.is_excused(word.name)
        ):
            return self._node(node, bound)
        hint = self.suggestion(word.name, choices, f"use {listed(choices, 'or')}")
        self._report("unknown-choice", f"`{word.name}` is not one of the choices", word.span, hint)
        return node

    def _name(self, node: tree.Name, bound: frozenset[str]) -> Node:
        name = node.name
        if name in self._quantities:
            used = self._quantities[name]
            self._check_bound(node, used.indices, bound, Label(used.span, "declared here"))
        elif name in self._indices and self._indices[name].members:
            self._check_bound(node, (name,), bound)
            return tree.Member(node.span, name)
        elif name in self._indices and self._indices[name].range:
            self._check_bound(node, (name,), bound)
            return tree.Count(node.span, name)
        elif name in self._indices:
            hint = f"to count its members, write `sum(1 over {name})`"
            self._report("bad-reference", f"`{name}` is an index, not a value", node.span, hint)
        elif not self.is_excused(name):
            others = (known for known in self._quantities if known != self._owner.name)
            hint = self.suggestion(name, others, "declare it with `input`, `const` or `eq`")
            hint = "write `exp(x)` for a power of e" if name == "e" else hint
            owners = (o for o in [*self._indices, *self._quantities] if name in self._choices_of(o))
            owner = next(owners, None) if self._suggestions_left > 0 else None
            hint = f"to test for this choice, write `{owner} = {name}`" if owner else hint
            self._report("unknown-name", f"`{name}` is not declared", node.span, hint)
        return node

    def _check_bound(
        self, node: tree.Name, indices: tuple[str, ...], bound: frozenset[str], *more: Label
    ) -> None:
        free = [index for index in indices if index not in bound and index in self._indices]
        if free:
            owner = self._owner
            left = f"{owner.name}[{', '.join([*owner.indices, *free])}]"
            self._report(
                "free-index",
                f"`{node.name}` has a value per {' and '.join(free)}, and `{owner.name}` does not",
                node.span,
                f"declare `{left}`, or combine the values: `sum(… over {', '.join(free)})`",
                *more,
            )

    def _check_call(self, node: tree.Call) -> None:
        name, count = node.function.text, len(node.arguments)
        function = FUNCTIONS.get(name)
        if name in AGGREGATES and (not function or count == 1):
            hint = f"write `{name}(… over month)`" + (", or give two values" if function else "")
            self._report("bad-call", f"`{name}` needs `over` and an index", node.span, hint)
        elif not function:
            known = [*FUNCTIONS, *AGGREGATES]
            hint = _OTHER_SPELLINGS.get(name) or did_you_mean(
                name, known, f"use {listed(known, 'or')}"
            )
            hint = f"to multiply, write `{name} * (…)`" if name in self._quantities else hint
            self._report(
                "unknown-function", f"there is no function `{name}`", node.function.span, hint
            )
        elif function.most is not None and count > function.most:
            message = f"`{name}` takes at most {function.most} value(s), and gets {count}"
            self._report("bad-call", message, node.span, "write a decimal number with a point")

    def _check_aggregate(self, node: tree.Aggregate) -> None:
        name = node.function.text
        if name not in AGGREGATES:
            hint = _OTHER_SPELLINGS.get(name) or f"`over` goes with {listed(AGGREGATES, 'or')}"
            self._report("bad-call", f"`{name}` does not take `over`", node.function.span, hint)
        self.check_indices(self._owner, node.indices)

    def check_indices(self, owner: Quantity, words: tuple[Word, ...]) -> None:
        self._owner = owner
        for position, word in enumerate(words):
            if word in words[:position]:
                message = f"the index `{word.text}` is given twice"
                self._report("duplicate-name", message, word.span, "remove one")
            elif word.text not in self._indices and not self.is_excused(word.text):
                hint = self.suggestion(word.text, self._indices, f"declare it: `index {word.text}`")
                self._report("unknown-index", f"there is no index `{word.text}`", word.span, hint)
