"""Recomputes, exactly, the few values that floats cannot be trusted with."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import lru_cache, partial
from operator import eq, ge, gt, le, lt, ne
from typing import Any

import numpy as np

from annexa.arithmetic import floats
from annexa.arithmetic.exact import Known
from annexa.arrays.axes import Axes
from annexa.arrays.cells import Array, Cells
from annexa.arrays.feed import Exactness, Feed
from annexa.arrays.kinds import kind_of
from annexa.arrays.members import Members
from annexa.core import nodes as core
from annexa.core.nodes import Node
from annexa.dossier.codes import Codes
from annexa.dossier.dossier import Dossier
from annexa.dossier.values import Address, Missing, Undefined
from annexa.evaluate.evaluation import Evaluation
from annexa.graph.program import Program

Places = tuple[Array, ...]
# Makes a number of an exact value, as a table makes a slot of a key.
Form = Callable[[Any], int] | None

_MOST_REMEMBERED = 200_000


@dataclass(frozen=True, slots=True)
class Cone:
    """The inputs that decide an expression. It `is_plain` if it only adds and subtracts them."""

    node: Node  # kept, so that no other can take its id
    inputs: tuple[str, ...]
    is_plain: bool
    is_per_member: bool
    free: tuple[str, ...]  # the open indices whose current member counts


def _at(array: Array, place: Sequence[Any]) -> Any:
    """`place` indexes a shape that `array` broadcasts to."""
    return array[tuple(at if size > 1 else 0 for at, size in zip(place, array.shape, strict=True))]


class ExactRecheck:
    """Shared by all blocks of a run, so that inputs that come again are worked out once."""

    def __init__(self, program: Program, codes: Codes, axes: Axes) -> None:
        # What reaches the arrays is worked out member by member, even along a numbered index.
        self._program = replace(program, stages={}) if program.stages else program
        self._codes, self._axes = codes, axes
        self._cones: dict[int, Cone] = {}
        # For a node and the inputs that are given: by the bytes of those, its value and its fault.
        self._remembered: dict[tuple[Any, ...], dict[Any, tuple[float, int]]] = {}

    def corrected(
        self, cells: Cells, doubtful: Array, node: Node, owner: str, feed: Feed, form: Form = None
    ) -> Cells:
        """`cells`, the values of `node`, with exact ones wherever `doubtful`."""
        doubtful = cells.where_sound(doubtful)
        if doubtful.any() and (cone := self._cone(node)).is_per_member:
            members = Members(self._program.model, self._codes, self._axes, feed)
            doubtful = doubtful & members.present(cone.free).data
        if not doubtful.any():
            return cells
        shape = np.broadcast_shapes(doubtful.shape, cells.data.shape)
        places = np.unravel_index(np.flatnonzero(np.broadcast_to(doubtful, shape)), shape)
        is_own = cells.data.shape == shape and cells.data.flags.owndata
        data = cells.data if is_own else np.array(np.broadcast_to(cells.data, shape))
        values, faults = self._exact(node, owner, feed, places, form)
        data[places] = values if form is None else np.nan_to_num(values)
        fault = cells.fault
        if faults.any():
            fault = np.array(np.broadcast_to(np.int32(0) if fault is None else fault, shape))
            fault[places] = faults
        return replace(cells, data=data, fault=fault)

    def _exact(
        self, node: Node, owner: str, feed: Feed, places: Places, form: Form
    ) -> tuple[Array, Array]:
        cone = self._cone(node)
        values, faults = np.zeros(len(places[0])), np.zeros(len(places[0]), np.int32)
        fed = [name for name in cone.inputs if name in feed.values and not cone.is_per_member]
        given = {name: np.broadcast_to(_at(feed.values[name], places), len(values)) for name in fed}
        rest = np.arange(len(values))
        if cone.is_plain and len(given) == len(cone.inputs) and all(map(feed.is_faithful, given)):
            all_short = np.ones(len(values), bool)
            for column in given.values():
                all_short &= floats.looks_short(np, column)
            values[:] = self._added(node, given)
            if form:
                sums, inverse = np.unique(values[all_short], return_inverse=True)
                values[all_short] = np.array([form(Fraction(repr(x))) for x in sums.tolist()])[
                    inverse
                ]
            rest = rest[~all_short]
            if not len(rest):
                return values, faults
        if cone.is_per_member:
            keys, memory = rest.tolist(), {}
        else:
            inputs = np.column_stack([np.zeros(len(rest)), *(c[rest] for c in given.values())])
            keys = inputs.view(f"V{inputs[0].nbytes}")[:, 0].tolist()
            memory = self._remembered.setdefault((id(node), owner, form, *given), {})
        evaluation = lru_cache(maxsize=1)(partial(self._evaluation, feed))
        # By dossier, so that its members share one evaluation.
        firsts = sorted(
            dict(zip(keys, rest.tolist(), strict=True)).items(),
            key=lambda pair: places[-1][pair[1]],
        )
        found = {
            key: memory.get(key)
            or self._evaluated(node, owner, evaluation, [int(p[at]) for p in places], form)
            for key, at in firsts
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
            is_per_member = any(
                isinstance(part, core.Aggregate | core.Member)
                or (isinstance(part, core.Read) and part.indices)
                for part in parts
            )
            is_plain = not is_per_member and len(parts) < 50
            is_plain = is_plain and all(
                _only_adds(part) or (part is node and isinstance(part, core.Compare))
                for part in parts
            )
            used = core.free_indices(node, self._program.indices_of)
            reached = (quantities[name] for name in sorted(names))
            inputs = tuple(q.name for q in reached if q.is_input and used.issuperset(q.indices))
            free = tuple(index for index in used if self._program.model.index(index).is_open)
            self._cones[id(node)] = Cone(node, inputs, is_plain, is_per_member, free)
        return self._cones[id(node)]

    def _evaluation(self, feed: Feed, row: int) -> Evaluation:
        dossier = dossier_of(self._program, self._codes, self._axes, feed, row)
        return Evaluation(self._program, dossier)

    def _evaluated(
        self,
        node: Node,
        owner: str,
        evaluation: Callable[[int], Evaluation],
        place: Sequence[int],
        form: Form,
    ) -> tuple[float, int]:
        members = {index: place[axis] for index, axis in self._axes.of.items()}
        position = tuple(members[index] for index in self._program.model.quantities[owner].indices)
        value = evaluation(place[-1]).trace_of(node, (owner, position), members).value
        if isinstance(value, Undefined):
            return np.nan, self._codes.undefined(value.address[0], value.cause)
        if isinstance(value, Missing):
            return np.nan, self._codes.first_of(value)
        if kind_of(node, self._program.model) == "member":
            return int(value) - 1, 0
        return float((form or self._codes.number)(value)), 0


COMPARISONS = {"=": eq, "!=": ne, "<": lt, "<=": le, ">": gt, ">=": ge}


def _only_adds(node: Node) -> bool:
    if isinstance(node, core.Constant):
        return isinstance(node.value, Fraction) and floats.is_short(node.value)
    is_negation = isinstance(node, core.Apply) and node.function == core.NEGATE
    return is_negation or isinstance(node, core.Read | core.Sum)


class _Row(dict[Address, Known]):
    """The exact inputs of one dossier, taken from the arrays when they are asked for."""

    def __init__(self, program: Program, codes: Codes, axes: Axes, feed: Feed, row: int) -> None:
        super().__init__()
        self._model, self._codes, self._axes = program.model, codes, axes
        self._feed, self._row = feed, row

    def _float(self, address: Address) -> float:
        array = self._feed.values.get(address[0])
        if array is None:
            return np.nan
        members = dict(zip(self._model.quantities[address[0]].indices, address[1], strict=True))
        return float(_at(array, [*self._axes.along(members, 0), self._row]))

    def __contains__(self, address: Any) -> bool:
        return not np.isnan(self._float(address))

    def __missing__(self, address: Address) -> Known:
        value, kind = self._float(address), self._model.quantities[address[0]].type.kind
        if kind == "member":
            return str(int(value) + 1)
        if kind in ("bool", "choice"):
            return bool(value) if kind == "bool" else self._codes.words[int(value)]
        exact: Fraction = self._feed.exactness.get(address[0], Exactness()).exact(value)
        return exact


def dossier_of(program: Program, codes: Codes, axes: Axes, feed: Feed, row: int) -> Dossier:
    """The members of an open index have their numbers as names."""
    counts = {
        index: int(count[row if len(count) > 1 else 0]) for index, count in feed.counts.items()
    }
    members = {
        index.name: index.members or tuple(map(str, range(1, abs(counts.get(index.name, 1)) + 1)))
        for index in program.model.indices.values()
    }
    absent = frozenset(index for index, count in counts.items() if count < 0)
    return Dossier(members, absent, _Row(program, codes, axes, feed, row), {})
