"""Refuses what would take pandoc exponential time: it tries every reading of an open group."""

from __future__ import annotations

import re

from annexa.base.diagnostics import AnnexaError, refusal
from annexa.base.language import tr
from annexa.importing.readers import limits
from annexa.importing.readers.lines import RESERVED

_SIGN = re.compile(
    r"\\(?P<edge>begin|end)(?P<name>\{[^{}]*\})|(?P<option>\\[a-zA-Z]+\*?\s*\[)|\\.|[{}\]]"
)


def check_closed(text: str) -> None:
    opened: list[re.Match[str]] = []
    options = 0
    for found in _SIGN.finditer(text):
        if found["option"] or found[0] == "]":
            options = max(0, options + (1 if found["option"] else -1))
        elif found[0] == "{" or found["edge"] == "begin":
            opened.append(found)
        elif found[0] == "}" or found["edge"] == "end":
            partner = opened.pop() if opened else found
            if partner is found or partner["name"] != found["name"]:
                raise _unpaired(partner)
        if len(opened) + options > limits.LATEX_NESTING:
            raise limits.too_deep(limits.LATEX_NESTING)
    if opened:
        raise _unpaired(opened[-1])


def _unpaired(found: re.Match[str]) -> AnnexaError:
    near = " ".join(RESERVED.sub("…", found.string[found.start() :][:60]).split())
    message = tr("a brace or an environment lacks its partner, at: {text}", text=near)
    hint = tr("open it in the program that made it, mend it and save it again")
    return refusal("unreadable-file", message, hint=hint)
