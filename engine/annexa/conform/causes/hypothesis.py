"""Something that the other program may do otherwise, in a form that can be computed."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from annexa.arithmetic.exact import Real
from annexa.conform.causes.display import Display
from annexa.conform.causes.ties import Side, Threshold, Tie
from annexa.core import nodes as core
from annexa.core.nodes import Formula, Node
from annexa.dossier.values import Address
from annexa.graph.editing import edited
from annexa.graph.program import Program
from annexa.model.records import Quantity

ERRATUM, REVISION, THRESHOLD, UNIT, FACTOR = "erratum", "revision", "threshold", "unit", "factor"
CONSTANT, CELL, ROUNDING, DISPLAY = "constant", "cell", "rounding", "display"
LIMIT, DEFAULT, MOVED, OPERAND = "limit", "default", "moved threshold", "operand"


@dataclass(frozen=True, eq=False)
class Hypothesis:
    """It is about `node` in the formula of `name`. `facts` are for the report, and fit in JSON.

    Of two that reproduce the same numbers, the one of less `cost` is the likelier. One that
    `is_fitted` has a number that was chosen to fit, and so needs more to confirm it.
    """

    kind: str
    name: str
    facts: Mapping[str, Any] = field(default_factory=dict)
    node: Node | None = None
    cost: float = 0
    is_fitted: bool = False
    formulas: Mapping[str, Formula] = field(default_factory=dict)
    # Of those formulas that come from another text.
    quantities: Mapping[str, Quantity] = field(default_factory=dict)
    after: Mapping[str, Callable[[Real], Real]] = field(default_factory=dict)
    displays: Mapping[str, Display] = field(default_factory=dict)
    sides: Mapping[Threshold, Side] = field(default_factory=dict)
    ignored: frozenset[str] = frozenset()  # inputs
    tie: Tie | None = None  # an example, for the report

    @cached_property
    def touched(self) -> set[str]:
        tested = (threshold.name for threshold in self.sides)
        return {*self.formulas, *self.after, *self.displays, *self.ignored, *tested}

    @cached_property
    def _applied(self) -> dict[Program, tuple[Program, set[str]]]:
        return {}

    def applied(self, program: Program) -> tuple[Program, set[str]]:
        """The program with its formulas, and the names of all that can then change."""
        if program not in self._applied:
            changed = program
            if self.quantities:
                pairs = [(self.quantities[name], own) for name, own in self.formulas.items()]
                changed = edited(program, pairs, {}) or program
            reach = changed.downstream([name for name in self.touched if name in changed.formulas])
            if not self.quantities and (self.formulas or self.after):
                constants = {n: value for n, value in program.constants.items() if n not in reach}
                formulas = {**program.formulas, **self.formulas}
                changed = replace(program, formulas=formulas, constants=constants)
            self._applied[program] = changed, reach
        return self._applied[program]


@dataclass(frozen=True, eq=False)
class Cause:
    """A hypothesis that gives the other program's `values`, by case, and spoils none that agreed.

    Its `rivals` give the same values. `agreeing` counts the agreeing cases that were recomputed.
    """

    hypothesis: Hypothesis
    values: Mapping[str, Sequence[Address]]
    agreeing: int
    rivals: Sequence[Hypothesis] = ()


def swapped(
    program: Program, names: Sequence[str], old: Sequence[Node], new: Node
) -> dict[str, Formula]:
    """These formulas, with `new` in the place of those very nodes."""
    done = dict.fromkeys(map(id, old), new)

    def changed(node: Node) -> Node:
        if isinstance(node, core.Constant):
            return done.get(id(node), node)
        if id(node) not in done:
            holds_it = any(changed(child) is not child for child in core.children(node))
            done[id(node)] = core.map_children(node, changed) if holds_it else node
        return done[id(node)]

    formulas = ((name, program.formulas[name]) for name in names)
    return {n: replace(f, expression=changed(f.expression)) for n, f in formulas if f.expression}
