"""Says which members a sum or an interpolation takes."""

from __future__ import annotations

from annexa.explain.filling import Selection
from annexa.publish.document import Inline, Styled
from annexa.publish.pages.naming import members_text
from annexa.publish.pages.pen import Pen
from annexa.syntax import tree

_POINTS = {
    "between": "Between the points",
    "at": "At the point",
    "clamped": "Outside the points, so at the nearest",
    "extended": "Outside the points, so on the line through",
}


def selection_said(pen: Pen, found: Selection, is_alone: bool) -> list[Inline]:
    words, members = pen.words, members_text(pen, list(map(dict, found.members)))
    text = f"{words.label(_POINTS.get(found.how, 'Counted'))} {members or words['none']}"
    which: list[Inline] = [] if is_alone else [pen.inline(found.node), " — "]
    return [*which, Styled("quiet", text)]


def is_all_within(selection: Selection) -> bool:
    """Such as all walls of a zone, which the inputs show already."""
    node = selection.node
    return isinstance(node, tree.Aggregate) and not node.where and node.function.text != "count"
