"""A document for Word, with native equations.

Pandoc gets its own syntax tree, so that no text is ever parsed as markup.
"""

from __future__ import annotations

import json
import re
import subprocess
import zipfile
from base64 import b64encode
from collections.abc import Sequence
from io import BytesIO
from typing import Any

from annexa.base.extras import optional
from annexa.publish import document as doc
from annexa.publish.document import Block, Document, Inline, Phrase
from annexa.publish.formats.pdf.pictures import alone
from annexa.publish.maths import boxes
from annexa.publish.maths.tex import tex

Element = dict[str, Any]
_STYLES = {"strong": "Strong", "emphasis": "Emph", "removed": "Strikeout", "added": "Underline"}
_A4 = '<w:pgSz w:w="11906" w:h="16838"/><w:pgMar w:top="1247" w:right="1134" w:bottom="1247" w:left="1134"/>'
_BLANK = boxes.Atom("text", "\u00a0")


def word(document: Document) -> bytes:
    pandoc = optional("pypandoc", "publish", "writing for Word")
    empty = json.loads(pandoc.convert_text("", "json", format="markdown"))
    meta = {
        "title": _element("MetaString", document.title),
        "lang": _element("MetaString", document.language),
    }
    tree = {**empty, "meta": meta, "blocks": _Writer(document).blocks(document.blocks)}
    # Through a pipe, so that no temporary file can run out of room.
    command = [pandoc.get_pandoc_path(), "--from=json", "--to=docx", "--output=-"]
    done = subprocess.run(command, input=json.dumps(tree).encode(), capture_output=True, check=True)
    return _on_a4(done.stdout)


def _on_a4(written: bytes) -> bytes:
    """Pandoc leaves the page size open, centres each equation, and sets type too large for them."""
    packed = BytesIO()
    with (
        zipfile.ZipFile(BytesIO(written)) as source,
        zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as target,
    ):
        for name in source.namelist():
            data = source.read(name)
            if name == "word/document.xml":
                text = re.sub(
                    r"<w:sectPr\s*/>|<w:sectPr>.*?</w:sectPr>",
                    f"<w:sectPr>{_A4}</w:sectPr>",
                    data.decode(),
                    flags=re.S,
                )
                data = text.replace('<m:jc m:val="center"', '<m:jc m:val="left"').encode()
            elif name == "word/styles.xml":
                data = re.sub(rb'(<w:sz(?:Cs)? w:val=")2[24]"', rb'\g<1>20"', data)
                grids = "".join(map(_grid_style, ("small", "dense")))
                data = data.replace(b"</w:styles>", f"{grids}</w:styles>".encode())
            target.writestr(name, data)
    return packed.getvalue()


def _grid_style(size: str) -> str:
    """A point under the size in a PDF, so that even a wide face breaks no number over two lines."""
    margins = "".join(f'<w:{side} w:w="30" w:type="dxa"/>' for side in ("left", "right"))
    rules = "".join(
        f'<w:{side} w:val="single" w:sz="2" w:color="AAAAAA"/>' for side in ("bottom", "insideH")
    )
    return (
        f'<w:style w:type="table" w:customStyle="1" w:styleId="Grid-{size}">'
        f'<w:name w:val="Grid-{size}"/><w:basedOn w:val="Table"/>'
        f'<w:rPr><w:sz w:val="{round(2 * doc.TABLE_POINTS[size]) - 2}"/></w:rPr>'
        f"<w:tblPr><w:tblBorders>{rules}</w:tblBorders><w:tblCellMar>{margins}</w:tblCellMar></w:tblPr>"
        "</w:style>"
    )


def _element(kind: str, content: Any = None) -> Element:
    return {"t": kind} if content is None else {"t": kind, "c": content}


def _attributes(identifier: str = "", **pairs: str) -> list[Any]:
    return [identifier, [], [list(pair) for pair in pairs.items()]]


def _maths(box: boxes.Box, is_displayed: bool) -> Element:
    kind = _element("DisplayMath" if is_displayed else "InlineMath")
    return _element("Math", [kind, tex(box, for_latex=False)])


def _standing_alone(line: boxes.Box) -> boxes.Box:
    """An operator at either end of a line gets a blank to act on."""
    items = (
        [item for item in line.items if item != boxes.WIDE] if isinstance(line, boxes.Row) else []
    )
    first, last = (any(map(boxes.is_operator, end)) for end in (items[:1], items[-1:]))
    return boxes.row(*[_BLANK] * first, line, *[_BLANK] * last)


class _Writer:
    def __init__(self, document: Document) -> None:
        # Word's bookmarks are short, and blind to letter case.
        self._bookmarks = {anchor: f"q{n}" for n, anchor in enumerate(sorted(document.anchors()))}

    def blocks(self, blocks: Sequence[Block]) -> list[Element]:
        return [element for block in blocks for element in self._block(block)]

    def _block(self, block: Block) -> list[Element]:
        match block:
            case doc.Heading():
                title = self._phrase([block.text])
                return [_element("Header", [block.level, _attributes(), title])]
            case doc.Paragraph():
                bookmark = _attributes(self._bookmarks.get(block.anchor, ""))
                span = _element("Span", [bookmark, self._phrase(block.content)])
                return [_element("Para", [span])]
            case doc.Equation():
                large = doc.Maths(block.maths.box, "", is_large=True)
                cells: list[Phrase] = [[large], [block.tag and f"({block.tag})"]]
                return [self._table(doc.Table((), [cells], (0.85, 0.15), [1]))]
            case doc.Table():
                return [self._table(block)]
            case doc.Aside():
                lead = _element("Para", self._phrase([doc.Styled("strong", block.title)]))
                return [lead, *self.blocks(block.blocks)]
            case doc.Items():
                items = [self.blocks(item) for item in block.items]
                if block.first is None:
                    return [_element("BulletList", items)]
                numbers = [block.first, _element("Decimal"), _element("Period")]
                return [_element("OrderedList", [numbers, items])]
            case doc.Signature():
                return [_element("Para", self._phrase([label])) for label in block.labels]
            case doc.Picture():
                return [_element("Para", self._phrase([block.caption]))]
        points = 410.0
        if isinstance(block, doc.Graph):
            points = block.drawing.width * block.drawing.scale_on_a_page
        source = f"data:image/png;base64,{b64encode(alone(block, 'png')).decode()}"
        image = _element("Image", [_attributes(width=f"{points / 72:.2f}in"), [], [source, ""]])
        return [_element("Para", [image]), _element("Para", self._phrase([block.caption]))]

    def _cell(self, phrase: Phrase) -> list[Element]:
        """Each line of a large formula is an equation of its own, which every word processor can set."""
        if len(phrase) == 1 and isinstance(phrase[0], doc.Maths) and phrase[0].is_large:
            box = phrase[0].box
            lines = box.rows if isinstance(box, boxes.Lines) else [box]
            return [_element("Plain", [_maths(_standing_alone(line), True)]) for line in lines]
        return [_element("Plain", self._phrase(phrase))]

    def _table(self, table: doc.Table) -> Element:
        def cell(content: Phrase, span: int = 1, side: str = "Default") -> list[Any]:
            return [_attributes(), _element(f"Align{side}"), 1, span, self._cell(content)]

        def line(cells: Sequence[Phrase]) -> list[Any]:
            return [_attributes(), list(map(cell, cells))]

        columns = [
            [_element(f"Align{table.side(at).title()}"), _element("ColWidth", share)]
            for at, share in enumerate(table.shares)
        ]
        over = cell(table.banner, len(table.shares) - table.keys, "Center")
        banner = [_attributes(), [cell([], table.keys)] * bool(table.keys) + [over]]
        lines = [banner] * bool(table.banner) + [line(table.heading)] * bool(table.heading)
        head = [_attributes(), lines]
        style = {"custom-style": f"Grid-{table.size}"} if table.size != "normal" else {}
        body = [_attributes(), 0, [], [line(cells) for cells in table.rows]]
        return _element(
            "Table", [_attributes(**style), [None, []], columns, head, [body], [_attributes(), []]]
        )

    def _phrase(self, phrase: Phrase) -> list[Element]:
        return list(map(self._inline, phrase))

    def _inline(self, inline: Inline) -> Element:
        match inline:
            case doc.Maths():
                return _maths(inline.box, False)
            case doc.Styled(style="code"):
                return _element("Code", [_attributes(), inline.text])
            case doc.Styled():
                text = _element("Str", inline.text)
                return _element(_STYLES[inline.style], [text]) if inline.style in _STYLES else text
            case doc.Link() if inline.anchor in self._bookmarks:
                target = [f"#{self._bookmarks[inline.anchor]}", ""]
                return _element("Link", [_attributes(), [self._inline(inline.content)], target])
            case doc.Link():
                return self._inline(inline.content)
        return _element("Str", inline)
