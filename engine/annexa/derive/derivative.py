"""Derivatives by the chain rule: one new formula for each quantity on the way.

These are for a reader. `slopes` gives the values, where a formula alone cannot tell if it holds.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import replace
from fractions import Fraction

import networkx as nx

from annexa.base.diagnostics import Span, refusal
from annexa.derive.algebra import ROUNDINGS
from annexa.derive.partials import partials
from annexa.evaluate.evaluation import Evaluation
from annexa.graph.program import Program
from annexa.model.records import Quantity, Text, ValueType
from annexa.syntax import tree
from annexa.syntax.tree import Node, Word
from annexa.units.check import Formula
from annexa.units.unit import Unit

# The derivative of a named quantity, or None where it is zero.
Slope = Callable[[tree.Name], Node | None]


def derivative_name(name: str, wrt: str) -> str:
    return f"d({name})/d({wrt})"


def origin_of(name: str) -> str:
    """The quantity that this is the derivative of, or else the name itself."""
    return name.removeprefix("d(").split(")")[0]


def _number(span: Span, value: int) -> Node:
    return tree.Number(span, Fraction(value), str(value))


def _grouped(node: Node) -> Node:
    return tree.Group(node.span, node)


def differential(node: Node, slope: Slope) -> Node | None:
    span = node.span
    if isinstance(node, tree.Cases):
        slopes = [differential(case.value, slope) for case in node.cases]
        cases = (
            replace(c, value=s or _number(span, 0), cells=())
            for c, s in zip(node.cases, slopes, strict=True)
        )
        return tree.Cases(span, tuple(cases)) if any(slopes) else None
    if not any(map(slope, tree.names_in(node))):
        return None
    pairs = ((partial, _of_atom(atom, slope)) for atom, partial in partials(node))
    terms = [
        tree.Product(span, (_grouped(partial), _grouped(inner)), ("*",))
        for partial, inner in pairs
        if inner
    ]
    return (
        tree.Sum(span, tuple(terms), ("+",) * (len(terms) - 1))
        if len(terms) > 1
        else next(iter(terms), None)
    )


def _of_atom(node: Node, slope: Slope) -> Node | None:
    span = node.span
    if isinstance(node, tree.Name):
        return slope(node)
    if isinstance(node, tree.Aggregate):
        inner = differential(node.body, slope)
        if not inner or node.function.text in ("sum", "mean"):
            return inner and replace(node, body=inner)
        # An extreme moves with the member that has it. Members that tie must move alike.
        has_it: Node = tree.Compare(span, (node.body, node), ("=",))
        where = tree.Logic(span, (_grouped(node.where), has_it), ("and",)) if node.where else has_it
        ends = tuple(
            tree.Aggregate(span, Word(end, span), inner, node.indices, where)
            for end in ("min", "max")
        )
        return tree.Cases(span, (tree.Case(span, ends[0], tree.Compare(span, ends, ("=",))),))
    if not isinstance(node, tree.Call):
        return None
    if node.function.text in ROUNDINGS:
        return differential(node.arguments[0], slope)
    is_abs = node.function.text == "abs"
    arguments = (
        [node.arguments[0], tree.Negate(span, _grouped(node.arguments[0]))]
        if is_abs
        else node.arguments
    )
    sign = "<=" if node.function.text == "min" else ">="
    cases = []
    for argument in arguments:
        tests = tuple(
            tree.Compare(span, (argument, other), (sign,))
            for other in arguments
            if other is not argument
        )
        cases.append(
            tree.Case(
                span,
                argument,
                tree.Logic(span, tests, ("and",) * (len(tests) - 1)) if tests[1:] else tests[0],
            )
        )
    return differential(tree.Cases(span, tuple(cases)), slope)


def _implicit(root: tree.Root, unknown: str, slope: Slope) -> Node | None:
    """With F = left - right, the unknown moves by -dF / (dF/d unknown)."""
    span = root.span
    balance = tree.Sum(span, (root.left, _grouped(root.right)), ("-",))
    push = differential(balance, lambda name: None if name.name == unknown else slope(name))
    pull = differential(balance, lambda name: _number(span, 1) if name.name == unknown else None)
    quotient = (
        (tree.Negate(span, _grouped(push)), _grouped(pull or _number(span, 0))) if push else ()
    )
    return tree.Product(span, quotient, ("/",)) if quotient else None


def _per(unit: Unit) -> Unit:
    """The unit of a change in such a quantity."""
    return Unit(
        unit.dimensions,
        unit.scale,
        (("K", Fraction(1)),) if unit.is_temperature and unit.scale == 1 else unit.symbols,
    )


def _unless_given(slope: Node, quantity: Quantity, evaluation: Evaluation) -> Node | None:
    """A default moves only those members that the dossier leaves to it."""
    given = [
        address in evaluation.dossier.values for address in evaluation.addresses(quantity.name)
    ]
    if not any(given) or all(given):
        return None if any(given) else slope
    span = quantity.span
    is_given = tree.Call(span, Word("given", span), (tree.Name(span, quantity.name),))
    rest = _grouped(slope) if isinstance(slope, tree.Cases) else slope
    return tree.Cases(
        span, (tree.Case(span, _number(span, 0), is_given), tree.Case(span, rest, None))
    )


def with_derivatives(
    evaluation: Evaluation, name: str, wrt: str, definitions: Mapping[str, Node]
) -> Program:
    """The program, with the derivative to `wrt` of `name` and of each quantity between them.

    `definitions` replace formulas, such as those with a case resolved. All members of `wrt`
    change together.
    """
    program = evaluation.program
    for quantity in map(program.quantity, (name, wrt)):
        if not quantity.type.is_numeric:
            hint = "choose a quantity with a unit"
            raise refusal(
                "usage", f"`{quantity.name}` is not a number, and has no derivative", hint=hint
            )
    added: dict[str, Node] = {}
    seed = _number(program.model.quantities[wrt].span, 1)

    def slope(used: tree.Name) -> Node | None:
        named = derivative_name(used.name, wrt)
        return seed if used.name == wrt else tree.Name(used.span, named) if named in added else None

    quantities, units = dict(program.model.quantities), dict(program.units)
    between = program.upstream([name]) & set(program.affects(wrt))
    for step in [*(other for other in program.order if other in between and other != name), name]:
        quantity, formula = (
            quantities[step],
            definitions.get(step) or program.formulas[step].expression,
        )
        if step == wrt:
            found: Node | None = seed
        elif not formula or not quantity.type.is_numeric:
            found = None
        else:
            found = (
                _implicit(formula, step, slope)
                if isinstance(formula, tree.Root)
                else differential(formula, slope)
            )
        if found and quantity.is_input and step != wrt:
            found = _unless_given(found, quantity, evaluation)
        if found or step == name:
            named = derivative_name(step, wrt)
            added[named] = found or _number(quantity.span, 0)
            units[named] = _per(units[step]) / _per(units[wrt])
            kind = ValueType("number", Word(str(units[named]), quantity.span))
            quantities[named] = Quantity(
                named,
                "eq",
                quantity.indices,
                kind,
                added[named],
                quantity.span,
                (),
                Text(),
                quantity.ref,
            )
    graph = nx.DiGraph(program.graph)
    graph.add_nodes_from(added)
    graph.add_edges_from(
        (used.name, named) for named, node in added.items() for used in tree.names_in(node)
    )
    formulas = {**program.formulas, **{named: Formula(node) for named, node in added.items()}}
    model = replace(program.model, quantities=quantities)
    return replace(
        program,
        model=model,
        graph=graph,
        order=(*program.order, *added),
        formulas=formulas,
        units=units,
    )
