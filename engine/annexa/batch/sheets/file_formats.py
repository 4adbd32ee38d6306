"""Tells a file's format by its content, whatever its ending says."""

from __future__ import annotations

import re
import zipfile
from pathlib import Path

from annexa.base.diagnostics import AnnexaError, refusal

_MARKUP = re.compile(rb"[\s\xef\xbb\xbf\xff\xfe]*(<(\?xml|!doctype|html|table|meta)|mime-v)", re.I)


def format_of(path: Path) -> str:
    """`csv`, `parquet`, `xlsx`, `xls` or `ods`."""

    def refused(what: str) -> AnnexaError:
        hint = "open it in a spreadsheet, and save it as .xlsx or CSV"
        return refusal("unreadable-file", f"{path} is {what}, which is not read", hint=hint)

    try:
        with path.open("rb") as file:
            start = file.read(512)
    except OSError as error:
        message = f"cannot read {path}: {error.strerror}"
        raise refusal("unreadable-file", message, hint="check the path") from None
    is_named_csv = path.suffix.lower() == ".csv"
    if start.startswith(b"PAR1\x15" if is_named_csv else b"PAR1"):
        return "parquet"
    if start.startswith(b"\xd0\xcf\x11\xe0"):
        return "xls"
    if start.startswith(b"%PDF"):
        raise refused("a PDF document")
    if _MARKUP.match(start.replace(b"\0", b"")):
        raise refused("a web page or an XML document")
    if not start.startswith(b"PK\x03\x04"):
        return "csv"
    try:
        with zipfile.ZipFile(path) as archive:
            names = archive.namelist()
    except (zipfile.BadZipFile, OSError):
        message = f"{path} cannot be read as a workbook: it is damaged or cut short"
        raise refusal("unreadable-file", message, hint="save or copy it again") from None
    if "content.xml" in names:
        return "ods"
    if "xl/workbook.xml" in names:
        return "xlsx"
    raise refused("a binary workbook" if "xl/workbook.bin" in names else "an archive of files")
