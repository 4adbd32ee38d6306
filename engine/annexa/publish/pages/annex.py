"""The documentation of an annex, in the order of its text."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

from annexa.graph.dependencies import Graph
from annexa.graph.program import Program
from annexa.model.records import Erratum, Quantity
from annexa.publish import document as doc
from annexa.publish.document import Block, Inline, Paragraph, Phrase, Styled, joined
from annexa.publish.maths.boxes import width
from annexa.publish.pages.calculation import finding_asides
from annexa.publish.pages.declarations import declarations
from annexa.publish.pages.dependencies import dependency_picture, mentioned, readers_graph
from annexa.publish.pages.pen import Pen, lead
from annexa.publish.pages.tables import interpolation_rule, table_blocks, with_unit
from annexa.publish.words import Words
from annexa.syntax import tree
from annexa.syntax.tree import Node
from annexa.units.check import Checked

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
    quantity = program.model.functions.get(name) or program.quantity(name)
    pen = Pen(program, words)
    lists = {f"choices.{q.type.name}" for q in (quantity, *quantity.parameters)}
    choices = (paragraph for paragraph in declarations(pen) if paragraph.anchor in lists)
    return doc.Document("", [*_entry(pen, quantity), *choices], words.language)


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
    yield from declarations(pen)
    section = None
    for quantity in model.declared():
        if quantity.section and quantity.section != section:
            section = quantity.section
            title = f"{section.ref} {section.title.get(words.language)}".strip()
            yield doc.Heading(level, title, f"{pen.prefix}section.{quantity.name}")
        yield from _entry(pen, quantity)
    graph = readers_graph(pen.program)
    if picture := dependency_picture(pen, graph):
        yield doc.Heading(level, words["Dependencies"], f"{pen.prefix}part.graph")
        yield picture
    yield doc.Heading(level, words["Symbols"], f"{pen.prefix}part.symbols")
    yield _symbol_index(pen, graph)


def _entry(pen: Pen, quantity: Quantity) -> Iterator[Block]:
    """All that the annex says of one quantity or function."""
    name, words = quantity.name, pen.words
    facts = [fact for fact in (pen.per(quantity), pen.program.unit_label(name)) if fact]
    role = {"input": "Input", "condition": "Condition"}.get(quantity.kind)
    role = "Function" if quantity.parameters else role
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
        used = dict.fromkeys(
            [*(p.name for p in quantity.parameters), *mentioned(pen.program, quantity)]
        )
        if used and not (quantity.is_condition and isinstance(quantity.expression, tree.Name)):
            yield lead(words.label("where"))
            yield pen.legend(used)
        if quantity.parameters and quantity.requires:
            label = words.label("It has a value only if")
            yield Paragraph([f"{label} ", *_tests(pen, quantity.requires), "."])
    if quantity.in_numbers:
        yield Paragraph(list(_holds_for_numbers(pen, quantity)))
    if quantity.expects:
        label = words.label("Expected (not part of the text)")
        yield Paragraph([f"{label} ", *_tests(pen, quantity.expects), "."])
    yield from finding_asides(pen, [u.finding for u in _checked(pen, name).unsettled])
    if quantity.erratum:
        yield _erratum(pen, quantity, quantity.erratum)
    for note in quantity.notes:
        yield Paragraph([Styled("strong", f"{words.label('Note')} "), note.get(words.language)])


def _checked(pen: Pen, name: str) -> Checked:
    return pen.program.functions.get(name) or pen.program.checked[name]


def _input_facts(pen: Pen, quantity: Quantity) -> Iterator[Inline]:
    words, default = pen.words, quantity.expression
    if admitted := pen.admits(quantity):
        yield from (*admitted, " ")
    if default:
        yield from (f"{words.label('Default')} ", pen.inline(default), ". ")
    if quantity.requires:
        yield from (f"{words.label('Range')} ", *_tests(pen, quantity.requires), ".")


def _tests(pen: Pen, tests: Sequence[Node]) -> list[Inline]:
    return [inline for test in tests for inline in ("; ", *_breakable(pen, test))][1:]


def _holds_for_numbers(pen: Pen, quantity: Quantity) -> Iterator[Inline]:
    words, carried = pen.words, _checked(pen, quantity.name).carried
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
        yield lead(f"{opening} ", *_breakable(pen, test), pen.words.colon)
    else:
        yield lead(opening)
        yield doc.Equation(pen.large(test))


def definition(pen: Pen, quantity: Quantity) -> Iterator[Block]:
    name, node, words = quantity.name, quantity.expression, pen.words
    tag = words.ref(quantity.ref)
    if not node:
        return
    if isinstance(node, tree.Table):
        yield from table_blocks(pen, quantity, node)
    elif isinstance(node, tree.Cases) and _needs_a_line_each(pen, name, node):
        for case in node.cases:
            if case.condition:
                yield from _said(pen, words["If"], case.condition)
            else:
                yield lead(words.label("Otherwise"))
            equation = pen.defining(name, with_unit(case.value, quantity))
            yield doc.Equation(equation, words.ref(case.ref) or tag)
    elif quantity.is_condition:
        yield doc.Equation(pen.large(node), tag)
    else:
        yield doc.Equation(pen.defining(name, with_unit(node, quantity)), tag)
    if isinstance(node, tree.Root):
        low, high = (pen.inline(with_unit(bound, quantity)) for bound in (node.low, node.high))
        between = words["Solved between"].lower()
        yield Paragraph([pen.symbol(name), ": ", between, " ", low, f" {words['and']} ", high, "."])
    lines = (part for part in tree.walk(node) if isinstance(part, tree.Interpolation))
    for by, beyond in dict.fromkeys((line.by, line.beyond) for line in lines):
        yield Paragraph(interpolation_rule(pen, [(pen.inline(by), beyond)]))


def _needs_a_line_each(pen: Pen, name: str, cases: tree.Cases) -> bool:
    box = pen.setter.box(with_unit(cases, pen.named[name]))
    together = width(pen.head(name).box) + 2 + width(box)
    return together > doc.FULL_WIDTH or any(case.ref for case in cases.cases)


def _erratum(pen: Pen, quantity: Quantity, erratum: Erratum) -> Block:
    blocks: list[Block] = [Paragraph([erratum.reason.get(pen.words.language)])]
    printed = erratum.printed or erratum.reading, erratum.printed_unit or quantity.type.unit
    forms = ("As printed", *printed), ("Our reading", erratum.reading, quantity.type.unit)
    for title, node, unit in forms if erratum.has_printed_form else ():
        label = pen.setter.names.unit(unit.text).replace("1", "–", unit.text == "1") if unit else ""
        blocks.append(lead(pen.words.label(title), f" [{label}]" * bool(erratum.printed_unit)))
        blocks += definition(pen, replace(quantity, expression=node, ref=""))
    return doc.Aside(pen.words["Erratum"], blocks, is_warning=True)


def _symbol_index(pen: Pen, graph: Graph) -> Block:
    rows: list[list[Phrase]] = []
    for name in sorted(graph, key=str.casefold):
        quantity = pen.named[name]
        unit = pen.program.unit_label(name)
        code = Styled("code", pen.head(name).text)
        about: Phrase = [pen.about(quantity) + f" [{unit}]" * bool(unit), " ", code]
        neighbours = graph.predecessors(name), graph.successors(name)
        links = (joined([pen.link(other) for other in others]) for others in neighbours)
        rows.append([[pen.link(name)], about, *links])
    heading = pen.heading("Symbol", "Meaning", "Uses", "Used by")
    return doc.Table(heading, rows, (0.22, 0.36, 0.21, 0.21))
