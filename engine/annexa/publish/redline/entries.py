"""One change as a reader sees it: what it is about, what it does, and the marked text."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from annexa.base.language import joined, tr, tr_as
from annexa.model.amended_text import LANGUAGE_NAMES
from annexa.model.changed_cells import table_of
from annexa.model.records import Quantity
from annexa.publish.document import Aside, Block, Inline, Paragraph, Phrase, Styled
from annexa.publish.pages.pen import Pen
from annexa.publish.redline import text_parts
from annexa.publish.redline.cells import table_changes
from annexa.publish.redline.examples import example_said
from annexa.publish.redline.facts import (
    Rows,
    as_table,
    changed_rows,
    declaration_facts,
    heading_facts,
    quantity_facts,
    section_title,
    standing,
    titled,
)
from annexa.publish.redline.formulas import formula_rows
from annexa.publish.redline.prose import marked_words
from annexa.publish.words import Words
from annexa.revise.change import Change, TextPart
from annexa.revise.changes import Comparison


def _verdict(change: Change) -> str:
    if "picture" in change.aspects:
        return tr_as("verdict", "another picture")
    return {
        "added": tr_as("verdict", "inserted"),
        "removed": tr_as("verdict", "repealed"),
        "moved": tr_as("verdict", "moved"),
        "reworded": tr_as("verdict", "other wording"),
        "renamed": tr_as("verdict", "another name, the same meaning"),
        "rearranged": tr_as("verdict", "another form, the same value"),
        "changed": tr_as("verdict", "the meaning changes"),
        "undecided": tr_as("verdict", "the meaning may change"),
    }[change.kind]


def _follows_its_section(change: Change) -> bool:
    """The new number of a section is marked once, in its heading."""
    homes = {own and own.section and own.section.ref for own in (change.old, change.new)}
    return change.kind == "reworded" and len(homes) > 1


class Entries:
    def __init__(self, comparison: Comparison, words: Words) -> None:
        self._comparison, self._words = comparison, words
        self.pens = Pen(comparison.old, words), Pen(comparison.new, words)
        self.is_errata = comparison.old.model.as_printed and not comparison.new.model.as_printed
        self.sides = (
            (tr("As printed"), tr("Our reading")) if self.is_errata else (tr("Old"), tr("New"))
        )

    def of(self, change: Change) -> Iterator[Block]:
        if change.old or change.new:
            return self.quantity(change.old, change.new, change)
        if change.part:
            rows = self._place(*change.parts) or self._reordered(change)
            rows += changed_rows(*(standing(bool(p and p.is_auxiliary)) for p in change.parts))
            title = text_parts.title_of(self.pens[1], change)
            blocks = [*text_parts.marked_part(self.pens, change), *as_table(rows)]
        else:
            title, blocks = self._declaration(change)
        return self._entry([Styled("strong", title)], change, blocks)

    def _entry(
        self, title: Phrase, change: Change | None, blocks: Sequence[Block]
    ) -> Iterator[Block]:
        verdict: Phrase = [" — ", Styled("emphasis", _verdict(change))] if change else []
        remarks = list(self._remarks(change)) if change else []
        if not (blocks or remarks):
            if change and _follows_its_section(change):
                return
            remarks = [titled("", tr("There is no word, term or value to mark."))]
        yield Paragraph([*title, *verdict], "change", leads=True)
        yield from (*blocks, *as_table(remarks))

    def _remarks(self, change: Change) -> Iterator[list[Phrase]]:
        if change.old_name not in (None, change.name) and not change.part:
            yield titled(tr("Name in files"), Styled("code", f"{change.old_name} → {change.name}"))
        if change.doubt:
            yield titled(tr("Doubt"), tr(change.doubt))
        if change.example:
            yield titled(tr("Example"), *example_said(self.pens, change))
        if change.languages and self._words.language not in change.languages:
            names = joined([tr(LANGUAGE_NAMES[own]) for own in change.languages])
            yield titled(
                tr("Other languages"), tr("The words change in {languages}.", languages=names)
            )
        elif change.untranslated:
            names = joined([tr(LANGUAGE_NAMES[own]) for own in change.untranslated])
            said = tr("The words do not change in {languages}.", languages=names)
            yield titled(tr("Other languages"), said)

    def quantity(
        self, old: Quantity | None, new: Quantity | None, change: Change | None
    ) -> Iterator[Block]:
        """Without a `change`, only its erratum is shown."""
        sides = list(zip(self.pens, (old, new), strict=True))
        # Of what comes or goes as a whole, the title of the entry says these.
        said = () if old and new else (tr("Description"), tr("Symbol"), tr("Reference"))
        facts = (quantity_facts(pen, own) if own else {} for pen, own in sides)
        *cases, rows = formula_rows(self.pens, (old, new), self.sides) or [[]]
        rows += changed_rows(*({k: v for k, v in own.items() if k not in said} for own in facts))
        blocks = [*table_changes(self.pens, (old, new), self._keys(old, new))]
        rows += self._place(old, new) or (self._reordered(change) if change else [])
        # A table for each case, so that no page ends between its old and its new formula.
        blocks += [table for own in (*cases, rows) for table in as_table(own)]
        reasons = (pen.phrase(q.erratum.reason) if q and q.erratum else [] for pen, q in sides)
        if reason := marked_words(next(reasons), next(reasons)):
            blocks.append(Aside(tr("Erratum"), [Paragraph(reason)], is_warning=True))
        pen, quantity = sides[bool(new)]
        assert quantity
        return self._entry(
            _title(pen, quantity, change.ref if change else quantity.ref), change, blocks
        )

    def _keys(self, old: Quantity | None, new: Quantity | None) -> list[int] | None:
        first, second = (own and table_of(own) for own in (old, new))
        if not (first and second):
            return None
        before, names = [key.text for key in first.keys], self._comparison.mentioned
        after = [key.text if key.text in before else names.get(key.text, "") for key in second.keys]
        return list(map(before.index, after)) if sorted(before) == sorted(after) else None

    def _place(self, *parts: Quantity | TextPart | None) -> Rows:
        homes = [getattr(part, "section", None) for part in parts]
        if not all(parts) or self._comparison.text.is_one_section(*homes):
            return []
        old, new = (
            section_title(pen, home) if home else tr("before the first heading")
            for pen, home in zip(self.pens, homes, strict=True)
        )
        return [titled(tr("Place"), Styled("removed", old), " ", Styled("added", new))]

    def _reordered(self, change: Change) -> Rows:
        return [titled(tr("Place"), tr("It comes in another order."))] * ("place" in change.aspects)

    def _declaration(self, change: Change) -> tuple[str, list[Block]]:
        """An index, a list of choices, a unit, or the heading of the annex."""
        sides = list(zip(self.pens, change.declarations, strict=True))
        pen, own = sides[bool(change.declarations[1])]
        if not own:
            start = self._comparison.new.model.revision.valid_from
            facts = (heading_facts(pen, "outputs" in change.aspects, start) for pen in self.pens)
            return tr("The annex as a whole"), as_table(changed_rows(*facts))
        facts = (declaration_facts(pen, own) if own else {} for pen, own in sides)
        title = own.description.get(self._words.language) or pen.index(own.name)
        return title, as_table(changed_rows(*facts))


def _title(pen: Pen, quantity: Quantity, ref: str) -> list[Inline]:
    name, about = quantity.name, pen.phrase(quantity.description)
    ref = "" if quantity.section and ref == quantity.section.ref else pen.words.ref(ref)
    title: list[Inline] = [Styled("strong", ref), "\u2002"] if ref else []
    if pen.is_worded(name):
        return [*title, *(about or [pen.name(name)])]
    return [*title, *about, ", " * bool(about), pen.head(name)]
