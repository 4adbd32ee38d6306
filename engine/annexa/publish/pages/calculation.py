"""The worked calculation of a dossier's results."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import groupby

from annexa.base.diagnostics import Diagnostic
from annexa.evaluate.conditions import assess
from annexa.evaluate.evaluation import Evaluation
from annexa.evaluate.findings import UNEXPECTED, findings
from annexa.explain.steps import Step, Test
from annexa.model.records import Quantity
from annexa.publish import document as doc
from annexa.publish.document import Block, Paragraph, Styled
from annexa.publish.maths.boxes import THIN, WIDE, Fence, Lines, row, width
from annexa.publish.maths.breaking import broken
from annexa.publish.pages.pen import Pen, cells, lead, warning
from annexa.syntax import tree
from annexa.syntax.printer import written
from annexa.syntax.tree import Node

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
    if pen.program.stages:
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
    is_plain = step.formula is None or not (tree.names_in(step.formula) or step.why)
    is_stated = step.origin != "computed" and is_plain and not step.quantity.erratum
    return step.origin in ("given", "cut") or is_stated


def given_values(pen: Pen, evaluation: Evaluation, steps: Sequence[Step]) -> Iterator[Block]:
    groups = (
        ("Inputs", ("given", "default")),
        ("Constants", ("constant",)),
        ("Values that are not worked out here", ("cut",)),
    )
    for title, origins in groups:
        listed = [step for step in steps if step.origin in origins and _is_listed(step)]
        rows = []
        for _, group in groupby(listed, lambda s: (s.quantity.name, s.origin, s.address[1][:-1])):
            run = list(group)
            for start in range(0, len(run), _MOST_IN_A_CELL):
                rows.append(_value_row(pen, evaluation, run[start : start + _MOST_IN_A_CELL]))
        if rows:
            yield doc.Heading(1, pen.words[title])
            heading = pen.heading("Symbol", "Value", "Unit", "Origin", "Meaning")
            yield doc.Table(heading, rows, (0.2, 0.23, 0.13, 0.13, 0.31))


def _value_row(pen: Pen, evaluation: Evaluation, run: Sequence[Step]) -> list[doc.Phrase]:
    first, last = run[0], run[-1]
    digits = 6 if first.origin == "cut" else 12
    ends = dict.fromkeys(pen.members(evaluation, step.address) for step in (first, last))
    members = " – ".join(ends)
    origin = pen.words[first.origin] if first.quantity.is_input else pen.words.ref(first.ref)
    name = first.quantity.name
    symbol: doc.Phrase = [pen.symbol(name), Styled("quiet", f" ({members})" * bool(members))]
    values = "; ".join(pen.value(step.value, digits, pen.unit(name)) for step in run)
    return [symbol, *cells(values, pen.unit(name), origin, pen.about(first.quantity))]


def worked_steps(pen: Pen, evaluation: Evaluation, steps: Sequence[Step]) -> Iterator[Block]:
    worked = [step for step in steps if not _is_listed(step)]
    if worked:
        yield doc.Heading(1, pen.words["Calculation"])
    for name, group in groupby(worked, lambda step: step.quantity.name):
        quantity = pen.quantities[name]
        title = Styled("strong", pen.about(quantity) or name)
        yield Paragraph([title], pen.prefix + name, leads=True)
        by_case: dict[int | None, list[Step]] = {}
        for step in group:
            by_case.setdefault(step.case, []).append(step)
        for alike in by_case.values():
            yield from _one_case(pen, evaluation, alike)
        if quantity.erratum:
            yield erratum_aside(pen, quantity)


def erratum_aside(pen: Pen, quantity: Quantity) -> Block:
    erratum, words = quantity.erratum, pen.words
    is_printed = pen.program.model.follows_print(quantity)
    used = words["The printed form is used." if is_printed else "Our reading is used."]
    reason = erratum.reason.get(words.language) if erratum else ""
    return warning(pen.cited("Erratum", quantity.ref), f"{reason} {used}")


def _one_case(pen: Pen, evaluation: Evaluation, steps: Sequence[Step]) -> Iterator[Block]:
    """The formula once, and then the numbers for each member that takes this case."""
    first, words = steps[0], pen.words
    name, ref, formula = first.quantity.name, words.ref(first.ref), first.formula
    is_alone = len(steps) == 1 and not isinstance(formula, tree.Root)
    yield from _reasons(pen, evaluation, steps)
    if formula and not is_alone and tree.names_in(formula):
        yield doc.Equation(pen.defining(name, formula), ref)
        ref = ""
    alike: dict[tuple[Node | None, Node | None], list[Step]] = {}
    for step in steps:
        alike.setdefault((step.filled, pen.literal(name, step.value)), []).append(step)
    for (numbers, result), same in alike.items():
        members = "; ".join(pen.members(evaluation, step.address) for step in same)
        sides = [formula if is_alone else None, numbers]
        if isinstance(formula, tree.Root) and numbers:
            yield doc.Equation(pen.large(numbers))
            sides = []
        worded = (side for side in sides if side and tree.bare_number(side) is None)
        distinct = [side for side in dict.fromkeys(worded) if side != result]
        tag = ", ".join(filter(None, [ref, members if len(same) == 1 else ""]))
        if len(same) > 1:
            yield lead(Styled("quiet", members))
        yield doc.Equation(pen.chain(name, [*distinct, result]), tag)
        if same[0].fault:
            yield warning(words["Undefined"], same[0].fault.reason)


def _reasons(pen: Pen, evaluation: Evaluation, steps: Sequence[Step]) -> Iterator[Block]:
    first, words = steps[0], pen.words
    if first.quantity.kind == "table" and not any(tree.names_in(t.condition) for t in first.why):
        return  # a row that its member picks needs no reason
    if first.case and first.why:
        reason = words.label("because" if first.why[0].holds else "because none of these holds")
        yield Paragraph([f"{words['Case']} {first.case}, {reason}"], leads=True)
    for position, test in enumerate(first.why):
        members: dict[Node, list[str]] = {}
        for step in steps:
            label = pen.members(evaluation, step.address)
            members.setdefault(step.why[position].filled, []).append(label)
        verdict = "" if first.case else words["holds" if test.holds else "does not hold"]
        if len(members) == 1:
            yield doc.Equation(_with_numbers(pen, test), verdict)
            continue
        yield doc.Equation(pen.large(test.condition), verdict)
        rows = [cells(Styled("quiet", "; ".join(at)), pen.inline(n)) for n, at in members.items()]
        yield doc.Table((), rows, (0.25, 0.75))


def _with_numbers(pen: Pen, test: Test) -> doc.Maths:
    """A condition, and after it the same with its numbers, unless it compares choices alone."""
    numeric = (pen.quantities[name.name].type.is_numeric for name in tree.names_in(test.condition))
    if not any(numeric) and test.holds:
        return pen.large(test.condition)
    condition, numbers = pen.setter.box(test.condition), Fence(pen.setter.box(test.filled))
    box = row(condition, WIDE, THIN, numbers)
    if width(box) > doc.FULL_WIDTH:
        box = Lines((*broken(condition, doc.FULL_WIDTH), *broken(numbers, doc.FULL_WIDTH)))
    text = f"{written(test.condition)}    ({written(test.filled)})"
    return doc.Maths(box, text, pen.prefix, True)
