"""How a name prints itself: `eta_ahu_ref` is η with the subscript "ahu,ref"."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from dataclasses import dataclass

from annexa.model.records import Model, Quantity
from annexa.publish.maths.boxes import Atom, Box, Dotted, Script, row
from annexa.syntax import tree
from annexa.syntax.scoped import spoken

_SMALL = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho "
    "sigma tau upsilon phi chi psi omega"
)
_CAPITAL = "Gamma Delta Theta Lambda Xi Pi Sigma Phi Psi Omega"
GREEK = dict(
    zip([*_SMALL.split(), *_CAPITAL.split()], "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ", strict=True)
)
GREEK_NAMES = {letter: name for name, letter in GREEK.items()}


@dataclass(frozen=True, slots=True)
class Symbol:
    base: str
    lower: str = ""
    upper: str = ""
    prefix: str = ""
    is_dotted: bool = False

    def __str__(self) -> str:
        lower = f"_{self.lower}" * bool(self.lower)
        return self.prefix + self.base + "\u0307" * self.is_dotted + self.upper + lower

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


def distinct_symbols(model: Model) -> dict[str, Symbol]:
    """Names that would print alike are printed as they are, unless the law itself has them alike."""
    symbols = {name: symbol_of(quantity) for name, quantity in model.named.items()}
    alike = defaultdict[Symbol, list[Quantity]](list)
    for quantity in model.declared():
        alike[symbols[quantity.name]].append(quantity)
    plain: list[str] = []
    for group in (group for group in alike.values() if len(group) > 1):
        names = {quantity.name for quantity in group}
        if sum(not quantity.symbol for quantity in group) > 1:
            plain += names
        else:
            met = (names & _in_one_formula(quantity) for quantity in model.declared())
            plain += (name for together in met if len(together) > 1 for name in together)
    for function in model.functions.values():
        own = Counter(symbols[parameter.name] for parameter in function.parameters)
        for parameter in function.parameters:
            symbol = symbols[parameter.name]
            hidden = symbols.get(spoken(parameter.name)) == symbol
            plain += [parameter.name] * (own[symbol] + len(alike[symbol]) - hidden > 1)
    return symbols | {name: Symbol(spoken(name)) for name in plain}


def _in_one_formula(quantity: Quantity) -> set[str]:
    """A value that is only a name says where the quantity is worked out, and is no formula."""
    node = quantity.expression
    cases = node.cases if isinstance(node, tree.Cases) else ()
    values: list[tree.Node | None] = [tree.as_typed(case.value) for case in cases] or [node]
    parts: list[tree.Node | None] = [value for value in values if not isinstance(value, tree.Name)]
    parts += [quantity.when, *(case.condition for case in cases)]
    return {quantity.name, *(name.name for part in parts if part for name in tree.names_in(part))}
