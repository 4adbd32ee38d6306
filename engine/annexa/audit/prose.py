"""Finds the names and references in an annex's running text that point at nothing."""

from __future__ import annotations

from collections.abc import Iterator

from annexa.base.diagnostics import Diagnostic, Label, did_you_mean
from annexa.model.prose import Mention, choices_of, meaning_of, placed
from annexa.model.records import Model, Passage
from annexa.model.references import targets_in

_REMEDIES = {
    "section": "correct the number, or add the `section`",
    "equation": "correct the number, or give the equation this `ref`",
    "table": "correct the number, or give the table this `ref`",
    "figure": "correct the number, or add a `figure` with this `ref`, which needs no file",
}


def loose_ends(model: Model) -> Iterator[Diagnostic]:
    passages = [part for part in model.body if isinstance(part, Passage)]
    targets = targets_in(model) if passages else {}
    for piece, span in (found for passage in passages for found in placed(passage)):
        if isinstance(piece, Mention):
            if meaning_of(model, piece.text):
                continue
            words = (word for own in choices_of(model).values() for word in own)
            remedy = "put one declared name between backticks, or remove them"
            code, message = "text-name", f"the text names `{piece.text}`, which is not declared"
            hint = did_you_mean(piece.text, [*model.named, *model.indices, *words], remedy)
        elif piece.is_own and piece.kind in _REMEDIES and (piece.kind, piece.number) not in targets:
            code, message = "text-reference", f"this annex has no {piece.kind} {piece.number}"
            hint = (
                f"{_REMEDIES[piece.kind]}; if it is in another text, name that after it "
                "(“of annex V”), or put a backslash before it"
            )
        else:
            continue
        yield Diagnostic(code, message, (Label(span),), hint, "warning")
