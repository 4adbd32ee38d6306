"""From conditions in words to the inputs that say which of them holds."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from annexa.importing.context.found import Found
from annexa.importing.formula import Circumstance
from annexa.importing.source import Place


@dataclass(frozen=True, slots=True)
class Choice:
    name: str
    label: str


@dataclass(frozen=True, slots=True)
class Question:
    """An input that is first needed at `place`. Without `choices` it is true or false."""

    name: str
    description: str
    choices: tuple[Choice, ...]
    place: Place


@dataclass(frozen=True, slots=True)
class Answer:
    """A circumstance holds if `question` is any of `choices`, or, without any, if it is true."""

    question: str
    choices: tuple[str, ...]


@dataclass(frozen=True, slots=True)
class Questions:
    questions: tuple[Question, ...]
    answers: Mapping[Circumstance, Answer]


def group_choices(equations: Iterable[Found], taken: Iterable[str] = ()) -> Questions:
    """The inputs for all circumstances of `equations`. No name of an input or a choice is in `taken`."""
    return Questions((), {})
