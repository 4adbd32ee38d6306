"""What the text of a declaration names and calls, which the core no longer shows."""

from __future__ import annotations

from collections.abc import Iterator

from annexa.core import nodes as core
from annexa.graph.program import Program
from annexa.model.records import Quantity
from annexa.syntax import tree


def calls_in(quantity: Quantity) -> Iterator[tree.Use]:
    """Those that stand in its own text."""
    erratum = quantity.erratum
    forms = [erratum.reading, erratum.printed] if erratum else []
    clauses = (quantity.expression, quantity.when, *quantity.requires, *quantity.expects, *forms)
    for clause in {id(clause): clause for clause in clauses if clause}.values():
        yield from (part for part in tree.walk(clause) if isinstance(part, tree.Use))


def names_in(*clauses: tree.Node | None) -> set[str]:
    return {found.name for clause in clauses if clause for found in tree.names_in(clause)}


class Bodies:
    """Tells which function a part of a formula was written in, now that the calls are written out."""

    def __init__(self, program: Program) -> None:
        self._homes = {
            id(part): name
            for name, checked in program.functions.items()
            for clause in filter(None, (checked.expression, *checked.requires))
            for part in tree.walk(clause)
        }

    def home_of(self, node: core.Node) -> str:
        return self._homes.get(id(node.written), "")
