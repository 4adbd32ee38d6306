"""How the names of one annex print: its quantities, functions, choices, indices and units."""

from __future__ import annotations

import re
from typing import Literal

from annexa.base.language import speaking
from annexa.model.labels import choice_label, index_label
from annexa.model.records import MONTHS, Model
from annexa.model.sentences import called, choice_in_sentence
from annexa.model.unit_words import local_unit
from annexa.publish.maths.boxes import THIN, Atom, Box, Linked, operator, row, separated
from annexa.publish.maths.symbols import GREEK, distinct_symbols
from annexa.publish.words import Words
from annexa.syntax import tree
from annexa.syntax.scoped import index_behind, spoken
from annexa.units.own import own_units
from annexa.units.spelling import read_unit


class Names:
    def __init__(self, model: Model, words: Words) -> None:
        self._model, self._words, self._own_units = model, words, own_units(model)[0]
        self._links = {index.link: index for index in model.indices.values() if index.parent}
        self._owners = {p.name: f.name for f in model.functions.values() for p in f.parameters}
        self._labels: dict[tuple[str, str], str] = {}
        self.symbols = distinct_symbols(model)
        lists = [q.type.choices for q in model.named.values() if q.type.name != "month"]
        lists += [index.members or () for name, index in model.indices.items() if name != "month"]
        # A word that is also another choice may not mean the month.
        self._months = set(MONTHS).difference(*lists)

    def symbol(self, name: str) -> Box:
        """An argument leads to its function. A wall's zone is no symbol, but the word `zone`."""
        if name in self._links:
            return Atom("text", self.index(name))
        is_number = self._model.named[name].type.is_numeric
        box = self.symbols[name].box() if is_number else Atom("text", self.in_words(name))
        return Linked(box, self._owners.get(name, name))

    def in_words(self, name: str) -> str:
        """What a truth or a choice is called, in the middle of a sentence."""
        if name in self._links:
            return self.index(name)
        with speaking(self._words.language):
            return called(self._model, name)

    def choice(self, word: str, owner: str = "") -> str:
        if (word, owner) not in self._labels:
            with speaking(self._words.language):
                own = owner or "month" * (word in self._months)
                self._labels[word, owner] = choice_label(self._model, word, own)
        return self._labels[word, owner]

    def quoted_choice(self, word: str, owner: str = "") -> str:
        with speaking(self._words.language):
            return choice_in_sentence(self._model, word, owner or "month" * (word in self._months))

    def index(self, name: str) -> str:
        with speaking(self._words.language):
            return index_label(self._model, spoken(name))

    def letter(self, name: str) -> str:
        """The `symbol` of an index. It may be empty."""
        index = self._model.indices.get(spoken(name))
        return GREEK.get(index.symbol, index.symbol) if index else ""

    def index_box(self, name: str) -> Atom:
        letter = self.letter(name)
        kind: Literal["letter", "text"] = (
            "letter" if letter.isalpha() and not letter[1:] else "text"
        )
        return Atom(kind, letter or self.index(name))

    def unit(self, text: str) -> str:
        if ratio := ratio_in(text):
            return "/".join(map(self.unit, ratio))
        return self.local_unit(str(read_unit(text, self._own_units)))

    def local_unit(self, label: str) -> str:
        with speaking(self._words.language):
            return local_unit(label, self._model)

    def range(self, node: tree.Aggregate) -> Box:
        """`wall in zone` for the walls of the zone at hand, and `other ∈ {wall}` for any wall."""
        parents, parts = self._parents(node.within), list[Box]()
        for word in node.indices:
            index = index_behind(word.text)
            part: Box = self.index_box(word.text)
            if spoken(word.text) != index:
                part = row(part, operator("∈"), Atom("text", f"{{{self.index(index)}}}"))
            elif index in parents:
                inside = Atom("text", self._words["within"])
                part = row(part, THIN, THIN, inside, THIN, THIN, Atom("text", parents[index]))
            parts.append(part)
        texts = [part.text for part in parts if isinstance(part, Atom) and part.kind == "text"]
        return Atom("text", ", ".join(texts)) if len(texts) == len(parts) else separated(",", parts)

    def _parents(self, within: tree.Node | None) -> dict[str, str]:
        """Each test compares a chain of links, which leads from a member up to the one around it."""
        tests = within.operands if isinstance(within, tree.Logic) else (within,)
        lefts = (test.operands[0] for test in tests if isinstance(test, tree.Compare))
        chains = ([self._links[n.name] for n in tree.names_in(left)] for left in lefts)
        return {chain[-1].name: self.index(chain[0].parent) for chain in chains if chain}


def ratio_in(unit: str) -> tuple[str, str] | None:
    """The two sides of a unit such as m2/m3 or kg/kg, which says more than what is left of it."""
    found = re.fullmatch(r"(([A-Za-z]+)[23²³]?) ?/ ?(\2[23²³]?)", unit)
    return (found[1], found[3]) if found else None
