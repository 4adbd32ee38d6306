"""The formula of one quantity or function, with the numbers of each member or call."""

from __future__ import annotations

import re
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TypeVar

from annexa.explain.filling import Selection
from annexa.explain.rows import Lookup
from annexa.explain.working import Test, Working
from annexa.publish import document as doc
from annexa.publish.document import Block, Paragraph, Styled
from annexa.publish.maths.boxes import THIN, WIDE, Fence, Lines, operator, row, separated, width
from annexa.publish.maths.breaking import broken
from annexa.publish.pages.pen import Pen, cells, lead, warning
from annexa.syntax import tree
from annexa.syntax.printer import written
from annexa.syntax.tree import Node

Part = TypeVar("Part")
Kind = TypeVar("Kind", bound=Hashable)
_WIDEST_TEXT = 80
_NUMBER = re.compile(r"-?[0-9]{1,9}")
_POINTS = {
    "between": "Between the points",
    "at": "At the point",
    "clamped": "Outside the points, so at the nearest",
    "extended": "Outside the points, so on the line through",
}


@dataclass(frozen=True, slots=True)
class Item:
    """One value: of a quantity's member along each index, or of a `call`. `fault` says why it has none."""

    working: Working
    along: Mapping[str, str] = field(default_factory=dict)
    call: Node | None = None
    fault: str = ""

    @property
    def members(self) -> str:
        return ", ".join(self.along.values())

    @property
    def label(self) -> str:
        return written(self.call) if self.call else self.members

    @property
    def table(self) -> Lookup:
        assert self.working.table
        return self.working.table


def grouped(parts: Iterable[Part], kind: Callable[[Part], Kind]) -> dict[Kind, list[Part]]:
    groups: dict[Kind, list[Part]] = {}
    for part in parts:
        groups.setdefault(kind(part), []).append(part)
    return groups


def listed(labels: Sequence[str]) -> str:
    """With `wall 1 – wall 6` for a run of numbers."""
    runs: list[list[str]] = []
    for label in labels:
        name, _, number = label.rpartition(" ")
        is_next = _NUMBER.fullmatch(number) and runs and runs[-1][-1] == f"{name} {int(number) - 1}"
        runs += [] if is_next else [[]]
        runs[-1].append(label)
    return "; ".join(f"{run[0]} – {run[-1]}" if run[3:] else "; ".join(run) for run in runs)


def by_cases(pen: Pen, items: Sequence[Item]) -> Iterator[Block]:
    for alike in grouped(items, lambda item: (item.working.case, _tests_of(item))).values():
        yield from reasons(pen, alike)
        yield from worked_lines(pen, alike)


def _tests_of(item: Item) -> tuple[tuple[Node, bool], ...]:
    why = () if item.working.case else item.working.why
    return tuple((test.condition, test.holds) for test in why)


def worked_lines(pen: Pen, items: Sequence[Item]) -> Iterator[Block]:
    """The formula once, and then the numbers for each member or call that takes it."""
    first, words = items[0].working, pen.words
    name, ref, formula = first.quantity.name, words.ref(first.ref), first.formula
    is_alone = len(items) == 1 and not isinstance(formula, tree.Root)
    if formula and not is_alone and has_symbols(formula):
        yield doc.Equation(pen.defining(name, formula), ref)
        ref = ""

    def line_of(item: Item) -> Hashable:
        own = item.working
        return item.call, own.with_calls, own.filled, own.selections, pen.literal(name, own.value)

    selections: tuple[Selection, ...] = ()
    for same in grouped(items, line_of).values():
        item, own = same[0], same[0].working
        members, result = listed([at.members for at in same]), pen.literal(name, own.value)
        if own.selections != selections:
            selections = own.selections
            yield from (_selected(pen, found, len(selections) == 1) for found in selections)
        sides = [formula if is_alone else None, own.with_calls, own.filled]
        if isinstance(formula, tree.Root) and own.filled:
            yield from (doc.Equation(pen.large(side)) for side in sides[1:] if side)
            sides = []
        if len(same) > 1 and members.strip("; "):
            yield lead(
                Styled("quiet", f"{words.label('For')} {members}" if selections else members)
            )
        for line in own.table.lines if own.table else ():
            yield doc.Equation(_equal(pen, line.filled, [line.shown]), line.at)
        worded = (tree.ungrouped(side) for side in sides if side and tree.bare_number(side) is None)
        distinct = {written(side): side for side in worded if side != result}
        shown = [*distinct.values(), result]
        tag = ", ".join(filter(None, [ref, members if len(same) == 1 else ""]))
        chain = _equal(pen, item.call, shown) if item.call else pen.chain(name, shown)
        yield doc.Equation(chain, tag)
        if item.fault:
            yield warning(words["Undefined"], item.fault)


def has_symbols(formula: Node) -> bool:
    symbols = tree.Name | tree.Use | tree.Member | tree.Count | tree.Aggregate
    return any(isinstance(part, symbols) for part in tree.walk(formula))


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


def _selected(pen: Pen, found: Selection, is_alone: bool) -> Block:
    words = pen.words
    members = listed([", ".join(words.member(*pair) for pair in own) for own in found.members])
    text = f"{words.label(_POINTS.get(found.how, 'Counted'))} {members or words['none']}"
    which: doc.Phrase = [] if is_alone else [pen.inline(found.node), " — "]
    return lead(*which, Styled("quiet", text))


def reasons(pen: Pen, items: Sequence[Item]) -> Iterator[Block]:
    first, words = items[0].working, pen.words
    if first.case and first.why and not first.table:
        reason = words.label("because" if first.why[0].holds else "because none of these holds")
        yield Paragraph([f"{words['Case']} {first.case}, {reason}"], leads=True)
    for position, test in enumerate(first.why):
        labels: dict[Node, list[str]] = {}
        for item in items:
            labels.setdefault(item.working.why[position].filled, []).append(item.label)
        verdict = "" if first.case else words["holds" if test.holds else "does not hold"]
        if len(labels) == 1:
            yield doc.Equation(_with_numbers(pen, test), verdict)
            continue
        yield doc.Equation(pen.large(test.condition), verdict)
        rows = [cells(Styled("quiet", listed(at)), pen.inline(n)) for n, at in labels.items()]
        yield doc.Table((), rows, (0.45, 0.55) if items[0].call else (0.25, 0.75))


def _with_numbers(pen: Pen, test: Test) -> doc.Maths:
    """A condition, and after it the same with its numbers, unless it only names choices."""
    named = pen.program.model.named
    numeric = (named[name.name].type.is_numeric for name in tree.names_in(test.condition))
    parts = (*tree.walk(test.condition), *tree.walk(test.filled))
    needs_values = any(isinstance(part, tree.Use | tree.Aggregate | tree.Rank) for part in parts)
    if test.holds and (isinstance(test.filled, tree.Boolean) or not (any(numeric) or needs_values)):
        return pen.large(test.condition)
    condition, numbers = pen.setter.box(test.condition), Fence(pen.setter.box(test.filled))
    box = row(condition, WIDE, THIN, numbers)
    if width(box) > doc.FULL_WIDTH:
        box = Lines((*broken(condition, doc.FULL_WIDTH), *broken(numbers, doc.FULL_WIDTH)))
    text = f"{written(test.condition)}    ({written(test.filled)})"
    return doc.Maths(box, text, pen.prefix, True)
