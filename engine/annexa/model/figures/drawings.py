"""Builds an SVG anew from the parts that only draw, so that it can neither run nor fetch."""

from __future__ import annotations

import re
from base64 import b64decode, b64encode
from collections.abc import Iterator
from math import isfinite
from urllib.parse import unquote
from xml.etree.ElementTree import Element, tostring

from annexa.base import limits
from annexa.base.safe_xml import UnfitXmlError, parsed_xml
from annexa.model.figures import svg_words
from annexa.model.figures.image import Image, UnfitImageError
from annexa.model.figures.rasters import raster

_SVG = "http://www.w3.org/2000/svg"
_XLINK = "http://www.w3.org/1999/xlink"
_SPACE = "{http://www.w3.org/XML/1998/namespace}space"
_POINTS = {"": 0.75, "px": 0.75, "pt": 1, "pc": 12, "in": 72, "cm": 72 / 2.54, "mm": 72 / 25.4}
_WITH_TEXT = ("text", "tspan", "textPath", "title", "desc")
_PLAIN = "save it as plain SVG, or as PNG"


def drawing(data: bytes) -> Image:
    try:
        root = parsed_xml(data, limits.FIGURE_ELEMENTS)
    except UnfitXmlError as error:
        raise UnfitImageError(str(error), _PLAIN) from None
    if root.tag not in ("svg", f"{{{_SVG}}}svg"):
        raise UnfitImageError("is XML, but no SVG", _PLAIN)
    cleaner = _Cleaner()
    clean = cleaner.copy(root, "svg")
    _refuse_endless_copies(clean)
    width, height = _size(clean)
    clean.attrib.setdefault("viewBox", f"0 0 {width / 0.75:g} {height / 0.75:g}")
    clean.attrib |= {"width": f"{width:g}pt", "height": f"{height:g}pt"}
    clean.attrib |= {"xmlns": _SVG, "xmlns:xlink": _XLINK}
    text = tostring(clean, encoding="unicode")
    return Image(text.encode(), "svg", (width, height), tuple(cleaner.left_out))


class _Cleaner:
    def __init__(self) -> None:
        self.left_out: dict[str, None] = {}
        self._pixels_left = limits.FIGURE_PIXELS

    def copy(self, element: Element, tag: str) -> Element:
        clean = Element(tag, dict(self._attributes(element, tag)))
        if tag == "style":
            sheet = "".join(element.itertext())
            clean.text = svg_words.inert_style_sheet(sheet)
            self._note_outside(sheet)
            return clean
        texts = [[element.text or ""]]  # before the first child that is kept, and after each
        for child in element:
            if name := self._kept_as(child, tag):
                clean.append(self.copy(child, name))
                texts.append([])
            texts[-1].append(child.tail or "")
        if tag in _WITH_TEXT:
            clean.text, *tails = map("".join, texts)
            for kept, tail in zip(clean, tails, strict=True):
                kept.tail = tail
        return clean

    def _kept_as(self, element: Element, parent: str) -> str:
        name = element.tag.removeprefix(f"{{{_SVG}}}")
        if name in svg_words.ELEMENTS:
            return name
        if name == "a":
            self.left_out["a link"] = None
            return "tspan" if parent in _WITH_TEXT else "g"
        # In a switch, plain text follows it as a stand-in.
        is_lost = name == "flowRoot" or (name == "foreignObject" and parent != "switch")
        if is_lost and "".join(element.itertext()).strip():
            hint = "convert that text to ordinary text or to paths, or save the drawing as PNG"
            raise UnfitImageError(f"has text in a `{name}`, which a page cannot show", hint)
        # An editor's notes to itself are in a namespace of its own.
        if name not in ("metadata", "foreignObject", "flowRoot") and not name.startswith("{"):
            self.left_out[f"`{name[:40]}`"] = None
        return ""

    def _attributes(self, element: Element, tag: str) -> Iterator[tuple[str, str]]:
        for name, value in element.attrib.items():
            if name in ("href", f"{{{_XLINK}}}href"):
                if tag == "image":
                    yield "xlink:href", self._embedded(value)
                elif re.fullmatch(r"#[\w.:-]+", value) and tag not in ("g", "tspan"):
                    yield "xlink:href", value
                elif tag not in ("g", "tspan"):
                    self.left_out["a reference to another file"] = None
            elif name == "style":
                self._note_outside(value)
                yield name, svg_words.inert_declarations(value)
            elif name == _SPACE and value == "preserve":
                yield "xml:space", value
            elif name in svg_words.ATTRIBUTES and svg_words.is_inert(value):
                yield name, value
            elif name.lower().startswith("on"):
                self.left_out["an event handler"] = None
            elif name in svg_words.ATTRIBUTES:
                self._note_outside(value)

    def _note_outside(self, css: str) -> None:
        if re.search(r"url\(|@import", svg_words.INNER_REFERENCE.sub("", css), re.IGNORECASE):
            self.left_out["a reference to another file"] = None

    def _embedded(self, address: str) -> str:
        found = re.match(r"\s*data:image/(png|jpe?g);base64,", address)
        if not found:
            hint = "embed that picture in the drawing as PNG or JPEG, instead of linking to it"
            raise UnfitImageError("shows a picture that it does not hold as PNG or JPEG", hint)
        try:
            data = b64decode(unquote(address[found.end() :]) + "==")
        except ValueError:
            data = b""
        image, pixels = raster(data, self._pixels_left)
        self._pixels_left -= pixels
        return f"data:image/{image.kind};base64,{b64encode(image.data).decode()}"


def _refuse_endless_copies(root: Element) -> None:
    """A few lines that copy copies can stand for more shapes than any reader can draw."""
    named: dict[str, list[Element]] = {}
    for element in root.iter():
        named.setdefault(element.get("id", ""), []).append(element)
    counts: dict[Element, int] = {}

    def count(element: Element, depth: int) -> int:
        if element not in counts and depth <= 2 * limits.NESTING:
            values = " ".join(value for name, value in element.items() if name != "d")
            names = [name for _, name in svg_words.INNER_REFERENCE.findall(values)]
            names += re.findall(r"^#(.+)", element.get("xlink:href", ""))
            total = 1
            for part in [*element, *(part for name in names for part in named.get(name, ()))]:
                total += count(part, depth + 1)
            counts[element] = total
        if element not in counts or counts[element] > limits.FIGURE_ELEMENTS:
            reason = f"has more than {limits.FIGURE_ELEMENTS} shapes, counting its copies"
            raise UnfitImageError(reason, "simplify it, or save it as PNG")
        return counts[element]

    count(root, 0)


def _size(root: Element) -> tuple[float, float]:
    width, height = (_length(root.get(side, "")) for side in ("width", "height"))
    box = [_length(number) for number in re.split(r"[\s,]+", root.get("viewBox", "").strip())]
    if len(box) == 4 and box[2] and box[3]:
        width = width or (height * box[2] / box[3] if height else box[2])
        height = height or width * box[3] / box[2]
    if not (1e-3 < width < 1e7 and 1e-3 < height < 1e7):
        hint = "give its `svg` element a `viewBox`, or a `width` and a `height`"
        raise UnfitImageError("does not say how large it is", hint)
    return width, height


def _length(text: str) -> float:
    """In points, or 0 if it is no length by itself."""
    number = text.strip().rstrip("pxtcinm")
    try:
        points = float(number) * _POINTS[text.strip()[len(number) :]]
    except (ValueError, KeyError):
        return 0
    return points if isfinite(points) and points > 0 else 0
