"""Other texts that the program may follow: the printed form of an erratum, or another revision."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from annexa.conform.causes.hypothesis import ERRATUM, REVISION, Hypothesis
from annexa.core import nodes as core
from annexa.graph.editing import indices_used
from annexa.graph.program import Program, compile_model
from annexa.revise.renames import Pairing
from annexa.revise.renaming import renamed_program


def other_texts(program: Program, revisions: Sequence[Program]) -> Iterator[Hypothesis]:
    errata = [q for q in program.model.quantities.values() if q.erratum]
    if not program.model.as_printed and any(
        q.erratum and q.erratum.has_printed_form for q in errata
    ):
        printed, errors = compile_model(program.model.printed())
        yield from () if errors else _taken_from(program, printed, ERRATUM, {})
    for other in revisions:
        revision = other.model.revision
        facts = {"revision": revision.to_json()}
        yield from _taken_from(program, _aligned(program, other), REVISION, facts)


def _aligned(program: Program, other: Program) -> Program:
    """With this program's names."""
    pairing = Pairing(program, other)
    taken = pairing.aligned.model.named
    names = {n: ours for n, ours in pairing.quantities.items() if ours not in taken}
    return renamed_program(pairing.aligned, names)


def _taken_from(
    program: Program, other: Program, kind: str, facts: Mapping[str, Any]
) -> Iterator[Hypothesis]:
    """Each formula that differs, alone; then all of them."""
    changed = [
        name
        for name in program.order
        if name in other.formulas
        and other.formulas[name].expression not in (None, program.formulas[name].expression)
    ]
    for names in [*([name] for name in changed), *[changed] * bool(changed[1:])]:
        needed = list(names)
        for name in needed:
            used = core.names_in(other.formulas[name].expression)
            needed += [n for n in used if n not in needed and not _is_shared(program, other, n)]
        quantities = {name: other.model.quantities[name] for name in needed}
        formulas = {name: other.formulas[name] for name in needed}
        indices = (i for name in needed for i in indices_used(quantities[name], formulas[name]))
        is_alike = all(_is_shared(program, other, n) for n in needed if n in program.formulas)
        if is_alike and program.model.indices.keys() >= set(indices):
            yield Hypothesis(
                kind,
                names[0],
                {**facts, "names": names},
                cost=0.1 * bool(names[1:]),
                formulas={name: replace(own, when=None) for name, own in formulas.items()},
                quantities=quantities,
                ignored=frozenset(n for n, q in quantities.items() if not q.is_input),
            )


def _is_shared(program: Program, other: Program, name: str) -> bool:
    """Whether a value of it in the one can stand for that in the other."""
    ours, theirs = program.model.quantities.get(name), other.model.quantities[name]
    is_alike = ours and ours.indices == theirs.indices
    return bool(ours and is_alike and ours.type.is_numeric == theirs.type.is_numeric)
