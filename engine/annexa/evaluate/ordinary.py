"""Without a recurrence, a numbered index is an ordinary one."""

from __future__ import annotations

from collections.abc import Container
from dataclasses import replace

from annexa.evaluate.evaluation import Evaluation


def without_stepping(evaluation: Evaluation, names: Container[str]) -> Evaluation:
    """Computes `names` member by member, each with its trace. None may rest on a recurrence."""
    program = evaluation.program
    stages = {name: stage for name, stage in program.stages.items() if name not in names}
    if stages != program.stages:
        evaluation = Evaluation(replace(program, stages=stages), evaluation.dossier)
        evaluation.refuse_too_much_work()
    return evaluation
