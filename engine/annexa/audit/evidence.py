"""Words a finding together with the dossier that shows it."""

from __future__ import annotations

from fractions import Fraction
from typing import Any

from annexa.arithmetic.exact import Known
from annexa.audit.trial import Trial
from annexa.base.numerals import exact_text, fits_a_float
from annexa.dossier.values import Gap, json_value, value_text
from annexa.syntax import tree
from annexa.syntax.tree import Node


def operands_text(trial: Trial, name: str, node: Node, digits: int = 6) -> str:
    """The values that a part of a formula reads, such as `Re = 2300`."""
    evaluation, address = trial.evaluation, trial.address(name)
    reads = evaluation.trace_of(node, address).all_reads()
    # The members of a trial are all alike, so one of each quantity says enough.
    values = {read[0]: value for read, value in reads.items() if not isinstance(value, Gap)}
    stated = [
        evaluation.stated((read, ()), value, digits)
        for read, value in values.items()
        if read not in trial.program.constants
    ]
    indices = dict.fromkeys(part.index for part in tree.walk(node) if isinstance(part, tree.Member))
    members = evaluation.members(address)
    return ", ".join(
        [f"{index} = {members[index]}" for index in indices if index in members] + stated
    )


def _typed(value: Known) -> str:
    if isinstance(value, Fraction):
        return exact_text(value)
    return str(value).lower() if isinstance(value, bool) else str(value)


def in_case(value: Known) -> Any:
    """As a number where a float keeps all its digits, and otherwise as a text."""
    is_cut = isinstance(value, Fraction) and not fits_a_float(value)
    return _typed(value) if is_cut else json_value(value)


def dossier_of(trial: Trial, name: str) -> dict[str, Any]:
    """A case that gives `name` and the annex's outputs."""
    model = trial.program.model
    inputs = trial.inputs_of([name, *model.outputs])
    case = {key: in_case(value) for key, value in inputs.items()}
    implied = {index for key in inputs for index in model.quantities[key].indices}
    open_indices = (index.name for index in model.indices.values() if index.is_open)
    return case | {index: [{}] for index in open_indices if index not in implied}


def command_for(trial: Trial, name: str) -> str:
    model = trial.program.model
    settings = [f"--set {key}={_typed(value)}" for key, value in trial.inputs_of([name]).items()]
    flags = ["--as-printed"] if model.as_printed else []
    return " ".join(["annexa eval", model.id, *flags, "--get", name, *settings])


def refs_of(*cases: tree.Case) -> str:
    return ", ".join(dict.fromkeys(case.ref for case in cases if case.ref))


def value_of(trial: Trial, name: str, node: Node) -> str:
    value = trial.value(name, node)
    return (
        "undefined" if isinstance(value, Gap) else value_text(value, trial.program.unit_label(name))
    )
