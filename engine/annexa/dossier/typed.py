"""What a user may type for a choice, a member or an index, and how a message lists it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from annexa.base.diagnostics import closest
from annexa.base.language import current_language, joined, quoted, tr, tr_as
from annexa.base.letters import folded
from annexa.dossier.wording import index_said, written_unit_said
from annexa.model.labels import choice_label, labels_of, without_article
from annexa.model.records import OWN_LABEL, Model, Quantity, ValueType

_MONTH_LABELS = frozenset({"month", "maand", "mois"})


def index_labels(model: Model, index: str) -> frozenset[str]:
    """In every language, with and without its article, `folded`."""
    if index == "month":
        return _MONTH_LABELS
    text = labels_of(model, index).get(OWN_LABEL)
    labels = filter(None, (text.en, text.nl, text.fr) if text else ())
    return frozenset(folded(form) for own in labels for form in (own, without_article(own)))


def offered(model: Model, owner: str, words: Sequence[str]) -> dict[str, str]:
    """Each word with its label in the current language, which is the word itself if it has none."""
    return {word: choice_label(model, word, owner) for word in words}


def options_said(options: Mapping[str, str], conjunction: str = "and") -> str:
    """Such as “plaatwarmtewisselaar” (`plate`): either can be typed."""
    both = [
        f"`{word}`" if folded(label) == folded(word) else f"{quoted(label)} (`{word}`)"
        for word, label in options.items()
    ]
    return joined(both, conjunction)


def likely_meant(word: str, options: Mapping[str, str], labels: Mapping[str, str]) -> str:
    """A question, if the word is close to one of the options or to a label in any language."""
    meanings = {**labels, **{own: own for own in options}}
    near = closest(word, options) or closest(folded(word), labels)
    meant = {meanings[own]: options[meanings[own]] for own in near if meanings[own] in options}
    return tr("did you mean {names}?", names=options_said(meant, "or")) if meant else ""


def _declared_unit(model: Model, type: ValueType) -> str:
    is_as_written = current_language() == "en" or type.unit_text in ("", "1")
    return type.unit_text if is_as_written else written_unit_said(model, type.unit_text)


def type_said(model: Model, type: ValueType) -> str:
    kinds = {
        "number": _declared_unit(model, type),
        "member": index_said(model, type.name) if type.kind == "member" else "",
        "count": tr_as("type", "count"),
        "bool": tr_as("type", "bool"),
        "choice": tr_as("type", "choice"),
    }
    return kinds[type.kind]


def kind_text(model: Model, quantity: Quantity) -> str:
    """What a value of it is: a unit, or the words that it can be."""
    type = quantity.type
    if type.kind == "member":
        return tr("the name of a {index}", index=index_said(model, type.name))
    if type.kind == "choice":
        return options_said(offered(model, quantity.name, type.choices), "or")
    if type.kind == "bool":
        return tr("true or false")
    if type.kind == "count":
        return tr("a whole number")
    return tr("a pure number") if type.unit_text == "1" else _declared_unit(model, type)
