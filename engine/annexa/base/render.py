"""Makes text fit for a terminal."""

from __future__ import annotations

import re
from collections.abc import Container, Sequence

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ufffe\uffff]")


def printable(text: str) -> str:
    """Text from a user's file, without the characters that would steer a terminal."""
    return _CONTROL.sub("\ufffd", text)


def columns(rows: Sequence[Sequence[str]], right: Container[int] = ()) -> str:
    """Columns that are empty throughout are left out; those in `right` are aligned right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = [
        "  ".join(
            cell.rjust(width) if position in right else cell.ljust(width)
            for position, (cell, width) in enumerate(zip(row, widths, strict=True))
            if width
        ).rstrip()
        for row in rows
    ]
    return printable("\n".join(lines))
