"""Brings a case of the suite within what a workbook can take."""

from __future__ import annotations

from dataclasses import replace

from annexa.base.diagnostics import AnnexaError
from annexa.conform.spreadsheet.sheet_map import SheetMap
from annexa.dossier.dossier import Origin
from annexa.evaluate.evaluation import Evaluation
from annexa.evaluate.start import started
from annexa.syntax.scoped import index_behind


def fitted(sheet_map: SheetMap, evaluation: Evaluation) -> Evaluation | None:
    """With the fixed values, the defaults of inputs without a cell, and members that fit.

    None if that is no valid dossier. It is another case, which may miss what the first aimed at.
    """
    program, dossier = evaluation.program, evaluation.dossier
    members, sizes = dict(dossier.members), {}
    for index, room in sheet_map.room.items():
        own = members[index]
        if own and program.model.indices[index].is_open:
            more = range(len(own) + 1, room + 1) if index in sheet_map.exact else ()
            members[index], sizes[index] = (*own[:room], *map(str, more)), len(own)
    shaped, values = replace(dossier, members=members), {}
    for quantity in program.model.inputs():
        name, indices = quantity.name, [index_behind(index) for index in quantity.indices]
        if name not in sheet_map.inputs | sheet_map.fixed and quantity.expression is not None:
            continue
        for at in shaped.positions(indices):
            # A member that is added repeats an earlier one.
            old = tuple(n % sizes.get(index, n + 1) for n, index in zip(at, indices, strict=True))
            value = sheet_map.fixed.get(name, dossier.values.get((name, old)))
            if value is None:
                continue
            if quantity.type.kind == "member" and value not in shaped.names(quantity.type.name):
                value = shaped.names(quantity.type.name)[-1]
            values[name, at] = value
    if any(len(set(own)) < len(own) for own in members.values()):
        return None
    origins = {address: dossier.origins.get(address, Origin(address[0])) for address in values}
    try:
        found = started(program, lambda _: replace(shaped, values=values, origins=origins))
    except AnnexaError:
        return None
    ends = [name for name in program.model.outputs if name in sheet_map.results]
    return None if found.missing(ends) and not evaluation.missing(ends) else found
