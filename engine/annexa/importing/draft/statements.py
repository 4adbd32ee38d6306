"""Writes declarations, doubts and skipped equations as statements of the language."""

from __future__ import annotations

import textwrap
from collections.abc import Iterator, Sequence

from annexa.base.language import speaking, tr
from annexa.base.render import printable
from annexa.importing.context.found import Found, Skipped
from annexa.importing.draft.forms import Case, Declaration
from annexa.importing.draft.ranges import MONTH, Indices
from annexa.importing.outcome import Reading
from annexa.syntax.printer import choice_text, quoted
from annexa.units.spelling import is_unit, read_unit

_WIDTH = 100
_WIDEST_ALIGNED = 72
_SIZES = ("m2", "m3", "m3/s", "kg/m3")


def string(text: str) -> str:
    return quoted(printable(" ".join(text.split())))


def said(start: str, text: str) -> list[str]:
    """`start` and a text, which goes on in further strings if it is long."""
    margin = " " * (len(start) - len(start.lstrip()) + 2)
    room = _WIDTH - len(margin) - 4
    first, *rest = textwrap.wrap(
        " ".join(text.split()),
        room,
        initial_indent=" " * len(start.strip()),
        break_long_words=False,
        break_on_hyphens=False,
    ) or [""]
    return [f"{start} {string(first)}", *(margin + string(line) for line in rest)]


def ref_of(equation: Found | Skipped) -> str:
    """Its number, or else its section."""
    own = equation.equation.ref if isinstance(equation, Found) else equation.ref
    return own or (f"§ {equation.section}" if equation.section else "")


def bounds_of(own: Declaration) -> tuple[str, str]:
    """The range in which the root of an implicit equation is sought."""
    unit = "" if own.unit == "1" else f" [{own.unit}]"
    low, high = ("-100", "1000") if own.unit == "degC" else ("0", "100000")
    return low + unit, high + unit


def definition(own: Declaration) -> list[tuple[str, Case | None]]:
    """The lines that give it its type and its value, each with the case that it holds."""
    kind = f"one of {', '.join(choice_text(c.name) for c in own.choices)}" if own.choices else ""
    indices = f"[{', '.join(own.indices)}]" if own.indices else ""
    head = f"{own.name}{indices} : {kind or own.unit}"
    if own.lookup:
        rows = [f"  | {choice_text(choice)}: {value}" for choice, value in own.lookup.rows]
        return [(line, None) for line in (f"table {head} by {own.lookup.key} =", *rows)]
    if not own.cases:
        is_constant = own.value and not own.is_default
        keyword = ("eq" if indices else "const") if is_constant else "input"
        return [(f"{keyword} {head}" + (f" = {own.value}" if own.value else ""), None)]
    case = own.cases[0]
    if case.left:
        low, high = bounds_of(own)
        return [(f"solve {head} from {case.left} = {case.formula} between {low} and {high}", case)]
    if _has_cases(own):
        return [(f"eq {head} =", None), *zip(_case_lines(own.cases), own.cases, strict=True)]
    is_constant = not indices and case.formula.lstrip("-").replace(".", "", 1).isdecimal()
    start = f"{'const' if is_constant else 'eq'} {head} ="
    if len(start) + len(case.formula) < _WIDTH:
        return [(f"{start} {case.formula}", case)]
    return [(start, case), (f"    {case.formula}", case)]


def _has_cases(own: Declaration) -> bool:
    return len(own.cases) > 1 or any(case.tests and not case.left for case in own.cases)


def _case_lines(cases: Sequence[Case]) -> Iterator[str]:
    tests = [c.condition if c.is_otherwise else f"if {c.condition}" for c in cases]
    formula_width = _column([case.formula for case in cases])
    test_width = _column(tests)
    for case, test in zip(cases, tests, strict=True):
        ref = f"ref {string(case.ref)}" if case.ref else ""
        yield f"  | {case.formula:{formula_width}}  {test:{test_width}}  {ref}".rstrip()


def _column(texts: Sequence[str]) -> int:
    return max((len(text) for text in texts if len(text) <= _WIDEST_ALIGNED), default=1)


def calculation(own: Declaration) -> list[tuple[str, Case | None]]:
    """All of it that bears on a number."""
    return [*definition(own), *[("  numeric", None)] * own.is_numeric]


def _is_a_size(own: Declaration) -> bool:
    """An input that cannot be negative. Without a limit, `check` finds faults at negative flows."""
    if own.cases or own.value or own.lookup or own.is_unit_guessed or not is_unit(own.unit or "?"):
        return False
    is_a_change = "delta" in f"{own.name} {own.symbol}".lower()
    sizes = (read_unit(unit).dimensions for unit in _SIZES)
    return not is_a_change and read_unit(own.unit).dimensions in sizes


def declaration(own: Declaration, language: str) -> str:
    lines = [line for line, _ in calculation(own)]
    if _is_a_size(own):
        with speaking(language):
            lines.append(f"  require {own.name} >= 0  # {tr('not in the text')}")
    if own.cases and not _has_cases(own) and own.cases[0].ref:
        lines.append(f"  ref {string(own.cases[0].ref)}")
    if own.lookup and own.lookup.ref:
        lines.append(f"  ref {string(own.lookup.ref)}")
    lines += said(f"  {language}", own.description) if own.description else []
    lines += [f"  symbol {string(own.symbol)}"] if own.symbol else []
    for choice in own.choices:
        lines += said(f"  label {choice_text(choice.name)} {language}", choice.label)
    lines += ["  circumstances"] * bool(own.choices or (own.unit == "bool" and not own.value))
    for note in own.notes:
        lines += said(f"  note {language}", note)
    return "\n".join([*lines, *["  auxiliary"] * own.is_auxiliary])


def doubts(own: Declaration) -> list[str]:
    """Each once, although all cases of one brace may have it."""
    cases = [each for case in own.cases for each in (case, *case.repeats)]
    first = next((case.found for case in cases if case.found), None)
    pairs = [(reading, case.found) for case in cases for reading in case.doubts]
    pairs += [(reading, first) for reading in own.doubts]
    return list(dict.fromkeys(_doubt(own.name, reading, found) for reading, found in pairs))


def _doubt(name: str, reading: Reading, found: Found | None) -> str:
    clauses = {
        "ref": ref_of(found) if found else "",
        "original": found.original if found else "",
        "taken": reading.taken,
        "other": reading.other,
    }
    return _statement(f"doubt {name}", reading.reason, clauses)


def skipped(equation: Skipped) -> str:
    clauses = {"ref": ref_of(equation), "original": equation.original}
    return _statement("skipped", equation.reason or tr("It could not be read."), clauses)


def _statement(start: str, reason: str, clauses: dict[str, str]) -> str:
    lines = (f"  {keyword} {string(text)}" for keyword, text in clauses.items() if text.strip())
    return "\n".join([*said(start, reason), *lines])


def index_statements(indices: Indices, used: set[str]) -> Iterator[str]:
    for name, index in indices.all.items():
        if name == MONTH or name not in used:
            continue
        line = f"index {name}" + (f" in {index.parent}" if index.parent else "")
        if numbering := indices.numbered.get(name):
            line += f" = {numbering.first} to {numbering.last}"
        yield line + (
            f"\n  symbol {string(index.letter)}" if index.letter not in ("", name) else ""
        )
