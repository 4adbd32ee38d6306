"""The inputs of a whole dossier: its choices say which it has, and its numbers do not.

Past a flow limit an annex may never read the test report. A program reads it first, and the
dossier has it all the same.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Mapping
from itertools import product

from annexa.arithmetic.exact import Known
from annexa.core import nodes as core
from annexa.core.nodes import Node
from annexa.dossier.values import Address
from annexa.suites.draft import Draft, Spot

# Only members of open indices are told apart: an input is given for all months or for none.
_Members = Mapping[str, int]


def also_asked(draft: Draft, results: Iterable[str], read: Collection[Address]) -> set[Address]:
    """The values of inputs, besides those that are `read`, that no choice of the dossier rules out."""
    spare = [address for address in draft.values if address not in read]
    walk = _Walk(draft, draft.program.downstream(list({name for name, _ in spare})))
    for name in results:
        walk.add(name, {})
    walk.run()
    return {at for at in spare if walk.key(at[0], draft.spot_of(at).members) in walk.seen}


class _Walk:
    def __init__(self, draft: Draft, wanted: Collection[str]) -> None:
        self._draft, self._program, self._wanted = draft, draft.program, wanted
        self._open = {name for name, index in self._program.model.indices.items() if index.is_open}
        self._waiting: list[Spot] = []
        self._settled: dict[Address, Known | None] = {}
        self.seen: set[Address] = set()

    def key(self, name: str, members: _Members) -> Address:
        return self._draft.address(name, {i: at for i, at in members.items() if i in self._open})

    def add(self, name: str, members: _Members) -> None:
        for own in self._spread(self._program.indices_of(name), members) * (name in self._wanted):
            if (key := self.key(name, own)) not in self.seen:
                self.seen.add(key)
                self._waiting.append(Spot(name, own))

    def run(self) -> None:
        for spot in self._waiting:
            formula = self._program.formulas[spot.name]
            if formula.when:
                self._visit(formula.when, spot)
                is_output = spot.name in self._program.model.outputs
                if self._chosen(formula.when, spot) is False and not is_output:
                    continue
            if formula.expression and self.key(spot.name, spot.members) not in self._draft.values:
                self._visit(formula.expression, spot)

    def _spread(self, indices: Iterable[str], members: _Members) -> list[_Members]:
        """Each member of the open indices that have no current one."""
        own = [index for index in indices if index in self._open]
        places = ([members[i]] if i in members else range(self._draft.size(i)) for i in own)
        return [dict(zip(own, place, strict=True)) for place in product(*places)]

    def _visit(self, node: Node, spot: Spot) -> None:
        if isinstance(node, core.Read):
            self.add(node.name, {i: at for i, at in spot.members.items() if i not in node.indices})
        if isinstance(node, core.Aggregate):
            for own in self._spread(node.indices, {}):
                inner, where = Spot(spot.name, {**spot.members, **own}), node.where
                if where:
                    self._visit(where, inner)
                if not where or self._chosen(where, inner) is not False:
                    self._visit(node.body, inner)
        elif not isinstance(node, core.Constant):
            for part in self._parts(node, spot):
                self._visit(part, spot)

    def _parts(self, node: Node, spot: Spot) -> Iterator[Node]:
        if isinstance(node, core.Cases | core.Lookup):
            yield from node.tests if isinstance(node, core.Cases) else node.keys
            yield from self._possible(node, spot)
        elif isinstance(node, core.Logic) and node.operator == "and":
            # `kind = a and ...` is a branch. Other truths a program may well work out all at once.
            choices = (part for part in node.operands if isinstance(part, core.Compare))
            failed = [part for part in choices if self._chosen(part, spot) is False]
            yield from failed[:1] or node.operands
        else:
            yield from core.children(node)

    def _possible(self, node: core.Cases | core.Lookup, spot: Spot) -> list[Node]:
        """The values of the cases or rows that the choices leave."""
        if isinstance(node, core.Cases):
            tests = [self._chosen(test, spot) for test in node.tests]
            left, is_sure = [at for at, test in enumerate(tests) if test is not False], any(tests)
        else:
            keys = [self._chosen(key, spot) for key in node.keys]
            fitting = (
                column.fitting(key)
                for key, column in zip(keys, node.rows.columns, strict=True)
                if key is not None and not column.is_numeric
            )
            left = sorted(frozenset(range(len(node.rows))).intersection(*fitting))
            is_sure = bool(left) and None not in keys
        rest = [node.otherwise] if node.otherwise and not is_sure else []
        return [*(node.values[at] for at in left), *rest]

    def _chosen(self, node: Node, spot: Spot) -> Known | None:
        """The value of a truth or a choice, if no number has a say in it."""
        match node:
            case core.Constant() if isinstance(node.value, bool | str):
                return node.value
            case core.Read() if not node.indices:
                return self._of_quantity(Spot(node.name, spot.members))
            case core.Apply(function=core.GIVEN, arguments=(core.Read(indices=()) as read,)):
                own = self._spread(self._program.indices_of(read.name), spot.members)
                return self.key(read.name, own[0]) in self._draft.values if len(own) == 1 else None
            case core.Logic():
                values = [self._chosen(part, spot) for part in node.operands]
                if node.operator == "not":
                    return None if values[0] is None else not values[0]
                is_or = node.operator == "or"
                return is_or if is_or in values else None if None in values else not is_or
            case core.Compare(operator="=" | "!="):
                left, right = self._chosen(node.left, spot), self._chosen(node.right, spot)
                return None if None in (left, right) else (left == right) == (node.operator == "=")
            case core.Cases() | core.Lookup():
                found = {self._chosen(value, spot) for value in self._possible(node, spot)}
                return found.pop() if len(found) == 1 else None
        return None

    def _of_quantity(self, spot: Spot) -> Known | None:
        name, program = spot.name, self._program
        declared = program.model.quantities[name].type
        is_plain = not declared.is_numeric and declared.kind != "member"
        if not is_plain or not spot.members.keys() >= set(program.indices_of(name)):
            return None
        if (key := self.key(name, spot.members)) not in self._settled:
            self._settled[key] = self._draft.values.get(key)  # which also ends a loop
            if key not in self._draft.values and (expression := program.formulas[name].expression):
                self._settled[key] = self._chosen(expression, spot)
        return self._settled[key]
