"""The list of symbols at the end of an annex."""

from __future__ import annotations

from collections.abc import Collection, Iterable

from annexa.graph.dependencies import Graph
from annexa.model.references import named_by
from annexa.publish import document as doc
from annexa.publish.document import Inline, Phrase, Styled, joined
from annexa.publish.maths.symbols import GREEK_NAMES
from annexa.publish.pages.legends import place_of
from annexa.publish.pages.pen import Pen


def plain_index(pen: Pen, names: Iterable[str], placed: Collection[str]) -> doc.Table:
    """Latin letters first, and then Greek ones."""

    def place(name: str) -> tuple[bool, str, str, str]:
        symbol = pen.setter.names.symbols[name]
        letters = symbol.prefix + symbol.base
        return letters[0] in GREEK_NAMES, letters.casefold(), symbol.lower.casefold(), symbol.upper

    def cited(name: str) -> str:
        quantity = pen.named[name]
        if any(kind == "table" for kind, _ in named_by(quantity.ref)):
            return pen.words.ref(quantity.ref)
        section = quantity.section
        return place_of(pen, quantity) or (pen.words.ref(section.ref) if section else "")

    listed = sorted((name for name in names if not pen.is_worded(name)), key=place)
    rows: list[list[Phrase]] = [
        [[pen.link(name)], pen.phrase(pen.named[name].description), [pen.unit(name)], [cited(name)]]
        for name in listed
    ]
    heading, anchors = (
        pen.heading("Symbol", "Meaning", "Unit", "Reference"),
        _anchors(pen, listed, placed),
    )
    return doc.Table(heading, rows, (0.18, 0.56, 0.13, 0.13), anchors=anchors)


def full_index(pen: Pen, graph: Graph, placed: Collection[str]) -> doc.Table:
    """With the names that a dossier uses, and what each uses and is used by."""

    def short(name: str) -> Inline:
        code = doc.Link(pen.prefix + name, Styled("code", name))
        return code if pen.is_worded(name) else pen.link(name)

    rows: list[list[Phrase]] = []
    names = sorted(graph, key=str.casefold)
    for name in names:
        quantity, unit = pen.named[name], pen.unit_label(name)
        about = [*pen.phrase(quantity.description), f" [{unit}]" * bool(unit)]
        about += [Styled("quiet", f" ({pen.words['auxiliary']})")] * quantity.is_auxiliary
        about += [" ", Styled("code", pen.head(name).text)] * (not pen.is_worded(name))
        for word in quantity.type.choices if quantity.is_input and not quantity.type.name else ():
            label = pen.choice(word, name)
            about += [" · ", Styled("code", word), f" {label}" * (label != word)]
        neighbours = graph.predecessors(name), graph.successors(name)
        rows.append([[short(name)], about, *(joined(list(map(short, own))) for own in neighbours)])
    heading = pen.heading("Symbol", "Meaning", "Uses", "Used by")
    return doc.Table(
        heading, rows, (0.19, 0.43, 0.19, 0.19), size="small", anchors=_anchors(pen, names, placed)
    )


def _anchors(pen: Pen, names: Iterable[str], placed: Collection[str]) -> list[str]:
    """A link to a quantity that has no place of its own in the text leads here."""
    return [(pen.prefix + name) * (pen.prefix + name not in placed) for name in names]
