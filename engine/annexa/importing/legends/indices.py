"""Finds which letters are one index, since a text may use j for walls here and for pipes there."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Hashable, Sequence

from networkx.utils import UnionFind

from annexa.importing.legends.entries import Entry
from annexa.importing.legends.lines import Formulas, sentences
from annexa.importing.legends.mentions import mentions, nestings
from annexa.importing.legends.names import Namer
from annexa.importing.legends.occurrences import Occurrence
from annexa.importing.legends.outline import Outline
from annexa.importing.legends.quantities import Index
from annexa.importing.legends.subscripts import Key, Slot, Subscripts
from annexa.importing.source import Source, paragraphs

MONTH = "month"
_Node = tuple[int, Key, Slot]


class Indices:
    """Letters are one index if they meet in an equation, or have one label or one noun."""

    def __init__(
        self,
        source: Source,
        entries: Sequence[Entry],
        found: Sequence[Occurrence],
        outline: Outline,
        subscripts: Subscripts,
        namer: Namer,
    ) -> None:
        self._namer = namer
        self._sets: UnionFind[Hashable] = UnionFind()
        self._nouns: dict[_Node, str] = {}
        self._shifted: set[_Node] = set()
        self._by_root: dict[Hashable, str] = {}
        self._by_letter = defaultdict[tuple[int, str], list[str]](list)
        self.by_name: dict[str, Index] = {}
        self._general = {
            subscripts.parse(entry.symbol, outline.at(entry.place).part).key
            for entry in entries
            if entry.is_general
        }
        typed: list[Entry | Occurrence] = [*entries, *found]
        for one in typed:
            self._add(one, outline.at(one.place).part, subscripts)
        self._join_neighbours(found, outline, subscripts)
        self._name_all(*_said_in(source, outline))

    def name_of(self, part: int, key: Key, slot: Slot) -> str:
        if slot.is_month:
            return self.by_name.setdefault(MONTH, Index(MONTH, slot.letter)).name
        return self._by_root.get(self._sets[part, key, slot]) or self.lettered(part, slot.letter)

    def lettered(self, part: int, letter: str) -> str:
        """The first index with that letter, which is added if there is none."""
        if not self._by_letter[part, letter]:
            self._declare(part, letter, letter)
        return self._by_letter[part, letter][0]

    def innermost(self, names: Sequence[str]) -> tuple[str, ...]:
        parents = {self.by_name[name].parent for name in names}
        kept = (name for name in dict.fromkeys(names) if name not in parents)
        return tuple(sorted(kept, key=lambda name: name == MONTH))

    def _add(self, one: Entry | Occurrence, part: int, subscripts: Subscripts) -> None:
        parsed = subscripts.parse(one.symbol, part)
        for slot in (slot for slot in parsed.slots if not slot.is_month):
            node = (part, parsed.key, slot)
            noun = self._nouns.get(node) or subscripts.noun(one.symbol, part, slot.letter)
            self._nouns[node] = noun
            links: list[Hashable] = [node]
            links += [("label", slot)] * bool(slot.label)
            links += [("general", parsed.key, slot)] * (parsed.key in self._general)
            links += [("noun", part, slot.letter, noun.removesuffix("s"))] * bool(noun)
            if isinstance(one, Occurrence):
                links.append((one.equation, slot.letter, dict(one.sums).get(slot.letter)))
            self._sets.union(*links)
            if slot.letter in dict(parsed.shifts):
                self._shifted.add(node)

    def _join_neighbours(
        self, found: Sequence[Occurrence], outline: Outline, subscripts: Subscripts
    ) -> None:
        """A letter that has no noun and no sum of its own is one index throughout a section."""
        apart = {self._sets[node] for node, noun in self._nouns.items() if noun}
        near: list[tuple[_Node, Hashable]] = []
        for one in found:
            section = outline.at(one.place)
            parsed = subscripts.parse(one.symbol, section.part)
            for slot in (slot for slot in parsed.slots if not slot.is_month):
                node = (section.part, parsed.key, slot)
                near.append((node, ("section", section.part, section.path[:2], slot)))
                if slot.letter in dict(one.sums):
                    apart.add(self._sets[node])
        for pair in [pair for pair in near if self._sets[pair[0]] not in apart]:
            self._sets.union(*pair)

    def _name_all(
        self, said: dict[tuple[int, str], Counter[str]], parents: dict[tuple[int, str], str]
    ) -> None:
        groups = defaultdict[Hashable, list[_Node]](list)
        for node in self._nouns:
            groups[self._sets[node]].append(node)
        named = {
            root: Counter(filter(None, map(self._nouns.get, nodes)))
            for root, nodes in groups.items()
        }
        sharing = Counter((nodes[0][0], nodes[0][2].letter) for nodes in groups.values())
        for root in sorted(groups, key=lambda root: not named[root]):
            part, _, slot = groups[root][0]
            prose = said.get((part, slot.letter), Counter())
            is_only = len(prose) == 1 and sharing[part, slot.letter] == 1
            nouns = named[root] or (prose if slot.label or is_only else Counter())
            wish = min(nouns, key=lambda noun: (-nouns[noun], len(noun)), default="")
            name = self._declare(part, slot.letter, wish or slot.label or slot.letter)
            self._by_root[root] = name
            for other in {other for other, _, _ in groups[root]} - {part}:
                self._by_letter[other, slot.letter].append(name)
            if self._shifted.intersection(groups[root]):
                self.by_name[name] = Index(name, slot.letter, is_numbered=True)
        for (part, letter), outer in parents.items():
            inners, outers = self._by_letter[part, letter], self._by_letter[part, outer]
            is_numbered = any(self.by_name[name].is_numbered for name in (*inners, *outers))
            if len(inners) == len(outers) == 1 and (part, outer) not in parents and not is_numbered:
                self.by_name[inners[0]] = Index(inners[0], letter, outers[0])

    def _declare(self, part: int, letter: str, wish: str) -> str:
        name = self._namer.fresh(re.sub(r"\W+", "_", wish), letter)
        self.by_name[name] = Index(name, letter)
        self._by_letter[part, letter].append(name)
        return name


def _said_in(
    source: Source, outline: Outline
) -> tuple[dict[tuple[int, str], Counter[str]], dict[tuple[int, str], str]]:
    """The nouns that the prose gives to each letter, and the letter that each lies within."""
    nouns = defaultdict[tuple[int, str], Counter[str]](Counter)
    parents: dict[tuple[int, str], str] = {}
    formulas = Formulas()
    for place, paragraph in paragraphs(source.blocks):
        part, text = outline.at(place).part, formulas.typed(formulas.line(paragraph.inlines))
        named = list(mentions(text, source.language))
        for mention in named:
            nouns[part, mention.letter][mention.noun] += 1
        for sentence in sentences(text) if len(named) > 1 else ():
            for inner, outer in nestings(sentence, source.language):
                parents.setdefault((part, inner), outer)
    return nouns, parents
