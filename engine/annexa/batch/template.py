"""Writes a workbook for a user to fill in: a row for each dossier, and a sheet for each index."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from annexa.base.files import replacing
from annexa.batch.headers import ID
from annexa.batch.writers import new_workbook
from annexa.model.records import Model, Quantity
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
    with replacing(path) as scratch:
        scratch.touch()
        with new_workbook(scratch) as book:
            for home, quantities in homes.items():
                sheet = book.add_worksheet(home[:31] or "dossiers")
                _sheet(book, sheet, model, quantities, language)


def caption(quantity: Quantity, language: str) -> str:
    """What stands above an input's name."""
    facts = [quantity.description.get(language), *map(written, quantity.requires)]
    facts += [f"default {written(quantity.expression)}"] if quantity.expression else []
    return "; ".join(filter(None, facts))


def _sheet(
    book: Any, sheet: Any, model: Model, quantities: Sequence[Quantity], language: str
) -> None:
    small_grey = {"font_color": "#5a6675", "font_size": 9}
    about = book.add_format({"text_wrap": True, "valign": "top", **small_grey})
    bold = book.add_format({"bold": True, "bottom": 1, "bg_color": "#e8f0f7"})
    sheet.set_row(0, 76)
    sheet.set_column(0, 0, 16, book.add_format({"num_format": "@"}))
    sheet.write_string(1, 0, ID, bold)
    sheet.freeze_panes(2, 1)
    column = 1
    for quantity in quantities:
        unit = f" [{quantity.type.unit_text}]" if quantity.type.unit_text not in ("", "1") else ""
        choices = ["true", "false"] if quantity.type.kind == "bool" else list(quantity.type.choices)
        fixed = filter(None, (model.indices[index].members for index in quantity.indices))
        for position, members in enumerate(itertools.product(*fixed)):
            header = ".".join([quantity.name, *members]) + unit
            sheet.set_column(column, column, max(len(header) + 3, 24 if not position else 0))
            sheet.write_string(0, column, "" if position else caption(quantity, language), about)
            sheet.write_string(1, column, header, bold)
            if choices and len(",".join(choices)) <= _LONGEST_PROMPT:
                rule = {"validate": "list", "source": choices}
                sheet.data_validation(2, column, _PREPARED_ROWS, column, rule)
            column += 1
