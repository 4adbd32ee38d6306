"""The unit that a legend or an equation states, in the language's spelling."""

from __future__ import annotations

from annexa.units.spelling import is_unit


def spell_unit(printed: str) -> str:
    """Empty if `printed`, in words or in LaTeX, is no unit."""
    bare = printed.strip("[] ")
    return "1" if bare in ("-", "(-)") else bare * is_unit(bare)
