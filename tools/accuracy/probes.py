"""Evaluates each case of an annex alone, with all that it reads as an input."""

import itertools
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

from annexa.api.dossiers import evaluation_of
from annexa.api.result import Result
from annexa.base.diagnostics import AnnexaError
from annexa.graph.program import Program, compile_model
from annexa.model.records import Quantity, ValueType
from annexa.syntax import tree

Members = dict[str, int]
Values = dict[tuple[tuple[str, int], ...], Any]


@dataclass(frozen=True)
class Branch:
    """One case of a quantity, numbered from 1. Without cases, the quantity is its only branch.

    `whole` is the quantity that picks this one from those of several sections, if any does.
    """

    name: str
    number: int
    ref: str
    value: tree.Node
    condition: tree.Node
    whole: str = ""

    @property
    def value_name(self) -> str:
        return f"{self.name}__value{self.number}"

    @property
    def condition_name(self) -> str:
        return f"{self.name}__when{self.number}"


def branches_of(quantity: Quantity) -> list[Branch]:
    formula, span = quantity.expression, quantity.span
    if formula is None or quantity.is_condition:
        return []
    cases = tree.as_cases(formula)
    if not cases:
        return [Branch(quantity.name, 1, quantity.ref, formula, tree.Boolean(span, True))]
    stated = tuple(tree.Group(span, case.condition) for case in cases.cases if case.condition)
    either = tree.Logic(span, stated, ("or",) * (len(stated) - 1)) if stated[1:] else None
    rest = tree.Not(span, tree.Group(span, either or stated[0])) if stated else None
    otherwise = rest or tree.Boolean(span, True)
    return [
        Branch(quantity.name, number, case.ref, case.value, case.condition or otherwise)
        for number, case in enumerate(cases.cases, 1)
    ]


def joined_branches(program: Program) -> Iterator[Branch]:
    """All branches. Those of a part, such as `R_section_2`, also have the condition of its whole."""
    quantities = program.model.quantities
    branches = [b for own in quantities.values() if not own.is_input for b in branches_of(own)]
    picks = {
        part.name: b
        for b in branches
        if isinstance(part := tree.picked(b.value), tree.Name)
        and part.name.startswith(f"{b.name}_")
        and not quantities[part.name].is_input
        and isinstance(quantities[b.name].expression, tree.Cases)
    }
    for branch in branches:
        if pick := picks.get(branch.name):
            span = branch.value.span
            both = tuple(tree.Group(span, own.condition) for own in (pick, branch))
            yield replace(branch, condition=tree.Logic(span, both, ("and",)), whole=pick.name)
        elif branch not in picks.values():
            yield branch


def opened(program: Program, branches: Collection[Branch], computed: Collection[str]) -> Program:
    """A quantity for the value and for the condition of each branch, over nothing but inputs."""
    model = program.model
    quantities = {
        name: replace(own, requires=(), expects=())
        if name in computed
        else replace(own, kind="input", expression=None, requires=(), expects=(), erratum=None)
        for name, own in model.quantities.items()
        if not own.is_condition
    }
    for branch in branches:
        own = replace(model.quantities[branch.name], requires=(), expects=())
        is_root = isinstance(branch.value, tree.Root)
        quantities[branch.value_name] = replace(
            own,
            name=branch.value_name,
            kind="solve" if is_root else "eq",
            expression=_renamed(branch.value, branch) if is_root else branch.value,
        )
        quantities[branch.condition_name] = replace(
            own,
            name=branch.condition_name,
            indices=model.quantities[branch.whole or branch.name].indices,
            kind="eq",
            type=ValueType("bool"),
            expression=branch.condition,
            erratum=None,
        )
    # Units that cannot be right are for `check` to report: here they are read as a calculator would.
    probe, faults = compile_model(replace(model, quantities=quantities, outputs=(), body=()))
    for name in {fault.name for fault in faults} & set(quantities):
        quantities[name] = replace(quantities[name], in_numbers=True)
    return compile_model(replace(probe.model, quantities=quantities))[0] if faults else probe


def _renamed(node: tree.Node, branch: Branch) -> tree.Node:
    if isinstance(node, tree.Name) and node.name == branch.name:
        return replace(node, name=branch.value_name)
    return tree.map_children(node, lambda part: _renamed(part, branch))


class Run:
    """One evaluation, whose inputs come from a function of the input and its members."""

    def __init__(
        self,
        program: Program,
        sizes: Mapping[str, int],
        given: Callable[[Quantity, Members], Any],
    ) -> None:
        indices = program.model.indices
        self._program = program
        self._sizes = {
            name: len(i.members or ()) or sizes.get(name, 1) for name, i in indices.items()
        }
        case: dict[str, Any] = {
            name: [{} for _ in range(self._sizes[name])] for name, i in indices.items() if i.is_open
        }
        for quantity in program.model.inputs():
            values = [] if quantity.is_link else self._members(quantity.indices)
            for members in values:
                if (value := given(quantity, members)) is not None:
                    case[".".join([quantity.name, *(str(n + 1) for n in members.values())])] = value
        self._result = Result(evaluation_of(program, [case]), [], ())

    def _members(self, indices: tuple[str, ...]) -> Iterator[Members]:
        for numbers in itertools.product(*(range(self._sizes[index]) for index in indices)):
            yield dict(zip(indices, numbers, strict=True))

    def values(self, name: str) -> list[tuple[Members, Any]]:
        """None where it is undefined or lacks an input."""
        indices = self._program.indices_of(name)
        try:
            found = self._result.value(name)
        except AnnexaError:
            found = None
        return [(members, at(found, indices, members)) for members in self._members(indices)]

    def lacking(self, name: str) -> list[str]:
        try:
            self._result.require_inputs(name)
        except AnnexaError as error:
            return [diagnostic.name for diagnostic in error.diagnostics]
        return []


def at(values: Any, indices: tuple[str, ...], members: Members) -> Any:
    """One of nested values: the first, along an index that `members` lacks."""
    for index in indices:
        values = None if values is None else values[members.get(index, 0)]
    return values
