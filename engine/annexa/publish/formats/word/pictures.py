"""Pictures for Word. A drawing goes in as pixels, which every version shows alike."""

from __future__ import annotations

import struct

from annexa.publish import document as doc
from annexa.publish.formats.pdf.compiling import PIXELS_PER_INCH
from annexa.publish.formats.pdf.pictures import alone
from annexa.publish.formats.word.markup import escaped
from annexa.publish.formats.word.package import Part

_EMU = 12700  # in a point
_FIRST_NUMBER = 1000  # past those in the headers of a template
_PICTURE = "http://schemas.openxmlformats.org/drawingml/2006/picture"


def picture_run(block: doc.Illustration, room: tuple[float, float], main: Part) -> str:
    """`room` is in points. The image is related to `main`."""
    if isinstance(block, doc.Picture) and block.kind != "svg":
        image, (width, height) = Part("image", block.data, block.kind), block.size_on_a_page
    else:
        image = Part("image", alone(block, "png"), "png")
        width, height = (n * 72 / PIXELS_PER_INCH for n in struct.unpack(">II", image.data[16:24]))
    scale = _EMU * min(1, room[0] / width, room[1] / height)
    size = f'cx="{round(width * scale)}" cy="{round(height * scale)}"'
    key, number = main.relate(image), _FIRST_NUMBER + len(main.related)
    names = f'id="{number}" name="{number}" descr="{escaped(block.caption)}"'
    return (
        f'<w:r><w:drawing><wp:inline distL="0" distR="0"><wp:extent {size}/><wp:docPr {names}/>'
        f'<a:graphic><a:graphicData uri="{_PICTURE}"><pic:pic>'
        f"<pic:nvPicPr><pic:cNvPr {names}/><pic:cNvPicPr/></pic:nvPicPr>"
        f'<pic:blipFill><a:blip r:embed="{key}"/><a:stretch><a:fillRect/></a:stretch></pic:blipFill>'
        f'<pic:spPr><a:xfrm><a:off x="0" y="0"/><a:ext {size}/></a:xfrm><a:prstGeom prst="rect"/></pic:spPr>'
        "</pic:pic></a:graphicData></a:graphic></wp:inline></w:drawing></w:r>"
    )
