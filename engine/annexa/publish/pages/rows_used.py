"""The rows that a calculation takes from a table, and nothing of the others."""

from __future__ import annotations

import re
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace

from annexa.base.language import tr
from annexa.explain.rows import Key, Row
from annexa.explain.totals import yearly_total
from annexa.publish import document as doc
from annexa.publish.document import Block, Inline, Paragraph, Phrase, Styled
from annexa.publish.formats.terminal import phrase_text
from annexa.publish.pages.naming import full_stop, grouped, members_text, quantity_label, value_text
from annexa.publish.pages.pen import Pen, cells, lead
from annexa.publish.pages.reasons import has_symbols
from annexa.publish.pages.table_room import room_for
from annexa.publish.pages.value_tables import Series, total_text, value_tables
from annexa.publish.pages.working import Item, members_of, reasons, worked_lines
from annexa.syntax import tree
from annexa.syntax.printer import written

# Past this many members, those that take the same row share a line.
_MOST_APART = 12
_PIECE = re.compile(r""""[^"]*"|\[[^\]]*\]|[<>!]=|\d[\d.]*(?!\w)|\w+""")
_SIGNS = {"<=": "≤", ">=": "≥", "!=": "≠"}
_BEYOND = {
    "clamped": "{} lies outside the table, so the nearest listed value holds.",
    "extended": "{} lies outside the table, so the nearest line goes on.",
}


def by_rows(pen: Pen, items: Sequence[Item]) -> Iterator[Block]:
    for kind, alike in grouped(items, _kind).items():
        if kind or len(alike) == 1:
            yield from _worked(pen, alike)
        elif len(alike[0].along) > 1 and any(map(_is_own_member, alike[0].table.keys)):
            yield from _by_other_keys(pen, alike)
        else:
            yield from _listed(pen, alike)


def _by_other_keys(pen: Pen, items: Sequence[Item]) -> Iterator[Block]:
    """Such as the twelve months once, for all windows that face the same way."""
    own = {getattr(key.name, "index", "") for key in items[0].table.keys if _is_own_member(key)}
    for alike in grouped(items, _other_keys).values():
        rest = [{i: at for i, at in item.along.items() if i not in own} for item in alike]
        if label := members_text(pen, rest):
            yield lead(Styled("quiet", label))
        parts = (
            replace(it, along={i: at for i, at in it.along.items() if i in own}) for it in alike
        )
        yield from _listed(pen, list({tuple(item.along.values()): item for item in parts}.values()))


def _other_keys(item: Item) -> Hashable:
    return tuple(key.shown for key in item.table.keys if not _is_own_member(key))


def is_read_off(item: Item) -> bool:
    """Whether its value stands in a table as it is, and is listed with its row."""
    return bool(item.working.table) and not _kind(item)


def _kind(item: Item) -> Hashable:
    """None for a value that stands in the table as it is. The others go by their rows."""
    table = item.table
    beyond = tuple(key.beyond for key in table.keys)
    is_plain = len(table.rows) == 1 and table.rows[0].cells and not table.rows[0].formula
    if is_plain and not (any(beyond) or item.fault or _has_limits(item)):
        return None
    is_alone = len(table.rows) == 1  # then its formula is filled in on the item's own line
    return tuple((row.number, None if is_alone else row.filled) for row in table.rows), beyond


def _has_limits(item: Item) -> bool:
    """Whether a key is compared with a quantity, whose value the row does not show."""
    parts = (part for test in item.working.why for part in tree.walk(test.condition))
    return any(isinstance(p, tree.Compare) and has_symbols(p.operands[1]) for p in parts)


def _key(pen: Pen, item: Item, number: int) -> list[Inline]:
    """Its value, and after it the cell that it fits, if that reads otherwise."""
    key, rows = item.table.keys[number], item.table.rows
    if not key.shown:
        return [pen.words["undefined"]]
    cell = rows[0].cells[number] if len(rows) == 1 and rows[0].cells else ""
    is_same = isinstance(key.name, tree.Member) or cell in (
        "",
        written(key.shown),
        written(key.shown).removesuffix(f" [{key.unit}]"),
    )
    if isinstance(key.value, str | bool):
        value: Inline = _typed(pen, key, written(key.shown))
    else:
        value = pen.inline(key.shown)
    return [value, Styled("quiet", f" ({_typed(pen, key, cell)})" * (not is_same))]


def _typed(pen: Pen, key: Key, cell: str) -> str:
    """A cell as it is typed in the annex, in the reader's language."""
    named = tree.picked(key.name)
    owner = getattr(named, "name", "") or getattr(named, "index", "")
    words = {"and": tr("and"), "or": tr("or"), "true": tr("yes"), "false": tr("no"), **_SIGNS}

    def said(piece: re.Match[str]) -> str:
        text = piece[0]
        if text in words or not isinstance(key.value, str):
            return words.get(text) or pen.words.decimal(text)
        return pen.choice(text.strip('"'), owner)

    return _PIECE.sub(said, cell)


def _name(pen: Pen, key: Key) -> list[Inline]:
    if isinstance(key.name, tree.Name) and pen.is_worded(key.name.name):
        return quantity_label(pen, key.name.name)
    return [pen.name(key.name.name) if isinstance(key.name, tree.Name) else pen.inline(key.name)]


def _stated(pen: Pen, key: Key, text: list[Inline]) -> list[Inline]:
    if isinstance(key.value, str) and key.shown:
        return pen.said(tree.Compare(key.name.span, (key.name, key.shown), ("=",))) + text[1:]
    if isinstance(key.value, bool):
        return pen.said(key.name if key.value else tree.Not(key.name.span, key.name))
    return [*_name(pen, key), " = ", *text]


def _source(pen: Pen, row: Row) -> str:
    place = f"{row.file}, {pen.words['line']} {row.line}" * bool(row.file)
    return ", ".join(filter(None, [pen.words.ref(row.ref), place]))


def _is_own_member(key: Key) -> bool:
    return isinstance(key.name, tree.Member | tree.Count)


def _keys(
    pen: Pen, items: Sequence[Item], heading: Sequence[Phrase], more: Sequence[list[Phrase]]
) -> Iterator[Block]:
    """The keys that all share in one line, and the others in a table, with `more` for each item."""
    keys = items[0].table.keys
    texts = [[_key(pen, item, number) for number in range(len(keys))] for item in items]
    shared = [n for n in range(len(keys)) if all(text[n] == texts[0][n] for text in texts)]
    varying = [
        n
        for n, key in enumerate(keys)
        # The first column names the member.
        if n not in shared and not (_is_own_member(key) and all(_is_bare(t[n]) for t in texts))
    ]
    said = [
        part
        for n in shared
        for part in (f"{pen.words.semicolon} ", *_stated(pen, keys[n], texts[0][n]))
    ]
    if said:
        yield lead(f"{pen.words.label('Looked up in the table')} ", *said[1:], full_stop(said))
    if not varying and not heading:
        return
    rows = [[*(text[n] for n in varying), *own] for text, own in zip(texts, more, strict=True)]
    heading = [*(_name(pen, keys[n]) for n in varying), *heading]
    if not items[0].call:
        pairs = list(zip(([item.along] for item in items), rows, strict=True))
        if len(pairs) > _MOST_APART:
            alike = grouped(pairs, lambda pair: tuple(map(tuple, pair[1]))).values()
            pairs = [([own for (own,), _ in same], same[0][1]) for same in alike]
        rows = [[[Styled("quiet", members_text(pen, members))], *row] for members, row in pairs]
        heading = [[""], *heading]
    yield _table(heading, rows)


def _is_bare(text: Sequence[Inline]) -> bool:
    return text[-1] == Styled("quiet", "")


def _table(heading: Sequence[Phrase], rows: Sequence[Sequence[Phrase]]) -> Block:
    """Without the columns that are empty. Each gets room by the length of its text."""
    kept = [n for n in range(len(heading)) if any(phrase_text(row[n]) for row in rows)]
    sizes = [1.2 * max(room_for(row[n]) for row in [heading, *rows]) + 1 for n in kept]
    shares = [size / max(sum(sizes), doc.GRID_WIDTH) for size in sizes]
    rows = [[row[n] for n in kept] for row in rows]
    return doc.Table([heading[n] for n in kept], rows, shares, size="small")


def _value_heading(pen: Pen, item: Item) -> list[Phrase]:
    return [quantity_label(pen, item.working.quantity.name), [pen.words["Source"]]]


def _listed(pen: Pen, items: Sequence[Item]) -> Iterator[Block]:
    quantity, rows = items[0].working.quantity, [item.table.rows[0] for item in items]
    sources = [_source(pen, row) for row in rows]
    shared = sources[0] if len(set(sources)) == 1 else ""
    values = [value_text(pen, quantity.name, row.value, 12) for row in rows]
    more = [cells(value, "" if shared else own) for value, own in zip(values, sources, strict=True)]
    if _is_one_row_of_months(items) and len(set(sources)) == 1:
        texts = {item.along["month"]: value for item, value in zip(items, values, strict=True)}
        total = yearly_total(pen.program, quantity.name, [row.value for row in rows])
        series = Series(quantity.name, "", texts, total_text(pen, quantity.name, total, 12))
        yield from _keys(pen, items, [], [[] for _ in items])
        yield from value_tables(pen, "month", list(texts), [series])
    else:
        yield from _keys(pen, items, _value_heading(pen, items[0]), more)
    ref = "" if all(row.ref for row in rows) else pen.words.ref(quantity.ref)
    if source := ", ".join(filter(None, [ref, shared])):
        yield Paragraph([Styled("quiet", f"{pen.words.label('Source')} {source}")])


def _is_one_row_of_months(items: Sequence[Item]) -> bool:
    return list(items[0].along) == ["month"] and len(set(map(_other_keys, items))) == 1


def _worked(pen: Pen, items: Sequence[Item]) -> Iterator[Block]:
    table, words = items[0].table, pen.words
    if items[1:] and (members := members_of(pen, items)):
        yield lead(Styled("quiet", tr("For {members}", members=members) + words.colon))
    yield from _keys(pen, items, [], [[] for _ in items])
    for key in (key for key in table.keys if key.beyond):
        yield lead(*pen.sentence(_BEYOND[key.beyond], pen.inline(key.name)))
    if _has_limits(items[0]):
        yield from reasons(pen, items)
    if len(table.rows) > 1:
        yield lead(words.label("Interpolated between" if table.axes else "These rows apply"))
        heading = [_name(pen, key) for key in table.keys]
        rows = [
            [
                *([_typed(pen, *pair)] for pair in zip(table.keys, r.cells, strict=False)),
                _cell(pen, items[0], r),
                [_source(pen, r)],
            ]
            for r in table.rows
        ]
        yield _table([*heading, *_value_heading(pen, items[0])], rows)
    elif not table.rows:
        yield lead(words["No row applies."])
    else:
        (row,) = table.rows
        said = [words["No other row applies, so “otherwise” does."]] * (not row.cells)
        said += [f"{words.label('Source')} {row.file}, {words['line']} {row.line}"] * bool(row.file)
        yield from [lead(Styled("quiet", " ".join(said)))] if said else []
    yield from worked_lines(pen, items)


def _cell(pen: Pen, item: Item, row: Row) -> Phrase:
    value = value_text(pen, item.working.quantity.name, row.value, 6 if row.formula else 12)
    result = pen.literal(item.working.quantity.name, row.value)
    sides = dict.fromkeys(side for side in (row.formula, row.filled) if side and side != result)
    return [*(part for side in sides for part in (pen.inline(side), " = ")), value]
