"""Words the inputs for which two formulas give other values."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from annexa.base.language import tr
from annexa.publish.document import Inline, joined_phrases
from annexa.publish.pages.pen import Pen
from annexa.revise.change import Change
from annexa.syntax.scoped import spoken

_ALL_DIGITS = 15
_MOST_INPUTS = 10  # the JSON form has them all


def _shown(pen: Pen, owner: str, value: Any, unit: str, digits: int = _ALL_DIGITS) -> str:
    if value is None:
        return tr("undefined")
    if isinstance(value, bool):
        return pen.value(value)
    if isinstance(value, str) and pen.is_worded(owner):
        return pen.choices([value], owner)
    words = pen.words
    number = words.decimal(value) if isinstance(value, str) else words.number(value, digits, unit)
    return f"{number}\u00a0{pen.setter.names.local_unit(unit)}".rstrip()


def example_said(pens: Sequence[Pen], change: Change) -> list[Inline]:
    """The inputs have their old names, unless only the new revision has them."""
    example: Mapping[str, Any] = change.example
    owners = [q.name if q else "" for q in (change.old, change.new)]

    def values(digits: int) -> list[str]:
        sides = zip(pens, owners, ("old", "new"), strict=True)
        return [_shown(pen, own, example[key], example["unit"], digits) for pen, own, key in sides]

    old, new = next(
        (own for d in (6, 9, 12) if len({*(own := values(d))}) > 1), values(_ALL_DIGITS)
    )
    given: list[list[Inline]] = [[pens[0].member(*pair)] for pair in example["members"].items()]
    arguments = {spoken(p.name): p.name for p in (change.old.parameters if change.old else ())}
    for key, value in example["inputs"].items():
        name = arguments.get(key, key)
        pen = next((own for own in pens if name in own.named), None)
        shown = _shown(pen or pens[0], name, value, example["units"].get(key, ""))
        sign = " = " if pen and pen.is_worded(name) else "\u00a0=\u00a0"
        given.append([pen.name(name) if pen else key, sign, shown])
    if len(given) > _MOST_INPUTS:
        return [tr("In one dossier, {new} in place of {old}.", old=old, new=new)]
    inputs = joined_phrases(given, "; ")
    listed = [" ", pens[0].words.label("Inputs"), " ", *inputs, "."] if given else []
    return [tr("{new} in place of {old}.", old=old, new=new), *listed]
