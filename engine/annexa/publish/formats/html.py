"""A document as HTML that needs nothing from the network."""

from __future__ import annotations

from base64 import b64encode
from collections.abc import Sequence
from html import escape

from annexa.publish import document as doc
from annexa.publish.document import Block, Document, Inline, Phrase, anchor_text
from annexa.publish.formats.svg import graph_svg
from annexa.publish.maths.mathml import mathml
from annexa.publish.words import asset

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
    return f'<style>{asset("document.css")}</style><div class="annexa">{html_body(document)}</div>'


def html_body(document: Document) -> str:
    parts = [f"<h1>{escape(document.title)}</h1>"] if document.title else []
    if document.contents:
        items = "".join(
            f'<li class="level-{block.level}"><a href="#{anchor_text(block.anchor)}">{escape(block.text)}</a></li>'
            for block in document.blocks
            if isinstance(block, doc.Heading) and block.anchor
        )
        parts.append(f'<nav aria-label="{escape(document.contents)}"><ul>{items}</ul></nav>')
    return "\n".join([*parts, _Writer(document).blocks(document.blocks)])


def _id(anchor: str) -> str:
    return f' id="{anchor_text(anchor)}"' if anchor else ""


class _Writer:
    def __init__(self, document: Document) -> None:
        self._anchors = document.anchors()

    def blocks(self, blocks: Sequence[Block]) -> str:
        return "\n".join(map(self._block, blocks))

    def _block(self, block: Block) -> str:
        match block:
            case doc.Heading():
                return f"<h{block.level + 1}{_id(block.anchor)}>{escape(block.text)}</h{block.level + 1}>"
            case doc.Paragraph():
                return f"<p{_id(block.anchor)}>{self._phrase(block.content)}</p>"
            case doc.Equation():
                tag = f'<span class="tag">({escape(block.tag)})</span>' if block.tag else ""
                formula = f"<div>{self._maths(block.maths, True)}</div>"
                return f'<div class="equation"{_id(block.anchor)}>{formula}{tag}</div>'
            case doc.Table():
                return self._table(block)
            case doc.Aside():
                title = f"<p><strong>{escape(block.title)}</strong></p>"
                return f'<aside class="{block.tone}">{title}{self.blocks(block.blocks)}</aside>'
            case doc.Items():
                items = "".join(f"<li>{self.blocks(item)}</li>" for item in block.items)
                numbered = f'<ol start="{block.first}">{items}</ol>'
                return f"<ul>{items}</ul>" if block.first is None else numbered
            case doc.Signature():
                lines = "".join(f"<p>{escape(label)}</p>" for label in block.labels)
                return f'<div class="signature">{lines}</div>'
            case doc.Picture():
                source = f"data:{block.media_type};base64,{b64encode(block.data).decode()}"
                picture = f'<img{_id(block.anchor)} src="{source}" alt="{escape(block.caption)}">'
            case doc.Chart():
                source = f"data:image/svg+xml;base64,{b64encode(block.svg.encode()).decode()}"
                picture = f'<img src="{source}" alt="{escape(block.caption)}">'
            case doc.Graph():
                prefix = block.prefix
                picture = graph_svg(block.drawing, lambda name: f"#{anchor_text(prefix + name)}")
        return f"<figure>{picture}<figcaption>{escape(block.caption)}</figcaption></figure>"

    def _table(self, table: doc.Table) -> str:
        def line(tag: str, cells: Sequence[Phrase]) -> str:
            classes = (' class="numeric"' * (at in table.numeric) for at in range(len(cells)))
            texts = (
                f"<{tag}{c}>{self._phrase(cell)}</{tag}>"
                for c, cell in zip(classes, cells, strict=True)
            )
            return f"<tr>{''.join(texts)}</tr>"

        widths = "".join(
            f'<col style="width:{share / sum(table.shares):.0%}">' for share in table.shares
        )
        head = f"<thead>{self._banner(table)}{line('th', table.heading)}</thead>"
        head *= bool(table.heading)
        body = "\n".join(line("td", cells) for cells in table.rows)
        kind, share = (
            "ruled" if table.heading else "legend",
            min(sum(table.shares), 1 if table.heading else 0.97),
        )
        kind += f" {table.size}" * (table.size != "normal")
        return (
            f'<div class="scroll"><table class="{kind}" style="width:{share:.0%}"><colgroup>{widths}</colgroup>'
            f"{head}<tbody>{body}</tbody></table></div>"
        )

    def _banner(self, table: doc.Table) -> str:
        corner = f'<td colspan="{table.keys}"></td>' * bool(table.keys)
        over = f'<th colspan="{len(table.shares) - table.keys}">{self._phrase(table.banner)}</th>'
        return f'<tr class="banner">{corner}{over}</tr>' if table.banner else ""

    def _phrase(self, phrase: Phrase) -> str:
        return "".join(map(self._inline, phrase))

    def _inline(self, inline: Inline) -> str:
        match inline:
            case doc.Maths():
                return self._maths(inline, inline.is_large)
            case doc.Styled():
                tag = _STYLES[inline.style]
                return f"<{tag}>{escape(inline.text)}</{tag.split()[0]}>"
            case doc.Link() if inline.anchor in self._anchors:
                return f'<a href="#{anchor_text(inline.anchor)}">{self._inline(inline.content)}</a>'
            case doc.Link():
                return self._inline(inline.content)
        return escape(inline)

    def _maths(self, maths: doc.Maths, is_large: bool) -> str:
        def attributes(name: str) -> str:
            anchor = maths.prefix + name
            return (
                f' data-link="{anchor_text(anchor)}"'
                if is_large and anchor in self._anchors
                else ""
            )

        style = ' displaystyle="true"' * is_large
        return f'<math{style} alttext="{escape(maths.text)}">{mathml(maths.box, attributes)}</math>'
