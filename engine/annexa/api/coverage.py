"""What the examples of an annex reach."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from annexa.api.speech import speaks
from annexa.base.diagnostics import AnnexaError
from annexa.base.language import current_language, tr
from annexa.evaluate.evaluation import Evaluation
from annexa.graph.program import Program
from annexa.suites.coverage import coverage_of


class Coverage:
    """The equations, cases and thresholds that the examples reach. Print it, or take `to_json()`."""

    def __init__(
        self, program: Program, examples: Mapping[str, Path], evaluate: Callable[[Path], Evaluation]
    ) -> None:
        counted, skipped = dict[str, Evaluation](), dict[str, str]()
        for name, path in examples.items():
            try:
                evaluation = evaluate(path)
            except AnnexaError as error:
                skipped[name] = error.diagnostics[0].message
                continue
            if evaluation.program is program:
                counted[name] = evaluation
            else:
                skipped[name] = tr("its date falls under another revision")
        self._lang, self._found = current_language(), coverage_of(program, counted, skipped)

    @speaks
    def to_json(self) -> dict[str, Any]:
        return self._found.to_json()

    @speaks
    def __str__(self) -> str:
        return "\n".join(self._found.lines())
