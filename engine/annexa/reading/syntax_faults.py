"""Says in the current language what Python's readers of TOML and JSON say in English."""

from __future__ import annotations

import re

from annexa.base.language import current_language, tr, translatable

# The first that is found in the reader's words holds.
_FAULTS = {
    "overwrite|twice|[Dd]uplicate|redefine|mutate": translatable("a name is given twice"),
    "Unterminated|Illegal character '.n'|Expected \"'": translatable("a closing quote is missing"),
    r"Unclosed|Expected '\]": translatable("a closing bracket or a comma is missing"),
    "Expected '='": translatable("`=` is missing after the name"),
    "Expecting ':'": translatable("`:` is missing after the name"),
    "Expecting ','": translatable("a comma is missing"),
    "property name|key part|Invalid statement|trailing comma": translatable(
        "a name is expected here"
    ),
    "Invalid value|Expecting value|Invalid date": translatable(
        "the value is missing, or cannot be read"
    ),
    "Expected newline|Extra data": translatable("something more follows the value"),
    "[Ee]scape|hex": translatable("a backslash must be written twice"),
}


def fault_said(reason: str) -> str:
    if current_language() == "en":
        return reason[:1].lower() + reason[1:]
    known = (fault for words, fault in _FAULTS.items() if re.search(words, reason))
    return tr(next(known, translatable("this sign cannot stand here")))
