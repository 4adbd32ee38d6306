"""Joins the rows of a header into one text for each column, such as `theta_e.jan [degC]`."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from annexa.base.language import tr
from annexa.base.numerals import plain
from annexa.batch.headers import Header, header_text
from annexa.batch.sheets.account import Account, quoted, shown, some
from annexa.batch.sheets.head import Head
from annexa.batch.sheets.words import bare_unit, is_blank_unit, is_label, is_number


@dataclass(frozen=True, slots=True)
class Layout:
    """The header takes the rows from `top` up to `start`. `places` are the columns that have one."""

    top: int
    start: int
    places: list[int]
    headers: list[str]
    roles: list[str]

    def columns(self) -> Iterator[tuple[int, str, str]]:
        return zip(self.places, self.headers, self.roles, strict=True)


def layout_of(head: Head, account: Account) -> Layout:
    return _Joiner(head, account).layout()


class _Joiner:
    def __init__(self, head: Head, account: Account) -> None:
        self._head, self._words, self._account = head, head.words, account
        self._band, self._anchor = head.band(), head.anchor
        self._used: set[tuple[int, int]] = set()
        places = {
            at for row in self._band for at in range(len(head.rows[row])) if head.text(row, at)
        }
        self._names = {place: self._name(place) for place in sorted(places)}

    def layout(self) -> Layout:
        headers = {place: header for place in self._names if (header := self._header(place))}
        for place, name in self._names.items():
            if self._words.role(name) == "input":
                headers |= self._spread(place, headers)
        self._account_for_the_rest()
        places, role = sorted(headers), self._words.role
        roles = [role(headers[place]) or role(self._names.get(place, "")) for place in places]
        texts = [headers[place] for place in places]
        return Layout(self._band.start, self._band.stop, places, texts, roles)

    def _name(self, place: int) -> str:
        """Empty for a column with a member or a unit alone, which may belong to its neighbour."""
        words, head, anchor = self._words, self._head, self._anchor
        own = head.text(anchor, place)
        rows = list(range(anchor, self._band.stop))
        if not own or words.is_member(own) or words.is_unit(own):
            rows += reversed(range(self._band.start, anchor))
        named, others = [], []
        for row in (row for row in rows if head.text(row, place)):
            text, is_below = head.text(row, place), row > anchor
            # Under another header, `A` is amperes, whatever the annex calls `A`.
            if words.role(text) and not (own and is_below and words.is_unit(text)):
                named.append(row)
            elif words.is_member(text) or (is_below and self._is_member_row(row)):
                continue
            elif head.merge_at(row, place).bottom >= anchor and (own or not words.is_unit(text)):
                others.append(row)
        for row in [*named, *others][:1]:
            self._used.add((row, place))
            return shown(head.text(row, place))
        return ""

    def _header(self, place: int) -> str:
        head, words, name = self._head, self._words, self._names[place]
        origins = sorted({head.merge_at(row, place)[:2] for row in self._band})
        cells = [(row, at) for row, at in origins if head.text(row, at)]
        if not name:
            own = [head.text(row, at) for row, at in cells if at == place and row >= self._anchor]
            # A name over several columns stands in the first, merged or not, and so does its unit.
            named = [at for at, text in self._names.items() if text and at < place]
            owner = max(named, default=place)
            name = self._names[owner]
            if not (own and name and words.lexicon.members_for(name)):
                return shown(own[0]) if own else ""
            blank = [row for row in self._band if not head.text(row, place)]
            cells += [(row, owner) for row in blank if words.is_unit(head.text(row, owner))]
        if not words.role(name):
            return self._with_unit_alone(name, cells)
        if words.role(name) not in ("input", "result"):
            return name
        return self._with_members_and_unit(name, cells + self._member_to_the_left(place, name))

    def _with_unit_alone(self, name: str, cells: Sequence[tuple[int, int]]) -> str:
        """A column that is no input may still hold claims."""
        for row, place in cells:
            text = self._head.text(row, place)
            if (row, place) not in self._used and self._words.is_unit(text):
                self._used.add((row, place))
                return f"{name} [{bare_unit(text)}]"
        return name

    def _parts(self, name: str) -> Header:
        """A header of the user's own stays whole: its dots and brackets are no members and units."""
        is_mapped = self._words.lexicon.meaning(name, None).map_key is not None
        return Header(name, (), "") if is_mapped else Header.of(name)

    def _joined(self, name: str, members: Sequence[str], unit: str) -> str:
        header = self._parts(name)
        if (tuple(members), unit) == (header.members, header.unit):
            return name
        return header_text(header.name, members, unit)

    def _member_to_the_left(self, place: int, name: str) -> list[tuple[int, int]]:
        """A month above a group of names stands over the first of them, where nothing is merged."""
        row, head = self._anchor - 1, self._head
        if row < self._band.start or list(self._names.values()).count(name) < 2:
            return []
        at = max((at for at in self._names if at <= place and head.text(row, at)), default=place)
        is_own = head.merge_at(row, place).left == at
        return [(row, at)] if not is_own and self._words.is_member(head.text(row, at)) else []

    def _with_members_and_unit(self, name: str, cells: Sequence[tuple[int, int]]) -> str:
        words, header = self._words, self._parts(name)
        members, unit = list(header.members), header.unit
        for row, place in cells:
            text = self._head.text(row, place)
            if shown(text) == name:
                continue
            # An unknown word among members is passed on, so that it is refused by name.
            is_member = words.is_member(text) or (row > self._anchor and self._is_member_row(row))
            if is_member and words.lexicon.members_for(name):
                members.append(shown(text).rstrip("."))
            elif words.is_caption(text, name):
                pass
            elif (found := self._unit_in(row, place, name)) is None:
                continue
            elif found and unit and plain(found) != plain(unit):
                cell = self._account.cell(place, row + 1)
                message = tr(
                    "cell {cell} gives `{name}` the unit `{unit}`, but it also has `{other}`",
                    cell=cell,
                    name=name,
                    unit=found,
                    other=unit,
                )
                raise self._account.refusal(message, tr("keep one of them"))
            else:
                unit = found or unit
            self._used.add((row, place))
        return self._joined(name, members, unit)

    def _is_member_row(self, row: int) -> bool:
        texts = [shown(text) for text in self._head.filled(row)]
        return len({text for text in texts if self._words.is_member(text) or text.isdigit()}) > 1

    def _unit_in(self, row: int, place: int, name: str) -> str | None:
        """Empty for a dash, and None for a text that is about something else."""
        words, text = self._words, self._head.text(row, place)
        if words.is_unit(text):
            return bare_unit(text)
        if row <= self._anchor:
            is_group = self._head.merge_at(row, place).right > place
            return (words.unit_ending(text) if is_group else words.unit_above(text, name)) or None
        if is_blank_unit(text):
            return ""
        # An unknown word among units is passed on too: to skip it would assume the declared unit.
        texts = [bare_unit(text) for text in self._head.filled(row) if not is_label(text)]
        in_capitals = [words.is_unit(t.lower()) for t in texts if not is_blank_unit(t)]
        is_unit_row = (
            any(map(words.is_unit, texts))
            or 2 * sum(in_capitals) > len(in_capitals)
            or all(t.islower() and " " not in t for t in texts)
        )
        return words.unit_ending(text) or (bare_unit(text) if is_unit_row else None)

    def _spread(self, first: int, headers: dict[int, str]) -> dict[int, str]:
        """Gives the members, in their order, to a name that stands alone over as many columns."""
        head, name, header = self._head, self._names[first], Header.of(headers[first])
        has_members = self._words.lexicon.meaning(headers[first], None).members
        members = () if has_members else self._words.lexicon.members_for(name)
        own_rows = [row for row in self._band if (row, first) in self._used]
        merged = max(head.merge_at(row, first).right for row in own_rows) + 1
        furthest = max(merged, first + len(members) + 2)
        end = min((at for at in headers if at > first), default=furthest)
        rows, beside = range(self._band.stop, len(head.rows)), range(first + 1, end)
        filled = [at for at in beside if any(is_number(head.text(row, at)) for row in rows)]
        is_merged = first + 1 < merged <= end
        count = (merged if is_merged else max(filled, default=first) + 1) - first
        if len(members) == count > 1:
            message = tr(
                "the {count} cells under `{name}` are read as {first} to {last}",
                count=count,
                name=name,
                first=members[0],
                last=members[-1],
            )
            self._account.note("table-layout", message)
            unit = header.unit if headers[first] != name else self._parts(name).unit
            texts = [self._joined(name, [member], unit) for member in members]
            return dict(enumerate(texts, start=first))
        if filled and (filled[0] < merged if is_merged else members and filled[0] == first + 1):
            cell = self._account.cell(filled[0], self._band.stop)
            message = tr(
                "`{name}` stands over {count} cells, and {cell} has no header of its own",
                name=name,
                count=count,
                cell=cell,
            )
            hint = tr("give each of them a header")
            if members:
                hint = tr(
                    "give each of them a header, such as `{name}.{member}`",
                    name=header.name,
                    member=members[0],
                )
            raise self._account.refusal(message, hint)
        return {}

    def _account_for_the_rest(self) -> None:
        unused = [
            f"{self._account.cell(place, row + 1)} {quoted(text)}"
            for row in range(self._band.stop)
            for place, text in enumerate(self._head.rows[row])
            if text.strip() and row != self._anchor and (row, place) not in self._used
        ]
        if unused:
            message = tr("these cells around the header are not used: {cells}", cells=some(unused))
            self._account.note("unused-cells", message)
