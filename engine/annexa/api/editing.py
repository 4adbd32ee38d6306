"""What an editor asks of a file: its findings, and where each name stands."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from annexa.api.catalogue import quick_findings, users_of
from annexa.arithmetic.functions import AGGREGATES, FUNCTIONS
from annexa.audit.run import audit
from annexa.base.diagnostics import AnnexaError, Diagnostic, Span, refusal
from annexa.graph.program import Program, compile_annex
from annexa.model.library import Entry, Library
from annexa.model.records import Index, Quantity
from annexa.reading.examples import examples_beside
from annexa.record.writing import heading_text
from annexa.syntax import tree
from annexa.syntax.reuse import ParsedStatements
from annexa.syntax.statements import ACTIONS, CLAUSES, DECLARATIONS, LANGUAGES, RESERVED

_NAME = re.compile(r"(?!\d)[^\W⁰¹²³⁴-⁹]+")
# A first word may start a statement, or carry on the formula of the line above.
_FIRST_WORD = re.compile(rf"\s*(?:(?:{'|'.join(ACTIONS)})\s+)?\w*")


def function_names() -> set[str]:
    return {*FUNCTIONS, *AGGREGATES}


def keywords_for(line: str) -> set[str]:
    """Those that fit at the end of what is typed of a line."""
    starts = (*DECLARATIONS, *CLAUSES, *ACTIONS) if _FIRST_WORD.fullmatch(line) else ()
    return {*RESERVED, *starts}


@dataclass(frozen=True)
class Declared:
    """A quantity or an index, with its description in each language. What is built in has no span."""

    summary: str
    descriptions: list[str]
    choices: Sequence[str]
    span: Span | None


def _declared(item: Quantity | Index) -> Declared:
    texts = [text for language in LANGUAGES if (text := getattr(item.description, language))]
    if isinstance(item, Index):
        return Declared(f"index {item.name}", texts, item.members or (), item.span)
    summary = heading_text(item) + f"  ({item.ref})" * bool(item.ref)
    return Declared(summary, texts, item.type.choices, item.span)


@dataclass(frozen=True)
class Analysis:
    """A module has a program for each annex that uses it."""

    path: Path
    programs: list[tuple[Program, list[Diagnostic]]]
    failures: Sequence[Diagnostic] = ()

    def quick_findings(self) -> list[Diagnostic]:
        found = (f for compiled in self.programs for f in quick_findings(*compiled))
        return list(dict.fromkeys([*self.failures, *found]))

    def all_findings(self) -> list[Diagnostic]:
        """Those of `annexa check`, which takes seconds."""
        examples = list(examples_beside(self.path).values())
        found = (f for compiled in self.programs for f in audit(*compiled, examples))
        return list(dict.fromkeys([*self.failures, *found]))

    def is_here(self, span: Span) -> bool:
        return Path(span.source.path).resolve() == self.path

    def declared(self) -> dict[str, Declared]:
        found: dict[str, Quantity | Index] = {}
        for program, _ in self.programs:
            found |= {**program.model.indices, **program.model.quantities}
        return {name: _declared(item) for name, item in found.items()}

    def choices(self) -> set[str]:
        """The words of each `one of`, and the members of each fixed index."""
        return {word for item in self.declared().values() for word in item.choices}

    def _mentions(self) -> Iterator[tuple[str, Span]]:
        for program, _ in self.programs:
            yield from program.model.mentions
            for quantity in program.model.quantities.values():
                yield from _mentions_in(quantity)

    def name_at(self, offset: int) -> str:
        around = (pair for pair in self._mentions() if pair[1].start <= offset <= pair[1].end)
        return next((name for name, span in around if self.is_here(span)), "")

    def places_of(self, name: str) -> list[Span]:
        spans = (span for mentioned, span in self._mentions() if mentioned == name)
        return list({(Path(s.source.path).resolve(), s.start): s for s in spans}.values())

    def renaming(self, name: str, new_name: str) -> list[Span]:
        """The places to change. Raises AnnexaError where that would break the annex."""
        declared, places = self.declared(), self.places_of(name)
        if not _NAME.fullmatch(new_name) or new_name in {*RESERVED, *declared, *self.choices()}:
            raise refusal("bad-name", f"`{new_name}` is taken, or is not a name")
        is_written = name in declared and declared[name].span
        if not is_written or any(span.text != name for span in places):
            message = f"`{name}` is built in, or is made by a `{{placeholder}}`; change it by hand"
            raise refusal("bad-name", message)
        codes = {error.code for _, errors in self.programs for error in errors}
        if self.failures or "syntax" in codes:
            message = "mend the syntax errors first: they may hide a use of this name"
            raise refusal("syntax", message)
        return places


def _mentions_in(quantity: Quantity) -> Iterator[tuple[str, Span]]:
    printed = quantity.erratum.printed if quantity.erratum else None
    formulas = [quantity.expression, quantity.when, printed, *quantity.requires, *quantity.expects]
    for node in (node for formula in formulas if formula for node in tree.walk(formula)):
        if isinstance(node, tree.Name | tree.Member | tree.Count):
            yield node.name if isinstance(node, tree.Name) else node.index, node.span
        yield from ((word.text, word.span) for word in getattr(node, "indices", ()))


class Analyser:
    def __init__(self, formulas: Sequence[str] = ()) -> None:
        self._formulas, self._parsed = formulas, ParsedStatements()

    def analyse(
        self, path: Path, open_texts: Mapping[Path, str], name: str | None = None
    ) -> Analysis:
        """With `name`, also the annexes and amendments that build on a file in which it stands."""
        try:
            library = Library(self._formulas, open_texts, self._parsed)
            entry = library.open(path)
            users = list(_users(entry, library)) if entry.is_module else []
            analysis = Analysis(path, users or [compile_annex(entry, library)])
        except AnnexaError as error:
            return Analysis(path, [], error.diagnostics)
        if not name:
            return analysis
        homes = {span.source for span in analysis.places_of(name)}
        if entry.kind == "amendment":
            # What it replaces is no longer in its own program.
            homes.update(analysis.programs[0][0].model.sources)
        entries = [library.open(Path(home)) for home in sorted({home.path for home in homes})]
        shared = [found for home in entries for found in _users(home, library, [entry])]
        return Analysis(path, shared + analysis.programs)


def _users(
    used: Entry, library: Library, known: Iterable[Entry] = ()
) -> Iterator[tuple[Program, list[Diagnostic]]]:
    """Of this very file, and not of a copy of it in another folder."""
    for user in (user for user in users_of(used, library) if user not in known):
        with suppress(AnnexaError):
            program, errors = compile_annex(user, library)
            if used.path.resolve() in {Path(s.path).resolve() for s in program.model.sources}:
                yield program, errors
