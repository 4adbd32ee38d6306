"""What an editor asks of a file: its findings, and where each name stands."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from annexa.api.catalogue import quick_findings, users_of
from annexa.api.mentions import (
    CHOICE_OF,
    CHOICES,
    UNIT,
    Mention,
    mentions,
    mentions_in_prose,
    type_key,
)
from annexa.api.table_places import TablePlaces
from annexa.arithmetic.functions import AGGREGATES, FUNCTIONS, GIVEN, INTERPOLATE, NUMBER
from annexa.audit.run import audit
from annexa.base.diagnostics import AnnexaError, Diagnostic, Span, refusal
from annexa.base.language import LANGUAGES
from annexa.graph.program import Program, compile_annex
from annexa.model.csv_cells import split
from annexa.model.expand import Expansion
from annexa.model.labels import labels_of
from annexa.model.library import Entry, Library
from annexa.model.records import Model, Quantity, Text
from annexa.reading.examples import examples_beside
from annexa.syntax import tree
from annexa.syntax.printer import choice_text
from annexa.syntax.reuse import ParsedStatements
from annexa.syntax.scoped import spoken
from annexa.syntax.statements import RESERVED
from annexa.units.spelling import is_unit

_NAME = re.compile(r"(?!\d)[^\W⁰¹²³⁴-⁹]+")


def function_names() -> set[str]:
    return {*FUNCTIONS, *AGGREGATES, GIVEN, INTERPOLATE, NUMBER}


@dataclass(frozen=True)
class Declared:
    """Something with a name, and its description in each language. What is built in has no span.

    `kind` is its keyword, `parameter` or `other`. `owner` is the function of a parameter.
    """

    name: str
    kind: str
    summary: str
    descriptions: Sequence[str] = ()
    choices: Sequence[str] = ()
    span: Span | None = None
    owner: str = ""
    is_truth: bool = False

    @property
    def labelled(self) -> Sequence[str]:
        """The words that can get a label."""
        return ("true", "false") if self.is_truth else self.choices

    @property
    def is_local(self) -> bool:
        return self.kind in ("parameter", "other")


def _texts(text: Text) -> list[str]:
    return [own for language in LANGUAGES if (own := getattr(text, language))]


def _summary(quantity: Quantity) -> str:
    indices = f"[{', '.join(quantity.indices)}]" * bool(quantity.indices)
    parameters = ", ".join(f"{spoken(p.name)} : {p.type}" for p in quantity.parameters)
    head = f"{quantity.kind} {quantity.name}{indices}" + f"({parameters})" * bool(parameters)
    return f"{head} : {quantity.type}" + f"  ({quantity.ref})" * bool(quantity.ref)


def _declared(model: Model) -> Iterator[tuple[str, Declared]]:
    for name, index in model.indices.items():
        summary, texts = index.declaration, _texts(index.description)
        yield name, Declared(name, "index", summary, texts, index.members or (), index.span)
    for kind, group in ((CHOICES, model.choices), (UNIT, model.units)):
        for name, named in group.items():
            texts, words = _texts(named.description), getattr(named, "words", ())
            yield (
                type_key(name, kind),
                Declared(name, kind, named.declaration, texts, words, named.span),
            )
    for q in model.declared():
        kind, texts = "function" if q.parameters else q.kind, _texts(q.description)
        choices, is_truth = q.type.choices, q.type.kind == "bool"
        yield q.name, Declared(q.name, kind, _summary(q), texts, choices, q.span, is_truth=is_truth)
        for p in q.parameters:
            name = spoken(p.name)
            summary = f"{name} : {p.type}, a parameter of {q.name}"
            yield p.name, Declared(name, "parameter", summary, (), p.type.choices, p.span, q.name)


@dataclass(frozen=True)
class Analysis:
    """A module has a program for each annex that uses it."""

    path: Path
    programs: list[tuple[Program, list[Diagnostic]]]
    failures: Sequence[Diagnostic] = ()
    library: TablePlaces | None = None

    def _listed(self, found: Iterable[Diagnostic]) -> list[Diagnostic]:
        placed = map(self.library.placed, found) if self.library else found
        return list(dict.fromkeys([*self.failures, *placed]))

    def quick_findings(self) -> list[Diagnostic]:
        return self._listed(f for compiled in self.programs for f in quick_findings(*compiled))

    def all_findings(self) -> list[Diagnostic]:
        """Those of `annexa check`, which takes seconds."""
        examples = list(examples_beside(self.path).values())
        return self._listed(f for compiled in self.programs for f in audit(*compiled, examples))

    def is_here(self, span: Span) -> bool:
        return Path(span.source.path).resolve() == self.path

    def declared(self) -> dict[str, Declared]:
        """By the keys of `mentions`."""
        return dict(pair for program, _ in self.programs for pair in _declared(program.model))

    def meaning(self, key: str) -> Declared | None:
        """Also of a second index, which a formula declares, and of a choice that prose names."""
        for own in (mention for mention in self._mentions if mention.over and mention.key == key):
            summary = f"{spoken(key)} in {own.over}"
            return Declared(spoken(key), "other", summary, span=own.span)
        word, is_choice, owner = key.partition(CHOICE_OF)
        declared = self.declared()
        if not (is_choice and self.programs):
            return declared.get(key)
        item = declared.get(owner) or declared.get(type_key(owner, CHOICES))
        labels = _texts(labels_of(self.programs[0][0].model, owner).get(word, Text()))
        summary = f"{word}, a choice of {owner}"
        return Declared(word, "choice", summary, labels, span=item.span if item else None)

    def choices(self) -> set[str]:
        """The words of each list of choices, and the members of each fixed index, as they are typed."""
        return {choice_text(word) for item in self.declared().values() for word in item.choices}

    @cached_property
    def _mentions(self) -> list[Mention]:
        found = list[Mention]()
        for program, _ in self.programs:
            assert self.library
            entry = self.library.open(Path(program.model.sources[0].path))
            text = Expansion(entry, self.library)
            found += mentions(program.model, text.declarations)
            found += mentions_in_prose(program.model, [*text.headings, *text.declarations])
        return list(dict.fromkeys(found))

    def name_at(self, offset: int) -> str:
        around = (own for own in self._mentions if own.span.start <= offset <= own.span.end)
        return next((own.key for own in around if self.is_here(own.span)), "")

    def places_of(self, key: str) -> list[Span]:
        spans = (own.span for own in self._mentions if own.key == key)
        return list({(Path(s.source.path).resolve(), s.start): s for s in spans}.values())

    def renaming(self, key: str, new_name: str) -> list[Span]:
        """The places to change. Raises AnnexaError where that would break the annex."""
        item, places, name = self.meaning(key), self.places_of(key), spoken(key)
        if not _NAME.fullmatch(new_name) or new_name in RESERVED or self._is_taken(key, new_name):
            raise refusal("bad-name", f"`{new_name}` is taken, or is not a name")
        if item and item.kind == "choice":
            raise refusal(
                "bad-name", f"`{item.name}` is a choice, which dossiers use; change it by hand"
            )
        in_tables = [s.source for s in places if self.library and self.library.is_table(s.source)]
        for file in (
            *(source.path for source in in_tables),
            *self._ordered_by_heading(key, new_name),
        ):
            raise refusal("bad-name", f"`{name}` counts in {Path(file).name}; change it by hand")
        if not (item and item.span) or any(span.text != name for span in places):
            message = f"`{name}` is built in, or is made by a `{{placeholder}}`; change it by hand"
            raise refusal("bad-name", message)
        errors = [error for _, errors in self.programs for error in errors]
        if self.failures or any(error.code == "syntax" for error in errors):
            message = "mend the syntax errors first: they may hide a use of this name"
            raise refusal("syntax", message)
        for error in (
            error for error in errors if error.name and error.name not in self.declared()
        ):
            message = f"mend the errors in `{error.name}` first: they may hide a use of this name"
            raise refusal("syntax", message)
        return places

    def _is_taken(self, key: str, name: str) -> bool:
        """A parameter or a second index would hide another name, or be hidden by it."""
        item, declared = self.meaning(key), self.declared().values()
        kind, owner = (item.kind, item.owner) if item else ("", "")
        taken = {d.name for d in declared if not (owner and d.owner and d.owner != owner)}
        taken |= {spoken(own.key) for own in self._mentions if own.over} | self.choices()
        is_type = kind in (CHOICES, UNIT) or any(m.is_type and m.key == key for m in self._mentions)
        if is_type and (is_unit(name) or name in ("bool", "count")):
            return True
        return name in {*taken, "π"} or (kind == "function" and name in function_names())

    def _ordered_by_heading(self, key: str, new_name: str) -> Iterator[str]:
        """The files whose columns go by their heading, under the old name of a key or the new."""
        places = self.places_of(key)
        for table in (
            q.expression for program, _ in self.programs for q in program.model.declared()
        ):
            if not (isinstance(table, tree.Table) and table.file and self.library):
                continue
            keys = table.keys[: len(table.keys) - bool(table.columns)]
            old = [word.text for word in keys]
            new = [new_name if word.span in places else word.text for word in keys]
            source = self.library.table_file(tree.Word(table.file, table.span))
            for line in split(source)[0] if old != new else ():
                heads = [re.split(r"\s*[(\[]", field.text)[0] for field in line]
                if any({*own} <= {*heads} and heads[: len(own)] != own for own in (old, new)):
                    yield source.path


class Analyser:
    def __init__(self, formulas: Sequence[str] = ()) -> None:
        self._formulas, self._parsed = formulas, ParsedStatements()

    def analyse(
        self, path: Path, open_texts: Mapping[Path, str], name: str | None = None
    ) -> Analysis:
        """With `name`, also the annexes and amendments that build on a file in which it stands."""
        try:
            library = TablePlaces(Library(self._formulas, open_texts, self._parsed))
            entry = library.open(path)
            users = list(_users(entry, library)) if entry.is_module else []
            analysis = Analysis(path, users or [compile_annex(entry, library)], (), library)
        except AnnexaError as error:
            return Analysis(path, [], error.diagnostics)
        if not name:
            return analysis
        homes = {span.source for span in analysis.places_of(name)}
        if entry.kind == "amendment":
            # What it replaces is no longer in its own program.
            homes.update(analysis.programs[0][0].model.sources)
        paths = sorted({home.path for home in homes if not library.is_table(home)})
        entries = [library.open(Path(home)) for home in paths]
        shared = [found for home in entries for found in _users(home, library, [entry])]
        return Analysis(path, shared + analysis.programs, (), library)


def _users(
    used: Entry, library: Library, known: Iterable[Entry] = ()
) -> Iterator[tuple[Program, list[Diagnostic]]]:
    """Of this very file, and not of a copy of it in another folder."""
    for user in (user for user in users_of(used, library) if user not in known):
        with suppress(AnnexaError):
            program, errors = compile_annex(user, library)
            if used.path.resolve() in {Path(s.path).resolve() for s in program.model.sources}:
                yield program, errors
