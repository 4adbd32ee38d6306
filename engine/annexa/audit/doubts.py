"""Lists the doubts and the skipped equations of an annex, until someone settles them."""

from __future__ import annotations

from collections.abc import Iterator

from annexa.base.diagnostics import Diagnostic, Label
from annexa.model.records import Doubt, Model

_HINTS = {
    "doubt": "compare with the source, correct the annex if need be, and delete this `doubt`",
    "skipped": "write the equation by hand if the annex needs it, and delete this `skipped`",
}


def open_doubts(model: Model) -> Iterator[Diagnostic]:
    for doubt in (part for part in model.body if isinstance(part, Doubt)):
        readings = {"original": doubt.original, "taken": doubt.taken, "other": doubt.other}
        yield Diagnostic(
            doubt.keyword,
            _message(doubt),
            (Label(doubt.span),),
            _HINTS[doubt.keyword],
            "warning",
            name=next(iter(doubt.names), ""),
            ref=doubt.ref or (doubt.section.ref if doubt.section else ""),
            details={"names": list(doubt.names), "reason": doubt.reason, **readings},
        )


def _message(doubt: Doubt) -> str:
    what = doubt.ref or ", ".join(f"`{name}`" for name in doubt.names)
    opening = (
        f"{what or 'an equation'} is skipped"
        if doubt.is_skipped
        else f"{what or 'a reading'} is in doubt"
    )
    readings = ("Taken", doubt.taken), ("The other reading", doubt.other)
    said = [f"{opening}: {doubt.reason.rstrip('.')}"]
    return ". ".join(said + [f"{label}: {text.rstrip('.')}" for label, text in readings if text])
