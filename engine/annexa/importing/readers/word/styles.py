"""What Word's styles and automatic numbering say of a paragraph or a run."""

from __future__ import annotations

import re
from xml.etree.ElementTree import Element

from annexa.base.language import tr
from annexa.importing.readers.lines import RESERVED
from annexa.importing.readers.word.package import Package, W, local, number, value
from annexa.importing.readers.word.symbol_font import UNKNOWN, in_unicode, sign

_LEVELS = 9
_ROMAN = ((100, "c"), (90, "xc"), (50, "l"), (40, "xl"), (10, "x"), (9, "ix"), (5, "v"), (4, "iv"))
_OFF = ("0", "false", "off", "baseline")


class Styles:
    def __init__(self, package: Package) -> None:
        root = package.xml(package.related(package.main, "styles"))
        self._styles = {style.get(W + "styleId", ""): style for style in root.iter(W + "style")}
        self.shelf = package.shelf
        self._looks: dict[str, dict[str, str]] = {}

    def name(self, style: str) -> str:
        return value(self._styles.get(style), W + "name", style).lower()

    def of_paragraph(self, paragraph: Element) -> dict[str, str]:
        own = _settings(paragraph.find(W + "pPr"))
        return self._inherited(own.get("pStyle", "")) | own

    def of_run(self, run: Element, paragraph: dict[str, str]) -> dict[str, str]:
        """Only what is switched on."""
        own = _settings(run.find(W + "rPr"))
        hidden = {"vanish": paragraph.get("vanish", "0")}
        look = hidden | self._inherited(own.get("rStyle", "")) | own
        return {key: setting for key, setting in look.items() if setting not in _OFF}

    def leaves_out(self, look: dict[str, str]) -> bool:
        """And if so, tells the user."""
        if "vanish" in look:
            self.shelf.note(tr("Hidden text is left out."))
        elif "strike" in look or "dstrike" in look:
            self.shelf.note(tr("Text that is struck through is left out."))
        else:
            return False
        return True

    def _inherited(self, name: str) -> dict[str, str]:
        if name not in self._looks:
            look: dict[str, str] = {}
            style = self._styles.get(name)
            for _ in range(20):
                if style is None:
                    break
                look = _settings(style.find(W + "pPr")) | _settings(style.find(W + "rPr")) | look
                style = self._styles.get(value(style, W + "basedOn"))
            self._looks[name] = look
        return self._looks[name]


def _settings(element: Element | None) -> dict[str, str]:
    found: dict[str, str] = {}
    for child in () if element is None else element:
        if child.tag == W + "numPr":
            found |= _settings(child)
        else:
            found[local(child)] = child.get(W + "val", child.get(W + "ascii", "1"))
    return found


def position(look: dict[str, str], text: str) -> str:
    """`subscript`, `superscript` or nothing. A few signs may also be moved by hand."""
    shift = number(look.get("position", "")) if len(text) < 12 else 0
    return look.get(
        "vertAlign", "" if abs(shift) < 4 else "subscript" if shift < 0 else "superscript"
    )


def characters(element: Element, look: dict[str, str]) -> str:
    """What a child of a run shows."""
    name = local(element)
    if name == "t":
        text = RESERVED.sub(UNKNOWN, element.text or "").replace("\n", " ")
        return in_unicode(text, look.get("rFonts", ""))
    if name == "sym":
        code = element.get(W + "char", "")
        is_code = re.fullmatch("[0-9A-Fa-f]{1,4}", code)
        return sign(int(code, 16), element.get(W + "font", "")) if is_code else UNKNOWN
    if name == "ruby":
        return "".join(characters(e, look) for e in element.iterfind(f"{W}rubyBase/*/{W}t"))
    return {"tab": "\t", "ptab": "\t", "noBreakHyphen": "-"}.get(name, "")


class Numbering:
    """Counts as Word does, for the file does not hold the numbers that it shows."""

    def __init__(self, package: Package) -> None:
        root = package.xml(package.related(package.main, "numbering"))
        self._kinds = {e.get(W + "abstractNumId", ""): e for e in root.iter(W + "abstractNum")}
        self._lists = {e.get(W + "numId", ""): e for e in root.iter(W + "num")}
        self._counts: dict[str, dict[int, int]] = {}
        self._started: set[tuple[str, int]] = set()

    def label(self, look: dict[str, str]) -> tuple[str, int]:
        """The number or bullet of the next paragraph, and how many lists are around it."""
        key = look.get("numId", "")
        if (own := self._lists.get(key)) is None:
            return "", 0
        kind = value(own, W + "abstractNumId")
        levels = {
            number(level.get(W + "ilvl", "")): level
            for holder in (self._kinds.get(kind, own), own)
            for level in holder.iter(W + "lvl")
        }
        styled = (n for n, e in levels.items() if value(e, W + "pStyle") == look.get("pStyle"))
        depth = min(max(number(look.get("ilvl", ""), next(styled, 0)), 0), _LEVELS - 1)
        starts = [number(value(levels.get(n), W + "start"), 1) for n in range(_LEVELS)]
        counts = {n: c for n, c in self._counts.get(kind, {}).items() if n <= depth}
        counts[depth] = counts.get(depth, starts[depth] - 1) + 1
        restart = value(own, f"{W}lvlOverride[@{W}ilvl='{depth}']/{W}startOverride")
        if restart and (key, depth) not in self._started:
            counts[depth] = number(restart, 1)
        self._started.add((key, depth))
        self._counts[kind] = counts = dict(enumerate(starts[:depth])) | counts
        pattern = RESERVED.sub("", value(levels.get(depth), W + "lvlText")[:100])
        if value(levels.get(depth), W + "numFmt") == "bullet":
            return "-" if pattern.strip() else "", depth + 1

        def shown(found: re.Match[str]) -> str:
            level = int(found[1]) - 1
            is_legal = value(levels.get(depth), W + "isLgl", "0") not in _OFF
            form = "" if is_legal else value(levels.get(level), W + "numFmt")
            return _numeral(counts.get(level, starts[level]), form)

        return re.sub("%([1-9])", shown, pattern).strip(), depth + 1


def _numeral(count: int, form: str) -> str:
    if form.endswith("Letter") and 0 < count < 400:
        text = chr(ord("a") + (count - 1) % 26) * ((count + 25) // 26)
    elif form.endswith("Roman") and 0 < count < 400:
        text = ""
        for worth, letters in (*_ROMAN, (1, "i")):
            times, count = divmod(count, worth)
            text += letters * times
    else:
        text = "" if form == "none" else str(count)
    return text.upper() if form.startswith("upper") else text
