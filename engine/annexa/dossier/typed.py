"""What a user may type for a choice, a member or an index, and how a message lists it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from annexa.base.diagnostics import closest
from annexa.base.language import joined, quoted, tr
from annexa.base.letters import folded
from annexa.model.labels import choice_label, labels_of
from annexa.model.records import OWN_LABEL, Model

_MONTH_LABELS = frozenset({"month", "maand", "mois"})


def index_labels(model: Model, index: str) -> frozenset[str]:
    """In every language, `folded`."""
    if index == "month":
        return _MONTH_LABELS
    text = labels_of(model, index).get(OWN_LABEL)
    return frozenset(map(folded, filter(None, (text.en, text.nl, text.fr) if text else ())))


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
