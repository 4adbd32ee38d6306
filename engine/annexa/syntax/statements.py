"""Statements: one record for every kind of line, told apart by its first word."""

from __future__ import annotations

from dataclasses import dataclass, field

from annexa.base.diagnostics import Diagnostic, Source, Span
from annexa.base.language import LANGUAGES
from annexa.syntax.tree import Node, Word

RESERVED = frozenset({"and", "or", "not", "if", "otherwise", "in", "over", "true", "false", "pi"})
BEYOND = ("clamped", "extended")
PLAIN_SIGNS = {"≤": "<=", "≥": ">=", "≠": "!=", "×": "*", "·": "*"}

BRACKETS_AFTER_A_NAME = (
    "the right side follows indices by name; pick another member as in "
    "`T[hour - 1]` or `T[month = jul]`; a unit goes after a number or after brackets: `(x) [m]`"
)

# A keyword counts only as the first word of a statement, so adding one breaks no stored file.
# Each maps to the grammar rule that reads the rest of its line.
DECLARATIONS = {
    "annex": "heading",
    "module": "heading",
    "amendment": "heading",
    "repeal": "name_list",
    "use": "use",
    "section": "text",
    "text": "prose",
    "figure": "figure",
    "doubt": "doubt",
    "skipped": "plain_text",
    "index": "index",
    "choices": "shared_choices",
    "unit": "unit",
    "input": "input",
    "const": "definition",
    "eq": "definition",
    "table": "table",
    "function": "function",
    "row": "changed_rows",
    "solve": "solve",
    "condition": "condition",
    "output": "name_list",
    "for": "repeat",
    "end": "nothing",
}
HEADINGS = ("annex", "module", "amendment")
ACTIONS = ("add", "replace")
DOUBTS = ("doubt", "skipped")
READINGS = ("original", "taken", "other")
PLACES = ("after", "before")
# The rules that differ after an amendment's verb.
AMENDING = {
    "add label": "changed_label",
    "replace label": "changed_label",
    "repeal label": "repealed_label",
    "repeal text": "repealed_prose",
    "repeal figure": "text",
    "repeal doubt": "plain_text",
    "repeal skipped": "plain_text",
}
CLAUSES = {
    **dict.fromkeys((*LANGUAGES, "title", "source", "ref", "symbol", "note", "erratum"), "text"),
    **dict.fromkeys(PLACES, "place"),
    **dict.fromkeys(READINGS, "plain_text"),
    "format": "test",
    "amends": "heading",
    "valid": "valid",
    "draft": "nothing",
    "takes": "name_list",
    "require": "test",
    "expect": "test",
    "numeric": "nothing",
    "auxiliary": "nothing",
    "circumstances": "nothing",
    "label": "label",
    "interpolate": "interpolate",
    "weather": "name_list",
    "when": "test",
    "printed": "printed",
    "acknowledge": "acknowledge",
}


@dataclass(frozen=True, slots=True)
class TypeText:
    """A declared type: `unit` (also `count` and `bool`), or else `choices`."""

    unit: Word | None
    choices: tuple[Word, ...] = ()


@dataclass(frozen=True, slots=True)
class Statement:
    """A declaration with its clauses, or a clause. A `broken` one had a syntax error.

    Like nodes, two are equal when they read the same, wherever they stand.
    """

    keyword: str
    span: Span = field(compare=False)
    name: Word | None = None
    words: tuple[Word, ...] = ()
    type: TypeText | None = None
    expression: Node | None = None
    text: str = ""
    bindings: tuple[tuple[Word, str], ...] = ()
    clauses: tuple[Statement, ...] = ()
    broken: bool = False
    action: str = ""  # in an amendment: `add`, `replace`, or `repeal` for what has no name
    parameters: tuple[tuple[Word, TypeText], ...] = ()
    parent: Word | None = None  # of a nested index
    language: Word | None = None  # of a passage of `text`

    def all(self, *keywords: str) -> list[Statement]:
        return [clause for clause in self.clauses if clause.keyword in keywords]

    def text_of(self, keyword: str) -> str:
        return next((clause.text for clause in self.all(keyword)), "")


@dataclass(frozen=True, slots=True)
class ParsedFile:
    source: Source
    declarations: tuple[Statement, ...]
    diagnostics: tuple[Diagnostic, ...]
