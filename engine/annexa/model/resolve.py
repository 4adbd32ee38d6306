"""Decides what each name in a formula means, and checks that its indices are bound."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from annexa.arithmetic.functions import AGGREGATES, FUNCTIONS, GIVEN, INTERPOLATE, NUMBER
from annexa.base.diagnostics import Diagnostic, Label, Span, did_you_mean, listed
from annexa.model.nesting import Scope, ancestors
from annexa.model.records import Index, Quantity
from annexa.syntax import tree
from annexa.syntax.scoped import index_behind, spoken
from annexa.syntax.statements import BRACKETS_AFTER_A_NAME
from annexa.syntax.tree import Node, Word

# Comparing a name with thousands of others takes a while, and so many errors have one cause.
_MOST_SUGGESTIONS = 30
_INTERPOLATE_LIKE_THIS = "write `interpolate(y over point by x at x_0)`"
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
        self._parameters: dict[str, Quantity] = {}
        self._reads: dict[str, list[str]] = {}
        self.functions: dict[str, Quantity] = {}  # those that are resolved so far
        self.diagnostics: list[Diagnostic] = []

    def resolved(self, quantity: Quantity) -> Quantity:
        self._owner = quantity
        self._parameters = {spoken(parameter.name): parameter for parameter in quantity.parameters}
        scope = Scope(self._indices, function=quantity.name if quantity.parameters else "")
        scope = scope.with_own(quantity.indices, quantity.span)
        expression = quantity.expression and self._definition(quantity.expression, scope)
        requires = tuple(self._node(test, scope) for test in quantity.requires)
        if expression and quantity.kind == "const":
            self._allow_only(expression, ("const",), "a constant", "declare it with `eq`")
        for test in () if quantity.parameters else requires:
            hint = "state it in terms of inputs and constants"
            self._allow_only(test, ("input", "const"), "`require`", hint)
        erratum = quantity.erratum
        if erratum:
            printed = erratum.printed and self._definition(erratum.printed, scope)
            erratum = replace(erratum, reading=expression, printed=printed)
        when = quantity.when and self._node(quantity.when, scope)
        return replace(
            quantity,
            expression=expression,
            requires=requires,
            expects=tuple(self._node(test, scope) for test in quantity.expects),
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

    def _definition(self, node: Node, scope: Scope) -> Node:
        choices = self._owner.type.choices
        if isinstance(node, tree.Table):
            formulas = tuple(self._operand(value, scope, choices) for value in node.formulas)
            tests = tuple(self._node(test, scope) for test in node.tests)
            return replace(node, formulas=formulas, tests=tests)
        if not isinstance(node, tree.Cases):
            return self._operand(node, scope, choices)
        cases = tuple(
            replace(
                case,
                value=self._operand(case.value, scope, choices),
                condition=case.condition and self._node(case.condition, scope),
            )
            for case in node.cases
        )
        return replace(node, cases=cases)

    def _node(self, node: Node, scope: Scope) -> Node:
        match node:
            case tree.Name():
                return self._name(node, scope)
            case tree.At():
                return self._at(node, scope)
            case tree.Compare():
                return self._comparison(node, scope)
            case tree.Call():
                return self._call(node, scope)
            case tree.Aggregate():
                return self._aggregate(node, scope)
            case tree.Choice():
                hint = (
                    "a text in quotes is a choice: compare it with a quantity that has that choice"
                )
                self._report("unknown-choice", f"`{node.name}` is no choice here", node.span, hint)
                return _reported(node)
        return tree.map_children(node, lambda child: self._node(child, scope))

    def _at(self, node: tree.At, scope: Scope) -> Node:
        name = node.inner.name
        child = self._indices.get(node.indices[0].text)
        name = child.link if child and child.parent == name else name
        if not any(name in known for known in (self._quantities, self._indices, self._parameters)):
            return self._name(node.inner, scope)
        left = list(self._quantities[name].indices) if name in self._quantities else []
        words, positions = [], []
        for word, position in zip(node.indices, node.positions, strict=True):
            # `x[other]` is short for `x[wall = other]`.
            other = scope.bound.get(word.text)
            is_other = word.text not in self._indices and isinstance(
                other, tree.Member | tree.Count
            )
            index = index_behind(getattr(other, "index", "")) if is_other else word.text
            if index not in left or index not in self._indices or name in self._parameters:
                self._refuse_pick(name, word, left)
                return node.inner
            if not self._indices[index].range and isinstance(position, tree.Sum):
                message = f"`{index}` is not numbered, so its members have no neighbours"
                hint = f"write `sum({name}[{index} = other] over other in {index} where …)`"
                self._report("bad-reference", message, position.span, hint)
                return node.inner
            left.remove(index)
            words.append(Word(index, word.span))
            positions.append(self._operand(position, scope, self._indices[index].members or ()))
        inner = replace(node.inner, name=name)
        self._check_bound(inner, left, scope, Label(self._quantities[name].span, "declared here"))
        return scope.reading(tree.At(node.span, inner, tuple(words), tuple(positions)), left)

    def _refuse_pick(self, name: str, word: Word, left: Sequence[str]) -> None:
        message = f"`{word.text}` is not an index of `{spoken(name)}` that is left to pick"
        hint, index = BRACKETS_AFTER_A_NAME, self._indices.get(word.text)
        if index and index.parent in left:
            hint = f"write `{name}[{index.parent} = {index.parent}[{index.name} = …]]`"
        elif left and not index and word.text in (*self._quantities, *self._choices_of(left[0])):
            hint = f"say which index it picks from: `{name}[{left[0]} = {word.text}]`"
        self._report("bad-reference", message, word.span, hint)

    def _comparison(self, node: tree.Compare, scope: Scope) -> Node:
        names = [tree.picked(tree.ungrouped(operand)) for operand in node.operands]
        known = [name.name for name in names if isinstance(name, tree.Name)]
        known += [call.function.text for call in names if isinstance(call, tree.Call)]
        if any(name in self._broken for name in known):
            return node
        others = (scope.bound.get(name) if name not in self._indices else None for name in known)
        known += [index_behind(other.index) for other in others if isinstance(other, tree.Member)]
        choices = next(filter(None, map(self._choices_of, known)), ())
        operands = tuple(self._operand(operand, scope, choices) for operand in node.operands)
        return replace(node, operands=operands)

    def _choices_of(self, name: str) -> tuple[str, ...]:
        if quantity := self._parameters.get(name) or self._quantities.get(name):
            return quantity.type.choices
        return (self._indices[name].members or ()) if name in self._indices else ()

    def _operand(self, node: Node, scope: Scope, choices: tuple[str, ...]) -> Node:
        """A node in a place where one of `choices` may stand."""
        word = tree.ungrouped(node)
        if not choices or not isinstance(word, tree.Name | tree.Choice):
            return self._node(node, scope)
        if isinstance(word, tree.Choice) and word.name in choices:
            return word
        if word.name in choices:
            if word.name != self._owner.name and word.name in self._choices_of(word.name):
                message = f"`{word.name}` is both a choice and a quantity that has this choice"
                self._report("duplicate-name", message, word.span, "rename one of them")
            return tree.Choice(word.span, word.name)
        known = (self._quantities, self._indices, self._parameters, scope.bound)
        is_known = any(word.name in names for names in known) or self.is_excused(word.name)
        if is_known and isinstance(word, tree.Name):
            return self._node(node, scope)
        hint = self.suggestion(word.name, choices, f"use {listed(choices, 'or')}")
        self._report("unknown-choice", f"`{word.name}` is not one of the choices", word.span, hint)
        return _reported(node) if isinstance(word, tree.Choice) else node

    def _name(self, node: tree.Name, scope: Scope) -> Node:
        name = node.name
        if name in self._parameters:
            return replace(node, name=self._parameters[name].name)
        if name in self._quantities and self._quantities[name].parameters:
            hint = f"give its arguments: `{_signature(self._quantities[name])}`"
            self._report("bad-call", f"`{name}` takes arguments", node.span, hint)
            return _reported(node)
        if name in self._quantities:
            used = self._quantities[name]
            self._check_bound(node, used.indices, scope, Label(used.span, "declared here"))
            return scope.reading(node, used.indices)
        if name in scope.bound:
            return scope.member(name, node.span)
        if name in self._indices and self._indices[name].is_open:
            hint = f"to count its members, write `count(over {name})`"
            self._report("bad-reference", f"`{name}` is an index, not a value", node.span, hint)
        elif name in self._indices:
            self._check_bound(node, (name,), scope)
            return scope.member(name, node.span)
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
        self, node: tree.Name, indices: Sequence[str], scope: Scope, *more: Label
    ) -> None:
        free = [index for index in indices if index not in scope.bound and index in self._indices]
        if not free:
            return
        owner, name = self._owner, spoken(node.name)
        left = f"{owner.name}[{', '.join([*owner.indices, *free])}]"
        hint = "pass it as an argument" if owner.parameters else f"declare `{left}`"
        hint += f", or combine the values: `sum(… over {', '.join(free)})`"
        for other, member in scope.bound.items():
            if index_behind(getattr(member, "index", "")) == free[0]:
                hint = f"write `{name}[{free[0]} = {other}]`"
        message = f"`{name}` has a value per {' and '.join(free)}, and `{owner.name}` does not"
        self._report("free-index", message, node.span, hint, *more)

    def _call(self, node: tree.Call, scope: Scope) -> Node:
        name, first = node.function.text, node.arguments[0]
        if name in self._quantities and self._quantities[name].parameters:
            return self._use(node, self._quantities[name], scope)
        if name in self._broken and name not in FUNCTIONS:
            return _reported(node)
        is_alone = len(node.arguments) == 1
        if name == "count" and is_alone and isinstance(first, tree.Name):
            index, every = Word(first.name, first.span), tree.Boolean(first.span, True)
            return self._aggregate(
                tree.Aggregate(node.span, node.function, every, (index,), None), scope
            )
        call = replace(node, arguments=tuple(self._node(part, scope) for part in node.arguments))
        if name == GIVEN:
            self._check_given(call)
        elif name != NUMBER or not is_alone:
            self._check_call(node)
        return call

    def _check_given(self, node: tree.Call) -> None:
        asked = tree.picked(node.arguments[0])
        name = asked.name if isinstance(asked, tree.Name) else ""
        quantity = self._quantities.get(name)
        is_reported = name and not quantity and spoken(name) not in self._parameters
        if node.arguments[1:] or not (is_reported or (quantity and quantity.is_input)):
            hint = "write `given(x)`, where `x` is declared with `input`"
            self._report("bad-call", "`given` takes the name of one input", node.span, hint)

    def _use(self, node: tree.Call, function: Quantity, scope: Scope) -> Node:
        count, parameters = len(node.arguments), function.parameters
        if count != len(parameters):
            message = f"`{function.name}` takes {len(parameters)} value(s), and gets {count}"
            hint = f"call it as `{_signature(function)}`; write a decimal number with a point"
            self._report(
                "bad-call", message, node.span, hint, Label(function.span, "declared here")
            )
            return _reported(node)
        pairs = zip(node.arguments, parameters, strict=True)
        arguments = tuple(self._operand(value, scope, p.type.choices) for value, p in pairs)
        known = self.functions.get(function.name)
        parts = [part for part in (known.expression, *known.requires) if part] if known else []
        if function.name not in self._reads:
            names = (name.name for part in parts for name in tree.names_in(part))
            self._reads[function.name] = [n for n in dict.fromkeys(names) if n in self._quantities]
        span = node.function.span
        reads = tuple(tree.Name(span, name) for name in self._reads[function.name])
        indices = tuple(Word(index, span) for index in dict.fromkeys(tree.indices_in(*parts)))
        return tree.Use(node.span, node.function, arguments, reads, indices)

    def _check_call(self, node: tree.Call) -> None:
        name, count = node.function.text, len(node.arguments)
        function = FUNCTIONS.get(name)
        if name == INTERPOLATE:
            self._report("bad-call", f"`{name}` needs points", node.span, _INTERPOLATE_LIKE_THIS)
        elif name == NUMBER:
            self._report(
                "bad-call", f"`{name}` takes one choice", node.span, "write `number(month)`"
            )
        elif name in AGGREGATES and (not function or count == 1):
            hint = f"write `{name}(… over month)`" + (", or give two values" if function else "")
            self._report("bad-call", f"`{name}` needs `over` and an index", node.span, hint)
        elif not function:
            known = [*FUNCTIONS, *AGGREGATES, GIVEN, NUMBER, INTERPOLATE, *self.functions]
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

    def _aggregate(self, node: tree.Aggregate, scope: Scope) -> Node:
        name, is_line = node.function.text, isinstance(node, tree.Interpolation)
        if is_line != (name == INTERPOLATE):
            message = "`by` and `at` go with `interpolate`, and it needs both"
            self._report("bad-call", message, node.function.span, _INTERPOLATE_LIKE_THIS)
        elif name not in AGGREGATES and not is_line:
            hint = _OTHER_SPELLINGS.get(name) or f"`over` goes with {listed(AGGREGATES, 'or')}"
            self._report("bad-call", f"`{name}` does not take `over`", node.function.span, hint)
        self._check_indices(node.indices)
        others = [word for word in node.indices if " " in word.text]
        for word in others:
            names = (self._quantities, self._indices, self._parameters, scope.bound)
            if any(spoken(word.text) in known for known in names):
                message = f"`{spoken(word.text)}` has a meaning here already"
                self._report("duplicate-name", message, word.span, "choose another name")
        inside, loops, within = scope.over(node.indices, keeps_outer=is_line)
        body, where = self._node(node.body, inside), node.where and self._node(node.where, inside)
        resolved = replace(node, body=body, indices=loops, where=where, within=within)
        if isinstance(resolved, tree.Interpolation):
            resolved = replace(
                resolved, by=self._node(resolved.by, inside), at=self._node(resolved.at, scope)
            )
        for word in others:
            self._check_used(word, node, scope)
        return resolved

    def _check_used(self, other: Word, node: tree.Aggregate, scope: Scope) -> None:
        """Without it, each term would be that of the member around the sum."""
        name, index = spoken(other.text), index_behind(other.text)
        used = [self._quantities.get(found.name) for found in tree.names_in(node)]
        meant = next((q.name for q in used if q and index in q.indices), None)
        if meant and index in scope.bound and all(n.name != name for n in tree.names_in(node)):
            hint = f"write `{meant}[{index} = {name}]`: `{meant}` alone is that of this {index}"
            self._report("bad-reference", f"`{name}` is not used", other.span, hint)

    def check_own_indices(self, owner: Quantity, words: tuple[Word, ...]) -> None:
        self._owner = owner
        self._check_indices(words)
        for word in words:
            for outer in set(ancestors(self._indices, word.text)).intersection(owner.indices):
                message = f"each {word.text} belongs to one {outer} already"
                hint = f"leave `{outer}` out: a {word.text} sees the values of its {outer}"
                self._report("bad-reference", message, word.span, hint)

    def _check_indices(self, words: tuple[Word, ...]) -> None:
        for position, word in enumerate(words):
            index = index_behind(word.text)
            if spoken(word.text) in [spoken(earlier.text) for earlier in words[:position]]:
                message = f"the index `{word.text}` is given twice"
                self._report("duplicate-name", message, word.span, "remove one")
            elif index not in self._indices and not self.is_excused(index):
                hint = self.suggestion(index, self._indices, f"declare it: `index {index}`")
                self._report("unknown-index", f"there is no index `{index}`", word.span, hint)


def _reported(node: Node) -> Node:
    """Stands in for a faulty part, so that later stages say no more of it."""
    return tree.Use(node.span, Word("", node.span), ())


def _signature(function: Quantity) -> str:
    return f"{function.name}({', '.join(spoken(p.name) for p in function.parameters)})"
