"""Tells which quantity, index and choice of the annex each one of the second text is."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator
from dataclasses import replace
from typing import TypeVar

from annexa.model.records import Model, Quantity
from annexa.model.references import named_by
from annexa.syntax import tree
from annexa.syntax.tree import Node

Item = TypeVar("Item")


def unique_pairs(
    new: Iterable[Item], old: Iterable[Item], key: Callable[[Item], Hashable]
) -> Iterator[tuple[Item, Item]]:
    """Those whose key stands once on each side. An empty key matches nothing."""
    groups: dict[Hashable, tuple[list[Item], list[Item]]] = defaultdict(lambda: ([], []))
    for side, items in enumerate((new, old)):
        for item in items:
            groups[key(item)][side].append(item)
    return ((a[0], b[0]) for own, (a, b) in groups.items() if own and len(a) == len(b) == 1)


def printed_formula(quantity: Quantity) -> Node | None:
    """A text is compared with what the law prints, and not with the encoder's correction."""
    erratum = quantity.erratum
    return erratum.printed if erratum and erratum.printed else quantity.expression


def bare_tex(tex: str) -> str:
    """Without spaces and fonts."""
    return re.sub(r"\s|\\[,;! ]|\\q?quad|\\(?:text|mathrm)\b", "", tex)


def letters_of(quantity: Quantity, model: Model) -> str:
    """Its printed symbol, without the commas and without the letters of its indices."""
    base, *subscripts = re.split(r"[\s_,/.]+", quantity.symbol or quantity.name)
    indices = (model.indices[name] for name in quantity.indices if name in model.indices)
    own = {"m" if index.name == "month" else index.symbol for index in indices}
    return base + "".join(part for part in subscripts if not (quantity.symbol and part in own))


def is_selector(quantity: Quantity, model: Model) -> bool:
    """It only says, in words, which of several equations for one symbol applies."""
    formula = quantity.expression
    if not isinstance(formula, tree.Cases):
        return False
    values = (model.named.get(getattr(case.value, "name", "")) for case in formula.cases)
    letters = letters_of(quantity, model)
    return all(own and letters_of(own, model) == letters for own in values) and not any(
        isinstance(part, tree.Number) for part in tree.walk(formula)
    )


def _section(quantity: Quantity) -> tuple[str, ...]:
    return quantity.section.numbers if quantity.section else ()


def _numbers(quantity: Quantity) -> frozenset[tuple[str, str]]:
    """Those of its equations or its table."""
    formula = quantity.expression
    cases = formula.cases if isinstance(formula, tree.Cases) else ()
    return numbers_in([quantity.ref, *(case.ref for case in cases)])


def numbers_in(refs: Iterable[str]) -> frozenset[tuple[str, str]]:
    named = (found for ref in refs for found in named_by(ref))
    return frozenset(found for found in named if found[0] != "section")


def _shape(node: Node) -> tuple[object, ...]:
    """A formula without its names."""
    parts = (part for part in tree.walk(node) if not isinstance(part, tree.Group | tree.WithUnit))
    return tuple(
        part.value
        if isinstance(part, tree.Number)
        else (type(part), getattr(part, "operators", ()))
        for part in parts
    )


def _by_shape(quantity: Quantity) -> Hashable:
    formula = printed_formula(quantity)
    is_telling = formula and tree.bare_number(formula) is None
    return (_section(quantity), _shape(formula)) if formula and is_telling else None


# From the surest to the least sure, for quantities whose `symbol` is their letters.
_KEYS: tuple[Callable[[Quantity], Hashable], ...] = (
    lambda q: _numbers(q) and (q.symbol, _numbers(q)),
    lambda q: (q.symbol, _section(q), q.name),
    lambda q: (q.symbol, _section(q)),
    lambda q: (q.symbol, q.name) if q.is_input else None,
    lambda q: (q.name, _section(q)),
    _numbers,
    lambda q: q.symbol if q.is_input or q.kind == "const" else None,
    lambda q: q.symbol,
    lambda q: q.expression and (q.symbol, _shape(q.expression)),
    lambda q: q.name,
)


def _lettered(model: Model) -> list[Quantity]:
    return [
        replace(
            q, symbol=letters_of(q, model), kind="selector" if is_selector(q, model) else q.kind
        )
        for q in model.declared()
    ]


class Pairing:
    """`names`, `indices` and `choices` give the annex's word for each of the text's."""

    def __init__(self, old: Model, new: Model) -> None:
        self._old, self._new = old, new
        self.names: dict[str, str] = {}
        self.indices = {name: name for name in new.indices if name in old.indices}
        self.choices: dict[str, str] = {}
        self._taken: set[str] = set()
        self._sections = {section.numbers for section in old.sections} | {()}
        self._lettered = _lettered(new), _lettered(old)
        self._pair_indices()
        for key in _KEYS:
            self._pair_by(key)
        self._learn_from_formulas(list(self.names))
        self._learn_from_formulas(self._pair_by(_by_shape))

    def _pair(self, new: str, old: str) -> None:
        self.names[new] = old
        self._taken.add(old)

    def _pair_by(self, key: Callable[[Quantity], Hashable]) -> list[str]:
        # An equation of a section that the annex leaves out is not one of another section.
        new = (
            q
            for q in self._lettered[0]
            if q.name not in self.names and (q.is_input or _section(q) in self._sections)
        )
        old = (q for q in self._lettered[1] if q.name not in self._taken)
        pairs = list(unique_pairs(new, old, lambda q: key(q) and (key(q), q.kind == "selector")))
        for a, b in pairs:
            self._pair(a.name, b.name)
        return [a.name for a, _ in pairs]

    def _pair_indices(self) -> None:
        new, old = (
            [index for index in model.indices.values() if index.name not in self.indices]
            for model in (self._new, self._old)
        )
        self.indices |= {a.name: b.name for a, b in unique_pairs(new, old, lambda i: i.symbol)}

    def _learn_from_formulas(self, pending: list[str]) -> None:
        pending = pending[::-1]
        while pending:
            name = pending.pop()
            new, old = self._new.named[name], self._old.named[self.names[name]]
            self._learn_indices(new.indices, old.indices)
            for a, b in _in_step(new.expression, printed_formula(old)):
                if isinstance(a, tree.Name) and isinstance(b, tree.Name):
                    if self._may_pair(a.name, b.name):
                        self._pair(a.name, b.name)
                        pending.append(a.name)
                elif isinstance(a, tree.Aggregate) and isinstance(b, tree.Aggregate):
                    self._learn_indices([w.text for w in a.indices], [w.text for w in b.indices])
                elif isinstance(a, tree.Case) and isinstance(b, tree.Case):
                    self._learn_choices(a, b)

    def _may_pair(self, new: str, old: str) -> bool:
        a, b = self._new.named.get(new), self._old.named.get(old)
        if not (a and b) or new in self.names or old in self._taken or b.is_auxiliary:
            return False
        if is_selector(a, self._new) != is_selector(b, self._old):
            return False
        return a.type.is_numeric == b.type.is_numeric and a.is_input == b.is_input

    def _learn_indices(self, new: Iterable[str], old: Iterable[str]) -> None:
        taken = set(self.indices.values())
        a, b = [i for i in new if i not in self.indices], [i for i in old if i not in taken]
        if len(a) == len(b) == 1:
            self.indices[a[0]] = b[0]

    def _learn_choices(self, new: tree.Case, old: tree.Case) -> None:
        """Two conditions in words are taken to mean the same if they lead to the same formula."""
        names = zip(tree.names_in(new.value), tree.names_in(old.value), strict=False)
        if any(self.names.get(a.name, b.name) != b.name for a, b in names):
            return
        for a, b in _in_step(new.condition, old.condition):
            if isinstance(a, tree.Choice) and isinstance(b, tree.Choice):
                self.choices.setdefault(a.name, b.name)


def _unwrapped(node: Node) -> Node:
    while isinstance(node, tree.Group | tree.WithUnit):
        node = node.inner
    return node


def _in_step(new: Node | None, old: Node | None) -> Iterator[tuple[Node, Node]]:
    """The parts that stand in the same place of two formulas, as far as these are built alike."""
    if not (new and old):
        return
    new, old = _unwrapped(new), _unwrapped(old)
    if (
        isinstance(new, tree.Case)
        and isinstance(old, tree.Case)
        and _shape(new.value) != _shape(old.value)
    ):
        return
    a, b = list(tree.children(new)), list(tree.children(old))
    signs = [getattr(node, "operators", ()) for node in (new, old)]
    if type(new) is type(old) and len(a) == len(b) and signs[0] == signs[1]:
        yield new, old
        for pair in zip(a, b, strict=True):
            yield from _in_step(*pair)
