"""Says a condition in words: truths by their descriptions, and choices by their labels.

A sentence is a main clause, since a description cannot be put in the word order of a Dutch
subordinate one. It reads well after a colon. One that `fits_after_if` can also be subordinate.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import groupby

from annexa.arithmetic.exact import OPPOSITES
from annexa.arithmetic.functions import GIVEN, LOGICAL_AGGREGATES
from annexa.base.language import current_language, quoted, tr, tr_as
from annexa.model.choice_tests import ChoiceTest, choice_test
from annexa.model.labels import choice_label, index_label, labels_of, subject_name
from annexa.model.records import MONTHS, Model
from annexa.syntax import tree
from annexa.syntax.scoped import spoken
from annexa.syntax.tree import Node, ungrouped

# Words, and between them the parts that are left to be written as formulas.
Sentence = list[str | Node]

_MOST_LISTED = 4


class Joint(str):
    """The `and` or the `or` between two clauses."""


class _Opening(str):
    """Words such as `for each`, which would take in the next clause too."""


def sentence(model: Model, test: Node, is_subordinate: bool = False) -> Sentence:
    """In the current language."""
    return _Speaker(model, is_subordinate).clause(test)


def clauses(model: Model, test: tree.Logic) -> list[Sentence]:
    """The parts that its `and` or its `or` joins."""
    return _Speaker(model, False).parts(test)


def is_worded(model: Model, test: Node) -> bool:
    """Whether its sentence has more words than `and`, `or` and `not`."""
    test = ungrouped(test)
    if isinstance(test, tree.Logic | tree.Not):
        return any(is_worded(model, part) for part in tree.children(test))
    if isinstance(test, tree.Compare) and _compares_words(model, test):
        return True
    if isinstance(test, tree.At):
        return is_worded(model, test.inner)
    if isinstance(test, tree.Name):  # one without words is its name, as in a formula
        quantity = model.named.get(test.name)
        return bool(quantity and (quantity.description or quantity.labels))
    if isinstance(test, tree.Aggregate):
        return _is_over_all(test)
    return bool(_given(test) or choice_test(model, test))


def fits_after_if(model: Model, test: Node) -> bool:
    test = ungrouped(test)
    if "choice" in _circumstances(model, test):
        return False
    if current_language() != "nl":
        return True
    if isinstance(test, tree.Logic):
        return all(fits_after_if(model, part) for part in test.operands)
    if isinstance(test, tree.Not):
        inner = ungrouped(test.inner)
        is_single = isinstance(inner, tree.Compare) and not inner.operators[1:]
        return is_single or bool(_given(inner) or choice_test(model, inner))
    return isinstance(test, tree.Compare) or bool(_given(test))


def _circumstances(model: Model, test: Node) -> set[str]:
    """The kinds of the inputs with `circumstances` that it names."""
    quantities = (model.named.get(name.name) for name in tree.names_in(test))
    return {own.type.kind for own in quantities if own and own.lists_circumstances}


def cases_by_circumstance(model: Model, name: str) -> tuple[tree.Case, ...]:
    """The cases of this quantity, if an input with `circumstances` decides between them."""
    node = model.named[name].expression if name in model.named else None
    cases = node.cases if isinstance(node, tree.Cases) else ()
    is_so = any(own.condition and _circumstances(model, own.condition) for own in cases)
    return cases if is_so else ()


def called(model: Model, name: str) -> str:
    """What a truth or a choice is called. An argument has no description, and goes by its list."""
    quantity = model.named[name]
    shared = model.choices.get(quantity.type.name) or model.indices.get(quantity.type.name)
    function = model.functions.get(name.rpartition(" ")[2]) if name != spoken(name) else None
    if not function or sum(own.type == quantity.type for own in function.parameters) > 1:
        shared = None
    return (
        subject_name(model, name)
        or in_mid_sentence(quantity.description.get(current_language()))
        or _truth(model, name, "true")
        or (shared and subject_name(model, shared.name))
        or spoken(name)
    )


def choice_in_sentence(model: Model, word: str, owner: str) -> str:
    label = choice_label(model, word, owner)
    kind = model.named[owner].type.name if owner in model.named else owner
    return label if word in MONTHS and kind == "month" else quoted(label)


def in_mid_sentence(text: str) -> str:
    """Without its capital and its full stop. `EPB-eenheid`, `U-waarde` and `Eq. 2` stay as they are."""
    is_word = re.match(r"[^\W\d_](?:['’]|[^\W\d_A-Z]+\b(?!\.\s\d)| )", text)
    return (text[0].lower() + text[1:] if is_word else text).removesuffix(".")


def filled(phrase: str, *parts: Sentence) -> Sentence:
    """A phrase with a part in the place of each `{}`."""
    first, *rest = phrase.split("{}")
    pieces = (piece for part, text in zip(parts, rest, strict=True) for piece in (*part, text))
    return [piece for piece in (first, *pieces) if piece != ""]


def _truth(model: Model, name: str, word: str) -> str:
    label = labels_of(model, name).get(word) and choice_label(model, word, name)
    return in_mid_sentence(label) if label and label != word else ""


def _is_over_all(test: tree.Aggregate) -> bool:
    """Whether it is `all` or `any` over indices that go by their own names, and lie in no other."""
    is_plain = not test.within and all(spoken(index.text) == index.text for index in test.indices)
    return test.function.text in LOGICAL_AGGREGATES and is_plain


def _given(test: Node) -> Node | None:
    test = ungrouped(test)
    is_given = isinstance(test, tree.Call) and test.function.text == GIVEN
    return next(tree.children(test)) if is_given else None


def _compares_words(model: Model, test: tree.Compare) -> bool:
    """Whether it says that two described choices are the same, or are not."""
    sides = (
        model.named.get(side.name) if isinstance(side, tree.Name) else None
        for side in test.operands
    )
    is_said = all(own and own.type.kind == "choice" and own.description for own in sides)
    return is_said and test.operators in (("=",), ("!=",))


def _at(picked: tree.At) -> Sentence:
    """For which members a truth or a choice is meant, if not for those at hand."""
    places: Sentence = []
    for word, position in zip(picked.indices, picked.positions, strict=True):
        named = tree.Compare(word.span, (tree.Count(word.span, word.text), position), ("=",))
        places += [", ", named if picked.shift(word.text) is None else position]
    return [" (", *filled(tr("for {}"), places[1:]), ")"] if places else []


@dataclass(frozen=True)
class _Speaker:
    model: Model
    is_subordinate: bool

    def clause(self, test: Node, holds: bool = True) -> Sentence:
        test, model = ungrouped(test), self.model
        if isinstance(test, tree.Not):
            return self.clause(test.inner, not holds)
        if choice := choice_test(model, test):
            return self._one_of(replace(choice, is_among=choice.is_among == holds))
        if isinstance(test, tree.Compare) and _compares_words(model, test):
            left, right = test.operands
            is_equal = holds == (test.operators == ("=",))
            return self._is(is_equal, [left], filled(tr("equal to {}"), [right]))
        if isinstance(test, tree.At):
            return [*self.clause(test.inner, holds), *_at(test)]
        if isinstance(test, tree.Aggregate) and _is_over_all(test):
            return _Speaker(model, False).over_members(test, holds)
        if given := _given(test):
            return self._is(holds, [given], tr("given"))
        if isinstance(test, tree.Name) and not holds and (no := _truth(model, test.name, "false")):
            return [no]
        if not holds and isinstance(test, tree.Logic) and is_worded(model, test):
            signs = tuple("and" if sign == "or" else "or" for sign in test.operators)
            denied = tuple(tree.Not(part.span, part) for part in test.operands)
            return self._joined(tree.Logic(test.span, denied, signs))
        if not holds and isinstance(test, tree.Compare) and not test.operators[1:]:
            return [replace(test, operators=(OPPOSITES[test.operators[0]],))]
        if not holds:
            return filled(tr("it is not true that “{}”"), _Speaker(model, False).clause(test))
        if isinstance(test, tree.Logic):
            return self._joined(test)
        if isinstance(test, tree.Name) and test.name in model.named:
            about = model.named[test.name].description.get(current_language())
            return [_truth(model, test.name, "true") or in_mid_sentence(about) or test]
        return [test]

    def over_members(self, test: tree.Aggregate, holds: bool) -> Sentence:
        is_each = (test.function.text == "all") == holds
        phrase = tr("for each {}: {}" if is_each else "for at least one {}: {}")
        only = (
            filled(tr(" (counting only where: {})"), self.clause(test.where)) if test.where else []
        )
        said = self.clause(test.body, holds)
        for index in reversed(test.indices):
            said, only = filled(phrase, [index_label(self.model, index.text), *only], said), []
        return [_Opening(said[0]), *said[1:]]

    def _is(self, holds: bool, subject: Sentence, what: str | Sentence) -> Sentence:
        if self.is_subordinate:
            phrase = tr_as("after if", "{} is {}" if holds else "{} is not {}")
        else:
            phrase = tr("{} is {}" if holds else "{} is not {}")
        return filled(phrase, subject, [what] if isinstance(what, str) else what)

    def _one_of(self, test: ChoiceTest) -> Sentence:
        model, owner = self.model, test.owner
        subject: str | Node = tree.as_typed(test.tested)
        at: Sentence = []
        if isinstance(subject, tree.Name) and _circumstances(model, subject):
            labels = (in_mid_sentence(choice_label(model, word, owner)) for word in test.words)
            first_case, *others = labels
            said: Sentence = [first_case]
            said += (piece for own in others for piece in (Joint(f", {tr('or')} "), own))
            return said if test.is_among else filled(tr("it is not true that “{}”"), said)
        if isinstance(subject, tree.Member):
            own = subject_name(model, owner) if spoken(owner) == owner else ""
            subject = tr("the month") if owner == "month" else own or index_label(model, owner)
        elif isinstance(subject, tree.Name) and called(model, owner) != spoken(owner):
            subject = called(model, owner)
        elif isinstance(subject, tree.At) and called(model, owner) != spoken(owner):
            at, subject = _at(subject), called(model, owner)
        *first, last = (choice_in_sentence(model, word, owner) for word in test.words)
        if test.is_run and len(first) >= _MOST_LISTED:
            run = tr("one from {first} to {last}", first=first[0], last=last)
            return self._is(test.is_among, [subject, *at], run)
        if test.is_among or not first:
            listed = f" {tr('or')} ".join(filter(None, [", ".join(first), last]))
            return self._is(test.is_among, [subject, *at], listed)
        neither = tr("{} is neither {} nor {}")
        phrase = tr_as("after if", "{} is neither {} nor {}") if self.is_subordinate else neither
        return filled(phrase, [subject, *at], [", ".join(first)], [last])

    def _joined(self, test: tree.Logic) -> Sentence:
        parts = self.parts(test)
        if parts[1:]:
            parts = [["(", *part, ")"] if _needs_brackets(part) else part for part in parts]
        has_words = any(isinstance(piece, str) for part in parts for piece in part)
        word = tr("or") if test.operators[0] == "or" else tr("and")
        joint = Joint("," * has_words + f" {word} ")
        return [piece for part in parts for piece in (joint, *part)][1:]

    def parts(self, test: tree.Logic) -> list[Sentence]:
        """`x = a or x = b` names `x` once, and so does `x != a and x != b`."""
        is_or, parts = test.operators[0] == "or", list[Sentence]()

        def tested(part: Node) -> Node | None:
            choice = choice_test(self.model, part)
            return choice.tested if choice and choice.is_among == is_or else None

        for subject, alike in groupby(_flat(test), tested):
            if subject:
                tests = [found for part in alike if (found := choice_test(self.model, part))]
                words = tuple(word for found in tests for word in found.words)
                is_run = tests[0].is_run and not tests[1:]
                parts.append(self._one_of(replace(tests[0], words=words, is_run=is_run)))
            else:
                parts += map(self.clause, alike)
        return parts


def _needs_brackets(part: Sentence) -> bool:
    return any(isinstance(piece, Joint | _Opening) for piece in part)


def _flat(test: tree.Logic) -> Sequence[Node]:
    """The operands, with those of a part that has the same operator."""
    flat: list[Node] = []
    for part in map(ungrouped, test.operands):
        if isinstance(part, tree.Logic) and part.operators[0] == test.operators[0]:
            flat += _flat(part)
        else:
            flat.append(part)
    return flat
