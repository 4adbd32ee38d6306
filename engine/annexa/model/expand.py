"""Writes out `use` and `for`, so that shared text becomes plain declarations."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from annexa.base import limits
from annexa.base.diagnostics import (
    AnnexaError,
    Diagnostic,
    Source,
    Span,
    did_you_mean,
    listed,
    problem,
    refusal,
)
from annexa.model.amend import amend, names_cited
from annexa.model.clauses import amended_by, revision_of
from annexa.model.library import Entry, Library
from annexa.syntax import tree
from annexa.syntax.parser import heading_of, parse
from annexa.syntax.statements import HEADINGS, ParsedFile, Statement, TypeText
from annexa.syntax.tree import Node, Word

FORMAT_VERSION = 1
_PLACEHOLDER = re.compile(r"\{([^{}]*)\}")


@dataclass(frozen=True, slots=True)
class _Filling:
    """What goes into `{name}`, and which round of how many picks from `{one|other}`."""

    values: Mapping[str, str]
    round: int = 0
    rounds: int = 0

    def text(self, text: str, span: Span) -> str:
        def fill(placeholder: re.Match[str]) -> str:
            options = placeholder[1].split("|")
            if len(options) == 1 or not self.rounds:
                return self.values.get(placeholder[1], placeholder[0])
            if len(options) != self.rounds:
                message = f"`{placeholder[0]}` has {len(options)} parts, for {self.rounds} rounds"
                raise refusal("bad-repeat", message, span, "give one part for each round of `for`")
            return options[self.round]

        return _PLACEHOLDER.sub(fill, text)

    def word(self, word: Word) -> Word:
        return replace(word, text=self.text(word.text, word.span))

    def node(self, node: Node) -> Node:
        if isinstance(node, tree.Name | tree.Choice):
            return replace(node, name=self.text(node.name, node.span))
        if isinstance(node, tree.Case | tree.Row):
            node = replace(node, ref=self.text(node.ref, node.span))
        elif isinstance(node, tree.Cell):
            node = replace(node, text=self.text(node.text, node.span))
        elif isinstance(node, tree.Layout):
            across, file = (word and self.word(word) for word in (node.across, node.file))
            node = replace(node, by=tuple(map(self.word, node.by)), across=across, file=file)
        elif isinstance(node, tree.Call):
            node = replace(node, function=self.word(node.function))
        elif isinstance(node, tree.Aggregate | tree.At):
            node = replace(node, indices=tuple(map(self.word, node.indices)))
        return tree.map_children(node, self.node)

    def type(self, type: TypeText) -> TypeText:
        return TypeText(type.unit and self.word(type.unit), tuple(map(self.word, type.choices)))

    def statement(self, statement: Statement) -> Statement:
        if not self.values:
            return statement
        return replace(
            statement,
            type=statement.type and self.type(statement.type),
            parameters=tuple((self.word(n), self.type(t)) for n, t in statement.parameters),
            parent=statement.parent and self.word(statement.parent),
            name=statement.name and self.word(statement.name),
            words=tuple(map(self.word, statement.words)),
            expression=statement.expression and self.node(statement.expression),
            text=self.text(statement.text, statement.span),
            bindings=tuple((key, self.text(text, key.span)) for key, text in statement.bindings),
            clauses=tuple(map(self.statement, statement.clauses)),
        )


class Expansion:
    """The headings and the plain declarations of one annex.

    `is_partial` says that some text could not be brought in, so names may be missing.
    """

    def __init__(self, entry: Entry, library: Library) -> None:
        self._library = library
        self._parsed: dict[Source, ParsedFile] = {}
        self._used: set[tuple[str, frozenset[tuple[str, str]]]] = set()
        self._budget = limits.DECLARATIONS
        self.declarations: list[Statement] = []
        self.diagnostics: list[Diagnostic] = []
        self.is_partial = False
        self.headings: list[Statement] = []  # the whole text's first, then each amendment's
        self.cited: list[Statement] = []
        self.warnings: list[Diagnostic] = []  # about the last amendment
        self.origin = entry
        self._consolidate(entry, ())

    def _consolidate(self, entry: Entry, amending: tuple[Entry, ...]) -> None:
        heading, body = self._read(entry)
        if heading.keyword == "amendment":
            self._consolidate(self._amended(entry, heading, amending), (*amending, entry))
        else:
            self.origin = entry
        self.headings.append(heading)
        earlier, self.declarations = self.declarations, []
        self._expand(body, _Filling({}), (entry,))
        if heading.keyword == "amendment":
            self.cited += names_cited(self.declarations)
            found = list(amend(earlier, self.declarations))
            self.diagnostics += [own for own in found if own.severity == "error"]
            self.warnings = [own for own in found if own.severity != "error"]
            self.declarations = earlier
            return
        for stray in (s for s in self.declarations if s.action or s.keyword in ("repeal", "row")):
            message = f"`{stray.action or stray.keyword}` belongs in an amendment"
            hint = "remove the word, or start the file with `amendment`"
            self.diagnostics.append(problem("bad-amendment", message, stray.span, hint))
        self.declarations = [
            s for s in self.declarations if s.action != "repeal" and s.keyword != "label"
        ]

    def _amended(self, entry: Entry, heading: Statement, amending: tuple[Entry, ...]) -> Entry:
        target = amended_by(heading)
        texts = self._library.texts(target.split("@")[0], beside=entry)
        if "@" in target or len(texts) > 1:
            texts = [
                t
                for t in texts
                if (found := heading_of(t.read())) and revision_of(found).name == target
            ]
        on_the_way = [other.path for other in (*amending, entry)]
        if len(texts) != 1 or texts[0].is_module or texts[0].path in on_the_way:
            message = f"`{target}` is not one annex or earlier amendment"
            message = message if target else "this does not say what it amends"
            hint = (
                "add a line such as `amends heat_recovery`; of several texts, name one as `id@date`"
            )
            place = next(iter(heading.all("amends")), heading).span
            raise refusal("bad-amendment", message, place, hint)
        if len(amending) >= limits.AMENDMENTS:
            message = f"more than {limits.AMENDMENTS} amendments build on each other"
            raise refusal("limit", message, heading.span, "consolidate them")
        return texts[0]

    @property
    def sources(self) -> tuple[Source, ...]:
        return tuple(self._parsed)

    def _read(self, entry: Entry) -> tuple[Statement, Sequence[Statement]]:
        source = entry.read()
        if source not in self._parsed:
            self._parsed[source] = parse(source, self._library.parsed)
            self.diagnostics += self._parsed[source].diagnostics
        declarations = self._parsed[source].declarations
        if declarations and declarations[0].keyword in HEADINGS:
            _refuse_newer_format(declarations[0])
            return declarations[0], declarations[1:]
        top = declarations[0].span if declarations else Span(source, 0, 0)
        hint = "start it with a line such as `annex region.topic`"
        self.diagnostics.append(problem("syntax", "the file does not say what it is", top, hint))
        return Statement("annex", top, Word(entry.id, top), broken=True), declarations

    def _expand(
        self, body: Sequence[Statement], filling: _Filling, users: tuple[Entry, ...]
    ) -> None:
        statements = iter(body)
        for statement in statements:
            self._budget -= 1
            if self._budget < 0:
                message = f"the annex has more than the limit of {limits.DECLARATIONS} declarations"
                raise refusal("limit", message, statement.span, "split it into several annexes")
            try:
                if statement.keyword == "for":
                    self._repeat(statement, statements, filling, users)
                else:
                    self._add(filling.statement(statement), users)
            except AnnexaError as error:
                if self._budget < 0:
                    raise
                self.diagnostics += error.diagnostics
                self.is_partial = True

    def _add(self, statement: Statement, users: tuple[Entry, ...]) -> None:
        if statement.keyword in HEADINGS:
            hint = "move it to a file of its own"
            raise refusal("syntax", "a file holds one annex or module", statement.span, hint)
        if statement.keyword == "end":
            raise refusal("bad-repeat", "this `end` closes no `for`", statement.span, "remove it")
        if statement.keyword == "use":
            self._use(statement, users)
        elif statement.keyword != "output" or len(users) == 1 or users[-1].is_module:
            self.declarations.append(statement)

    def _repeat(
        self, loop: Statement, rest: Iterator[Statement], outer: _Filling, users: tuple[Entry, ...]
    ) -> None:
        body: list[Statement] = []
        for statement in rest:
            if statement.keyword == "for":
                hint = "close the first with `end`"
                raise refusal("bad-repeat", "one `for` cannot hold another", statement.span, hint)
            if statement.keyword == "end":
                self._refuse_clauses(loop, statement)
                break
            body.append(statement)
        else:
            hint = "put `end` after the last declaration to repeat"
            self.diagnostics.append(
                problem("bad-repeat", "this `for` has no `end`", loop.span, hint)
            )
        self.is_partial |= loop.broken
        for position, word in enumerate(loop.words):
            values = {**outer.values, loop.name.text if loop.name else "": outer.word(word).text}
            self._expand(body, _Filling(values, position, len(loop.words)), users)

    def _refuse_clauses(self, *statements: Statement) -> None:
        for statement in statements:
            for clause in statement.clauses:
                if not clause.broken:
                    message = f"`{clause.keyword}` does not go with `{statement.keyword}`"
                    hint = "move it under the declaration that it is about"
                    self.diagnostics.append(problem("bad-clause", message, clause.span, hint))

    def _use(self, statement: Statement, users: tuple[Entry, ...]) -> None:
        self._refuse_clauses(statement)
        if statement.broken or not statement.name:
            self.is_partial = True
            return
        name, span = statement.name.text, statement.name.span
        chain = [*(user.id for user in users), name]
        if name in chain[:-1]:
            hint = "move what both need to a module of its own"
            raise refusal("cycle", f"`{name}` uses itself: {' -> '.join(chain)}", span, hint)
        if len(users) > limits.USE_DEPTH:
            message = f"`use` goes deeper than the limit of {limits.USE_DEPTH} files"
            raise refusal("limit", message, span, "use the modules directly from the annex")
        values = {key.text: value for key, value in statement.bindings}
        if (name, frozenset(values.items())) in self._used:
            return
        self._used.add((name, frozenset(values.items())))
        entry = self._library.used(name, users[-1], span)
        heading, body = self._read(entry)
        _refuse_wrong_bindings(statement, heading)
        self._expand(body, _Filling(values), (*users, entry))


def _refuse_wrong_bindings(use: Statement, heading: Statement) -> None:
    taken = [word.text for clause in heading.all("takes") for word in clause.words]
    absent = dict.fromkeys(taken)
    for key, _ in use.bindings:
        if key.text not in taken:
            hint = did_you_mean(key.text, taken, "remove it, or add it to the module's `takes`")
            raise refusal("bad-use", f"the module takes no `{key.text}`", key.span, hint)
        if key.text not in absent:
            raise refusal("bad-use", f"`{key.text}` is given twice", key.span, "remove one")
        del absent[key.text]
    if absent:
        hint = f'add: with {next(iter(absent))} = "…"'
        raise refusal("bad-use", f"the module needs {listed(absent)}", use.span, hint)


def _refuse_newer_format(heading: Statement) -> None:
    for clause in heading.all("format"):
        if clause.expression and tree.bare_number(clause.expression) != FORMAT_VERSION:
            message = (
                f"this file is not in format {FORMAT_VERSION}, the newest that Annexa reads here"
            )
            raise refusal("newer-format", message, clause.span, "install a newer Annexa")
