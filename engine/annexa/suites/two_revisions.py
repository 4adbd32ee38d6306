"""One dossier under two revisions, whose inputs may differ in name, in unit, or in being there."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, cached_property
from typing import Any

from annexa.arithmetic.exact import Real
from annexa.base.diagnostics import AnnexaError
from annexa.dossier.values import Address, Gap, Missing, Value
from annexa.evaluate.conditions import judged_members
from annexa.evaluate.evaluation import Evaluation
from annexa.evaluate.start import started
from annexa.graph.program import Program
from annexa.reading.binding import bind
from annexa.record.writing import exact_case, exact_with_unit
from annexa.revise.merging import Merger, is_comparable
from annexa.revise.renames import Pairing

Data = dict[str, Any]
_ROUNDING = 1e-8


def evaluated(program: Program, data: Data) -> Evaluation | AnnexaError:
    try:
        return started(program, lambda numbered: bind(program, data, numbered=numbered))
    except AnnexaError as refused:
        return refused


def results_of(evaluation: Evaluation) -> dict[Address, Value]:
    """The outputs, and the conditions that apply."""
    judged = judged_members(evaluation)
    names = (name for name in evaluation.program.model.outputs if name not in judged)
    found = [*map(evaluation.addresses, names), *judged.values()]
    return {at: evaluation.value(at) for addresses in found for at in addresses}


def gap_between(first: Value | None, second: Value | None) -> float:
    """From 0 for the same value to 1 for another altogether. What lacks an input shows nothing."""
    if isinstance(first, Missing) or isinstance(second, Missing):
        return 0
    if isinstance(first, Gap) or isinstance(second, Gap):
        return isinstance(first, Gap) != isinstance(second, Gap)
    if isinstance(first, Real) and isinstance(second, Real) and first != second:
        a, b = float(first), float(second)
        is_close = math.isclose(a, b, rel_tol=_ROUNDING, abs_tol=1e-12)
        return 0 if is_close else min(abs(a - b) / max(abs(a), abs(b)), 1)
    return first != second


@dataclass(frozen=True, slots=True)
class Difference:
    """`old` is in the new unit, and None where the old revision has no such result."""

    address: Address
    old: Value | None
    new: Value | None

    @property
    def size(self) -> float:
        return gap_between(self.old, self.new)


class Revisions:
    """`renamed` has the new name of each old quantity or index that has a counterpart."""

    def __init__(self, old: Program, new: Program) -> None:
        self.old, self.new = old, new
        pairing = Pairing(new, old)
        quantities = pairing.aligned.model.quantities
        links = {name: name for name, q in quantities.items() if q.is_link and name in new.formulas}
        self.merger = Merger(new, pairing.aligned, pairing.quantities | links)
        self.renamed = pairing.names
        self.shared = {
            was: name
            for was, name in pairing.quantities.items()
            if was in old.formulas and is_comparable(new, name, pairing.aligned, was)
        }
        self._indices = pairing.indices
        self.reverted = cache(self.merger.with_only)

    @cached_property
    def to_new(self) -> dict[str, str]:
        """The keys of a case that both take."""
        before, after = self.old.model.quantities, self.new.model.quantities
        links = {
            was: name for was, name in self.renamed.items() if was in before and before[was].is_link
        }
        pairs = (self.shared | links).items()
        inputs = {w: n for w, n in pairs if n in after and before[w].is_input and after[n].is_input}
        return self._indices | inputs

    def in_new_unit(self, was: str, value: Value) -> Value:
        units = self.old.units.get(was), self.new.units.get(self.shared[was])
        if not (units[0] and units[1] and isinstance(value, Real)):
            return value
        factor, offset = units[0].conversion_to(units[1])
        return value * factor + offset

    def old_values(self, values: Mapping[Address, Value]) -> Iterator[tuple[Address, Value]]:
        """Under the names, the units and the order of indices of the new revision."""
        for (was, position), value in values.items():
            if name := self.shared.get(was):
                indices = (self._indices.get(i, i) for i in self.old.indices_of(was))
                members = dict(zip(indices, position, strict=True))
                order = tuple(members[index] for index in self.new.indices_of(name))
                yield (name, order), self.in_new_unit(was, value)


def usual_inputs(evaluations: Iterable[Evaluation]) -> Data:
    """A value for each input without a default, for a dossier that comes from the other revision."""
    usual: Data = {}
    for evaluation in evaluations:
        for (name, _), value in evaluation.dossier.values.items():
            quantity = evaluation.program.model.quantities[name]
            if name not in usual and not quantity.expression and not quantity.is_link:
                is_number = isinstance(value, Fraction)
                usual[name] = (
                    exact_with_unit(Fraction(value), quantity.type) if is_number else value
                )
    return usual


def carried(
    source: Evaluation, target: Program, names: Mapping[str, str], usual: Data
) -> Evaluation | AnnexaError:
    """The same dossier under the `target`, with `usual` values for what only that one needs."""
    data = {names[key]: value for key, value in exact_case(source).items() if key in names}
    while isinstance(found := evaluated(target, data), Evaluation):
        missing = found.missing(target.model.outputs)
        lacking = {name for name, _ in missing.inputs} if missing else set()
        more = {name: usual[name] for name in sorted(lacking) if name in usual and name not in data}
        if not more:
            break
        data |= more
    return found


class Twin:
    """A dossier under both revisions. The `old` one may refuse it."""

    def __init__(
        self, revisions: Revisions, old: Evaluation | AnnexaError, new: Evaluation
    ) -> None:
        self._revisions, self.old, self.new = revisions, old, new

    @cached_property
    def results(self) -> dict[Address, Value]:
        return results_of(self.new)

    @cached_property
    def differences(self) -> list[Difference]:
        """In the results of the new revision, the largest first."""
        if isinstance(self.old, AnnexaError):
            return []
        revisions, old = self._revisions, self.old
        kept = (
            was for was, name in revisions.shared.items() if name in revisions.new.model.outputs
        )
        judged = judged_members(old)
        addresses = [at for was in kept if was not in judged for at in old.addresses(was)]
        addresses += [at for own in judged.values() for at in own]
        before = dict(revisions.old_values({at: old.value(at) for at in addresses}))
        found = (
            Difference(at, before.get(at), self.results.get(at)) for at in self.results | before
        )
        return sorted((own for own in found if own.size), key=lambda own: -own.size)

    @cached_property
    def old_only(self) -> Data:
        """The inputs that it gives and that the new revision does not take."""
        given = exact_case(self.old) if isinstance(self.old, Evaluation) else {}
        return {key: value for key, value in given.items() if key not in self._revisions.to_new}

    def with_old(self, was: str) -> Evaluation | None:
        """Under the new revision, but for this one quantity or function."""
        if not (program := self._revisions.reverted(was)):
            return None
        names, model = self._revisions.merger.names, program.model
        data = exact_case(self.new) | {names.get(k, k): v for k, v in self.old_only.items()}
        known = {*model.indices, *(quantity.name for quantity in model.inputs())}
        found = evaluated(program, {key: value for key, value in data.items() if key in known})
        return found if isinstance(found, Evaluation) else None
