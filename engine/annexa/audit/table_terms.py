"""A table as a fact for z3. Of a large one, a proof knows only the range of its values."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from fractions import Fraction

from annexa.arithmetic.exact import Known
from annexa.audit.smt import all_of, any_of, real, relation
from annexa.audit.terms import Term, Terms
from annexa.core import nodes as core
from annexa.core.nodes import Node
from annexa.core.rows import Cell

_MOST_ROWS = 300
# Z3 is much slower with numbers than with choices.
_MOST_NUMBERS_PROVED = 48
_ROWS_TRIED = 12


class TableFact:
    """That `value` is what the table gives. `term` writes a part of it."""

    def __init__(
        self, table: core.Lookup, value: str, terms: Terms, term: Callable[[Node], Term]
    ) -> None:
        self._table, self._value, self._terms, self._term = table, value, terms, term
        self._keys: dict[int, Term] = {}
        self._cells: dict[tuple[int, int], str] = {}

    def to_prove(self) -> str:
        """It holds whenever the table has a value."""
        rows, has_numbers = self._possible(), bool(self._numbers())
        if len(rows) <= (_MOST_NUMBERS_PROVED if has_numbers else _MOST_ROWS):
            return any_of([*self._in_rows(rows), *self._otherwise(rows)])
        return self._in_range()

    def to_find(self) -> str:
        """Of a large table, it keeps to a few rows: those at its ends, and its extremes."""
        rows = self._possible()
        if len(rows) <= _MOST_ROWS:
            return any_of([*self._in_rows(rows), *self._otherwise(rows)])
        table = self._table
        sizes = {
            at: float(core.fixed_number(table.values[table.rows_in(at)[0]]) or 0) for at in rows
        }
        by_size = sorted(rows, key=sizes.__getitem__)
        smallest = sorted(rows, key=lambda at: abs(sizes[at]))[:_ROWS_TRIED]
        spread = [*by_size[:: len(rows) // _ROWS_TRIED], by_size[-1]]
        tried = sorted({*rows[:_ROWS_TRIED], rows[-1], *smallest, *spread})
        return any_of([*self._in_rows(tried), *self._otherwise(tried)])

    def _possible(self) -> list[int]:
        known = [key.value if isinstance(key, core.Constant) else None for key in self._table.keys]
        return self._table.stretches.matching(known)[0]

    def _numbers(self) -> list[Fraction]:
        return [n for n in map(core.fixed_number, self._table.values) if n is not None]

    def _is(self, node: Node) -> str:
        term = self._term(node)
        return all_of([term.defined, f"(= {self._value} {term.text})"])

    def _in_range(self) -> str:
        table, numbers = self._table, self._numbers()
        others = list(dict.fromkeys(v for v in table.values if core.fixed_number(v) is None))
        is_extended = any(beyond == "extended" for _, beyond in table.rows.axes)
        if is_extended or len(others) > (0 if table.rows.axes else _MOST_ROWS):
            return "true"
        if table.rows.axes or len(set(numbers)) > _ROWS_TRIED:
            listed = [f"(<= {real(min(numbers))} {self._value} {real(max(numbers))})"]
        else:
            listed = [f"(= {self._value} {real(number)})" for number in numbers]
        return any_of([*listed, *map(self._is, others)])

    def _in_rows(self, rows: Sequence[int]) -> list[str]:
        by_value: dict[str, list[str]] = {}
        for row in rows:
            cells = enumerate(self._table.stretches.cells[row])
            fits = all_of(self._fits(at, cell) for at, cell in cells)
            by_value.setdefault(self._is(self._table.value_in(row)), []).append(fits)
        defined = [self._key(at).defined for at in range(len(self._table.keys))]
        found = any_of(all_of([any_of(tests), fact]) for fact, tests in by_value.items())
        return [all_of([*defined, found])]

    def _otherwise(self, rows: Sequence[int]) -> list[str]:
        """One key that rules a row out is enough, as in the evaluator."""
        if not self._table.otherwise:
            return []
        missed = (
            any_of(
                all_of([self._key(at).defined, f"(not {self._fits(at, cell)})"])
                for at, cell in enumerate(self._table.stretches.cells[row])
            )
            for row in rows
        )
        return [all_of([*missed, self._is(self._table.otherwise)])]

    def _key(self, at: int) -> Term:
        if at not in self._keys:
            self._keys[at] = self._terms.shortened(self._term(self._table.keys[at]))
        return self._keys[at]

    def _fits(self, at: int, cell: Cell) -> str:
        if (at, id(cell)) not in self._cells:
            key = self._key(at).text
            tests = (all_of(relation(s, key, self._limit(to)) for s, to in own) for own in cell)
            self._cells[at, id(cell)] = self._terms.abbreviation(any_of(tests))
        return self._cells[at, id(cell)]

    def _limit(self, limit: Known) -> str:
        if isinstance(limit, bool):
            return str(limit).lower()
        return real(self._terms.code(limit) if isinstance(limit, str) else limit)
