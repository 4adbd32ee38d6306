"""A dossier: the members of each index, and an exact value for each input that is given."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass

from annexa.base.diagnostics import Diagnostic, Span
from annexa.evaluate.values import Address
from annexa.model.arithmetic import Known


@dataclass(frozen=True, slots=True)
class Origin:
    """Where a value was given: its `path` in the case, and its place in the file if it has one."""

    path: str
    span: Span | None = None


@dataclass(frozen=True)
class Dossier:
    """An `absent` index has no members yet. It gets one stand-in, to find what a member needs."""

    members: Mapping[str, tuple[str, ...]]
    absent: frozenset[str]
    values: Mapping[Address, Known]
    origins: Mapping[Address, Origin]
    notes: tuple[Diagnostic, ...] = ()

    def size(self, index: str) -> int:
        return len(self.members[index])

    def count(self, indices: Iterable[str]) -> int:
        """The combinations of their members."""
        return math.prod(map(self.size, indices))

    def positions(self, indices: Iterable[str]) -> Iterator[tuple[int, ...]]:
        return itertools.product(*(range(self.size(index)) for index in indices))
