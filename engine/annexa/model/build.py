"""Builds the model of an annex from its declarations, and gathers every error on the way."""

from __future__ import annotations

import re
from dataclasses import replace

from annexa.base import limits
from annexa.base.diagnostics import AnnexaError, Diagnostic, Label, Span, problem
from annexa.base.language import LANGUAGES
from annexa.model import clauses
from annexa.model.body import Body
from annexa.model.csv_units import UnitWords
from annexa.model.doubts import with_doubts
from annexa.model.expand import Expansion
from annexa.model.figures.files import with_files
from annexa.model.functions import resolved_functions
from annexa.model.label_clauses import labels_under
from annexa.model.library import Entry, Library
from annexa.model.named_types import MEMBER_OF, NamedTypes
from annexa.model.names import Names
from annexa.model.nesting import faulty_nesting
from annexa.model.records import (
    MONTHS,
    Acknowledgement,
    Choices,
    Index,
    Model,
    OwnUnit,
    Quantity,
    Section,
    Text,
    ValueType,
)
from annexa.model.resolve import Resolver
from annexa.model.series import faulty_series
from annexa.model.table_files import TableFiles
from annexa.model.tables import Tables
from annexa.syntax.scoped import owned
from annexa.syntax.statements import DOUBTS, RESERVED, Statement, TypeText
from annexa.syntax.tree import Layout, Quoted, Range, Word, names_in

_MONTH = Index("month", MONTHS, Text("Month", "Maand", "Mois"))


def build_model(entry: Entry, library: Library, words: UnitWords) -> tuple[Model, list[Diagnostic]]:
    """The model is whole only if there are no errors; otherwise it holds what could be read."""
    builder = _Builder(Expansion(entry, library), library, words)
    return builder.model(), builder.diagnostics


def _ends(index: Statement) -> list[Word]:
    names = names_in(index.expression) if index.expression else ()
    return [Word(name.name, name.span) for name in names]


def _mentions(statements: list[Statement]) -> tuple[tuple[str, Span], ...]:
    """Each place once: an implied output stands where its quantity is declared."""
    places = (
        (word.text, word.span)
        for statement in statements
        for word in (
            statement.name,
            statement.parent,
            *(_ends(statement) if statement.keyword == "index" else statement.words),
        )
        if word and not statement.broken and statement.keyword not in ("unit", "choices", "text")
    )
    return tuple(dict.fromkeys(places))


class _Builder:
    def __init__(self, expansion: Expansion, library: Library, words: UnitWords) -> None:
        self._expansion, self._library, self._words = expansion, library, words
        self._files = TableFiles(library, UnitWords(self._is_any_unit, self._may_differ))
        self._choices: dict[str, Choices] = {}
        self._units: dict[str, OwnUnit] = {}
        self._statements: dict[str, Statement] = {}
        self._indices = {_MONTH.name: _MONTH}
        self._quantities: dict[str, Quantity] = {}
        self._outputs: list[Word] = []
        self._doubted: list[Word] = []
        self._broken: set[str] = set()
        self.diagnostics = list(expansion.diagnostics)
        self._body = Body(self.diagnostics)

    def _own_units_in(self, text: str) -> set[str]:
        return self._units.keys() & re.findall(r"\w+", text)

    def _is_any_unit(self, text: str) -> bool:
        return self._words.is_unit(text) or bool(self._own_units_in(text))

    def _may_differ(self, text: str, declared: str) -> bool:
        """The sizes of the annex's own units are not known yet."""
        is_foreign = bool(self._own_units_in(text) - self._own_units_in(declared))
        return is_foreign or self._words.differ_in_size(text, declared)

    def model(self) -> Model:
        heading, *_ = headings = self._expansion.headings
        for own in headings:
            self.diagnostics += [*clauses.misplaced_clauses(own), *clauses.faulty_dates(own)]
        # An amendment is cited beside the text that it amends.
        citations = [clauses.text_of(own, "source") for own in headings]
        citation = (
            Text(*("; ".join(c.get(language) for c in citations if c) for language in LANGUAGES))
            if headings[1:] and any(citations[1:])
            else citations[0]
        )
        for statement in self._expansion.declarations:
            self.diagnostics += clauses.misplaced_clauses(statement)
            self._declare(statement)
        for index, fault in faulty_nesting(self._indices):
            self.diagnostics.append(fault)
            del self._quantities[index.link]
            self._indices[index.name] = replace(index, parent="")
        types = NamedTypes(self._choices, self._indices, self._units, self._words.is_unit)
        self._quantities = {n: self._labelled(types.typed(q)) for n, q in self._quantities.items()}
        self.diagnostics += types.diagnostics
        self._read_tables()
        names = Names(self._quantities, self._indices, self._broken, self._expansion.is_partial)
        resolver = Resolver(names)
        functions = resolved_functions(names, resolver)
        quantities = {}
        for name, quantity in self._quantities.items():
            if not quantity.parameters:
                words = () if quantity.is_link else self._statements[name].words
                names.check_own_indices(quantity, words)
                quantities[name] = resolver.resolved(quantity)
        self.diagnostics += [*names.diagnostics, *faulty_series(self._indices, quantities)]
        for word in self._doubted:
            if word.text not in self._quantities and not names.is_excused(word.text):
                remedy = "name a quantity, or leave the name out"
                hint = names.suggestion(word.text, self._quantities, remedy)
                self._report("unknown-name", f"`{word.text}` is not a quantity", word.span, hint)
        functions, quantities = with_doubts(functions, quantities, self._body.parts)
        return Model(
            id=heading.name.text if heading.name else "",
            title=clauses.text_of(heading, "title"),
            citation=citation,
            description=clauses.description_of(heading),
            notes=tuple(note for own in headings for note in clauses.texts_of(own, "note")),
            indices=self._indices,
            quantities=quantities,
            sections=tuple(part for part in self._body.parts if isinstance(part, Section)),
            outputs=self._checked_outputs(names),
            sources=self._expansion.sources + self._files.sources,
            home=self._expansion.origin.path,
            revision=clauses.revision_of(headings[-1]),
            mentions=_mentions(self._expansion.declarations + self._expansion.cited),
            functions=functions,
            choices=self._choices,
            units=self._units,
            amendment_title=clauses.text_of(headings[-1], "title") if headings[1:] else Text(),
            warnings=tuple(self._expansion.warnings),
            body=with_files(self._body.parts, self._library),
        )

    def _labelled(self, quantity: Quantity) -> Quantity:
        statement = self._statements.get(quantity.name)
        if not statement or not statement.all("label"):
            return quantity
        words = ("true", "false") if quantity.type.kind == "bool" else quantity.type.choices
        named = self._choices.get(quantity.type.name) or self._indices.get(quantity.type.name)
        labels = labels_under(statement, words, self.diagnostics, named.labels if named else ())
        return replace(quantity, labels=labels)

    def _read_tables(self) -> None:
        tables = Tables(self._quantities, self._indices, self._files)
        for name, quantity in list(self._quantities.items()):
            if isinstance(quantity.expression, Layout):
                try:
                    table = tables.table(quantity, quantity.expression, self._statements[name])
                    self._quantities[name] = replace(quantity, expression=table)
                except AnnexaError as error:
                    self.diagnostics += map(quantity.own, error.diagnostics)
                    self._broken.add(name)
                    del self._quantities[name]

    def _declare(self, statement: Statement) -> None:
        name = statement.name
        if statement.broken:
            self._broken.add(name.text if name else "")
        elif statement.keyword == "output":
            self._outputs += statement.words
        elif statement.keyword in ("section", "text", "figure", *DOUBTS):
            self._doubted += statement.words * (statement.keyword in DOUBTS)
            self._body.add(statement)
        elif name and statement.keyword in ("choices", "unit"):
            self._declare_type(name, statement)
        elif name and statement.keyword != "row" and self._is_free(name):
            if statement.type:
                self._quantities[name.text] = self._quantity(name, statement.type, statement)
                self._statements[name.text] = statement
                self._body.add(statement)
            else:
                members = self._distinct(statement.words) or None
                description = clauses.description_of(statement)
                numbers = statement.expression if isinstance(statement.expression, Range) else None
                parent = statement.parent
                index = self._indices[name.text] = Index(
                    name.text,
                    members,
                    description,
                    name.span,
                    numbers,
                    parent.text if parent else "",
                    labels_under(statement, members or (), self.diagnostics),
                    statement.text_of("symbol"),
                )
                if parent:
                    member = ValueType("number", Word(MEMBER_OF + parent.text, parent.span))
                    self._quantities[index.link] = Quantity(
                        index.link, "input", (index.name,), member, None, parent.span, is_link=True
                    )

    def _declare_type(self, name: Word, statement: Statement) -> None:
        """These have names of their own: `input period : period` is no clash."""
        description = clauses.description_of(statement)
        if name.text in self._choices or name.text in self._units:
            self._report(
                "duplicate-name", f"`{name.text}` is declared twice", name.span, "remove one"
            )
        elif name.text in ("bool", "count", _MONTH.name):
            self._report(
                "bad-name", f"`{name.text}` is a type already", name.span, "choose another name"
            )
        elif not self._is_name(name):
            return
        elif statement.keyword == "unit":
            labels = labels_under(statement, (), self.diagnostics)
            self._units[name.text] = OwnUnit(
                name.text, statement.expression, description, name.span, labels
            )
        else:
            words = self._distinct(statement.words)
            labels = labels_under(statement, words, self.diagnostics)
            self._choices[name.text] = Choices(name.text, words, description, name.span, labels)

    def _is_free(self, name: Word) -> bool:
        earlier = self._quantities.get(name.text) or self._indices.get(name.text)
        if earlier and earlier.span:
            labels: tuple[Label, ...] = (
                Label(name.span, "declared again here"),
                Label(earlier.span, "first here"),
            )
            hint = "rename one, or join them in one definition with cases"
            if earlier.span == name.span:
                labels, hint = labels[:1], "shared text needs a `{placeholder}` in each name"
            message = f"`{name.text}` is declared twice"
            self.diagnostics.append(
                Diagnostic("duplicate-name", message, labels, hint, name=name.text)
            )
        elif earlier:
            self._report(
                "duplicate-name", f"`{name.text}` is built in", name.span, "remove this line"
            )
        return not earlier and self._is_name(name)

    def _is_name(self, word: Word) -> bool:
        if word.text in RESERVED or word.text == "π":
            message = f"`{word.text}` is a word of the language"
            self._report("bad-name", message, word.span, "choose another name")
        elif not word.text.isidentifier():
            hint = "a `{placeholder}` needs a `for` around it, or `takes` in the module's heading"
            self._report("bad-name", f"`{word.text}` is not a name", word.span, hint)
        else:
            return True
        self._broken.add(word.text)
        return False

    def _quantity(self, name: Word, type_text: TypeText, statement: Statement) -> Quantity:
        section = self._body.section
        return Quantity(
            name=name.text,
            kind=statement.keyword,
            indices=tuple(word.text for word in statement.words),
            type=self._type(type_text),
            expression=statement.expression,
            span=name.span,
            requires=clauses.tests_of(statement, "require"),
            expects=clauses.tests_of(statement, "expect"),
            in_numbers=bool(clauses.allowed(statement, "numeric")),
            description=clauses.description_of(statement),
            ref=statement.text_of("ref") or (section.ref if section else ""),
            symbol=statement.text_of("symbol"),
            notes=clauses.texts_of(statement, "note"),
            section=section,
            when=next(iter(clauses.tests_of(statement, "when")), None),
            erratum=clauses.erratum_of(statement),
            weather=", ".join(
                w.text for c in clauses.allowed(statement, "weather") for w in c.words
            ),
            acknowledged=tuple(
                Acknowledgement(c.name, c.text) for c in statement.all("acknowledge") if c.name
            ),
            parameters=self._parameters(name, statement),
            is_auxiliary=self._body.is_auxiliary(statement),
            lists_circumstances=bool(statement.all("circumstances")),
        )

    def _parameters(self, function: Word, statement: Statement) -> tuple[Quantity, ...]:
        self._distinct(tuple(word for word, _ in statement.parameters))
        return tuple(
            Quantity(
                owned(word.text, function.text), "input", (), self._type(type), None, word.span
            )
            for word, type in statement.parameters
        )

    def _type(self, written: TypeText) -> ValueType:
        if not written.unit:
            return ValueType("choice", choices=self._distinct(written.choices))
        if written.unit.text == "bool":
            return ValueType("bool")
        return (
            ValueType("count")
            if written.unit.text == "count"
            else ValueType("number", written.unit)
        )

    def _distinct(self, words: tuple[Word, ...]) -> tuple[str, ...]:
        if len(words) > limits.INDEX_MEMBERS:
            message = f"this list is longer than the limit of {limits.INDEX_MEMBERS}"
            self._report("limit", message, words[0].span, "shorten it")
        seen: dict[str, None] = {}
        for word in words:
            if word.text in seen:
                self._report(
                    "duplicate-name", f"`{word.text}` is listed twice", word.span, "remove one"
                )
            elif isinstance(word, Quoted) and (not word.text or word.text != word.text.strip()):
                message = "a choice cannot be empty, or start or end with a space"
                self._report("bad-name", message, word.span, "write it as people will type it")
            elif isinstance(word, Quoted) or self._is_name(word):
                seen[word.text] = None
        return tuple(seen)

    def _checked_outputs(self, names: Names) -> tuple[str, ...]:
        quantities = {name: q for name, q in self._quantities.items() if not q.parameters}
        for word in self._outputs:
            if word.text in self._quantities.keys() - quantities.keys():
                message = f"`{word.text}` takes arguments, and has no value of its own"
                self._report(
                    "bad-reference", message, word.span, "call it in an `eq`, and list that"
                )
            elif word.text not in quantities and not names.is_excused(word.text):
                hint = names.suggestion(word.text, self._quantities, "declare it with `eq`")
                self._report("unknown-name", f"`{word.text}` is not declared", word.span, hint)
        declared = [word.text for word in self._outputs if word.text in quantities]
        computed = [name for name, q in quantities.items() if not (q.is_input or q.is_condition)]
        return tuple(dict.fromkeys(declared or computed))

    def _report(self, code: str, message: str, span: Span, hint: str) -> None:
        self.diagnostics.append(problem(code, message, span, hint))
