"""The text that an amendment works on: where its parts stand, and where the next new one goes."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator
from dataclasses import replace
from textwrap import shorten

from annexa.base.diagnostics import (
    AnnexaError,
    Diagnostic,
    Label,
    Span,
    did_you_mean,
    listed,
    refusal,
)
from annexa.base.language import translatable
from annexa.model.passages import UNPLACED, is_passage, number_of
from annexa.model.records import Section, Text
from annexa.syntax.statements import PLACES, Statement

LANGUAGE_NAMES = {
    "en": translatable("English"),
    "nl": translatable("Dutch"),
    "fr": translatable("French"),
}
_MOST_LISTED = 8


def refused(message: str, span: Span, hint: str) -> AnnexaError:
    return refusal("bad-amendment", message, span, hint)


def untranslated(message: str, span: Span, hint: str) -> Diagnostic:
    return Diagnostic("untranslated", message, (Label(span),), hint, severity="warning")


def language_names(languages: Iterable[str]) -> str:
    return " and ".join(LANGUAGE_NAMES.get(language, language) for language in languages)


def _numbers(ref: str) -> tuple[str, tuple[tuple[int, str], ...]]:
    """The sign before a section's numbers, and its `order`."""
    section = Section(ref, Text())
    numbers = ".".join(section.numbers)
    return ref.rpartition(numbers)[0].strip() if numbers else ref, section.order


class AmendedText:
    """Its `parts` have each passage folded, under the number that it had before the amendment."""

    def __init__(self, parts: list[Statement]) -> None:
        self.parts, self.cursor = parts, len(parts)
        self.section = ""  # the last that the amendment named
        self.warnings: list[Diagnostic] = []
        self._reworded: dict[str, tuple[Span, set[str], set[str]]] = {}

    def warn(self, message: str, span: Span, hint: str) -> None:
        warning = Diagnostic("bad-amendment", message, (Label(span),), hint, severity="warning")
        self.warnings.append(warning)

    def put(self, at: int, part: Statement) -> None:
        self.parts[at], self.cursor = part, at + 1

    def insert(self, part: Statement, place: Statement | None = None) -> None:
        """At the cursor, unless a clause `after` or `before` gives its `place`."""
        at = self._at(place) if place else self.cursor
        self.parts.insert(at, part)
        self.cursor = at + 1

    def remove(self, places: Collection[int]) -> None:
        """What is removed also leaves the outputs."""
        gone = [self.parts[at] for at in places]
        names = {part.name.text for part in gone if part.name and part.keyword not in UNPLACED}
        self.cursor -= sum(at < self.cursor for at in places)
        self.parts[:] = [
            replace(part, words=tuple(word for word in part.words if word.text not in names))
            if part.keyword == "output"
            else part
            for at, part in enumerate(self.parts)
            if at not in places
        ]

    def _sections(self) -> dict[int, str]:
        return {at: part.text for at, part in enumerate(self.parts) if part.keyword == "section"}

    def sections_called(self, ref: str) -> list[int]:
        return [at for at, own in self._sections().items() if own.split() == ref.split()]

    def section_numbered_like(self, ref: str) -> str:
        """`§ 2.1` for `§2.1` or `2.1`, but not for `Art. 2.1`."""
        sign, numbers = _numbers(ref)
        known = ((own, *_numbers(own)) for own in self._sections().values() if numbers)
        return next((own for own, other, n in known if n == numbers and sign in ("", other)), "")

    def section_called(self, ref: str, span: Span) -> int:
        found = self.sections_called(ref)
        if not found:
            hint = did_you_mean(ref, self._sections().values(), "write it as the text does")
            raise refused(f"there is no section `{ref}`", span, hint)
        if found[1:]:
            message = f"{len(found)} sections are called `{ref}`"
            raise refused(message, span, "give each its own number in the text that is amended")
        return found[0]

    def end_of(self, section: int) -> int:
        """Of what stands in the section itself, before its subsections."""
        return next((at for at in self._sections() if at > section), len(self.parts))

    def with_subsections(self, section: int) -> range:
        sign, numbers = _numbers(self.parts[section].text)
        for at, ref in self._sections().items():
            other, own = _numbers(ref)
            if at > section and not (numbers and (other, own[: len(numbers)]) == (sign, numbers)):
                return range(section, at)
        return range(section, len(self.parts))

    def place_for_section(self, ref: str) -> int:
        """In the order of the numbers, or else at the end."""
        sign, numbers = _numbers(ref)
        known = ((*_numbers(own), at) for at, own in self._sections().items())
        alike = [(own, at) for other, own, at in known if own and numbers and other == sign]
        if earlier := [pair for pair in alike if pair[0] < numbers]:
            return self.end_of(max(earlier)[1])
        return min(alike)[1] if alike else len(self.parts)

    def passage(self, number: str, span: Span) -> int:
        """In the section that was named last. Its only passage needs no number."""
        start = self.section_called(self.section, span) if self.section else -1
        own = (at for at in range(start + 1, self.end_of(start)) if is_passage(self.parts[at]))
        numbered = {number_of(self.parts[at]): at for at in own if self.parts[at].words}
        if number in numbered or (not number and list(numbered) == ["1"]):
            return numbered[number or "1"]
        where = f"in `{self.section}`" if self.section else "before the first section"
        message = f"there is no text {number}".rstrip() + f" {where}"
        message = (
            f"this does not say which text {where} it means" if numbered and not number else message
        )
        starts = [
            f"text {n} “{shorten(self.parts[at].clauses[0].text, 36, placeholder='…')}”"
            for n, at in list(numbered.items())[:_MOST_LISTED]
        ]
        hint = 'name its section on a line above, as in `section "§ 4.2"`'
        raise refused(message, span, f"there is {', '.join(starts)}" if starts else hint)

    def figures_called(self, ref: str) -> list[int]:
        """By its `ref`, or else by its file."""
        figures = {at: part for at, part in enumerate(self.parts) if part.keyword == "figure"}
        found = [at for at, part in figures.items() if ref and part.text_of("ref") == ref]
        return found or [at for at, part in figures.items() if ref and part.text == ref]

    def figure(self, ref: str, span: Span) -> int:
        found = self.figures_called(ref)
        if found[1:] and self.section:
            start = self.section_called(self.section, span)
            found = [at for at in found if start < at < self.end_of(start)] or found
        if found[1:]:
            hint = 'name its section on a line above, as in `section "§ 4.2"`'
            raise refused(f"{len(found)} figures are called `{ref}`", span, hint)
        if not found:
            known = [p.text_of("ref") or p.text for p in self.parts if p.keyword == "figure"]
            message = f"there is no figure `{ref}`" if ref else "this does not say which figure"
            hint = did_you_mean(ref, known, 'name it by its reference, as in `ref "Figuur 2"`')
            raise refused(message, span, hint)
        return found[0]

    def _at(self, place: Statement) -> int:
        assert place.name
        word, is_after = place.name.text, place.keyword == "after"
        if word == "section" and place.text:
            found = self.with_subsections(self.section_called(place.text, place.span))
            return found.stop if is_after else found.start
        if word == "figure" and place.text:
            return self.figure(place.text, place.span) + is_after
        if word == "text" and place.words:
            return self.passage(number_of(place), place.span) + is_after
        names = {p.name.text: at for at, p in enumerate(self.parts) if p.name and p.type}
        if word not in names or place.text or place.words:
            hint = 'name a quantity, `text 2`, `figure "Figuur 1"` or `section "§ 4"`'
            message = f"there is no `{word}` to put this {place.keyword}"
            raise refused(message, place.name.span, did_you_mean(word, names.keys() - {word}, hint))
        return names[word] + is_after

    def reworded(self, what: str, span: Span, new: Iterable[str], old: Iterable[str]) -> None:
        """Notes the languages in which something gets new words, and those in which it had any."""
        _, replaced, _ = self._reworded.setdefault(what, (span, set(), set(old)))
        replaced.update(new)

    def left_behind(self) -> Iterator[Diagnostic]:
        for what, (span, replaced, had) in self._reworded.items():
            if (kept := sorted(had - replaced)) and had & replaced:
                message = f"{what} changes, but not in {language_names(kept)}"
                hint = f"replace {listed(kept)} too, with the same words if those still hold"
                yield untranslated(message, span, hint)


def with_place_apart(change: Statement) -> tuple[Statement, Statement | None]:
    """A change without its `after` or `before`, and that clause."""
    parts = change.clauses if is_passage(change) else [change]
    places = [clause for part in parts for clause in part.all(*PLACES) if not clause.broken]
    for other in (place for place in places if place != places[0]):
        raise refused("this has a place already", other.span, "keep one `after` or `before`")
    bare = [replace(p, clauses=tuple(c for c in p.clauses if c not in places)) for p in parts]
    return (
        replace(change, clauses=tuple(bare)) if is_passage(change) else bare[0],
        next(iter(places), None),
    )
