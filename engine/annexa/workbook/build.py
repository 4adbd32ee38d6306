"""Fills the sheets of a workbook from an annex and a dossier."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, nullcontext
from dataclasses import replace
from functools import partial

from annexa.base.diagnostics import AnnexaError, refusal
from annexa.base.language import speaking, tr
from annexa.core.nodes import Node
from annexa.evaluate.conditions import MET, NOT_ASSESSED, VIOLATED
from annexa.evaluate.evaluation import Evaluation
from annexa.evaluate.ordinary import without_stepping
from annexa.model.records import Quantity
from annexa.publish.words import Words
from annexa.workbook.contents import open_ends, quantities_for, unfit
from annexa.workbook.definitions import Definitions
from annexa.workbook.gates import NEEDED
from annexa.workbook.grid import Label, Sheet, combinations
from annexa.workbook.inputs import Inputs
from annexa.workbook.needs import Needs
from annexa.workbook.plan import Plan, Scope
from annexa.workbook.statuses import count_of, for_an_empty_cell, write_input_statuses, write_uses
from annexa.workbook.terms import MISSING, Term, UnfitError, call, infix, when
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
        with _blaming(quantity):
            inputs.lay_out(quantity)
    for quantity in _under_headings(plan, plan.calculation, defined):
        with _blaming(quantity):
            definitions.lay_out(quantity)
    _heading(
        plan.calculation, plan.words["Inputs as they are used"], [q for q in given if q.expression]
    )
    for quantity in given:
        with _blaming(quantity):
            definitions.lay_out(quantity)
    for quantity in quantities:
        node = program.formulas[quantity.name].expression
        with _blaming(quantity):
            for scope in _scopes(plan, quantity):
                if node and not quantity.is_input:
                    _settle(plan, scope, definitions.formula(node, scope))
                else:
                    _settle(plan, scope, inputs.formula(scope))
    needs = Needs(translator, results)
    with _blaming(quantities[0]) if quantities else nullcontext():
        write_input_statuses(plan, needs, inputs.faults)
        write_uses(plan, needs, definitions.cases)
    _write_results(translator, results)
    return plan


@contextmanager
def _blaming(quantity: Quantity) -> Iterator[None]:
    try:
        yield
    except UnfitError as error:
        raise AnnexaError(unfit(quantity, str(error))) from None


def _scopes(plan: Plan, quantity: Quantity) -> Iterator[Scope]:
    for members in combinations(plan.sizes, quantity.indices):
        yield Scope(quantity, members, quantity.indices)


def _heading(sheet: Sheet, title: str, under: Sequence[Quantity]) -> None:
    if under:
        sheet.add_row(Label(about=title, style="heading"))


def _under_headings(plan: Plan, sheet: Sheet, quantities: Iterable[Quantity]) -> Iterator[Quantity]:
    section = None
    for quantity in quantities:
        if quantity.section and quantity.section != section:
            section = quantity.section
            _heading(sheet, f"{section.ref}  {section.title.get(plan.words.language)}", [quantity])
        yield quantity


def _settle(plan: Plan, scope: Scope, formula: Term) -> None:
    """Stores the engine's value beside a formula, once the formula is seen to give it."""
    value = plan.engine_value(scope.owner, scope.members)
    if not _agree(formula.value, value):
        own, engine = (v.value if isinstance(v, Fault) else v for v in (formula.value, value))
        place = f" for {plan.member_text(scope.members)}" if scope.members else ""
        raise UnfitError(f"would be {own} in a sheet's arithmetic{place}, and is {engine}")
    plan.homes[scope.owner.name].put(scope.members, replace(formula, value=value))
    if (shown := plan.shown.get(scope.owner.name)) and not scope.owner.type.is_numeric:
        shown.put(scope.members, plan.for_a_reader(scope.owner, plan.read(scope.owner.name, scope)))


def _agree(own: Content, engine: Content) -> bool:
    if isinstance(own, float) and isinstance(engine, float):
        return math.isclose(own, engine, rel_tol=_AGREEMENT, abs_tol=_AGREEMENT)
    return own == engine or (isinstance(own, Fault) and isinstance(engine, Fault))


def _write_results(translator: Translator, results: Sequence[str]) -> None:
    """As in the engine, one invalid input refuses the whole dossier, needed or not."""
    plan, sheet, words = translator.plan, translator.plan.results, translator.plan.words
    row = sheet.add_row(Label(about=tr("Inputs that are needed and still empty"), style="count"))
    sheet.put((row, sheet.first), count_of(plan, for_an_empty_cell()[NEEDED]))
    invalid = count_of(plan, words["invalid"])
    row = sheet.add_row(
        Label(style="count", about=words["Invalid inputs; any of them blocks all results"])
    )
    is_refused = infix(sheet.put((row, sheet.first), invalid), ">", 0)
    for index, end in plan.open_ends.items():
        is_refused = call("OR", is_refused, _write_end(plan, index, plan.program.quantity(end)))
    _write_unsettled(plan)
    wanted = [plan.program.model.quantities[name] for name in results]
    _heading(sheet, words["Results"], wanted)
    for quantity in wanted:
        label = plan.label(quantity, style="strong")
        _write_outcome(plan, label, is_refused, partial(_result, plan))
    conditions = list(plan.program.model.conditions())
    _heading(sheet, words["Conditions"], conditions)
    for quantity in conditions:
        detail = (
            tr("Applies if: {test}", test=plan.wording.test(quantity.when)) if quantity.when else ""
        )
        _write_outcome(plan, plan.label(quantity, detail), is_refused, partial(_status, translator))
    expecting = [quantity for quantity in plan.quantities if quantity.expects]
    _heading(sheet, words["Expected (not part of the text)"], expecting)
    for quantity in expecting:
        for test in plan.program.formulas[quantity.name].expects:
            label = replace(plan.label(quantity, plan.wording.test(test.written)), unit="")
            _write_outcome(plan, label, is_refused, partial(_verdict, translator, test))
    _write_errata(plan)


def _result(plan: Plan, scope: Scope) -> Term:
    return plan.for_a_reader(scope.owner, plan.read(scope.owner.name, scope))


def _write_outcome(plan: Plan, label: Label, is_refused: Term, of: Callable[[Scope], Term]) -> None:
    quantity = plan.program.quantity(label.name)
    with _blaming(quantity):
        block = plan.block(plan.results, quantity.indices, label)
        for scope in _scopes(plan, quantity):
            block.put(scope.members, when(is_refused, MISSING, of(scope)))


def _write_errata(plan: Plan) -> None:
    sheet, words = plan.results, plan.words
    mended = [quantity for quantity in plan.quantities if quantity.erratum]
    used = "The printed form is used." if plan.program.model.as_printed else "Our reading is used."
    _heading(sheet, words["Errata"], mended)
    for quantity in mended:
        if erratum := quantity.erratum:
            about = erratum.reason.get(words.language)
            detail = words[used] * erratum.has_printed_form
            sheet.add_row(replace(plan.label(quantity, detail), about=about, unit=""))


def _write_end(plan: Plan, index: str, end: Quantity) -> Term:
    """Gives whether the end of an index has been changed, which blocks the results too."""
    about = plan.words["Fixes the rows of this workbook. For another value, export it again."]
    label = replace(
        plan.label(end, f"{plan.wording.name(end.name)} = {plan.last(index)}"), about=about
    )
    is_complete = call("IFERROR", plan.is_complete(index, Scope(end, {}, ())), False)
    status = when(is_complete, plan.words["as expected"], plan.words["invalid"])
    return infix(plan.block(plan.results, (), label).put({}, status), "=", plan.words["invalid"])


def _write_unsettled(plan: Plan) -> None:
    """Above the results. Another dossier may take another branch, so all of them are listed."""
    quantities = [q for q in plan.quantities if plan.program.checked[q.name].unsettled]
    _heading(plan.results, plan.words["Formula in doubt"], quantities)
    for quantity in quantities:
        for unsettled in plan.program.checked[quantity.name].unsettled:
            about = unsettled.finding.message.replace("`", "")
            if plan.words.language != "en":
                about = tr(
                    "The units in this formula can be read in two ways, with different results."
                )
            label = replace(plan.label(quantity), about=about)
            row = plan.results.add_row(replace(label, unit=""))
            plan.results.put((row, plan.results.first), plan.words["flagged"])


def _verdict(translator: Translator, test: Node, scope: Scope) -> Term:
    plan, words = translator.plan, translator.plan.words
    holds, value = translator.repeatable(test, scope), plan.read(scope.owner.name, scope)
    verdict = when(call("IFERROR", holds, False), words["as expected"], words["unexpected"])
    is_open = call("OR", call("ISERROR", value), call("ISNA", holds))
    return when(is_open, words[NOT_ASSESSED], verdict)


def _status(translator: Translator, scope: Scope) -> Term:
    plan, words = translator.plan, translator.plan.words
    status = when(plan.read(scope.owner.name, scope), words[MET], words[VIOLATED])
    if applies := plan.program.formulas[scope.owner.name].when:
        status = when(translator.formula(applies, scope), status, words["not applicable"])
    return call("IFERROR", status, words[NOT_ASSESSED])
