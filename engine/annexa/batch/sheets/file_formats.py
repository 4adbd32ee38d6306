"""Tells a file's format by its content, whatever its ending says."""

from __future__ import annotations

import re
import zipfile
from pathlib import Path

from annexa.base.diagnostics import AnnexaError, refusal
from annexa.base.files import reason_of
from annexa.base.language import tr

_MARKUP = re.compile(rb"[\s\xef\xbb\xbf\xff\xfe]*(<(\?xml|!doctype|html|table|meta)|mime-v)", re.I)


def format_of(path: Path) -> str:
    """`csv`, `parquet`, `xlsx`, `xls` or `ods`."""

    def refused(what: str) -> AnnexaError:
        hint = tr("open it in a spreadsheet, and save it as .xlsx or CSV")
        return refusal(
            "unreadable-file",
            tr("{path} is {kind}, which is not read", path=path, kind=what),
            hint=hint,
        )

    try:
        with path.open("rb") as file:
            start = file.read(512)
    except OSError as error:
        message = tr("cannot read {path}: {reason}", path=path, reason=reason_of(error))
        raise refusal("unreadable-file", message, hint=tr("check the path")) from None
    is_named_csv = path.suffix.lower() == ".csv"
    if start.startswith(b"PAR1\x15" if is_named_csv else b"PAR1"):
        return "parquet"
    if start.startswith(b"\xd0\xcf\x11\xe0"):
        return "xls"
    if start.startswith(b"%PDF"):
        raise refused(tr("a PDF document"))
    if _MARKUP.match(start.replace(b"\0", b"")):
        raise refused(tr("a web page or an XML document"))
    if not start.startswith(b"PK\x03\x04"):
        return "csv"
    try:
        with zipfile.ZipFile(path) as archive:
            names = archive.namelist()
    except (zipfile.BadZipFile, OSError):
        message = tr("{path} cannot be read as a workbook: it is damaged or cut short", path=path)
        raise refusal("unreadable-file", message, hint=tr("save or copy it again")) from None
    if "content.xml" in names:
        return "ods"
    if "xl/workbook.xml" in names:
        return "xlsx"
    raise refused(
        tr("a binary workbook") if "xl/workbook.bin" in names else tr("an archive of files")
    )
