"""A dependency graph as SVG."""

from __future__ import annotations

from collections.abc import Callable
from html import escape

from annexa.publish.formats.alt_text import alt_text
from annexa.publish.graph_layout import FONT_SIZE, NODE_HEIGHT, Drawing, Placed, curves

FILLS = {"function": "e3f3e1", "input": "ffffff", "step": "e8f0f7", "output": "fbe3a8"}
LINE = "6b7a8c"
_SCREEN_SCALE = 1.5


def graph_svg(drawing: Drawing, link: Callable[[str], str] | None = None) -> str:
    size = (
        f'width="{drawing.width * _SCREEN_SCALE:.0f}" height="{drawing.height * _SCREEN_SCALE:.0f}"'
    )
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" {size} viewBox="0 0 {drawing.width} {drawing.height}"'
        f' font-family="Cambria, Georgia, serif" font-size="{FONT_SIZE}" text-anchor="middle">',
        '<rect width="100%" height="100%" fill="#fff"/>',
    ]
    for edge in drawing.edges:
        steps = " ".join("C" + " ".join(f"{x},{y}" for x, y in curve) for curve in curves(edge))
        (x0, y0), (x, y) = edge[0], edge[-1]
        parts.append(
            f'<path d="M{x0},{y0} {steps}" fill="none" stroke="#{LINE}" stroke-width="0.7"/>'
        )
        parts.append(f'<path d="M{x},{y} l-2.2,-4 h4.4 z" fill="#{LINE}"/>')
    for node in drawing.nodes:
        parts.append(
            f'<a href="{escape(link(node.name))}">{_node(node)}</a>'
            if link
            else f"<g>{_node(node)}</g>"
        )
    return "\n".join([*parts, "</svg>"])


def _node(node: Placed) -> str:
    symbol = node.symbol
    style = "italic" if len(symbol.base) == 1 else "normal"
    base = escape(symbol.base) + "\u0307" * symbol.is_dotted
    label = (
        f'{symbol.prefix}<tspan font-style="{style}">{base}</tspan>{symbol.upper.replace("∗", "*")}'
    )
    label += (
        f'<tspan dy="2.5" font-size="7.4">{escape(symbol.lower)}</tspan>' if symbol.lower else ""
    )
    return (
        f"<title>{escape(alt_text(symbol.box()))}</title>"
        f'<rect x="{node.x - node.width / 2:.1f}" y="{node.y - NODE_HEIGHT / 2}"'
        f' width="{node.width}" height="{NODE_HEIGHT}" rx="4" fill="#{FILLS[node.role]}" stroke="#{LINE}"'
        f' stroke-width="0.7"/><text x="{node.x}" y="{node.y + 2.5}" fill="#1c2430">{label}</text>'
    )
