"""Works two versions of a text into one, with the words that go struck and those that come underlined."""

from __future__ import annotations

import re
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace
from difflib import SequenceMatcher
from itertools import groupby, pairwise, zip_longest

from annexa.publish.document import (
    Block,
    Inline,
    Items,
    Link,
    Maths,
    Paragraph,
    Phrase,
    Styled,
    Table,
)
from annexa.publish.maths.boxes import Marked
from annexa.publish.maths.tex import tex
from annexa.publish.redline.alignment import aligned, in_common
from annexa.publish.redline.terms import Mark, merged_terms

# A date is one word, and so is a number with spaces between its thousands.
_WORD = re.compile(r"\d{4}-\d\d-\d\d|(?:\d{1,3}(?:\s\d{3})+\b|\w+)(?:[.,]\d+)*|\s+|.")
_SIGNS = frozenset("<>≤≥=+−-")
# With less in common, a reader is better served by the two texts whole.
_LEAST_IN_COMMON = 0.3

Word = str | Styled | Maths


def _words(phrase: Phrase) -> Iterator[Word]:
    for inline in phrase:
        if isinstance(inline, Link):
            yield from _words([inline.content])
        elif isinstance(inline, Styled):
            yield from (replace(inline, text=word) for word in _WORD.findall(inline.text))
        else:
            yield from _WORD.findall(inline) if isinstance(inline, str) else [inline]


def _seen(word: Word) -> Hashable:
    if isinstance(word, Maths):
        return "maths", tex(word.box)
    return " " if isinstance(word, str) and word.isspace() else word


def signs_of(phrase: Phrase) -> list[Hashable]:
    """What a reader sees of it."""
    return [sign for sign in map(_seen, _words(phrase)) if sign != " "]


def _joined(words: Sequence[Word]) -> Iterator[Inline]:
    for kind, run in groupby(words, lambda word: getattr(word, "style", type(word))):
        first, *_ = own = list(run)
        text = "".join(word if isinstance(word, str) else word.text for word in own)
        yield from (
            own
            if kind is Maths
            else [replace(first, text=text) if isinstance(first, Styled) else text]
        )


def marked_whole(phrase: Phrase, mark: Mark) -> list[Inline]:
    def marked(word: Word) -> Word:
        if isinstance(word, Maths):
            text = f"[-{word.text}-]" if mark == "removed" else f"[+{word.text}+]"
            return replace(word, box=Marked(word.box, mark), text=text)
        return Styled(mark, word if isinstance(word, str) else word.text)

    return list(_joined(list(map(marked, _words(phrase)))))


def marked_words(old: Phrase, new: Phrase) -> list[Inline]:
    before, after = list(_words(old)), list(_words(new))
    runs: list[tuple[list[Word], list[Word], bool]] = [(before, after, False)]
    if in_common(signs_of(old), signs_of(new)) >= _LEAST_IN_COMMON:
        runs = _runs(before, after)
    found: list[Inline] = []
    for gone, come, is_kept in runs:
        found += _joined(come) if is_kept else _replaced(gone, come)
    return found


def _replaced(gone: Sequence[Word], come: Sequence[Word]) -> list[Inline]:
    match gone, come:
        case [Maths() as old], [Maths() as new] if box := merged_terms(old.box, new.box):
            return [replace(new, box=box, text=f"[-{old.text}-] [+{new.text}+]")]
    if not (gone and come) and (gone or come)[:1] == [" "] and signs_of(gone or come):
        return [" ", *_replaced(gone[1:], come[1:])]
    # The stroke through a formula juts out over a plain space.
    gap = ["\u2002" if isinstance(gone[-1], Maths) else " "] if gone and come else []
    return [*marked_whole(gone, "removed"), *gap, *marked_whole(come, "added")]


def _with_their_signs(words: Sequence[Word]) -> list[Hashable]:
    """The words beside a sign change with it. Underlined alone, < reads as ≤, + as ± and − as =."""
    seen = list(map(_seen, words))
    places = [at for at, own in enumerate(seen) if own != " "]
    for at, later in pairwise(places):
        for word, other in ((at, later), (later, at)):
            if (sign := getattr(words[other], "text", words[other])) in _SIGNS:
                seen[word] = seen[word], sign
    return seen


def _runs(before: list[Word], after: list[Word]) -> list[tuple[list[Word], list[Word], bool]]:
    """Changes with no word between them are one."""
    steps = SequenceMatcher(
        None, _with_their_signs(before), _with_their_signs(after), False
    ).get_opcodes()
    runs: list[tuple[list[Word], list[Word], bool]] = []
    for at, (tag, a, a_end, b, b_end) in enumerate(steps):
        gone, come = before[a:a_end], after[b:b_end]
        is_kept = tag == "equal" and (at in (0, len(steps) - 1) or bool(signs_of(come)))
        if runs and not is_kept and not runs[-1][2]:
            runs[-1] = runs[-1][0] + gone, runs[-1][1] + come, False
        else:
            runs.append((gone, come, is_kept))
    return runs


def _signs_in(blocks: Sequence[Block]) -> Iterator[Hashable]:
    for block in blocks:
        if isinstance(block, Items):
            yield from (sign for item in block.items for sign in ("-", *_signs_in(item)))
        elif isinstance(block, Paragraph):
            yield from signs_of(block.content)
        elif isinstance(block, Table):
            yield from _signs_of_row([cell for row in (block.heading, *block.rows) for cell in row])


def _signs_of_row(cells: Sequence[Phrase]) -> list[Hashable]:
    return [sign for cell in cells for sign in (*signs_of(cell), "|")]


def marked_blocks(old: Sequence[Block], new: Sequence[Block]) -> Iterator[Block]:
    """Of paragraphs, lists and tables."""
    for a, b in aligned(old, new, lambda block: _signs_in([block])):
        if a and b and type(a) is not type(b):
            yield from (*marked_blocks([a], []), *marked_blocks([], [b]))
        elif isinstance(a or b, Items):
            yield from _marked_list(*(own if isinstance(own, Items) else None for own in (a, b)))
        elif isinstance(a or b, Table):
            yield from _marked_table(*(own if isinstance(own, Table) else None for own in (a, b)))
        else:
            yield Paragraph(marked_words(getattr(a, "content", ()), getattr(b, "content", ())))


def _marked_table(old: Table | None, new: Table | None) -> Iterator[Block]:
    def marked(before: Sequence[Phrase] | None, after: Sequence[Phrase] | None) -> list[Phrase]:
        return [
            marked_words(*pair) for pair in zip_longest(before or (), after or (), fillvalue=())
        ]

    if old and new and len(old.shares) != len(new.shares):
        yield from (*_marked_table(old, None), *_marked_table(None, new))
    elif shape := new or old:
        pairs = aligned(old.rows if old else (), new.rows if new else (), _signs_of_row)
        heading = marked(old.heading if old else (), new.heading if new else ())
        yield replace(shape, heading=heading, rows=[marked(*pair) for pair in pairs])


def _marked_list(old: Items | None, new: Items | None) -> Iterator[Block]:
    before, after = (
        list(enumerate(own.items, own.first or 0)) if own else [] for own in (old, new)
    )
    pairs = list(aligned(before, after, lambda item: _signs_in(item[1])))
    items = [list(marked_blocks(a[1] if a else (), b[1] if b else ())) for a, b in pairs]
    firsts = {own.first for own in (old, new) if own}
    keeps_numbers = not (old and new) or all(a and b for a, b in pairs)
    if firsts == {None} or (len(firsts) == 1 and keeps_numbers):
        yield Items(items, firsts.pop())
        return
    # A list that counts by itself would count the struck items too.
    for pair, blocks in zip(pairs, items, strict=True):
        numbers = (
            ["•" if own.first is None else f"{item[0]}."] if own and item else []
            for own, item in zip((old, new), pair, strict=True)
        )
        first, *rest = blocks if blocks and isinstance(blocks[0], Paragraph) else [None, *blocks]
        number = marked_words(next(numbers), next(numbers))
        yield Paragraph([*number, "\u2002", *getattr(first, "content", ())])
        yield from filter(None, rest)
