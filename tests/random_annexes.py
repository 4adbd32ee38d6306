"""Seeded annexes that mix all that a batch computes, and dossiers that land on their thresholds."""

from decimal import Decimal

HEAD = """
index part
index side = north, east, south
input kind : one of low, high
input on : bool = true
input a : 1
input b : 1 = 2 * a
input n : count
input w[part] : 1
input s[side] : 1
input u[part, side] : 1 = w + s
const k : 1 = 0.3
"""
NUMBERS = {
    "a": (),
    "b": (),
    "n": (),
    "k": (),
    "w": ("part",),
    "s": ("side",),
    "u": ("part", "side"),
}
INDICES = [(), (), ("part",), ("side",), ("part", "side"), ("side", "part")]
FORMS = ["{} + {}", "{} - {}", "{} - {} + {}", "{} * {}", "{} / {}", "-{}", "{}^2", "{}^-1"]
FORMS += ["abs({})^1.5", "min({}, {})", "max({}, {})", "floor({})", "round({}, 1)", "tanh({})"]
FORMS += ["sqrt(1 + {})", "ln(2 + abs({}))"]


class _Writer:
    def __init__(self, chance):
        self.chance, self.numbers, self.truths = chance, dict(NUMBERS), {"on": ()}

    def name(self, names, scope):
        fitting = [name for name, indices in names.items() if set(indices) <= set(scope)]
        return self.chance.choice(fitting + fitting[-2:])

    def over(self, function, body, scope, depth):
        indices = self.chance.choice(INDICES[2:])
        inner = (*scope, *indices)
        where = f" where {self.truth(inner, 0)}" if self.chance.random() < 0.3 else ""
        return f"{function}({body(inner, depth - 1)} over {', '.join(indices)}{where})"

    def number(self, scope, depth):
        roll = self.chance.random()
        if depth <= 0:
            return self.name(self.numbers, scope)
        if roll < 0.1:
            return f"({self.name(self.numbers, scope)} + {self.chance.choice(['0.1', '2'])})"
        if roll < 0.3:
            function = self.chance.choice(["sum", "sum", "mean", "min", "max"])
            return self.over(function, self.number, scope, depth)
        form = self.chance.choice(FORMS)
        return f"({form.format(*(self.number(scope, depth - 1) for _ in range(form.count('{}'))))})"

    def truth(self, scope, depth):
        roll = self.chance.random()
        if depth > 0 and roll < 0.3:
            left, right = (self.truth(scope, depth - 1) for _ in range(2))
            return f"({left} {self.chance.choice(['and', 'or', 'and not'])} {right})"
        if depth > 0 and roll < 0.4:
            return self.over(self.chance.choice(["all", "any"]), self.truth, scope, depth)
        if roll > 0.8:
            words = ["kind = low", self.name(self.truths, scope)]
            return self.chance.choice(words + ["side != east"] * ("side" in scope))
        other = self.chance.choice(["0", "0.3", "1", self.number(scope, 0)])
        sign = self.chance.choice(["<", "<=", ">", ">=", "=", "!="])
        return f"({self.number(scope, depth)} {sign} {other})"

    def definition(self, scope):
        if self.chance.random() < 0.6:
            return self.number(scope, 2)
        test, first, second = self.truth(scope, 1), self.number(scope, 1), self.number(scope, 1)
        ending = self.chance.choice(["otherwise", f"if not {test}", f"if {self.truth(scope, 0)}"])
        return f"| {first} if {test} | {second} {ending}"


def random_annex(chance, equations=7):
    writer, lines = _Writer(chance), [HEAD]

    def declared(name, scope):
        return name + (f"[{', '.join(scope)}]" if scope else "")

    scope = chance.choice(INDICES)
    lines += [f"input {declared('r', scope)} : 1", f"  require r < 1.1 or {writer.truth(scope, 1)}"]
    for number in range(equations):
        scope, is_truth = chance.choice(INDICES), chance.random() < 0.2
        kind = f"bool = {writer.truth(scope, 2)}" if is_truth else f"1 = {writer.definition(scope)}"
        lines.append(f"eq {declared(f'x{number}', scope)} : {kind}")
        if chance.random() < 0.05:
            lines.append('  erratum "Made up."')
        (writer.truths if is_truth else writer.numbers)[f"x{number}"] = scope
    scope = chance.choice(INDICES)
    lines += [f"condition {declared('rule', scope)} = a < 1 or {writer.truth(scope, 1)}"]
    lines += [f"  when {writer.truth(scope, 0)}", f"output x{equations - 2}, x{equations - 1}"]
    return "\n".join(lines)


def random_dossier(chance):
    def tenths():
        return Decimal(chance.randint(-3, 14)) / 10

    def sometimes(values):
        return {name: value for name, value in values.items() if chance.random() > 0.02}

    dossier = {"kind": chance.choice(["low", "high"]), "n": chance.randint(0, 3)}
    dossier |= {"a": tenths(), "r": tenths(), "s": [tenths() for _ in range(3)]}
    dossier |= {"b": tenths(), "on": chance.random() < 0.5} if chance.random() < 0.5 else {}
    parts = [
        {"name": str(n + 1), **sometimes({"w": tenths()})} for n in range(chance.randint(1, 3))
    ]
    return {**sometimes(dossier), "part": parts}
