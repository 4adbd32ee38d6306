"""One thing that a test suite should reach, and where in the annex it is."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property

from annexa.arithmetic.exact import Known
from annexa.audit.goals import Site
from annexa.core import nodes as core
from annexa.core.nodes import Node
from annexa.graph.program import Program
from annexa.suites.table_points import point_of

# The kinds, each with the sides that it has.
EQUATION = "equation"
TERM = "term"  # of a sum: one that is zero hides all that is in it
CASE = "case"
ROW = "row"
STRETCH = "stretch"
THRESHOLD = "threshold"  # below, on, above
ARGUMENT = "argument"  # of `abs`: below, above; of a `min` over members: first, later
LOGIC = "logic"  # an operand that settles an `and` or an `or`
FILTER = "filter"  # a `where` that keeps some members and not others
ROUNDING = "rounding"  # down, up, half, whole
DEFAULT = "default"  # given, left out
GIVEN = "given"  # given, left out
MEMBERS = "members"  # one, several, none
CONDITION = "condition"  # met, violated

BELOW, ON, ABOVE = "below", "on", "above"
FIRST, LATER = "first", "later"
DOWN, UP, HALF, WHOLE = "down", "up", "half", "whole"
IS_GIVEN, LEFT_OUT = "given", "left out"
ONE, SEVERAL, NONE = "one", "several", "none"

SIGNS = {BELOW: -1, ON: 0, ABOVE: 1}


@dataclass(frozen=True, slots=True, eq=False)
class Place:
    """A part of the formulas of the quantity `name`, and the way to it.

    A threshold has `sides`: what varies, and its limit.
    """

    name: str
    site: Site
    sides: tuple[Node, ...] = ()

    @property
    def node(self) -> Node:
        return self.site.node


@dataclass(frozen=True, eq=False)
class Aim:
    """`name` is the quantity in which it is first met, or the index; `owner` may be a function.

    `at` counts the case, row, stretch, argument or key from 0. One in a function has a place for
    each call. A threshold in a table has a `limit`. A side of a threshold is reached within `near`
    of it: a share of the larger side, or 1 for one whole step, or None for any distance.
    With a `guard`, it is the threshold of the cases that have those further conditions.
    """

    id: str
    kind: str
    name: str
    owner: str
    ref: str
    side: str = ""
    at: int = 0
    limit: Fraction | None = None
    near: Fraction | None = None
    guard: tuple[Node, ...] = ()
    places: list[Place] = field(default_factory=list, repr=False)

    @property
    def node(self) -> Node:
        return self.places[0].node

    @property
    def wanted(self) -> int:
        """The sign that its distance should have."""
        if self.kind == ARGUMENT and isinstance(self.node, core.Apply) and not self.side:
            return -1 if self.node.function == "min" else 1
        return SIGNS.get(self.side, 0)

    def keys(self, node: Node | None = None) -> Mapping[Node, Known]:
        """For a row or a stretch, values of the table's keys that lead to it."""
        table = node or (self.node if self.places else None)
        if isinstance(table, core.Lookup) and self.kind in (ROW, STRETCH):
            return point_of(table, table.rows if self.kind == ROW else table.stretches, self.at)
        return {}


@dataclass(frozen=True, eq=False)
class Aims:
    """All the aims of an annex, in the order of evaluation."""

    program: Program
    all: tuple[Aim, ...]

    def __iter__(self) -> Iterator[Aim]:
        return iter(self.all)

    def __len__(self) -> int:
        return len(self.all)

    def __getitem__(self, id: str) -> Aim:
        return self._by_id[id]

    @cached_property
    def _by_id(self) -> dict[str, Aim]:
        return {aim.id: aim for aim in self.all}

    @cached_property
    def results(self) -> tuple[str, ...]:
        """The outputs and the stated conditions: where an aim must show."""
        model = self.program.model
        return tuple(dict.fromkeys([*model.outputs, *(c.name for c in model.conditions())]))

    @cached_property
    def watched(self) -> dict[str, set[int]]:
        """By quantity, the ids of the parts that have an aim."""
        found: dict[str, set[int]] = {}
        for place in (place for aim in self.all for place in aim.places):
            found.setdefault(place.name, set()).add(id(place.node))
        return found

    @cached_property
    def indices_in(self) -> dict[str, set[str]]:
        """By quantity, the indices that it goes over or picks from."""
        return {name: core.indices_in(f.expression) for name, f in self.program.formulas.items()}

    def inputs_behind(self, aim: Aim) -> list[str]:
        """The inputs that can move its distance, the nearest first."""
        if aim.kind == MEMBERS:
            return []
        node = aim.node if aim.places else None
        parts: tuple[Node | None, ...] = (node,)
        if isinstance(node, core.Lookup):
            parts = (node.keys[aim.at],) if aim.kind == THRESHOLD else node.keys
        elif isinstance(node, core.Cases):
            parts = node.tests[aim.at : aim.at + 1] or node.tests
        elif isinstance(node, core.Sum | core.Logic):
            parts = (node.operands[aim.at],)
        return self._inputs(core.names_in(*parts) if node else [aim.name])

    def inputs_on_the_way(self, aim: Aim) -> list[str]:
        """The inputs that decide whether its own formula gets to it."""
        steps = (step for place in aim.places for step in place.site.way)
        return self._inputs(core.names_in(*(step for step in steps if isinstance(step, Node))))

    def _inputs(self, names: list[str]) -> list[str]:
        found, graph = list(names), self.program.graph
        seen = set(found)
        for name in found:
            new = sorted(set(graph.predecessors(name)) - seen)
            seen.update(new)
            found += new
        return [name for name in found if self.program.model.quantities[name].is_input]
