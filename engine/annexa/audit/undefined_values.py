"""Admissible inputs for which an equation is undefined."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from annexa.arithmetic.functions import INTERPOLATE
from annexa.audit import goals
from annexa.audit.alone import Alone
from annexa.audit.demand import start_of
from annexa.audit.evidence import command_for, dossier_of, in_case, operands_text
from annexa.audit.failures import failures as failures
from annexa.audit.failures import not_whole
from annexa.audit.mentions import Bodies, calls_in
from annexa.audit.sample import Sample
from annexa.audit.search import Search
from annexa.base.diagnostics import Diagnostic, Label
from annexa.core import nodes as core
from annexa.core.nodes import Node
from annexa.dossier.values import Undefined
from annexa.graph.program import Program

_CODE = "undefined-possible"
_BETWEEN_CASES = ("no-case", "cases-disagree")
_MOST_ALONE = 400


class UndefinedValues:
    """One finding for each part of the text that can fail. A function's parts serve all its calls."""

    def __init__(self, search: Search) -> None:
        self._search, self._program = search, search.program
        self._bodies = Bodies(search.program)
        self._reported: set[tuple[str, int]] = set()
        self._alone_left = _MOST_ALONE
        # These give way to a dossier, should a later call have one.
        self._alone: dict[tuple[str, int], Diagnostic] = {}

    def in_formula(self, name: str, has_dossiers: bool = True) -> Iterator[Diagnostic]:
        """Without `has_dossiers`, it lies past a run or a numerical solution."""
        search, tried = self._search, set()
        for node, test in _risks(self._program, name):
            is_spent = self._alone_left <= 0 and (search.is_spent or not has_dossiers)
            if is_spent or self._is_reported(name, node) or test in tried:
                continue
            tried.add(test)
            if search.prover.is_impossible(name, test, thorough=False):
                continue
            was_searched = has_dossiers and search.reaches(name)
            sample = (
                search.find(name, test, lambda s: bool(self._fault(s, name)))
                if has_dossiers
                else None
            )
            if sample and (fault := self._fault(sample, name)):
                self._reported |= {self._cause(name, part) for part in (node, fault.node)}
                yield self._with_dossier(sample.without(name), name, fault)
            elif not was_searched and self._cause(name, node) not in self._alone:
                self._examine_alone(name, node, test, has_dossiers)

    def found_alone(self) -> list[Diagnostic]:
        return [found for cause, found in self._alone.items() if cause not in self._reported]

    def _cause(self, name: str, node: Node) -> tuple[str, int]:
        """What one caller acknowledges says nothing of the next."""
        function, known = self._bodies.home_of(node), self._program.model.quantities[name]
        if not function:
            return name, id(node)
        is_accepted = any(line.code.text == _CODE for line in known.acknowledged)
        return name if is_accepted else function, id(node.written)

    def _is_reported(self, name: str, node: Node) -> bool:
        return self._cause(name, node) in self._reported

    def _fault(self, sample: Sample, name: str) -> Undefined | None:
        value = sample.without(name).value(name)
        if not isinstance(value, Undefined) or value.address[0] != name:
            return None
        is_elsewhere = value.cause in _BETWEEN_CASES and not getattr(value.node, "unmet", "")
        return None if is_elsewhere or self._is_reported(name, value.node) else value

    def _examine_alone(self, name: str, node: Node, test: Node, with_notes: bool) -> None:
        """The rest of a method often rules out a zero or a negative number, so those weigh less."""
        # Which member is read, and how it differs from the next, is not for one equation to say.
        if self._alone_left <= 0 or self._program.model.numbered(core.indices_in(node, test)):
            return
        self._alone_left -= 1
        alone = Alone(self._search, name)
        for positive in (True, False)[: 1 + with_notes]:
            sample = alone.find(test, lambda s: bool(self._fault(s, name)), positive)
            if sample and (fault := self._fault(sample, name)):
                finding = self._without_dossier(sample.without(name), name, fault)
                finding = finding if positive else replace(finding, severity="note")
                self._alone.setdefault(self._cause(name, fault.node), finding)
                return

    def _with_dossier(self, sample: Sample, name: str, fault: Undefined) -> Diagnostic:
        finding = self._finding(sample, name, fault)
        return replace(
            finding,
            message=f"`{name}` is undefined for some admissible inputs: {fault.reason}",
            hint=f"see it: {command_for(sample, name)}",
            details={**finding.details, "dossier": dossier_of(sample, name)},
        )

    def _without_dossier(self, sample: Sample, name: str, fault: Undefined) -> Diagnostic:
        finding = self._finding(sample, name, fault)
        values = {read: in_case(value) for read, value in sample.inputs_of([name]).items()}
        return replace(
            finding,
            message=f"examined alone, `{name}` is undefined for some values: {fault.reason}",
            hint="it is not known whether a whole dossier gives these values. If one can, add a case for them",
            details={**finding.details, "alone": True, "values": values},
        )

    def _finding(self, sample: Sample, name: str, fault: Undefined) -> Diagnostic:
        quantity, function = self._program.model.quantities[name], self._bodies.home_of(fault.node)
        operands = operands_text(
            sample, name, sample.program.formulas[name].expression or fault.node
        )
        values = f"with {operands}" if operands else ""
        labels, details = [Label(fault.node.span, values)], {"cause": fault.cause}
        if function:
            calls = [call.span for call in calls_in(quantity) if call.function.text == function]
            call = calls[0] if len(calls) == 1 else quantity.span
            labels = [Label(call, values), Label(fault.node.span, f"in `{function}`")]
            details["function"] = function
        found = Diagnostic(_CODE, "", tuple(labels), "", "warning", ref=fault.ref, details=details)
        return quantity.own(found)


def _risks(program: Program, name: str) -> Iterator[tuple[Node, Node]]:
    """Each part that can fail, with the condition under which it does."""
    start = start_of(program, name)
    if not start:
        return
    if isinstance(start.node, core.Root):
        yield start.node, _not_bracketed(start.node, name)
        return
    is_count = program.model.quantities[name].type.kind == "count"
    results = {id(value) for value in _results(start.node)} if is_count else set()
    # An argument stands wherever its function uses it.
    places: dict[int, list[goals.Site]] = {}
    for site in goals.sites(start):
        places.setdefault(id(site.node), []).append(site)
    for sites in places.values():
        node = sites[0].node
        tests = list(_own_failures(node, program))
        if id(node) in results:
            tests.append(goals.some([goals.compared(node, "<", 0), not_whole(node, program)]))
        yield from ((node, goals.some(s.reached_with(test) for s in sites)) for test in tests)


def _results(node: Node) -> tuple[Node, ...]:
    return node.values if isinstance(node, core.Cases) else (node,)


def _own_failures(node: Node, program: Program) -> Iterator[Node]:
    """Not the gaps between cases and rows, which have findings of their own."""
    if isinstance(node, core.Cases):
        # The other cases of an interpolation take two points, and a sample has one.
        is_limit = node.unmet and (node.called != INTERPOLATE or node.tests[1:])
        yield from [goals.none_holds(node)] if is_limit else ()
    elif not isinstance(node, core.Lookup) and not _draws_a_line(node):
        yield from failures(node, program)


def _draws_a_line(node: Node) -> bool:
    """Whether it is a part of what `interpolate` is lowered to, whose own cases guard it."""
    if isinstance(node, core.Product) and isinstance(width := node.operands[-1], core.Sum):
        return all(isinstance(end, core.Aggregate) and _draws_a_line(end) for end in width.operands)
    return core.is_interpolation(node)


def _not_bracketed(root: core.Root, unknown: str) -> Node:
    def at_bounds(operator: str) -> Node:
        test = goals.compared(root.left, operator, root.right)
        return goals.every(core.substituted(test, {unknown: b}) for b in (root.low, root.high))

    return goals.some([at_bounds("<"), at_bounds(">")])
