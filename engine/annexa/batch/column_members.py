"""Which members of its input a column is for."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from annexa.base.diagnostics import (
    AnnexaError,
    did_you_mean,
    listed,
    refusal,
)
from annexa.base.language import tr
from annexa.dossier.dossier import position_in, word_among
from annexa.dossier.wording import index_said, value_said
from annexa.model.labels import choices_by_label
from annexa.model.records import Model, Quantity


def _refused(message: str, hint: str) -> AnnexaError:
    return refusal("bad-table", message, hint=hint)


def member_named(
    model: Model, fixed: Mapping[str, Sequence[str]], word: str
) -> tuple[str, int] | None:
    """Its index and its position. A member's own word goes before a label, in any of the indices."""
    for index in sorted(fixed, key=lambda index: word_among(fixed[index], word) is None):
        if (at := position_in(fixed[index], word, choices_by_label(model, index))) is not None:
            return index, at
    return None


def members_of(model: Model, quantity: Quantity, words: Sequence[str], home: str) -> dict[str, int]:
    if home and home not in quantity.indices:
        raise _refused(
            tr(
                "`{name}` has no value per {index}",
                name=quantity.name,
                index=index_said(model, home),
            ),
            tr("move it to the main table"),
        )
    if numbered := model.numbered(quantity.indices):
        message = tr(
            "`{name}` has a value for each {index}, which a row cannot hold",
            name=quantity.name,
            index=index_said(model, numbered[0]),
        )
        raise _refused(message, tr("give it in the common case"))
    fixed = {index: model.indices[index].members or () for index in quantity.indices}
    members: dict[str, int] = {}
    for word in words:
        free = {index: known for index, known in fixed.items() if index not in members}
        index, at = member_named(model, free, word) or ("", 0)
        if not index:
            known = [value_said(model, i, member) for i, own in fixed.items() for member in own]
            opened = [index for index, labels in fixed.items() if not labels]
            hint = (
                tr("use {names}", names=listed(known, "or")) if known else tr("use the name alone")
            )
            if opened:
                hint = tr(
                    "give the members of {index} in a table of their own: --table {index}=FILE",
                    index=opened[0],
                )
            message = tr("`{word}` is not a member of a fixed index", word=word)
            raise _refused(message, did_you_mean(word, known, hint))
        members[index] = at
    return members
