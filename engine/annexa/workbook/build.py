"""Fills the sheets of a workbook from an annex and a dossier."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from contextlib import nullcontext
from dataclasses import replace

from annexa.base.diagnostics import refusal
from annexa.base.language import speaking, tr
from annexa.evaluate.conditions import NOT_ASSESSED
from annexa.evaluate.evaluation import Evaluation
from annexa.evaluate.ordinary import without_stepping
from annexa.model.records import Quantity
from annexa.publish.words import Words
from annexa.workbook.contents import blaming, open_ends, quantities_for
from annexa.workbook.definitions import Definitions
from annexa.workbook.grid import Sheet, combinations
from annexa.workbook.inputs import Inputs
from annexa.workbook.needs import Needs
from annexa.workbook.outcomes import write_results
from annexa.workbook.plan import Plan, Scope
from annexa.workbook.statuses import write_input_statuses, write_uses
from annexa.workbook.terms import Term, UnfitError, call
from annexa.workbook.translate import Translator
from annexa.workbook.values import Content, Fault

_AGREEMENT = 1e-9


def planned(evaluation: Evaluation, results: Sequence[str], whole: bool, language: str) -> Plan:
    """`whole` takes in every quantity, and not only what the results and conditions need."""
    words = Words(language)
    with speaking(language):
        return _planned(evaluation, list(results), whole, words)


def _planned(evaluation: Evaluation, results: Sequence[str], whole: bool, words: Words) -> Plan:
    program = evaluation.program
    quantities = quantities_for(program, program.model.quantities if whole else results)
    for index, end in open_ends(program, quantities).items():
        if evaluation.missing([end]):
            message = tr(
                "a workbook has a row for each member of `{index}`, which ends at `{end}`",
                index=index,
                end=end,
            )
            raise refusal(
                "not-exportable", message, hint=tr("give a case that settles `{end}`", end=end)
            )
    # An index that has no members yet gets one, with empty cells.
    evaluation = Evaluation(program, replace(evaluation.dossier, absent=frozenset()))
    evaluation = without_stepping(evaluation, {quantity.name for quantity in quantities})
    plan = Plan(evaluation, quantities, words)
    translator = Translator(plan)
    definitions = Definitions(translator)
    inputs = Inputs(translator, definitions)
    given = [quantity for quantity in quantities if quantity.is_input]
    defined = [quantity for quantity in quantities if not quantity.is_input]
    for quantity in _under_headings(plan, plan.inputs, given):
        with blaming(quantity):
            inputs.lay_out(quantity)
    for quantity in _under_headings(plan, plan.calculation, defined):
        with blaming(quantity):
            definitions.lay_out(quantity)
    plan.calculation.add_heading(
        plan.words["Inputs as they are used"], [q for q in given if q.expression]
    )
    for quantity in given:
        with blaming(quantity):
            definitions.lay_out(quantity)
    for quantity in quantities:
        node = program.formulas[quantity.name].expression
        with blaming(quantity):
            for scope in _scopes(plan, quantity):
                if node and not quantity.is_input:
                    _settle(plan, scope, definitions.formula(node, scope))
                else:
                    _settle(plan, scope, inputs.formula(scope))
    needs = Needs(translator, results)
    with blaming(quantities[0]) if quantities else nullcontext():
        write_input_statuses(plan, needs, inputs.faults)
        write_uses(plan, needs, definitions.cases)
    write_results(translator, results)
    return plan


def _scopes(plan: Plan, quantity: Quantity) -> Iterator[Scope]:
    for members in combinations(plan.sizes, quantity.indices):
        yield Scope(quantity, members, quantity.indices)


def _under_headings(plan: Plan, sheet: Sheet, quantities: Iterable[Quantity]) -> Iterator[Quantity]:
    section = None
    for quantity in quantities:
        if quantity.section and quantity.section != section:
            section = quantity.section
            sheet.add_heading(
                f"{section.ref}  {section.title.get(plan.words.language)}".strip(), [quantity]
            )
        yield quantity


def _settle(plan: Plan, scope: Scope, formula: Term) -> None:
    """Stores the engine's value beside a formula, once the formula is seen to give it."""
    value = plan.engine_value(scope.owner, scope.members)
    if not _agree(formula.value, value):
        own, engine = (v.value if isinstance(v, Fault) else v for v in (formula.value, value))
        place = f" ({plan.member_text(scope.members)})" if scope.members else ""
        raise UnfitError(
            tr(
                "would be {own} in a sheet's arithmetic{place}, and is {engine}",
                own=own,
                place=place,
                engine=engine,
            )
        )
    plan.homes[scope.owner.name].put(scope.members, replace(formula, value=value))
    if (shown := plan.shown.get(scope.owner.name)) and not scope.owner.type.is_numeric:
        said = plan.for_a_reader(scope)
        if scope.owner.is_condition:
            said = call("IFERROR", said, plan.words[NOT_ASSESSED])
        shown.put(scope.members, said)


def _agree(own: Content, engine: Content) -> bool:
    if isinstance(own, float) and isinstance(engine, float):
        return math.isclose(own, engine, rel_tol=_AGREEMENT, abs_tol=_AGREEMENT)
    return own == engine or (isinstance(own, Fault) and isinstance(engine, Fault))
