"""Opens the parts of a Word file, within bounds, with its tracked changes accepted."""

from __future__ import annotations

import io
import posixpath
import zipfile
import zlib
from xml.etree.ElementTree import Element

from annexa.base.diagnostics import AnnexaError, refusal
from annexa.base.language import tr
from annexa.base.safe_xml import UnfitXmlError, parsed_xml
from annexa.importing.readers import limits
from annexa.importing.readers.lines import Shelf

W = "{http://schemas.openxmlformats.org/wordprocessingml/2006/main}"
M = "{http://schemas.openxmlformats.org/officeDocument/2006/math}"
R = "{http://schemas.openxmlformats.org/officeDocument/2006/relationships}"

_STRICT = {
    b"http://purl.oclc.org/ooxml/wordprocessingml/main": W,
    b"http://purl.oclc.org/ooxml/officeDocument/math": M,
    b"http://purl.oclc.org/ooxml/officeDocument/relationships": R,
}
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError, OSError)
_ADDED, _REMOVED = (W + "ins", W + "moveTo"), (W + "del", W + "moveFrom")
_WRAPPERS = (*_ADDED, W + "smartTag", W + "customXml")


def local(element: Element) -> str:
    return element.tag.rpartition("}")[2]


def value(element: Element | None, path: str, default: str = "") -> str:
    found = None if element is None else element.find(path)
    return default if found is None else found.get(W + "val", found.get(M + "val", "1"))


def number(text: str, default: int = 0) -> int:
    return int(text) if text.removeprefix("-").isdecimal() and len(text) < 7 else default


class Package:
    def __init__(self, data: bytes, name: str, shelf: Shelf) -> None:
        self.name, self.shelf = name, shelf
        self._read: dict[str, bytes] = {}
        try:
            self._archive = zipfile.ZipFile(io.BytesIO(data))
        except _DAMAGE:
            raise self.damaged() from None
        members = self._archive.infolist()
        if len(members) > limits.PARTS or sum(m.file_size for m in members) > limits.UNPACKED_BYTES:
            raise limits.past_limit(
                tr(
                    "{name} unpacks to more than {size} MB or {count} parts",
                    name=name,
                    size=limits.UNPACKED_BYTES // 10**6,
                    count=limits.PARTS,
                )
            )
        self._members = {member.filename.lower(): member for member in members}
        self.main = self.related("", "officeDocument") or "word/document.xml"

    def damaged(self) -> AnnexaError:
        message = tr("{name} is damaged, or is no Word file", name=self.name)
        return refusal("unreadable-file", message, hint=tr("open it in Word and save it as .docx"))

    def content(self, part: str) -> bytes:
        """Empty if there is no such part."""
        member = self._members.get(part.lower())
        if member and part not in self._read:
            try:
                with self._archive.open(member) as file:
                    self._read[part] = file.read(member.file_size)
            except _DAMAGE:
                raise self.damaged() from None
        return self._read.get(part, b"")

    def xml(self, part: str) -> Element:
        data = self.content(part)
        for strict, usual in _STRICT.items():
            data = data.replace(strict, usual[1:-1].encode())
        try:
            root = parsed_xml(data, limits.ELEMENTS) if data else Element("")
        except UnfitXmlError as error:
            if "has more than" not in str(error):
                raise self.damaged() from None
            message = tr("{name} has too many elements, or nests them too deeply", name=self.name)
            raise limits.past_limit(message) from None
        if _accept_changes(root):
            self.shelf.note(tr("Tracked changes are taken as accepted."))
        return root

    def relations(self, part: str) -> dict[str, tuple[str, str]]:
        """The kind and the part for each id. What lies outside the file has no part."""
        folder, name = posixpath.split(part)
        found = {}
        for one in self.xml(posixpath.join(folder, "_rels", name + ".rels")):
            target = posixpath.normpath(posixpath.join(folder, one.get("Target", ""))).lstrip("/")
            kind = one.get("Type", "").rpartition("/")[2]
            found[one.get("Id", "")] = kind, "" if one.get("TargetMode") == "External" else target
        return found

    def related(self, part: str, kind: str) -> str:
        return next((target for own, target in self.relations(part).values() if own == kind), "")


def _accept_changes(parent: Element) -> bool:
    """The mark of a deleted paragraph stays, for it joins that paragraph to the next."""
    if not len(parent) or parent.tag == W + "rPr":
        return any(child.tag in _ADDED + _REMOVED for child in parent)
    kept: list[Element] = []
    changed = False
    for child in parent:
        tag = child.tag
        if tag in _REMOVED or _is_deleted(child):
            changed = True
            continue
        is_emptied = tag.startswith(M) and _has_deleted_structure(child)
        changed |= _accept_changes(child) or tag in _ADDED or is_emptied
        if is_emptied:
            kept += [inner for part in child for inner in part if not local(inner).endswith("Pr")]
        elif tag in _WRAPPERS:
            kept += child
        else:
            kept.append(child)
    parent[:] = kept
    return changed


def _is_deleted(element: Element) -> bool:
    if element.tag == M + "r":
        return any(mark.tag in _REMOVED for mark in element.iterfind(f"{W}rPr/*"))
    if element.tag == W + "tr":
        return element.find(f"{W}trPr/{W}del") is not None
    return element.tag == W + "tc" and any(p.find(W + "cellDel") is not None for p in element[:1])


def _has_deleted_structure(element: Element) -> bool:
    """A fraction bar or a pair of brackets can be deleted without what it holds."""
    settings = element.find(element.tag + "Pr")
    control = None if settings is None else settings.find(M + "ctrlPr")
    if settings is None or control is None or not any(e.tag in _REMOVED for e in control.iter()):
        return False
    element.remove(settings)
    return True
