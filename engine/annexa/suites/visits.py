"""Goes over a computed formula again, to note the parts that were evaluated and their operands."""

from __future__ import annotations

from collections.abc import Container, Iterable
from dataclasses import dataclass, field

from annexa.arithmetic.exact import DomainError
from annexa.core import nodes as core
from annexa.core.nodes import Node
from annexa.dossier.reasons import Branches
from annexa.dossier.values import Address, Gap, Missing, Value, gap_in
from annexa.evaluate.evaluation import Evaluation
from annexa.exact.computation import Computation, SharedSums, Steps
from annexa.exact.operations import apply


@dataclass(slots=True)
class Visit:
    """One evaluation of a part. `taken` has the cases or stretches that held."""

    evaluation: Evaluation
    address: Address
    members: dict[str, int]
    value: Value = field(default_factory=Missing)
    operands: list[tuple[Node, Value]] = field(default_factory=list)
    taken: list[int] = field(default_factory=list)

    def value_of(self, node: Node) -> Value:
        """Of a formula around the operands, which are not computed again."""
        if isinstance(node, core.Constant):
            return node.value
        for operand, value in self.operands:
            if operand is node:
                return value
        if isinstance(node, core.Logic) and node.operator != "not":
            settling, values = node.operator == "or", list[Value]()
            for operand in node.operands:
                values.append(self.value_of(operand))
                if values[-1] is settling:
                    return settling
            return gap_in(values) or not settling
        is_plain = isinstance(node, core.Apply) and node.function != core.GIVEN
        if is_plain or isinstance(node, core.Operation | core.Compare | core.Logic):
            values = [self.value_of(child) for child in core.children(node)]
            try:
                return gap_in(values) or apply(node, values)
            except DomainError:
                return Missing()
        return self.evaluation.trace_of(node, self.address, self.members).value


def visits_in(
    evaluation: Evaluation, name: str, addresses: Iterable[Address], watched: Container[int]
) -> dict[int, list[Visit]]:
    """By the id of each watched part of the formulas of `name`, where that has a value."""
    formula, sums = evaluation.program.formulas[name], SharedSums(evaluation.program)
    found: dict[int, list[Visit]] = {}
    # What a search for a root tries on its way is no part of the result.
    own = formula.expression
    parts = list(core.children(own)) if isinstance(own, core.Root) else [own] if own else []
    for address in addresses:
        watcher = _Watcher(evaluation, address, sums, watched, found)
        if formula.when and watcher.run(formula.when) is not True:
            continue
        is_given = address in evaluation.dossier.values
        if not is_given and not isinstance(evaluation.value(address), Gap):
            for part in parts:
                watcher.run(part)
    return found


class _Watcher(Computation):
    def __init__(
        self,
        evaluation: Evaluation,
        address: Address,
        sums: SharedSums,
        watched: Container[int],
        found: dict[int, list[Visit]],
    ) -> None:
        super().__init__(evaluation.program, evaluation.dossier, address, sums)
        self._evaluation, self._watched, self._found = evaluation, watched, found
        self._parent: Visit | None = None

    def run(self, node: Node) -> Value:
        steps = self.value(node)
        try:
            needed = next(steps)
            while True:
                needed = steps.send(self._evaluation.value(needed))
        except StopIteration as finished:
            value: Value = finished.value
            return value

    def value(self, node: Node) -> Steps:
        if self._parent is None and id(node) not in self._watched:
            return super().value(node)
        return self._noted(node)

    def _noted(self, node: Node) -> Steps:
        is_watched, parent = id(node) in self._watched, self._parent
        visit = Visit(self._evaluation, self._address, self.members) if is_watched else None
        self._parent = visit
        value = yield from super().value(node)
        self._parent = parent
        if parent:
            parent.operands.append((node, value))
        if visit and not isinstance(value, Gap):
            visit.value = value
            self._found.setdefault(id(node), []).append(visit)
        return value

    def _branch(
        self, node: Branches, holding: list[int], possible: list[int], gap: Gap | None
    ) -> Steps:
        if self._parent:
            last = len(node.stretches if isinstance(node, core.Lookup) else node.tests)
            self._parent.taken = holding or [last]
        return super()._branch(node, holding, possible, gap)
