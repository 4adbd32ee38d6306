"""Says what a cause is, and how far it is confirmed."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from annexa.base.language import decimal, tr
from annexa.conform.causes import hypothesis as kinds
from annexa.conform.causes.hypothesis import Cause, Hypothesis
from annexa.conform.report.phrases import code, filled, named, number, several, short
from annexa.core import nodes as core
from annexa.publish import document as doc
from annexa.publish.document import Block, Inline, Paragraph
from annexa.publish.formats.terminal import phrase_text
from annexa.publish.pages.definitions import equation
from annexa.publish.pages.pen import Pen, lead
from annexa.syntax import tree

_MOST_NAMES = 6


def owner_of(pen: Pen, hypothesis: Hypothesis) -> str:
    """The function in whose text the part stands, or else the quantity."""
    node = hypothesis.node
    for name, function in pen.program.model.functions.items() if node else ():
        whole = function.expression.span if function.expression else None
        is_there = node and whole and whole.source is node.span.source
        if node and whole and is_there and whole.start <= node.span.start < whole.end:
            return name
    return hypothesis.name


def _ref_of(pen: Pen, hypothesis: Hypothesis) -> str:
    """That of the case or row in which the part stands, if it has its own."""
    quantity, node = pen.named[owner_of(pen, hypothesis)], hypothesis.node
    if isinstance(node, core.Lookup) and "row" in hypothesis.facts:
        return node.refs[hypothesis.facts["row"]] or quantity.ref
    cases = quantity.expression.cases if isinstance(quantity.expression, tree.Cases) else ()
    around = (c.ref for c in cases if node and c.span.start <= node.span.start < c.span.end)
    return next(around, "") or quantity.ref


def cause_said(pen: Pen, hypothesis: Hypothesis) -> list[Inline]:
    facts, node = hypothesis.facts, hypothesis.node
    name = named(pen, owner_of(pen, hypothesis), _ref_of(pen, hypothesis))
    names = several([named(pen, own) for own in facts.get("names", ())], _MOST_NAMES)
    numbers = {key: number(pen, facts[key]) for key in ("ours", "theirs") if key in facts}
    match hypothesis.kind:
        case kinds.ERRATUM:
            said = tr("The program follows the printed form of {name}, and not the erratum.")
            return filled(said, name=names)
        case kinds.REVISION:
            said = tr("The program computes {name} as in another revision, {revision}.")
            return filled(said, name=names, revision=facts["revision"]["name"])
        case kinds.CONSTANT:
            said = tr("In {name}, the program seems to use {theirs} where the annex has {ours}.")
            if node and isinstance(node.written, tree.Convert):
                numbers["ours"] += f" ({node.text})"
            return filled(said, name=names or name, **numbers)
        case kinds.CELL:
            said = tr(
                "In the table {name}, the program seems to use {theirs} instead of {ours} for: {row}."
            )
            return filled(said, name=name, row=_row(pen, hypothesis), **numbers)
        case kinds.FACTOR:
            said = tr("The program's {name} is {theirs} times that of the annex.")
            return filled(said, name=name, **numbers)
        case kinds.UNIT:
            return _unit(pen, hypothesis, name)
        case kinds.THRESHOLD:
            return _threshold(pen, hypothesis, name)
        case kinds.MOVED:
            said = tr(
                "In {name}, the program seems to have the threshold {ours} elsewhere:"
                " it puts {theirs} on the other side."
            )
            return filled(said, name=name, **numbers)
        case kinds.OPERAND:
            said = tr("In {name}, the program seems to use {theirs} where the annex has {ours}.")
            if facts["exchanged"]:
                said = tr("In {name}, the program seems to exchange {ours} and {theirs}.")
            return filled(
                said, name=name, ours=code(facts["operand"]), theirs=code(facts["instead"])
            )
        case kinds.LIMIT | kinds.ROUNDING if node:
            return _limit(pen, hypothesis, names or name)
        case kinds.DEFAULT:
            return filled(
                tr("The program uses the default of {name}, even where a value is given."),
                name=name,
            )
        case kinds.DISPLAY:
            return filled(
                tr("The program gives {name} with fewer digits than the tolerance asks for."),
                name=names,
            )
    step = number(pen, 10.0 ** -facts["decimals"])
    if facts["cut"]:
        return filled(
            tr("The program cuts {name} off at a multiple of {step}."), name=name, step=step
        )
    return filled(tr("The program rounds {name} to a multiple of {step}."), name=name, step=step)


def _row(pen: Pen, hypothesis: Hypothesis) -> list[Inline]:
    table = hypothesis.node.written if hypothesis.node else None
    assert isinstance(table, tree.Table)
    test = table.case(table.entries[hypothesis.facts["row"]]).condition
    return pen.said(test) if test else [tr("all other cases")]


def _unit(pen: Pen, hypothesis: Hypothesis, name: list[Inline]) -> list[Inline]:
    facts = hypothesis.facts
    factor, offset = facts["factor"], facts["offset"]
    change = [f"× {number(pen, factor, 6)}"] * (factor > 1)
    change += [f"÷ {number(pen, 1 / factor, 6)}"] * (factor < 1)
    change += [f"{'+' if offset > 0 else '−'} {number(pen, abs(offset), 6)}"] * bool(offset)
    if not facts["converted"]:
        said = tr(
            "The program converts {name} as if it were in {theirs}, but it is in {ours} ({change})."
        )
    elif facts["only_written"]:
        said = tr("The program gives {name} in {theirs} instead of {ours} ({change}).")
    else:
        said = tr("The program computes with {name} in {theirs} instead of {ours} ({change}).")
    theirs = pen.setter.names.local_unit(facts["unit"])
    ours = pen.unit_label(hypothesis.name)
    units = {"theirs": theirs if theirs != "1" else "[–]", "ours": ours or "[–]"}
    return filled(said, name=name, change=" ".join(change), **units)


def _limit(pen: Pen, hypothesis: Hypothesis, name: list[Inline]) -> list[Inline]:
    node, facts = hypothesis.node, hypothesis.facts
    assert node
    formula = pen.inline(node.written)
    if isinstance(node, core.Apply) and "left_out" in facts:
        part = pen.inline(node.arguments[facts["left_out"]].written)
        said = tr("In {name}, the program leaves {part} out of {formula}.")
        return filled(said, name=name, part=part, formula=formula)
    said = {
        "max": tr("In {name}, the program takes the greatest value instead of {formula}."),
        "min": tr("In {name}, the program takes the least value instead of {formula}."),
        "floor": tr("In {name}, the program rounds down instead of {formula}."),
        "ceil": tr("In {name}, the program rounds up instead of {formula}."),
        "round": tr("In {name}, the program rounds to the nearest instead of {formula}."),
        "": tr("In {name}, the program leaves out the rounding in {formula}."),
    }[facts["function"]]
    return filled(said, name=name, formula=formula)


def _threshold(pen: Pen, hypothesis: Hypothesis, name: list[Inline]) -> list[Inline]:
    facts, tie = hypothesis.facts, hypothesis.tie
    assert tie
    operand, limit = pen.inline(tie.threshold.operand.written), number(pen, facts["value"])
    if facts["side"] == "above":
        said = tr(
            "In {name}, the program takes {operand} to be above {limit} where it is exactly {limit}."
        )
    else:
        said = tr(
            "In {name}, the program takes {operand} to be below {limit} where it is exactly {limit}."
        )
    members = (pen.member(index, member) for index, member in facts["members"].items())
    case, numbers = ", ".join([short(facts["case"]), *members]), decimal(facts["numbers"])
    example = {
        "floats": tr(
            "Floating-point arithmetic can do that: in case {case}, {numbers} holds exactly,"
            " but in floats the left side is {floats}."
        ),
        "always": tr("It does so each time, as in case {case}: {numbers}."),
        "sometimes": tr(
            "It does so only in some cases, as floating-point arithmetic may. One is case {case}: {numbers}."
        ),
    }[facts["how"]]
    return [
        *filled(said, name=name, operand=operand, limit=limit),
        " ",
        *filled(example, case=case, numbers=numbers, floats=decimal(repr(facts["in_floats"]))),
    ]


def _remedy(hypothesis: Hypothesis) -> str:
    if hypothesis.kind == kinds.DISPLAY:
        return tr(
            "Give the values with all their digits, or allow for that with the tolerance “rounded”."
        )
    if hypothesis.kind != kinds.THRESHOLD:
        return ""
    if hypothesis.facts["how"] == "always":
        return tr("Check on which side the threshold itself belongs, as with < and ≤.")
    return tr("Round the value to some nine decimals before it is held against the threshold.")


def cause_blocks(pen: Pen, cause: Cause, tried: int) -> Iterator[Block]:
    """`tried` counts the failing cases that were recomputed."""
    hypothesis = cause.hypothesis
    yield Paragraph([*cause_said(pen, hypothesis), f" {_remedy(hypothesis)}".rstrip()])
    for name in list(hypothesis.quantities)[
        : min(_MOST_NAMES, len(hypothesis.facts.get("names", ())))
    ]:
        yield from _other_text(pen, hypothesis, name)
    confirmed = tr(
        "Recomputed in that way, the annex gives the program's values in {count} of {tried} cases that differ.",
        count=len(cause.values),
        tried=tried,
    )
    spoils = tr("No value that agreed comes to differ.")
    yield Paragraph([f"{confirmed} {spoils}"])
    rivals = [own for own in cause.rivals if not (own.tie and own.tie is hypothesis.tie)]
    if len(rivals) < len(cause.rivals):
        yield Paragraph([tr("A mix-up of < and ≤ would give the same values in these cases.")])
    if rivals:
        yield lead(tr("These cases cannot tell it from the following:"))
        yield doc.Items([[Paragraph(cause_said(pen, rival))] for rival in rivals])


def _other_text(pen: Pen, hypothesis: Hypothesis, name: str) -> Iterator[Block]:
    other = hypothesis.quantities[name]
    formula = other.expression
    is_known = formula and all(own.name in pen.named for own in tree.names_in(formula))
    if formula and is_known and not hypothesis.node and not isinstance(formula, tree.Table):
        is_printed = hypothesis.kind == kinds.ERRATUM
        said = tr("As printed, {name} is:") if is_printed else tr("In that revision, {name} is:")
        yield lead(*filled(said, name=code(name)))
        yield from equation(pen, other, formula, other.ref)
    if hypothesis.kind == kinds.ERRATUM and other.erratum:
        yield Paragraph([f"{pen.words.label('Erratum')} ", *pen.phrase(other.erratum.reason)])


def hypothesis_json(pen: Pen, hypothesis: Hypothesis) -> dict[str, Any]:
    return {
        "kind": hypothesis.kind,
        "name": owner_of(pen, hypothesis),
        "ref": _ref_of(pen, hypothesis),
        "text": phrase_text(cause_said(pen, hypothesis)),
        **hypothesis.facts,
    }
