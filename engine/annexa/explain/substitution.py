"""A symbolic derivation: one substitution at a time, while the formula stays readable."""

from __future__ import annotations

from collections import Counter
from collections.abc import Container
from dataclasses import dataclass

from annexa.core.lower import lowered
from annexa.derive.derivative import origin_of
from annexa.explain.decided import Decided, leaves
from annexa.explain.notation import has_conversion, in_plain_numbers
from annexa.explain.scopes import has_own_scope
from annexa.explain.tables import is_abridged, readable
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
    functions: tuple[str, ...] = ()  # those that are written out in this step


@dataclass(frozen=True, slots=True)
class Part:
    """The derivation of the result, or of a quantity that keeps its name in it."""

    name: str
    lines: tuple[Line, ...]


def _names(node: Node) -> list[str]:
    """With the functions that it calls, or what they use where they are to be written out."""
    names = []
    for part in tree.walk(node):
        if isinstance(part, tree.Use):
            names += _names(part.definition.expression) if part.definition else [part.function.text]
        names += [part.name] if isinstance(part, tree.Name) else []
    return names


def _opened(node: Node) -> list[str]:
    """The functions that are written out when it is lowered."""
    found = (part.definition for part in tree.walk(node) if isinstance(part, tree.Use))
    nested = ([own.name, *_opened(own.expression)] for own in found if own)
    return list(dict.fromkeys(name for names in nested for name in names))


def _in_order(program: Program) -> list[str]:
    """Each function just before the first quantity that calls it."""
    order: dict[str, None] = {}

    def add(name: str, formula: Node | None) -> None:
        for part in tree.walk(formula) if formula and program.functions else ():
            if isinstance(part, tree.Use) and (called := part.function.text) not in order:
                add(called, program.functions[called].expression)
        order[name] = None

    for name in program.order:
        add(name, program.checked[name].expression)
    return list(order)


def _is_in_a_sum(name: str, node: Node) -> bool:
    return any(isinstance(p, tree.Aggregate) and name in _names(p) for p in tree.walk(node))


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
    decided: Decided,
    stops: Container[str],
    only: Container[str] | None = None,
) -> list[Part]:
    """The result's part first. It ends at inputs, constants and `stops`, and outside `only`."""
    quantities = program.model.named
    definitions: dict[str, Node] = {}
    mentions: Counter[str] = Counter()
    for current in reversed(_in_order(program)):
        quantity = quantities[current]
        is_end = quantity.is_input or quantity.kind == "const" or current in stops
        is_end |= only is not None and current not in only
        if current == name or (mentions[current] and not is_end):
            is_derived = origin_of(current) != current
            formula = (
                program.checked[current].expression if is_derived else decided.formula(current)
            )
            assert formula
            definitions[current] = readable(formula, is_asked=current == name)
            mentions.update(_names(definitions[current]))

    def ref_of(current: str) -> str:
        source = origin_of(current)
        taken = decided.cases.get(source)
        return (taken.ref if taken else "") or quantities[current].ref

    def line(formula: Node, *names: str) -> Line:
        """With `names` put in, and the functions that they bring."""
        called = _opened(formula)
        refs = [*map(ref_of, names), *(decided.refs[function] for function in called)]
        ref = "; ".join(dict.fromkeys(filter(None, refs)))
        return Line(in_plain_numbers(lowered(formula)), [*names, *called][0], ref, tuple(called))

    def can_be_put_in(current: str, whole: str, expression: Node) -> bool:
        formula = definitions[current]
        is_plain = not isinstance(formula, tree.Cases | tree.Root)
        is_plain &= quantities[current].type.is_numeric and not quantities[current].parameters
        is_plain &= not is_abridged(formula)
        if has_own_scope(formula, program.model):
            is_alike = quantities[current].indices == quantities[whole].indices
            is_plain &= is_alike and not _is_in_a_sum(current, expression)
        return is_plain and (mentions[current] == 1 or leaves(formula) <= _TRIVIAL_LEAVES)

    rank = {current: position for position, current in enumerate(definitions)}
    parts, wanted = [], {name}
    for current in (current for current in definitions if current in wanted):
        lines, tried = [Line(definitions[current], ref=ref_of(current))], {current}
        lines += [line(definitions[current])] if _opened(definitions[current]) else []
        while True:
            expression = lines[-1].expression
            used = (definitions.keys() & _names(expression)) - tried
            if not used:
                break
            step = min(used, key=rank.__getitem__)
            tried.add(step)
            if not can_be_put_in(step, current, expression):
                continue
            grown = _put_in(expression, step, definitions[step])
            if grown != expression and leaves(grown) <= max(_MOST_LEAVES, leaves(expression)):
                lines.append(line(grown, step))
        if has_conversion(lines[-1].expression):
            lines.append(Line(in_plain_numbers(lowered(lines[-1].expression)), ref=ref_of(current)))
        wanted.update(_names(lines[-1].expression))
        parts.append(Part(current, tuple(lines)))
    return parts
