"""The values that a calculation starts from: inputs, constants, and what lies past its depth."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from annexa.base.language import tr
from annexa.evaluate.evaluation import Evaluation
from annexa.explain.steps import Step
from annexa.publish import document as doc
from annexa.publish.document import Block, Inline, Paragraph, Phrase, Styled
from annexa.publish.pages.naming import (
    grouped,
    ref_text,
    title_of_quantity,
    title_phrase,
    value_text,
)
from annexa.publish.pages.pen import Pen, cells
from annexa.publish.pages.table_room import room_for
from annexa.publish.pages.value_tables import index_across, series_of, value_tables
from annexa.syntax import tree

_DEFAULT_MARK = "*"


def is_listed(step: Step) -> bool:
    """Whether a step has nothing to work out, and goes in a table."""
    own = step.working
    is_plain = not (own.why or own.calls or (own.formula and tree.names_in(own.formula)))
    is_numbered = own.formula and any(isinstance(p, tree.Count) for p in tree.walk(own.formula))
    is_stated = step.origin != "computed" and is_plain and not step.quantity.is_remarked
    return step.origin in ("given", "cut") or (is_stated and not is_numbered)


def given_values(pen: Pen, evaluation: Evaluation, steps: Sequence[Step]) -> Iterator[Block]:
    groups = (
        (tr("Inputs"), ("given", "default"), 12),
        (tr("Constants"), ("constant",), 12),
        (tr("Values that are not worked out here"), ("cut",), 6),
    )
    for title, origins, digits in groups:
        if stated := [step for step in steps if step.origin in origins and is_listed(step)]:
            yield doc.Heading(1, title)
            yield from _tables(pen, evaluation, stated, digits)


def _tables(pen: Pen, evaluation: Evaluation, steps: list[Step], digits: int) -> Iterator[Block]:
    place = {name: at for at, name in enumerate(pen.quantities)}
    steps = sorted(steps, key=lambda step: place[step.quantity.name])
    marks = {step.address: _DEFAULT_MARK for step in steps if step.origin == "default"}
    by_index = grouped(steps, lambda s: index_across(s.quantity.indices) if s.address[1] else "")
    if singles := by_index.pop("", []):
        rows = [
            (name, value_text(pen, name, step.working.value, digits) + marks.get(step.address, ""))
            for step in singles
            for name in [step.quantity.name]
        ]
        yield single_values(pen, rows)
    for index, own in by_index.items():
        quantities = grouped((step.address for step in own), lambda address: address[0]).values()
        series = [s for at in quantities for s in series_of(pen, evaluation, at, digits, marks)]
        yield from value_tables(pen, index, evaluation.dossier.members[index], series, True)
    if marks:
        remark = tr("The default value, since the dossier gives none.")
        yield Paragraph([Styled("quiet", f"{_DEFAULT_MARK} {remark}")])


def _symbol(pen: Pen, name: str) -> Inline:
    """A choice or a truth has only its name, which says nothing in another language than English."""
    if not pen.is_worded(name):
        return pen.link(name)
    return name if pen.words.language == "en" or not title_of_quantity(pen, name) else ""


def single_values(pen: Pen, values: Sequence[tuple[str, str]]) -> doc.Table:
    """A row for each quantity, with the text of its value. No column is empty."""
    heading = pen.heading("Symbol", "Meaning", "Value", "Unit", "Reference")
    rows: list[list[Phrase]] = [
        [
            [_symbol(pen, name)],
            title_phrase(pen, name),
            *cells(text, pen.unit(name), ref_text(pen, name, pen.named[name].ref)),
        ]
        for name, text in values
    ]
    kept = [at for at in range(len(heading)) if any(row[at] != [""] for row in rows)]
    shares = {
        at: max(1.1 * room_for(heading[at]), *(room_for(row[at]) for row in rows)) / doc.GRID_WIDTH
        for at in kept
    }
    if 1 in shares:
        shares[1] = max(shares[1], 1 - sum(shares.values()) + shares[1])
    return doc.Table(
        [heading[at] for at in kept],
        [[row[at] for at in kept] for row in rows],
        [share / max(1, sum(shares.values())) for share in shares.values()],
        [kept.index(2)],
        "small",
    )
