"""All that an annex says of a declaration beside its formula, in words that two revisions can be compared by."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from datetime import date

from annexa.base.language import tr
from annexa.model.labels import choice_label, short_name
from annexa.model.records import Choices, Index, OwnUnit, Quantity, Section, Text
from annexa.publish.document import Block, Inline, Phrase, Styled, Table, joined, joined_phrases
from annexa.publish.pages.pen import Pen
from annexa.publish.redline.prose import marked_words, signs_of
from annexa.syntax import tree
from annexa.syntax.scoped import spoken
from annexa.syntax.tree import Node

# By their titles. An empty one is not stated.
Facts = Mapping[str, Phrase]
Rows = list[list[Phrase]]
_SHARES = 0.19, 0.81


def titled(title: str, *content: Inline) -> list[Phrase]:
    return [[Styled("quiet", title)], content]


def as_table(rows: Rows) -> list[Block]:
    return [Table((), rows, _SHARES)] * bool(rows)


def changed_rows(old: Facts, new: Facts) -> Rows:
    pairs = ((title, old.get(title, ()), new.get(title, ())) for title in {**old, **new})
    return [
        titled(title, *marked_words(before, after))
        for title, before, after in pairs
        if signs_of(before) != signs_of(after)
    ]


def standing(is_auxiliary: bool) -> Facts:
    return {tr("Standing"): [tr("Added by the encoder; no part of the law")] * is_auxiliary}


def section_title(pen: Pen, section: Section) -> str:
    return f"{pen.words.ref(section.ref)} {section.title.get(pen.words.language)}".strip()


def _tests(pen: Pen, tests: Sequence[Node | None]) -> list[Inline]:
    return joined_phrases([pen.said(test) for test in tests if test], "; ")


def _texts(pen: Pen, texts: Sequence[Text]) -> list[Inline]:
    return joined_phrases([pen.phrase(text) for text in texts], " ")


def _values(pen: Pen, quantity: Quantity) -> str:
    """What it can be: its unit, its choices, or the like."""
    kind, erratum = quantity.type, quantity.erratum
    if kind.kind == "member":
        return pen.index(kind.name)
    if kind.choices:
        is_listed = kind.name in pen.program.model.choices or kind.name in pen.program.model.indices
        own = short_name(pen.program.model, kind.name) if is_listed else ""
        return own or pen.choices(kind.choices, quantity.name)
    if erratum and erratum.printed_unit and pen.program.model.as_printed:
        printed = pen.setter.names.unit(erratum.printed_unit.text)
        return tr("dimensionless") if printed == "1" else printed
    if kind.kind == "count":
        return tr("a whole number")
    unit = pen.unit_label(quantity.name) or tr("dimensionless")
    return unit if kind.is_numeric else tr("yes or no")


def _between(pen: Pen, node: Node | None) -> list[Inline]:
    if not isinstance(node, tree.Root):
        return []
    return [pen.inline(node.low), f" {tr('and')} ", pen.inline(node.high)]


def _interpolated(pen: Pen, quantity: Quantity) -> Iterator[Phrase]:
    table = quantity.expression
    for at, beyond in table.axes if isinstance(table, tree.Table) else ():
        key = getattr(table, "keys", ())[at].text
        name = next((p.name for p in quantity.parameters if spoken(p.name) == key), key)
        said = pen.name(name) if name in pen.named else pen.index(name)
        yield [said, f" ({pen.words[beyond]})" if beyond else ""]


def _printed(pen: Pen, quantity: Quantity) -> list[Inline]:
    erratum = quantity.erratum
    formula = [pen.inline(erratum.printed)] if erratum and erratum.printed else []
    unit = erratum and erratum.printed_unit
    return [*formula, f" [{pen.setter.names.unit(unit.text)}]" if unit else ""]


def quantity_facts(pen: Pen, quantity: Quantity) -> Facts:
    model, name, is_numeric = pen.program.model, quantity.name, quantity.type.is_numeric
    truths = [choice_label(model, word, name) for word in ("true", "false")]
    is_own_ref = not quantity.section or quantity.ref != quantity.section.ref
    arguments = [[pen.name(p.name), f" ({_values(pen, p)})"] for p in quantity.parameters]
    return {
        tr("Description"): pen.phrase(quantity.description),
        tr("Symbol"): [pen.symbol(name)] if is_numeric else [],
        tr("Short name"): [short_name(model, name)],
        tr("Wording"): joined([own for own in truths if own not in ("true", "false")], "; "),
        tr("Reference"): [pen.words.ref(quantity.ref)] * is_own_ref,
        tr("Role"): [tr("Input")] * quantity.is_input,
        tr("Unit") if is_numeric else tr("Values"): []
        if quantity.is_condition
        else [_values(pen, quantity)],
        tr("Determined"): [pen.per(quantity)],
        tr("Arguments"): joined_phrases(arguments, ", "),
        tr("Applies if"): _tests(pen, [quantity.when]),
        tr("Range"): _tests(pen, quantity.requires),
        tr("Solved between"): _between(pen, quantity.expression),
        tr("Interpolated along"): joined_phrases(list(_interpolated(pen, quantity)), ", "),
        tr("Units"): [
            tr("This holds for the numbers in the units given here; nothing is converted.")
        ]
        * quantity.in_numbers,
        tr("Field of the weather file"): [Styled("code", quantity.weather)],
        tr("Expected (not part of the text)"): _tests(pen, quantity.expects),
        tr("Note"): _texts(pen, quantity.notes),
        tr("As printed"): _printed(pen, quantity),
        **standing(quantity.is_auxiliary),
    }


def declaration_facts(pen: Pen, own: Index | Choices | OwnUnit) -> Facts:
    words = own.words if isinstance(own, Choices) else getattr(own, "members", None) or ()
    numbers, parent = getattr(own, "range", None), getattr(own, "parent", "")
    size = getattr(own, "size", None)
    ends = [[pen.inline(end)] for end in tree.children(numbers)] if numbers else []
    return {
        tr("Description"): pen.phrase(own.description),
        tr("Symbol"): [Styled("emphasis", getattr(own, "symbol", ""))],
        tr("Short name"): [short_name(pen.program.model, own.name)],
        tr("Values"): joined_phrases(ends, " … ") or [pen.choices(words, own.name)],
        tr("Belongs to"): [pen.index(parent)] if parent else [],
        tr("Size"): [pen.inline(size)] if size else [],
    }


def heading_facts(pen: Pen, has_other_outputs: bool, next_start: date | None) -> Facts:
    """That a revision ends where the next one starts is nothing that its text says."""
    model, language = pen.program.model, pen.words.language
    revision, outputs = model.revision, model.outputs if has_other_outputs else ()
    until = revision.valid_until
    is_succeeded = until and next_start and (next_start - until).days == 1
    return {
        tr("Title"): [model.title.get(language)],
        tr("Source"): [model.citation.get(language)],
        tr("Description"): pen.phrase(model.description),
        tr("Note"): _texts(pen, model.notes),
        tr("Valid from"): [str(revision.valid_from or "")],
        tr("Valid until"): [str(until)] if until and not is_succeeded else [],
        tr("Status"): [tr("a draft")] * revision.is_draft,
        tr("Results"): joined([pen.name(name) for name in outputs]),
    }
