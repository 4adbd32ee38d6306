"""The dossiers that share a pass over the rows: their members, and the values of their quantities.

Quantities with the same indices share one loop. It stays open until something needs all of its
members, and only then are values put in memory.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from annexa.codegen.formulas import Nest
from annexa.codegen.terms import Level, Scope, Term
from annexa.codegen.values import Number, Truth
from annexa.compiled.memory import WIDTH, Memory, Slot
from annexa.core import nodes as core
from annexa.core.nodes import Node
from annexa.model.records import Model

_LAYERS = ("data", "doubt", "short", "loss")


class Group:
    def __init__(self, memory: Memory, model: Model, at: Term) -> None:
        self.code, self._memory, self.level = at.code, memory, at.level
        self.rows = memory.rows_of(at)
        self._counts = {
            name: memory.read(memory.slot(("count", name), ()), {}, self.rows)
            for name, index in model.indices.items()
            if index.is_open
        }
        self._places = {name: memory.slot(("places", name), [name]) for name in model.indices}
        self._open: dict[tuple[Level, tuple[str, ...]], Nest] = {}
        self._values: dict[str, tuple[Number, Nest]] = {}
        self._kept: dict[str, Slot] = {}
        self._flagged = self.code.false

    def size(self, index: str) -> Term:
        return self._memory.sizes[index]

    def has(self, index: str, at: Term) -> Term:
        is_open = index in self._counts
        return self.counter(index, at) < self._counts[index] if is_open else self.code.true

    def counter(self, index: str, at: Term) -> Term:
        return self._memory.read(self._places[index], {index: at}, [self.code.position(0)] * WIDTH)

    def lacks(self, indices: Sequence[str]) -> Term:
        return self.code.any([self._counts[i] < 0 for i in indices if i in self._counts])

    def nest_for(
        self, indices: tuple[str, ...], nodes: Sequence[Node], may_be_shared: bool = False
    ) -> Nest:
        """Where to compute `nodes`. What is the same in all rows may go before the loop over them."""
        used = [self._nest_of(name) for name in core.names_in(*nodes)]
        parts = [part for node in nodes for part in core.walk(node)]
        aggregates = [part for part in parts if isinstance(part, core.Aggregate)]
        is_shared = may_be_shared and not aggregates and self._counts.keys().isdisjoint(indices)
        is_shared = is_shared and all(nest and nest.outer is self.code.top for nest in used)
        key = self.code.top if is_shared else self.level, indices
        picked = [p.name for p in parts if isinstance(p, core.Read) and p.indices]
        whole = [self._nest_of(name) for name in (*core.names_in(*aggregates), *picked)]
        for nest in (*whole, *(nest for nest in used if nest is not self._open.get(key))):
            if nest and nest.loops and nest in self._open.values():
                self._keep(nest)
                self._close(nest)
        if key not in self._open:
            self._open[key] = Nest(self, indices, {}, key[0], [self.code.false])
        return self._open[key]

    def _nest_of(self, name: str) -> Nest | None:
        """An implicit equation names quantities that come later."""
        return self._values[name][1] if name in self._values else None

    def _keep(self, nest: Nest) -> None:
        for name in (name for name, (_, home) in self._values.items() if home is nest):
            slot = self._memory.slot(("kept", name), nest.indices, depth=len(_LAYERS))
            self._kept[name] = slot
            for layer, term in _varying(self._values[name][0], nest).items():
                self._memory.keep(slot, nest.scope, _LAYERS.index(layer), term)

    def _close(self, nest: Nest) -> None:
        del self._open[nest.outer, nest.indices]
        self._flagged |= nest.close()[0]

    def flag(self, nest: Nest, lanes: Term) -> None:
        nest.carried = [nest.carried[0] | lanes]

    def close(self) -> Term:
        """Gives the flagged lanes."""
        for nest in list(self._open.values()):
            self._close(nest)
        return self._flagged

    def define(self, name: str, nest: Nest, value: Number) -> None:
        self._values[name] = value, nest

    def define_given(self, name: str, nest: Nest, lanes: Term) -> None:
        self.define(_asked(name), nest, Truth(lanes, ~lanes, self.code.false).as_number())

    def given(self, name: str, scope: Scope, places: Mapping[str, Number]) -> Number:
        return self.read(_asked(name), scope, places)

    def read(self, name: str, scope: Scope, places: Mapping[str, Number] | None = None) -> Number:
        value, nest = self._values[name]
        if places:
            return self._picked(name, scope, places)
        if all(scope[index] is nest.scope[index] for index in nest.indices):
            return value
        kept: dict[str, Any] = {
            layer: self._memory.kept(self._kept[name], scope, _LAYERS.index(layer), term)
            for layer, term in _varying(value, nest).items()
        }
        return replace(value, **kept)

    def _picked(self, name: str, scope: Scope, places: Mapping[str, Number]) -> Number:
        """Each lane has its own member. Where there is none, the first is loaded and passed over."""
        code, (value, nest) = self.code, self._values[name]
        exists = code.true
        for index, place in places.items():
            exists &= (place.data >= 0) & (place.data < self._counts.get(index, math.inf))
        safe = {index: code.where(exists, place.data, 0) for index, place in places.items()}
        kept: dict[str, Any] = {
            layer: self._memory.picked(
                self._kept[name], scope, safe, _LAYERS.index(layer), term, nest.outer
            )
            for layer, term in _varying(value, nest).items()
        }
        value = replace(value, **kept)
        doubt = value.doubt | code.any([place.doubt for place in places.values()])
        return replace(value, data=code.where(exists, value.data, math.nan), doubt=doubt)


def _asked(name: str) -> str:
    """No quantity has a name like this."""
    return f"given({name})"


def _varying(value: Number, nest: Nest) -> dict[str, Term]:
    """The parts of a value that differ from member to member."""
    terms = {layer: term for layer in _LAYERS if (term := getattr(value, layer)) is not None}
    return {layer: term for layer, term in terms.items() if term.level.depth > nest.outer.depth}
