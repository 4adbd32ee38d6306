"""What the words in a table's header can mean under an annex."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

from annexa.base.diagnostics import listed
from annexa.base.language import tr
from annexa.base.letters import composed, folded
from annexa.base.numerals import plain
from annexa.batch.column_map import MAIN, ColumnMap, open_indices
from annexa.batch.descriptions import descriptions_of
from annexa.batch.headers import ID, TESTS, Header, count_header, header_text, key_word, named
from annexa.batch.qualifiers import FixedMembers, is_same_unit, qualifiers_in, unit_at_the_end
from annexa.model.labels import choices_by_label
from annexa.model.records import DATE_KEY, Model, Quantity
from annexa.reading.binding import MEMBER_NAME_KEY
from annexa.units.unit import OwnUnits

_WORD = re.compile(r"[^\W\d_]+|\d+")
_LONGEST_HEADER = 500


@dataclass(frozen=True, slots=True)
class Meaning:
    """`role` is `id`, `date`, `input`, `result`, `claim`, `ignored`, `name` for that of a member, or empty.

    Of several ids or dates, the lowest `rank` counts. An input with a `doubt` cannot be read.
    """

    role: str = ""
    name: str = ""
    members: tuple[str, ...] = ()
    unit: str = ""
    rank: int = 0
    doubt: str = ""
    map_key: str | None = None

    @property
    def target(self) -> str:
        """As a header in the annex's own words."""
        return header_text(self.name, self.members, self.unit)


class Lexicon:
    """`revisions` are further models, whose descriptions count as well."""

    def __init__(
        self,
        model: Model,
        column_map: ColumnMap | None = None,
        revisions: Iterable[Model] = (),
        own_units: OwnUnits = (),
    ) -> None:
        self.model, self.map = model, column_map or ColumnMap()
        self.own_units = own_units
        self.map.require_fit(model)
        # The words of each name and description: whose they are, and the signs that end them.
        self._phrases: dict[tuple[str, ...], dict[str, str]] = {}
        for quantity in (q for own in (model, *revisions) for q in own.quantities.values()):
            for phrase in _phrases_of(model, quantity):
                words, key = _words_in(phrase)
                ending = phrase[words[-1].end() :] if words else ""
                self._phrases.setdefault(key, {})[quantity.name] = ending
        self._members_of = lru_cache(maxsize=256)(self._fixed_members)
        self.meaning = lru_cache(maxsize=4096)(self._meaning)

    def role_of(self, text: str) -> str:
        """`id`, `date`, `input` or `result`; empty for any other header."""
        meaning = self.meaning(text, None)
        # A title or a remark may well start with a name such as `A`.
        is_prose = meaning.doubt and len(meaning.name) == 1
        return "" if is_prose or meaning.role in ("ignored", MEMBER_NAME_KEY) else meaning.role

    def quantity_of(self, text: str) -> Quantity | None:
        return self.model.quantities.get(self.meaning(text, None).name)

    def members_for(self, text: str) -> Sequence[str]:
        """The members of the first fixed index of the quantity that a header names."""
        quantity = self.quantity_of(text)
        return next(iter(self._fixed(quantity).members), ()) if quantity else ()

    def is_member(self, text: str) -> bool:
        """Whether it names a member of a fixed index, such as a month."""
        word = text.strip()
        return not word.isdigit() and self._members_of(tuple(self.model.indices)).has(word)

    def _fixed(self, quantity: Quantity) -> FixedMembers:
        return self._members_of(quantity.indices)

    def _fixed_members(self, indices: tuple[str, ...]) -> FixedMembers:
        fixed = {i: members for i in indices if (members := self.model.indices[i].members)}
        labels = [label for index in fixed for label in choices_by_label(self.model, index)]
        return FixedMembers(list(fixed.values()), labels, self.own_units)

    def _meaning(self, text: str, home: str | None) -> Meaning:
        """`home` is a child table's index, MAIN, or None where the table is not known yet."""
        text = _tidy(text[:_LONGEST_HEADER])
        if mapped := self._mapped(text, home):
            return mapped
        if text in (TESTS, *map(count_header, open_indices(self.model))):
            return Meaning("ignored")
        word = Header.of(text).name
        if name := named(word, self.model.quantities):
            return self._qualified(name, text[len(word) :])
        if link := self.link_to(text, home):
            return Meaning("input", link)
        role, rank = key_word(text)
        if role and role not in self.model.quantities:
            return Meaning(role, role, rank=rank)
        return self._by_opening(text, home)

    def link_to(self, word: str, home: str | None) -> str | None:
        """The input `zone of wall`, for the header `zone` in a table of walls."""
        nested = [i for i in self.model.indices.values() if i.parent and home in (None, i.name)]
        links = {index.parent: index.link for index in nested}
        return links.get(named(word, links) or "")

    def _mapped(self, text: str, home: str | None) -> Meaning | None:
        """A key may be followed by a member or a unit from another row of the header."""
        found = []
        for table, pairs in self.map.columns.items():
            for key, target in pairs.items():
                own = _tidy(key)
                rest = text[len(own) :]
                fits = folded(text[: len(own)]) == folded(own) and re.match(r"$|\.| ?[\[(]", rest)
                is_here = home in (None, table) or (table == MAIN and self._suits(target, home))
                if fits and is_here:
                    found.append((len(own), table == home, text.startswith(own), key, target, rest))
        if not found:
            return None
        *_, key, target, rest = max(found)
        return replace(self._target(_tidy(key), target, rest, home), map_key=key)

    def _suits(self, target: str, home: str | None) -> bool:
        """Whether a line for the main table also holds in this child table."""
        name = Header.of(target).name
        quantity = self.model.quantities.get(name)
        return name in ("", ID) or bool(quantity and home in quantity.indices)

    def _target(self, key: str, target: str, rest: str, home: str | None) -> Meaning:
        header = Header.of(target)
        name = named(header.name, [quantity.name for quantity in self.map.targets(self.model)])
        name = name or self.link_to(header.name, home)
        if not name:
            role = named(header.name, [ID, DATE_KEY, MEMBER_NAME_KEY]) or ""
            return Meaning(role or "ignored", role, rank=-1)
        found = self._qualified(name, rest)
        declared, own = self.model.quantities[name].type, self.own_units
        fixed = self._fixed(self.model.quantities[name])
        members, after = fixed.in_front(target[len(header.name) :])
        header = Header.of(after) if members else header
        unit = header.unit or (unit_at_the_end(key, declared, own) if declared.is_numeric else "")
        if unit and found.unit and not is_same_unit(unit, found.unit, own):
            return replace(
                found,
                doubt=tr(
                    "it is in {unit}, and the map says {mapped}", unit=found.unit, mapped=unit
                ),
            )
        return replace(
            found, members=(*members, *header.members, *found.members), unit=unit or found.unit
        )

    def _by_opening(self, text: str, home: str | None) -> Meaning:
        """By the longest name or description that the header starts with."""
        words, key = _words_in(text)
        for length in range(len(words), 0, -1):
            if owners := self._phrases.get(key[:length]):
                before, rest = text[: words[0].start()], text[words[length - 1].end() :]
                names = self._likeliest(list(owners), text, home)
                rest = rest.removeprefix(owners[names[0]]) + f" {before}" * bool(before)
                found = self._qualified(names[0], rest)
                if found.role == "input" and names[1:]:
                    return replace(
                        found, name="", doubt=tr("it may be {names}", names=listed(names, "or"))
                    )
                # Much that is no header starts with the name of some result.
                return Meaning() if found.role == "result" and found.doubt else found
        return Meaning()

    def _likeliest(self, names: list[str], text: str, home: str | None) -> list[str]:
        """Those that are spelt as in the header, else those of this table; inputs come first."""
        quantities = self.model.quantities
        spelt = [name for name in names if re.match(rf"{re.escape(name)}(?![^\W_])", text)]
        local = [name for name in names if home in quantities[name].indices]
        return sorted(spelt or local or names, key=lambda name: not quantities[name].is_input)

    def _qualified(self, name: str, rest: str) -> Meaning:
        quantity = self.model.quantities[name]
        role = "input" if quantity.is_input else "result"
        found = qualifiers_in(rest, self._fixed(quantity), quantity.type)
        if found.unread and re.fullmatch(r"(?:\.\w+)+(?: ?[\[(].*)?", rest):
            # Meant as members, so it is as members that they are refused.
            header = Header.of(rest)
            return Meaning(role, name, header.members, header.unit)
        doubt = tr(
            "it starts as `{name}` does, and `{rest}` is no unit or member of that",
            name=name,
            rest=found.unread,
        )
        return Meaning(role, name, found.members, found.unit, doubt=doubt * bool(found.unread))


def _words_in(text: str) -> tuple[list[re.Match[str]], tuple[str, ...]]:
    """Where its words stand, and the key under which a phrase of them is kept."""
    words = list(_WORD.finditer(text))
    return words, tuple(folded(word[0]) for word in words)


def _tidy(text: str) -> str:
    return " ".join(composed(plain(text)).split())


def _phrases_of(model: Model, quantity: Quantity) -> set[str]:
    """Its name, and each description, also without what follows a colon or a comma."""
    texts = descriptions_of(model, quantity)
    short = [text.partition(":")[0] for text in texts]
    # A word or two before a comma say too little to stand for the whole.
    short += [part for text in short if len((part := text.partition(", ")[0]).split()) > 2]
    return {_tidy(text) for text in (quantity.name, *texts, *short) if text}
