"""Sets the text's own equations with pandoc, so that a slip of our parser shows on the page."""

from __future__ import annotations

import json
import re
from base64 import b64encode
from collections.abc import Iterable
from html import escape
from xml.etree.ElementTree import Element

from annexa.base.diagnostics import AnnexaError
from annexa.base.safe_xml import UnfitXmlError, parsed_xml
from annexa.importing.readers.pandoc import converted
from annexa.importing.source import Picture
from annexa.model.figures.image import UnfitImageError
from annexa.model.figures.rasters import raster

_LONGEST_TEX = 10_000
_MOST_ELEMENTS = 20_000
_BREAKS = ("+", "−", "⋅", "·", "×")
_TAGS = re.compile(
    r"m(?:i|n|o|text|space|row|frac|sqrt|root|style|padded|phantom|enclose|sub|sup|subsup"
    r"|under|over|underover|multiscripts|prescripts|table|tr|td)|none"
)
_ATTRIBUTES = re.compile(
    r"accent|accentunder|columnalign|displaystyle|form|linethickness|mathvariant|stretchy|width"
)


def typeset_originals(texs: Iterable[str]) -> dict[str, str]:
    """MathML by LaTeX, in one call. What pandoc cannot set is left out."""
    wanted = [tex for tex in dict.fromkeys(texs) if 0 < len(tex) <= _LONGEST_TEX]
    blocks = [
        {"t": "Para", "c": [{"t": "Math", "c": [{"t": "DisplayMath"}, _untagged(tex)]}]}
        for tex in wanted
    ]
    paragraphs = _converted(blocks).split("</p>")[:-1] if wanted else []
    if len(paragraphs) != len(wanted):
        return {}
    found = {tex: _mathml(html) for tex, html in zip(wanted, paragraphs, strict=True)}
    return {tex: mathml for tex, mathml in found.items() if mathml}


def _converted(blocks: object) -> str:
    document = {"pandoc-api-version": [1, 23], "meta": {}, "blocks": blocks}
    options = "--from=json", "--to=html", "--wrap=none", "--mathml"
    try:
        return converted(json.dumps(document).encode(), *options).decode()
    except AnnexaError:
        return ""


def _untagged(tex: str) -> str:
    """Pandoc sets no formula with a number or a label after a letter."""
    tex = re.sub(r"\\label\{[^{}]*\}", "", tex)
    return re.sub(r"\\tag\*?\{\(?([^{}()]*)\)?\}", r"\\qquad\\text{(\1)}", tex)


def _mathml(html: str) -> str:
    start = html.find("<math")
    try:
        return _in_pieces(parsed_xml(html[start:].encode(), _MOST_ELEMENTS)) if start >= 0 else ""
    except (UnfitXmlError, IndexError):
        return ""


def _in_pieces(math: Element) -> str:
    """A browser breaks no formula, so each operator starts a new one."""
    top = math[0][0]
    pieces = [""]
    for part in top if top.tag.endswith("}mrow") else [top]:
        if part.tag.endswith("}mo") and part.text in _BREAKS and pieces[-1]:
            part.set("form", "infix")
            pieces.append("")
        pieces[-1] += _cleaned(part)
    return "<wbr>".join(f'<math displaystyle="true">{piece}</math>' for piece in pieces)


def _cleaned(element: Element) -> str:
    """Written anew, from the elements and attributes that only lay out."""
    tag = element.tag.rpartition("}")[2]
    tag = tag if _TAGS.fullmatch(tag) else "mrow"
    attributes = "".join(
        f' {name}="{escape(value)}"'
        for name, value in element.attrib.items()
        if _ATTRIBUTES.fullmatch(name)
    )
    inner = escape(element.text or "") + "".join(map(_cleaned, element))
    return f"<{tag}{attributes}>{inner}</{tag}>"


def picture_html(picture: Picture | None) -> str:
    """Empty for a format that a browser does not show, such as Word's WMF."""
    try:
        image = raster(picture.content)[0] if picture else None
    except UnfitImageError:
        return ""
    if not (picture and image):
        return ""
    data = b64encode(image.data).decode()
    return f'<img alt="{escape(picture.name)}" src="data:image/{image.kind};base64,{data}">'
