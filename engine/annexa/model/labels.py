"""What a reader calls an index, an input or a choice, and which choice a typed label means."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

from annexa.base.language import current_language, tr, translatable
from annexa.base.letters import folded
from annexa.model.records import MONTHS, OWN_LABEL, Labels, Model, Text
from annexa.syntax.scoped import index_behind, spoken

_MONTH = translatable("month")
_ARTICLE = re.compile(r"^(?:(?:the|de|het|le|la|les) |l['’])(?=\S)", re.IGNORECASE)


def labels_of(model: Model, owner: str) -> dict[str, Text]:
    """By choice, for a quantity or an index. One that has none takes those of a list that holds its own."""
    if quantity := model.named.get(owner):
        own, words, type_name = quantity.labels, quantity.type.choices, quantity.type.name
    elif index := model.indices.get(index_behind(owner)):
        own, words, type_name = index.labels, index.members or (), ""
    else:
        shared = model.choices.get(owner) or model.units.get(owner)
        return dict(shared.labels if shared else ())
    if named := model.choices.get(type_name) or model.indices.get(type_name):
        return {word: text for word, text in named.labels if word != OWN_LABEL} | dict(own)
    if words and all(word == OWN_LABEL for word, _ in own):
        wider = {
            tuple(label for label in labels if label[0] in words)
            for others, labels in _labelled_lists(model)
            if set(words) <= set(others)
        }
        return dict(wider.pop() if len(wider) == 1 else ()) | dict(own)
    return dict(own)


def _labelled_lists(model: Model) -> Iterator[tuple[Sequence[str], Labels]]:
    yield from ((own.words, own.labels) for own in model.choices.values() if own.labels)
    yield from ((own.members, own.labels) for own in model.indices.values() if own.members)
    for quantity in model.named.values():
        if quantity.type.choices and any(word != OWN_LABEL for word, _ in quantity.labels):
            yield quantity.type.choices, quantity.labels


def choice_label(model: Model, word: str, owner: str = "") -> str:
    """In the current language. Without its `owner`, a word has the label on which all lists agree."""
    language = current_language()
    if owner:
        quantity = model.named.get(owner)
        if word in MONTHS and (quantity.type.name if quantity else index_behind(owner)) == _MONTH:
            return tr(word)
        if quantity and quantity.lists_circumstances:  # their names would say nothing
            return labels_of(model, owner).get(word, Text()).get(language) or word
        return _in_language(labels_of(model, owner).get(word), language) or word
    found = {text for _, labels in _labelled_lists(model) for own, text in labels if own == word}
    return _in_language(found.pop() if len(found) == 1 else None, language) or word


def _in_language(label: Text | None, language: str) -> str:
    """An English reader is better served by the word itself than by its Dutch label."""
    return "" if not label else label.en if language == "en" else label.get(language)


def subject_name(model: Model, name: str) -> str:
    """The label of an index or a quantity itself, such as `de warmtewisselaar`. It may be empty."""
    if index_behind(name) == _MONTH:
        return tr(_MONTH)
    return _in_language(labels_of(model, name).get(OWN_LABEL), current_language())


def short_name(model: Model, name: str) -> str:
    """That label without its article, for a heading."""
    return without_article(subject_name(model, name))


def without_article(label: str) -> str:
    return _ARTICLE.sub("", label)


def index_label(model: Model, index: str) -> str:
    """A second index, such as `other in wall`, keeps its own name."""
    return (short_name(model, index) if spoken(index) == index else "") or spoken(index)


def member_label(model: Model, index: str, member: str) -> str:
    """A numbered member is called by its index, as in `sector 2`."""
    if model.index(index).members:
        return choice_label(model, member, index)
    is_numbered = member.removeprefix("-").isdigit()
    return f"{index_label(model, index)} {member}" if is_numbered else member


def choices_by_label(model: Model, owner: str) -> dict[str, str]:
    """Each label in any language, `folded`, with its choice. Loading refuses one that has two."""
    return {
        folded(label): word
        for word, text in labels_of(model, owner).items()
        for label in (text.en, text.nl, text.fr)
        if label and word != OWN_LABEL
    }
