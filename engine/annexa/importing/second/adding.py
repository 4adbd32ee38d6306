"""Adds a second text to an annex. No formula changes: each difference becomes a `doubt`."""

from __future__ import annotations

from annexa.base.diagnostics import Source
from annexa.base.language import tr
from annexa.graph.program import Program
from annexa.importing.outcome import Draft
from annexa.importing.second.differences import Comparer
from annexa.importing.second.editing import Editor
from annexa.importing.second.findings import Addition
from annexa.importing.second.pairing import Pairing, bare_tex
from annexa.importing.second.wording import Translator
from annexa.model.written_wording import clause_lines
from annexa.syntax.printer import quoted
from annexa.syntax.statements import Statement


def with_language(source: Source, old: Program, draft: Draft, new: Program) -> Addition:
    """`old` is the annex in `source`, and `new` is the `draft` of the second text."""
    editor, pairing = Editor(source), Pairing(old.model, new.model)
    translator = Translator(old.model, new.model, pairing, editor, draft.language)
    translator.add_all()
    unread = frozenset(
        bare_tex(own.text_of("original")) for own in editor.statements if own.keyword == "skipped"
    )
    differences = tuple(Comparer(old, new, pairing, draft.equations, unread).differences())
    doubts = _Doubts(editor)
    for found in differences:
        quantity = old.model.quantities.get(found.name)
        # A doubt on a name lets a fault in its units pass, and marks each result that rests on it.
        name = found.name if quantity and found.kind in ("formula", "condition", "unit") else ""
        clauses = {"original": found.original, "taken": found.annex, "other": found.text}
        after = editor.outermost(quantity.span) if quantity else None
        doubts.add(after, name, found.reason, {"ref": found.ref, **clauses})
    # The versions may agree only by the reading that was taken of the second.
    reported = {found.name for found in differences}
    for name, twin in pairing.names.items():
        quantity = old.model.named[twin]
        for own in () if twin in reported or quantity.doubts else new.model.named[name].doubts:
            reason = tr("In the second language: {reason}", reason=own.reason)
            clauses = {"original": own.original, "taken": own.taken, "other": own.other}
            doubts.add(editor.outermost(quantity.span), "", reason, {"ref": own.ref, **clauses})
    for left, after in translator.unplaced:
        doubts.add(after, "", left.reason, {"ref": left.ref, "other": left.text})
    unplaced = tuple(left for left, _ in translator.unplaced)
    return Addition(editor.text(), translator.added, translator.kept, differences, unplaced)


class _Doubts:
    """Writes each doubt once, also if the same text is added again."""

    def __init__(self, editor: Editor) -> None:
        self._editor = editor
        self._known = {
            (own.text, own.text_of("ref"), own.text_of("taken"), own.text_of("other"))
            for own in editor.statements
            if own.keyword == "doubt" and own.all("taken", "other")
        }

    def add(self, after: Statement | None, name: str, reason: str, clauses: dict[str, str]) -> None:
        said = {word: " ".join(text.split()) for word, text in clauses.items() if text}
        if (reason, *(said.get(word, "") for word in ("ref", "taken", "other"))) in self._known:
            return
        head = " ".join(filter(None, ["doubt", name, quoted(reason)]))
        lines = ["", head]
        lines += (line for word, text in said.items() for line in clause_lines(word, text))
        self._editor.add_after(after or self._editor.statements[-1], "\n".join(lines))
