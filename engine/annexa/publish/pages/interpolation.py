"""States how values between and beyond the listed ones are found."""

from __future__ import annotations

from collections.abc import Sequence

from annexa.publish import document as doc
from annexa.publish.document import Inline
from annexa.publish.pages.pen import Pen

_BETWEEN = (
    "Between the listed values of {}, the value is interpolated linearly.",
    "Between the listed values of {} and {}, the value is interpolated bilinearly.",
)
_BEYOND = {
    "": "Outside the listed values of {}, there is no value.",
    "otherwise": "Outside the listed values of {}, the value under “otherwise” holds.",
    "clamped": "Outside the listed values of {}, the value at the nearest one holds.",
    "extended": "Outside the listed values of {}, the nearest line goes on.",
}


def interpolation_rule(pen: Pen, axes: Sequence[tuple[Inline, str]]) -> list[Inline]:
    """`axes` has each key that is interpolated, and what holds beyond its ends."""
    rule = pen.sentence(_BETWEEN[len(axes) - 1], *(key for key, _ in axes))
    for beyond in dict.fromkeys(beyond for _, beyond in axes):
        keys = doc.joined([key for key, own in axes if own == beyond], f" {pen.words['or']} ")
        rule += [" ", *pen.sentence(_BEYOND[beyond], keys)]
    return rule
