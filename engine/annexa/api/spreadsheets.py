"""Holds somebody's spreadsheet against an annex. It is imported only when that is asked for."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from annexa.api.batch import Common, RegisterSource
from annexa.api.dossiers import evaluation_of, mappings_of, revision_for
from annexa.api.loading import Choice, PathLike
from annexa.base.diagnostics import AnnexaError, refusal
from annexa.base.language import tr
from annexa.batch.register import Register
from annexa.batch.run import Request
from annexa.batch.sources import kind_of
from annexa.conform.comparison import compare
from annexa.conform.folder import cases_in
from annexa.conform.records import Comparison, Skipped
from annexa.conform.spreadsheet.sheet_map import GivenMap
from annexa.conform.spreadsheet.trials import MappedWorkbook
from annexa.conform.table import TheirTable
from annexa.conform.tolerances import Given, Tolerances
from annexa.evaluate.evaluation import Evaluation
from annexa.reading.examples import examples_beside
from annexa.suites.example_files import own_examples
from annexa.suites.search import build_suite

Cases = Sequence[Mapping[str, Any]]


def require_workbook(
    workbook: PathLike | None, given: GivenMap | None, results: Any
) -> tuple[Path, GivenMap]:
    if not workbook or results is not None:
        hint = tr("give either a table with the other program's values, or --workbook")
        raise refusal("usage", tr("it is not clear what to compare"), hint=hint)
    if given is None:
        message = tr(
            "{path} needs a map, which says where its inputs and results are", path=workbook
        )
        raise refusal("usage", message, hint=tr("`write_map(path, workbook=…)` writes a draft"))
    return Path(workbook), given


def compared_workbook(
    choice: Choice,
    path: Path,
    given: GivenMap,
    source: RegisterSource,
    cases: Cases,
    request: Request,
    tolerance: Given,
) -> Comparison:
    """The cases are those of `source`, or without a table a suite within the workbook's bounds."""
    if source.table is None and (any(cases) or source.children):
        hint = tr("put what the workbook takes for granted under [fixed] in its map")
        raise refusal("usage", tr("the suite has its own inputs"), hint=hint)
    loaded = revision_for(choice, cases)
    program, tolerances = loaded.program, Tolerances.of(loaded.program, tolerance)
    workbook = MappedWorkbook(program, path, given)
    if source.table is None:
        examples = own_examples(examples_beside(loaded.path).values())
        suite = build_suite(program, examples, fixed=workbook.held, most=workbook.most)
        own = [(case.name, case.evaluation) for case in suite.cases]
        # The annex's examples are the dossiers that a reader knows, so those that fit go along.
        own += (case for case in _evaluated(choice, examples, cases)[0] if workbook.takes(case[1]))
        runs = workbook.run(own, may_change=True)
    elif kind_of(source.table) == "file" and Path(source.table).is_dir():
        own, skipped = _evaluated(choice, cases_in(Path(source.table), loaded.path), cases)
        runs = workbook.run(own)
        runs.skipped += skipped
    else:
        common = Common(cases, [choice])
        lexicon = common.lexicon(source.map)
        register = Register(*source.opened(lexicon), request, lexicon)
        table = TheirTable(register, common.editions(choice, None), needs_results=False)
        runs = workbook.run((trial.id, trial.evaluation) for trial in table.trials)
        runs.skipped += table.skipped
        runs.notes += table.notes
    notes, conversions = [*loaded.notes, *runs.notes], workbook.conversions
    found = compare(program, runs.trials, tolerances, runs.skipped, notes, conversions=conversions)
    return replace(found, narrowed=workbook.narrowed)


def _evaluated(
    choice: Choice, paths: Iterable[Path], cases: Cases
) -> tuple[list[tuple[str, Evaluation]], list[Skipped]]:
    found, skipped = [], []
    for path in paths:
        try:
            own = [*cases[:-1], *mappings_of([path]), *cases[-1:]]
            found.append((path.stem, evaluation_of(revision_for(choice, own).program, own)))
        except AnnexaError as error:
            skipped.append(Skipped(path.stem, error.diagnostics[0].message))
    return found, skipped
