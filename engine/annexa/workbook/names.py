"""Chooses the defined names under which formulas refer to quantities."""

from __future__ import annotations

import re
from collections.abc import Iterable

# Cell references, also in the row-and-column styles of Dutch, French and German Excel, and truths.
_TAKEN = re.compile(
    r"[a-z]{1,3}\d+|[rclkzs](\d.*)?|(rc|rk|lc|zs)(\d.*)?|true|false|waar|onwaar|vrai|faux|_.*",
    re.IGNORECASE,
)
_USABLE = re.compile(r"[A-Za-z_]\w{0,99}", re.ASCII)


def defined_names(names: Iterable[str]) -> dict[str, str]:
    """Excel ignores letter case in names. A quantity that gets none is referred to by its cell."""
    chosen, used = dict[str, str](), set[str]()
    for name in filter(_USABLE.fullmatch, names):
        word = f"_{name}" if _TAKEN.fullmatch(name) else name
        while word.casefold() in used:
            word += "_"
        if len(word) < 200:
            chosen[name] = word
            used.add(word.casefold())
    return chosen
