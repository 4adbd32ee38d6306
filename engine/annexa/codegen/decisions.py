"""Turns the keys of a table into lists that lead to its rows, one key at a time.

A state is the set of rows that the keys so far have left. Each value of a key has a slot, and a state
and a slot give the next state.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from annexa.arithmetic.exact import Known
from annexa.core.rows import Cell, Column, Rows

# The rows that are left, and whether a key so far had no value.
State = tuple[frozenset[int], bool]
NONE_LEFT: State = frozenset(), False
# Rows that overlap in many ways give more states than are worth listing.
_MOST_WORK_PER_ROW, _FREE_WORK = 64, 1_000_000


@dataclass(frozen=True)
class Decision:
    """From `state * slots + slot = starts[i]` on, the next state is `targets[i]`.

    A number has the slots of its `Column`. A choice or a truth has its place in `words`, or else the
    slot after those. The last slot is that of a key without a value.
    """

    words: Sequence[Known]
    slots: int
    states: int
    starts: Sequence[int]
    targets: Sequence[int]


def decisions_of(rows: Rows, has_otherwise: bool) -> tuple[list[Decision], list[State]] | None:
    """One for each key, and the states after the last. State 0 is always `NONE_LEFT`."""
    states, decisions = [NONE_LEFT, (frozenset(range(len(rows))), False)], []
    work_left = _MOST_WORK_PER_ROW * len(rows) + _FREE_WORK
    for column in rows.columns:
        words = [] if column.is_numeric else sorted(column.values, key=str)
        unknown = (2 * len(column.limits) if column.is_numeric else len(words)) + 1
        places = {word: place for place, word in enumerate(words)}
        taken = [_slots_of(cell, column, places) for cell in column.rows]
        cell_of = {row: cell for cell, own in enumerate(column.rows.values()) for row in own}
        following, starts, targets = {NONE_LEFT: 0}, [], []
        for number, (left, is_open) in enumerate(states):
            by_cell = defaultdict[int, list[int]](list)
            for row in left:
                by_cell[cell_of[row]].append(row)
            for slot, fitting in _swept(by_cell, taken, unknown):
                # The other keys may still rule out all rows, which matters only for `otherwise`.
                fitting = left if slot == unknown and has_otherwise else fitting
                state = (fitting, is_open or slot == unknown) if fitting else NONE_LEFT
                starts.append(number * (unknown + 1) + slot)
                targets.append(following.setdefault(state, len(following)))
                work_left -= len(fitting)
                if work_left < 0:
                    return None
        decisions.append(Decision(words, unknown + 1, len(states), starts, targets))
        states = list(following)
    return decisions, states


def _slots_of(cell: Cell, column: Column, places: dict[Known, int]) -> list[range]:
    if column.is_numeric:
        return column.stretches(cell)
    found: set[int] = set()
    for bounds in cell:
        equal, unequal = ({places[word] for own, word in bounds if own == s} for s in ("=", "!="))
        found |= (equal or set(range(len(places) + 1))) - unequal if len(equal) < 2 else set()
    return [range(slot, slot + 1) for slot in found]


def _swept(
    by_cell: dict[int, list[int]], taken: Sequence[Sequence[range]], end: int
) -> Iterator[tuple[int, frozenset[int]]]:
    """The first slot, the `end` and each where a cell starts or stops, with the rows that fit there."""
    changes = defaultdict[int, list[tuple[int, int]]](list, {0: [], end: []})
    for cell in by_cell:
        for slots in taken[cell]:
            changes[slots.start].append((cell, 1))
            changes[slots.stop].append((cell, -1))
    current = Counter[int]()
    for slot in sorted(changes):
        for cell, change in changes[slot]:
            current[cell] += change
            if not current[cell]:
                del current[cell]
        yield slot, frozenset(row for cell in current for row in by_cell[cell])
