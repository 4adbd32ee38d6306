"""The places at which a part of an audit record is not as it is found today."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

ABSENT = object()  # no such key, which is not the same as null
_TOLERANCE = 1e-12


@dataclass(frozen=True, slots=True)
class Difference:
    """A note is one in spite of which the record holds."""

    kind: str
    name: str
    recorded: Any
    found: Any
    is_note: bool = False

    def to_json(self) -> dict[str, Any]:
        sides = {"recorded": self.recorded, "found": self.found}
        sides = {key: None if value is ABSENT else value for key, value in sides.items()}
        return {"kind": self.kind, "name": self.name, **sides}

    @property
    def is_rounding(self) -> bool:
        """Whether these are two numbers that agree as well as two computers do."""
        if type(self.recorded) not in (int, float) or not isinstance(self.found, float):
            return False
        return math.isclose(min(max(self.recorded, -1e308), 1e308), self.found, rel_tol=_TOLERANCE)


def unequal(kind: str, place: str, recorded: Any, found: Any) -> Iterator[Difference]:
    if isinstance(recorded, dict) and isinstance(found, dict):
        for key in {**recorded, **found}:
            pair = recorded.get(key, ABSENT), found.get(key, ABSENT)
            yield from unequal(kind, f"{place}.{key}", *pair)
    elif isinstance(recorded, list) and isinstance(found, list) and len(recorded) == len(found):
        for position, pair in enumerate(zip(recorded, found, strict=True), start=1):
            yield from unequal(kind, f"{place}[{position}]", *pair)
    elif not _is_same(recorded, found):
        yield Difference(kind, place, recorded, found)


def _is_same(recorded: Any, found: Any) -> bool:
    if type(recorded) is int and isinstance(found, float) and abs(recorded) < 10**308:
        return float(recorded) == found
    return type(recorded) is type(found) and bool(recorded == found)
