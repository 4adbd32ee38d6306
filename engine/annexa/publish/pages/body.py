"""The text of an annex in its order. What is the encoder's is gathered at the end of its section."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

from annexa.model.records import Figure, Passage, Quantity, Section
from annexa.model.references import Target, section_key
from annexa.publish import document as doc
from annexa.publish.document import Block, Paragraph, Styled
from annexa.publish.edition import Edition, mentioned
from annexa.publish.figures import picture
from annexa.publish.pages.calculation import finding_asides
from annexa.publish.pages.entries import entry, erratum_aside, has_headline, is_listed, legend
from annexa.publish.pages.pen import Pen, lead
from annexa.publish.pages.prose import prose_blocks
from annexa.publish.pages.remarks import remarks

_Part = Passage | Figure | Quantity


def body_blocks(pen: Pen, edition: Edition, level: int) -> Iterator[Block]:
    around: list[Section] = []
    for section, parts in _sections(pen, edition):
        if section:
            around = [*(outer for outer in around if _lies_within(section, outer)), section]
            title = f"{pen.words.ref(section.ref)} {pen.plain(section.title)}".strip()
            yield doc.Heading(level + len(around) - 1, title, pen.anchor(Target(section)))
        yield from section_blocks(pen, edition, parts, section.ref if section else "")


def _sections(pen: Pen, edition: Edition) -> Iterator[tuple[Section | None, list[_Part]]]:
    section, parts = None, list[_Part]()
    for part in edition.body:
        if not isinstance(part, Section):
            parts.append(pen.named[part] if isinstance(part, str) else part)
        elif part != section:
            yield section, parts
            section, parts = part, []
    yield section, parts


def _lies_within(inner: Section, outer: Section) -> bool:
    """One that is not numbered as a section, such as `Table 5`, is part of the one before it."""
    own, other = section_key(inner), section_key(outer)
    if not own or not other:
        return False
    if own[0] != other[0]:
        return other[0] == "section"
    return own[1].startswith(f"{other[1]}.")


def section_blocks(
    pen: Pen, edition: Edition, parts: Sequence[_Part], ref: str = ""
) -> Iterator[Block]:
    """What has the `ref` of the section does not repeat it."""
    setter = _Section(pen, ref)
    if edition.is_official:
        yield from setter.blocks(parts)
        return
    yield from setter.blocks([part for part in parts if not part.is_auxiliary], doubts=True)
    added = list(setter.blocks([part for part in parts if part.is_auxiliary], doubts=True))
    added += remarks(pen, [part for part in parts if isinstance(part, Quantity)])
    if added:
        yield doc.Aside(pen.words["Not part of the official text"], added, is_ours=True)


class _Section:
    """Each symbol is explained once in a section: by its own definition, or in a legend."""

    def __init__(self, pen: Pen, ref: str) -> None:
        self._pen, self._ref, self._model = pen, ref, pen.program.model
        self._explained: set[str] = set()
        self._homes: set[str] = set()

    def blocks(self, parts: Sequence[_Part], doubts: bool = False) -> Iterator[Block]:
        quantities = [part for part in parts if isinstance(part, Quantity)]
        self._homes = {quantity.name for quantity in quantities if is_listed(quantity)}
        self._explained -= self._homes
        used = {name for q in quantities if not is_listed(q) for name in self._symbols(q)}
        said = {name for q in quantities for name in mentioned(self._model, q)}
        waiting, is_introduced = list[str](), False
        for part in parts:
            if isinstance(part, Quantity) and is_listed(part):
                is_said = part.name in said and not self._needs_a_row(part.name)
                waiting += [part.name] * (part.name not in used and not is_said)
                continue
            if not (is_introduced and isinstance(part, Quantity)):
                yield from self._legend("" if is_introduced else "Data", waiting)
                waiting = []
            if isinstance(part, Quantity):
                blocks = list(self._entry(part, is_introduced, doubts))
            elif isinstance(part, Passage):
                blocks = prose_blocks(self._pen, part.text)
            else:
                blocks = [self._figure(part)]
            yield from blocks
            last = blocks[-1] if blocks else None
            is_introduced = isinstance(last, Paragraph) and last.leads
        yield from self._legend("" if is_introduced else "Data", waiting)

    def _entry(self, quantity: Quantity, is_introduced: bool, doubts: bool) -> Iterator[Block]:
        pen, name = self._pen, quantity.name
        own = replace(quantity, ref="") if quantity.ref == self._ref else quantity
        yield from entry(pen, own, is_introduced)
        is_unsaid = is_introduced and not has_headline(quantity)
        self._explained |= set() if is_unsaid else {name}
        arguments = [parameter.name for parameter in quantity.parameters]
        yield from self._legend("where", [name] * is_unsaid + arguments + self._symbols(quantity))
        if doubts:
            checked = pen.program.functions.get(name) or pen.program.checked[name]
            yield from finding_asides(pen, [doubt.finding for doubt in checked.unsettled])
        if quantity.erratum:
            yield erratum_aside(pen, quantity, quantity.erratum)

    def _symbols(self, quantity: Quantity) -> list[str]:
        return [name for name in mentioned(self._model, quantity) if self._needs_a_row(name)]

    def _needs_a_row(self, name: str) -> bool:
        """A truth is its own sentence, and a choice that is worked out has its definition."""
        quantity = self._pen.named[name]
        if quantity.type.is_numeric:
            return True
        return quantity.is_input and (quantity.type.kind != "bool" or bool(quantity.expression))

    def _legend(self, opening: str, names: Sequence[str]) -> Iterator[Block]:
        rows, named = list[str](), self._pen.named
        pending = list(names)
        for name in pending:
            if name not in self._explained:
                self._explained.add(name)
                rows.append(name)
                pending += self._symbols(named[name]) if named[name].is_input else []
        if rows:
            words = self._pen.words
            label = words.label("Data") if opening == "Data" else words.label("where")
            yield from [lead(label)] * bool(opening)
            yield legend(self._pen, rows, self._homes)

    def _figure(self, figure: Figure) -> Block:
        pen, anchor = self._pen, self._pen.anchor(Target(figure))
        ref, caption = pen.words.ref(figure.ref), pen.plain(figure.caption)
        if figure.file:
            return picture(figure, " — ".join(filter(None, [ref, caption])), anchor)
        lacking = Styled("emphasis", pen.words["This figure of the source is not reproduced here."])
        about = [*pen.phrase(figure.caption), "." * (not caption.endswith(".")), " "] * bool(
            caption
        )
        return Paragraph([*[Styled("strong", ref), " — "] * bool(ref), *about, lacking], anchor)
