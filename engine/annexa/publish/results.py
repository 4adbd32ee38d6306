"""The results of one dossier as plain tables."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction

from annexa.base.render import columns
from annexa.dossier.values import Address, Missing, Undefined, value_text
from annexa.evaluate.conditions import assess
from annexa.evaluate.evaluation import Evaluation
from annexa.units.money import shown_in


def cell_text(evaluation: Evaluation, address: Address) -> str:
    value = evaluation.value(address)
    if isinstance(value, Missing):
        return "inputs missing"
    if isinstance(value, Fraction | float):
        return shown_in(value, evaluation.program.unit_label(address[0]))
    return "undefined" if isinstance(value, Undefined) else value_text(value)


def by_indices(evaluation: Evaluation, names: Sequence[str]) -> dict[tuple[str, ...], list[str]]:
    """The names that can share a table, single values first."""
    groups: dict[tuple[str, ...], list[str]] = {(): []}
    for name in names:
        groups.setdefault(evaluation.program.model.quantities[name].indices, []).append(name)
    return {indices: group for indices, group in groups.items() if group}


def indexed_rows(
    evaluation: Evaluation, indices: tuple[str, ...], names: Sequence[str]
) -> list[list[str]]:
    """A heading, and a row for each combination of members."""
    units = [evaluation.program.unit_label(name) or "-" for name in names]
    rows = [[*indices, *(f"{name} [{unit}]" for name, unit in zip(names, units, strict=True))]]
    for _, position in evaluation.addresses(names[0]):
        members = evaluation.members((names[0], position)).values()
        rows.append([*members, *(cell_text(evaluation, (name, position)) for name in names)])
    return rows


def _grid(evaluation: Evaluation, name: str) -> list[list[str]]:
    """A row for each member of the first index, and a column for each of the second."""
    indices = evaluation.program.model.quantities[name].indices
    down, across = (evaluation.dossier.members[index] for index in indices)
    heading = f"{name} [{evaluation.program.unit_label(name) or '-'}] by {indices[0]}"
    return [[heading, *across]] + [
        [member, *(cell_text(evaluation, (name, (row, column))) for column in range(len(across)))]
        for row, member in enumerate(down)
    ]


def results_text(evaluation: Evaluation, names: Sequence[str], language: str = "en") -> str:
    program, blocks = evaluation.program, []
    revision = f"Revision: {program.model.revision}" + ", as printed" * program.model.as_printed
    for indices, group in by_indices(evaluation, names).items():
        quantities = [program.model.quantities[name] for name in group]
        legend = [[q.name, "", "", q.ref, q.description.get(language)] for q in quantities]
        if indices:
            is_grid = indices[1:] == ("month",) and program.model.numbered(indices)
            tables = [_grid(evaluation, name) for name in group if is_grid]
            for rows in tables or [indexed_rows(evaluation, indices, group)]:
                blocks.append(
                    columns(rows, right=range(1 if tables else len(indices), len(rows[0])))
                )
            legend = [row for row in legend if any(row[1:])]
        else:
            for row in legend:
                row[1:3] = cell_text(evaluation, (row[0], ())), program.unit_label(row[0])
        blocks.append(columns(legend, right=[1]))
    return "\n\n".join(filter(None, [*blocks, _conditions_text(evaluation, language), revision]))


def _conditions_text(evaluation: Evaluation, language: str) -> str:
    rows = [
        [
            f"  {outcome.status}",
            outcome.condition.name,
            outcome.condition.ref,
            outcome.reason or outcome.condition.description.get(language),
        ]
        for outcome in assess(evaluation)
    ]
    return f"Conditions:\n{columns(rows)}" if rows else ""
