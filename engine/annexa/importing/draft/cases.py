"""Turns one equation of the text into a case in the language."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import pairwise

from annexa.base.language import tr
from annexa.importing.context.choices import Questions
from annexa.importing.context.found import Found
from annexa.importing.draft.forms import Case, Fact, Read, Sum, Test, UnfitError
from annexa.importing.draft.printing import Level, Piece, printed, ungrouped, without_not
from annexa.importing.draft.ranges import MONTH, Indices
from annexa.importing.formula import (
    Aggregate,
    Circumstance,
    Comparison,
    Doubt,
    Formula,
    Number,
    Operation,
    Otherwise,
    Symbol,
)
from annexa.importing.legends.quantities import Use
from annexa.importing.legends.table import SymbolTable
from annexa.importing.legends.units import spell_unit
from annexa.importing.outcome import Reading
from annexa.syntax.printer import choice_text


class CaseWriter:
    """Writes one equation, and notes what it reads. Raises UnfitError if that cannot be done."""

    def __init__(
        self, found: Found, table: SymbolTable, indices: Indices, questions: Questions
    ) -> None:
        self._found, self._table, self._indices = found, table, indices
        self._answers = questions.answers
        self._reads: list[Read] = []
        self._sums: list[Sum] = []
        self._names: dict[Symbol, str] = {}
        self._doubts: list[Doubt] = list(found.equation.doubts)
        self._bound = frozenset[str]()
        # With `i+1` on the left, the whole equation moves back one step.
        self._moved: dict[str, int] = {}

    def case(self, defined: Use | None) -> Case:
        equation = self._found.equation
        if not defined:
            raise UnfitError(tr("Its left side is not one symbol, so it defines no quantity."))
        name, left = defined.quantity.name, ungrouped(equation.left)
        self._doubts += defined.doubts
        self._moved = dict(defined.shifts)
        is_explicit = isinstance(left, Symbol) and self._use(left).quantity.name == name
        is_number = is_explicit and isinstance(equation.right, Number)
        left_text = "" if is_explicit else self._piece(left).text
        formula = self._piece(ungrouped(equation.right)).text
        formula = formula.removesuffix(f" [{defined.quantity.unit}]") if is_number else formula
        reads = tuple(self._reads)
        if is_explicit and any(read.name == name and not read.is_shifted for read in reads):
            left_text = name
            reason = tr("`{name}` stands on both sides of the equation.", name=name)
            other = tr("a new value that replaces the old one")
            self._doubts.append(Doubt(reason, tr("the value for which both sides agree"), other))
        is_otherwise = isinstance(equation.condition, Otherwise)
        parts = () if is_otherwise else _conjuncts(equation.condition)
        tests = tuple(dict.fromkeys(map(self._test, parts)))
        if _contradict_each_other(tests):
            taken = " and ".join(test.text for test in tests)
            reason = tr("As it was read, its condition can never hold.")
            self._doubts.append(Doubt(reason, taken, tr("another reading")))
        sums, names = tuple(self._sums), dict(self._names)
        doubts = list(dict.fromkeys(map(self.reading, tuple(self._doubts))))
        return Case(
            name, formula, self._found, tests, is_otherwise, left_text, reads, sums, names, doubts
        )

    def reading(self, doubt: Doubt) -> Reading:
        taken, other = self._side(doubt.taken), self._side(doubt.other)
        is_formula = not isinstance(doubt.taken, str) and not isinstance(doubt.other, str)
        # It must be able to take the place of what was taken.
        level = min(taken.level, Level.PRODUCT if taken.level < Level.POWER else Level.ATOM)
        return Reading(doubt.reason, taken.text, other.within(level if is_formula else Level.OR))

    def _side(self, side: Formula | str) -> Piece:
        try:
            return Piece(side) if isinstance(side, str) else self._piece(side)
        except UnfitError:
            return Piece(tr("another reading"))

    def _use(self, symbol: Symbol) -> Use:
        return self._table.use(symbol, self._found.place)

    def _piece(self, formula: Formula) -> Piece:
        return printed(formula, self._leaf)

    def _leaf(self, formula: Formula) -> Piece:
        match formula:
            case Symbol():
                return self._symbol(formula)
            case Number():
                return _number(formula)
            case Aggregate():
                return self._aggregate(formula)
            case Circumstance() if formula in self._answers:
                answer = self._answers[formula]
                self._reads.append(Read(answer.question))
                tests = [f"{answer.question} = {choice_text(c)}" for c in answer.choices]
                if not tests:
                    return Piece(answer.question)
                return Piece(" or ".join(tests), Level.OR if tests[1:] else Level.COMPARISON)
            case Otherwise():
                return Piece("otherwise")
        raise UnfitError(tr("Its condition could not be turned into a test."))

    def _symbol(self, symbol: Symbol) -> Piece:
        if index := self._table.index_of(symbol, self._found.place):
            self._reads.append(Read(index.name, self._bound))
            step = -self._moved.get(index.name, 0)
            return Piece(
                _stepped(self._counter(index.name), step), Level.SUM if step else Level.ATOM
            )
        use = self._use(symbol)
        name, steps = use.quantity.name, dict(use.shifts)
        for moved in self._moved.keys() & set(use.quantity.indices) - self._bound:
            steps[moved] = steps.get(moved, 0) - self._moved[moved]
        picks = [_stepped(index, step) for index, step in sorted(steps.items()) if step]
        self._names[symbol] = name
        self._doubts += use.doubts
        self._reads.append(Read(name, self._bound, bool(picks)))
        return Piece(f"{name}[{', '.join(picks)}]" if picks else name)

    def _counter(self, index: str) -> str:
        if index != MONTH and index not in self._indices.numbered:
            raise UnfitError(
                tr("It counts with `{index}`, whose members have no numbers.", index=index)
            )
        return f"number({MONTH})" if index == MONTH else index

    def _aggregate(self, node: Aggregate) -> Piece:
        over = self._table.range_of(node, self._found.place)
        if not over.indices:
            raise UnfitError(tr("The text does not say what its sum runs over."))
        self._doubts += over.doubts
        outside, start = self._bound, len(self._reads)
        self._bound = outside | set(over.indices)
        body = self._piece(ungrouped(node.body)).text
        self._sums.append(Sum(over.indices, outside, tuple(self._reads[start:])))
        self._bound = outside
        where = " and ".join(self._limits(node, over.indices))
        where = f" where {where}" if where else ""
        return Piece(f"{node.function}({body} over {', '.join(over.indices)}{where})")

    def _limits(self, node: Aggregate, indices: tuple[str, ...]) -> Iterator[str]:
        """The tests for those limits that are not the ends of the index."""
        first, last = (self._piece(end).text if end else "" for end in (node.first, node.last))
        for index in indices if first or last else ():
            numbering = self._indices.numbered.get(index)
            if not numbering and index != MONTH:
                reason = tr(
                    "The sum runs from {first} to {last}, but the members of `{index}` have no numbers.",
                    first=first or "…",
                    last=last or "…",
                    index=index,
                )
                self._doubts.append(Doubt(reason, tr("all members"), tr("only some members")))
                continue
            ends = (str(numbering.first), numbering.last) if numbering else ("1", "12")
            if first not in ("", ends[0]):
                yield f"{self._counter(index)} >= {first}"
            if last not in ("", ends[1]):
                yield f"{self._counter(index)} <= {last}"
                if numbering:
                    reason = tr(
                        "Sums over `{index}` end at different members, so `{end}` must be at least {last}.",
                        index=index,
                        end=numbering.last,
                        last=last,
                    )
                    taken = tr("one list of members for all these sums")
                    self._doubts.append(Doubt(reason, taken, tr("a list of its own")))

    def _test(self, formula: Formula) -> Test:
        start = len(self._reads)
        text = self._piece(formula).within(Level.AND)
        reads = tuple(self._reads[start:])
        return Test(text, tuple(self._facts(formula)), reads)

    def _facts(self, formula: Formula) -> Iterable[Fact]:
        match without_not(ungrouped(formula)):
            case Circumstance() as words:
                answer = self._answers[words]
                yield answer.question, frozenset(answer.choices or ["true"])
            case Operation("not", (Circumstance() as words,)) if not self._answers[words].choices:
                yield self._answers[words].question, frozenset(["false"])
            case Comparison(signs, operands):
                sides = pairwise(self._piece(side).text for side in operands)
                for sign, (one, other) in zip(signs, sides, strict=True):
                    holds = "<>" if sign == "!=" else sign
                    yield f"{one} ? {other}", frozenset(holds)
                    yield f"{other} ? {one}", frozenset(holds.translate(str.maketrans("<>", "><")))


def _conjuncts(condition: Formula | None) -> list[Formula]:
    bare = condition and ungrouped(condition)
    if isinstance(bare, Operation) and bare.sign == "and":
        return [part for operand in bare.operands for part in _conjuncts(operand)]
    return [bare] if bare else []


def _contradict_each_other(tests: Iterable[Test]) -> bool:
    possible: dict[str, frozenset[str]] = {}
    for subject, values in (fact for test in tests for fact in test.facts):
        possible[subject] = possible.get(subject, values) & values
    return not all(possible.values())


def _stepped(index: str, step: int) -> str:
    return f"{index} {'+' if step > 0 else '-'} {abs(step)}" if step else index


def _number(number: Number) -> Piece:
    level = Level.SIGNED if number.digits.startswith("-") else Level.ATOM
    if not number.unit:
        return Piece(number.digits, level)
    if not (unit := spell_unit(number.unit)):
        raise UnfitError(tr("The unit “{unit}” in it is not known.", unit=number.unit))
    return Piece(f"{number.digits} [{unit}]", min(level, Level.POWER))


def plain_reading(doubt: Doubt) -> Reading:
    """Of a doubt about a unit or a value, which stands in no equation."""

    def leaf(part: Formula) -> Piece:
        if isinstance(part, Symbol):
            return Piece("_".join(filter(None, (part.prefix, part.base, *part.subscripts))))
        return Piece(part.digits if isinstance(part, Number) else "…")

    taken, other = (
        side if isinstance(side, str) else printed(side, leaf).text
        for side in (doubt.taken, doubt.other)
    )
    return Reading(doubt.reason, taken, other)
