"""Makes the test suite of an annex, or the cases that tell two revisions apart."""

from __future__ import annotations

import re
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from annexa.api.loading import Choice, PathLike
from annexa.api.speech import speaks
from annexa.base.diagnostics import Diagnostic, listed, refusal
from annexa.base.language import current_language, tr
from annexa.base.render import printable
from annexa.dossier.wording import some
from annexa.model.records import DATE_KEY
from annexa.reading.examples import examples_beside
from annexa.record.writing import exact_case, identity_of
from annexa.suites.described import DescribedSuite, described
from annexa.suites.example_files import expected_values, own_examples, write_examples
from annexa.suites.register_files import write_register
from annexa.suites.register_tables import held_by_rows, series_of
from annexa.suites.search import build_suite

_REGISTERS = (".xlsx", ".csv")
# A folder may well have a dot in its name, as an annex's id does.
_OTHER_FILES = re.compile(r"\.(annex|docx|html|json|md|ods|parquet|pdf|toml|tsv|txt|xlsm?|zip)")
_MOST_LISTED = 10


def require_target(path: Path) -> None:
    ending = path.suffix.lower()
    if (
        ending not in _REGISTERS
        and not path.is_dir()
        and (_OTHER_FILES.fullmatch(ending) or path.exists())
    ):
        message = tr("cases cannot be written as `{name}`", name=path.name)
        raise refusal("usage", message, hint=tr("name a folder, or end the name in .xlsx or .csv"))


class Cases:
    """Get them from `Annex.cases`. They print as the summary of `annexa cases`."""

    def __init__(self, suite: DescribedSuite, notes: tuple[Diagnostic, ...] = ()) -> None:
        self._suite, self._notes, self._lang = suite, notes, current_language()

    def __len__(self) -> int:
        return len(self._suite.cases)

    @property
    def notes(self) -> list[Diagnostic]:
        """What to know of the revision that was taken."""
        return list(self._notes)

    @speaks
    def to_json(self, *, values: bool = False) -> dict[str, Any]:
        """With `values`, each case has its `inputs`, as `evaluate` takes them, and all `values`."""
        suite = self._suite
        cases = [{"name": own.name, "tests": list(own.tests), **own.facts} for own in suite.cases]
        for entry, case in zip(cases, suite.cases, strict=True) if values else ():
            entry |= {"inputs": exact_case(case.evaluation), "values": expected_values(case)}
        return {
            **suite.identity(),
            "against": suite.against and identity_of(suite.against.model),
            "cases": cases,
            "aims": suite.reached + len(suite.omissions),
            "reached": suite.reached,
            "not_reached": list(map(asdict, suite.omissions)),
        }

    @speaks
    def save(self, path: PathLike) -> list[Path]:
        """Writes a folder of examples, or an .xlsx or .csv to fill in, and gives what it wrote.

        It replaces no file that someone has made or changed. A case that a register cannot hold
        is dropped, also from this object, and what it tests is then listed as not reached.
        """
        require_target(target := Path(path))
        if target.suffix.lower() not in _REGISTERS:
            return write_examples(self._suite, target)
        suite, dropped = held_by_rows(self._suite)
        written = write_register(suite, target)
        self._suite = suite
        series = series_of(suite.program.model)
        if lost := [*dropped, *(name for name in suite.program.model.outputs if name in series)]:
            message = tr("left out, as a row cannot hold a series: {names}", names=listed(lost))
            hint = tr("write the cases to a folder")
            self._notes += (Diagnostic("series-left-out", message, (), hint, "warning"),)
        return written

    @speaks
    def __repr__(self) -> str:
        suite = self._suite
        first, *counts = suite.summary()
        lines = [first, *(f"  {line}" for line in counts)]
        if suite.against:
            shown = (f"{c.name}  " + "\n    ".join(c.tests + c.outcomes) for c in suite.cases)
            lines += ["", "  " + some(list(shown), _MOST_LISTED, "\n  ")] * bool(suite.cases)
        if omissions := [str(own) for own in suite.omissions]:
            lines += ["", tr("Not tested"), "  " + some(omissions, _MOST_LISTED, "\n  ")]
        return printable("\n".join(lines))


def cases_of(choice: Choice, against: PathLike | None) -> Cases:
    loaded = choice.chosen()
    model, examples = loaded.program.model, own_examples(examples_beside(loaded.path).values())
    if against is None:
        suite = described(build_suite(loaded.program, examples))
    else:
        from annexa.api.sides import other_revision
        from annexa.suites.revisions import telling_apart

        with other_revision(against, choice) as old:
            earlier = own_examples(examples_beside(old.path).values())
            suite = telling_apart(
                old.program, loaded.program, earlier or examples, examples or earlier
            )
    has_others = choice.timeline and len(choice.timeline.periods) > 1
    if has_others and DATE_KEY not in model.quantities and not model.revision.is_draft:
        suite = replace(suite, day=model.revision.valid_from or model.revision.valid_until)
    return Cases(suite, loaded.notes)
