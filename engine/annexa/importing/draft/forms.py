"""The cases and declarations of a draft, while it is being made."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field

from annexa.importing.context.choices import Choice
from annexa.importing.context.found import Found
from annexa.importing.formula import Symbol
from annexa.importing.outcome import Reading
from annexa.importing.source import Place

# What a condition needs of one subject: some choices of an input, or some of `<`, `=` and `>`.
Fact = tuple[str, frozenset[str]]


class UnfitError(Exception):
    """An equation cannot be drafted. Its text is the reason, for the user."""


@dataclass(frozen=True, slots=True)
class Read:
    """A name in a formula, under the sums over `bound`. It `is_shifted` if read at a neighbour."""

    name: str
    bound: frozenset[str] = frozenset()
    is_shifted: bool = False


@dataclass(frozen=True, slots=True)
class Test:
    """One of the parts of a condition that `and` joins."""

    text: str
    facts: tuple[Fact, ...] = ()
    reads: tuple[Read, ...] = ()


@dataclass(frozen=True, slots=True)
class Sum:
    indices: tuple[str, ...]
    bound: frozenset[str]
    reads: tuple[Read, ...]


@dataclass(eq=False, slots=True)
class Case:
    """A formula for `name` and its condition, in the language. The draft's own are not `found`.

    An implicit equation has a `left`. `names` says what each symbol became, and `repeats` are the
    later equations that say the same.
    """

    name: str
    formula: str
    found: Found | None = None
    tests: tuple[Test, ...] = ()
    is_otherwise: bool = False
    left: str = ""
    reads: tuple[Read, ...] = ()
    sums: tuple[Sum, ...] = ()
    names: dict[Symbol, str] = field(default_factory=dict)
    doubts: list[Reading] = field(default_factory=list)
    repeats: list[Case] = field(default_factory=list)

    @property
    def condition(self) -> str:
        if len(self.tests) == 1 and _is_bracketed(self.tests[0].text):
            return self.tests[0].text[1:-1]
        return "otherwise" if self.is_otherwise else " and ".join(t.text for t in self.tests)

    @property
    def ref(self) -> str:
        return self.found.equation.ref if self.found else ""

    def all_reads(self) -> Iterator[Read]:
        yield from self.reads
        yield from (read for test in self.tests for read in test.reads)


def _is_bracketed(text: str) -> bool:
    depth = 0
    for sign in text[:-1]:
        depth += (sign == "(") - (sign == ")")
        if not depth:
            return False
    return text.startswith("(")


@dataclass(frozen=True, slots=True)
class Lookup:
    """A table of the text: a number for each choice of the input `key`."""

    key: str
    rows: tuple[tuple[str, str], ...]
    ref: str


@dataclass(eq=False, slots=True)
class Declaration:
    """A quantity. Without `cases` it is an input, or a constant if its `value` is no default.

    `unit` may be `bool` or `count`, and is empty while it is unknown or if there are `choices`. One
    that gives a part of another's cases names that as its `whole`.
    """

    name: str
    place: Place
    unit: str = ""
    indices: tuple[str, ...] = ()
    symbol: str = ""
    description: str = ""
    notes: list[str] = field(default_factory=list)
    value: str = ""
    is_default: bool = False
    choices: tuple[Choice, ...] = ()
    cases: list[Case] = field(default_factory=list)
    doubts: list[Reading] = field(default_factory=list)
    whole: str = ""
    lookup: Lookup | None = None
    is_numeric: bool = False
    is_auxiliary: bool = False
    is_unit_guessed: bool = False

    def reads(self) -> Iterator[Read]:
        return (read for case in self.cases for read in case.all_reads())


class Namer:
    """Gives names that nothing else has."""

    def __init__(self, taken: set[str]) -> None:
        self.taken, self._counts = set(taken), dict[str, int]()

    def fresh(self, wish: str) -> str:
        name = wish
        while name in self.taken:
            self._counts[wish] = self._counts.get(wish, 1) + 1
            name = f"{wish}_{self._counts[wish]}"
        self.taken.add(name)
        return name
