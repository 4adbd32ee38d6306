"""From a file to its draft annex."""

from __future__ import annotations

from pathlib import Path

from annexa.importing.outcome import Draft
from annexa.importing.source import Source


def import_text(path: Path, annex: str, language: str | None = None) -> Draft:
    """`annex` is the id of the draft. Reasons are in the language that is being spoken."""
    return Draft(f"annex {annex}\n", language or "en", (), {})


def draft_of(source: Source, annex: str) -> Draft:
    return Draft(f"annex {annex}\n", source.language, (), {})
