"""A dossier: the members of each index, and an exact value for each input that is given."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from annexa.arithmetic.exact import Known
from annexa.base.dates import month_number
from annexa.base.diagnostics import Diagnostic, Span
from annexa.base.language import Wording, portable
from annexa.base.letters import folded
from annexa.dossier.values import Address
from annexa.syntax.scoped import index_behind


@dataclass(frozen=True, slots=True)
class Origin:
    """Where a value was given: its `path` in the case, and its place in the file if it has one."""

    path: str
    span: Span | None = None
    wording: Wording | None = field(default=None, compare=False)

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        return Origin, (self.path, self.span, self.wording and portable(self.wording))

    @property
    def said(self) -> str:
        """The path in the current language."""
        return self.wording() if self.wording else self.path


@dataclass(frozen=True)
class Dossier:
    """An `absent` index has no members yet. It gets one stand-in, to find what a member needs."""

    members: Mapping[str, tuple[str, ...]]
    absent: frozenset[str]
    values: Mapping[Address, Known]
    origins: Mapping[Address, Origin]
    notes: tuple[Diagnostic, ...] = ()
    fields: Mapping[str, str] = field(default_factory=dict)  # of its report

    def size(self, index: str) -> int:
        return len(self.names(index))

    def names(self, index: str) -> tuple[str, ...]:
        """Also for a second index with the same members, such as `other in wall`."""
        return self.members[index if index in self.members else index_behind(index)]

    def place(self, index: str, name: Known) -> int | None:
        if index not in self._places:
            self._places[index] = {member: at for at, member in enumerate(self.members[index])}
        return self._places[index].get(name)

    @cached_property
    def _places(self) -> dict[str, dict[Known, int]]:
        return {}

    def absent_among(self, indices: Iterable[str]) -> frozenset[str]:
        return self.absent.intersection(map(index_behind, indices))

    def count(self, indices: Iterable[str]) -> int:
        """The combinations of their members."""
        return math.prod(map(self.size, indices))

    def positions(self, indices: Iterable[str]) -> Iterator[tuple[int, ...]]:
        return itertools.product(*(range(self.size(index)) for index in indices))


def word_among(
    words: Sequence[str], typed: str, labels: Mapping[str, str] | None = None
) -> str | None:
    """By itself, in any letter case where that is clear; else by a `folded` label; else as a month."""
    if typed in words:
        return typed
    alike = [word for word in words if word.casefold() == typed.casefold()]
    if not alike and not typed.isdecimal():
        bare = folded(typed)
        alike = [word for word in words if not word.isdecimal() and folded(word) == bare]
    if not alike and labels and (labelled := labels.get(folded(typed))) in words:
        return labelled
    if not alike and (month := month_number(typed)) and all(map(month_number, words)):
        alike = [word for word in words if month_number(word) == month]
    return alike[0] if len(alike) == 1 else None


def position_in(
    members: Sequence[str], word: str, labels: Mapping[str, str] | None = None
) -> int | None:
    """As `word_among`, or else by number from 1."""
    if not members:
        return None
    if (member := word_among(members, word, labels)) is not None:
        return members.index(member)
    is_number = word.isdecimal() and len(word) < 9 and 1 <= int(word) <= len(members)
    is_number = is_number and members[-1] != str(len(members) - 1)  # those count from 0
    is_number = is_number and not members[0].startswith("-")
    return int(word) - 1 if is_number else None
