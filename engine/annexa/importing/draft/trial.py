"""Loads a draft with the real loader, and sorts what that says by equation."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from annexa.base.diagnostics import Diagnostic
from annexa.base.files import source_of
from annexa.graph.program import Program, compile_annex
from annexa.importing.draft import statements
from annexa.importing.draft.forms import Case, Declaration
from annexa.model.library import Entry, Library
from annexa.units.check import DEFECTS_OF_A_TEXT, Checked


def loaded(text: str) -> tuple[Program, list[Diagnostic]]:
    path = Path("draft.annex")
    return compile_annex(Entry("draft", "annex", path, source_of(text, str(path))), Library())


@dataclass
class Faults:
    """What keeps a draft from loading, with the loader's words."""

    cases: dict[Case, str] = field(default_factory=dict)
    inputs: dict[str, str] = field(default_factory=dict)
    indices: dict[str, str] = field(default_factory=dict)


class Trial:
    def __init__(self, opening: Sequence[str], declarations: Iterable[Declaration]) -> None:
        lines = "\n".join(["annex draft", *opening]).split("\n")
        self._owners: dict[int, tuple[Declaration, Case | None]] = {}
        for declared in declarations:
            for line, case in statements.calculation(declared):
                lines.append(line)
                self._owners[len(lines)] = declared, case
        self.program, errors = loaded("\n".join(lines) + "\n")
        self.faults = Faults()
        self.mismatches: dict[str, list[Diagnostic]] = defaultdict(list)
        for error in errors:
            own, _ = self._owner(error)
            if not own:
                words = lines[_line_of(error) - 1].split()
                self.faults.indices[words[1] if words[0] == "index" else ""] = error.message
            elif not own.cases:
                self.faults.inputs[own.name] = error.message
            elif error.code in DEFECTS_OF_A_TEXT:
                self.mismatches[own.name].append(error)
            else:
                self.faults.cases |= dict.fromkeys(self.cases_of(own, error), error.message)

    def _owner(self, finding: Diagnostic) -> tuple[Declaration | None, Case | None]:
        return self._owners.get(_line_of(finding), (None, None))

    def cases_of(self, own: Declaration, finding: Diagnostic) -> list[Case]:
        owner, case = self._owner(finding)
        return [case] if case and case.found and owner is own else own.cases

    def checked(self, own: Declaration) -> Checked:
        return self.program.checked.get(own.name) or Checked(None)


def _line_of(finding: Diagnostic) -> int:
    span = finding.labels[0].span if finding.labels else None
    return span.source.position(span.start)[0] if span else 1
