"""Whether two descriptions are of one thing."""

from __future__ import annotations

import re

from annexa.importing.legends.lines import QUOTED, plain
from annexa.importing.legends.words import telling

_SOURCE = re.compile(
    r",|\(| (?:zoals|bepaald|ontleend|volgens|tel(?:le)?s? que|d[ée]termin|défini|selon|as |according)"
)
_STEM = 4


def likeness(words: frozenset[str], others: frozenset[str]) -> float:
    """The share of the shorter description that the other has too."""
    return len(words & others) / min(len(words), len(others)) if words and others else 1


def are_at_odds(description: str, other: str) -> bool:
    """Each names something in place of the other, as "of the supply air" and "of the extract air"."""
    one, two = _subject(description), _subject(other)
    return _has_own_word(one, two) and _has_own_word(two, one)


def _subject(description: str) -> set[str]:
    typed = QUOTED.sub(lambda tex: re.sub(r"[\W_]", "", plain(tex[1])), description)
    clause = _SOURCE.split(typed, maxsplit=1)[0]
    return {*telling(clause), *re.findall(r"\w*\d\w*", clause)}


def _has_own_word(words: set[str], others: set[str]) -> bool:
    """One that is no other form of a word of the others."""
    return any(
        not any(
            word.isalpha() and (word[:_STEM] in other or other[:_STEM] in word) for other in others
        )
        for word in words - others
    )
