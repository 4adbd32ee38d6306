"""The ways in: a symbol, a formula, a condition."""

from __future__ import annotations

import re
from collections.abc import Iterable

from annexa.importing.formula import Symbol
from annexa.importing.maths.found import Condition, Found, Refusal
from annexa.importing.maths.known import Known
from annexa.importing.source import Inline, Maths, Words


def read_symbol(tex: str) -> Symbol | None:
    plain = re.sub(r"\\(?:text|mathrm)|[{}\\]", "", tex).strip()
    found = re.fullmatch(r"([A-Za-z]+)(?:_([\w ,]+))?", plain)
    if not found:
        return None
    return Symbol(found[1], tuple(part.strip() for part in (found[2] or "").split(",") if part))


def read_maths(tex: str, known: Known) -> Found:
    return Refusal(tex)


def read_condition(tex: str, known: Known) -> Condition | Refusal:
    return Refusal(tex)


def as_tex(inlines: Iterable[Inline]) -> str:
    return " ".join(
        part.tex if isinstance(part, Maths) else rf"\text{{{part.text}}}"
        for part in inlines
        if isinstance(part, Maths | Words)
    )
