"""Compares the values and conditions of an audit record with those of its case today."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from annexa.evaluate.evaluation import Evaluation
from annexa.evaluate.findings import findings
from annexa.record.differences import ABSENT, Difference, unequal
from annexa.record.formulas import RecordedFormulas
from annexa.record.heading import is_as_written
from annexa.record.writing import nested, plain_value, record_of
from annexa.units.spelling import UnitError, read_unit


class Recomputation:
    """`evaluation` is that of the record's case, under the formulas of today."""

    def __init__(
        self, record: Mapping[str, Any], formulas: RecordedFormulas, evaluation: Evaluation
    ) -> None:
        self._record, self._formulas, self._evaluation = record, formulas, evaluation
        self._is_intact = is_as_written(record)
        self._results = [formulas.name_today(name) for name in record["results"]]
        self._again = record_of(evaluation, list(dict.fromkeys(self._results)), "")
        self._rerouted = formulas.below_rewritten([*record["values"], *self._again["values"]])

    def differences(self) -> Iterator[Difference]:
        yield from unequal("field", "results", self._results, self._again["results"])
        if not self._is_intact:
            yield from self._of_the_case()
        for name, entry in self._record["values"].items():
            yield from self._of_value(name, entry)
        known = set(map(self._formulas.name_today, self._record["values"]))
        for name, entry in self._again["values"].items():
            is_excused = name in self._rerouted and name not in self._results
            if name not in known and not is_excused:
                yield Difference("value", name, ABSENT, entry)
        yield from self._of_conditions()
        # The values are those of the record, but a reader must know that they are in doubt.
        for finding in findings(self._evaluation, self._again["results"]):
            yield Difference("finding", finding.name, ABSENT, finding.message, is_note=True)
        if "members" in self._record:  # older records lack them
            members = self._record["members"], self._again["members"]
            for found in unequal("field", "members", *members):
                yield replace(found, is_note=self._is_intact)

    def _of_the_case(self) -> Iterator[Difference]:
        """A record gives its inputs in one form alone."""
        recorded, found = self._record["case"], self._again["case"]
        for name in {**recorded, **found}:
            if not self._formulas.is_rewritten(name) and not self._is_one_sided_index(name):
                pair = recorded.get(name, ABSENT), found.get(name, ABSENT)
                yield from unequal("input", name, *pair)

    def _is_one_sided_index(self, name: str) -> bool:
        return self._formulas.is_index(name) != (name in self._evaluation.program.model.indices)

    def _of_value(self, name: str, entry: Any) -> Iterator[Difference]:
        today, program = self._formulas.name_today(name), self._evaluation.program
        found = self._again["values"].get(today, ABSENT)
        if not isinstance(entry, dict) or entry.keys() != {"value", "unit"}:
            yield Difference("value", name, entry, found)
            return
        if self._formulas.is_gone(name):
            yield Difference("value", name, entry, ABSENT, is_note=True)
            return
        if name in self._rerouted and today in program.formulas:
            found = self._off_the_path(today, entry)
        if found is not ABSENT and found["unit"] != entry["unit"]:
            found = self._in_recorded_unit(name, entry["unit"], found)
        if found is ABSENT or found["unit"] != entry["unit"]:
            yield Difference("value", name, entry, found)
            return
        # The number of an input is exact, while a computed one may round otherwise elsewhere.
        is_exact = name in self._record["case"] and not self._formulas.rests_on_rewritten(name)
        for difference in unequal("value", name, entry["value"], found["value"]):
            if not difference.is_rounding or (is_exact and not self._is_intact):
                yield difference
            elif not self._is_intact and not self._formulas.rests_on_rewritten(name):
                yield replace(difference, is_note=True)

    def _off_the_path(self, name: str, entry: Mapping[str, Any]) -> dict[str, Any]:
        """Its values wherever the record has one, whether or not the results still read them."""
        values = nested(self._evaluation, name, partial(plain_value, self._evaluation))
        is_whole = name in self._results or not isinstance(values, list)
        unit = self._evaluation.program.model.quantities[name].type.unit_text
        return {"value": values if is_whole else _where_given(entry["value"], values), "unit": unit}

    def _in_recorded_unit(self, name: str, unit: Any, found: dict[str, Any]) -> dict[str, Any]:
        """Unchanged, unless the record's own formula declares that unit, and it converts."""
        own = self._evaluation.program.units.get(name)
        declared = self._formulas.recorded.get(name, "").partition(" : ")[2]
        if not own or not f"{declared} ".startswith(f"{unit} "):
            return found
        try:
            other = read_unit(str(unit), self._evaluation.program.own_units)
        except UnitError:
            return found
        if other.dimensions != own.dimensions:
            return found
        factor, offset = map(float, own.conversion_to(other))
        return {"value": _converted(found["value"], factor, offset), "unit": unit}

    def _of_conditions(self) -> Iterator[Difference]:
        """One that has come or gone with our encoding says nothing against the record."""
        recorded, found = self._record["conditions"], self._again["conditions"]
        known = set(map(self._formulas.name_today, recorded))
        for name in [*recorded, *(name for name in found if name not in known)]:
            pair = recorded.get(name, ABSENT), found.get(self._formulas.name_today(name), ABSENT)
            if pair[0] != pair[1]:
                is_ours = ABSENT in pair and self._formulas.is_rewritten(name)
                yield Difference("condition", name, *pair, is_note=is_ours)


def _where_given(recorded: Any, found: Any) -> Any:
    if isinstance(recorded, list) and isinstance(found, list) and len(recorded) == len(found):
        return list(map(_where_given, recorded, found))
    return None if recorded is None else found


def _converted(value: Any, factor: float, offset: float) -> Any:
    if isinstance(value, list):
        return [_converted(item, factor, offset) for item in value]
    return None if value is None else value * factor + offset
