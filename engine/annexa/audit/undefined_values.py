"""Admissible inputs for which an equation is undefined."""

from __future__ import annotations

from collections.abc import Iterator

from annexa.audit import goals
from annexa.audit.demand import start_of
from annexa.audit.evidence import command_for, dossier_of, operands_text
from annexa.audit.failures import failures as failures
from annexa.audit.failures import not_whole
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
        for test in (
            () if isinstance(site.node, core.Cases | core.Lookup) else failures(site.node, program)
        ):
            yield site.node, site.reached_with(test)
        if any(site.node is result for result in results):
            tests = [goals.compared(site.node, "<", 0), not_whole(site.node, program)]
            yield site.node, site.reached_with(goals.some(tests))


def _not_bracketed(root: core.Root, unknown: str) -> Node:
    def at_bounds(operator: str) -> Node:
        test = goals.compared(root.left, operator, root.right)
        return goals.every(core.substituted(test, {unknown: b}) for b in (root.low, root.high))

    return goals.some([at_bounds("<"), at_bounds(">")])
