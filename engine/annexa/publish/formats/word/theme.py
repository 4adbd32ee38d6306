"""The theme and the table of fonts, which Word expects in every file."""

from __future__ import annotations

from annexa.publish.formats.word import markup
from annexa.publish.formats.word.markup import setting
from annexa.publish.formats.word.package import Part
from annexa.publish.formats.word.styles import FACE

_COLOURS = {
    "dk1": "000000",
    "lt1": "FFFFFF",
    "dk2": "1C2430",
    "lt2": "F2F6FA",
    "accent1": "17527D",
    "accent2": "D98E04",
    "accent3": "3C8D5A",
    "accent4": "B5402F",
    "accent5": "7A5AA6",
    "accent6": "5A6675",
    "hlink": "17527D",
    "folHlink": "5A6675",
}


def _within(name: str, content: str, attributes: str = "") -> str:
    return f"<a:{name}{attributes}>{content}</a:{name}>"


def theme() -> Part:
    colours = (_within(name, f'<a:srgbClr val="{code}"/>') for name, code in _COLOURS.items())
    faces = f'<a:latin typeface="{FACE}"/><a:ea typeface=""/><a:cs typeface=""/>'
    fill = _within("solidFill", '<a:schemeClr val="phClr"/>')
    looks = {
        "fillStyleLst": fill,
        "lnStyleLst": _within("ln", fill),
        "effectStyleLst": _within("effectStyle", "<a:effectLst/>"),
        "bgFillStyleLst": fill,
    }
    schemes = {
        "clrScheme": "".join(colours),
        "fontScheme": _within("majorFont", faces) + _within("minorFont", faces),
        "fmtScheme": "".join(_within(name, 3 * look) for name, look in looks.items()),
    }
    named = ' name="Annexa"'
    elements = "".join(_within(name, content, named) for name, content in schemes.items())
    xml = _within("theme", _within("themeElements", elements), f" {markup.NAMESPACES}{named}")
    return Part("theme", (markup.DECLARATION + xml).encode())


def font_table() -> Part:
    font = f'<w:font w:name="{FACE}">{setting("family", "roman")}</w:font>'
    return Part("fontTable", markup.part("fonts", font))
