"""Lines up rows of text for a terminal."""

from __future__ import annotations

from collections.abc import Container, Sequence

from annexa.base.render import printable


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
