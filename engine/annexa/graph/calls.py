"""Lowers a revision's formulas with the calls of some functions left open, for another body."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import replace

from annexa.core import nodes as core
from annexa.core.lower import formula_of, lowered
from annexa.core.nodes import Formula, Node
from annexa.graph.program import Program
from annexa.model.records import Model, Quantity
from annexa.syntax import tree

_OPEN = "call "


def called_by(quantity: Quantity, model: Model) -> set[str]:
    """The functions that it calls, also through others."""
    found, pending = set[str](), [quantity] if model.functions else []
    while pending:
        own = pending.pop()
        formulas = filter(None, (own.expression, own.when, *own.requires))
        parts = (part for formula in formulas for part in tree.walk(formula))
        new = {part.function.text for part in parts if isinstance(part, tree.Use)} - found
        found |= new
        pending += [model.functions[name] for name in new]
    return found


def open_call(node: Node) -> str:
    """The name of the function, if this is a call that was left open."""
    is_open = isinstance(node, core.Apply) and node.function.startswith(_OPEN)
    return node.function.removeprefix(_OPEN) if isinstance(node, core.Apply) and is_open else ""


def mapped(formula: Formula, change: Callable[[Node], Node]) -> Formula:
    return Formula(
        formula.expression and change(formula.expression),
        tuple(map(change, formula.requires)),
        formula.when and change(formula.when),
    )


class Calls:
    def __init__(self, program: Program, left_open: Collection[str] = ()) -> None:
        self._program, self._left_open = program, left_open
        self._definitions: dict[str, tree.Definition] = {}
        self._bodies: dict[str, Node] = {}

    def has_open(self, name: str) -> bool:
        model = self._program.model
        return not called_by(model.named[name], model).isdisjoint(self._left_open)

    def formula(self, name: str) -> Formula:
        """Of a quantity or a function."""
        program = self._program
        if name in program.formulas and not self.has_open(name):
            return program.formulas[name]
        own = program.checked_of(name)
        return formula_of(
            replace(
                own,
                expression=own.expression and self._opened(own.expression),
                requires=tuple(map(self._opened, own.requires)),
                when=own.when and self._opened(own.when),
                expects=(),
            )
        )

    def body(self, name: str) -> Node:
        """Of a function, under its `require` lines. It reads its parameters."""
        if name not in self._bodies:
            definition, span = self._definition(name), self._program.model.functions[name].span
            arguments = tuple(tree.Name(span, parameter) for parameter in definition.parameters)
            call = tree.Use(span, tree.Word(name, span), arguments, definition=definition)
            self._bodies[name] = lowered(call)
        return self._bodies[name]

    def _definition(self, name: str) -> tree.Definition:
        if name not in self._definitions:
            own, function = self._program.functions[name], self._program.model.functions[name]
            assert own.expression
            self._definitions[name] = tree.Definition(
                name,
                tuple(parameter.name for parameter in function.parameters),
                self._opened(own.expression),
                tuple(map(self._opened, own.requires)),
            )
        return self._definitions[name]

    def _opened(self, node: tree.Node) -> tree.Node:
        if not self._left_open:
            return node
        node = tree.map_children(node, self._opened)
        if not isinstance(node, tree.Use):
            return node
        name = node.function.text
        if name in self._left_open:
            return tree.Call(node.span, tree.Word(_OPEN + name, node.span), node.arguments)
        return replace(node, definition=self._definition(name))


def filled(body: Node, function: Quantity, arguments: Sequence[Node]) -> Node:
    names = (parameter.name for parameter in function.parameters)
    given: Mapping[str, Node] = dict(zip(names, arguments, strict=True))
    return core.substituted(body, given)
