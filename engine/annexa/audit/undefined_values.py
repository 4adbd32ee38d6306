"""Admissible inputs for which an equation is undefined."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction

from annexa.arithmetic.functions import FUNCTIONS
from annexa.audit import goals
from annexa.audit.demand import start_of
from annexa.audit.evidence import command_for, dossier_of, operands_text
from annexa.audit.inquiry import Inquiry
from annexa.audit.trial import Trial
from annexa.base.diagnostics import Diagnostic, Label
from annexa.dossier.values import Undefined
from annexa.graph.program import Program
from annexa.syntax import tree
from annexa.syntax.tree import Node

_BETWEEN_CASES = ("no-case", "cases-disagree")


def holes(inquiry: Inquiry, name: str) -> Iterator[Diagnostic]:
    """One warning for each part of the formula that can fail."""

    def fault_in(trial: Trial) -> Undefined | None:
        value = trial.without(name).value(name)
        is_own = isinstance(value, Undefined) and value.address[0] == name
        return (
            value
            if isinstance(value, Undefined) and is_own and value.cause not in _BETWEEN_CASES
            else None
        )

    reported: set[int] = set()
    for node, test in _risks(inquiry.program, name):
        if (
            id(node) in reported
            or inquiry.is_spent
            or inquiry.prover.is_impossible(name, test, thorough=False)
        ):
            continue
        trial = inquiry.find(name, test, lambda trial: bool(fault_in(trial)))
        fault = trial and fault_in(trial)
        if trial and fault and id(fault.node) not in reported:
            reported |= {id(node), id(fault.node)}
            yield _warning(trial.without(name), name, fault)


def _warning(trial: Trial, name: str, fault: Undefined) -> Diagnostic:
    definition = trial.program.formulas[name].expression
    operands = operands_text(trial, name, definition or fault.node)
    return Diagnostic(
        "undefined-possible",
        f"`{name}` is undefined for some admissible inputs: {fault.reason}",
        (Label(fault.node.span, f"with {operands}" if operands else ""),),
        f"see it: {command_for(trial, name)}",
        "warning",
        ref=fault.ref,
        details={"cause": fault.cause, "dossier": dossier_of(trial, name)},
    )


def _risks(program: Program, name: str) -> Iterator[tuple[Node, Node]]:
    """Each part that can fail, with the condition under which it does."""
    start = start_of(program, name)
    if not start:
        return
    if isinstance(start.node, tree.Root):
        yield start.node, _not_bracketed(start.node, name)
        return
    for site in goals.sites(start):
        for test in failures(site.node, program):
            yield site.node, site.reached_with(test)
        is_value = site is start or (
            isinstance(start.node, tree.Cases)
            and any(site.node is c.value for c in start.node.cases)
        )
        if (
            is_value
            and program.model.quantities[name].type.kind == "count"
            and not isinstance(site.node, tree.Cases)
        ):
            whole = tree.Call(site.node.span, tree.Word("floor", site.node.span), (site.node,))
            tests = [goals.compared(site.node, "<", 0), goals.compared(site.node, "!=", whole)]
            yield site.node, site.reached_with(goals.joined("or", site.node.span, tests))


def _not_bracketed(root: tree.Root, unknown: str) -> Node:
    def at_bounds(operator: str) -> Node:
        test = goals.compared(root.left, operator, root.right)
        return goals.joined(
            "and", root.span, [tree.substituted(test, {unknown: b}) for b in (root.low, root.high)]
        )

    return goals.joined("or", root.span, [at_bounds("<"), at_bounds(">")])


def _fixed(node: Node, program: Program) -> Fraction | None:
    """The value of a node that is plainly a constant."""
    node = tree.ungrouped(node)
    if isinstance(node, tree.WithUnit):
        return _fixed(node.inner, program)
    value = (
        program.constants.get(node.name) if isinstance(node, tree.Name) else tree.bare_number(node)
    )
    return None if value is None else Fraction(value)


def failures(node: Node, program: Program) -> Iterator[Node]:
    match node:
        case tree.Product():
            for operator, divisor in zip(node.operators, node.operands[1:], strict=True):
                if operator == "/" and not _fixed(divisor, program):
                    yield goals.compared(divisor, "=", 0)
        case tree.Power():
            exponent = _fixed(node.exponent, program)
            whole = tree.Call(node.span, tree.Word("floor", node.span), (node.exponent,))
            if exponent is None or exponent.denominator != 1:
                tests = [
                    goals.compared(node.base, "<", 0),
                    goals.compared(node.exponent, "!=", whole),
                ]
                yield goals.joined("and", node.span, tests)
            if exponent is None or exponent < 0:
                tests = [goals.compared(node.base, "=", 0), goals.compared(node.exponent, "<", 0)]
                yield goals.joined("and", node.span, tests)
        case tree.Call():
            if node.function.text == "tan":
                yield goals.compared(
                    tree.Call(node.span, tree.Word("cos", node.span), node.arguments), "=", 0
                )
            for operator, bound in FUNCTIONS[node.function.text].domain:
                yield goals.negated(goals.compared(node.arguments[0], operator, bound))
        case tree.Aggregate() if node.where and node.function.text in ("min", "max", "mean"):
            yield goals.negated(goals.for_some([index.text for index in node.indices], node.where))
