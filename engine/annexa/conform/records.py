"""What another program gave for each case, and what holding that against the annex finds."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from annexa.arithmetic.exact import Known
from annexa.base.diagnostics import Diagnostic
from annexa.conform.extent import Extent, extent_of
from annexa.conform.tolerances import Tolerances
from annexa.dossier.values import Address, Value
from annexa.evaluate.evaluation import Evaluation
from annexa.graph.program import Program


@dataclass(frozen=True, slots=True)
class NoValue:
    """A cell that is empty, or holds an error or a text where a value belongs."""

    text: str = ""


# A number is in the declared unit. A stated condition is a truth: whether it is met.
Theirs = Known | NoValue


@dataclass(frozen=True, eq=False)
class Trial:
    """One case: the annex's `evaluation` of its dossier, and what the other program gave."""

    id: str
    evaluation: Evaluation
    theirs: Mapping[Address, Theirs]


@dataclass(frozen=True, slots=True)
class Skipped:
    """A case that could not be compared. It prevents a pass."""

    id: str
    reason: str


@dataclass(frozen=True, slots=True)
class Difference:
    """`kind` is `value`, `empty`, `text` (an error too) or `undefined` (they have a value, the annex none)."""

    address: Address
    ours: Value
    theirs: Theirs
    kind: str = "value"


@dataclass(frozen=True, slots=True)
class Fault:
    """A value that does not follow from the other program's own operands.

    `expected` is what the annex makes of those `operands`, and `ref` is that of the case taken.
    `candidates` are the equations before it that were not reported, and may as well be at fault.
    It `is_rounding` if the few decimals of their values account for it.
    """

    address: Address
    ref: str
    expected: Value
    theirs: Theirs
    operands: Mapping[Address, Value] = field(default_factory=dict)
    candidates: tuple[str, ...] = ()
    is_rounding: bool = False


@dataclass(frozen=True, eq=False)
class Outcome:
    """`compared` counts the values. `differences` have `faults`, but in a long table not all are traced."""

    trial: Trial
    compared: int
    differences: Sequence[Difference] = ()
    faults: Sequence[Fault] = ()

    @property
    def agrees(self) -> bool:
        return not self.differences


@dataclass(frozen=True)
class First:
    """An equation that is first to differ, with each of its faults and the outcome that has it.

    `cases` counts cases, and `members` has such as `jan` or `sector 2, jan`. With `candidates`,
    the slip is in this equation or in one of those, of which the likeliest come first.
    A default, a constant or a function shows in the faults of the equations that use it.
    """

    name: str
    ref: str
    cases: int
    members: Sequence[str]
    candidates: Sequence[str]
    faults: Sequence[tuple[Outcome, Fault]]


@dataclass(frozen=True)
class Comparison:
    """`compared` counts the values of each quantity. `first` has the most cases first."""

    program: Program
    tolerances: Tolerances
    outcomes: Sequence[Outcome]
    first: Sequence[First]
    compared: Mapping[str, int]
    skipped: Sequence[Skipped] = ()
    notes: Sequence[Diagnostic] = ()
    columns: Sequence[dict[str, Any]] = ()
    narrowed: Sequence[str] = ()  # the inputs and indices that a workbook does not let vary

    @property
    def cases(self) -> int:
        return len(self.outcomes) + len(self.skipped)

    @property
    def failing(self) -> list[Outcome]:
        return [outcome for outcome in self.outcomes if not outcome.agrees]

    @property
    def uncompared(self) -> list[str]:
        """The outputs of which no value was compared."""
        return [name for name in self.program.model.outputs if name not in self.compared]

    @property
    def is_only_rounding(self) -> bool:
        """Whether cases differ, but by no more than their few decimals account for."""
        found = [outcome.faults for outcome in self.failing]
        return any(found) and all(fault.is_rounding for faults in found for fault in faults)

    @cached_property
    def reach(self) -> Extent:
        evaluations = [outcome.trial.evaluation for outcome in self.outcomes]
        return extent_of(self.program, evaluations, self.compared)

    @property
    def conforms(self) -> bool:
        has_error = any(note.severity == "error" for note in self.notes)
        return bool(self.compared) and not (self.failing or self.skipped or has_error)
