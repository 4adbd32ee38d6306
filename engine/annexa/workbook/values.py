"""What a spreadsheet makes of the operators and functions that we write.

A workbook stores a value beside each formula, and a program may go on from those values without
recalculating. So the helper cells, of which the engine knows nothing, need true values too.
"""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Sequence
from decimal import ROUND_HALF_UP, Context, Decimal
from enum import Enum
from typing import Any


class Fault(Enum):
    MISSING = "#N/A"
    UNDEFINED = "#NUM!"
    DIVISION = "#DIV/0!"
    WRONG_KIND = "#VALUE!"


# None is an empty cell, and a list is a range.
Content = float | bool | str | Fault | list[Any] | None


def _rounded(x: float, decimals: float) -> float:
    unit = Decimal(1).scaleb(-int(decimals))
    return float(Decimal(repr(x)).quantize(unit, ROUND_HALF_UP, Context(prec=999)))


def _numbers(combine: Callable[[list[float]], Any]) -> Callable[..., Any]:
    return lambda *items: combine([item for item in items if isinstance(item, float)])


_STRICT: dict[str, Callable[..., Any]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "^": math.pow,
    "&": lambda left, right: (left or "") + (right or ""),
    "=": operator.eq,
    "<>": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "ABS": abs,
    "INT": math.floor,
    "ROUND": _rounded,
    "SIGN": lambda x: (x > 0) - (x < 0),
    "LN": math.log,
    "PI": lambda: math.pi,
    "SUMPRODUCT": _numbers(sum),
    "NOT": operator.not_,
    "EXACT": operator.eq,
    "LOWER": lambda text: text.lower() if isinstance(text, str) else text,
    "AND": lambda *items: all(items),
    "OR": lambda *items: any(items),
    "SUM": _numbers(sum),
    "PRODUCT": _numbers(math.prod),
    "MOD": operator.mod,
    "MIN": _numbers(lambda items: min(items, default=0)),
    "MAX": _numbers(lambda items: max(items, default=0)),
    **{name.upper(): getattr(math, name) for name in ("sqrt", "exp", "log10")},
    **{name.upper(): getattr(math, name) for name in ("sin", "cos", "asin", "acos", "atan")},
    **{name.upper(): getattr(math, name) for name in ("sinh", "cosh", "tanh", "acosh")},
}
# These look at errors, or past them.
_LENIENT: dict[str, Callable[..., Any]] = {
    "IF": lambda test, yes, no: test if isinstance(test, Fault) else yes if test else no,
    "IFERROR": lambda value, other: other if isinstance(value, Fault) else value,
    "CHOOSE": lambda at, *items: at if isinstance(at, Fault) else items[int(at) - 1],
    "NA": lambda: Fault.MISSING,
    "ISNA": lambda value: value is Fault.MISSING,
    "ISERROR": lambda value: isinstance(value, Fault),
    "ISBLANK": lambda value: value is None,
    "ISNUMBER": lambda value: isinstance(value, float),
    "ISLOGICAL": lambda value: isinstance(value, bool),
    "COUNT": lambda items: sum(isinstance(item, float) for item in items),
    "COUNTBLANK": lambda items: items.count(None),
    "COUNTIF": lambda items, wanted: items.count(wanted),
    "SUMIF": lambda items, sign: sum(
        item for item in items if isinstance(item, float) and _STRICT[sign[0]](item, 0)
    ),
    "MATCH": lambda item, items, _: items.index(item) + 1 if item in items else Fault.MISSING,
    "INDEX": lambda items, at, *_: (
        items[int(at) - 1] if isinstance(items, list) and isinstance(at, float) else Fault.MISSING
    ),
}


def outcome(name: str, arguments: Sequence[Content]) -> Content:
    result: Content
    if name in _LENIENT:
        result = _LENIENT[name](*arguments)
    else:
        items = [item for a in arguments for item in (a if isinstance(a, list) else [a])]
        fault = next((item for item in items if isinstance(item, Fault)), None)
        try:
            result = fault or _STRICT[name](*items)
        except ZeroDivisionError:
            return Fault.DIVISION
        except (ArithmeticError, ValueError):
            return Fault.UNDEFINED
        except TypeError:
            return Fault.WRONG_KIND
    if isinstance(result, int | float) and not isinstance(result, bool):
        return float(result) if math.isfinite(result) else Fault.UNDEFINED
    return result
