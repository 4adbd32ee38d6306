"""What people write in a cell in the place of a value."""

from __future__ import annotations

import re

from annexa.base.letters import folded

_DITTO_SIGNS = ('"', '""', "''", ",,", "〃", "”", "“", "„", "″", "»", '-"-')
DITTO_MARKS = (*_DITTO_SIGNS, "idem", "id.", "dito", "ditto")
# Not `geen`, `néant` or `none`, which may well mean zero.
_NOT_GIVEN = re.compile(
    r"[-—/]+|n\.? ?v\.? ?t\.?|s[./]? ?o\.?|n[./]? ?[abcdr]\.?|null"
    r"|niet van toepassing|niet gekend|niet bekend|onbekend|sans objet|non applicable"
    r"|non renseignee?|non disponible|inconnue?|not applicable|not available|not given|unknown"
)


def is_ditto(text: str) -> bool:
    return folded(text) in DITTO_MARKS


def says_not_given(text: str) -> bool:
    return bool(_NOT_GIVEN.fullmatch(folded(text)))
