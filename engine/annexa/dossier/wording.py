"""Names a quantity, a value or a member as a message does, in the current language.

English keeps the words that are typed, since those are English already.
"""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from textwrap import shorten

from annexa.arithmetic.exact import Known
from annexa.base.diagnostics import cited
from annexa.base.language import current_language, decimal, in_a_row, tr
from annexa.dossier.values import value_text
from annexa.model.labels import choice_label, index_label, member_label, short_name
from annexa.model.records import Model
from annexa.model.sentences import in_mid_sentence
from annexa.model.unit_words import local_unit
from annexa.syntax.scoped import spoken
from annexa.units.spelling import UnitError, read_unit

_LONGEST_DESCRIPTION = 120


def described(model: Model, name: str) -> str:
    """The label of a quantity or an index, or else the first sentence of its description."""
    owner = model.named.get(name) or model.indices.get(name)
    text = owner.description.get(current_language()) if owner else ""
    first = re.split(r"(?<=[^\W\d]{3})\. (?=[A-ZÀ-Ý])", short_name(model, name) or text)[0]
    return shorten(in_mid_sentence(first), _LONGEST_DESCRIPTION, placeholder=" …")


def called(model: Model, name: str, typed: str = "") -> str:
    """Such as "`flow` (air flow through the tubes)". `typed` may add members to the name."""
    about = described(model, name)
    return f"`{typed or spoken(name)}`" + f" ({about})" * (about not in ("", name))


def mentioned(model: Model, name: str, typed: str = "") -> str:
    """As `called`, but in English just what is typed."""
    return (typed or name) if current_language() == "en" else called(model, name, typed)


def ticked(model: Model, name: str, typed: str = "") -> str:
    """As `mentioned`, with backticks in English too."""
    return f"`{typed or name}`" if current_language() == "en" else called(model, name, typed)


def with_ref(model: Model, name: str, ref: str) -> str:
    """As `mentioned`, with its place in the law."""
    if current_language() == "en":
        return f"{name} ({ref})" if ref else name
    facts = "; ".join(filter(None, [described(model, name), cited(ref)]))
    return f"`{name}` ({facts})" if facts else f"`{name}`"


def value_said(model: Model, name: str, value: Known, unit: str = "", digits: int = 6) -> str:
    """A value of this quantity: a choice by its label, and a number with the decimal mark."""
    if current_language() == "en":
        return value_text(value, unit, digits)
    if isinstance(value, bool):
        return tr("yes") if value else tr("no")
    if isinstance(value, str):
        return choice_label(model, value, name)
    number, _, rest = number_said(value, unit, digits).partition(" ")
    return f"{number} {local_unit(rest, model)}".rstrip()


def unit_said(model: Model, label: str) -> str:
    return label if current_language() == "en" else local_unit(label, model)


def written_unit_said(model: Model, text: str) -> str:
    """Of a unit as an annex writes it: m³/h for `m3/h`."""
    if not any(own in text for own in model.units):
        with suppress(UnitError):
            text = str(read_unit(text)) or text
    return unit_said(model, text)


def number_said(value: Known, unit: str = "", digits: int = 6) -> str:
    number, space, rest = value_text(value, unit, digits).partition(" ")
    return decimal(number) + space + rest


def index_said(model: Model, index: str) -> str:
    return index if current_language() == "en" else index_label(model, index)


def members_said(model: Model, members: Mapping[str, str]) -> str:
    """Such as `sector 2, jan`, from the member of each index."""
    if current_language() != "en":
        return ", ".join(member_label(model, *pair) for pair in members.items())
    return ", ".join(
        f"{index} {name}" if name.lstrip("-").isdigit() else name for index, name in members.items()
    )


def some(texts: Sequence[str], most: int = 12, separator: str = "", count: int = 0) -> str:
    """The first few, and how many more there are. `count` is for when not all are in `texts`."""
    count = count or len(texts)
    shown = separator.join(texts[:most]) if separator else in_a_row(texts[:most])
    if count <= most:
        return shown
    return tr("{some} and {count} more", some=shown, count=count - most)
