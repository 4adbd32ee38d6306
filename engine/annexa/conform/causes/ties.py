"""Values that lie exactly on a threshold, and computing as if they lay beside it."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Generator
from dataclasses import dataclass
from fractions import Fraction
from typing import cast

from annexa.arithmetic.exact import ORDERS_THAT_HOLD, Real, compare, holds
from annexa.arithmetic.floats import NEAR
from annexa.base.numerals import shown
from annexa.core import nodes as core
from annexa.core.nodes import Node
from annexa.dossier.values import Address, Value, gap_in
from annexa.evaluate.evaluation import Evaluation
from annexa.exact.computation import Computation, SharedSums, Steps

ROUNDINGS = ("floor", "ceil", "round")
_HAIR = Fraction(1, 10**40)
_OPERATIONS = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}
_SIGNS = {"+": "+", "-": "−", "*": "×", "/": "/"}
_DEEPEST = 25  # equations, in floats; exact values serve beyond


@dataclass(frozen=True, slots=True)
class Threshold:
    """In the formula of `name`, all that holds `operand` against `limit`: a node, a table's
    limit, or the name of a rounding."""

    name: str
    operand: Node
    limit: Node | Fraction | str


@dataclass(frozen=True, slots=True)
class Side:
    """1 is above and -1 below. With 0, floats decide. It may hold `only` for some cases' values."""

    order: int
    only: frozenset[tuple[str, Address]] | None = None


@dataclass(frozen=True, eq=False)
class Tie:
    """The operand is `value` in the computation of `address`, for these `members`."""

    threshold: Threshold
    node: Node
    address: Address
    members: dict[str, int]
    value: Real

    def in_floats(self, evaluation: Evaluation) -> tuple[float, float]:
        """The operand and the limit, as a program without fractions has them."""

        def plain(node: object) -> float:
            if not isinstance(node, Node):
                return float(self.value)
            value = _Plain(evaluation, self.address, self.members, {}).result(node)
            return float(value if isinstance(value, Fraction | float) else self.value)

        return plain(self.threshold.operand), plain(self.threshold.limit)

    def in_numbers(self, evaluation: Evaluation, as_test: bool) -> str:
        """Such as `17.6 − 15.6 = 2`, or `as_test` with the ≤ that the annex has."""

        def said(node: Node, is_inner: bool = True) -> str:
            if not isinstance(node, core.Operation):
                value = evaluation.trace_of(node, self.address, self.members).value
                text = shown(value, 10) if isinstance(value, Fraction | float) else "?"
                return f"({text})" if is_inner and text.startswith("-") else text
            first, *rest = map(said, node.operands)
            terms = (f" {_SIGNS[sign]} {t}" for sign, t in zip(node.operators, rest, strict=True))
            text = first + "".join(terms)
            return f"({text})" if is_inner and isinstance(node, core.Sum) else text

        operand = self.threshold.operand
        left = said(operand, False) if isinstance(operand, core.Operation) else operand.text
        sign, node = "=", self.node
        if as_test and isinstance(node, core.Compare) and node.operator in ("<=", ">="):
            sign = "≤" if (node.operator == "<=") == (node.left == operand) else "≥"
        return f"{left} {sign} {shown(self.value, 10)}"


class Tilted(Computation):
    """Asks `tilt` on which side each tie is to fall, where 0 leaves it on its threshold."""

    def __init__(
        self, evaluation: Evaluation, address: Address, tilt: Callable[[Tie], int]
    ) -> None:
        program = evaluation.program
        super().__init__(program, evaluation.dossier, address, SharedSums(program))
        self._tilt = tilt
        # By the id of an operand: what steps with it, and at which key.
        self._stepping: dict[int, tuple[Node, int]] = {}

    def value(self, node: Node) -> Steps:
        stepping = self._stepping.pop(id(node), None)
        if isinstance(node, core.Lookup):
            lines = {key for key, _ in node.rows.axes}
            self._stepping |= {
                id(k): (node, at) for at, k in enumerate(node.keys) if at not in lines
            }
        elif isinstance(node, core.Apply) and node.function in ROUNDINGS:
            self._stepping[id(node.arguments[0])] = node, 0
        is_test = isinstance(node, core.Compare)
        value = yield from self._compared(node) if is_test else super().value(node)  # type: ignore[arg-type]
        if stepping and isinstance(value, Fraction | float):
            return self._beside(node, value, *stepping)
        return value

    def tested(self, node: core.Compare, left: Real, right: Real) -> None:
        """For one that watches."""

    def _compared(self, node: core.Compare) -> Steps:
        left = yield from self.value(node.left)
        right = yield from self.value(node.right)
        if gap := gap_in([left, right]):
            return gap
        if not (isinstance(left, Fraction | float) and isinstance(right, Fraction | float)):
            return holds(node.operator, cast("str", left), cast("str", right))
        self.tested(node, left, right)
        order = compare(left, right)
        if not order:
            # `0 < x` and `x <= 0` are one threshold.
            sides = sorted((node.left, node.right), key=_rank)
            order = self._asked(node, sides[0], sides[1], left) * (-1) ** (sides[0] is node.right)
        return order in ORDERS_THAT_HOLD[node.operator]

    def _beside(self, operand: Node, value: Real, node: Node, key: int) -> Real:
        if isinstance(node, core.Lookup):
            column = node.rows.columns[key]
            slot = column.slot(value)
            has_bands = any(s != "=" for cell in column.rows for own in cell for s, _ in own)
            if not (slot % 2 and has_bands):
                return value
            step = column.limits[slot // 2]
            order = self._asked(node, operand, step, value)
        else:
            assert isinstance(node, core.Apply)
            places = core.fixed_number(node.arguments[1]) if node.arguments[1:] else 0
            size = Fraction(10) ** -int(places or 0)
            shift = size / 2 * (node.function == "round")
            step = round((Fraction(value) - shift) / size) * size + shift
            order = 0 if compare(value, step) else self._asked(node, operand, node.function, value)
        return step + order * _HAIR if order else value

    def _asked(self, node: Node, operand: Node, limit: Node | Fraction | str, value: Real) -> int:
        threshold = Threshold(self._address[0], operand, limit)
        return self._tilt(Tie(threshold, node, self._address, dict(self.members), value))


def _rank(node: Node) -> tuple[bool, str]:
    return not core.names_in(node), node.text


def finished(steps: Steps, read: Callable[[Address], Value]) -> Value:
    try:
        needed = next(steps)
        while True:
            needed = steps.send(read(needed))
    except StopIteration as end:
        return cast("Value", end.value)


class _Plain(Computation):
    """Adds and multiplies in floats, from left to right."""

    def __init__(
        self,
        evaluation: Evaluation,
        address: Address,
        members: dict[str, int],
        known: dict[Address, Value],
        depth: int = 0,
    ) -> None:
        program = evaluation.program
        super().__init__(program, evaluation.dossier, address, SharedSums(program))
        self.members |= members
        self._evaluation, self._known, self._depth = evaluation, known, depth

    def result(self, node: Node) -> Value:
        return finished(self.value(node), self._plain)

    def _plain(self, address: Address) -> Value:
        if address not in self._known:
            value = exact = self._evaluation.value(address)
            formula, name = self._program.formulas[address[0]].expression, address[0]
            is_apart = name in self._program.stages or name in self._program.loops
            is_given = address in self._dossier.values
            if formula and self._depth < _DEEPEST and not (is_apart or is_given):
                own = _Plain(self._evaluation, address, {}, self._known, self._depth + 1)
                value = own.result(formula)
            # A value that fell on the other side of an earlier threshold is another matter.
            self._known[address] = exact
            if isinstance(value, float) and isinstance(exact, Fraction | float):
                is_near = math.isclose(value, exact, rel_tol=NEAR, abs_tol=NEAR)
                self._known[address] = value if is_near else exact
        return self._known[address]

    def value(self, node: Node) -> Steps:
        return self._folded(node) if isinstance(node, core.Operation) else super().value(node)

    def _folded(self, node: core.Operation) -> Generator[Address, Value, Value]:
        operands = []
        for operand in node.operands:
            operands.append((yield from self.value(operand)))
        if gap := gap_in(operands):
            return gap
        result, *rest = map(float, cast("list[Real]", operands))
        for sign, number in zip(node.operators, rest, strict=True):
            if sign == "/" and not number:
                return (yield from super().value(node))
            result = _OPERATIONS[sign](result, number)
        return result
