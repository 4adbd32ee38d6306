"""An annex as frozen records: what it declares, in the order of its text."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property
from pathlib import Path
from typing import Any, Literal

from annexa.base.diagnostics import Diagnostic, Source, Span, refusal
from annexa.base.language import LANGUAGES, tr
from annexa.syntax.printer import choice_text, written
from annexa.syntax.scoped import index_behind, owned
from annexa.syntax.tree import Name, Node, Range, Word, bare_number, indices_in

DATE_KEY = "date"  # in a case or a register, it selects the revision
WEATHER_FIELDS = ("hours", "temperature", "dew_point", "humidity", "wind_speed")
MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_SECTION_NUMBER = re.compile(r"(?<![\w.])((?:\d+[a-z]*|[A-Z]+)(?:\.\w+)*)\.?\s*$")


def require_language(language: str) -> None:
    if language not in LANGUAGES:
        raise refusal("usage", f"`{language}` is not a language", hint="use en, nl or fr")


@dataclass(frozen=True, slots=True)
class Text:
    """One text in up to three languages."""

    en: str = ""
    nl: str = ""
    fr: str = ""

    def get(self, language: str = "en") -> str:
        """The text in this language, or else in the first that it has."""
        require_language(language)
        return str(getattr(self, language) or self.en or self.nl or self.fr)

    def __bool__(self) -> bool:
        return bool(self.get())


# By choice or member. `OWN_LABEL` stands for the declaration itself.
Labels = tuple[tuple[str, Text], ...]
OWN_LABEL = ""


@dataclass(frozen=True, slots=True)
class Index:
    """`members` is None when they come with the dossier, or are the numbers of a `range`."""

    name: str
    members: tuple[str, ...] | None
    description: Text = Text()
    span: Span | None = field(default=None, compare=False, repr=False)
    range: Range | None = None
    parent: str = ""  # the index to one of whose members each of these belongs
    labels: Labels = ()
    symbol: str = ""  # the letter that the law has for it, under a sum

    @property
    def link(self) -> str:
        """The name of the input that gives each member's parent."""
        return owned(self.parent, self.name) if self.parent else ""

    @property
    def is_open(self) -> bool:
        """Whether a dossier lists the members."""
        return not (self.members or self.range)

    @property
    def first(self) -> int:
        return int(bare_number(self.range.first) or 0) if self.range else 1

    @property
    def last(self) -> int | str:
        """The last number of a numbered index, or the name of the quantity that gives it."""
        end = self.range and self.range.last
        return end.name if isinstance(end, Name) else int((end and bare_number(end)) or 0)

    @property
    def declaration(self) -> str:
        if self.parent:
            return f"index {self.name} in {self.parent}"
        listed = written(self.range) if self.range else _listed(self.members or ())
        return f"index {self.name}" + f" = {listed}" * bool(listed)


def _listed(choices: Iterable[str]) -> str:
    return ", ".join(map(choice_text, choices))


@dataclass(frozen=True, slots=True)
class Choices:
    """A list of choices that several quantities share. Its order counts."""

    name: str
    words: tuple[str, ...]
    description: Text
    span: Span = field(compare=False, repr=False)
    labels: Labels = ()

    @property
    def declaration(self) -> str:
        return f"choices {self.name} = {_listed(self.words)}"


@dataclass(frozen=True, slots=True)
class OwnUnit:
    """A unit that the annex declares. Without a `size` it is a new dimension."""

    name: str
    size: Node | None
    description: Text
    span: Span = field(compare=False, repr=False)
    labels: Labels = ()

    @property
    def declaration(self) -> str:
        return f"unit {self.name}" + (f" = {written(self.size)}" if self.size else "")


@dataclass(frozen=True, slots=True)
class ValueType:
    """A `member` is one of an open index, which `name` gives.

    A choice has a `name`, and then an order, if it is from shared choices or from a fixed index.
    """

    kind: Literal["number", "count", "bool", "choice", "member"]
    unit: Word | None = None
    choices: tuple[str, ...] = ()
    name: str = ""
    spelling: str = field(default="", compare=False)  # of a name that needs `member of`

    @property
    def is_numeric(self) -> bool:
        return self.kind in ("number", "count")

    @property
    def unit_text(self) -> str:
        """The unit as declared; `1` for a count, and empty for what is no number."""
        return self.unit.text if self.unit else "1" * self.is_numeric

    def __str__(self) -> str:
        if self.name:
            return self.spelling or self.name
        if self.kind == "choice":
            return f"one of {_listed(self.choices)}"
        return self.unit_text if self.kind == "number" else self.kind


@dataclass(frozen=True, slots=True)
class Section:
    """A heading of the annex, such as `§ 2.1`."""

    ref: str
    title: Text
    is_auxiliary: bool = False  # the encoder's, with all that stands in it

    @property
    def numbers(self) -> tuple[str, ...]:
        """("E", "2", "1") for `§ E.2.1`. A section lies within those whose numbers begin its own."""
        found = _SECTION_NUMBER.search(self.ref)
        return tuple(found[1].split(".")) if found else ()

    @property
    def order(self) -> tuple[tuple[int, str], ...]:
        """Its numbers, such that 9 sorts before 9bis and 10."""
        return tuple((len(n) - len(n.lstrip("0123456789")), n) for n in self.numbers)

    def holds(self, other: Section) -> bool:
        size = len(self.numbers)
        return 0 < size < len(other.numbers) and other.numbers[:size] == self.numbers


@dataclass(frozen=True, slots=True)
class Passage:
    """Running text. `spans` has the statement of each language that it is in."""

    text: Text
    section: Section | None
    spans: Mapping[str, Span] = field(compare=False, repr=False)
    is_auxiliary: bool = False


@dataclass(frozen=True, slots=True)
class Figure:
    """One without a `file` is a figure of the source that the encoder lacks."""

    file: str
    ref: str
    caption: Text
    section: Section | None
    span: Span = field(compare=False, repr=False)
    is_auxiliary: bool = False
    digest: str = ""  # SHA-256 of the file, if it could be read
    data: bytes = field(default=b"", compare=False, repr=False)  # not yet checked
    fault: Diagnostic | None = field(default=None, compare=False, repr=False)


@dataclass(frozen=True, slots=True)
class Doubt:
    """A reading of the source that nobody has settled yet, or an equation of it that `is_skipped`.

    `original` is LaTeX. `taken` and `other` are the two readings, as formulas or in words.
    """

    reason: str
    names: tuple[str, ...]
    ref: str
    original: str
    taken: str
    other: str
    section: Section | None
    span: Span = field(compare=False, repr=False)
    is_skipped: bool = False
    is_auxiliary: bool = False

    @property
    def keyword(self) -> str:
        return "skipped" if self.is_skipped else "doubt"


# A quantity or a function stands in the text by its name.
BodyPart = Section | Passage | Figure | Doubt | str


@dataclass(frozen=True, slots=True)
class Erratum:
    """Why our `reading` departs from the text, and the formula or unit that the text prints."""

    reason: Text
    reading: Node | None
    printed: Node | None = None
    printed_unit: Word | None = None

    @property
    def has_printed_form(self) -> bool:
        return bool(self.printed or self.printed_unit)


@dataclass(frozen=True, slots=True)
class Acknowledgement:
    code: Word
    reason: str


@dataclass(frozen=True, slots=True)
class Quantity:
    """`kind` is the keyword that declared it. An input's `expression` is its default.

    A function, or a table with arguments, has `parameters`: inputs with names such as `x of f`.
    """

    name: str
    kind: str
    indices: tuple[str, ...]
    type: ValueType
    expression: Node | None
    span: Span = field(compare=False, repr=False)
    requires: tuple[Node, ...] = ()
    description: Text = Text()
    ref: str = ""
    symbol: str = ""
    notes: tuple[Text, ...] = ()
    section: Section | None = None
    when: Node | None = None
    erratum: Erratum | None = None
    acknowledged: tuple[Acknowledgement, ...] = ()
    weather: str = ""  # the field of a weather file that gives this input
    expects: tuple[Node, ...] = ()
    in_numbers: bool = False  # `numeric`: each name is its number in its declared unit
    parameters: tuple[Quantity, ...] = ()
    is_link: bool = False  # the input that a nested index brings, such as `zone of wall`
    labels: Labels = ()
    is_auxiliary: bool = False  # the encoder's own, which the law does not name
    lists_circumstances: bool = False  # the label of each choice says a whole case
    # Those that name it, or a function that it calls.
    doubts: tuple[Doubt, ...] = field(default=(), compare=False)

    @property
    def is_remarked(self) -> bool:
        """Whether a result that rests on it must say so."""
        return bool(self.erratum or self.doubts)

    @property
    def is_condition(self) -> bool:
        return self.kind == "condition"

    @property
    def is_input(self) -> bool:
        return self.kind == "input"

    def own(self, diagnostic: Diagnostic) -> Diagnostic:
        """The diagnostic, filed under this quantity and its place in the annex."""
        return replace(diagnostic, name=self.name, ref=diagnostic.ref or self.ref)


@dataclass(frozen=True, slots=True)
class Revision:
    """`name` loads this revision again. Both days count; None is unknown, or no end."""

    name: str
    valid_from: date | None = None
    valid_until: date | None = None
    is_draft: bool = False

    @property
    def undated_name(self) -> str:
        return self.name.removesuffix(f"@{self.valid_from}")

    def covers(self, day: date) -> bool:
        return (self.valid_from or date.min) <= day <= (self.valid_until or date.max)

    def to_json(self) -> dict[str, Any]:
        days = {"valid_from": self.valid_from, "valid_until": self.valid_until}
        return {
            "name": self.name,
            **{key: day and day.isoformat() for key, day in days.items()},
            "draft": self.is_draft,
        }

    def worded(self, translated: Callable[[str], str], *remarks: str) -> str:
        ends = ("valid from", self.valid_from), ("until", self.valid_until)
        days = " ".join(f"{translated(word)} {day}" for word, day in ends if day)
        facts = [translated("a draft")] * self.is_draft + [days] * bool(days)
        facts = facts or [translated("dates unknown")]
        return f"{self.undated_name} ({', '.join([*facts, *remarks])})"

    def __str__(self) -> str:
        return self.worded(tr)


@dataclass(frozen=True)
class Model:
    id: str
    title: Text
    citation: Text
    description: Text
    notes: tuple[Text, ...]
    indices: Mapping[str, Index]
    quantities: Mapping[str, Quantity]
    sections: tuple[Section, ...]
    outputs: tuple[str, ...]
    sources: tuple[Source, ...]
    revision: Revision
    home: Path  # the file of the whole text, beside which the examples lie
    # Each place where a name is declared or listed, outside formulas.
    mentions: tuple[tuple[str, Span], ...] = ()
    as_printed: bool = False
    # Functions and tables with arguments, each after those that it calls.
    functions: Mapping[str, Quantity] = field(default_factory=dict)
    choices: Mapping[str, Choices] = field(default_factory=dict)
    units: Mapping[str, OwnUnit] = field(default_factory=dict)
    body: tuple[BodyPart, ...] = ()  # the text in its order
    # Of the amendment that gives this text, if one does.
    amendment_title: Text = field(default_factory=Text)
    warnings: tuple[Diagnostic, ...] = ()

    @cached_property
    def named(self) -> dict[str, Quantity]:
        """All that a formula can name: quantities, functions and their parameters."""
        parameters = {p.name: p for f in self.functions.values() for p in f.parameters}
        return {**self.quantities, **self.functions, **parameters}

    def title_in(self, language: str) -> str:
        return self.title.get(language) or self.id

    def declared(self) -> list[Quantity]:
        """The quantities and functions that stand in the text, in its order."""
        names = dict.fromkeys([*(p for p in self.body if isinstance(p, str)), *self.quantities])
        return [q for name in names if (q := self.named.get(name)) and not q.is_link]

    def index(self, name: str) -> Index:
        """Also for a second index with the same members, such as `other in wall`."""
        return self.indices[index_behind(name)]

    def printed(self) -> Model:
        """The same annex with each printed form in the place of our reading."""
        quantities = {
            name: replace(q, expression=q.erratum.printed) if q.erratum and q.erratum.printed else q
            for name, q in self.quantities.items()
        }
        return replace(self, quantities=quantities, as_printed=True)

    def follows_print(self, quantity: Quantity) -> bool:
        """Whether it is computed by its printed form, and not by our reading."""
        return self.as_printed and bool(quantity.erratum and quantity.erratum.has_printed_form)

    def numbered(self, indices: Iterable[str]) -> list[str]:
        known = (name for name in map(index_behind, indices) if name in self.indices)
        return [name for name in known if self.indices[name].range]

    def numbered_in(self, quantity: Quantity) -> list[str]:
        """The numbered indices that a quantity has, sums over or picks from."""
        named = indices_in(quantity.expression, quantity.when)
        return self.numbered(dict.fromkeys([*quantity.indices, *named]))

    def conditions(self) -> Iterator[Quantity]:
        return (quantity for quantity in self.quantities.values() if quantity.is_condition)

    def inputs(self) -> Iterator[Quantity]:
        return (quantity for quantity in self.quantities.values() if quantity.is_input)
