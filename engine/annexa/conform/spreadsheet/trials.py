"""Runs cases through a workbook, and says what was and was not run."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

from annexa.arithmetic.exact import Known
from annexa.base.diagnostics import Diagnostic, noted
from annexa.base.language import tr
from annexa.conform.comparison import differences
from annexa.conform.records import Skipped, Trial
from annexa.conform.spreadsheet.book import read_book
from annexa.conform.spreadsheet.calculation import Calculation, Contents, is_same
from annexa.conform.spreadsheet.filling import Filling, NotTakenError
from annexa.conform.spreadsheet.fitting import fitted
from annexa.conform.spreadsheet.sheet_map import GivenMap, read_sheet_map
from annexa.conform.tolerances import Tolerances
from annexa.dossier.wording import some
from annexa.evaluate.evaluation import Evaluation
from annexa.graph.program import Program


@dataclass
class Runs:
    trials: list[Trial] = field(default_factory=list)
    skipped: list[Skipped] = field(default_factory=list)
    notes: list[Diagnostic] = field(default_factory=list)


class MappedWorkbook:
    """Making one refuses a bad map, and a workbook that cannot be recalculated faithfully."""

    def __init__(self, program: Program, path: Path, given: GivenMap) -> None:
        self._program, book = program, read_book(path)
        self._own_values = book.values
        self.map = read_sheet_map(program, book, given)
        results = [slot.cell for slots in self.map.results.values() for slot in slots.values()]
        self._calculation = Calculation(book, results)
        self._shortens, self._saved = self._calculation.checked()

    def run(self, cases: Iterable[tuple[str, Evaluation]], may_change: bool = False) -> Runs:
        """With `may_change`, a case that the workbook cannot take is made to fit where that can be."""
        runs, changed = Runs(), dict[str, str]()
        taken: list[tuple[str, Evaluation, Filling]] = []
        inputs: list[Contents] = []
        for name, evaluation in cases:
            try:
                inputs.append((filling := Filling(self.map, evaluation)).inputs())
                taken.append((name, evaluation, filling))
            except NotTakenError as error:
                runs.skipped.append(Skipped(name, str(error)))
                if may_change and (other := fitted(self.map, evaluation)):
                    with suppress(NotTakenError):
                        inputs.append((filling := Filling(self.map, other)).inputs())
                        taken.append((f"{name}*", other, filling))
                        changed[f"{name}*"] = runs.skipped.pop().reason
        results = self._calculation.run(inputs, self._shortens)
        for (name, evaluation, filling), contents in zip(taken, results, strict=True):
            runs.trials.append(Trial(name, evaluation, filling.theirs(contents)))
        runs.notes += self._complete(runs.trials, [own for *_, own in taken], inputs, results)
        runs.notes += [self._saved, *self._typed_over(), *self._unread(), *self._left_in()]
        runs.notes += self._bounds(changed)
        runs.notes += self._on_thresholds(runs.trials, inputs, results)
        if defaults := sorted({name for *_, filling in taken for name in filling.defaults}):
            message = tr(
                "where a case leaves out {names}, the annex's default was typed in: the workbook's own is untested",
                names=some(defaults),
            )
            hint = tr(
                'if it takes an empty cell for the default, write {name} = "empty" under [defaults]',
                name=defaults[0],
            )
            runs.notes.append(noted("typed-defaults", message, hint))
        return runs

    def _complete(
        self,
        trials: list[Trial],
        fillings: Sequence[Filling],
        inputs: list[Contents],
        results: list[Contents],
    ) -> list[Diagnostic]:
        """Replaces a case by one without empty cells, if less differs then.

        A workbook may take a row with an empty cell for unused, where the annex needs no value.
        """
        stand_ins = {}
        for name, slots in self.map.inputs.items():
            seen = (own.get(s.cell) for own in (*inputs, self._own_values) for s in slots.values())
            stand_ins[name] = next((value for value in seen if value is not None), None)
        counts = {
            at: count
            for at, own in enumerate(fillings)
            if own.unneeded and (count := len(differences(trials[at], Tolerances())))
        }
        full = [
            {**inputs[at], **{c: stand_ins[name] for c, name in fillings[at].unneeded.items()}}
            for at in counts
        ]
        found, names = self._calculation.run(full, self._shortens), set[str]()
        for at, cells, contents in zip(counts, full, found, strict=True):
            trial = replace(trials[at], theirs=fillings[at].theirs(contents))
            if len(differences(trial, Tolerances())) < counts[at]:
                trials[at], inputs[at], results[at] = trial, cells, contents
                names.update(fillings[at].unneeded.values())
        message = tr(
            "the workbook needs a value where the annex does without, so one was typed in for {names}",
            names=some(sorted(names)),
        )
        return [noted("unneeded-inputs", message)] if names else []

    @property
    def held(self) -> dict[str, Known | None]:
        """The inputs that a suite must keep at a fixed value, or with None leave to their default."""
        defaults = (q.name for q in self._program.model.inputs() if q.expression is not None)
        return {name: None for name in defaults if name not in self.map.inputs} | self.map.fixed

    @property
    def most(self) -> dict[str, int]:
        indices = self._program.model.indices
        return {index: room for index, room in self.map.room.items() if indices[index].is_open}

    @property
    def conversions(self) -> dict[str, tuple[float, float]]:
        """The factor and the offset that bring each result to its declared unit."""
        firsts = {name: next(iter(slots.values())) for name, slots in self.map.results.items()}
        return {name: (float(slot.factor), float(slot.offset)) for name, slot in firsts.items()}

    def takes(self, evaluation: Evaluation) -> bool:
        try:
            Filling(self.map, evaluation).inputs()
        except NotTakenError:
            return False
        return True

    @property
    def narrowed(self) -> list[str]:
        """The inputs without a cell, and the indices with a set number of members."""
        indices = [i for i, room in self.most.items() if room == 1 or i in self.map.exact]
        return [*self._without_cell(), *indices]

    def _without_cell(self) -> list[str]:
        needed = self._program.upstream(list(self.map.results)) - self.map.inputs.keys()
        return [q.name for q in self._program.model.inputs() if q.name in needed]

    def _typed_over(self) -> Iterator[Diagnostic]:
        if self.map.typed_over:
            message = tr(
                "a value is typed in {cells}, where the cells beside it have a formula",
                cells=some([str(cell) for cell in self.map.typed_over]),
            )
            yield noted("typed-result", message, tr("put the formula back"))

    def _unread(self) -> Iterator[Diagnostic]:
        needed = self._program.upstream(list(self.map.results))
        for name, slots in self.map.inputs.items():
            cells = [slot.cell for slot in slots.values()]
            if name in needed and (unread := [c for c in cells if not self._calculation.reads(c)]):
                message = tr(
                    "no result in the map rests on {cells}, where it puts `{name}`",
                    cells=some([str(cell) for cell in unread]),
                    name=name,
                )
                yield noted("unread-input", message, tr("check that line of the map"))

    def _left_in(self) -> Iterator[Diagnostic]:
        """A range that is too short leaves the workbook's last members in every case."""
        tied = {name: {s.cell for s in slots.values()} for name, slots in self.map.inputs.items()}
        for name, cells in tied.items():
            if self.most.keys().isdisjoint(self._program.indices_of(name)):
                continue
            if left := self._calculation.read_along(cells).difference(*tied.values()):
                message = tr(
                    "the map leaves the numbers in {cells}, which a formula reads together with `{name}`",
                    cells=some([str(cell) for cell in sorted(left)]),
                    name=name,
                )
                yield noted("short-range", message, tr("check that line of the map"))

    def _bounds(self, changed: Mapping[str, str]) -> Iterator[Diagnostic]:
        if held := self._without_cell():
            message = tr(
                "the map has no cell for {names}: other values than the fixed one or the default were not tested",
                names=", ".join(held),
            )
            yield noted("fixed-inputs", message)
        if changed:
            name, reason = next(iter(changed.items()))
            message = tr(
                "some cases were changed to fit the workbook, and may miss what they aim at: {cases}",
                cases=some(list(changed)),
            )
            yield noted(
                "changed-cases", message, tr("for {case}, {reason}", case=name, reason=reason)
            )

    def _on_thresholds(
        self, trials: Sequence[Trial], inputs: Sequence[Contents], results: Sequence[Contents]
    ) -> Iterator[Diagnostic]:
        """Excel and LibreOffice hide most float noise in a comparison, and the library does not."""
        if self._shortens:
            message = tr(
                "numbers were compared by their first 15 digits, since the saved values came about in that way"
            )
            yield noted("float-threshold", message)
            return
        places = [at for at, trial in enumerate(trials) if differences(trial, Tolerances())]
        others = self._calculation.run([inputs[at] for at in places], shortens=True)
        found = [
            f"{trials[at].id} ({cells[0]})"
            for at, other in zip(places, others, strict=True)
            if (cells := [cell for cell in other if not is_same(results[at][cell], other[cell])])
        ]
        if found:
            message = tr(
                "float noise decides a threshold in {cases}; Excel compares 15 digits, and may take the other side",
                cases=some(found, 5),
            )
            hint = tr(
                "round what is compared, as in ROUND(A1-B1, 9)<=2, so that every program takes the same side"
            )
            yield noted("float-threshold", message, hint)
