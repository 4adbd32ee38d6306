"""Finds what differs between two declarations and changes no number."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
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


def walk_as_written(node: tree.Node) -> Iterator[tree.Node]:
    """Without what a called function reads."""
    yield node
    for child in node.arguments if isinstance(node, tree.Use) else tree.children(node):
        yield from walk_as_written(child)


def units_in(quantity: Quantity) -> Iterator[str]:
    """Those that its head and its formulas name."""
    yield from (q.type.unit.text for q in (quantity, *quantity.parameters) if q.type.unit)
    formulas = filter(None, (quantity.expression, quantity.when, *quantity.requires))
    parts = (part for formula in formulas for part in tree.walk(formula))
    yield from (part.unit.text for part in parts if isinstance(part, tree.WithUnit | tree.InUnit))


def _without_layout(node: tree.Node) -> tree.Node:
    """Without references, the layout of tables and the insides of functions."""
    node = tree.map_children(node, _without_layout)
    if isinstance(node, tree.Table):
        order = list(dict.fromkeys(at for entry in node.entries for at in entry.tests))
        places = {at: place for place, at in enumerate(order)}
        entries = tuple(
            tree.Entry(e.span, tuple([places[at] for at in e.tests]), e.value, 0)
            for e in node.entries
        )
        tests = tuple(node.tests[at] for at in order)
        return tree.Table(node.span, (), tests, (), node.formulas, entries, (), node.axes)
    if isinstance(node, tree.Use):
        return replace(node, reads=(), indices=())
    return replace(node, ref="") if isinstance(node, tree.Case) else node


def cited_cases(*quantities: Quantity | None) -> list[tuple[tree.Case, ...]]:
    """The cases or rows of each, if any of them has a reference of its own."""
    nodes = [quantity.expression if quantity else None for quantity in quantities]
    rows = (getattr(node, "entries", None) or getattr(node, "cases", ()) for node in nodes)
    is_cited = any(row.ref for own in rows for row in own)
    return [found.cases if is_cited and (found := tree.as_cases(n)) else () for n in nodes]


def is_rewritten(old: tree.Node | None, new: tree.Node | None) -> bool:
    """Also by brackets or the unit of a number, which the core does not show."""
    return old != new and (old and _without_layout(old)) != (new and _without_layout(new))


def are_rewritten(old: Sequence[tree.Node], new: Sequence[tree.Node]) -> bool:
    return len(old) != len(new) or any(map(is_rewritten, old, new))


def reworded_aspects(old: Quantity, new: Quantity) -> Iterator[str]:
    """`new` is given in the old names. A reference is a text too."""
    sections = [quantity.section and quantity.section.ref for quantity in (old, new)]
    has_other_ref = old.ref != new.ref or sections[0] != sections[1] or _has_moved_ref(old, new)
    if has_other_ref or _texts(old) != _texts(new):
        yield "text"
    if has_other_ref:
        yield "ref"
    if {*map(_without_layout, old.expects)} != {*map(_without_layout, new.expects)}:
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
    before, after = map(list, cited_cases(old, new))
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
    erratum = quantity.erratum
    if erratum:
        printed = erratum.printed and _without_layout(erratum.printed)
        erratum = replace(erratum, reading=None, printed=printed)
    return quantity.description, quantity.symbol, quantity.notes, erratum, quantity.acknowledged
