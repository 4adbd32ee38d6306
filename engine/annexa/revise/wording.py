"""Finds what differs between two declarations and changes no number."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace

from annexa.model.records import Model, Quantity
from annexa.syntax import tree

# How a case is recognised when the cases were reordered or edited, from the surest to the least.
_CASE_KEYS: tuple[Callable[[tree.Case], object], ...] = (
    lambda case: (case.value, case.condition, case.ref),
    lambda case: (case.value, case.condition),
    lambda case: (case.value, case.ref),
    lambda case: (case.condition, case.ref),
    lambda case: case.value,
    lambda case: case.condition,
)


def without_layout(node: tree.Node) -> tree.Node:
    """Without references and the layout of tables, which change no number."""
    if isinstance(node, tree.Table) and not node.axes:
        node = node.cases
    node = tree.map_children(node, without_layout)
    if isinstance(node, tree.Case):
        return replace(node, ref="", cells=())
    return replace(node, keys=()) if isinstance(node, tree.Cases) else node


def written_cases(quantity: Quantity) -> tuple[tree.Case, ...]:
    return found.cases if (found := tree.as_cases(quantity.expression)) else ()


def is_rewritten(old: tree.Node | None, new: tree.Node | None) -> bool:
    """Also by brackets or the unit of a number, which the core does not show."""
    return (old and without_layout(old)) != (new and without_layout(new))


def reworded_aspects(old: Quantity, new: Quantity) -> Iterator[str]:
    """`new` is given in the old names. A reference is a text too."""
    sections = [quantity.section and quantity.section.ref for quantity in (old, new)]
    has_other_ref = old.ref != new.ref or sections[0] != sections[1] or _has_moved_ref(old, new)
    if has_other_ref or _texts(old) != _texts(new):
        yield "text"
    if has_other_ref:
        yield "ref"
    if set(old.expects) != set(new.expects):
        yield "expect"


def heading_aspects(old: Model, new: Model) -> Iterator[str]:
    texts = [(m.title, m.citation, m.description, m.notes, m.sections) for m in (old, new)]
    if texts[0] != texts[1]:
        yield "text"
    refs = [(m.citation, [section.ref for section in m.sections]) for m in (old, new)]
    if refs[0] != refs[1]:
        yield "ref"
    if replace(old.revision, name="") != replace(new.revision, name=""):
        yield "dates"


def _has_moved_ref(old: Quantity, new: Quantity) -> bool:
    before, after = (list(written_cases(q)) for q in (old, new))
    if not any(case.ref for case in (*before, *after)):
        return False
    for key in _CASE_KEYS:
        for case in list(before):
            twin = next((other for other in after if key(other) == key(case)), None)
            if twin and twin.ref != case.ref:
                return True
            if twin:
                before.remove(case)
                after.remove(twin)
    return sorted(c.ref for c in before if c.ref) != sorted(c.ref for c in after if c.ref)


def _texts(quantity: Quantity) -> object:
    erratum = quantity.erratum and replace(quantity.erratum, reading=None)
    return quantity.description, quantity.symbol, quantity.notes, erratum, quantity.acknowledged
