"""What an annex says of one quantity: what it is, its definition, and its erratum."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from annexa.model.records import Erratum, Quantity, Text
from annexa.publish import document as doc
from annexa.publish.document import Block, Inline, Paragraph, Styled
from annexa.publish.pages.definitions import applies_if, clauses, definition
from annexa.publish.pages.pen import Pen, lead
from annexa.publish.pages.wording import merged, stopped
from annexa.syntax import tree

_OF_AN_ANGLE = ("sin", "cos", "tan")


def entry(
    pen: Pen,
    quantity: Quantity,
    is_introduced: bool = False,
    is_item: bool = False,
    is_continued: bool = False,
) -> Iterator[Block]:
    """One that `is_introduced` by the text before it needs no line to say what it is.

    A condition that `is_item` stands in a list, whose opening says when it applies. A table that
    `is_continued` has the number of an earlier one.
    """
    anchor, node = pen.prefix + quantity.name, quantity.expression
    caption = _caption(pen, quantity, is_continued)
    bare = replace(quantity, ref="") if caption else quantity
    if isinstance(node, tree.Table):
        bare = replace(bare, expression=replace(node, file=""))
    blocks = list(definition(pen, bare, is_target=True))
    first = blocks[0]
    if quantity.is_condition:
        opening = _condition_headline(pen, quantity, is_item)
        asked = pen.named[node.name] if isinstance(node, tree.Name) else quantity
        is_twin = asked.is_auxiliary or asked.description in (Text(), quantity.description)
        if asked.is_input and is_twin and quantity.description:
            blocks = []  # the question that a dossier answers would only repeat the description
            opening = _condition_headline(pen, quantity, is_item, quantity.ref)
    elif is_introduced and not has_headline(quantity):
        opening = []
    else:
        opening = _headline(pen, quantity)
    can_anchor = isinstance(first, Paragraph | doc.Equation) and not first.anchor
    if not (caption or any(opening) or can_anchor):
        opening = [pen.name(quantity.name)]
    caption += [" — "] * bool(caption and any(opening))
    if caption or any(opening) or not isinstance(first, Paragraph | doc.Equation):
        yield Paragraph(merged([*caption, *opening]), anchor, leads=bool(blocks))
    else:
        blocks[0] = replace(first, anchor=anchor)
    yield from blocks
    if quantity.parameters and quantity.requires:
        label = pen.words.label("It has a value only if")
        yield Paragraph([f"{label} ", *clauses(pen, quantity.requires), "."])
    yield from unit_remarks(pen, quantity)


def unit_remarks(pen: Pen, quantity: Quantity) -> Iterator[Paragraph]:
    if quantity.in_numbers:
        yield Paragraph(list(_holds_for_numbers(pen, quantity)))
    elif _converts(pen, quantity.name):
        yield Paragraph(
            [
                pen.words[
                    "Convert the units: this does not hold for the bare numbers in the units given here."
                ]
            ]
        )


def has_headline(quantity: Quantity) -> bool:
    """Whether it says what it is, even after a text that leads up to it."""
    return not quantity.type.is_numeric or isinstance(quantity.expression, tree.Table)


def _caption(pen: Pen, quantity: Quantity, is_continued: bool) -> list[Inline]:
    is_table = isinstance(quantity.expression, tree.Table)
    if not is_table or not quantity.ref or quantity.ref.startswith("§"):
        return []
    more = [f" ({pen.words['continued']})"] * is_continued
    return [Styled("strong", pen.words.ref(quantity.ref)), *more]


def _condition_headline(pen: Pen, quantity: Quantity, is_item: bool, ref: str = "") -> list[Inline]:
    facts = ", ".join(filter(None, [pen.per(quantity), pen.words.ref(ref)]))
    about = [*pen.phrase(quantity.description), f" ({facts})" * bool(facts)]
    said = stopped(about) if any(about) else []
    if is_item:
        return said
    when = [" ", *applies_if(pen, quantity.when)] if quantity.when else []
    return [Styled("strong", f"{pen.words['Condition']}."), " " * bool(said), *said, *when]


def _headline(pen: Pen, quantity: Quantity) -> list[Inline]:
    words, name = pen.words, quantity.name
    about, unit = pen.phrase(quantity.description), pen.unit_label(name)
    facts = ", ".join(filter(None, [pen.per(quantity), unit and words["in {}"].format(unit)]))
    details = f" ({facts})" * bool(facts)
    if pen.is_worded(name):
        term = about or [pen.name(name)]
        arguments = [" (", *doc.joined([pen.name(p.name) for p in quantity.parameters]), ")"]
        return [
            Styled("strong", f"{words['Definition']}."),
            " ",
            *stopped([*term, *arguments * bool(quantity.parameters), details]),
        ]
    if isinstance(quantity.expression, tree.Table):  # its heading has the symbol and the unit
        return [*about, f" ({pen.per(quantity)})" * bool(about and quantity.indices)]
    return [*(about or [pen.head(name)]), details, words.colon] if about or details else []


def _converts(pen: Pen, name: str) -> bool:
    """A number with its unit beside it, or the sine of an angle in degrees, misleads no one."""
    checked = pen.program.checked_of(name)
    parts = [part for own in (checked.expression, checked.when) if own for part in tree.walk(own)]
    calls = (p for p in parts if isinstance(p, tree.Call) and p.function.text in _OF_AN_ANGLE)
    angles = [angle for call in calls for angle in call.arguments]
    return any(isinstance(p, tree.Convert) and p not in angles and tree.names_in(p) for p in parts)


def _holds_for_numbers(pen: Pen, quantity: Quantity) -> Iterator[Inline]:
    words, carried = pen.words, pen.program.checked_of(quantity.name).carried
    yield words["This holds for the numbers in the units given here; nothing is converted."]
    stated = dict.fromkeys((constants.product, str(constants.unit)) for constants in carried)
    for position, (product, unit) in enumerate(stated):
        yield "; " if position else f" {words.label('Units of the constants')} "
        yield from (pen.inline(product), f" [{pen.setter.names.local_unit(unit)}]")
    yield from ["."] * bool(stated)


def erratum_aside(pen: Pen, quantity: Quantity, erratum: Erratum) -> Block:
    """It stands under our reading."""
    words, blocks = pen.words, list[Block]([Paragraph(pen.phrase(erratum.reason))])
    if erratum.printed:
        kind = replace(quantity.type, unit=erratum.printed_unit or quantity.type.unit)
        blocks.append(lead(words["Our reading stands above. As printed:"]))
        blocks += definition(pen, replace(quantity, expression=erratum.printed, type=kind, ref=""))
    if erratum.printed_unit:
        printed = pen.setter.names.unit(erratum.printed_unit.text)
        units = ("–" if printed == "1" else printed), pen.unit(quantity.name)
        blocks.append(Paragraph(pen.sentence("Unit as printed: [{}]. Our reading: [{}].", *units)))
    return doc.Aside(pen.words["Erratum"], blocks, is_warning=True, is_ours=True)
