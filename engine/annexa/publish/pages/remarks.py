"""What the encoder adds to a quantity, and the law does not say."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from annexa.model.records import Quantity
from annexa.publish.document import Block, Inline, Paragraph, Styled
from annexa.publish.pages.definitions import clauses
from annexa.publish.pages.pen import Pen
from annexa.publish.writing_out import with_unit
from annexa.syntax import tree


def remarks(pen: Pen, quantities: Sequence[Quantity]) -> Iterator[Block]:
    """Each range names its own symbol, so all go in one paragraph."""
    words = pen.words
    ranges = [test for q in quantities if q.is_input for test in q.requires]
    expected = [test for q in quantities for test in q.expects]
    for label, tests in (
        (words.label("Accepted input"), ranges),
        (words.label("Expected"), expected),
    ):
        if tests:
            yield Paragraph([Styled("emphasis", label), " ", *clauses(pen, tests), "."])
    for quantity in quantities:
        said = [inline for note in quantity.notes for inline in (" ", *pen.phrase(note))]
        node = quantity.expression
        if isinstance(node, tree.Table) and node.file:
            said += [" ", *pen.from_file(node)]
        if isinstance(node, tree.Root):
            low, high = (pen.inline(with_unit(end, quantity)) for end in (node.low, node.high))
            said += [" ", *pen.sentence("It is solved between {} and {}.", low, high)]
        if said:
            yield Paragraph([*_about(pen, quantity), *said])


def _about(pen: Pen, quantity: Quantity) -> list[Inline]:
    name = pen.link(quantity.name)
    opening = "Note on “{}”:" if pen.is_worded(quantity.name) else "Note on {}:"
    parts = pen.sentence(opening, name)
    return [Styled("emphasis", part) if isinstance(part, str) else part for part in parts]
