"""What can be typed at a place in a file."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator

from annexa.api.editing import Analysis, Declared, function_names
from annexa.base.language import LANGUAGES
from annexa.model.written_wording import labelled_word
from annexa.syntax.lines import without_comments
from annexa.syntax.prose import passages_in
from annexa.syntax.statements import ACTIONS, BEYOND, CLAUSES, DECLARATIONS, RESERVED

_VERB = rf"(?:(?:{'|'.join(ACTIONS)}|repeal)\s+)"
# A first word may start a statement, or carry on the formula of the line above.
_FIRST_WORD = re.compile(rf"\s*{_VERB}?\w*")
_DECLARATION = re.compile(rf"^\s*{_VERB}?(?:{'|'.join(DECLARATIONS)})\s", re.MULTILINE)
_LOCAL = re.compile(r"[(,]\s*([^\W\d]\w*)\s*:|(?:\bover\s|,)\s*([^\W\d]\w*)\s+in\s")
_INNER_WORDS = ("across", "at", "by", "where", *BEYOND)
_LABEL = re.compile(rf'\s*(?P<verb>{_VERB})?label\s+(?P<words>(?:(?:\w+|"[^"]*")\s+)*)\w*')
_TEXT = re.compile(rf"\s*{_VERB}?text\s+(?:\d+\s+)?\w*")
_OPEN_STRING = re.compile(r'(?:[^"#]|"(?:[^"\\]|\\.)*")*"((?:[^"\\]|\\.)*)')


def completions(analysis: Analysis, before: str) -> Iterator[Declared]:
    """`before` is the text up to that place. A bare word has its sort as its `kind`."""
    line, declared = before.rpartition("\n")[2], analysis.declared().values()
    names = [item for item in declared if not item.is_local]
    if (prose := _prose_at_the_end(before)) is not None:
        if prose.rpartition("\n")[2].count("`") % 2:
            yield from (*names, *_words("choice", analysis.choices()))
    elif label := _LABEL.fullmatch(line):
        yield from _after_label(label, names, before)
    elif _TEXT.fullmatch(line):
        yield from _words("keyword", LANGUAGES)
    else:
        starts = (*DECLARATIONS, *CLAUSES, *ACTIONS) if _FIRST_WORD.fullmatch(line) else ()
        yield from (*names, *_words("parameter", local_names(before)))
        yield from (*_words("choice", analysis.choices()), *_words("function", function_names()))
        yield from _words("keyword", {*RESERVED, *_INNER_WORDS, *starts})


def _after_label(label: re.Match[str], names: list[Declared], before: str) -> list[Declared]:
    """Its owner is the declaration above, unless an amendment names one."""
    given = re.findall(r'\w+|"[^"]*"', label["words"])
    if label["verb"] and not given:
        return names
    above = re.findall(r"\w+", _DECLARATION.split(without_comments(before))[-1])
    owner = [given.pop(0)] if label["verb"] else above[:1]
    choices = (word for item in names if item.name in owner and not given for word in item.labelled)
    languages = () if {*given} & {*LANGUAGES} else LANGUAGES
    return [*_words("choice", map(labelled_word, choices)), *_words("keyword", languages)]


def _words(kind: str, words: Iterable[str]) -> list[Declared]:
    return [Declared(word, kind, "") for word in sorted(set(words))]


def _prose_at_the_end(before: str) -> str | None:
    """What is typed so far of a passage or a string that is still open."""
    for start, _, is_closed in list(passages_in(before))[-1:]:
        if not is_closed:
            return before[start:]
    found = _OPEN_STRING.fullmatch(before.rpartition("\n")[2])
    return found[1] if found else None


def local_names(before: str) -> set[str]:
    """The parameters and second indices of the declaration that is being typed, and may not parse."""
    declaration = _DECLARATION.split(without_comments(before))[-1]
    return {"".join(found) for found in _LOCAL.findall(re.sub(r"\|[^|\n]*:", "", declaration))}
