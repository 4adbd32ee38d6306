"""Puts quantities in the place of parts of two formulas, before they are compared."""

from __future__ import annotations

from collections.abc import Mapping

from annexa.core import nodes as core
from annexa.core.nodes import Formula, Node
from annexa.graph.editing import edited
from annexa.graph.program import Program
from annexa.model.records import Quantity, ValueType
from annexa.units.unit import ONE

_SMALL = 12

Forms = tuple[Node, Node]


def rows_in(node: Node) -> int:
    """An interpolated row counts for more: it brings a formula along."""
    tables = (part for part in core.walk(node) if isinstance(part, core.Lookup))
    return sum(len(table.rows) * 4 ** len(table.rows.axes) for table in tables)


def without_common_rows(forms: Forms) -> Forms:
    """Of two tables that differ only in some values."""
    old, new = forms
    if not (isinstance(old, core.Lookup) and isinstance(new, core.Lookup)) or old.rows.axes:
        return forms
    if (old.keys, old.rows, old.otherwise) != (new.keys, new.rows, new.otherwise):
        return forms
    kept = [at for at in range(len(old.rows)) if old.values[at] != new.values[at]]
    cases = (
        core.Cases(
            table.written, tuple(map(table.test_of, kept)), tuple(table.values[at] for at in kept)
        )
        for table in (old, new)
    )
    return (next(cases), next(cases)) if len(kept) <= _SMALL else forms


def with_named_tables(program: Program, forms: Forms) -> tuple[Program, Forms]:
    """A table of numbers that both call alike gets a name, and need not be gone through row by row."""
    first, second = ([p for p in core.walk(form) if _is_large(p)] for form in forms)
    changes = {}
    for table in (table for table in first if table in second):
        indices = sorted(core.free_indices(table, program.indices_of))
        is_plain = not any(isinstance(form, core.Root) for form in forms)
        if is_plain and all(index in program.model.indices for index in indices):
            name, type = f"table·{first.index(table)}", ValueType("number")
            quantity = Quantity(name, "eq", tuple(indices), type, None, table.span)
            changes[table] = quantity, Formula(table)
    if not changes:
        return program, forms
    reads: dict[Node, Node] = {t: core.read(q.name, q.span) for t, (q, _) in changes.items()}
    units = {quantity.name: ONE for quantity, _ in changes.values()}
    named = edited(program, changes.values(), units)
    return (named, _replaced(forms, reads)) if named else (program, forms)


def _is_large(node: Node) -> bool:
    is_large = isinstance(node, core.Lookup) and len(node.rows) > _SMALL
    return is_large and all(core.fixed_number(v) is not None for v in getattr(node, "values", ()))


def with_free_given(program: Program, forms: Forms) -> tuple[Program, Forms] | None:
    """Each `given` is an input of its own. None if there is none.

    A proof takes it that the inputs of both forms are there, which is just what `given` asks.
    """
    parts = (part for form in forms for part in core.walk(form))
    changes, reads = {}, dict[Node, Node]()
    for test in (p for p in parts if isinstance(p, core.Apply) and p.function == core.GIVEN):
        (asked,) = test.arguments
        assert isinstance(asked, core.Read)
        name, indices = f"given·{asked.name}", program.indices_of(asked.name)
        changes[name] = Quantity(name, "input", indices, ValueType("bool"), None, test.span)
        reads[test] = core.Read(test.written, name, asked.indices, asked.positions)
    freed = reads and edited(program, [(q, Formula(None)) for q in changes.values()], {})
    return (freed, _replaced(forms, reads)) if freed else None


def _replaced(forms: Forms, others: Mapping[Node, Node]) -> Forms:
    def each(node: Node) -> Node:
        found = others.get(node) if isinstance(node, core.Apply | core.Lookup) else None
        return found or core.map_children(node, each)

    return each(forms[0]), each(forms[1])
