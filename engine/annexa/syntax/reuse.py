"""Keeps parsed statements, so that an editor's next check parses only what was changed."""

from __future__ import annotations

from dataclasses import fields, is_dataclass
from functools import cache
from typing import Any

from annexa.base.diagnostics import Span
from annexa.syntax.statements import Statement

_MOST_KEPT = 50_000


class ParsedStatements:
    def __init__(self) -> None:
        self._by_text: dict[str, Statement] = {}

    def recalled(self, text: str, span: Span) -> Statement | None:
        """The statement with this text, moved to its new place."""
        known = self._by_text.get(text)
        # By its end: the span of a statement starts after `add` or `replace`.
        moved: Statement | None = known and _moved(known, span, span.end - known.span.end)
        return moved

    def keep(self, text: str, statement: Statement) -> None:
        if len(self._by_text) >= _MOST_KEPT:
            self._by_text.clear()
        self._by_text[text] = statement


@cache
def _field_names(kind: type) -> tuple[str, ...]:
    return tuple(field.name for field in fields(kind)) if is_dataclass(kind) else ()


def _moved(value: Any, place: Span, shift: int) -> Any:
    kind: Any = type(value)
    if kind is Span:
        return Span(place.source, value.start + shift, value.end + shift)
    if kind is tuple:
        return tuple([_moved(item, place, shift) for item in value]) if value else value
    names = _field_names(kind)
    moved = {name: _moved(getattr(value, name), place, shift) for name in names}
    return kind(**moved) if names else value
