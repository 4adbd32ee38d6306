"""A symbolic derivation, with its values and the inputs' effects if there is a dossier."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence

from annexa.base.diagnostics import Diagnostic
from annexa.derive.derivative import origin_of
from annexa.derive.effects import Effect
from annexa.dossier.values import Address, Gap, Value
from annexa.evaluate.evaluation import Evaluation
from annexa.explain.substitution import Part
from annexa.publish import document as doc
from annexa.publish.document import Block, Paragraph, Phrase, Styled
from annexa.publish.pages.calculation import erratum_aside
from annexa.publish.pages.pen import Pen, cells, lead
from annexa.syntax import tree


def derivation_blocks(
    pen: Pen, parts: Sequence[Part], resolved: Mapping[str, tree.Case]
) -> Iterator[Block]:
    words = pen.words
    for position, part in enumerate(parts):
        quantity = pen.quantities[part.name]
        if position == 1:
            yield doc.Heading(1, words["where"].capitalize())
        unit = pen.program.unit_label(part.name)
        about = Styled("strong", pen.about(quantity))
        title = about if quantity.description else pen.symbol(part.name)
        yield Paragraph([title, f" [{unit}]" * bool(unit)], part.name, leads=True)
        for line in part.lines:
            if line.substituted:
                yield lead(f"{words['Substituting']} ", pen.symbol(line.substituted))
            yield doc.Equation(pen.defining(part.name, line.expression), words.ref(line.ref))
    involved = involved_names(parts)
    taken = [name for name in pen.program.order if name in resolved and name in involved]
    if taken:
        yield doc.Heading(1, words["Cases taken"])
        conditions = [resolved[name].condition for name in taken]
        tests = [pen.large(test, 26) if test else words["otherwise"] for test in conditions]
        yield doc.Table((), list(map(cells, map(pen.symbol, taken), tests)), (0.25, 0.75))
    quantities = (pen.quantities[name] for name in involved)
    yield from (erratum_aside(pen, quantity) for quantity in quantities if quantity.erratum)
    yield doc.Heading(1, words["Symbols"])
    yield lead(words["In a derived formula, each symbol stands for its number in the unit listed."])
    ends = end_names(parts)
    yield pen.legend(name for name in pen.quantities if name in ends or name == parts[0].name)


def involved_names(parts: Sequence[Part]) -> list[str]:
    """The quantities whose definitions the derivation uses, also through their derivatives."""
    put_in = ([part.name, *(line.substituted for line in part.lines)] for part in parts)
    return list(dict.fromkeys(origin_of(name) for names in put_in for name in names if name))


def end_names(parts: Sequence[Part]) -> set[str]:
    used = {name.name for part in parts for name in tree.names_in(part.lines[-1].expression)}
    return used - {part.name for part in parts}


def value_blocks(
    pen: Pen, evaluation: Evaluation, target: str, values: Mapping[Address, Value]
) -> Iterator[Block]:
    """`values` are those of `target`, a result or its derivative, by the members of the result."""
    yield doc.Heading(1, pen.words["Value"])
    for address, value in values.items():
        equation = pen.chain(target, [pen.literal(target, value)])
        yield doc.Equation(equation, pen.members(evaluation, address))


def remark_blocks(pen: Pen, remarks: Sequence[Diagnostic]) -> Iterator[Block]:
    for remark in remarks:
        title = pen.words["Undefined" if remark.code == "undefined" else "Note"]
        yield doc.Aside(title, [Paragraph([remark.message])], is_warning=remark.severity != "note")


def effect_blocks(pen: Pen, evaluation: Evaluation, effects: Sequence[Effect]) -> Iterator[Block]:
    words, rows = pen.words, list[list[Phrase]]()
    for effect in effects:
        name = effect.address[0]
        unit = pen.program.unit_label(name).replace("°C", "K")
        change = words["no derivative"]
        if effect.change is not None:
            change = f"{words.number(effect.change, 4, unit)} {unit}"
        where = pen.members(evaluation, effect.address) if effect.change != 0 else ""
        symbol, about = pen.symbol(effect.input.name), pen.about(effect.input)
        rows.append(cells(symbol, effect.step, change.strip(), where, about))
    yield doc.Heading(1, words["Effect of the inputs"])
    heading = pen.heading("Input", "Increase", "Change in the result", "", "Meaning")
    yield doc.Table(heading, rows, (0.16, 0.11, 0.2, 0.11, 0.42), [1, 2])
    for effect in effects:
        # Why the result itself is undefined stands with its value.
        if effect.fault and not isinstance(evaluation.value(effect.address), Gap):
            origin = evaluation.address_text(effect.fault.address)
            reason = f" — {words.label('no derivative')} {origin}: {effect.fault.reason}"
            yield Paragraph([pen.symbol(effect.input.name), reason])
