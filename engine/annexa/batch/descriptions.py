"""The descriptions by which a register may know a quantity."""

from __future__ import annotations

import tomllib
from functools import cache

from annexa.base.files import shipped_folder
from annexa.model.records import Model, Quantity


@cache
def _former() -> dict[str, dict[str, list[str]]]:
    return tomllib.loads(
        (shipped_folder("formulas") / "former_descriptions.toml").read_text("utf-8")
    )


def descriptions_of(model: Model, quantity: Quantity) -> list[str]:
    """Also those of earlier releases: a column that went unread would leave its input at the default."""
    own = quantity.description
    return [own.en, own.nl, own.fr, *_former().get(model.id, {}).get(quantity.name, ())]
