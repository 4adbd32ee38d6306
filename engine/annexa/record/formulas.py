"""Tells how the formulas that an audit record quotes differ from those of the annex today."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping

_NAME = re.compile(r"[^\W\d]\w*")
_CHECKS = re.compile(r" (?:require|expect) .*")


class RecordedFormulas:
    """Both sides map a name to the text of its declaration."""

    def __init__(self, recorded: Mapping[str, str], current: Mapping[str, str]) -> None:
        self.recorded, self.current = recorded, current
        self.differing = [n for n in {**recorded, **current} if recorded.get(n) != current.get(n)]
        self._renamed: dict[str, str] = {}
        while found := self._next_rename():
            self._renamed[found[0]] = found[1]

    def name_today(self, name: str) -> str:
        return self._renamed.get(name, name)

    def is_gone(self, name: str) -> bool:
        return name in self.recorded and self.name_today(name) not in self.current

    def is_index(self, name: str) -> bool:
        """Whether a recorded quantity runs along it."""
        heads = (text.partition(" : ")[0].partition("[")[2] for text in self.recorded.values())
        return any(name in _NAME.findall(head) for head in heads)

    def is_rewritten(self, name: str) -> bool:
        """Whether more differs than its `require` and `expect` lines."""
        return _definition(self.recorded, name) != _definition(self.current, name)

    def rests_on_rewritten(self, name: str) -> bool:
        return any(map(self.is_rewritten, self._upstream([name])))

    def below_rewritten(self, names: Iterable[str]) -> set[str]:
        """What a calculation through these may have begun or ceased to read."""
        return self._upstream(filter(self.is_rewritten, names))

    def _upstream(self, names: Iterable[str]) -> set[str]:
        found, pending = set[str](), list(names)
        while pending:
            name = pending.pop()
            if name not in found:
                found.add(name)
                for side in (self.recorded, self.current):
                    pending += _NAME.findall(_definition(side, name))
        return found

    def _next_rename(self) -> tuple[str, str] | None:
        """A name that went and one that came, if just these two are declared alike."""
        gone = [name for name in self.differing if self.is_gone(name)]
        taken = {*self.recorded, *self._renamed.values()}
        come = [name for name in self.differing if name not in taken]
        before = {name: _nameless(self.recorded, name, self._renamed) for name in gone}
        after = {name: _nameless(self.current, name, {}) for name in come}
        for name, text in before.items():
            twins = [other for other in after if after[other] == text]
            if len(twins) == 1 == list(before.values()).count(text):
                return name, twins[0]
        return None


def definition(declaration: str) -> str:
    """Without its `require` and `expect` lines."""
    return _CHECKS.sub("", declaration)


def _definition(texts: Mapping[str, str], name: str) -> str:
    return definition(texts.get(name, ""))


def _nameless(texts: Mapping[str, str], name: str, renamed: Mapping[str, str]) -> str:
    names = {**renamed, name: ""}
    return _NAME.sub(lambda word: names.get(word[0], word[0]), _definition(texts, name))
