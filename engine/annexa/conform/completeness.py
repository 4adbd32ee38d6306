"""What a table leaves out of what was asked for: cases of a suite, and results."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable
from dataclasses import replace

from annexa.base.diagnostics import problem
from annexa.base.language import tr
from annexa.conform.records import Comparison, Skipped
from annexa.dossier.values import Gap
from annexa.dossier.wording import some

# As a suite starts the text of what a case tests.
_PLACE = re.compile(r"\[([0-9]{1,5})/([0-9]{1,5})\]")


def absent_cases(tests: Iterable[str | None]) -> list[Skipped]:
    places = {(int(own[1]), int(own[2])) for text in tests if (own := _PLACE.match(text or ""))}
    reason = tr("it is a case of the suite, but the table has no row for it")
    return [
        Skipped(f"{number}/{total}", reason)
        for total in sorted({total for _, total in places})
        for number in range(1, total + 1)
        if (number, total) not in places
    ]


def with_results_required(comparison: Comparison, required: Collection[str]) -> Comparison:
    """A program does not pass by leaving out a result that the annex has a value for."""

    def has_value(name: str) -> bool:
        evaluations = (outcome.trial.evaluation for outcome in comparison.outcomes)
        return any(
            not isinstance(e.value(at), Gap) for e in evaluations for at in e.addresses(name)
        )

    names = [f"`{name}`" for name in comparison.uncompared if name in required and has_value(name)]
    if not names:
        return comparison
    message = tr("these results are asked for, but no case has them: {names}", names=some(names))
    hint = tr("have them filled in, or leave their columns out of the verdict with --ignore")
    return replace(
        comparison, notes=[problem("absent-result", message, hint=hint), *comparison.notes]
    )
