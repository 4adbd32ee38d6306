"""Reads which members a user picks: `jul`, `month=jul`, `sector=2`."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Mapping, Sequence

from annexa.base.diagnostics import did_you_mean, refusal
from annexa.base.language import joined, tr
from annexa.base.letters import folded
from annexa.dossier.dossier import position_in
from annexa.dossier.typed import index_labels
from annexa.dossier.values import Address
from annexa.evaluate.evaluation import Evaluation
from annexa.model.labels import choices_by_label

Picked = Mapping[str, int]


def picked_members(evaluation: Evaluation, words: Iterable[str]) -> Picked:
    members, picked = evaluation.dossier.members, dict[str, int]()
    model = evaluation.program.model
    for word in words:
        index, _, member = (part.strip() for part in word.rpartition("="))
        found = {
            name: position
            for name in members
            if index in ("", name) or folded(index) in index_labels(model, name)
            if (position := position_in(members[name], member, choices_by_label(model, name)))
            is not None
        }
        if len(found) != 1:
            raise _unknown_member(word, [f"{name}={member}" for name in found], members)
        picked |= found
    return picked


def _unknown_member(
    word: str, options: list[str], members: Mapping[str, Sequence[str]]
) -> Exception:
    message, hint = (
        tr("`{word}` could be several members", word=word),
        tr("write {options}", options=joined(options, "or")),
    )
    if not options:
        known = [f"{name}={label}" for name in members for label in members[name][:50]]
        message = tr("`{word}` is no member of an index", word=word)
        hint = did_you_mean(word, known, tr("write it like month=jul"))
    return refusal("unknown-member", message, hint=hint)


def is_picked(evaluation: Evaluation, address: Address, picked: Picked) -> bool:
    indices = evaluation.program.model.quantities[address[0]].indices
    return all(picked.get(index, at) == at for index, at in zip(indices, address[1], strict=True))


def picked_addresses(evaluation: Evaluation, name: str, picked: Picked) -> list[Address]:
    """Of a numbered index that is not picked from, only the last member."""
    model, size = evaluation.program.model, evaluation.dossier.size
    shown: list[Sequence[int]] = []
    for index in model.quantities[name].indices:
        start = -1 if model.indices[index].range else 0
        shown.append([picked[index]] if index in picked else range(size(index))[start:])
    return [(name, position) for position in itertools.product(*shown)]
