"""The gates at which a formula forks: the test of a case, an `and`, or the member that is picked."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import partial

from annexa.base.language import tr
from annexa.core import nodes as core
from annexa.core.nodes import Node
from annexa.workbook.cells import Cells
from annexa.workbook.gates import MAYBE, NEEDED, UNUSED, Gates, extreme
from annexa.workbook.grid import Label
from annexa.workbook.picks import place_of
from annexa.workbook.plan import Scope
from annexa.workbook.terms import Term, call, infix, when


class Forks(Gates):
    """A gate whose test lacks an input stands at `MAYBE`."""

    def __init__(self, cells: Cells) -> None:
        super().__init__(self._in_a_row)
        self._cells, self._plan = cells, cells.plan

    def _in_a_row(self, level: Term) -> Term:
        sheet = self._plan.steps
        return sheet.put((sheet.add_row(Label(detail=tr("need"))), sheet.first), level)

    def is_empty(self, entry: Term) -> int:
        return self.add(entry.text, lambda _: _if(call("ISBLANK", entry)))

    def none_of(self, gates: Sequence[int]) -> int:
        return self.cell(("none", *gates), _none_holds, gates) if gates else self.at_most(NEEDED)

    def operands(self, node: core.Logic, scope: Scope) -> Iterator[Sequence[int]]:
        """The gates before each. One that settles it is enough, also if one before it has no value."""
        is_or = node.operator == "or"

        def leaves_open(test: Term) -> Term:
            holds = call("IFERROR", test, not is_or)
            return when(holds, UNUSED, NEEDED) if is_or else _if(holds)

        gates = [self._test(node.operator, part, scope, leaves_open) for part in node.operands]
        for at in range(len(gates)):
            before, rest = gates[:at], gates[at:]
            if node.together and before:
                before = [self.cell(("together", *before), _none_is_closed, before)]
            yield [*before, self.cell(("later", *rest), _is_missed, rest)] if rest[1:] else before

    def holds(self, test: Node, scope: Scope) -> int:
        return self._test("case", test, scope, lambda holds: _if(call("IFERROR", holds, False)))

    def _test(self, role: str, test: Node, scope: Scope, level: Callable[[Term], Term]) -> int:
        def write(outer: Scope) -> Term:
            holds = self._cells.repeatable(test, outer)
            return when(call("ISNA", holds), MAYBE, level(holds))

        return self._gate(role, [test], scope, write)

    def picks(self, index: str, position: Node, at: int, scope: Scope) -> int:
        def write(outer: Scope) -> Term:
            place = place_of(self._cells, index, position, outer)[0]
            return when(
                call("ISNA", place), MAYBE, _if(call("IFERROR", infix(place, "=", at), False))
            )

        return self._gate(f"{index} {at + 1}", [position], scope, write)

    def is_missed(self, part: Node, whole: Node, scope: Scope, level: int = NEEDED) -> int:
        """Closed where the whole has a value though the part has none."""

        def write(outer: Scope) -> Term:
            own, rest = (call("ISNA", self._cells.repeatable(n, outer)) for n in (part, whole))
            return when(call("AND", own, call("NOT", rest)), UNUSED, level)

        return self._gate("whole", [part, whole], scope, write)

    def _gate(
        self, role: str, nodes: Sequence[Node], scope: Scope, write: Callable[[Scope], Term]
    ) -> int:
        needs = list(map(self._plan.parts.needs, nodes))
        if any(scope.owner.name in names for _, names in needs):
            return self.at_most(NEEDED)  # the search for a root may take any branch
        own = {i: at for i, at in scope.members.items() if any(i in used for used, _ in needs)}
        outer, key = Scope.of(scope.owner, own), (role, *map(id, nodes))

        def stored(_: Sequence[Term]) -> Term:
            level = write(outer)
            detail = partial(self._plan.wording.step, nodes[0], tr("need"))
            return self._plan.helper(key, outer, detail).put(own, level)

        return self.add((key, *own.items()), stored)


def _if(test: Term) -> Term:
    return when(test, NEEDED, UNUSED)


def _none_holds(levels: Sequence[Term]) -> Term:
    return call("CHOOSE", extreme("MAX", levels) + 1, NEEDED, MAYBE, MAYBE, MAYBE, UNUSED)


def _none_is_closed(levels: Sequence[Term]) -> Term:
    return _if(infix(extreme("MIN", levels), ">", UNUSED))


def _is_missed(levels: Sequence[Term]) -> Term:
    """An operand that has no value is not missed if a later one settles the answer."""
    is_settled = infix(extreme("MIN", levels[1:]), "=", UNUSED)
    return when(call("AND", infix(levels[0], "=", MAYBE), is_settled), UNUSED, NEEDED)
