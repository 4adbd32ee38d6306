"""What stands under and above the sign of a sum or the like."""

from __future__ import annotations

import re

from annexa.base.language import tr
from annexa.importing.formula import Doubt
from annexa.importing.maths.found import RefusedError
from annexa.importing.maths.pieces import Piece, Row, fenced, shown, split
from annexa.importing.maths.symbols import subscripts

_MONTH = re.compile(
    r"(?i)jan|f[eé][bv]|m(?:ar[cs]?h?$|aa|rt|[ae][iy]$)|a[pv]r|ju[iln]|a[uo][gû]|sep|o[ck]t|nov|d[eé]c"
)


def range_of(sign: Piece, doubts: list[Doubt]) -> tuple[str, Row, Row]:
    """The index, its first value and its last. Each may be empty."""
    lower, last = fenced(sign.lower), sign.upper
    text = shown(lower)
    reason = tr("A sum or the like has the condition `{text}`.", text=text)
    between = split(lower, lambda piece: piece.is_sign("≤"))
    index, *rest = split(lower, lambda piece: piece.is_sign("=", "∈"))
    first = rest[0] if rest else []
    ends = list(filter(None, split(first, lambda piece: piece.is_sign(".", "…", ","))))
    if len(between) == 3 and not last:
        first, index, last = between
    elif text.isdigit():
        first, index = lower, []
    elif any(piece.is_sign("∈") for piece in lower):
        doubts.append(Doubt(reason, tr("all members"), shown(first)))
        first = []
    elif len(ends) == 2 and not last and re.search(r"\.\.|…", text):
        first, last = ends
    start, end = shown(first), shown(last)
    # `m = 6` may be one member, `m = 1,12` two or twelve, and 10 to 3 may run through the new year.
    is_open = start not in ("", "0", "1") and not end
    is_reversed = start.isdecimal() and end.isdecimal() and float(start) > float(end)
    is_named = any(limit.isalpha() and _MONTH.match(limit) for limit in (start, end))
    if len(rest) > 1 or any(piece.kind == "sign" and piece.text != "," for piece in index):
        raise RefusedError(reason)
    if is_open or is_reversed or is_named:
        raise RefusedError(
            tr("It is not clear which members `{text}` takes in.", text=shown([sign]))
        )
    return ",".join(subscripts(index)), first, last
