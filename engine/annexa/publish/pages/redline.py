"""The differences between two revisions, with the old and the new formula side by side."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from difflib import SequenceMatcher
from itertools import zip_longest
from typing import Any

from annexa.model.changed_cells import CellChange
from annexa.model.records import Quantity
from annexa.publish import document as doc
from annexa.publish.document import HALF_WIDTH, Block, Inline, Paragraph, Phrase, Styled, joined
from annexa.publish.maths.boxes import Lines
from annexa.publish.maths.breaking import broken
from annexa.publish.pages.pen import Pen, cells, lead
from annexa.publish.words import Words
from annexa.revise.change import Change
from annexa.revise.changes import Comparison
from annexa.syntax import tree


def redline(
    comparisons: Sequence[Comparison], words: Words, whole: Sequence[tuple[str, str]] = ()
) -> doc.Document:
    """`whole` has each annex that was added or removed as a whole."""
    blocks = [block for comparison in comparisons for block in _blocks(comparison, words)]
    blocks += [doc.Heading(1, f"{name}: {words[kind]}") for name, kind in whole]
    return doc.Document(words["Differences"], blocks, words.language)


def _blocks(comparison: Comparison, words: Words) -> Iterator[Block]:
    pens = Pen(comparison.old, words), Pen(comparison.new, words)
    yield doc.Heading(1, comparison.new.model.id)
    sides = zip(("Old", "New"), pens, strict=True)
    rows = [cells(Styled("strong", words[side]), pen.revision()) for side, pen in sides]
    yield doc.Table((), rows, (0.15, 0.85))
    if not comparison.changes:
        yield Paragraph([words["No differences."]])
    for change in comparison.changes:
        name = " → ".join(dict.fromkeys([change.old_name or change.name, change.name]))
        cited = f" ({words.ref(change.ref)})" * bool(change.ref)
        yield doc.Heading(2, f"{name}: {words[change.kind]}{cited}")
        if change.aspects:
            aspects = ", ".join(words[aspect] for aspect in change.aspects)
            yield lead(f"{words.label('What differs')} {aspects}.")
        yield from _sides(change, pens)
        if change.cells:
            yield _cells(change.cells, pens[0])
        if change.doubt:
            yield Paragraph([words[change.doubt]])
        if change.example:
            yield Paragraph([example_text(change.example, words)])
    if comparison.affected:
        yield doc.Heading(2, words["Affected downstream"])
        yield Paragraph(joined([pens[1].symbol(name) for name in comparison.affected]))


def example_text(example: dict[str, Any], words: Words) -> str:
    def shown(value: Any, digits: int, unit: str = example["unit"]) -> str:
        if isinstance(value, bool) or value is None:
            return words["undefined" if value is None else str(value).lower()]
        text = words.number(value, digits, unit) if isinstance(value, float) else str(value)
        return f"{text} {unit}".rstrip()

    old, new = example["old"], example["new"]
    digits = next((d for d in (6, 9, 12) if shown(old, d) != shown(new, d)), 15)
    given = "; ".join(
        f"{name} = {shown(value, 15, example['units'].get(name, ''))}"
        for name, value in {**example["members"], **example["inputs"]}.items()
    )
    values = f"{words['Old']} {shown(old, digits)}, {words['New'].lower()} {shown(new, digits)}"
    return f"{values}, {words['with']} {given}" if given else values


def _sides(change: Change, pens: tuple[Pen, Pen]) -> Iterator[Block]:
    quantities, words = (change.old, change.new), pens[0].words
    rows: list[list[Phrase]] = []
    sides = zip(pens, quantities, quantities[::-1], strict=True)
    typeset = [_typeset(pen, own, other) if own else [] for pen, own, other in sides]
    if any(typeset) and not (change.aspects and {*change.aspects} <= {"text", "ref", "expect"}):
        rows.append(list(typeset))
    rows += _marked_lines(*change.beside_cells())
    if change.old and change.new:
        rows += _marked_lines(*change.wordings())
    elif any(wordings := [_wording(quantity, words) for quantity in quantities]):
        rows.append(list(_marked(*wordings)))
    if rows:
        yield doc.Table(pens[0].heading("Old", "New"), rows, (0.5, 0.5))


def _cells(changes: Sequence[CellChange], pen: Pen) -> Block:
    rows = [
        cells(
            f"{pen.words[cell.part]}: {pen.words[cell.kind]}",
            cell.place,
            Styled("removed", cell.old) if cell.old else "",
            Styled("added", cell.new) if cell.new else "",
        )
        for cell in changes
    ]
    return doc.Table(pen.heading("Change", "Keys", "Old", "New"), rows, (0.18, 0.38, 0.22, 0.22))


def _marked_lines(*sides: list[str]) -> Iterator[list[Phrase]]:
    old, new = ([line.strip() for line in side] for side in sides)
    for tag, a, a_end, b, b_end in SequenceMatcher(None, old, new, autojunk=False).get_opcodes():
        pairs = zip_longest(old[a:a_end], new[b:b_end], fillvalue="") if tag != "equal" else ()
        yield from (list(_marked(*pair)) for pair in pairs)


def _wording(quantity: Quantity | None, words: Words) -> str:
    if not quantity:
        return ""
    texts = [quantity.description, *quantity.notes]
    texts += [quantity.erratum.reason] if quantity.erratum else []
    return " — ".join(filter(None, [*(text.get(words.language) for text in texts), quantity.ref]))


def _typeset(pen: Pen, quantity: Quantity, other: Quantity | None) -> Phrase:
    """Of cases, those that the other side does not have. A table is shown by its cells or rows."""
    node = quantity.expression
    if isinstance(node, tree.Table):
        return []
    if not isinstance(node, tree.Cases):
        return [pen.defining(quantity.name, node, HALF_WIDTH)] if node else []
    theirs = other.expression.cases if other and isinstance(other.expression, tree.Cases) else ()
    lines = [
        line
        for case in node.cases
        if case not in theirs
        for box in (pen.defining(quantity.name, case.value, 1e9).box, pen.setter.condition(case))
        for line in broken(box, HALF_WIDTH)
    ]
    return [doc.Maths(Lines(tuple(lines)), "", is_large=True)] if lines else []


def _marked(old: str, new: str) -> tuple[Phrase, Phrase]:
    first, second = (re.findall(r"[\w.]+|\s+|.", text) for text in (old, new))
    sides: tuple[list[Inline], list[Inline]] = [], []
    matcher = SequenceMatcher(None, first, second, autojunk=False)
    for tag, a, a_end, b, b_end in matcher.get_opcodes():
        if before := "".join(first[a:a_end]):
            sides[0].append(Styled("quiet" if tag == "equal" else "removed", before))
        if after := "".join(second[b:b_end]):
            sides[1].append(Styled("quiet" if tag == "equal" else "added", after))
    return sides
