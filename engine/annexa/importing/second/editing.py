"""Inserts lines in an annex, and leaves all that it has as it is."""

from __future__ import annotations

from bisect import bisect_right
from collections import defaultdict

from annexa.base.diagnostics import Source, Span
from annexa.base.language import LANGUAGES
from annexa.model.written_wording import clause_lines
from annexa.syntax.parser import parse
from annexa.syntax.statements import Statement


class Editor:
    def __init__(self, source: Source) -> None:
        self._source = source
        self.statements = parse(source).declarations
        self._starts = [own.span.start for own in self.statements]
        self._insertions: dict[int, list[tuple[bool, str]]] = defaultdict(list)
        # What stands under `for` is several declarations, so that one wording cannot serve.
        self._repeated: dict[int, Statement] = {}
        self._sections: dict[str, list[Statement]] = defaultdict(list)
        depth, loop = 0, list[Statement]()
        for own in self.statements:
            depth += own.keyword == "for"
            loop += [own] * bool(depth)
            depth -= own.keyword == "end"
            if not depth and loop:
                self._repeated |= dict.fromkeys((inner.span.start for inner in loop), own)
                loop = []
            elif not depth and own.keyword == "section":
                self._sections[own.text].append(own)

    def at(self, span: Span | None) -> Statement | None:
        """The declaration that holds this place, unless it is shared with others."""
        own = self._holding(span)
        return None if not own or own.span.start in self._repeated else own

    def _holding(self, span: Span | None) -> Statement | None:
        if not span or span.source.path != self._source.path:
            return None
        return self.statements[bisect_right(self._starts, span.start) - 1]

    def outermost(self, span: Span | None) -> Statement | None:
        """That declaration, or the `end` of the loop that it is in."""
        own = self._holding(span)
        return own and self._repeated.get(own.span.start, own)

    def section(self, ref: str, occurrence: int) -> Statement | None:
        found = self._sections[ref]
        return found[occurrence] if occurrence < len(found) else None

    def margin(self, statement: Statement) -> str:
        text, start = self._source.text, statement.span.start
        return text[text.rfind("\n", 0, start) + 1 : start]

    def add_clause(self, statement: Statement, head: str, text: str) -> None:
        """After the last of its kind, or else after all."""
        keyword, margin = head.split()[0], self.margin(statement)
        alike = statement.all(*LANGUAGES) if keyword in LANGUAGES else statement.all(keyword)
        last = (statement, *(alike or statement.clauses))[-1]
        self._insert(last, False, "\n".join(margin + line for line in clause_lines(head, text)))

    def add_after(self, statement: Statement, lines: str) -> None:
        self._insert((statement, *statement.clauses)[-1], True, lines)

    def _insert(self, after: Statement, is_declaration: bool, lines: str) -> None:
        end = self._source.text.find("\n", after.span.end)
        self._insertions[len(self._source.text) if end < 0 else end].append((is_declaration, lines))

    def text(self) -> str:
        pieces, done = [], 0
        for at, added in sorted(self._insertions.items()):
            pieces.append(self._source.text[done:at])
            pieces += (f"\n{lines}" for _, lines in sorted(added, key=lambda own: own[0]))
            done = at
        return "".join([*pieces, self._source.text[done:]])
