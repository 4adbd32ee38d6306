"""A table as Typst."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import starmap

from annexa.publish import document as doc
from annexa.publish.document import Phrase
from annexa.publish.formats.pdf.phrases import Phrases
from annexa.publish.widths import ColumnNeeds, phrase_width

_MEASURED = 12  # pieces of a column, the widest by estimate
_DOUBT = 2  # the most by which an estimate is off


def table_markup(table: doc.Table, phrases: Phrases, target: Callable[[str], str]) -> str:
    points = doc.TABLE_POINTS[table.size]
    needs = ColumnNeeds(table, doc.TEXT_POINTS / points)
    phrases = replace(phrases, longest=needs.longest_piece())

    def measured(column: int) -> Iterator[str]:
        for style, widest in (("strong", needs.headings), ("", needs.widest)):
            whole = [p for p in widest[column] if not any(map(phrases.is_too_long, p))]
            if len(whole) < len(widest[column]):
                yield f"box(width: {phrases.longest}em), "
            for piece in whole[:_MEASURED]:
                if _DOUBT * phrase_width(piece) > phrase_width(whole[0]):
                    yield f"{style}[{phrases.markup(piece)}], "

        if needs.formulas[column]:
            yield f"box(width: {needs.formulas[column]:.1f}em), "

    def cell(content: Phrase) -> str:
        text = content[0] if len(content) == 1 else None
        return phrases.text(text) if isinstance(text, str) else f"[{phrases.markup(content)}]"

    def line(anchor: str, row: Sequence[Phrase]) -> str:
        first, *rest = map(cell, row)
        return ", ".join([f"[{mark}#{first}]" if (mark := target(anchor)) else first, *rest])

    columns = range(len(table.shares))
    height = "horizon" if any(needs.formulas) else "top"
    arguments = [
        f"{points}pt",
        _array([f"{share:.4f}" for share in table.shares]),
        _array([f"({''.join(dict.fromkeys(measured(at)))})" for at in columns]),
        f"align: {_array([f'{table.side(at)} + {height}' for at in columns])}",
        *_look(table, phrases),
        *starmap(line, table.anchored_rows()),
    ]
    return "#fitted(" + ",\n".join(arguments) + ")"


def _array(items: Sequence[str]) -> str:
    return f"({', '.join(items)},)"


def _look(table: doc.Table, phrases: Phrases) -> list[str]:
    titles = [f"strong[{phrases.markup(cell)}]" for cell in table.heading]
    if not titles:
        return ["..legend"]
    if table.banner:
        corner = [f"table.cell(colspan: {table.keys}, stroke: none)[]"] * bool(table.keys)
        over = f"colspan: {len(table.shares) - table.keys}, align: center"
        titles = [*corner, f"table.cell({over})[{phrases.markup(table.banner)}]", *titles]
    look = "ruled" if table.size == "normal" else "compact"
    return [f"..{look}({int(bool(table.banner))})", f"table.header({', '.join(titles)})"]
