"""Expressions as written. Sums and products are flat, so a long one is not a deep one."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from itertools import groupby
from typing import Any, ClassVar, Generic, TypeVar, cast

from annexa.base.diagnostics import Span
from annexa.syntax.scoped import index_behind

Part = TypeVar("Part")


@dataclass(frozen=True, slots=True)
class Branching(Generic[Part]):
    """A node of this tree or of the core. `child_fields` hold its parts."""

    child_fields: ClassVar[tuple[str, ...]] = ()


@dataclass(frozen=True, slots=True)
class Word:
    """A name, a unit or a string in a declaration, with its place."""

    text: str
    span: Span = field(compare=False, repr=False)


@dataclass(frozen=True, slots=True)
class Quoted(Word):
    """A choice in quotes, which need not be a name."""


@dataclass(frozen=True, slots=True)
class Node(Branching["Node"]):
    """Two nodes are equal when they read the same, wherever they stand."""

    span: Span = field(compare=False, repr=False)


@dataclass(frozen=True, slots=True)
class Number(Node):
    value: Fraction
    text: str = field(compare=False)


@dataclass(frozen=True, slots=True)
class Boolean(Node):
    value: bool


@dataclass(frozen=True, slots=True)
class Pi(Node):
    pass


@dataclass(frozen=True, slots=True)
class Name(Node):
    """A quantity. Before names are resolved, also a choice or an index."""

    name: str


@dataclass(frozen=True, slots=True)
class Choice(Node):
    """One of the words of a `one of` type, or a member of a fixed index."""

    name: str


@dataclass(frozen=True, slots=True)
class Member(Node):
    """The member of a fixed or an open index for which the value is being computed."""

    index: str


@dataclass(frozen=True, slots=True)
class Count(Node):
    """The number of the member of a numbered index for which the value is being computed."""

    index: str


@dataclass(frozen=True, slots=True)
class At(Node):
    """A quantity at other members: `positions` give their numbers or their names.

    The `implied` positions are not written. They are how a wall sees the values of its zone.
    """

    inner: Name
    indices: tuple[Word, ...]
    positions: tuple[Node, ...]
    implied_indices: tuple[str, ...] = ()
    implied: tuple[Node, ...] = ()
    child_fields = ("inner", "positions", "implied")

    def shift(self, index: str) -> int | None:
        """-1 for `hour - 1`. None where the position is not a fixed step from the current one."""
        pairs = zip(self.indices, self.positions, strict=True)
        found = next((step_in(position) for word, position in pairs if word.text == index), None)
        return found[1] if found and found[0] == index else None


@dataclass(frozen=True, slots=True)
class Range(Node):
    """The members of a numbered index."""

    first: Node
    last: Node
    child_fields = ("first", "last")


@dataclass(frozen=True, slots=True)
class Group(Node):
    """The author's own brackets."""

    inner: Node
    child_fields = ("inner",)


@dataclass(frozen=True, slots=True)
class WithUnit(Node):
    inner: Node
    unit: Word
    child_fields = ("inner",)


@dataclass(frozen=True, slots=True)
class InUnit(Node):
    inner: Node
    unit: Word
    child_fields = ("inner",)


@dataclass(frozen=True, slots=True)
class Convert(Node):
    """`inner * factor + offset`. Never written: the units stage puts it where units differ.

    For a reader, `units` has the unit of the factor and of its inverse, such as kWh/MJ and MJ/kWh.
    """

    inner: Node
    factor: Fraction
    offset: Fraction = Fraction(0)
    units: tuple[str, ...] = field(default=(), compare=False)
    child_fields = ("inner",)


@dataclass(frozen=True, slots=True)
class Rank(Node):
    """The place of a choice in `order`, from 1. Never written: the units stage puts it in."""

    inner: Node
    order: tuple[str, ...]
    child_fields = ("inner",)


@dataclass(frozen=True, slots=True)
class Negate(Node):
    inner: Node
    child_fields = ("inner",)


@dataclass(frozen=True, slots=True)
class Not(Node):
    inner: Node
    child_fields = ("inner",)


@dataclass(frozen=True, slots=True)
class Chain(Node):
    """`operators[i]` stands between `operands[i]` and `operands[i + 1]`."""

    operands: tuple[Node, ...]
    operators: tuple[str, ...]
    child_fields = ("operands",)


@dataclass(frozen=True, slots=True)
class Sum(Chain):
    """Operators `+` and `-`."""


@dataclass(frozen=True, slots=True)
class Product(Chain):
    """Operators `*` and `/`, from left to right."""


@dataclass(frozen=True, slots=True)
class Compare(Chain):
    """Operators `= != < <= > >=`. In a table's key, a bare number takes the key's unit."""

    is_table_key: bool = False


@dataclass(frozen=True, slots=True)
class Logic(Chain):
    """All operators are `and`, or all are `or`."""


@dataclass(frozen=True, slots=True)
class Power(Node):
    base: Node
    exponent: Node
    child_fields = ("base", "exponent")


@dataclass(frozen=True, slots=True)
class Call(Node):
    function: Word
    arguments: tuple[Node, ...]
    child_fields: ClassVar[tuple[str, ...]] = ("arguments",)


@dataclass(frozen=True, eq=False)
class Definition:
    """A function with its conversions written in. Where a `requires` fails, it has no value."""

    name: str
    parameters: tuple[str, ...]
    expression: Node
    requires: tuple[Node, ...]


@dataclass(frozen=True, slots=True)
class Use(Call):
    """A call of the annex's own function or table.

    `reads` and `indices` are what that uses besides its arguments. The units stage adds `definition`.
    """

    reads: tuple[Name, ...] = ()
    indices: tuple[Word, ...] = ()
    definition: Definition | None = field(default=None, compare=False, repr=False)
    child_fields = ("arguments", "reads")


@dataclass(frozen=True, slots=True)
class Aggregate(Node):
    """`within` is not written. It keeps a sum in a zone to the walls of that zone."""

    function: Word
    body: Node
    indices: tuple[Word, ...]
    where: Node | None
    within: Node | None = field(default=None, kw_only=True)
    child_fields: ClassVar[tuple[str, ...]] = ("body", "where", "within")


@dataclass(frozen=True, slots=True)
class Interpolation(Aggregate):
    """On the line through the members' points (`by`, `body`), the value where `by` is `at`."""

    by: Node
    at: Node
    beyond: str = ""  # `clamped` or `extended`
    child_fields = ("body", "where", "within", "by", "at")


@dataclass(frozen=True, slots=True)
class Case(Node):
    """`condition` is None for `otherwise`. `cells` are the keys of a table's row, as written."""

    value: Node
    condition: Node | None
    ref: str = ""
    cells: tuple[str, ...] = ()
    child_fields = ("value", "condition")


@dataclass(frozen=True, slots=True)
class Cases(Node):
    """A definition by cases. Those of a table have `keys`."""

    cases: tuple[Case, ...]
    keys: tuple[Word, ...] = ()
    child_fields = ("cases",)


@dataclass(frozen=True, slots=True)
class Blank(Node):
    """A cell of a grid that has no value."""


@dataclass(frozen=True, slots=True)
class Cell(Node):
    """A key in a row or a heading. `test` speaks of a name that is still empty."""

    test: Node
    text: str = field(compare=False)
    child_fields = ("test",)


@dataclass(frozen=True, slots=True)
class Row(Node):
    cells: tuple[Cell, ...]
    values: tuple[Node, ...]
    ref: str = ""
    is_otherwise: bool = False
    child_fields = ("cells", "values")


@dataclass(frozen=True, slots=True)
class Layout(Node):
    """A table as it is typed or saved. The model makes a `Table` of it."""

    by: tuple[Word, ...]
    across: Word | None
    heading: tuple[Cell, ...]
    rows: tuple[Row, ...]
    file: Word | None = None
    child_fields = ("heading", "rows")


@dataclass(frozen=True, slots=True)
class Entry:
    """One value of a table. `tests` has, for each key, a place in the table's; `otherwise` has none.

    `value` is a bare number, or a place in the table's `formulas`. `row` counts the printed rows.
    """

    span: Span = field(compare=False, repr=False)
    tests: tuple[int, ...]
    value: Node | int
    row: int = field(compare=False)
    ref: str = ""


@dataclass(frozen=True)
class Table(Node):
    """A table as data: each distinct key stands once in `tests`, and as it was typed in `labels`.

    In a grid the last key runs across, and `columns` has its tests. `axes` has the keys that are
    interpolated, by their place, each with `clamped`, `extended` or nothing.
    """

    keys: tuple[Word, ...]
    tests: tuple[Node, ...]
    labels: tuple[str, ...]
    formulas: tuple[Node, ...]
    entries: tuple[Entry, ...]
    columns: tuple[int, ...] = ()
    axes: tuple[tuple[int, str], ...] = ()
    file: str = field(default="", compare=False)
    child_fields = ("formulas", "tests")

    def value(self, entry: Entry) -> Node:
        return self.formulas[entry.value] if isinstance(entry.value, int) else entry.value

    def case(self, entry: Entry) -> Case:
        tests = tuple(self.tests[at] for at in entry.tests)
        joined = Logic(entry.span, tests, ("and",) * (len(tests) - 1))
        condition = joined if tests[1:] else next(iter(tests), None)
        cells = tuple(self.labels[at] for at in entry.tests)
        return Case(entry.span, self.value(entry), condition, entry.ref, cells)

    @cached_property
    def cases(self) -> Cases:
        """A case for each entry. They say nothing of interpolation."""
        return Cases(self.span, tuple(map(self.case, self.entries)), self.keys)

    def lines(self) -> Iterator[tuple[Entry, list[Node | None]]]:
        """Each printed row: its first entry, and its value in each column."""
        place = {test: column for column, test in enumerate(self.columns)}
        for _, group in groupby(self.entries, lambda entry: entry.row):
            first, *_ = entries = list(group)
            values: list[Node | None] = [None] * (len(self.columns) if first.tests else 0) or [None]
            for entry in entries:
                values[place[entry.tests[-1]] if place and entry.tests else 0] = self.value(entry)
            yield first, values


def as_cases(node: Node | None) -> Cases | None:
    """A definition by cases or by a table, as cases."""
    return node.cases if isinstance(node, Table) else node if isinstance(node, Cases) else None


@dataclass(frozen=True, slots=True)
class Root(Node):
    """The value of the quantity being defined for which `left = right`."""

    left: Node
    right: Node
    low: Node
    high: Node
    child_fields = ("left", "right", "low", "high")


def children(node: Branching[Part]) -> Iterator[Part]:
    for name in node.child_fields:
        child = getattr(node, name)
        if isinstance(child, tuple):
            yield from child
        elif child is not None:
            yield child


def walk(node: Node) -> Iterator[Node]:
    """A node and all below it, in reading order."""
    pending = [node]
    while pending:
        current = pending.pop()
        yield current
        if current.child_fields:
            pending.extend(reversed(list(children(current))))


def map_children(node: Branching[Part], change: Callable[[Part], Part]) -> Part:
    changes: dict[str, Any] = {}
    for name in node.child_fields:
        if child := getattr(node, name):
            changes[name] = tuple(map(change, child)) if isinstance(child, tuple) else change(child)
    return cast("Part", replace(node, **changes) if changes else node)


def names_in(node: Node) -> list[Name]:
    """The first mention of each quantity."""
    first: dict[str, Name] = {}
    for part in walk(node):
        if isinstance(part, Name):
            first.setdefault(part.name, part)
    return list(first.values())


def indices_in(*nodes: Node | None) -> Iterator[str]:
    """The indices that these go over or pick from, in reading order."""
    parts = (part for node in nodes if node for part in walk(node))
    words = (w for part in parts if isinstance(part, Aggregate | At | Use) for w in part.indices)
    return (index_behind(word.text) for word in words)


def picked(node: Node) -> Node:
    """The quantity in `x[month = jul]`. Any other node is itself."""
    return node.inner if isinstance(node, At) else node


def as_typed(node: Node) -> Node:
    """The bare name, if only the nesting of indices picks its member."""
    return node.inner if isinstance(node, At) and not node.indices else node


def ungrouped(node: Node) -> Node:
    while isinstance(node, Group):
        node = node.inner
    return node


def bare_number(node: Node) -> Fraction | None:
    """The value of a node that is only a number, perhaps with a sign or brackets."""
    node = ungrouped(node)
    if isinstance(node, Negate):
        inner = bare_number(node.inner)
        return None if inner is None else -inner
    return node.value if isinstance(node, Number) else None


def step_in(node: Node) -> tuple[str, int] | None:
    """The name and the whole number in `hour`, `hour - 1` or `hour + 2`."""
    if isinstance(node, Name | Count):
        return node.name if isinstance(node, Name) else node.index, 0
    if isinstance(node, Sum) and len(node.operands) == 2 and isinstance(node.operands[1], Number):
        start, size = node.operands[0], node.operands[1].value
        found = step_in(start) if isinstance(start, Name | Count) else None
        if found and size.denominator == 1 and size < 10**9:
            return found[0], int(size) if node.operators == ("+",) else -int(size)
    return None
