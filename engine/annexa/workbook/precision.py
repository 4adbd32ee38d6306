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
        self._signs: dict[int, bool] = {}
        self._marked: set[tuple[int, bool]] = set()
        for name in formulas:
            if self._has_no_negative_value(name):
                self._never_negative.add(name)
        self._delicate_names = {q.name for q in quantities if q.type.kind == "count"}
        for formula in formulas.values():
            for test in (*formula.requires, *formula.expects, formula.when):
                self.mark(test, False)
        for name, formula in reversed(formulas.items()):
            self.mark(formula.expression, name in self._delicate_names)

    def is_delicate(self, node: Node) -> bool:
        """Whether the last digit of its value can decide something."""
        return (id(node), True) in self._marked

    def may_cancel(self, node: Node) -> bool:
        return self.is_delicate(node) and not self.is_never_negative(node)

    def mark(self, node: Node | None, is_delicate: bool) -> None:
        if node is None or (id(node), is_delicate) in self._marked:
            return
        self._marked.add((id(node), is_delicate))
        if is_delicate and isinstance(node, core.Read):
            self._delicate_names.add(node.name)
        is_blurred = isinstance(node, core.Apply) and node.function in _BLURRING
        must_agree = _may_meet(node)
        for position, child in enumerate(core.children(node)):
            if not isinstance(child, core.Constant):
                is_value = position >= len(node.tests) if isinstance(node, core.Cases) else True
                has_an_edge = (must_agree and is_value) or _has_an_edge(node, position)
                self.mark(child, not is_blurred and (is_delicate or has_an_edge))

    def is_typed(self, node: Node) -> bool:
        """Whether it is a number as someone wrote it down, with no arithmetic done on it."""
        if isinstance(node, core.Read) and not node.indices:
            expression = self._program.formulas[node.name].expression
            return expression is None or _is_decimal(expression)
        return isinstance(node, core.Member) or _is_decimal(node)

    def may_be_undefined(self, node: Node) -> bool:
        return any(
            isinstance(part, core.Product | core.Apply | core.Aggregate | core.Cases | core.Lookup)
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
        """A table may be, since its cells can be changed."""
        if id(node) not in self._signs:
            self._signs[id(node)] = self._is_never_negative(node)
        return self._signs[id(node)]

    def _is_never_negative(self, node: Node) -> bool:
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
            case core.Cases():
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
        case core.Lookup():
            return position < len(node.keys)
    return isinstance(node, core.Compare | core.Read)


def _may_meet(node: Node) -> bool:
    """Cases that meet at a threshold must agree there."""
    signs = set[str]()
    if isinstance(node, core.Cases):
        parts = (part for test in node.tests for part in core.walk(test))
        signs = {part.operator for part in parts if isinstance(part, core.Compare)}
    elif isinstance(node, core.Lookup):
        cells = (cell for column in node.rows.columns for cell in column.rows)
        signs = {sign for cell in cells for bounds in cell for sign, _ in bounds}
    return {"<=", ">="} <= signs


def _bounds_from_below(test: Node, name: str) -> bool:
    if isinstance(test, core.Logic) and test.operator == "and":
        return any(_bounds_from_below(part, name) for part in test.operands)
    if not isinstance(test, core.Compare) or test.operator == "!=":
        return False
    low, high = (test.left, test.right) if "<" in test.operator else (test.right, test.left)
    bound = fixed_number(low)
    return bound is not None and bound >= 0 and high == core.read(name, test.span)
