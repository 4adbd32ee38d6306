"""The blocks of a document for Word."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from annexa.publish import document as doc
from annexa.publish.document import Block, Phrase
from annexa.publish.formats.word.house_style import LIST_INDENT, HouseStyle
from annexa.publish.formats.word.markup import kept_with_next, paragraph, run, setting
from annexa.publish.formats.word.package import Part
from annexa.publish.formats.word.phrases import Phrases, as_words
from annexa.publish.formats.word.pictures import picture_run
from annexa.publish.formats.word.styles import EQUATION_INDENT, cell_points, cell_style
from annexa.publish.widths import ColumnNeeds, inline_width

_KEEP = "<w:keepNext/>"
_WHOLE_ROW, _HEADING_ROW = "<w:cantSplit/>", "<w:cantSplit/><w:tblHeader/>"
_MIDDLE = setting("vAlign", "center")
_BOXES = {"warning": "Warning Box", "ours": "Encoder Box", "note": "Note Box"}
_WIDER_FACE = 1.15
_ROWS_KEPT_TOGETHER = 4


@dataclass(frozen=True)
class Place:
    """Where blocks stand: how wide it is, the style of its text, and within how many lists."""

    width: int
    style: str = "Body Text"
    depth: int = 0


def _cell(width: int, content: str, properties: str = "") -> str:
    return f'<w:tc><w:tcPr><w:tcW w:w="{width}" w:type="dxa"/>{properties}</w:tcPr>{content}</w:tc>'


def _row(cells: Sequence[str], properties: str = _WHOLE_ROW) -> str:
    return f"<w:tr>{f'<w:trPr>{properties}</w:trPr>' * bool(properties)}{''.join(cells)}</w:tr>"


def _numbered(number: int) -> str:
    return f"<w:numPr>{setting('ilvl', 0)}{setting('numId', number)}</w:numPr>"


class Blocks:
    def __init__(self, house: HouseStyle, phrases: Phrases, main: Part) -> None:
        self._house, self._phrases, self._main = house, phrases, main

    def paragraph(self, style: str, content: str = "", properties: str = "") -> str:
        return paragraph(self._house.ids[style], content, properties)

    def heading(self, style: str, content: str, properties: str = "") -> str:
        """It has the law's own number, and so must get none from a template."""
        unnumbered = _numbered(0) * self._house.is_numbered(style)
        return self.paragraph(style, content, properties + unnumbered)

    def all(self, blocks: Sequence[Block], place: Place) -> str:
        """Word joins tables that touch, and wants a paragraph after the last."""
        written = [(block, text) for block in blocks if (text := self._block(block, place))]
        parts, commented = [text for _, text in written], doc.commented([b for b, _ in written])
        gap = self.paragraph("Table Gap")

        def keeps_its_distance(text: str) -> bool:
            return self._house.is_ours and text.startswith("<w:p>")

        def before(text: str, later: str, is_commented: bool) -> str:
            is_table = text.endswith("</w:tbl>")
            last = text.rfind("<w:tr>" if is_table else "<w:p>")
            text += gap * (is_table and not keeps_its_distance(later))
            return kept_with_next(text, last) if is_commented else text

        return "".join(map(before, parts, [*parts[1:], ""], commented))

    def _block(self, block: Block, place: Place) -> str:
        match block:
            case doc.Heading():
                shown = self._phrases.runs(block.shown, place.width)
                text = self._phrases.target(block.anchor, shown)
                return self.heading(f"heading {min(block.level, 5)}", text)
            case doc.Paragraph():
                if block.leads and place.style == "Body Text":
                    return self.paragraph("Lead-in", self._text(block, place))
                indent = f'<w:ind w:left="{LIST_INDENT * place.depth + 100}"/>' * bool(place.depth)
                return self.paragraph(
                    place.style, self._text(block, place), _KEEP * block.leads + indent
                )
            case doc.Equation():
                return self._equation(block, place)
            case doc.Table():
                return self._table(block, place)
            case doc.Aside():
                return self._aside(block, place)
            case doc.Items():
                return self._items(block, place)
            case doc.Signature():
                width = place.width // max(len(block.labels), 1)
                cells = [_cell(width, self.paragraph("Signature", run(t))) for t in block.labels]
                return self._grid("Signatures", [width] * len(cells), [_row(cells)] * bool(cells))
        return self._illustration(block, place)

    def _text(self, block: doc.Paragraph, place: Place) -> str:
        width = place.width - LIST_INDENT * place.depth
        return self._phrases.target(block.anchor) + self._phrases.runs(block.content, width)

    def _items(self, items: doc.Items, place: Place) -> str:
        number = _numbered(self._house.new_list(items.first, place.depth))
        style = "List Bullet" if items.first is None else "List Number"
        is_plain = place.style != "Encoder Text"
        inner = Place(place.width, "List Continue" if is_plain else place.style, place.depth + 1)
        parts = []
        for item in items.items:
            lead = item[0] if item and isinstance(item[0], doc.Paragraph) else None
            text = self._text(lead, inner) if lead else ""
            parts.append(self.paragraph(style if is_plain else place.style, text, number))
            parts.append(self.all(item[bool(lead) :], inner))
        return "".join(parts)

    def _aside(self, aside: doc.Aside, place: Place) -> str:
        title, text = (
            ("Encoder Title", "Encoder Text") if aside.is_ours else ("Note Title", "Body Text")
        )
        inner = Place(place.width - 300, text)
        first, *rest = (self.all(own, inner) for own in _rows_of_a_box(aside.blocks))
        parts = [self.paragraph(title, run(aside.title)) * bool(aside.title) + first, *rest]
        rows = [
            _row([_cell(place.width, part or self.paragraph(text))], _WHOLE_ROW * _is_short(part))
            for part in (["".join(parts)] if _is_short("".join(parts)) else parts)
        ]
        return self._grid(_BOXES[aside.tone], [place.width], rows)

    def _equation(self, equation: doc.Equation, place: Place) -> str:
        beside = min(round(inline_width(equation.number) * 250) + 150, place.width // 3)
        room = place.width - beside - EQUATION_INDENT
        first, *rest = self._phrases.equations.displayed(equation.maths.box, room)
        lines = [self._phrases.target(equation.anchor) + first, *rest]
        formula = "".join(self.paragraph("Equation", line) for line in lines)
        if not equation.tag:
            return formula
        number = self.paragraph("Equation Number", run(equation.number))
        widths = [place.width - beside, beside]
        cells = [_cell(widths[0], formula, _MIDDLE), _cell(beside, number, _MIDDLE)]
        return self._grid("Numbered Equation", widths, [_row(cells)])

    def _grid(self, style: str, widths: Sequence[int], rows: Sequence[str], top: int = 0) -> str:
        """`top` is 1 if the first row is a heading."""
        properties = (
            f'{setting("tblStyle", self._house.ids[style])}<w:tblW w:w="{sum(widths)}" w:type="dxa"/>'
            f'<w:tblLayout w:type="fixed"/><w:tblLook w:val="06{2 * top}0"/>'
        )
        columns = "".join(f'<w:gridCol w:w="{width}"/>' for width in widths)
        start = f"<w:tbl><w:tblPr>{properties}</w:tblPr><w:tblGrid>{columns}</w:tblGrid>"
        return f"{start}{''.join(rows)}</w:tbl>" * bool(rows)

    def _table(self, table: doc.Table, place: Place) -> str:
        table, needs = _in_type_that_fits(table, place.width / 20)
        widths = [round(share * place.width) for share in needs.shares(_WIDER_FACE)]
        middle = _MIDDLE * any(needs.formulas)

        def cells(row: Sequence[Phrase], anchor: str = "", keep: str = "") -> list[str]:
            styles = (
                cell_style(table.size, "Number" if at in table.numeric else "Text")
                for at in range(len(row))
            )
            return [
                _cell(width, self._cell_text(style, phrase, width, anchor, keep), middle)
                for width, style, phrase in zip(widths, styles, row, strict=True)
            ]

        rows = [_row(cells(row, anchor)) for anchor, row in table.anchored_rows()]
        if not table.heading:
            if len(rows) <= _ROWS_KEPT_TOGETHER:
                rows[:-1] = map(kept_with_next, rows[:-1])
            return self._grid("Legend", widths, rows)
        heading = (
            [[_bold(part) for part in cell] for cell in table.heading]
            if table.banner
            else table.heading
        )
        rows.insert(0, _row(cells(heading, keep=_KEEP), _HEADING_ROW))
        if table.banner:
            spans = [(widths[: table.keys], []), (widths[table.keys :], table.banner)]
            banner = [
                _cell(
                    sum(own),
                    self._cell_text(cell_style(table.size, "Banner"), text, sum(own)),
                    setting("gridSpan", len(own)),
                )
                for own, text in spans
                if own
            ]
            rows.insert(0, _row(banner, _HEADING_ROW))
        style = "Ruled Table" if table.size == "normal" else "Grid of Values"
        return self._grid(style, widths, rows, top=int(not table.banner))

    def _cell_text(
        self, style: str, phrase: Phrase, width: int, anchor: str = "", keep: str = ""
    ) -> str:
        first = phrase[0] if len(phrase) == 1 else None
        lines = (
            self._phrases.equations.displayed(first.box, width)
            if isinstance(first, doc.Maths) and first.is_large and not as_words(first.box)
            else [self._phrases.runs(phrase, width)]
        )
        return "".join(self.paragraph(style, self._phrases.target(anchor) + t, keep) for t in lines)

    def _illustration(self, block: doc.Illustration, place: Place) -> str:
        room = place.width / 20, self._house.height / 20 - 60
        anchor = block.anchor if isinstance(block, doc.Picture) else ""
        shown = self._phrases.target(anchor, picture_run(block, room, self._main))
        caption = self._phrases.runs(doc.caption_of(block), place.width)
        return self.paragraph("Figure", shown) + self.paragraph("caption", caption)


def _rows_of_a_box(blocks: Sequence[Block]) -> list[list[Block]]:
    """Each block shares a row with what leads to it: in a cell, "keep with next" ties whole rows."""
    rows: list[list[Block]] = [[]]
    for block in blocks:
        if isinstance(block, doc.Paragraph) and block.leads:
            rows[-1].append(replace(block, leads=False))
        else:
            rows[-1].append(block)
            rows.append([])
    return [row for row in rows if row] or rows


def _is_short(xml: str) -> bool:
    """Whether it surely fits on a page, and leaves no large gap if it moves to the next."""
    lines = xml.count("<w:p>") - xml.count("<w:tc>") + xml.count("<w:tr>")
    return lines <= 12 and len(re.sub("<[^>]*>", "", xml)) < 800


def _in_type_that_fits(table: doc.Table, points: float) -> tuple[doc.Table, ColumnNeeds]:
    """Word breaks what a cell cannot hold, also a number."""
    needs = ColumnNeeds(table, points / cell_points(table.size))
    if table.size == "dense" or needs.fit(_WIDER_FACE):
        return table, needs
    smaller = replace(table, size="small" if table.size == "normal" else "dense")
    return _in_type_that_fits(smaller, points)


def _bold(inline: doc.Inline) -> doc.Inline:
    """A table's style can embolden its first row only, which here is the banner."""
    return doc.Styled("strong", inline) if isinstance(inline, str) else inline
