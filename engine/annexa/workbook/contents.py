"""Which quantities go in a workbook, and those that cannot."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager

from annexa.base.diagnostics import AnnexaError, Diagnostic, listed, problem, refusal
from annexa.base.language import tr
from annexa.core import nodes as core
from annexa.graph.program import Program
from annexa.model.records import Quantity
from annexa.workbook.terms import UnfitError


def unfit(quantity: Quantity, reason: str) -> Diagnostic:
    message = tr("`{name}` cannot be exported: it {reason}", name=quantity.name, reason=reason)
    hint = tr("split its formula, use fewer members, or --get only results that do without it")
    return quantity.own(problem("not-exportable", message, quantity.span, hint))


@contextmanager
def blaming(quantity: Quantity) -> Iterator[None]:
    try:
        yield
    except UnfitError as error:
        raise AnnexaError(unfit(quantity, str(error))) from None


def quantities_for(program: Program, results: Iterable[str]) -> list[Quantity]:
    """The results and the conditions, with all that they or their tests rest on."""
    found, new = set[str](), {*results, *(q.name for q in program.model.conditions())}
    while new:
        found |= new
        parts = [part for name in new for part in program.formulas[name].parts()]
        ends = open_ends(program, [program.quantity(name) for name in new]).values()
        read = [*core.names_in(*parts), *ends]
        new = set(read) - found
    quantities = [q for q in program.model.quantities.values() if q.name in found]
    _refuse_loops(program, [q for q in quantities if q.name in program.loops])
    return quantities


def open_ends(program: Program, quantities: Sequence[Quantity]) -> dict[str, str]:
    """Of the indices that these use, those that a quantity ends, each with its name."""
    used = {index for quantity in quantities for index in quantity.indices}
    used |= core.indices_in(*(p for q in quantities for p in program.formulas[q.name].parts()))
    ends = {name: index.last for name, index in program.model.indices.items() if name in used}
    return {name: end for name, end in ends.items() if isinstance(end, str)}


def _refuse_loops(program: Program, looping: list[Quantity]) -> None:
    model = program.model
    if indices := {index: None for q in looping for index in model.numbered(q.indices)}:
        along = listed(indices)
        message = tr(
            "export cannot handle stepping, and {annex} runs along {indices}",
            annex=model.id,
            indices=along,
        )
        raise refusal("cannot-step", message, hint=tr("use eval, explain, report, sweep or batch"))
    reason = tr("uses simultaneous equations, for which a sheet has no form")
    if looping:
        raise AnnexaError(*(unfit(q, reason) for q in looping if q.kind == "solve"))
