"""The walk through a text that finds its equations."""

from __future__ import annotations

from dataclasses import replace

from annexa.importing.context.alternatives import settle_alternatives, settle_sections
from annexa.importing.context.cases import settle_cases
from annexa.importing.context.entries import Entry
from annexa.importing.context.found import Findings, Found, Skipped
from annexa.importing.context.guards import Reader
from annexa.importing.context.layout import sections_of
from annexa.importing.context.limits import settle_limits
from annexa.importing.context.qualifiers import qualify
from annexa.importing.context.scan import Scan
from annexa.importing.context.scopes import (
    doubt_asides,
    doubt_exceptions,
    doubt_later_remarks,
    doubt_methods,
    doubt_revisions,
    doubt_scopes,
)
from annexa.importing.context.sums import settle_sums
from annexa.importing.context.trees import joined
from annexa.importing.context.worded import worded_in
from annexa.importing.context.words import Vocabulary
from annexa.importing.formula import Otherwise
from annexa.importing.legends.entries import Legends
from annexa.importing.maths.known import Known
from annexa.importing.source import Maths, Place, Source, paragraphs


def find_equations(source: Source, legends: Legends) -> Findings:
    texts = [
        part.tex
        for _, paragraph in paragraphs(source.blocks)
        for part in paragraph.inlines
        if isinstance(part, Maths)
    ]
    words = Vocabulary(source.language)
    known = Known(legends.known, source.language, texts)
    listed = frozenset(entry.place for entry in legends.entries)
    reader = Reader(words, known, frozenset(words.content(source.title)), listed)
    entries: list[Entry] = []
    skipped: list[Skipped] = []
    worded: dict[str, list[Entry]] = {}
    used: set[Place] = set()
    sections = list(sections_of(source))
    for section in sections:
        scan = Scan(section, reader)
        qualify(section, scan.entries, words)
        doubt_later_remarks(section, scan.entries, words)
        doubt_revisions(section, scan.entries, words)
        settle_sums(section, scan.entries, words)
        used |= scan.used | settle_cases(scan.entries) | settle_alternatives(scan.entries, words)
        used -= settle_limits(scan.entries)
        entries += scan.entries
        for entry in worded_in(section, words):
            worded.setdefault(entry.defines, []).append(entry)
        skipped += scan.skipped
    settle_sections(entries, words)
    doubt_scopes(entries, words)
    doubt_exceptions(sections, entries, words)
    doubt_methods(entries, words)
    doubt_asides(entries, reader)
    defined = {entry.defines for entry in entries}
    entries += (
        said[0]
        for symbol, said in worded.items()
        if symbol not in defined and len({entry.equation for entry in said}) == 1
    )
    entries.sort(key=lambda entry: entry.line.places[0])
    return Findings(tuple(map(_found, entries)), tuple(skipped), frozenset(used))


def _found(entry: Entry) -> Found:
    condition = Otherwise() if entry.is_otherwise else joined("and", entry.conditions)
    doubts = tuple(dict.fromkeys((*entry.equation.doubts, *entry.doubts)))
    return Found(
        entry.line.places[0],
        entry.line.tex(entry.stated.slot),
        replace(entry.equation, condition=condition, doubts=doubts),
        entry.is_displayed,
        entry.section.number,
        entry.unknown,
        entry.summing,
    )
