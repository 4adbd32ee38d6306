"""Words near an equation that change its number: rounding, limits, and what it is solved for."""

from __future__ import annotations

import re
from dataclasses import replace

from annexa.base.language import tr
from annexa.importing.context.entries import Entry
from annexa.importing.context.layout import Section
from annexa.importing.context.lines import NUMBER, RELATION, SLOT, Line
from annexa.importing.context.sentences import is_range, sentences
from annexa.importing.context.trees import spelling, symbols
from annexa.importing.context.word_lists import CHANGES
from annexa.importing.context.words import Vocabulary, compiled
from annexa.importing.formula import Call, Doubt, Formula, Number, Symbol

_NEAR = 600
_REMARKS = 9


def qualify(section: Section, entries: list[Entry], words: Vocabulary) -> None:
    remarks: dict[str, list[tuple[Line, str]]] = {}
    for line in section.lines if entries else ():
        for sentence in (
            sentences(line.text) if line.formulas and words.find(line.text, *CHANGES) else ()
        ):
            for symbol in line.symbols(sentence)[:1]:
                remarks.setdefault(spelling(symbol), []).append((line, sentence))
    followed: dict[Line | None, set[str]] = {}
    for entry in entries:
        followed.setdefault(entry.sequel, set()).add(entry.defines)
    for entry in entries:
        _doubt_a_fit(entry, words)
        _read_before(entry, words, is_shared=entry.lead in followed)
        after = entry.stated.after
        if after and not _is_limited(entry, after, words):
            _read_after(entry, after, words)
        if entry.sequel:
            _read_sequel(entry, entry.sequel, words, is_alone=len(followed[entry.sequel]) == 1)
        for line, sentence in remarks.get(entry.defines, [])[:_REMARKS]:
            if line not in (entry.lead, entry.sequel, entry.line):
                _read_aside(entry, line, sentence, words)


def _doubt_a_fit(entry: Entry, words: Vocabulary) -> None:
    """A curve through measurements gives its coefficients, and need not give its left side."""
    if entry.lead and len(symbols(entry.equation.right)) > 1:
        last = sentences(entry.lead.text[-_NEAR:])[-1]
        if words.find(last, "fit"):
            entry.doubt_words(entry.lead, last)


def _read_before(entry: Entry, words: Vocabulary, *, is_shared: bool) -> None:
    """A paragraph that `is_shared` also follows an equation, and "the result" is that one's."""
    _find_unknown(entry, words)
    if before := entry.stated.before:
        _read(entry, entry.line, before, words)
    elif entry.lead:
        *earlier, last = sentences(entry.lead.text[-_NEAR:])
        looks_back = words.find(last, "result", "this") or last[0].islower()
        if is_shared and looks_back and not _leads_on(last, words):
            earlier.append(last)
        else:
            _read(entry, entry.lead, last, words)
        for sentence in earlier:
            if not is_shared or entry.lead.symbols(sentence):
                _read_aside(entry, entry.lead, sentence, words)
        if earlier and not entry.guards and words.opens(earlier[-1], "if"):
            entry.doubt_words(entry.lead, earlier[-1])


def _leads_on(sentence: str, words: Vocabulary) -> bool:
    return not sentence.endswith(".") or bool(words.find(sentence, "announces"))


def _is_about(entry: Entry, line: Line, text: str, words: Vocabulary) -> bool:
    named = [spelling(symbol) for symbol in line.symbols(text)]
    return entry.defines in named[:1] if named else bool(words.find(text, "result"))


def _read(entry: Entry, line: Line, text: str, words: Vocabulary) -> None:
    """The sentence that leads to the equation."""
    for guard in entry.guards:
        text = text.removeprefix(guard.said)
    if words.find(text, "round") and not _is_rounded(entry, line, text, words):
        entry.doubt_words(line, text)
    tests = [slot for slot in re.findall(SLOT, text) if RELATION.search(line.tex(slot))]
    is_known = any(guard.formula for guard in entry.guards)
    condition = compiled(rf"{words.pattern('if')}(?!\s*:|\s*$)").search(text, 3)
    is_conditional = condition and condition[0].lower() != "als" and not entry.guards
    is_hedged = words.find(text, "limit", "hedge") or is_conditional or (tests and not is_known)
    if is_hedged and entry.unknown is None and not _is_limited(entry, text, words):
        entry.doubt_words(line, text)


def _read_aside(entry: Entry, line: Line, text: str, words: Vocabulary) -> None:
    """A sentence nearby counts if it is about the symbol."""
    if not words.find(text, *CHANGES) or not _is_about(entry, line, text, words):
        return
    if words.find(text, "limit", "altered", "nil") or not _is_rounded(entry, line, text, words):
        entry.doubt_words(line, text)


def _read_after(entry: Entry, text: str, words: Vocabulary) -> None:
    line = entry.line
    if words.find(text, "round") and _is_rounded(entry, line, text, words, is_about=True):
        return
    is_legend = words.opens(text, "where") and not any(
        RELATION.search(line.tex(slot)) for slot in re.findall(SLOT, text)
    )
    if words.find(text, "round", "limit", "hedge", "if") or not (
        is_legend or words.is_only(text, "and", "or", "where")
    ):
        entry.doubt_words(line, text)


def _read_sequel(entry: Entry, line: Line, words: Vocabulary, *, is_alone: bool) -> None:
    """The paragraph after a run of equations, which `is_alone` if all define one symbol."""
    text = line.text[:_NEAR]
    opening = words.opens(text, "where", "for")
    slot = re.match(SLOT, text[opening.end() :]) if opening else None
    if opening and slot and is_range(line, slot[0], text[opening.end() + 1 :], words):
        entry.doubt_words(line, text)
    elif _is_comment(sentences(text)[0], words):
        entry.doubt_words(line, sentences(text)[0])
    elif not (is_alone and words.opens(text, "having") and _is_limited(entry, text, words)):
        said = sentences(text)
        if words.opens(text, "where") and line.symbols(text) and words.find(said[0], "limit"):
            entry.doubt_words(line, said[0])
        for sentence in said:
            if sentence is said[-1] and sentence.endswith(":") and not line.symbols(sentence):
                break
            if line.symbols(sentence) or (is_alone and _is_about(entry, line, sentence, words)):
                _read_aside(entry, line, sentence, words)
            elif words.find(sentence, *CHANGES) and (
                sentence is said[0] or words.find(sentence, "result")
            ):
                entry.doubt_words(line, sentence)


def _is_comment(text: str, words: Vocabulary) -> bool:
    """Whether it restricts "this formula", or does something to "the result"."""
    if compiled(rf"{words.pattern('this')} {words.pattern('announces')}").search(text):
        return bool(words.find(text, "hedge", "if", "for", "not"))
    return bool(words.find(text, "result", "this") and words.find(text, "altered"))


def _is_limited(entry: Entry, text: str, words: Vocabulary) -> bool:
    """Applies "with a minimum of 0", and "with a minimum of 0 and a maximum of 1"."""
    bound = rf"({words.pattern('floor of', 'ceiling of')}) (\d+(?:[.,]\d{{1,2}})?)"
    both = rf"{words.pattern('having')} {bound}(?: {words.pattern('and')} {bound})?[\s.:;]*$"
    said = compiled(both).search(text)
    if said is None or words.find(text[: said.start()], "limit", "hedge", "round"):
        return False
    for kind, value in compiled(bound).findall(said[0]):
        function = "max" if words.find(kind, "floor of") else "min"
        _wrap(entry, Call(function, (entry.equation.right, Number(value.replace(",", ".")))))
    return True


def _is_rounded(
    entry: Entry, line: Line, text: str, words: Vocabulary, *, is_about: bool = False
) -> bool:
    """Applies the rounding, if the words leave no doubt about what is rounded and how."""
    is_about = is_about or bool(words.find(text, "result")) or _is_about(entry, line, text, words)
    if (
        not is_about
        or entry.unknown
        or words.find(text, "not", "if", "hedge", "shown")
        or len(line.symbols(text)) > 1
    ):
        return False
    verb = words.find(text, "round")
    how = text[verb.start() :] if verb else ""
    down, up = words.find(text, "down"), words.find(text, "up")
    places = compiled(rf"(\d|{words.pattern('count')}) {words.pattern('decimals')}").search(how)
    right = entry.equation.right
    is_rounded = isinstance(right, Call) and right.function in ("round", "floor", "ceil")
    if is_rounded or compiled("trunc|tronq|afgekapt").search(how) or (down and up):
        return False
    if places and not (down or up):
        _wrap(entry, Call("round", (right, Number(str(words.number(places[1]))))))
    elif words.find(how, "whole") and not re.search(NUMBER, how):
        _wrap(entry, Call("floor" if down else "ceil" if up else "round", (right,)))
    else:
        return False
    return True


def _wrap(entry: Entry, right: Formula) -> None:
    entry.equation = replace(entry.equation, right=right)


def _find_unknown(entry: Entry, words: Vocabulary) -> None:
    """In "determine X by iteration from", X is what the equation gives."""
    line, text = (entry.line, entry.stated.before) if entry.stated.before else (entry.lead, "")
    if line is None:
        return
    text = text or line.text[-_NEAR:]
    left, right = symbols(entry.equation.left), symbols(entry.equation.right)
    named = [spelling(symbol) for symbol in line.symbols(text)]
    first = next((key for key in named if key in left or key in right), None)
    is_plain = isinstance(entry.equation.left, Symbol)
    if words.find(text, "solve"):
        if first and (first in right or not is_plain):
            entry.unknown = (left | right)[first]
        elif is_plain and entry.defines in right:
            entry.unknown = right[entry.defines]
        else:
            entry.doubt_words(line, text)
    elif first and not is_plain and words.find(text, "command", "verb"):
        entry.unknown = (left | right)[first]
        reason = tr("The left side is no single symbol, and the words name the unknown.")
        entry.doubts.append(Doubt(reason, entry.unknown, tr("another unknown")))
