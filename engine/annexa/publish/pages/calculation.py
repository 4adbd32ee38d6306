"""The worked calculation of a dossier's results."""

from __future__ import annotations

from collections.abc import Container, Iterable, Iterator, Sequence
from functools import partial
from itertools import groupby

from annexa.base.diagnostics import Diagnostic
from annexa.base.language import tr
from annexa.dossier.values import Address
from annexa.evaluate.evaluation import Evaluation
from annexa.evaluate.findings import UNEXPECTED, findings
from annexa.explain.sampling import is_sampled
from annexa.explain.steps import Step
from annexa.explain.working import Call
from annexa.model.records import Quantity
from annexa.publish import document as doc
from annexa.publish.document import Block, Paragraph, Styled
from annexa.publish.pages.conditions import stated_conditions
from annexa.publish.pages.doubts import doubt_aside
from annexa.publish.pages.given import given_values, is_listed
from annexa.publish.pages.naming import (
    basis,
    capitalised,
    full_stop,
    grouped,
    members_text,
    message_aside,
    page_title,
    title_of_quantity,
    title_phrase,
)
from annexa.publish.pages.pen import Pen, lead, warning
from annexa.publish.pages.rows_used import by_rows, is_read_off
from annexa.publish.pages.states import run_of, states
from annexa.publish.pages.value_tables import index_across, series_of, value_tables
from annexa.publish.pages.working import MOST_WORKED, Item, by_cases, needs_table
from annexa.syntax import tree


def explanation(
    pen: Pen, evaluation: Evaluation, names: Sequence[str], steps: Sequence[Step]
) -> doc.Document:
    words = pen.words
    blocks: list[Block] = [*basis(pen)]
    blocks += [*remarks_on_runs(pen, evaluation), *finding_asides(pen, findings(evaluation, names))]
    blocks += [*given_values(pen, evaluation, steps), *worked_steps(pen, evaluation, steps)]
    blocks += stated_conditions(pen, evaluation)
    only = "" if names[1:] else "".join(names)
    title = page_title(pen, f"Calculation of {', '.join(names)}", tr("Calculation"), only)
    return doc.Document(title, blocks, words.language)


def remarks_on_runs(pen: Pen, evaluation: Evaluation) -> Iterator[Block]:
    for note in (note for note in evaluation.dossier.notes if note.code.endswith("weather")):
        if note.code == "synthetic-weather":
            yield warning(
                pen.words["Weather"], pen.words["The weather is synthetic, not measured."]
            )
        else:
            yield doc.Aside(pen.words["Weather"], [Paragraph([note.reworded().message])])


def _how_to_read(evaluation: Evaluation, worked: Sequence[Step]) -> Iterator[Block]:
    groups = grouped(worked, lambda step: step.address[0])
    if any(needs_table([step.working for step in own]) for own in groups.values()):
        yield lead(
            tr("Where a table gives the values, each formula is worked out for one of them.")
        )
    if any(is_sampled(evaluation, name) for name in groups):
        text = tr(
            "Of a long series, only a few values are worked out, which follow from each other."
        )
        yield lead(text)


def finding_asides(pen: Pen, found: Sequence[Diagnostic]) -> Iterator[Block]:
    for finding in found:
        title = ", ".join(filter(None, [finding_title(pen, finding), pen.words.ref(finding.ref)]))
        yield message_aside(pen, title, finding.message)


def finding_title(pen: Pen, finding: Diagnostic) -> str:
    is_unexpected = finding.code == UNEXPECTED
    return pen.words["Unexpected value" if is_unexpected else "Formula in doubt"]


def worked_steps(pen: Pen, evaluation: Evaluation, steps: Sequence[Step]) -> Iterator[Block]:
    worked, seen, titled = [s for s in steps if not is_listed(s)], set[Call](), set[str]()
    known = {step.address for step in steps}
    if worked:
        yield doc.Heading(1, pen.words["Calculation"])
    yield from _how_to_read(evaluation, worked)
    for (index, _), run in groupby(worked, lambda step: run_of(evaluation, step)):
        own = list(run)
        yield from states(pen, evaluation, index, own) if index else ()
        for (name, moment), group in grouped(own, partial(_part, pen, evaluation, index)).items():
            parts = title_phrase(pen, name) if title_of_quantity(pen, name) else [pen.name(name)]
            title = [Styled("strong", p) if isinstance(p, str) else p for p in (moment, *parts)]
            anchor = pen.prefix + name if name not in titled else f"{pen.prefix}{name} {moment}"
            yield Paragraph(title, anchor, leads=True)
            yield from _quantity(pen, evaluation, group, known)
            if pen.quantities[name].erratum and name not in titled:
                yield erratum_aside(pen, pen.quantities[name])
            if name not in titled:
                yield from (doubt_aside(pen, own) for own in pen.quantities[name].doubts)
            calls = (call for step in group for call in step.working.all_calls())
            new = dict.fromkeys(call for call in calls if call not in seen)
            yield from _calls(pen, new)
            seen.update(new)
            titled.add(name)


def _part(pen: Pen, evaluation: Evaluation, index: str, step: Step) -> tuple[str, str]:
    """Its quantity, and in a run the words that name its moment."""
    if not index:
        return step.address[0], ""
    moment = members_text(pen, [{index: evaluation.members(step.address)[index]}])
    return step.address[0], f"{capitalised(moment)} — "


def _quantity(
    pen: Pen, evaluation: Evaluation, steps: Sequence[Step], known: Container[Address]
) -> Iterator[Block]:
    among = [evaluation.members(step.address) for step in steps]
    is_many = needs_table([step.working for step in steps])
    items = [
        Item(step.working, along, None, step.fault.reason if step.fault else "", among, is_many)
        for step, along in zip(steps, among, strict=True)
    ]
    yield from _workings(pen, items)
    is_numeric = steps[0].quantity.type.is_numeric
    if items[0].is_in_a_table and is_numeric and not all(map(is_read_off, items)):
        index = index_across(steps[0].quantity.indices)
        operands = _operands(pen, steps, known) if len(among[0]) == 1 and index != "month" else []
        rows = [*operands, [step.address for step in steps]]
        series = [one for addresses in rows for one in series_of(pen, evaluation, addresses)]
        yield from value_tables(pen, index, evaluation.dossier.members[index], series)


def _operands(pen: Pen, steps: Sequence[Step], known: Container[Address]) -> list[list[Address]]:
    """For each number that differs by member, its values that these steps use."""
    own = steps[0].quantity
    reads = (
        (used.name, step.address[1])
        for step in steps
        if step.working.formula
        for used in tree.names_in(step.working.formula)
        if pen.named[used.name].indices == own.indices and pen.named[used.name].type.is_numeric
    )
    shown = (read for read in reads if read in known and read[0] != own.name)
    return list(grouped(shown, lambda read: read[0]).values())


def _workings(pen: Pen, items: Sequence[Item]) -> Iterator[Block]:
    for is_table, alike in grouped(items, lambda item: bool(item.working.table)).items():
        yield from (by_rows if is_table else by_cases)(pen, alike)


def _calls(pen: Pen, calls: Iterable[Call]) -> Iterator[Block]:
    """Each function before those that it calls."""
    groups = grouped(calls, lambda call: call.working.quantity.name)
    for name, function in reversed(list(pen.program.model.functions.items())):
        if name in groups:
            is_many = len(groups[name]) > MOST_WORKED
            about = Styled("quiet", f" — {pen.about(function)}" * bool(function.description))
            yield lead(Styled("strong", pen.words["Calls of"]), " ", pen.head(name), about)
            yield from _workings(
                pen, [Item(c.working, call=c.shown, is_in_a_table=is_many) for c in groups[name]]
            )


def erratum_aside(pen: Pen, quantity: Quantity, is_apart: bool = False) -> Block:
    """One that stands apart from its formula names its quantity."""
    erratum, words = quantity.erratum, pen.words
    is_printed = pen.program.model.follows_print(quantity)
    used = words["The printed form is used." if is_printed else "Our reading is used."]
    reason = pen.phrase(erratum.reason) if erratum else []
    about = title_phrase(pen, quantity.name) if is_apart and quantity.description else []
    said = Paragraph([*about, f"{full_stop(about)} " * bool(about), *reason, f" {used}"])
    return doc.Aside(pen.cited("Erratum", quantity.ref), [said], True)
