"""Figures, charts and graphs as Typst, and each alone for a format that takes no SVG."""

from __future__ import annotations

from typing import Literal

from annexa.publish import document as doc
from annexa.publish.formats.pdf.compiling import compiled
from annexa.publish.formats.pdf.phrases import Phrases, formula
from annexa.publish.formats.svg import FILLS, LINE
from annexa.publish.graph_layout import FONT_SIZE, NODE_HEIGHT, curves
from annexa.publish.maths.typst import string

CHART_POINTS = 410


def alone(picture: doc.Illustration, kind: Literal["pdf", "png"]) -> bytes:
    files: dict[str, bytes] = {}
    page = "#set page(width: auto, height: auto, margin: 1pt)\n#"
    return compiled(page + picture_code(picture, Phrases(), files), files, kind)


def picture_code(picture: doc.Illustration, phrases: Phrases, files: dict[str, bytes]) -> str:
    """The file that it shows is added to `files`."""
    if isinstance(picture, doc.Graph):
        return _graph(picture, phrases)
    if isinstance(picture, doc.Chart):
        name, data, width = f"{len(files)}.svg", picture.svg.encode(), float(CHART_POINTS)
    else:
        name, data, width = f"{len(files)}.{picture.kind}", picture.data, picture.size_on_a_page[0]
    files[name] = data
    return f'image("{name}", width: {width:.4f}pt, alt: {string(picture.caption or "…")})'


def _point(point: tuple[float, float]) -> str:
    return f"({point[0]}pt, {point[1]}pt)"


def _graph(graph: doc.Graph, phrases: Phrases) -> str:
    drawing, stroke, parts = graph.drawing, f'0.6pt + rgb("#{LINE}")', []
    for edge in drawing.edges:
        steps = ", ".join(f"curve.cubic({', '.join(map(_point, curve))})" for curve in curves(edge))
        x, y = edge[-1]
        head = ", ".join(map(_point, [(x, y), (x - 2.2, y - 4), (x + 2.2, y - 4)]))
        parts.append(
            f"#place(top + left, curve(stroke: {stroke}, curve.move({_point(edge[0])}), {steps}))"
        )
        parts.append(f'#place(top + left, polygon(fill: rgb("#{LINE}"), {head}))')
    for node in drawing.nodes:
        label = f"align(center + horizon, text(size: {FONT_SIZE}pt, {formula(node.symbol.box())}))"
        shape = f'width: {node.width}pt, height: {NODE_HEIGHT}pt, radius: 4pt, fill: rgb("#{FILLS[node.role]}")'
        frame = phrases.linked(graph.prefix + node.name, f"box({shape}, stroke: {stroke}, {label})")
        parts.append(
            f"#place(top + left, dx: {node.x - node.width / 2}pt, dy: {node.y - NODE_HEIGHT / 2}pt, {frame})"
        )
    return f"shrunk({drawing.width}pt, {drawing.height}pt)[{''.join(parts)}]"
