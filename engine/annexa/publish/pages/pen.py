"""The small pieces that all pages about one annex are made of."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from fractions import Fraction

from annexa.dossier.values import Address, Gap, Value
from annexa.evaluate.evaluation import Evaluation
from annexa.explain.filling import literal
from annexa.model.records import Quantity
from annexa.model.sentences import is_worded
from annexa.publish import document as doc
from annexa.publish.document import Block, Inline, Maths, Paragraph, Phrase, Styled, Table
from annexa.publish.maths.boxes import WIDE, Atom, Fence, Lines, operator, row, separated, width
from annexa.publish.maths.breaking import broken, fitted
from annexa.publish.maths.names import ratio_in
from annexa.publish.pages.wording import Wording
from annexa.syntax import tree
from annexa.syntax.printer import written
from annexa.syntax.scoped import spoken
from annexa.syntax.tree import Node

_LONGEST_UNDER_A_SUM = 9  # em
_IL = re.compile(r"ils? ")  # before which French has s' for si


def cells(*items: Inline) -> list[Phrase]:
    """A row of a table, with one item in each cell."""
    return [[item] for item in items]


def lead(*items: Inline) -> Paragraph:
    return Paragraph(list(items), leads=True)


def warning(title: str, text: str) -> Block:
    return doc.Aside(title, [Paragraph([text])], is_warning=True)


class Pen(Wording):
    def head(self, name: str) -> Maths:
        """The symbol, and after that of a function its parameters."""
        symbol = self.symbol(name)
        known = self.named.get(name)
        parameters = [self.symbol(p.name) for p in known.parameters] if known else []
        if not parameters:
            return symbol
        inner = separated(self.words.separator, (parameter.box for parameter in parameters))
        text = f"{name}({', '.join(parameter.text for parameter in parameters)})"
        return Maths(row(symbol.box, Fence(inner)), text, self.prefix)

    def large(self, node: Node, room: float = doc.FULL_WIDTH) -> Maths:
        return Maths(fitted(self.setter.box(node), room), written(node), self.prefix, True)

    def defining(self, name: str, node: Node, room: float = doc.FULL_WIDTH) -> Maths:
        """`name = node`, or the equation that gives `name` implicitly."""
        if isinstance(node, tree.Root):
            return self.large(node, room)
        is_test = isinstance(node, tree.Compare | tree.Logic)
        sign = operator("⇔" if is_test else "=")
        head = self.head(name)
        box = row(head.box, sign, self.setter.box(node))
        return Maths(fitted(box, room), f"{head.text} = {written(node)}", self.prefix, True)

    def unburdened(self, node: Node) -> tuple[Node, list[Block]]:
        """With a mark for each test that is too long to stand under a sum, and what the marks say."""
        marks: dict[Node, str] = {}

        def marked(part: Node) -> Node:
            part = tree.map_children(part, marked)
            if not isinstance(part, tree.Aggregate) or not part.where:
                return part
            if not is_worded(self.program.model, part.where):
                return part
            if width(self.setter.box(part.where)) <= _LONGEST_UNDER_A_SUM:
                return part
            mark = marks.setdefault(part.where, f"({'*' * (len(marks) + 1)})")
            return replace(part, where=tree.Member(part.span, mark))

        node = marked(node)
        said = "{} Only those count for which the following holds: {}."
        return node, [Paragraph(self.sentence(said, m, self.said(t))) for t, m in marks.items()]

    def chain(self, name: str, sides: Sequence[Node | None], label: str = "") -> Maths:
        """`name = a = b`, on one line if that fits. None stands for an undefined value."""
        undefined = self.words["undefined"]
        tests = tree.Compare, tree.Logic
        sides = [tree.Group(s.span, s) if isinstance(s, tests) else s for s in sides]
        boxes = [self.setter.box(side) if side else Atom("text", undefined) for side in sides]
        texts = [written(side) if side else undefined for side in sides]
        left, label = self.setter.symbol(name), label or spoken(name)
        box = separated("=", [left, *boxes])
        if width(box) > doc.FULL_WIDTH:
            rest = [row(WIDE, operator("="), side) for side in boxes[1:]]
            lines = [row(left, operator("="), boxes[0]), *rest]
            box = Lines(tuple(part for line in lines for part in broken(line, doc.FULL_WIDTH)))
        text = " = ".join([label, *texts])
        if len(text) >= 80:
            text = f"{label} = " + f"\n{' ' * len(label)} = ".join(texts)
        return Maths(box, text, self.prefix, True)

    def literal(self, name: str, value: Value) -> Node | None:
        quantity = self.named[name]
        unit = quantity.type.unit_text
        return None if isinstance(value, Gap) else literal(quantity.span, value, unit)

    def value(self, value: Value, digits: int = 6, unit: str = "", owner: str = "") -> str:
        """A choice is that of the quantity `owner`."""
        if isinstance(value, Fraction | float):
            return self.words.number(value, digits, unit)
        if isinstance(value, bool):
            return self.words["yes" if value else "no"]
        return self.choice(value, owner) if isinstance(value, str) else self.words["undefined"]

    def result(self, evaluation: Evaluation, address: Address) -> str:
        name = address[0]
        return self.value(evaluation.value(address), unit=self.unit(name), owner=name)

    def unit(self, name: str) -> str:
        """A dash for a pure number."""
        return self.unit_label(name) or "–" * self.named[name].type.is_numeric

    def unit_elsewhere(self, name: str) -> str:
        """In the legend of a section that uses a quantity, and does not define it."""
        return self.unit(name)

    def unit_label(self, name: str) -> str:
        if name in self.named and ratio_in(declared := self.named[name].type.unit_text):
            return self.setter.names.unit(declared)
        return self.setter.names.local_unit(self.program.unit_label(name))

    def about(self, quantity: Quantity) -> str:
        return quantity.description.get(self.words.language)

    def choices(self, words: Iterable[str], owner: str = "") -> str:
        return ", ".join(self.setter.names.quoted_choice(word, owner) for word in words)

    def sentence(self, english: str, *parts: Inline | list[Inline]) -> list[Inline]:
        """A fixed phrase, with a part in the place of each `{}`."""
        first, *rest = self.words[english].split("{}")
        filled: list[Inline] = [first]
        for part, text in zip(parts, rest, strict=True):
            filled += [*(part if isinstance(part, list) else [part]), text]
        if (
            f" {first}".endswith((" Si ", " si "))
            and isinstance(filled[1], str)
            and _IL.match(filled[1])
        ):
            filled[0] = f"{first[:-2]}'"
        return filled

    def admits(self, quantity: Quantity) -> list[Inline]:
        """What an input or a parameter can be, unless that is a number or a truth."""
        kind, words = quantity.type, self.words
        if kind.kind == "member":
            return self.sentence("Names a member of {}.", self.index(kind.name))
        if kind.name in self.program.model.choices:
            name = doc.Link(f"{self.prefix}choices.{kind.name}", self.index(kind.name))
            return self.sentence("One of the choices {}.", name)
        listed = self.choices(kind.choices, quantity.name)
        return [f"{words.label('Choices')} {listed}."] if kind.choices else []

    def choice_value(self, node: Node, owner: str) -> Inline:
        """A formula that gives a choice of the quantity `owner`."""
        if isinstance(node, tree.Choice):
            return self.setter.names.quoted_choice(node.name, owner)
        return self.link(node.name) if isinstance(node, tree.Name) else self.inline(node)

    def value_of(self, node: Node, owner: str) -> list[Inline]:
        if isinstance(node, tree.Boolean):
            return [self.value(node.value)]
        if self.named[owner].type.kind == "bool":
            return self.sentence("yes only if: {}", self.said(node))
        return [self.choice_value(node, owner) if self.is_worded(owner) else self.inline(node)]

    def from_file(self, table: tree.Table) -> list[Inline]:
        is_amended = len({entry.span.source.path for entry in table.entries}) > 1
        said = "From the file {}, as amended." if is_amended else "From the file {}."
        return self.sentence(said, Styled("code", table.file))

    def per(self, quantity: Quantity) -> str:
        indices = (
            f"{self.index(i)} {self.setter.names.letter(i)}".strip() for i in quantity.indices
        )
        return ", ".join(f"{self.words['per']} {index}" for index in indices)

    def members(self, evaluation: Evaluation, address: Address) -> str:
        return ", ".join(self.member(*pair) for pair in evaluation.members(address).items())

    def revision(self) -> str:
        model, words = self.program.model, self.words
        remarks = [words["As printed"].lower()] * model.as_printed
        return model.revision.worded(lambda english: words[english], *remarks)

    def cited(self, title: str, ref: str) -> str:
        return ", ".join(filter(None, [self.words[title], self.words.ref(ref)]))

    def heading(self, *titles: str) -> list[Phrase]:
        return [[self.words[title] if title else ""] for title in titles]

    def legend(self, names: Iterable[str]) -> Table:
        rows: list[list[Phrase]] = []
        for name in names:
            quantity = self.named[name]
            if quantity.is_link:
                continue
            about: list[Inline] = [self.about(quantity)]
            if quantity.kind == "const" and name in self.program.constants:
                value = self.value(self.program.constants[name], 12, self.unit(name))
                about.append(f" ({value})")
            elif name != spoken(name):
                about = [Styled("quiet", self.words["Argument"]), ". ", *self.admits(quantity)]
            elif quantity.indices:
                about.append(Styled("quiet", f" ({self.per(quantity)})"))
            term = self.short_name(name) if self.is_worded(name) else self.head(name)
            term = term or self.called(name) * (not quantity.description)
            rows.append([[doc.Link(self.prefix + name, term)], about, [self.unit(name)]])
        return Table((), rows, (0.25, 0.58, 0.17))
