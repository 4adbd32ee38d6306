"""The sheets of one workbook, and where each quantity stands on them."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction

from annexa.arithmetic.functions import LOGICAL_AGGREGATES
from annexa.base.language import tr, translatable, with_colon
from annexa.core import nodes as core
from annexa.dossier.values import Missing, Undefined, Value
from annexa.evaluate.evaluation import Evaluation
from annexa.model.labels import index_label, member_label
from annexa.model.records import Quantity
from annexa.publish.pages.pen import Pen
from annexa.publish.words import Words
from annexa.syntax.scoped import index_behind, spoken
from annexa.workbook.choices import Lists
from annexa.workbook.contents import open_ends
from annexa.workbook.grid import CASE, MONTH, Block, Label, Members, Sheet, a1
from annexa.workbook.names import defined_names
from annexa.workbook.parts import Parts
from annexa.workbook.precision import Precision
from annexa.workbook.terms import Term, infix
from annexa.workbook.values import Content, Fault
from annexa.workbook.wording import Wording

_REMARKS = {
    "Inputs": translatable(
        "Fill in the coloured cells, in the unit shown. "
        "The status follows your choices: orange is needed and still empty, and grey is not needed."
    ),
    "Results": translatable(
        "#N/A: an input is missing or invalid. Any other error: the value is undefined. "
        "Numbers are shown rounded, and computed in full."
    ),
    "Calculation": translatable(
        "Each equation, with its cases under it. A case that does not apply stays empty. "
        "The intermediate steps are on hidden sheets."
    ),
    "Tables": "Each table stands here once. A change to a yellow cell changes the results.",
    "Steps": "Terms of sums, tests, and the corrections that keep decimal arithmetic exact.",
    "Iteration": "Each implicit equation: its range is sampled, and each change of sign is narrowed by halving.",
    "Choices": "",
}


@dataclass(frozen=True)
class Scope:
    """Where a formula is written. Its helper cells get a row or column for each index in `free`.

    `trial` stands for the unknown of an implicit equation. A `require` line reads inputs
    `unchecked`, since two inputs may bound each other.
    """

    owner: Quantity
    members: Members
    free: tuple[str, ...]
    trial: Term | None = None
    unchecked: bool = False

    @classmethod
    def of(cls, owner: Quantity, members: Members) -> Scope:
        return cls(owner, members, tuple(members))

    @property
    def key(self) -> Hashable:
        """Scopes with the same key share their helper rows."""
        fixed = tuple(pair for pair in self.members.items() if pair[0] not in self.free)
        return self.owner.name, self.free, fixed, self.unchecked, self.trial and self.trial.text


class _Sizes(dict[str, int]):
    def __missing__(self, alias: str) -> int:
        """A second index has the members of the first."""
        if index_behind(alias) == alias:
            raise KeyError(alias)
        return self[index_behind(alias)]


@dataclass
class Plan:
    """`homes` has the cells that formulas read.

    An input is `typed` in another cell, and is `unchecked` before its `require` lines. `shown` has
    the rows on the sheet Calculation, where a truth or a choice stands as its label.
    """

    evaluation: Evaluation
    quantities: Sequence[Quantity]
    words: Words
    homes: dict[str, Block] = field(default_factory=dict)
    unchecked: dict[str, Block] = field(default_factory=dict)
    shown: dict[str, Block] = field(default_factory=dict)
    typed: dict[str, Block] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.program, self.pen = self.evaluation.program, Pen(self.evaluation.program, self.words)
        members = self.evaluation.dossier.members
        self.sizes = _Sizes({index: len(names) for index, names in members.items()})
        self.sheets = [Sheet(self.words[t], r and self.words[r]) for t, r in _REMARKS.items()]
        self.inputs, self.results, self.calculation, self.tables = self.sheets[:4]
        self.steps, self.iteration, self.choices = self.sheets[4:]
        self.lists = Lists(self.choices, self.program.model, members)
        self.wording = Wording(self.pen)
        self.names = defined_names(q.name for q in self.quantities if q.indices in ((), (MONTH,)))
        self.parts = Parts(self.program, self.quantities)
        self.precision = Precision(self.program, self.quantities)
        self.open_ends = open_ends(self.program, self.quantities)
        self._helpers: dict[Hashable, Block] = {}

    def kind(self, node: core.Node) -> str:
        """`number`, `bool` or `choice`, which a member's name is too."""
        match node:
            case core.Read():
                kind = self.program.model.quantities[node.name].type.kind
                return {"count": "number", "member": "choice"}.get(kind, kind)
            case core.Cases() | core.Lookup():
                return self.kind(node.values[0])
            case core.Constant(value=str()):
                return "choice"
            case core.Member() if not self.program.model.index(node.index).range:
                return "choice"
            case core.Constant(value=bool()) | core.Logic() | core.Compare():
                return "bool"
            case core.Aggregate() | core.Apply():
                return "bool" if node.function in (*LOGICAL_AGGREGATES, core.GIVEN) else "number"
        return "number"

    def label(self, quantity: Quantity, detail: str = "", style: str = "plain") -> Label:
        about, unit = self.wording.about(quantity), self.pen.unit(quantity.name)
        return Label(quantity.name, about, detail, "", unit, self.words.ref(quantity.ref), style)

    def member_text(self, members: Members) -> str:
        model, texts = self.program.model, []
        for index, at in members.items():
            name = self.evaluation.dossier.names(index)[at]
            label = member_label(model, index, name)
            is_second = spoken(index) != index_behind(index) and not name.lstrip("-").isdigit()
            texts.append(f"{index_label(model, index)} {label}" if is_second else label)
        return ", ".join(texts)

    def block(self, sheet: Sheet, indices: Sequence[str], label: Label) -> Block:
        block = Block(sheet, {index: self.sizes[index] for index in indices})
        for members in block.rows():
            sheet.add_row(replace(label, member=self.member_text(members)))
            label = replace(label, about="", detail="")
        return block

    def case_block(self, sheet: Sheet, indices: Sequence[str], labels: Sequence[Label]) -> Block:
        """With a row for each label, under each member. Later members have only the cases' numbers."""
        block = Block(sheet, {**{index: self.sizes[index] for index in indices}, CASE: len(labels)})
        is_repeated = sum(1 for _ in block.rows()) > len(labels)
        for row, members in enumerate(block.rows()):
            label = labels[case := members.pop(CASE)]
            if is_repeated:
                number = tr("case {number}", number=case + 1)
                label = replace(
                    label, detail=with_colon(number, label.detail) if row == case else number
                )
            sheet.add_row(replace(label, member=self.member_text(members)))
        return block

    def helper(self, key: Hashable, scope: Scope, detail: Callable[[], str]) -> Block:
        if (key := (key, scope.key)) not in self._helpers:
            label = Label(scope.owner.name, detail=detail())
            self._helpers[key] = self.block(self.steps, scope.free, label)
        return self._helpers[key]

    def case_helper(self, key: Hashable, scope: Scope, texts: Callable[[], list[str]]) -> Block:
        if (key := (key, CASE, scope.key)) not in self._helpers:
            labels = [Label(scope.owner.name, detail=text) for text in texts()]
            self._helpers[key] = self.case_block(self.steps, scope.free, labels)
        return self._helpers[key]

    def engine_value(self, quantity: Quantity, members: Members) -> Content:
        position = tuple(members[index] for index in quantity.indices)
        return content_of(self.evaluation.value((quantity.name, position)))

    def source(self, name: str, scope: Scope) -> Block:
        is_unchecked = scope.unchecked and name in self.unchecked
        return self.unchecked[name] if is_unchecked else self.homes[name]

    def cell(self, name: str, scope: Scope) -> Term:
        value = self.engine_value(self.program.quantity(name), scope.members)
        return Term(self.source(name, scope).cell(scope.members).text, value)

    def read(self, name: str, scope: Scope) -> Term:
        """By its defined name, where that means the same cell."""
        cell, home = self.cell(name, scope), self.homes[name]
        is_named = name in self.names and (not home.sizes or MONTH in scope.free)
        is_home = self.source(name, scope) is home
        return replace(cell, text=self.names[name]) if is_named and is_home else cell

    def for_a_reader(self, scope: Scope) -> Term:
        """The value of its owner, with a truth or a choice as its label."""
        quantity, value = scope.owner, self.read(scope.owner.name, scope)
        if quantity.type.is_numeric:
            return value
        return self.lists.label(self.lists.of(quantity.name), value)

    def last(self, index: str) -> int:
        return self.program.model.indices[index].first + self.sizes[index] - 1

    def is_complete(self, index: str, scope: Scope) -> Term:
        """Whether the index still ends where it did when the sheet was written."""
        return infix(self.read(self.open_ends[index], scope), "=", self.last(index))

    def definitions(self) -> Mapping[str, str]:
        """A monthly name leaves its column open, so that it means the month of the formula."""
        found = {}
        for name, word in self.names.items():
            home = self.homes[name]
            cell = f"A${home.top + 1}" if home.sizes else a1(home.place({}), "$")
            found[word] = f"={home.sheet.prefix}{cell}"
        return found


def content_of(value: Value) -> Content:
    if isinstance(value, Missing):
        return Fault.MISSING
    if isinstance(value, Undefined):
        return Fault.DIVISION if value.cause == "division-by-zero" else Fault.UNDEFINED
    return float(value) if isinstance(value, Fraction) else value
