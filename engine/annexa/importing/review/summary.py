"""The sentences that sum up an import, for the terminal and the page alike."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator

from annexa.base.language import tr, tr_as, tr_count
from annexa.importing.outcome import Draft
from annexa.importing.second.findings import Addition


def status_word(status: str) -> str:
    return {
        "imported": tr_as("equation", "imported"),
        "doubtful": tr_as("equation", "doubtful"),
        "skipped": tr_as("equation", "skipped"),
    }[status]


def counts(draft: Draft) -> str:
    if not draft.equations:
        return tr("The text has no equations that Annexa recognises.")
    found = Counter(own.status for own in draft.equations)
    return tr_count(
        "{count} equation: {imported} imported, {doubtful} doubtful, {skipped} skipped.",
        "{count} equations: {imported} imported, {doubtful} doubtful, {skipped} skipped.",
        len(draft.equations),
        imported=found["imported"],
        doubtful=found["doubtful"],
        skipped=found["skipped"],
    )


def unnumbered(position: int) -> str:
    """What an equation is called that has neither a number nor a section."""
    return tr("no. {position} in the text", position=position)


def _places(draft: Draft, kind: str) -> tuple[int, str]:
    refs = Counter(
        own.ref or (own.picture and own.picture.name) or unnumbered(at)
        for at, own in enumerate(draft.equations, 1)
        if own.kind == kind
    )
    named = (ref if count == 1 else f"{ref} ({count}×)" for ref, count in refs.items())
    return refs.total(), ", ".join(named)


def unreadable(draft: Draft) -> Iterator[str]:
    count, places = _places(draft, "picture")
    if count:
        yield tr_count(
            "{count} equation is a picture, and has to be typed: {places}.",
            "{count} equations are pictures, and have to be typed: {places}.",
            count,
            places=places,
        )
    count, places = _places(draft, "mathtype")
    if count:
        yield tr_count(
            "{count} equation is a MathType object; convert it to a Word equation, or type it: {places}.",
            "{count} equations are MathType objects; convert them to Word equations, or type them: {places}.",
            count,
            places=places,
        )


def second_language(addition: Addition) -> Iterator[str]:
    yield tr(
        "Titles, passages and descriptions: {added} added, {kept} already there, {unplaced} without a place.",
        added=addition.added,
        kept=addition.kept,
        unplaced=len(addition.unplaced),
    )
    if not addition.differences:
        yield tr("The formulas of the two versions agree.")
        return
    yield tr_count(
        "The two versions differ in {count} place. No formula was changed.",
        "The two versions differ in {count} places. No formula was changed.",
        len(addition.differences),
    )
