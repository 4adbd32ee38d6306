"""Recomputes, exactly, the few values that floats cannot be trusted with."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from operator import eq, ge, gt, le, lt, ne
from typing import Any

import numpy as np

from annexa.arithmetic import floats
from annexa.arithmetic.exact import Known
from annexa.arrays.cells import Array, Cells
from annexa.arrays.feed import Exactness, Feed
from annexa.core import nodes as core
from annexa.core.nodes import Node
from annexa.dossier.codes import Codes
from annexa.dossier.dossier import Dossier
from annexa.dossier.values import Address, Missing, Undefined
from annexa.evaluate.evaluation import Evaluation
from annexa.graph.program import Program

Places = tuple[Array, ...]

_MOST_REMEMBERED = 200_000


@dataclass(frozen=True, slots=True)
class Cone:
    """The inputs that decide an expression. It `is_plain` if it only adds and subtracts them."""

    node: Node  # kept, so that no other can take its id
    inputs: tuple[str, ...]
    is_plain: bool
    is_per_member: bool


def _at(array: Array, place: Sequence[Any]) -> Any:
    """`place` indexes a shape that `array` broadcasts to."""
    return array[tuple(at if size > 1 else 0 for at, size in zip(place, array.shape, strict=True))]


class ExactRecheck:
    """Shared by all blocks of a run, so that inputs that come again are worked out once."""

    def __init__(self, program: Program, codes: Codes) -> None:
        self._program, self._codes = program, codes
        self._axes = list(program.model.indices)
        self._cones: dict[int, Cone] = {}
        # For a node and the inputs that are given: by the bytes of those, its value and its fault.
        self._remembered: dict[tuple[Any, ...], dict[Any, tuple[float, int]]] = {}

    def corrected(self, cells: Cells, doubtful: Array, node: Node, owner: str, feed: Feed) -> Cells:
        """`cells`, the values of `node`, with exact ones wherever `doubtful`."""
        doubtful = cells.where_sound(doubtful)
        if not doubtful.any():
            return cells
        shape = np.broadcast_shapes(doubtful.shape, cells.data.shape)
        places = np.unravel_index(np.flatnonzero(np.broadcast_to(doubtful, shape)), shape)
        is_own = cells.data.shape == shape and cells.data.flags.owndata
        data = cells.data if is_own else np.array(np.broadcast_to(cells.data, shape))
        values, faults = self._exact(node, owner, feed, places)
        data[places] = values
        fault = cells.fault
        if faults.any():
            fault = np.array(np.broadcast_to(np.int32(0) if fault is None else fault, shape))
            fault[places] = faults
        return replace(cells, data=data, fault=fault)

    def _exact(self, node: Node, owner: str, feed: Feed, places: Places) -> tuple[Array, Array]:
        cone = self._cone(node)
        values, faults = np.zeros(len(places[0])), np.zeros(len(places[0]), np.int32)
        fed = [name for name in cone.inputs if name in feed.values]
        given = {name: np.broadcast_to(_at(feed.values[name], places), len(values)) for name in fed}
        rest = np.arange(len(values))
        if cone.is_plain and len(given) == len(cone.inputs) and all(map(feed.is_faithful, given)):
            all_short = np.ones(len(values), bool)
            for column in given.values():
                all_short &= floats.looks_short(np, column)
            values[:] = self._added(node, given)
            rest = rest[~all_short]
            if not len(rest):
                return values, faults
        if cone.is_per_member:
            keys, memory = rest.tolist(), {}
        else:
            inputs = np.column_stack([np.zeros(len(rest)), *(c[rest] for c in given.values())])
            keys = inputs.view(f"V{inputs[0].nbytes}")[:, 0].tolist()
            memory = self._remembered.setdefault((id(node), *given), {})
        found = {
            key: memory.get(key) or self._evaluated(node, owner, feed, [int(p[at]) for p in places])
            for key, at in dict(zip(keys, rest.tolist(), strict=True)).items()
        }
        if sum(map(len, [*self._remembered.values()])) < _MOST_REMEMBERED:
            memory.update(found)
        values[rest], faults[rest] = zip(*map(found.__getitem__, keys), strict=True)
        return values, faults

    def _added(self, node: Node, given: dict[str, Array]) -> Any:
        if isinstance(node, core.Read) and node.name in given:
            return given[node.name]
        if isinstance(node, core.Read):
            formula = self._program.formulas[node.name].expression
            assert formula is not None
            return self._added(formula, given)
        if isinstance(node, core.Constant):
            return float(node.value)
        first, *rest = (self._added(child, given) for child in core.children(node))
        if isinstance(node, core.Compare):
            return COMPARISONS[node.operator](first, rest[0])
        for sign, term in zip(getattr(node, "operators", ()), rest, strict=True):
            first = floats.shortened(np, first + term if sign == "+" else first - term)
        return -first if isinstance(node, core.Apply) else first

    def _cone(self, node: Node) -> Cone:
        if id(node) not in self._cones:
            quantities = self._program.model.quantities
            names = self._program.upstream(core.names_in(node))
            formulas = [node, *(self._program.formulas[name].expression for name in names)]
            parts = [part for formula in formulas if formula for part in core.walk(formula)]
            is_per_member = any(isinstance(part, core.Aggregate | core.Member) for part in parts)
            is_plain = len(parts) < 50 and all(
                _only_adds(part) or (part is node and isinstance(part, core.Compare))
                for part in parts
            )
            inputs = tuple(sorted(name for name in names if quantities[name].is_input))
            self._cones[id(node)] = Cone(node, inputs, is_plain, is_per_member)
        return self._cones[id(node)]

    def _evaluated(
        self, node: Node, owner: str, feed: Feed, place: Sequence[int]
    ) -> tuple[float, int]:
        *positions, row = place
        members = dict(zip(self._axes, positions, strict=True))
        evaluation = Evaluation(self._program, dossier_of(self._program, self._codes, feed, row))
        position = tuple(members[index] for index in self._program.model.quantities[owner].indices)
        value = evaluation.trace_of(node, (owner, position), members).value
        if isinstance(value, Undefined):
            return np.nan, self._codes.undefined(value.address[0], value.cause)
        if isinstance(value, Missing):
            return np.nan, self._codes.first_of(value)
        return float(self._codes.number(value)), 0


COMPARISONS = {"=": eq, "!=": ne, "<": lt, "<=": le, ">": gt, ">=": ge}


def _only_adds(node: Node) -> bool:
    if isinstance(node, core.Constant):
        return isinstance(node.value, Fraction) and floats.is_short(node.value)
    is_negation = isinstance(node, core.Apply) and node.function == core.NEGATE
    return is_negation or isinstance(node, core.Read | core.Sum)


class _Row(dict[Address, Known]):
    """The exact inputs of one dossier, taken from the arrays when they are asked for."""

    def __init__(self, program: Program, codes: Codes, feed: Feed, row: int) -> None:
        super().__init__()
        self._model, self._codes, self._feed, self._row = program.model, codes, feed, row

    def _float(self, address: Address) -> float:
        array = self._feed.values.get(address[0])
        if array is None:
            return np.nan
        members = dict(zip(self._model.quantities[address[0]].indices, address[1], strict=True))
        place = [*(members.get(index, 0) for index in self._model.indices), self._row]
        return float(_at(array, place))

    def __contains__(self, address: Any) -> bool:
        return not np.isnan(self._float(address))

    def __missing__(self, address: Address) -> Known:
        value, kind = self._float(address), self._model.quantities[address[0]].type.kind
        if kind in ("bool", "choice"):
            return bool(value) if kind == "bool" else self._codes.words[int(value)]
        exact: Fraction = self._feed.exactness.get(address[0], Exactness()).exact(value)
        return exact


def dossier_of(program: Program, codes: Codes, feed: Feed, row: int) -> Dossier:
    counts = {
        index: int(count[row if len(count) > 1 else 0]) for index, count in feed.counts.items()
    }
    members = {
        index.name: index.members or tuple(map(str, range(1, abs(counts.get(index.name, 1)) + 1)))
        for index in program.model.indices.values()
    }
    absent = frozenset(index for index, count in counts.items() if count < 0)
    return Dossier(members, absent, _Row(program, codes, feed, row), {})
