"""Finds where a spreadsheet's binary floats could mislead, so that only those places are guarded."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction

from annexa.core import nodes as core
from annexa.core.nodes import Node, fixed_number
from annexa.graph.program import Program
from annexa.model.records import Quantity

_NO_EDGES = ("abs", "min", "max", "sinh", "tanh", "arctan", core.NEGATE)
_BLURRING = ("exp", "cosh")


class Precision:
    def __init__(self, program: Program, quantities: Sequence[Quantity]) -> None:
        self._program, names = program, {quantity.name for quantity in quantities}
        formulas = {name: program.formulas[name] for name in program.order if name in names}
        self._never_negative: set[str] = set()
        for name in formulas:
            if self._has_no_negative_value(name):
                self._never_negative.add(name)
        # The ids of the nodes in whose value the last digit can decide something.
        self._delicate: set[int] = set()
        self._delicate_names = {q.name for q in quantities if q.type.kind == "count"}
        for formula in formulas.values():
            for test in (*formula.requires, *formula.expects, formula.when):
                self._mark(test, False)
        for name, formula in reversed(formulas.items()):
            self._mark(formula.expression, name in self._delicate_names)

    def is_delicate(self, node: Node) -> bool:
        return id(node) in self._delicate

    def _mark(self, node: Node | None, is_delicate: bool) -> None:
        if node is None:
            return
        node = core.as_cases(node) or node
        if is_delicate:
            self._delicate.add(id(node))
            if isinstance(node, core.Read):
                self._delicate_names.add(node.name)
        is_blurred = isinstance(node, core.Apply) and node.function in _BLURRING
        for position, child in enumerate(core.children(node)):
            self._mark(child, not is_blurred and (is_delicate or _has_an_edge(node, position)))

    def is_typed(self, node: Node) -> bool:
        """Whether it is a number as someone wrote it down, with no arithmetic done on it."""
        if isinstance(node, core.Read) and not node.indices:
            expression = self._program.formulas[node.name].expression
            return expression is None or _is_decimal(expression)
        return isinstance(node, core.Member) or _is_decimal(node)

    def may_be_undefined(self, node: Node) -> bool:
        return any(
            isinstance(part, core.Product | core.Apply | core.Aggregate)
            or (isinstance(part, core.Read) and not self.is_typed(part))
            for part in core.walk(node)
        )

    def _has_no_negative_value(self, name: str) -> bool:
        quantity, formula = self._program.quantity(name), self._program.formulas[name]
        if quantity.type.kind == "count":
            return True
        if quantity.is_input:
            return any(_bounds_from_below(test, name) for test in formula.requires)
        return formula.expression is not None and self.is_never_negative(formula.expression)

    def is_never_negative(self, node: Node) -> bool:
        match node:
            case core.Constant(value=Fraction() | float() as value):
                return value >= 0
            case core.Read():
                return node.name in self._never_negative
            case core.Operation():
                return "-" not in node.operators and all(map(self.is_never_negative, node.operands))
            case core.Apply(function=core.POWER, arguments=(base, exponent)):
                return fixed_number(exponent) == 2 or self.is_never_negative(base)
            case core.Apply(function="min" | "max"):
                return all(map(self.is_never_negative, node.arguments))
            case core.Aggregate():
                return self.is_never_negative(node.body)
            case core.Cases() | core.Lookup():
                return all(map(self.is_never_negative, node.values))
        return isinstance(node, core.Apply) and node.function in ("sqrt", "exp", "abs")


def _is_decimal(node: Node) -> bool:
    """A number that was converted, as 30 degrees to radians, may be none."""
    value = node.value if isinstance(node, core.Constant) else None
    return isinstance(value, Fraction) and value == Fraction(repr(float(value)))


def _has_an_edge(node: Node, position: int) -> bool:
    """Whether the node jumps, or stops being defined, at some value of this operand."""
    match node:
        case core.Product():
            return position > 0 and node.operators[position - 1] == "/"
        case core.Apply(function=core.POWER):
            exponent = fixed_number(node.arguments[1])
            return exponent is None or exponent < 0 or exponent.denominator > 1
        case core.Apply():
            return node.function not in _NO_EDGES
        case core.Cases() if position >= len(node.tests):
            # Cases that meet at a threshold must agree there.
            parts = (part for test in node.tests for part in core.walk(test))
            return {"<=", ">="} <= {p.operator for p in parts if isinstance(p, core.Compare)}
    return isinstance(node, core.Compare | core.Read)


def _bounds_from_below(test: Node, name: str) -> bool:
    if isinstance(test, core.Logic) and test.operator == "and":
        return any(_bounds_from_below(part, name) for part in test.operands)
    if not isinstance(test, core.Compare) or test.operator == "!=":
        return False
    low, high = (test.left, test.right) if "<" in test.operator else (test.right, test.left)
    bound = fixed_number(low)
    return bound is not None and bound >= 0 and high == core.read(name, test.span)
