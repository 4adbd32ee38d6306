"""A file does not name its code page, but its accents show it."""

from __future__ import annotations

from collections import Counter

_CODE_PAGES = ("cp1252", "cp850", "mac_roman")
_LIKELY = "éèëêïîôöüûùçàâäóÉ°²³€µ’‘“”–…·×«»§ƒ‰±\xa0"


def code_page(counts: Counter[int]) -> str:
    """The one in which these bytes are most often signs that Dutch, French or German text has."""

    def likely(page: str) -> int:
        return sum(
            n for byte, n in counts.items() if bytes([byte]).decode(page, "replace") in _LIKELY
        )

    best = max(_CODE_PAGES, key=likely)
    # One odd sign among many usual ones is no reason to leave the most common code page.
    return best if likely(best) > 1.2 * likely("cp1252") else "cp1252"
