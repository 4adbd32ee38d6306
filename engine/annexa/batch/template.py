"""Writes a workbook for a user to fill in: a row for each dossier, and a sheet for each index."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from annexa.base.files import replacing
from annexa.batch.column_map import header_of
from annexa.batch.headers import ID
from annexa.batch.writers import new_workbook
from annexa.model.records import Model, Quantity
from annexa.reading.binding import MEMBER_NAME_KEY
from annexa.syntax.printer import written

_PREPARED_ROWS = 10_000
_LONGEST_PROMPT = 255


def write_template(
    model: Model, inputs: Sequence[Quantity], path: Path, language: str = "en"
) -> None:
    homes: dict[str, list[Quantity]] = {"": []}
    for quantity in (quantity for quantity in inputs if not model.numbered(quantity.indices)):
        home = next((index for index in quantity.indices if model.indices[index].is_open), "")
        homes.setdefault(home, []).append(quantity)
    named = {quantity.type.name for quantity in inputs if quantity.type.kind == "member"}
    homes |= {index: [] for index in model.indices if index in named and index not in homes}
    with replacing(path) as scratch:
        scratch.touch()
        with new_workbook(scratch) as book:
            for home, quantities in homes.items():
                sheet = book.add_worksheet(home[:31] or "dossiers")
                _sheet(book, sheet, model, quantities, language, home in named)


def caption(quantity: Quantity, language: str) -> str:
    """What stands above an input's name."""
    facts = [quantity.description.get(language), *map(written, quantity.requires)]
    facts += [f"the name of a {quantity.type.name}"] * (quantity.type.kind == "member")
    facts += [f"default {written(quantity.expression)}"] if quantity.expression else []
    return "; ".join(filter(None, facts))


def _sheet(
    book: Any,
    sheet: Any,
    model: Model,
    quantities: Sequence[Quantity],
    language: str,
    is_named: bool,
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
        choices = ["true", "false"] if quantity.type.kind == "bool" else list(quantity.type.choices)
        fixed = filter(None, (model.indices[index].members for index in quantity.indices))
        for position, members in enumerate(itertools.product(*fixed)):
            header = ".".join([header_of(model, quantity), *members]) + unit
            width = max(len(header) + 3, 24 if not position else 0)
            is_text = quantity.type.kind in ("choice", "member")
            sheet.set_column(column, column, width, text if is_text else None)
            sheet.write_string(0, column, "" if position else caption(quantity, language), about)
            sheet.write_string(1, column, header, bold)
            # A list is kept as one text in quotes, with commas between its items.
            is_plain = not {",", '"'} & set("".join(choices))
            if choices and is_plain and len(",".join(choices)) <= _LONGEST_PROMPT:
                rule = {"validate": "list", "source": choices}
                sheet.data_validation(2, column, _PREPARED_ROWS, column, rule)
            column += 1
