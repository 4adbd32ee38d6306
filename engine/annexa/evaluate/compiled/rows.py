"""A compiled loop for the ordinary dossiers of a register.

It computes a row only if nothing is to be said of it. A row with a gap, a broken rule, an erratum,
an implicit equation or a doubtful threshold is flagged, and left to the array evaluator.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from annexa.evaluate.compiled.coder import Coder, Scope
from annexa.evaluate.compiled.jit import compiled
from annexa.evaluate.vector.arithmetic import CANCELLED, NEAR
from annexa.evaluate.vector.block import Plan
from annexa.evaluate.vector.cells import Array
from annexa.evaluate.vector.feed import Feed
from annexa.model.functions import FUNCTIONS
from annexa.model.records import Quantity
from annexa.syntax import tree
from annexa.syntax.tree import Node


class RowKernel(Coder):
    is_strict = True

    def __init__(self, plan: Plan, names: Sequence[str]) -> None:
        super().__init__(plan.program)
        self._plan, self._names, model = plan, names, plan.program.model
        self._numbers = {name: number for number, name in enumerate(model.quantities)}
        self._open = [index.name for index in model.indices.values() if index.is_open]
        self._inputs = list(model.inputs())
        self._write()
        arguments = [("float64", len(quantity.indices) + 1, True) for quantity in self._inputs]
        arguments += [("int64", 1, True)] * len(self._open) + [("boolean", 1, True)]
        arguments += [("float64", len(model.quantities[name].indices) + 1, False) for name in names]
        self._kernel = compiled("\n".join(self.lines) + "\n", (*arguments, ("boolean", 1, False)))

    def run(self, feed: Feed, targets: Mapping[str, Array]) -> Array:
        """Fills `targets`, whose axes are each result's indices and the rows. Gives the flagged rows."""
        counts = {
            index: np.broadcast_to(feed.counts[index].astype(np.int64), feed.rows)
            for index in self._open
        }
        sizes = {
            name: len(index.members or ()) or max(int(counts[name].max()), 1)
            for name, index in self.program.model.indices.items()
        }
        arrays = []
        for quantity in self._inputs:
            given = feed.values.get(quantity.name, np.full(self._plan.shape(), np.nan))
            shape = (*(sizes[index] for index in quantity.indices), feed.rows)
            arrays.append(
                np.broadcast_to(self._plan.by_own_indices(given, quantity.indices), shape)
            )
        is_faithful = np.broadcast_to(
            [feed.is_faithful(name) for name in self._numbers], len(self._numbers)
        )
        flagged = np.zeros(feed.rows, bool)
        self._kernel(
            *arrays,
            *counts.values(),
            is_faithful,
            *(targets[name] for name in self._names),
            flagged,
        )
        return np.flatnonzero(flagged)

    def _write(self) -> None:
        program, quantities = self.program, self.program.model.quantities
        conditions = [condition.name for condition in program.model.conditions()]
        tested = [
            name.name
            for quantity in self._inputs
            for test in quantity.requires
            for name in tree.names_in(test)
        ]
        needed = program.upstream(
            [*self._names, *conditions, *tested, *(q.name for q in self._inputs if q.requires)]
        )
        order = [quantities[name] for name in program.order if name in needed]
        varying = self._varying(order)
        parameters = [
            *(f"a{self._numbers[q.name]}" for q in self._inputs),
            *(f"c{n}" for n in range(len(self._open))),
        ]
        parameters += ["faithful", *(f"o{n}" for n in range(len(self._names))), "flagged"]
        with self.under(f"def kernel({', '.join(parameters)})"):
            for quantity in (
                quantity for quantity in order if quantity.indices and quantity.expression
            ):
                sizes = (
                    f"max(c{self._open.index(i)}.max(), 1)" if i in self._open else self.size(i)
                    for i in quantity.indices
                )
                self.emit(f"v{self._numbers[quantity.name]} = np.empty(({', '.join(sizes)},))")
            self.emit("doubt = False")
            for quantity in (quantity for quantity in order if quantity.name not in varying):
                self._compute(quantity)
            self.emit("doubt_for_all = doubt")
            with self.under("for row in range(len(flagged))"):
                self.emit(
                    "doubt = "
                    + " or ".join(
                        [*(f"{self.size(index)} < 0" for index in self._open), "doubt_for_all"]
                    )
                )
                for quantity in (quantity for quantity in order if quantity.name in varying):
                    self._compute(quantity)
                for quantity in order:
                    self._test(quantity)
                for number, name in enumerate(self._names):
                    self._store(number, quantities[name])
                self.emit("flagged[row] = doubt")

    def _varying(self, order: Sequence[Quantity]) -> set[str]:
        """The quantities that differ from row to row. The others are computed once."""
        varying: set[str] = set()
        for quantity in order:
            parts = tree.walk(quantity.expression) if quantity.expression else ()
            is_own = (
                quantity.is_input or quantity.erratum or set(quantity.indices) & set(self._open)
            )
            if is_own or any(
                isinstance(p, tree.Aggregate) or getattr(p, "name", "") in varying for p in parts
            ):
                varying.add(quantity.name)
        return varying

    def _compute(self, quantity: Quantity) -> None:
        expression = self.program.formulas[quantity.name].expression
        if not expression:
            return
        with self.looping(quantity.indices, {}) as scope:
            value = self.variable(f"finite({self.value(expression, scope)})")
            if quantity.is_input:
                given = self.variable(self._given(quantity, scope))
                self.emit(f"{value} = {given} if {given} == {given} else {value}")
            if quantity.type.kind == "count":
                self.emit(f"doubt |= {value} < 0 or abs({value} - np.rint({value})) > 0")
            if quantity.erratum:
                self.emit(f"doubt |= {value} == {value}")
            self.emit(f"{self.read(quantity.name, scope)} = {value}")

    def _test(self, quantity: Quantity) -> None:
        formula = self.program.formulas[quantity.name]
        if not formula.requires and not quantity.is_condition:
            return
        with self.looping(quantity.indices, {}) as scope:
            for test in formula.requires:
                # Without a value, a test either lacks an input or is undefined; only the first is fine.
                verdict = self.value(test, scope)
                plain = [
                    n.name
                    for n in tree.names_in(test)
                    if set(self.program.model.quantities[n.name].indices) <= set(scope)
                ]
                operands = self.variable(
                    " + ".join(["0.0", *(self.read(name, scope) for name in plain)])
                )
                can_fail = any(
                    isinstance(part, tree.Product | tree.Power | tree.Call | tree.Aggregate)
                    for part in tree.walk(test)
                )
                self.emit(
                    f"doubt |= ({verdict} == 0)"
                    + f" | (({verdict} != 1) & ({operands} == {operands}))" * can_fail
                )
            if quantity.is_condition:
                applies = self.value(formula.when, scope) if formula.when else "1.0"
                self.emit(f"doubt |= ({applies} == 1) & ({self.read(quantity.name, scope)} == 0)")

    def _store(self, number: int, quantity: Quantity) -> None:
        for axis, index in enumerate(quantity.indices):
            self.emit(f"doubt |= {self.size(index)} != o{number}.shape[{axis}]")
        with self.looping(quantity.indices, {}) as scope:
            value = self.variable(self.read(quantity.name, scope))
            self.emit(f"o{number}[{', '.join([*scope.values(), 'row'])}] = {value}")
            self.emit(f"doubt |= {value} != {value}")

    def _given(self, quantity: Quantity, scope: Scope) -> str:
        return f"a{self._numbers[quantity.name]}[{', '.join([*(scope[i] for i in quantity.indices), 'row'])}]"

    def read(self, name: str, scope: Scope) -> str:
        quantity = self.program.model.quantities[name]
        if not quantity.expression:
            return self._given(quantity, scope)
        place = (
            f"[{', '.join(scope[index] for index in quantity.indices)}]" if quantity.indices else ""
        )
        return f"v{self._numbers[name]}{place}"

    def size(self, index: str) -> str:
        members = self.program.model.indices[index].members
        return str(len(members)) if members else f"c{self._open.index(index)}[row]"

    def _snap_or_doubt(self, when: str, node: Node, variables: Sequence[str], scope: Scope) -> None:
        cone = self._plan.second_look.cone(node)
        if not cone.is_plain:
            self.emit(f"doubt |= {when}")
            return
        tests = [
            f"faithful[{self._numbers[name]}] & is_short({self.read(name, scope)})"
            for name in cone.inputs
        ]
        if isinstance(node, tree.Compare) and not cone.has_sums:
            # Floats that are each the nearest to a decimal compare as those decimals do.
            when = f"not ({' & '.join([*(f'faithful[{self._numbers[n]}]' for n in cone.inputs), 'True'])}) and {when}"
        with self.under(f"if {when}"):
            self.emit(f"doubt |= not ({' & '.join([*tests, 'True'])})")
            for variable in variables:
                self.emit(f"{variable} = snap({variable})")

    def settle_sum(self, node: Node, total: str, size: str, scope: Scope) -> None:
        self._snap_or_doubt(f"abs({total}) < {CANCELLED} * ({size})", node, [total], scope)

    def settle_comparison(self, link: tree.Compare, left: str, right: str, scope: Scope) -> None:
        sides = map(tree.ungrouped, link.operands)
        quantities = self.program.model.quantities
        if any(
            isinstance(s, tree.Choice | tree.Member | tree.Boolean)
            or (isinstance(s, tree.Name) and not quantities[s.name].type.is_numeric)
            for s in sides
        ):
            return
        if all(tree.bare_number(side) != 0 for side in link.operands):
            self._snap_or_doubt(
                f"abs({left} - {right}) < {NEAR} * abs({right})", link, [left, right], scope
            )

    def settle_call(self, node: tree.Call, result: str, arguments: Sequence[str]) -> None:
        function, x = FUNCTIONS[node.function.text], arguments[0]
        tests = [f"abs({x} - {bound}) < {CANCELLED}" for _, bound in function.domain if bound]
        if function.name in ("floor", "ceil", "round"):
            shifted = (
                f"(abs({x}) * 10.0 ** {(*arguments, '0')[1]} + 0.5)"
                if function.name == "round"
                else x
            )
            tests.append(f"abs({shifted} - np.rint({shifted})) < {NEAR} * abs({shifted})")
        elif function.delicate:
            tests += [
                f"abs({result}) < {CANCELLED} * min(abs({x}), 1.0)",
                f"abs({result}) > {1 / CANCELLED}",
            ]
        for test in tests:
            self.emit(f"doubt |= {test}")

    def settle_cases(self, tests: Sequence[str], is_taken: str) -> None:
        total = self.variable(" + ".join([*tests, "0.0"]))
        self.emit(f"doubt |= {is_taken} & ({total} != 1.0)")

    def other(self, node: Node, scope: Scope) -> str:
        known = [
            n.name
            for n in tree.names_in(node)
            if not isinstance(self.program.formulas[n.name].expression, tree.Root)
            and n.name not in self.program.loops
        ]
        plain = [
            name for name in known if set(self.program.model.quantities[name].indices) <= set(scope)
        ]
        operands = self.variable(" + ".join(["0.0", *(self.read(name, scope) for name in plain)]))
        self.emit(f"doubt |= {operands} == {operands}")
        return "NAN"
