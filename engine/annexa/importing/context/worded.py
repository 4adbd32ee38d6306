"""Definitions without a formula: "take it equal to the largest of a and b"."""

from __future__ import annotations

import re
from collections.abc import Iterator

from annexa.importing.context.entries import Entry
from annexa.importing.context.layout import Section
from annexa.importing.context.lines import SLOT, Line
from annexa.importing.context.sentences import Stated, sentences
from annexa.importing.context.words import Vocabulary, compiled
from annexa.importing.formula import Aggregate, Call, Equation, Symbol
from annexa.importing.maths.reading import read_symbol
from annexa.importing.source import Maths

_LONGEST = 800
_ASIDE = r"\([^()]*\)"


def worded_in(section: Section, words: Vocabulary) -> Iterator[Entry]:
    """Any other wording leaves the symbol an input, which its description explains."""
    extreme = compiled(rf"{words.pattern('equals')} \w+ {words.pattern('largest', 'smallest')}")
    for line in section.lines:
        if not line.formulas or len(line.text) > _LONGEST or line.has_equation():
            continue
        said = extreme.search(line.text)
        if said is None or words.find(
            re.sub(_ASIDE, "", line.text.replace(said[0], "")), "if", "hedge", "otherwise", "not"
        ):
            continue
        subject = re.findall(SLOT, line.text[: said.start()])
        rest = "".join(sentences(line.text[said.end() :])[:1])
        slots = subject + re.findall(SLOT, rest)
        named = [symbol for slot in slots if (symbol := read_symbol(line.tex(slot)))]
        # A number among the words may be one more thing to compare.
        has_number = re.search(r"\d", re.sub(_ASIDE, "", rest))
        if len(subject) == 1 and len(named) == len(slots) > 1 and not has_number:
            is_largest = bool(words.find(said[0], "largest"))
            yield from _entry(section, line, slots, named, rest, is_largest=is_largest)


def _entry(
    section: Section,
    line: Line,
    slots: list[str],
    named: list[Symbol],
    rest: str,
    *,
    is_largest: bool,
) -> Iterator[Entry]:
    left, *others = named
    function = "max" if is_largest else "min"
    indices = _letters(others[0]) - _letters(left) & set(re.findall(r"\b[b-z]\b", rest))
    right: Call | Aggregate
    if len(others) > 1 and not indices:
        right, below = Call(function, tuple(others)), ""
    elif len(others) == 1 and len(indices) == 1:
        right = Aggregate("max" if is_largest else "min", others[0], indices.pop())
        below = f"_{right.index}"
    else:
        return
    arguments = "; ".join(map(line.tex, slots[1:]))
    slot = line.slot(Maths(rf"{line.tex(slots[0])} = \{function}{below}({arguments})"))
    yield Entry(Equation(left, right), line, Stated(slot), section, is_displayed=False)


def _letters(symbol: Symbol) -> set[str]:
    return {word for part in symbol.subscripts for word in part.split() if len(word) == 1}
