"""What differs in the running text: its sections, passages and figures. None of it moves a number."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from difflib import SequenceMatcher
from itertools import pairwise, product

from annexa.base.language import LANGUAGES
from annexa.model.records import Doubt, Figure, Model, Passage, Section, Text
from annexa.model.written_wording import doubt_lines, figure_lines, passage_lines, section_lines
from annexa.revise.change import Change, TextPart
from annexa.revise.wording import has_other_standing, languages_that_differ, left_behind, with_names

# The share of words that two passages have in common, if one is to be the other reworded.
_ALIKE_IN_A_SECTION, _ALIKE_ELSEWHERE = 0.4, 0.7


class TextPairing:
    """`pairs` maps a place in the new body to one in the old. `names` maps new names to old ones."""

    def __init__(self, old: Model, new: Model, names: Mapping[str, str]) -> None:
        self._old, self._new, self._names = old.body, new.body, names
        self._homes = _sections_of(old.body), _sections_of(new.body)
        places = {part: at for at, part in enumerate(old.body) if isinstance(part, str)}
        self.pairs = {
            at: places[names[part]]
            for at, part in enumerate(new.body)
            if isinstance(part, str) and names.get(part) in places
        }
        for kind in (Section, Figure, Passage, Doubt):
            for likeness in self._likenesses(kind):
                self._pair(kind, likeness)
        self._moved = self._out_of_place()
        # Without running text, an annex is a set of equations whose order means nothing.
        is_a_text = any(isinstance(part, Passage | Figure) for part in new.body)
        moved = (at for at in self._moved if is_a_text and self._is_near(self.pairs[at], at))
        self.reordered = {name for at in moved if isinstance(name := new.body[at], str)}

    def _likenesses(self, kind: type) -> Sequence[Callable[[int, int], float]]:
        """From the surest way to recognise a part to the least sure."""

        def same(field: str, is_near: bool = False) -> Callable[[int, int], float]:
            def likeness(was: int, at: int) -> bool:
                old, new = getattr(self._old[was], field), getattr(self._new[at], field)
                return bool(old) and old == new and (not is_near or self._is_near(was, at))

            return likeness

        if kind is Section:
            return same("ref"), same("title")
        if kind is Doubt:
            return (
                (lambda was, at: self._old[was] == self._new[at]),
                same("ref", True),
                same("reason", True),
            )
        if kind is Figure:
            return (
                same("ref", True),
                *map(same, ("ref", "digest", "file", "caption")),
                self._is_twin,
            )
        return same("text", True), same("text"), self._shared_words, self._is_twin

    def _pair(self, kind: type, likeness: Callable[[int, int], float]) -> None:
        taken = set(self.pairs.values())
        old = [at for at, p in enumerate(self._old) if isinstance(p, kind) and at not in taken]
        new = [at for at, p in enumerate(self._new) if isinstance(p, kind) and at not in self.pairs]
        scored = [
            (-score, was, at) for was, at in product(old, new) if (score := likeness(was, at))
        ]
        for _, was, at in sorted(scored):
            if was not in taken and at not in self.pairs:
                self.pairs[at] = was
                taken.add(was)

    def _is_near(self, was: int, at: int) -> bool:
        home = self._homes[1][at]
        return self._homes[0][was] == (home if home < 0 else self.pairs.get(home))

    def is_one_section(self, old: Section | None, new: Section | None) -> bool:
        """Also if it has another number or title now."""
        pairs = ((self._old[was], self._new[at]) for at, was in self.pairs.items())
        return old == new or any(was is old and now is new for was, now in pairs)

    def _is_twin(self, was: int, at: int) -> bool:
        """Whether both have the same number in one section, and no `ref` tells them apart."""
        refs = {getattr(part, "ref", "") for part in (self._old[was], self._new[at])}
        is_alike = self._is_near(was, at) and len(refs) == 1
        return is_alike and _number(self._old, was) == _number(self._new, at)

    def _shared_words(self, was: int, at: int) -> float:
        old, new = self._old[was], self._new[at]
        assert isinstance(old, Passage)
        assert isinstance(new, Passage)
        least = _ALIKE_IN_A_SECTION if self._is_near(was, at) else _ALIKE_ELSEWHERE
        texts, shares = (old.text, with_names(new.text, self._names)), [0.0]
        for language in LANGUAGES:
            a, b = (re.findall(r"\w+", getattr(text, language)) for text in texts)
            matcher = SequenceMatcher(None, a, b, autojunk=False)
            shares += [matcher.ratio()] if a and b and matcher.quick_ratio() >= least else []
        return max(shares) * (max(shares) >= least)

    def changes(self) -> Iterator[Change]:
        moved, kept = self._moved, set(self.pairs.values())
        for at, new in enumerate(self._new):
            if isinstance(new, str):
                continue
            name = _name(self._new, at)
            if at not in self.pairs:
                yield _change(name, "added", (), None, new)
                continue
            old = self._old[self.pairs[at]]
            assert not isinstance(old, str)
            languages = languages_that_differ([_words(old)], [_words(new)], self._names)
            aspects = [*["text"] * bool(languages), *_aspects(old, new)]
            if aspects or at in moved:
                kind, was = "reworded" if aspects else "moved", _name(self._old, self.pairs[at])
                change = _change(name, kind, (*aspects, *["place"] * (at in moved)), old, new, was)
                untranslated = left_behind([(_words(old), _words(new))], self._names)
                yield replace(change, languages=languages, untranslated=untranslated)
        for at, old in enumerate(self._old):
            if at not in kept and not isinstance(old, str):
                yield _change(_name(self._old, at), "removed", (), old, None, _name(self._old, at))

    def _out_of_place(self) -> set[int]:
        """What is in another section, or in another order. Text moves sooner than a quantity."""
        groups: dict[int | None, list[int]] = {}
        moved = set()
        for at in sorted(self.pairs):
            if isinstance(self._new[at], Section):
                groups.setdefault(None, []).append(at)
            elif self._is_near(self.pairs[at], at):
                groups.setdefault(self._homes[1][at], []).append(at)
            else:
                moved.add(at)
        for group in groups.values():
            if any(self.pairs[a] > self.pairs[b] for a, b in pairwise(group)):
                moved |= set(group) - self._longest_in_order(group)
        return moved

    def _longest_in_order(self, group: Sequence[int]) -> set[int]:
        best: dict[int, tuple[int, int | None]] = {}
        for at in group:
            earlier = (own for own in best if self.pairs[own] < self.pairs[at])
            last = max(earlier, key=lambda own: best[own][0], default=None)
            weight = len(group) if isinstance(self._new[at], str) else 1
            best[at] = weight + (0 if last is None else best[last][0]), last
        kept, last = set(), max(best, key=lambda own: best[own][0])
        while last is not None:
            kept.add(last)
            last = best[last][1]
        return kept

    def order(self) -> list[tuple[TextPart | str | None, TextPart | str | None]]:
        """The old and the new form of each part, as in the new text. What went is where it was."""
        followers, was_at = dict[int, list[int]](), {was: at for at, was in self.pairs.items()}
        last = -1
        for was, part in enumerate(self._old):
            if was in was_at:
                last = was_at[was] if self._is_in_place(was, was_at[was]) else last
                continue
            if isinstance(part, Section):
                # Not in the middle of the section before it, nor before a new one with a lower number.
                starts = (
                    at
                    for at, own in enumerate(self._new[last + 1 :], last + 1)
                    if isinstance(own, Section) and (at in self.pairs or own.order >= part.order)
                )
                last = next(starts, len(self._new)) - 1
            followers.setdefault(last, []).append(was)
        found: list[tuple[TextPart | str | None, TextPart | str | None]] = []
        for at in range(-1, len(self._new)):
            if at >= 0:
                found.append(
                    (self._old[self.pairs[at]] if at in self.pairs else None, self._new[at])
                )
            found += [(self._old[was], None) for was in followers.get(at, ())]
        return found

    def _is_in_place(self, was: int, at: int) -> bool:
        return isinstance(self._new[at], Section) or self._is_near(was, at)


def _sections_of(body: Sequence[TextPart | str]) -> list[int]:
    """For each part, the place of its section, or -1."""
    homes = [-1]
    for at, part in enumerate(body):
        homes.append(at if isinstance(part, Section) else homes[-1])
    return homes[1:]


def _number(body: Sequence[TextPart | str], at: int) -> int:
    """Among those of its kind in its section."""
    start = next((own for own in range(at, -1, -1) if isinstance(body[own], Section)), 0)
    return sum(isinstance(part, type(body[at])) for part in body[start : at + 1])


def _name(body: Sequence[TextPart | str], at: int) -> str:
    """As an amendment names it."""
    part = body[at]
    if isinstance(part, Passage):
        return f"text {_number(body, at)}"
    if isinstance(part, Doubt):
        return f"{part.keyword} {part.ref or ', '.join(part.names) or _number(body, at)}"
    return getattr(part, "ref", "") or getattr(part, "file", "") or f"figure {_number(body, at)}"


def _words(part: TextPart) -> Text:
    if isinstance(part, Passage):
        return part.text
    if isinstance(part, Doubt):
        said = part.reason, *part.names, part.original, part.taken, part.other
        return Text(" ".join(said))
    return part.title if isinstance(part, Section) else part.caption


def _aspects(old: TextPart, new: TextPart) -> Iterator[str]:
    yield from ["ref"] * (getattr(old, "ref", "") != getattr(new, "ref", ""))
    if isinstance(old, Figure) and isinstance(new, Figure):
        yield from ["picture"] * ((old.digest or old.file) != (new.digest or new.file))
    yield from ["auxiliary"] * has_other_standing(old, new)


def _lines(part: TextPart | None) -> list[str]:
    if isinstance(part, Figure):
        return figure_lines(part, part.file)
    if isinstance(part, Doubt):
        return doubt_lines(part)
    if isinstance(part, Passage):
        return passage_lines(part)
    return section_lines(part) if part else []


def _change(
    name: str,
    kind: str,
    aspects: tuple[str, ...],
    old: TextPart | None,
    new: TextPart | None,
    was: str | None = None,
) -> Change:
    lines = _lines(old), _lines(new)
    return Change(name, kind, aspects, old_index=was, lines=lines, parts=(old, new))
