"""Words a finding together with the dossier that shows it."""

from __future__ import annotations

from fractions import Fraction
from typing import Any

from annexa.arithmetic.exact import Known
from annexa.audit.sample import Sample
from annexa.base.numerals import exact_text, fits_a_float
from annexa.core import nodes as core
from annexa.core.nodes import Node
from annexa.dossier.values import Gap, json_value, value_text


def operands_text(sample: Sample, name: str, node: Node, digits: int = 6) -> str:
    """The values that a part of a formula reads, such as `Re = 2300`."""
    evaluation, address = sample.evaluation, sample.address(name)
    reads = evaluation.trace_of(node, address).all_reads()
    # The members of a sample are all alike, so one of each quantity says enough.
    values = {read[0]: value for read, value in reads.items() if not isinstance(value, Gap)}
    stated = [
        evaluation.stated((read, ()), value, digits)
        for read, value in values.items()
        if read not in sample.program.constants
    ]
    members = evaluation.members(address)
    named = [part.index for part in core.walk(node) if isinstance(part, core.Member)]
    indices = dict.fromkeys([*named, *sample.program.model.numbered(members)])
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


def dossier_of(sample: Sample, name: str) -> dict[str, Any]:
    """A case that gives `name` and the annex's outputs."""
    model = sample.program.model
    inputs = sample.inputs_of([name, *model.outputs])
    case = {key: in_case(value) for key, value in inputs.items()}
    implied = {index for key in inputs for index in model.quantities[key].indices}
    open_indices = (index.name for index in model.indices.values() if index.is_open)
    return case | {index: [{}] for index in open_indices if index not in implied}


def command_for(sample: Sample, name: str) -> str:
    model = sample.program.model
    settings = [f"--set {key}={_typed(value)}" for key, value in sample.inputs_of([name]).items()]
    flags = ["--as-printed"] if model.as_printed else []
    return " ".join(["annexa eval", model.id, *flags, "--get", name, *settings])


def refs_of(cases: core.Cases, positions: tuple[int, int]) -> str:
    return ", ".join(dict.fromkeys(cases.refs[at] for at in positions if cases.refs[at]))


def value_of(sample: Sample, name: str, node: Node) -> str:
    value = sample.value(name, node)
    return (
        "undefined"
        if isinstance(value, Gap)
        else value_text(value, sample.program.unit_label(name))
    )
