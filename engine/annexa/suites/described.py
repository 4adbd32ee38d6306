"""A suite in its reader's words, as the summary and the files have it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from typing import Any

from annexa.base.language import tr, tr_count, translatable, with_colon
from annexa.dossier.values import Address, Missing, Value
from annexa.evaluate.conditions import judged_members
from annexa.evaluate.evaluation import Evaluation
from annexa.graph.program import Program
from annexa.record.writing import digest, formula_texts, identity_of
from annexa.suites.aim import EQUATION, THRESHOLD, Aim
from annexa.suites.suite import Suite, Unreached
from annexa.suites.wording import said

# A longer series along a numbered index is no intermediate value that anyone compares.
LONGEST_SERIES = 100
NOT_FOUND = "not found"
_REASONS = {
    NOT_FOUND: translatable("no case was found"),
    "hidden": translatable("proved to show in no output"),
    "unreachable": translatable("proved unreachable"),
}


@dataclass(frozen=True, eq=False)
class DescribedCase:
    """`outcomes` give values away, so a vendor's file has only the `tests`. `facts` go in the JSON."""

    name: str
    evaluation: Evaluation
    tests: tuple[str, ...]
    outcomes: tuple[str, ...] = ()
    facts: Mapping[str, Any] = field(default_factory=dict)

    @cached_property
    def computed(self) -> dict[Address, Value]:
        """The outputs, the conditions that apply, and every value on the way to them."""
        evaluation, program = self.evaluation, self.evaluation.program
        model, dossier = program.model, evaluation.dossier

        def is_listed(name: str) -> bool:
            indices = program.indices_of(name)
            is_short = dossier.count(model.numbered(indices)) <= LONGEST_SERIES
            return is_short and not model.quantities[name].is_input

        judged = judged_members(evaluation)
        # The values of a run do not keep what they read of each other.
        stepped = program.stages.keys() & program.upstream([*model.outputs, *judged])
        names = [name for name in (*model.outputs, *stepped) if name not in judged]
        roots = [at for name in filter(is_listed, names) for at in evaluation.addresses(name)]
        used = evaluation.upstream([*roots, *(at for own in judged.values() for at in own)])
        listed = set(filter(is_listed, {name for name, _ in used}))
        values = ((at, evaluation.value(at)) for at in used if at[0] in listed)
        return {
            at: value
            for at, value in values
            if not (isinstance(value, Missing) or dossier.absent_among(program.indices_of(at[0])))
        }


@dataclass(frozen=True)
class Omission:
    """An aim that no case reaches, or a change that none shows. `why` is a code for its `reason`."""

    name: str
    ref: str
    what: str
    why: str
    reason: str

    def __str__(self) -> str:
        return f"{self.what} ({self.reason})"


@dataclass(frozen=True, eq=False)
class DescribedSuite:
    """`reached` counts aims, or the changes since `against`. `day` selects the revision, if any must."""

    program: Program
    cases: tuple[DescribedCase, ...]
    reached: int
    omissions: tuple[Omission, ...]
    against: Program | None = None
    day: date | None = None

    @property
    def loaded_as(self) -> str:
        return loaded_as(self.program)

    @cached_property
    def digest(self) -> str:
        """As in an audit record."""
        return digest(formula_texts(self.program.model))

    def summary(self) -> list[str]:
        total = self.reached + len(self.omissions)
        cases = tr_count("{count} case", "{count} cases", len(self.cases))
        if not self.against:
            found = tr("aims reached: {reached} of {total}", reached=self.reached, total=total)
        else:
            found = tr(
                "changes in meaning since {old} that they show: {reached} of {total}",
                old=loaded_as(self.against),
                reached=self.reached,
                total=total,
            )
        reasons = Counter(own.reason for own in self.omissions)
        counts = [with_colon(reason, str(count)) for reason, count in reasons.items()]
        return [with_colon(self.loaded_as, cases), found, *counts * (not self.against)]

    def identity(self) -> dict[str, Any]:
        return {**identity_of(self.program.model), "formulas_sha256": self.digest}


def loaded_as(program: Program) -> str:
    return program.model.revision.name + "@printed" * program.model.as_printed


def _omission(unreached: Unreached, program: Program, is_touched: bool) -> Omission:
    aim, reason = unreached.aim, tr(_REASONS[unreached.why])
    if is_touched and unreached.why == NOT_FOUND:
        reason = tr("a case reaches it, but it was not seen to show in an output")
    elif unreached.is_approached and unreached.why == NOT_FOUND:
        reason = tr("no case was found on it, but cases lie close on both sides")
    elif is_touched and unreached.why == "hidden" and aim.kind == THRESHOLD:
        reason = tr("a case lies on it, but both sides give the same value there")
    return Omission(aim.owner or aim.name, aim.ref, said(aim, program), unreached.why, reason)


def _is_general(aim: Aim) -> bool:
    return aim.kind == EQUATION


def described(suite: Suite) -> DescribedSuite:
    program, ranks = suite.program, list(_REASONS)
    cases = tuple(
        DescribedCase(
            case.name,
            case.evaluation,
            tuple(
                said(aim, program) for aim in sorted((*case.aims, *case.touched), key=_is_general)
            )
            or (tr("an ordinary dossier"),),
        )
        for case in suite.cases
    )
    unreached = sorted(suite.unreached, key=lambda own: (ranks.index(own.why), own.is_approached))
    reached = {aim for case in suite.cases for aim in (*case.aims, *case.shown)}
    touched = {aim for case in suite.cases for aim in case.touched}
    omissions = tuple(_omission(own, program, own.aim in touched) for own in unreached)
    return DescribedSuite(program, cases, len(reached), omissions)
