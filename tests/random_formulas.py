"""Seeded formulas, each with a function that gives its value by the manual. See random_methods.

Such a function takes `at`: the dossier, the current member of each index, and the arguments.
"""

import math
import operator
from dataclasses import dataclass, replace
from fractions import Fraction

import method_oracle as oracle
from method_oracle import ORDERS, PARENTS, SIGNS, STEPS, by_cases, strictly
from random_tables import Part, RandomTable, choice_text, constant, tenths

FORMS = {
    "({} + {})": operator.add,
    "({} - {})": operator.sub,
    "({} * {})": operator.mul,
    "({} / (1 + {}))": lambda x, y: x / (1 + y),
    "min({}, {})": min,
    "max({}, {})": max,
    "abs({})": abs,
    "floor({})": lambda x: Fraction(math.floor(x)),
}
OVER = [("zone",), ("wall",), ("wall",), ("layer",), ("layer",), ("window",), ("side",), ("month",)]
OVER += [("zone", "side")]
ENDINGS = ["", "clamped", "extended"]
# For a quantity in a unit: the unit that a formula reads it in, and the factor.
READ_IN = {"degC": ("degC", 1), "therm": ("MJ", Fraction("105.5")), "crate": ("token", 24)}


@dataclass(frozen=True)
class Scope:
    """`other` is the index behind that name, and `calls` the number of functions around this."""

    indices: frozenset = frozenset()
    arguments: tuple = ()
    other: str = ""
    calls: int = 0

    def over(self, *indices):
        above = [PARENTS[index] for index in indices if index in PARENTS]
        scope = replace(self, indices=self.indices.union(indices))
        return scope.over(*above) if above else scope


def applied(form, function, *parts):
    text = form.format(*(part.text for part in parts))
    return Part(text, lambda at: strictly(function, *(part.of(at) for part in parts)))


def named(name):
    return Part(name, lambda at: at[name])


class Formulas:
    def __init__(self, chance, inputs, has_steps):
        self.chance, self._has_steps = chance, has_steps
        self.quantities = {n: ((index,) * bool(index), kind) for n, (index, kind) in inputs.items()}
        self._optional = {name: self.quantities[name][0] for name in ("spare", "measured")}
        self.definitions, self.files, self.reached, self._callable = [], {}, set(), []

    def tagged(self, part, *tags):
        def of(at):
            value = part.of(at)
            self.reached.update(filter(None, tags if value is not None else ()))
            return value

        return Part(part.text, of)

    def read(self, name, **picks):
        indices = self.quantities[name][0]

        def of(at):
            members = tuple(picks[i].of(at) if i in picks else at[i] for i in indices)
            return at["dossier"].values[name].get(members)

        listed = ", ".join(f"{index} = {pick.text}" for index, pick in picks.items())
        return Part(name + f"[{listed}]" * bool(picks), of)

    def _names(self, kind, scope, free=()):
        """With a `free` index, those that have it."""
        return [
            name
            for name, (indices, own) in self.quantities.items()
            if own == kind and name not in self._optional
            if {*free} <= {*indices} <= {*scope.indices, *free}
        ]

    def leaf(self, kind, scope):
        """A name of this type, if there is one. Mostly one that differs from member to member."""
        found = [named(name) for name, own in scope.arguments if own == kind] * 4
        found += [named(kind)] * 2 * (kind in scope.indices)
        found += [named("other")] * 2 * (kind == scope.other)
        for name in self._names(kind, scope):
            indices = self.quantities[name][0]
            is_above = any(PARENTS.get(index) in indices for index in scope.indices)
            found += [self.tagged(self.read(name), "parent's value" * is_above)] * (
                1 + 3 * len(indices)
            )
        if kind == "1" and "j" in scope.indices:
            found += [self.tagged(Part("j", lambda at: Fraction(at["j"])), "negative index")] * 3
        return self.chance.choice(found) if found else None

    def word(self, kind, sign="="):
        """Nothing comes before the first choice, and to ask so is an error."""
        place = self.chance.randrange(sign == "<", len(ORDERS[kind]) - (sign == ">"))
        return Part(choice_text(ORDERS[kind][place]), lambda _: place)

    def of_kind(self, kind, scope, depth):
        if kind == "mm":
            inner = applied("({}) [cm]", lambda x: 10 * x, self.number(scope, depth))
            return self.tagged(inner, "converted argument")
        if kind in ("1", "bool"):
            return self.number(scope, depth) if kind == "1" else self.truth(scope, depth)
        leaf = self.leaf(kind, scope)
        return (
            self.word(kind) if kind in ORDERS and (not leaf or self.chance.random() < 0.2) else leaf
        )

    def number(self, scope, depth):
        if depth <= 0:
            return (self.chance.random() < 0.3 and self._pick(scope)) or self.leaf("1", scope)
        ways = [self._form] * 3 + [self._aggregate] * 4 + [self._call] * 5 * (scope.calls < 2)
        ways += [self._against_itself, self._between_points, self._count, self._rank, self._in_unit]
        return self.chance.choice(ways)(scope, depth - 1)

    def _form(self, scope, depth):
        form, function = self.chance.choice(list(FORMS.items()))
        return applied(
            form, function, *(self.number(scope, depth) for _ in range(form.count("{}")))
        )

    def _in_unit(self, scope, _):
        kind = self.chance.choice(list(READ_IN))
        unit, factor = READ_IN[kind]
        return applied(f"({{}} in {unit})", lambda x: x * factor, self.leaf(kind, scope))

    def _rank(self, scope, _):
        leaves = [self.leaf(kind, scope) for kind in ("period", "grade", "side", "month")]
        leaf = self.chance.choice([*filter(None, leaves + leaves[-1:] * 4)])
        return self.tagged(applied("number({})", lambda x: Fraction(x + 1), leaf), "number")

    def _pick(self, scope):
        indices = ["wall", "zone", "side", "month", scope.other or "wall"]
        index = self.chance.choice(indices + ["j"] * 12 * bool(self._names("1", scope, ["j"])))
        names = self._names("1", scope, [index])
        if index == "j":
            place = constant(self.chance.choice(STEPS))
            if "j" in scope.indices and self.chance.random() < 0.5:
                place = Part("-j", lambda at: -at["j"])
        else:
            place = self.of_kind(index, scope, 0)
        if not names or not place:
            return None
        by = "number" if index == "j" else "choice" if index in ORDERS else "member"
        return self.tagged(self.read(self.chance.choice(names), **{index: place}), f"pick by {by}")

    def _where(self, scope, share=0.3):
        test = self.truth(scope, 0) if self.chance.random() < share else None
        return Part(f" where {test.text}", test.of) if test else Part("", lambda _: True)

    def _aggregate(self, scope, depth, function=""):
        function = function or self.chance.choice(["sum", "sum", "mean", "min", "max", "product"])
        below = [(child,) for child, parent in PARENTS.items() if parent in scope.indices]
        indices = self.chance.choice(OVER + below * 3 + [("j",)] * self._has_steps)
        inner = scope.over(*indices)
        body = self.of_kind("bool" if function in ("all", "any") else "1", inner, depth)
        body = (
            applied("min(abs({}), 2)", lambda x: min(abs(x), 2), body)
            if function == "product"
            else body
        )
        where, parent = self._where(inner), PARENTS.get(indices[0])

        def of(at):
            members = at["dossier"].each(at, indices)
            return oracle.aggregate(function, [(where.of(m), body.of(m)) for m in members])

        tags = [function, "sum in a function" * bool(scope.calls)]
        if parent and indices[0] in scope.indices:
            tags.append("sum over siblings")
        elif parent in scope.indices or PARENTS.get(parent) in scope.indices:
            tags.append("sum in a parent" if parent in scope.indices else "sum in a grandparent")
        text = f"{function}({body.text} over {', '.join(indices)}{where.text})"
        return self.tagged(Part(text, of), *tags)

    def _count(self, scope, depth):
        indices = self.chance.choice(OVER)
        test = self.truth(scope.over(*indices), depth) if self.chance.random() < 0.7 else None

        def of(at):
            members = at["dossier"].each(at, indices)
            return oracle.aggregate("sum", [(test.of(m) if test else True, 1) for m in members])

        text = f"count({f'{test.text} ' if test else ''}over {', '.join(indices)})"
        return self.tagged(Part(text, of), "count")

    def _against_itself(self, scope, depth):
        if scope.other:
            return self._form(scope, depth)
        index = "wall" if "wall" in scope.indices else self.chance.choice(["wall", "zone", "side"])
        inner, name = (
            replace(scope, other=index),
            self.chance.choice(self._names("1", scope, [index])),
        )
        own, where = self.read(name, **{index: named("other")}), self._where(inner, 0.6)
        body = applied("{} * {}", operator.mul, own, self.number(inner, depth))
        if index == "wall" and "zone" in scope.indices and self.chance.random() < 0.5:
            text = " where zone[wall = other] = zone"
            where = Part(text, lambda at: at["dossier"].parents["wall"][at["other"]] == at["zone"])
            where = self.tagged(where, "same parent")

        def of(at):
            members = [at | {"other": member} for member in at["dossier"].members(index)]
            return oracle.aggregate("sum", [(where.of(m), body.of(m)) for m in members])

        return self.tagged(
            Part(f"sum({body.text} over other in {index}{where.text})", of), "other in"
        )

    def _between_points(self, scope, depth):
        inner, ending = scope.over("point"), self.chance.choice(ENDINGS)
        y = applied("{} + {}", operator.add, self.read("py"), self.number(inner, 0))
        x, where, place = self.read("px"), self._where(inner, 0.2), self.number(scope, depth)

        def of(at):
            points = [(where.of(m), x.of(m), y.of(m)) for m in at["dossier"].each(at, ["point"])]
            return oracle.between_points(points, place.of(at), ending)

        text = f"{y.text} over point{where.text} by px at {place.text} {ending}".rstrip()
        return self.tagged(Part(f"interpolate({text})", of), f"points {ending or 'plain'}")

    def truth(self, scope, depth):
        chance, roll, sign = self.chance, self.chance.random(), self.chance.choice(list(SIGNS))
        if depth > 0 and roll < 0.3:
            word, join = chance.choice([("and", oracle.every), ("or", oracle.some)])
            left, right = self.truth(scope, depth - 1), self.truth(scope, depth - 1)
            text = f"({left.text} {word} {right.text})"
            return Part(text, lambda at: join([left.of(at), right.of(at)]))
        if depth > 0 and roll < 0.5:
            return self._aggregate(scope, depth - 1, chance.choice(["all", "any"]))
        if "month" in scope.indices and chance.random() < 0.5:
            first, last = sorted(chance.sample(range(12), 2))
            text = f"{ORDERS['month'][first]} <= month <= {ORDERS['month'][last]}"
            return self.tagged(Part(text, lambda at: first <= at["month"] <= last), "month range")
        kind = chance.choice(["1", "1", "1", "bool", "period", "grade", "side", "wall", "zone"])
        left = self.leaf(kind, scope)
        if kind == "bool":
            return left
        if kind in ORDERS:
            right = self.leaf(kind, scope) if chance.random() < 0.3 else self.word(kind, sign)
            tags = ["ordered choices" * (sign not in "!="), "quoted choice" * ('"' in right.text)]
            return self.tagged(applied(f"{{}} {sign} {{}}", SIGNS[sign], left, right), *tags)
        if kind != "1" and left and (right := self.leaf(kind, scope)).text != left.text:
            sign = chance.choice(["=", "=", "!="])
            return self.tagged(
                applied(f"{{}} {sign} {{}}", SIGNS[sign], left, right), "names a member"
            )
        right = self.number(scope, 0) if chance.random() < 0.4 else constant(tenths(chance, 0, 15))
        return applied(f"{{}} {sign} {{}}", SIGNS[sign], self.number(scope, depth), right)

    def definition(self, kind, scope, depth=2):
        chance, roll = self.chance, self.chance.random()
        if kind == "bool" or (kind == "1" and roll < 0.6):
            return self.of_kind(kind, scope, depth)
        test = self.truth(scope, 1)
        first, last = (self.of_kind(kind, scope, depth - 1) for _ in range(2))
        if kind == "1" and roll < 0.75:
            name = "measured" if "wall" in scope.indices else "spare"
            first = self.read(name)
            test = self.tagged(Part(f"given({name})", lambda at: first.of(at) is not None), "given")
        other = self.truth(scope, 0) if chance.random() < 0.15 else None

        def of(at):
            cases = [(test.of(at), first.of(at))]
            return (
                by_cases([*cases, (other.of(at), last.of(at))])
                if other
                else by_cases(cases, last.of(at))
            )

        ending = f"if {other.text}" if other else "otherwise"
        text = f"\n  | {first.text} if {test.text}\n  | {last.text} {ending}"
        return self.tagged(Part(text, of), "choice result" * (kind in ORDERS))

    def recurrence(self, name, indices, scope):
        """What it adds at each step may rest on the step before."""
        start = self.number(scope, 0)
        before = f"{name}[j - 1]"

        def past(at):
            return at["dossier"].values[name][tuple(at[i] - (i == "j") for i in indices)]

        step = self.number(replace(scope, arguments=((before, "1"),) * 2), 0)
        step = self._call(scope, 1, step)

        def of(at):
            if at["j"] == STEPS[0]:
                return start.of(at)
            return strictly(lambda x, y: x / 2 + y, past(at), step.of(at | {before: past(at)}))

        text = f"=\n  | {start.text} if j = {STEPS[0]}\n  | {before} / 2 + {step.text} otherwise"
        return Part(text, of)

    def _call(self, scope, depth, number=None):
        """`number` is its last argument, if it is given."""
        fitting = [
            own
            for own in self._callable
            if not number and all(kind != "wall" or self.leaf(kind, scope) for _, kind in own[1])
        ]
        if not fitting or self.chance.random() < 0.75:
            make = self._function if self.chance.random() < 0.35 else self._table
            fitting = [make(scope)]
            self._callable += fitting
        name, parameters, body = self.chance.choice(fitting)
        arguments = {own: self.of_kind(kind, scope, depth) for own, kind in parameters}
        if number and parameters[-1][1] == "1":
            arguments[parameters[-1][0]] = number

        def of(at):
            return body.of({"dossier": at["dossier"]} | {n: a.of(at) for n, a in arguments.items()})

        text = f"{name}({', '.join(argument.text for argument in arguments.values())})"
        return self.tagged(Part(text, of), "function in a function" * bool(scope.calls))

    def _declare(self, word, parameters, make):
        number = len(self.definitions)
        name = f"{word[0]}{number}"
        self.definitions.append("")
        body = make(name)
        listed = ", ".join(f"{own} : {kind}" for own, kind in parameters)
        self.definitions[number] = f"{word} {name}({listed}) : 1 {body.text}"
        return name, parameters, body

    def _function(self, caller):
        kinds = ["1", "period", "bool", *["wall"] * 3 * bool(self.leaf("wall", caller))]
        parameters = (("p", self.chance.choice(kinds)), ("q", "1"))
        scope = Scope(arguments=parameters, calls=caller.calls + 1)

        def make(_):
            body = self.definition("1", scope, 1 + (self.chance.random() < 0.5))
            if parameters[0][1] == "wall":
                own = self.tagged(self.read("w", wall=named("p")), "member argument")
                body = applied("{} + {}", operator.add, own, self.number(scope, 1))
            body = self.tagged(Part(f"= {body.text}", body.of), "function")
            if self.chance.random() < 0.6:
                return body
            text = f"{body.text}\n  require q >= 0"
            ruled = Part(
                text, lambda at: body.of(at) if strictly(operator.ge, at["q"], 0) else None
            )
            return self.tagged(ruled, "function with require")

        return self._declare("function", parameters, make)

    def _table(self, caller):
        chance, axes = self.chance, self.chance.choice([0, 1, 2])
        kinds = ["period", "grade", "side", "bool", "1", "mm"]
        kinds = chance.choices(kinds, k=chance.randint(not axes, 2 - bool(axes)))
        kinds += chance.choices(["1", "1", "mm"], k=axes)
        keys = dict(zip("pqr", kinds, strict=False))
        endings = {key: chance.choice(ENDINGS) for key in list(keys)[len(keys) - axes :]}
        scope = Scope(arguments=tuple(keys.items()), calls=caller.calls + 1)

        def make(name):
            parts = {key: named(key) for key in keys}
            return self.tagged(
                self._rows(name, keys, parts, endings, scope), "table with arguments"
            )

        return self._declare("table", scope.arguments, make)

    def plain_table(self, name, scope):
        """One without arguments, whose keys are quantities and indices."""
        kind = self.chance.choice(["period", "grade", "bool"])
        first, last = (
            self.chance.choice(self._names(kind, scope)),
            self.chance.choice(self._names("1", scope)),
        )
        keys, parts = {first: kind, last: "1"}, {first: self.read(first), last: self.read(last)}
        endings = {last: self.chance.choice(ENDINGS)} if self.chance.random() < 0.5 else {}
        for index in sorted(scope.indices & {"side", "month"}):
            keys[index], parts[index] = index, named(index)
        return self.tagged(self._rows(name, keys, parts, endings, scope), "plain table")

    def _rows(self, name, keys, parts, endings, scope):
        table = RandomTable(self.chance, name, keys, endings, lambda: self.number(scope, 0))
        self.files |= table.files
        found = Part(table.text, lambda at: table.value([p.of(at) for p in parts.values()], at))
        return self.tagged(found, *table.tags)
