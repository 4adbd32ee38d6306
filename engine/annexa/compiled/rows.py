"""Writes the loop over the rows: takes the inputs, computes, checks, and gives the results.

It computes a row only if nothing is to be said of it. A row with a gap, a broken rule, an erratum,
a finding, an implicit equation or a doubtful threshold is flagged, and left to the array evaluator.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from annexa.arithmetic import floats
from annexa.codegen.formulas import Formulas
from annexa.codegen.terms import Code, Loop, Scope
from annexa.codegen.values import HUGE, Number, chosen
from annexa.compiled import arithmetic
from annexa.compiled.group import Group
from annexa.compiled.memory import WIDTH, Memory
from annexa.core import nodes as core
from annexa.core.nodes import Node
from annexa.graph.program import Program
from annexa.model.records import Quantity


def needed_for(program: Program, names: Sequence[str]) -> set[str]:
    """The quantities behind these results, the `require` and `expect` lines and the stated conditions."""
    ruled = [quantity for quantity in program.model.inputs() if quantity.requires]
    tested = core.names_in(*(test for q in ruled for test in program.formulas[q.name].requires))
    checked = [quantity.name for quantity in (*ruled, *program.model.conditions())]
    needed = program.upstream([*names, *checked, *tested])
    expects = [test for name in needed for test in program.formulas[name].expects]
    return needed | program.upstream(core.names_in(*expects))


class RowLoop:
    """`memory` fills the arguments of its `code`.

    `converted` has the inputs whose floats may not be the decimals that they print as, and the
    offset of their conversion.
    """

    def __init__(
        self, program: Program, names: Sequence[str], converted: Mapping[str, float]
    ) -> None:
        self._program, self._converted, model = program, converted, program.model
        self.code = code = Code(WIDTH)
        sizes = {name: len(index.members or ()) or None for name, index in model.indices.items()}
        self.memory = memory = Memory(code, sizes)
        loop = Loop(code.top, memory.groups())
        self._group = group = Group(memory, model, loop.at)
        self._formulas = Formulas(program, group, arithmetic)
        needed = needed_for(program, names)
        self._asked = program.asked(needed)
        for quantity in (model.quantities[name] for name in program.order):
            if quantity.is_input:
                self._take(quantity, quantity.name in needed)
            elif quantity.name in needed:
                self._compute(quantity)
        for quantity in model.inputs():
            for test in program.formulas[quantity.name].requires:
                self._check_require(quantity, test)
        for quantity in model.conditions():
            self._check_condition(quantity)
        for name in (name for name in program.watched if name in needed):
            for test in program.formulas[name].expects:
                self._check_expect(model.quantities[name], test, needed)
        for name in names:
            self._give(model.quantities[name])
        flagged = code.where(group.close() | bool(program.unsettled_tests), 1, 0)
        memory.write(
            memory.slot("flagged", (), group.level, is_written=True), {}, group.rows, flagged
        )
        loop.close()

    def _take(self, quantity: Quantity, is_needed: bool) -> None:
        name, group = quantity.name, self._group
        default = self._program.formulas[name].expression if is_needed else None
        nest = group.nest_for(quantity.indices, [default] if default else [])
        slot = self.memory.slot(("input", name), quantity.indices, group.level)
        data = self.memory.read(slot, nest.scope, group.rows)
        # An infinity makes a row invalid, even in an input that no result needs.
        group.flag(nest, abs(data) > HUGE)
        if is_needed:
            group.flag(nest, (abs(data) < arithmetic.TINY) & (data != 0))
            value = arithmetic.given(data, self._converted.get(name))
            if default:
                defaulted = self._defined(quantity, default, nest.scope)
                value = chosen(self.code.isnan(data), defaulted, value)
            group.define(name, nest, self._marked(quantity, value))
        if name in self._asked:
            group.define_given(name, nest, ~self.code.isnan(data))

    def _compute(self, quantity: Quantity) -> None:
        expression = self._program.formulas[quantity.name].expression
        assert expression is not None
        nest = self._group.nest_for(quantity.indices, [expression], may_be_shared=True)
        value = self._defined(quantity, expression, nest.scope)
        self._group.define(quantity.name, nest, self._marked(quantity, value))

    def _marked(self, quantity: Quantity, value: Number) -> Number:
        """A row that rests on an erratum, or on a formula that is not settled, must say so."""
        is_marked = quantity.is_remarked or self._program.checked[quantity.name].unsettled
        return replace(value, doubt=value.doubt | bool(is_marked))

    def _defined(self, quantity: Quantity, expression: Node, scope: Scope) -> Number:
        if quantity.name in self._program.loops:
            return self._formulas.left_to_arrays
        value = self._formulas.number(expression, scope)
        if quantity.type.kind != "count":
            return value
        is_count = floats.is_count(value.data, self.code.rint(value.data))
        is_wrong = ~is_count & ~self.code.isnan(value.data)
        return arithmetic.counted(replace(value, doubt=value.doubt | is_wrong))

    def _check_require(self, quantity: Quantity, test: Node) -> None:
        nest = self._group.nest_for(quantity.indices, [_named(quantity), test])
        own = self._group.read(quantity.name, nest.scope)
        rule = self._formulas.truth(test, nest.scope)
        # A rule that lacks an input is met, and one that is undefined is broken.
        is_broken = rule.doubt | (~rule.holds if self._can_be_undefined(test) else rule.fails)
        is_known = ~self.code.isnan(own.data)
        self._group.flag(nest, nest.present & (own.doubt | (is_broken & is_known)))

    def _check_expect(self, quantity: Quantity, test: Node, needed: set[str]) -> None:
        """A value in doubt flags its row by itself, if a result rests on it."""
        if needed.issuperset(core.names_in(test)):
            nest = self._group.nest_for(quantity.indices, [_named(quantity), test])
            own = self._group.read(quantity.name, nest.scope)
            rule = self._formulas.truth(test, nest.scope)
            is_known = ~(own.doubt | self.code.isnan(own.data))
            self._group.flag(nest, nest.present & is_known & (rule.doubt | ~rule.holds))

    def _can_be_undefined(self, test: Node) -> bool:
        program = self._program
        names = [name for name in core.names_in(test) if name not in program.constants]
        return any(program.formulas[name].expression for name in names) or any(
            isinstance(part, core.Apply | core.Aggregate | core.Cases | core.Lookup)
            or (isinstance(part, core.Product) and "/" in part.operators)
            for part in core.walk(test)
        )

    def _check_condition(self, quantity: Quantity) -> None:
        always = core.Constant(_named(quantity).written, True)
        when = self._program.formulas[quantity.name].when or always
        nest = self._group.nest_for(quantity.indices, [_named(quantity), when])
        applies, met = (self._formulas.truth(node, nest.scope) for node in (when, _named(quantity)))
        is_violated = applies.doubt | (applies.holds & (met.fails | met.doubt))
        self._group.flag(nest, nest.present & is_violated)

    def _give(self, quantity: Quantity) -> None:
        code, group = self.code, self._group
        nest = group.nest_for(quantity.indices, [_named(quantity)])
        value = group.read(quantity.name, nest.scope)
        slot = self.memory.slot(
            ("result", quantity.name), quantity.indices, group.level, is_written=True
        )
        data = code.where(nest.present, value.data, np.nan)
        self.memory.write(slot, nest.scope, group.rows, data)
        is_unsure = nest.present & (value.doubt | code.isnan(value.data))
        group.flag(nest, is_unsure | group.lacks(quantity.indices))


def _named(quantity: Quantity) -> Node:
    return core.read(quantity.name, quantity.span)
