"""Which formulas of a line define something, and what the words beside them say."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from itertools import zip_longest

from annexa.importing.context.guards import Guard, Reader
from annexa.importing.context.lines import BRACKETED_UNIT, REF, RELATION, SLOT, UNIT, Line, cited
from annexa.importing.context.words import Vocabulary, compiled
from annexa.importing.source import Maths

_SENTENCE = re.compile(rf"(?<!\bEq)(?<!\bVgl)(?<!\b[a-z]\.[a-z])\.\s+(?=[A-ZÀ-Ý]|{SLOT})")
_COUNTER = re.compile(r"[\s\\]*[ijk][\s\\]*=[\s\\]*\d")
_RANGE = re.compile(
    r"=[\s\\]*\d+[\s\\,;]*(?:(?:text\{ ?)?(?:to|tot|à)\b|[lc]?dots|\.\.|…|\d+[\s,\\]+(?:[lc]?dots|\.\.|…))"
)
_LABEL_WORDS = 9
_LONGEST = 9


@dataclass(slots=True)
class Stated:
    """A formula that is given as a definition. `before` and `after` are the words not understood.

    One that `is_passing` stands in a sentence that may only mention it.
    """

    slot: str
    guards: list[Guard] = field(default_factory=list)
    before: str = ""
    after: str = ""
    ref: str = ""
    unit: str = ""
    is_passing: bool = False
    is_alternative: bool = False


def sentences(text: str) -> list[str]:
    return [part for part in _SENTENCE.split(text) if part.strip()]


def is_range(line: Line, slot: str, after: str, words: Vocabulary) -> bool:
    """Whether it is "i = 1 to n"."""
    tex = line.tex(slot)
    goes_on = words.opens(after, "to") or re.match(r"[\s,]*(?:\.\.|…)", after)
    return tex.count("=") == 1 and len(tex) < 60 and bool(_RANGE.search(tex) or goes_on)


def stated_in(line: Line, reader: Reader) -> list[Stated]:
    stated: list[Stated] = []
    for sentence in sentences(line.text):
        stated += _in_sentence(line, sentence, reader)
    return stated


def _definitions(line: Line, text: str, words: Vocabulary) -> list[int]:
    """The positions of the formulas that are no condition, range or aside."""
    positions: list[int] = []
    is_lead = text.rstrip().endswith(":") or words.closes(text, "then")
    is_bare = line.is_bare()
    start, is_condition, brackets = 0, False, 0
    for slot in re.finditer(SLOT, text):
        before, after = text[start : slot.start()], text[slot.end() : slot.end() + 40]
        start = slot.end()
        brackets = max(0, brackets + before.count("(") - before.count(")"))
        formula = line.at(slot[0])
        opened = list(compiled(words.pattern("if", "for")).finditer(before))
        since = before[opened[-1].end() :] if opened else before
        is_condition = (is_condition or bool(opened)) and not (
            ":" in since or words.find(since, "then")
        )
        if not isinstance(formula, Maths):
            positions.append(slot.start())
            continue
        is_alone = is_bare and (formula.is_displayed or bool(RELATION.search(formula.tex)))
        if not is_alone and not line.is_equation(slot[0]):
            continue
        is_linked = not since.strip() or words.closes(since, "and", "or", "having")
        awaits = re.match(r"\s*:", after) or words.opens(after, "then")
        is_test = awaits or (
            is_condition
            and (is_linked or is_lead)
            and not ("," in since and not is_lead and not words.closes(since, "and", "or"))
        )
        is_aside = brackets or is_range(line, slot[0], after, words) or _COUNTER.match(formula.tex)
        # As in "a = 1 for walls, or a = 2 for roofs".
        is_next_case = positions and words.closes(since, "or") and words.opens(after, "for", "if")
        if is_alone or not ((is_test and not is_next_case) or is_aside):
            positions.append(slot.start())
            is_condition = False
    return positions


def _in_sentence(line: Line, text: str, reader: Reader) -> list[Stated]:
    words = reader.words
    positions = _definitions(line, text, words)
    stated: list[Stated] = []
    guards: list[Guard] = []
    waiting: list[Stated] = []
    before = text[: positions[0]] if positions else ""
    for count, position in enumerate(positions):
        is_last = count + 1 == len(positions)
        item = Stated(text[position], ref=line.ref)
        if (ref := REF.match(before.strip())) and not before.strip()[ref.end() :].strip(" \t:"):
            item.ref, before = cited(ref), ""
        item.is_alternative = bool(words.opens(before, "or")) and words.is_only(before, "or")
        if stated and words.is_only(before, "and", "or"):
            item.is_passing, item.before = stated[-1].is_passing, stated[-1].before
        else:
            opened = _introduce(line, item, before, reader, is_first=not stated)
            labels = [guard for guard in guards[:-1] if guard.is_tentative]
            guards = (opened and labels + opened) or (
                [] if words.opens(before, "where") else guards
            )
        item.guards = list(guards)
        stated.append(item)
        waiting.append(item)
        after = _labelled(item, text[position + 1 : None if is_last else positions[count + 1]])
        after, before = (after, "") if is_last else _parted(after, words, has_guard=bool(guards))
        if closing := reader.opening(
            line, after.replace(")", " ") if after.lstrip().startswith("(") else after
        ):
            for earlier in waiting:
                earlier.guards.append(closing[0])
            waiting, after = [], closing[1]
        item.after = after.strip(" \t,;.")
    return stated


def _parted(text: str, words: Vocabulary, *, has_guard: bool) -> tuple[str, str]:
    """The words between two definitions: those of the first, and those of the second."""
    if ";" in text:
        first, _, second = text.partition(";")
        return first, second
    if has_guard or not words.opens(text, "if", "for", "otherwise"):
        return "", text
    ends = list(compiled(rf",|{words.pattern('and')}").finditer(text.rstrip(), 2))
    return (text[: ends[-1].start()], text[ends[-1].end() :]) if ends else (text, "")


def _labelled(item: Stated, after: str) -> str:
    """Takes the number and the unit from the words after a formula."""
    after = after.rstrip()
    refs = list(REF.finditer(after))
    for ref in refs[:1] + refs[-1:]:
        is_first = not re.sub(BRACKETED_UNIT, "", after[: ref.start()]).strip(" \t,;.")
        is_last = not after[ref.end() :].strip(" \t,;.") and not re.search(
            r"[(\[][A-Z]\d+[)\]]", ref[0]
        )
        if is_first or (is_last and (ref[0][0] in "([" or after[ref.start() - 1] == "\t")):
            item.ref, after = cited(ref), after[: ref.start()] + after[ref.end() :]
            break
    if unit := re.match(
        rf"[\s,]*(?:{BRACKETED_UNIT}|(?:in |en )?({UNIT})(?=\s*(?:[,;.\t]|$)))", after
    ):
        item.unit, after = unit[1] or unit[2], after[unit.end() :]
    return after


def _introduce(
    line: Line, item: Stated, before: str, reader: Reader, *, is_first: bool
) -> list[Guard]:
    """Reads the words before a definition, and gives the conditions in them."""
    words = reader.words
    guards: list[Guard] = []
    inner = compiled(words.pattern("if", "for")).search(before)
    is_short = len(before.split()) <= _LABEL_WORDS
    if inner and not reader.opening(line, before):
        found = reader.opening(line, before[inner.start() :])
        if found and (found[0].formula or found[0].kind == "if"):
            head = before[: inner.start()]
            if not re.search(SLOT, head) and 0 < len(head.split()) <= 3:
                guards.append(reader.guard(line, head, "label"))
            before = before[inner.start() :]
    while found := reader.opening(line, before):
        guards.append(found[0])
        before = found[1].lstrip(" \t:,")
    formula = line.at(item.slot)
    is_given = (
        not isinstance(formula, Maths)
        or formula.is_displayed
        or before.rstrip(" ").endswith((":", "\t"))
        or words.is_only(before, "and", "or")
        or words.closes(before, "then", "gives", "where")
    )
    is_label = (
        is_first
        and is_short
        and line.text.startswith(before)
        and not words.is_only(before, "where", "then", "and", "or")
    )
    is_label = is_label and (
        ":" in before or not (re.match(SLOT, before) or words.closes(before, "place"))
    )
    if is_label and not guards and not words.closes(before, "then", "gives", "where"):
        is_place = line.marker and words.opens(before, "place") and ":" in before
        guards.append(reader.guard(line, before, "for" if is_place else "label"))
        is_given = is_given or bool(line.marker)
    item.is_passing = not is_given
    item.before = "" if guards and (is_label or words.is_only(before, "then")) else before
    return guards


def with_whole_conditions(lines: list[Line], reader: Reader) -> list[Line]:
    """Joins a condition that goes on in the next lines, such as a displayed comparison."""
    joined: list[Line] = []
    for line, following in zip_longest(lines, lines[1:]):
        if (
            joined
            and len(joined[-1].places) < _LONGEST
            and _goes_on(joined[-1], line, following, reader)
        ):
            if re.match(SLOT, line.text) and re.search(r":[\s\\]*$", tex := line.tex(line.text[0])):
                line.text = line.slot(Maths(tex.rpartition(":")[0])) + ":" + line.text[1:]
            joined[-1].extend(line)
        else:
            joined.append(line)
    return joined


def _awaits(line: Line, following: Line | None, words: Vocabulary) -> bool:
    """An equality is a condition only if its sentence goes on."""
    ends = line.text.endswith((":", ",")) or re.search(r"[:,][\s\\]*$", line.tex(line.text[0]))
    return bool(
        ends
        or words.closes(line.text, "then")
        or (following and words.is_only(following.text, "then"))
    )


def _goes_on(last: Line, line: Line, following: Line | None, reader: Reader) -> bool:
    words, sentence = reader.words, "".join(sentences(last.text)[-1:])
    is_test = re.match(SLOT, line.text) and RELATION.search(line.tex(line.text[0]))
    if is_test and line.has_equation() and not _awaits(line, following, words):
        return False
    if is_test:
        # After other words, Dutch "als:" is "as follows", and "met:" opens a legend.
        is_open = words.closes(sentence, "if", "and", "or", "having") and (
            not sentence.endswith(":") or words.is_only(sentence, "if") or not line.has_equation()
        )
    else:
        is_open = words.is_only(line.text, "and", "or", "then") and bool(
            re.search(rf"{SLOT},?$", sentence)
        )
    is_condition = is_open and (
        words.opens(sentence, "if", "for")
        or (words.closes(sentence, "if") and not line.has_equation())
    )
    return bool(is_condition) and not stated_in(last, reader)
