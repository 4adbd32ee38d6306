"""Gives sections, equations, tables and figures the numbers that LaTeX would print."""

from __future__ import annotations

import re
from collections import Counter
from string import ascii_lowercase, ascii_uppercase

from annexa.importing.readers import words
from annexa.importing.readers.tex_maths import rows_of

_SECTIONS = ("chapter", "section", "subsection", "subsubsection")
_LABEL = re.compile(r"\\label\s*\{([^{}]*)\}")
_UNNUMBERED = re.compile(r"\\(?:nonumber|notag)(?![a-zA-Z])")
_TAG = re.compile(r"\\tag\*?\s*\{([^{}]*)\}")
_ONE_NUMBER = ("equation", "multline", "dmath")
_PLAIN_TAG = re.compile(r"\\l?eqno\s*\{?\(?([\w.-]+)\)?\}?")


class Numbers:
    """To be asked in the order of the text."""

    def __init__(self, text: str, language: str) -> None:
        self.labels: dict[str, str] = {}
        self.current = ""
        self._counts: Counter[str] = Counter()
        self._names = words.CAPTIONS[language]
        self._levels = _SECTIONS if r"\chapter" in text else _SECTIONS[1:]
        self._within = dict.fromkeys(("equation", "figure", "table"), "chapter")
        self._within |= re.findall(r"\\(?:numberwithin|counterwithin)\{(\w+)\}\{(\w+)\}", text)
        self._in_appendix = False
        self._letter: int | None = None

    def set(self, counter: str, count: int) -> None:
        self._counts[counter] = count

    def start_appendix(self) -> None:
        self._in_appendix = True
        self._counts[self._levels[0]] = 0

    def subequations(self, is_start: bool) -> None:
        self._letter = 0 if is_start else None
        if is_start:
            self._step("equation")

    def section(self, kind: str) -> str:
        self._counts[kind] += 1
        inner = [name for name, outer in self._within.items() if outer == kind]
        for name in (*_SECTIONS[_SECTIONS.index(kind) + 1 :], *inner):
            self._counts[name] = 0
        self.current = self._of_section(kind)
        return self.current

    def caption(self, kind: str) -> str:
        return f"{self._names[kind == 'table']} {self._step(kind)}"

    def equation(self, environment: str, body: str) -> str:
        """Its rows, each with its number as a tag."""
        body = _PLAIN_TAG.sub(r"\\tag{\1}", body)
        rows = [body] if environment.rstrip("*") in _ONE_NUMBER else rows_of(body)
        is_numbered = environment != "" and not environment.endswith("*")
        return r" \\ ".join(self._row(row, is_numbered) for row in rows)

    def _row(self, row: str, is_numbered: bool) -> str:
        if tag := _TAG.search(row):
            self.current = tag[1]
        elif is_numbered and not _UNNUMBERED.search(row):
            row += rf" \tag{{{self._next_equation()}}}"
        self.labels |= dict.fromkeys(_LABEL.findall(row), self.current)
        return _UNNUMBERED.sub("", _LABEL.sub("", row))

    def _next_equation(self) -> str:
        if self._letter is None:
            return self._step("equation")
        self.current = self._shown("equation") + ascii_lowercase[self._letter % 26]
        self._letter += 1
        return self.current

    def _step(self, counter: str) -> str:
        self._counts[counter] += 1
        self.current = self._shown(counter)
        return self.current

    def _shown(self, counter: str) -> str:
        outer = self._within[counter]
        prefix = self._of_section(outer) + "." if outer in self._levels else ""
        return f"{prefix}{self._counts[counter]}"

    def _of_section(self, kind: str) -> str:
        parts = [str(self._counts[name]) for name in self._levels[: self._levels.index(kind) + 1]]
        if self._in_appendix:
            parts[0] = ascii_uppercase[(int(parts[0]) - 1) % 26]
        return ".".join(parts)
