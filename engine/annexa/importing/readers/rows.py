"""Gives each equation a line of its own, whether it stood in a stack or in a table of layout."""

from __future__ import annotations

import re
from dataclasses import replace

from annexa.importing.readers import words
from annexa.importing.readers.lines import OBJECT, Grid, Line, Part, Shelf, bare, in_cell
from annexa.importing.readers.tex_maths import ends_open, equations_in, has_relation, starts_open
from annexa.importing.source import Maths

_BESIDE = re.compile(rf"(?:(?:{words.EQUATION})\s?)?(?:[(\[].{{1,20}}[)\]]|[A-Z]?[\d.]+)")


def unstacked(line: Line, shelf: Shelf) -> list[Line]:
    def rows(found: re.Match[str]) -> str:
        thing = shelf.get(found[0])
        if not isinstance(thing, Maths):
            return found[0]
        equations = equations_in(thing.tex)
        if equations == [thing.tex]:
            return found[0]
        return "\0".join(shelf.put(replace(thing, tex=tex)) for tex in equations)

    return [replace(line, text=text) for text in re.sub(OBJECT, rows, line.text).split("\0")]


def without_layout(grid: Grid, shelf: Shelf) -> list[Part]:
    """A table that only sets equations beside their numbers is no table."""
    rows = [[cell for cell in {id(c): c for c in row}.values() if cell] for row in grid.rows]
    rows = [row for row in rows if row]
    if not all(_is_numbered_equation(row, shelf) for row in rows) or grid.caption:
        return [grid]
    parts: list[Part] = []
    for row in rows:
        is_plain = all(len(cell) == 1 for cell in row)
        parts += in_cell([Grid([row])]) if is_plain else [line for cell in row for line in cell]
    return parts


def _is_numbered_equation(row: list[list[Line]], shelf: Shelf) -> bool:
    texts = [bare(" ".join(line.text for line in cell)) for cell in row]
    rest = [text for text in texts if not _BESIDE.fullmatch(text)]
    if len(rest) != 1 or any(re.fullmatch(r"[\d.]+", text) for text in texts):
        return False
    objects = [shelf.get(one) for one in re.findall(OBJECT, rest[0])]
    if any(not isinstance(one, Maths) or has_relation(one.tex) for one in objects):
        return True
    return "=" in rest[0] and len(texts) > 1


def continued(parts: list[Part], shelf: Shelf) -> list[Part]:
    """Joins a formula that goes on in the next paragraph."""
    result: list[Part] = []
    for part in parts:
        last = result[-1] if result else None
        if isinstance(last, Line) and isinstance(part, Line) and _goes_on(last, part, shelf):
            last.text = f"{last.text.rstrip()} {part.text.lstrip()}"
        else:
            result.append(part)
    return result


def _goes_on(last: Line, line: Line, shelf: Shelf) -> bool:
    before, after = bare(last.text), bare(line.text)
    if last.level or line.level or line.marker or not after or len(before) > 2000:
        return False
    if not any(has_relation(shelf.tex(one) or one) for one in re.findall(f"=|{OBJECT}", before)):
        return False
    if re.search(r"[a-z]{3,} [a-z]{2,}", after):
        return False
    end, start = shelf.tex(before[-1]) or before[-1], shelf.tex(after[0]) or after[0]
    return ends_open(end) or (
        starts_open(start) and not re.match("[<>≤≥]", start) and end not in ".;:,"
    )
