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
from annexa.dossier.wording import some
from annexa.evaluate.evaluation import Evaluation
from annexa.model.labels import choice_label, choices_by_label

Picked = Mapping[str, int]


def picked_members(evaluation: Evaluation, words: Iterable[str]) -> Picked:
    members, picked = evaluation.dossier.members, dict[str, int]()
    model = evaluation.program.model
    for word in words:
        index, _, member = (part.strip() for part in word.rpartition("="))
        meant = [n for n in members if index in ("", n) or folded(index) in index_labels(model, n)]
        found = {
            name: position
            for name in meant
            if (position := position_in(members[name], member, choices_by_label(model, name)))
            is not None
        }
        if index and len(meant) == 1 and not found:
            raise _not_in_index(evaluation, meant[0], member)
        if len(found) != 1:
            raise _unknown_member(word, [f"{name}={member}" for name in found], members)
        picked |= found
    return picked


def _not_in_index(evaluation: Evaluation, index: str, member: str) -> Exception:
    model, names = evaluation.program.model, evaluation.dossier.members[index]
    if model.indices[index].range and names:
        known = tr("{first} to {last}", first=names[0], last=names[-1])
    else:
        is_fixed = model.indices[index].members
        known = some(
            [choice_label(model, n, index) if is_fixed else n for n in names], separator=", "
        )
    hint = tr("the members are {members}", members=known) if names else tr("there are none")
    message = tr("`{member}` is not a member of `{index}`", member=member, index=index)
    return refusal("unknown-member", message, hint=hint)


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
