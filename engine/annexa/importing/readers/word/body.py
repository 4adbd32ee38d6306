"""Walks the paragraphs and tables of a Word file.

Pandoc converts only the equations. Of the rest it would drop what a legal text depends on: tabs,
the numbers of headings and equations, text boxes and embedded objects.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element

from annexa.base.language import tr
from annexa.base.letters import composed
from annexa.importing.readers import limits
from annexa.importing.readers import lines as marks
from annexa.importing.readers.lines import Grid, Line, Part, Shelf, in_cell
from annexa.importing.readers.word import pictures
from annexa.importing.readers.word.equations import in_latex, mended
from annexa.importing.readers.word.fields import Fields
from annexa.importing.readers.word.package import M, Package, W, local, number, value
from annexa.importing.readers.word.styles import Numbering, Styles, characters, position
from annexa.importing.source import Maths, Unreadable

_CALLS = ("footnoteReference", "endnoteReference")
_SCRIPTS = {"subscript": marks.SUB, "superscript": marks.SUPER}


def read_word(data: bytes, name: str, shelf: Shelf) -> list[Part]:
    package = Package(data, name, shelf)
    body = package.xml(package.main).find(W + "body")
    if body is None:
        raise package.damaged()
    if len(package.xml(package.related(package.main, "comments"))):
        shelf.note(tr("Comments are left out."))
    walk = _Walk(package, shelf)
    parts = [*walk.blocks(body), *walk.footnotes()]
    converted = in_latex([equation for _, equation, _ in walk.equations])
    for (place, _, is_displayed), tex in zip(walk.equations, converted, strict=True):
        if tex.strip():
            shelf.objects[place] = Maths(" ".join(tex.split()), is_displayed)
    return parts


class _Walk:
    def __init__(self, package: Package, shelf: Shelf) -> None:
        self.package, self.shelf = package, shelf
        self.styles, self.numbering = Styles(package), Numbering(package)
        self.equations: list[tuple[int, Element, bool]] = []
        self._parts = self._parts_of(package.main)
        self._fields = Fields(shelf)
        self._boxes: list[Part] = []
        self._calls: dict[tuple[str, str], str] = {}

    def _parts_of(self, part: str) -> dict[str, str]:
        return {key: target for key, (_, target) in self.package.relations(part).items()}

    def footnotes(self) -> Iterator[Part]:
        for kind in ("footnote", "endnote"):
            part = self.package.related(self.package.main, kind + "s")
            self._parts, self._fields = self._parts_of(part), Fields(self.shelf)
            for note in self.package.xml(part):
                if call := self._calls.get((kind, note.get(W + "id", ""))):
                    parts = list(self.blocks(note))
                    if parts and isinstance(parts[0], Line):
                        parts[0].text = f"{call} {parts[0].text.strip()}"
                    yield from parts

    def blocks(self, parent: Element) -> Iterator[Part]:
        held = ""
        for child in parent:
            name = local(child)
            if name == "p":
                look = self.styles.of_paragraph(child)
                held += self._text(child, look)
                self._fields.end_paragraph()
                limits.check_length(held)
                if not _loses_its_end(child) or child is parent[-1]:
                    yield from self._lines(held, look)
                    boxes, self._boxes, held = self._boxes, [], ""
                    yield from boxes
                continue
            if name in ("tbl", "sdt", "sectPr"):
                yield from self._lines(held, {})
                held = ""
            if name == "tbl":
                yield self._grid(child)
            elif name in ("sdt", "sdtContent"):
                yield from self.blocks(child)
            elif name in ("oMath", "oMathPara"):
                yield from self._lines(self._inline(child, {}), {})
            elif name == "altChunk":
                self.shelf.note_link()
        yield from self._lines(held, {})

    def _lines(self, text: str, look: dict[str, str]) -> Iterator[Line]:
        label, depth = self.numbering.label(look)
        if not marks.bare(text.replace(marks.BREAK, "")) and label in ("", "-"):
            return
        style = self.styles.name(look.get("pStyle", ""))
        named = re.fullmatch(r"heading ?([1-9])", style)
        level = int(named[1]) if named else (number(look.get("outlineLvl", ""), 9) + 1) % 10
        is_contents = re.fullmatch(r"(?:toc|contents) ?(?:\d|heading)|table of figures", style)
        if level or style in ("title", "caption"):
            text, depth = text.replace(marks.BREAK, " "), 0
        if not re.fullmatch(r"-|\(?\w{1,4}\)|\w{1,3}\.", label) and label:
            depth = 0
        for piece in composed(f"{label} {text}" if label else text).split(marks.BREAK):
            if marks.bare(piece):
                yield Line(piece, "", depth, max(level, 0), style == "title", bool(is_contents))

    def _grid(self, table: Element) -> Grid:
        rows: list[list[list[Line]]] = []
        header_rows = 0
        for row in _children(table, "tr"):
            skipped = min(number(value(row, f"{W}trPr/{W}gridBefore")), limits.TABLE_COLUMNS)
            cells: list[list[Line]] = [[] for _ in range(skipped)]
            for cell in _children(row, "tc"):
                settings = cell.find(W + "tcPr")
                lines = in_cell(self.blocks(cell))
                if value(settings, W + "vMerge", "restart") != "restart" and not lines:
                    lines = rows[-1][len(cells)] if rows and len(rows[-1]) > len(cells) else []
                elif value(settings, W + "hMerge", "restart") != "restart" and cells and not lines:
                    lines = cells[-1]
                cells += [lines] * max(number(value(settings, W + "gridSpan")), 1)
                if len(cells) > limits.TABLE_COLUMNS:
                    raise limits.too_wide()
            if header_rows == len(rows):
                header_rows += value(row, f"{W}trPr/{W}tblHeader") in ("1", "true", "on")
            rows.append(cells)
        width = max(map(len, rows), default=0)
        return Grid([row + [[] for _ in range(width - len(row))] for row in rows], header_rows)

    def _text(self, parent: Element, look: dict[str, str]) -> str:
        return "".join(self._inline(child, look) for child in parent)

    def _inline(self, element: Element, look: dict[str, str]) -> str:
        name = local(element)
        if name == "r":
            return self._run(element, look)
        if name == "oMath":
            return self._equation(element, False)
        if name == "oMathPara":
            return marks.BREAK.join(self._equation(e, True) for e in element.findall(M + "oMath"))
        if name == "fldSimple":
            return self._fields.instead(element.get(W + "instr", "")) or self._text(element, look)
        if name == "AlternateContent":
            return "".join(self._text(choice, look) for choice in element[:1])
        return "" if name.endswith("Pr") else self._text(element, look)

    def _equation(self, element: Element, is_displayed: bool) -> str:
        equation = mended(element, self.styles)
        # One that is empty from the start was lost by the program that saved the file.
        if "".join(element.itertext()) and not "".join(equation.itertext()).strip():
            return " "
        self.equations.append((len(self.shelf.objects), equation, is_displayed))
        calls = "".join(self._call(inner) for inner in element.iter() if local(inner) in _CALLS)
        return self.shelf.put(Unreadable("mathtype")) + calls

    def _call(self, reference: Element) -> str:
        key = local(reference).removesuffix("Reference"), reference.get(W + "id", "")
        return " " + self._calls.setdefault(key, f"[{len(self._calls) + 1}]")

    def _run(self, run: Element, paragraph: dict[str, str]) -> str:
        look = self.styles.of_run(run, paragraph)
        text = "".join(self._in_run(child, look) for child in run)
        if not text.strip() or marks.has_object(text) or marks.BREAK in text:
            return text
        if (script := _SCRIPTS.get(position(look, text))) and not text.startswith(" ["):
            text = script + text + marks.END
        style = marks.STRONG if "b" in look else marks.EMPHASIS if "i" in look else ""
        return style + text + style

    def _in_run(self, element: Element, look: dict[str, str]) -> str:
        name = local(element)
        if name == "AlternateContent":
            return "".join(self._in_run(e, look) for choice in element[:1] for e in choice)
        if name == "fldChar":
            return self._fields.sign(element.get(W + "fldCharType", ""))
        if self._fields.hides(element.text or "") or name == "rPr" or self.styles.leaves_out(look):
            return ""
        if name in ("drawing", "pict", "object"):
            self._read_boxes(element)
            return pictures.shelved(element, self.package, self._parts, self.shelf)
        if name in _CALLS:
            return self._call(element)
        return marks.BREAK if name in ("br", "cr") else characters(element, look)

    def _read_boxes(self, drawing: Element) -> None:
        """Their text follows the paragraph. The labels of a drawing share one line."""
        earlier, self._boxes = self._boxes, []
        parts = [part for box in _boxes_in(drawing) for part in self.blocks(box)]
        if parts and pictures.is_drawing(drawing):
            parts = [Line(" | ".join(line.text.strip() for line in in_cell(parts)))]
        self._boxes = earlier + parts


def _loses_its_end(paragraph: Element) -> bool:
    settings = paragraph.find(W + "pPr")
    mark = None if settings is None else settings.find(W + "rPr")
    return mark is not None and any(local(setting) in ("del", "moveFrom") for setting in mark)


def _children(parent: Element, name: str) -> Iterator[Element]:
    for child in parent:
        if local(child) == name:
            yield child
        elif local(child) in ("sdt", "sdtContent"):
            yield from _children(child, name)


def _boxes_in(element: Element) -> Iterator[Element]:
    for child in element:
        if local(child) == "txbxContent":
            yield child
        elif local(child) != "Fallback":
            yield from _boxes_in(child)
