"""A symbolic derivation: one substitution at a time, while the formula stays readable."""

from __future__ import annotations

from collections import Counter
from collections.abc import Container, Mapping
from dataclasses import dataclass

from annexa.core.lower import lowered
from annexa.derive.derivative import origin_of
from annexa.evaluate.evaluation import Evaluation
from annexa.evaluate.ordinary import all_picked
from annexa.evaluate.picking import Picked
from annexa.explain.notation import has_conversion, in_plain_numbers
from annexa.graph.program import Program
from annexa.syntax import tree
from annexa.syntax.tree import Node

# A formula stops growing at about what fits in three printed lines.
_MOST_LEAVES = 32
# A part this small is written out even where it is used more than once.
_TRIVIAL_LEAVES = 1


@dataclass(frozen=True, slots=True)
class Line:
    """The formula after `substituted` was put in by the equation at `ref`.

    The first line of a part is as the annex has it. The last is always in plain numbers.
    """

    expression: Node
    substituted: str = ""
    ref: str = ""


@dataclass(frozen=True, slots=True)
class Part:
    """The derivation of the result, or of a quantity that keeps its name in it."""

    name: str
    lines: tuple[Line, ...]


def resolved_cases(evaluation: Evaluation, name: str, picked: Picked) -> dict[str, tree.Case]:
    """Each definition under `name` whose conditions the dossier decides alike for all members."""
    program, resolved = evaluation.program, {}
    upstream = program.upstream([name])
    # A sum takes in all members, and a position another member, whichever one was picked.
    summed = set(tree.indices_in(*(program.checked[used].expression for used in upstream)))
    picked = {index: member for index, member in picked.items() if index not in summed}
    for used in upstream:
        cases = tree.as_cases(program.checked[used].expression)
        numbered = program.model.numbered(program.indices_of(used))
        if isinstance(cases, tree.Cases) and evaluation.dossier.absent.isdisjoint(numbered):
            taken = {evaluation.trace(at).case for at in all_picked(evaluation, used, picked)}
            if len(taken) == 1 and (position := taken.pop()) is not None:
                resolved[used] = cases.cases[position]
    return resolved


def _names(node: Node) -> list[str]:
    return [part.name for part in tree.walk(node) if isinstance(part, tree.Name)]


def _leaves(node: Node) -> int:
    return sum(isinstance(part, tree.Name | tree.Number | tree.Pi) for part in tree.walk(node))


def _put_in(node: Node, name: str, value: Node) -> Node:
    """Into the values of cases only: their conditions stay as the annex has them, as does `x[j - 1]`."""
    if isinstance(node, tree.Case):
        return tree.Case(node.span, _put_in(node.value, name, value), node.condition, node.ref)
    if isinstance(node, tree.Compare | tree.Logic | tree.Not | tree.At):
        return node
    if isinstance(node, tree.Name) and node.name == name:
        return tree.Group(node.span, value)
    return tree.map_children(node, lambda child: _put_in(child, name, value))


def derivation(
    program: Program,
    name: str,
    resolved: Mapping[str, tree.Case],
    stops: Container[str],
    only: Container[str] | None = None,
) -> list[Part]:
    """The result's part first. It ends at inputs, constants and `stops`, and outside `only`."""
    quantities = program.model.quantities
    definitions: dict[str, Node] = {}
    mentions: Counter[str] = Counter()
    for current in reversed(program.order):
        quantity, formula = quantities[current], program.checked[current].expression
        is_end = quantity.is_input or quantity.kind == "const" or current in stops
        is_end |= only is not None and current not in only
        formula = tree.as_cases(formula) or formula
        if formula and (current == name or (mentions[current] and not is_end)):
            definitions[current] = resolved[current].value if current in resolved else formula
            mentions.update(_names(definitions[current]))

    def ref_of(current: str) -> str:
        source = origin_of(current)
        return (resolved[source].ref if source in resolved else "") or quantities[current].ref

    def can_be_put_in(current: str) -> bool:
        formula = definitions[current]
        is_plain = not isinstance(formula, tree.Cases | tree.Root)
        is_plain &= quantities[current].type.is_numeric
        return is_plain and (mentions[current] == 1 or _leaves(formula) <= _TRIVIAL_LEAVES)

    rank = {current: position for position, current in enumerate(definitions)}
    parts, wanted = [], {name}
    for current in (current for current in definitions if current in wanted):
        lines, tried = [Line(definitions[current], ref=ref_of(current))], {current}
        while True:
            expression = lines[-1].expression
            used = (definitions.keys() & _names(expression)) - tried
            if not used:
                break
            step = min(used, key=rank.__getitem__)
            tried.add(step)
            if not can_be_put_in(step):
                continue
            grown = _put_in(expression, step, definitions[step])
            if grown != expression and _leaves(grown) <= max(_MOST_LEAVES, _leaves(expression)):
                lines.append(Line(in_plain_numbers(lowered(grown)), step, ref_of(step)))
        if has_conversion(lines[-1].expression):
            lines.append(Line(in_plain_numbers(lowered(lines[-1].expression)), ref=ref_of(current)))
        wanted.update(_names(lines[-1].expression))
        parts.append(Part(current, tuple(lines)))
    return parts
