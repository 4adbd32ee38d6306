"""Evaluates a register of dossiers. It is imported only when one is given."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from annexa.api.dossiers import (
    Names,
    as_list,
    evaluation_of,
    revision_for,
    undated,
    wanted,
    without,
)
from annexa.api.loading import Choice
from annexa.base.diagnostics import AnnexaError, Diagnostic, listed, noted, refusal
from annexa.base.files import refuse_overwriting
from annexa.base.language import tr
from annexa.batch.chunks import Table, polars
from annexa.batch.column_map import ColumnMap
from annexa.batch.draft_map import AnyHeader, draft_map
from annexa.batch.lexicon import Lexicon
from annexa.batch.register import Editions, Register
from annexa.batch.results import Results
from annexa.batch.run import Edition, Request, Tally
from annexa.batch.runs import series_among
from annexa.batch.sources import kind_of, open_tables
from annexa.batch.typed_columns import as_pandas
from annexa.batch.verdicts import STATUSES
from annexa.batch.writers import require_table_format, write_frames
from annexa.graph.program import Program
from annexa.model.records import DATE_KEY, Model
from annexa.reading.binding import bind


@dataclass(frozen=True)
class Batch:
    """The outcome of `Annex.batch`.

    `table` is of the kind that came in, a polars frame for a file, and None if it was written.
    `statuses` counts the dossiers, and `causes` has the `status`, `cause` and `rows` of each.
    `columns` says how each column was read: its `column`, `role`, `input`, `members` and `unit`,
    and the `index` of its child table.
    """

    table: Any
    statuses: dict[str, int]
    causes: list[dict[str, Any]]
    notes: list[Diagnostic]
    columns: list[dict[str, Any]] = field(default_factory=list)

    @property
    def ok(self) -> bool:
        has_error = any(note.severity == "error" for note in self.notes)
        return self.statuses.keys() <= {"ok"} and not has_error

    def to_json(self) -> dict[str, Any]:
        notes = [note.to_json() for note in self.notes]
        return {
            "rows": sum(self.statuses.values()),
            "statuses": self.statuses,
            "causes": self.causes,
            "notes": notes,
            "columns": self.columns,
        }


@dataclass(frozen=True, kw_only=True)
class RegisterSource:
    """Where a register is: each table is a path, a data frame or a dict of arrays."""

    table: Any
    children: Mapping[str, Any]
    sheet: str | None
    map: ColumnMap = field(default_factory=ColumnMap)

    def opened(self, lexicon: Lexicon) -> tuple[Table, dict[str, Table]]:
        return open_tables(self.table, self.children, lexicon, self.sheet)

    def refuse_as_output(self, output: Path) -> None:
        tables = (self.table, *self.children.values())
        refuse_overwriting([output], [table for table in tables if kind_of(table) == "file"])


@dataclass(frozen=True, kw_only=True)
class BatchOrder:
    """All that one batch is asked to do."""

    source: RegisterSource
    cases: Sequence[Mapping[str, Any]]
    get: Names
    request: Request
    output: Path | None
    decimal_comma: bool
    progress: Callable[[float], None] | None


def _delivered(results: Iterator[Results], order: BatchOrder, model: Model) -> Any:
    source, output = order.source.table, order.output
    if output:
        # A workbook is for people, and the other formats for programs.
        labelled = model if output.suffix.lower() == ".xlsx" else None
        return write_frames((part.frame(labelled) for part in results), output, order.decimal_comma)
    if kind_of(source) == "arrays":
        (whole,) = results
        return whole.arrays()
    frame = polars().concat([part.frame() for part in results])
    return as_pandas(frame, source.index) if kind_of(source) == "pandas" else frame


def _causes_in(tally: Tally) -> list[dict[str, Any]]:
    """The worst first, and of those the most frequent."""
    causes = tally.causes
    ranked = sorted(causes, key=lambda key: (-STATUSES.index(key[0]), -causes[key], key[1]))
    return [{"status": key[0], "cause": key[1], "rows": causes[key]} for key in ranked]


def request_of(
    ignore: str | Iterable[str], decimal: str | None, none: str | Iterable[str]
) -> Request:
    if decimal not in (None, "point", "comma"):
        raise refusal(
            "usage",
            tr("`{mark}` is not a decimal mark", mark=decimal),
            hint=tr("use point or comma"),
        )
    mark = decimal and {"point": ".", "comma": ","}[decimal]
    return Request(ignored=as_list(ignore), none=as_list(none), decimal=mark)


def results_of(program: Program, get: Names) -> tuple[list[str], list[Diagnostic]]:
    """The results that are asked for; by default, the outputs that a row can hold."""
    names = wanted(program, get)
    series = series_among(program.model, names)
    if get is not None or series in ([], names):
        return names, []
    message = tr("left out, as a row cannot hold a series: {names}", names=listed(series))
    note = noted("series-left-out", message, tr("`annexa eval` gives them"))
    return [name for name in names if name not in series], [note]


class Common:
    """The common case, for each revision that these choices can come to."""

    def __init__(self, cases: Sequence[Mapping[str, Any]], choices: Sequence[Choice]) -> None:
        self._cases = cases
        self.programs = [program for choice in choices for program in self._programs_of(choice)]
        models = [program.model for program in self.programs]
        self.own_units = tuple({n: u for p in self.programs[::-1] for n, u in p.own_units}.items())
        # For finding the header and the sheets: all that any of them declares.
        self.model = replace(
            models[0],
            quantities={q.name: q for model in models for q in model.quantities.values()}
            | {quantity.name: quantity for model in models for quantity in model.inputs()},
            indices={name: index for model in models for name, index in model.indices.items()},
        )

    def lexicon(self, column_map: ColumnMap) -> Lexicon:
        models = [program.model for program in self.programs]
        return Lexicon(self.model, column_map, models, self.own_units)

    def _programs_of(self, choice: Choice) -> list[Program]:
        periods = choice.timeline.periods if choice.timeline and choice.is_open else []
        revisions = [revision_for(choice, self._cases), *map(choice.of, periods)]
        return list(dict.fromkeys(revision.program for revision in revisions))

    def edition(self, program: Program, names: Sequence[str]) -> Edition:
        foreign = {q.name for q in self.model.inputs()} - program.model.quantities.keys()
        cases = undated(program, [without(case, foreign) for case in self._cases])
        # How long a run is may be up to each row, so the common case alone is not yet held to it.
        common = (
            bind(program, *cases) if program.has_steps else evaluation_of(program, cases).dossier
        )
        own = [name for name in names if name in program.model.quantities]
        return Edition(program, own, cases, common)

    def editions(self, choice: Choice, get: Names) -> Editions:
        usual, *others = self._programs_of(choice)
        names, _ = results_of(usual, get)
        found = {program: self.edition(program, names) for program in (usual, *others)}
        on = (lambda day: found[choice.on(day).program]) if choice.is_open else None
        is_dated = any(DATE_KEY in case for case in self._cases)
        needs_date = bool(others) and not is_dated
        return Editions(found[usual], [found[program] for program in others], on, needs_date)


def map_for(choice: Choice, source: RegisterSource, language: str) -> str:
    """The text of a first map for a register."""
    common = Common([], [choice])
    lexicon = common.lexicon(source.map)
    try:
        main, children = source.opened(lexicon)
    except AnnexaError:
        main, children = source.opened(AnyHeader(common.model, own_units=common.own_units))
    return draft_map(lexicon, main, children, language)


def run_batch(choice: Choice, order: BatchOrder) -> Batch:
    if order.output:
        require_table_format(order.output)
        order.source.refuse_as_output(order.output)
    cases, get = order.cases, order.get
    common, tally = Common(cases, [choice]), Tally()
    editions, lexicon = common.editions(choice, get), common.lexicon(order.source.map)
    register = Register(*order.source.opened(lexicon), order.request, lexicon)
    results = (register.results(c, editions, tally) for c in register.chunks(order.progress))
    table = _delivered(results, order, common.model)
    usual, revision = editions.usual.program, editions.usual.program.model.revision
    notes = [*revision_for(choice, cases).notes, *results_of(usual, get)[1], *register.notes()]
    if register.date_position is not None and not (editions.on and revision.valid_from):
        notes.append(
            noted(
                "dates-unknown",
                tr(
                    "the rows' dates are not checked against {revision}",
                    revision=revision.worded(tr),
                ),
            )
        )
    statuses = {status: tally.statuses[status] for status in STATUSES if tally.statuses[status]}
    return Batch(table, statuses, _causes_in(tally), list(dict.fromkeys(notes)), register.columns())
