"""The examples beside an annex: cases in `examples/*.toml`, expected values in `.json` files."""

from __future__ import annotations

import math
from collections.abc import Iterator
from decimal import Decimal
from pathlib import Path
from typing import Any

from annexa.base.diagnostics import did_you_mean, refusal
from annexa.base.folders import files_in
from annexa.base.language import tr
from annexa.base.letters import composed
from annexa.base.numerals import NumeralError, said, split_numeral

FINDINGS_KEY = "#findings"  # among expected values: the quantities whose findings are foreseen
_RELATIVE_TOLERANCE = 1e-9
_ABSOLUTE_TOLERANCE = 1e-12


def examples_beside(annex_file: Path) -> dict[str, Path]:
    """Where annexes share a folder, `dwelling.small.toml` belongs to `dwelling.annex` alone."""
    folder = annex_file.parent
    stems = [composed(path.stem) for path in files_in(folder, ".annex", with_subfolders=False)]
    own = _as_listed(composed(annex_file.stem), stems)
    found = {}
    for path in files_in(folder / "examples", ".toml", with_subfolders=False):
        name = composed(path.stem)
        owner = max((stem for stem in stems if name.startswith(f"{stem}.")), key=len, default=own)
        if owner == own and path.resolve().is_relative_to(folder.resolve()):
            found[name.removeprefix(f"{owner}.")] = path
    return found


def _as_listed(stem: str, stems: list[str]) -> str:
    """Windows and macOS open a file whose name is typed in another letter case."""
    alike = (listed for listed in stems if listed.casefold() == stem.casefold())
    return stem if stem in stems else next(alike, stem)


def example_named(name: str, annex_file: Path) -> Path:
    name, examples = composed(name), examples_beside(annex_file)
    if name not in examples:
        known = (
            tr("The examples are: {names}", names=", ".join(examples))
            if examples
            else tr("This annex has none")
        )
        hint = f"{did_you_mean(name, examples)} {known}".strip()
        raise refusal("unknown-example", tr("there is no example `{name}`", name=name), hint=hint)
    return examples[name]


def disagreements(place: str, got: Any, expected: Any, tolerance: Any = None) -> Iterator[str]:
    """`expected` is a value, nested lists of them, or `{"value": …, "tolerance": …}`."""
    if isinstance(expected, dict):
        if "value" not in expected or expected.keys() - {"value", "tolerance"}:
            yield tr(
                "{place}: an expected value in braces takes `value` and `tolerance`", place=place
            )
        else:
            yield from disagreements(place, got, expected["value"], expected.get("tolerance"))
    elif isinstance(expected, list) and isinstance(got, list) and len(got) == len(expected):
        for position, pair in enumerate(zip(got, expected, strict=True), start=1):
            yield from disagreements(f"{place}[{position}]", *pair, tolerance)
    elif not _agrees(got, expected, tolerance):
        yield tr(
            "{place} is {found}, expected {expected}",
            place=place,
            found=_text(got),
            expected=_text(expected),
        )


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float | Decimal) and not isinstance(value, bool)


def _agrees(got: Any, expected: Any, tolerance: Any) -> bool:
    if not (_is_number(got) and _is_number(expected)):
        return type(got) is type(expected) and bool(got == expected)
    wanted = float(Decimal(expected))
    if tolerance is None:
        return math.isclose(got, wanted, rel_tol=_RELATIVE_TOLERANCE, abs_tol=_ABSOLUTE_TOLERANCE)
    try:
        size, rest = split_numeral(str(tolerance))
    except NumeralError:
        size, rest = None, ""
    if size is None or rest not in ("", "%"):
        message = tr("`{text}` is not a tolerance", text=tolerance)
        raise refusal("bad-case", message, hint=tr('write it like 0.05 or "2%"'))
    return bool(abs(got - wanted) <= (size * abs(wanted) / 100 if rest else size))


def _text(value: Any) -> str:
    if isinstance(value, list):
        return tr("a list of {count}", count=len(value))
    if _is_number(value):
        return said(float(Decimal(value)), 12)
    return tr("undefined") if value is None else str(value).lower()
