"""How cells look: their styles, the digits that a number shows, and the colours of a status."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

from annexa.base.language import tr
from annexa.workbook.gates import NEEDED, UNUSED
from annexa.workbook.statuses import for_an_empty_cell
from annexa.workbook.typeset import LEVEL, LOWER, UPPER

# Tests on a `{cell}` and the `{status}` of its row. The first that holds gives the cell its look.
Rules = Sequence[tuple[str, dict[str, Any]]]
# Any office has it, or one of the same widths, so that lines break where we expect them to.
FONT = {"font_name": "Arial", "font_size": 10}
_GREY = {"font_color": "#595959"}
_BOX = {"border": 1, "border_color": "#BFBFBF"}
_STYLES: dict[str, dict[str, Any]] = {
    "plain": {},
    "count": {},
    "strong": {"bold": True},
    "quiet": _GREY,
    "detail": _GREY | {"font_size": 9, "bold": False},
    "title": {"bold": True, "font_size": 13},
    "header": {"bold": True, "font_color": "white", "bg_color": "#1F3864", "font_size": 9},
    "heading": {"bold": True, "bg_color": "#DDE3F0"},
    "ruled": {"top": 1, "top_color": "#D9D9D9"},
    "entry": _BOX | {"bg_color": "#FFF9DB", "locked": False},
    "small": {"font_size": 9},
    # Typing 50% stores 0.5, which must then not be shown as 50%.
    "percent": {"num_format": 'General" %"'},
    "amount": {"num_format": "0.00"},
    # What someone typed is shown whole.
    "typed amount": {"num_format": "0.00######"},
    "wrapped": {"text_wrap": True},
    # Otherwise a number that does not fit is shown as ####.
    "number": {"align": "right", "shrink": True},
    "shrunk": {"shrink": True},
    "right": {"align": "right"},
    "unseen": {"num_format": ";;;"},
    LEVEL: {},
    LOWER: {"font_script": 2},
    UPPER: {"font_script": 1},
    # Otherwise Excel stores the choice "0102" as the number 102.
    "text": {"num_format": "@"},
    "key heading": {"bold": True, "bg_color": "#F2F2F2", "bottom": 1, "text_wrap": True},
    "column key": {"bold": True, "bg_color": "#F2F2F2", "text_wrap": True},
    "key": {"text_wrap": True},
    "formula": _GREY | _BOX | {"text_wrap": True},
    "note": _GREY,
}
ALARM = {"font_color": "#9C0006", "bg_color": "#FFC7CE"}
_LACKING = {"font_color": "#000000", "bg_color": "#FFC866", "bold": True}
_FADED = {"font_color": "#767676", "bg_color": "#EFEFEF"}
# From which size on each format is used, for four digits or more. Thousands are not grouped:
# an office in another language would print 2,962 beside formulas with decimal commas.
_DIGITS = (
    (1e12, "0.000E+00"),
    (1000, "0"),
    *((10.0**power, "0." + "0" * (3 - power)) for power in range(2, -4, -1)),
    (0, "0.000E+00"),
)
_WHOLE, _LARGEST_WHOLE = "0", _DIGITS[0][0]


def digits_for(number: float) -> str:
    if number == math.floor(number) and abs(number) < _LARGEST_WHOLE:
        return _WHOLE
    return next(digits for least, digits in _DIGITS if abs(number) >= least)


def digit_rules() -> Rules:
    """What `digits_for` does, as the number changes."""
    tests = [(f"AND({{cell}}=INT({{cell}}),ABS({{cell}})<{_LARGEST_WHOLE:.0f})", _WHOLE)]
    tests += [(f"ABS({{cell}})>={least:f}", digits) for least, digits in _DIGITS]
    return [(test, {"num_format": digits}) for test, digits in tests]


def _says(word: str, place: str = "status") -> str:
    return f'{{{place}}}="{word}"'


def faded(status: str) -> Rules:
    return [(_says(status), _FADED)]


def entry_rules() -> Rules:
    words = for_an_empty_cell()
    return [
        (_says(tr("invalid")), ALARM),
        (f'AND({_says(words[NEEDED])},OR({{cell}}="",{{cell}}={{status}}))', _LACKING),
        (_says(words[UNUSED]), _FADED),
    ]


def unused_rules(status: str) -> Rules:
    """An error on a branch that is not taken means nothing, and is not shown."""
    unseen = _FADED | {"font_color": _FADED["bg_color"]}
    return [(f"AND({_says(status)},ISERROR({{cell}}))", unseen), *faded(status)]


def verdict_rules() -> Rules:
    alarms = (_says(tr(word), "cell") for word in ("invalid", "violated", "unexpected", "flagged"))
    return [(f"OR({','.join(alarms)})", ALARM), (_says(tr("not applicable"), "cell"), _FADED)]


class Formats:
    def __init__(self, book: Any) -> None:
        self._book = book
        self._formats: dict[tuple[str, ...], Any] = {}

    def __call__(self, *styles: str, digits: str = "") -> Any:
        if (key := (*styles, digits)) not in self._formats:
            merged = {key: value for style in styles for key, value in _STYLES[style].items()}
            merged |= {"num_format": digits} if digits else {}
            self._formats[key] = self._book.add_format({"valign": "top", **FONT, **merged})
        return self._formats[key]

    def overlay(self, look: dict[str, Any]) -> Any:
        """For a rule, which changes only what it names."""
        return self._book.add_format(look)
