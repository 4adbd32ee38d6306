"""How a name prints itself: `eta_ahu_ref` is η with the subscript "ahu,ref"."""

from __future__ import annotations

import re
from dataclasses import dataclass

from annexa.model.records import Quantity
from annexa.publish.maths.boxes import Atom, Box, Dotted, Script, row
from annexa.syntax.scoped import spoken

_SMALL = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho "
    "sigma tau upsilon phi chi psi omega"
)
_CAPITAL = "Gamma Delta Theta Lambda Xi Pi Sigma Phi Psi Omega"
GREEK = dict(
    zip([*_SMALL.split(), *_CAPITAL.split()], "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ", strict=True)
)


@dataclass(frozen=True, slots=True)
class Symbol:
    base: str
    lower: str = ""
    upper: str = ""
    prefix: str = ""
    is_dotted: bool = False

    def box(self) -> Box:
        base: Box = Atom(
            "letter" if len(self.base) == 1 and self.base.isalpha() else "word", self.base
        )
        base = Dotted(base) if self.is_dotted else base
        if self.lower or self.upper:
            lower = Atom("word", self.lower) if self.lower else None
            base = Script(base, lower, Atom("word", self.upper) if self.upper else None)
        return row(Atom("word", self.prefix), base) if self.prefix else base


def symbol_of(quantity: Quantity) -> Symbol:
    """The part `star` is a raised asterisk, `Vdot` has a dot, and `Delta_` goes before its letter."""
    text = quantity.symbol or spoken(quantity.name)
    if not quantity.symbol and not quantity.type.is_numeric:
        return Symbol(text)
    base, *parts = [part for part in text.split("_") if part] or [text]
    prefix = ""
    if base == "Delta" and parts and (len(parts[0]) == 1 or parts[0] in GREEK):
        prefix, base = "Δ", parts.pop(0)
    upper = "∗" * ("star" in parts) + "′" * base.count("'")
    base = base.replace("'", "") or base
    dotted = re.fullmatch(r"(\w+)dot", base)
    is_dotted = bool(dotted and (len(dotted[1]) == 1 or dotted[1] in GREEK))
    base = base.removesuffix("dot") if is_dotted else base
    lower = ",".join(GREEK.get(part, part) for part in parts if part != "star")
    return Symbol(GREEK.get(base, base), lower, upper, prefix, is_dotted)
