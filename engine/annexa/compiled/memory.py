"""How compiled code reaches arrays. All that it reads or writes is checked here to be in bounds."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from annexa.arrays.cells import Array
from annexa.codegen.terms import NUMBER, POSITION, Code, Level, Scope, Term

WIDTH = 4
_VECTOR_BYTES = 8 * WIDTH


@dataclass(frozen=True, eq=False)
class Slot:
    """An array with these `indices` as axes. On its last axis are the rows, or `depth` vectors."""

    indices: Sequence[str]
    address: Term
    strides: Sequence[Term]
    is_written: bool
    depth: int


class Memory:
    """The table of arguments: the rows, the size of each index, and each array's address and strides."""

    def __init__(self, code: Code, sizes: Mapping[str, int | None]) -> None:
        """An index has the size None if it differs from call to call."""
        self._code, self._fixed = code, sizes
        self._slots: dict[Hashable, Slot] = {}
        self.rows = code.argument()
        self.sizes = {
            index: code.position(size) if size else code.argument() for index, size in sizes.items()
        }

    def slot(
        self, key: Hashable, indices: Sequence[str], is_written: bool = False, depth: int = 0
    ) -> Slot:
        """With a `depth`, it is working space; without, the caller gives it under this key."""
        address, *strides = (self._code.argument() for _ in range(len(indices) + 2))
        self._slots[key] = Slot(indices, address, strides, is_written, depth)
        return self._slots[key]

    def rows_of(self, group: Term) -> list[Term]:
        """The row in each lane. Lanes past the end repeat the last row."""
        code = self._code
        first = code.emit("mul", group, code.position(WIDTH))
        last = code.emit("sub", self.rows, code.position(1))
        rows = [code.emit("add", first, code.position(lane)) for lane in range(WIDTH)]
        return [code.emit("least", row, last) for row in rows]

    def groups(self) -> Term:
        code = self._code
        padded = code.emit("add", self.rows, code.position(WIDTH - 1))
        return code.emit("udiv", padded, code.position(WIDTH))

    def _place(self, slot: Slot, scope: Scope, last: Term) -> tuple[Term, Term]:
        code = self._code
        offset = code.position(0)
        for index, stride in zip(slot.indices, slot.strides, strict=False):
            offset = code.emit("add", offset, code.emit("mul", scope[index], stride))
        return code.emit("add", slot.address, code.emit("mul", last, slot.strides[-1])), offset

    def read(self, slot: Slot, scope: Scope, rows: Sequence[Term]) -> Term:
        lanes = self._code.number(0)
        for lane, row in enumerate(rows):
            lanes = self._code.emit("load lane", *self._place(slot, scope, row), lanes, detail=lane)
        return lanes

    def write(self, slot: Slot, scope: Scope, rows: Sequence[Term], lanes: Term) -> None:
        for lane, row in enumerate(rows):
            self._code.store(*self._place(slot, scope, row), lanes, lane)

    def keep(self, slot: Slot, scope: Scope, layer: int, lanes: Term) -> None:
        self._code.store(*self._place(slot, scope, self._code.position(layer)), lanes)

    def kept(self, slot: Slot, scope: Scope, layer: int, like: Term) -> Term:
        place = self._place(slot, scope, self._code.position(layer))
        return self._code.emit("load", *place, kind=like.kind)

    def picked(
        self,
        slot: Slot,
        scope: Scope,
        places: Mapping[str, Term],
        layer: int,
        like: Term,
        within: Level,
    ) -> Term:
        """As `kept`, where along some indices each lane has its own place. `within` is where it was kept."""
        code = self._code
        lanes = code.number(0) if like.kind == NUMBER else code.false
        for lane in range(WIDTH):
            own = {i: self._position(i, place, lane) for i, place in places.items()}
            address, offset = self._place(slot, {**scope, **own}, code.position(layer))
            address = code.emit("add", address, code.position(8 * lane))
            lanes = code.emit("load lane", address, offset, lanes, detail=lane, within=within)
        return lanes

    def _position(self, index: str, place: Term, lane: int) -> Term:
        """`place` is 0 or more."""
        code = self._code
        last = code.emit("sub", self.sizes[index], code.position(1))
        return code.emit("least", code.emit("as position", place, kind=POSITION, detail=lane), last)

    def working_bytes(self, sizes: Mapping[str, int]) -> int:
        return sum(
            _VECTOR_BYTES * slot.depth * int(np.prod([sizes[index] for index in slot.indices]))
            for slot in self._slots.values()
        )

    def arguments(
        self, rows: int, sizes: Mapping[str, int], arrays: Mapping[Hashable, Array]
    ) -> list[Any]:
        fits = all(sizes[i] == (size or max(sizes[i], 1)) for i, size in self._fixed.items())
        if rows < 1 or not fits:
            raise ValueError("every loop makes at least one pass")
        table: list[Any] = [rows, *(sizes[i] for i, size in self._fixed.items() if not size)]
        for key, slot in self._slots.items():
            shape = tuple(sizes[index] for index in slot.indices)
            if slot.depth:
                array = _aligned((*shape, slot.depth, WIDTH))[..., 0]
            elif slot.is_written:
                array = arrays[key][tuple(map(slice, shape))]
                if array.shape != (*shape, rows) or not array.flags.writeable:
                    raise ValueError(f"there is no room for {key}")
            else:
                array = np.broadcast_to(np.asarray(arrays[key], np.float64), (*shape, rows))
            if array.dtype != np.float64:
                raise ValueError(f"{key} does not hold 64-bit floats")
            table += [array, *array.strides]
        return table


def _aligned(shape: tuple[int, ...]) -> Array:
    """A vector that lies across two cache lines is slow to read."""
    size = int(np.prod(shape))
    room = np.empty(size + WIDTH)
    start = -room.ctypes.data % _VECTOR_BYTES // 8
    return room[start : start + size].reshape(shape)
