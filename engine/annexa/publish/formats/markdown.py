"""A document as Markdown with TeX mathematics. Pictures go in files beside it."""

from __future__ import annotations

import re
from collections.abc import Sequence
from textwrap import indent
from urllib.parse import quote

from annexa.publish import document as doc
from annexa.publish.document import Block, Document, Inline, Phrase, anchor_text
from annexa.publish.formats.outline import contents_of, outlined
from annexa.publish.formats.svg import graph_svg
from annexa.publish.maths.tex import tex

_MARKS = {"strong": "**", "emphasis": "*", "code": "", "quiet": "", "removed": "~~", "added": "**"}


def _text(text: str) -> str:
    text = re.sub(
        r"[\\`*_{}\[\]#$|~^!@]|^[-+=]|(?<=^\d)[.)]|(?<=^\d\d)[.)](?= )|:(?=\w)",
        r"\\\g<0>",
        text.replace("\n", " "),
    )
    return text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")


def _anchor(anchor: str) -> str:
    return f'<a id="{anchor_text(anchor)}"></a>' if anchor else ""


def _contents(document: Document) -> str:
    entries = "\n".join(
        f"{'  ' * (heading.level - 1)}- [{_text(heading.text)}](#{anchor_text(heading.anchor)})"
        for heading in contents_of(document)
    )
    return f"## {_text(document.contents)}\n\n{entries}" * bool(entries)


class Markdown:
    """`pictures` has the files that `text` refers to; without a `stem` for them, there are none."""

    def __init__(self, document: Document, stem: str = "") -> None:
        document = outlined(document)
        self._anchors, self._stem = document.anchors(), stem
        self.pictures: dict[str, bytes] = {}
        title = [f"# {_text(document.title)}"] if document.title else []
        lines = map(self._phrase, document.title_page)
        parts = [*title, *lines, _contents(document), self._blocks(document.blocks)]
        self.text = "\n\n".join(filter(None, parts)) + "\n"

    def _blocks(self, blocks: Sequence[Block]) -> str:
        texts = []
        for before, block in zip([None, *blocks], blocks, strict=False):
            if isinstance(before, doc.Items) and isinstance(block, doc.Items):
                texts.append("<!-- -->")  # or a viewer would count on through both
            texts.append(self._block(block))
        return "\n\n".join(filter(None, texts))

    def _block(self, block: Block) -> str:
        match block:
            case doc.Heading():
                return (
                    f"{'#' * (block.level + 1)} {_anchor(block.anchor)}{self._phrase(block.shown)}"
                )
            case doc.Paragraph():
                return _anchor(block.anchor) + self._phrase(block.content)
            case doc.Equation():
                is_simple = bool(re.fullmatch(r"[\w .,§–()-]+", block.tag)) and "_" not in block.tag
                tag = f" \\qquad \\text{{{block.number}}}" if is_simple else ""
                after = f"\n\n{_text(block.number)}" if block.tag and not is_simple else ""
                before = f"{_anchor(block.anchor)}\n\n" * bool(block.anchor)
                return f"{before}$$\n{tex(block.maths.box, for_latex=False)}{tag}\n$${after}"
            case doc.Table(heading=()):
                return "\n".join(
                    f"- {_anchor(anchor)}" + self._legend_line(cells)
                    for anchor, cells in block.anchored_rows()
                )
            case doc.Table():
                rule = ["---:" if at in block.numeric else "---" for at in range(len(block.shares))]
                head, *rows = (
                    [self._phrase(cell) for cell in cells] for cells in [block.heading, *block.rows]
                )
                for cells, (anchor, _) in zip(rows, block.anchored_rows(), strict=True):
                    cells[0] = _anchor(anchor) + cells[0]
                lines = [f"| {' | '.join(cells)} |" for cells in [head, rule, *rows]]
                return "\n".join([self._phrase(block.banner), ""] * bool(block.banner) + lines)
            case doc.Aside():
                title = doc.Styled("emphasis" if block.is_ours else "strong", block.title)
                inner = self._blocks([doc.Paragraph([title]), *block.blocks])
                return "\n".join(f"> {line}".rstrip() for line in inner.split("\n"))
            case doc.Items():
                return "\n".join(
                    f"{marker} " + indent(self._blocks(item), " " * (len(marker) + 1)).lstrip()
                    for marker, item in block.marked("-")
                )
            case doc.Signature():
                return "\n\n".join(f"{_text(label)} {'…' * 12}" for label in block.labels)
            case doc.Picture():
                shown = self._picture(block.data, block.kind, block)
                return _anchor(block.anchor) + (shown or self._phrase(doc.caption_of(block)))
        svg = block.svg if isinstance(block, doc.Chart) else graph_svg(block.drawing)
        return self._picture(svg.encode(), "svg", block)

    def _legend_line(self, cells: Sequence[Phrase]) -> str:
        """The dash for "no unit" says nothing after the dash between cells."""
        return " — ".join(text for text in map(self._phrase, cells) if text not in ("", "–"))

    def _picture(self, data: bytes, kind: str, block: doc.Illustration) -> str:
        if not self._stem:
            return ""
        name = f"{self._stem}-{len(self.pictures) + 1}.{kind}"
        self.pictures[name] = data
        return f"![{_text(block.caption)}]({quote(name)})\n\n{self._phrase(doc.caption_of(block))}"

    def _phrase(self, phrase: Phrase) -> str:
        return "".join(map(self._inline, phrase)).strip()

    def _inline(self, inline: Inline) -> str:
        match inline:
            case doc.Maths():
                formula = tex(inline.box, for_latex=False).replace("|", r"\vert ").strip()
                return f"${formula}$"
            case doc.Styled(style="code") if re.fullmatch(r"[\w.]+", inline.text):
                return f"`{inline.text}`"
            case doc.Styled():
                mark = _MARKS[inline.style] * bool(inline.text.strip())
                return re.sub(
                    r"^(\s*)(.*?)(\s*)$",
                    lambda m: f"{m[1]}{mark}{m[2]}{mark}{m[3]}",
                    _text(inline.text),
                )
            case doc.Link() if inline.anchor in self._anchors:
                return f"[{self._inline(inline.content)}](#{anchor_text(inline.anchor)})"
            case doc.Link():
                return self._inline(inline.content)
        return _text(inline)
