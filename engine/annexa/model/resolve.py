"""Decides what each name in a formula means, and checks that its indices are bound."""

from __future__ import annotations

from dataclasses import replace

from annexa.arithmetic.functions import FUNCTIONS, GIVEN, NUMBER
from annexa.base.diagnostics import Label, listed
from annexa.model.calls import check_aggregate, check_call, check_given
from annexa.model.counts import check_count
from annexa.model.names import Names
from annexa.model.nesting import Scope
from annexa.model.records import Quantity
from annexa.syntax import tree
from annexa.syntax.scoped import index_behind, spoken
from annexa.syntax.tree import Node, Word


class Resolver:
    def __init__(self, names: Names) -> None:
        self._names, self._quantities, self._indices = names, names.quantities, names.indices
        self._reads: dict[str, list[str]] = {}

    def resolved(self, quantity: Quantity) -> Quantity:
        self._names.enter(quantity)
        scope = Scope(self._indices, function=quantity.name if quantity.parameters else "")
        scope = scope.with_own(quantity.indices, quantity.span)
        expression = quantity.expression and self._definition(quantity.expression, scope)
        requires = tuple(self._node(test, scope) for test in quantity.requires)
        if expression and quantity.kind == "const":
            self._names.allow_only(expression, ("const",), "a constant", "declare it with `eq`")
        for test in () if quantity.parameters else requires:
            hint = "state it in terms of inputs and constants"
            self._names.allow_only(test, ("input", "const"), "`require`", hint)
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

    def _definition(self, node: Node, scope: Scope) -> Node:
        choices = self._names.owner.type.choices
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
                self._names.report(
                    "unknown-choice", f"`{node.name}` is no choice here", node.span, hint
                )
                return _reported(node)
        return tree.map_children(node, lambda child: self._node(child, scope))

    def _at(self, node: tree.At, scope: Scope) -> Node:
        name = node.inner.name
        child = self._indices.get(self._picked_from(node.indices[0], scope))
        name = child.link if child and child.parent == name else name
        if not self._names.has(name, scope):
            return self._name(node.inner, scope)
        left = list(self._quantities[name].indices) if name in self._quantities else []
        words, positions = [], []
        for word, position in zip(node.indices, node.positions, strict=True):
            index = self._picked_from(word, scope)
            if index not in left or index not in self._indices or name in self._names.parameters:
                self._names.refuse_pick(name, word, index, left)
                return node.inner
            if not self._indices[index].range and isinstance(position, tree.Sum):
                message = f"`{index}` is not numbered, so its members have no neighbours"
                hint = f"write `sum({name}[{index} = other] over other in {index} where …)`"
                self._names.report("bad-reference", message, position.span, hint)
                return node.inner
            left.remove(index)
            words.append(Word(index, word.span))
            positions.append(self._operand(position, scope, self._indices[index].members or ()))
        inner = replace(node.inner, name=name)
        self._names.check_bound(
            inner, left, scope, Label(self._quantities[name].span, "declared here")
        )
        return scope.reading(tree.At(node.span, inner, tuple(words), tuple(positions)), left)

    def _picked_from(self, word: Word, scope: Scope) -> str:
        """`x[other]` is short for `x[wall = other]`."""
        other = None if word.text in self._indices else scope.bound.get(word.text)
        is_other = isinstance(other, tree.Member | tree.Count)
        return index_behind(getattr(other, "index", "")) if is_other else word.text

    def _comparison(self, node: tree.Compare, scope: Scope) -> Node:
        names = [tree.picked(tree.ungrouped(operand)) for operand in node.operands]
        known = [name.name for name in names if isinstance(name, tree.Name)]
        known += [call.function.text for call in names if isinstance(call, tree.Call)]
        if any(name in self._names.broken for name in known):
            return node
        others = (scope.bound.get(name) if name not in self._indices else None for name in known)
        known += [index_behind(other.index) for other in others if isinstance(other, tree.Member)]
        choices = next(filter(None, map(self._names.choices_of, known)), ())
        operands = tuple(self._operand(operand, scope, choices) for operand in node.operands)
        return replace(node, operands=operands)

    def _operand(self, node: Node, scope: Scope, choices: tuple[str, ...]) -> Node:
        """A node in a place where one of `choices` may stand."""
        word = tree.ungrouped(node)
        if isinstance(word, tree.Number) and word.text in choices:
            message, hint = f"`{word.text}` is a choice here", f'write `"{word.text}"`'
            self._names.report("unknown-choice", message, word.span, hint)
            return _reported(node)
        if not choices or not isinstance(word, tree.Name | tree.Choice):
            return self._node(node, scope)
        if isinstance(word, tree.Choice) and word.name in choices:
            return word
        if word.name in choices:
            if word.name != self._names.owner.name and word.name in self._names.choices_of(
                word.name
            ):
                message = f"`{word.name}` is both a choice and a quantity that has this choice"
                self._names.report("duplicate-name", message, word.span, "rename one of them")
            elif word.name in scope.bound and word.name not in self._indices:
                message = f"`{word.name}` is both a choice and the name of the member in this sum"
                self._names.report("duplicate-name", message, word.span, "rename the latter")
            return tree.Choice(word.span, word.name)
        is_known = self._names.has(word.name, scope) or self._names.is_excused(word.name)
        if is_known and isinstance(word, tree.Name):
            return self._node(node, scope)
        hint = self._names.suggestion(word.name, choices, f"use {listed(choices, 'or')}")
        self._names.report(
            "unknown-choice", f"`{word.name}` is not one of the choices", word.span, hint
        )
        return _reported(node) if isinstance(word, tree.Choice) else node

    def _name(self, node: tree.Name, scope: Scope) -> Node:
        name = node.name
        if name in self._names.parameters:
            return replace(node, name=self._names.parameters[name].name)
        if name in self._quantities and self._quantities[name].parameters:
            hint = f"give its arguments: `{_signature(self._quantities[name])}`"
            self._names.report("bad-call", f"`{name}` takes arguments", node.span, hint)
            return _reported(node)
        if name in self._quantities:
            used = self._quantities[name]
            self._names.check_bound(node, used.indices, scope, Label(used.span, "declared here"))
            return scope.reading(node, used.indices)
        if name in scope.bound:
            return scope.member(name, node.span)
        if name in self._indices and self._indices[name].is_open:
            hint = f"to count its members, write `count(over {name})`"
            self._names.report(
                "bad-reference", f"`{name}` is an index, not a value", node.span, hint
            )
        elif name in self._indices:
            self._names.check_bound(node, (name,), scope)
            return scope.member(name, node.span)
        elif not self._names.is_excused(name):
            others = (known for known in self._quantities if known != self._names.owner.name)
            hint = self._names.suggestion(name, others, "declare it with `input`, `const` or `eq`")
            hint = "write `exp(x)` for a power of e" if name == "e" else hint
            owners = (
                o for o in [*self._indices, *self._quantities] if name in self._names.choices_of(o)
            )
            owner = next(owners, None) if self._names.suggestions_left > 0 else None
            hint = f"to test for this choice, write `{owner} = {name}`" if owner else hint
            self._names.report("unknown-name", f"`{name}` is not declared", node.span, hint)
        return node

    def _call(self, node: tree.Call, scope: Scope) -> Node:
        name, first = node.function.text, node.arguments[0]
        if name in self._quantities and self._quantities[name].parameters:
            return self._use(node, self._quantities[name], scope)
        if name in self._names.broken and name not in FUNCTIONS:
            return _reported(node)
        is_alone = len(node.arguments) == 1
        if name == "count" and is_alone and isinstance(first, tree.Name):
            index, every = Word(first.name, first.span), tree.Boolean(first.span, True)
            return self._aggregate(
                tree.Aggregate(node.span, node.function, every, (index,), None), scope
            )
        call = replace(node, arguments=tuple(self._node(part, scope) for part in node.arguments))
        if name == GIVEN:
            check_given(self._names, call)
        elif name != NUMBER or not is_alone:
            check_call(self._names, node)
        return call

    def _use(self, node: tree.Call, function: Quantity, scope: Scope) -> Node:
        count, parameters = len(node.arguments), function.parameters
        if count != len(parameters):
            message = f"`{function.name}` takes {len(parameters)} value(s), and gets {count}"
            hint = f"call it as `{_signature(function)}`; write a decimal number with a point"
            self._names.report(
                "bad-call", message, node.span, hint, Label(function.span, "declared here")
            )
            return _reported(node)
        pairs = list(zip(node.arguments, parameters, strict=True))
        for value, parameter in pairs:
            check_count(self._names, parameter, value)
        arguments = tuple(self._operand(value, scope, p.type.choices) for value, p in pairs)
        known = self._names.functions.get(function.name)
        parts = [part for part in (known.expression, *known.requires) if part] if known else []
        if function.name not in self._reads:
            names = (name.name for part in parts for name in tree.names_in(part))
            self._reads[function.name] = [n for n in dict.fromkeys(names) if n in self._quantities]
        span = node.function.span
        reads = tuple(tree.Name(span, name) for name in self._reads[function.name])
        indices = tuple(Word(index, span) for index in dict.fromkeys(tree.indices_in(*parts)))
        return tree.Use(node.span, node.function, arguments, reads, indices)

    def _aggregate(self, node: tree.Aggregate, scope: Scope) -> Node:
        check_aggregate(self._names, node, scope)
        inside, loops, within = scope.over(node.indices, isinstance(node, tree.Interpolation))
        body, where = self._node(node.body, inside), node.where and self._node(node.where, inside)
        resolved = replace(node, body=body, indices=loops, where=where, within=within)
        if isinstance(resolved, tree.Interpolation):
            resolved = replace(
                resolved, by=self._node(resolved.by, inside), at=self._node(resolved.at, scope)
            )
        return resolved


def _reported(node: Node) -> Node:
    """Stands in for a faulty part, so that later stages say no more of it."""
    return tree.Use(node.span, Word("", node.span), ())


def _signature(function: Quantity) -> str:
    return f"{function.name}({', '.join(spoken(p.name) for p in function.parameters)})"
