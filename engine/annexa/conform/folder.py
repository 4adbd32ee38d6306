"""Reads a folder of examples, whose .json files hold another program's values."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from decimal import Decimal
from pathlib import Path
from typing import Any

from annexa.base.diagnostics import AnnexaError, Diagnostic, noted, refusal
from annexa.base.folders import files_in
from annexa.base.language import tr
from annexa.conform.records import NoValue, Skipped, Theirs, Trial
from annexa.conform.result_columns import CONDITION_WORDS
from annexa.dossier.values import Address
from annexa.dossier.wording import some
from annexa.evaluate.evaluation import Evaluation
from annexa.model.records import Quantity
from annexa.reading.case_file import read_case_file
from annexa.reading.examples import examples_beside


def cases_in(folder: Path, annex_file: Path) -> list[Path]:
    """Among the annex's own examples, those of other annexes are left out."""
    home = annex_file.parent.resolve()
    if folder.resolve() in (home, home / "examples") and (own := examples_beside(annex_file)):
        return list(own.values())
    found = (list(files_in(own, ".toml", False)) for own in (folder, folder / "examples"))
    return next(filter(None, found), [])


class TheirFolder:
    """`evaluated` gives the evaluation of a case file."""

    def __init__(self, paths: Iterable[Path], evaluated: Callable[[Path], Evaluation]) -> None:
        self.trials, self.skipped = list[Trial](), list[Skipped]()
        self._unknown: dict[str, None] = {}
        self._has_tolerances = False
        for path in paths:
            try:
                evaluation = evaluated(path)
                theirs = self._theirs(evaluation, read_case_file(path.with_suffix(".json")))
                self.trials.append(Trial(path.stem, evaluation, dict(theirs)))
            except AnnexaError as error:
                self.skipped.append(Skipped(path.stem, error.diagnostics[0].message))

    @property
    def notes(self) -> list[Diagnostic]:
        notes = []
        if self._unknown:
            names = some([f"`{name}`" for name in self._unknown])
            message = tr("these names are not in the annex, and are not used: {names}", names=names)
            notes.append(noted("unused-column", message))
        if self._has_tolerances:
            message = tr("the tolerances in the examples are not used")
            notes.append(noted("unused-tolerance", message, tr("give them with --tolerance")))
        return notes

    def _theirs(
        self, evaluation: Evaluation, given: Mapping[str, Any]
    ) -> Iterator[tuple[Address, Theirs]]:
        for name, values in given.items():
            if not (quantity := evaluation.program.model.quantities.get(name)):
                self._unknown[name] = None
            elif not (quantity.is_condition and quantity.indices and isinstance(values, str)):
                sizes = [evaluation.dossier.size(index) for index in quantity.indices]
                yield from self._values(quantity, sizes, (), values)

    def _values(
        self, quantity: Quantity, sizes: list[int], position: tuple[int, ...], given: Any
    ) -> Iterator[tuple[Address, Theirs]]:
        if isinstance(given, Mapping) and "value" in given:
            self._has_tolerances |= "tolerance" in given
            given = given["value"]
        if not sizes and not isinstance(given, list | Mapping):
            yield (quantity.name, position), _value(quantity, given)
        elif sizes and isinstance(given, list) and len(given) == sizes[0]:
            for at, own in enumerate(given):
                yield from self._values(quantity, sizes[1:], (*position, at), own)
        else:
            message = tr("`{name}` does not have one value for each member", name=quantity.name)
            raise refusal("bad-case", message)


def _value(quantity: Quantity, given: Any) -> Theirs:
    if quantity.is_condition and given in CONDITION_WORDS:
        given = {"true": True, "false": False}.get(CONDITION_WORDS[given])
    if given is None:
        return NoValue()
    if quantity.type.is_numeric:
        is_number = type(given) in (int, float, Decimal) and math.isfinite(Decimal(given))
        return float(given) if is_number else NoValue(str(given))
    if quantity.type.kind == "bool":
        return bool(given) if given in (True, False) else NoValue(str(given))
    return str(given)
