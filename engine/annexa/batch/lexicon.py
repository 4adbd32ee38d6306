"""What the words in a table's header can mean under an annex."""

from __future__ import annotations

from collections.abc import Sequence

from annexa.batch.headers import ID, Header, named
from annexa.evaluate.members import position_in
from annexa.model.records import DATE_KEY, Model


class Lexicon:
    def __init__(self, model: Model) -> None:
        self.model = model

    def role_of(self, text: str) -> str:
        """`id`, `date`, `input` or `result`; empty for any other header."""
        word = Header.of(text[:200]).name
        if name := named(word, self.model.quantities):
            return "input" if self.model.quantities[name].is_input else "result"
        return named(word, [ID, DATE_KEY]) or ""

    def members_for(self, text: str) -> Sequence[str]:
        """The members of the first fixed index of the quantity that a header names."""
        name = named(Header.of(text[:200]).name, self.model.quantities)
        indices = self.model.quantities[name].indices if name else ()
        return next(filter(None, (self.model.indices[index].members for index in indices)), ())

    def is_member(self, text: str) -> bool:
        """Whether it names a member of a fixed index, such as a month."""
        listed = (index.members for index in self.model.indices.values() if index.members)
        return not text.isdigit() and any(position_in(m, text) is not None for m in listed)
