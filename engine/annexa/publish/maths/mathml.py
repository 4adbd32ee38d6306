"""Boxes as MathML, which browsers set by themselves."""

from __future__ import annotations

from collections.abc import Callable
from html import escape

from annexa.publish.maths import boxes
from annexa.publish.maths.boxes import Box

_TAGS = {"letter": "mi", "number": "mn", "text": "mtext"}
_TALL = ("<mfrac", "<mtable", "<munder", "<msqrt")
_LEFT = '<mtd class="left">'


def mathml(box: Box, attributes: Callable[[str], str] = lambda _: "") -> str:
    """`attributes` gives those of the element around the symbol of a quantity."""

    def element(tag: str, *parts: Box) -> str:
        return f"<{tag}>{''.join(map(show, parts))}</{tag}>"

    def table(rows: list[list[Box]]) -> str:
        cells = ("".join(f"{_LEFT}{show(cell)}</mtd>" for cell in cells) for cells in rows)
        return f'<mtable displaystyle="true">{"".join(f"<mtr>{line}</mtr>" for line in cells)}</mtable>'

    def show(part: Box) -> str:
        match part:
            case boxes.Atom():
                return _atom(part)
            case boxes.Row():
                return element("mrow", *part.items)
            case boxes.Over():
                return element("mfrac", part.above, part.below)
            case boxes.Script():
                tag = "m" + "sub" * bool(part.lower) + "sup" * bool(part.upper)
                return element(tag, part.base, *filter(None, [part.lower, part.upper]))
            case boxes.Radical():
                return element("msqrt", part.inner)
            case boxes.Fence():
                # Chromium leaves room for the largest bracket beside one that may stretch.
                inner = show(part.inner)
                mo = "<mo>" if any(tag in inner for tag in _TALL) else '<mo stretchy="false">'
                return f"<mrow>{mo}{part.opening}</mo>{inner}{mo}{part.closing}</mo></mrow>"
            case boxes.Under():
                sign = f'<mo movablelimits="false">{escape(part.sign.text)}</mo>'
                return f"<munder>{sign}{show(part.range)}</munder>"
            case boxes.Dotted():
                return f'<mover accent="true">{show(part.base)}<mo>˙</mo></mover>'
            case boxes.Brace():
                return f"<mrow><mo>{{</mo>{table([list(cells) for cells in part.rows])}</mrow>"
            case boxes.Lines():
                return table([[line] for line in part.rows])
            case boxes.Marked():
                return f'<mrow class="{part.change}">{show(part.inner)}</mrow>'
            case boxes.Linked():
                return f"<mrow{attributes(part.name)}>{show(part.inner)}</mrow>"

    return show(box)


def _atom(atom: boxes.Atom) -> str:
    text = escape(atom.text)
    match atom.kind:
        case "space":
            return f'<mspace width="{boxes.width(atom)}em"></mspace>'
        case "operator" if text.isalpha():
            return f'<mo form="infix" lspace="0.5em" rspace="0.5em">{text}</mo>'
        case "operator":
            return f'<mo form="infix" stretchy="false">{text}</mo>'
        case "bracket":
            return f'<mo stretchy="true" symmetric="true" minsize="2em" maxsize="2em">{text}</mo>'
        case "word" | "function":
            return f'<mi mathvariant="normal">{text}</mi>'
    return f"<{_TAGS[atom.kind]}>{text}</{_TAGS[atom.kind]}>"
