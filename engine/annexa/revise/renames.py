"""Pairs the quantities, functions, indices and choices of two revisions, also where one has a new name.

A formula says what a computed quantity is. Only its description or symbol says so of an input:
another input in the same place of a formula may be anything.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from itertools import product

from annexa.graph.program import Program
from annexa.model.records import Model, Quantity
from annexa.revise.labels import agree, best_matches, conflict, likeness
from annexa.revise.merging import is_comparable
from annexa.revise.renaming import renamed_node, renamed_program
from annexa.revise.wording import is_rewritten, walk_as_written
from annexa.syntax import tree
from annexa.syntax.scoped import owned, spoken
from annexa.syntax.tree import Node

OTHERWISE_DESCRIBED = "It has another name and another description, and may be something else."
UNDESCRIBED = "No description or symbol shows that the new name means the same."
MOVED = "Its description or symbol belongs to another input in the other revision."

Pair = tuple[str, str]  # a new name and an old one


class Pairing:
    """`indices`, `choices` and `quantities` map a new name to its old one. The last has functions too.

    `doubts` say why a pair may be none. `aligned` is the new revision with the old names for its indices.
    """

    def __init__(self, old: Program, new: Program) -> None:
        self._old, self.doubts = old, dict[str, str]()
        self._before, self._after = ({q.name: q for q in p.model.declared()} for p in (old, new))
        self._links = {name: index.link for name, index in new.model.indices.items() if index.link}
        self.choices = dict(_paired_choices(old.model, new.model))
        self.indices = {name: name for name in new.model.indices if name in old.model.indices}
        self._pair_indices(old.model, new.model)
        self.aligned = renamed_program(new, {n: o for n, o in self.indices.items() if n != o})
        self.quantities = {name: name for name in self._after if name in self._before}
        while self._pair_more(self._by_label):
            pass
        # A description that is left over once its twins were paired by place shows nothing.
        self._labelled = {*self.quantities}
        while self._pair_more(self._by_label, self._by_formula, self._by_place, self._by_shape):
            pass
        self.doubts |= {n: why for n in self.quantities if (why := self._doubt(n))}

    @property
    def names(self) -> dict[str, str]:
        """Also those of parameters, and of the inputs that nested indices bring."""
        names = self.indices | self.quantities
        for name, link in self._links.items():
            parent = self.indices.get(spoken(link), spoken(link))
            names[link] = owned(parent, self.indices.get(name, name))
        for pair in self.quantities.items():
            names |= self._parameters(*pair)
        return names

    def _parameters(self, name: str, was: str) -> dict[str, str]:
        """By their place, as a call gives them."""
        pairs = zip(self._after[name].parameters, self._before[was].parameters, strict=False)
        return {new.name: old.name for new, old in pairs}

    def is_described_alike(self, name: str) -> bool:
        """Whether a description or symbol singles out the counterpart of this quantity."""
        old, new = self._before[self.quantities[name]], self._after[name]
        return name in self._labelled and any(likeness(old, new)[:2])

    def _pair_indices(self, old: Model, new: Model) -> None:
        def alike(name: str, was: str) -> tuple[bool, ...]:
            first, second = new.indices[name], old.indices[was]
            return (
                agree(first.description, second.description),
                bool(first.members) and first.members == second.members,
                not _along(new, name).isdisjoint(_along(old, was)),
            )

        candidates = [
            (name, was)
            for name, first in new.indices.items()
            for was, second in old.indices.items()
            if name not in {*old.indices, *old.named}
            and was not in {*new.indices, *new.named}
            and (first.is_open, bool(first.range)) == (second.is_open, bool(second.range))
        ]
        for name, was in best_matches(candidates, alike):
            self.indices[name] = was
            if conflict(new.indices[name].description, old.indices[was].description):
                self.doubts[name] = OTHERWISE_DESCRIBED
            elif not any(alike(name, was)[:2]):
                self.doubts[name] = UNDESCRIBED

    def _has_moved_label(self, name: str) -> bool:
        """As when two inputs keep their names and swap their descriptions."""
        old, new = self._before[name], self._after[name]
        if not new.is_input or _label(old) == _label(new):
            return False
        own = likeness(old, new)[:2]
        rivals = [(q, new) for q in _relabelled(self._before, self._after)]
        rivals += [(old, q) for q in _relabelled(self._after, self._before)]
        return any(likeness(*pair)[:2] > own for pair in rivals)

    def _pair_more(self, *kinds: Callable[[dict[Pair, None]], Iterator[Pair]]) -> bool:
        """By the best evidence that there still is. Each pair may lead to more."""
        gone = self._before.keys() - self.quantities.values()
        free = {
            (name, was): None
            for name in self._after
            if name not in self.quantities
            for was in self._before
            if was in gone and self._fits(name, was)
        }
        for evidence in kinds:
            found = list(evidence(free)) if free else []
            for name, was in found:
                if name not in self.quantities and was in gone:
                    gone.remove(was)
                    self.quantities[name] = was
            if found:
                return True
        return False

    def _fits(self, name: str, was: str) -> bool:
        old, new = self._before[was], self._after[name]
        is_same_role = (old.is_input, old.is_condition) == (new.is_input, new.is_condition)
        return is_same_role and is_comparable(self._old, was, self.aligned, name)

    def _doubt(self, name: str) -> str:
        old, new = self._before[self.quantities[name]], self._after[name]
        if old.name == name:
            return MOVED * self._has_moved_label(name)
        if conflict(old.description, new.description):
            return OTHERWISE_DESCRIBED
        return UNDESCRIBED * (new.is_input and not self.is_described_alike(name))

    def _by_label(self, free: dict[Pair, None]) -> Iterator[Pair]:
        return best_matches(free, lambda n, o: likeness(self._after[n], self._before[o]))

    def _by_formula(self, free: dict[Pair, None]) -> Iterator[Pair]:
        """Two constants with one value are no evidence."""
        names = self.names

        def alike(name: str, was: str) -> tuple[bool, ...]:
            first, second = self._after[name].expression, self._before[was].expression
            if not (first and second and self._places(name, was)):
                return (False,)
            own = names | {name: was} | self._parameters(name, was)
            return (not is_rewritten(second, renamed_node(first, own)),)

        return best_matches(free, alike)

    def _by_place(self, free: dict[Pair, None]) -> Iterator[Pair]:
        """Those in the first formula that has any, so that their own formulas count next."""
        found = ([p for p in self._places(*user) if p in free] for user in self.quantities.items())
        return iter(next(filter(None, found), []))

    def _by_shape(self, free: dict[Pair, None]) -> Iterator[Pair]:
        """A formula that was renamed along with what it reads."""
        for pair in free:
            places = [p for p in self._places(*pair) if p[0] in self._after]
            if places and all(self.quantities.get(n) == o or (n, o) in free for n, o in places):
                yield pair
                return

    def _places(self, name: str, was: str) -> list[Pair]:
        """The names that stand in the same places, if the two formulas have the same shape."""
        first, second = self._after[name].expression, self._before[was].expression
        a, b = (list(walk_as_written(node)) if node else [] for node in (first, second))
        if len(a) != len(b) or list(map(_shape, a)) != list(map(_shape, b)):
            return []
        return [(_name(x), _name(y)) for x, y in zip(a, b, strict=True) if _name(x)]


def _name(node: Node) -> str:
    if isinstance(node, tree.Use):
        return node.function.text
    return node.name if isinstance(node, tree.Name) else ""


def _shape(node: Node) -> object:
    built_in = None if isinstance(node, tree.Use) else getattr(node, "function", None)
    return type(node), getattr(node, "operators", None), built_in


def _paired_choices(old: Model, new: Model) -> Iterator[Pair]:
    """A list with another name is known by its words."""
    yield from ((name, name) for name in new.choices if name in old.choices)
    came, gone = (
        [name for name in own.choices if name not in other.choices]
        for own, other in ((new, old), (old, new))
    )
    yield from best_matches(
        product(came, gone), lambda n, o: (new.choices[n].words == old.choices[o].words,)
    )


def _along(model: Model, index: str) -> set[str]:
    return {
        name
        for name, quantity in model.quantities.items()
        if index in quantity.indices and not quantity.is_link
    }


def _label(quantity: Quantity) -> object:
    return quantity.description, quantity.symbol


def _relabelled(own: Mapping[str, Quantity], other: Mapping[str, Quantity]) -> Iterator[Quantity]:
    """The inputs that the other revision lacks, or describes otherwise."""
    for name, quantity in own.items():
        if quantity.is_input and (name not in other or _label(other[name]) != _label(quantity)):
            yield quantity
