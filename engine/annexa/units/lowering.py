"""Writes every conversion into the formulas of one quantity, and holds them to its declared type."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction

from annexa.arithmetic.exact import Real
from annexa.base.diagnostics import Diagnostic, Label
from annexa.model.records import Quantity
from annexa.syntax import tree
from annexa.syntax.tree import Node
from annexa.units import rules
from annexa.units.infer import Inference
from annexa.units.typed import MismatchError, Typed, mismatch
from annexa.units.unit import Unit

# Many values lie right on the bound of an `expect`, and a batch would redo each of them exactly.
_LEEWAY = Fraction(1, 10**8)


def with_leeway(test: Node) -> Node:
    """The lowered test, with each fixed bound that counts as inside moved out a little."""
    if not isinstance(test, tree.Compare):
        is_joint = isinstance(test, tree.Logic | tree.Group)
        return tree.map_children(test, with_leeway) if is_joint else test
    first, *middle, last = test.operands
    outwards = {"<=": 1, ">=": -1}
    first = _moved(first, -outwards.get(test.operators[0], 0))
    last = _moved(last, outwards.get(test.operators[-1], 0))
    return replace(test, operands=(first, *middle, last))


def _moved(bound: Node, direction: int) -> Node:
    inner = bound
    while isinstance(inner, tree.WithUnit) or (
        isinstance(inner, tree.Convert) and not inner.offset
    ):
        inner = inner.inner
    value = tree.bare_number(inner)
    if not value or not direction:
        return bound
    return tree.Convert(bound.span, bound, 1 + _LEEWAY * direction * (1 if value > 0 else -1))


def owned(quantity: Quantity, error: MismatchError, ref: str = "") -> list[Diagnostic]:
    return [quantity.own(replace(diagnostic, ref=ref)) for diagnostic in error.diagnostics]


class Lowering:
    """The formulas of one quantity. An error in one case hides no error in another."""

    def __init__(self, quantity: Quantity, inference: Inference, unit: Unit | None) -> None:
        self._quantity, self._inference, self._unit = quantity, inference, unit
        self.constant: Real | None = None
        self.diagnostics: list[Diagnostic] = []
        self.is_sound = True  # also false after an error that is reported elsewhere

    def condition(self, node: Node, ref: str = "") -> Node:
        return self.tried(self._inference.condition, node, ref)

    def definition(self, node: Node) -> Node:
        if isinstance(node, tree.Cases):
            return replace(node, cases=tuple(map(self._case, node.cases)))
        if isinstance(node, tree.Table):
            refs = [entry.ref for entry in node.entries if isinstance(entry.value, int)]
            test_refs = {at: entry.ref for entry in node.entries if entry.ref for at in entry.tests}
            tests = (
                self.condition(test, test_refs.get(at, "")) for at, test in enumerate(node.tests)
            )
            return replace(
                node, tests=tuple(tests), formulas=tuple(map(self._value, node.formulas, refs))
            )
        if isinstance(node, tree.Root):
            root = replace(node, low=self._value(node.low), high=self._value(node.high))
            return self.tried(lambda _: self._balanced(root), root)
        return self.tried(self._whole, node)

    def tried(self, lower: Callable[[Node], Node], node: Node, ref: str = "") -> Node:
        try:
            return lower(node)
        except MismatchError as error:
            self.diagnostics += owned(self._quantity, error, ref)
        except ArithmeticError:
            message = "the constants in this formula are past the range of numbers"
            too_large = mismatch("limit", message, "check their exponents", Label(node.span))
            self.diagnostics += owned(self._quantity, too_large, ref)
        self.is_sound = False
        return node

    def _whole(self, node: Node) -> Node:
        typed = self._assigned(node)
        self.constant = typed.constant
        return typed.node

    def _value(self, node: Node, ref: str = "") -> Node:
        return self.tried(lambda part: self._assigned(part).node, node, ref)

    def _case(self, case: tree.Case) -> tree.Case:
        condition = case.condition and self.condition(case.condition, case.ref)
        return replace(case, value=self._value(case.value, case.ref), condition=condition)

    def _balanced(self, root: tree.Root) -> Node:
        sides = [self._inference.typed(root.left), self._inference.typed(root.right)]
        left, right = rules.alike(sides, "equate")
        return replace(root, left=left.node, right=right.node)

    def _assigned(self, node: Node) -> Typed:
        return self._inference.assigned(node, self._quantity, self._unit)
