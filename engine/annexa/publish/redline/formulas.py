"""Sets the old and the new formula of a quantity under each other, case by case."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, replace

from annexa.base.language import tr
from annexa.model.records import Quantity
from annexa.publish import document as doc
from annexa.publish.document import Maths, Phrase, Styled, joined_phrases
from annexa.publish.maths.boxes import Marked, row
from annexa.publish.maths.breaking import fitted
from annexa.publish.maths.tex import tex
from annexa.publish.pages.pen import Pen
from annexa.publish.redline.alignment import aligned
from annexa.publish.redline.facts import Rows, titled
from annexa.publish.redline.prose import marked_words, signs_of
from annexa.publish.redline.terms import marked_terms
from annexa.publish.writing_out import with_unit
from annexa.syntax import tree
from annexa.syntax.tree import Node

_ROOM = doc.FULL_WIDTH + 3  # a table has smaller type, and no number beside the formula
_UNBROKEN = 1e9


@dataclass(frozen=True)
class _Case:
    """A formula without cases is one, with no `test`. What is no mathematics is `said` in words."""

    test: Phrase
    formula: Maths | None
    said: Phrase
    ref: str

    def signs(self) -> list[Hashable]:
        value = self.formula.text.split()[2:] if self.formula else signs_of(self.said)
        test = [own for sign in self.test for own in getattr(sign, "text", str(sign)).split()]
        return [*test, *value, *[self.ref] * 3 * bool(self.ref)]


def _cases(pen: Pen, quantity: Quantity | None) -> Iterator[_Case]:
    def case(test: Phrase, value: Node, ref: str = "") -> _Case:
        assert quantity
        if quantity.type.kind == "bool" and not isinstance(value, tree.Boolean):
            return _Case(test, None, pen.said(value), ref)
        if pen.is_worded(quantity.name):
            return _Case(test, None, [pen.choice_value(value, quantity.name)], ref)
        value, notes = pen.unburdened(with_unit(value, quantity))
        said = joined_phrases([getattr(note, "content", ()) for note in notes], " ")
        return _Case(test, pen.defining(quantity.name, value, _UNBROKEN), said, ref)

    node = quantity.expression if quantity else None
    if isinstance(node, tree.Cases):
        for own in node.cases:
            test = pen.said(own.condition) if own.condition else [tr("in all other cases")]
            yield case(test, own.value, pen.words.ref(own.ref))
    elif node and not isinstance(node, tree.Table):
        yield case((), node)


def formula_rows(
    pens: Sequence[Pen], quantities: Sequence[Quantity | None], sides: Sequence[str]
) -> list[Rows]:
    """For each case that differs. `sides` are the titles of the old and the new formula."""
    old, new = (list(_cases(*pair)) for pair in zip(pens, quantities, strict=True))
    is_default = all(q.is_input for q in quantities if q)
    titles = [tr("Default")] * 2 if is_default else sides
    cases: list[Rows] = []
    kept = 0
    for a, b in aligned(old, new, _Case.signs):
        if a and b and _seen(a) == _seen(b):
            kept += 1
            continue
        test = marked_words(*(_test(own) for own in (a, b)))
        rows: Rows = [[[Styled("strong", tr("Case"))], test]] * bool(test)
        formulas = _formulas(a.formula if a else None, b.formula if b else None, titles)
        said = marked_words(a.said if a else (), b.said if b else ())
        rows += [*formulas, *[titled("" if formulas else _title(quantities), *said)] * bool(said)]
        cases.append(rows)
    if cases and kept:
        cases[-1].append([[], [Styled("quiet", tr("The other cases stay as they are."))]])
    return cases


def _title(quantities: Sequence[Quantity | None]) -> str:
    own = next(filter(None, reversed(quantities)))
    return tr("Default") if own.is_input else tr("Requirement") if own.is_condition else tr("Value")


def _test(case: _Case | None) -> Phrase:
    return [*case.test, f" ({case.ref})" * bool(case.ref)] if case else []


def _seen(case: _Case) -> object:
    return signs_of(_test(case)), signs_of(case.said), case.formula and tex(case.formula.box)


def _formulas(old: Maths | None, new: Maths | None, titles: Sequence[str]) -> Rows:
    def line(title: str, formula: Maths) -> list[Phrase]:
        return titled(title, replace(formula, box=fitted(formula.box, _ROOM)))

    if old and new and tex(old.box) == tex(new.box):
        return [line(tr("Unchanged"), new)]
    first, second = (own.box if own else row() for own in (old, new))
    whole = Marked(first, "removed"), Marked(second, "added")
    boxes = marked_terms(first, second) if old and new else whole
    old = old and replace(old, box=boxes[0], text=f"[-{old.text}-]")
    new = new and replace(new, box=boxes[1], text=f"[+{new.text}+]")
    return [line(title, own) for title, own in zip(titles, (old, new), strict=True) if own]
