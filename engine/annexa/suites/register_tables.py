"""Lays a suite out as a register: a main table, and one for the members of each open index."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import product

from annexa.arithmetic.exact import Known
from annexa.base.diagnostics import refusal
from annexa.base.language import tr, with_semicolons
from annexa.batch.column_map import MAIN, header_of, open_indices
from annexa.batch.headers import ID, TESTS, count_header
from annexa.dossier.values import Address, Gap, Value
from annexa.dossier.wording import some
from annexa.model.records import Model, Quantity
from annexa.reading.binding import MEMBER_NAME_KEY
from annexa.suites.described import DescribedCase, DescribedSuite, Omission

KEY, INPUT, OUTPUT, INTERMEDIATE = "key", "input", "output", "intermediate"
UNDEFINED = "undefined"
_MOST_TESTS = 5
Cell = Known | None


@dataclass(frozen=True, slots=True)
class Column:
    label: str
    role: str
    quantity: Quantity | None = None

    @property
    def unit(self) -> str:
        unit = self.quantity.type.unit_text if self.quantity else ""
        return "" if unit == "1" else unit


@dataclass(frozen=True)
class Table:
    """`home` is the index whose members the rows are, or `MAIN`."""

    home: str
    columns: list[Column]
    rows: list[dict[str, Cell]]


def home_of(model: Model, quantity: Quantity) -> str:
    return next((index for index in quantity.indices if model.indices[index].is_open), MAIN)


def role_of(model: Model, quantity: Quantity) -> str:
    is_result = quantity.name in model.outputs or quantity.is_condition
    return INPUT if quantity.is_input else OUTPUT if is_result else INTERMEDIATE


def series_of(model: Model) -> set[str]:
    """The quantities along a numbered index, which a register has no columns for."""
    return {name for name, own in model.quantities.items() if model.numbered(own.indices)}


def _unfit_input(case: DescribedCase) -> str | None:
    """One that a row cannot hold: a series, or one that differs along a second open index."""
    model, dossier = case.evaluation.program.model, case.evaluation.dossier
    for name in dict.fromkeys(name for name, _ in dossier.values):
        indices = model.quantities[name].indices
        if model.numbered(indices):
            return name
        others = [at for at, index in enumerate(indices) if model.indices[index].is_open][1:]
        for position in dossier.positions(indices) if others else ():
            first = tuple(0 if at in others else own for at, own in enumerate(position))
            if dossier.values.get((name, position)) != dossier.values.get((name, first)):
                return name
    return None


def held_by_rows(suite: DescribedSuite) -> tuple[DescribedSuite, list[str]]:
    """Without the cases that a register cannot hold, whose aims are then not reached; and those cases."""
    unfit = {case: name for case in suite.cases if (name := _unfit_input(case))}
    if unfit and len(unfit) == len(suite.cases):
        message = tr("a register cannot hold the values of `{name}`", name=unfit[suite.cases[0]])
        raise refusal("usage", message, hint=tr("write the cases to a folder"))
    kept = tuple(case for case in suite.cases if case not in unfit)
    tested = {test for case in kept for test in case.tests}
    lost = {
        test: tr("a register cannot hold the values of `{name}`", name=name)
        for case, name in unfit.items()
        for test in case.tests
        if test not in tested
    }
    omissions = (
        *(Omission("", "", test, "unfit", why) for test, why in lost.items()),
        *suite.omissions,
    )
    reached = max(suite.reached - len(lost), 0)
    held = replace(suite, cases=kept, reached=reached, omissions=omissions)
    return held, [case.name for case in unfit]


class _Layout:
    """Gives each value its row and column. A result has a column if some case computes it."""

    def __init__(self, suite: DescribedSuite) -> None:
        self._model = model = suite.program.model
        self._homes = {name: home_of(model, own) for name, own in model.quantities.items()}
        self._labels: dict[str, dict[tuple[int, ...], str]] = {name: {} for name in self._homes}
        self._order = [*(own.name for own in model.inputs()), *model.outputs]
        self._order += [own.name for own in model.conditions()] + list(suite.program.order)

    def place(self, address: Address) -> tuple[str, int, str]:
        """Its table, its row among those of the case, and its column."""
        name, position = address
        quantity, home = self._model.quantities[name], self._homes[name]
        members = dict(zip(quantity.indices, position, strict=True))
        row = members.pop(home, 0)
        indices = [self._model.indices[index] for index in members]
        indices = [index for index in indices if not (quantity.is_input and index.is_open)]
        key = tuple(members[index.name] for index in indices)
        if key not in self._labels[name]:
            words = (
                index.members[at] if index.members else str(at + 1)
                for index, at in zip(indices, key, strict=True)
            )
            self._labels[name][key] = ".".join([header_of(self._model, quantity), *words])
        return home, row, self._labels[name][key]

    def columns(self, home: str) -> Iterator[Column]:
        for name in (name for name in dict.fromkeys(self._order) if self._homes[name] == home):
            quantity = self._model.quantities[name]
            role, labels = role_of(self._model, quantity), self._labels[name]
            is_always = role != INTERMEDIATE and not quantity.is_condition
            if is_always and not self._model.numbered(quantity.indices):
                for position in _fixed_positions(self._model, quantity):
                    self.place((name, position))
            yield from (Column(labels[key], role, quantity) for key in sorted(labels))


def _fixed_positions(model: Model, quantity: Quantity) -> Iterator[tuple[int, ...]]:
    return product(*(range(len(model.indices[index].members or "1")) for index in quantity.indices))


def _cell(value: Value) -> Cell:
    return UNDEFINED if isinstance(value, Gap) else value


def _tests(case: DescribedCase, with_results: bool) -> str:
    return with_semicolons([some(case.tests, _MOST_TESTS, "; "), *case.outcomes * with_results])


def tables_of(suite: DescribedSuite, with_results: bool) -> Sequence[Table]:
    model, layout = suite.program.model, _Layout(suite)
    indices, series = open_indices(model), series_of(model)
    rows: dict[str, list[dict[str, Cell]]] = {home: [] for home in (MAIN, *indices)}
    for number, case in enumerate(suite.cases, 1):
        dossier = case.evaluation.dossier
        # By its place, `conform` sees that a case was left out.
        tests = f"[{number}/{len(suite.cases)}] {_tests(case, with_results)}"
        main: dict[str, Cell] = {ID: case.name, TESTS: tests}
        own = {MAIN: [main]}
        for index in (index for index in indices if index not in dossier.absent):
            main[count_header(index)] = Fraction(dossier.size(index))
            own[index] = [{ID: case.name} for _ in dossier.members[index]]
            for row, name in zip(own[index], dossier.members[index], strict=True):
                row |= {MEMBER_NAME_KEY: name} if _has_names(model) else {}
        results = (own for own in case.computed.items() if own[0][0] not in series)
        for address, value in (*dossier.values.items(), *results):
            home, at, label = layout.place(address)
            if with_results or address in dossier.values:
                own[home][at][label] = _cell(value)
        for home, added in own.items():
            rows[home] += added
    keys = {home: [ID, *[MEMBER_NAME_KEY] * _has_names(model)] for home in indices}
    keys[MAIN] = [ID, TESTS, *map(count_header, indices)]
    return [
        Table(home, [*(Column(key, KEY) for key in keys[home]), *layout.columns(home)], filled)
        for home, filled in rows.items()
    ]


def _has_names(model: Model) -> bool:
    return MEMBER_NAME_KEY not in model.quantities
