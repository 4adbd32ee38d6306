"""Decides which equations hold only for numbers, and doubts those whose units are at fault."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from decimal import Decimal
from itertools import combinations, product

from annexa.base.diagnostics import Diagnostic, Label
from annexa.base.language import tr
from annexa.base.numerals import shown
from annexa.importing.draft.forms import Case, Declaration
from annexa.importing.draft.printing import ungrouped
from annexa.importing.draft.trial import Faults, Trial
from annexa.importing.formula import Formula, Number, Operation, Symbol, walk
from annexa.importing.legends.units import spell_unit
from annexa.importing.outcome import Reading
from annexa.units.check import Checked
from annexa.units.spelling import UnitError, is_unit, read_unit
from annexa.units.unit import Unit

_PERCENTAGE = re.compile(r"(?<![\w.])(\d+(?:\.\d+)?) \[%\]")
_CONVERSIONS = (3.6, 6, 2.4, 8.64, 8.76, 1)  # their digits, whatever the power of ten


def tried(opening: Sequence[str], declarations: Sequence[Declaration]) -> Faults:
    """Makes `numeric` what holds only for numbers, and doubts what has faulty units even then."""
    plain = Trial(opening, declarations)
    if plain.faults != Faults():
        return plain.faults
    defined = [own for own in declarations if own.cases]
    units = {own.name: own.unit for own in declarations if is_unit(own.unit)}
    shares = {own.name for own in declarations if own.unit == "%"}
    for own in defined:
        checked = plain.checked(own)
        is_converted = not all(_is_asked_for(own, scale, units) for scale in _scales(checked))
        own.is_numeric = bool(own.name in plain.mismatches or checked.unsettled or is_converted)
        for case in own.cases if own.is_numeric else ():
            _write_out_percentages(case, shares)
            case.doubts += _about_celsius(case, units)
    numeric = Trial(opening, declarations) if any(own.is_numeric for own in defined) else plain
    guessed = {own.name for own in declarations if own.is_unit_guessed}
    for own in defined:
        for error in numeric.mismatches.get(own.name, ()):
            for case in numeric.cases_of(own, error):
                _doubt_units(own, case, guessed)
        if own.is_numeric and own.name not in numeric.mismatches:
            _doubt_scales(own, plain, numeric)
        for case in own.cases if own.name not in numeric.mismatches else ():
            _hold_to_its_mark(own, case)
    return numeric.faults


def _scales(checked: Checked) -> list[Diagnostic]:
    """Without radians to degrees, which a calculator gives too."""
    return [
        w for w in checked.warnings if not math.isclose(w.details.get("factor", 1), math.degrees(1))
    ]


def _write_out_percentages(case: Case, shares: set[str]) -> None:
    """Under `numeric`, `5 [%]` is 5. That is right only beside a quantity in %."""
    if shares.isdisjoint([case.name, *case.names.values()]):
        case.formula = _PERCENTAGE.sub(_as_a_share, case.formula)
        case.tests = tuple(
            replace(t, text=_PERCENTAGE.sub(_as_a_share, t.text)) for t in case.tests
        )
    elif (found := _PERCENTAGE.search(case.formula)) and found[0] != case.formula:
        reason = tr("A percentage in it may count in points, or as a share.")
        case.doubts.append(Reading(reason, found[0], _as_a_share(found)))


def _about_celsius(case: Case, units: dict[str, str]) -> Iterator[Reading]:
    """A quotient of temperatures means kelvin, and so does a high power outside a polynomial."""
    parts = list(walk(case.found.equation.right if case.found else None))
    suspects: list[Formula] = []
    for part in parts:
        match part:
            case Operation("^", (base, Number("3" | "4" as power))):
                if power == "4" or parts.count(ungrouped(base)) == 1:
                    suspects += _factors(base)
            case Operation("/", (above, below)):
                suspects += _factors(below)
                if any(_is_celsius(term, case, units) for term in walk(below)):
                    suspects += _factors(above)
    for symbol in dict.fromkeys(suspects):
        if isinstance(symbol, Symbol) and _is_celsius(symbol, case, units):
            name = case.names[symbol]
            reason = tr("`{name}` is in °C, where the formula may need kelvin.", name=name)
            yield Reading(reason, name, f"({name} + 273.15)")


def _factors(formula: Formula) -> list[Formula]:
    bare = ungrouped(formula)
    if isinstance(bare, Operation) and bare.sign in ("*", "/"):
        return [factor for operand in bare.operands for factor in _factors(operand)]
    return [bare]


def _is_celsius(part: Formula, case: Case, units: dict[str, str]) -> bool:
    name = case.names.get(part, "") if isinstance(part, Symbol) else ""
    return name in units and read_unit(units[name]).is_temperature


def _as_a_share(percentage: re.Match[str]) -> str:
    return f"{Decimal(percentage[1]) / 100:f}"


def _numbers(case: Case) -> list[Number]:
    equation = case.found.equation if case.found else None
    parts = walk(equation.right, equation.condition) if equation else ()
    return [part for part in parts if isinstance(part, Number)]


def _is_asked_for(own: Declaration, scale: Diagnostic, units: dict[str, str]) -> bool:
    """With `30 mm` beside a length in m, the text leaves that conversion to its reader."""
    stated = {spell_unit(n.unit) for case in own.cases for n in _numbers(case) if n.unit}
    beside = {"1", own.unit, *(units.get(read.name, "1") for read in own.reads())}
    pairs = product(map(read_unit, stated), map(read_unit, filter(is_unit, beside)))
    ratios = (one.scale / other.scale for one, other in pairs if one.dimensions == other.dimensions)
    factor = scale.details.get("factor", 0)
    return any(math.isclose(max(ratio, 1 / ratio), factor) for ratio in ratios)


def _doubt_units(own: Declaration, case: Case, guessed: set[str]) -> None:
    unknown = sorted({own.whole or own.name, *case.names.values()} & guessed)
    if unknown:
        names = ", ".join(f"`{name}`" for name in unknown)
        reason = tr("Its units do not agree, and the text gives none for {names}.", names=names)
    else:
        reason = tr("With the units of the text, this equation cannot be right.")
    other = tr("a misprint in the formula or in a unit")
    case.doubts.append(Reading(reason, case.formula, other))


def _doubt_scales(own: Declaration, plain: Trial, numeric: Trial) -> None:
    before, after = plain.checked(own), numeric.checked(own)
    faults = [unsettled.finding for unsettled in after.unsettled]
    unlikely = list(after.warnings) or ([] if faults or before.unsettled else _scales(before))
    found = [
        (case, _about_scale(finding.details.get("factor"), is_fault=finding in faults))
        for finding in (*faults, *unlikely)
        for case in numeric.cases_of(own, finding)
    ]
    for carried in after.carried:
        if factor := _hidden_factor(carried.unit):
            place = Diagnostic("scale", "", (Label(carried.product.span),))
            found += [
                (case, _about_scale(factor, is_fault=True))
                for case in numeric.cases_of(own, place)
                if not any(map(_is_a_conversion, _numbers(case)))
            ]
    for case, reason in found:
        taken, other = tr("the numbers as they are"), tr("with the units converted")
        case.doubts.append(Reading(reason, taken, other))


def _about_scale(factor: float | None, is_fault: bool) -> str:
    if not factor:
        return tr("The formula gives another number if its units are converted.")
    if is_fault:
        return tr(
            "Filled in with the units of the legend, the formula is off by a factor {factor}.",
            factor=shown(factor),
        )
    return tr(
        "Its constants must hold a factor {factor} between its units, and may not.",
        factor=shown(factor),
    )


def _hidden_factor(unit: Unit) -> float | None:
    """A constant in J·h/(m³·K·s) hides no property of matter, but hours against seconds."""
    try:
        parts = [(read_unit(symbol), power) for symbol, power in unit.symbols]
    except UnitError:
        return None
    for (one, power), (other, other_power) in combinations(parts, 2):
        if one.dimensions == other.dimensions != () and power == -other_power:
            ratio = float(one.scale / other.scale)
            if ratio != 1:
                return max(ratio, 1 / ratio)
    return None


def _is_a_conversion(number: Number) -> bool:
    try:
        value = abs(float(number.digits))
    except ValueError:
        return False
    sizes = (value * known**power for known in _CONVERSIONS for power in (1, -1))
    is_sized = 0 < value < math.inf and value != 1
    return is_sized and any(abs(math.remainder(math.log10(size), 1)) < 0.005 for size in sizes)


def _hold_to_its_mark(own: Declaration, case: Case) -> None:
    """The unit beside an equation may contradict the legend, which the other equations follow."""
    mark = spell_unit(case.found.equation.unit) if case.found and case.found.equation.unit else ""
    if not mark or case.left or own.unit in ("count", "bool"):
        return
    marked, declared = read_unit(mark), read_unit(own.unit)
    if (marked.dimensions, marked.scale) == (declared.dimensions, declared.scale):
        return
    reason = tr(
        "The equation is marked ({mark}), but elsewhere `{name}` is in {unit}.",
        mark="-" if mark == "1" else marked,
        name=own.name,
        unit=declared,
    )
    if marked.dimensions == declared.dimensions:
        case.doubts.append(Reading(reason, own.unit, mark))
        return
    bare, case.formula = case.formula, f"({case.formula}) [{mark}]"
    case.doubts.append(Reading(reason, case.formula, bare))
