"""Names that the author cannot declare, because they hold a space.

`x of f` is an argument of the function f, and `zone of wall` the input that gives each wall its zone.
`other in wall` is a second index with the members of `wall`. Where a sum over `wall` must still see
the wall around it, it runs over such a second index too: `wall (1) in wall`.
"""

from __future__ import annotations


def owned(name: str, owner: str) -> str:
    return f"{name} of {owner}"


def alias(name: str, index: str) -> str:
    return f"{name} in {index}"


def silent_alias(index: str, mark: str) -> str:
    return alias(f"{index} ({mark})", index)


def index_behind(name: str) -> str:
    """The declared index whose members this one has."""
    return name.rpartition(" in ")[2]


def spoken(name: str) -> str:
    """As it stands in a formula."""
    return name.partition(" ")[0]


def spoken_after_over(name: str) -> str:
    is_silent = spoken(name) == index_behind(name)
    return spoken(name) if is_silent else alias(spoken(name), index_behind(name))
