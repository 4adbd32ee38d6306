"""The formulas of a derivation, with the cases and rows that a dossier decides alike for all members.

A call whose function then has one short formula is open: it keeps a definition, which is that formula.
Any other call is closed: without a definition, it stays a call when it is lowered.
"""

from __future__ import annotations

from collections.abc import Container, Iterable, Sequence
from dataclasses import replace

from annexa.core import nodes as core
from annexa.core.lower import lowered
from annexa.dossier.values import Undefined
from annexa.evaluate.evaluation import Evaluation
from annexa.evaluate.ordinary import all_picked
from annexa.evaluate.picking import Picked
from annexa.explain.notation import closed
from annexa.explain.places import Place, Reader
from annexa.explain.scopes import may_capture, spelled_out
from annexa.explain.tables import case_of
from annexa.syntax import tree
from annexa.syntax.tree import Node

_MOST_PLACES = 5000
_MOST_LEAVES = 32
_TESTS = tree.Compare | tree.Logic | tree.Not | tree.At


def leaves(node: Node) -> int:
    """With open calls written out."""
    if isinstance(node, tree.Use) and node.definition:
        body = node.definition.expression
        sizes = dict(zip(node.definition.parameters, map(leaves, node.arguments), strict=True))
        names = (part.name for part in tree.walk(body) if isinstance(part, tree.Name))
        return leaves(body) + sum(sizes.get(name, 1) - 1 for name in names)
    if isinstance(node, tree.Name | tree.Number | tree.Pi):
        return 1
    return sum(map(leaves, tree.children(node)))


def _has_calls(node: Node) -> bool:
    return any(isinstance(part, tree.Use) for part in tree.walk(node))


def _may_apply(case: tree.Case, among: tree.Cases, place: Place) -> bool:
    if case.condition:
        return place.value(case.condition) is not False
    return not any(
        other.condition and place.value(other.condition) is True for other in among.cases
    )


class Decided:
    """`cases` has the case that a quantity takes, and `calls` those that its calls take.

    `refs` has the reference of each function that is written out. Those in `stops` never are.
    """

    def __init__(
        self,
        evaluation: Evaluation,
        name: str,
        picked: Picked,
        stops: Container[str],
        is_whole: bool,
    ) -> None:
        self._reader, self._stops = Reader(evaluation), stops
        self._program = program = evaluation.program
        self.cases: dict[str, tree.Case] = {}
        self.calls: dict[str, list[tuple[tree.Use, tree.Case]]] = {}
        self.refs: dict[str, str] = {}
        self._formulas: dict[str, Node] = {}
        self._bodies: dict[str, core.Node] = {}
        upstream = program.upstream([name])
        # A sum takes in all members, and a position another member, whichever one was picked.
        summed = core.indices_in(*(program.formulas[used].expression for used in upstream))
        self._picked = {index: at for index, at in picked.items() if index not in summed}
        # What is not given may be given yet, unless the dossier is whole.
        self._given = None if is_whole else {given for given, _ in evaluation.dossier.values}
        asking = [used for used in upstream if self._asks(program.formulas[used].expression)]
        self._unsure = program.downstream(asking) if asking else set()

    def _asks(self, node: core.Node | None) -> bool:
        parts = core.walk(node) if self._given is not None else ()
        asked = (p for p in parts if isinstance(p, core.Apply) and p.function == core.GIVEN)
        return not (self._given or set()).issuperset(core.names_in(*asked))

    def formula(self, name: str) -> Node:
        """Of a quantity, or of a function whatever its arguments."""
        if name not in self._formulas:
            is_function = name in self._program.functions
            checked = (self._program.functions if is_function else self._program.checked)[name]
            assert checked.expression
            formula, places = (
                checked.expression,
                [] if is_function else self._places(name, checked.expression),
            )
            if case := self._taken(formula, places):
                self.cases[name], formula = case, case.value
            self.calls[name] = []
            sure = [] if name in self._unsure else places
            self._formulas[name] = (
                self._opened(formula, sure, self.calls[name]) if _has_calls(formula) else formula
            )
        return self._formulas[name]

    def cores(self, names: Iterable[str]) -> dict[str, core.Node]:
        named = (name for name in names if self._program.checked[name].expression)
        return {name: self._reader.core_of(self.formula(name)) for name in named}

    def body(self, call: core.Apply) -> core.Node | None:
        """The formula of a closed call, with its arguments in place."""
        name, model = call.function, self._program.model
        if name not in model.functions:
            return None
        if name not in self._bodies:
            self._bodies[name] = lowered(spelled_out(self.formula(name), model, name))
        parameters = (parameter.name for parameter in model.functions[name].parameters)
        return core.substituted(
            self._bodies[name], dict(zip(parameters, call.arguments, strict=True))
        )

    def _places(self, name: str, formula: Node) -> list[Place]:
        evaluation, program = self._reader.evaluation, self._program
        if not (isinstance(formula, tree.Cases | tree.Table) or _has_calls(formula)):
            return []
        if not evaluation.dossier.absent.isdisjoint(
            program.model.numbered(program.indices_of(name))
        ):
            return []
        return list(map(self._reader.at, all_picked(evaluation, name, self._picked)))

    def _taken(self, formula: Node, places: Sequence[Place]) -> tree.Case | None:
        if not places or not isinstance(formula, tree.Cases | tree.Table):
            return None
        node, taken = self._reader.core_of(formula), set[int | None]()
        tests = node.keys if isinstance(node, core.Lookup) else getattr(node, "tests", ())
        if any(map(self._asks, tests)) or not self._unsure.isdisjoint(core.names_in(*tests)):
            return None
        for place in places:
            evaluation = self._reader.evaluation
            trace = place.trace(formula) if place.arguments else evaluation.trace(place.address)
            is_disputed = isinstance(trace.value, Undefined) and trace.value.node is node
            taken.add(None if is_disputed or place.unmet() else trace.case)
            if None in taken or len(taken) > 1:
                return None
        position = taken.pop() or 0
        if isinstance(formula, tree.Cases):
            return formula.cases[position]
        return case_of(formula, node, position)

    def _opened(
        self, node: Node, places: Sequence[Place], taken: list[tuple[tree.Use, tree.Case]]
    ) -> Node:
        def inner(part: Node, places: Sequence[Place] = places) -> Node:
            return self._opened(part, places, taken)

        if isinstance(node, _TESTS) or not _has_calls(node):
            return closed(node)
        match node:
            case tree.Cases():
                cases = []
                for case in node.cases:
                    own = [place for place in places if _may_apply(case, node, place)]
                    test = case.condition and closed(case.condition)
                    cases.append(replace(case, value=inner(case.value, own), condition=test))
                return replace(node, cases=tuple(cases))
            case tree.Aggregate():
                inside, where = self._inside(node, places), node.where and closed(node.where)
                found = replace(node, body=inner(node.body, inside), where=where)
                if isinstance(node, tree.Interpolation) and isinstance(found, tree.Interpolation):
                    return replace(found, by=inner(node.by, inside), at=inner(node.at))
                return found
            case tree.Use():
                call = replace(
                    node, arguments=tuple(map(inner, node.arguments)), reads=(), definition=None
                )
                return self._call(node, call, places, taken)
        return tree.map_children(node, inner)

    def _inside(self, node: tree.Aggregate, places: Sequence[Place]) -> list[Place]:
        dossier, indices = self._reader.evaluation.dossier, [word.text for word in node.indices]
        if len(places) * dossier.count(indices) > _MOST_PLACES or dossier.absent_among(indices):
            return []
        members = (member for place in places for member in place.inside(node))
        return [at for at in members if not node.where or at.value(node.where) is not False]

    def _call(
        self,
        node: tree.Use,
        call: tree.Use,
        places: Sequence[Place],
        taken: list[tuple[tree.Use, tree.Case]],
    ) -> Node:
        name, model = node.function.text, self._program.model
        function, body = model.functions[name], self._program.functions[name].expression
        within = [place.calling(node) for place in places]
        assert body
        case = self._taken(body, within)
        body, own = case.value if case else body, [(call, case)] if case else []
        if (
            isinstance(body, tree.Cases | tree.Table)
            or name in self._stops
            or not function.type.is_numeric
        ):
            return call
        body = self._opened(body, within, own)
        body = spelled_out(body, model, name) if may_capture(body, call, model) else body
        parameters = tuple(parameter.name for parameter in function.parameters)
        opened = replace(call, definition=tree.Definition(name, parameters, body, ()))
        if leaves(opened) > max(_MOST_LEAVES, leaves(call)):
            return call
        taken += [pair for pair in own if pair not in taken]
        self.refs[name] = function.ref
        return opened
