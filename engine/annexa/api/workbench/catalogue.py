"""The annexes of the formula paths, by id alone, kept loaded until a file changes."""

from __future__ import annotations

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import date

from annexa.api.loading import Choice, Loaded
from annexa.base.diagnostics import did_you_mean, refusal
from annexa.base.folders import files_in
from annexa.base.language import tr
from annexa.model.library import TABLE_SUFFIXES, Library, formula_paths
from annexa.syntax.reuse import ParsedStatements

# `Choice` would take anything with a slash in it, or that ends in `.annex`, for a path.
_ID = re.compile(r"(?!.*\.annex(?:@|$))(\w+(?:\.\w+)*)(?:@[\w-]+)?", re.IGNORECASE)
_MOST_KEPT = 64


class Catalogue:
    def __init__(self, formulas: Sequence[str]) -> None:
        self.formulas, self._parsed = list(formulas), ParsedStatements()
        self._stamp: object = None
        self._choices: dict[tuple[str, bool], Choice] = {}

    def library(self) -> Library:
        stamp = self._files_today()
        if stamp != self._stamp:
            self._library = Library(self.formulas, parsed=self._parsed)
            self._stamp, self._choices = stamp, {}
        return self._library

    def choice(self, annex: str, as_printed: bool = False) -> Choice:
        library, named = self.library(), _ID.fullmatch(annex)
        if (annex, as_printed) not in self._choices:
            ids = [entry.id for entry in library.entries() if not entry.is_module]
            if not named or named[1] not in ids:
                hint = did_you_mean(annex, ids, tr("name it by an id that /api/annexes lists"))
                raise refusal(
                    "unknown-annex", tr("there is no annex `{name}`", name=annex[:80]), hint=hint
                )
            if len(self._choices) >= _MOST_KEPT:
                self._choices.clear()
            self._choices[annex, as_printed] = Choice(annex, library, as_printed)
        return self._choices[annex, as_printed]

    def on(self, annex: str, day: str) -> Loaded:
        choice = self.choice(annex)
        return choice.on(day) if day else choice.chosen()

    def _files_today(self) -> object:
        """The day counts too, because it selects the revision."""
        files = []
        for root in formula_paths(self.formulas):
            for path in files_in(root, (".annex", *TABLE_SUFFIXES)):
                with suppress(OSError):
                    facts = path.stat()
                    files.append((path, facts.st_mtime_ns, facts.st_size))
        return date.today(), sorted(files)
