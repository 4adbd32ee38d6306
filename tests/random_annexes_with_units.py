"""Seeded annexes with °F, %, deg, truths, choices and defaults along every kind of index.

Their dossiers give some members and leave others to the default, and often land on a threshold.
"""

from decimal import Decimal

from annexa.model.records import MONTHS

MEMBERS = {
    "part": ("1", "2", "3"),
    "side": ("north", "east", "south"),
    "month": MONTHS,
    "hour": ("0", "1", "2", "3"),
}
INDICES = "index part\nindex side = north, east, south\nindex hour = 0 to 3\n"
# Of each kind: the name of its single input, its type, and the default of those along an index.
KINDS = {
    "number": ("a", "1", "2 * a"),
    "share": ("p", "%", "p / 2"),
    "angle": ("g", "deg", "90 [deg] - g"),
    "temperature": ("T", "degF", "T + 5 [K]"),
    "truth": ("on", "bool", "a >= 0.5"),
    "choice": ("kind", "one of low, high", "kind"),
}
# A letter in braces stands for a formula of the kind that starts with it; {b} is a truth.
FORMS = {
    "number": [
        *("{n} + {n}", "{n} - {n}", "{n} * {n}", "{n} / {n}", "-{n} * {n}", "({n})^2"),
        *("ln({n})", "sqrt({n})", "abs({n})", "min({n}, {n})", "max({n}, 0.5)"),
        *("round({n}, 13)", "floor({n} * 7e12) / 7e12", "ceil({n} * 7e12) / 7e12"),
        *("cos({a})", "sin({a}) * {n}", "tan(90 [deg] - ({a}) / 7)", "{n} * {s}", "({s} in %) / 7"),
        *("({t} in degC) / 7", "({t} - {t}) / 7 [K]"),
    ],
    "share": ["100 [%] - {s}", "{s} * {n}", "min({s}, 50 [%])"],
    "angle": ["{a} + 30 [deg]", "{a} * {n}", "max({a}, {a})"],
    "temperature": ["{t} + {n} * 3 [K]", "({t} + {t}) / 2", "max({t}, 10 [degC])"],
    "truth": [
        *("{n} >= 0.5", "{n} < {n}", "{s} <= 50 [%]", "{a} > 30 [deg]", "{t} >= 10 [degC]"),
        *("{b} and {b}", "{b} or {b}", "not {b}", "{c} = low", "{c} != {c}", "({b}) = ({b})"),
    ],
}
AGGREGATES = {
    "number": ["sum", "-sum", "-sum", "mean", "min", "max"],
    "temperature": ["mean", "max"],
    "share": ["sum", "min"],
    "angle": ["mean"],
    "truth": ["all", "any"],
}
_LETTERS = {"n": "number", "s": "share", "a": "angle", "t": "temperature"}
_LETTERS |= {"b": "truth", "c": "choice"}
_MEMBER_TESTS = {"side": "side != east", "month": "month = jul", "hour": "hour >= 2"}


def declared(name, scope):
    return name + (f"[{', '.join(scope)}]" if scope else "")


def inputs_along(index):
    """Such as `T` and `T_side`, which is `T + 5 [K]` for each member that is not given."""
    lines = [line for line in INDICES.splitlines() if line.split()[1] in (index, "side")]
    for name, unit, default in KINDS.values():
        lines += [f"input {name} : {unit}", f"input {name}_{index}[{index}] : {unit} = {default}"]
    return "\n".join(lines) + "\n"


class _Writer:
    def __init__(self, chance, index):
        self.chance, self.index = chance, index
        self.names = {
            kind: {name: (), f"{name}_{index}": (index,)} for kind, (name, _, _) in KINDS.items()
        }

    def name(self, kind, scope):
        fitting = [name for name, own in self.names[kind].items() if set(own) <= set(scope)]
        fitting += [_MEMBER_TESTS[i] for i in scope if kind == "truth" and i in _MEMBER_TESTS]
        return self.chance.choice(fitting + fitting[1:])

    def formula(self, kind, scope, depth):
        if depth <= 0 or kind == "choice":
            return self.name(kind, scope)
        if self.chance.random() < 0.3:
            # What follows without brackets must not read as part of it.
            signs = {"number": "**+", "truth": ["and", "or"]}.get(kind)
            follows = signs and self.chance.random() < 0.6
            tail = f" {self.chance.choice(signs)} {self.name(kind, scope)}" if follows else ""
            return self.aggregate(kind, scope, depth) + tail
        first, *rest = self.chance.choice(FORMS[kind]).split("{")
        return first + "".join(self.operand(_LETTERS[p[0]], scope, depth) + p[2:] for p in rest)

    def operand(self, kind, scope, depth):
        if kind in ("number", "truth") and depth > 1 and self.chance.random() < 0.3:
            return self.aggregate(kind, scope, depth - 1)
        text = self.formula(kind, scope, depth - 1)
        return f"({text})" if " " in text else text

    def aggregate(self, kind, scope, depth):
        inner = (*scope, self.index)
        where = f" where {self.formula('truth', inner, self.chance.randint(0, 1))}"
        where *= self.chance.random() < 0.4
        body = self.formula(kind, inner, depth - 1)
        return f"{self.chance.choice(AGGREGATES[kind])}({body} over {self.index}{where})"

    def definition(self, kind, scope):
        if self.chance.random() < 0.7:
            return self.formula(kind, scope, 2)
        first, second = (self.formula(kind, scope, 1) for _ in range(2))
        return f"| {first} if {self.formula('truth', scope, 1)} | {second} otherwise"


def random_annex(chance, index, equations=6):
    """The text, and the indices of each equation. They are called x0, x1 and so on."""
    writer, lines, scopes = _Writer(chance, index), [], {}
    for name in (f"x{number}" for number in range(equations)):
        kind = chance.choice([*FORMS, "number", "number", "number"])
        scope = chance.choice([(), (index,)])
        unit = chance.choice(["degF", "degC"]) if kind == "temperature" else KINDS[kind][1]
        lines.append(f"eq {declared(name, scope)} : {unit} = {writer.definition(kind, scope)}")
        writer.names[kind][name] = scopes[name] = scope
    return inputs_along(index) + "\n".join(lines) + "\n", scopes


def random_dossier(chance, index):
    draws = {
        "a": lambda: Decimal(chance.choice([-3, 2, 5, 5, 7, 9, 13])) / 10,
        "p": lambda: Decimal(chance.choice([20, 50, 70, 85])),
        "g": lambda: Decimal(chance.choice([10, 30, 50, 75])),
        "T": lambda: Decimal(chance.choice([23, 41, 50, 68])),
        "on": lambda: chance.random() < 0.5,
        "kind": lambda: chance.choice(["low", "high"]),
    }
    dossier = {"part": [{} for _ in MEMBERS["part"]]} if index == "part" else {}
    for name, draw in draws.items():
        given = chance.sample(MEMBERS[index], len(MEMBERS[index]) // 2)
        dossier |= {name: draw(), f"{name}_{index}": {member: draw() for member in given}}
    return dossier
