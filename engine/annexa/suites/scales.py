"""How the parts of a formula can vary: not at all, in steps, or freely."""

from __future__ import annotations

import re
from fractions import Fraction

from annexa.core import nodes as core
from annexa.core.nodes import Node
from annexa.graph.program import Program

# "Just" below or above a threshold is at most this, as a share of the larger side.
NEAR = Fraction(1, 50)
# Nothing is within a share of zero: there it is half a unit, as for the last digit of any limit.
NEAR_ZERO = Fraction(1, 2)
ONE_STEP = Fraction(1)
_FINEST = Fraction(1, 10**6)
_NUMERAL = re.compile(r"-?\d[\d.,]*")


class Scales:
    def __init__(self, program: Program) -> None:
        self._program, self._quantities = program, program.model.quantities
        self._stepped: set[str] = set()
        for name in program.order:
            quantity, expression = self._quantities[name], program.formulas[name].expression
            is_computed = expression and not quantity.is_input and self._is_stepped(expression)
            if is_computed or quantity.type.kind == "count" or not quantity.type.is_numeric:
                self._stepped.add(name)

    def is_threshold(self, node: Node) -> bool:
        if isinstance(node, core.Logic) and node.together:
            return any(map(self.is_threshold, node.operands))
        is_numeric = isinstance(node, core.Compare) and self._is_number(node.left)
        return is_numeric and not self._program.is_constant(node)

    def near(self, varying: Node, limit: Node) -> Fraction | None:
        """What comes in steps cannot come closer than its steps allow."""
        if self._is_whole(varying) and self._is_whole(limit):
            return ONE_STEP
        is_stepped = self._is_stepped(varying) and self._is_stepped(limit)
        return None if is_stepped else self._finest(limit)

    def _finest(self, limit: Node) -> Fraction:
        """Within half a unit of the last digit of each number in it, so that a wrong digit shows."""
        shares = [NEAR]
        for part in core.walk(limit):
            if isinstance(part, core.Read) and part.name in self._program.constants:
                own = self._program.formulas[part.name].expression
                shares += [self._finest(own)] if own else []
            elif isinstance(part, core.Constant) and isinstance(part.value, Fraction):
                written = _NUMERAL.match(part.text) or _NUMERAL.match(f"{float(part.value):.6g}")
                digits = int(re.sub(r"\D", "", written[0])) if written else 0
                shares += [Fraction(1, 2 * digits)] if digits else []
        return max(min(shares), _FINEST)

    def _is_number(self, node: Node) -> bool:
        match node:
            case core.Constant():
                return not isinstance(node.value, bool | str)
            case core.Read():
                return self._quantities[node.name].type.is_numeric
            case core.Member():
                return bool(self._program.model.index(node.index).range)
            case core.Cases() | core.Lookup():
                return self._is_number(node.values[0])
            case core.Aggregate() | core.Apply():
                return node.function not in ("all", "any", core.GIVEN)
        return not isinstance(node, core.Compare | core.Logic)

    def _is_whole(self, node: Node) -> bool:
        match node:
            case core.Read():
                return self._quantities[node.name].type.kind == "count"
            case core.Aggregate():
                return node.function == "sum" and core.fixed_number(node.body) == 1
        number = core.fixed_number(node)
        return isinstance(node, core.Member) or (number is not None and number.denominator == 1)

    def _is_stepped(self, node: Node) -> bool:
        match node:
            case core.Read():
                return node.name in self._stepped
            case core.Cases():
                return all(map(self._is_stepped, node.values))
            case core.Lookup():
                axes = (node.keys[key] for key, _ in node.rows.axes)
                return all(map(self._is_stepped, (*axes, *node.values)))
            case core.Apply(function="floor" | "ceil" | "round"):
                return True
            case core.Aggregate():
                return self._is_stepped(node.body)
        return all(map(self._is_stepped, core.children(node)))
