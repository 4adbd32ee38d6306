"""Pairs the sections, figures and passages of two versions of a text, where that is sure."""

from __future__ import annotations

import re
from bisect import bisect_left
from collections import Counter
from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from annexa.base.language import LANGUAGES
from annexa.importing.second.pairing import bare_tex, numbers_in, unique_pairs
from annexa.model.records import Doubt, Figure, Model, Passage, Section
from annexa.model.references import named_by

Part = Passage | Figure | Doubt | str  # a `Doubt` is a skipped equation
_MARKS = re.compile(r"`[^`]+`|\d+(?:[.,]\d+)*")


@dataclass
class Stretch:
    """A section's heading, and what follows up to the next. The first of a text has no heading."""

    section: Section | None
    parts: list[Part] = field(default_factory=list)


def stretches(model: Model) -> list[Stretch]:
    """Of the law alone."""
    found = [Stretch(None)]
    for part in model.body:
        if isinstance(part, Section):
            found.append(Stretch(part))
        elif isinstance(part, Doubt) and not part.is_skipped:
            continue
        elif not (model.named[part] if isinstance(part, str) else part).is_auxiliary:
            found[-1].parts.append(part)
    return [own for own in found if not (own.section and own.section.is_auxiliary)]


def _keys(all_of: Sequence[Stretch]) -> list[Hashable]:
    """A number and how often it comes. A heading without one goes by its place after the last."""
    seen, after = Counter[tuple[str, ...]](), Counter[Hashable]()
    last: Hashable = ()
    places = []
    for own in all_of:
        numbers = own.section.numbers if own.section else ()
        if numbers:
            seen[numbers] += 1
            last = numbers, seen[numbers]
        elif own.section:
            after[last] += 1
        places.append((numbers, last, after[last]))
    return [(last, at, after[last] if at else seen[numbers]) for numbers, last, at in places]


def _in_order(pairs: Sequence[tuple[int, int]]) -> list[tuple[int, int]]:
    """The longest run of these pairs that rises on both sides."""
    ends, chains = list[int](), list[int]()
    before: list[int] = []
    for at, (_, second) in enumerate(pairs):
        length = bisect_left(ends, second)
        before.append(chains[length - 1] if length else -1)
        ends[length : length + 1], chains[length : length + 1] = [second], [at]
    found, at = [], chains[-1] if chains else -1
    while at >= 0:
        found.append(pairs[at])
        at = before[at]
    return found[::-1]


class Alignment:
    """`names` gives the annex's name for each quantity of the new text."""

    def __init__(self, old: Model, new: Model, names: Mapping[str, str]) -> None:
        self._old, self._new, self._names = old, new, names
        self._paired = set(names.values())

    def sections(self) -> Iterator[tuple[Stretch, Stretch | None]]:
        """Each of the new text, with that of the annex."""
        old, new = stretches(self._old), stretches(self._new)
        by_key = dict(zip(_keys(old), old, strict=True))
        for key, own in zip(_keys(new), new, strict=True):
            twin = by_key.get(key)
            yield own, twin if twin and self._shares_equations(own, twin) else None

    def _shares_equations(self, new: Stretch, old: Stretch) -> bool:
        """If they have none in common, the sections were numbered anew."""
        a = {self._names.get(p) for p in self._equations(new.parts, self._new)} - {None}
        b = set(self._equations(old.parts, self._old)) & self._paired
        return not (a and b) or bool(a & b)

    @staticmethod
    def _equations(parts: Sequence[Part], model: Model) -> list[str]:
        return [p for p in parts if isinstance(p, str) and _is_equation(p, model)]

    def figures(self, new: Stretch, old: Stretch) -> list[tuple[Figure, Figure]]:
        a, b = ([p for p in own.parts if isinstance(p, Figure)] for own in (new, old))
        numbers = [[named_by(figure.ref) for figure in side] for side in (a, b)]
        if numbers[0] == numbers[1]:
            return list(zip(a, b, strict=True))
        return list(unique_pairs(a, b, lambda figure: tuple(named_by(figure.ref))))

    def passages(self, new: Stretch, old: Stretch) -> Iterator[tuple[list[Passage], Passage]]:
        """Passages of the new text, and the one of the annex that they translate."""
        a = [p for p in new.parts if not isinstance(p, str) or _is_equation(p, self._new)]
        b = [p for p in old.parts if not isinstance(p, str) or _is_equation(p, self._old)]
        twins = {id(first): id(second) for first, second in self.figures(new, old)}
        skipped = ([p for p in side if isinstance(p, Doubt)] for side in (a, b))
        twins |= {id(first): id(second) for first, second in _skipped_pairs(*skipped)}
        places = {p if isinstance(p, str) else id(p): at for at, p in enumerate(b)}
        keys = (self._names.get(p) if isinstance(p, str) else twins.get(id(p)) for p in a)
        anchors = [(at, places[key]) for at, key in enumerate(keys) if key and key in places]
        from_a = from_b = 0
        for to_a, to_b in [*_in_order(anchors), (len(a), len(b))]:
            yield from self._between(a[from_a:to_a], b[from_b:to_b])
            from_a, from_b = to_a + 1, to_b + 1

    def _between(
        self, new: Sequence[Part], old: Sequence[Part]
    ) -> Iterator[tuple[list[Passage], Passage]]:
        """Within two equations or figures that both versions have."""
        a, b = ([p for p in side if isinstance(p, Passage)] for side in (new, old))
        if a and len(a) == len(new) and len(old) == len(b) == 1:
            yield a, b[0]
            return
        marks = {id(p): self._marks(p, self._names) for p in a}
        marks |= {id(p): self._marks(p, {}) for p in b}
        alike = list(unique_pairs(a, b, lambda passage: marks[id(passage)]))
        if len(new) == len(a) == len(b) == len(old):
            in_step = {id(first): second for first, second in zip(a, b, strict=True)}
            if all(in_step[id(first)] is second for first, second in alike):
                alike = list(zip(a, b, strict=True))
        elif new and old and not any(p is new[-1] or q is old[-1] for p, q in alike):
            last = new[-1], old[-1]
            if isinstance(last[0], Passage) and isinstance(last[1], Passage):
                alike += [(last[0], last[1])] * all(map(_leads_in, last))
        yield from (([first], second) for first, second in alike)

    @staticmethod
    def _marks(passage: Passage, names: Mapping[str, str]) -> frozenset[str]:
        """The names and numbers in it, which a translation keeps."""
        found = (mark.strip("`") for mark in _MARKS.findall(passage.text.get()))
        return frozenset(names.get(mark, mark.replace(",", ".")) for mark in found)


def _skipped_pairs(new: list[Doubt], old: list[Doubt]) -> Iterator[tuple[Doubt, Doubt]]:
    yield from unique_pairs(new, old, lambda own: bare_tex(own.original))
    yield from unique_pairs(new, old, lambda own: numbers_in([own.ref]))


def _is_equation(name: str, model: Model) -> bool:
    """An input or a constant stands where a legend has it, and that says little about the prose."""
    return model.named[name].kind not in ("input", "const")


def _leads_in(part: Part) -> bool:
    """One paragraph that ends in a colon, and so belongs to the equation after it."""
    texts = [getattr(part.text, own) for own in LANGUAGES] if isinstance(part, Passage) else []
    return any(text.endswith(":") and "\n\n" not in text for text in texts)
