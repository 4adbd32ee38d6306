"""Names the parts of one annex for a reader: by symbol, by label or in a sentence."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property

from annexa.base.language import speaking
from annexa.graph.program import Program
from annexa.model import labels
from annexa.model.prose import Mention, Piece, Stressed, formula_in, language_of, meaning_of
from annexa.model.records import Doubt, Figure, Passage, Section, Text
from annexa.model.references import Reference, Target, named_by, targets_in, with_references
from annexa.model.sentences import Sentence, cases_by_circumstance, clauses, sentence
from annexa.publish.document import Inline, Link, Maths, Styled, anchor_text
from annexa.publish.maths.from_tex import typeset
from annexa.publish.maths.setter import Setter
from annexa.publish.words import Words
from annexa.syntax import tree
from annexa.syntax.printer import written
from annexa.syntax.scoped import spoken
from annexa.syntax.tree import Node

# In a description or a note, a name with an underscore needs no backticks.
_NAME = re.compile(r"`([^`]+)`|(\b[^\W_]+_\w+)")
# The spaces at which no line may end: before a unit, within a number, and at French punctuation.
_UNBROKEN = re.compile(
    r"(?<=\d) (?=[%°]|\d{3}\b|(?:[kM]?(?:Wh?|J|Pa)|[cmk]?m[²³]?|K|kg|h|s)\b(?!['’]))"
    r"|(?<=«) | (?=[:;»?!](?:\W|$))"
)


def merged(inlines: Iterable[Inline]) -> list[Inline]:
    """With the plain texts that stand in a row as one."""
    result: list[Inline] = []
    for inline in inlines:
        if isinstance(inline, str) and result and isinstance(result[-1], str):
            result[-1] += inline
        elif inline:
            result.append(inline)
    return result


def capitalised(phrase: Sequence[Inline]) -> list[Inline]:
    inlines = merged(phrase)
    if inlines and isinstance(first := inlines[0], str):
        inlines[0] = first[0].upper() + first[1:]
    return inlines


def stopped(phrase: Sequence[Inline]) -> list[Inline]:
    *first, last = merged(phrase)
    return [*first, last, "." * (not (isinstance(last, str) and last.endswith(".")))]


class Wording:
    """`prefix` keeps the anchors of this annex apart from those of others in one document."""

    def __init__(self, program: Program, words: Words, prefix: str = "") -> None:
        self.program, self.words, self.prefix = program, words, prefix
        self.quantities, self.named = program.model.quantities, program.model.named
        self.setter = Setter(program.model, words)

    def symbol(self, name: str) -> Maths:
        return Maths(self.setter.symbol(name), spoken(name), self.prefix)

    def inline(self, node: Node) -> Maths:
        return Maths(self.setter.box(node), written(node), self.prefix)

    def is_worded(self, name: str) -> bool:
        """Whether it holds a truth, a choice or a member, and so has words in place of a symbol."""
        return name in self.named and not self.named[name].type.is_numeric

    def name(self, name: str) -> Inline:
        """The symbol of a number, and the label or description of anything else."""
        return self.called(name) if self.is_worded(name) else self.symbol(name)

    def called(self, name: str) -> str:
        """Its label or its description, in the middle of a sentence."""
        return self.setter.names.in_words(name)

    def short_name(self, name: str) -> str:
        """Its own label without an article. It may be empty."""
        with speaking(self.words.language):
            return labels.short_name(self.program.model, name)

    def link(self, name: str) -> Inline:
        return Link(self.prefix + name, self.name(name))

    def choice(self, word: str, owner: str = "") -> str:
        """The label of a choice of the quantity, list or index `owner`."""
        return self.setter.names.choice(word, owner)

    def index(self, name: str) -> str:
        return self.setter.names.index(name)

    def member(self, index: str, member: str) -> str:
        with speaking(self.words.language):
            return labels.member_label(self.program.model, index, member)

    def said(self, test: Node, is_subordinate: bool = False) -> list[Inline]:
        """A condition as a clause, without capital or full stop. Comparisons stay mathematics."""
        with speaking(self.words.language):
            return self.spelled(sentence(self.program.model, test, is_subordinate))

    def clauses_of(self, test: tree.Logic) -> list[list[Inline]]:
        """The parts that its `and` or its `or` joins."""
        with speaking(self.words.language):
            return [self.spelled(part) for part in clauses(self.program.model, test)]

    def spelled(self, said: Sentence) -> list[Inline]:
        texts = merged(self._part(piece) for piece in said)
        return [
            i for part in texts for i in (self._rich(part) if isinstance(part, str) else [part])
        ]

    def _part(self, piece: str | Node) -> Inline:
        if isinstance(piece, tree.Name):
            return self.name(piece.name)
        return piece if isinstance(piece, str) else self.inline(piece)

    def phrase(self, text: Text) -> list[Inline]:
        """A description or a note, with its names and references as in running text."""
        language = language_of(text, self.words.language)
        return self._rich(text.get(language), language)

    def title(self, opening: str, text: Text, joint: str = " ") -> tuple[str, list[Inline]]:
        """A heading or a caption as plain text, and typeset if it has symbols. It holds no link."""
        symbols, plain, shown = self.setter.names.symbols, "", list[Inline]()
        for inline in merged([opening, joint * bool(opening and text), *self.phrase(text)]):
            part = inline.content if isinstance(inline, Link) else inline
            if isinstance(part, Maths) and part.text in symbols:
                plain += str(symbols[part.text])
                shown.append(Maths(symbols[part.text].box(), part.text))
            elif isinstance(part, Maths):
                plain += re.sub(r"\\(?:math|text)\w*|[\\{}]", "", part.text)
                shown.append(part)
            elif not isinstance(part, Link):
                shown.append(words := part if isinstance(part, str) else part.text)
                plain += words
        has_symbols = any(isinstance(part, Maths) for part in shown)
        return plain.replace("\u00a0", " "), merged(shown) * has_symbols

    def _rich(self, text: str, language: str = "") -> list[Inline]:
        pieces: list[Piece] = []
        done, language = 0, language or self.words.language
        for found in _NAME.finditer(text):
            if formula_in(name := found[1] or found[2]) or meaning_of(self.program.model, name):
                pieces += [*with_references(text[done : found.start()], language), Mention(name)]
                done = found.end()
        return self.pieces([*pieces, *with_references(text[done:], language)])

    def pieces(self, pieces: Iterable[Piece]) -> list[Inline]:
        return merged(self._pieces(pieces))

    def _pieces(self, pieces: Iterable[Piece]) -> Iterator[Inline]:
        for piece in pieces:
            if isinstance(piece, Stressed):
                yield Styled(piece.style, piece.text)
            elif isinstance(piece, Mention):
                yield self.mention(piece.text)
            elif isinstance(piece, Reference):
                target = piece.is_own and self._targets.get((piece.kind, piece.number))
                text = piece.text.replace(" ", "\u00a0")
                shown = Styled(piece.style, text) if piece.style else text
                yield Link(self.anchor(target), shown) if target else shown
            else:
                yield _UNBROKEN.sub("\u00a0", piece)

    def mention(self, text: str) -> Inline:
        """What an author put between backticks."""
        meaning = meaning_of(self.program.model, text)
        if not meaning:
            tex = formula_in(text)
            box = typeset(tex) if tex else None
            return Maths(box, tex) if box else Styled("code", tex or text)
        if meaning.kind == "quantity":
            return self.link(meaning.name)
        if meaning.kind == "choice":
            return self.choice(meaning.name, meaning.owner)
        return self.setter.names.unit(text) if meaning.kind == "unit" else self.index(text)

    @cached_property
    def _targets(self) -> dict[tuple[str, str], Target]:
        return targets_in(self.program.model)

    def table_anchor(self, passage: Passage | None, ref: str) -> str:
        """Empty unless references lead to this table of the passage."""
        targets = (self._targets.get(("table", number)) for _, number in named_by(ref))
        return next((self.anchor(own) for own in targets if own and own.part is passage), "")

    def anchor(self, target: Target) -> str:
        part = target.part
        if isinstance(part, str):
            # Among the cases of others, its first equation is all that stands for a quantity.
            first = [own.ref for own in cases_by_circumstance(self.program.model, part)[:1]]
            is_own = target.case not in ("", *first)
            return self.prefix + part + f".{anchor_text(target.case)}" * is_own
        if isinstance(part, Passage):
            return f"{self.prefix}table.{anchor_text(target.case)}"
        return self.prefix + self._anchors[id(part)]

    @cached_property
    def _anchors(self) -> dict[int, str]:
        """By number where that is possible, so that an address outlasts a change of the text."""
        anchors: dict[str, int] = {}
        for place, part in enumerate(self.program.model.body):
            if isinstance(part, Section | Figure | Doubt):
                kind = type(part).__name__.lower()
                anchor = f"{kind}.{anchor_text(part.ref.rpartition(' ')[2])}"
                anchors[f"{anchor}._{place}" if anchor in anchors else anchor] = id(part)
        return {part: anchor for anchor, part in anchors.items()}
