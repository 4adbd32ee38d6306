"""One first equation: its formula, its cause, a worked case, and the cases that differ in it."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

from annexa.base.language import tr, tr_count
from annexa.conform.causes import branches as verdicts
from annexa.conform.causes.branches import Sharing
from annexa.conform.causes.diagnosis import Diagnosis
from annexa.conform.cells import is_number
from annexa.conform.records import Fault, First, Outcome
from annexa.conform.report.causes import owner_of
from annexa.conform.report.phrases import code, filled, named, number, place, several, short, value
from annexa.dossier.values import Address
from annexa.publish import document as doc
from annexa.publish.document import Block, Paragraph, Phrase, Styled
from annexa.publish.pages.definitions import definition
from annexa.publish.pages.naming import title_of_quantity
from annexa.publish.pages.pen import Pen, cells, lead
from annexa.suites.wording import said

_MOST_OPERANDS, _MOST_CASES, _MOST_NAMES, _MOST_TIED, _MOST_ROWS = 14, 10, 6, 4, 30


def formula_blocks(pen: Pen, name: str) -> Iterator[Block]:
    """A long table is left to the annex."""
    quantity = pen.named[name]
    entries = getattr(quantity.expression, "entries", ())
    yield from definition(pen, quantity) if len(entries) <= _MOST_ROWS else ()


def first_blocks(pen: Pen, diagnosis: Diagnosis, first: First) -> Iterator[Block]:
    ref, about = pen.words.ref(first.ref), title_of_quantity(pen, first.name)
    yield doc.Heading(2, first.name + f" ({ref})" * bool(ref))
    yield from [lead(*pen.phrase(pen.named[first.name].description))] if about else ()
    yield from formula_blocks(pen, first.name)
    yield from _cause(pen, diagnosis, first)
    # The largest difference in each case, and the largest of all first.
    by_size = sorted(first.faults, key=lambda pair: -_share(pair[1]))
    worst = dict(reversed(by_size))
    pairs = [(outcome, worst[outcome]) for outcome in dict.fromkeys(o for o, _ in by_size)]
    yield from _worked(pen, *pairs[0])
    if pairs[1:]:
        yield from _cases(pen, first, pairs)


def _cause(pen: Pen, diagnosis: Diagnosis, first: First) -> Iterator[Block]:
    causes, left = diagnosis.causes_at(first), diagnosis.unexplained_at(first)
    for cause in causes:
        at, name = diagnosis.causes.found.index(cause) + 1, owner_of(pen, cause.hypothesis)
        sentence = tr("The difference comes from cause {number}, in {name}.")
        yield Paragraph(filled(sentence, number=at, name=code(name)))
    if causes and not left:
        return
    if causes:
        yield Paragraph(
            [
                tr_count(
                    "In one case a difference remains.",
                    "In {count} cases a difference remains.",
                    len(left),
                )
            ]
        )
    else:
        yield Paragraph([tr("None of the usual causes gives the program's values.")])
    if first.candidates:
        names = several([named(pen, name) for name in first.candidates], _MOST_NAMES)
        sentence = tr(
            "The fault may also lie in what the program does not report: {names}. With those"
            " values, the equation can be named."
        )
        yield Paragraph(filled(sentence, names=names))
    if sharing := diagnosis.branches.get(first.name):
        if causes and sharing.agreeing:
            yield lead(tr("Below, the cases that the causes explain count as agreeing."))
        yield from _branches(pen, sharing, bool(first.candidates))


def _branches(pen: Pen, sharing: Sharing, is_open: bool) -> Iterator[Block]:
    verdict = {
        verdicts.ONE: tr(
            "All cases that differ share the first branch below. No case that agrees takes"
            " it with an effect on its results."
        ),
        verdicts.SEVERAL: tr(
            "No single branch is shared by the cases that differ, but those below cover them"
            " together. There are probably several faults."
        ),
        verdicts.NONE: tr("No branch separates the cases that differ from those that agree."),
        verdicts.ALL_FAIL: tr("It differs in every case that has it, so no branch stands out."),
    }[sharing.verdict]
    equations = several([named(pen, name) for name in sharing.equations], _MOST_NAMES)
    where = filled(tr("Look first at {names}."), names=equations) if is_open and equations else []
    yield Paragraph([verdict, " ", *where], leads=bool(sharing.branches))
    if sharing.branches:
        heading = cells(tr("Branch"), tr("Cases that differ"), tr("Cases that agree"))
        rows: list[list[Phrase]] = [
            [
                several([[said(aim, pen.program)] for aim in branch.aims], _MOST_TIED, " | "),
                [f"{len(branch.failing)}/{sharing.failing}"],
                [f"{branch.showing}/{sharing.agreeing}"],
            ]
            for branch in sharing.branches
        ]
        yield doc.Table(heading, rows, (0.66, 0.17, 0.17), [1, 2], "small")
        if any(branch.aims[1:] for branch in sharing.branches):
            yield Paragraph(
                [Styled("quiet", tr("The cases cannot tell the branches in one row apart."))]
            )


def _share(fault: Fault) -> float:
    ours, theirs = fault.expected, fault.theirs
    if not (is_number(ours) and is_number(theirs)):
        return 0
    return abs(float(theirs - ours)) / (max(abs(float(ours)), abs(float(theirs))) or 1)


def _compared(pen: Pen, fault: Fault) -> list[str]:
    """The annex's value, the program's and their difference, with digits enough to see it."""
    name, ours, theirs, share = fault.address[0], fault.expected, fault.theirs, _share(fault)
    digits = min(15, max(6, 2 - math.floor(math.log10(share)))) if share else 6
    difference = ""
    if is_number(ours) and is_number(theirs):
        sign = "+" * (theirs > ours)
        difference = sign + value(pen, name, float(theirs - ours), 3)
        if ours and 1e-5 <= abs(percent := float(theirs - ours) / abs(float(ours)) * 100) < 1e5:
            difference += f" ({sign}{number(pen, percent, 3)}\u00a0%)"
    return [value(pen, name, ours, digits), value(pen, name, theirs, digits), difference]


def _worked(pen: Pen, outcome: Outcome, fault: Fault) -> Iterator[Block]:
    evaluation, name = outcome.trial.evaluation, fault.address[0]
    operands = [(at, own) for at, own in fault.operands.items() if at != fault.address]

    def row(label: Phrase, name: str, text: str) -> list[Phrase]:
        symbol = [] if pen.is_worded(name) else [pen.symbol(name)]
        return [label, symbol, [text], [pen.unit(name)]]

    def operand(at: Address) -> Phrase:
        is_theirs = at in outcome.trial.theirs or at in evaluation.dossier.values
        remark = Styled("quiet", f" – {tr('not reported by the program')}")
        return [*place(pen, evaluation, at), *[remark] * (not is_theirs)]

    rows = [
        row(operand(at), at[0], value(pen, at[0], own)) for at, own in operands[:_MOST_OPERANDS]
    ]
    if more := len(operands[_MOST_OPERANDS:]):
        rows.append(cells(tr_count("one more value", "{count} more values", more), "", "", ""))
    ours, theirs, difference = _compared(pen, fault)
    result = place(pen, evaluation, fault.address)
    rows += [
        row([Styled("strong", tr("Annex")), pen.words.colon, " ", *result], name, ours),
        row([Styled("strong", tr("Program")), pen.words.colon, " ", *result], name, theirs),
        *[cells(Styled("strong", tr("Difference")), "", difference, "")] * bool(difference),
    ]
    yield lead(*filled(tr("Case {case}, worked out:"), case=short(outcome.trial.id)))
    yield doc.Table(
        cells(tr("Quantity"), tr("Symbol"), tr("Value"), tr("Unit")),
        rows,
        (0.46, 0.18, 0.22, 0.14),
        [2],
        "small",
    )


def _cases(pen: Pen, first: First, pairs: Sequence[tuple[Outcome, Fault]]) -> Iterator[Block]:
    if len(pairs) > _MOST_CASES:
        sentence = tr(
            "The {shown} of the {count} cases that differ most in it:",
            shown=_MOST_CASES,
            count=first.cases,
        )
    else:
        sentence = tr("The cases that differ in it, each with its largest difference:")
    rows: list[list[Phrase]] = [
        [
            [short(o.trial.id)],
            place(pen, o.trial.evaluation, fault.address),
            *cells(*_compared(pen, fault)),
        ]
        for o, fault in pairs[:_MOST_CASES]
    ]
    heading = cells(tr("Case"), tr("Quantity"), tr("Annex"), tr("Program"), tr("Difference"))
    yield lead(sentence)
    yield doc.Table(heading, rows, (0.17, 0.28, 0.15, 0.15, 0.25), [2, 3, 4], "small")
