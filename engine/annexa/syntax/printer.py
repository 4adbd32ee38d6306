"""Writes an expression back in the language."""

from __future__ import annotations

from collections.abc import Callable

from annexa.syntax import tree
from annexa.syntax.scoped import spoken, spoken_after_over
from annexa.syntax.statements import RESERVED
from annexa.syntax.tree import Node


def quoted(text: str) -> str:
    return '"' + text.replace("\\", "\\\\").replace('"', '\\"') + '"'


def choice_text(word: str) -> str:
    """In quotes, if it is no name."""
    return word if word.isidentifier() and word not in RESERVED | {"π"} else quoted(word)


def written(node: Node, name: Callable[[str], str] = str) -> str:
    """The expression on one line. `name` gives the text that stands for each quantity."""

    def show(part: Node) -> str:
        return written(part, name)

    match node:
        case tree.Number():
            return node.text
        case tree.Boolean():
            return "true" if node.value else "false"
        case tree.Pi():
            return "pi"
        case tree.Name():
            return spoken(node.name) if " " in node.name else name(node.name)
        case tree.Choice():
            return choice_text(node.name)
        case tree.Member() | tree.Count():
            return spoken(node.index)
        case tree.At():
            picked = (
                f"{word.text} = " * (node.shift(word.text) is None) + show(position)
                for word, position in zip(node.indices, node.positions, strict=True)
            )
            return f"{show(node.inner)}[{', '.join(picked)}]".removesuffix("[]")
        case tree.Range():
            return f"{show(node.first)} to {show(node.last)}"
        case tree.Convert() | tree.Rank():
            return show(node.inner)
        case tree.Group():
            return f"({show(node.inner)})"
        case tree.WithUnit():
            return f"{show(node.inner)} [{node.unit.text}]"
        case tree.InUnit():
            return f"({show(node.inner)} in {node.unit.text})"
        case tree.Negate():
            return f"-{show(node.inner)}"
        case tree.Not():
            return f"not {show(node.inner)}"
        case tree.Chain():
            # Only a table's row puts a bare `or` under an `and`.
            wrap = isinstance(node, tree.Logic) and node.operators[0] == "and"
            first, *rest = (
                f"({show(part)})" if wrap and _is_or(part) else show(part) for part in node.operands
            )
            pairs = zip(node.operators, rest, strict=True)
            return first + "".join(f" {operator} {operand}" for operator, operand in pairs)
        case tree.Power():
            return f"{show(node.base)}^{show(node.exponent)}"
        case tree.Call():
            return f"{node.function.text}({', '.join(map(show, node.arguments))})"
        case tree.Aggregate():
            text = f"{show(node.body)} over "
            text = "over " if (node.function.text, text) == ("count", "true over ") else text
            text += ", ".join(spoken_after_over(index.text) for index in node.indices)
            text += f" where {show(node.where)}" if node.where else ""
            if isinstance(node, tree.Interpolation):
                text += f" by {show(node.by)} at {show(node.at)} {node.beyond}".rstrip()
            return f"{node.function.text}({text})"
        case tree.Table():
            axes = (
                f" interpolate {node.keys[at].text} {beyond}".rstrip() for at, beyond in node.axes
            )
            return show(node.cases) + "".join(axes)
        case tree.Case():
            when = f"if {show(node.condition)}" if node.condition else "otherwise"
            return f"| {show(node.value)} {when}"
        case tree.Cases():
            return " ".join(map(show, node.cases))
        case tree.Root():
            bounds = f"between {show(node.low)} and {show(node.high)}"
            return f"{show(node.left)} = {show(node.right)} {bounds}"
    raise TypeError(node)


def _is_or(node: Node) -> bool:
    return isinstance(node, tree.Logic) and node.operators[0] == "or"
