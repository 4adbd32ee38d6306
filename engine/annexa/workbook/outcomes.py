"""The sheet of results, with the conditions, the expectations and the errata."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

from annexa.base.language import tr
from annexa.core.nodes import Node
from annexa.evaluate.conditions import MET, NOT_ASSESSED, VIOLATED
from annexa.model.records import Quantity
from annexa.workbook.aggregates import member_range
from annexa.workbook.contents import blaming
from annexa.workbook.gates import NEEDED
from annexa.workbook.grid import MONTH, Label, combinations
from annexa.workbook.plan import Plan, Scope
from annexa.workbook.statuses import count_of, for_an_empty_cell
from annexa.workbook.terms import MISSING, Term, call, infix, term, when
from annexa.workbook.translate import Translator


def write_results(translator: Translator, results: Sequence[str]) -> None:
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
    sheet.add_heading(words["Results"], wanted)
    for quantity in wanted:
        label = plan.label(quantity, style="strong")
        _write_outcome(plan, label, is_refused, plan.for_a_reader, quantity.indices)
    conditions = list(plan.program.model.conditions())
    sheet.add_heading(words["Conditions"], conditions)
    for quantity in conditions:
        detail = (
            tr("Applies if: {test}", test=plan.wording.test(quantity.when)) if quantity.when else ""
        )
        _write_outcome(
            plan,
            plan.label(quantity, detail),
            is_refused,
            partial(_status, translator),
            quantity.indices,
        )
    expecting = [quantity for quantity in plan.quantities if quantity.expects]
    sheet.add_heading(words["Expected (not part of the text)"], expecting)
    for quantity in expecting:
        for test in plan.program.formulas[quantity.name].expects:
            label = replace(plan.label(quantity, plan.wording.test(test.written)), unit="")
            _write_expectation(translator, label, is_refused, test)
    _write_errata(plan)
    _write_doubts(plan)


def _write_outcome(
    plan: Plan, label: Label, is_refused: Term, of: Callable[[Scope], Term], indices: Sequence[str]
) -> None:
    quantity = plan.program.quantity(label.name)
    with blaming(quantity):
        block = plan.block(plan.results, indices, label)
        for members in combinations(plan.sizes, indices):
            block.put(members, when(is_refused, MISSING, of(Scope.of(quantity, members))))


def _write_doubts(plan: Plan) -> None:
    doubted = [quantity for quantity in plan.quantities if quantity.doubts]
    plan.results.add_heading(plan.words["Readings in doubt"], doubted)
    for quantity in doubted:
        for doubt in quantity.doubts:
            label = plan.label(quantity, doubt.taken)
            plan.results.add_row(replace(label, about=doubt.reason, unit=""))


def _write_errata(plan: Plan) -> None:
    sheet, words = plan.results, plan.words
    mended = [quantity for quantity in plan.quantities if quantity.erratum]
    used = "The printed form is used." if plan.program.model.as_printed else "Our reading is used."
    sheet.add_heading(words["Errata"], mended)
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
    plan.results.add_heading(plan.words["Formula in doubt"], quantities)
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


def _write_expectation(translator: Translator, label: Label, is_refused: Term, test: Node) -> None:
    """One verdict stands for all twelve months: the worst."""
    plan, words = translator.plan, translator.plan.words
    quantity, of = plan.program.quantity(label.name), partial(_verdict, translator, test)

    def of_the_year(scope: Scope) -> Term:
        detail = partial(plan.wording.step, test)
        months = member_range(translator, (id(test), MONTH), detail, [MONTH], scope, of)
        found = term(words["as expected"])
        for worse in (words[NOT_ASSESSED], words["unexpected"]):
            found = when(infix(call("COUNTIF", months, worse), ">", 0), worse, found)
        return found

    others = [index for index in quantity.indices if index != MONTH]
    _write_outcome(
        plan, label, is_refused, of_the_year if MONTH in quantity.indices else of, others
    )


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
