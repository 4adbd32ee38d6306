"""From conditions in words to the inputs that say which of them holds."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

from annexa.base.language import tr
from annexa.base.letters import folded
from annexa.importing.context.found import Found
from annexa.importing.context.words import Vocabulary
from annexa.importing.formula import Circumstance, Formula, Symbol, walk
from annexa.importing.source import Place


@dataclass(frozen=True, slots=True)
class Choice:
    name: str
    label: str


@dataclass(frozen=True, slots=True)
class Question:
    """An input that is first needed at `place`. Without `choices` it is true or false.

    It `defines` the equations that depend on it. One that `is_seasonal` may differ by month.
    """

    name: str
    description: str
    choices: tuple[Choice, ...]
    place: Place
    defines: tuple[Found, ...] = ()
    is_seasonal: bool = False


@dataclass(frozen=True, slots=True)
class Answer:
    """A circumstance holds if `question` is any of `choices`, or, without any, if it is true."""

    question: str
    choices: tuple[str, ...]


@dataclass(frozen=True, slots=True)
class Questions:
    questions: tuple[Question, ...]
    answers: Mapping[Circumstance, Answer]


_RESERVED = ("and", "or", "not", "if", "otherwise", "in", "over", "true", "false", "pi", "month")
_CANDIDATES = 20


class _List:
    """Rival circumstances, with the words that all have and those that set each apart."""

    def __init__(self, rivals: tuple[str, ...], words: Vocabulary) -> None:
        self.rivals = rivals
        self.content = [words.content(rival) for rival in rivals]
        self.counts = Counter(word for content in self.content for word in content)
        self.common = [word for word in self.content[0] if self.counts[word] == len(rivals)]
        self.keys = [
            [word for word in content if self.counts[word] == 1] for content in self.content
        ]

    def short(self, count: int) -> list[str]:
        """Two words that set an item apart, if possible from outside its brackets."""
        content = self.content[count]
        keys = (
            self.keys[count]
            or [word for word in content if word not in self.common]
            or content[-2:]
        )
        outside = folded(re.sub(r"\([^()]*\)", "", self.rivals[count]))
        is_telling = any(len(word) > 8 and word in outside for word in keys)
        return [word for word in keys if word in outside or not is_telling][:2]

    def choices(self, taken: Iterable[str]) -> tuple[Choice, ...]:
        names = set(taken)
        return tuple(
            Choice(_name(self.short(count), names, "case"), rival)
            for count, rival in enumerate(self.rivals)
        )

    def matches(self, other: _List, words: Vocabulary) -> list[list[int]] | None:
        """For each item of `other` the items here that it stands for, if that is beyond doubt."""
        # A list of bare phrases, such as "outdoors", fits one that adds their subject.
        is_bare = not self.common and all(any(len(word) > 3 for word in keys) for keys in self.keys)
        subject = set(other.common) if is_bare and len(other.rivals) > 1 else set()
        found = []
        for rival, content in zip(other.rivals, other.content, strict=True):
            said = set(content)
            same = [count for count, own in enumerate(self.content) if set(own) == said]
            items = same or [
                count for count, keys in enumerate(self.keys) if keys and set(keys) <= said
            ]
            covered = {word for count in items for word in self.content[count]}
            is_whole = covered <= said <= covered | subject
            if not items or not is_whole or (len(items) > 1 and not words.find(rival, "or")):
                return None
            found.append(items)
        return (
            found
            if len({count for items in found for count in items}) == sum(map(len, found))
            else None
        )


def choices_of(
    rivals: tuple[str, ...], words: Vocabulary, taken: Iterable[str]
) -> tuple[Choice, ...]:
    return _List(rivals, words).choices({*taken, *_RESERVED})


def group_choices(
    equations: Iterable[Found], taken: Iterable[str] = (), language: str = ""
) -> Questions:
    """The inputs for all circumstances of `equations`. No name of an input or a choice is in `taken`."""
    needs: dict[Circumstance, list[Found]] = {}
    for found in equations:
        for part in walk(found.equation.condition) if found.equation.condition else ():
            if isinstance(part, Circumstance):
                needs.setdefault(part, []).append(found)
    words = Vocabulary(language) if language else _vocabulary(needs)
    names = {*taken, *_RESERVED}
    reserved = frozenset(names)
    questions: dict[str, Question] = {}
    by_word: dict[str, list[tuple[_List, Question]]] = {}
    answers: dict[tuple[str, ...], dict[str, Answer]] = {}
    defined: dict[tuple[str, ...], Formula] = {}
    for part, needing in needs.items():
        defined.setdefault(part.rivals or (part.words,), needing[0].equation.left)
    for rivals in sorted(defined, key=len, reverse=True):
        listed = _List(rivals, words)
        near = [pair for word in listed.content[0] for pair in by_word.get(word, [])[:_CANDIDATES]]
        match = next(
            ((items, asked) for base, asked in near if (items := base.matches(listed, words))), None
        )
        if match is None:
            question = _question(listed, defined[rivals], names, reserved)
            is_seasonal = any(words.find(rival, "season") for rival in rivals)
            questions[question.name] = replace(question, is_seasonal=is_seasonal)
            match = [[count] for count in range(len(rivals))], question
            for word in listed.counts if question.choices else ():
                by_word.setdefault(word, []).append((listed, question))
        items, question = match
        answers[rivals] = {
            rival: Answer(
                question.name,
                tuple(question.choices[count].name for count in counts if question.choices),
            )
            for rival, counts in zip(rivals, items, strict=True)
        }
    answered = {part: answers[part.rivals or (part.words,)][part.words] for part in needs}
    users: dict[str, list[Found]] = {}
    for part, answer in answered.items():
        users.setdefault(answer.question, []).extend(needs[part])
    asked = [
        replace(questions[name], place=min(part.place for part in found), defines=tuple(found))
        for name, found in users.items()
    ]
    return Questions(tuple(asked), answered)


def _vocabulary(circumstances: Iterable[Circumstance]) -> Vocabulary:
    """That of the language whose small words they have most."""
    text = " ".join(part.words for part in circumstances)
    return min(
        map(Vocabulary, ("en", "nl", "fr")),
        key=lambda words: len(words.without(text, "filler").split()),
    )


def _question(listed: _List, left: Formula, names: set[str], reserved: frozenset[str]) -> Question:
    if len(listed.rivals) == 1:
        return Question(
            _name(listed.content[0][:4], names, "applies"), listed.rivals[0], (), Place(0)
        )
    choices = listed.choices(reserved)
    names.update(choice.name for choice in choices)
    # Named after what the cases have in common, or else after the quantity that they define.
    about = [word for word in listed.common if len(word) > 4][:2] if len(listed.common) < 5 else []
    symbol = [left.base, *left.subscripts[:1]] if isinstance(left, Symbol) else []
    stem = (
        about if about and _name(about, set(), "choice") not in names else [tr("choice"), *symbol]
    )
    # A second list for one quantity is told apart by its first case, and not by a number.
    is_taken = _name(stem, set(), "choice") in names
    name = _name([*stem, choices[0].name] if is_taken else stem, names, "choice")
    subject = "_".join([left.base, *left.subscripts]) if isinstance(left, Symbol) else name
    return Question(
        name, tr("The case that applies to {symbol}", symbol=subject), choices, Place(0)
    )


def _name(words: list[str], taken: set[str], spare: str) -> str:
    stem = re.sub(r"[^a-z0-9]+", "_", folded(" ".join(words))).strip("_")
    stem = stem if stem[:1].isalpha() else f"{spare}_{stem}".strip("_")
    name, count = stem, 1
    while name in taken:
        count += 1
        name = f"{stem}_{count}"
    taken.add(name)
    return name
