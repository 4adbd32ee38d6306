"""The formula of one quantity or function, with the numbers of a member or a call."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, field

from annexa.base.language import tr, with_semicolons
from annexa.dossier.values import Gap
from annexa.explain.facts import Fact
from annexa.explain.filling import Selection
from annexa.explain.rows import Lookup
from annexa.explain.working import Working
from annexa.publish import document as doc
from annexa.publish.document import Block, Paragraph, Phrase, Styled
from annexa.publish.maths.boxes import WIDE, Lines, operator, row, separated, width
from annexa.publish.maths.breaking import broken
from annexa.publish.pages.naming import (
    Members,
    grouped,
    members_text,
    message_aside,
    prints_alike,
    ref_text,
    title_phrase,
    value_text,
)
from annexa.publish.pages.pen import Pen, cells, lead
from annexa.publish.pages.reasons import because, has_symbols
from annexa.publish.pages.selections import is_all_within, selection_said
from annexa.syntax import tree
from annexa.syntax.printer import written
from annexa.syntax.tree import Node

# Of more values than this, one is worked out for each case, and a table has them all.
MOST_WORKED = 3
_MOST_PARTS_REPEATED = 60
_WIDEST_TEXT = 80


@dataclass(frozen=True, slots=True)
class Item:
    """One value: of a quantity's member along each index, or of a `call`. `fault` says why it has none.

    `among` has the members of all the values that are shown of its quantity.
    """

    working: Working
    along: Members = field(default_factory=dict)
    call: Node | None = None
    fault: str = ""
    among: Sequence[Members] = ()
    is_in_a_table: bool = False

    @property
    def table(self) -> Lookup:
        assert self.working.table
        return self.working.table

    @property
    def facts(self) -> tuple[Fact, ...]:
        return tuple(fact for test in self.working.why for fact in test.facts)


def needs_table(workings: Sequence[Working]) -> bool:
    """Whether they are too many, or too long, to work out each."""
    sizes = (len(list(tree.walk(own.filled))) for own in workings[1:] if own.filled)
    return len(workings) > MOST_WORKED or any(size > _MOST_PARTS_REPEATED for size in sizes)


def members_of(pen: Pen, items: Sequence[Item]) -> str:
    """Empty if these are all that are shown."""
    return members_text(pen, [item.along for item in items], items[0].among)


def by_cases(pen: Pen, items: Sequence[Item]) -> Iterator[Block]:
    def kind(item: Item) -> Hashable:
        facts = (*item.facts, *item.working.facts)
        same = tuple((fact.test, fact.holds) for fact in facts) if item.is_in_a_table else facts
        return item.working.case, same

    for alike in grouped(items, kind).values():
        yield from reasons(pen, alike)
        yield from worked_lines(pen, alike)


def _example(items: Sequence[Item]) -> Item:
    """The first that shows its formula at work."""

    def idleness(item: Item) -> tuple[bool, bool, int]:
        own = item.working
        parts = tree.walk(own.filled) if own.filled else ()
        zeros = sum(isinstance(part, tree.Number) and not part.value for part in parts)
        return isinstance(own.value, Gap), own.value == 0, zeros

    return min(items, key=idleness)


def _whose(pen: Pen, items: Sequence[Item]) -> str:
    """The member whose numbers stand for those of the others."""
    is_one_of_several = items[1:] and items[0].is_in_a_table
    return members_text(pen, [_example(items).along]) if is_one_of_several else ""


def reasons(pen: Pen, items: Sequence[Item]) -> Iterator[Block]:
    shown, members = _example(items), members_of(pen, items)
    if not shown.facts:
        return
    opening = tr("Case that applies")
    if members:
        opening = tr("Case that applies to {members}", members=members)
    yield from because(pen, opening, shown.facts, _whose(pen, items))


def worked_lines(pen: Pen, items: Sequence[Item]) -> Iterator[Block]:
    """The formula once, with the numbers of each member or call, or of one if there are many."""
    first = items[0].working
    if not first.quantity.type.is_numeric and not first.quantity.parameters:
        yield from _in_words(pen, items)
    elif items[0].is_in_a_table:
        yield from _lines(pen, [_example(items)])
        yield from _other_selections(pen, items)
        yield from _other_calls(pen, items)
    else:
        yield from _lines(pen, items)
    for fault, alike in grouped(items, lambda item: item.fault).items():
        title = ", ".join(filter(None, [tr("Undefined"), members_of(pen, alike)]))
        yield from [message_aside(pen, title, fault)] if fault else []


def _lines(pen: Pen, items: Sequence[Item]) -> Iterator[Block]:
    first, words = items[0].working, pen.words
    name, ref, formula = (
        first.quantity.name,
        ref_text(pen, first.quantity.name, first.ref),
        first.formula,
    )

    def line_of(item: Item) -> Hashable:
        own = item.working
        return item.call, own.with_calls, own.filled, own.selections, pen.literal(name, own.value)

    lines = grouped(items, line_of).values()
    is_alone = len(lines) == 1 and not isinstance(formula, tree.Root)
    if isinstance(formula, tree.Name) and prints_alike(pen, formula.name, name):
        yield lead(f"{words.label('Taken from')} ", *title_phrase(pen, formula.name), ".")
        formula = None
    short, notes = pen.unburdened(formula) if formula else (None, [])
    if formula and short and (notes or not is_alone) and has_symbols(formula):
        yield from (doc.Equation(pen.defining(name, short), ref), *notes)
        is_alone = False
        ref = ""
    selections: tuple[Selection, ...] = ()
    for same in lines:
        item, own = same[0], same[0].working
        members, result = members_text(pen, [at.along for at in same]), pen.literal(name, own.value)
        if own.selections != selections:
            selections = own.selections
            yield from (lead(*selection_said(pen, one, len(selections) == 1)) for one in selections)
        is_repeated = formula and own.filled and not has_symbols(formula)
        sides = [formula if is_alone and not is_repeated else None, own.with_calls, own.filled]
        if isinstance(formula, tree.Root) and own.filled:
            yield from _balance(pen, own.with_calls, own.filled)
            sides = []
        for line in own.table.lines if own.table else ():
            key, place = item.table.keys[item.table.axes[0]], line.at.partition(" = ")[2]
            yield lead(f"{words.label('For')} ", pen.inline(key.name), f" = {words.decimal(place)}")
            yield doc.Equation(_equal(pen, line.filled, [line.shown]))
        worded = (tree.ungrouped(side) for side in sides if side and tree.bare_number(side) is None)
        distinct = {written(side): side for side in worded if side != result}
        if formula and not is_alone and has_symbols(formula):  # a long sum is not filled in
            distinct.pop(written(tree.ungrouped(formula)), None)
        shown = [*distinct.values(), result]
        chain = _equal(pen, item.call, shown) if item.call else pen.chain(name, shown)
        yield doc.Equation(chain, ", ".join(filter(None, [ref, members])))


def _balance(pen: Pen, with_calls: Node | None, filled: Node) -> Iterator[Block]:
    """An implicit equation with its solution filled in."""
    yield from [doc.Equation(pen.large(with_calls))] if with_calls else []
    left, right = tree.children(filled)
    if left == right:
        yield lead(*pen.sentence("Both sides are {} for this value:", pen.inline(left)))
    else:
        yield doc.Equation(pen.large(filled))


def _in_words(pen: Pen, items: Sequence[Item]) -> Iterator[Block]:
    """A truth with the facts behind it, or a choice with where it comes from."""
    own, words = _example(items).working, pen.words
    name, ref = own.quantity.name, ref_text(pen, own.quantity.name, own.ref)
    values = grouped(items, lambda item: value_text(pen, name, item.working.value))
    is_told = bool(items[0].facts) and len(values) == 1  # the case has named its members
    said = (
        value + f" ({members})" * bool(members and not is_told)
        for value, same in values.items()
        for members in [members_text(pen, [item.along for item in same])]
    )
    opening = f"{tr('Outcome')}{f' ({ref})' * bool(ref)}{words.colon} {with_semicolons(said)}."
    formula = own.formula and tree.ungrouped(own.formula)
    if own.facts:
        yield from because(pen, f"{opening} {tr('Grounds')}", own.facts, _whose(pen, items), False)
    elif formula and has_symbols(formula):
        source = pen.name(formula.name) if isinstance(formula, tree.Name) else pen.inline(formula)
        yield Paragraph([f"{opening} {words.label('Taken from')} ", source, "."])
    else:
        yield Paragraph([opening])


def _other_selections(pen: Pen, items: Sequence[Item]) -> Iterator[Block]:
    shown = _example(items).working.selections
    rows: list[list[Phrase]] = [
        [[Styled("quiet", members_of(pen, alike))], selection_said(pen, one, len(selections) == 1)]
        for selections, alike in grouped(items, lambda item: item.working.selections).items()
        for one in selections
        if one not in shown and not alike[0].call and not is_all_within(one)
    ]
    yield from [doc.Table((), rows, (0.3, 0.7))] if rows else []


def _other_calls(pen: Pen, items: Sequence[Item]) -> Iterator[Block]:
    name, shown = items[0].working.quantity.name, _example(items)
    unit = pen.unit_label(name)
    rows = [
        cells(pen.inline(item.call), f"= {value_text(pen, name, item.working.value)} {unit}")
        for item in items
        if item.call and item is not shown
    ]
    yield from [doc.Table((), rows, (0.7, 0.3))] if rows else []


def _equal(pen: Pen, left: Node, sides: Sequence[Node | None]) -> doc.Maths:
    """As `Pen.chain`, after something other than a name."""
    undefined = tree.Choice(left.span, pen.words["undefined"])
    tests = tree.Compare, tree.Logic
    nodes = [tree.Group(s.span, s) if isinstance(s, tests) else s or undefined for s in sides]
    first, *rest = map(pen.setter.box, [left, *nodes])
    box = separated("=", [first, *rest])
    if width(box) > doc.FULL_WIDTH:
        lines = [first, *(row(WIDE, operator("="), side) for side in rest)]
        box = Lines(tuple(part for line in lines for part in broken(line, doc.FULL_WIDTH)))
    texts = list(map(written, [left, *nodes]))
    is_long = len(" = ".join(texts)) >= _WIDEST_TEXT
    return doc.Maths(box, ("\n  = " if is_long else " = ").join(texts), pen.prefix, True)
