"""The condition in a phrase: its words, its comparisons, or both."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from typing import Literal

from annexa.base.language import tr
from annexa.importing.context.lines import NUMBER, RELATION, SLOT, UNIT, Line
from annexa.importing.context.trees import joined, none_of
from annexa.importing.context.words import Vocabulary, compiled
from annexa.importing.formula import Doubt, Formula
from annexa.importing.maths.found import Condition
from annexa.importing.maths.known import Known
from annexa.importing.maths.reading import read_condition
from annexa.importing.source import Maths, Place

Kind = Literal["if", "for", "otherwise", "label", "row", "column"]


@dataclass(eq=False, slots=True)
class Guard:
    """A condition as the text states it. A label or a heading is one only if it tells cases apart.

    `places` are the paragraphs that say nothing else. `earlier` is the case just before it in its list.
    `said` is the part of its sentence that it accounts for.
    """

    kind: Kind
    words: str = ""
    formula: Formula | None = None
    doubts: list[Doubt] = field(default_factory=list)
    places: list[Place] = field(default_factory=list)
    earlier: Guard | None = None
    later: Guard | None = None
    equations: int = 0
    said: str = ""

    @property
    def is_tentative(self) -> bool:
        return self.kind in ("label", "row", "column") and self.formula is None


def _unreadable(guard: Guard) -> Doubt:
    reason = tr("The condition cannot be read as a formula.")
    return Doubt(reason, tr("an input that is true or false"), guard.words)


@dataclass(frozen=True, slots=True)
class Reader:
    """`subject` has the words of the title: a phrase made of them restricts nothing."""

    words: Vocabulary
    known: Known
    subject: frozenset[str]
    legends: frozenset[Place]

    def guard(self, line: Line, text: str, kind: Kind) -> Guard:
        text = self._in_signs(line, text.strip(" \t,;:."))
        link = (
            rf"(?<={SLOT}) {self.words.pattern('being', 'gives')}$| {self.words.pattern('then')}$"
        )
        text = compiled(link).sub("", text)
        relations = [slot for slot in re.finditer(SLOT, text) if RELATION.search(line.tex(slot[0]))]
        whole = Guard(kind, line.plain(text))
        is_stated = kind in ("if", "for")
        if not relations:
            # The dossier could answer "x between 2 and 5" against its own x.
            if is_stated and re.search(rf"{SLOT}\D{{1,30}} \d", text):
                whole.doubts.append(_unreadable(whole))
            return whole
        before, after = text[: relations[0].start()], text[relations[0].start() :]
        between = re.split(SLOT, after)[1:]
        is_formula = len(between) == len(relations) and all(
            self.words.is_only(part, "and", "or", "if") for part in between
        )
        # In "half of x is more than 3", the comparison is not about x.
        is_part = self.words.find(before, "operation") or compiled(
            rf"{SLOT} {self.words.pattern('and')} $"
        ).search(before)
        if (
            not is_formula
            or self.words.find(before, "not")
            or self.words.closes(before, "or")
            or is_part
        ):
            whole.doubts += [_unreadable(whole)] * is_stated
            return whole
        read = [read_condition(line.tex(slot[0]), self.known) for slot in relations]
        conditions = [part for part in read if isinstance(part, Condition)]
        if len(conditions) < len(read):
            whole.doubts.append(_unreadable(whole))
            return whole
        is_either = bool(self.words.find(after, "or"))
        formula = joined("or" if is_either else "and", (part.formula for part in conditions))
        guard = Guard(kind, self._lead(line, before), formula)
        guard.doubts += (doubt for part in conditions for doubt in part.doubts)
        if is_either and self.words.find(after, "and"):
            reason = tr("The condition has both “and” and “or”, without brackets.")
            guard.doubts.append(Doubt(reason, tr("one of its parts is enough"), whole.words))
        return guard

    def _lead(self, line: Line, text: str) -> str:
        """The words before a comparison, less those that only lead up to it."""
        link = self.words.pattern("and", "having", "if", "for", "purpose")
        words = text.replace(",", " , ").split()
        is_clause = "," in words or self.words.find(text, "being", "place", "having", "and", "for")
        if self.words.opens(text, "article") and len(words) <= 4 and not is_clause:
            return ""  # "the area" only names the symbol after it
        while words and (words[-1] == "," or compiled(link).fullmatch(words[-1])):
            words.pop()
        return line.plain(" ".join(words).replace(" ,", ","))

    def _in_signs(self, line: Line, text: str) -> str:
        """Turns "x is less than 2" into a formula."""
        for kind, sign in (("<=", r"\leq"), (">=", r"\geq"), ("<", "<"), (">", ">")):
            amount = rf"({SLOT})|({NUMBER})(?: ?((?-i:{UNIT})))?"
            said = rf"({SLOT}) +(?:(?:is|est) )?{self.words.pattern(kind)} (?:{amount})(?: is\b)?"
            for found in list(compiled(said).finditer(text)):
                unit = rf" \text{{ {found[4]}}}".replace("%", r"\%") if found[4] else ""
                right = line.tex(found[2]) if found[2] else found[3] + unit
                text = text.replace(
                    found[0], line.slot(Maths(f"{line.tex(found[1])} {sign} {right}"))
                )
        return text

    def opening(self, line: Line, text: str) -> tuple[Guard, str] | None:
        """The condition with which a sentence opens, and the words that remain."""
        words = self.words
        if found := words.opens(text, "otherwise"):
            rest = text[found.end() :]
            inner = self.opening(line, rest) if words.opens(rest, "if") else None
            if inner is None:
                return Guard("otherwise", line.plain(found[0])), rest
            inner[0].kind = "otherwise"
            return inner
        if found := words.opens(text, "unless"):
            phrase, rest = self._split(text[found.end() :], "if")
            if words.find(phrase, "otherwise"):  # "Unless otherwise stated" sets no case.
                return None
            guard = self.guard(line, phrase, "if")
            if guard.words or guard.formula is None:
                return self.guard(line, f"{found[0]} {line.plain(phrase)}", "if"), rest
            guard.formula = none_of([guard.formula])
            return guard, rest
        if (found := words.opens(text, "command", "and", "or")) and words.opens(
            text[found.end() :], "if", "for"
        ):
            text = text[found.end() :]
        found = words.opens(text, "if", "for")
        if found is None:
            return None
        kind: Kind = "if" if words.opens(text, "if") else "for"
        phrase, rest = self._split(text[found.end() :], kind)
        guard = self.guard(line, phrase, kind)
        if kind == "for" and guard.formula is None:
            is_subject = set(words.content(guard.words)) <= self.subject and not words.is_only(
                rest, "then"
            )
            if words.opens(phrase, "purpose"):
                return None
            guard.kind = "label" if is_subject else "for"
        return (guard, rest) if guard.words or guard.formula else None

    def aside(self, line: Line, text: str) -> Guard | None:
        """Words that may set a case apart: "in summer, the loss is", "the loss for offices is"."""
        words = self.words
        start = words.opens(text, "place") or words.find(text, "for")
        if start is None or words.opens(text[start.end() :], "purpose"):
            return None
        is_place = words.opens(text, "place")
        phrase = self._split(text if is_place else text[start.end() :], "for")[0]
        phrase = compiled(rf" {words.pattern('being')}\s*$").sub("", phrase)
        guard = self.guard(line, phrase, "label")
        return guard if guard.words and guard.formula is None else None

    def _split(self, text: str, kind: Kind) -> tuple[str, str]:
        """Where the condition ends and the main clause begins."""
        words = self.words
        masked = compiled(words.pattern("<=", ">=", "<", ">")).sub(
            lambda said: "_" * len(said[0]), text
        )
        ends = [rf":|{words.pattern('then')}", rf",\s*{words.pattern('clause')}"]
        ends.append(rf"(?<={SLOT}),\s*{words.pattern('article')}")
        if kind == "for":
            ends += [words.pattern("verb"), rf",\s*{words.pattern('article')}"]
        found = compiled("|".join(ends)).search(masked)
        end = found.start() if found else len(text)
        # The subject of the main clause stands between the last comma and its verb.
        comma = masked.rfind(", ", 0, end)
        if comma > 0 and words.find(masked[comma : found.end() if found else end], "verb"):
            end = comma
        return text[:end], text[end:]
