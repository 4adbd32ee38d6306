"""Decodes a PNG or a JPEG and writes it anew, so that nothing but its pixels is passed on."""

from __future__ import annotations

import warnings
from io import BytesIO

from PIL import Image as pillow
from PIL import ImageOps

from annexa.base import limits
from annexa.model.figures.image import Image, UnfitImageError

SIGNATURES = (b"\x89PNG\r\n\x1a\n", b"\xff\xd8\xff")
_SCREEN_DPI = 96
_ORIENTATION = 0x0112


def raster(data: bytes, most_pixels: int = limits.FIGURE_PIXELS) -> tuple[Image, int]:
    """The image, and how many pixels it has."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            opened = pillow.open(BytesIO(data), formats=["PNG", "JPEG"])
            pixels = opened.width * opened.height
            if pixels > most_pixels or max(opened.size) > limits.FIGURE_SIDE:
                raise pillow.DecompressionBombError
            return _rewritten(opened), pixels
    except pillow.DecompressionBombError:
        most = f"{limits.FIGURE_PIXELS // 10**6} million pixels, or {limits.FIGURE_SIDE} on a side"
        raise UnfitImageError(f"has more than {most}", "save it at a smaller size") from None
    except Exception:  # Pillow has no one error for a file that it cannot decode
        raise UnfitImageError("is damaged or cut short", "save it again as PNG or JPEG") from None


def _rewritten(opened: pillow.Image) -> Image:
    # Word and browsers do not agree on a photo that says that it lies on its side.
    is_upright = opened.getexif().get(_ORIENTATION, 1) == 1
    image = opened if is_upright else ImageOps.exif_transpose(opened)
    stated = float(opened.info.get("dpi", (0,))[0])
    dpi = stated if 50 <= stated <= 5000 else _SCREEN_DPI
    size, written = (image.width * 72 / dpi, image.height * 72 / dpi), BytesIO()
    if opened.format == "PNG":
        if image.mode.startswith("I"):
            image = image.point(lambda grey: grey / 257).convert("L")
        image.save(written, "PNG", icc_profile=None)
        return Image(written.getvalue(), "png", size)
    if is_upright and opened.format == "JPEG" and image.mode in ("RGB", "L"):
        image.save(written, "JPEG", quality="keep", comment=b"", xmp=b"")
    else:
        image.convert("RGB").save(written, "JPEG", quality=92, comment=b"", xmp=b"")
    return Image(written.getvalue(), "jpeg", size)
