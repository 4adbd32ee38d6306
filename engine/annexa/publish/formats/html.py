"""A document as HTML that needs nothing from the network."""

from __future__ import annotations

import re
from base64 import b64encode
from collections.abc import Sequence
from html import escape

from annexa.publish import document as doc
from annexa.publish.document import Block, Document, Inline, Phrase, anchor_text
from annexa.publish.formats.alt_text import alt_text
from annexa.publish.formats.outline import contents_of, has_contents_page, outlined
from annexa.publish.formats.svg import graph_svg
from annexa.publish.maths.mathml import mathml
from annexa.publish.widths import inline_width
from annexa.publish.words import asset

_PIXELS_IN_A_POINT = 1.6  # the type is that much larger than on paper
_SCROLLS = ' tabindex="0"'  # so that a keyboard can scroll what may be wider than the window
# A browser ends a line after any formula, also before the comma that follows it.
_STOP = re.compile("\u00a0?[.,;:]")
_STYLES = {
    "strong": "strong",
    "emphasis": "em",
    "code": "code",
    "quiet": 'span class="quiet"',
    "removed": "del",
    "added": "ins",
}


def html_page(document: Document, header: str = "") -> str:
    return (
        f'<!DOCTYPE html>\n<html lang="{document.language}">\n<head>\n<meta charset="utf-8">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f"<title>{escape(document.title)}</title>\n<style>\n{asset('document.css')}</style>\n</head>\n"
        f'<body class="annexa">\n{header}<main>\n{html_body(document)}\n</main>\n'
        f"<script>\n{asset('links.js')}</script>\n</body>\n</html>\n"
    )


def html_fragment(document: Document) -> str:
    """For a notebook."""
    body = f'<div class="annexa" lang="{document.language}">{html_body(document)}</div>'
    return f"<style>{asset('document.css')}</style>{body}"


def html_body(document: Document) -> str:
    document = outlined(document)
    writer = _Writer(document)
    title = f"<h1>{escape(document.title)}</h1>" * bool(document.title)
    if lines := "".join(f"<p>{writer.phrase(line)}</p>" for line in document.title_page):
        title = f'<div class="title-page">{title}{lines}</div>'
    return "\n".join(filter(None, [title, _contents(document), writer.blocks(document.blocks)]))


def _contents(document: Document) -> str:
    parts, depth = [], 0
    for heading in contents_of(document):
        start = (
            "<ul>" if heading.level > depth else "</li>" + "</ul></li>" * (depth - heading.level)
        )
        parts.append(
            f'{start}<li><a href="#{anchor_text(heading.anchor)}">{escape(heading.text)}</a>'
        )
        depth = heading.level
    name, items = escape(document.contents), "".join(parts) + "</li></ul>" * depth
    apart = ' class="apart"' * has_contents_page(document)
    return f'<nav aria-label="{name}"{apart}><h2>{name}</h2>{items}</nav>' * bool(parts)


class _Writer:
    def __init__(self, document: Document) -> None:
        self._anchors, self._unplaced = document.anchors(), document.anchors()

    def _id(self, anchor: str) -> str:
        if anchor not in self._unplaced:
            return ""
        self._unplaced.remove(anchor)
        return f' id="{anchor_text(anchor)}"'

    def blocks(self, blocks: Sequence[Block]) -> str:
        return "\n".join(map(self._block, blocks))

    def _block(self, block: Block) -> str:
        match block:
            case doc.Heading():
                return f"<h{block.level + 1}{self._id(block.anchor)}>{self.phrase(block.shown)}</h{block.level + 1}>"
            case doc.Paragraph():
                leads = ' class="leads"' * block.leads
                return f"<p{self._id(block.anchor)}{leads}>{self.phrase(block.content)}</p>"
            case doc.Equation():
                tag = f'<span class="tag">{escape(block.number)}</span>' if block.tag else ""
                focus = _SCROLLS * (inline_width(block.maths) > doc.FULL_WIDTH)
                formula = f"<div{focus}>{self._maths(block.maths, True)}</div>"
                return f'<div class="equation"{self._id(block.anchor)}>{formula}{tag}</div>'
            case doc.Table():
                return self._table(block)
            case doc.Aside():
                title = f"<p><strong>{escape(block.title)}</strong></p>" * bool(block.title)
                return f'<aside class="{block.tone}" role="note">{title}{self.blocks(block.blocks)}</aside>'
            case doc.Items():
                items = "".join(f"<li>{self.blocks(item)}</li>" for item in block.items)
                numbered = f'<ol start="{block.first}">{items}</ol>'
                return f"<ul>{items}</ul>" if block.first is None else numbered
            case doc.Signature():
                lines = "".join(f"<p>{escape(label)}</p>" for label in block.labels)
                return f'<div class="signature">{lines}</div>'
            case doc.Picture():
                source = f"data:{block.media_type};base64,{b64encode(block.data).decode()}"
                width = f'width="{round(block.size_on_a_page[0] * _PIXELS_IN_A_POINT)}"'
                picture = f'<img{self._id(block.anchor)} src="{source}" {width} alt="{escape(block.caption)}">'
            case doc.Chart():
                source = f"data:image/svg+xml;base64,{b64encode(block.svg.encode()).decode()}"
                picture = f'<img src="{source}" alt="{escape(block.caption)}">'
            case doc.Graph():
                prefix = block.prefix
                picture = graph_svg(block.drawing, lambda name: f"#{anchor_text(prefix + name)}")
        return f"<figure>{picture}<figcaption>{self.phrase(doc.caption_of(block))}</figcaption></figure>"

    def _table(self, table: doc.Table) -> str:
        def cell(tag: str, at: int, content: Phrase) -> str:
            text = "".join(map(self._named, content)) if tag == "th" else self.phrase(content)
            side = ' class="numeric"' * (at in table.numeric)
            return f"<{tag}{side}>{text}</{tag}>" if text else f"<td{side}></td>"

        def line(tag: str, cells: Sequence[Phrase], anchor: str = "") -> str:
            texts = (cell(tag, at, content) for at, content in enumerate(cells))
            return f"<tr{self._id(anchor)}>{''.join(texts)}</tr>"

        widths = "".join(
            f'<col style="width:{share / sum(table.shares):.0%}">' for share in table.shares
        )
        head = f"<thead>{self._banner(table)}{line('th', table.heading)}</thead>"
        head *= bool(table.heading)
        body = "\n".join(line("td", cells, anchor) for anchor, cells in table.anchored_rows())
        kind, share = (
            "ruled" if table.heading else "legend",
            min(sum(table.shares), 1 if table.heading else 0.97),
        )
        focus = _SCROLLS * (table.size == "dense")
        kind += f" {table.size}" * (table.size != "normal")
        return (
            f'<div class="scroll"{focus}><table class="{kind}" style="width:{share:.0%}"><colgroup>{widths}</colgroup>'
            f"{head}<tbody>{body}</tbody></table></div>"
        )

    def _banner(self, table: doc.Table) -> str:
        corner = f'<td colspan="{table.keys}"></td>' * bool(table.keys)
        over = f'<th colspan="{len(table.shares) - table.keys}">{self.phrase(table.banner)}</th>'
        return f'<tr class="banner">{corner}{over}</tr>' if table.banner else ""

    def phrase(self, phrase: Phrase) -> str:
        parts = [""]
        for text in map(self._inline, phrase):
            if parts[-1].endswith(("</math>", "</math></a>")) and (stop := _STOP.match(text)):
                parts[-1] = f'<span class="whole">{parts[-1]}{stop[0]}</span>'
                text = text[stop.end() :]
            parts.append(text)
        return "".join(parts)

    def _inline(self, inline: Inline) -> str:
        match inline:
            case doc.Maths():
                return self._maths(inline, inline.is_large)
            case doc.Styled():
                tag = _STYLES[inline.style]
                return f"<{tag}>{escape(inline.text)}</{tag.split()[0]}>"
            case doc.Link() if inline.anchor in self._anchors:
                return f'<a href="#{anchor_text(inline.anchor)}">{self._named(inline.content)}</a>'
            case doc.Link():
                return self._inline(inline.content)
        return escape(inline)

    def _named(self, inline: Inline) -> str:
        """Not every browser names a link or a column by the MathML in it."""
        if not isinstance(inline, doc.Maths):
            return self._inline(inline)
        return self._maths(inline, inline.is_large, f' aria-label="{escape(alt_text(inline.box))}"')

    def _maths(self, maths: doc.Maths, is_large: bool, name: str = "") -> str:
        def attributes(name: str) -> str:
            anchor = maths.prefix + name
            return (
                f' data-link="{anchor_text(anchor)}"'
                if is_large and anchor in self._anchors
                else ""
            )

        style = ' displaystyle="true"' * is_large
        return f'<math{style} alttext="{escape(maths.text)}"{name}>{mathml(maths.box, attributes)}</math>'
