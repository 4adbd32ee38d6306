"""Decides for one pair of formulas: rearranged, changed with values that show it, or undecided."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice
from pathlib import Path
from typing import Any

from annexa.audit import goals
from annexa.audit.evidence import in_case
from annexa.audit.inquiry import Inquiry
from annexa.audit.trial import Trial
from annexa.dossier.values import Gap, Missing, Value, json_value
from annexa.exact.operations import holds
from annexa.graph.program import Program
from annexa.model.records import Quantity
from annexa.revise.equivalence import Equivalence
from annexa.revise.merging import rebuilt
from annexa.syntax import tree
from annexa.syntax.tree import Node
from annexa.units.check import Formula

OLD, NEW = "old·", "new·"
_MOST_SEARCHES = 6
_ROUNDING = 1e-14


@dataclass(frozen=True, slots=True)
class Verdict:
    """For `changed`, `example` has the `inputs`, the `members`, and the `old` and `new` value.

    The values are in `unit` and the inputs in `units`, which are those of the old revision.
    """

    kind: str
    example: dict[str, Any] = field(default_factory=dict)


def meaning_of(node: Node) -> Node:
    """Without references and the layout of tables, which change no number."""
    node = tree.map_children(node, meaning_of)
    if isinstance(node, tree.Case):
        return replace(node, ref="", cells=())
    return replace(node, keys=()) if isinstance(node, tree.Cases) else node


def verdict(
    program: Program,
    like: Quantity,
    old: Node,
    new: Node,
    one_sided: Collection[str],
    examples: Iterable[Path],
) -> Verdict:
    """Both are lowered formulas in `program`, of a quantity with the type and indices of `like`."""
    old, new = meaning_of(old), meaning_of(new)
    used = [name.name for node in (old, new) for name in tree.names_in(node)]
    if program.model.numbered(like.indices) or any(map(program.is_numerical, used)):
        return Verdict("undecided")
    if any(program.model.numbered_in(replace(like, expression=node)) for node in (old, new)):
        return Verdict("undecided")
    forms = {
        name: tree.substituted(node, {like.name: tree.Name(node.span, name)})
        if isinstance(node, tree.Root)
        else node
        for name, node in ((OLD, old), (NEW, new))
    }
    plain = replace(like, kind="eq", requires=(), expects=(), when=None, erratum=None)
    both = rebuilt(
        program,
        {name: replace(plain, name=name, expression=node) for name, node in forms.items()},
        {name: Formula(node) for name, node in forms.items()},
        dict.fromkeys(forms, program.units[like.name]) if like.type.is_numeric else {},
        outputs=forms,
    )
    assert both is not None
    inquiry = Inquiry(_only_upstream(both), examples)
    doubts = Equivalence(inquiry.program, inquiry.prover, OLD, one_sided).doubts(
        *(_as(OLD, node) for node in forms.values())
    )
    kind = "rearranged"
    for test in islice(doubts, _MOST_SEARCHES):
        if trial := inquiry.find(OLD, test, _differs):
            return Verdict("changed", _example(trial))
        kind = "undecided"
    return Verdict(kind)


def _as(name: str, node: Node) -> Node:
    return tree.substituted(node, {NEW: tree.Name(node.span, name)})


def _only_upstream(program: Program) -> Program:
    """All that else is in the annex would only slow the search. The inputs stay, for the examples."""
    quantities = program.model.quantities
    tests = [
        test
        for quantity in program.model.inputs()
        for test in program.formulas[quantity.name].requires
    ]
    inputs = [
        *(q.name for q in program.model.inputs()),
        *(n.name for test in tests for n in tree.names_in(test)),
    ]
    kept = program.upstream(
        [OLD, NEW, *(name for name in inputs if not program.is_numerical(name))]
    )
    model = replace(
        program.model, quantities={name: q for name, q in quantities.items() if name in kept}
    )
    order = tuple(name for name in program.order if name in kept)
    graph = program.graph.copy()
    graph.remove_nodes_from([name for name in quantities if name not in kept])
    return replace(program, model=model, graph=graph, order=order, loops={}, stages={})


def _values(trial: Trial) -> Sequence[Value]:
    return trial.value(OLD), trial.value(NEW)


def _differs(trial: Trial) -> bool:
    old, new = _values(trial)
    if isinstance(old, Gap) or isinstance(new, Gap):
        return (
            isinstance(old, Gap) != isinstance(new, Gap)
            and not isinstance(old, Missing)
            and not isinstance(new, Missing)
        )
    return not holds("=", old, new) and not _is_rounding(trial, old, new)


def _is_rounding(trial: Trial, old: Any, new: Any) -> bool:
    """A sum that cancels loses digits, so near pi `1 - cos(x)^2` only seems not to be `sin(x)^2`."""
    if not isinstance(old, float) and not isinstance(new, float):
        return False
    difference = abs(old - new) / max(abs(old), abs(new))
    for name in (OLD, NEW):
        formula = trial.program.formulas[name].expression
        for site in goals.sites(goals.Site(formula)) if formula else ():
            is_per_member = any(isinstance(step, tuple) for step in site.way)
            if isinstance(site.node, tree.Sum) and not is_per_member:
                terms = [trial.value(name, term) for term in site.node.operands]
                largest = max((abs(t) for t in terms if isinstance(t, float)), default=0)
                total = trial.value(name, site.node)
                if isinstance(total, float) and difference * abs(total) < _ROUNDING * largest:
                    return True
    return False


def _example(trial: Trial) -> dict[str, Any]:
    old, new = (None if isinstance(value, Gap) else json_value(value) for value in _values(trial))
    members = trial.evaluation.members(trial.address(OLD))
    fixed = {
        index: member
        for index, member in members.items()
        if trial.program.model.indices[index].members
    }
    inputs = {name: in_case(value) for name, value in trial.inputs_of([OLD, NEW]).items()}
    label = trial.program.unit_label
    units = {"unit": label(OLD), "units": {name: label(name) for name in inputs if label(name)}}
    return {"inputs": inputs, "members": fixed, "old": old, "new": new, **units}
