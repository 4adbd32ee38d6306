"""Works out the members of numbered indices from a dossier's other values."""

from __future__ import annotations

from functools import lru_cache

from annexa.base import limits
from annexa.base.diagnostics import AnnexaError, refusal
from annexa.base.language import tr
from annexa.dossier.values import Missing, Undefined
from annexa.evaluate.evaluation import Evaluation
from annexa.evaluate.reports import undefined_values


def numbered_members(evaluation: Evaluation) -> dict[str, tuple[str, ...]]:
    """An index whose end lacks an input is left out; all that runs along it then lacks that too."""
    members = {}
    for index in evaluation.program.model.indices.values():
        if index.range:
            last = evaluation.value((index.last, ())) if isinstance(index.last, str) else index.last
            if isinstance(last, Undefined):
                raise AnnexaError(*undefined_values(evaluation, [last.address[0]]))
            if isinstance(last, Missing):
                continue
            if not 0 < int(last) - index.first + 1 <= limits.NUMBERED_MEMBERS:
                message = tr(
                    "`{index}` would run from {first} to {last}",
                    index=index.name,
                    first=index.first,
                    last=int(last),
                )
                hint = tr("give it 1 to {limit} members", limit=limits.NUMBERED_MEMBERS)
                raise refusal("limit", message, index.range.last.span, hint)
            members[index.name] = _numbers(index.first, int(last))
    return members


@lru_cache(maxsize=16)
def _numbers(first: int, last: int) -> tuple[str, ...]:
    return tuple(map(str, range(first, last + 1)))
