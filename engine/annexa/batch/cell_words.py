"""What people write in a cell in the place of a value."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence

from annexa.base.letters import folded

_DITTO_SIGNS = ('"', '""', "''", ",,", "〃", "”", "“", "„", "″", "»", '-"-')
DITTO_MARKS = (*_DITTO_SIGNS, "idem", "id.", "dito", "ditto")
# Not `geen`, `néant` or `none`, which may well mean zero.
_NOT_GIVEN = re.compile(
    r"[-—/]+|n\.? ?v\.? ?t\.?|s[./]? ?o\.?|n[./]? ?[abcdr]\.?|null"
    r"|niet van toepassing|niet gekend|niet bekend|onbekend|sans objet|non applicable"
    r"|non renseignee?|non disponible|inconnue?|not applicable|not available|not given|unknown"
)
_NUMERAL = re.compile(r"[-+]?[0-9]+(?:[.,][0-9]+)?")


def is_ditto(text: str) -> bool:
    return folded(text) in DITTO_MARKS


def says_not_given(text: str) -> bool:
    return bool(_NOT_GIVEN.fullmatch(folded(text)))


def choices_like(number: str, choices: Sequence[str], labels: Mapping[str, str]) -> list[str]:
    """Those of whose word or label a spreadsheet makes this number, as 1 of `01` and 1.1 of `1.10`."""
    if not _NUMERAL.fullmatch(number):
        return []
    spelt = [*zip(choices, choices, strict=True), *labels.items()]
    numerals = ((text.replace(",", "."), word) for text, word in spelt if _NUMERAL.fullmatch(text))
    return list(dict.fromkeys(word for text, word in numerals if float(text) == float(number)))
