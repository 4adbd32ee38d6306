"""How the points of an interpolated table fall into lines: those that share all their other keys."""

from __future__ import annotations

import itertools
import math
from collections.abc import Hashable, Iterable

from annexa.arithmetic.exact import holds
from annexa.core.rows import Bounds, Cell, Column, Rows


def _lines(rows: Rows) -> dict[tuple[Bounds, ...], list[tuple[Cell, ...]]]:
    """`old or middle` counts for both."""
    axes, found = dict(rows.axes), dict[tuple[Bounds, ...], list[tuple[Cell, ...]]]()
    for cells in rows.cells:
        others = (dict.fromkeys(cell) for key, cell in enumerate(cells) if key not in axes)
        for line in itertools.product(*others):
            found.setdefault(line, []).append(tuple(cells[key] for key in axes))
    return found


def has_holes(rows: Rows) -> bool:
    """Whether a point is lacking where two listed keys cross."""
    return any(
        len(points) < math.prod(len(set(keys)) for keys in zip(*points, strict=True))
        for points in _lines(rows).values()
    )


def has_rival_lines(rows: Rows) -> bool:
    """Whether two lines can apply at once. They must then agree, and their points must not mix."""
    lines = _lines(rows)
    if any(len(set(points)) < len(points) for points in lines.values()):
        return True
    columns = [column for key, column in enumerate(rows.columns) if key not in dict(rows.axes)]
    rivals = [_rivals(column, [line[at] for line in lines]) for at, column in enumerate(columns)]
    return bool(rivals) and any(
        len(set.intersection(*sorted(sets, key=len))) > 1 for sets in zip(*rivals, strict=True)
    )


def _rivals(column: Column, lines: list[Bounds]) -> list[set[int]]:
    """For each line, those with which it has a value of this key in common."""
    covered = {bounds: list(_covered(column, bounds)) for bounds in set(lines)}
    users: dict[Hashable, set[int]] = {}
    for number, bounds in enumerate(lines):
        for value in covered[bounds]:
            users.setdefault(value, set()).add(number)
    met = {
        b: set[int]().union(*(users[value] for value in values)) for b, values in covered.items()
    }
    return [met[bounds] for bounds in lines]


def _covered(column: Column, bounds: Bounds) -> Iterable[Hashable]:
    if column.is_numeric:
        return itertools.chain.from_iterable(column.stretches((bounds,)))
    # The empty word stands for all that the table does not name.
    words = [limit for sign, limit in bounds if sign == "="] or [*column.values, ""]
    return (word for word in words if all(holds(sign, word, limit) for sign, limit in bounds))
