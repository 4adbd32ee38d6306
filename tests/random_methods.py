"""Seeded annexes with tables, functions and nested members, and what their cases should give.

    method = random_method(seed)
    annex = annexa.load(method.write(tmp_path))
    case = random_case(random.Random(seed))
    method.expected(case)  # by name, in fractions; `plain` makes each what `Result.value` gives

The methods of `SEEDS` together reach all of `CONSTRUCTS`. About one value in six is undefined.
`agreement.as_tables` makes a register of such cases. A row cannot hold a result along `j`.
"""

import random
from decimal import Decimal
from fractions import Fraction

import pytest

from method_oracle import ORDERS, STEPS, Dossier, aggregate, strictly
from random_formulas import Formulas, Scope
from random_tables import Part, tenths

SEEDS = range(16)
CONSTRUCTS = {
    *("rows", "grid", "CSV list", "CSV grid", "otherwise", "table with arguments", "plain table"),
    *(f"blank, {axes} axes" for axes in (0, 1, 2)),
    *(f"{axes} axes {end}" for axes in (1, 2) for end in ("plain", "clamped", "extended")),
    *(f"points {end}" for end in ("plain", "clamped", "extended")),
    *("function", "function in a function", "function with require", "sum in a function"),
    *("member argument", "converted argument", "sum in a parent", "sum in a grandparent"),
    *("sum over siblings", "parent's value", "names a member", "pick by member", "pick by choice"),
    *("other in", "same parent", "ordered choices", "quoted choice", "choice result", "given"),
    *("month range", "number", "weighted temperature", "own unit", "product", "count"),
    *("negative index", "pick by number"),
}
HEAD = """\
annex random.method
unit token
unit crate = 24 [token]
unit therm = 105.5 [MJ]
choices period = old, middle, recent
choices grade = "A+", A, "0102C", "b c"
index side = north, east, south
index zone
index wall in zone
index layer in wall
index window
index point"""
# The index and the type of each input. `spare` and `measured` may be left out.
INPUTS = {
    "built": ("", "period"),
    "label": ("", "grade"),
    "facing": ("", "side"),
    "main": ("", "zone"),
    "on": ("", "bool"),
    "a": ("", "1"),
    "b": ("", "1"),
    "spare": ("", "1"),
    "gas": ("", "therm"),
    "stock": ("", "crate"),
    "sun": ("month", "1"),
    "shade": ("side", "1"),
    "size": ("zone", "1"),
    "theta": ("zone", "degC"),
    "w": ("wall", "1"),
    "age": ("wall", "period"),
    "measured": ("wall", "1"),
    "e": ("layer", "1"),
    "host": ("window", "wall"),
    "glass": ("window", "1"),
    "px": ("point", "1"),
    "py": ("point", "1"),
}
INDICES = [(), (), ("zone",), ("zone",), ("wall",), ("wall",), ("layer",), ("window",)]
INDICES += [("month",), ("side",), ("wall", "side"), ("side", "zone")]


class Method:
    """`names` has the indices of each result. `reached` has the constructs that gave `expected` a value."""

    def __init__(self, chance, equations, steps):
        self._chance, self._formulas = chance, Formulas(chance, INPUTS, bool(steps))
        self._lines, self._parts, self.names = [HEAD], {}, {}
        self._lines += [f"index j = {STEPS[0]} to {STEPS[-1]}"] * bool(steps)
        for name, (index, kind) in INPUTS.items():
            self._lines.append(f"input {name}{f'[{index}]' * bool(index)} : {kind}")
        self._with_units()
        for number in range(equations):
            indices = chance.choice(INDICES)
            is_along = steps == "recurrent" or (steps and chance.random() < 0.5)
            self._equation(f"x{number}", indices + ("j",) * bool(is_along), steps == "recurrent")
        outputs = f"output {', '.join(self.names)}\n"
        self.text = "\n".join([*self._lines, *self._formulas.definitions, outputs])
        self.files, self.reached = self._formulas.files, self._formulas.reached

    def _add(self, word, name, indices, kind, part):
        """`part` has all that follows the type."""
        listed = f"[{', '.join(indices)}]" * bool(indices)
        self._lines.append(f"{word} {name}{listed} : {kind} {part.text}")
        self._parts[name], self.names[name] = (part, kind), indices
        self._formulas.quantities[name] = indices, kind

    def _with_units(self):
        formulas = self._formulas
        size, theta, gas, stock = map(formulas.read, ("size", "theta", "gas", "stock"))

        def weighted(at):
            zones = at["dossier"].each(at, ["zone"])
            total = aggregate("sum", [(True, size.of(z) * theta.of(z)) for z in zones])
            return strictly(Fraction.__truediv__, total, sum(map(size.of, zones)))

        mean = Part("= sum(size * theta over zone) / sum(size over zone)", weighted)
        self._add("eq", "theta_mean", (), "degC", formulas.tagged(mean, "weighted temperature"))
        self._add("eq", "heat", (), "MJ", Part("= gas", lambda at: gas.of(at) * Fraction("105.5")))
        tokens = Part("= stock + 5 [token]", lambda at: 24 * stock.of(at) + 5)
        self._add("eq", "tokens", (), "token", formulas.tagged(tokens, "own unit"))

    def _equation(self, name, indices, may_recur):
        formulas, scope, roll = self._formulas, Scope().over(*indices), self._chance.random()
        if may_recur and self._chance.random() < 0.4:
            self._add("eq", name, indices, "1", formulas.recurrence(name, indices, scope))
        elif roll < 0.15:
            self._add("table", name, indices, "1", formulas.plain_table(name, scope))
        else:
            kind = "bool" if roll < 0.3 else "period" if roll < 0.37 else "1"
            text, of = formulas.definition(kind, scope)
            self._add("eq", name, indices, kind, Part(f"= {text}", of))

    def write(self, folder):
        """Gives the path of the annex."""
        folder.mkdir(parents=True, exist_ok=True)
        for name, text in {"method.annex": self.text, **self.files}.items():
            (folder / name).write_text(text, "utf-8")
        return folder / "method.annex"

    def expected(self, case):
        dossier = Dossier(case)
        for name, (index, kind) in INPUTS.items():
            members = [(member,) for member in dossier.members(index)] if index else [()]
            given = {at: dossier.given(name, index, at and at[0]) for at in members}
            dossier.values[name] = {
                at: dossier.place(kind, v) if isinstance(v, str) else v for at, v in given.items()
            }

        def listed(name, at, indices):
            if indices:
                return [
                    listed(name, inner, indices[1:]) for inner in dossier.within(at, indices[0])
                ]
            part, kind = self._parts[name]
            value = dossier.values[name][tuple(at[i] for i in self.names[name])] = part.of(at)
            return strictly(ORDERS[kind].__getitem__, value) if kind in ORDERS else value

        dossier.values |= {name: {} for name in self.names}
        return {name: listed(name, {"dossier": dossier}, own) for name, own in self.names.items()}


def random_method(seed, equations=8, steps=None):
    """With `steps` "numbered" it has a numbered index, and with "recurrent" it steps along that.

    With "" it has none. By default, every fourth seed is "numbered".
    """
    steps = "numbered" * (seed % 4 == 3) if steps is None else steps
    return Method(random.Random(seed), equations, steps)


def plain(value, within=0):
    """What is expected, with floats for fractions. Those may be off by a share of `within`."""
    if isinstance(value, list):
        return [plain(item, within) for item in value]
    if not isinstance(value, Fraction):
        return value
    return pytest.approx(float(value), rel=within, abs=0) if within else float(value)


def random_case(chance, fewest=1):
    """It suits every method. With `fewest` 0, there may be no windows, points or layers at all."""

    def values(index):
        kinds = {name: kind for name, (own, kind) in INPUTS.items() if own == index}
        found = {name: value(kind) for name, kind in kinds.items()}
        return {
            n: v
            for n, v in found.items()
            if n not in ("spare", "measured") or chance.random() < 0.5
        }

    def value(kind):
        if kind in ORDERS or kind in names:
            return chance.choice(ORDERS.get(kind) or names[kind])
        if kind == "bool":
            return chance.random() < 0.5
        # Halves land on the keys of the tables.
        return (
            Decimal(chance.randint(0, 5)) / 2 if chance.random() < 0.4 else tenths(chance, -2, 22)
        )

    def members(index, least, most, child=""):
        found = []
        for _ in range(chance.randint(least, most)):
            names[index].append(f"{index[:2]}{len(names[index]) + 1}")
            found.append({"name": names[index][-1], **values(index)})
            if child == "wall":
                found[-1]["wall"] = members("wall", int(not names["wall"]), 2, "layer")
            elif child:
                found[-1]["layer"] = members("layer", fewest * (not names["layer"]), 2)
        return found

    names = {index: [] for index in ("zone", "wall", "layer", "window", "point")}
    case = {"zone": members("zone", 1, 3, "wall"), "window": members("window", fewest, 3)}
    case |= {"point": members("point", fewest, 5), **values("")}
    return case | {"sun": [value("1") for _ in range(12)], "shade": [value("1") for _ in range(3)]}
