"""What an annex says of one quantity, and the legends that explain its symbols."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator
from dataclasses import replace

from annexa.model.records import Erratum, Quantity
from annexa.model.references import named_by
from annexa.publish import document as doc
from annexa.publish.document import Block, Inline, Paragraph, Phrase, Styled
from annexa.publish.edition import with_unit
from annexa.publish.pages.definitions import applies_if, clauses, definition
from annexa.publish.pages.pen import Pen, lead
from annexa.publish.pages.wording import capitalised, merged
from annexa.syntax import tree
from annexa.syntax.scoped import spoken

_LONGEST_LABEL = 40  # characters, in the column of symbols


def is_listed(quantity: Quantity) -> bool:
    """Whether a row of a legend says all of it: an input, or a constant that is only a number."""
    node = quantity.expression
    is_number = quantity.kind == "const" and node and tree.bare_number(node) is not None
    is_cited = any(kind == "equation" for kind, _ in named_by(quantity.ref))
    return quantity.is_input or not node or bool(is_number and not (quantity.erratum or is_cited))


def entry(pen: Pen, quantity: Quantity, is_introduced: bool = False) -> Iterator[Block]:
    """One that `is_introduced` by the text before it needs no line to say what it is."""
    anchor, node = pen.prefix + quantity.name, quantity.expression
    caption = _caption(pen, quantity)
    bare = replace(quantity, ref="") if caption else quantity
    if isinstance(node, tree.Table):
        bare = replace(bare, expression=replace(node, file=""))
    blocks = list(definition(pen, bare, is_target=True))
    first = blocks[0]
    opening = [] if is_introduced and not has_headline(quantity) else _headline(pen, quantity)
    if caption or opening or not isinstance(first, Paragraph | doc.Equation) or first.anchor:
        yield Paragraph(merged([*caption, *opening]), anchor, leads=True)
    else:
        blocks[0] = replace(first, anchor=anchor)
    yield from blocks
    if quantity.parameters and quantity.requires:
        label = pen.words.label("It has a value only if")
        yield Paragraph([f"{label} ", *clauses(pen, quantity.requires), "."])
    if quantity.in_numbers:
        yield Paragraph(list(_holds_for_numbers(pen, quantity)))


def has_headline(quantity: Quantity) -> bool:
    """Whether it says what it is, even after a text that leads up to it."""
    return not quantity.type.is_numeric or isinstance(quantity.expression, tree.Table)


def _caption(pen: Pen, quantity: Quantity) -> list[Inline]:
    is_table = isinstance(quantity.expression, tree.Table)
    if is_table and quantity.ref and not quantity.ref.startswith("§"):
        return [Styled("strong", pen.words.ref(quantity.ref)), " — "]
    return []


def _headline(pen: Pen, quantity: Quantity) -> list[Inline]:
    words, name = pen.words, quantity.name
    about, unit = pen.phrase(quantity.description), pen.unit_label(name)
    facts = ", ".join(filter(None, [pen.per(quantity), unit and words["in {}"].format(unit)]))
    details = f" ({facts})" * bool(facts)
    if quantity.is_condition:
        when = [" ", *applies_if(pen, quantity.when)] if quantity.when else []
        said = _stopped([*about, details]) if about or details else []
        return [Styled("strong", f"{words['Condition']}."), " " * bool(said), *said, *when]
    if pen.is_worded(name):
        term = about or [pen.name(name)]
        arguments = [" (", *doc.joined([pen.name(p.name) for p in quantity.parameters]), ")"]
        return [
            Styled("strong", f"{words['Definition']}."),
            " ",
            *_stopped([*term, *arguments * bool(quantity.parameters), details]),
        ]
    is_table = isinstance(quantity.expression, tree.Table)
    subject: list[Inline] = about or [pen.head(name)]
    return [*subject, details, words.colon * (not is_table)]


def _stopped(phrase: Phrase) -> list[Inline]:
    *first, last = merged(phrase)
    return [*first, last, "." * (not (isinstance(last, str) and last.endswith(".")))]


def _holds_for_numbers(pen: Pen, quantity: Quantity) -> Iterator[Inline]:
    program, words, name = pen.program, pen.words, quantity.name
    carried = (program.functions.get(name) or program.checked[name]).carried
    yield words["This holds for the numbers in the units given here; nothing is converted."]
    stated = dict.fromkeys((constants.product, str(constants.unit)) for constants in carried)
    for position, (product, unit) in enumerate(stated):
        yield "; " if position else f" {words.label('Units of the constants')} "
        yield from (pen.inline(product), f" [{pen.setter.names.local_unit(unit)}]")
    yield from ["."] * bool(stated)


def erratum_aside(pen: Pen, quantity: Quantity, erratum: Erratum) -> Block:
    blocks: list[Block] = [Paragraph(pen.phrase(erratum.reason))]
    printed = erratum.printed or erratum.reading, erratum.printed_unit or quantity.type.unit
    forms = ("As printed", *printed), ("Our reading", erratum.reading, quantity.type.unit)
    for title, node, unit in forms if erratum.has_printed_form else ():
        label = pen.setter.names.unit(unit.text).replace("1", "–", unit.text == "1") if unit else ""
        kind = replace(quantity.type, unit=unit)
        form = list(definition(pen, replace(quantity, expression=node, type=kind, ref="")))
        blocks.append(lead(pen.words.label(title), f" [{label}]" * bool(erratum.printed_unit)))
        blocks += (
            form[1:]
            if quantity.type.kind == "bool"
            and isinstance(form[-1], doc.Equation)
            and len(form) == 2
            else form
        )
    return doc.Aside(pen.words["Erratum"], blocks, is_warning=True, is_ours=True)


def legend(pen: Pen, names: Iterable[str], homes: Collection[str] = ()) -> doc.Table:
    """The rows of `homes` are where links to those quantities lead."""
    quantities = [pen.named[name] for name in names]
    rows = [
        [_term(pen, q, q.name in homes), _meaning(pen, q), [pen.unit(q.name)]] for q in quantities
    ]
    anchors = [(pen.prefix + q.name) * (q.name in homes) for q in quantities]
    return doc.Table((), rows, (0.2, 0.66, 0.14), anchors=anchors)


def _term(pen: Pen, quantity: Quantity, is_home: bool) -> Phrase:
    name = quantity.name
    term: Inline = pen.head(name)
    if pen.is_worded(name):
        term = pen.short_name(name) or pen.called(name) * (not quantity.description)
        term = term if len(term) <= _LONGEST_LABEL else ""
    return [term if is_home or not term else doc.Link(pen.prefix + name, term)]


def _meaning(pen: Pen, quantity: Quantity) -> list[Inline]:
    name, node, words = quantity.name, quantity.expression, pen.words
    about = pen.phrase(quantity.description)
    if name != spoken(name):
        about = [Styled("quiet", words["Argument"])]
    if quantity.indices:
        about.append(Styled("quiet", f"{' ' * bool(about)}({pen.per(quantity)})"))
    more = [pen.admits(quantity)] if quantity.is_input else []
    if quantity.is_input and quantity.type.kind == "bool":
        about.append(f" ({words['yes or no']})")
    if quantity.is_input and node:
        more.append(
            [f"{words.label('Default')} ", *pen.value_of(with_unit(node, quantity), name), "."]
        )
    elif quantity.kind == "const" and name in pen.program.constants:
        is_plain = node and tree.bare_number(node) is not None
        value = pen.value(pen.program.constants[name], 12, pen.unit(name))
        about += [f"{words.colon} " * bool(about), pen.inline(node) if node and is_plain else value]
    sentences = [inline for own in more if own for inline in (" ", *own)]
    if sentences and about:
        return merged([*_stopped(about), *sentences])
    return merged(about or capitalised(sentences[1:]))
