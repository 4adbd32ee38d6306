"""The slip that an aim stands for, as a change to the annex."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from fractions import Fraction
from functools import partial
from itertools import islice
from typing import cast

from annexa.audit import goals
from annexa.core import nodes as core
from annexa.core.nodes import Node
from annexa.dossier.values import Value
from annexa.graph.program import Program
from annexa.suites import aim as kinds
from annexa.suites.aim import Aim, Place
from annexa.suites.criteria import others, plus, step_of, test_of, times
from annexa.suites.table_points import value_in
from annexa.suites.visits import Visit

# Another number is a tenth more: enough to be seen, and too little to pass most caps.
MORE = Fraction(11, 10)
_MOST_OTHER_CASES = 2
_ROWS_NEARBY = 6


def nudged(
    program: Program, name: str, value: Value, node: Node, listed: Node | None = None
) -> Node:
    """Another value than `node`, which came out as `value`, and is written as `listed`."""
    own = program.model.quantities[name].type
    if isinstance(value, bool):
        return goals.negated(node)
    if isinstance(value, str):
        written = (p.value for p in core.walk(node) if isinstance(p, core.Constant))
        words = [*own.choices, *(word for word in written if isinstance(word, str))]
        return goals.constant(next((word for word in words if word != value), ""))
    if own.kind == "count" or core.fixed_number(listed or node) == 0:
        return plus(node, Fraction(1))
    return times(node, MORE)


def slips_of(aim: Aim, place: Place, visit: Visit) -> list[list[Node]]:
    """What could stand in the place, where `visit` reached the aim. Of each list, one must show."""
    node = place.node
    another = partial(nudged, visit.evaluation.program, place.name, visit.value)
    if aim.kind == kinds.ROW and isinstance(node, core.Lookup) and node.rows.axes:
        return [[replace(node, values=_with(node.values, aim.at, another))]]
    if isinstance(node, core.Sum):
        return [[replace(node, operands=_with(node.operands, aim.at, another))]]
    if aim.kind == kinds.THRESHOLD or not isinstance(node, core.Cases | core.Lookup):
        return [list(other_readings(aim, place))]
    is_line = aim.kind == kinds.STRETCH and isinstance(node, core.Lookup)
    own = _where(aim, place, another(node, None if is_line else node.values[aim.at]))
    if aim.kind == kinds.ROW and isinstance(node, core.Lookup):
        return [[own, *(_where(aim, place, far) for far in _far_from(node, aim.at))]]
    # To take a case that gives the very same value is no slip.
    rivals = range(len(node.values) if aim.kind == kinds.CASE else 0)
    nearest = (node.values[at] for at in sorted(rivals, key=lambda at: abs(at - aim.at))[1:])
    unlike = (value for value in nearest if visit.value_of(value) != visit.value)
    cases = [_where(aim, place, value) for value in islice(unlike, _MOST_OTHER_CASES)]
    return [[own], cases] if cases else [[own]]


def _far_from(table: core.Lookup, at: int) -> list[Node]:
    """Of a row that is next to nothing, a tenth more cannot show. The number of a row nearby can."""
    own = core.fixed_number(table.values[at])
    near = table.values[max(at - _ROWS_NEARBY, 0) : at + _ROWS_NEARBY + 1]
    largest = max(near, key=lambda value: abs(core.fixed_number(value) or Fraction(0)))
    size = abs(core.fixed_number(largest) or Fraction(0))
    return [largest] if own is not None and abs(own) * 2 < size else []


def _with(nodes: tuple[Node, ...], at: int, change: Callable[[Node], Node]) -> tuple[Node, ...]:
    return (*nodes[:at], change(nodes[at]), *nodes[at + 1 :])


def other_readings(aim: Aim, place: Place) -> Iterator[Node]:
    """The other side, argument or rule, where the aim is reached. Not another number."""
    return (_where(aim, place, other) for other in _instead(aim, place.node))


def _where(aim: Aim, place: Place, other: Node) -> Node:
    if isinstance(place.node, core.Aggregate):
        return other
    test = test_of(aim, place)
    return core.Cases(place.node.written, (test,), (other, place.node), called="slip")


def _instead(aim: Aim, node: Node) -> Iterable[Node]:
    match node:
        case core.Compare() | core.Apply(function=core.GIVEN):
            return [goals.negated(node)]
        case core.Lookup() if aim.limit is not None:
            return _other_bands(aim, node, aim.limit)
        case core.Logic():
            return [core.joined(node.operator, list(others(aim, node)), node.written)]
        case core.Aggregate() if aim.kind == kinds.FILTER:
            return [replace(node, where=None)]
        case core.Aggregate():
            return [replace(node, function="mean")]
        case core.Apply(function="abs"):
            return [goals.called(core.NEGATE, node)]
        case core.Apply(function="min" | "max"):
            rest = others(aim, node)
            return [replace(node, arguments=rest) if rest[1:] else rest[0]]
        case core.Apply() if aim.side in (kinds.HALF, kinds.WHOLE):
            signs = {"floor": "-", "ceil": "+"}.get(node.function, "-+")
            return [plus(node, step_of(node), sign) for sign in signs]
        case core.Apply():
            return [node.arguments[0]]
    return []


def _other_bands(aim: Aim, table: core.Lookup, limit: Fraction) -> Iterator[Node]:
    column, keys = table.rows.columns[aim.at], list(table.keys)
    for sign in (-aim.wanted,) if aim.wanted else (-1, 1):
        keys[aim.at] = goals.constant(value_in(column, column.slot(limit) + sign))
        yield replace(table, keys=tuple(keys))


def rewritten(formula: core.Formula, changes: Mapping[int, Node]) -> core.Formula:
    """With other nodes for those whose ids are given. All else stays the same object."""
    done = dict(changes)

    def changed(node: Node) -> Node:
        if isinstance(node, core.Constant):
            return node
        if id(node) not in done:
            is_same = all(changed(child) is child for child in core.children(node))
            done[id(node)] = node if is_same else core.map_children(node, changed)
        return done[id(node)]

    expression = changed(cast("Node", formula.expression))
    return replace(formula, expression=expression, when=formula.when and changed(formula.when))
