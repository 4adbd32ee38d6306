"""A loaded annex."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Any

from annexa.api.dossiers import (
    Case,
    Names,
    as_list,
    evaluation_of,
    mappings_of,
    revision_for,
    wanted,
)
from annexa.api.loading import Choice, Folders, PathLike, library_of
from annexa.api.result import Result
from annexa.api.speech import speaks
from annexa.base.diagnostics import Source, refusal
from annexa.base.files import write_text
from annexa.base.language import current_language, tr
from annexa.evaluate import reports
from annexa.evaluate.evaluation import Evaluation
from annexa.publish.template import case_template
from annexa.reading import examples
from annexa.reading.case_file import CaseFile, read_case_file
from annexa.reading.weather import with_weather

if TYPE_CHECKING:
    from annexa.api.batch import Batch
    from annexa.api.cases import Cases
    from annexa.api.conformance import Conformance
    from annexa.api.coverage import Coverage
    from annexa.api.page import Page
    from annexa.api.sweep import Sweep


@speaks
def load(
    annex: PathLike,
    *,
    formulas: Folders = (),
    as_printed: bool = False,
    on: date | str | None = None,
    lang: str = "",
) -> Annex:
    """Loads an annex by its id, as `id@date`, or by its path. `formulas` adds folders to search.

    `as_printed` takes the printed form of each equation that has an erratum. Without a date here,
    a case's own `date` selects the revision, and otherwise today's does.
    `lang` is `en`, `nl` or `fr`: the language of messages and pages, where a call names no other.
    Raises AnnexaError with every error in its files.
    """
    return Annex(Choice(annex, library_of(formulas), as_printed, on))


@speaks
def read_case(path: PathLike, *, lang: str = "") -> dict[str, Any]:
    """The values in a TOML or JSON case file. Decimals are kept exact."""
    return read_case_file(Path(path))


class Annex:
    """A checked annex. Get one from `annexa.load`."""

    def __init__(self, choice: Choice) -> None:
        loaded = choice.chosen()
        self._choice, self._program, self._path = choice, loaded.program, loaded.path
        self._lang = current_language()

    def __repr__(self) -> str:
        return f"<Annex {self.id}: {self.title}>"

    @property
    def id(self) -> str:
        return self._program.model.id

    @property
    def title(self) -> str:
        return self._program.model.title.get(self._lang)

    @property
    def revision(self) -> dict[str, Any]:
        """Its `name`, `valid_from`, `valid_until` and `draft`."""
        return self._program.model.revision.to_json()

    def consolidated(self) -> str:
        """The text as one file, with shared text and amendments worked in."""
        from annexa.model.consolidated import consolidated

        return consolidated(self._program.model)

    @property
    def names(self) -> list[str]:
        """Every quantity, in the order of the text."""
        return list(self._program.model.quantities)

    @property
    def outputs(self) -> list[str]:
        return list(self._program.model.outputs)

    @property
    def examples(self) -> list[str]:
        return list(examples.examples_beside(self._path))

    @speaks
    def example(self, name: str) -> dict[str, Any]:
        """The case of one of the examples."""
        return read_case_file(examples.example_named(name, self._path))

    @speaks
    def with_weather(self, path: PathLike, case: Case = None) -> dict[str, Any]:
        """The case, with the hourly weather of a KNMI or EPW file."""
        (given,) = mappings_of([case]) or [{}]
        placed = given if isinstance(given, CaseFile) else CaseFile(dict(given), Source("", ""))
        return with_weather(revision_for(self._choice, [placed]).program.model, placed, Path(path))

    @speaks
    def evaluate(
        self, case: Case = None, *, get: Names = None, overrides: Case = None, lang: str = ""
    ) -> Result:
        """Evaluates a case: a mapping, or the path of a case file. `overrides` go on top of it.

        Raises AnnexaError for bad input, and for inputs that the names in `get` lack. Without
        `get`, a missing input is an error only once a value that needs it is asked for.
        """
        result = self._result(case, overrides, get)
        if get is not None:
            result.require_inputs()
        return result

    @speaks
    def inputs(
        self, case: Case = None, *, get: Names = None, overrides: Case = None, lang: str = ""
    ) -> list[dict[str, Any]]:
        """Describes each input, with its `status` for this case and these results."""
        evaluation = self._evaluation(case, overrides)
        return [need.to_json(evaluation.program.model) for need in _needs(evaluation, get)]

    @speaks
    def template(
        self, case: Case = None, *, get: Names = None, overrides: Case = None, lang: str = ""
    ) -> str:
        """The text of a commented case file, with the values of `case` filled in."""
        evaluation = self._evaluation(case, overrides)
        return case_template(evaluation, _needs(evaluation, get))

    @speaks
    def needs(self, name: str) -> list[str]:
        """All that a quantity can depend on, in the order of evaluation."""
        return self._program.needs(name)

    @speaks
    def affects(self, name: str) -> list[str]:
        """All that can depend on a quantity, in the order of evaluation."""
        return self._program.affects(name)

    def sympy(self, name: str) -> Any:
        """The right side of an equation, or an `Eq` for `solve`, in numbers of the declared units."""
        from annexa.derive.to_sympy import symbol_for, to_sympy

        quantity, model = self._program.quantity(name), self._program.model
        expression = self._program.formulas[name].expression
        if expression and not quantity.is_input:
            return to_sympy(expression, model)
        return symbol_for(name, model)

    @speaks
    def batch(
        self,
        table: Any,
        *,
        case: Case = None,
        overrides: Case = None,
        tables: Mapping[str, Any] | None = None,
        sheet: str | None = None,
        get: Names = None,
        claims: Mapping[str, str] | None = None,
        tolerance: str | float = 0,
        ignore: str | Iterable[str] = (),
        decimal: str | None = None,
        map: PathLike | Mapping[str, Any] | None = None,
        none: str | Iterable[str] = (),
        output: PathLike | None = None,
        decimal_comma: bool = False,
        compiled: bool | None = None,
        lang: str = "",
        progress: Callable[[float], None] | None = None,
    ) -> Batch:
        """Evaluates a row for each dossier: a file, a polars or pandas frame, or a dict of arrays.

        The arguments are the options of `annexa batch`. `progress` is told the share that is done.
        `compiled` says whether to compile the formulas; by default a large table in memory is.
        """
        from annexa.api.batch import BatchOrder, RegisterSource, request_of, run_batch
        from annexa.batch.column_map import read_map

        request = request_of(ignore, decimal, none)
        source = RegisterSource(table=table, children=tables or {}, sheet=sheet, map=read_map(map))
        order = BatchOrder(
            source=source,
            cases=mappings_of([case, overrides]),
            get=get,
            request=replace(request, claims=claims or {}, tolerance=tolerance, compiled=compiled),
            output=Path(output) if output else None,
            decimal_comma=decimal_comma,
            progress=progress,
        )
        return run_batch(self._choice, order)

    @speaks
    def cases(self, *, against: PathLike | None = None, lang: str = "") -> Cases:
        """A test suite, or only the cases that tell this revision from the one `against` names."""
        from annexa.api.cases import cases_of

        return cases_of(self._choice, against)

    @speaks
    def conform(
        self,
        table: Any = None,
        *,
        workbook: PathLike | None = None,
        results: Any = None,
        tolerance: str | float | Iterable[str] | Mapping[str, str | float] | None = None,
        against: PathLike | None = None,
        case: Case = None,
        overrides: Case = None,
        tables: Mapping[str, Any] | None = None,
        sheet: str | None = None,
        ignore: str | Iterable[str] = (),
        decimal: str | None = None,
        map: PathLike | Mapping[str, Any] | None = None,
        none: str | Iterable[str] = (),
        lang: str = "",
    ) -> Conformance:
        """Holds another program's values against the annex, and finds the first equation that differs.

        `table` is as for `batch`, with a column for each of their values, or a folder of examples.
        With a `workbook` and its `map`, the values come from that: for the suite, or the cases of `table`.
        The arguments are the options of `annexa conform`. Raises AnnexaError if nothing is compared.
        """
        from annexa.api.batch import RegisterSource, request_of
        from annexa.api.conformance import compared_table, conformance_of
        from annexa.batch.column_map import read_map

        columns = read_map(None if workbook else map)
        source = RegisterSource(table=table, children=tables or {}, sheet=sheet, map=columns)
        cases, request = mappings_of([case, overrides or {}]), request_of(ignore, decimal, none)
        if workbook or table is None:
            from annexa.api.spreadsheets import compared_workbook, require_workbook

            path, own = require_workbook(workbook, map, results)
            found = compared_workbook(self._choice, path, own, source, cases, request, tolerance)
            map_file = None if isinstance(own, Mapping) else own
            return conformance_of(self._choice, found, against, path, map_file)
        found = compared_table(self._choice, source, results, cases, request, tolerance)
        read = results, table, *source.children.values()
        return conformance_of(self._choice, found, against, *read)

    @speaks
    def write_map(
        self,
        path: PathLike,
        table: Any = None,
        *,
        workbook: PathLike | None = None,
        tables: Mapping[str, Any] | None = None,
        sheet: str | None = None,
        lang: str = "",
    ) -> None:
        """Writes a first draft of the `map` for a register, or for a `workbook` to test. It overwrites nothing."""
        from annexa.api.batch import RegisterSource, map_for

        target = _unused_path(path, tr("a draft never overwrites a map"))
        if workbook:
            from annexa.conform.spreadsheet.draft import draft_sheet_map

            write_text(target, draft_sheet_map(self._program, Path(workbook)))
            return
        source = RegisterSource(table=table, children=tables or {}, sheet=sheet)
        write_text(target, map_for(self._choice, source, lang))

    @speaks
    def sweep(
        self,
        name: str,
        start: Any,
        stop: Any,
        *,
        points: int = 11,
        case: Case = None,
        overrides: Case = None,
        get: Names = None,
        lang: str = "",
        progress: Callable[[float], None] | None = None,
    ) -> Sweep:
        """Evaluates a case at evenly spaced values of one input, both ends included."""
        from annexa.api.sweep import run_sweep

        cases = mappings_of([case, overrides])
        program = revision_for(self._choice, cases).program
        names = wanted(program, get)
        return run_sweep(program, cases, name, (start, stop), points, names, lang, progress)

    @speaks
    def write_template(
        self,
        path: PathLike,
        case: Case = None,
        *,
        get: Names = None,
        overrides: Case = None,
        lang: str = "",
    ) -> None:
        """Writes a case file (.toml) or a workbook for `batch` (.xlsx). It overwrites nothing."""
        target = _unused_path(path, tr("a template never overwrites a case"))
        if target.suffix.lower() == ".toml":
            write_text(target, self.template(case, get=get, overrides=overrides, lang=lang))
        elif target.suffix.lower() == ".xlsx":
            from annexa.batch.template import write_template

            evaluation = self._evaluation(case, overrides)
            needs = _needs(evaluation, get)
            inputs = [need.quantity for need in needs if need.status != "unused"]
            write_template(evaluation.program.model, inputs, target)
        else:
            message = tr("a template cannot be written as `{name}`", name=target.name)
            raise refusal("usage", message, hint=tr("end the name in .toml or .xlsx"))

    @speaks
    def export(
        self,
        path: PathLike,
        case: Case = None,
        *,
        get: Names = None,
        overrides: Case = None,
        lang: str = "",
    ) -> Result:
        """Writes a workbook (.xlsx) with live formulas, and gives the result that it opens with.

        Inputs that `case` lacks stay empty. `get` leaves out what those results do not need.
        """
        from annexa.workbook.build import planned
        from annexa.workbook.writer import require_workbook_name, write_workbook

        require_workbook_name(Path(path))
        result = self._result(case, overrides, get)
        write_workbook(planned(result._evaluation, result.keys(), get is None, lang), Path(path))
        return result

    @speaks
    def equation(self, name: str, *, lang: str = "") -> Page:
        """One quantity as the documentation sets it."""
        from annexa.api import pages

        return pages.equation(self._program, name, lang)

    @speaks
    def derive(
        self,
        name: str,
        case: Case = None,
        *,
        wrt: str | None = None,
        to: str | Iterable[str] = (),
        overrides: Case = None,
        at: str | Iterable[str] = (),
        lang: str = "",
    ) -> Page:
        """The symbolic derivation of a quantity down to the names in `to`, or of its derivative.

        Values in `case` resolve cases. A whole case also gives the value and ranks the inputs.
        """
        from annexa.api.derivation import derived

        return derived(self._evaluation(case, overrides), name, wrt, as_list(to), as_list(at), lang)

    @speaks
    def _repr_html_(self) -> str:
        from annexa.api import pages

        return pages.documentation(self._program)._repr_html_()

    @speaks
    def test(self, example: str) -> list[str]:
        """How the results of an example differ from its expected values, and their findings."""
        path = examples.example_named(example, self._path)
        if not path.with_suffix(".json").is_file():
            return [
                tr("it has no expected values: put them in {path}", path=path.with_suffix(".json"))
            ]
        expected = read_case_file(path.with_suffix(".json"))
        if not expected:
            return [tr("{path} expects nothing", path=expected.source.path)]
        foreseen = expected.pop(examples.FINDINGS_KEY, ())
        conditions = {condition.name for condition in self._program.model.conditions()}
        result = self.evaluate(path, get=[name for name in expected if name not in conditions])
        statuses = dict.fromkeys(conditions, "not applicable") | result.conditions
        disagreements: list[str] = []
        for name, value in expected.items():
            found = statuses.get(name) or result.value(name)
            disagreements += examples.disagreements(name, found, value)
        known = foreseen if isinstance(foreseen, list) else ()
        return disagreements + [own.message for own in result.findings if own.name not in known]

    @speaks
    def coverage(self, *, lang: str = "") -> Coverage:
        """Which equations, cases and thresholds the examples reach, and which show in a result."""
        from annexa.api.coverage import Coverage

        return Coverage(self._program, examples.examples_beside(self._path), self._evaluation)

    def _result(self, case: Case, overrides: Case, get: Names) -> Result:
        cases = mappings_of([case, overrides])
        loaded = revision_for(self._choice, cases)
        evaluation = evaluation_of(loaded.program, cases)
        return Result(evaluation, wanted(loaded.program, get), loaded.notes)

    def _evaluation(self, *cases: Case) -> Evaluation:
        mappings = mappings_of(cases)
        return evaluation_of(revision_for(self._choice, mappings).program, mappings)


def _unused_path(path: PathLike, reason: str) -> Path:
    if Path(path).exists():
        hint = tr("choose another name, or remove that file: {reason}", reason=reason)
        raise refusal("unwritable-file", tr("{path} already exists", path=Path(path)), hint=hint)
    return Path(path)


def _needs(evaluation: Evaluation, get: Names) -> list[reports.Need]:
    return reports.needs(evaluation, wanted(evaluation.program, get))
