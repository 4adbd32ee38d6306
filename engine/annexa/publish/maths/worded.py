"""Sets a sentence within a formula, where a line can break only at an operator."""

from __future__ import annotations

from collections.abc import Callable
from itertools import groupby

from annexa.model.sentences import Joint, Sentence
from annexa.publish.maths.boxes import THIN, Atom, Box, operator, row
from annexa.syntax.tree import Node

_SPACE = [THIN, THIN]


def worded(said: Sentence, set_node: Callable[[Node], Box]) -> Box:
    items: list[Box] = []
    for is_text, run in groupby(said, lambda p: isinstance(p, str) and not isinstance(p, Joint)):
        if is_text:
            text = "".join(map(str, run))
            items += _SPACE * text.startswith(" ") + [Atom("text", text.strip(" "))]
            items += _SPACE * text.endswith(" ")
        else:
            items += (operator(p.strip(", ")) if isinstance(p, str) else set_node(p) for p in run)
    return row(*items)
