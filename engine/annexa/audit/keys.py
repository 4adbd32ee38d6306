"""The values that one key of a table can take, cut into slots that no row tells apart."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import cast

from annexa.arithmetic.exact import Known, holds
from annexa.audit import goals
from annexa.core import nodes as core
from annexa.core.nodes import Node
from annexa.core.rows import Cell, Column
from annexa.dossier.values import value_text
from annexa.graph.program import Program

Slots = Sequence[range]

# Stands for every choice that no row names, where the key's choices are not known.
_ANOTHER = "another choice"
_MOST_NAMED = 3
_MOST_DEFINITIONS = 3


class Key:
    """A number has the slots of a `Column`, and a choice or a truth one for each value.

    `rows` has the slots that each row takes in.
    """

    def __init__(
        self,
        node: Node,
        cells: Sequence[Cell],
        program: Program,
        limits: Sequence[Node],
        marks: Sequence[Node],
    ) -> None:
        self._node, self._limits = node, [*limits, *_own_limits(node, program)]
        self._is_whole = is_plainly_whole(node, program)
        cuts = tuple(("=", cut) for test in (*self._limits, *marks) for cut in self._cuts(test))
        self._column = column = Column([*cells, (cuts,)])
        self._words = () if column.is_numeric else _words(node, column, program)
        self.is_numeric = column.is_numeric
        self._places = {word: at for at, word in enumerate(self._words)}
        self.size = len(self._words) or 2 * len(column.limits) + 1
        self.rows: list[Slots] = [()] * (len(cells) + 1)
        for cell, numbers in column.rows.items():
            slots = self._among_words(cell) if self._words else column.stretches(cell)
            for number in numbers:
                self.rows[number] = slots
        self._unit = program.unit_label(node.name) if isinstance(node, core.Read) else ""
        self._marked: dict[int, bool] = {}
        self._values: dict[int, Known | None] = {}

    def _cuts(self, test: Node) -> Iterator[Known]:
        for link in goals.links(test):
            for side, other in (link, link[::-1]):
                if isinstance(other, core.Constant) and side == self._node:
                    yield other.value

    def _among_words(self, cell: Cell) -> list[range]:
        found = []
        for bounds in cell:
            named = [limit for sign, limit in bounds if sign == "="]
            for word in named[:1] or self._words:
                if word in self._places and all(holds(s, word, limit) for s, limit in bounds):
                    found.append(range(self._places[word], self._places[word] + 1))
        return found

    def example(self, slots: Slots) -> Known | None:
        """An admissible value in these slots, if there is one."""
        values = (self.value(slot) for stretch in slots for slot in stretch)
        return next((value for value in values if value is not None), None)

    def value(self, slot: int) -> Known | None:
        if slot not in self._values:
            value = self._words[slot] if self._words else self._number(slot)
            is_out = value is None or any(self.meets(t, value) is False for t in self._limits)
            self._values[slot] = None if is_out else value
        return self._values[slot]

    def _number(self, slot: int) -> Fraction | None:
        limits, at = self._column.limits, slot // 2
        if not limits:
            return Fraction(0)
        if slot % 2:
            return None if self._is_whole and limits[at] % 1 else Fraction(limits[at])
        if at == 0:
            return Fraction(math.ceil(limits[0]) - 1)
        whole = Fraction(math.floor(limits[at - 1]) + 1)
        if at == len(limits) or whole < limits[at]:
            return whole
        return None if self._is_whole else Fraction(limits[at - 1] + limits[at]) / 2

    def meets(self, test: Node, value: Known) -> bool | None:
        """None where the test rests on more than this key."""
        if isinstance(test, core.Logic):
            truths = [self.meets(part, value) for part in test.operands]
            if test.operator == "not":
                return None if truths[0] is None else not truths[0]
            settling = test.operator == "or"
            return settling if settling in truths else None if None in truths else not settling
        if not isinstance(test, core.Compare):
            return None
        if isinstance(test.right, core.Constant) and test.left == self._node:
            return holds(test.operator, value, test.right.value)
        if isinstance(test.left, core.Constant) and test.right == self._node:
            return holds(test.operator, test.left.value, value)
        return None

    def test(self, key: Node, slots: Slots) -> Node:
        if not self._words:
            return goals.some(
                goals.every(
                    goals.compared(key, sign, goals.constant(at))
                    for sign, at in self._bounds(stretch)
                )
                for stretch in slots
            )
        inside = dict.fromkeys(self._words[slot] for stretch in slots for slot in stretch)
        outside = [word for word in self._words if word not in inside]
        if _ANOTHER in inside or (_ANOTHER not in outside and 0 < len(outside) < len(inside)):
            return goals.every(goals.compared(key, "!=", goals.constant(w)) for w in outside)
        return goals.some(goals.compared(key, "=", goals.constant(word)) for word in inside)

    def split(self, slots: Slots, tests: Sequence[Node]) -> tuple[list[range], list[range]]:
        """The admissible slots in which one of these tests holds, and the others."""
        parts: tuple[list[range], list[range]] = [], []
        for slot in (slot for stretch in slots for slot in stretch):
            if (value := self.value(slot)) is not None:
                if slot not in self._marked:
                    self._marked[slot] = any(self.meets(test, value) for test in tests)
                part = parts[not self._marked[slot]]
                start = part.pop().start if part and part[-1].stop == slot else slot
                part.append(range(start, slot + 1))
        return parts

    def described(self, name: str, slots: Slots) -> str:
        """Such as `2 m < depth <= 3 m`, or `kind = u or v`."""
        if self._words:
            values = (self.value(slot) for stretch in slots for slot in stretch)
            words = [value_text(value) for value in values if value is not None]
            more = [f"{len(words) - _MOST_NAMED} more"] * (len(words) > _MOST_NAMED)
            return f"{name} = {' or '.join(words[:_MOST_NAMED] + more)}"
        return " or ".join(
            [self._stretch_text(name, stretch) for stretch in slots[:_MOST_NAMED]]
            + ["…"] * bool(slots[_MOST_NAMED:])
        )

    def _stretch_text(self, name: str, stretch: range) -> str:
        ends = self._bounds(stretch)
        ends = [_whole_bound(*end) for end in ends] if self._is_whole else ends
        bounds = [(sign, value_text(at, self._unit, 15)) for sign, at in ends]
        if len(bounds) < 2:
            return " ".join([name, *bounds[0]]) if bounds else f"{name} is anything"
        (above, low), (below, high) = bounds
        return (
            f"{name} = {low}"
            if low == high
            else f"{low} {above.replace('>', '<')} {name} {below} {high}"
        )

    def _bounds(self, stretch: range) -> list[tuple[str, Fraction]]:
        limits, first, last = self._column.limits, stretch[0], stretch[-1]
        bounds = [(">=" if first % 2 else ">", limits[(first - 1) // 2])] if first else []
        bounds += [("<=" if last % 2 else "<", limits[last // 2])] if last + 1 < self.size else []
        return bounds


def _whole_bound(sign: str, limit: Fraction) -> tuple[str, Fraction]:
    """Of a whole number, `> 26` reads better as `>= 27`."""
    if sign[0] == ">":
        return ">=", Fraction(math.floor(limit) + 1 if sign == ">" else math.ceil(limit))
    return "<=", Fraction(math.ceil(limit) - 1 if sign == "<" else math.floor(limit))


def _words(node: Node, column: Column, program: Program) -> tuple[Known, ...]:
    if any(isinstance(value, bool) for value in column.values):
        return True, False
    named = sorted(cast("set[str]", column.values))
    return choices_of(node, program) or (*named, _ANOTHER)


def choices_of(node: Node, program: Program) -> tuple[str, ...]:
    """All that it can be. Empty if it is no choice, or if that is not plain."""
    if isinstance(node, core.Read):
        return program.model.quantities[node.name].type.choices
    if isinstance(node, core.Member):
        return program.model.index(node.index).members or ()
    return (node.value,) if isinstance(node, core.Constant) and isinstance(node.value, str) else ()


def _own_limits(node: Node, program: Program) -> list[Node]:
    if isinstance(node, core.Member) and (index := program.model.index(node.index)).range:
        ends = (">=", goals.number(index.first)), ("<=", goals.last_of(index))
        return [goals.compared(node, sign, end) for sign, end in ends]
    if not isinstance(node, core.Read):
        return []
    is_count = program.model.quantities[node.name].type.kind == "count"
    return [*program.formulas[node.name].requires, *[goals.compared(node, ">=", 0)] * is_count]


def is_plainly_whole(node: Node, program: Program, definitions: int = _MOST_DEFINITIONS) -> bool:
    """Z3 cannot tell that a product of whole numbers is one."""
    match node:
        case core.Operation() if "/" not in node.operators:
            return all(is_plainly_whole(part, program, definitions) for part in node.operands)
        case core.Read():
            quantity, own = program.model.quantities[node.name], program.formulas[node.name]
            if quantity.type.kind == "count" or quantity.is_input or not own.expression:
                return quantity.type.kind == "count"
            return definitions > 0 and is_plainly_whole(own.expression, program, definitions - 1)
        case core.Constant(value=Fraction() as value):
            return value.denominator == 1
        case core.Apply():
            is_rounded = node.function == "round" and len(node.arguments) == 1
            return is_rounded or node.function in ("floor", "ceil")
        case core.Cases() | core.Lookup() if not (isinstance(node, core.Lookup) and node.rows.axes):
            return all(is_plainly_whole(value, program, definitions) for value in node.values)
    return isinstance(node, core.Member)
