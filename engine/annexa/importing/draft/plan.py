"""Makes the declarations of a draft from the equations of a text, so that they load."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property

from annexa.base.language import speaking, tr
from annexa.importing.context.choices import group_choices
from annexa.importing.context.found import Found, Skipped
from annexa.importing.draft import statements
from annexa.importing.draft.calculator import tried
from annexa.importing.draft.cases import CaseWriter, plain_reading
from annexa.importing.draft.class_tables import columns_in, looked_up
from annexa.importing.draft.dependence import Widening, first_step, in_circles, in_order_of_use
from annexa.importing.draft.forms import Case, Declaration, Namer, UnfitError
from annexa.importing.draft.joining import Joiner
from annexa.importing.draft.ranges import MONTH, Indices
from annexa.importing.draft.trial import Faults
from annexa.importing.draft.unstated_units import fill_in_units
from annexa.importing.legends.entries import Legends
from annexa.importing.legends.quantities import Quantity, Use
from annexa.importing.legends.table import SymbolTable
from annexa.importing.outcome import Reading
from annexa.importing.source import Source
from annexa.syntax.statements import RESERVED
from annexa.units.spelling import is_unit

_ROUNDS = 5


class Plan:
    """`cases` and `reasons` are by the position of an equation: it has one, or is left out."""

    def __init__(self, source: Source, legends: Legends, equations: Sequence[Found]) -> None:
        self._language, self._listed, self._equations = source.language, legends.used, equations
        unknowns = {at: found.unknown for at, found in enumerate(equations) if found.unknown}
        placed = [(found.place, found.equation) for found in equations]
        self.table = SymbolTable(source, legends, placed, unknowns)
        self._defined = [self._unknown(at, found) for at, found in enumerate(equations)]
        defined = {use.quantity.name for use in self._defined if use}
        self._indices = Indices(self.table, equations, defined, Namer(self._names()))
        ends = {numbering.last for numbering in self._indices.numbered.values()}
        with speaking(source.language):
            self._questions = group_choices(equations, self._names() | ends)
        self._taken = self._names() | ends | {q.name for q in self._questions.questions}
        self._columns = columns_in(source, self.table)
        self.cases: dict[int, Case] = {}
        self.reasons: dict[int, str] = {}
        self._unfit: set[str] = set()
        for at, (found, use) in enumerate(zip(equations, self._defined, strict=True)):
            try:
                self.cases[at] = CaseWriter(found, self.table, self._indices, self._questions).case(
                    use
                )
            except UnfitError as error:
                self.reasons[at] = str(error)
        circle = tr("It rests on its own result, through other equations.")
        self._leave_out(dict.fromkeys(in_circles(list(self.cases.values())), circle))
        self.declarations: dict[str, Declaration] = {}
        self.opening: list[str] = []
        self._settle()

    def _names(self) -> set[str]:
        return {*self.table.quantities, *(i.name for i in self.table.indices), *RESERVED, MONTH}

    def _unknown(self, at: int, found: Found) -> Use | None:
        return (
            self.table.use(found.unknown, found.place) if found.unknown else self.table.defined(at)
        )

    def _leave_out(self, reasons: dict[Case, str]) -> None:
        for at in [at for at, case in self.cases.items() if case in reasons]:
            self.reasons[at] = reasons[self.cases.pop(at)]

    def _settle(self) -> None:
        for _ in range(_ROUNDS):
            self._declare()
            faults = tried(self.opening, list(self.declarations.values()))
            if faults == Faults():
                return
            self._demote(faults)
        self.give_up(
            next(iter([*faults.indices.values(), *faults.inputs.values(), *faults.cases.values()]))
        )

    def give_up(self, message: str) -> None:
        """Leaves all equations out: the last resort for a draft that must load."""
        self._leave_out(dict.fromkeys(self.cases.values(), _does_not_load(message)))
        self.declarations, self.opening = {}, []

    def _demote(self, faults: Faults) -> None:
        found = {id(each.found): why for c, why in faults.cases.items() for each in (c, *c.repeats)}
        added = {case.name: why for case, why in faults.cases.items() if not case.found}
        blamed = {case.name for case in faults.cases if case.found}
        for own in self.declarations.values():
            for index in self._indices.with_ancestors(own.indices) & faults.indices.keys():
                (added if own.cases else faults.inputs)[own.name] = faults.indices[index]
        self._unfit |= faults.inputs.keys()
        reasons = {}
        for case in self.cases.values():
            unfit = (faults.inputs.get(read.name) for read in case.all_reads())
            summed = (faults.indices.get(i) for total in case.sums for i in total.indices)
            whole = None if case.name in blamed else added.get(case.name)
            if why := next(filter(None, (found.get(id(case.found)), whole, *unfit, *summed)), None):
                reasons[case] = _does_not_load(why)
        self._leave_out(reasons)

    def _declare(self) -> None:
        choices = {choice.name for asked in self._questions.questions for choice in asked.choices}
        namer = Namer(self._taken | self.table.quantities.keys() | choices)
        joiner, by_name = Joiner(namer, self._language), defaultdict(list)
        for case in self.cases.values():
            by_name[case.name].append(case)
        used = {read.name for case in self.cases.values() for read in case.all_reads()}
        used |= {numbering.last for numbering in self._indices.numbered.values()}
        made = [*self._asked(), *self._ends()]
        for name, quantity in self.table.quantities.items():
            if name in by_name:
                for own in joiner.joined(_declared(quantity), by_name[name]):
                    made += [*first_step(own, self._indices, namer, self._language), own]
            elif name in used or quantity.value or quantity.place in self._listed:
                made += [_declared(quantity)] * (name not in self._unfit)
        self.declarations = {own.name: own for own in made}
        for numbering in self._indices.numbered.values():
            if numbering.last in self.declarations:
                self.declarations[numbering.last].unit = "count"
        order = in_order_of_use(self.declarations)
        Widening(self.declarations, self._indices).widen(order)
        fill_in_units(order)
        self._remark_on_solves(order)
        keys = list(looked_up(self._columns, self.declarations, namer, self._language))
        self.declarations = {own.name: own for own in keys} | self.declarations
        for own in order:
            if own.is_unit_guessed and not own.doubts and not own.cases:
                with speaking(self._language):
                    own.notes.append(tr("The text gives no unit for `{name}`.", name=own.name))
        summed = (i for case in self.cases.values() for total in case.sums for i in total.indices)
        indices = self._indices.with_ancestors([*summed, *(i for d in order for i in d.indices)])
        for index, numbering in self._indices.numbered.items():
            if numbering.is_added and index not in indices:
                del self.declarations[numbering.last]
        self.opening = list(statements.index_statements(self._indices, indices))

    def _asked(self) -> Iterator[Declaration]:
        """A circumstance is asked for each member of what it decides, such as each segment."""
        indices: dict[str, tuple[str, ...]] = {}
        seasonal = {asked.name for asked in self._questions.questions if asked.is_seasonal}
        monthly = set[str]()
        for case in self.cases.values():
            own = self.table.quantities[case.name].indices
            printed = tuple(i for i in own if i != MONTH and i not in self._indices.numbered)
            for read in (read for test in case.tests for read in test.reads):
                monthly |= {read.name} & seasonal if MONTH in own else set()
                earlier = indices.get(read.name) or printed
                indices[read.name] = tuple(i for i in earlier if i in printed) or earlier
        for question in self._questions.questions:
            if question.name in indices and question.name not in self._unfit:
                yield Declaration(
                    question.name,
                    question.place,
                    "" if question.choices else "bool",
                    indices[question.name] + (MONTH,) * (question.name in monthly),
                    description=question.description,
                    choices=question.choices,
                )

    def _ends(self) -> Iterator[Declaration]:
        for index, numbering in self._indices.numbered.items():
            if numbering.is_added:
                with speaking(self._language):
                    words = tr("The last value of {index}", index=self._indices.all[index].letter)
                yield Declaration(
                    numbering.last, numbering.place, description=words, is_auxiliary=True
                )

    def _remark_on_solves(self, declarations: Sequence[Declaration]) -> None:
        for own in (own for own in declarations if own.cases and own.cases[0].left):
            case, (low, high) = own.cases[0], statements.bounds_of(own)
            if case.tests:
                reason = tr(
                    "An implicit equation cannot have the condition that the text gives it."
                )
                case.doubts.append(Reading(reason, tr("it always holds"), case.condition))
                case.tests = ()
            with speaking(self._language):
                own.notes.append(tr("The text gives no range for the solution: this one is ours."))
            # A negative number has no root or logarithm, so the range leaves nothing out there.
            text = f"{case.left} {case.formula}"
            if not any(
                sign in text for sign in (f"{own.name}^0.", f"ln({own.name})", f"sqrt({own.name})")
            ):
                reason = tr(
                    "The text does not say between which values `{name}` lies.", name=own.name
                )
                case.doubts.append(
                    Reading(reason, f"between {low} and {high}", tr("another range"))
                )

    def note_left_out(self, name: str, equation: Found | Skipped) -> None:
        """An input says that the text has an equation for it. No other case takes that one's place."""
        own, ref = self.declarations.get(name), statements.ref_of(equation) or "…"
        if own and not (own.cases or own.value or own.lookup):
            with speaking(self._language):
                note = tr("An input here, since its equation was skipped ({ref}).", ref=ref)
            own.notes += [note] * (note not in own.notes)
        for case in self._catch_alls.pop((name, equation.section), ()):
            reason = tr("Another equation for `{name}` was skipped ({ref}).", name=name, ref=ref)
            taken, other = tr("this one holds in its place"), tr("only where that one does not")
            case.doubts.append(Reading(reason, taken, other))

    @cached_property
    def _catch_alls(self) -> dict[tuple[str, str], list[Case]]:
        """The cases without a test of their own, by quantity and section."""
        found = defaultdict(list)
        for own in self.declarations.values():
            for case in own.cases:
                if case.found and not case.tests:
                    found[case.name, case.found.section].append(case)
        return found

    def left_out(self) -> Iterator[tuple[Found, str, str]]:
        """Each such equation with its reason, and the name that it would have defined."""
        for at, reason in self.reasons.items():
            use = self._defined[at]
            yield self._equations[at], reason, use.quantity.name if use else ""


def _does_not_load(message: str) -> str:
    return tr("Annexa cannot compute it as it was read: {message}.", message=message)


def _declared(quantity: Quantity) -> Declaration:
    return Declaration(
        quantity.name,
        quantity.place,
        quantity.unit if quantity.unit and is_unit(quantity.unit) else "",
        quantity.indices,
        quantity.symbol,
        quantity.description,
        list(quantity.notes),
        quantity.value,
        quantity.is_default,
        doubts=list(map(plain_reading, quantity.doubts)),
    )
