"""Reads a user's Word template. Only the kinds of part that are named here are taken from it."""

from __future__ import annotations

import posixpath
import re
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import dataclass, field
from io import BytesIO
from pathlib import Path
from urllib.parse import unquote
from xml.dom.minidom import Document, Element, parseString
from xml.parsers.expat import ExpatError

from annexa.base import limits
from annexa.base.diagnostics import refusal
from annexa.base.files import read_bytes
from annexa.base.language import tr
from annexa.base.safe_xml import UnfitXmlError, parsed_xml
from annexa.model.figures.drawings import drawing
from annexa.model.figures.image import UnfitImageError
from annexa.publish.formats.word.markup import RELATIONS, WORD, empty_element
from annexa.publish.formats.word.package import IMAGE_TYPES, Part

_MOST_ELEMENTS = 300_000
_UNREADABLE = (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError, OSError, LookupError)
_STARTS_A_PROGRAM = re.compile(r"\bDDE(AUTO)?\b", re.IGNORECASE)
# In the order that a section must have them.
OF_THE_PAGE = ("pgSz", "pgMar", "pgBorders", "pgNumType", "titlePg", "docGrid")


@dataclass
class Template:
    """`bands` has its headers and footers, by kind and by the pages that they are on."""

    parts: dict[str, Part] = field(default_factory=dict)
    bands: dict[tuple[str, str], Part] = field(default_factory=dict)
    page: dict[str, dict[str, str]] = field(default_factory=dict)
    page_borders: str = ""
    switches: list[str] = field(default_factory=list)


def read_template(path: Path) -> Template:
    data = read_bytes(path, limits.TEMPLATE_BYTES)
    hint = tr("open it in Word, and save it as .docx or .dotx without a password")
    try:
        with zipfile.ZipFile(BytesIO(data)) as archive:
            return _Reader(archive, path).template()
    except (*_UNREADABLE, UnfitXmlError, ExpatError, ValueError):
        message = tr("{file} is not a Word document or template, or it is damaged", file=path)
        raise refusal("bad-template", message, hint=hint) from None


def elements(within: Document | Element, name: str) -> list[Element]:
    return list(within.getElementsByTagNameNS(WORD, name))


def value_of(within: Element, name: str) -> str:
    return next((found.getAttributeNS(WORD, "val") for found in elements(within, name)), "")


def _children(element: Element) -> Iterator[Element]:
    return (child for child in element.childNodes if isinstance(child, Element))


def _attributes(element: Element) -> dict[str, str]:
    return {name: text for (space, name), text in element.attributes.itemsNS() if space == WORD}


class _Reader:
    def __init__(self, archive: zipfile.ZipFile, path: Path) -> None:
        self._archive, self._path, self._room = archive, path, limits.TEMPLATE_BYTES

    def template(self) -> Template:
        outer = dict(self._relations("").values())
        main = outer["officeDocument"]
        relations, found = self._relations(main), Template()
        named = outer | dict(relations.values())
        for kind in ("styles", "numbering", "theme", "custom-properties"):
            if kind in named:
                found.parts[kind] = self._part(kind, named[kind])
        if "settings" in named:
            settings = self._tree(named["settings"])
            found.switches = [
                name
                for name in ("mirrorMargins", "evenAndOddHeaders")
                for switch in elements(settings, name)[:1]
                if is_on(_attributes(switch))
            ]
        (body,) = elements(self._tree(main), "body")
        # A section without headers has those of the one before. The last one has the page's setup.
        for section in elements(body, "sectPr"):
            if getattr(section.parentNode, "localName", "") != "sectPrChange":
                self._take_section(section, relations, found)
        return found

    def _take_section(
        self, section: Element, relations: dict[str, tuple[str, str]], found: Template
    ) -> None:
        found.page, found.page_borders = {}, ""
        for child in _children(section):
            name, values = child.localName or "", _attributes(child)
            if name in ("headerReference", "footerReference"):
                kind, place = name[:6], relations[child.getAttributeNS(RELATIONS, "id")][1]
                found.bands[kind, values.get("type", "default")] = self._part(kind, place)
            elif name in OF_THE_PAGE:
                found.page[name] = values
            if name == "pgBorders":
                sides = ((side.localName or "", _attributes(side)) for side in _children(child))
                found.page_borders = "".join(empty_element(*side) for side in sides)

    def _bytes(self, name: str) -> bytes:
        with self._archive.open(name) as file:
            data = file.read(self._room + 1)
        self._room -= len(data)
        if self._room < 0:
            most = limits.TEMPLATE_BYTES // 10**6
            message = tr("{file} unpacks to more than {size} MB", file=self._path, size=most)
            raise refusal("limit", message, hint=tr("use a template with smaller pictures"))
        return data

    def _tree(self, name: str) -> Document:
        data = self._bytes(name)
        parsed_xml(data, _MOST_ELEMENTS)
        return parseString(data)

    def _relations(self, name: str) -> dict[str, tuple[str, str]]:
        """The kind and the place of each, by id. Of those that lead outside, only hyperlinks."""
        folder, file = posixpath.split(name)
        listing, found = posixpath.join(folder, "_rels", f"{file}.rels"), {}
        if listing not in self._archive.namelist():
            return {}
        for link in parsed_xml(self._bytes(listing), _MOST_ELEMENTS):
            kind, target = link.attrib["Type"].rpartition("/")[2], link.attrib["Target"]
            if kind == "hyperlink":
                if re.match("https?:|mailto:", target):
                    found[link.attrib["Id"]] = kind, target
            elif link.get("TargetMode") != "External":
                place = posixpath.normpath(posixpath.join("/", folder, unquote(target)))
                found[link.attrib["Id"]] = kind, place.lstrip("/")
        return found

    def _part(self, kind: str, name: str) -> Part:
        """With its pictures and hyperlinks. What refers to anything else is taken out of it."""
        tree, relations, part = self._tree(name), self._relations(name), Part(kind)
        if kind in ("styles", "numbering") and not elements(tree, kind):
            raise ValueError(kind)
        self._refuse_commands(tree)
        for element in tree.getElementsByTagName("*"):
            for (space, _), key in element.attributes.itemsNS():
                if space != RELATIONS or not key or key in part.related:
                    continue
                if other := self._picture_or_link(*relations.get(key, ("", ""))):
                    part.related[key] = other
                elif element.parentNode:
                    element.parentNode.removeChild(element)
        part.data = tree.toxml("UTF-8")
        return part

    def _picture_or_link(self, kind: str, place: str) -> Part | None:
        ending = place.rpartition(".")[2].lower()
        if kind == "hyperlink":
            return Part(kind, ending=place)
        if kind != "image" or ending not in IMAGE_TYPES:
            return None
        data = self._bytes(place)
        try:
            return Part(kind, drawing(data).data if ending == "svg" else data, ending)
        except UnfitImageError:
            return None  # Word keeps a PNG beside each SVG

    def _refuse_commands(self, tree: Document) -> None:
        texts = (node for code in elements(tree, "instrText") for node in code.childNodes)
        codes = ["".join(getattr(node, "data", "") for node in texts)]
        codes += [code.getAttributeNS(WORD, "instr") for code in elements(tree, "fldSimple")]
        if any(map(_STARTS_A_PROGRAM.search, codes)):
            message = tr("{file} has a field that starts another program (DDE)", file=self._path)
            raise refusal("bad-template", message, hint=tr("remove it from the header or footer"))


def is_on(attributes: dict[str, str]) -> bool:
    return attributes.get("val") not in ("0", "false", "off")
