"""How a dossier fares under the conditions of an annex."""

from __future__ import annotations

from annexa.base.language import tr, with_semicolons
from annexa.dossier.values import Address, Gap
from annexa.dossier.wording import described, index_said
from annexa.evaluate.conditions import MOST_STATED, VIOLATED, Outcome, assess
from annexa.evaluate.evaluation import Evaluation
from annexa.publish import document as doc
from annexa.publish.document import Block, Inline, Phrase, Styled
from annexa.publish.pages.naming import full_stop, title_of_quantity, title_phrase, value_text
from annexa.publish.pages.pen import Pen
from annexa.syntax import tree


def condition_title(pen: Pen, outcome: Outcome) -> list[Inline]:
    name = outcome.condition.name
    return title_phrase(pen, name) if title_of_quantity(pen, name) else [name]


def stated_conditions(pen: Pen, evaluation: Evaluation) -> list[Block]:
    rows: list[list[Phrase]] = []
    for outcome in assess(evaluation):
        about, status = condition_title(pen, outcome), pen.words[outcome.status]
        if reason := _reason(pen, evaluation, outcome):
            about += [f"{full_stop(about)} ", *reason, full_stop(reason)]
        shown = Styled("strong", status) if outcome.status == VIOLATED else status
        rows.append([[shown], about, [pen.words.ref(outcome.condition.ref)]])
    heading = pen.heading("Status", "Condition", "Reference")
    table = doc.Table(heading, rows, (0.16, 0.72, 0.12), size="small")
    return [doc.Heading(1, tr("Conditions")), table] if rows else []


def _reason(pen: Pen, evaluation: Evaluation, outcome: Outcome) -> list[Inline]:
    model, words = pen.program.model, pen.words
    if outcome.needed:
        names = [
            name if words.language == "en" else described(model, name) or index_said(model, name)
            for name in outcome.needed
        ]
        return [Styled("quiet", f"{words.label('Not given')} {with_semicolons(names)}")]
    parts = [
        part
        for address in outcome.behind[:MOST_STATED]
        for part in (f"{words.semicolon} ", *_stated(pen, evaluation, address))
    ]
    if (more := len(outcome.behind) - MOST_STATED) > 0:
        parts.append(tr("{some} and {count} more", some="", count=more))
    parts = [f"{words.label('Grounds')} ", *parts[1:]] if parts else []
    return [Styled("quiet", part) if isinstance(part, str) else part for part in parts]


def _stated(pen: Pen, evaluation: Evaluation, address: Address) -> list[Inline]:
    """A truth or a choice as a sentence, and a number after its symbol."""
    name, value = address[0], evaluation.value(address)
    quantity, members = pen.named[name], pen.members(evaluation, address)
    own, whose = tree.Name(quantity.span, name), f" ({members})" * bool(members)
    if isinstance(value, Gap):
        return pen.sentence("{} is undefined", [pen.name(name), whose])
    if isinstance(value, bool):
        return [*pen.said(own if value else tree.Not(own.span, own)), whose]
    if isinstance(value, str) and quantity.type.kind == "choice":
        test = tree.Compare(own.span, (own, tree.Choice(own.span, value)), ("=",))
        return [*pen.said(test), whose]
    text = f"{value_text(pen, name, value)} {pen.unit_label(name)}".rstrip()
    return [pen.name(name), f" = {text}{whose}"]
