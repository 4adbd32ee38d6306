"""Writes the instructions for an expression. No branch is jumped over: each lane picks its own."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import reduce

import numpy as np

from annexa.arithmetic.functions import FUNCTIONS, LOGICAL_AGGREGATES
from annexa.compiled import values
from annexa.compiled.group import Group
from annexa.compiled.lanes import Code, Term
from annexa.compiled.memory import Scope
from annexa.compiled.values import Number, Truth
from annexa.core import nodes as core
from annexa.core.nodes import Node
from annexa.dossier.codes import Codes
from annexa.graph.program import Program

# Takes the scope, the lanes whose member counts, and what the members before it gave.
Step = Callable[[Scope, Term, Sequence[Term]], Sequence[Term]]


class Formulas:
    def __init__(self, code: Code, program: Program, codes: Codes, group: Group) -> None:
        self._code, self._program, self._codes, self._group = code, program, codes, group
        self.nothing = Number(code.number(np.nan), code.false, code.true, is_faithful=True)
        self.left_to_arrays = replace(self.nothing, doubt=code.true)

    def number(self, node: Node, scope: Scope) -> Number:
        found = self._value(node, scope)
        return found if isinstance(found, Number) else found.as_number()

    def truth(self, node: Node, scope: Scope) -> Truth:
        found = self._value(node, scope)
        return found if isinstance(found, Truth) else found.as_truth()

    def _value(self, node: Node, scope: Scope) -> Number | Truth:
        code = self._code
        match node:
            case core.Read():
                return self._group.read(node.name, scope)
            case core.Constant():
                return values.constant(code, self._codes.number(node.value))
            case core.Member():
                word = self._group.member(node.index, scope)
                return Number(word, code.false, code.true, is_faithful=True)
            case core.Logic(operator="not"):
                return self.truth(node.operands[0], scope).negated()
            case core.Logic():
                join = Truth.both if node.operator == "and" else Truth.either
                return reduce(join, [self.truth(operand, scope) for operand in node.operands])
            case core.Cases():
                return self._cases(node, scope)
            case core.Lookup():
                return self._cases(node.cases, scope)
            case core.Aggregate():
                return self._aggregate(node, scope)
            case core.Root():
                return self.left_to_arrays
        return self._applied(node, [self.number(child, scope) for child in core.children(node)])

    def _applied(self, node: Node, operands: Sequence[Number]) -> Number | Truth:
        first = operands[0]
        match node:
            case core.Sum():
                return values.total(operands, node.operators)
            case core.Product():
                return values.product(operands, node.operators)
            case core.Compare():
                return values.compared(first, node.operator, operands[1])
            case core.Apply(function=core.NEGATE):
                return replace(first, data=-first.data)
            case core.Apply(function=core.POWER):
                return values.power(first, operands[1], core.fixed_number(node.arguments[1]))
            case core.Apply():
                return values.called(FUNCTIONS[node.function], operands)
        raise TypeError(node)

    def _cases(self, node: core.Cases, scope: Scope) -> Number:
        code = self._code
        tests = [self.truth(test, scope) for test in node.tests]
        result, taken, doubt = self.nothing, code.false, code.false
        for test, value in zip(tests, node.values, strict=False):
            result = values.chosen(test.holds, self.number(value, scope), result)
            taken, doubt = taken | test.holds, doubt | test.doubt | (taken & test.holds)
        # Whether a case stands beside a condition with no value depends on why it has none.
        doubt |= taken & code.any([test.is_open for test in tests])
        if node.otherwise:
            none_holds = code.all([test.fails for test in tests])
            result = values.chosen(none_holds, self.number(node.otherwise, scope), result)
        return replace(result, doubt=result.doubt | doubt)

    def _aggregate(self, node: core.Aggregate, scope: Scope) -> Number | Truth:
        code, function = self._code, node.function
        if function in LOGICAL_AGGREGATES:
            return self._quantified(node, scope)
        join = {"min": code.minimum, "max": code.maximum}.get(function, Term.__add__)
        neutral = {"min": np.inf, "max": -np.inf}.get(function, 0.0)

        is_sum = function in ("sum", "mean")

        def add(inner: Scope, counts: Term, so_far: Sequence[Term]) -> Sequence[Term]:
            doubt, total, size, count = so_far
            term = self.number(node.body, inner)
            # Of an extreme, `size` adds up the losses.
            weight = term.blurred_size if is_sum else 0 if term.loss is None else term.loss
            return (
                doubt | (counts & term.doubt),
                join(total, code.where(counts, term.data, neutral)),
                size + code.where(counts, weight, 0),
                count + code.where(counts, 1, 0),
            )

        start = [code.number(value) for value in (neutral, 0, 0)]
        doubt, total, size, count = self._over_members(node, scope, start, add)
        doubt |= values.has_cancelled(total, size) & is_sum
        result = values.inexact(total / count if function == "mean" else total, doubt=doubt)
        return replace(result, loss=values.loss_of(total, size) if is_sum else size + 1)

    def _quantified(self, node: core.Aggregate, scope: Scope) -> Truth:
        """`any` is `not all not`."""
        code, is_any = self._code, node.function == "any"

        def add(inner: Scope, counts: Term, so_far: Sequence[Term]) -> Sequence[Term]:
            doubt, holds, fails = so_far
            term = self.truth(node.body, inner)
            term = term.negated() if is_any else term
            return (
                doubt | (counts & term.doubt),
                holds & (term.holds | ~counts),
                fails | (counts & term.fails),
            )

        doubt, holds, fails = self._over_members(node, scope, [code.true, code.false], add)
        return Truth(fails, holds, doubt) if is_any else Truth(holds, fails, doubt)

    def _over_members(
        self, node: core.Aggregate, scope: Scope, start: Sequence[Term], add: Step
    ) -> Sequence[Term]:
        """The doubt comes first in what `add` takes and gives."""
        group, indices = self._group, node.indices
        free = core.free_indices(node, self._program.indices_of)
        # It stands outside the loops that it does not depend on.
        levels = [group.level, *(scope[index].level for index in free)]
        start = [group.lacks(indices), *start]
        nest = group.new_nest(indices, scope, self._code.innermost(levels), start)
        counts, (doubt, *so_far) = nest.present, nest.carried
        if node.where:
            where = self.truth(node.where, nest.scope)
            counts, doubt = counts & where.holds, doubt | (counts & (where.doubt | where.is_open))
        nest.carried = add(nest.scope, counts, [doubt, *so_far])
        return nest.close()
