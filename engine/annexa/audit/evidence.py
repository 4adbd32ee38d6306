"""Words a finding together with the dossier that shows it."""

from __future__ import annotations

import re
import shlex
from dataclasses import replace
from fractions import Fraction
from typing import Any

from annexa.arithmetic.exact import Known
from annexa.audit.sample import Sample
from annexa.base.diagnostics import Diagnostic
from annexa.base.numerals import exact_text, fits_a_float
from annexa.core import nodes as core
from annexa.core.nodes import Node
from annexa.dossier.values import Gap, json_value, value_text
from annexa.syntax.scoped import spoken


def operands_text(sample: Sample, name: str, node: Node, digits: int = 6) -> str:
    """The values that a part of a formula reads, such as `Re = 2300`."""
    evaluation, address = sample.evaluation, sample.address(name)
    reads = evaluation.trace_of(node, address).all_reads()
    # The members of a sample are all alike, so one of each quantity says enough.
    values = {read[0]: value for read, value in reads.items() if not isinstance(value, Gap)}
    stated = [
        evaluation.stated((read, ()), value, digits).replace(read, spoken(read), 1)
        for read, value in values.items()
        if read not in sample.program.constants and not sample.program.model.named[read].is_link
    ]
    stated += _whether_given(sample, node)
    members = evaluation.members(address)
    named = [part.index for part in core.walk(node) if isinstance(part, core.Member)]
    named = [index for index in named if not sample.program.model.index(index).is_open]
    indices = dict.fromkeys([*named, *sample.program.model.numbered(members)])
    return ", ".join(
        [f"{index} = {members[index]}" for index in indices if index in members] + stated
    )


def _whether_given(sample: Sample, node: Node) -> list[str]:
    parts = (part for part in core.walk(node) if isinstance(part, core.Apply))
    tests = (test for test in parts if test.function == core.GIVEN)
    asked = dict.fromkeys(core.names_in(test)[0] for test in tests)
    return [f"given({read}) = {_typed(read not in sample.withheld)}" for read in asked]


def _typed(value: Known) -> str:
    if isinstance(value, Fraction):
        return exact_text(value)
    return str(value).lower() if isinstance(value, bool) else str(value)


def in_case(value: Known) -> Any:
    """As a number where a float keeps all its digits, and otherwise as a text."""
    is_cut = isinstance(value, Fraction) and not fits_a_float(value)
    return _typed(value) if is_cut else json_value(value)


def details_of(sample: Sample, name: str) -> dict[str, Any]:
    """A function has no dossier of its own."""
    if name not in sample.program.model.functions:
        return {"dossier": dossier_of(sample, name)}
    inputs = sample.inputs_of([name])
    return {"arguments": {spoken(key): in_case(value) for key, value in inputs.items()}}


def dossier_of(sample: Sample, name: str) -> dict[str, Any]:
    """A case that gives `name` and the annex's outputs."""
    return _case(sample, [name, *sample.program.model.outputs])


def _case(sample: Sample, names: list[str]) -> dict[str, Any]:
    """Each open index gets its one member, which names its parent if it has one."""
    model, inputs = sample.program.model, sample.inputs_of(names)
    plain = {key: value for key, value in inputs.items() if not model.quantities[key].is_link}
    case = {key: in_case(value) for key, value in plain.items()}
    implied = {index for key in plain for index in model.quantities[key].indices}
    for index in model.indices.values():
        if index.parent:
            case[index.name] = [{index.parent: sample.values[index.link]}]
        elif index.is_open and index.name not in implied:
            case[index.name] = [{}]
    return case


def command_for(sample: Sample, name: str) -> str:
    model = sample.program.model
    inputs = sample.inputs_of([name])
    words = ["annexa", "eval", model.id, *["--as-printed"] * model.as_printed, "--get", name]
    # A member exists once something is set for it, and can only then be named.
    listed = {index for key in inputs for index in model.quantities[key].indices}
    for kind in [model.quantities[key].type for key in inputs]:
        if kind.kind == "member" and kind.name not in listed:
            own = [key for key in sample.values if kind.name in model.quantities[key].indices]
            inputs |= {key: sample.values[key] for key in own[:1] if key not in sample.withheld}
    for key, value in inputs.items():
        words += ["--set", _quoted(f"{key}={_typed(value)}")]
    return " ".join(words)


def addressed(finding: Diagnostic, annex: str, address: str) -> Diagnostic:
    """Its command names the annex by `address`, as where the id would find another text or none."""
    hint = finding.hint.replace(f"annexa eval {annex} ", f"annexa eval {_quoted(address)} ", 1)
    return replace(finding, hint=hint)


def _quoted(word: str) -> str:
    """The Windows command prompt knows only double quotes."""
    if re.fullmatch(r"[\w@+=:./-]+", word):
        return word
    return shlex.quote(word) if re.search(r'["$`!\\]', word) else f'"{word}"'


def refs_of(cases: core.Cases, positions: tuple[int, int]) -> str:
    return ", ".join(dict.fromkeys(cases.refs[at] for at in positions if cases.refs[at]))


def value_of(sample: Sample, name: str, node: Node) -> str:
    value = sample.value(name, node)
    return (
        "undefined"
        if isinstance(value, Gap)
        else value_text(value, sample.program.unit_label(name))
    )
