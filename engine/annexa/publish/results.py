"""The results of one dossier as plain tables."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction

from annexa.base.diagnostics import cited
from annexa.base.language import current_language, decimal, tr
from annexa.base.render import columns
from annexa.dossier.values import Address, Missing, Undefined
from annexa.dossier.wording import index_said, unit_said, value_said
from annexa.evaluate.conditions import assess
from annexa.evaluate.evaluation import Evaluation
from annexa.model.records import Model
from annexa.units.money import shown_in


def cell_text(evaluation: Evaluation, address: Address) -> str:
    value = evaluation.value(address)
    if isinstance(value, Missing):
        return tr("inputs missing")
    if isinstance(value, Fraction | float):
        return decimal(shown_in(value, evaluation.program.unit_label(address[0])))
    if isinstance(value, Undefined):
        return tr("undefined")
    return value_said(evaluation.program.model, address[0], value)


def _unit(evaluation: Evaluation, name: str) -> str:
    return unit_said(evaluation.program.model, evaluation.program.unit_label(name))


def _member(model: Model, index: str, member: str) -> str:
    """Under its index as a heading, a number needs no word."""
    return value_said(model, index, member) if model.indices[index].members else member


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
    model = evaluation.program.model
    headings = [f"{name} [{_unit(evaluation, name) or '-'}]" for name in names]
    rows = [[*(index_said(model, index) for index in indices), *headings]]
    for _, position in evaluation.addresses(names[0]):
        members = [_member(model, *own) for own in evaluation.members((names[0], position)).items()]
        rows.append([*members, *(cell_text(evaluation, (name, position)) for name in names)])
    return rows


def _grid(evaluation: Evaluation, name: str) -> list[list[str]]:
    """A row for each member of the first index, and a column for each of the second."""
    model, members = evaluation.program.model, evaluation.dossier.members
    indices = model.quantities[name].indices
    down, across = ([_member(model, index, own) for own in members[index]] for index in indices)
    heading = tr(
        "{name} [{unit}] by {index}",
        name=name,
        unit=_unit(evaluation, name) or "-",
        index=index_said(model, indices[0]),
    )
    return [[heading, *across]] + [
        [member, *(cell_text(evaluation, (name, (row, column))) for column in range(len(across)))]
        for row, member in enumerate(down)
    ]


def results_text(evaluation: Evaluation, names: Sequence[str]) -> str:
    program, blocks, language = evaluation.program, [], current_language()
    revision = tr("Revision: {revision}", revision=program.model.revision)
    revision += f", {tr('as printed')}" * program.model.as_printed
    for indices, group in by_indices(evaluation, names).items():
        quantities = [program.model.quantities[name] for name in group]
        legend = [[q.name, "", "", cited(q.ref), q.description.get(language)] for q in quantities]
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
                row[1:3] = cell_text(evaluation, (row[0], ())), _unit(evaluation, row[0])
        blocks.append(columns(legend, right=[1]))
    return "\n\n".join(filter(None, [*blocks, _conditions_text(evaluation, language), revision]))


def _conditions_text(evaluation: Evaluation, language: str) -> str:
    rows = [
        [
            f"  {tr(outcome.status)}",
            outcome.condition.name,
            cited(outcome.condition.ref),
            outcome.reason or outcome.condition.description.get(language),
        ]
        for outcome in assess(evaluation)
    ]
    return tr("Conditions:") + "\n" + columns(rows) if rows else ""
