"""Finds the text of a weather file, which may lie in a zip as it was downloaded."""

from __future__ import annotations

import io
import lzma
import re
import zipfile
import zlib
from pathlib import Path, PurePosixPath

from annexa.base import limits
from annexa.base.diagnostics import Source, listed, refusal
from annexa.base.files import decode, read_bytes, source_of, within_limit
from annexa.base.language import current_language, tr

KNMI_HEADER = re.compile(r"^[^\w\n]*STN[^\w\n]+YYYYMMDD", re.IGNORECASE | re.MULTILINE)
_ENDINGS = (".epw", ".txt", ".csv")
_HEAD_BYTES = 65_536
# RuntimeError stands for a password, and for an unknown way of packing.
_ZIP_FAULTS = (
    zipfile.BadZipFile,
    zlib.error,
    lzma.LZMAError,
    EOFError,
    OSError,
    RuntimeError,
    ValueError,
)


def is_epw_text(text: str) -> bool:
    return text[:20].lstrip('"').upper().startswith("LOCATION")


def _is_weather(text: str) -> bool:
    return is_epw_text(text) or bool(KNMI_HEADER.search(text))


def weather_text(path: Path) -> Source:
    data, name = read_bytes(path, limits.WEATHER_BYTES), str(path)
    if data.startswith(b"PK"):
        data, name = _unpacked(data, path)
    source = source_of(decode(data, name), name)
    if not _is_weather(source.text):
        message = tr("{name} is neither an EPW file nor hourly data of the KNMI", name=name)
        hint = tr("EPW starts with LOCATION, and KNMI text has a line `# STN,YYYYMMDD,HH,…`")
        raise refusal("bad-weather", message, hint=hint)
    return source


def _unpacked(data: bytes, path: Path) -> tuple[bytes, str]:
    hint = tr("unpack it, and give the one file that you want")
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            names = [name for name in archive.namelist() if _holds_weather(archive, name)]
            if not names:
                message = tr(
                    "{path} holds neither an EPW file nor hourly data of the KNMI", path=path
                )
                raise refusal("bad-weather", message, hint=hint)
            if names[1:]:
                message = tr(
                    "{path} holds several weather files: {names}", path=path, names=listed(names)
                )
                raise refusal("bad-weather", message, hint=hint)
            with archive.open(names[0]) as member:
                data, name = member.read(limits.WEATHER_BYTES + 1), f"{path} ({names[0]})"
    except _ZIP_FAULTS as error:
        message = tr("cannot unpack {path}", path=path)
        message += f": {error}" * (current_language() == "en")
        hint = tr("download it again, or unpack it yourself")
        raise refusal("unreadable-file", message, hint=hint) from None
    return within_limit(data, limits.WEATHER_BYTES, name), name


def _holds_weather(archive: zipfile.ZipFile, name: str) -> bool:
    inner = PurePosixPath(name)
    if inner.suffix.lower() not in _ENDINGS or inner.name.startswith("."):
        return False
    with archive.open(name) as member:
        # The words that tell are ASCII, so this finds them in any encoding.
        head = member.read(_HEAD_BYTES).replace(b"\0", b"").decode("ascii", "ignore")
    return _is_weather(head.replace("\r", "\n"))
