"""What the manual says of cases, tables, members and interpolation, in plain fractions.

None is undefined. Nothing here comes from the engine.
"""

import itertools
import math
import operator
from decimal import Decimal
from fractions import Fraction

MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
ORDERS = {
    "period": ["old", "middle", "recent"],
    "grade": ["A+", "A", "0102C", "b c"],
    "side": ["north", "east", "south"],
    "month": MONTHS,
}
PARENTS = {"wall": "zone", "layer": "wall"}
STEPS = range(-2, 3)
SIGNS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
SIGNS |= {"=": operator.eq, "!=": operator.ne}


def strictly(function, *values):
    """All that uses an undefined value is undefined."""
    try:
        return None if any(value is None for value in values) else function(*values)
    except ZeroDivisionError:
        return None


def every(truths):
    truths = list(truths)
    return False if False in truths else None if None in truths else True


def some(truths):
    return strictly(operator.not_, every(strictly(operator.not_, truth) for truth in truths))


def by_cases(cases, otherwise=None):
    """Of pairs of a truth and a value."""
    holding = {value for test, value in cases if test}
    if holding:
        return holding.pop() if len(holding) == 1 else None
    return None if any(test is None for test, _ in cases) else otherwise


def aggregate(function, members):
    """Of pairs: whether a member counts, and its value."""
    values = [value if counts else None for counts, value in members if counts is not False]
    if function in ("all", "any"):
        return every(values) if function == "all" else some(values)
    if None in values or (not values and function in ("min", "max", "mean")):
        return None
    found = {"sum": sum, "mean": sum, "product": math.prod, "min": min, "max": max}[function](
        values
    )
    return Fraction(found) / (len(values) if function == "mean" else 1)


def weights(keys, x, ending):
    """Each way to get `x` from neighbouring keys, as their weights. A key lies on two lines."""
    keys = sorted(keys)
    found = [
        {low: (high - x) / (high - low), high: (x - low) / (high - low)}
        for low, high in itertools.pairwise(keys)
        if (low <= x or (ending == "extended" and low == keys[0]))
        and (x <= high or (ending == "extended" and high == keys[-1]))
    ]
    if keys and ((ending == "clamped" and not keys[0] < x < keys[-1]) or keys == [x]):
        found.insert(0, {min(max(x, keys[0]), keys[-1]): 1})
    return found


def interpolated(points, at, endings, outside=None):
    """`points` has a value for each listed place, which has a number for each axis."""
    axes = [weights({p[n] for p in points}, at[n], ending) for n, ending in enumerate(endings)]
    for way in itertools.product(*axes):
        corners = list(itertools.product(*way))
        if all(corner in points for corner in corners):
            shares = [math.prod(w[k] for w, k in zip(way, c, strict=True)) for c in corners]
            terms = zip(shares, (points[corner] for corner in corners), strict=True)
            return aggregate("sum", [(True, strictly(operator.mul, *term)) for term in terms])
    return outside


def between_points(members, at, ending):
    """Of triples: whether a point counts, its x and its y. On a point, the line that starts there."""
    points = [(x if counts else None, y) for counts, x, y in members if counts is not False]
    if at is None or any(x is None for x, _ in points):
        return None
    ways = weights({x for x, _ in points}, at, ending)
    if not ways:
        return None
    ys = {key: by_cases([(x == key, y) for x, y in points]) for key in ways[-1]}
    return aggregate("sum", [(True, strictly(operator.mul, ys[k], ways[-1][k])) for k in ys])


class Dossier:
    """A case, with each index's members in one list. A member is its place in that list.

    `values` has, by name, the value for each combination of members.
    """

    def __init__(self, case):
        self.rows = {index: case[index] for index in ("zone", "window", "point")}
        self.parents, self.case, self.values = {}, case, {}
        for index, parent in PARENTS.items():
            pairs = [(at, row) for at, up in enumerate(self.rows[parent]) for row in up[index]]
            self.parents[index] = [at for at, _ in pairs]
            self.rows[index] = [row for _, row in pairs]

    def members(self, index):
        return STEPS if index == "j" else range(len(ORDERS.get(index) or self.rows[index]))

    def given(self, name, index, member):
        """As a fraction, a truth, or the place of a choice or a member. None if it is not given."""
        value = (self.rows[index][member] if index in self.rows else self.case).get(name)
        value = value[member] if isinstance(value, list) else value
        return Fraction(value) if isinstance(value, Decimal) else value

    def place(self, kind, word):
        return (ORDERS.get(kind) or [row["name"] for row in self.rows[kind]]).index(word)

    def within(self, at, index):
        """The current members inside a sum over this index, for each member that it covers."""
        for member in self.members(index):
            inner, child = {index: member}, index
            while (parent := PARENTS.get(child)) and parent not in at:
                inner[parent], child = self.parents[child][inner[child]], parent
            if not parent or self.parents[child][inner[child]] == at[parent]:
                yield at | inner

    def each(self, at, indices):
        if not indices:
            return [at]
        return [
            last for first in self.within(at, indices[0]) for last in self.each(first, indices[1:])
        ]
