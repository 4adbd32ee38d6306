"""Puts the words of a second text in the annex: titles, prose, captions, descriptions and labels."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence

from annexa.base.language import tr
from annexa.importing.second.alignment import Alignment, Stretch
from annexa.importing.second.editing import Editor
from annexa.importing.second.findings import Unplaced
from annexa.importing.second.pairing import Pairing
from annexa.model.records import OWN_LABEL, Figure, Index, Model, Passage, Quantity, Section, Text
from annexa.model.written_wording import labelled_word
from annexa.syntax.prose import triple_quoted
from annexa.syntax.statements import Statement


class Translator:
    """`unplaced` has each piece that is left over, with the statement after which it would come."""

    def __init__(
        self, old: Model, new: Model, pairing: Pairing, editor: Editor, language: str
    ) -> None:
        self._old, self._new, self._pairing, self._editor = old, new, pairing, editor
        self._language = language
        self.added = self.kept = 0
        self.unplaced: list[tuple[Unplaced, Statement]] = []
        self._near, self._described = editor.statements[0], set[str]()
        seen = Counter[str]()
        self._headings: dict[int, Statement | None] = {}
        for section in (part for part in old.body if isinstance(part, Section)):
            ref = section.ref
            self._headings[id(section)] = editor.section(ref, seen[ref])
            seen[ref] += 1

    def add_all(self) -> None:
        old, new, heading = self._old, self._new, self._editor.statements[0]
        self._add(new.title, old.title, heading, "", f"title {self._language}")
        self._add(new.citation, old.citation, heading, "", f"source {self._language}")
        for index in new.indices.values():
            self._declaration(index, old.indices.get(self._pairing.indices.get(index.name, "")), "")
        alignment = Alignment(old, new, self._pairing.names)
        for own, twin in alignment.sections():
            if twin:
                self._section(own, twin, alignment)
            else:
                self._whole_section(own)
        # Each equation for one symbol has its description, and the annex may need it only once.
        self.unplaced = [own for own in self.unplaced if own[0].text not in self._described]

    def _said(self, text: Text) -> str:
        """With the annex's names. One that the annex lacks is no link."""

        def name(found: re.Match[str]) -> str:
            own, pairing = found[1], self._pairing
            known = pairing.names.get(own) or pairing.indices.get(own) or pairing.choices.get(own)
            known = known or own * (own in self._old.named)
            return f"`{known}`" if known else found[0] if own.startswith("$") else f"*{own}*"

        return re.sub(r"`([^`]+)`", name, getattr(text, self._language))

    def _leave(self, said: str, ref: str, reason: str) -> None:
        if said:
            self.unplaced.append((Unplaced(ref, said, reason), self._near))

    def _is_wanted(self, said: str, old: Text, statement: Statement | None, ref: str) -> bool:
        if said and getattr(old, self._language):
            self.kept += 1
        elif said and not statement:
            self._leave(
                said,
                ref,
                tr("These words belong in a module or under `for`, which several places share."),
            )
        elif said:
            self.added += 1
            return True
        return False

    def _add(
        self, new: Text, old: Text, statement: Statement | None, ref: str, keyword: str = ""
    ) -> None:
        said = " ".join(self._said(new).split("\n"))
        if self._is_wanted(said, old, statement, ref) and statement:
            self._editor.add_clause(statement, keyword or self._language, said)

    def _declaration(self, new: Quantity | Index, old: Quantity | Index | None, ref: str) -> None:
        texts = [new.description, *(text for _, text in new.labels)]
        if not old:
            said = "; ".join(dict.fromkeys(filter(None, map(self._said, texts))))
            self._leave(
                said, ref, tr("These words describe {name}, which the annex lacks.", name=new.name)
            )
            return
        if isinstance(new, Index) and not new.span:
            return
        statement = self._editor.at(old.span)
        self._add(new.description, old.description, statement, ref)
        if statement or getattr(old.description, self._language):
            self._described.add(self._said(new.description))
        labels = dict(old.labels)
        words = old.members or () if isinstance(old, Index) else old.type.choices
        is_own_list = isinstance(old, Index) or not old.type.name
        is_truth = isinstance(old, Quantity) and old.type.kind == "bool"
        known = {OWN_LABEL, *(words if is_own_list else ()), *("true", "false") * is_truth}
        for word, text in new.labels:
            twin = self._pairing.choices.get(word, word)
            if twin in known:
                known.remove(twin)
                keyword = " ".join(["label", *[labelled_word(twin)] * bool(twin), self._language])
                self._add(text, labels.get(twin, Text()), statement, ref, keyword)
            else:
                reason = tr("The annex has no choice of {name} for these words.", name=old.name)
                self._leave(self._said(text), ref, reason)

    def _quantity(self, name: str) -> None:
        new, old = self._new.named[name], self._old.named.get(self._pairing.names.get(name, ""))
        self._near = (old and self._editor.outermost(old.span)) or self._near
        self._declaration(new, old, new.ref)

    def _section(self, new: Stretch, old: Stretch, alignment: Alignment) -> None:
        ref = new.section.ref if new.section else ""
        if new.section and old.section:
            heading = self._headings.get(id(old.section))
            self._near = heading or self._near
            self._add(new.section.title, old.section.title, heading, ref)
        figures = {id(a): b for a, b in alignment.figures(new, old)}
        placed = set()
        for passages, twin in alignment.passages(new, old):
            placed |= {id(passage) for passage in passages}
            self._passage(passages, twin, ref)
        for part in new.parts:
            if isinstance(part, str):
                self._quantity(part)
            elif isinstance(part, Figure) and (figure := figures.get(id(part))):
                self._add(part.caption, figure.caption, self._editor.at(figure.span), part.ref)
            elif isinstance(part, Figure):
                reason = tr("The annex has no figure for this caption.")
                self._leave(self._said(part.caption) or part.ref or part.file, ref, reason)
            elif isinstance(part, Passage) and id(part) not in placed:
                reason = tr("The annex has no passage that surely answers to this one.")
                self._leave(self._said(part.text), ref, reason)

    def _passage(self, new: Sequence[Passage], old: Passage, ref: str) -> None:
        said = "\n\n".join(self._said(passage.text) for passage in new)
        statement = self._editor.at(max(old.spans.values(), key=lambda span: span.start))
        if self._is_wanted(said, old.text, statement, ref) and statement:
            margin = self._editor.margin(statement)
            passage = f"{margin}text {self._language} {triple_quoted(said, margin)}"
            self._editor.add_after(statement, passage)

    def _whole_section(self, new: Stretch) -> None:
        texts = [new.section.title] if new.section else []
        for part in new.parts:
            if isinstance(part, Passage | Figure):
                texts.append(part.text if isinstance(part, Passage) else part.caption)
        said = "\n\n".join(filter(None, map(self._said, texts)))
        self._leave(
            said, new.section.ref if new.section else "", tr("The annex lacks this section.")
        )
        for name in (part for part in new.parts if isinstance(part, str)):
            self._quantity(name)
