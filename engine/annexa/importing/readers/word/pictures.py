"""The pictures, drawings and embedded objects of a Word file."""

from __future__ import annotations

import re
from pathlib import PurePosixPath
from xml.etree.ElementTree import Element

from annexa.base.language import tr
from annexa.importing.readers.lines import Shelf
from annexa.importing.readers.tree import linked
from annexa.importing.readers.word.package import Package, R, local
from annexa.importing.source import Picture, Unreadable

_EQUATION_PROGRAM = re.compile("equation|mathtype|dsmt|math", re.IGNORECASE)
_EQUATION_NAME = re.compile(r"\b(?:[eé]quation|formul[ae]|vergelijking)\b", re.IGNORECASE)
_DRAWINGS = frozenset({"wgp", "wpc", "group", "chart", "relIds", "OLEObject"})


def shelved(element: Element, package: Package, parts: dict[str, str], shelf: Shelf) -> str:
    """What stands for it in the text: nothing for a mere line or frame."""
    inner = list(element.iter())
    images = [e for e in inner if local(e) in ("blip", "imagedata")]
    names = [parts.get(e.get(R + "embed") or e.get(R + "id") or "", "") for e in images]
    pictures = [
        Picture(PurePosixPath(name).name, PurePosixPath(name).suffix.lower(), package.content(name))
        for name in names
        if name
    ]
    first = pictures[0] if pictures else None
    if any(_EQUATION_PROGRAM.search(e.get("ProgID", "")) for e in inner):
        return shelf.put(Unreadable("mathtype", first))
    labels = (e.get(key, "") for e in inner if local(e) == "docPr" for key in ("name", "descr"))
    if images and any(_EQUATION_NAME.match(label) for label in labels):
        return shelf.put(Unreadable("picture", first))
    if pictures:
        return "".join(map(shelf.put, pictures))
    if images:
        return linked("", shelf)
    if is_drawing(element):
        shelf.note(tr("Drawings and charts made in Word are left out, but for their words."))
        return shelf.put(Picture("", "", b""))
    return ""


def is_drawing(element: Element) -> bool:
    return any(local(inner) in _DRAWINGS for inner in element.iter())
