"""Reads what a cell's number format adds to its number: a unit, a currency or leading zeros."""

from __future__ import annotations

import re
from dataclasses import dataclass
from decimal import Decimal
from functools import lru_cache
from typing import Any

from annexa.batch.chunks import NUMBER_CELL, polars

# Those that a workbook does not spell out. The currency of 5 to 8 is that of the reader's computer.
BUILT_IN = {9: "0%", 10: "0.00%"}
_TOKEN = re.compile(r'"[^"]*"?|\[[^\]]*\]|[\\_*].|general|e[-+]|.', re.I | re.S)
_CURRENCY = re.compile(r"[kM]?[€$£¥ƒ]|[A-Z]{3}|[fF]l?\.?|[bB]?[fF]r\.?|(?i:euro?)")
_MAGNITUDE = re.compile(r"k|K|M|mln\.?|mio\.?|mn|mld\.?|bn")


@dataclass(frozen=True, slots=True)
class Shown:
    """The number times ten to the `power`, with at least so many `digits`."""

    unit: str = ""
    power: int = 0
    digits: int = 0
    prefix: str = ""

    def text(self, number: float) -> str:
        digits = f"{Decimal(f'{number:.15g}').scaleb(self.power):f}".zfill(self.digits)
        return (self.prefix or NUMBER_CELL) + digits + f" {self.unit}" * bool(self.unit)


def _section(tokens: list[str]) -> Shown | None:
    """None for one that shows no number."""
    places = [at for at, token in enumerate(tokens) if token in "0#?" or token.lower() == "general"]
    if not places:
        return None

    def literal(part: list[str]) -> str:
        texts = [
            token[2:-1].split("-")[0] if token.startswith("[$")
            else "" if token[0] in "[_*" or token in ",.@"
            else token.strip('"').removeprefix("\\")
            for token in part
        ]  # fmt: skip
        return "".join(texts).replace("\xa0", " ").replace("\u202f", " ")

    before, after = literal(tokens[: places[0]]), literal(tokens[places[-1] + 1 :])
    prefix, unit = before.strip(" (+-−±Øø⌀"), after.strip(" -")
    if unit.count(")") > unit.count("("):
        unit = unit.removesuffix(")").strip()
    following = "".join(tokens[places[-1] + 1 :])
    commas = len(following) - len(following.lstrip(","))
    if commas and (_MAGNITUDE.fullmatch(unit) or (unit, commas) == ("m", 2) or not unit):
        unit, commas = "", 0
    if prefix == "%" or _CURRENCY.fullmatch(prefix):
        prefix, unit = "", prefix + unit
    body = "".join(tokens[places[0] : places[-1] + 1])
    digits = len(body) if set(body) == {"0"} and len(body) > 1 else 0
    return Shown(unit, 2 * tokens.count("%") - 3 * commas, digits, before if prefix else "")


@lru_cache(maxsize=1024)
def _sections(code: str) -> list[tuple[str, Shown | None]]:
    parts: list[list[str]] = [[]]
    for token in _TOKEN.findall(code):
        if token == ";":
            parts.append([])
        else:
            parts[-1].append(token)
    return [
        (next((t[1:-1] for t in part if re.match(r"\[[<>=]", t)), ""), _section(part))
        for part in parts[:3]
    ]


def matters(code: str) -> bool:
    return any(shown not in (None, Shown()) for _, shown in _sections(code))


def _holds(condition: str, number: float) -> bool:
    limit = float(condition.lstrip("<>="))
    return ("<" if number < limit else ">" if number > limit else "=") in condition


def as_shown(number: float, code: str) -> str:
    sections = _sections(code)
    usual = {1: [""], 2: [">=0", ""], 3: [">0", "<0", ""]}[len(sections)]
    chosen = (
        shown
        for (own, shown), otherwise in zip(sections, usual, strict=True)
        if not (own or otherwise) or _holds(own or otherwise, number)
    )
    # A section such as `"-"` for zero shows no number, and the cell still has the unit of the others.
    return (next(chosen, None) or sections[0][1] or Shown()).text(number)


def with_formats(cells: Any, formats: Any) -> Any:
    """`formats` is a frame of `row`, `place` and `code`. Those numbers become texts."""
    pl = polars()
    cells = cells.join(formats, on=["row", "place"], how="left", maintain_order="left")
    pairs = cells.select("number", "code").drop_nulls().unique()
    texts = pl.Series("shown", [as_shown(*pair) for pair in pairs.iter_rows()], pl.String)
    shown = pairs.with_columns(texts)
    cells = cells.join(shown, on=["number", "code"], how="left", maintain_order="left")
    number = pl.when(pl.col("shown").is_null()).then("number")
    return cells.select("row", "place", number=number, text=pl.coalesce("shown", "text"))
