"""What a run needs: all that its branches read, but for those that `given` rules out.

A guard is the answer that `given` must have for a part of a formula to count.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from weakref import WeakKeyDictionary

from annexa.core import nodes as core
from annexa.core.nodes import Node
from annexa.dossier.dossier import Dossier
from annexa.dossier.values import Address
from annexa.graph.program import Program

Guards = frozenset[tuple[core.Read, bool]]
Demands = dict[str, list[Guards]]
NO_GUARDS: Guards = frozenset()
# A quantity that is read under more different guards than this counts as always needed.
_MOST_WAYS = 16
_known: WeakKeyDictionary[Program, dict[str, Demands]] = WeakKeyDictionary()


def demands(program: Program, name: str) -> Demands:
    """A stepped quantity, the others that it rests on, and the ordinary ones that those read.

    Each has the guards of every way in which it is read. Those are about its own members.
    """
    known = _known.setdefault(program, {})
    if name not in known:
        known[name] = _followed(program, name)
    return known[name]


def _followed(program: Program, name: str) -> Demands:
    found, pending = {name: [NO_GUARDS]}, [(name, NO_GUARDS)]
    while pending:
        name, own = pending.pop()
        for used, kept in _reads(program, name, own) if name in program.stages else ():
            ways = found.setdefault(used, [])
            kept = kept if len(ways) < _MOST_WAYS else NO_GUARDS
            if kept not in ways:
                ways.append(kept)
                pending.append((used, kept))
    return found


def is_met(guards: Guards, address: Address, program: Program, dossier: Dossier) -> bool:
    members = dict(zip(program.indices_of(address[0]), address[1], strict=True))
    return all(
        ((read.name, tuple(members[i] for i in program.indices_of(read.name))) in dossier.values)
        == answer
        for read, answer in guards
    )


def _reads(program: Program, name: str, outer: Guards) -> Iterator[tuple[str, Guards]]:
    """The end of a numbered index is read too, though no formula names it."""
    model, formula = program.model, program.formulas[name].expression
    ends = (model.indices[index].last for index in model.numbered_in(model.quantities[name]))
    yield from ((end, NO_GUARDS) for end in ends if isinstance(end, str))
    pending, seen = [(formula, outer)] if formula else [], set()
    while pending:
        node, guards = pending.pop()
        if isinstance(node, core.Constant) or (id(node), guards) in seen:
            continue
        seen.add((id(node), guards))
        if isinstance(node, core.Read) and not (guards and (node, True) in guards):
            followed = set(program.indices_of(node.name)) - set(node.indices)
            if node.name in program.stages and program.formulas[node.name].expression:
                followed = set()  # it is computed for all its members, or for none
            kept = (g for g in guards if not g[0].indices and _free(program, g[0]) <= followed)
            yield node.name, frozenset(kept)
        pending += _parts(program, node, guards)


def _parts(program: Program, node: Node, guards: Guards) -> Iterable[tuple[Node, Guards]]:
    def where(answer: bool, *tests: Node) -> Guards:
        return guards.union(*(_implied(program, test, answer) for test in tests))

    match node:
        case core.Apply(function=core.GIVEN):
            return [(position, guards) for position in core.children(node.arguments[0])]
        case core.Logic(operator="and" | "or"):
            # An operand counts only if none before it settles the answer.
            is_and, parts = node.operator == "and", []
            for operand in node.operands:
                parts.append((operand, guards))
                guards = where(is_and, operand)
            return parts
        case core.Cases():
            ways = [*(where(True, test) for test in node.tests), where(False, *node.tests)]
            return [*((test, guards) for test in node.tests), *zip(node.values, ways, strict=False)]
        case core.Aggregate():
            guards = frozenset(g for g in guards if _free(program, g[0]).isdisjoint(node.indices))
            tests = [node.where] if node.where else []
            return [*((test, guards) for test in tests), (node.body, where(True, *tests))]
    return [(child, guards) for child in core.children(node)]


def _implied(program: Program, test: Node, answer: bool, is_followed: bool = False) -> Guards:
    """The guards that are met wherever a test has this answer."""
    match test:
        case core.Apply(function=core.GIVEN, arguments=(core.Read() as read,)):
            return frozenset([(read, answer)])
        case core.Logic(operator="not"):
            return _implied(program, test.operands[0], not answer, is_followed)
        case core.Logic() if answer == (test.operator == "and"):
            return NO_GUARDS.union(
                *(_implied(program, o, answer, is_followed) for o in test.operands)
            )
        case core.Read(indices=()) if not is_followed:
            # Such as `eq is_measured : bool = given(U)`.
            formula = program.formulas[test.name].expression
            if formula and not program.model.quantities[test.name].is_input:
                return _implied(program, formula, answer, is_followed=True)
    return NO_GUARDS


def _free(program: Program, read: core.Read) -> set[str]:
    return core.free_indices(read, program.indices_of)
