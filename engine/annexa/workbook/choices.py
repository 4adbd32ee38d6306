"""Lists of choices: for drop-downs, to find a word's place, and to go between a word and its label.

Formulas compute with the words, since two lists may give one word different labels. MATCH, COUNTIF and
`=` ignore letter case, and the first two take `*` for a wildcard or "01" for 1. So texts are compared
with EXACT alone. What is typed goes to small letters first, unless only case tells two choices apart.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

from annexa.base.language import current_language, tr
from annexa.base.letters import folded
from annexa.base.truths import TRUTH_WORDS
from annexa.model.labels import choice_label, labels_of, short_name
from annexa.model.records import Model
from annexa.workbook.grid import Label, Sheet, a1
from annexa.workbook.terms import MISSING, Term, UnfitError, call, infix, valued, when
from annexa.workbook.values import Content, Fault

# A truth whose labels are longer is answered with yes or no.
_LONGEST_ANSWER = 30


@dataclass(frozen=True)
class Options:
    """`labels` has what a reader sees for each word. The two words of a truth are yes and no."""

    words: tuple[str, ...]
    labels: tuple[str, ...]
    is_truth: bool = False

    @cached_property
    def minds_case(self) -> bool:
        texts = zip((*self.words, *self.labels), self.words * 2, strict=True)
        meanings = {(text.casefold(), word) for text, word in texts}
        return len(dict(meanings)) < len(meanings)

    def shown(self, value: Content) -> Content:
        if isinstance(value, bool):
            return self.labels[not value]
        return self.labels[self.words.index(value)] if value in self.words else value


class Lists:
    def __init__(self, sheet: Sheet, model: Model, members: Mapping[str, tuple[str, ...]]) -> None:
        self._sheet, self._model, self._members = sheet, model, members
        self._tops: dict[Options, int] = {}
        self._options: dict[str, Options] = {}

    def of(self, owner: str) -> Options:
        """Of a quantity, a parameter or an index."""
        if owner not in self._options:
            self._options[owner] = self._labelled(owner)
        return self._options[owner]

    def _labelled(self, owner: str) -> Options:
        model, quantity = self._model, self._model.named.get(owner)
        if quantity and quantity.type.kind == "member":
            names = self._members[quantity.type.name]
            return Options(names, names)
        if quantity and quantity.type.kind == "bool":
            answers, own = (tr("yes"), tr("no")), labels_of(model, owner)
            labels = tuple(choice_label(model, w, owner) for w in ("true", "false") if w in own)
            fit = [t for t in labels if len(t) <= _LONGEST_ANSWER and folded(t) not in TRUTH_WORDS]
            return Options(answers, labels if len(fit) == 2 else answers, True)
        words = quantity.type.choices if quantity else model.index(owner).members or ()
        labels = tuple(choice_label(model, word, owner) for word in words)
        meanings = {*zip(labels, words, strict=True), *zip(words, words, strict=True)}
        return Options(words, labels if len(dict(meanings)) == len(meanings) else words)

    def _column(self, options: Options, of_labels: bool, title: str = "") -> tuple[Term, Term, str]:
        """Its range, its first cell, and the range as a drop-down wants it."""
        sheet, size = self._sheet, len(options.words)
        if options not in self._tops:
            if "" in options.words:
                raise UnfitError(tr("has a member whose name is empty"))
            self._tops[options] = sheet.height
            for at, texts in enumerate(zip(options.labels, options.words, strict=True)):
                row = sheet.add_row(Label(about=title * (not at)))
                sheet.cells |= {(row, sheet.first + n): text for n, text in enumerate(texts)}
        top, column = self._tops[options], sheet.first + (not of_labels)
        first, last = (top, column), (top + size - 1, column)
        fixed = f"={sheet.prefix}{a1(first, '$')}:{a1(last, '$')}"
        return sheet.array(first, last), sheet.array(first, first), fixed

    def drop_down(self, owner: str) -> str:
        """The range that it offers, if there is anything to choose."""
        options, quantity = self.of(owner), self._model.named[owner]
        title = short_name(self._model, owner) or quantity.description.get(current_language())
        return (
            self._column(options, True, title * (not options.is_truth))[2] if options.words else ""
        )

    def place(self, words: tuple[str, ...], word: Term) -> Term:
        """From 1, or 0 if it is none of them."""
        return self._place(Options(words, words), word, False)

    def _place(self, options: Options, text: Term, is_typed: bool) -> Term:
        if not options.words:
            return when(call("EXACT", text, ""), 0, 0)
        area, first, _ = self._column(options, False)
        areas, lists = [area], [options.words]
        if is_typed and options.labels != options.words:
            areas.append(self._column(options, True)[0])
            lists.append(options.labels)
        if is_typed and not options.minds_case:
            areas, text = [call("LOWER", own) for own in areas], call("LOWER", text)
            lists = [tuple(map(str.lower, texts)) for texts in lists]
        fits, *others = (call("EXACT", own, text) for own in areas)
        fits = infix(fits + others[0], ">", 0) if others else fits
        found = call("SUMPRODUCT", fits * (call("ROW", area) - call("ROW", first) + 1))
        if isinstance(text.value, Fault):
            return valued(found, text.value)
        places = (texts.index(text.value) + 1.0 for texts in lists if text.value in texts)
        return valued(found, next(places, 0.0))

    def _at(self, options: Options, of_labels: bool, place: Term, otherwise: Term) -> Term:
        texts, at = options.labels if of_labels else options.words, place.value
        found = call("INDEX", self._column(options, of_labels)[0], place)
        found = valued(found, texts[int(at) - 1] if isinstance(at, float) else at)
        return when(infix(place, ">", 0), found, otherwise)

    def read(self, owner: str, entry: Term) -> Term:
        """A truth or a word, if the cell holds one or its label: pasting gets past a validation."""
        options = self.of(owner)
        if options.is_truth:
            yes, no = (
                infix(entry, "=", word)
                if word == label
                else call(
                    "OR",
                    infix(entry, "=", word),
                    call("EXACT", call("LOWER", entry), label.lower()),
                )
                for word, label in zip(options.words, options.labels, strict=True)
            )
            value = when(call("ISLOGICAL", entry), entry, when(yes, True, when(no, False, MISSING)))
        elif options.words:
            value = self._at(options, False, self._place(options, entry, True), MISSING)
        else:
            return MISSING
        return call("IFERROR", value, MISSING)

    def label(self, options: Options, value: Term) -> Term:
        """What a reader is to see for a truth or a word."""
        if options.is_truth:
            return when(value, *options.labels)
        if options.labels == options.words:
            return value
        return self._at(options, True, self._place(options, value, False), value)
