"""The members of a dossier while its cases are read, and what is found wrong on the way."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from annexa.base import limits
from annexa.base.diagnostics import (
    AnnexaError,
    Diagnostic,
    problem,
)
from annexa.base.language import current_language, joined, tr, tr_count
from annexa.dossier.dossier import Origin, position_in
from annexa.dossier.typed import likely_meant, offered
from annexa.dossier.wording import index_said, members_said, ticked
from annexa.model.labels import choices_by_label
from annexa.model.records import Model
from annexa.reading.nested import MEMBER_NAME_KEY

_MOST_ERRORS = 50
_MOST_LISTED = 20
# The members of each numbered index.
Numbered = Mapping[str, tuple[str, ...]]


class Roll:
    def __init__(self, model: Model, numbered: Numbered) -> None:
        self._model = model
        self.members = {i.name: i.members for i in model.indices.values() if i.members}
        self.members |= numbered
        self.errors: list[Diagnostic] = []
        self.notes: list[Diagnostic] = []

    def report(self, code: str, message: str, origin: Origin, hint: str, name: str = "") -> None:
        error = problem(code, message, origin.span, hint)
        self.errors.append(self._model.quantities[name].own(error) if name else error)
        if len(self.errors) >= _MOST_ERRORS:
            raise AnnexaError(*self.errors)

    def fits(self, index: str, count: int, origin: Origin) -> bool:
        """Whether `index` has `count` members. The first to say so for an open index decides."""
        if count > limits.INDEX_MEMBERS and not self._model.indices[index].range:
            message = tr(
                "`{index}` has more than the limit of {limit} members",
                index=index,
                limit=limits.INDEX_MEMBERS,
            )
            self.report("limit", message, origin, tr("split the dossier"))
            return False
        members = self.members.setdefault(index, tuple(map(str, range(1, count + 1))))
        if len(members) != count:
            self.report("bad-case", *self._misfit(index, len(members), count, origin))
        return len(members) == count

    def _misfit(self, index: str, size: int, count: int, origin: Origin) -> tuple[str, Origin, str]:
        has = tr_count(
            "{index} has {count} member",
            "{index} has {count} members",
            size,
            index=ticked(self._model, index),
        )
        if origin.path == index:
            message = tr_count(
                "{has}, and gets {count} table", "{has}, and gets {count} tables", count, has=has
            )
            hint = tr("give a table for each member; overrides cannot add or remove members")
            return message, origin, hint
        message = tr_count(
            "`{name}` has {count} value, and {has}",
            "`{name}` has {count} values, and {has}",
            count,
            name=origin.said,
            has=has,
        )
        hint = tr("give {size}, or one value without brackets for all of them", size=size)
        if count > size:
            hint = tr("{hint}; write decimals with a point", hint=hint)
        return message, origin, hint

    def name_members(self, index: str, rows: list[Any], origin: Origin) -> None:
        old = self.members[index]
        names = tuple(str(row.get(MEMBER_NAME_KEY, old[at])) for at, row in enumerate(rows))
        moved = (name for at, name in enumerate(names) if name != old[at] and name in old)
        if len(set(names)) < len(names) or not all(name.isdigit() for name in moved):
            message = tr("two members of `{index}` have one name", index=index)
            self.report("bad-case", message, origin, tr("rename one"))
        self.members[index] = names

    def member_called(self, word: str, indices: list[str]) -> tuple[str, int] | None:
        """A member's own name goes before the label of a member of another index."""
        for index in () if word.isdecimal() else indices:
            if word in self.members.get(index, ()):
                return index, self.members[index].index(word)
        for index in indices:
            labels = choices_by_label(self._model, index)
            if (position := position_in(self.members.get(index, ()), word, labels)) is not None:
                return index, position
        return None

    def report_stranger(self, word: str, indices: list[str], origin: Origin, name: str) -> None:
        """For a word that is no member of any of these indices."""
        known, labels = dict[str, str](), dict[str, str]()
        for index in indices:
            members, is_fixed = self.members.get(index, ()), self._model.indices[index].members
            known |= offered(self._model, index, members) if is_fixed else {m: m for m in members}
            labels |= choices_by_label(self._model, index)
        general = tr("give [[{index}]] tables", index=indices[0])
        if listed := ", ".join([*known.values()][:_MOST_LISTED]):
            general = tr("the members are {members}", members=listed)
        said = joined([index_said(self._model, index) for index in indices], "or")
        message = tr("`{word}` is not a member of {indices}", word=word, indices=said)
        self.report("bad-case", message, origin, likely_meant(word, known, labels) or general, name)

    def origin_within(self, whole: Origin, path: str, index: str, position: int) -> Origin:
        """Of one member's value. English calls it by its `path`, and the others by its labels."""

        def wording() -> str:
            if current_language() == "en":
                return path
            member = members_said(self._model, {index: self.members[index][position]})
            return f"{whole.said}[{member}]".replace("][", ", ")

        return Origin(path, whole.span, wording)
