"""Makes a dossier ready to evaluate: numbers its steps, and holds it to the limits and its ranges."""

from __future__ import annotations

from collections.abc import Callable, Collection
from dataclasses import replace

from annexa.base.diagnostics import AnnexaError
from annexa.core import nodes as core
from annexa.dossier.dossier import Dossier
from annexa.evaluate.evaluation import Evaluation
from annexa.evaluate.numbering import numbered_members
from annexa.graph.program import Program
from annexa.reading.binding import Numbered as Numbered
from annexa.reading.weather import default_weather


def started(
    program: Program, bound: Callable[[Numbered], Dossier], most_exact: int | None = None
) -> Evaluation:
    """`bound` gives the dossier, with its values along those numbered indices that it is told of."""
    evaluation = Evaluation(program, bound({}))
    if program.has_steps:
        # These cannot be judged until it is known how many steps there are.
        ruled = (q.name for q in program.model.inputs() if _is_ruled_along_steps(program, q.name))
        _require_in_range(evaluation, skipped={*program.stages, *ruled})
        dossier = bound(numbered_members(evaluation))
        notes = (*dossier.notes, *default_weather(program.model, dossier))
        evaluation = Evaluation(program, replace(dossier, notes=notes), most_exact)
    evaluation.refuse_too_much_work()
    _require_in_range(evaluation)
    return evaluation


def _is_ruled_along_steps(program: Program, name: str) -> bool:
    return bool(program.model.numbered(core.indices_in(*program.formulas[name].requires)))


def _require_in_range(evaluation: Evaluation, skipped: Collection[str] = ()) -> None:
    if violations := evaluation.violations(skipped):
        raise AnnexaError(*violations)
