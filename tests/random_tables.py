"""Seeded tables in each form that the manual has, with what they should give. See random_methods."""

import csv
import io
import itertools
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple

from method_oracle import ORDERS, SIGNS, by_cases, every, interpolated, strictly, weights


class Part(NamedTuple):
    """A piece of an annex, and the function that gives its value."""

    text: str
    of: Any


def tenths(chance, low=-5, high=25):
    return Decimal(chance.randint(low, high)) / 10


def constant(number):
    return Part(str(number), lambda _: Fraction(number))


def choice_text(word):
    return word if word.isidentifier() else f'"{word}"'


def _limits(chance, count, scale):
    return sorted(Decimal(n) / 2 * scale for n in chance.sample(range(-1, 6), count))


def _bounded(*bounds):
    text = " and ".join(f"{sign} {limit}" for sign, limit in bounds)
    return Part(text, lambda x: all(SIGNS[sign](x, Fraction(limit)) for sign, limit in bounds))


def _cells(chance, kind, is_csv):
    """Cells that cover all values of a key, and do not overlap."""
    if kind == "bool":
        return [Part("true", lambda x: x), Part("false", lambda x: not x)]
    if kind not in ORDERS:
        low, high = _limits(chance, 2, 10 if kind == "mm" else 1)
        below, above = chance.choice([("<=", ">"), ("<", ">=")])
        cells = [[(below, low)], [(above, low), (below, high)], [(above, high)]]
        return [_bounded(*bounds) for bounds in cells]
    places = list(range(len(ORDERS[kind])))
    groups = [[place] for place in places]
    if kind != "month" and not (is_csv and kind == "grade") and chance.random() < 0.5:
        chance.shuffle(places)
        groups = [places[:2], *([place] for place in places[2:])]
    words = [word if is_csv else choice_text(word) for word in ORDERS[kind]]
    return [Part(" or ".join(words[at] for at in own), own.__contains__) for own in groups]


def _points(chance, kind):
    points = _limits(chance, chance.randint(3, 4), 10 if kind == "mm" else 1)
    return [Part(str(x), Fraction(x)) for x in points[:: chance.choice([1, 1, -1])]]


class RandomTable:
    """`keys` has the kind of each, and `endings` those that are interpolated.

    `formula` makes a value that is more than a number. `text` is what follows the table's type.
    """

    def __init__(self, chance, name, keys, endings, formula):
        self._chance, self._keys, self._endings, self.files = chance, keys, endings, {}
        is_csv, self._is_grid = chance.random() < 0.35, len(keys) > 1 and chance.random() < 0.7
        self._cells = [
            _points(chance, kind) if key in endings else _cells(chance, kind, is_csv)
            for key, kind in keys.items()
        ]
        has_formulas = not is_csv and chance.random() < 0.3
        self._values = {
            row: formula() if has_formulas and chance.random() < 0.2 else constant(tenths(chance))
            for row in itertools.product(*(range(len(cells)) for cells in self._cells))
        }
        self.tags, self._otherwise = {"grid" if self._is_grid else "rows"}, None
        self._leave_gaps(is_csv)
        names = list(keys)
        by = f"by {', '.join(names[:-1])} across {names[-1]}"
        self.text = by if self._is_grid else f"by {', '.join(names)}"
        self.text += self._as_csv(name) if is_csv else self._as_rows()
        self.text += "".join(f"\n  interpolate {k} {end}".rstrip() for k, end in endings.items())
        self.tags |= {f"CSV {'grid' if self._is_grid else 'list'}"} if is_csv else set()
        self.tags |= {f"{len(endings)} axes {end or 'plain'}" for end in endings.values()}

    def _leave_gaps(self, is_csv):
        chance, roll = self._chance, self._chance.random()
        if roll < 0.35 and self._is_grid:
            del self._values[chance.choice(list(self._values))]
            self.tags.add(f"blank, {len(self._endings)} axes")
        elif roll > 0.4 and not (is_csv and self._is_grid):
            is_listed = not self._is_grid and not self._endings
            if is_listed:
                del self._values[chance.choice(list(self._values))]
            if is_listed or "" in self._endings.values():
                self._otherwise = constant(tenths(chance))
                self.tags.add("otherwise")

    def _lines(self):
        """The keys and the values of each row, as texts."""
        cells = self._cells[:-1] if self._is_grid else self._cells
        columns = [(at,) for at in range(len(self._cells[-1]))] if self._is_grid else [()]
        for row in itertools.product(*(range(len(own)) for own in cells)):
            values = [self._values.get(row + column) for column in columns]
            if any(values):
                keys = [own[at].text for own, at in zip(cells, row, strict=True)]
                yield keys, [value.text if value else "-" for value in values]
        if self._otherwise:
            yield ["otherwise"], [self._otherwise.text]

    def _as_rows(self):
        is_listed = self._is_grid and list(self._keys.values())[-1] != "month"
        text = f" at {', '.join(cell.text for cell in self._cells[-1])} =" if is_listed else " ="
        return text + "".join(f"\n  | {', '.join(k)}: {', '.join(v)}" for k, v in self._lines())

    def _as_csv(self, name):
        names, separator, file = list(self._keys), self._chance.choice(",;\t"), io.StringIO()
        ending = [cell.text for cell in self._cells[-1]] if self._is_grid else [names[-1], name]
        padded = (k + [""] * (len(names) - self._is_grid - len(k)) + v for k, v in self._lines())
        rows = [names[:-1] + ending, *padded]
        rows = [[c.replace(".", ",") for c in row] for row in rows] if separator == ";" else rows
        csv.writer(file, delimiter=separator, lineterminator="\n").writerows(rows)
        self.files[f"{name}.csv"] = file.getvalue()
        return f' from "{name}.csv"'

    def value(self, keys, at):
        """`keys` has the value of each, and `at` what its formulas need."""
        axes = [n for n, key in enumerate(self._keys) if key in self._endings]
        others = [n for n in range(len(keys)) if n not in axes]
        otherwise = self._otherwise and self._otherwise.of(at)
        fits = {
            row: every(strictly(self._cells[n][row[n]].of, keys[n]) for n in others)
            for row in self._values
        }
        if not axes:
            return by_cases(
                [(fit, fit and self._values[r].of(at)) for r, fit in fits.items()], otherwise
            )
        endings = [self._endings[key] for key in self._keys if key in self._endings]
        if any(key is None for key in keys):
            # As in cases, one key that fits no row settles it.
            known = ((n, end) for n, end in zip(axes, endings, strict=True) if keys[n] is not None)
            ways = (weights([x.of for x in self._cells[n]], keys[n], end) for n, end in known)
            return None if all(ways) else otherwise
        points = {
            tuple(self._cells[n][row[n]].of for n in axes): self._values[row].of(at)
            for row, fit in fits.items()
            if fit
        }
        return interpolated(points, [keys[n] for n in axes], endings, otherwise)
