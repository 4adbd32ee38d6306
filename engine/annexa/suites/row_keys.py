"""What the keys of a table's row tell, without a dossier: whether it can be taken, and with which others."""

from __future__ import annotations

from collections.abc import Callable, Container, Hashable, Iterator, Mapping, Sequence

from annexa.arithmetic.exact import Known, holds
from annexa.core import nodes as core
from annexa.core.nodes import Node
from annexa.core.rows import Column
from annexa.graph.program import Program
from annexa.suites import aim as kinds
from annexa.suites.aim import Aim, Place

_MOST_DEPTH = 4
_MANY_ROWS = 100


def is_plain_row(aim: Aim) -> bool:
    """A listed row, and not `otherwise`."""
    return (
        aim.kind == kinds.ROW and isinstance(aim.node, core.Lookup) and aim.at < len(aim.node.rows)
    )


def is_set_directly(program: Program, aim: Aim) -> bool:
    """Whether it is a row of a large table that goes by choices of the whole dossier alone."""
    if not is_plain_row(aim) or not isinstance(table := aim.node, core.Lookup):
        return False
    quantities = [program.model.quantities[name] for name in core.names_in(*table.keys)]
    return len(table.rows) > _MANY_ROWS and all(
        own.is_input and not own.indices and not own.type.is_numeric for own in quantities
    )


def kin_numbers(aims: Sequence[Aim]) -> dict[Aim, int]:
    return _numbered({aim: _kin_of(aim) for aim in aims})


def by_pool(aims: Sequence[Aim], pooled: Container[str]) -> list[Aim]:
    """Rows that can share a case come together."""
    return sorted(aims, key=_numbered({aim: _pool_of(aim, pooled) for aim in aims}).__getitem__)


def _numbered(groups: Mapping[Aim, Hashable]) -> dict[Aim, int]:
    numbers: dict[Hashable, int] = {}
    return {aim: numbers.setdefault(group, len(numbers)) for aim, group in groups.items()}


def _kin_of(aim: Aim) -> Hashable:
    """Alike for the rows that one dossier takes together, such as those for each month."""
    if not is_plain_row(aim) or not isinstance(table := aim.node, core.Lookup):
        return aim
    cells = zip(table.keys, table.rows.cells[aim.at], strict=True)
    return id(table), *(cell for key, cell in cells if not isinstance(key, core.Member))


def _pool_of(aim: Aim, pooled: Container[str]) -> Hashable:
    """Alike for the rows that agree in the keys which all members share."""
    is_listed = is_plain_row(aim) or aim.kind == kinds.STRETCH
    if not is_listed or not isinstance(table := aim.node, core.Lookup):
        return aim
    rows = table.rows if aim.kind == kinds.ROW else table.stretches
    axes = dict(table.rows.axes)
    cells = [
        own
        for at, own in enumerate(zip(table.keys, rows.cells[aim.at], strict=True))
        if at not in axes
    ]
    shared = [cell for key, cell in cells if any(name in pooled for name in core.names_in(key))]
    return tuple(shared) or aim


def open_places(program: Program, aim: Aim) -> list[Place]:
    """Without those where a key, or what is compared, can have none of the values asked for."""
    if aim.kind == kinds.THRESHOLD:
        return [place for place in aim.places if _can_lie(program, aim.wanted, *place.sides)]
    if not is_plain_row(aim):
        return aim.places
    return [place for place in aim.places if _can_take(program, place.node, aim.at)]


def _can_lie(program: Program, side: int, varying: Node, limit: Node) -> bool:
    """Below (-1), on or above (1) the limit."""
    at, sign = core.fixed_number(limit), "=><"[side]
    return at is None or any(
        v is None or holds(sign, v, at) for v in _values(program, varying, {}, 0)
    )


def is_barred(aim: Aim, settled: Callable[[str], Known | None]) -> bool:
    """Whether it is a row for another choice than one that is settled, wherever it is looked up."""

    def bars(key: Node, column: Column) -> bool:
        value = settled(key.name) if isinstance(key, core.Read) else None
        value = key.value if isinstance(key, core.Constant) else value
        return isinstance(value, bool | str) and aim.at not in column.fitting(value)

    tables = (place.node for place in aim.places if isinstance(place.node, core.Lookup))
    return is_plain_row(aim) and all(any(map(bars, t.keys, t.rows.columns)) for t in tables)


def _can_take(program: Program, table: Node, row: int) -> bool:
    if not isinstance(table, core.Lookup):
        return True
    axes, keys = dict(table.rows.axes), enumerate(zip(table.keys, table.rows.columns, strict=True))
    columns = {key: column for at, (key, column) in keys if at not in axes}
    choices = {key: column for key, column in columns.items() if not column.is_numeric}
    return all(
        any(v is None or row in column.fitting(v) for v in _values(program, key, choices, row))
        for key, column in columns.items()
    )


def _values(
    program: Program, node: Node, choices: Mapping[Node, Column], row: int, depth: int = 0
) -> Iterator[Known | None]:
    """All that it can come to where the `choices` fit the row. None stands for any value."""
    parts: Iterator[Node] | tuple[Node, ...] = ()
    if isinstance(node, core.Constant):
        yield node.value
    elif isinstance(node, core.Cases):
        parts = node.values
    elif isinstance(node, core.Lookup) and not node.rows.axes:
        parts = (v for at, v in enumerate(node.values) if _agrees(node, at, choices, row))
    elif (
        isinstance(node, core.Read)
        and depth < _MOST_DEPTH
        and not (node.indices or program.model.quantities[node.name].is_input)
        and (expression := program.formulas[node.name].expression)
    ):
        yield from _values(program, expression, choices, row, depth + 1)
    else:
        yield None
    for part in parts:
        yield from _values(program, part, choices, row, depth)


def _agrees(table: core.Lookup, at: int, choices: Mapping[Node, Column], row: int) -> bool:
    """Whether each choice that both tables go by has a word that fits both rows."""
    for key, own in (
        zip(table.keys, table.rows.columns, strict=True) if at < len(table.rows) else ()
    ):
        if other := choices.get(key):
            is_truth = any(isinstance(word, bool) for word in other.values)
            words = (True, False) if is_truth else {*own.values, *other.values, ""}
            if not any(at in own.fitting(w) and row in other.fitting(w) for w in words):
                return False
    return True
