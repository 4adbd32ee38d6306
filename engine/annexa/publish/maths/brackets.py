"""Which brackets a printed formula needs, and which it does not."""

from __future__ import annotations

from annexa.publish.maths.boxes import (
    Atom,
    Box,
    Fence,
    Linked,
    Over,
    Row,
    Script,
    Under,
    is_operator,
    row,
)
from annexa.syntax import tree
from annexa.syntax.tree import Node


def visible(node: Node) -> Node:
    """Without what the author did not write."""
    while isinstance(node, tree.Convert | tree.Rank) or (
        isinstance(node, tree.At) and not node.indices
    ):
        node = node.inner
    return node


def bare(node: Node) -> Node:
    while isinstance(node := visible(node), tree.Group):
        node = node.inner
    return node


def starts_with_minus(node: Node) -> bool:
    node = visible(node)
    if isinstance(node, tree.WithUnit | tree.Product):
        return starts_with_minus(next(tree.children(node)))
    return isinstance(node, tree.Negate)


def closed(box: Box, following: str) -> Box:
    """Brackets a sum or the like that ends `box`, if the operator after it would read as its own.

    By custom ∑ takes in factors and stops at a plus. For max, mean, all and any there is no custom.
    """
    items = box.items if isinstance(box, Row) else ()
    for start in reversed(range(len(items))):
        item = items[start]
        if is_operator(item):
            break
        if isinstance(item, Under) and (following == "*" or item.sign.text != "∑"):
            return row(*items[:start], Fence(row(*items[start:])))
    return box


def as_base(node: Node, box: Box) -> Box:
    """`box` is `node` without brackets, and is to be raised to a power."""
    plain = box.inner if isinstance(box, Linked) else box
    is_raised = isinstance(plain, Script) and plain.upper is not None
    is_single = isinstance(bare(node), tree.Name | tree.Pi) or isinstance(box, Atom | Fence)
    return box if is_single and not is_raised and not isinstance(box, Over) else Fence(box)
