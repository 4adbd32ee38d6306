"""Seeded formulas with units, months, sums and cases. Python gives their values, in W."""

import math

UNITS = {"W": 1, "kW": 1000}
LEGENDS = {
    "en": ("the {} of month $m$", "the {} of element $i$", "the {}", "in", "value"),
    "nl": ("de {} van maand $m$", "de {} van element $i$", "de {}", "in", "waarde"),
    "fr": ("la {} du mois $m$", "la {} de l'élément $i$", "la {}", "en", "valeur"),
}
# Its LaTeX, what it differs by, and its unit.
SYMBOLS = {
    "P_heat": (r"P_{heat,m}", "m", "kW"),
    "f_use": (r"f_{use,m}", "m", "-"),
    "Phi_el": (r"\Phi_{el,i}", "i", "W"),
    "b_el": (r"b_{el,i}", "i", "-"),
    "P_aux": (r"P_{aux}", "", "W"),
    "P_nom": (r"P_{\text{nom}}", "", "kW"),
    "eta": (r"\eta", "", "-"),
}
SIZES = {"m": 12, "i": 3}


class SumWriter:
    """Each formula is its LaTeX, and a function of the members that the sums around it are at."""

    def __init__(self, chance, style, is_mixed=False):
        self.chance, self.style = chance, style
        self.symbols = {
            name: (tex, index, "W" if unit == "kW" and not is_mixed else unit)
            for name, (tex, index, unit) in SYMBOLS.items()
        }
        self.values = {
            name: [chance.randint(11, 39) / 10 for _ in range(SIZES.get(index, 1))]
            for name, (_, index, _) in SYMBOLS.items()
        }

    def legend(self, results):
        month, element, plain, word, noun = LEGENDS[self.style.language]
        phrases = {"m": month, "i": element, "": plain}
        rows = [*self.symbols.values(), *((tex, "", "W") for tex in results)]
        return "\n".join(
            f"- ${tex}$ : {phrases[index].format(f'{noun} {n}')}"
            + (" (-)" if unit == "-" else f", {word} {unit}")
            for n, (tex, index, unit) in enumerate(rows)
        )

    def case(self, names):
        """The inputs, for an annex that has these names."""
        given = {name: values for name, values in self.values.items() if name in names}
        case = {n: v if len(v) == 12 else v[0] for n, v in given.items() if SYMBOLS[n][1] != "i"}
        own = [name for name in given if name not in case]
        elements = [{name: given[name][at] for name in own} for at in range(SIZES["i"])]
        return case | ({"element": elements} if own else {})

    def definition(self):
        (tex, value), (other, other_value) = self._power(3, ""), self._power(1, "")
        if self.chance.random() < 0.75:
            return tex, value({})
        _, when, otherwise = self.style.words
        opening, closing = self.chance.choice(
            [
                (r"\begin{cases}", r"\end{cases}"),
                (r"\left\{\begin{array}{ll}", r"\end{array}\right."),
            ]
        )
        limit = 2 * UNITS[self.symbols["P_nom"][2]]
        test = rf"\text{{{when} }} P_{{\text{{nom}}}} > {limit}\ \text{{W}}"
        tex = rf"{opening} {tex} & {test} \\ {other} & \text{{{otherwise}}} {closing}"
        return tex, value({}) if self.values["P_nom"][0] > 2 else other_value({})

    def _symbol(self, is_power, indices):
        name = self.chance.choice(
            [n for n, (_, i, unit) in SYMBOLS.items() if i in indices and (unit != "-") == is_power]
        )
        tex, index, unit = self.symbols[name]
        return tex, lambda at: self.values[name][at.get(index, 0)] * UNITS.get(unit, 1)

    def _ratio(self, indices):
        tex, value = self._symbol(False, ["", *indices])
        return self.chance.choice(
            [
                (tex, value),
                (f"{tex}^{{2}}", lambda at: value(at) ** 2),
                (rf"\sqrt{{{tex}}}", lambda at: math.sqrt(value(at))),
                (rf"\frac{{1}}{{1 + {tex}}}", lambda at: 1 / (1 + value(at))),
            ]
        )

    def _power(self, depth, indices):
        if depth == 0 and self.chance.random() < 0.2:
            unit = self.chance.choice(list(UNITS))
            return rf"\left(2{self.style.mark}5\,\mathrm{{{unit}}} + P_{{aux}}\right)", (
                lambda _: 2.5 * UNITS[unit] + self.values["P_aux"][0]
            )
        if depth == 0:
            return self._symbol(True, ["", *indices])
        free = [index for index in SIZES if index not in indices]
        if free and self.chance.random() < 0.45:
            return self._sum(depth, indices, self.chance.choice(free))
        (a, first), (b, second) = self._power(depth - 1, indices), self._power(0, indices)
        ratio, factor = self._ratio(indices)
        times = self.style.times or r"\,"
        return self.chance.choice(
            [
                (rf"\left({b} + {a}\right)", lambda at: first(at) + second(at)),
                (rf"\left[{b} - 3{times}{a}\right]", lambda at: second(at) - 3 * first(at)),
                (f"{ratio}{times}{a}", lambda at: factor(at) * first(at)),
                (rf"\frac{{{a}}}{{{ratio}}}", lambda at: first(at) / factor(at)),
                (rf"\max({a}{self.style.between}{b})", lambda at: max(first(at), second(at))),
            ]
        )

    def _sum(self, depth, indices, index):
        body, value = self._power(depth - 1, indices + index)
        weight, factor = self._symbol(False, [index])
        limits = [(f"_{{{index}}}", range(SIZES[index]))]
        if index == "m":
            limits += [("_{m=1}^{12}", range(12)), ("_{m=4}^{9}", range(3, 9))]
        under, members = self.chance.choice(limits)
        sign = self.chance.choice([r"\sum", r"\sum\limits", r"\Sigma"])
        return f"{sign}{under} {weight}{self.style.times or ' '}{body}", lambda at: sum(
            factor(at | {index: n}) * value(at | {index: n}) for n in members
        )
