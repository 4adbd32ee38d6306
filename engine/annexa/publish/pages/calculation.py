"""The worked calculation of a dossier's results."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby

from annexa.base.diagnostics import Diagnostic
from annexa.evaluate.conditions import assess
from annexa.evaluate.evaluation import Evaluation
from annexa.evaluate.findings import UNEXPECTED, findings
from annexa.explain.steps import Step, is_sampled
from annexa.explain.working import Call
from annexa.model.records import Quantity
from annexa.publish import document as doc
from annexa.publish.document import Block, Paragraph, Styled
from annexa.publish.pages.pen import Pen, cells, lead, warning
from annexa.publish.pages.rows_used import by_rows
from annexa.publish.pages.working import Item, by_cases, grouped, listed
from annexa.syntax import tree

_MOST_IN_A_CELL = 12


def explanation(
    pen: Pen, evaluation: Evaluation, names: Sequence[str], steps: Sequence[Step]
) -> doc.Document:
    words = pen.words
    blocks: list[Block] = [Paragraph([words.label("Revision"), " ", pen.revision()])]
    blocks += [*remarks_on_runs(pen, evaluation), *finding_asides(pen, findings(evaluation, names))]
    blocks += [*given_values(pen, evaluation, steps), *worked_steps(pen, evaluation, steps)]
    blocks += stated_conditions(pen, evaluation)
    title = f"{words['Calculation of']} {', '.join(names)} ({pen.program.model.id})"
    return doc.Document(title, blocks, words.language)


def remarks_on_runs(pen: Pen, evaluation: Evaluation) -> Iterator[Block]:
    for note in (note for note in evaluation.dossier.notes if note.code.endswith("weather")):
        if note.code == "synthetic-weather":
            yield warning(
                pen.words["Weather"], pen.words["The weather is synthetic, not measured."]
            )
        else:
            yield doc.Aside(pen.words["Weather"], [Paragraph([note.message])])
    if any(is_sampled(evaluation, name) for name in pen.quantities):
        text = "Of each quantity that runs along a numbered index, one member is worked out."
        yield Paragraph([pen.words[text]])


def finding_asides(pen: Pen, found: Sequence[Diagnostic]) -> Iterator[Block]:
    for finding in found:
        title = ", ".join(filter(None, [finding_title(pen, finding), pen.words.ref(finding.ref)]))
        yield warning(title, f"{finding.message}.".replace("`", ""))


def finding_title(pen: Pen, finding: Diagnostic) -> str:
    is_unexpected = finding.code == UNEXPECTED
    return pen.words["Unexpected value" if is_unexpected else "Formula in doubt"]


def stated_conditions(pen: Pen, evaluation: Evaluation) -> list[Block]:
    outcomes = assess(evaluation)
    return [doc.Heading(1, pen.words["Conditions"]), pen.conditions(outcomes)] if outcomes else []


def _is_listed(step: Step) -> bool:
    """Whether a step has nothing to work out, and goes in a table."""
    own = step.working
    is_plain = not (own.why or own.calls or (own.formula and tree.names_in(own.formula)))
    is_stated = step.origin != "computed" and is_plain and not step.quantity.erratum
    return step.origin in ("given", "cut") or is_stated


def given_values(pen: Pen, evaluation: Evaluation, steps: Sequence[Step]) -> Iterator[Block]:
    groups = (
        ("Inputs", ("given", "default")),
        ("Constants", ("constant",)),
        ("Values that are not worked out here", ("cut",)),
    )
    for title, origins in groups:
        stated = [step for step in steps if step.origin in origins and _is_listed(step)]
        rows = []
        for _, group in groupby(stated, lambda s: (s.quantity.name, s.origin, s.address[1][:-1])):
            run = list(group)
            for start in range(0, len(run), _MOST_IN_A_CELL):
                rows.append(_value_row(pen, evaluation, run[start : start + _MOST_IN_A_CELL]))
        if rows:
            yield doc.Heading(1, pen.words[title])
            heading = pen.heading("Symbol", "Value", "Unit", "Origin", "Meaning")
            yield doc.Table(heading, rows, (0.2, 0.23, 0.13, 0.13, 0.31))


def _value_row(pen: Pen, evaluation: Evaluation, run: Sequence[Step]) -> list[doc.Phrase]:
    first = run[0]
    digits = 6 if first.origin == "cut" else 12
    members = _members(pen, evaluation, run)
    origin = (
        pen.words[first.origin] if first.quantity.is_input else pen.words.ref(first.working.ref)
    )
    name = first.quantity.name
    symbol: doc.Phrase = [pen.symbol(name), Styled("quiet", f" ({members})" * bool(members))]
    values = "; ".join(pen.value(step.working.value, digits, pen.unit(name)) for step in run)
    return [symbol, *cells(values, pen.unit(name), origin, pen.about(first.quantity))]


def _members(pen: Pen, evaluation: Evaluation, run: Sequence[Step]) -> str:
    """The first and the last, if a reader can tell which lie between them."""
    labels = [pen.members(evaluation, step.address) for step in run]
    if len(run) == 1:
        return labels[0]
    index, places = run[0].quantity.indices[-1], [step.address[1][-1] for step in run]
    is_named = pen.program.model.indices[index].is_open and not all(
        evaluation.dossier.members[index][at].isdigit() for at in places
    )
    if is_named or places[-1] - places[0] >= len(run):
        return listed(labels)
    return f"{labels[0]} – {labels[-1]}"


def worked_steps(pen: Pen, evaluation: Evaluation, steps: Sequence[Step]) -> Iterator[Block]:
    worked, seen = [step for step in steps if not _is_listed(step)], set[Call]()
    if worked:
        yield doc.Heading(1, pen.words["Calculation"])
    for name, group in grouped(worked, lambda step: step.quantity.name).items():
        quantity = pen.quantities[name]
        title = Styled("strong", pen.about(quantity) or name)
        yield Paragraph([title], pen.prefix + name, leads=True)
        yield from _workings(pen, [_item(pen, evaluation, step) for step in group])
        if quantity.erratum:
            yield erratum_aside(pen, quantity)
        calls = dict.fromkeys(
            c for step in group for c in step.working.all_calls() if c not in seen
        )
        yield from _calls(pen, calls)
        seen.update(calls)


def _item(pen: Pen, evaluation: Evaluation, step: Step) -> Item:
    members = evaluation.members(step.address).items()
    along = {index: pen.words.member(index, member) for index, member in members}
    return Item(step.working, along, fault=step.fault.reason if step.fault else "")


def _workings(pen: Pen, items: Sequence[Item]) -> Iterator[Block]:
    for is_table, alike in grouped(items, lambda item: bool(item.working.table)).items():
        yield from (by_rows if is_table else by_cases)(pen, alike)


def _calls(pen: Pen, calls: Iterable[Call]) -> Iterator[Block]:
    """Each function before those that it calls."""
    groups = grouped(calls, lambda call: call.working.quantity.name)
    for name, function in reversed(list(pen.program.model.functions.items())):
        if name in groups:
            about = Styled("quiet", f" — {pen.about(function)}" * bool(function.description))
            yield lead(Styled("strong", f"{pen.words['Calls of']} "), pen.head(name), about)
            yield from _workings(pen, [Item(c.working, call=c.shown) for c in groups[name]])


def erratum_aside(pen: Pen, quantity: Quantity) -> Block:
    erratum, words = quantity.erratum, pen.words
    is_printed = pen.program.model.follows_print(quantity)
    used = words["The printed form is used." if is_printed else "Our reading is used."]
    reason = erratum.reason.get(words.language) if erratum else ""
    return warning(pen.cited("Erratum", quantity.ref), f"{reason} {used}")
