"""Which members of its input a column is for."""

from __future__ import annotations

from collections.abc import Sequence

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


def members_named(
    model: Model, quantity: Quantity, words: Sequence[str]
) -> list[tuple[str, int] | None]:
    """For each word, its index and its position.

    One for each fixed index, in their order, is how a template has them. In any other order, a
    member's own word goes before the label of another index's member.
    """
    free = {i: members for i in quantity.indices if (members := model.indices[i].members)}

    def found(index: str, word: str) -> tuple[str, int] | None:
        at = position_in(free[index], word, choices_by_label(model, index))
        return None if at is None else (index, at)

    if len(words) == len(free) and all(in_order := list(map(found, free, words))):
        return in_order
    named = []
    for word in words:
        own = [i for i in free if word_among(free[i], word) and not word.isdecimal()]
        named.append(member := next(filter(None, (found(i, word) for i in (*own, *free))), None))
        if member:
            del free[member[0]]
    return named


def _where_it_belongs(model: Model, quantity: Quantity) -> str:
    """Nothing, if it has no index whose members a dossier gives."""
    opened = [index for index in quantity.indices if model.indices[index].is_open]
    if not opened:
        return ""
    return tr(
        "give the members of {index} in a table of their own: --table {index}=FILE", index=opened[0]
    )


def members_of(model: Model, quantity: Quantity, words: Sequence[str], home: str) -> dict[str, int]:
    if home and home not in quantity.indices:
        raise _refused(
            tr(
                "`{name}` has no value per {index}",
                name=quantity.name,
                index=index_said(model, home),
            ),
            _where_it_belongs(model, quantity) or tr("move it to the main table"),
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
    for word, found in zip(words, members_named(model, quantity, words), strict=True):
        if not found:
            known = [value_said(model, i, member) for i, own in fixed.items() for member in own]
            hint = _where_it_belongs(model, quantity) or (
                tr("use {names}", names=listed(known, "or")) if known else tr("use the name alone")
            )
            message = tr("`{word}` is not a member of a fixed index", word=word)
            raise _refused(message, did_you_mean(word, known, hint))
        members[found[0]] = found[1]
    return members
