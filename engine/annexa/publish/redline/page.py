"""Puts the changes under the law's own headings, in the order of its text."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

from annexa.base.language import speaking, tr
from annexa.model.records import Quantity, Section
from annexa.publish import document as doc
from annexa.publish.document import Block, Heading, Paragraph, Phrase, Styled
from annexa.publish.pages.impact import revision_said
from annexa.publish.pages.pen import Pen, cells
from annexa.publish.redline.entries import Entries
from annexa.publish.redline.facts import as_table, section_title
from annexa.publish.words import Words
from annexa.revise.changes import Comparison


def redline(
    comparisons: Sequence[Comparison], words: Words, whole: Sequence[tuple[str, str]] = ()
) -> doc.Document:
    """`whole` has each annex that was added or removed as a whole."""
    with speaking(words.language):
        titles = [c.new.model.title_in(words.language) for c in comparisons]
        is_single, blocks = len(comparisons) == 1 and not whole, list[Block]()
        entries = [Entries(comparison, words) for comparison in comparisons]
        for comparison, own, title in zip(comparisons, entries, titles, strict=True):
            blocks += [Heading(1, title)] * (not is_single)
            blocks += _blocks(comparison, own, 1 if is_single else 2)
        blocks += [Heading(1, f"{name}{words.colon} {tr(kind)}") for name, kind in whole]
        kind = tr("Errata") if is_single and entries[0].is_errata else tr("Differences")
        title = f"{kind}{words.colon} {titles[0]}" if is_single else kind
        return doc.Document(title, list(_with_numbered_anchors(blocks)), words.language)


def _with_numbered_anchors(blocks: Sequence[Block]) -> Iterator[Block]:
    for at, block in enumerate(blocks):
        if isinstance(block, Paragraph) and block.anchor:
            yield replace(block, anchor=f"{block.anchor}.{at}")
        else:
            yield block


def _blocks(comparison: Comparison, entries: Entries, level: int) -> Iterator[Block]:
    pens, changes = entries.pens, comparison.changes
    sides = zip(entries.sides, pens, strict=True)
    rows = [cells(Styled("strong", side), revision_said(pen, pens)) for side, pen in sides]
    yield from as_table(rows)
    body = list(_in_the_order_of_the_text(comparison, entries, level))
    if not (changes or body):
        yield Paragraph([tr("No differences.")])
        return
    is_reworded = any(change.is_wording for change in changes)
    yield Paragraph(
        [
            Styled("removed", tr("Struck out is what goes.")),
            " ",
            Styled("added", tr("Underlined is what comes.")),
            " ",
            tr("Other wording moves no computed value, but may well change the law.") * is_reworded,
        ]
    )
    yield from body
    if general := [c for c in changes if not (c.part or c.old or c.new)]:
        yield Heading(level, tr("Throughout the annex"))
        yield from (block for change in general for block in entries.of(change))
    if affected := comparison.affected:
        yield Heading(level, tr("Affected downstream"))
        yield Paragraph(
            [tr("These rest on something whose meaning changes, so their values may change too.")],
            leads=True,
        )
        yield _affected(pens[1], affected)


def _affected(pen: Pen, names: Sequence[str]) -> Block:
    rows: list[list[Phrase]] = [
        [
            [] if pen.is_worded(name) else [pen.symbol(name)],
            pen.phrase(pen.named[name].description) or [pen.name(name)] * pen.is_worded(name),
            [pen.words.ref(pen.named[name].ref)],
        ]
        for name in names
    ]
    return doc.Table((), rows, (0.19, 0.66, 0.15))


def _in_the_order_of_the_text(
    comparison: Comparison, entries: Entries, level: int
) -> Iterator[Block]:
    """A heading is printed only if something under it differs."""
    old_model, new_model = comparison.old.model, comparison.new.model
    changes = {id(change.part or change.new or change.old): change for change in comparison.changes}
    around: list[Section] = []
    printed = 0
    for old, new in comparison.text.order():
        was = old_model.named.get(old) if isinstance(old, str) else old
        now = new_model.named.get(new) if isinstance(new, str) else new
        part = now or was
        if isinstance(part, Section):
            around = [own for own in around if own.holds(part)]
            printed = min(printed, len(around))
            around.append(part)
        blocks: Sequence[Block] = ()
        if part and id(part) in changes:
            blocks = list(entries.of(changes[id(part)]))
        elif entries.is_errata and isinstance(was, Quantity) and isinstance(now, Quantity):
            blocks = list(entries.quantity(was, now, None)) if now.erratum else ()
        for depth, section in list(enumerate(around))[printed:] if blocks else ():
            yield Heading(level + depth, section_title(entries.pens[1], section))
            printed = depth + 1
        yield from blocks
