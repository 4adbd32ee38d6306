"""Makes a dossier ready to evaluate: numbers its steps, and holds it to the limits and its ranges."""

from __future__ import annotations

from collections.abc import Callable, Collection
from dataclasses import replace
from functools import lru_cache

from annexa.base.diagnostics import AnnexaError
from annexa.core import nodes as core
from annexa.dossier.dossier import Dossier
from annexa.evaluate.evaluation import Evaluation
from annexa.evaluate.numbering import numbered_members
from annexa.evaluate.ranges import violations
from annexa.graph.program import Program
from annexa.reading.roll import Numbered as Numbered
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
        evaluation = _stepping_where_needed(evaluation, most_exact)
    evaluation.refuse_too_much_work()
    _require_in_range(evaluation)
    return evaluation


def _stepping_where_needed(evaluation: Evaluation, most_exact: int | None) -> Evaluation:
    """What rests on no recurrence is worked out member by member, unless that is much work."""
    program, ordinary = evaluation.program, _with_recurrences_only(evaluation.program)
    ends = (index.last for index in program.model.indices.values())
    has_all_ends = not evaluation.missing(end for end in ends if isinstance(end, str))
    # Without its end, an index has no members to work out.
    if ordinary is program or not has_all_ends or not evaluation.has_few_steps:
        return evaluation
    if most_exact is not None and not evaluation.run.is_short and _is_plain(evaluation):
        return evaluation
    return Evaluation(ordinary, evaluation.dossier, most_exact)


@lru_cache(maxsize=16)
def _with_recurrences_only(program: Program) -> Program:
    """One program serves all rows of a register, so that its code is generated once."""
    recurring = program.downstream([name for name, loop in program.loops.items() if loop.index])
    stages = {name: stage for name, stage in program.stages.items() if name in recurring}
    return program if stages == program.stages else replace(program, stages=stages)


def _is_plain(evaluation: Evaluation) -> bool:
    """Whether it makes no difference that a run counts all its branches as taken."""
    program = evaluation.program
    has_errata = any(quantity.is_remarked for quantity in program.model.quantities.values())
    return not (has_errata or program.watched or evaluation.missing(program.stages))


def _is_ruled_along_steps(program: Program, name: str) -> bool:
    return bool(program.model.numbered(core.indices_in(*program.formulas[name].requires)))


def _require_in_range(evaluation: Evaluation, skipped: Collection[str] = ()) -> None:
    if broken := violations(evaluation, skipped):
        raise AnnexaError(*broken)
