"""All that is found out about the differences, beside their first equations."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from annexa.conform.causes.branches import Sharing, shared_branches
from annexa.conform.causes.hypothesis import Cause
from annexa.conform.causes.search import Causes, causes_of
from annexa.conform.records import Comparison, First
from annexa.graph.program import Program


@dataclass(frozen=True)
class Diagnosis:
    """`branches` are by the name of a first equation."""

    comparison: Comparison
    causes: Causes
    branches: Mapping[str, Sharing]

    @classmethod
    def of(cls, comparison: Comparison, revisions: Sequence[Program] = ()) -> Diagnosis:
        causes = causes_of(comparison, revisions)
        return cls(comparison, causes, shared_branches(comparison, causes))

    @property
    def unexplained(self) -> list[str]:
        """Of the cases that were recomputed, those with a value that no cause gives."""
        return [case for case, left in self.causes.tried.items() if left]

    def causes_at(self, first: First) -> list[Cause]:
        faults = [(outcome.trial.id, fault.address) for outcome, fault in first.faults]
        found = self.causes.found
        return [c for c in found if any(at in c.values.get(case, ()) for case, at in faults)]

    def unexplained_at(self, first: First) -> list[str]:
        tried, faults = self.causes.tried, ((o.trial.id, f.address) for o, f in first.faults)
        return list(dict.fromkeys(case for case, at in faults if at in tried.get(case, ())))
