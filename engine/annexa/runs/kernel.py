"""Writes the loops of one stage."""

from __future__ import annotations

from annexa.graph.program import Program
from annexa.model.records import Quantity
from annexa.runs.coder import Coder, Scope
from annexa.syntax import tree
from annexa.syntax.tree import Node


class StageKernel(Coder):
    """`kernel(sizes, done, *operands, *names)`: each array is flat, and `done` counts the work.

    The array of an input holds what is given, and NaN where its default is to be computed.
    """

    def __init__(self, program: Program, stage: int) -> None:
        super().__init__(program)
        self._model = program.model
        self.names = [name for name in program.order if program.stages.get(name) == stage]
        used = {used for name in self.names for used in program.graph.predecessors(name)}
        self.operands = [name for name in program.order if name in used - set(self.names)]
        self._numbers = {name: n for n, name in enumerate([*self.operands, *self.names])}
        self._axes = {index: axis for axis, index in enumerate(self._model.indices)}
        arrays = ", ".join(f"v{number}" for number in self._numbers.values())
        with self.under(f"def kernel(sizes, done, {arrays})"):
            for axis in self._axes.values():
                self.emit(f"n{axis} = sizes[{axis}]")
            for name in self.operands:
                if not self._model.quantities[name].indices:
                    self.emit(f"s{self._numbers[name]} = v{self._numbers[name]}[0]")
            for name in self.names:
                self._write(name)
        self.source = "\n".join(self.lines) + "\n"

    def _write(self, name: str) -> None:
        loop = self.program.loops.get(name)
        if not loop:
            self._compute(self._model.quantities[name], {})
        elif name == loop.names[0]:
            with self.looping([loop.index], {}) as step:
                for member in loop.names:
                    self._compute(self._model.quantities[member], step)

    def _compute(self, quantity: Quantity, outer: Scope) -> None:
        formula = self.program.formulas[quantity.name].expression
        own = [index for index in quantity.indices if index not in outer]
        if formula:
            with self.looping(own, outer) as scope:
                place = self.read(quantity.name, scope)
                value = self.variable(f"finite({self.value(formula, scope)})")
                if quantity.type.kind == "count":
                    self.emit(f"{value} = counted({value})")
                given = f" if {place} != {place} else {place}" * quantity.is_input
                self.emit(f"{place} = {value}{given}")
        self.emit(f"done[0] += {' * '.join(['1', *map(self.size, own)])}")

    def read(self, name: str, scope: Scope) -> str:
        indices, number = self._model.quantities[name].indices, self._numbers[name]
        if not indices and name not in self.names:
            return f"s{number}"
        place = scope[indices[0]] if indices else "0"
        for index in indices[1:]:
            place = f"({place}) * {self.size(index)} + {scope[index]}"
        # Unsigned, or numba would test each position for counting from the end.
        return f"v{number}[np.uint64({place})]"

    def size(self, index: str) -> str:
        return f"n{self._axes[index]}"

    def other(self, node: Node, scope: Scope) -> str:
        if isinstance(node, tree.Count):
            return self.variable(f"float({scope[node.index]} + {self._first(node.index)})")
        assert isinstance(node, tree.At)
        moved, tests = dict(scope), []
        for word, position in zip(node.indices, node.positions, strict=True):
            index, shift = word.text, node.shift(word.text)
            moved[index] = self.variable(
                f"place({self.value(position, scope)} - {self._first(index)})"
                if shift is None
                else f"{scope[index]} + {shift}"
            )
            tests.append(f"(0 <= {moved[index]} < {self.size(index)})")
        return self.variable(
            f"{self.read(node.inner.name, moved)} if {' and '.join(tests)} else NAN"
        )

    def _first(self, index: str) -> int:
        return self._model.indices[index].first
