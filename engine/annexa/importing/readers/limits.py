"""Bounds on a text to import. docs/importing.md states them for users."""

from __future__ import annotations

from annexa.base.diagnostics import AnnexaError, refusal
from annexa.base.language import tr

TEXT_BYTES = 10_000_000
WORD_BYTES = 50_000_000
UNPACKED_BYTES = 200_000_000
PARTS = 10_000
ELEMENTS = 3_000_000
OBJECTS = 100_000
PARAGRAPH_CHARACTERS = 50_000
NESTING = 40
LATEX_NESTING = 12
TABLE_COLUMNS = 200
PANDOC_SECONDS = 120
PANDOC_MEGABYTES = 2048


def past_limit(message: str) -> AnnexaError:
    return refusal("limit", message, hint=tr("check that this is the right file, or split it"))


def too_deep(limit: int = NESTING) -> AnnexaError:
    message = tr("the text nests more than {count} brackets or groups", count=limit)
    return past_limit(message)


def too_wide() -> AnnexaError:
    return past_limit(tr("a table has more than {count} columns", count=TABLE_COLUMNS))


def check_length(paragraph: str) -> None:
    if len(paragraph) > PARAGRAPH_CHARACTERS:
        message = tr("a paragraph has more than {count} characters", count=PARAGRAPH_CHARACTERS)
        raise past_limit(message)
