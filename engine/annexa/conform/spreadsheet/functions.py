"""What has to be known of a spreadsheet's functions, beyond what they compute."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from functools import cache
from typing import Literal

from annexa.base.language import tr
from annexa.conform.spreadsheet.book import library
from annexa.conform.spreadsheet.places import Area
from annexa.conform.spreadsheet.worker import EACH, SHORTENED

# What a range gives: its cell in line with the formula; itself, unless an operator takes it; itself.
Wanted = Literal["value", "range", "array"]
_MOST_POSITIONS = 10_000


class UnfitError(Exception):
    """Says what a formula uses that cannot be recalculated."""


def _named(text: str) -> frozenset[str]:
    return frozenset(text.split())


# Their result, or the cells that they read, cannot be told from the formula and its cells.
VOLATILE = _named("NOW TODAY RAND RANDBETWEEN RANDARRAY OFFSET INDIRECT CELL INFO")
OUTSIDE = _named("WEBSERVICE RTD DDE CALL REGISTER.ID STOCKHISTORY IMAGE PY GETPIVOTDATA")
# They tell how the workbook is built, and it is rebuilt to be recalculated.
STRUCTURAL = _named("SHEET SHEETS ISFORMULA FORMULATEXT AREAS")
# They may leave out hidden rows, of which the library is not told.
SKIPPING = _named("SUBTOTAL AGGREGATE")
# They ask where their argument is, and not what it holds.
POSITIONAL = _named("ROW ROWS COLUMN COLUMNS")
# The size of their result depends on the values.
GROWING = _named("FILTER UNIQUE SEQUENCE TAKE DROP TOCOL TOROW TEXTSPLIT EXPAND MAKEARRAY")
REDUCING = _named("SUM SUMPRODUCT MIN MAX AVERAGE COUNT COUNTA PRODUCT AND OR MEDIAN SUMSQ")
# They take ranges and give one value. Any other function with a range may take only its first cell.
SUMMARISING = _named(
    "AVERAGEIF AVERAGEIFS COLUMNS CONCAT CORREL COUNTBLANK COUNTIF COUNTIFS FORECAST FORECAST.LINEAR "
    "GEOMEAN HARMEAN HLOOKUP INTERCEPT IRR LARGE LOOKUP MATCH MAXIFS MINIFS NPV PERCENTILE "
    "PERCENTILE.INC RANK ROWS SLOPE SMALL STDEV STDEV.P STDEV.S STDEVP SUBTOTAL SUMIF SUMIFS "
    "SUMXMY2 TEXTJOIN VAR VAR.P VAR.S VARP VLOOKUP XMATCH XOR"
)
RESHAPING = _named("INDEX LET TRANSPOSE XLOOKUP SORT SORTBY HSTACK VSTACK LINEST TREND")
# They give one of their later arguments as it is, which may be a range.
PICKING = _named("IF CHOOSE IFERROR IFNA")
ONE_BY_ONE = _named(
    "ABS ACOS ASIN ATAN ATAN2 CEILING CEILING.MATH CONCATENATE COS COSH DEGREES EXP FLOOR "
    "FLOOR.MATH IFS INT ISBLANK ISERR ISERROR ISLOGICAL ISNA ISNUMBER ISTEXT LEFT LEN LN LOG LOG10 "
    "LOWER MID MOD MROUND NOT POWER QUOTIENT RADIANS RIGHT ROUND ROUNDDOWN ROUNDUP SIGN SIN SINH "
    "SQRT SWITCH TAN TANH TEXT TRIM TRUNC UPPER VALUE ACOSH ASINH ATANH CHAR CODE COT DATE DAY ERF "
    "ERFC EVEN EXACT FACT FIND GAMMA ISEVEN ISNONTEXT ISODD MONTH ODD PROPER REPLACE REPT SEARCH "
    "SUBSTITUTE YEAR ERROR.TYPE"
)
# The arguments, from 0, that are a single value in a function that also takes ranges.
SINGLE_ARGUMENTS = {
    "VLOOKUP": (0, 2, 3),
    "HLOOKUP": (0, 2, 3),
    "LOOKUP": (0,),
    "XLOOKUP": (0,),
    "MATCH": (0, 2),
    "XMATCH": (0,),
    "LARGE": (1,),
    "SMALL": (1,),
    "RANK": (0,),
    "FORECAST": (0,),
    "FORECAST.LINEAR": (0,),
    "INDEX": (1, 2),
    "SUMIF": (1,),
    "COUNTIF": (1,),
    "AVERAGEIF": (1,),
    **dict.fromkeys(("SUMIFS", "AVERAGEIFS", "MINIFS", "MAXIFS"), range(2, 255, 2)),
    "COUNTIFS": range(1, 255, 2),
    **dict.fromkeys(PICKING, (0,)),
}


@cache
def _is_known(name: str) -> bool:
    """The library has no list of its functions, but only a name that it lacks gives #NAME?."""
    probe = library("formualizer").Workbook()
    probe.add_sheet("S")
    try:
        probe.set_formula("S", 1, 1, f"={name}()")
        found = probe.evaluate_cell("S", 1, 1)
    except Exception:
        return False
    return not (isinstance(found, dict) and found.get("kind") in ("Name", "NImpl"))


def require_fit(name: str) -> None:
    if name in VOLATILE:
        raise UnfitError(tr("the volatile function {name}", name=name))
    if name in OUTSIDE or name.startswith("CUBE") or "!" in name:
        raise UnfitError(tr("the function {name}, which reaches outside the file", name=name))
    if name in STRUCTURAL or not _is_known(name):
        raise UnfitError(tr("the unknown function or macro {name}", name=name))


def wanted_by(name: str, at: int, outer: Wanted) -> Wanted:
    """Of the argument at this place."""
    if outer == "array":
        return outer
    if name in ONE_BY_ONE or at in SINGLE_ARGUMENTS.get(name, ()):
        return "value"
    if name in PICKING:
        return outer
    return "range" if name in REDUCING and name != "SUMPRODUCT" else "array"


def gives_one_value(name: str, arguments: Sequence[str]) -> bool:
    if name == "INDEX":
        return not {"", "0.0"}.intersection(arguments[1:])
    return name in REDUCING or name in SUMMARISING


def position(name: str, area: Area, wanted: Wanted) -> str:
    """Written out, since the library's ROW and COLUMN give only the first number."""
    is_down = name.startswith("ROW")
    numbers = range(area.top, area.bottom + 1) if is_down else range(area.left, area.right + 1)
    if name.endswith("S"):
        return str(len(numbers))
    if wanted != "array" or not numbers[1:]:
        return str(numbers[0])
    if len(numbers) > _MOST_POSITIONS:
        raise UnfitError(tr("{name} with a range where one value is usual", name=name))
    return "{" + (";" if is_down else ",").join(map(str, numbers)) + "}"


def call(name: str, texts: Sequence[str], arrays: Collection[int], shortens: bool) -> str:
    """`arrays` has the places of the arguments that may have several values."""
    if arrays and name in ONE_BY_ONE:
        return f'{EACH}("{name}",{",".join(text or "0" for text in texts)})'
    takes_ranges = any(name in own for own in (REDUCING, SUMMARISING, RESHAPING, GROWING, PICKING))
    single = () if name.startswith("IF") else SINGLE_ARGUMENTS.get(name, ())
    if any(not takes_ranges or at in single for at in arrays):
        raise UnfitError(tr("{name} with a range where one value is usual", name=name))
    if name in ("FLOOR", "CEILING") and len(texts) == 2:
        # The library takes 0.3 / 0.1 for less than 3, which no spreadsheet does.
        value, size = texts
        rounded = f"{name}({SHORTENED}(({value})/ABS({size})),SIGN({size}))*ABS({size})"
        return f"IF(({size})=0,{name}({value},0),{rounded})"
    if name == "INT" and shortens:
        return f"INT({SHORTENED}({','.join(texts)}))"
    return f"{name}({','.join(texts)})"
