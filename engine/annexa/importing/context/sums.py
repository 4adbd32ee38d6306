"""What the words say of a sum: over which index it runs, and over which members."""

from __future__ import annotations

import re
from dataclasses import replace

from annexa.base.language import tr
from annexa.importing.context.entries import Entry
from annexa.importing.context.found import Summing
from annexa.importing.context.layout import Section
from annexa.importing.context.sentences import sentences
from annexa.importing.context.trees import symbols
from annexa.importing.context.words import Vocabulary, compiled
from annexa.importing.formula import Aggregate, Call, Doubt, Formula, Operation, walk
from annexa.importing.source import Place


def settle_sums(section: Section, entries: list[Entry], words: Vocabulary) -> None:
    """Each sum takes the first sentence on summing after it, or else the last before it."""
    summing = [entry for entry in entries if _sums(entry.equation.right)]
    said = _said(section, words) if summing else []
    position = 0
    for entry in summing if said else ():
        while position + 1 < len(said) and said[position][0] < (entry.lead or entry.line).places[0]:
            position += 1
        _apply(entry, said[position][1], words)


def _sums(formula: Formula) -> list[Aggregate]:
    return [
        part for part in walk(formula) if isinstance(part, Aggregate) and part.function == "sum"
    ]


def _said(section: Section, words: Vocabulary) -> list[tuple[Place, Summing]]:
    member = compiled(
        rf"{words.pattern('all')}(?: [^\W\d][\w'-]+){{1,4}} \(?((?-i:[b-z]))(?![\w'])"
    )
    found = []
    for line in section.lines:
        for sentence in sentences(line.text) if words.find(line.text, "sum") else ():
            text = line.plain(sentence)
            if (verb := words.find(text, "sum")) and words.find(text[verb.end() :], "all"):
                found.append(
                    (line.places[0], Summing(tuple(dict.fromkeys(member.findall(text))), text))
                )
    return found


def _apply(entry: Entry, summing: Summing, words: Vocabulary) -> None:
    sums = _sums(entry.equation.right)
    own = {part.index for part in sums if part.index}
    if (
        own
        and summing.indices
        and not own & set(summing.indices)
        and all(part.index for part in sums)
    ):
        return
    entry.summing = summing
    entry.equation = replace(entry.equation, right=_indexed(entry.equation.right, summing))
    taken = {part.index for part in _sums(entry.equation.right)}
    if "" not in taken and set(summing.indices) - taken:
        reason = tr("The words sum over more indices than the formula has.")
        entry.doubts.append(
            Doubt(reason, tr("a sum over {index}", index=", ".join(sorted(taken))), summing.words)
        )
    elif words.find(summing.words, "restriction"):
        reason = tr("The words leave some members out of the sum.")
        entry.doubts.append(Doubt(reason, tr("a sum over all members"), summing.words))


def _indexed(formula: Formula, summing: Summing) -> Formula:
    if isinstance(formula, Operation):
        return replace(
            formula, operands=tuple(_indexed(part, summing) for part in formula.operands)
        )
    if isinstance(formula, Call):
        return replace(
            formula, arguments=tuple(_indexed(part, summing) for part in formula.arguments)
        )
    if not isinstance(formula, Aggregate):
        return formula
    below = [part for symbol in symbols(formula.body).values() for part in symbol.subscripts]
    carried = [
        index for index in summing.indices if any(re.search(rf"{index}$", part) for part in below)
    ]
    index = formula.index or (carried[0] if len(carried) == 1 and formula.function == "sum" else "")
    return replace(formula, index=index, body=_indexed(formula.body, summing))
