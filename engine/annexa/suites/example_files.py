"""Writes a suite as a folder of examples: a case and its expected values for each."""

from __future__ import annotations

import hashlib
import json
import re
import textwrap
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from annexa.base.files import unwritable, write_texts
from annexa.base.folders import files_in
from annexa.base.language import tr
from annexa.base.new_files import refuse_existing
from annexa.base.render import printable
from annexa.evaluate.conditions import assessed
from annexa.evaluate.evaluation import Evaluation
from annexa.evaluate.findings import findings
from annexa.model.records import DATE_KEY, Quantity
from annexa.reading.examples import FINDINGS_KEY
from annexa.record.case_text import assignments, toml_value
from annexa.record.writing import nested, plain_value
from annexa.suites.described import DescribedCase, DescribedSuite
from annexa.suites.guide import listing

_SEAL = re.compile(r"(?s)(.*)# annexa cases (\S+) ([0-9a-f]{16})\n")
_LISTING = "cases.txt"


def _checksum(*texts: str) -> str:
    return hashlib.sha256("".join(texts).encode()).hexdigest()[:16]


def _sealed(annex: str, text: str, expected: str = "") -> str:
    """The last line shows that nobody has changed the file since, so that it may be replaced."""
    return f"{text}\n# annexa cases {annex} " + _checksum(text, "\n", expected) + "\n"


def _untouched(path: Path) -> str | None:
    """The annex that this file was written for, if it and its expected values are still as written."""
    with suppress(OSError, UnicodeDecodeError):
        if seal := _SEAL.fullmatch(path.read_text("utf-8")):
            expected = "".join(own.read_text("utf-8") for own in _with_values(path)[1:])
            return seal[2] if seal[3] == _checksum(seal[1], expected) else None
    return None


def _with_values(path: Path) -> list[Path]:
    return [path, path.with_suffix(".json")] if path.suffix == ".toml" else [path]


def own_examples(paths: Iterable[Path]) -> list[Path]:
    """Without those of an earlier suite, or each run would start from the one before."""
    return [path for path in paths if not _untouched(path)]


def _comment(text: str, first: str = "# ") -> list[str]:
    line, rest = printable(" ".join(text.split())), "#".ljust(len(first))
    return textwrap.wrap(line, 98, initial_indent=first, subsequent_indent=rest)


def _given(evaluation: Evaluation, inputs: list[Quantity], member: dict[str, int]) -> Iterator[str]:
    for quantity in inputs:
        unit = evaluation.program.unit_label(quantity.name)
        lines = assignments(evaluation, quantity, member)
        yield from (line + f"  # {unit}" * bool(unit) for line in lines if line[0] != "#")


def _inputs(evaluation: Evaluation) -> Iterator[str]:
    model, dossier = evaluation.program.model, evaluation.dossier
    listed = [n for n, index in model.indices.items() if index.is_open and n not in dossier.absent]
    homes: dict[str, list[Quantity]] = {home: [] for home in ("", *listed)}
    for quantity in model.inputs():
        homes[next((index for index in quantity.indices if index in homes), "")].append(quantity)
    yield from (f"{index} = []" for index in listed if not dossier.size(index))
    yield from _given(evaluation, homes[""], {})
    for index in listed:
        for at, member in enumerate(dossier.members[index]):
            yield from ("", f"[[{index}]]")
            if member != str(at + 1):
                yield f"name = {toml_value(member)}"
            yield from _given(evaluation, homes[index], {index: at})


def case_text(suite: DescribedSuite, case: DescribedCase) -> str:
    lines = _comment(tr("A case for {annex}. It tests:", annex=suite.loaded_as))
    lines += [line for test in case.tests for line in _comment(test, "# - ")]
    lines += [line for outcome in case.outcomes for line in _comment(outcome)]
    lines += ["", *[f"{DATE_KEY} = {suite.day}"] * bool(suite.day), *_inputs(case.evaluation)]
    return "\n".join(lines) + "\n"


def expected_values(case: DescribedCase) -> dict[str, Any]:
    """A quantity stands whole or not at all, so one that lacks an input for some member is left out."""
    evaluation, program = case.evaluation, case.evaluation.program
    used = {name for name, _ in case.computed}
    used |= {name for name in program.model.outputs if not _count(evaluation, name)}
    names = [
        name
        for name in program.order
        if name in used
        and not program.model.quantities[name].is_condition
        and not evaluation.missing([name])
    ]
    values = {name: nested(evaluation, name, partial(plain_value, evaluation)) for name in names}
    return values | assessed(evaluation)


def _count(evaluation: Evaluation, name: str) -> int:
    return evaluation.dossier.count(evaluation.program.indices_of(name))


def _expected_text(case: DescribedCase) -> str:
    values, quantities = expected_values(case), case.evaluation.program.model.quantities
    names = [name for name in values if not quantities[name].is_condition]
    if flagged := {finding.name for finding in findings(case.evaluation, names)}:
        values[FINDINGS_KEY] = sorted(flagged)
    lines = (f"  {json.dumps(name)}: {json.dumps(value)}" for name, value in values.items())
    return "{\n" + ",\n".join(lines) + "\n}\n"


def _prefix(suite: DescribedSuite, folder: Path) -> str:
    """Where annexes share their examples, each name says whose it is."""
    stems = [own.stem for own in files_in(folder.resolve().parent, ".annex", with_subfolders=False)]
    stem = suite.program.model.home.stem
    return f"{stem}." * (folder.resolve().name == "examples" and stem in stems and len(stems) > 1)


def write_examples(suite: DescribedSuite, folder: Path) -> list[Path]:
    """It takes the place of an earlier suite of this annex, but of no file that someone has changed."""
    annex, prefix = suite.program.model.id, _prefix(suite, folder)
    texts = {folder / f"{prefix}{_LISTING}": _sealed(annex, listing(suite))}
    for case in suite.cases:
        path, expected = folder / f"{prefix}{case.name}.toml", _expected_text(case)
        texts[path] = _sealed(annex, case_text(suite, case), expected)
        texts[path.with_suffix(".json")] = expected
    present = files_in(folder, (".toml", ".txt"), with_subfolders=False)
    earlier = {own for path in present if _untouched(path) == annex for own in _with_values(path)}
    refuse_existing(path for path in texts if path not in earlier)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        write_texts(texts)
        for path in earlier - texts.keys():
            path.unlink()
    except OSError as error:
        raise unwritable(folder, error) from None
    return [folder]
