"""The parts of a Word file, and the zip that holds them."""

from __future__ import annotations

import posixpath
import zipfile
from dataclasses import dataclass, field
from io import BytesIO

from annexa.publish.formats.word.markup import DECLARATION, RELATIONS, escaped

PACKAGE = "http://schemas.openxmlformats.org/package/2006"
_OFFICE = "application/vnd.openxmlformats-officedocument"
_MEDIA_TYPES = {
    "officeDocument": f"{_OFFICE}.wordprocessingml.document.main+xml",
    "theme": f"{_OFFICE}.theme+xml",
    "custom-properties": f"{_OFFICE}.custom-properties+xml",
    "core-properties": "application/vnd.openxmlformats-package.core-properties+xml",
}
_RELS = "application/vnd.openxmlformats-package.relationships+xml"
_PLAIN_XML = '<Default Extension="xml" ContentType="application/xml"/>'
IMAGE_TYPES = {
    **{kind: f"image/{kind}" for kind in ("png", "jpeg", "gif", "bmp", "tiff")},
    "jpg": "image/jpeg",
    "tif": "image/tiff",
    "svg": "image/svg+xml",
    "emf": "image/x-emf",
    "wmf": "image/x-wmf",
}


@dataclass
class Part:
    """`kind` is the last word of its type of relationship. A hyperlink has only an `ending`."""

    kind: str
    data: bytes = b""
    ending: str = "xml"
    related: dict[str, Part] = field(default_factory=dict)

    def relate(self, other: Part) -> str:
        """The id by which this part names the other."""
        self.related[key := f"annexa{len(self.related) + 1}"] = other
        return key


def zipped(root: Part) -> bytes:
    files: dict[str, bytes] = {}
    types = [f'<Default Extension="rels" ContentType="{_RELS}"/>', _PLAIN_XML]

    def add(part: Part, name: str) -> None:
        folder, links = posixpath.dirname(name), []
        for key, other in part.related.items():
            target = f'Target="{escaped(other.ending)}" TargetMode="External"'
            if other.kind != "hyperlink":
                own = _free_name(other, files)
                files[own] = other.data
                types.append(f'<Override PartName="/{own}" ContentType="{_media_type(other)}"/>')
                add(other, own)
                target = f'Target="{posixpath.relpath("/" + own, "/" + folder)}"'
            links.append(f'<Relationship Id="{escaped(key)}" Type="{_relation(other)}" {target}/>')
        if links:
            place = posixpath.join(folder, "_rels", f"{posixpath.basename(name)}.rels")
            files[place] = _listing("Relationships", "relationships", links)

    add(root, "")
    packed, listing = BytesIO(), _listing("Types", "content-types", types)
    with zipfile.ZipFile(packed, "w") as archive:
        for name, data in {"[Content_Types].xml": listing, **files}.items():
            archive.writestr(zipfile.ZipInfo(name), data, zipfile.ZIP_DEFLATED)
    return packed.getvalue()


def _listing(root: str, space: str, items: list[str]) -> bytes:
    return f'{DECLARATION}<{root} xmlns="{PACKAGE}/{space}">{"".join(items)}</{root}>'.encode()


def _free_name(part: Part, taken: dict[str, bytes]) -> str:
    if part.kind.endswith("-properties"):
        return f"docProps/{part.kind.removesuffix('-properties')}.xml"
    if part.kind in ("officeDocument", "styles", "numbering", "settings", "fontTable"):
        return f"word/{'document' if part.kind == 'officeDocument' else part.kind}.xml"
    stem = {"image": "media/image", "theme": "theme/theme"}.get(part.kind, part.kind)
    count = sum(name.startswith(f"word/{stem}") for name in taken)
    return f"word/{stem}{count + 1}.{part.ending}"


def _media_type(part: Part) -> str:
    if part.kind == "image":
        return IMAGE_TYPES[part.ending]
    return _MEDIA_TYPES.get(part.kind, f"{_OFFICE}.wordprocessingml.{part.kind}+xml")


def _relation(part: Part) -> str:
    family = f"{PACKAGE}/relationships/metadata" if part.kind == "core-properties" else RELATIONS
    return f"{family}/{part.kind}"
