"""Words what is wrong with a cell."""

from __future__ import annotations

from annexa.base.language import tr, translatable
from annexa.batch.sheets.cells import NOT_CALCULATED
from annexa.reading.given import GivenError

_UNREADABLE = translatable("{name} has a value that cannot be read")
_CAUSES = {
    "ambiguous-number": translatable("{name} has an ambiguous number"),
    "unknown-choice": translatable("{name} has an unknown choice"),
    "ditto": translatable("{name} has a ditto mark that stands for nothing"),
}


def cause_of(error: GivenError, name: str) -> str:
    """In a few words, which are the same for every row."""
    return tr(_CAUSES.get(error.code, _UNREADABLE), name=name)


def ditto_error() -> GivenError:
    message = tr("it holds a ditto mark, and the row above gives no value for it")
    return GivenError("ditto", message, tr("write the value"))


def sheet_error(text: str) -> GivenError:
    """For a cell such as #DIV/0!."""
    if text == NOT_CALCULATED:
        message = tr("it holds a formula without a stored value")
        return GivenError("bad-value", message, tr("recalculate and save the workbook"))
    message = tr("it holds `{text}`", text=text[:70])
    return GivenError("bad-value", message, tr("mend the formula in the sheet"))
