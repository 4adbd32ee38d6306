"""Shows what is found in a table's file at the `from "…"` that names it, for an editor of the annex."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

from annexa.base.diagnostics import AnnexaError, Diagnostic, Label, Source, Span
from annexa.model.library import Library
from annexa.syntax.tree import Word


class TablePlaces(Library):
    """The same library, which notes where each table's file is named.

    `homes` has the file beside which a text stands, for a text that is in no file.
    """

    def __init__(self, library: Library, homes: dict[str, Path] | None = None) -> None:
        vars(self).update(vars(library))
        self._homes, self._named = homes or {}, dict[str, list[Span]]()

    def _at_home(self, name: Word) -> Word:
        source = name.span.source
        home = self._homes.get(source.path, source.path)
        return replace(name, span=replace(name.span, source=Source(str(home), source.text)))

    def figure_file(self, name: Word) -> bytes:
        return super().figure_file(self._at_home(name))

    def table_file(self, name: Word) -> Source:
        span = name.span
        try:
            source = super().table_file(self._at_home(name))
        except AnnexaError as error:
            placed = (replace(found, labels=(Label(span),)) for found in error.diagnostics)
            raise AnnexaError(*placed) from None
        self._named.setdefault(source.path, []).append(span)
        return source

    def is_table(self, source: Source) -> bool:
        return source.path in self._named

    def placed(self, finding: Diagnostic) -> Diagnostic:
        """Its places in the file stay, after the one in the annex."""
        inside = [label.span for label in finding.labels if self.is_table(label.span.source)]
        if not inside:
            return finding
        source = inside[0].source
        place = f"{Path(source.path).name}, line {source.position(inside[0].start)[0]}"
        labels = (*map(Label, dict.fromkeys(self._named[source.path])), *finding.labels)
        return replace(finding, message=f"{place}: {finding.message}", labels=labels)
