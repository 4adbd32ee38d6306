"""Derivatives by the chain rule: one new formula for each quantity on the way.

These are for a reader. `slopes` gives the values, where a formula alone cannot tell if it holds.
"""

from __future__ import annotations

from collections.abc import Callable, Container, Mapping
from dataclasses import dataclass, field, replace

from annexa.base.diagnostics import refusal
from annexa.core import nodes as core
from annexa.core.building import applied, difference, number, product
from annexa.core.nodes import Node
from annexa.derive.partials import partials, rivals
from annexa.derive.rounding import ROUNDINGS, picking_roundings
from annexa.evaluate.evaluation import Evaluation


def derivative_name(name: str, wrt: str) -> str:
    return f"d({name})/d({wrt})"


def origin_of(name: str) -> str:
    """The quantity that this is the derivative of, or else the name itself."""
    return name.removeprefix("d(").split(")")[0]


@dataclass(frozen=True)
class _ChainRule:
    """`slope` gives the derivative of a quantity. Here None stands for 0."""

    slope: Callable[[core.Read], Node | None]
    picking: Container[Node]
    seen_through: list[Node] = field(default_factory=list)

    def of(self, node: Node) -> Node | None:
        if cases := core.as_cases(node):
            slopes = list(map(self.of, cases.values))
            values = tuple(slope or number(0, node) for slope in slopes)
            return replace(cases, values=values) if any(slopes) else None
        if not any(self.slope(part) for part in core.walk(node) if isinstance(part, core.Read)):
            return None
        pairs = ((partial, self._of_atom(atom)) for atom, partial in partials(node))
        terms = tuple(product([partial, inner]) for partial, inner in pairs if inner)
        return core.Sum(node.written, terms, ("+",) * (len(terms) - 1)) if terms else None

    def _of_atom(self, node: Node) -> Node | None:
        place = node.written
        match node:
            case core.Read():
                return self.slope(node)
            case core.Aggregate():
                return self._of_aggregate(node)
            case core.Apply() if node.function in ROUNDINGS:
                inner = None if node in self.picking else self.of(node.arguments[0])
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


def _unless_given(slope: Node, name: str, evaluation: Evaluation) -> Node | None:
    """A default moves only those members that the dossier leaves to it."""
    given = [address in evaluation.dossier.values for address in evaluation.addresses(name)]
    if not any(given) or all(given):
        return None if any(given) else slope
    is_given = applied("given", core.read(name, slope.span))
    return core.Cases(slope.written, (is_given,), (number(0, slope), slope))


def derivatives(
    evaluation: Evaluation, name: str, wrt: str, definitions: Mapping[str, Node]
) -> tuple[dict[str, Node], set[str]]:
    """The derivative to `wrt` of each quantity between it and `name`, and last that of `name`.

    With them come the quantities whose rounding they see through. `definitions` replace formulas,
    such as those with a case resolved. All members of `wrt` change together.
    """
    program = evaluation.program
    for quantity in map(program.quantity, (name, wrt)):
        if not quantity.type.is_numeric:
            message = f"`{quantity.name}` is not a number, and has no derivative"
            raise refusal("usage", message, hint="choose a quantity with a unit")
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
        rule = _ChainRule(slope, picking)
        own = rule.of_root(formula, step) if isinstance(formula, core.Root) else rule.of(formula)
        if own and quantity.is_input:
            own = _unless_given(own, step, evaluation)
        if own:
            under = (rounded[origin_of(n)] for n in core.names_in(own) if origin_of(n) != n)
            found[step] = own
            rounded[step] = set([step] if rule.seen_through else []).union(*under)
    found.setdefault(name, seed if name == wrt else number(0, seed))
    return found, rounded.get(name, set())
