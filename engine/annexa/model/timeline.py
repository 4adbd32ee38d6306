"""The revisions of an annex, and which of them is in force on a day."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import partial
from itertools import pairwise

from annexa.base.dates import readings_of
from annexa.base.diagnostics import (
    AnnexaError,
    Diagnostic,
    Label,
    Span,
    problem,
    refusal,
    rewordable,
)
from annexa.base.language import speaking, tr
from annexa.model.clauses import amended_by, faulty_dates, revision_of
from annexa.model.library import Entry, Library
from annexa.model.records import Revision
from annexa.syntax.parser import heading_of
from annexa.syntax.statements import Statement


@dataclass(frozen=True, slots=True)
class Dated:
    revision: Revision
    entry: Entry
    heading: Statement | None

    @property
    def target(self) -> str:
        """The id of what it amends."""
        return amended_by(self.heading).split("@")[0] if self.heading else ""


class Timeline:
    """Whole texts with one id, and the amendments that build on them."""

    def __init__(self, annex: str, library: Library) -> None:
        self.annex = annex
        texts = [_dated(entry) for entry in library.texts(annex)]
        amendments, names = _amendments(library), {annex}
        while found := [a for a in amendments if a.target in names and a not in texts]:
            names.update(amendment.entry.id for amendment in found)
            texts += found
        known = {entry.id for entry in library.entries() if not entry.is_module}
        # Any of these may have been meant for this annex.
        self._strays = [
            amendment
            for amendment in amendments
            if not amendment.revision.is_draft and _is_stray(amendment, amendments, known)
        ]
        self.drafts = [text for text in texts if text.revision.is_draft]
        in_order = sorted(
            (t for t in texts if not t.revision.is_draft),
            key=lambda t: t.revision.valid_from or date.min,
        )
        self.periods = [_ended(text, in_order) for text in in_order]

    def warnings(self) -> Iterator[Diagnostic]:
        return (rewordable(partial(_not_applied, stray)) for stray in self._strays)

    def errors(self) -> Iterator[Diagnostic]:
        """With the warnings: all that a check of each text on its own cannot see."""
        yield from self.warnings()
        drafts = {draft.revision.name for draft in self.drafts}
        for text in self.periods:
            if text.heading and amended_by(text.heading) in drafts:
                message = f"`{text.entry.id}` has a date, but amends a draft"
                hint = "mark it as `draft` too, or take `draft` out of what it amends"
                yield problem("bad-amendment", message, text.heading.span, hint)
        for first, second in pairwise(self.periods):
            until, start = first.revision.valid_until, second.revision.valid_from
            if not until or not start or start <= until:
                labels = tuple(
                    Label(t.heading.span, str(t.revision)) for t in (first, second) if t.heading
                )
                files = f"{first.entry.path} and {second.entry.path}"
                message = f"two revisions of `{self.annex}` are in force at once: {files}"
                hint = "end the first with `until`, let the second amend the first, or mark one as `draft`"
                yield Diagnostic("overlapping-revisions", message, labels, hint)

    def _sound(self) -> list[Dated]:
        with speaking("en"):  # these are faults of the source
            errors = [
                e for text in self.periods if text.heading for e in faulty_dates(text.heading)
            ]
            errors += [found for found in self.errors() if found.severity == "error"]
        if errors:
            raise AnnexaError(*errors)
        if not self.periods:
            hint = tr("name it as {name}, or by its path", name=self.drafts[0].revision.name)
            raise refusal(
                "no-revision",
                tr("`{annex}` has only a draft, which no date selects", annex=self.annex),
                hint=hint,
            )
        return self.periods

    def current(self) -> Dated:
        """The revision in force today, or else the nearest before today, or else the first."""
        started = [t for t in self._sound() if (t.revision.valid_from or date.min) <= date.today()]
        return started[-1] if started else self.periods[0]

    def named(self, label: str) -> Dated:
        """What stands after `@`: a date, `original` or `draft`."""
        if label == "original":
            return self._sound()[0]
        if label == "draft":
            if len(self.drafts) != 1:
                raise refusal(
                    "no-revision",
                    tr("`{annex}` has {count} drafts", annex=self.annex, count=len(self.drafts)),
                    hint=tr("name one by its path"),
                )
            return self.drafts[0]
        return self.on(label)

    def on(self, given: object, span: Span | None = None) -> Dated:
        days = readings_of(given, span)
        found = [next((t for t in self._sound() if t.revision.covers(day)), None) for day in days]
        if found[0] is not found[-1]:
            message = tr(
                "`{text}` is ambiguous: it may be {one} or {other}, and that decides the revision",
                text=given,
                one=days[0],
                other=days[1],
            )
            raise refusal("bad-date", message, span, tr("write it like 2018-02-20"))
        if found[0]:
            return found[0]
        first = self.periods[0].revision.valid_from
        message = tr("no revision of `{annex}` is encoded for {day}", annex=self.annex, day=days[0])
        if first and days[0] < first:
            message = tr(
                "{message}: the first holds from {day}, and the older revisions are not encoded",
                message=message,
                day=first,
            )
        known = "; ".join(str(text.revision) for text in self.periods)
        raise refusal(
            "no-revision", message, span, tr("check the date. There are: {known}", known=known)
        )


def _not_applied(stray: Dated) -> Diagnostic:
    message = tr(
        "{path} is not applied: its `amends` line leads to no annex", path=stray.entry.path
    )
    return Diagnostic("bad-amendment", message, hint=tr("correct that line"), severity="warning")


def _dated(entry: Entry) -> Dated:
    heading = heading_of(entry.source) if entry.source else None
    return Dated(revision_of(heading) if heading else Revision(entry.id), entry, heading)


def _amendments(library: Library) -> list[Dated]:
    ids = dict.fromkeys(entry.id for entry in library.entries() if entry.kind == "amendment")
    return [_dated(entry) for name in ids for entry in library.texts(name)]


def _is_stray(amendment: Dated, amendments: list[Dated], known: set[str]) -> bool:
    """Whether it amends nothing that is there, or in the end itself."""
    targets, name = {a.entry.id: a.target for a in amendments}, amendment.target
    while name in targets and name != amendment.entry.id:
        name = targets.pop(name)
    return amendment.target not in known or name == amendment.entry.id


def last_day(entry: Entry, library: Library) -> date | None:
    """Of a text that is named directly, and that an amendment beside it or on the paths may end."""
    beside = [_dated(other) for other in library.beside(entry) if other.kind == "amendment"]
    others = [other for other in _amendments(library) + beside if not other.revision.is_draft]
    return _ended(_dated(entry), others).revision.valid_until


def _ended(text: Dated, others: list[Dated]) -> Dated:
    """A revision ends on the day before an amendment of it starts."""
    revision, ends = text.revision, [text.revision.valid_until]
    for other in others:
        start = other.revision.valid_from
        is_amended = other.heading and amended_by(other.heading) in (text.entry.id, revision.name)
        if is_amended and start and start > (revision.valid_from or date.min):
            ends.append(start - timedelta(days=1))
    is_named = revision.valid_from or len(others) == 1 or text.entry.kind != "annex"
    name = revision.name if is_named else f"{revision.name}@original"
    until = min(filter(None, ends), default=None)
    return replace(text, revision=replace(revision, name=name, valid_until=until))
