"""Our styles. They go by name: Word gives `heading 1` another id in each of its languages."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from annexa.publish.document import TABLE_POINTS
from annexa.publish.formats.word.markup import setting

_ACCENT, _QUIET, _RULE = "17527D", "5A6675", "AAB4C0"
_RED, _GREEN = "8F1D12", "12602A"
_KEEP = "<w:keepNext/><w:keepLines/>"
_CENTRED = setting("jc", "center")
EQUATION_INDENT = 240
FACE = "Times New Roman"  # every system has it, or one with the same widths
DEFAULTS = (
    f'<w:docDefaults><w:rPrDefault><w:rPr><w:rFonts w:ascii="{FACE}" w:hAnsi="{FACE}" w:cs="{FACE}"/>'
    '<w:sz w:val="21"/></w:rPr></w:rPrDefault><w:pPrDefault/></w:docDefaults>'
)
_OF_WORD = (
    *("Normal", "Body Text", "Title", "Subtitle", "TOC Heading", "List Bullet", "List Number"),
    *("List Continue", "Signature", "Strong", "Emphasis", "Normal Table"),
)


@dataclass(frozen=True)
class Style:
    """`layout` is for a paragraph, `letters` for its text, and `rest` for a table."""

    name: str
    base: str = "Normal"
    layout: str = ""
    letters: str = ""
    kind: str = "paragraph"
    rest: str = ""

    def xml(self, ids: Mapping[str, str], name: str) -> str:
        is_default = self.name in ("Normal", "Normal Table")
        is_custom = self.name not in _OF_WORD and not self.name.islower()
        flags = ' w:default="1"' * is_default + ' w:customStyle="1"' * is_custom
        parts = [
            setting("name", name),
            setting("basedOn", ids[self.base]) if self.base else "",
            setting("next", ids["Body Text"]) * self.name.startswith("heading"),
            "<w:qFormat/>" * (self.kind != "table"),
            f"<w:pPr>{self.layout}</w:pPr>" * bool(self.layout),
            f"<w:rPr>{self.letters}</w:rPr>" * bool(self.letters),
            self.rest,
        ]
        start = f'<w:style w:type="{self.kind}"{flags} w:styleId="{ids[self.name]}">'
        return f"{start}{''.join(parts)}</w:style>"


def _space(before: int, after: int) -> str:
    return f'<w:spacing w:before="{before * 20}" w:after="{after * 20}"/>'


def _set_apart(before: int, after: int, side: str, indent: int = 0) -> str:
    """Free of a template's text: its fixed line height would cut off a fraction or a picture."""
    lines = _space(before, after).replace("/>", ' w:line="240" w:lineRule="auto"/>')
    return f'{lines}<w:ind w:left="{indent}" w:right="0" w:firstLine="0"/>{setting("jc", side)}'


def _type(points: float = 0, colour: str = "", face: str = "") -> str:
    size = setting("sz", round(2 * points)) * bool(points)
    return face + setting("color", colour) * bool(colour) + size


def _line(side: str, colour: str = _RULE, eighths: int = 4, kind: str = "single") -> str:
    return f'<w:{side} w:val="{kind}" w:sz="{eighths}" w:space="0" w:color="{colour}"/>'


def _table(name: str, sides: int, ends: int, look: str = "", rest: str = "") -> Style:
    margins = "".join(
        f'<w:{side} w:w="{twips}" w:type="dxa"/>'
        for side, twips in zip(("top", "left", "bottom", "right"), (ends, sides) * 2, strict=True)
    )
    properties = f"<w:tblPr>{look}<w:tblCellMar>{margins}</w:tblCellMar></w:tblPr>"
    base = "Normal Table" * (name != "Normal Table")
    return Style(name, base, kind="table", rest=properties + rest)


def _box(name: str, line: str, fill: str = "") -> Style:
    shade = f'<w:tcPr><w:shd w:val="clear" w:color="auto" w:fill="{fill}"/></w:tcPr>' * bool(fill)
    return _table(name, 140, 40 * bool(fill), f"<w:tblBorders>{line}</w:tblBorders>", shade)


def _paragraph_styles() -> Iterator[Style]:
    yield Style("Normal", "")
    yield Style("Body Text", layout=_space(5, 4))
    yield Style("Lead-in", "Body Text", "<w:keepNext/>")
    yield Style("Title", layout=_KEEP + _space(0, 14), letters=_type(22, _ACCENT, "<w:b/>"))
    yield Style("Title Page Space", layout=_space(0, 150))
    yield Style("Subtitle", layout=_space(6, 6), letters=_type(11.5))
    for level, points in enumerate((14, 12, 11, 10.5, 10.5)):
        layout = _KEEP + _space(18 - 2 * level, 4) + setting("outlineLvl", level)
        yield Style(f"heading {level + 1}", "Normal", layout, _type(points, _ACCENT, "<w:b/>"))
    yield Style("TOC Heading", "Normal", _KEEP + _space(12, 6), _type(14, _ACCENT, "<w:b/>"))
    for level in range(3):
        layout = _space(1 if level else 6, 1) + f'<w:ind w:left="{260 * level}"/>'
        yield Style(f"toc {level + 1}", "Normal", layout, "<w:b/>" * (not level))
    for name in ("List Bullet", "List Number", "List Continue"):
        yield Style(name, "Body Text", _space(2, 2))
    yield Style("Equation", layout=_set_apart(3, 3, "left", EQUATION_INDENT))
    yield Style("Equation Number", "Normal", _set_apart(3, 3, "right"), _type(10.5, _QUIET))
    yield Style("Figure", layout="<w:keepNext/>" + _set_apart(10, 4, "center"))
    yield Style("caption", "Normal", _space(0, 10) + _CENTRED, _type(9, _QUIET))
    # These do not keep with the next paragraph: their whole box would then move to a new page.
    yield Style("Note Title", "Body Text", letters="<w:b/>")
    yield Style("Encoder Text", "Body Text", _set_apart(3, 3, "left"), _type(9.5, "414C5A"))
    yield Style("Encoder Title", "Encoder Text", letters=_type(9, _QUIET, "<w:i/>"))
    above = f"<w:pBdr>{_line('top', '000000')}</w:pBdr>"
    yield Style("Signature", "Normal", above + _space(38, 0), _type(9, _QUIET))
    yield Style("Table Gap", layout='<w:spacing w:after="0" w:line="80" w:lineRule="exact"/>')
    least = '<w:spacing w:before="0" w:after="0" w:line="1" w:lineRule="exact"/>'
    yield Style("Last Line", layout=least, letters=_type(1, face="<w:vanish/>"))
    yield Style("header", layout=f"<w:pBdr>{_line('bottom')}</w:pBdr>", letters=_type(8.5, _QUIET))
    yield Style("footer", layout=_CENTRED, letters=_type(9, _QUIET))
    for size in TABLE_POINTS:
        text = cell_style(size)
        yield Style(text, "Normal", _set_apart(0, 0, "left"), _type(cell_points(size)))
        yield Style(cell_style(size, "Number"), text, setting("jc", "right"))
        yield Style(cell_style(size, "Banner"), text, "<w:keepNext/>" + _CENTRED)


def cell_style(size: str, kind: str = "Text") -> str:
    return f"Table {kind} {size.title()}".removesuffix(" Normal")


def cell_points(size: str) -> float:
    """A grid is laid out for the narrower figures of the PDF."""
    return TABLE_POINTS[size] - 0.5 * (size != "normal")


def _character_styles() -> Iterator[Style]:
    looks = {
        "Strong": "<w:b/>",
        "Emphasis": "<w:i/>",
        "Code": _type(8, _QUIET, '<w:rFonts w:ascii="Courier New" w:hAnsi="Courier New"/>'),
        "Quiet": _type(colour=_QUIET),
        "Removed": _type(colour=_RED, face="<w:strike/>"),
        "Added": _type(colour=_GREEN) + setting("u", "single"),
        "Removed Term": _type(colour=_RED),
        "Added Term": _type(colour=_GREEN),
    }
    return (Style(name, "", letters=look, kind="character") for name, look in looks.items())


def _table_styles() -> Iterator[Style]:
    rules = f"<w:tblBorders>{_line('bottom')}{_line('insideH')}</w:tblBorders>"
    heading = (
        '<w:tblStylePr w:type="firstRow"><w:rPr><w:b/></w:rPr><w:tcPr><w:tcBorders>'
        f"{_line('bottom', '000000', 6)}</w:tcBorders></w:tcPr></w:tblStylePr>"
    )
    yield _table("Normal Table", 108, 0)
    yield _table("Ruled Table", 80, 50, rules, heading)
    yield _table("Grid of Values", 45, 20, rules, heading)
    yield _table("Legend", 80, 15)
    yield _table("Numbered Equation", 0, 0)
    yield _table("Signatures", 160, 0)
    yield _box("Note Box", _line("left", _ACCENT, 18), "F2F6FA")
    yield _box("Warning Box", _line("left", "B7791F", 18), "FDF5E6")
    yield _box("Encoder Box", _line("left", _QUIET, 8, "dotted"))


def our_styles() -> list[Style]:
    return [*_paragraph_styles(), *_character_styles(), *_table_styles()]
