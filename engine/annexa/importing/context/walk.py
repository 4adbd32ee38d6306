"""The walk through a text that finds its equations."""

from __future__ import annotations

from annexa.importing.context.found import Findings
from annexa.importing.source import Source


def find_equations(source: Source, legends: object) -> Findings:
    return Findings((), (), frozenset())
