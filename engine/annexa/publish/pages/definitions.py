"""Sets the definition of a quantity as a law has it: numbers by equations, and all else in words."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

from annexa.base.language import speaking
from annexa.model.records import Quantity
from annexa.model.references import Target
from annexa.model.sentences import fits_after_if, is_worded
from annexa.publish import document as doc
from annexa.publish.document import Block, Inline, Items, Paragraph, joined_phrases
from annexa.publish.maths.boxes import width
from annexa.publish.pages.interpolation import interpolation_rule
from annexa.publish.pages.pen import Pen, lead
from annexa.publish.pages.tables import table_blocks
from annexa.publish.pages.wording import capitalised, merged
from annexa.publish.writing_out import with_unit
from annexa.syntax import tree
from annexa.syntax.tree import Node

_LONGEST_INLINE = 30  # em
_MOST_IN_A_SENTENCE = 2  # clauses


def definition(pen: Pen, quantity: Quantity, is_target: bool = False) -> Iterator[Block]:
    """If it `is_target`, a reference to one of its cases leads here."""
    name, node = quantity.name, quantity.expression
    if not node:
        return
    if isinstance(node, tree.Table):
        yield from table_blocks(pen, quantity, node)
    elif isinstance(node, tree.Cases) and _needs_a_line_each(pen, quantity, node):
        cases = list(_cases(pen, quantity, node, is_target))
        is_list = pen.is_worded(name) and len(cases) == len(node.cases)
        yield from [Items([[case] for case in cases])] if is_list else cases
    elif quantity.type.kind == "bool":
        yield from _truth(pen, quantity, node)
    elif phrase := _value_in_words(pen, quantity, node, ""):
        yield Paragraph([*capitalised(phrase), *_cited(pen, quantity.ref), "."])
    else:
        yield from equation(pen, quantity, node, quantity.ref)
    if isinstance(node, tree.Root):
        loop = pen.program.loops.get(name)
        others = [pen.link(other) for other in (loop.unknowns if loop else ()) if other != name]
        said = (
            "This equation gives {}, together with those of {}."
            if others
            else "This equation gives {}."
        )
        yield Paragraph(pen.sentence(said, pen.symbol(name), *[doc.joined(others)] * bool(others)))
    lines = (part for part in tree.walk(node) if isinstance(part, tree.Interpolation))
    for by, beyond in dict.fromkeys((line.by, line.beyond) for line in lines):
        yield Paragraph(interpolation_rule(pen, [(pen.inline(by), beyond)]))


def applies_if(pen: Pen, test: Node) -> list[Inline]:
    if _fits_after_if(pen, test):
        return pen.sentence("This applies if {}.", pen.said(test, is_subordinate=True))
    return pen.sentence("This applies in the following case: {}.", pen.said(test))


def conditions_opening(pen: Pen, when: Node | None) -> list[Inline]:
    if not when:
        return [pen.words["The following conditions must be met:"]]
    if _fits_after_if(pen, when):
        return pen.sentence("If {}, the following conditions must be met:", pen.said(when, True))
    return pen.sentence(
        "The conditions below must be met in the following case: {}.", pen.said(when)
    )


def is_same_symbol(pen: Pen, name: str, other: str) -> bool:
    """Whether the law has one symbol for both."""
    symbols = pen.setter.names.symbols
    return name != other and not pen.is_worded(name) and symbols[name] == symbols[other]


def clauses(pen: Pen, tests: Sequence[Node]) -> list[Inline]:
    return merged(joined_phrases([_rule(pen, test) for test in tests], f"{pen.words.semicolon} "))


def _rule(pen: Pen, test: Node) -> list[Inline]:
    """`kind != wheel or x > 0` is how one writes that a wheel needs `x > 0`."""
    if isinstance(test, tree.Logic) and test.operators[0] == "or":
        first, *rest = test.operands
        is_denial = isinstance(first, tree.Not) or getattr(first, "operators", ()) == ("!=",)
        case = first.inner if isinstance(first, tree.Not) else tree.Not(first.span, first)
        if is_denial and is_worded(pen.program.model, first) and _fits_after_if(pen, case):
            then = replace(test, operands=tuple(rest), operators=test.operators[1:])
            return pen.sentence(
                "if {}: {}", pen.said(case, True), pen.said(then if rest[1:] else rest[0])
            )
    return pen.said(test)


def _fits_after_if(pen: Pen, test: Node) -> bool:
    with speaking(pen.words.language):
        return fits_after_if(pen.program.model, test)


def _is_too_wide(said: Sequence[Inline]) -> bool:
    return any(isinstance(i, doc.Maths) and width(i.box) > _LONGEST_INLINE for i in said)


def _needs_a_line_each(pen: Pen, quantity: Quantity, cases: tree.Cases) -> bool:
    model = pen.program.model
    if (
        not cases.cases[1:]
        or pen.is_worded(quantity.name)
        or any(
            case.ref
            or (case.condition and is_worded(model, case.condition))
            or _refers_on(pen, quantity, case.value)
            for case in cases.cases
        )
    ):
        return True
    box = pen.setter.box(with_unit(cases, quantity))
    return width(pen.head(quantity.name).box) + 2 + width(box) > doc.FULL_WIDTH


def _cases(pen: Pen, quantity: Quantity, cases: tree.Cases, is_target: bool) -> Iterator[Block]:
    anchored = {""}
    for case in cases.cases:
        is_first = is_target and case.ref not in anchored
        anchor = pen.anchor(Target(quantity.name, case.ref)) if is_first else ""
        anchor *= anchor != pen.prefix + quantity.name  # which its entry has
        anchored.add(case.ref)
        opening, ref = case_opening(pen, case.condition), case.ref or quantity.ref
        if case.condition and _is_too_wide(opening):
            yield lead(pen.words["If"])
            yield doc.Equation(pen.large(case.condition))
            opening = [pen.words.label("then")]
        if phrase := _value_in_words(pen, quantity, case.value, case.ref):
            is_cited = _refers_on(pen, quantity, case.value)
            yield Paragraph(
                [*opening, " ", *phrase, *_cited(pen, "" if is_cited else ref), "."], anchor
            )
        else:
            yield lead(*opening)
            yield from equation(pen, quantity, case.value, ref, anchor)


def equation(pen: Pen, quantity: Quantity, node: Node, ref: str, anchor: str = "") -> list[Block]:
    node = with_unit(node, quantity)
    shown, marks = pen.unburdened(node)
    maths = pen.defining(quantity.name, shown)
    if marks:
        maths = replace(maths, text=pen.defining(quantity.name, node).text)
    return [doc.Equation(maths, pen.words.ref(ref), anchor), *marks]


def case_opening(pen: Pen, test: Node | None) -> list[Inline]:
    if not test:
        return [pen.words["In all other cases:"]]
    if not _fits_after_if(pen, test):
        return pen.sentence("Case: {}. Then:", pen.said(test))
    said = pen.said(test, is_subordinate=True)
    return pen.sentence("If {}:", said)


def _cited(pen: Pen, ref: str) -> list[Inline]:
    return [f" ({pen.words.ref(ref)})"] * bool(ref)


def _refers_on(pen: Pen, quantity: Quantity, value: Node) -> bool:
    value = tree.as_typed(value)
    return isinstance(value, tree.Name) and is_same_symbol(pen, quantity.name, value.name)


def _value_in_words(pen: Pen, quantity: Quantity, value: Node, ref: str) -> list[Inline]:
    """Empty for a value that an equation gives."""
    name, value = quantity.name, tree.as_typed(value)
    if isinstance(value, tree.Name) and _refers_on(pen, quantity, value):
        source = pen.named[value.name]
        ref = ref or source.ref * (source.ref != pen.named[name].ref)
        place = doc.Link(pen.prefix + source.name, pen.words.ref(ref) or pen.called(source.name))
        if ref:
            return pen.sentence("{} follows from {}", pen.symbol(name), place)
        return pen.sentence("{} is taken as: {}", pen.symbol(name), place)
    if not pen.is_worded(name):
        return []
    if quantity.type.kind != "bool":
        return pen.sentence("{} is {}", pen.name(name), pen.choice_value(value, name))
    if isinstance(value, tree.Boolean):
        return [pen.words["this is so" if value.value else "this is not so"]]
    return pen.sentence("this is so in the following case: {}", pen.said(value))


def _count(test: Node) -> int:
    test = tree.ungrouped(test)
    return sum(map(_count, test.operands)) if isinstance(test, tree.Logic) else 1


def _truth(pen: Pen, quantity: Quantity, test: Node) -> Iterator[Block]:
    """Long ones as a list, and one comparison as an equation."""
    test, words, is_condition = tree.ungrouped(test), pen.words, quantity.is_condition
    said, cited = pen.said(test), _cited(pen, quantity.ref)
    parts = pen.clauses_of(test) if isinstance(test, tree.Logic) else []
    tests = _count(test)
    if isinstance(test, tree.Logic) and len(parts) > 1 and tests > _MOST_IN_A_SENTENCE:
        is_or = test.operators[0] == "or"
        opening = (
            words[
                "At least one of the following must hold"
                if is_or
                else "All of the following must hold"
            ]
            if is_condition
            else words[
                "This is so if at least one of the following holds"
                if is_or
                else "This is so if all of the following hold"
            ]
        )
        yield lead(opening, *cited, words.colon)
        *first, last = parts
        end = words.semicolon
        yield Items([*([Paragraph([*own, end])] for own in first), [Paragraph([*last, "."])]])
    elif _is_too_wide(said) or (
        len(said) == 1 and isinstance(test, tree.Compare) and not is_worded(pen.program.model, test)
    ):
        yield lead(words["It is required that:" if is_condition else "This is so if:"])
        yield doc.Equation(pen.large(test), words.ref(quantity.ref))
    elif is_condition:
        yield Paragraph(pen.sentence("It is required that {}.", [*said, *cited]))
    elif _fits_after_if(pen, test):
        yield Paragraph(pen.sentence("This is so if {}.", [*pen.said(test, True), *cited]))
    else:
        yield Paragraph(pen.sentence("This is so in the following case: {}.", [*said, *cited]))
