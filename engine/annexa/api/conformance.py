"""Holds another program's results against an annex. It is imported only when that is asked for."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any

from annexa.api.batch import Common, RegisterSource
from annexa.api.conformance_report import (
    named_revision,
    provenance_of,
    report_page,
    revisions_found,
)
from annexa.api.dossiers import evaluation_of, mappings_of, revision_for
from annexa.api.loading import Choice, PathLike
from annexa.api.page import Page
from annexa.api.speech import speaks
from annexa.base.diagnostics import Diagnostic, refusal
from annexa.base.language import current_language, tr
from annexa.batch.register import Register
from annexa.batch.run import Request
from annexa.batch.sources import kind_of, open_tables
from annexa.conform.causes.diagnosis import Diagnosis
from annexa.conform.comparison import compare
from annexa.conform.completeness import with_results_required
from annexa.conform.folder import TheirFolder, cases_in
from annexa.conform.joining import with_results
from annexa.conform.records import Comparison
from annexa.conform.report.scope import Provenance
from annexa.conform.table import TheirTable
from annexa.conform.tolerances import Given, Tolerances
from annexa.evaluate.evaluation import Evaluation
from annexa.graph.program import Program


class Conformance:
    """The outcome of `Annex.conform`. It is `ok` if all cases were compared, and all agree."""

    def __init__(
        self, choice: Choice, comparison: Comparison, named: list[Program], provenance: Provenance
    ) -> None:
        self._choice, self._comparison, self._named = choice, comparison, named
        self._provenance, self._lang = provenance, current_language()

    @property
    def ok(self) -> bool:
        return self._comparison.conforms

    @property
    def notes(self) -> list[Diagnostic]:
        return list(self._comparison.notes)

    @cached_property
    def _diagnosis(self) -> Diagnosis:
        comparison = self._comparison
        found = revisions_found(self._choice, comparison.program) if comparison.failing else ()
        return Diagnosis.of(comparison, [*self._named, *found])

    @speaks
    def report(self, *, lang: str = "") -> Page:
        """The verdict, the causes and the first equations, to print or to save."""
        return report_page(self._diagnosis, self._provenance, lang)

    def to_json(self) -> dict[str, Any]:
        return self.report().to_json()

    def __repr__(self) -> str:
        return self.report().render().rstrip()

    def _repr_html_(self) -> str:
        return self.report()._repr_html_()


def conformance_of(
    choice: Choice, comparison: Comparison, against: PathLike | None = None, *tables: Any
) -> Conformance:
    """`against` names an older revision. Of the `tables` that were read, the report names the files."""
    provenance = provenance_of(comparison.program, tables)
    return Conformance(choice, comparison, named_revision(choice, against), provenance)


def compared_table(
    choice: Choice,
    source: RegisterSource,
    results: Any,
    cases: Sequence[Mapping[str, Any]],
    request: Request,
    tolerance: Given,
) -> Comparison:
    """`results` is a table with their values, if those are not in the register itself."""
    loaded = revision_for(choice, cases)
    program, tolerances = loaded.program, Tolerances.of(loaded.program, tolerance)
    if kind_of(source.table) == "file" and Path(source.table).is_dir():
        if results is not None or source.children or source.map.name:
            message = tr("--results, --table and --map are for a table, and this is a folder")
            raise refusal("usage", message, hint=tr("name the table itself"))

        def evaluated(path: Path) -> Evaluation:
            own = [*cases[:-1], *mappings_of([path]), *cases[-1:]]
            return evaluation_of(revision_for(choice, own).program, own)

        folder = TheirFolder(cases_in(Path(source.table), loaded.path), evaluated)
        notes = [*loaded.notes, *folder.notes]
        return compare(program, folder.trials, tolerances, folder.skipped, notes)
    common = Common(cases, [choice])
    lexicon = common.lexicon(replace(source.map, has_results=True))
    main, children = source.opened(lexicon)
    if results is not None:
        main = with_results(main, open_tables(results, {}, lexicon)[0], lexicon)
    register = Register(main, children, request, lexicon)
    table = TheirTable(register, common.editions(choice, None))
    found = compare(
        program,
        table.trials,
        tolerances,
        table.skipped,
        [*loaded.notes, *table.notes],
        estimates=table.estimates,
        conversions=table.conversions,
    )
    return replace(with_results_required(found, table.required), columns=register.columns())
