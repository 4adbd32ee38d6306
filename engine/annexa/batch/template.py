"""Writes a workbook for a user to fill in: a row for each dossier, and a sheet for each index."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from annexa.base.files import replacing
from annexa.base.language import current_language, tr
from annexa.batch.chunks import letters
from annexa.batch.column_map import header_of
from annexa.batch.headers import ID
from annexa.batch.writers import new_workbook
from annexa.dossier.dossier import word_among
from annexa.dossier.rules import formula_said, rule_said
from annexa.dossier.wording import index_said, value_said
from annexa.model.labels import choice_label, choices_by_label
from annexa.model.records import Model, Quantity
from annexa.reading.binding import MEMBER_NAME_KEY
from annexa.syntax import tree
from annexa.syntax.printer import written

_PREPARED_ROWS = 10_000
# A hidden sheet has the lists: within a rule they can hold no comma, and only 255 characters.
LISTS_SHEET = "annexa"


def write_template(model: Model, inputs: Sequence[Quantity], path: Path) -> None:
    homes: dict[str, list[Quantity]] = {"": []}
    for quantity in (quantity for quantity in inputs if not model.numbered(quantity.indices)):
        home = next((index for index in quantity.indices if model.indices[index].is_open), "")
        homes.setdefault(home, []).append(quantity)
    named = {quantity.type.name for quantity in inputs if quantity.type.kind == "member"}
    homes |= {index: [] for index in model.indices if index in named and index not in homes}
    with replacing(path) as scratch:
        scratch.touch()
        with new_workbook(scratch) as book:
            lists: dict[tuple[str, ...], str] = {}
            for home, quantities in homes.items():
                sheet = book.add_worksheet(home[:31] or "dossiers")
                _sheet(book, sheet, model, quantities, home in named, lists)
            if lists:
                sheet = book.add_worksheet(LISTS_SHEET)
                for column, options in enumerate(lists):
                    for row, option in enumerate(options):
                        sheet.write_string(row, column, option)
                sheet.hide()


def caption(model: Model, quantity: Quantity) -> str:
    """What stands above an input's name, in the current language."""
    name, node = quantity.name, quantity.expression
    facts = [quantity.description.get(current_language())]
    facts += [rule_said(model, name, test) for test in quantity.requires]
    if quantity.type.kind == "member":
        facts.append(tr("the name of a {index}", index=index_said(model, quantity.type.name)))
    if isinstance(node, tree.Choice | tree.Boolean):
        default = value_said(
            model, name, node.name if isinstance(node, tree.Choice) else node.value
        )
        facts.append(tr("default {value}", value=default))
    elif node:
        facts.append(tr("default {value}", value=formula_said(model, node)))
    return "; ".join(filter(None, facts))


def as_written(quantity: Quantity) -> list[str]:
    facts = [*map(written, quantity.requires)]
    facts += ["the name of a " + quantity.type.name] * (quantity.type.kind == "member")
    return facts + (["default " + written(quantity.expression)] if quantity.expression else [])


def _options(model: Model, owner: str, words: Sequence[str]) -> tuple[str, ...]:
    """Their labels, if each reads back as its own word."""
    labels = tuple(choice_label(model, word, owner) for word in words)
    known = choices_by_label(model, owner)
    is_clear = [word_among(words, label, known) for label in labels] == list(words)
    return labels if is_clear else tuple(words)


def _members(model: Model, index: str) -> Sequence[str]:
    """English keeps the words, which programs write too."""
    words = model.indices[index].members or ()
    if current_language() == "en":
        return words
    labels = _options(model, index, words)
    return [label.rstrip(".") for label in labels] if index == "month" else labels


def _sheet(
    book: Any,
    sheet: Any,
    model: Model,
    quantities: Sequence[Quantity],
    is_named: bool,
    lists: dict[tuple[str, ...], str],
) -> None:
    small_grey = {"font_color": "#5a6675", "font_size": 9}
    about = book.add_format({"text_wrap": True, "valign": "top", **small_grey})
    bold = book.add_format({"bold": True, "bottom": 1, "bg_color": "#e8f0f7"})
    sheet.set_row(0, 76)
    # As text, `007` and `1-2` stay what was typed.
    text = book.add_format({"num_format": "@"})
    keys = [ID, MEMBER_NAME_KEY] if is_named and MEMBER_NAME_KEY not in model.quantities else [ID]
    for column, key in enumerate(keys):
        sheet.set_column(column, column, 16, text)
        sheet.write_string(1, column, key, bold)
    sheet.freeze_panes(2, 1)
    column = len(keys)
    for quantity in quantities:
        unit = f" [{quantity.type.unit_text}]" if quantity.type.unit_text not in ("", "1") else ""
        choices = _options(model, quantity.name, quantity.type.choices)
        if quantity.type.kind == "bool":
            choices = tuple(value_said(model, quantity.name, truth) for truth in (True, False))
        fixed = filter(None, (_members(model, index) for index in quantity.indices))
        for position, members in enumerate(itertools.product(*fixed)):
            header = ".".join([header_of(model, quantity), *members]) + unit
            width = max(len(header) + 3, 24 if not position else 0)
            is_text = quantity.type.kind in ("choice", "member")
            sheet.set_column(column, column, width, text if is_text else None)
            sheet.write_string(0, column, "" if position else caption(model, quantity), about)
            sheet.write_string(1, column, header, bold)
            if choices:
                at = letters(len(lists))
                source = lists.setdefault(choices, f"={LISTS_SHEET}!${at}$1:${at}${len(choices)}")
                rule = {"validate": "list", "source": source}
                sheet.data_validation(2, column, _PREPARED_ROWS, column, rule)
            column += 1
