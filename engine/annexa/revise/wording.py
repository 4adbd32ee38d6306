"""Finds what differs between two declarations and changes no number."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace

from annexa.base.language import LANGUAGES
from annexa.model.prose import Part, parsed
from annexa.model.records import (
    Choices,
    Doubt,
    Figure,
    Index,
    Model,
    OwnUnit,
    Passage,
    Quantity,
    Section,
    Text,
)
from annexa.syntax import tree

# In a description or a note, a name with an underscore needs no backticks.
_MENTION = re.compile(r"`(\w+)(?:\.[^`]+)?`|(\b[^\W_]+_\w+)")
# How a case is recognised when the cases were reordered or edited, from the surest to the least.
_CASE_KEYS: tuple[Callable[[tree.Case], object], ...] = (
    lambda case: (case.value, case.condition, case.ref),
    lambda case: (case.value, case.condition),
    lambda case: (case.value, case.ref),
    lambda case: (case.condition, case.ref),
    lambda case: case.value,
    lambda case: case.condition,
)

_Labelled = Quantity | Index | Choices | OwnUnit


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


def with_names(text: Text, names: Mapping[str, str]) -> Text:
    """With other names for those that it mentions."""

    def renamed(found: re.Match[str]) -> str:
        return found[0].replace(own := found[1] or found[2], names.get(own, own))

    return Text(*(_MENTION.sub(renamed, getattr(text, language)) for language in LANGUAGES))


def _read(texts: Sequence[str], language: str) -> list[tuple[Part, ...]]:
    return [parsed(re.sub("[\u00a0\u202f]", " ", text), language) for text in texts]


def languages_that_differ(
    old: Sequence[Text], new: Sequence[Text], names: Mapping[str, str]
) -> tuple[str, ...]:
    """Other line breaks and no-break spaces are no difference, nor is a name that only follows its quantity's."""
    if old == new:
        return ()
    sides = old, new, [with_names(text, names) for text in new]

    def differs(language: str) -> bool:
        before, *after = ([t for text in side if (t := getattr(text, language))] for side in sides)
        return before not in after and _read(before, language) not in (
            _read(own, language) for own in after
        )

    return tuple(filter(differs, LANGUAGES))


def left_behind(pairs: Iterable[tuple[Text, Text]], names: Mapping[str, str]) -> tuple[str, ...]:
    """The languages that keep their words, of a text that gets other words in another."""
    found: set[str] = set()
    for old, new in pairs:
        both = {own for own in LANGUAGES if getattr(old, own) and getattr(new, own)}
        if changed := both.intersection(languages_that_differ([old], [new], names)):
            found |= both - changed
    return tuple(own for own in LANGUAGES if own in found)


def paired_words(old: _Labelled, new: _Labelled) -> list[tuple[Text, Text]]:
    """Its description and each of its labels, as they were and as they are."""
    labels = dict(old.labels)
    kept = ((labels[word], text) for word, text in new.labels if word in labels)
    return [(old.description, new.description), *kept]


def has_other_standing(
    old: Quantity | Section | Passage | Figure | Doubt,
    new: Quantity | Section | Passage | Figure | Doubt,
) -> bool:
    """Whether it went from the law to the encoder, or back, and not just with its whole section."""
    sections = [getattr(part, "section", None) for part in (old, new)]
    homes = [(section.ref, section.is_auxiliary) for section in sections if section]
    is_carried = len(homes) == 2 and homes == [
        (homes[0][0], own.is_auxiliary) for own in (old, new)
    ]
    return old.is_auxiliary != new.is_auxiliary and not is_carried


def words_of(quantity: Quantity) -> list[Text]:
    reason = [quantity.erratum.reason] if quantity.erratum else []
    return [quantity.description, *quantity.notes, *reason]


def reworded_aspects(old: Quantity, new: Quantity, names: Mapping[str, str]) -> Iterator[str]:
    """`new` is given in the old names. A reference is a text too."""
    sections = [quantity.section and quantity.section.ref for quantity in (old, new)]
    has_other_ref = old.ref != new.ref or sections[0] != sections[1] or _has_moved_ref(old, new)
    is_reworded = any(
        languages_that_differ(a, b, names)
        for a, b in ((words_of(old), words_of(new)), ([old.description], [new.description]))
    )
    if has_other_ref or is_reworded or _other_texts(old) != _other_texts(new):
        yield "text"
    if has_other_ref:
        yield "ref"
    if {*map(_without_layout, old.expects)} != {*map(_without_layout, new.expects)}:
        yield "expect"
    if (old.labels, old.lists_circumstances) != (new.labels, new.lists_circumstances):
        yield "label"
    if has_other_standing(old, new):
        yield "auxiliary"


def heading_aspects(old: Model, new: Model) -> Iterator[str]:
    texts = [(m.title, m.citation, m.description, m.notes) for m in (old, new)]
    if texts[0] != texts[1]:
        yield "text"
    if old.citation != new.citation:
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


def _other_texts(quantity: Quantity) -> object:
    erratum = quantity.erratum
    if erratum:
        printed = erratum.printed and _without_layout(erratum.printed)
        erratum = replace(erratum, reason=Text(), reading=None, printed=printed)
    return quantity.symbol, erratum, quantity.acknowledged
