"""A dossier and a second one, moved by a hair, which says what cases and members count on that side."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

from annexa.arithmetic.exact import holds
from annexa.base.language import tr
from annexa.core import nodes as core
from annexa.core.nodes import Node
from annexa.derive.rounding import ends_of
from annexa.dossier.values import Address, Gap, Undefined, Value
from annexa.evaluate.evaluation import Evaluation
from annexa.syntax.scoped import index_behind

# A dossier this close to a threshold, relative to the quantity that moves, is on it.
HAIR = Fraction(1, 10**9)


@dataclass
class NoRateError(Exception):
    why: Undefined


@dataclass(frozen=True, slots=True)
class Place:
    """The value being worked out, and the members in play at this point of its formula."""

    address: Address
    members: dict[str, int]


class Beside:
    """`moved` is None for a count. `moving` has the quantities that may differ between the two.

    `kinks` has each place where a value could go two ways, and the words for it.
    """

    def __init__(self, here: Evaluation, moved: Evaluation | None, moving: Collection[str]) -> None:
        self.here, self.moved = here, moved or here
        self.kinks: dict[Address, tuple[Node, str]] = {}
        self._quantities, self._moving = here.program.model.quantities, moving
        self._ends = ends_of(here.program.model)
        self._known: dict[int, tuple[Node, bool]] = {}

    def _may_move(self, node: Node) -> bool:
        if isinstance(node, core.Constant):
            return False
        if id(node) not in self._known:
            parts = [*core.children(node), *(end for _, end in self._ends_under(node))]
            is_own = isinstance(node, core.Read) and node.name in self._moving
            self._known[id(node)] = node, is_own or any(map(self._may_move, parts))
        return self._known[id(node)][1]

    def _ends_under(self, node: Node) -> list[tuple[str, Node]]:
        """Each numbered index that it goes over, with its last number."""
        indices = map(index_behind, node.indices) if isinstance(node, core.Aggregate) else ()
        return [(index, self._ends[index]) for index in indices if index in self._ends]

    def _value(self, node: Node, place: Place) -> Any:
        return self.here.trace_of(node, place.address, place.members).value

    def _moved_value(self, node: Node, place: Place) -> Any:
        return self.moved.trace_of(node, place.address, place.members).value

    def _moves(self, node: Node, place: Place) -> bool:
        return bool(self._moved_value(node, place) != self._value(node, place))

    def _moves_truth(self, test: Node, place: Place) -> bool:
        return self._may_move(test) and (
            (self._value(test, place) is True) != (self._moved_value(test, place) is True)
        )

    def _inside(self, indices: Sequence[str], place: Place) -> list[Place]:
        return [
            replace(place, members=place.members | dict(zip(indices, position, strict=True)))
            for position in self.here.dossier.positions(indices)
        ]

    def _no_rate(self, cause: str, reason: str, node: Node, place: Place) -> NoRateError:
        ref = self._quantities[place.address[0]].ref
        return NoRateError(Undefined(place.address, cause, lambda: reason, node, ref, ()))

    def _require_no_jump(
        self, node: Node, beside: Value, test: Node, place: Place, words: str = ""
    ) -> None:
        """`beside` is what `node` would be for this dossier, by the formula of this side."""
        words = words or f"`{test.text}`"
        self.kinks[place.address] = test, words
        if isinstance(beside, Gap) or not holds("=", beside, self._value(node, place)):
            reason = tr("it is on the threshold of {place}, where its formula changes", place=words)
            raise self._no_rate("threshold", reason, test, place)
