"""Speaks the user's language, from the gettext catalogues in `annexa/locale`.

A message is looked up by its English form. `tools/messages.py` keeps the catalogues complete.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache, partial
from gettext import GNUTranslations, NullTranslations
from importlib.resources import files
from io import BytesIO
from typing import TypeVar

# A text that is kept, and is put in the language of whoever reads it.
Wording = Callable[[], str]
Said = TypeVar("Said")

LANGUAGES = ("en", "nl", "fr")
_current: ContextVar[str] = ContextVar("language", default="en")
# What answers for a message that a catalogue lacks. The tests add one to it that fails.
fallback = NullTranslations()


def current_language() -> str:
    return _current.get()


@contextmanager
def speaking(language: str) -> Iterator[None]:
    """Messages made within this are in that language. A new thread starts in English."""
    token = _current.set(language)
    try:
        yield
    finally:
        _current.reset(token)


@cache
def catalogue(language: str) -> NullTranslations:
    if language == "en":
        return NullTranslations()
    from babel.messages.mofile import write_mo
    from babel.messages.pofile import read_po

    compiled = BytesIO()
    with files("annexa").joinpath("locale", f"{language}.po").open("rb") as file:
        write_mo(compiled, read_po(file))
    translations = GNUTranslations(BytesIO(compiled.getvalue()))
    translations.add_fallback(fallback)
    return translations


def tr(english: str, /, **values: object) -> str:
    """The message in the current language, with each `{name}` filled in."""
    message = catalogue(current_language()).gettext(english)
    return message.format(**values) if values else message


def tr_count(one: str, many: str, count: int, /, **values: object) -> str:
    """The form that goes with `count`, which fills in `{count}`."""
    message = catalogue(current_language()).ngettext(one, many, count)
    return message.format(**{"count": count, **values})


def tr_as(context: str, english: str, /, **values: object) -> str:
    """For English words that have another translation elsewhere."""
    message = catalogue(current_language()).pgettext(context, english)
    return message.format(**values) if values else message


def translatable(english: str) -> str:
    """Marks a message that is looked up later, so that the catalogues get it."""
    return english


def joined(parts: Sequence[str], conjunction: str = "and") -> str:
    """`a, b and c`. The conjunction is `and` or `or`, in English."""
    if len(parts) < 2:
        return "".join(parts)
    return f"{', '.join(parts[:-1])} {tr('or') if conjunction == 'or' else tr('and')} {parts[-1]}"


def in_a_row(values: Iterable[str]) -> str:
    """Beside decimal commas, values are set apart by semicolons."""
    return ", ".join(values) if current_language() == "en" else with_semicolons(values)


def with_semicolons(parts: Iterable[str]) -> str:
    return ("\u00a0; " if current_language() == "fr" else "; ").join(parts)


def with_colon(heading: str, text: str) -> str:
    return f"{heading}\u00a0: {text}" if current_language() == "fr" else f"{heading}: {text}"


def portable(wording: Callable[[], Said]) -> Callable[[], Said]:
    """What it says in each language, in a form that can be pickled."""
    return partial(_current_of, {language: speaking(language)(wording)() for language in LANGUAGES})


def _current_of(by_language: dict[str, Said]) -> Said:
    return by_language[current_language()]


def decimal(digits: str) -> str:
    return digits if current_language() == "en" else digits.replace(".", ",")


def quoted(text: str) -> str:
    return f"«\u00a0{text}\u00a0»" if current_language() == "fr" else f"“{text}”"
