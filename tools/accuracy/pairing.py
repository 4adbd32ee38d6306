"""Pairs each displayed equation of a text with its shipped encoding and with the draft's."""

import re
import tempfile
import tomllib
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from difflib import SequenceMatcher
from functools import cache
from pathlib import Path
from typing import Any

import annexa
from accuracy.probes import Branch, Members, branches_of
from annexa.graph.program import Program
from annexa.importing.outcome import Draft, Outcome
from annexa.model.records import Quantity
from annexa.syntax.printer import written

TABLE = tomllib.loads(Path(__file__).with_name("correspondences.toml").read_text("utf-8"))
Lookup = Callable[[str, Members], Any]


class NoCorrespondence(Exception):
    """The draft has a name or a choice that stands for nothing in the encoding."""


@cache
def encoding(annex: str) -> annexa.Annex:
    return annexa.load(annex, as_printed=True)


def shipped(annex: str) -> Program:
    return encoding(annex)._program


def loaded(text: str, files: Mapping[str, bytes]) -> annexa.Annex:
    with tempfile.TemporaryDirectory() as folder:
        for name, content in {**files, "draft.annex": text.encode()}.items():
            Path(folder, name).parent.mkdir(parents=True, exist_ok=True)
            Path(folder, name).write_bytes(content)
        return annexa.load(Path(folder, "draft.annex"))


@dataclass(frozen=True)
class Printed:
    """A displayed equation of the text, and the branches of the encoding that stand for it."""

    label: str
    tex: str
    annex: str
    branches: tuple[Branch, ...]


def displayed_equations(path: Path, table: dict[str, Any]) -> Iterator[Printed]:
    """All between `$$` that has an equals sign, found without the importer."""
    lists = table.get("unnumbered", {}).get(path.name, [])
    unnumbered = (
        (annex, *entry.split())
        for annex, entries in zip(table["annexes"], lists, strict=False)
        for entry in entries.split(", ")
    )
    text = path.read_text("utf-8")
    for found in re.finditer(r"\$\$([^$]*=[^$]*)\$\$", text):
        if number := re.search(r"Eq\. \d+", found[1]):
            annex, label = table["annexes"][0], number[0]
            quantities = shipped(annex).model.quantities.values()
            own = (quantity for quantity in quantities if not quantity.is_auxiliary)
            branches = [b for q in own if not q.is_input for b in branches_of(q) if b.ref == label]
        else:
            annex, name, *case = next(unnumbered)
            label = f"line {text.count(chr(10), 0, found.start()) + 1} ({name})"
            branches = [branches_of(shipped(annex).quantity(name))[int(*case or [1]) - 1]]
        yield Printed(label, found[1], annex, tuple(branches))


def letters(tex: str) -> str:
    return re.sub(
        r"\\(text\w*|math\w+|left|right|[lr]brack|q?quad|cdot|operatorname)|[\W_]", "", tex
    )


def outcomes_of(equations: list[Printed], draft: Draft) -> Iterator[list[Outcome]]:
    """By number, or else the next displayed one that looks the same."""
    rest = [outcome for outcome in draft.equations if outcome.is_displayed]
    for equation in equations:
        if equation.label.startswith("Eq."):
            yield [outcome for outcome in draft.equations if outcome.ref == equation.label]
            continue
        wanted = letters(equation.tex)
        alike = (
            number
            for number, outcome in enumerate(rest[:6])
            if SequenceMatcher(None, wanted, letters(outcome.original), False).ratio() > 0.8
        )
        place = next(alike, None)
        yield [] if place is None else [rest[place]]
        rest = rest if place is None else rest[place + 1 :]


def branch_for(outcome: Outcome, branches: list[Branch]) -> Branch | None:
    """The case of the draft that the outcome says it became."""

    def bare(text: str) -> str:
        return re.sub(r"[\s()]", "", text)

    branches = [branch for branch in branches if outcome.name in (branch.name, branch.whole)]
    for test in (
        lambda branch: branch.ref == outcome.ref and outcome.ref.startswith("Eq."),
        lambda branch: bare(written(branch.value)) == bare(outcome.formula),
        lambda branch: bare(written(branch.condition)) == bare(outcome.condition),
    ):
        branches = [branch for branch in branches if test(branch)] or branches
    return branches[0] if len(branches) == 1 else None


def holds(wanted: Mapping[str, list[Any]], lookup: Lookup, members: Members) -> bool:
    return all(lookup(name, members) in values for name, values in wanted.items())


class Names:
    """Gives the inputs of a draft the values that the encoding has for the same things."""

    def __init__(self, table: dict[str, Any], draft: Program, annex: str) -> None:
        self._table, self._model, self._shipped = table, draft.model, shipped(annex).model
        self.defined: dict[str, str] = {}
        self.indices = {
            name: self._matched("indices", name) or name for name in draft.model.indices
        } | {"month": "month"}

    def _matched(self, part: str, name: str) -> str:
        for pattern, theirs in self._table.get(part, {}).items():
            if found := re.fullmatch(pattern, name):
                return found.expand(theirs)
        return ""

    def shipped_name(self, name: str) -> str:
        """Empty if there is none. A draft tells namesakes apart by a number at the end."""
        if name in self.defined:
            return self.defined[name]
        stem = name
        while True:
            theirs = self._matched("names", stem) or stem
            if theirs in self._shipped.quantities:
                return theirs
            if stem == (stem := re.sub(r"_(\d+|section|sec|eq)$", "", stem)):
                return ""

    def members(self, members: Members) -> Members:
        return {self.indices.get(index, index): number for index, number in members.items()}

    def sizes(self, sizes: Mapping[str, int]) -> dict[str, int]:
        return {name: sizes.get(theirs, 1) for name, theirs in self.indices.items()}

    def meaning(self, quantity: Quantity, choice: str = "") -> dict[str, list[Any]]:
        label = dict(quantity.labels).get(choice)
        shared = self._model.choices.get(quantity.type.name)
        label = label or (shared and dict(shared.labels).get(choice))
        own = f"{choice} {label.get() if label else ''}"
        words = own if choice else f"{quantity.name} {quantity.description.get()}"
        for pattern, wanted in self._table["words"].items():
            if re.search(pattern, words, re.IGNORECASE):
                return dict(wanted)
        raise NoCorrespondence(f"no meaning for `{words.strip()}` of {quantity.name}")

    def given(self, lookup: Lookup) -> Callable[[Quantity, Members], Any]:
        def value(quantity: Quantity, own: Members) -> Any:
            members = self.members(own)
            if quantity.type.is_numeric:
                name = self.shipped_name(quantity.name)
                return lookup(name, members) if name else None
            try:
                if quantity.type.kind == "bool":
                    return holds(self.meaning(quantity), lookup, members)
                return next(self._choices(quantity, lookup, members), None)
            except NoCorrespondence:
                return None

        return value

    def _choices(self, quantity: Quantity, lookup: Lookup, members: Members) -> Iterator[str]:
        """Those that hold, and then those that stand for no words of the text, such as `other`."""
        rest = []
        for choice in quantity.type.choices:
            try:
                if holds(self.meaning(quantity, choice), lookup, members):
                    yield choice
            except NoCorrespondence:
                rest.append(choice)
        yield from rest if len(rest) == 1 else ()
