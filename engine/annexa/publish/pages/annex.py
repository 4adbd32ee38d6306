"""The documentation of an annex, in the order of its text."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

from annexa.graph.dependencies import uses
from annexa.graph.program import Program
from annexa.model.records import Erratum, Quantity
from annexa.publish import document as doc
from annexa.publish.document import Block, Inline, Paragraph, Phrase, Styled, joined
from annexa.publish.maths.boxes import width
from annexa.publish.pages.calculation import finding_asides
from annexa.publish.pages.dependencies import dependency_picture
from annexa.publish.pages.pen import Pen, cells, lead
from annexa.publish.words import Words
from annexa.syntax import tree
from annexa.syntax.tree import Node
from annexa.units.spelling import read_unit

_LONGEST_INLINE = 30


def documentation(programs: Sequence[Program], words: Words) -> doc.Document:
    if len(programs) == 1:
        blocks = list(_annex(Pen(programs[0], words), 1))
        return doc.Document(title_of(programs[0], words), blocks, words.language, words["Contents"])
    blocks = []
    for number, program in enumerate(programs, start=1):
        prefix = f"a{number}."
        blocks.append(doc.Heading(1, title_of(program, words), prefix))
        blocks += _annex(Pen(program, words, prefix), 2)
    return doc.Document(words["Formulas"], blocks, words.language, words["Contents"])


def one_entry(program: Program, name: str, words: Words) -> doc.Document:
    blocks = _entry(Pen(program, words), program.quantity(name))
    return doc.Document("", list(blocks), words.language)


def title_of(program: Program, words: Words) -> str:
    return program.model.title.get(words.language) or program.model.id


def _annex(pen: Pen, level: int) -> Iterator[Block]:
    model, words = pen.program.model, pen.words
    if model.citation:
        citation = model.citation.get(words.language)
        yield Paragraph([Styled("strong", words.label("Source")), " ", citation])
    yield Paragraph([Styled("strong", words.label("Revision")), " ", pen.revision()])
    for text in filter(None, [model.description, *model.notes]):
        yield Paragraph([text.get(words.language)])
    for index in model.indices.values():
        if index.range:
            first, last = pen.inline(index.range.first), pen.inline(index.range.last)
            about = index.description.get(words.language)
            name = Styled("strong", index.name)
            yield Paragraph([name, " = ", first, " … ", last, f" — {about}" * bool(about)])
    section = None
    for quantity in model.quantities.values():
        if quantity.section and quantity.section != section:
            section = quantity.section
            title = f"{section.ref} {section.title.get(words.language)}".strip()
            yield doc.Heading(level, title, f"{pen.prefix}section.{quantity.name}")
        yield from _entry(pen, quantity)
    if picture := dependency_picture(pen):
        yield doc.Heading(level, words["Dependencies"], f"{pen.prefix}part.graph")
        yield picture
    yield doc.Heading(level, words["Symbols"], f"{pen.prefix}part.symbols")
    yield _symbol_index(pen)


def _entry(pen: Pen, quantity: Quantity) -> Iterator[Block]:
    """All that the annex says of one quantity."""
    name, words = quantity.name, pen.words
    facts = [fact for fact in (pen.per(quantity), pen.program.unit_label(name)) if fact]
    role = {"input": "Input", "condition": "Condition"}.get(quantity.kind)
    opening: list[Inline] = [Styled("quiet", f"{words.label(role)} ")] if role else []
    about, details = pen.about(quantity) or name, f" ({', '.join(facts)})" * bool(facts)
    if quantity.is_input:
        opening += [pen.symbol(name), " — ", about, details, ". "]
        yield Paragraph([*opening, *_input_facts(pen, quantity)], pen.prefix + name)
    else:
        yield Paragraph([*opening, Styled("strong", about), details], pen.prefix + name, leads=True)
        if quantity.when:
            yield from _said(pen, words["Applies if"], quantity.when)
        yield from definition(pen, quantity)
        used = dict.fromkeys(used.name for used in uses(quantity))
        if used and not (quantity.is_condition and isinstance(quantity.expression, tree.Name)):
            yield lead(words.label("where"))
            yield pen.legend(used)
    if quantity.in_numbers:
        yield Paragraph(list(_holds_for_numbers(pen, quantity)))
    if quantity.expects:
        label = words.label("Expected (not part of the text)")
        yield Paragraph([f"{label} ", *_tests(pen, quantity.expects), "."])
    yield from finding_asides(pen, [u.finding for u in pen.program.checked[name].unsettled])
    if quantity.erratum:
        yield _erratum(pen, quantity, quantity.erratum)
    for note in quantity.notes:
        yield Paragraph([Styled("strong", f"{words.label('Note')} "), note.get(words.language)])


def _input_facts(pen: Pen, quantity: Quantity) -> Iterator[Inline]:
    words, default = pen.words, quantity.expression
    if quantity.type.choices:
        yield f"{words.label('Choices')} {', '.join(quantity.type.choices)}. "
    if default:
        yield from (f"{words.label('Default')} ", pen.inline(default), ". ")
    if quantity.requires:
        yield from (f"{words.label('Range')} ", *_tests(pen, quantity.requires), ".")


def _tests(pen: Pen, tests: Sequence[Node]) -> list[Inline]:
    return [inline for test in tests for inline in ("; ", *_breakable(pen, test))][1:]


def _holds_for_numbers(pen: Pen, quantity: Quantity) -> Iterator[Inline]:
    words, carried = pen.words, pen.program.checked[quantity.name].carried
    yield words["This holds for the numbers in the units given here; nothing is converted."]
    stated = dict.fromkeys((constants.product, str(constants.unit)) for constants in carried)
    for position, (product, unit) in enumerate(stated):
        yield "; " if position else f" {words.label('Units of the constants')} "
        yield from (pen.inline(product), f" [{unit}]")
    yield from ["."] * bool(stated)


def _breakable(pen: Pen, test: Node) -> list[Inline]:
    """A long condition as several pieces, between which a line of text can break."""
    if not isinstance(test, tree.Logic):
        return [pen.inline(test)]
    parts = (tree.Group(p.span, p) if isinstance(p, tree.Logic) else p for p in test.operands)
    return joined([pen.inline(part) for part in parts], f" {pen.words[test.operators[0]]} ")


def _said(pen: Pen, opening: str, test: Node) -> Iterator[Block]:
    parts = test.operands if isinstance(test, tree.Logic) else (test,)
    if max(width(pen.setter.box(part)) for part in parts) <= _LONGEST_INLINE:
        colon = pen.words.label("If").removeprefix(pen.words["If"])
        yield lead(f"{opening} ", *_breakable(pen, test), colon)
    else:
        yield lead(opening)
        yield doc.Equation(pen.large(test))


def definition(pen: Pen, quantity: Quantity) -> Iterator[Block]:
    name, node, words = quantity.name, quantity.expression, pen.words
    tag = words.ref(quantity.ref)
    if not node:
        return
    if isinstance(node, tree.Table):
        yield _table(pen, quantity, node.cases)
    elif isinstance(node, tree.Cases) and _needs_a_line_each(pen, name, node):
        for case in node.cases:
            if case.condition:
                yield from _said(pen, words["If"], case.condition)
            else:
                yield lead(words.label("Otherwise"))
            equation = pen.defining(name, _with_unit(case.value, quantity))
            yield doc.Equation(equation, words.ref(case.ref) or tag)
    elif quantity.is_condition:
        yield doc.Equation(pen.large(node), tag)
    else:
        yield doc.Equation(pen.defining(name, _with_unit(node, quantity)), tag)
    if isinstance(node, tree.Root):
        low, high = (pen.inline(_with_unit(bound, quantity)) for bound in (node.low, node.high))
        between = words["Solved between"].lower()
        yield Paragraph([pen.symbol(name), ": ", between, " ", low, f" {words['and']} ", high, "."])


def _with_unit(node: Node, quantity: Quantity) -> Node:
    """A value that is only a number, with the unit that it takes."""
    unit = quantity.type.unit
    if isinstance(node, tree.Cases):
        cases = (replace(case, value=_with_unit(case.value, quantity)) for case in node.cases)
        return replace(node, cases=tuple(cases))
    is_bare = tree.bare_number(node) is not None
    return tree.WithUnit(node.span, node, unit) if unit and is_bare else node


def _needs_a_line_each(pen: Pen, name: str, cases: tree.Cases) -> bool:
    box = pen.setter.box(_with_unit(cases, pen.quantities[name]))
    together = width(pen.setter.symbol(name)) + 2 + width(box)
    return together > doc.FULL_WIDTH or any(case.ref for case in cases.cases)


def _table(pen: Pen, quantity: Quantity, cases: tree.Cases) -> Block:
    words = pen.words

    def key(word: str) -> Phrase:
        if word not in pen.quantities:
            return [words[word] if word == "month" else word]
        unit = pen.program.unit_label(word)
        return [pen.symbol(word), f" [{unit}]" * bool(unit)]

    def cell(name: str, text: str) -> str:
        signs = {"<=": "≤", ">=": "≥", "!=": "≠", "or": words["or"], "and": words["and"]}
        return " ".join(
            signs.get(part)
            or (words[part] if name == "month" and part.isalpha() else words.decimal(part))
            for part in text.split()
        )

    rows: list[list[Phrase]] = []
    for case in cases.cases:
        texts = [cell(k.text, text) for k, text in zip(cases.keys, case.cells, strict=False)]
        texts += [words["otherwise"]] * (len(cases.keys) - len(texts))
        value = pen.large(_with_unit(case.value, quantity), doc.HALF_WIDTH)
        rows.append(cells(*texts, value, words.ref(case.ref)))
    heading = [key(word.text) for word in cases.keys]
    heading += cells(pen.symbol(quantity.name), words.ref(quantity.ref))
    shares = [*[0.36 / len(cases.keys)] * len(cases.keys), 0.48, 0.16]
    return doc.Table(heading, rows, shares, [len(shares) - 1])


def _erratum(pen: Pen, quantity: Quantity, erratum: Erratum) -> Block:
    blocks: list[Block] = [Paragraph([erratum.reason.get(pen.words.language)])]
    printed = erratum.printed or erratum.reading, erratum.printed_unit or quantity.type.unit
    forms = ("As printed", *printed), ("Our reading", erratum.reading, quantity.type.unit)
    for title, node, unit in forms if erratum.has_printed_form else ():
        label = str(read_unit(unit.text)).replace("1", "–", unit.text == "1") if unit else ""
        blocks.append(lead(pen.words.label(title), f" [{label}]" * bool(erratum.printed_unit)))
        blocks += definition(pen, replace(quantity, expression=node, ref=""))
    return doc.Aside(pen.words["Erratum"], blocks, is_warning=True)


def _symbol_index(pen: Pen) -> Block:
    graph, rows = pen.program.graph, list[list[Phrase]]()
    for name in sorted(pen.quantities, key=str.casefold):
        quantity = pen.quantities[name]
        unit = pen.program.unit_label(name)
        about: Phrase = [pen.about(quantity) + f" [{unit}]" * bool(unit), " ", Styled("code", name)]
        neighbours = graph.predecessors(name), graph.successors(name)
        links = (joined([pen.link(other) for other in others]) for others in neighbours)
        rows.append([[pen.link(name)], about, *links])
    heading = pen.heading("Symbol", "Meaning", "Uses", "Used by")
    return doc.Table(heading, rows, (0.22, 0.36, 0.21, 0.21))
