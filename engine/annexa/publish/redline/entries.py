"""One change as a reader sees it: what it is about, what it does, and the marked text."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from annexa.base.diagnostics import AnnexaError
from annexa.base.language import joined, tr, tr_as, translatable
from annexa.model.records import Figure, Passage, Quantity, Section
from annexa.publish import document as doc
from annexa.publish.document import Block, Inline, Paragraph, Phrase, Styled
from annexa.publish.figures import picture
from annexa.publish.pages.pen import Pen
from annexa.publish.pages.prose import prose_blocks
from annexa.publish.redline import facts
from annexa.publish.redline.cells import table_changes
from annexa.publish.redline.examples import example_said
from annexa.publish.redline.facts import Facts, Rows, changed_rows
from annexa.publish.redline.formulas import formula_rows
from annexa.publish.redline.prose import marked_blocks, marked_whole, marked_words
from annexa.publish.words import Words
from annexa.revise.change import Change
from annexa.revise.changes import Comparison
from annexa.syntax import tree

_SHARES = 0.19, 0.81
_LANGUAGES = {
    "en": translatable("English"),
    "nl": translatable("Dutch"),
    "fr": translatable("French"),
}


def _verdict(change: Change) -> str:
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


def _table(rows: Rows) -> list[Block]:
    return [doc.Table((), rows, _SHARES)] * bool(rows)


def _row(title: str, content: Phrase) -> list[Phrase]:
    return [[Styled("quiet", title)], content]


class Entries:
    def __init__(self, comparison: Comparison, words: Words) -> None:
        self._comparison, self._words = comparison, words
        self.pens = Pen(comparison.old, words), Pen(comparison.new, words)
        self.is_errata = comparison.old.model.as_printed and not comparison.new.model.as_printed
        self.sides = (
            (tr("As printed"), tr("Our reading")) if self.is_errata else (tr("Old"), tr("New"))
        )

    def of(self, change: Change) -> Iterator[Block]:
        if isinstance(change.part, Section):
            title, blocks = [tr("Heading")], _table(self._section(change))
        elif isinstance(change.part, Passage):
            title = [tr("Text {number}", number=change.name.split()[-1])]
            blocks = list(self._passage(change))
        elif isinstance(change.part, Figure):
            title = [self._words.ref(change.part.ref) or tr("Figure")]
            blocks = list(self._figure(change))
        elif change.old or change.new:
            yield from self.quantity(change.old, change.new, change)
            return
        else:
            title, blocks = self._declaration(change)
        yield from self._entry([Styled("strong", *title)], change, blocks)

    def _entry(
        self, title: Phrase, change: Change | None, blocks: Sequence[Block]
    ) -> Iterator[Block]:
        verdict = [" — ", Styled("emphasis", _verdict(change))] if change else []
        yield Paragraph([*title, *verdict], "change", leads=True)
        yield from blocks
        if change and change.languages and self._words.language not in change.languages:
            names = joined([tr(_LANGUAGES[own]) for own in change.languages])
            yield from _table(
                [
                    _row(
                        tr("Other languages"),
                        [tr("The words change in {languages}.", languages=names)],
                    )
                ]
            )
        elif change and not blocks:
            yield from _table(
                [[[], [Styled("quiet", tr("Nothing of this shows in the published text."))]]]
            )

    def quantity(
        self, old: Quantity | None, new: Quantity | None, change: Change | None
    ) -> Iterator[Block]:
        """Without a `change`, only its erratum is shown."""
        pen, quantity = (self.pens[1], new) if new else (self.pens[0], old)
        assert quantity
        before, after = (
            facts.quantity_facts(own, q) if q else {}
            for own, q in zip(self.pens, (old, new), strict=True)
        )
        about, name = pen.phrase(quantity.description), quantity.name
        if not (old and new):
            # The title of the entry says these.
            said = tr("Description"), tr("Symbol"), tr("Reference")
            before, after = (
                {k: v for k, v in own.items() if k not in said} for own in (before, after)
            )
        ref = change.ref if change else quantity.ref
        ref = "" if quantity.section and ref == quantity.section.ref else self._words.ref(ref)
        title: list[Inline] = [Styled("strong", ref), "\u2002"] * bool(ref)
        title += [pen.head(name), ", " * bool(about)] if not pen.is_worded(name) else []
        title += about or [pen.name(name)] * pen.is_worded(name)
        tables = list(table_changes(self.pens, (old, new), self._keys(change)))
        rows = formula_rows(self.pens, (old, new), self.sides) + changed_rows(before, after)
        rows += self._place(old, new) + self._erratum(old, new) + self._remarks(change)
        yield from self._entry(title, change, [*tables, *_table(rows)])

    def _keys(self, change: Change | None) -> list[int] | None:
        tables = [q and q.expression for q in (change.old, change.new)] if change else [None, None]
        old, new = tables
        if not (isinstance(old, tree.Table) and isinstance(new, tree.Table)):
            return None
        before, names = [key.text for key in old.keys], self._comparison.mentioned
        after = [key.text if key.text in before else names.get(key.text, "") for key in new.keys]
        return list(map(before.index, after)) if sorted(before) == sorted(after) else None

    def _place(
        self, old: Quantity | Passage | Figure | None, new: Quantity | Passage | Figure | None
    ) -> Rows:
        if not (old and new) or self._comparison.text.is_one_section(old.section, new.section):
            return []
        before, after = (
            [
                facts.section_title(pen, own.section)
                if own.section
                else tr("before the first heading")
            ]
            for pen, own in zip(self.pens, (old, new), strict=True)
        )
        return [
            _row(
                tr("Place"), [*marked_whole(before, "removed"), " ", *marked_whole(after, "added")]
            )
        ]

    def _erratum(self, old: Quantity | None, new: Quantity | None) -> Rows:
        before, after = (
            pen.phrase(own.erratum.reason) if own and own.erratum else []
            for pen, own in zip(self.pens, (old, new), strict=True)
        )
        return [[[Styled("strong", tr("Erratum"))], marked_words(before, after)]] * bool(
            before or after
        )

    def _remarks(self, change: Change | None) -> Rows:
        rows: Rows = []
        if change and change.old_name not in (None, change.name):
            rows.append(
                _row(tr("Name in files"), [Styled("code", f"{change.old_name} → {change.name}")])
            )
        if change and change.doubt:
            rows.append(_row(tr("Doubt"), [tr(change.doubt)]))
        if change and change.example:
            rows.append(_row(tr("Example"), example_said(self.pens, change)))
        return rows

    def _declaration(self, change: Change) -> tuple[list[str], list[Block]]:
        """An index, a list of choices, a unit, or the heading of the annex."""
        sides = zip(self.pens, change.declarations, strict=True)
        found: list[Facts] = [
            facts.declaration_facts(pen, own) if own else {} for pen, own in sides
        ]
        own = change.declarations[1] or change.declarations[0]
        if not own:
            found = [facts.heading_facts(pen, "outputs" in change.aspects) for pen in self.pens]
            return [tr("The annex as a whole")], _table(changed_rows(*found))
        pen = self.pens[bool(change.declarations[1])]
        title = own.description.get(self._words.language) or pen.index(own.name)
        return [title], _table(changed_rows(*found) + self._remarks(change))

    def _standing(self, change: Change) -> Rows:
        return changed_rows(
            *(facts.standing(bool(own and own.is_auxiliary)) for own in change.parts)
        )

    def _section(self, change: Change) -> Rows:
        titles = (
            {tr("Title"): [facts.section_title(pen, own)] if isinstance(own, Section) else []}
            for pen, own in zip(self.pens, change.parts, strict=True)
        )
        return changed_rows(*titles) + self._standing(change) + self._reordered(change)

    def _reordered(self, change: Change) -> Rows:
        return [_row(tr("Place"), [tr("It comes in another order.")])] * ("place" in change.aspects)

    def _passage(self, change: Change) -> Iterator[Block]:
        old, new = (own if isinstance(own, Passage) else None for own in change.parts)
        before, after = (
            prose_blocks(pen, own.text) if own else []
            for pen, own in zip(self.pens, (old, new), strict=True)
        )
        yield from marked_blocks(before, after)
        yield from _table(
            (self._place(old, new) or self._reordered(change)) + self._standing(change)
        )

    def _figure(self, change: Change) -> Iterator[Block]:
        figures = [own if isinstance(own, Figure) else None for own in change.parts]
        said = (
            {
                tr("Reference"): [self._words.ref(own.ref)] * all(figures),
                tr("Caption"): pen.phrase(own.caption),
            }
            if own
            else {}
            for pen, own in zip(self.pens, figures, strict=True)
        )
        rows = changed_rows(*said) + (self._place(*figures) or self._reordered(change))
        yield from _table(rows + self._standing(change))
        if "picture" in change.aspects or not all(figures):
            titles = tr("This picture is dropped."), tr("This picture is new.")
            yield from (
                self._picture(own, title) for own, title in zip(figures, titles, strict=True) if own
            )

    def _picture(self, figure: Figure, caption: str) -> Block:
        try:
            if figure.file:
                return picture(figure, caption)
        except AnnexaError:
            pass  # `check` says what is wrong with the file
        return _table([_row(tr("Picture"), [caption, " ", tr("Its file is not available.")])])[0]
