"""How the names of one annex print: its quantities, functions, choices, indices and units."""

from __future__ import annotations

from collections import Counter

from annexa.model.records import MONTHS, Model
from annexa.publish.maths.boxes import THIN, Atom, Box, Linked, operator, row, separated
from annexa.publish.maths.symbols import Symbol, symbol_of
from annexa.publish.words import Words
from annexa.syntax import tree
from annexa.syntax.printer import choice_text
from annexa.syntax.scoped import index_behind, spoken
from annexa.units.own import own_units
from annexa.units.spelling import read_unit


class Names:
    def __init__(self, model: Model, words: Words) -> None:
        self._words, self._own_units = words, own_units(model)[0]
        self._links = {index.link: index for index in model.indices.values() if index.parent}
        self._owners = {p.name: f.name for f in model.functions.values() for p in f.parameters}
        self.symbols = _distinct_symbols(model)
        lists = [q.type.choices for q in model.named.values() if q.type.name != "month"]
        lists += [index.members or () for name, index in model.indices.items() if name != "month"]
        # A word that is also another choice may not mean the month.
        self._months = set(MONTHS).difference(*lists)

    def symbol(self, name: str) -> Box:
        """An argument leads to its function. A wall's zone is no symbol, but the word `zone`."""
        if name in self._links:
            return Atom("text", self.index(name))
        return Linked(self.symbols[name].box(), self._owners.get(name, name))

    def choice(self, word: str) -> str:
        """In quotes where it could be taken for a number or a formula."""
        if word in self._months:
            return self._words[word]
        return word if choice_text(word) == word else f"“{word}”"

    def index(self, name: str) -> str:
        word = spoken(name)
        return self._words[word] if word == "month" else word

    def unit(self, text: str) -> str:
        return str(read_unit(text, self._own_units))

    def range(self, node: tree.Aggregate) -> Box:
        """`wall in zone` for the walls of the zone at hand, and `other ∈ {wall}` for any wall."""
        parents, parts = self._parents(node.within), list[Box]()
        for word in node.indices:
            name, index = self.index(word.text), index_behind(word.text)
            part: Box = Atom("text", name)
            if spoken(word.text) != index:
                part = row(part, operator("∈"), Atom("text", f"{{{self.index(index)}}}"))
            elif index in parents:
                inside = Atom("text", self._words["within"])
                part = row(part, THIN, THIN, inside, THIN, THIN, Atom("text", parents[index]))
            parts.append(part)
        texts = [part.text for part in parts if isinstance(part, Atom)]
        return Atom("text", ", ".join(texts)) if len(texts) == len(parts) else separated(",", parts)

    def _parents(self, within: tree.Node | None) -> dict[str, str]:
        """Each test compares a chain of links, which leads from a member up to the one around it."""
        tests = within.operands if isinstance(within, tree.Logic) else (within,)
        lefts = (test.operands[0] for test in tests if isinstance(test, tree.Compare))
        chains = ([self._links[n.name] for n in tree.names_in(left)] for left in lefts)
        return {chain[-1].name: self.index(chain[0].parent) for chain in chains if chain}


def _distinct_symbols(model: Model) -> dict[str, Symbol]:
    """Names that would print alike are printed as they are."""
    symbols = {name: symbol_of(quantity) for name, quantity in model.named.items()}
    declared = [quantity.name for quantity in model.declared()]
    uses = Counter(symbols[name] for name in declared)
    plain = [name for name in declared if uses[symbols[name]] > 1]
    for function in model.functions.values():
        own = Counter(symbols[parameter.name] for parameter in function.parameters)
        for parameter in function.parameters:
            symbol = symbols[parameter.name]
            hidden = symbols.get(spoken(parameter.name)) == symbol
            plain += [parameter.name] * (own[symbol] + uses[symbol] - hidden > 1)
    return symbols | {name: Symbol(spoken(name)) for name in plain}
