"""The instructions of one function, on vectors that hold one dossier in each lane.

An instruction goes into the innermost loop that an operand comes from, and only once. So what is
the same for all months is computed before the loop over them, and equal parts are shared. Only
what leads to a store is written out.
"""

from __future__ import annotations

import itertools
import math
from array import array
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from copy import copy
from dataclasses import dataclass, field
from functools import partial, reduce
from typing import Any

# The kinds of term. A position is one integer for all lanes, and may be an address.
NUMBER, TRUTH, POSITION = "number", "truth", "position"
_SERIALS = itertools.count()


@dataclass(eq=False)
class Level:
    """The body of the function, or of one loop."""

    depth: int
    steps: list[Term | Loop] = field(default_factory=list)
    known: dict[tuple[Any, ...], Term] = field(default_factory=dict)


def _binary(operation: str, kind: str = NUMBER) -> Callable[[Term, Operand], Term]:
    return lambda self, other: self.code.emit(operation, self, self.code.number(other), kind=kind)


@dataclass(eq=False, slots=True)
class Term:
    """An instruction and its value, with NumPy's operators. `detail` is what it knows beforehand.

    As in NumPy, `==` is lane by lane. Every comparison with NaN is false, `!=` too.
    """

    code: Code
    level: Level
    kind: str
    operation: str
    operands: Sequence[Term] = field(default=(), repr=False)
    detail: Any = None
    serial: int = field(default_factory=_SERIALS.__next__)

    __add__, __sub__, __truediv__ = _binary("+"), _binary("-"), _binary("/")
    __mul__ = __rmul__ = _binary("*")
    __lt__, __le__ = _binary("<", TRUTH), _binary("<=", TRUTH)
    __gt__, __ge__ = _binary(">", TRUTH), _binary(">=", TRUTH)

    def __eq__(self, other: Operand) -> Term:  # type: ignore[override]
        return self.compared("=", other)

    def __ne__(self, other: Operand) -> Term:  # type: ignore[override]
        return self.compared("!=", other)

    def compared(self, sign: str, other: Operand) -> Term:
        return _binary(sign, TRUTH)(self, other)

    def __rtruediv__(self, other: float) -> Term:
        return self.code.number(other) / self

    def __pow__(self, other: Operand) -> Term:
        return self.code.call("pow", self, other)

    def __rpow__(self, other: float) -> Term:
        return self.code.call("pow", other, self)

    def __neg__(self) -> Term:
        return self.code.emit("negate", self)

    def __abs__(self) -> Term:
        return self.code.call("abs", self)

    def __bool__(self) -> bool:
        raise TypeError("the lanes have no value until the code runs")

    def __and__(self, other: Term | bool) -> Term:
        return self._joined("and", other, self.code.true, self.code.false)

    def __or__(self, other: Term | bool) -> Term:
        return self._joined("or", other, self.code.false, self.code.true)

    def _joined(self, operation: str, other: Term | bool, neutral: Term, settling: Term) -> Term:
        other = self.code.truth(other)
        if self is neutral or other is settling or other is self:
            return other
        if other is neutral or self is settling:
            return self
        return self.code.emit(operation, self, other)

    def __invert__(self) -> Term:
        if self is self.code.true or self is self.code.false:
            return self.code.truth(self is self.code.false)
        return self.code.emit("not", self)


Operand = Term | float
# The position of each index in the loops that are open.
Scope = Mapping[str, Term]


class Code:
    """One function, whose arguments are integers and arrays.

    It stands in for NumPy towards the rules of arithmetic and the table of built-in functions.
    """

    def __init__(self, width: int) -> None:
        self.width, self.top = width, Level(0)
        self.false, self.true = self._constant(TRUTH, False), self._constant(TRUTH, True)
        self.effects: list[Term] = []
        self.lists: list[array[float]] = []
        self._arguments, self._listed = itertools.count(), dict[bytes, int]()

    def _constant(self, kind: str, value: float) -> Term:
        term = Term(self, self.top, kind, "constant", detail=value)
        return self.top.known.setdefault((kind, repr(value)), term)

    def number(self, value: Operand) -> Term:
        return value if isinstance(value, Term) else self._constant(NUMBER, float(value))

    def truth(self, value: Term | bool) -> Term:
        return value if isinstance(value, Term) else self.true if value else self.false

    def position(self, value: int) -> Term:
        return self._constant(POSITION, value)

    def argument(self) -> Term:
        """The next one."""
        return self.emit("argument", kind=POSITION, detail=next(self._arguments))

    def emit(
        self,
        operation: str,
        *operands: Term,
        kind: str = "",
        detail: Any = None,
        within: Level | None = None,
    ) -> Term:
        """By default it is of the kind of its last operand. It is not moved out of `within`."""
        level = self.innermost([within or self.top, *(operand.level for operand in operands)])
        key = operation, detail, *(operand.serial for operand in operands)
        if key not in level.known:
            term = Term(self, level, kind or operands[-1].kind, operation, operands, detail)
            level.known[key] = term
            level.steps.append(term)
        return level.known[key]

    def store(self, address: Term, offset: Term, value: Term, lane: int | None = None) -> None:
        operation = "store" if lane is None else "store lane"
        self.effects.append(self.emit(operation, address, offset, value, detail=lane))

    def item(self, values: Sequence[float], place: Term) -> Term:
        """The value at this place, from 0. Where there is no such place, it is any of them."""
        floats = array("d", values)
        number = self._listed.setdefault(floats.tobytes(), len(self.lists))
        self.lists += [floats] * (number == len(self.lists))
        return self.emit("item", place, detail=number)

    def count_up_to(self, rising: Sequence[float], x: Term) -> Term:
        """How many of these are at most `x`, by binary search."""
        count, steps = self.number(0), len(rising).bit_length()
        padded = [math.nan, *rising] + [math.nan] * (2**steps - len(rising) - 1)
        for step in reversed(range(steps)):
            further = count + 2**step
            count = self.where(self.item(padded, further) <= x, further, count)
        return count

    def uses(self) -> Counter[int]:
        """By serial, how often each term that has any effect is used."""
        uses, pending = Counter[int](), list(self.effects)
        while pending:
            term = pending.pop()
            uses[term.serial] += 1
            pending += term.operands if uses[term.serial] == 1 else ()
        return uses

    def innermost(self, levels: Sequence[Level]) -> Level:
        return max(levels, key=lambda level: level.depth, default=self.top)

    def call(self, name: str, *arguments: Operand) -> Term:
        """A function of C's maths library."""
        return self.emit("call", *map(self.number, arguments), detail=name)

    def where(self, mask: Term, chosen: Operand, other: Operand) -> Term:
        chosen, other = self.number(chosen), self.number(other)
        if mask is self.true or mask is self.false or chosen is other:
            return chosen if mask is self.true else other
        return self.emit("where", mask, chosen, other)

    def any(self, masks: Sequence[Term]) -> Term:
        return reduce(Term.__or__, masks, self.false)

    def all(self, masks: Sequence[Term]) -> Term:
        return reduce(Term.__and__, masks, self.true)

    def isnan(self, x: Term) -> Term:
        return self.emit("isnan", x, kind=TRUTH)

    def minimum(self, a: Term, b: Operand) -> Term:
        return self.where((a < b) | self.isnan(a), a, b)

    def maximum(self, a: Term, b: Operand) -> Term:
        return self.where((a > b) | self.isnan(a), a, b)

    def sign(self, x: Term) -> Term:
        return self.where(x > 0, 1, self.where(x < 0, -1, x))

    def __getattr__(self, name: str) -> Callable[..., Term]:
        """NumPy's other functions, where C says `asin` for `arcsin`."""
        return partial(self.call, name.replace("arc", "a"))


class Loop:
    """It makes at least one pass, and runs after all that is in `outer` by the time it is closed.

    `carried` has the values of `start` in the first pass, and then what the last pass gave.
    """

    def __init__(self, outer: Level, count: Term, start: Sequence[Term] = ()) -> None:
        code, self.outer, self.count, self.level = count.code, outer, count, Level(outer.depth + 1)
        self.at = Term(code, self.level, POSITION, "counter")
        self.carried = [Term(code, self.level, term.kind, "carried", [term]) for term in start]
        code.effects.append(count)

    def close(self, passed: Sequence[Term] = ()) -> list[Term]:
        """Takes what a pass gives, and gives that of the last."""
        for carried, after in zip(self.carried, passed, strict=True):
            carried.operands = [*carried.operands, after]
        self.outer.steps.append(self)
        return [self._outside(term) if term.level is self.level else term for term in passed]

    def _outside(self, term: Term) -> Term:
        outside = copy(term)
        outside.level = self.outer
        return outside
