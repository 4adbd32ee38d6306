"""The name of a symbol: the one that `publish.maths.symbols` prints as that symbol."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable

from annexa.importing.formula import Symbol
from annexa.importing.legends.words import folded
from annexa.publish.maths.symbols import GREEK
from annexa.syntax.statements import RESERVED

_BUILT_IN = (
    "month jan feb mar apr may jun jul aug sep oct nov dec sum min max mean product all any count "
    "given number abs sqrt exp ln log10 floor ceil round sin cos tan arcsin arccos arctan sinh cosh "
    "tanh arcosh where"
)
_SHORT_SECTION = 3
_ACCENTS = {"dot": "\u0307", "bar": "\u0304", "hat": "\u0302", "tilde": "\u0303"}
_SPELT = str.maketrans(
    {letter: name for name, letter in GREEK.items()} | {"∞": "inf", "+": "_plus_", "%": "pct"}
)


class Namer:
    """Gives each name once."""

    def __init__(self) -> None:
        self._taken = {*RESERVED, *_BUILT_IN.split()}
        self._tries = Counter[str]()

    def fresh(self, wish: str, *suffixes: str) -> str:
        """The first of `suffixes` that does so tells it from another that has the name already."""
        names = [wish, *(f"{wish}_{suffix}" for suffix in suffixes if suffix not in ("", wish))]
        name = longer = next((name for name in names if name not in self._taken), names[-1])
        while name in self._taken:
            self._tries[longer] += 1
            name = f"{longer}_{self._tries[longer] + 1}"
        self._taken.add(name)
        return name


def name_of(symbol: Symbol, extra: Iterable[str] = ()) -> str:
    """`extra` are further subscripts."""
    accents = "".join(mark for mark in _ACCENTS if mark in symbol.marks)
    primes = ["prime"] * symbol.marks.count("prime")
    stars = ["star"] * symbol.marks.count("star")
    parts = (symbol.prefix, symbol.base + accents, *primes, *symbol.subscripts, *extra, *stars)
    spelt = re.sub(r"(?<![A-Za-z0-9])[-−](?=\d)", "_minus_", "_".join(parts)).translate(_SPELT)
    name = re.sub(r"[^A-Za-z0-9]+", "_", folded(spelt)).strip("_")
    return name if name[:1].isalpha() else f"x_{name}".strip("_")


def suffixes(section: str, ref: str) -> list[str]:
    """For a symbol with several meanings. A long section number gives way to a shorter mark."""
    levels = section.split(".")
    if len(levels) <= _SHORT_SECTION:
        return ["_".join(levels)]
    number = re.findall(r"\d\w*", ref, re.ASCII)
    starts = ("_".join(levels[:depth]) for depth in range(2, len(levels) + 1))
    return [*["eq" + "_".join(number)] * bool(number), *starts]


def symbol_clause(symbol: Symbol, extra: Iterable[str] = ()) -> str:
    """What prints as the symbol. It is the name itself where that does."""
    is_letter = len(symbol.base) == 1 or symbol.base in GREEK
    accents = [mark for mark in _ACCENTS if mark in symbol.marks]
    if is_letter and not accents:
        base = f"{symbol.prefix}_{symbol.base}" if symbol.prefix else symbol.base
    elif is_letter and accents == ["dot"] and not symbol.prefix:
        base = f"{symbol.base}dot"
    else:
        letters = (GREEK.get(part, part) for part in (symbol.prefix, symbol.base))
        base = "".join((*letters, *(_ACCENTS[mark] for mark in accents)))
    parts = [*symbol.subscripts, *extra, *["star"] * ("star" in symbol.marks)]
    if "prime" in symbol.marks and base.startswith("Delta_"):
        base = "Δ" + GREEK.get(symbol.base, symbol.base)
    return "_".join([base + "'" * symbol.marks.count("prime"), *parts])


def shown(symbol: Symbol) -> str:
    """For a message: η_ahu,ref."""
    base = "".join(GREEK.get(part, part) for part in (symbol.prefix, symbol.base))
    marks = "".join({**_ACCENTS, "star": "*", "prime": "′"}.get(m, "") for m in symbol.marks)
    return base + marks + ("_" + ",".join(symbol.subscripts)) * bool(symbol.subscripts)
