"""Marks the terms in which two typeset formulas differ: as few as show the whole difference."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import fields, replace
from difflib import SequenceMatcher
from functools import lru_cache
from typing import Literal, NamedTuple, TypeGuard

from annexa.publish.maths.boxes import (
    THIN,
    Atom,
    Box,
    Brace,
    Fence,
    Linked,
    Marked,
    Over,
    Row,
    Script,
    is_operator,
    row,
    with_marks_joined,
)
from annexa.publish.maths.tex import tex
from annexa.publish.redline.alignment import aligned, in_common

Mark = Literal["removed", "added"]
_MARKS: tuple[Mark, Mark] = "removed", "added"
_BINDING = {",": 0, ";": 0, "⇔": 1, "+": 4, "−": 4, "·": 5, "/": 5}
_OF_A_WORD, _OF_A_RELATION, _OF_NO_SIGN = 2, 3, 6
_LEAST_IN_COMMON = 0.6
_NO_LEAVES = "operator", "space", "bracket"
_MINUS = Atom("word", "−")  # before a term, not between two


class _Term(NamedTuple):
    sign: Box | None
    box: Box


@lru_cache(maxsize=4096)  # the ways that are tried share most of their parts
def marked_terms(old: Box, new: Box) -> tuple[Box, Box]:
    """The old formula with what goes, and the new one with what comes."""
    if tex(old) == tex(new):
        return old, new
    parts = (*_as_a_part(old, new, "added"), *_as_a_part(new, old, "removed"))
    ways = filter(None, (_by_shape(old, new), _by_brackets(old, new), *parts))
    return min(ways, key=_extent)


def _by_shape(old: Box, new: Box) -> tuple[Box, Box]:
    shared = _in_common(old, new)
    if shared and (isinstance(old, Row) or isinstance(new, Row)):
        return _rows(old, new)
    if isinstance(old, Brace) and isinstance(new, Brace) and len(old.rows) == len(new.rows):
        cases = [list(map(marked_terms, a, b)) for a, b in zip(old.rows, new.rows, strict=True)]
        first, second = (Brace(tuple((v[at], c[at]) for v, c in cases)) for at in (0, 1))
        return first, second
    if (shared or isinstance(old, Fence)) and _have_one_shape(old, new):
        pairs = {name: marked_terms(part, getattr(new, name)) for name, part in _parts(old).items()}
        return _with(old, pairs, 0), _with(new, pairs, 1)
    return Marked(old, "removed"), Marked(new, "added")


def _by_brackets(old: Box, new: Box) -> tuple[Box, Box] | None:
    """Where brackets came, went or moved, the terms between them are as they were."""
    before, after = _opened(old, new), _opened(new, old)
    if (before, after) == (_items(old), _items(new)):
        return None
    sides: tuple[list[Box], list[Box]] = [], []
    matcher = SequenceMatcher(None, [*map(tex, before)], [*map(tex, after)], False)
    for tag, a, a_end, b, b_end in matcher.get_opcodes():
        for side, run, mark in zip(sides, (before[a:a_end], after[b:b_end]), _MARKS, strict=True):
            if tag == "equal" or not run:
                side += run
            elif all(is_operator(item) or item == _MINUS for item in run):
                return None  # see `_with_other_sign`
            else:
                side.append(Marked(row(*run), mark))
    has_other_brackets = len(before) - len(_items(old)) != len(after) - len(_items(new))
    return (row(*sides[0]), row(*sides[1])) if has_other_brackets else None


def _opened(box: Box, other: Box) -> tuple[Box, ...]:
    """Its items, with loose brackets for those that the other does not have as they are."""
    kept, found = set(map(tex, _items(other))), list[Box]()
    for item in _items(box):
        if _is_bracketed(item) and tex(item) not in kept:
            opening, closing = (Atom("bracket", sign) for sign in (item.opening, item.closing))
            found += [opening, *_items(item.inner), closing]
        else:
            found.append(item)
    return tuple(found)


def _is_bracketed(box: Box) -> TypeGuard[Fence]:
    """Not the bars of an absolute value, on which alone a mark is not seen."""
    return isinstance(box, Fence) and box.opening == "("


def _items(box: Box) -> tuple[Box, ...]:
    return box.items if isinstance(box, Row) else (box,)


def _extent(pair: tuple[Box, Box]) -> tuple[int, int]:
    """How much is marked: the symbols and numbers, and then in how many places."""
    marked = [own for box in pair for own in _marks_in(box)]
    return sum(len([*_leaves(own)]) for own in marked), len(marked)


def _marks_in(box: Box) -> Iterator[Marked]:
    if isinstance(box, Marked):
        yield box
    else:
        yield from (own for part in _within(box) for own in _marks_in(part))


def merged_terms(old: Box, new: Box) -> Box | None:
    """One short formula with both the old and the new terms, if most of it stays."""
    before, after = _items(old), _items(new)
    matcher = SequenceMatcher(None, [*map(tex, before)], [*map(tex, after)], False)
    items: list[Box] = []
    for tag, a, a_end, b, b_end in matcher.get_opcodes():
        gone, come = before[a:a_end], after[b:b_end]
        if tag == "equal":
            items += come
            continue
        if any(map(is_operator, (*gone[-1:], *come[-1:]))) and gone and come:
            return None  # the two signs would read as one
        items += [Marked(row(*gone), "removed")] if gone else []
        items += [THIN, THIN] * bool(gone and come) + (
            [Marked(row(*come), "added")] if come else []
        )
    return row(*items) if matcher.ratio() > _LEAST_IN_COMMON else None


def _with(box: Box, pairs: dict[str, tuple[Box, Box]], side: int) -> Box:
    return replace(box, **{name: pair[side] for name, pair in pairs.items()})  # type: ignore[arg-type]


def _parts(box: Box) -> dict[str, Box]:
    """A symbol is not taken apart."""
    own = {} if isinstance(box, Linked) else {f.name: getattr(box, f.name) for f in fields(box)}
    return {name: part for name, part in own.items() if isinstance(part, Box)}


def _have_one_shape(old: Box, new: Box) -> bool:
    brackets = {getattr(box, "opening", "") for box in (old, new)}
    parts = _parts(old).keys(), _parts(new).keys()
    is_alike = type(old) is type(new) and len(brackets) == 1 and parts[0] == parts[1]
    return is_alike and bool(parts[0]) and getattr(old, "sign", 0) == getattr(new, "sign", 0)


def _leaves(box: Box) -> Iterator[str]:
    """Its symbols, numbers and words."""
    if isinstance(box, Linked | Atom):
        yield from [tex(box)] * (getattr(box, "kind", "") not in _NO_LEAVES)
        return
    for part in _within(box):
        yield from _leaves(part)


def _within(box: Box) -> tuple[Box, ...]:
    cells = [cell for case in box.rows for cell in case] if isinstance(box, Brace) else []
    return *getattr(box, "items", cells), *_parts(box).values()


def _in_common(old: Box, new: Box) -> float:
    return in_common(_leaves(old), _leaves(new))


def _as_a_part(part: Box, whole: Box, mark: Mark) -> Iterator[tuple[Box, Box]]:
    """Where the one gained or lost brackets, a divisor or an exponent, only those are marked."""
    least = 1 if _have_one_shape(part, whole) else _LEAST_IN_COMMON
    for inner, around in _wrappings(whole, mark):
        if _in_common(part, inner) >= least:
            old, new = marked_terms(*((part, inner) if mark == "added" else (inner, part)))
            yield (old, around(new)) if mark == "added" else (around(old), new)


def _wrappings(box: Box, mark: Mark) -> Iterator[tuple[Box, Callable[[Box], Box]]]:
    if _is_bracketed(box):
        opening, closing = (Marked(Atom("bracket", s), mark) for s in (box.opening, box.closing))
        yield box.inner, lambda inner: row(opening, inner, closing)
    elif isinstance(box, Over):
        above, below = Marked(box.above, mark), Marked(box.below, mark)
        yield box.above, lambda inner: Over(inner, below)
        yield box.below, lambda inner: Over(above, inner)
    elif isinstance(box, Script) and box.upper and not box.lower:
        upper = Marked(box.upper, mark)
        yield box.base, lambda inner: Script(inner, None, upper)


def _binding(item: Box) -> int:
    if not is_operator(item):
        return _OF_NO_SIGN
    return _BINDING.get(item.text, _OF_A_WORD if item.text.isalpha() else _OF_A_RELATION)


def _terms(items: Sequence[Box], binding: int) -> list[_Term]:
    if binding == _OF_NO_SIGN:
        return [_Term(None, item) for item in items]
    terms: list[tuple[Box | None, list[Box]]] = [(None, [])]
    for item in items:
        if _binding(item) == binding:
            terms.append((item, []))
        else:
            terms[-1][1].append(item)
    return [_Term(sign, row(*own)) for sign, own in terms]


def _rows(old: Box, new: Box) -> tuple[Box, Box]:
    """Cut at the signs that bind least: sides, then terms, then factors."""
    items = _items(old), _items(new)
    binding = min(map(_binding, (*items[0], *items[1])))
    if binding >= _BINDING["·"] and sum(own[:1] == (_MINUS,) for own in items) == 1:
        return _with_other_sign(old, new)
    sides: tuple[list[Box], list[Box]] = [], []
    before, after = (_terms(own, binding) for own in items)
    for a, b in aligned(before, after, lambda term: _leaves(term.box)):
        signs = [term.sign for term in (a, b) if term]
        has_other_sign = all(signs) and signs[0] != signs[-1]
        if a and b:
            marking = _with_other_sign if has_other_sign else marked_terms
            boxes: Sequence[Box | None] = marking(a.box, b.box)
        else:
            boxes = a and Marked(a.box, "removed"), b and Marked(b.box, "added")
        for side, term, box, mark in zip(sides, (a, b), boxes, _MARKS, strict=True):
            if term and term.sign:
                is_kept = a and b and a.sign == b.sign
                side.append(term.sign if is_kept else Marked(term.sign, mark))
            side += _items(box) if box else ()
    return row(*with_marks_joined(sides[0])), row(*with_marks_joined(sides[1]))


def _with_other_sign(old: Box, new: Box) -> tuple[Box, Box]:
    """The first factor goes with it: alone, a struck − is overlooked and an underlined < reads as ≤."""
    a, b = _items(old), _items(new)
    if any(min(map(_binding, own), default=0) != _BINDING["·"] for own in (a, b)):
        return Marked(old, "removed"), Marked(new, "added")
    i, j = (list(map(is_operator, own)).index(True) for own in (a, b))
    before, after = marked_terms(row(*a[i:]), row(*b[j:]))
    return row(Marked(row(*a[:i]), "removed"), before), row(Marked(row(*b[:j]), "added"), after)
