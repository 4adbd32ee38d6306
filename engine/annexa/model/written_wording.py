"""Writes the words of a model back in the language: sections, passages, figures and labels."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import PurePosixPath, PureWindowsPath
from textwrap import wrap

from annexa.base.language import LANGUAGES
from annexa.model.records import Doubt, Figure, Labels, Model, Passage, Quantity, Section, Text
from annexa.syntax.printer import choice_text, quoted
from annexa.syntax.prose import QUOTES, prose_in, triple_quoted


def clause_lines(head: str, text: str) -> Iterator[str]:
    parts = wrap(text, 94 - len(head), break_long_words=False, break_on_hyphens=False)
    parts = parts if " ".join(parts) == text else [text]
    yield from (f"  {head if not at else ' '} {quoted(part)}" for at, part in enumerate(parts))


def text_lines(keyword: str, text: Text) -> Iterator[str]:
    for language in (language for language in LANGUAGES if getattr(text, language)):
        head = f"{keyword} {language}".strip() if language != "en" or not keyword else keyword
        yield from clause_lines(head, getattr(text, language))


def auxiliary_lines(part: Quantity | Passage | Figure) -> list[str]:
    is_implied = bool(part.section and part.section.is_auxiliary)
    return ["  auxiliary"] * (part.is_auxiliary and not is_implied)


def section_lines(section: Section) -> list[str]:
    title = text_lines("", section.title)
    return [f"section {quoted(section.ref)}", *title, *["  auxiliary"] * section.is_auxiliary]


def passage_lines(passage: Passage, number: int = 0) -> list[str]:
    lines = []
    for language in (language for language in LANGUAGES if language in passage.spans):
        prose = getattr(passage.text, language)
        is_kept = QUOTES not in prose and prose_in(triple_quoted(prose)) == prose
        words = triple_quoted(prose) if prose and (is_kept or "\n" in prose) else quoted(prose)
        head = "text" + f" {number}" * bool(number) + f" {language}" * (language != "en")
        lines += f"{head} {words}".split("\n")
    return lines + auxiliary_lines(passage)


def figure_lines(figure: Figure, file: str) -> list[str]:
    ref = clause_lines("ref", figure.ref) if figure.ref else ()
    head = f"figure {quoted(file)}" if file else "figure"
    return [head, *ref, *text_lines("", figure.caption), *auxiliary_lines(figure)]


def doubt_lines(doubt: Doubt) -> list[str]:
    head = " ".join(filter(None, [doubt.keyword, ", ".join(doubt.names), quoted(doubt.reason)]))
    said = {
        "ref": doubt.ref,
        "original": doubt.original,
        "taken": doubt.taken,
        "other": doubt.other,
    }
    return [head, *(f"  {keyword} {quoted(text)}" for keyword, text in said.items() if text)]


def labelled_word(word: str) -> str:
    """As it is typed after `label`, where `true` needs no quotes."""
    return word if word in ("true", "false") else choice_text(word)


def label_lines(labels: Labels) -> Iterator[str]:
    for word, text in labels:
        for language in (language for language in LANGUAGES if getattr(text, language)):
            choice = f"{labelled_word(word)} " if word else ""
            # Before a quoted choice, only the language tells it from the label.
            said = f"{language} " * (language != "en" or choice.startswith('"'))
            yield f"  label {choice}{said}{quoted(getattr(text, language))}"


def figure_files(model: Model) -> dict[Figure, str]:
    """The name of each file beside one text. Two pictures from two folders may have had one name."""
    names, digests = dict[Figure, str](), dict[str, str]()
    for figure in (part for part in model.body if isinstance(part, Figure) and part.file):
        path = PureWindowsPath(figure.file)
        is_plain = not path.anchor and ".." not in path.parts
        own = first = PurePosixPath(path.as_posix() if is_plain else path.name or "figure")
        count = 1
        while digests.setdefault(str(own).casefold(), figure.digest) != figure.digest:
            count += 1
            own = first.with_stem(f"{first.stem}-{count}")
        names[figure] = str(own)
    return names
