"""Sets one section. Each symbol is explained once in it: by its definition, or in a legend."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

from annexa.base.language import speaking
from annexa.evaluate.findings import unsettled_said
from annexa.model.records import Doubt, Figure, Passage, Quantity
from annexa.model.references import Target, named_by
from annexa.publish import document as doc
from annexa.publish.document import Block, Inline, Items, Paragraph, Styled
from annexa.publish.edition import mentioned, restates_the_law
from annexa.publish.figures import picture
from annexa.publish.pages.calculation import finding_asides
from annexa.publish.pages.definitions import conditions_opening, is_same_symbol
from annexa.publish.pages.doubts import doubts_aside
from annexa.publish.pages.entries import entry, erratum_aside, has_headline
from annexa.publish.pages.legends import is_listed, legend
from annexa.publish.pages.pen import Pen, lead
from annexa.publish.pages.prose import prose_blocks
from annexa.publish.pages.remarks import remarks
from annexa.publish.pages.shared_cases import have_same_cases, shared_cases
from annexa.publish.pages.wording import stopped
from annexa.syntax import tree

Part = Passage | Figure | Doubt | Quantity

_FULL_LEGEND = 12  # rows, after which it does not wait for the next equation


def section_blocks(
    pen: Pen, parts: Sequence[Part], ref: str, is_official: bool, seen: set[str]
) -> Iterator[Block]:
    """What is the encoder's comes at the end. What has the section's `ref` does not repeat it.

    `seen` has the symbols that earlier legends explain, and gets those of this section.
    """
    quantities = [part for part in parts if isinstance(part, Quantity)]
    setter = _Setter(pen, ref, quantities, is_official, seen)
    yield from setter.blocks([part for part in parts if is_official or not part.is_auxiliary])
    if not is_official:
        setter.marks_ours = False
        rules = _restated(pen, quantities)
        ours = [part for part in parts if part.is_auxiliary and part not in rules]
        for title, blocks in (
            (
                pen.words["Rules of the source text, in our form for testing a dossier"],
                [*setter.blocks(rules)],
            ),
            (
                pen.words["Not part of the source text"],
                [*setter.blocks(ours), *remarks(pen, quantities)],
            ),
        ):
            yield from [doc.Aside(title, blocks, is_ours=True)] * bool(blocks)


def _restated(pen: Pen, quantities: Sequence[Quantity]) -> list[Quantity]:
    """The auxiliary conditions that say again what the law's prose says, with what they need."""
    ours = {q.name: q for q in quantities if q.is_auxiliary}
    needed = [name for name, quantity in ours.items() if restates_the_law(quantity)]
    for name in needed:
        needed += [
            n for n in mentioned(pen.program.model, ours[name]) if n in ours and n not in needed
        ]
    return [quantity for name, quantity in ours.items() if name in needed]


class _Setter:
    def __init__(
        self, pen: Pen, ref: str, own: Sequence[Quantity], is_official: bool, seen: set[str]
    ) -> None:
        self._pen, self._ref, self._is_official, self._seen = pen, ref, is_official, seen
        self._own, self._tables = {quantity.name for quantity in own}, set[str]()
        self._mentioned = {name for q in own for name in mentioned(pen.program.model, q)}
        self._homes = {quantity.name for quantity in own if is_listed(quantity)}
        self.marks_ours = not is_official  # whether a legend says which symbols are not the law's
        self._explained: set[str] = set()
        self._used: list[str] = []  # by the equations since the last legend
        self._unused: list[str] = []  # inputs that no equation here has

    def blocks(self, parts: Sequence[Part]) -> Iterator[Block]:
        is_introduced = False
        for step in self._steps(parts):
            first = step[0]
            if isinstance(first, Quantity):
                if len(set(self._used) - self._explained) >= _FULL_LEGEND and not is_introduced:
                    yield from self._legend(self._pen.words.label("where"), self._used)
                quantities = [part for part in step if isinstance(part, Quantity)]
                blocks = list(self._entries(quantities, is_introduced))
            elif isinstance(first, Doubt):  # it stays with its equation, above the legend
                doubts = [part for part in step if isinstance(part, Doubt)]
                blocks = [doubts_aside(self._pen, doubts, is_target=True)]
            else:
                # A lone word such as "and" joins two equations, whose legend comes after both.
                if not (isinstance(first, Passage) and first.text.get().isalpha()):
                    yield from self._legends(is_introduced)
                blocks = self._text(first)
            yield from blocks
            last = blocks[-1] if blocks else None
            is_introduced = isinstance(last, Paragraph) and last.leads
        yield from self._legends(is_introduced)

    def _steps(self, parts: Sequence[Part]) -> Iterator[Sequence[Part]]:
        """One part each, except quantities in a row that apply alike, and doubts of one equation."""
        step: list[Part] = []
        listed: list[str] = []
        defined = [part for part in parts if isinstance(part, Quantity) and not is_listed(part)]
        used = {name for quantity in defined for name in self._symbols(quantity)}
        model = self._pen.program.model
        quoted = {n for part in defined for n in mentioned(model, part)}
        for part in (*parts, None):
            if isinstance(part, Quantity) and is_listed(part):
                is_said = part.name in (self._mentioned if part.type.kind == "bool" else quoted)
                is_said &= part.type.kind not in ("choice", "member") and not part.expression
                is_said |= part.lists_circumstances and not part.expression
                listed += [part.name] * (part.name not in used and not is_said)
                continue
            if step and not _applies_alike(self._pen, step[-1], part):
                yield step
                step = []
            self._unused += listed
            listed = []
            step += [part] if part else []

    def _entries(self, quantities: Sequence[Quantity], is_introduced: bool) -> Iterator[Block]:
        first = quantities[0]
        if not quantities[1:]:
            yield from self._entry(first, is_introduced)
            return
        if not first.is_condition:
            yield from shared_cases(self._pen, [*map(self._without_ref, quantities)])
            self._used += [n for own in quantities for n in (own.name, *self._symbols(own))]
            yield from (block for own in quantities for block in self._findings(own.name))
            return
        if first.when or not is_introduced:
            yield lead(*conditions_opening(self._pen, first.when))
        yield Items([list(self._entry(own, False, is_item=True)) for own in quantities])

    def _entry(
        self, quantity: Quantity, is_introduced: bool, is_item: bool = False
    ) -> Iterator[Block]:
        pen, name = self._pen, quantity.name
        is_continued = quantity.ref in self._tables
        self._tables |= {quantity.ref} if isinstance(quantity.expression, tree.Table) else set()
        yield from entry(pen, self._without_ref(quantity), is_introduced, is_item, is_continued)
        if is_introduced and not has_headline(quantity):
            self._used.append(name)
        else:
            self._explained.add(name)
        self._used += [*(own.name for own in quantity.parameters), *self._symbols(quantity)]
        if quantity.parameters:  # another function may have an argument of the same name
            yield from self._legend(pen.words.label("where"), self._used)
        yield from self._findings(name)
        if quantity.erratum:
            yield erratum_aside(pen, quantity, quantity.erratum)

    def _findings(self, name: str) -> Iterator[Block]:
        pen = self._pen
        if not self._is_official:
            with speaking(pen.words.language):
                unsettled = pen.program.checked_of(name).unsettled
                found = (unsettled_said(pen.program.model, own.finding) for own in unsettled)
                once = {(finding.ref, finding.message): finding for finding in found}
            yield from finding_asides(pen, list(once.values()))

    def _without_ref(self, quantity: Quantity) -> Quantity:
        node = quantity.expression
        if isinstance(node, tree.Cases):
            cases = (replace(case, ref=self._other_ref(case.ref)) for case in node.cases)
            node = replace(node, cases=tuple(cases))
        return replace(quantity, expression=node, ref=self._other_ref(quantity.ref))

    def _other_ref(self, ref: str) -> str:
        """Empty if it only says that this is in the section where it stands."""
        own = [f"{number}." for kind, number in named_by(self._ref) if kind == "section"]
        named = [f"{number}." for kind, number in named_by(ref) if kind == "section"]
        is_here = ref == self._ref or any(here.startswith(tuple(named)) for here in own)
        return "" if is_here else ref

    def _symbols(self, quantity: Quantity) -> list[str]:
        """A truth or a choice is said in words, and needs a row only where it is declared."""
        pen, rows = self._pen, []
        for name in mentioned(pen.program.model, quantity):
            own = pen.named[name]
            if own.type.is_numeric:
                rows += [name] * (not is_same_symbol(pen, quantity.name, name))
            elif own.lists_circumstances and not own.expression:
                continue
            elif self._is_official and own.is_auxiliary and not own.expression:
                rows += [name] * (own.type.kind != "bool" and name not in self._seen)
            elif own.is_input and (own.type.kind != "bool" or own.expression):
                rows += [name] * (name in self._homes)
        return rows

    def _legends(self, is_introduced: bool) -> Iterator[Block]:
        """One list follows equations, and takes in the inputs that they do not have."""
        words, named = self._pen.words, self._pen.named
        if not is_introduced:
            self._unused = [n for n in self._unused if n not in self._seen or named[n].expression]
        if set(self._used) - self._explained:
            self._used += self._unused
        yield from self._legend(words.label("where"), self._used)
        yield from self._legend("" if is_introduced else words.label("Data"), self._unused)

    def _legend(self, opening: str, pending: list[str]) -> Iterator[Block]:
        """It empties `pending`. A default may name further symbols."""
        rows, named = list[str](), self._pen.named
        for name in pending:
            if name not in self._explained:
                self._explained.add(name)
                rows.append(name)
                pending += self._symbols(named[name]) if name in self._homes else []
        pending.clear()
        if rows:
            yield from [lead(opening)] * bool(opening)
            self._seen.update(rows)
            rows.sort(key=self._pen.is_worded)
            yield legend(self._pen, rows, self._own, self.marks_ours)

    def _text(self, part: Passage | Figure) -> list[Block]:
        if isinstance(part, Passage):
            return prose_blocks(self._pen, part.text, part)
        return [self._figure(part)]

    def _figure(self, figure: Figure) -> Block:
        pen, anchor = self._pen, self._pen.anchor(Target(figure))
        ref = pen.words.ref(figure.ref)
        if figure.file:
            caption, typeset = pen.title(ref, figure.caption, " — ")
            return picture(figure, caption, anchor, typeset)
        lacking = Styled("emphasis", pen.words["This figure of the source is not reproduced here."])
        about = [*stopped(pen.phrase(figure.caption)), " "] if figure.caption else []
        number: list[Inline] = [Styled("strong", ref), " — "] if ref else []
        return Paragraph([*number, *about, lacking], anchor)


def _applies_alike(pen: Pen, one: Part, other: Part | None) -> bool:
    if isinstance(one, Doubt) and isinstance(other, Doubt):
        return (one.keyword, one.ref, one.original) == (other.keyword, other.ref, other.original)
    if not isinstance(one, Quantity) or not isinstance(other, Quantity):
        return False
    if one.is_condition and other.is_condition:
        return one.when == other.when
    return have_same_cases(pen, one, other)
