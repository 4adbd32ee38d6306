"""The small pieces of the report: a sentence with symbols in it, a name with its place, a value."""

from __future__ import annotations

from collections.abc import Sequence
from string import Formatter

from annexa.base.language import tr
from annexa.conform.records import NoValue, Theirs
from annexa.dossier.values import Address, Gap, Value
from annexa.evaluate.evaluation import Evaluation
from annexa.publish.document import Inline, Phrase, Styled, joined_phrases
from annexa.publish.pages.naming import value_text
from annexa.publish.pages.pen import Pen

_LONGEST = 60  # characters of a user's text in a cell


def filled(sentence: str, **parts: Inline | Phrase | int) -> list[Inline]:
    phrase: list[Inline] = []
    for text, key, _, _ in Formatter().parse(sentence):
        part = parts[key] if key else ""
        part = str(part) if isinstance(part, int) else part
        is_phrase = isinstance(part, Sequence) and not isinstance(part, str)
        phrase += [text, *part] if is_phrase else [text, part]  # type: ignore[list-item, misc]
    return [inline for inline in phrase if inline]


def short(text: str) -> str:
    text = " ".join(text.split())
    return text if len(text) <= _LONGEST else f"{text[: _LONGEST - 1]}…"


def code(name: str) -> Styled:
    """As it heads a column of the vendor's table."""
    return Styled("code", name)


def named(pen: Pen, name: str, ref: str = "") -> list[Inline]:
    ref = ref or (pen.named[name].ref if name in pen.named else "")
    return [code(name), *[f" ({pen.words.ref(ref)})"] * bool(ref)]


def several(phrases: Sequence[Phrase], most: int, separator: str = ", ") -> list[Inline]:
    shown = joined_phrases(phrases[:most], separator)
    if len(phrases) <= most:
        return shown
    return filled(tr("{some} and {count} more"), some=shown, count=len(phrases) - most)


def place(pen: Pen, evaluation: Evaluation, address: Address) -> list[Inline]:
    members = pen.members(evaluation, address)
    return [code(address[0]), *[f" ({short(members)})"] * bool(members)]


def number(pen: Pen, value: float, digits: int = 10) -> str:
    return pen.words.number(value, digits)


def value(pen: Pen, name: str, own: Value | Theirs, digits: int = 6) -> str:
    if isinstance(own, NoValue):
        return short(own.text) or tr("no value")
    if isinstance(own, str) and own not in pen.named[name].type.choices:
        return short(own)
    return tr("undefined") if isinstance(own, Gap) else value_text(pen, name, own, digits)
