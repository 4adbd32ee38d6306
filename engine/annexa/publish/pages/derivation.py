"""A symbolic derivation, with its values and the inputs' effects if there is a dossier."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping, Sequence

from annexa.arithmetic.exact import Real
from annexa.base.diagnostics import Diagnostic
from annexa.derive.derivative import SLOPE, origin_of
from annexa.derive.effects import Effect
from annexa.dossier.values import Address, Gap, Value
from annexa.evaluate.evaluation import Evaluation
from annexa.explain.decided import Decided
from annexa.explain.substitution import Part
from annexa.explain.tables import TABLE
from annexa.model.sentences import is_worded
from annexa.publish import document as doc
from annexa.publish.document import Block, Paragraph, Phrase, Styled
from annexa.publish.pages.calculation import erratum_aside
from annexa.publish.pages.doubts import doubt_aside
from annexa.publish.pages.naming import message_aside, message_phrase, prints_alike, title_phrase
from annexa.publish.pages.pen import Pen, cells, lead
from annexa.syntax import tree

_SIGNS = {
    TABLE: "table(…) is a value from a table that is too long to repeat here.",
    SLOPE: "slope(…) is the slope of the straight piece that an interpolation lies on, "
    "and 0 where it is clamped.",
}


def derivation_blocks(
    pen: Pen, parts: Sequence[Part], decided: Decided, between: Collection[str]
) -> Iterator[Block]:
    """`between` has the quantities that a derivative goes through, even where it comes to 0."""
    words = pen.words
    for position, part in enumerate(parts):
        quantity = pen.named[part.name]
        if position == 1:
            yield doc.Heading(1, words["where"].capitalize())
        unit = pen.unit_label(part.name)
        about = Styled("strong", pen.about(quantity))
        title = about if quantity.description else pen.head(part.name)
        yield Paragraph([title, f" [{unit}]" * bool(unit)], part.name, leads=True)
        yield from _lines(pen, part)
    involved = involved_names(parts)
    yield from _cases_taken(pen, decided, {*involved, *between})
    quantities = (pen.named[name] for name in involved)
    yield from (erratum_aside(pen, quantity) for quantity in quantities if quantity.erratum)
    doubts = dict.fromkeys(doubt for name in involved for doubt in pen.named[name].doubts)
    yield from (doubt_aside(pen, doubt) for doubt in doubts)
    yield doc.Heading(1, words["Symbols"])
    yield lead(words["In a derived formula, each symbol stands for its number in the unit listed."])
    last = [node for part in parts for node in tree.walk(part.lines[-1].expression)]
    signs = {node.function.text for node in last if type(node) is tree.Call}
    yield from (lead(words[text]) for sign, text in _SIGNS.items() if sign in signs)
    ends = end_names(parts) | {parts[0].name}
    ends |= {p.name for part in parts for p in pen.named[part.name].parameters}
    yield pen.legend(name for name in pen.named if name in ends)


def _lines(pen: Pen, part: Part) -> Iterator[Block]:
    """Without one that would set a symbol equal to itself."""
    is_first, notes = True, list[Block]()
    for line in part.lines:
        only = tree.ungrouped(line.expression)
        is_same = isinstance(only, tree.Name) and prints_alike(pen, only.name, part.name)
        if is_same and line is not part.lines[-1]:
            continue
        if line.substituted and not is_first:
            names = map(pen.name, dict.fromkeys([line.substituted, *line.functions]))
            yield lead(f"{pen.words['Substituting']} ", *doc.joined(list(names)))
        short, own = pen.unburdened(line.expression)
        yield doc.Equation(pen.defining(part.name, short), pen.words.ref(line.ref))
        yield from own if own != notes else ()
        is_first, notes = False, own


def _cases_taken(pen: Pen, decided: Decided, names: Collection[str]) -> Iterator[Block]:
    rows = []
    for name in (name for name in pen.program.order if name in names):
        own = [(pen.name(name), decided.cases[name])] if name in decided.cases else []
        calls = [(pen.inline(call), case) for call, case in decided.calls.get(name, ())]
        for what, case in (*own, *calls):
            rows.append([[what], _condition(pen, case.condition)])
    if rows:
        yield doc.Heading(1, pen.words["Cases taken"])
        yield doc.Table((), rows, (0.35, 0.65))


def _condition(pen: Pen, test: tree.Node | None) -> Phrase:
    if not test:
        return [pen.words["otherwise"]]
    return pen.said(test) if is_worded(pen.program.model, test) else [pen.large(test, 22)]


def involved_names(parts: Sequence[Part]) -> list[str]:
    """The quantities whose definitions the derivation uses, also through their derivatives."""
    put_in = ([part.name, *(line.substituted for line in part.lines)] for part in parts)
    return list(dict.fromkeys(origin_of(name) for names in put_in for name in names if name))


def end_names(parts: Sequence[Part]) -> set[str]:
    nodes = [node for part in parts for node in tree.walk(part.lines[-1].expression)]
    used = {node.name for node in nodes if isinstance(node, tree.Name) and " " not in node.name}
    used |= {node.function.text for node in nodes if isinstance(node, tree.Use)}
    return used - {part.name for part in parts}


def value_blocks(
    pen: Pen,
    evaluation: Evaluation,
    target: str,
    values: Mapping[Address, Value],
    sides: Mapping[Address, tuple[Real, Real]],
) -> Iterator[Block]:
    """`values` are those of `target`, a result or its derivative, by the members of the result."""
    yield doc.Heading(1, pen.words["Value"])
    for address, value in values.items():
        equation = pen.chain(target, [pen.literal(target, value)])
        members = pen.members(evaluation, address)
        yield doc.Equation(equation, members)
        for side, slope in zip(("from below", "from above"), sides.get(address, ()), strict=False):
            tag = ", ".join(filter(None, [members, pen.words[side]]))
            yield doc.Equation(pen.chain(target, [pen.literal(target, slope)]), tag)


def remark_blocks(pen: Pen, remarks: Sequence[Diagnostic]) -> Iterator[Block]:
    for remark in remarks:
        title = pen.words["Undefined" if remark.code == "undefined" else "Note"]
        yield message_aside(pen, title, remark.message, remark.severity != "note")


def effect_blocks(pen: Pen, evaluation: Evaluation, effects: Sequence[Effect]) -> Iterator[Block]:
    words, rows = pen.words, list[list[Phrase]]()
    for effect in effects:
        name = effect.address[0]
        unit = pen.unit_label(name).replace("°C", "K")
        change = words["no derivative"]
        if effect.change is not None:
            change = f"{words.number(effect.change, 4, unit)} {unit}"
        where = pen.members(evaluation, effect.address) if effect.change != 0 else ""
        symbol, about = pen.symbol(effect.input.name), title_phrase(pen, effect.input.name)
        rows.append([*cells(symbol, effect.step, change.strip(), where), about])
    yield doc.Heading(1, words["Effect of the inputs"])
    heading = pen.heading("Input", "Increase", "Change in the result", "", "Meaning")
    yield doc.Table(heading, rows, (0.16, 0.11, 0.2, 0.11, 0.42), [1, 2])
    for effect in effects:
        # Why the result itself is undefined stands with its value.
        if effect.fault and not isinstance(evaluation.value(effect.address), Gap):
            origin = evaluation.address_text(effect.fault.address)
            reason = f" — {words.label('no derivative')} {origin}: {effect.fault.reason}"
            yield Paragraph([pen.symbol(effect.input.name), *message_phrase(pen, reason)])
