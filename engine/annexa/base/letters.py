"""Brings words that differ only in their accents or letter case to one form."""

from __future__ import annotations

import unicodedata

from annexa.base.numerals import plain


def composed(text: str) -> str:
    """A Mac may store an é as an e and an accent, which nobody types."""
    return unicodedata.normalize("NFC", text)


def folded(text: str) -> str:
    """In small letters, without accents, and with single spaces."""
    letters = unicodedata.normalize("NFD", plain(text).casefold())
    return " ".join("".join(c for c in letters if not unicodedata.combining(c)).split())
