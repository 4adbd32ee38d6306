"""Lays annex files out in the standard way, on disk or in an editor."""

from pathlib import Path

from annexa.base.diagnostics import AnnexaError
from annexa.base.files import read_source, source_of, write_text
from annexa.syntax.layout import formatted


def format_file(file: Path, only_check: bool) -> bool:
    """Whether its layout was not the standard one. It keeps its line ends."""
    source = read_source(file)
    text = formatted(source)
    if text != source.text and not only_check:
        write_text(file, text.replace("\n", "\r\n") if b"\r" in file.read_bytes() else text)
    return text != source.text


def format_text(text: str) -> str | None:
    """None while it has a syntax error."""
    try:
        return formatted(source_of(text, ""))
    except AnnexaError:
        return None
