"""Checks each quantity against its declared type, and gives its formula in plain numbers."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

from annexa.base.diagnostics import Diagnostic, Label, listed
from annexa.model.arithmetic import Real
from annexa.model.records import Model, Quantity
from annexa.syntax import tree
from annexa.syntax.tree import Node
from annexa.units import rules
from annexa.units.infer import Inference, unit_of_word
from annexa.units.typed import MismatchError, Rescaling, Typed, mismatch
from annexa.units.unit import ONE, Unit


@dataclass(frozen=True, slots=True)
class Formula:
    """A quantity's expressions with every conversion written in.

    Each name in them is a plain number in its declared unit, and so is the result. An evaluator
    therefore needs to know nothing of units.
    """

    expression: Node | None
    requires: tuple[Node, ...] = ()
    rescalings: tuple[Rescaling, ...] = ()


class UnitChecker:
    """Give it each quantity after those that it uses, so that constants are known in time."""

    def __init__(self, model: Model) -> None:
        self._model = model
        self.units: dict[str, Unit] = {}
        self.constants: dict[str, Real] = {}
        self.diagnostics: list[Diagnostic] = []
        for quantity in model.quantities.values():
            try:
                if quantity.type.is_numeric:
                    word = quantity.type.unit
                    self.units[quantity.name] = unit_of_word(word) if word else ONE
            except MismatchError as error:
                self._report(quantity, error)

    def formula(self, quantity: Quantity) -> Formula:
        inference = Inference(self._model, self.units, self.constants)
        expression = quantity.expression and self._definition(
            quantity, quantity.expression, inference
        )
        rescalings = tuple(inference.scales.rescalings)
        requires = tuple(
            self._tried(quantity, inference.condition, test) for test in quantity.requires
        )
        return Formula(expression, requires, rescalings)

    def _report(self, quantity: Quantity, error: MismatchError, ref: str = "") -> None:
        if error.diagnostic:
            self.diagnostics.append(quantity.own(replace(error.diagnostic, ref=ref)))

    def _tried(
        self, quantity: Quantity, lower: Callable[[Node], Node], node: Node, ref: str = ""
    ) -> Node:
        try:
            return lower(node)
        except MismatchError as error:
            self._report(quantity, error, ref)
            return node

    def _definition(self, quantity: Quantity, node: Node, inference: Inference) -> Node:
        def value(part: Node) -> Node:
            typed = self._assigned(quantity, inference.typed(part), inference)
            if part is node and typed.constant is not None and not quantity.is_input:
                self.constants[quantity.name] = typed.constant
            return typed.node

        def case(case: tree.Case) -> tree.Case:
            test = case.condition and self._tried(
                quantity, inference.condition, case.condition, case.ref
            )
            return replace(
                case, value=self._tried(quantity, value, case.value, case.ref), condition=test
            )

        if isinstance(node, tree.Cases):
            return replace(node, cases=tuple(map(case, node.cases)))
        if isinstance(node, tree.Root):
            low, high = (self._tried(quantity, value, bound) for bound in (node.low, node.high))
            root = replace(node, low=low, high=high)
            return self._tried(quantity, lambda _: _balanced(root, inference), root)
        return self._tried(quantity, value, node)

    def _assigned(self, quantity: Quantity, value: Typed, inference: Inference) -> Typed:
        declared = quantity.type
        place = Label(declared.unit.span if declared.unit else quantity.span, "declared here")
        if declared.is_numeric:
            if quantity.name not in self.units:
                raise MismatchError
            return inference.scales.assigned(value, self.units[quantity.name], quantity.name, place)
        if declared.kind == "bool":
            rules.require_truth(value)
        elif not value.choices or not set(value.choices) <= set(declared.choices):
            message = f"`{quantity.name}` is {declared}, but this can be something else"
            hint = f"give {listed(declared.choices, 'or')}"
            raise mismatch("type-mismatch", message, hint, value.label(), place)
        return value


def _balanced(root: tree.Root, inference: Inference) -> Node:
    sides = [inference.typed(root.left), inference.typed(root.right)]
    left, right = inference.scales.alike(sides, "equate")
    return replace(root, left=left.node, right=right.node)
