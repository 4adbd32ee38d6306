"""What has to be known of a spreadsheet's functions, beyond what they compute."""

from __future__ import annotations

from functools import cache

from annexa.conform.spreadsheet.book import library


def _named(text: str) -> frozenset[str]:
    return frozenset(text.split())


# Their result, or the cells that they read, cannot be told from the formula and its cells.
VOLATILE = _named("NOW TODAY RAND RANDBETWEEN RANDARRAY OFFSET INDIRECT CELL INFO")
OUTSIDE = _named("WEBSERVICE RTD DDE CALL REGISTER.ID STOCKHISTORY IMAGE PY GETPIVOTDATA")
# They tell how the workbook is built, and it is rebuilt to be recalculated.
STRUCTURAL = _named("SHEET SHEETS ISFORMULA FORMULATEXT AREAS")
# They ask where their argument is, and not what it holds.
POSITIONAL = _named("ROW ROWS COLUMN COLUMNS")
# The size of their result depends on the values.
GROWING = _named("FILTER UNIQUE SEQUENCE TAKE DROP TOCOL TOROW TEXTSPLIT EXPAND MAKEARRAY")
REDUCING = _named("SUM SUMPRODUCT MIN MAX AVERAGE COUNT COUNTA PRODUCT AND OR MEDIAN SUMSQ")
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
    "INDEX": (1, 2),
    "SUMIF": (1,),
    "COUNTIF": (1,),
    "AVERAGEIF": (1,),
    **dict.fromkeys(("SUMIFS", "AVERAGEIFS", "MINIFS", "MAXIFS"), range(2, 255, 2)),
    "COUNTIFS": range(1, 255, 2),
    **dict.fromkeys(PICKING, (0,)),
}


@cache
def is_known(name: str) -> bool:
    """The library has no list of its functions, but only a name that it lacks gives #NAME?."""
    probe = library("formualizer").Workbook()
    probe.add_sheet("S")
    try:
        probe.set_formula("S", 1, 1, f"={name}()")
        found = probe.evaluate_cell("S", 1, 1)
    except Exception:
        return False
    return not (isinstance(found, dict) and found.get("kind") in ("Name", "NImpl"))
