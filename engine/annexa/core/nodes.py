"""A formula in plain numbers: no brackets, no units, and no chains of comparisons."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property

from annexa.arithmetic.exact import Known
from annexa.base.diagnostics import Span
from annexa.core.pieces import Piece, pieces_of
from annexa.core.rows import Rows
from annexa.syntax import tree
from annexa.syntax.printer import written
from annexa.syntax.scoped import index_behind
from annexa.syntax.tree import children as children
from annexa.syntax.tree import map_children as map_children

NEGATE, POWER, GIVEN = "negate", "power", "given"


@dataclass(frozen=True)
class Node(tree.Branching["Node"]):
    """`written` is what it was lowered from. Two nodes are equal when they compute alike."""

    written: tree.Node = field(compare=False, repr=False)

    @property
    def span(self) -> Span:
        return self.written.span

    @property
    def text(self) -> str:
        return written(self.written)


@dataclass(frozen=True)
class Constant(Node):
    """An exact number, a truth or a choice. The one float is pi."""

    value: Known

    @property
    def is_pi(self) -> bool:
        return self.value == math.pi

    def __eq__(self, other: object) -> bool:
        # To Python, True is 1.
        if not isinstance(other, Constant):
            return False
        return type(other.value) is type(self.value) and other.value == self.value

    def __hash__(self) -> int:
        return hash(self.value)


@dataclass(frozen=True)
class Read(Node):
    """A quantity, for the current members; but along `indices`, for those that `positions` give.

    A position is what `Member` would be there.
    """

    name: str
    indices: tuple[str, ...] = ()
    positions: tuple[Node, ...] = ()
    child_fields = ("positions",)


@dataclass(frozen=True)
class Member(Node):
    """The current member of an index: its number if the index is numbered, or else its name.

    Here and in an `Aggregate`, the index may be a second one with the same members: see `scoped`.
    """

    index: str


@dataclass(frozen=True)
class Operation(Node):
    """`operators[i]` stands between `operands[i]` and `operands[i + 1]`. It needs all its operands."""

    operands: tuple[Node, ...]
    operators: tuple[str, ...]
    child_fields = ("operands",)


@dataclass(frozen=True)
class Sum(Operation):
    """`+` and `-`. It stays flat, because what cancels is judged on the whole."""


@dataclass(frozen=True)
class Product(Operation):
    """`*` and `/`, from left to right."""


@dataclass(frozen=True)
class Apply(Node):
    """One of the built-in functions, `negate` or `power`.

    Or else `given`: whether the dossier gives the input that its one `Read` names.
    """

    function: str
    arguments: tuple[Node, ...]
    child_fields = ("arguments",)


@dataclass(frozen=True)
class Compare(Node):
    left: Node
    operator: str
    right: Node
    child_fields = ("left", "right")


@dataclass(frozen=True)
class Logic(Node):
    """`and`, `or`, or `not` of one operand. One operand that settles the answer is enough.

    An operand after one that lacks an input may turn out not to be needed, unless they go `together`.
    """

    operator: str
    operands: tuple[Node, ...]
    together: bool = field(default=False, compare=False)
    child_fields = ("operands",)


@dataclass(frozen=True)
class Aggregate(Node):
    """`sum`, `product`, `mean`, `min`, `max`, `all` or `any`."""

    function: str
    body: Node
    indices: tuple[str, ...]
    where: Node | None = None
    child_fields = ("body", "where")


@dataclass(frozen=True)
class Cases(Node):
    """`values[i]` holds where `tests[i]` does. One value more than there are tests is `otherwise`.

    Cases have no order: where two apply, they must agree. `refs` has a reference for each value.
    Those of a function stand anywhere in a formula, and have its name in `called`. Where none applies,
    `unmet` may have a code for why.
    """

    tests: tuple[Node, ...]
    values: tuple[Node, ...]
    refs: tuple[str, ...] = field(default=(), compare=False)
    called: str = field(default="", compare=False)
    unmet: str = field(default="", compare=False)
    child_fields = ("tests", "values")

    @property
    def otherwise(self) -> Node | None:
        return self.values[-1] if len(self.values) > len(self.tests) else None


@dataclass(frozen=True)
class Lookup(Node):
    """A table: `values[i]` is listed for row i of `rows`. It behaves as its `cases` do.

    To look a value up, match the keys with `stretches`, and take `value_in` the one that fits.
    Without interpolation, those are the rows and their values.
    """

    keys: tuple[Node, ...]
    rows: Rows
    values: tuple[Node, ...]
    refs: tuple[str, ...] = field(default=(), compare=False)
    called: str = field(default="", compare=False)
    child_fields = ("keys", "values")

    @property
    def otherwise(self) -> Node | None:
        return self.values[-1] if len(self.values) > len(self.rows) else None

    @cached_property
    def stretches(self) -> Rows:
        return pieces_of(self.rows).rows if self.rows.axes else self.rows

    def rows_in(self, stretch: int) -> tuple[int, ...]:
        """The places in `values` that it rests on. One past the last stretch is `otherwise`."""
        if stretch == len(self.stretches):
            return (len(self.rows),)
        return self._pieces[stretch].corners if self.rows.axes else (stretch,)

    @cached_property
    def _pieces(self) -> tuple[Piece, ...]:
        return pieces_of(self.rows).pieces

    @cached_property
    def _lines(self) -> dict[int, Node]:
        return {}

    def value_in(self, stretch: int) -> Node:
        corners = [self.values[row] for row in self.rows_in(stretch)]
        if corners[1:] and stretch not in self._lines:
            axes = zip(self.rows.axes, self._pieces[stretch].ends, strict=True)
            for (key, _), ends in reversed(list(axes)):
                if ends[1:]:
                    low, high = (Constant(self.written, end) for end in ends)
                    pairs = zip(corners[::2], corners[1::2], strict=True)
                    corners = [on_line(self.keys[key], low, high, *pair) for pair in pairs]
            self._lines[stretch] = corners[0]
        return self._lines.get(stretch, corners[0])

    def test_of(self, stretch: int) -> Node:
        place, row = self.written, self.stretches.cells[stretch]
        if isinstance(place, tree.Table):
            first = place.entries[self.rows_in(stretch)[0]]
            place = place.case(first).condition or place
        cells = (
            joined("or", [joined("and", _bounds(key, b, place), place) for b in cell], place)
            for key, cell in zip(self.keys, row, strict=True)
        )
        return joined("and", list(cells), place)

    def ref_of(self, stretch: int) -> str:
        return next((self.refs[row] for row in self.rows_in(stretch) if self.refs), "")

    @cached_property
    def cases(self) -> Cases:
        """With a test for each stretch, for a tool that has no use for the table as data."""
        tested, valued = (
            range(len(self.stretches)),
            range(len(self.stretches) + bool(self.otherwise)),
        )
        tests, values = tuple(map(self.test_of, tested)), tuple(map(self.value_in, valued))
        return Cases(self.written, tests, values, tuple(map(self.ref_of, valued)), self.called)


@dataclass(frozen=True)
class Root(Node):
    """The value of the quantity being defined for which `left = right`."""

    left: Node
    right: Node
    low: Node
    high: Node
    child_fields = ("left", "right", "low", "high")


@dataclass(frozen=True, slots=True)
class Formula:
    """All that computes under one declaration. An input's `expression` is its default.

    Each name is a plain number in its declared unit, and so is the result.
    """

    expression: Node | None
    requires: tuple[Node, ...] = ()
    when: Node | None = None
    expects: tuple[Node, ...] = ()

    def parts(self) -> list[Node]:
        found = (self.expression, self.when, *self.requires, *self.expects)
        return [part for part in found if part]


def _bounds(key: Node, bounds: tuple[tuple[str, Known], ...], place: tree.Node) -> list[Node]:
    return [Compare(place, key, sign, Constant(place, limit)) for sign, limit in bounds]


def on_line(at: Node, low: Node, high: Node, first: Node, second: Node) -> Node:
    """The value `at` a place on the line from (`low`, `first`) to (`high`, `second`)."""

    def less(left: Node, right: Node) -> Node:
        return Sum(at.written, (left, right), ("-",))

    rise = Product(at.written, (less(second, first), less(at, low), less(high, low)), ("*", "/"))
    return Sum(at.written, (first, rise), ("+",))


def read(name: str, span: Span) -> Read:
    return Read(tree.Name(span, name), name)


def joined(operator: str, tests: list[Node], place: tree.Node) -> Node:
    if len(tests) < 2:
        return tests[0] if tests else Constant(place, operator == "and")
    return Logic(place, operator, tuple(tests))


def indices_in(*nodes: Node | None) -> set[str]:
    """The indices that these go over or pick from."""
    parts = (part for node in nodes for part in walk(node))
    named = (i for part in parts if isinstance(part, Read | Aggregate) for i in part.indices)
    return set(map(index_behind, named))


def is_table(node: Node) -> bool:
    return isinstance(node.written, tree.Table)


def is_interpolation(node: Node) -> bool:
    return isinstance(node.written, tree.Interpolation)


def as_cases(node: Node | None) -> Cases | None:
    """A definition by cases or by a table, as cases."""
    return node.cases if isinstance(node, Lookup) else node if isinstance(node, Cases) else None


def walk(node: Node | None) -> Iterator[Node]:
    """A node and all below it, each once. The middle of `a < b < c` has two parents."""
    pending, seen = [node] if node else [], set()
    while pending:
        current = pending.pop()
        if id(current) not in seen:
            seen.add(id(current))
            yield current
            pending.extend(reversed(list(children(current))))


def names_in(*nodes: Node | None) -> list[str]:
    """The quantities that these read, each once."""
    reads = (part for node in nodes for part in walk(node) if isinstance(part, Read))
    return list(dict.fromkeys(read.name for read in reads))


def free_indices(node: Node, indices_of: Callable[[str], tuple[str, ...]]) -> set[str]:
    """The indices whose current member the value depends on."""
    own = {node.index} if isinstance(node, Member) else set()
    if isinstance(node, Read):
        own = set(indices_of(node.name)) - set(node.indices)
    found = own.union(*(free_indices(child, indices_of) for child in children(node)))
    return found - set(node.indices) if isinstance(node, Aggregate) else found


def substituted(node: Node, replacements: Mapping[str, Node]) -> Node:
    if isinstance(node, Read) and node.name in replacements and not node.indices:
        return replacements[node.name]
    if isinstance(node, Constant):
        return node
    return map_children(node, lambda child: substituted(child, replacements))


def fixed_number(node: Node) -> Fraction | None:
    """The value of an exact number, or of a ratio of two such as the exponent (1/3)."""
    if isinstance(node, Product) and node.operators == ("/",):
        top, bottom = map(fixed_number, node.operands)
        return top / bottom if top is not None and bottom else None
    return node.value if isinstance(node, Constant) and isinstance(node.value, Fraction) else None
