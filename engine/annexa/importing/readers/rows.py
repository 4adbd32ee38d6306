"""Gives each equation a line of its own, whether it stood in a stack or in a table of layout."""

from __future__ import annotations

import re
from dataclasses import replace

from annexa.importing.readers import words
from annexa.importing.readers.lines import OBJECT, Grid, Line, Part, Shelf, bare, in_cell
from annexa.importing.readers.tex_maths import ends_open, equations_in, has_relation, starts_open
from annexa.importing.readers.typed import SYMBOL
from annexa.importing.source import Maths, Picture

_NUMBER = re.compile(words.EQUATION_NUMBER)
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
        return [grid, *_pictures_out(rows, shelf)]
    parts: list[Part] = []
    for row in rows:
        if len(row) > 1 and len(set(map(len, row))) == 1:
            parts += in_cell(
                [Grid([[[line] for line in level] for level in zip(*row, strict=True)])]
            )
        else:
            parts += [line for cell in row for line in cell]
    return parts


def _pictures_out(rows: list[list[list[Line]]], shelf: Shelf) -> list[Line]:
    """They follow the table, unless they stand for a symbol or beside the number of an equation."""
    taken = []
    for row in rows:
        texts = [bare(line.text) for cell in row for line in cell]
        if any(text[:1].islower() or _NUMBER.fullmatch(text) for text in texts):
            continue
        for cell in row:
            pictures = [line for line in cell if isinstance(shelf.get(bare(line.text)), Picture)]
            cell[:] = [line for line in cell if line not in pictures]
            taken += pictures
    return taken


def _is_numbered_equation(row: list[list[Line]], shelf: Shelf) -> bool:
    texts = [bare(" ".join(line.text for line in cell)) for cell in row]
    rest = [
        text
        for text, cell in zip(texts, row, strict=True)
        if not all(_BESIDE.fullmatch(bare(line.text)) for line in cell)
    ]
    if len(rest) != 1 or any(re.fullmatch(r"[\d.]+", text) for text in texts):
        return False
    objects = [shelf.get(one) for one in re.findall(OBJECT, rest[0])]
    if any(not isinstance(one, Maths) or has_relation(one.tex) for one in objects):
        return True
    return "=" in rest[0] and len(texts) > 1


def continued(parts: list[Part], shelf: Shelf) -> list[Part]:
    """Joins a formula that goes on in the next paragraph, or a lone letter and its meaning."""
    result: list[Part] = []
    for part in parts:
        last = result[-1] if result else None
        if isinstance(last, Line) and isinstance(part, Line) and _goes_on(last, part, shelf):
            last.text = " ".join(
                filter(None, (last.text.rstrip(), part.marker, part.text.lstrip()))
            )
        else:
            result.append(part)
    return result


def _goes_on(last: Line, line: Line, shelf: Shelf) -> bool:
    before, after = bare(last.text), bare(line.text)
    if re.fullmatch("[A-Za-z]", before) and after[:1].islower() and not line.marker:
        return True
    if last.level or line.level or not after or len(before) > 2000:
        return False
    if not any(has_relation(shelf.tex(one) or one) for one in re.findall(f"=|{OBJECT}", before)):
        return False
    if re.search(r"[a-z]{3,} [a-z]{2,}", after):
        return False
    end, start = shelf.tex(before[-1]) or before[-1], shelf.tex(after[0]) or after[0]
    if line.marker:
        # A minus at the start of a line looks like a bullet.
        has_words = re.search(r"[a-z]{2}|[=<>≤≥:]", re.sub(SYMBOL, "", after)) or has_relation(
            start
        )
        return line.marker == "-" and not (last.depth or has_words or end in ".;:,")
    if has_relation(start) and not starts_open(start):
        return False
    return ends_open(end) or (
        starts_open(start) and not re.match("[<>≤≥]", start) and end not in ".;:,"
    )
