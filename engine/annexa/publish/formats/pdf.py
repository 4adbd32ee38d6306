"""A document as PDF, set by Typst."""

from __future__ import annotations

from collections.abc import Sequence

from annexa.base.extras import optional
from annexa.base.files import scratch_folder
from annexa.publish import document as doc
from annexa.publish.document import Block, Document, Inline, Phrase, anchor_text
from annexa.publish.formats.svg import FILLS, LINE
from annexa.publish.graph_layout import FONT_SIZE, NODE_HEIGHT, curves
from annexa.publish.maths.typst import string, typst
from annexa.publish.words import asset

_STYLES = {
    "strong": "strong({})",
    "emphasis": "emph({})",
    "code": "raw({})",
    "quiet": "text(fill: quiet, {})",
    "removed": 'text(fill: rgb("#8f1d12"), strike({}))',
    "added": 'text(fill: rgb("#12602a"), underline({}))',
}


def pdf(document: Document) -> bytes:
    parts = [
        f"#set document(title: {string(document.title)})\n#set text(lang: {string(document.language)})",
        f"#block(below: 1.2em, text(size: 19pt, weight: 700, fill: accent, {string(document.title)}))",
    ]
    parts += (
        [f"#outline(title: {string(document.contents)}, depth: 2)"] if document.contents else []
    )
    return _compiled(
        "\n\n".join([*parts, _Writer(document.anchors()).blocks(document.blocks)]), "pdf"
    )


def png(picture: doc.Chart | doc.Graph) -> bytes:
    """One picture alone, for a format that takes no SVG."""
    page = "#set page(width: auto, height: auto, margin: 2pt, numbering: none)\n#"
    return _compiled(page + _Writer(set()).picture(picture), "png")


def _compiled(source: str, kind: str) -> bytes:
    compiler = optional("typst", "publish", f"writing {kind.upper()}")
    # An empty folder as the root, so that the compiler can read nothing else.
    with scratch_folder() as root:
        main = root / "main.typ"
        main.write_text(asset("document.typ") + source, encoding="utf-8")
        return bytes(compiler.compile(str(main), root=str(root), format=kind, ppi=220))


def _label(anchor: str) -> str:
    return f"label({string(anchor_text(anchor))})"


def _target(anchor: str) -> str:
    return f"#metadata(none)#{_label(anchor)}" if anchor else ""


def _point(point: tuple[float, float]) -> str:
    return f"({point[0]}pt, {point[1]}pt)"


class _Writer:
    def __init__(self, anchors: set[str]) -> None:
        self._anchors = anchors

    def blocks(self, blocks: Sequence[Block]) -> str:
        return "\n\n".join(map(self._block, blocks))

    def _block(self, block: Block) -> str:
        match block:
            case doc.Heading():
                return (
                    f"#heading(level: {block.level}, {string(block.text)}){_target(block.anchor)}"
                )
            case doc.Paragraph():
                target = _target(block.anchor)
                options = (
                    "above: 1.5em, " * bool(block.anchor) + f"sticky: {str(block.leads).lower()}"
                )
                return f"#block({options})[{target}{self._phrase(block.content)}]"
            case doc.Equation():
                return f"{_target(block.anchor)}#equation($ {typst(block.maths.box)} $, {string(block.tag and f'({block.tag})')})"
            case doc.Table():
                return self._table(block)
            case doc.Aside():
                colour = {"warning": 'rgb("#b7791f")', "ours": "quiet", "note": "accent"}[
                    block.tone
                ]
                is_long = any(isinstance(b, doc.Table) and b.size != "normal" for b in block.blocks)
                body = f"#strong({string(block.title)})\n\n{self.blocks(block.blocks)}"
                return f"#aside({colour}, {str(is_long).lower()})[{body}]"
            case doc.Items():
                items = ", ".join(f"[{self.blocks(item)}]" for item in block.items)
                return (
                    f"#list({items})"
                    if block.first is None
                    else f"#enum(start: {block.first}, {items})"
                )
            case doc.Signature():
                return f"#signature({', '.join(map(string, block.labels))})"
            case doc.Picture():
                shown = f"image(bytes(({','.join(map(str, block.data))},)), width: 10cm)"
                return (
                    f"{_target(block.anchor)}#align(center)[#{shown}\n\n#{string(block.caption)}]"
                )
        caption = f"#text(size: 9pt, fill: quiet, {string(block.caption)})"
        return f"#align(center, block(breakable: false)[#{self.picture(block)}\n\n{caption}])"

    def picture(self, block: doc.Chart | doc.Graph) -> str:
        if isinstance(block, doc.Chart):
            return f'image(bytes({string(block.svg)}), format: "svg", width: 14.5cm)'
        drawing, stroke, parts = block.drawing, f'0.6pt + rgb("#{LINE}")', []
        for edge in drawing.edges:
            steps = ", ".join(
                f"curve.cubic({', '.join(map(_point, curve))})" for curve in curves(edge)
            )
            x, y = edge[-1]
            head = ", ".join(map(_point, [(x, y), (x - 2.2, y - 4), (x + 2.2, y - 4)]))
            parts.append(
                f"#place(top + left, curve(stroke: {stroke}, curve.move({_point(edge[0])}), {steps}))"
            )
            parts.append(f'#place(top + left, polygon(fill: rgb("#{LINE}"), {head}))')
        for node in drawing.nodes:
            label = (
                f"align(center + horizon, text(size: {FONT_SIZE}pt, ${typst(node.symbol.box())}$))"
            )
            shape = f'width: {node.width}pt, height: {NODE_HEIGHT}pt, radius: 4pt, fill: rgb("#{FILLS[node.role]}")'
            frame = self._linked(
                block.prefix + node.name, f"box({shape}, stroke: {stroke}, {label})"
            )
            parts.append(
                f"#place(top + left, dx: {node.x - node.width / 2}pt, dy: {node.y - NODE_HEIGHT / 2}pt, {frame})"
            )
        return f"shrunk({drawing.width}pt, {drawing.height}pt)[{''.join(parts)}]"

    def _linked(self, anchor: str, content: str) -> str:
        return f"link({_label(anchor)}, {content})" if anchor in self._anchors else content

    def _table(self, table: doc.Table) -> str:
        widths = "".join(f"{share * 100:.2f}%, " for share in table.shares)
        is_tall = any(
            isinstance(i, doc.Maths) and i.is_large
            for row in table.rows
            for cell in row
            for i in cell
        )
        sides = map(table.side, range(len(table.shares)))
        aligns = "".join(f"{side} + {'horizon' if is_tall else 'top'}, " for side in sides)
        options = f"columns: ({widths}), align: ({aligns})"
        titles = ", ".join(f"strong[{self._phrase(cell)}]" for cell in table.heading)
        if table.size != "normal":
            options += f", ..compact({int(bool(table.banner))}), table.header({self._banner(table)}{titles})"
        elif table.heading:
            rule = "(_, y) => (bottom: if y == 0 { 0.8pt } else { 0.3pt + gray })"
            options += f", inset: (x: 4pt, y: 4.5pt), stroke: {rule}, table.header({titles})"
        else:
            options += ", stroke: none, inset: (x, _) => (left: if x == 0 { 1.3em } else { 4pt }, y: 2.8pt)"
        cells = ",\n".join(", ".join(map(self._cell, cells)) for cells in table.rows)
        settings = (
            f"set text(size: {doc.TABLE_POINTS[table.size]}pt); set table.cell(breakable: false)"
        )
        return f"#{{ {settings}; table({options},\n{cells}) }}"

    def _banner(self, table: doc.Table) -> str:
        corner = f"table.cell(colspan: {table.keys}, stroke: none)[], " * bool(table.keys)
        over = f"colspan: {len(table.shares) - table.keys}, align: center"
        return f"{corner}table.cell({over})[{self._phrase(table.banner)}], " * bool(table.banner)

    def _cell(self, cell: Phrase) -> str:
        is_text = len(cell) == 1
        return (
            string(cell[0]) if is_text and isinstance(cell[0], str) else f"[{self._phrase(cell)}]"
        )

    def _phrase(self, phrase: Phrase) -> str:
        return "".join(f"#{self._inline(inline)};" for inline in phrase)

    def _inline(self, inline: Inline) -> str:
        match inline:
            case doc.Maths(is_large=True):
                return f"block(inset: (y: 3pt), fit($ {typst(inline.box)} $))"
            case doc.Maths():
                return f"[${typst(inline.box)}$]"
            case doc.Styled():
                return _STYLES[inline.style].format(string(inline.text))
            case doc.Link():
                return self._linked(inline.anchor, self._inline(inline.content))
        return f"text({string(inline)})"
