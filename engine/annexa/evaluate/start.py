"""Makes a dossier ready to evaluate: numbers its steps, and holds it to the limits and its ranges."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import replace

from annexa.base.diagnostics import AnnexaError
from annexa.dossier.dossier import Dossier
from annexa.evaluate.evaluation import Evaluation
from annexa.evaluate.numbering import numbered_members
from annexa.graph.program import Program
from annexa.reading.weather import default_weather
from annexa.syntax import tree

Numbered = Mapping[str, tuple[str, ...]]


def started(
    program: Program, bound: Callable[[Numbered], Dossier], most_exact: int | None = None
) -> Evaluation:
    """`bound` gives the dossier, with its values along those numbered indices that it is told of."""
    evaluation = Evaluation(program, bound({}))
    if program.has_steps:
        _require_in_range(evaluation, skipped={*program.stages, *_ruled_along_steps(program)})
        dossier = bound(numbered_members(evaluation))
        labels = default_weather(program.model, dossier)
        evaluation = Evaluation(
            program, replace(dossier, notes=(*dossier.notes, *labels)), most_exact
        )
    evaluation.refuse_too_much_work()
    _require_in_range(evaluation)
    return evaluation


def _ruled_along_steps(program: Program) -> Iterator[str]:
    """The inputs that cannot be judged until it is known how many steps there are."""
    for quantity in program.model.inputs():
        if program.model.numbered(tree.indices_in(*quantity.requires)):
            yield quantity.name


def _require_in_range(evaluation: Evaluation, skipped: Collection[str] = ()) -> None:
    violations = evaluation.violations(skipped)
    if violations:
        raise AnnexaError(*violations)
