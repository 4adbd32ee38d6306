"""Compares revisions: by meaning, and over a register."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from itertools import product
from pathlib import Path
from typing import Any

from annexa.api.annex import Annex
from annexa.api.batch import Common, RegisterSource, request_of, results_of
from annexa.api.dossiers import Case, Names, as_list, mappings_of
from annexa.api.loading import Choice, Folders, Loaded, PathLike
from annexa.api.page import Page
from annexa.api.shared_names import names_given, under_shared_names
from annexa.api.sides import side_named
from annexa.api.speech import speaks
from annexa.base.diagnostics import Diagnostic, refusal
from annexa.base.language import tr
from annexa.batch.chunks import polars
from annexa.batch.column_map import read_map
from annexa.batch.register import Editions, Register
from annexa.batch.writers import require_table_format, write_frames
from annexa.graph.program import Program
from annexa.publish.document import Document
from annexa.publish.pages.impact import cause_said, impact_report
from annexa.publish.pages.pen import Pen
from annexa.publish.redline.listing import listing
from annexa.publish.redline.page import redline
from annexa.publish.words import Words
from annexa.reading.examples import examples_beside
from annexa.reading.given import GivenError, given_value
from annexa.revise.change import Change
from annexa.revise.changes import Comparison
from annexa.revise.impact import Impact as Tallies
from annexa.revise.merging import is_comparable


@contextmanager
def _paired(
    old: PathLike, new: PathLike, formulas: Folders
) -> Iterator[dict[str, tuple[Choice | None, Choice | None]]]:
    with (
        side_named(old, formulas) as (before, is_one),
        side_named(new, formulas) as (after, is_other_one),
    ):
        if len(before) == len(after) == 1:
            yield {"": (*before.values(), *after.values())}  # type: ignore[dict-item]
            return
        before, after = (
            {name or c.chosen().program.model.id: c for name, c in side.items()}
            for side in (before, after)
        )
        names = before if is_one else after if is_other_one else {**before, **after}
        yield {name: (before.get(name), after.get(name)) for name in names}


def compared(old: Loaded, new: Loaded) -> Comparison:
    return Comparison(old.program, new.program, examples_beside(old.path).values())


def diff_page(
    comparisons: Sequence[Comparison], whole: Sequence[dict[str, Any]], language: str
) -> Page:
    changes = [
        {"annex": c.new.model.id, **change.to_json()} for c in comparisons for change in c.changes
    ]
    revisions = [
        {"old": c.old.model.revision.to_json(), "new": c.new.model.revision.to_json()}
        for c in comparisons
    ]
    affected = dict.fromkeys(name for comparison in comparisons for name in comparison.affected)
    data = {"revisions": revisions, "changes": [*changes, *whole], "affected": list(affected)}
    annexes = [(change["name"], change["kind"]) for change in whole]
    # The lines of a source are English, so other readers get the document itself as text.
    text = listing(comparisons, annexes) if language == "en" else ""
    return Page(redline(comparisons, Words(language), annexes), data, text)


@speaks
def diff(old: PathLike, new: PathLike, *, formulas: Folders = (), lang: str = "") -> Page:
    """What differs in meaning. Each side is as for `load`, a folder, or a git `REF` or `REF:PATH`."""
    with _paired(old, new, formulas) as pairs:
        both = [(first, second) for first, second in pairs.values() if first and second]
        comparisons = [compared(first.chosen(), second.chosen()) for first, second in both]
    whole = [
        {"annex": name, "name": name, "kind": "removed" if first else "added"}
        for name, (first, second) in pairs.items()
        if not (first and second)
    ]
    return diff_page(comparisons, whole, lang)


@dataclass(frozen=True)
class Impact:
    """The outcome of `annexa.impact`. `table` is a polars frame, or None if it was written."""

    table: Any
    summary: dict[str, Any]
    notes: list[Diagnostic]
    _document: Callable[[bool], Document]

    def report(self, *, charts: bool = True) -> Page:
        return Page(self._document(charts), self.summary)


def _limits(program: Program, given: Mapping[str, Any]) -> dict[str, float]:
    limits = {}
    for name, limit in given.items():
        declared = program.quantity(name).type
        try:
            if not declared.is_numeric:
                raise GivenError(
                    "usage", tr("it is not a number"), tr("choose a result with a unit")
                )
            limits[name] = float(
                given_value(limit, declared, program.units[name], program.own_units)
            )
        except GivenError as error:
            message = tr("the limit of `{name}`: {fault}", name=name, fault=error.message)
            raise refusal(error.code, message, hint=error.hint) from None
    return limits


def _require_comparable(sides: Sequence[Editions], names: Sequence[str]) -> None:
    before = sides[0].usual.program
    for side, name in product(sides, names):
        for program in (edition.program for edition in (side.usual, *side.others)):
            # Only the new side is converted, so the old revisions must share their unit.
            is_alike = name not in program.formulas or (
                is_comparable(before, name, program, name)
                and (side is sides[1] or program.units.get(name) == before.units.get(name))
            )
            if not is_alike:
                message = tr(
                    "`{name}` has another unit or other indices in {revision}",
                    name=name,
                    revision=program.model.revision.name,
                )
                raise refusal("usage", message, hint=tr("choose other results with --get"))


@speaks
def impact(
    old: PathLike,
    new: PathLike,
    table: Any,
    *,
    formulas: Folders = (),
    limits: Mapping[str, Any] | None = None,
    case: Case = None,
    overrides: Case = None,
    tables: Mapping[str, Any] | None = None,
    sheet: str | None = None,
    get: Names = None,
    ignore: str | Iterable[str] = (),
    decimal: str | None = None,
    map: PathLike | Mapping[str, Any] | None = None,
    none: str | Iterable[str] = (),
    output: PathLike | None = None,
    decimal_comma: bool = False,
    progress: Callable[[float], None] | None = None,
    lang: str = "",
    weather: PathLike | None = None,
) -> Impact:
    """Runs both revisions over a register, with the hourly `weather` of a file if they take any.

    The other arguments are those of `Annex.batch`.
    """
    if output:
        require_table_format(Path(output))
    with _paired(old, new, formulas) as pairs:
        (first, second), *others = pairs.values()
        if others or not (first and second):
            hint = tr("name one annex on each side")
            raise refusal("usage", tr("an impact is that of one annex"), hint=hint)
        case = Annex(first).with_weather(weather, case) if weather else case
        cases = mappings_of([case, overrides])
        common = Common(cases, [first, second])
        source = RegisterSource(table=table, children=tables or {}, sheet=sheet, map=read_map(map))
        if output:
            source.refuse_as_output(Path(output))
        lexicon, request = common.lexicon(source.map), request_of(ignore, decimal, none)
        main, children = source.opened(lexicon)
        headers = [header for own in (main, *children.values()) for header in own.headers]
        given = [
            *names_given([main, *children.values()], [*children, *request.none], cases),
            *(lexicon.meaning(header, None).name for header in headers),
            *source.map.names(),
        ]
        kept = {*given, *as_list(get or ()), *(limits or ())}
        first, second, notes = under_shared_names(first, second, kept)
        common = Common(cases, [first, second])
        before = first.chosen().program
        bounds = _limits(before, limits or {})
        usual, left_out = ([], []) if get else results_of(before, None)
        notes += left_out
        names = as_list([*as_list(get or usual), *bounds])
        for name in (n for n in names if n in before.formulas):
            if name not in second.chosen().program.formulas:
                message = tr("the new revision has no `{name}` to compare with", name=name)
                hint = tr("name results that both have with --get, or describe a renamed one alike")
                raise refusal("unknown-name", message, hint=hint)
        sides = [common.editions(choice, names) for choice in (first, second)]
        _require_comparable(sides, names)
        register = Register(main, children, request, common.lexicon(source.map))
        examples = list(examples_beside(first.chosen().path).values())
        compare = cache(lambda a, b: Comparison(a, b, examples))

        def called(program: Program, change: Change) -> str:
            return cause_said(Pen(program, Words(lang)), change)

        tallies = Tallies(register, sides[0], sides[1], bounds, compare, common.edition, called)
        frames = (tallies.frame(chunk) for chunk in register.chunks(progress))
        result = polars().concat(list(frames)) if not output else None
        if output:
            write_frames(frames, Path(output), decimal_comma)
    programs = [side.usual.program for side in sides]
    summary = {
        "old": programs[0].model.revision.to_json(),
        "new": programs[1].model.revision.to_json(),
        "limits": bounds,
        **tallies.to_json(),
        "columns": register.columns(),
    }

    def document(charts: bool) -> Document:
        changes = {name: effect.all_changes for name, effect in tallies.effects.items() if charts}
        pens = [Pen(program, Words(lang)) for program in programs]
        return impact_report(pens[0], pens[1], summary, changes)

    return Impact(result, summary, list(dict.fromkeys([*notes, *register.notes()])), document)
