"""Finds the encoding of a table."""

from __future__ import annotations

import codecs
import re
from collections import Counter
from pathlib import Path

from annexa.base.code_pages import code_page
from annexa.base.diagnostics import refusal
from annexa.base.files import encodings_of
from annexa.base.language import tr

# The handler of decoding errors that takes a stray byte for Windows-1252.
STRAY_BYTES = "annexa-stray-bytes"
_ASCII = bytes(range(128))
_ESCAPED = re.compile("[\udc80-\udcff]")


def _as_windows(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error(STRAY_BYTES, _as_windows)


def encoding_of(path: Path) -> str:
    """To be used with the handler `STRAY_BYTES`."""
    with path.open("rb") as file:
        encoding = encodings_of(file.read(4096))[0]
        file.seek(0)
        decoder = codecs.getincrementaldecoder(encoding)("surrogateescape")
        counts, stray, sound = Counter[int](), 0, 0
        try:
            while block := file.read(1 << 18):
                text = decoder.decode(block, final=not file.peek(1))
                if "\0" in text:
                    raise UnicodeError
                if encoding == "utf-8" and not block.isascii():
                    high = block.translate(None, _ASCII)
                    found = len(_ESCAPED.findall(text))
                    stray, sound = stray + found, sound + len(high) - found
                    counts.update(high if found else b"")
        except UnicodeError:
            message = tr("{path} is not text in UTF-8, UTF-16 or Windows-1252", path=path)
            hint = tr("save it as CSV UTF-8, or as .xlsx")
            raise refusal("unreadable-file", message, hint=hint) from None
    return code_page(counts) if stray > sound else encoding
