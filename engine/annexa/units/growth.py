"""Holds a formula to the limits that it must keep once the functions that it calls are written out."""

from __future__ import annotations

from collections.abc import Mapping

from annexa.base import limits
from annexa.base.diagnostics import Diagnostic, Span, problem
from annexa.syntax import tree
from annexa.syntax.tree import Node

# The number of nodes and the depth.
Size = tuple[int, int]


def too_large(span: Span) -> Diagnostic:
    message = (
        f"with its functions written out, this formula is past the limit of {limits.FUNCTION_NODES} "
        f"parts or {limits.NESTING} levels"
    )
    return problem("limit", message, span, "give the inner calls names of their own, with `eq`")


class Growth:
    def __init__(self) -> None:
        self._known: dict[tuple[str, tuple[Size, ...]], Size] = {}

    def admits(self, definition: tree.Definition) -> bool:
        return all(map(self.fits, (definition.expression, *definition.requires)))

    def fits(self, node: Node) -> bool:
        if not any(isinstance(part, tree.Use) for part in tree.walk(node)):
            return True
        try:
            # A long formula may call a function; only what the calls add counts.
            added = self._size(node, {}, 0)[0] - sum(1 for _ in tree.walk(node))
        except OverflowError:
            return False
        return added <= limits.FUNCTION_NODES

    def _size(self, node: Node, arguments: Mapping[str, Size], level: int) -> Size:
        if level > limits.NESTING:
            raise OverflowError
        if isinstance(node, tree.Name):
            return arguments.get(node.name, (1, 1))
        # A table reads each key once, however many rows it has.
        parts = _parts_of(node) if isinstance(node, tree.Table) else tree.children(node)
        sizes = tuple(self._size(part, arguments, level + 1) for part in parts)
        if isinstance(node, tree.Use) and (called := node.definition):
            if (called.name, sizes) not in self._known:
                inner = dict(zip(called.parameters, sizes, strict=False))
                bodies = (called.expression, *called.requires)
                self._known[called.name, sizes] = _joined(
                    [self._size(b, inner, level + 1) for b in bodies]
                )
            return self._known[called.name, sizes]
        # Between a dossier's points, each part is read several times.
        count, depth = _joined(list(sizes))
        return (count * 8, depth + 8) if isinstance(node, tree.Interpolation) else (count, depth)


def _parts_of(table: tree.Table) -> list[Node]:
    return [*table.formulas, *(table.tests[at] for at in table.entries[0].tests)]


def _joined(sizes: list[Size]) -> Size:
    depth = 1 + max((depth for _, depth in sizes), default=0)
    if depth > limits.NESTING:
        raise OverflowError
    return 1 + sum(count for count, _ in sizes), depth
