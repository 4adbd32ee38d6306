"""Derivatives by the chain rule: one new formula for each quantity on the way.

A call of the annex's own function may stand in them as an `Apply` of its name.
These are for a reader. `slopes` gives the values, where a formula alone cannot tell if it holds.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, cast

from annexa.base.diagnostics import refusal
from annexa.base.language import tr
from annexa.core import nodes as core
from annexa.core.building import applied, difference, number, product
from annexa.core.nodes import Node
from annexa.derive.algebra import simplified
from annexa.derive.partials import partials, rivals
from annexa.derive.points import Points, points_in
from annexa.derive.rounding import ROUNDINGS, picking_roundings
from annexa.evaluate.evaluation import Evaluation

SLOPE = "slope"
# Past this many values, a table is not written out: one that is interpolated, and another.
_MOST_POINTS, _MOST_ROWS = 12, 40
_MOST_SLOPES = 6
Body = Callable[[core.Apply], Node | None]


def is_long(values: int, is_interpolated: bool) -> bool:
    return values > (_MOST_POINTS if is_interpolated else _MOST_ROWS)


def derivative_name(name: str, wrt: str) -> str:
    return f"d({name})/d({wrt})"


def origin_of(name: str) -> str:
    """The quantity that this is the derivative of, or else the name itself."""
    return name.removeprefix("d(").split(")")[0]


@dataclass(frozen=True)
class _ChainRule:
    """`slope` gives the derivative of a quantity, and `body` the formula of a call. None stands for 0."""

    slope: Callable[[core.Read], Node | None]
    body: Body
    picking: Collection[Node]
    seen_through: list[Node] = field(default_factory=list)

    def of(self, node: Node, owner: Node | None = None) -> Node | None:
        """`owner` is the quantity or the call whose whole formula this is."""
        if not self._may_move(node):
            return None
        if points := points_in(node):
            return self._of_points(node, points)
        if isinstance(node, core.Lookup) and not any(map(self._may_move, node.values)):
            if not node.rows.axes:
                return None
            if owner and (node.rows.axes[1:] or len(node.values) > _MOST_SLOPES):
                return self._along_axes(node, owner)
        if cases := core.as_cases(node):
            slopes = list(map(self.of, cases.values))
            values = tuple(slope or number(0, node) for slope in slopes)
            return replace(cases, values=values) if any(slopes) else None
        pairs = ((partial, self._of_atom(atom)) for atom, partial in partials(node))
        return _total([product([partial, inner]) for partial, inner in pairs if inner])

    def _may_move(self, node: Node) -> bool:
        for part in core.walk(node):
            body = self.body(part) if isinstance(part, core.Apply) else None
            if (isinstance(part, core.Read) and self.slope(part)) or (
                body and self._may_move(body)
            ):
                return True
        return False

    def _along_axes(self, table: core.Lookup, owner: Node) -> Node | None:
        terms = []
        for key, _ in table.rows.axes:
            name = core.Constant(owner.written, cast("Any", table.written).keys[key].text)
            inner = self.of(table.keys[key])
            terms += [product([applied(SLOPE, owner, name), inner])] if inner else []
        return _total(terms)

    def _of_points(self, node: Node, points: Points) -> Node | None:
        """The line rises with its points, and to shift them is to shift the place the other way."""

        def between(values: Node) -> Node | None:
            slope = self.of(values)
            slope = slope and simplified(slope)
            return slope if not slope or isinstance(slope, core.Constant) else points.of(slope)

        at, x, y = self.of(points.at), between(points.x), between(points.y)
        shift = _total([part for part in (at, x and applied(core.NEGATE, x)) if part])
        along = shift and product([applied(SLOPE, node), shift])
        return _total([part for part in (y, along) if part])

    def _of_atom(self, node: Node) -> Node | None:
        place = node.written
        match node:
            case core.Read():
                return self.slope(node)
            case core.Aggregate():
                return self._of_aggregate(node)
            case core.Cases() | core.Lookup():
                return self.of(node)
            case core.Apply() if body := self.body(node):
                return self.of(body, node)
            case core.Apply() if node.function in ROUNDINGS:
                # A call within it may be written out in the one and not in the other.
                is_picking = any(node == own or node.span == own.span for own in self.picking)
                inner = None if is_picking else self.of(node.arguments[0])
                self.seen_through.extend([node] if inner else [])
                return inner
            case core.Apply():
                sign, values, tests = "<=" if node.function == "min" else ">=", rivals(node), []
                for value in values:
                    others = (other for other in values if other is not value)
                    wins: list[Node] = [core.Compare(place, value, sign, other) for other in others]
                    tests.append(core.joined("and", wins, place))
                return self.of(core.Cases(place, tuple(tests), values))
        return None

    def _of_aggregate(self, node: core.Aggregate) -> Node | None:
        inner, place = self.of(node.body), node.written
        if not inner or node.function in ("sum", "mean"):
            return inner and replace(node, body=inner)
        if node.function == "product":
            return _of_product(node, inner)
        # An extreme moves with the member that has it. Members that tie must move alike.
        has_it = core.Compare(place, node.body, "=", node)
        where = core.joined("and", [test for test in (node.where, has_it) if test], place)
        low, high = (replace(node, function=end, body=inner, where=where) for end in ("min", "max"))
        return core.Cases(place, (core.Compare(place, low, "=", high),), (low,))

    def of_root(self, root: core.Root, unknown: str) -> Node | None:
        """With F = left - right, the unknown moves by -dF / (dF/d unknown)."""
        balance, one = difference(root.left, root.right), number(1, root)
        others = replace(self, slope=lambda q: None if q.name == unknown else self.slope(q))
        itself = replace(self, slope=lambda read: one if read.name == unknown else None)
        push, pull = others.of(balance), itself.of(balance) or number(0, root)
        return push and product([applied(core.NEGATE, push)], [pull])


def _total(terms: Sequence[Node]) -> Node | None:
    return core.Sum(terms[0].written, tuple(terms), ("+",) * (len(terms) - 1)) if terms else None


def _of_product(node: core.Aggregate, inner: Node) -> Node:
    """Each factor's derivative times the other factors, of which one may be 0."""
    place, zero, one = node.written, number(0, node), number(1, node)

    def over(function: str, body: Node, sign: str = "") -> Node:
        tests = [node.where, core.Compare(place, node.body, sign, zero) if sign else None]
        where = core.joined("and", list(filter(None, tests)), place) if any(tests) else None
        return replace(node, function=function, body=body, where=where)

    tests = tuple(core.Compare(place, over("sum", one, "="), "=", count) for count in (zero, one))
    with_none = product([node, over("sum", product([inner], [node.body]))])
    with_one = product([over("product", node.body, "!="), over("sum", inner, "=")])
    return core.Cases(place, tests, (with_none, with_one, zero))


def _unless_given(slope: Node, name: str, evaluation: Evaluation) -> Node | None:
    """A default moves only those members that the dossier leaves to it."""
    given = [address in evaluation.dossier.values for address in evaluation.addresses(name)]
    if not any(given) or all(given):
        return None if any(given) else slope
    is_given = applied("given", core.read(name, slope.span))
    return core.Cases(slope.written, (is_given,), (number(0, slope), slope))


def derivatives(
    evaluation: Evaluation, name: str, wrt: str, definitions: Mapping[str, Node], body: Body
) -> tuple[dict[str, Node], set[str]]:
    """The derivative to `wrt` of each quantity between it and `name`, and last that of `name`.

    With them come the quantities whose rounding they see through. `definitions` replace formulas,
    such as those with a case resolved. All members of `wrt` change together.
    """
    program = evaluation.program
    for quantity in map(program.quantity, (name, wrt)):
        if not quantity.type.is_numeric:
            message = tr("`{name}` is not a number, and has no derivative", name=quantity.name)
            raise refusal("usage", message, hint=tr("choose a quantity with a unit"))
    seed = number(1, core.read(wrt, program.quantity(wrt).span))
    found, rounded = dict[str, Node](), dict[str, set[str]]()

    def slope(read: core.Read) -> Node | None:
        if read.name in found:
            return replace(read, name=derivative_name(read.name, wrt))
        return seed if read.name == wrt else None

    between, picking = program.upstream([name]), picking_roundings(program, name)
    for step in (step for step in program.affects(wrt) if step in between):
        quantity = program.quantity(step)
        formula = definitions.get(step) or program.formulas[step].expression
        if not formula or not quantity.type.is_numeric:
            continue
        rule = _ChainRule(slope, body, picking)
        own = (
            rule.of_root(formula, step)
            if isinstance(formula, core.Root)
            else rule.of(formula, core.read(step, quantity.span))
        )
        if own and quantity.is_input:
            own = _unless_given(own, step, evaluation)
        if own:
            under = (rounded[origin_of(n)] for n in core.names_in(own) if origin_of(n) != n)
            found[step] = own
            rounded[step] = set([step] if rule.seen_through else []).union(*under)
    found.setdefault(name, seed if name == wrt else number(0, seed))
    return found, rounded.get(name, set())
