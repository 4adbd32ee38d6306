"""The XML of a Word file, written as text."""

from __future__ import annotations

import re
from collections.abc import Mapping
from html import escape

_OFFICE = "http://schemas.openxmlformats.org"
WORD = f"{_OFFICE}/wordprocessingml/2006/main"
RELATIONS = f"{_OFFICE}/officeDocument/2006/relationships"
NAMESPACES = (
    f'xmlns:w="{WORD}" xmlns:r="{RELATIONS}" xmlns:m="{_OFFICE}/officeDocument/2006/math"'
    f' xmlns:wp="{_OFFICE}/drawingml/2006/wordprocessingDrawing"'
    f' xmlns:a="{_OFFICE}/drawingml/2006/main" xmlns:pic="{_OFFICE}/drawingml/2006/picture"'
    f' xmlns:mc="{_OFFICE}/markup-compatibility/2006"'
    ' xmlns:w15="http://schemas.microsoft.com/office/word/2012/wordml"'
)
DECLARATION = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def escaped(text: str) -> str:
    return escape(_NOT_IN_XML.sub("\ufffd", text))


def part(root: str, content: str) -> bytes:
    return f"{DECLARATION}<w:{root} {NAMESPACES}>{content}</w:{root}>".encode()


def empty_element(name: str, attributes: Mapping[str, object]) -> str:
    pairs = "".join(f' w:{key}="{escaped(str(value))}"' for key, value in attributes.items())
    return f"<w:{name}{pairs}/>"


def setting(name: str, value: object) -> str:
    return empty_element(name, {"val": value})


def run(text: str, style_id: str = "") -> str:
    properties = f"<w:rPr>{setting('rStyle', style_id)}</w:rPr>" * bool(style_id)
    lines = (f'<w:t xml:space="preserve">{escaped(line)}</w:t>' for line in text.split("\n"))
    return f"<w:r>{properties}{'<w:br/>'.join(lines)}</w:r>" * bool(text)


def paragraph(style_id: str, content: str = "", properties: str = "") -> str:
    return f"<w:p><w:pPr>{setting('pStyle', style_id)}{properties}</w:pPr>{content}</w:p>"


def kept_with_next(xml: str, start: int = 0) -> str:
    """Each paragraph from `start` on stays on the page of the one after it."""
    return xml[:start] + re.sub(
        "(<w:pStyle [^>]*>)(?!<w:keepNext)", r"\1<w:keepNext/>", xml[start:]
    )


def for_word_only(runs: str) -> str:
    """Other programs, and Word before 2013, pass over these."""
    start = '<w:r><mc:AlternateContent><mc:Choice Requires="w15">'
    end = "</mc:Choice><mc:Fallback/></mc:AlternateContent></w:r>"
    return runs.replace("<w:r>", start).replace("</w:r>", end)


def field_start(instruction: str) -> str:
    code = f'<w:r><w:instrText xml:space="preserve"> {instruction} </w:instrText></w:r>'
    return _field_mark("begin") + code + _field_mark("separate")


def field(instruction: str, shown: str = "") -> str:
    return field_start(instruction) + run(shown) + FIELD_END


def _field_mark(kind: str) -> str:
    return f'<w:r><w:fldChar w:fldCharType="{kind}"/></w:r>'


FIELD_END = _field_mark("end")
