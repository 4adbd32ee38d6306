"""An equation while its condition is still being worked out."""

from __future__ import annotations

from dataclasses import dataclass, field

from annexa.base.language import tr
from annexa.importing.context.found import Summing
from annexa.importing.context.guards import Guard
from annexa.importing.context.layout import Section
from annexa.importing.context.lines import Line
from annexa.importing.context.sentences import Stated
from annexa.importing.context.trees import spelling
from annexa.importing.formula import Doubt, Equation, Formula, Symbol


@dataclass(eq=False, slots=True)
class Entry:
    """`lead` is the paragraph that leads to its run of equations, and `sequel` the one after that run.

    `lapsed` are conditions that seem to have ended before it. An alternative has the line that
    `offers` it. `is_otherwise` says that `conditions` only exclude the other cases of its symbol.
    """

    equation: Equation
    line: Line
    stated: Stated
    section: Section
    is_displayed: bool
    guards: list[Guard] = field(default_factory=list)
    lapsed: list[Guard] = field(default_factory=list)
    lead: Line | None = None
    sequel: Line | None = None
    offers: Line | None = None
    conditions: list[Formula] = field(default_factory=list)
    is_otherwise: bool = False
    doubts: list[Doubt] = field(default_factory=list)
    unknown: Symbol | None = None
    summing: Summing | None = None

    @property
    def defines(self) -> str:
        return spelling(self.unknown or self.equation.left)

    def doubt_words(self, line: Line, text: str) -> None:
        reason = tr("Words near the equation may change its value or limit where it applies.")
        self.doubts.append(Doubt(reason, tr("the formula as it stands"), line.plain(text)[:300]))


def by_symbol(entries: list[Entry]) -> dict[str, list[Entry]]:
    groups: dict[str, list[Entry]] = {}
    for entry in entries:
        groups.setdefault(entry.defines, []).append(entry)
    return groups
