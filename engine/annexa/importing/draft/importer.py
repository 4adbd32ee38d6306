"""From a file to its draft annex."""

from __future__ import annotations

import textwrap
from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path

from annexa.base.diagnostics import AnnexaError
from annexa.base.files import source_of
from annexa.base.language import speaking, tr
from annexa.importing.context.found import Findings, Skipped
from annexa.importing.context.walk import find_equations
from annexa.importing.draft import statements
from annexa.importing.draft.class_tables import without_computed
from annexa.importing.draft.forms import Declaration
from annexa.importing.draft.outcomes import outcomes_of
from annexa.importing.draft.plan import Plan
from annexa.importing.draft.retold import retold_entries
from annexa.importing.draft.running_text import RunningText, running_text
from annexa.importing.draft.trial import loaded
from annexa.importing.legends.entries import Legends
from annexa.importing.legends.reading import read_legends
from annexa.importing.maths.reading import read_symbol
from annexa.importing.outcome import Draft
from annexa.importing.readers.read import read_source
from annexa.importing.source import Maths, Place, Source
from annexa.syntax.layout import formatted
from annexa.syntax.prose import triple_quoted


def import_text(path: Path, annex: str, language: str | None = None) -> Draft:
    """`annex` is the id of the draft. Reasons are in the language that is being spoken."""
    return draft_of(read_source(path, language), annex)


def draft_of(source: Source, annex: str) -> Draft:
    legends = read_legends(source)
    findings = find_equations(source, legends)
    plan = Plan(source, legends, findings.equations)
    try:
        return _written(source, legends, findings, plan, annex)
    except AnnexaError as error:
        plan.give_up(error.diagnostics[0].message)
        return _written(source, legends, findings, plan, annex)


def _written(source: Source, legends: Legends, findings: Findings, plan: Plan, annex: str) -> Draft:
    """Raises AnnexaError if it does not load."""
    skipped = sorted(_skipped(findings, plan), key=lambda equation: equation.place)
    used = findings.used | legends.used | legends.openers if plan.declarations else findings.used
    body = _body(source, plan, skipped, used, f"{annex}_figures")
    heading = [f"annex {annex}"]
    heading += statements.said(f"  title {source.language}", source.title) if source.title else []
    parts = ["\n".join(heading), "\n".join(plan.opening), body.text, _outputs(plan)]
    text = formatted(source_of("\n\n".join(filter(None, parts)) + "\n", f"{annex}.annex"))
    if errors := loaded(text)[1]:
        raise AnnexaError(*errors)
    outcomes = outcomes_of(findings.equations, plan.declarations, skipped)
    return Draft(text, source.language, outcomes, body.files, (*source.notes, *body.notes))


def _skipped(findings: Findings, plan: Plan) -> Iterator[Skipped]:
    for equation in findings.skipped:
        left, sign, _ = equation.original.partition("=")
        name = _name_of(plan, Maths(left), equation.place) if sign else None
        plan.note_left_out(name or "", equation)
        yield equation
    for found, reason, name in plan.left_out():
        plan.note_left_out(name, found)
        ref = found.equation.ref
        yield Skipped(found.place, found.original, reason, ref, found.is_displayed, found.section)


def _name_of(plan: Plan, maths: Maths, place: Place) -> str | None:
    """Only a sure one: the prose must not show another symbol than the text."""
    symbol = read_symbol(maths.tex)
    if not symbol or plan.table.index_of(symbol, place):
        return None
    use = plan.table.use(symbol, place)
    is_sure = use.quantity.name in plan.declarations and not use.doubts and not use.shifts
    return use.quantity.name if is_sure else None


def _body(
    source: Source, plan: Plan, skipped: Sequence[Skipped], used: frozenset[Place], folder: str
) -> RunningText:
    placed: dict[Place, list[str]] = defaultdict(list)
    for own in plan.declarations.values():
        placed[own.place] += [statements.declaration(own, source.language), *statements.doubts(own)]
    for equation in skipped:
        placed[equation.place].append(statements.skipped(equation))
    shown = set()
    for own in plan.declarations.values():
        shown |= _place_repeats(own, placed, source.language)
    used |= set(retold_entries(source, plan.declarations.values()))
    source = without_computed(source, plan.declarations.values())
    return running_text(source, placed, used - shown, lambda m, at: _name_of(plan, m, at), folder)


def _place_repeats(own: Declaration, placed: dict[Place, list[str]], language: str) -> set[Place]:
    """A repeated formula stays in the prose, at these places. Repeated cases point back."""
    shown, sections = set[Place](), set[str]()
    for case in own.cases:
        for repeat in (repeat.found for repeat in case.repeats if repeat.found):
            assert case.found
            if not repeat.equation.condition and not placed.get(repeat.place):
                shown.add(repeat.place)
            elif repeat.section not in (*sections, case.found.section):
                sections.add(repeat.section)
                with speaking(language):
                    ref = statements.ref_of(case.found) or "…"
                    words = tr("For `{name}`, see {ref}.", name=own.whole or own.name, ref=ref)
                placed[repeat.place].append(f"text {language} {triple_quoted(words)}")
    return shown


def _outputs(plan: Plan) -> str:
    """What the text computes and does not use again."""
    used = {r.name for own in plan.declarations.values() for r in own.reads() if r.name != own.name}
    results = [d for d in plan.declarations.values() if any(d.reads()) and d.name not in used]
    names = ", ".join(own.name for own in sorted(results, key=lambda own: own.place))
    lines = textwrap.wrap(f"output {names}", 100, subsequent_indent="    ", break_long_words=False)
    return "\n".join(lines) if names else ""
