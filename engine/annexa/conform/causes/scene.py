"""What went into one value since the last that the other program reported."""

from __future__ import annotations

from dataclasses import dataclass, field
from fractions import Fraction

from annexa.arithmetic.exact import Real
from annexa.conform.causes.rerun import Rerun
from annexa.conform.causes.ties import ROUNDINGS, Threshold, Tie, Tilted, finished
from annexa.core import nodes as core
from annexa.core.nodes import Node
from annexa.dossier.values import Address
from annexa.exact.computation import Steps
from annexa.graph.program import Program

_MOST_VALUES = 3000
_DECIDING = ("min", "max", *ROUNDINGS)


@dataclass
class Scene:
    """The nearest come first. `parts` are the numbers, limits and roundings that were used, by id."""

    names: dict[str, None] = field(default_factory=dict)
    parts: dict[int, Node] = field(default_factory=dict)
    ties: list[Tie] = field(default_factory=list)
    # What was held against each threshold that is a number.
    operands: dict[Threshold, set[Fraction]] = field(default_factory=dict)


class _Watched(Tilted):
    def __init__(self, case: Rerun, address: Address, scene: Scene) -> None:
        def tilt(tie: Tie) -> int:
            scene.ties.append(tie)
            return case.tilt(tie)

        super().__init__(case, address, tilt)
        self._parts, self._operands = scene.parts, scene.operands

    def tested(self, node: core.Compare, left: Real, right: Real) -> None:
        for operand, limit, value in (node.left, node.right, left), (node.right, node.left, right):
            if isinstance(limit, core.Constant) and node.operator not in ("=", "!="):
                threshold = Threshold(self._address[0], operand, limit)
                self._operands.setdefault(threshold, set()).add(Fraction(value))

    def value(self, node: Node) -> Steps:
        if _is_part(node):
            self._parts[id(node)] = node
        return super().value(node)


def _is_part(node: Node) -> bool:
    if isinstance(node, core.Constant):
        return isinstance(node.value, Fraction | float)
    return isinstance(node, core.Apply | core.Aggregate) and node.function in _DECIDING


def scene_of(case: Rerun, address: Address) -> Scene:
    scene, found, seen = Scene(), [address], {address}
    for at in found:
        is_new = at[0] not in scene.names
        scene.names[at[0]] = None
        formula = case.program.formulas[at[0]].expression
        if formula and case.is_plain(at) and not isinstance(formula, core.Root):
            finished(_Watched(case, at, scene).value(formula), case.value)
        elif is_new and at not in case.dossier.values:
            scene.parts |= {id(part): part for part in core.walk(formula) if _is_part(part)}
        case.work.done += 1
        for read in case.trace(at).all_reads():
            is_reported = read in case.trial.theirs and read not in case.dossier.values
            if read not in seen and not is_reported and len(found) < _MOST_VALUES:
                seen.add(read)
                found.append(read)
        if is_new and at[0] in case.program.stages:
            # A run keeps no trace of its steps.
            stepped = case.program.upstream([at[0]]).intersection(case.program.stages)
            for name in (name for name in case.program.order if name in stepped):
                own = core.walk(case.program.formulas[name].expression)
                scene.parts |= {id(part): part for part in own if _is_part(part)}
    return scene


@dataclass
class Home:
    """The formulas that have a part, and the table and row if it is a cell."""

    part: Node
    names: list[str] = field(default_factory=list)
    cell: tuple[core.Lookup, int] | None = None


def homes_in(program: Program) -> dict[int, Home]:
    """By the id of each part that could be slipped. A function's part is in all that call it."""
    homes: dict[int, Home] = {}
    for name, formula in program.formulas.items():
        nodes, fixed = list(core.walk(formula.expression)), set[int]()
        for node in nodes:
            if isinstance(node, core.Compare | core.Read | core.Root):
                fixed.update(id(c) for c in core.children(node) if isinstance(c, core.Constant))
            elif isinstance(node, core.Operation):  # a conversion of units is ours
                fixed.update(id(c) for c in node.operands[1:] if c.written is node.written)
        for node in nodes:
            if _is_part(node) and id(node) not in fixed:
                homes.setdefault(id(node), Home(node)).names.append(name)
        for table in (node for node in nodes if isinstance(node, core.Lookup)):
            for row, value in enumerate(table.values if core.is_table(table) else ()):
                if isinstance(value, core.Constant) and id(value) in homes:
                    homes[id(value)].cell = table, row
    return homes
