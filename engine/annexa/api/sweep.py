"""Varies one input of a case over a range."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import Any

from annexa.api.dossiers import evaluation_of, without
from annexa.api.page import Page
from annexa.api.result import Result
from annexa.api.speech import speaks
from annexa.base import limits
from annexa.base.diagnostics import AnnexaError, Diagnostic, refusal
from annexa.base.files import write_bytes
from annexa.base.language import tr, tr_count
from annexa.base.numerals import said
from annexa.evaluate.evaluation import Evaluation
from annexa.graph.program import Program
from annexa.publish.pages.pen import Pen
from annexa.publish.pages.sweep import Column, Table, sweep_chart, sweep_page
from annexa.publish.words import Words
from annexa.reading.given import GivenError, given_value
from annexa.record.writing import exact_with_unit, identity_of, plain_value


@dataclass(frozen=True)
class Sweep:
    """The outcome of `Annex.sweep`. `notes` also says why any point has no value."""

    notes: list[Diagnostic]
    _table: Table
    _pen: Pen

    @property
    def columns(self) -> dict[str, list[Any]]:
        """The varied input and then each result, in its declared unit, with None for no value."""
        return {column.label: column.values for column in self._table.columns}

    @property
    def ok(self) -> bool:
        return all(note.severity != "error" for note in self.notes)

    @property
    def _lang(self) -> str:
        return self._pen.words.language

    @speaks
    def report(self, *, charts: bool = True) -> Page:
        model = self._pen.program.model
        columns = [
            {"name": c.label, "unit": model.quantities[c.name].type.unit_text, "values": c.values}
            for c in self._table.columns
        ]
        data = {**identity_of(model), "columns": columns, "messages": self._table.messages}
        return Page(sweep_page(self._pen, self._table, self.notes, charts), data)

    @speaks
    def save(self, path: str | os.PathLike[str], *, decimal_comma: bool = False) -> None:
        """The table (.csv .xlsx .parquet), the plot (.svg .png), or both as a page (.html .pdf)."""
        target, suffix = Path(path), Path(path).suffix.lower()
        if suffix in (".svg", ".png"):
            write_bytes(target, sweep_chart(self._pen, self._table, suffix[1:]))
        elif suffix in (".csv", ".xlsx", ".parquet"):
            from annexa.batch.chunks import polars
            from annexa.batch.writers import write_frames

            columns = {column.heading: column.values for column in self._table.columns}
            frame = polars().DataFrame({**columns, "message": self._table.messages})
            write_frames([frame], target, decimal_comma)
        else:
            self.report(charts=suffix != ".json").save(target)


def _points(program: Program, name: str, ends: Sequence[Any], steps: int) -> list[Fraction]:
    quantity = program.quantity(name)
    if not quantity.is_input or not quantity.type.is_numeric:
        numbers = ", ".join(q.name for q in program.model.inputs() if q.type.is_numeric)
        message = tr("`{name}` is no input with a number", name=name)
        raise refusal("usage", message, hint=tr("vary one of: {names}", names=numbers))
    if not 2 <= steps <= limits.SWEEP_POINTS:
        hint = tr("give 2 to {most}", most=limits.SWEEP_POINTS)
        message = tr_count(
            "a sweep cannot have {count} point", "a sweep cannot have {count} points", steps
        )
        raise refusal("usage", message, hint=hint)
    try:
        start, stop = (
            Fraction(given_value(e, quantity.type, program.units[name], program.own_units))
            for e in ends
        )
    except GivenError as error:
        message = tr("the range of `{name}`: {fault}", name=name, fault=error.message)
        raise refusal(error.code, message, hint=error.hint) from None
    points = [start + (stop - start) * n / (steps - 1) for n in range(steps)]
    is_count = quantity.type.kind == "count"
    return list(dict.fromkeys(Fraction(round(point)) if is_count else point for point in points))


def run_sweep(
    program: Program,
    cases: Sequence[Mapping[str, Any]],
    varied: str,
    ends: Sequence[Any],
    steps: int,
    names: list[str],
    language: str,
    progress: Callable[[float], None] | None,
) -> Sweep:
    name = varied.split(".")[0]
    points, pen = _points(program, name, ends, steps), Pen(program, Words(language))
    if name == varied and program.quantity(name).weather and any(name in case for case in cases):
        message = tr("`{name}` is given as weather, and cannot be varied as well", name=name)
        raise refusal("usage", message, hint=tr("vary one hour, or leave the weather out"))
    cases = [without(case, [name]) for case in cases] if name == varied else cases
    columns = {varied: Column(name, varied, pen.program.unit_label(name), [*map(float, points)])}
    notes, messages = list[Diagnostic](), list[str]()
    for row, point in enumerate(points):
        given = exact_with_unit(point, program.quantity(name).type)
        try:
            evaluation = evaluation_of(program, [*cases, {varied: given}])
        except AnnexaError as error:
            if any(d.code not in ("out-of-range", "limit", "undefined") for d in error.diagnostics):
                raise
            faults = list(error.diagnostics)
        else:
            result = Result(evaluation, names)
            result.require_inputs()
            faults = result.problems
            notes += result.notes
            for used, members, value in _cells(evaluation, names):
                label = ".".join([used, *members.values()])
                blank = Column(used, label, program.unit_label(used), [None] * len(points), members)
                if label != varied:
                    columns.setdefault(label, blank).values[row] = value
        messages.append("; ".join(fault.message for fault in faults))
        for fault in faults[:1]:
            message = tr(
                "at {name} = {value}: {fault}", name=varied, value=said(point), fault=fault.message
            )
            notes.append(Diagnostic(fault.code, message, hint=fault.hint))
        if progress:
            progress((row + 1) / len(points))
    return Sweep(list(dict.fromkeys(notes)), Table(list(columns.values()), messages), pen)


def _cells(evaluation: Evaluation, names: list[str]) -> Iterator[tuple[str, dict[str, str], Any]]:
    for name in names:
        addresses, most = evaluation.addresses(name), limits.SWEEP_MEMBERS
        if len(addresses) > most:
            message = tr(
                "`{name}` has more than the {most} values that a row can hold", name=name, most=most
            )
            raise refusal("limit", message, hint=tr("name other results with --get"))
        for address in addresses:
            yield name, evaluation.members(address), plain_value(evaluation, address)
