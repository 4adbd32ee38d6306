"""What the readers must know of a formula in LaTeX, short of parsing it."""

from __future__ import annotations

import re

from annexa.importing.readers import limits

RELATION = re.compile(r"[=<>≤≥≠≈]|\\(?:leq?|geq?|neq?|approx|leqslant|geqslant|lt|gt)(?![a-zA-Z])")
_OPERATOR = r"[-+=<>/×·−≤≥]|\\(?:times|cdot|div|leq?|geq?)(?![a-zA-Z])"
_SPACE = r"(?:\s|\\[ ,;!]|\\q?quad)*"


def has_relation(tex: str) -> bool:
    """One in a subscript, as under a sum, does not count."""
    return RELATION.search(re.sub(r"_\{[^{}]*\}", "", tex)) is not None


def starts_open(tex: str) -> bool:
    return re.match(f"{_SPACE}(?:{_OPERATOR})", tex) is not None


def ends_open(tex: str) -> bool:
    return re.search(rf"(?:{_OPERATOR}){_SPACE}\\?$", tex[-40:]) is not None


def check_nesting(tex: str) -> None:
    depth = 0
    for sign in re.findall(r"\\.|[{}]", tex):
        depth = max(0, depth + (sign == "{") - (sign == "}"))
        if depth > limits.NESTING:
            raise limits.too_deep()
