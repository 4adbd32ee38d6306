"""Tells the types that name shared choices or an index from those that are a unit."""

from __future__ import annotations

from collections.abc import Callable, Container, Mapping
from dataclasses import replace
from typing import Literal

from annexa.base.diagnostics import Diagnostic, problem
from annexa.model.records import Choices, Index, Quantity, ValueType
from annexa.syntax.tree import Word

MEMBER_OF = "member of "


class NamedTypes:
    def __init__(
        self,
        choices: Mapping[str, Choices],
        indices: Mapping[str, Index],
        units: Container[str],
        is_unit: Callable[[str], bool],
    ) -> None:
        self._choices, self._indices, self._units, self._is_unit = choices, indices, units, is_unit
        self.diagnostics: list[Diagnostic] = []

    def typed(self, quantity: Quantity) -> Quantity:
        type = self._named_type(quantity.type.unit) if quantity.type.unit else None
        if type and type.kind == "member" and not quantity.is_input:
            message = f"only an input or an argument can name a member of `{type.name}`"
            hint = f"pick the value that you need, as in `x[{type.name} = host]`"
            self.diagnostics.append(
                quantity.own(problem("type-mismatch", message, quantity.span, hint))
            )
        if not (type or quantity.parameters):
            return quantity
        parameters = tuple(map(self.typed, quantity.parameters))
        return replace(quantity, type=type or quantity.type, parameters=parameters)

    def _named_type(self, word: Word) -> ValueType | None:
        if word.text in self._choices:
            return ValueType("choice", None, self._choices[word.text].words, word.text)
        name = " ".join(word.text.split()).removeprefix(MEMBER_OF)
        index, is_plain = self._indices.get(name), name == word.text
        # `h` stays the hour beside an index of that name.
        is_taken = bool(index) and (
            name in self._units or name in self._choices or self._is_unit(name)
        )
        if not index or index.range or (is_plain and is_taken):
            return None
        kind: Literal["choice", "member"] = "choice" if index.members else "member"
        return ValueType(kind, None, index.members or (), name, (MEMBER_OF + name) * is_taken)
