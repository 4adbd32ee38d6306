"""The styles, lists and page of a Word file: those of a template, and ours where it has none."""

from __future__ import annotations

import re
from contextlib import suppress
from dataclasses import replace
from xml.dom.minidom import Document as Tree
from xml.dom.minidom import Element, parseString

from annexa.publish.document import Document
from annexa.publish.formats.word import markup
from annexa.publish.formats.word.markup import WORD, empty_element, field, paragraph, run, setting
from annexa.publish.formats.word.package import Part
from annexa.publish.formats.word.styles import DEFAULTS, our_styles
from annexa.publish.formats.word.template import OF_THE_PAGE, Template, elements, is_on, value_of
from annexa.publish.formats.word.theme import font_table, theme

_A4 = {
    "pgSz": {"w": "11906", "h": "16838"},
    "pgMar": {"top": "1361", "right": "1191", "bottom": "1134", "left": "1191"}
    | {"header": "680", "footer": "567", "gutter": "0"},
}
_LOCALES = {"en": "en-GB", "nl": "nl-BE", "fr": "fr-BE"}
LIST_INDENT = 400


class HouseStyle:
    """Lengths are in twentieths of a point. `ids` has the id of each of our styles, by name."""

    def __init__(self, template: Template) -> None:
        self._template, self.is_ours = template, "styles" not in template.parts
        self._page = _A4 | template.page
        across = self._length("pgSz", "w") - sum(
            self._length("pgMar", s) for s in ("left", "right")
        )
        self.width = max(across - self._length("pgMar", "gutter"), 2000)
        down = self._length("pgSz", "h") - sum(self._length("pgMar", s) for s in ("top", "bottom"))
        self.height = max(down, 3000)
        self._styles = self._tree("styles", DEFAULTS)
        self._numbering = self._tree("numbering", "")
        self._lists: list[tuple[int | None, int]] = []
        numbers = [
            element.getAttributeNS(WORD, key)
            for name, key in (("num", "numId"), ("abstractNum", "abstractNumId"))
            for element in elements(self._numbering, name)
        ]
        self._first_list = max((int(n) for n in numbers if n.isdecimal()), default=0) + 1
        self.ids = self._add_styles()

    def _length(self, element: str, name: str) -> int:
        with suppress(KeyError, ValueError, OverflowError):
            return abs(int(float(self._page[element][name])))
        return int(_A4[element][name])

    def _tree(self, kind: str, otherwise: str) -> Tree:
        own = self._template.parts.get(kind)
        return parseString(own.data if own else markup.part(kind, otherwise))

    def _add_styles(self) -> dict[str, str]:
        theirs = {
            (value_of(style, "name").lower(), style.getAttributeNS(WORD, "type")): _id_of(style)
            for style in elements(self._styles, "style")
        }
        taken, ids, lacking = {own.lower() for own in theirs.values()}, {}, []
        for style in our_styles():
            if own := theirs.get((style.name.lower(), style.kind)):
                ids[style.name] = own
                continue
            own = re.sub(r"\W", "", style.name.title()).replace("Toc", "TOC")
            ids[style.name] = own + "Annexa" * (own.lower() in taken)
            # A style of another kind may have its name.
            is_named = any(name == style.name.lower() for name, _ in theirs)
            lacking.append((style, f"{style.name} (Annexa)" if is_named else style.name))
        added = "".join(style.xml(ids, name) for style, name in lacking)
        _insert(elements(self._styles, "styles")[0], added)
        return ids

    def is_numbered(self, name: str) -> bool:
        """Whether the template numbers this style by itself, or one that it is based on."""
        styles = {_id_of(style): style for style in elements(self._styles, "style")}
        own = self.ids[name]
        while style := styles.pop(own, None):
            if elements(style, "numPr"):
                return True
            own = value_of(style, "basedOn")
        return False

    def new_list(self, first: int | None, depth: int) -> int:
        self._lists.append((first, depth))
        return self._first_list + len(self._lists) - 1

    def parts(self, language: str) -> list[Part]:
        """Once the text has been written, and so all its lists are known."""
        self._set_language(_LOCALES.get(language, language))
        root = elements(self._numbering, "numbering")[0]
        numbers = range(self._first_list, self._first_list + len(self._lists))
        last = elements(root, "numIdMacAtCleanup")
        shapes = (_list_shape(n, *own) for n, own in zip(numbers, self._lists, strict=True))
        _insert(root, "".join(shapes), next(iter(elements(root, "num") + last), None))
        uses = (f'<w:num w:numId="{n}">{setting("abstractNumId", n)}</w:num>' for n in numbers)
        _insert(root, "".join(uses), next(iter(last), None))
        own = self._template.parts
        return [
            replace(own.get(kind, Part(kind)), data=tree.toxml("UTF-8"))
            for kind, tree in (("styles", self._styles), ("numbering", self._numbering))
        ] + [own.get("theme") or theme(), font_table()]

    def _set_language(self, locale: str) -> None:
        """That of the text, also in a template that was made for another."""
        for stated in elements(self._styles, "lang"):
            stated.setAttributeNS(WORD, f"{stated.prefix}:val", locale)
        within = elements(self._styles, "styles")[0]
        for name in ("docDefaults", "rPrDefault", "rPr"):
            if not elements(within, name):
                _insert(within, f"<w:{name}/>", next(iter(elements(within, "*")), None))
            within = elements(within, name)[0]
        if not elements(within, "lang"):
            later = [*elements(within, "eastAsianLayout"), *elements(within, "specVanish")]
            _insert(within, setting("lang", locale), next(iter(later), None))

    def _bands(self, document: Document) -> dict[tuple[str, str], Part]:
        """The template's headers and footers. It gets a head and page numbers if it has none."""
        bands = {key: band for key, band in self._template.bands.items() if _shows_something(band)}
        head = paragraph(self.ids["header"], run(document.short_head))
        count = paragraph(self.ids["footer"], field("PAGE", "1") + run(" / ") + field("NUMPAGES"))
        if not bands:
            self._page["titlePg"], blank = {}, paragraph(self.ids["Normal"])
            bands["header", "first"] = _band("header", blank)
            bands["footer", "first"] = _band("footer", blank if document.title_page else count)
        for pages in ["default", *["even"] * ("evenAndOddHeaders" in self._template.switches)]:
            header = bands.setdefault(("header", pages), _band("header", head))
            footer = bands.get(("footer", pages), _band("footer", ""))
            if not re.search(rb"\bPAGE\b", header.data + footer.data):
                tree = parseString(footer.data)
                _insert(elements(tree, "*")[0], count)
                bands["footer", pages] = replace(footer, data=tree.toxml("UTF-8"))
        return bands

    def section(self, document: Document, main: Part) -> str:
        """The setup of the page. Its headers and footers are related to `main`."""
        bands, page = self._bands(document), self._page
        parts = [
            f'<w:{kind}Reference w:type="{markup.escaped(pages)}" r:id="{main.relate(band)}"/>'
            for (kind, pages), band in bands.items()
        ]
        for name in OF_THE_PAGE:
            if name in page and is_on(page[name]):
                start = empty_element(name, page[name])
                borders = f"{start[:-2]}>{self._template.page_borders}</w:{name}>"
                parts.append(borders if name == "pgBorders" else start)
        return f"<w:sectPr>{''.join(parts)}</w:sectPr>"


def _id_of(style: Element) -> str:
    return style.getAttributeNS(WORD, "styleId")


def _band(kind: str, content: str) -> Part:
    return Part(kind, markup.part("hdr" if kind == "header" else "ftr", content))


def _shows_something(band: Part) -> bool:
    """Word saves empty headers as soon as someone has looked at one."""
    tree = parseString(band.data)
    return any(elements(tree, name) for name in ("r", "tbl", "pBdr", "fldSimple"))


def _insert(parent: Element, xml: str, before: Element | None = None) -> None:
    """The new elements name their namespace: a template need not call it `w`."""
    tree = parent.ownerDocument
    assert tree
    for child in list(elements(parseString(markup.part("new", xml)), "new")[0].childNodes):
        copy = tree.importNode(child, True)
        if parent.prefix != "w" and isinstance(copy, Element):
            copy.setAttribute("xmlns:w", WORD)
        parent.insertBefore(copy, before)


def _list_shape(number: int, first: int | None, depth: int) -> str:
    kind, text = ("bullet", "•–"[depth % 2]) if first is None else ("decimal", "%1.")
    indent = f'<w:pPr><w:ind w:left="{LIST_INDENT * (depth + 1) + 100}" w:hanging="340"/></w:pPr>'
    level = setting("start", 1 if first is None else first) + setting("numFmt", kind)
    level += setting("lvlText", text) + setting("lvlJc", "left") + indent
    return f'<w:abstractNum w:abstractNumId="{number}"><w:lvl w:ilvl="0">{level}</w:lvl></w:abstractNum>'
