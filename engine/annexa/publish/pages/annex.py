"""The documentation of an annex: its title page, its text, and the lists at its end."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date

from annexa.graph.program import Program
from annexa.model.prose import meaning_of
from annexa.model.references import named_by
from annexa.publish import document as doc
from annexa.publish.document import Block, Inline, Paragraph, Phrase, Styled
from annexa.publish.edition import Edition, annotated
from annexa.publish.pages.body import body_blocks
from annexa.publish.pages.declarations import declarations
from annexa.publish.pages.dependencies import dependency_picture, readers_graph
from annexa.publish.pages.legends import numbered
from annexa.publish.pages.naming import title_of
from annexa.publish.pages.pen import Pen
from annexa.publish.pages.section import section_blocks
from annexa.publish.pages.symbol_index import full_index, plain_index
from annexa.publish.words import Words


class _EditionPen(Pen):
    """Running text cannot name by its symbol what the edition does not define."""

    def __init__(self, edition: Edition, words: Words, prefix: str = "") -> None:
        super().__init__(edition.program, words, prefix)
        self.edition = edition
        self._left_out = {q.name for q in edition.program.model.declared()} - set(edition.names)

    def unit_elsewhere(self, name: str) -> str:
        meant = self.edition.meant_units.get(name)
        return self.unit(name) if meant is None else self.setter.names.local_unit(meant) or "–"

    def mention(self, text: str) -> Inline:
        meaning = meaning_of(self.program.model, text)
        if not meaning or meaning.kind != "quantity" or meaning.name not in self._left_out:
            return super().mention(text)
        formula = self.edition.written_out.get(meaning.name)
        if formula and not self.is_worded(meaning.name):
            return self.inline(formula)
        return self.called(meaning.name)


def documentation(editions: Sequence[Edition | Program], words: Words) -> doc.Document:
    """A program stands for its annotated edition."""
    chosen = [own if isinstance(own, Edition) else annotated(own) for own in editions]
    if len(chosen) == 1:
        pen = _EditionPen(chosen[0], words)
        title, lines = title_of(pen.program, words), list(_title_lines(pen))
        contents = words["Contents"] * bool(pen.program.model.sections)
        return doc.Document(title, _annex(pen, 1), words.language, contents, lines)
    blocks: list[Block] = []
    for number, edition in enumerate(chosen, start=1):
        pen = _EditionPen(edition, words, f"a{number}.")
        blocks.append(doc.Heading(1, title_of(pen.program, words), pen.prefix))
        blocks += [*map(Paragraph, _title_lines(pen)), *_annex(pen, 2)]
    titles = [[title_of(edition.program, words)] for edition in chosen]
    return doc.Document(words["Formulas"], blocks, words.language, words["Contents"], titles)


def one_entry(program: Program, name: str, words: Words) -> doc.Document:
    quantity = program.model.functions.get(name) or program.quantity(name)
    pen = Pen(program, words)
    lists = {f"choices.{q.type.name}" for q in (quantity, *quantity.parameters)}
    choices = (paragraph for paragraph in declarations(pen) if paragraph.anchor in lists)
    blocks = section_blocks(pen, [replace(quantity, is_auxiliary=False)], "", False, set())
    return doc.Document("", [*blocks, *choices], words.language)


def _title_lines(pen: _EditionPen) -> Iterator[Phrase]:
    model, words, edition = pen.program.model, pen.words, pen.edition
    yield from ([text.get(words.language)] for text in (model.citation, model.description) if text)
    if validity := _validity(pen):
        yield [Styled("strong", validity)]
    if not edition.is_official:
        yield [
            words["Annotated edition. What is set apart by a line is not part of the source text."]
        ]
    if edition.as_printed:
        yield pen.sentence(
            "These stand as the source prints them, although Annexa computes them by a corrected "
            "reading, which the annotated edition gives: {}.",
            doc.joined(list(dict(_cited(pen, name) for name in edition.as_printed).values())),
        )
    for note in model.notes:
        plain, typeset = pen.title("", note)
        yield [Styled("quiet", i) if isinstance(i, str) else i for i in typeset or [plain]]


def _cited(pen: Pen, name: str) -> tuple[str, Inline]:
    """After what it is known by, since several quantities may share one table."""
    ref = pen.named[name].ref
    is_numbered = any(kind != "section" for kind, _ in named_by(ref))
    if ref and (is_numbered or pen.is_worded(name)):
        return ref, doc.Link(pen.prefix + name, numbered(pen, ref))
    return name, pen.link(name)


def _validity(pen: Pen) -> str:
    from babel.dates import format_date

    revision, words = pen.program.model.revision, pen.words

    def day(own: date | None) -> str:
        locale = "en_GB" if words.language == "en" else words.language
        text = format_date(own, "long", locale)
        return text.replace("1 ", "1er ", 1) if own and (own.day, locale) == (1, "fr") else text

    first, last = revision.valid_from, revision.valid_until
    if first:
        phrase = words["Valid from {first} to {last}" if last else "Valid from {first}"]
    else:
        phrase = words["Valid until {last}"] if last else ""
    days = phrase.format(first=first and day(first), last=last and day(last))
    return " — ".join(filter(None, [words["Draft"] * revision.is_draft, days]))


def _annex(pen: _EditionPen, level: int) -> list[Block]:
    edition, words = pen.edition, pen.words
    blocks = list(body_blocks(pen, edition, level))

    def heading(title: str, anchor: str) -> Block:
        return doc.Heading(level, title, f"{pen.prefix}part.{anchor}")

    if notation := list(declarations(pen, edition.names if edition.is_official else None)):
        blocks += [heading(words["Notation"], "notation"), *notation]
    placed = doc.Document("", blocks).anchors()
    if edition.is_official:
        index = plain_index(pen, edition.names, placed)
        return blocks + [heading(words["Symbols"], "symbols"), index] * bool(index.rows)
    graph = readers_graph(pen.program)
    if picture := dependency_picture(pen, graph):
        blocks += [heading(words["Dependencies"], "graph"), picture]
    revision = Paragraph(
        [Styled("strong", words.label("Revision")), " ", pen.revision()], leads=True
    )
    return [*blocks, heading(words["Symbols"], "symbols"), revision, full_index(pen, graph, placed)]
