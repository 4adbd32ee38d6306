"""The lines of TOML that give a dossier's inputs."""

from __future__ import annotations

import json
from collections.abc import Iterator
from fractions import Fraction

from annexa.arithmetic.exact import Known
from annexa.base.numerals import exact_text
from annexa.evaluate.evaluation import Evaluation
from annexa.model.records import Quantity
from annexa.syntax.scoped import spoken


def assignments(evaluation: Evaluation, quantity: Quantity, fixed: dict[str, int]) -> Iterator[str]:
    dossier, name = evaluation.dossier, spoken(quantity.name)
    free = [index for index in quantity.indices if index not in fixed]
    given: dict[tuple[int, ...], Known] = {}
    positions = list(dossier.positions(free))
    for position in positions:
        members = fixed | dict(zip(free, position, strict=True))
        address = quantity.name, tuple(members[index] for index in quantity.indices)
        if address in dossier.values:
            given[position] = dossier.values[address]

    def nested(start: tuple[int, ...]) -> str:
        if len(start) == len(free):
            return toml_value(given[start])
        return f"[{', '.join(nested((*start, n)) for n in range(dossier.size(free[len(start)])))}]"

    if not given:
        yield f"# {name} ="
    elif len(given) == len(positions):
        yield f"{name} = {nested(())}"
    else:
        for position, value in given.items():
            path = (
                toml_value(dossier.members[index][n])
                for index, n in zip(free, position, strict=True)
            )
            yield f"{name}.{'.'.join(path)} = {toml_value(value)}"


def toml_value(value: Known) -> str:
    if isinstance(value, Fraction):
        text = exact_text(value)
        return f'"{text}"' if "/" in text else text
    return json.dumps(value, ensure_ascii=False)
