"""Writes the instructions that look a value up in a table, which stays data.

Their number grows with the logarithm of its rows, and with the formulas among its values.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cached_property

from annexa.arithmetic import floats
from annexa.arithmetic.exact import DomainError, Known
from annexa.codegen.decisions import Decision, State
from annexa.codegen.terms import Code, Term
from annexa.codegen.values import Arithmetic, Number, chosen
from annexa.core import nodes as core
from annexa.core.nodes import Node
from annexa.core.pieces import pieces_of
from annexa.dossier.codes import Codes
from annexa.exact.operations import apply

Listed = Fraction | float | None
# Up to this many pairs of a state and a slot, each has its place in a list, and needs no search.
_MOST_PAIRS = 1 << 16


class Table:
    """`formulas` are the values that are no constants. Where rows overlap, `layers` of them apply."""

    def __init__(
        self, node: core.Lookup, decided: tuple[list[Decision], list[State]], codes: Codes
    ) -> None:
        self._node, self._codes, (self._decisions, states) = node, codes, decided
        self._constants: list[Listed] = []
        self._formula_of: list[int] = []
        formulas: dict[Node, int] = {}
        for value in node.values[: len(node.rows)]:
            known = _folded(value)
            self._constants.append(None if known is None else codes.number(known))
            is_formula = known is None
            self._formula_of.append(formulas.setdefault(value, len(formulas)) if is_formula else -1)
        self.formulas = list(formulas)
        self._stretches = [[] if is_open else self._distinct(left) for left, is_open in states]
        self.layers = max(1, *map(len, self._stretches))

    def _distinct(self, stretches: frozenset[int]) -> list[int]:
        """Rows with one value agree, and two constants that differ are enough to disagree."""
        if self._node.rows.axes or len(stretches) < 2:
            return sorted(stretches)
        found = {(self._formula_of[row], self._constants[row]): row for row in sorted(stretches)}
        constants = [row for (formula, _), row in found.items() if formula < 0]
        return constants[:2] + [row for (formula, _), row in found.items() if formula >= 0]

    def value(self, arithmetic: Arithmetic, number: Callable[[Node], Number]) -> Number:
        """`number` writes the instructions for a key or a formula."""
        keys = list(map(number, self._node.keys))
        code = keys[0].data.code
        state, doubt = code.number(1), code.any([key.doubt for key in keys])
        for at, (key, decision) in enumerate(zip(keys, self._decisions, strict=True)):
            if decision.words:
                slot = self._slot_of_word(key.data, decision)
            else:
                slot, is_near = self._slot_of_number(arithmetic, key, at)
                doubt |= is_near
            slot = code.where(code.isnan(floats.finite(key.data)), decision.slots - 1, slot)
            state = _following(code, decision, state * decision.slots + slot)
        formulas = list(map(number, self.formulas))
        result, *others = (
            self._in_layer(arithmetic, state, layer, keys, formulas) for layer in range(self.layers)
        )
        for layer, other in enumerate(others, 1):
            overlap = code.item(list(map(len, self._stretches)), state) > layer
            result = chosen(overlap, arithmetic.agreed(other, result, overlap), result)
        if self._node.otherwise:
            result = chosen(state == 0, number(self._node.otherwise), result)
        return replace(result, doubt=result.doubt | doubt)

    def _slot_of_word(self, key: Term, decision: Decision) -> Term:
        slots = {int(self._codes.number(word)): at for at, word in enumerate(decision.words)}
        other, code = len(decision.words), key.code
        listed = [slots.get(own, other) for own in range(max(slots) + 1)]
        return code.where(key < len(listed), code.item(listed, key), other)

    def _slot_of_number(self, arithmetic: Arithmetic, key: Number, at: int) -> tuple[Term, Term]:
        """Also gives the doubt. Whether it lies on a limit is judged as any comparison is."""
        limits, code = self._node.stretches.columns[at].limits, key.data.code
        passed = code.count_up_to(list(map(float, limits)), key.data)
        below, above = (
            arithmetic.compared(key, "=", _listed(arithmetic, [None, *limits, None], place))
            for place in (passed, passed + 1)
        )
        slot = 2 * passed + code.where(below.holds, -1, code.where(above.holds, 1, 0))
        return slot, below.doubt | above.doubt

    def _in_layer(
        self,
        arithmetic: Arithmetic,
        state: Term,
        layer: int,
        keys: Sequence[Number],
        formulas: Sequence[Number],
    ) -> Number:
        code, axes = state.code, self._node.rows.axes
        stretches = [own[layer] if layer < len(own) else None for own in self._stretches]

        def value_at(corner: tuple[int, ...]) -> Number:
            rows = [None if own is None else self._row_at(own, corner) for own in stretches]
            constants = [None if row is None else self._constants[row] for row in rows]
            value = _listed(arithmetic, constants, state)
            which = [-1 if row is None else self._formula_of[row] for row in rows]
            found = code.item(which, state) if formulas else state
            for at in sorted(set(which) - {-1}):
                value = chosen(found == at, formulas[at], value)
            return value

        values = list(map(value_at, itertools.product((0, 1), repeat=len(axes))))
        for axis, (key, _) in reversed(list(enumerate(axes))):
            ends = [() if own is None else self._ends[own][axis] for own in stretches]
            low, high = (
                _listed(arithmetic, [own[end] if own[1:] else None for own in ends], state)
                for end in (0, 1)
            )
            pairs = zip(values[::2], values[1::2], strict=True)
            values = [_on_line(arithmetic, keys[key], low, high, *pair) for pair in pairs]
        return values[0]

    @cached_property
    def _ends(self) -> list[tuple[tuple[Fraction, ...], ...]]:
        return [piece.ends for piece in pieces_of(self._node.rows).pieces]

    def _row_at(self, stretch: int, corner: tuple[int, ...]) -> int:
        """Along an axis where a piece keeps to one key, both its ends are that one."""
        place = 0
        for end, ends in zip(corner, self._ends[stretch] if corner else (), strict=True):
            place = place * len(ends) + min(end, len(ends) - 1)
        return self._node.rows_in(stretch)[place]


def _following(code: Code, decision: Decision, pair: Term) -> Term:
    pairs, starts = decision.states * decision.slots, decision.starts
    if pairs > max(_MOST_PAIRS, 4 * len(starts)):
        return code.item(decision.targets, code.count_up_to(starts[1:], pair))
    runs = zip(decision.targets, itertools.pairwise([*starts, pairs]), strict=True)
    return code.item([target for target, (start, end) in runs for _ in range(start, end)], pair)


def _listed(arithmetic: Arithmetic, values: Sequence[Listed], place: Term) -> Number:
    data = place.code.item([math.nan if value is None else float(value) for value in values], place)
    distinct = {id(value): value for value in values if value is not None}
    return arithmetic.listed(data, list(distinct.values()))


def _on_line(
    arithmetic: Arithmetic, at: Number, low: Number, high: Number, first: Number, second: Number
) -> Number:
    """As `core.on_line`. Without ends, it keeps to the `first` value."""
    spans = [arithmetic.total(pair, ["-"]) for pair in ((second, first), (at, low), (high, low))]
    line = arithmetic.total([first, arithmetic.product(spans, ["*", "/"])], ["+"])
    return chosen(at.data.code.isnan(low.data), first, line)


def _folded(node: Node) -> Known | None:
    """The value of a constant, also of one that is converted to another unit."""
    if isinstance(node, core.Constant):
        return node.value
    operands = list(map(_folded, node.operands)) if isinstance(node, core.Operation) else [None]
    try:
        return None if None in operands else apply(node, operands)
    except DomainError:
        return None
