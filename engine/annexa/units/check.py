"""Checks each quantity against its declared type, and gives its formula in plain numbers."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

from annexa.base.diagnostics import Diagnostic, Label, listed
from annexa.model.arithmetic import Real
from annexa.model.records import Erratum, Model, Quantity
from annexa.syntax import tree
from annexa.syntax.tree import Node
from annexa.units import rules
from annexa.units.infer import BareNumbers, Inference, unit_of_word
from annexa.units.typed import MismatchError, Rescaling, Typed, mismatch
from annexa.units.unit import ONE, Unit

_DEFECTS_OF_A_TEXT = ("unit-mismatch", "temperature")


@dataclass(frozen=True, slots=True)
class Formula:
    """A quantity's expressions with every conversion written in.

    Each name in them is a plain number in its declared unit, and so is the result. An evaluator
    therefore needs to know nothing of units. `defects` are the unit faults of a printed form,
    which is evaluated in spite of them.
    """

    expression: Node | None
    requires: tuple[Node, ...] = ()
    when: Node | None = None
    rescalings: tuple[Rescaling, ...] = ()
    defects: tuple[Diagnostic, ...] = ()
    expects: tuple[Node, ...] = ()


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
                self.diagnostics += _owned(quantity, error)

    def formula(self, quantity: Quantity) -> Formula:
        inference = Inference(self._model, self.units, self.constants)
        lowering = _Lowering(quantity, inference, self.units.get(quantity.name))
        if quantity.in_numbers:
            inference = BareNumbers(self._model, dict.fromkeys(self.units, ONE), self.constants)
            lowering = _Lowering(quantity, inference, ONE)
        erratum, defects = quantity.erratum, list[Diagnostic]()
        if erratum and self._model.follows_print(quantity):
            defects = self._defects(quantity, erratum)
            bare = BareNumbers(self._model, dict.fromkeys(self.units, ONE), self.constants)
            lowering = _Lowering(quantity, bare, ONE)
        expression = quantity.expression and lowering.definition(quantity.expression)
        if lowering.constant is not None and not quantity.is_input:
            self.constants[quantity.name] = lowering.constant
        rescalings = tuple(inference.scales.rescalings)
        tests = _Lowering(quantity, inference, None)
        requires = tuple(map(tests.condition, quantity.requires))
        when = quantity.when and tests.condition(quantity.when)
        expects = tuple(map(tests.condition, quantity.expects))
        self.diagnostics += lowering.diagnostics + tests.diagnostics
        return Formula(expression, requires, when, rescalings, tuple(defects), expects)

    def _defects(self, quantity: Quantity, erratum: Erratum) -> list[Diagnostic]:
        inference = Inference(self._model, self.units, self.constants)
        unit = self.units.get(quantity.name)
        if erratum.printed_unit:
            quantity = replace(quantity, type=replace(quantity.type, unit=erratum.printed_unit))
            try:
                unit = unit_of_word(erratum.printed_unit)
            except MismatchError as error:
                self.diagnostics += _owned(quantity, error)
                return []
        lowering = _Lowering(quantity, inference, unit)
        if quantity.expression:
            lowering.definition(quantity.expression)
        self.diagnostics += [d for d in lowering.diagnostics if d.code not in _DEFECTS_OF_A_TEXT]
        found = [d for d in lowering.diagnostics if d.code in _DEFECTS_OF_A_TEXT]
        found += [quantity.own(scale.finding("error")) for scale in inference.scales.rescalings]
        hint = f"erratum: {erratum.reason.get()}"
        return [replace(d, message=f"as printed, {d.message}", hint=hint) for d in found]


def _owned(quantity: Quantity, error: MismatchError, ref: str = "") -> list[Diagnostic]:
    return [quantity.own(replace(diagnostic, ref=ref)) for diagnostic in error.diagnostics]


class _Lowering:
    """The formulas of one quantity. An error in one case hides no error in another."""

    def __init__(self, quantity: Quantity, inference: Inference, unit: Unit | None) -> None:
        self._quantity, self._inference, self._unit = quantity, inference, unit
        self.constant: Real | None = None
        self.diagnostics: list[Diagnostic] = []

    def condition(self, node: Node, ref: str = "") -> Node:
        return self._tried(self._inference.condition, node, ref)

    def definition(self, node: Node) -> Node:
        if isinstance(node, tree.Cases):
            return replace(node, cases=tuple(map(self._case, node.cases)))
        if isinstance(node, tree.Root):
            root = replace(node, low=self._value(node.low), high=self._value(node.high))
            return self._tried(lambda _: self._balanced(root), root)
        return self._tried(self._whole, node)

    def _tried(self, lower: Callable[[Node], Node], node: Node, ref: str = "") -> Node:
        try:
            return lower(node)
        except MismatchError as error:
            self.diagnostics += _owned(self._quantity, error, ref)
        except ArithmeticError:
            message = "the constants in this formula are past the range of numbers"
            too_large = mismatch("limit", message, "check their exponents", Label(node.span))
            self.diagnostics += _owned(self._quantity, too_large, ref)
        return node

    def _whole(self, node: Node) -> Node:
        typed = self._assigned(node)
        self.constant = typed.constant
        return typed.node

    def _value(self, node: Node, ref: str = "") -> Node:
        return self._tried(lambda part: self._assigned(part).node, node, ref)

    def _case(self, case: tree.Case) -> tree.Case:
        condition = case.condition and self.condition(case.condition, case.ref)
        return replace(case, value=self._value(case.value, case.ref), condition=condition)

    def _balanced(self, root: tree.Root) -> Node:
        sides = [self._inference.typed(root.left), self._inference.typed(root.right)]
        left, right = self._inference.scales.alike(sides, "equate")
        return replace(root, left=left.node, right=right.node)

    def _assigned(self, node: Node) -> Typed:
        value = self._inference.typed(node)
        name, declared = self._quantity.name, self._quantity.type
        place = Label(declared.unit.span if declared.unit else self._quantity.span, "declared here")
        if declared.is_numeric:
            if not self._unit:
                raise MismatchError
            return self._inference.scales.assigned(value, self._unit, name, place)
        if declared.kind == "bool":
            rules.require_truth(value)
        elif not value.choices or not set(value.choices) <= set(declared.choices):
            message = f"`{name}` is {declared}, but this can be something else"
            hint = f"give {listed(declared.choices, 'or')}"
            raise mismatch("type-mismatch", message, hint, value.label(), place)
        return value
