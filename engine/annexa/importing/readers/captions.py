"""Makes tables and figures with their captions, and tells pictures of equations from figures."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace

from annexa.importing.readers import words
from annexa.importing.readers.inlines import inlines
from annexa.importing.readers.lines import OBJECT, Grid, Line, Part, Shelf, bare
from annexa.importing.readers.tex_maths import has_relation
from annexa.importing.source import (
    Block,
    Cell,
    Figure,
    Maths,
    Paragraph,
    Picture,
    Table,
    Words,
)

_CAPTION = re.compile(
    rf"((?:(?P<figure>{words.FIGURE})|{words.TABLE})\s\[?(?:[A-Z]{{1,2}}\.?)?\d+(?:[./-](?:App)?\w{{1,3}})*[a-z]?\]?)"
    r"(?:\s*[:.–—-]\s*|\s+(?=[^a-zà-ÿ\s])|$)(.*)"
)


def has_formula(text: str, shelf: Shelf) -> bool:
    return "=" in text or any(has_relation(shelf.tex(one)) for one in re.findall(OBJECT, text))


def paragraph_of(
    line: Line, before: list[Part], after: list[Part], shelf: Shelf
) -> Iterator[Block]:
    text = bare(line.text)
    pictures = [one for one in re.findall(OBJECT, text) if isinstance(shelf.get(one), Picture)]
    rest = re.sub(OBJECT, lambda found: "" if found[0] in pictures else found[0], line.text)
    if pictures and not _are_equations(bare(rest), before, after):
        for one in pictures:
            picture = shelf.get(one)
            yield Figure(picture if isinstance(picture, Picture) else None)
        line, text = replace(line, text=rest), bare(rest)
    if (found := _CAPTION.fullmatch(text)) and not has_formula(text, shelf):
        ref, caption = " ".join(found[1].split()), inlines(found[3], shelf)
        yield Figure(None, ref, caption) if found["figure"] else Table((), 0, ref, caption)
    elif text:
        yield Paragraph(inlines(line.text, shelf), line.marker, line.depth)


def _are_equations(beside: str, before: list[Part], after: list[Part]) -> bool:
    """A picture is an equation if it has a number, or stands where a formula is announced."""
    earlier, later = (
        [bare(p.text) for p in side if isinstance(p, Line)] for side in (before, after)
    )
    if re.fullmatch(words.EQUATION_NUMBER, beside):
        return True
    if later and re.match(
        rf"(?:{words.LEGEND})\s?[:,]?(?:$|\s+\S{{1,3}}\s)", later[0], re.IGNORECASE
    ):
        return True
    if any(_CAPTION.fullmatch(text) for text in [beside, *earlier, *later[:1]]):
        return False
    if beside:
        return len(beside) < 200
    lead = earlier[-1] if earlier else ""
    if re.search(words.FIGURE, lead, re.IGNORECASE):
        return False
    return lead.endswith(":") and re.search(words.FORMULA_FOLLOWS, lead, re.IGNORECASE) is not None


def table_of(grid: Grid, shelf: Shelf) -> Table:
    made: dict[int, tuple[Paragraph, ...]] = {}
    rows = []
    for row in grid.rows:
        cells = []
        for lines in row:
            is_repeat = id(lines) in made
            if not is_repeat:
                made[id(lines)] = tuple(
                    Paragraph(inlines(line.text, shelf), line.marker, line.depth) for line in lines
                )
            cells.append(Cell(made[id(lines)], is_repeat))
        rows.append(tuple(cells))
    header_rows = grid.header_rows
    last = [bare(line.text) for cell in grid.rows[-1] for line in cell] if len(rows) > 1 else []
    # Pandoc takes the dashes under a lone header for a row.
    if last and all(re.fullmatch("[-–—]{4,}", text) for text in last):
        rows, header_rows = rows[:-1], min(header_rows, len(rows) - 2)
    if header_rows == 1 and not any(grid.rows[0]):
        rows, header_rows = rows[1:], 0
    found = _CAPTION.fullmatch(bare(grid.caption))
    ref, caption = (found[1], found[3]) if found else ("", grid.caption)
    return Table(tuple(rows), header_rows, ref, inlines(caption, shelf))


def captioned(blocks: list[Block]) -> list[Block]:
    """Gives each caption to the table or picture beside it."""
    result: list[Block] = []
    for block in blocks:
        last = result[-1] if result else None
        if isinstance(block, Figure) and isinstance(last, Figure) and _is_pair(last, block):
            result[-1] = Figure(
                last.picture or block.picture, last.ref or block.ref, last.caption or block.caption
            )
        elif isinstance(block, Table) and isinstance(last, Table) and _is_pair(last, block):
            body, label = (block, last) if block.rows else (last, block)
            result[-1] = replace(body, ref=label.ref, caption=label.caption)
        elif isinstance(last, Table | Figure) and _lacks_caption(last) and _may_be_caption(block):
            result[-1] = replace(
                last, caption=block.inlines if isinstance(block, Paragraph) else ()
            )
        else:
            result.append(block)
    return [_as_paragraph(b) if isinstance(b, Table) and not b.rows else b for b in result]


def _has_body(block: Figure | Table) -> bool:
    return bool(block.rows if isinstance(block, Table) else block.picture)


def _is_pair(one: Figure | Table, other: Figure | Table) -> bool:
    body, label = (one, other) if _has_body(one) else (other, one)
    return _has_body(body) and not (body.ref or body.caption or _has_body(label))


def _lacks_caption(block: Figure | Table) -> bool:
    return not (block.caption or _has_body(block))


def _may_be_caption(block: Block) -> bool:
    """Some texts give the number of a table one line, and its name the next."""
    if not isinstance(block, Paragraph) or block.marker:
        return False
    return not any(isinstance(one, Maths) and has_relation(one.tex) for one in block.inlines)


def _as_paragraph(table: Table) -> Paragraph:
    return Paragraph((Words(table.ref + (": " if table.caption else "")), *table.caption))
