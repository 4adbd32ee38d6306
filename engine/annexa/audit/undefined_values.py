"""Admissible inputs for which an equation is undefined."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction

from annexa.arithmetic.functions import FUNCTIONS
from annexa.audit import goals
from annexa.audit.demand import start_of
from annexa.audit.evidence import command_for, dossier_of, operands_text
from annexa.audit.sample import Sample
from annexa.audit.search import Search
from annexa.base.diagnostics import Diagnostic, Label
from annexa.core import nodes as core
from annexa.core.nodes import Node
from annexa.dossier.values import Undefined
from annexa.graph.program import Program

_BETWEEN_CASES = ("no-case", "cases-disagree")


def undefined_values(search: Search, name: str) -> Iterator[Diagnostic]:
    """One warning for each part of the formula that can fail."""

    def fault_in(sample: Sample) -> Undefined | None:
        value = sample.without(name).value(name)
        if not isinstance(value, Undefined) or value.cause in _BETWEEN_CASES:
            return None
        return value if value.address[0] == name else None

    reported: set[int] = set()
    for node, test in _risks(search.program, name):
        is_skipped = id(node) in reported or search.is_spent
        if is_skipped or search.prover.is_impossible(name, test, thorough=False):
            continue
        sample = search.find(name, test, lambda sample: bool(fault_in(sample)))
        fault = sample and fault_in(sample)
        if sample and fault and id(fault.node) not in reported:
            reported |= {id(node), id(fault.node)}
            yield _warning(sample.without(name), name, fault)


def _warning(sample: Sample, name: str, fault: Undefined) -> Diagnostic:
    definition = sample.program.formulas[name].expression
    operands = operands_text(sample, name, definition or fault.node)
    return Diagnostic(
        "undefined-possible",
        f"`{name}` is undefined for some admissible inputs: {fault.reason}",
        (Label(fault.node.span, f"with {operands}" if operands else ""),),
        f"see it: {command_for(sample, name)}",
        "warning",
        ref=fault.ref,
        details={"cause": fault.cause, "dossier": dossier_of(sample, name)},
    )


def _risks(program: Program, name: str) -> Iterator[tuple[Node, Node]]:
    """Each part that can fail, with the condition under which it does."""
    start = start_of(program, name)
    if not start:
        return
    if isinstance(start.node, core.Root):
        yield start.node, _not_bracketed(start.node, name)
        return
    is_count = program.model.quantities[name].type.kind == "count"
    results = [value for _, value in goals.branches(start.node)] if is_count else []
    for site in goals.sites(start):
        for test in failures(site.node, program):
            yield site.node, site.reached_with(test)
        if any(site.node is result for result in results):
            tests = [goals.compared(site.node, "<", 0), _not_whole(site.node, program)]
            yield site.node, site.reached_with(goals.some(tests))


def _not_whole(node: Node, program: Program) -> Node:
    is_whole = _is_plainly_whole(node, program)
    return goals.FALSE if is_whole else goals.compared(node, "!=", goals.called("floor", node))


def _is_plainly_whole(node: Node, program: Program) -> bool:
    """Z3 cannot tell that a product of whole numbers is one."""
    match node:
        case core.Operation() if "/" not in node.operators:
            return all(_is_plainly_whole(operand, program) for operand in node.operands)
        case core.Read():
            return program.model.quantities[node.name].type.kind == "count"
        case core.Constant(value=Fraction() as value):
            return value.denominator == 1
        case core.Apply():
            return node.function in ("floor", "ceil")
    return isinstance(node, core.Member)


def _not_bracketed(root: core.Root, unknown: str) -> Node:
    def at_bounds(operator: str) -> Node:
        test = goals.compared(root.left, operator, root.right)
        return goals.every(core.substituted(test, {unknown: b}) for b in (root.low, root.high))

    return goals.some([at_bounds("<"), at_bounds(">")])


def _fixed(node: Node, program: Program) -> Fraction | None:
    """The value of a node that is plainly a constant."""
    if isinstance(node, core.Read) and node.name in program.constants:
        return Fraction(program.constants[node.name])
    return core.fixed_number(node)


def failures(node: Node, program: Program) -> Iterator[Node]:
    match node:
        case core.Product():
            for operator, divisor in zip(node.operators, node.operands[1:], strict=True):
                if operator == "/" and not _fixed(divisor, program):
                    yield goals.compared(divisor, "=", 0)
        case core.Apply(function=core.POWER, arguments=(base, exponent)):
            fixed = _fixed(exponent, program)
            if fixed is None or fixed.denominator != 1:
                yield goals.every([goals.compared(base, "<", 0), _not_whole(exponent, program)])
            if fixed is None or fixed < 0:
                yield goals.every([goals.compared(base, "=", 0), goals.compared(exponent, "<", 0)])
        case core.Apply() if node.function != core.NEGATE:
            if node.function == "tan":
                yield goals.compared(goals.called("cos", node.arguments[0]), "=", 0)
            for operator, bound in FUNCTIONS[node.function].domain:
                yield goals.negated(goals.compared(node.arguments[0], operator, bound))
        case core.Aggregate() if node.where and node.function in ("min", "max", "mean"):
            yield goals.negated(goals.for_some(node.indices, node.where))
        case core.Read():
            for name, position in zip(node.indices, node.positions, strict=True):
                index = program.model.indices[name]
                before = goals.compared(position, "<", index.first)
                after = goals.compared(position, ">", goals.last_of(index))
                yield goals.some([before, after, _not_whole(position, program)])
