"""Two spellings that may be one symbol, such as Q_v and q_v, or R_1 and R_l."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

from annexa.importing.formula import Symbol
from annexa.importing.legends.entries import Entry
from annexa.importing.legends.likeness import likeness
from annexa.importing.legends.occurrences import Occurrence
from annexa.importing.legends.outline import Outline
from annexa.importing.legends.senses import Meaning
from annexa.importing.legends.subscripts import Key
from annexa.importing.legends.units import are_alike

_LOOK_ALIKE = str.maketrans("1I0", "llo", ",_-./ ")
_SAME_LETTER = {"upsilon": "v", "nu": "v", "rho": "p", "kappa": "k", "omega": "w"}
_MOST_COMPARED = 12


@dataclass(eq=False, slots=True)
class Spelling:
    """One meaning of one symbol, with its uses."""

    realm: int
    key: Key
    meaning: Meaning
    uses: list[Occurrence] = field(default_factory=list)

    @property
    def weight(self) -> tuple[bool, int, bool]:
        count = len(self.uses) + len(self.meaning.entries)
        return bool(self.meaning.definitions), count, self.key.stem.base.islower()

    @property
    def typed(self) -> list[Entry | Occurrence]:
        """Each place where the text has it."""
        return [*(one for one, _ in self.meaning.definitions), *self.meaning.entries, *self.uses]

    @property
    def equations(self) -> set[int]:
        defined = (occurrence for occurrence, _ in self.meaning.definitions)
        return {occurrence.equation for occurrence in (*self.uses, *defined)}


def look_alikes(
    spellings: Sequence[Spelling], outline: Outline
) -> Iterator[tuple[Spelling, Spelling, bool]]:
    """Each doubtful spelling, the one that it may stand for, and whether that is the likelier."""
    groups = defaultdict[Hashable, list[Spelling]](list)
    for spelling in spellings:
        groups[spelling.realm, _blurred(spelling.key)].append(spelling)
    for group in groups.values():
        heaviest = sorted(group, key=lambda spelling: spelling.weight, reverse=True)
        replaced: set[Spelling] = set()
        for at, slip in enumerate(heaviest):
            others = [
                o
                for o in heaviest[: min(at, _MOST_COMPARED)]
                if o.key != slip.key and o not in replaced
            ]
            verdicts = {other: _is_one(slip, other, outline) for other in others}
            for verdict in (True, False):
                if other := next((o for o in others if verdicts[o] is verdict), None):
                    replaced.update([slip] * verdict)
                    yield slip, other, verdict
                    break


def borrowed(spellings: Sequence[Spelling]) -> Iterator[tuple[Spelling, Spelling]]:
    """A symbol that one annex explains, and the only definition of it, which another annex has."""
    defined = defaultdict[Key, list[Spelling]](list)
    for spelling in spellings:
        defined[spelling.key] += [spelling] * bool(spelling.meaning.definitions)
    for spelling in spellings:
        key, one = spelling.key, spelling.meaning
        is_specific = len("".join(key.stem.subscripts)) > 2
        if is_specific and len(defined[key]) == 1 and all(s.label or s.is_month for s in key.slots):
            (source,) = defined[key]
            two = source.meaning
            is_alike = likeness(one.words, two.words) >= 0.5 and are_alike(one.unit, two.unit)
            if source.realm != spelling.realm and one.words and is_alike:
                yield spelling, source


def other_indices(spellings: Sequence[Spelling]) -> Mapping[Spelling, Spelling]:
    """A symbol that nothing explains, and one that differs from it by its indices alone."""
    known: dict[Hashable, Spelling] = {}
    for spelling in spellings:
        if spelling.meaning.definitions or spelling.meaning.words:
            known.setdefault((spelling.realm, spelling.key.stem), spelling)
    return {
        spelling: other
        for spelling in spellings
        if not (spelling.meaning.definitions or spelling.meaning.entries)
        and (other := known.get((spelling.realm, spelling.key.stem)))
        and spelling.key != Key(Symbol(spelling.key.stem.base))
        and not all(any(slot.label for slot in one.key.slots) for one in (spelling, other))
    }


def without_index(spellings: Sequence[Spelling]) -> Iterator[tuple[Occurrence, Spelling]]:
    """A symbol without an index, in an equation that also has it with one.

    Its own legend clears it, unless it stands under a sum.
    """
    indexed = {
        (one.equation, stem): spelling
        for spelling in spellings
        for slot in spelling.key.slots
        for stem in (spelling.key.stem, _with_subscript(spelling.key.stem, slot.label))
        for one in spelling.uses
    }
    for spelling in spellings:
        is_known = spelling.meaning.words or spelling.meaning.definitions
        for one in () if spelling.key.slots else spelling.uses:
            other = indexed.get((one.equation, spelling.key.stem))
            if other and (one.sums or not is_known):
                yield one, other


def _with_subscript(stem: Symbol, label: str) -> Symbol:
    return replace(stem, subscripts=(*stem.subscripts, label))


def _blurred(key: Key) -> Hashable:
    stem = key.stem
    base = _SAME_LETTER.get(stem.base, stem.base).lower()
    subscripts = "".join(stem.subscripts).translate(_LOOK_ALIKE).lower().replace("i", "l")
    slots = tuple((slot.letter, slot.label[:1]) for slot in key.slots)
    marks = tuple(mark for mark in stem.marks if mark != "dot")
    return stem.prefix, base, subscripts, marks, slots


def _is_one(slip: Spelling, usual: Spelling, outline: Outline) -> bool | None:
    """None if they are plainly two."""
    one, two = slip.meaning, usual.meaning
    stems = slip.key.stem, usual.key.stem
    is_same_letter = (stems[0].base, stems[0].marks) == (stems[1].base, stems[1].marks)
    is_by_commas = is_same_letter and "".join(stems[0].subscripts) == "".join(stems[1].subscripts)
    if one.definitions or not are_alike(one.unit, two.unit):
        return None
    if not is_by_commas and slip.equations & usual.equations:
        return None
    if one.words and two.words:
        shared = len(one.words & two.words) / len(one.words | two.words)
        is_same = is_by_commas or _same_numbers(one, two)
        return True if is_same and shared >= (0.5 if is_by_commas else 0.75) else None
    if is_by_commas:
        return True
    is_near = bool(
        {outline.at(one.place) for one in slip.typed}
        & {outline.at(one.place) for one in usual.typed}
    )
    # A legend of a symbol that no formula has belongs to the formula's symbol that has no legend.
    is_orphan = any(s.meaning.entries and not s.equations for s in (slip, usual))
    if is_near and is_orphan:
        return True
    if one.entries and not slip.uses:
        return None
    is_short = len("".join(stems[0].subscripts)) < 2 and not is_same_letter
    if is_short or stems[0].marks != stems[1].marks:
        return False if is_near else None
    return not one.entries


def _same_numbers(one: Meaning, two: Meaning) -> bool:
    """Words alone do not tell "the flow at point 1" from "the flow at point i"."""
    digits = [
        {c for c in m.entries[0].description.split(",")[0] if c.isdigit()} for m in (one, two)
    ]
    return digits[0] == digits[1]
