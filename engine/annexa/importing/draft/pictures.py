"""Makes a PNG of a picture that Word shows and a published annex cannot hold."""

from __future__ import annotations

import warnings
from contextlib import suppress
from io import BytesIO

from annexa.base import limits


def publishable(content: bytes) -> bytes:
    """A GIF, a BMP or a TIFF as a PNG, and anything else as it is."""
    from PIL import Image

    # Pillow has no one error for a file that it cannot decode.
    with suppress(Exception), warnings.catch_warnings(action="ignore"):
        opened = Image.open(BytesIO(content), formats=["GIF", "BMP", "TIFF"])
        if opened.width * opened.height <= limits.FIGURE_PIXELS:
            written = BytesIO()
            opened.convert("RGBA").save(written, "PNG")
            return written.getvalue()
    return content
