"""Puts dossiers that make the same choices together, for a block skips a case that no row takes."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from annexa.arrays.cells import Array
from annexa.core import nodes as core
from annexa.graph.program import Program


def deciding_choices(program: Program, names: Sequence[str]) -> list[str]:
    """The choices and truths that pick among cases, with the most formulas at stake first."""
    quantities, at_stake = program.model.quantities, dict[str, int]()
    for owner in program.upstream(list(names)):
        for node in core.walk(program.formulas[owner].expression):
            if not isinstance(node, core.Cases | core.Lookup):
                continue
            tests = node.tests if isinstance(node, core.Cases) else node.keys
            behind = program.upstream(core.names_in(*node.values))
            work = sum(not quantities[n].is_input and n not in program.constants for n in behind)
            for name in program.upstream(core.names_in(*tests)) if work else ():
                if quantities[name].is_input and not quantities[name].type.is_numeric:
                    at_stake[name] = max(at_stake.get(name, 0), work)
    return sorted(at_stake, key=lambda name: (-at_stake[name], name))


def alike(choices: Sequence[Array], rows: Array, fewest: int) -> Iterator[Array]:
    """These rows in groups. Those who make a choice that fewer than `fewest` make stay together."""
    if not choices or len(rows) < 2 * fewest:
        yield rows
        return
    codes = np.nan_to_num(choices[0][rows] + 1).astype(np.intp)
    is_common = np.bincount(codes) >= fewest
    parts = [rows[codes == code] for code in np.flatnonzero(is_common)]
    for part in filter(len, [*parts, rows[~is_common[codes]]]):
        yield from alike(choices[1:], part, fewest)
