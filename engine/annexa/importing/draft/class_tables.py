"""Finds the tables that give a symbol one number for each class, and makes them compute."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace

from annexa.base.language import speaking, tr
from annexa.importing.context.choices import Choice, choices_of
from annexa.importing.context.lines import BRACKETED_UNIT, SLOT, UNIT, Line, line_of
from annexa.importing.context.sentences import sentences
from annexa.importing.context.word_lists import CHANGES
from annexa.importing.context.words import Vocabulary
from annexa.importing.draft.forms import Declaration, Lookup, Namer
from annexa.importing.draft.ranges import MONTH
from annexa.importing.legends.table import SymbolTable
from annexa.importing.legends.units import spell_unit
from annexa.importing.maths.reading import read_symbol
from annexa.importing.outcome import Reading
from annexa.importing.source import Cell, Paragraph, Place, Source, Table

# "1,250" may be a thousand and more.
_VALUE = re.compile(r"[-−]?(?![1-9]\d{0,2}[.,]\d{3}$)\d+(?:[.,]\d+)?")
_CAPTION_UNIT = re.compile(rf"(?:\b[ie]n |[(\[])({UNIT})|p(?:ro|er ?|our ?)cent")
_NEAR = 6
_CLASS = re.compile(r"[^<>≤≥=*]*[^\W\d_]{3}[^<>≤≥=*]*")


@dataclass(frozen=True, slots=True)
class Column:
    """The `values` of the quantity `name`, in `unit` if its heading has one."""

    name: str
    unit: str
    values: tuple[str, ...]
    subject: str
    classes: tuple[str, ...]
    ref: str
    place: Place
    remarks: tuple[str, ...]


def columns_in(source: Source, symbols: SymbolTable) -> list[Column]:
    """Without those of a symbol that has several: the text then says which applies."""
    found = [
        column
        for at, block in enumerate(source.blocks)
        if isinstance(block, Table) and len(block.rows) > 2 and block.header_rows < 2
        for column in _columns(block, Place(at), symbols, _remarks(source, block, at))
    ]
    counts = Counter(column.name for column in found)
    return [column for column in found if counts[column.name] == 1 and column.values]


def _remarks(source: Source, table: Table, at: int) -> tuple[str, ...]:
    """The sentences in its caption and around it that may change its numbers."""
    words, lines = Vocabulary(source.language), [line_of(Place(at), table.caption)]
    for side in source.blocks[max(0, at - _NEAR) : at][::-1], source.blocks[at + 1 :][:_NEAR]:
        for block in side:
            if not isinstance(block, Paragraph):
                break
            lines.append(line_of(Place(at), block.inlines))
    return tuple(
        line.plain(sentence)[:300]
        for line in lines
        for sentence in sentences(line.text)
        if words.find(sentence, *CHANGES, "hedge", "set")
    )


def _line(cell: Cell, place: Place) -> Line:
    line = Line([])
    for paragraph in cell.paragraphs:
        line.extend(line_of(place, paragraph.inlines))
    line.text = line.text.strip()
    return line


def _columns(
    table: Table, place: Place, symbols: SymbolTable, remarks: tuple[str, ...]
) -> Iterator[Column]:
    if len({len(row) for row in table.rows}) > 1 or len(table.rows[0]) < 2:
        return
    (corner, *headings), *rows = ([_line(cell, place) for cell in row] for row in table.rows)
    classes = tuple(row[0].text for row in rows)
    is_plain = len(set(classes)) == len(rows) and all(
        _CLASS.fullmatch(row[0].text) and not row[0].formulas for row in rows
    )
    caption = _CAPTION_UNIT.search(line_of(place, table.caption).text)
    stated = (spell_unit(caption[1]) if caption[1] else "%") if caption else ""
    for at, heading in enumerate(headings, 1):
        said = re.fullmatch(rf"({SLOT}|[^\W\d]{{1,3}})\s*(?:{BRACKETED_UNIT})?", heading.text)
        symbol = said and read_symbol(heading.tex(said[1]) if heading.formulas else said[1])
        if said and symbol and (quantity := symbols.find(symbol, place)):
            cells = [row[at].text for row in rows]
            is_sure = is_plain and all(map(_VALUE.fullmatch, cells))
            values = tuple(cell.replace(",", ".").replace("−", "-") for cell in cells if is_sure)
            unit = (spell_unit(said[2]) or said[2]) if said[2] else stated
            subject = corner.plain(corner.text)
            yield Column(quantity.name, unit, values, subject, classes, table.ref, place, remarks)


def looked_up(
    columns: list[Column], declarations: Mapping[str, Declaration], namer: Namer, language: str
) -> Iterator[Declaration]:
    """Turns inputs into tables, and gives the inputs that pick their rows."""
    keys: dict[tuple[Place, tuple[str, ...]], Declaration] = {}
    words = Vocabulary(language)
    for column in columns:
        own = declarations.get(column.name)
        if not own or own.cases or own.value or own.doubts or MONTH in own.indices:
            continue
        if column.unit not in ("", own.unit) or own.unit in ("count", "bool"):
            continue
        if (key := keys.get((column.place, own.indices))) is None:
            with speaking(language):
                about = column.subject or tr("The case that applies to {symbol}", symbol=own.name)
            stem = "_".join(re.findall(r"[a-z]+", " ".join(words.content(column.subject)[:3])))
            key = Declaration(
                namer.fresh(stem or f"class_{own.name}"),
                column.place,
                indices=own.indices,
                description=about,
                choices=_choices(column, words, namer),
            )
            keys[column.place, own.indices] = key
            yield key
        rows = tuple(zip((choice.name for choice in key.choices), column.values, strict=True))
        own.lookup, own.place = Lookup(key.name, rows, column.ref), column.place
        reason = tr("Words near the table may change its values or limit where they apply.")
        own.doubts += (
            Reading(reason, tr("the table as it stands"), said) for said in column.remarks
        )


def without_computed(source: Source, declarations: Iterable[Declaration]) -> Source:
    """A table of which each column computes keeps only its caption, so no number stands twice."""
    blocks = list(source.blocks)
    for at, count in Counter(own.place.block for own in declarations if own.lookup).items():
        if isinstance(table := blocks[at], Table) and count == len(table.rows[0]) - 1:
            blocks[at] = replace(table, rows=())
    return replace(source, blocks=tuple(blocks))


def _choices(column: Column, words: Vocabulary, namer: Namer) -> tuple[Choice, ...]:
    choices = choices_of(column.classes, words, namer.taken)
    namer.taken.update(choice.name for choice in choices)
    return choices
