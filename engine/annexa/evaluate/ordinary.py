"""Without a recurrence, a numbered index is an ordinary one."""

from __future__ import annotations

from collections.abc import Container
from dataclasses import replace

from annexa.dossier.values import Address
from annexa.evaluate.evaluation import Evaluation
from annexa.evaluate.picking import Picked, is_picked


def without_stepping(evaluation: Evaluation, names: Container[str]) -> Evaluation:
    """Computes `names` member by member, each with its trace. None may rest on a recurrence.

    An index whose end lacks an input counts as absent.
    """
    program = evaluation.program
    stages = {name: stage for name, stage in program.stages.items() if name not in names}
    if stages == program.stages:
        return evaluation
    ends = {name: index.last for name, index in program.model.indices.items()}
    endless = {i for i, end in ends.items() if isinstance(end, str) and evaluation.missing([end])}
    dossier = replace(evaluation.dossier, absent=evaluation.dossier.absent | endless)
    evaluation = Evaluation(replace(program, stages=stages), dossier)
    evaluation.refuse_too_much_work()
    return evaluation


def all_picked(evaluation: Evaluation, name: str, picked: Picked) -> list[Address]:
    """Of an index that is not picked from, every member, whether it is numbered or not."""
    return [at for at in evaluation.addresses(name) if is_picked(evaluation, at, picked)]
