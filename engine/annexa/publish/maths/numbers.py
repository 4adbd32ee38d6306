"""Sets a number with the digits that its author wrote."""

from __future__ import annotations

from annexa.publish.maths.boxes import Atom, Box, Script, row
from annexa.publish.words import Words


def number(text: str, words: Words) -> Box:
    digits, _, exponent = text.lower().partition("e")
    mantissa = Atom("number", words.decimal("0" * digits.startswith(".") + digits))
    if not exponent:
        return mantissa
    raised = Atom("number", str(int(exponent)).replace("-", "−"))
    return row(mantissa, Atom("word", "×"), Script(Atom("number", "10"), None, raised))
