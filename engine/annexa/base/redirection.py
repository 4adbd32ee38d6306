"""Undoes what Windows PowerShell's `>` does to a program's output."""

from __future__ import annotations

from contextlib import suppress

_CONSOLE_CODE_PAGES = ("cp850", "cp437", "cp1252")


def as_printed_by_program(text: str) -> str:
    """For the text of a UTF-16 file: `m┬▓` becomes `m²` again.

    PowerShell 5.1 reads UTF-8 output in the console's code page before it saves it. Text that a
    person typed is left alone, because its accents do not spell valid UTF-8 in those code pages.
    """
    for code_page in _CONSOLE_CODE_PAGES:
        with suppress(UnicodeError):
            return text.encode(code_page).decode("utf-8")
    return text
