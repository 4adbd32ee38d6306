"""Gives each column of a table its part: an id, a date, an input, or none."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from difflib import SequenceMatcher
from typing import Any

from annexa.base.diagnostics import (
    AnnexaError,
    Diagnostic,
    closest,
    did_you_mean,
    listed,
    problem,
    refusal,
)
from annexa.base.language import tr, translatable, with_colon
from annexa.base.letters import folded
from annexa.batch.chunks import Table, in_column
from annexa.batch.column_map import MAIN, named_indices
from annexa.batch.column_members import members_named, members_of
from annexa.batch.headers import ID, NAME_HEADERS, TESTS, VAGUE, Header, column_named
from annexa.batch.lexicon import Lexicon, Meaning
from annexa.model.records import DATE_KEY, Model, Quantity
from annexa.reading.binding import MEMBER_NAME_KEY

_MISSPELT = 0.8
_RIVALS = {
    ID: translatable("{headers} could each be the dossier's id"),
    DATE_KEY: translatable("{headers} could each be the dossier's date"),
    MEMBER_NAME_KEY: translatable("{headers} could each be the member's name"),
}


@dataclass(frozen=True, slots=True)
class InputColumn:
    position: int
    quantity: Quantity
    members: dict[str, int]
    unit: str


class Columns:
    """The meaning of each header. `home` is a child table's index, and `main` its main table."""

    def __init__(
        self,
        lexicon: Lexicon,
        table: Table,
        ignored: Collection[str] = (),
        claims: Collection[str] = (),
        home: str = MAIN,
        main: Columns | None = None,
    ) -> None:
        self.lexicon, self.table, self.home = lexicon, table, home
        self.meanings = [lexicon.meaning(text, home) for text in table.headers]
        self._set_aside(ignored, "ignored")
        self._set_aside(claims, "claim")
        self._is_of_a_suite = TESTS in (main.table if main else table).headers
        self.has_used_names = home in named_indices(lexicon.model)
        self.name_position = self._name_position() if main else None
        self.id_position = self._settle(ID, self._id_candidates(main))
        self.date_position = self._settle(DATE_KEY, [] if main else self._ranked(DATE_KEY))

    def _set_aside(self, names: Collection[str], role: str) -> None:
        headers = self.table.headers
        for first in (column_named(name, headers) for name in names):
            for at, text in enumerate(headers if first is not None else ()):
                is_key = self.meanings[at].role in (ID, DATE_KEY) and not self.meanings[at].rank
                if text == headers[first or 0] and not is_key:
                    self.meanings[at] = Meaning(role, map_key=self.meanings[at].map_key)

    def _name_position(self) -> int | None:
        """Of the column with the members' names. It counts as used if an input can name them."""
        words = [MEMBER_NAME_KEY, *(self.home, *NAME_HEADERS[1:]) * self.has_used_names]
        for rank, at in enumerate(column_named(word, self.table.headers) for word in words):
            if at is not None and self._may_hold_names(self.meanings[at]):
                self.meanings[at] = Meaning(MEMBER_NAME_KEY, MEMBER_NAME_KEY, rank=rank)
        position = self._settle(MEMBER_NAME_KEY, self._ranked(MEMBER_NAME_KEY))
        if position is not None and not self.has_used_names:
            self.meanings[position] = Meaning("ignored", map_key=self.meanings[position].map_key)
        return position

    def _may_hold_names(self, meaning: Meaning) -> bool:
        is_free = meaning.role in ("", "result") or bool(meaning.doubt)
        return is_free and meaning.map_key is None

    def _ranked(self, role: str) -> list[int]:
        found = [at for at, meaning in enumerate(self.meanings) if meaning.role == role]
        return sorted(found, key=lambda at: self.meanings[at].rank)

    def _id_candidates(self, main: Columns | None) -> list[int]:
        found = self._ranked(ID)
        if not main or main.id_position is None:
            return found
        # In a child table, a header such as `nr` may as well number the members.
        header = folded(main.table.headers[main.id_position])
        mapped = [at for at in found if self.meanings[at].map_key is not None]
        same = [at for at in found if folded(self.table.headers[at]) == header]
        return mapped or same or [at for at in found if self.meanings[at].rank < VAGUE]

    def _settle(self, role: str, candidates: list[int]) -> int | None:
        """The best candidate keeps the role, and other such columns are not used."""
        ranks = {at: self.meanings[at].rank for at in candidates}
        best = [at for at in candidates if ranks[at] == ranks[candidates[0]]]
        if best[1:] and (role == DATE_KEY or self.meanings[best[0]].map_key is not None):
            headers = [self.table.headers[at] for at in best]
            message = with_colon(self.table.name, tr(_RIVALS[role], headers=listed(headers)))
            raise refusal(
                "bad-table", message, hint=tr("rename one, or leave it out with --ignore")
            )
        for at in set(self._ranked(role)) - set(best[:1]):
            self.meanings[at] = Meaning()
        return best[0] if best else None

    def checked(self) -> list[Diagnostic]:
        """Refuses each header that could mislead, and gives a note on those that are not used."""
        model, name = self.lexicon.model, self.table.name
        inputs = [quantity.name for quantity in model.inputs() if not quantity.is_link]
        given = {meaning.name for meaning in self.meanings}
        wanted = [n for n in inputs if n not in given or model.quantities[n].indices]
        errors, unused = [], []
        for at, (text, meaning) in enumerate(zip(self.table.headers, self.meanings, strict=True)):
            text = text.strip() or tr("the unnamed column {number}", number=at + 1)
            remedy = tr('If it is no input, add --ignore "{header}"', header=text)
            if meaning.role == "input" and meaning.doubt:
                message = in_column(name, text, meaning.doubt)
                hint = tr("write it as `name.member [unit]`, or tie it to an input with --map")
                errors.append(problem("bad-table", message, hint=f"{hint}. {remedy}"))
            if meaning.role not in ("", "result") or self.is_result(meaning):
                continue
            if meaning.role and self._is_of_a_suite and not self.lexicon.map.has_results:
                continue
            word = "" if meaning.role else Header.of(self.table.headers[at]).name
            if slips := _slips(word, wanted):
                message = tr(
                    "{table}: the column `{header}` looks like a misspelt input",
                    table=name,
                    header=text,
                )
                hint = tr(
                    "did you mean {names}? {remedy}", names=listed(slips, "or"), remedy=remedy
                )
                errors.append(problem("unknown-input", message, hint=hint))
            guess = f" ({did_you_mean(word, inputs)})" if word and closest(word, inputs) else ""
            unused.append(f"`{text}`{guess}")
        if errors:
            raise AnnexaError(*errors)
        message = tr(
            "{table}: these columns are no inputs, and are not used: {headers}",
            table=name,
            headers=", ".join(unused),
        )
        hint = tr("`annexa map` drafts a file that ties your own headers to inputs")
        return [Diagnostic("unused-column", message, (), hint, "note")] if unused else []

    def is_result(self, meaning: Meaning) -> bool:
        """Whether the column is read as a computed value."""
        return self.lexicon.map.has_results and meaning.role == "result" and not meaning.doubt

    def inputs_of(self, model: Model) -> list[InputColumn]:
        """The columns that give inputs of this revision."""
        columns: list[InputColumn] = []
        errors = []
        for at, meaning in enumerate(self.meanings):
            quantity = model.quantities.get(meaning.name)
            if meaning.role != "input" or not quantity or not quantity.is_input:
                continue
            try:
                members = members_of(model, quantity, meaning.members, self.home)
                if any(c.quantity is quantity and c.members == members for c in columns):
                    message = tr("an earlier column gives the same input")
                    raise refusal("bad-table", message, hint=tr("remove one"))
                columns.append(InputColumn(at, quantity, members, meaning.unit))
            except AnnexaError as error:
                fault = error.diagnostics[0]
                message = in_column(self.table.name, self.table.headers[at], fault.message)
                errors.append(problem(fault.code, message, hint=fault.hint))
        if errors:
            raise AnnexaError(*errors)
        return columns

    def to_json(self) -> list[dict[str, Any]]:
        return [
            {"index": self.home or None, "column": text, **self._described(meaning)}
            for text, meaning in zip(self.table.headers, self.meanings, strict=True)
        ]

    def _described(self, meaning: Meaning) -> dict[str, Any]:
        if meaning.role != "input" and not self.is_result(meaning):
            role = "unused" if meaning.role in ("", "result") else meaning.role
            return {"role": role, "input": None, "members": [], "unit": None}
        model = self.lexicon.model
        quantity = model.quantities[meaning.name]
        fixed = {index: model.indices[index].members or () for index in quantity.indices}
        found = zip(meaning.members, members_named(model, quantity, meaning.members), strict=True)
        members = [fixed[own[0]][own[1]] if own else word for word, own in found]
        unit = (meaning.unit or quantity.type.unit_text) if quantity.type.is_numeric else None
        return {"role": meaning.role, "input": meaning.name, "members": members, "unit": unit}


def _slips(word: str, names: Sequence[str]) -> list[str]:
    def squeezed(text: str) -> str:
        return re.sub(r"[\W_]", "", text.casefold())

    own = squeezed(word)
    likeness = {name: SequenceMatcher(None, own, squeezed(name)).ratio() for name in names if own}
    # In a short name, two letters swapped leave little else to match.
    likeness |= {name: 1.0 for name in names if own and sorted(own) == sorted(squeezed(name))}
    best = max(likeness.values(), default=0)
    return [name for name, ratio in likeness.items() if ratio == best >= _MISSPELT]
