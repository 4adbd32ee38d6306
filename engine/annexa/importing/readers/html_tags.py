"""The HTML that converters leave in Markdown."""

from __future__ import annotations

import html
import re
from collections.abc import Callable

from annexa.importing.readers import lines as marks
from annexa.importing.readers import pandoc
from annexa.importing.readers.lines import RESERVED, Grid, Line, Shelf, bare, merged
from annexa.importing.source import Maths

TAG = re.compile(
    r"<(/?)(i|em|b|strong|sub|sup|br|p|ul|ol|li|u|span|div|table|thead|tbody|tr|td|th|center)"
    r"(?:\s+[\w-]+=[^<>]{0,200})?\s?/?>",
    re.IGNORECASE,
)
_MARKS = {
    **dict.fromkeys(("i", "/i", "em", "/em"), marks.EMPHASIS),
    **dict.fromkeys(("b", "/b", "strong", "/strong"), marks.STRONG),
    **dict.fromkeys(("br", "/p", "ul", "/ul", "ol", "/ol", "/tr"), marks.BREAK),
    **dict.fromkeys(("/sub", "/sup"), marks.END),
    **dict.fromkeys(("/td", "/th"), marks.TAB),
    "sub": marks.SUB,
    "sup": marks.SUPER,
    "li": marks.BREAK + "- ",
}


def _element(name: str) -> re.Pattern[str]:
    """Its name, attributes and content. It holds no other of its kind."""
    return re.compile(rf"<({name})(\s[^<>]*)?>((?:(?!<\1[\s>]).)*?)</\1>", re.I | re.DOTALL)


TABLE = _element("table")
_UNPRINTED = re.compile(
    r"<!--(?:(?!<!--)[\s\S]){0,5000}?-->"
    r"|<a\s+(?:id|name|href)=[^<>]{0,500}>|</a>|</?(?:figure|figcaption|blockquote|code|small)>"
)
_IMAGE = re.compile(r"""<img\s[^<>]{0,500}?src=["']([^"'<>()\s]*)[^<>]*>""", re.IGNORECASE)


def mark_of(tag: re.Match[str]) -> str:
    return _MARKS.get(tag[1] + tag[2].lower(), "")


def as_markdown(text: str, shelf: Shelf) -> str:
    text = re.sub(r"&#\w{4,12};", _entity, _UNPRINTED.sub("", text))
    text = _with_mathml_read(text, shelf)
    text = _element("h[1-6]").sub(lambda f: f"\n\n{'#' * int(f[1][1])} {f[3].strip()}\n\n", text)
    return _IMAGE.sub(r"![](\1)", _element("del|s").sub(r"~~\3~~", text))


def _with_mathml_read(text: str, shelf: Shelf) -> str:
    """One that pandoc cannot read keeps its signs, with a mark that has it skipped."""
    element = _element("math")
    page = "".join(f"<p>{one.start()} {one[0]}</p>" for one in element.finditer(text))
    read = {}
    for block in pandoc.parsed(page.encode(), "html")["blocks"] if page else ():
        match block.get("c"):
            case [{"t": "Str", "c": place}, _, {"t": "Math", "c": [_, tex]}]:
                read[place] = tex

    def shelved(one: re.Match[str]) -> str:
        tex = read.get(str(one.start())) or re.sub("<[^<>]*>", " ", one[3]) + "\ufffd"
        return shelf.put(Maths(" ".join(tex.split()), "block" in (one[2] or "")))

    return element.sub(shelved, text)


def _entity(found: re.Match[str]) -> str:
    """None may stand for one of our own marks."""
    sign = html.unescape(found[0])
    return found[0] if sign and not RESERVED.match(sign) else "\ufffd"


def grid_of(table: str, marked: Callable[[str], str]) -> Grid | None:
    """None if some of its words stand in no cell."""

    def lines(content: str) -> list[Line]:
        text = html.unescape(marked(" ".join(content.split()))).translate(marks.UNMASK)
        return [Line(piece) for piece in text.split(marks.BREAK) if bare(piece)]

    cell, caption = _element("t[dh]"), _element("caption")
    if "~~" in table or re.sub(r"<[^<>]*>|\s", "", cell.sub("", caption.sub("", table))):
        return None
    rows = [own for row in re.split("(?i)<tr", table) if (own := cell.findall(row))]
    cells = [[(lines(c), _span("row", a), _span("col", a)) for _, a, c in row] for row in rows]
    has_header = bool(rows) and all(name.lower() == "th" for name, _, _ in rows[0])
    words = " ".join(line.text for _, _, own in caption.findall(table) for line in lines(own))
    return Grid(merged(cells), int(has_header), words) if rows else None


def _span(kind: str, attributes: str) -> int:
    found = re.search(rf"{kind}span=\W?([1-9]\d{{0,2}})", attributes, re.IGNORECASE)
    return int(found[1]) if found else 1
