"""Decides for one pair of formulas: rearranged, changed with values that show it, or undecided."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from itertools import islice
from pathlib import Path
from typing import Any

from annexa.arithmetic.exact import holds
from annexa.audit import goals
from annexa.audit.evidence import in_case
from annexa.audit.sample import Sample
from annexa.audit.search import Search
from annexa.core import nodes as core
from annexa.core.nodes import Node
from annexa.dossier.values import Gap, Missing, Value, json_value
from annexa.graph.editing import edited
from annexa.graph.program import Program
from annexa.model.records import Quantity
from annexa.revise import lookups
from annexa.revise.equivalence import Equivalence
from annexa.revise.stand_ins import rows_in, with_free_given, with_named_tables, without_common_rows
from annexa.syntax.scoped import alias, index_behind, spoken

OLD, NEW = "old·", "new·"
_MOST_SEARCHES = 6
_MOST_ROWS, _MOST_ROWS_FOR_AN_EXAMPLE = 400, 30
_ROUNDING = 1e-14
_MUCH = 10_000


@dataclass(frozen=True, slots=True)
class Verdict:
    """For `changed`, `example` has the `inputs`, the `members`, and the `old` and `new` value.

    The values are in `unit` and the inputs in `units`, which are those of the old revision.
    """

    kind: str
    example: dict[str, Any] = field(default_factory=dict)


def verdict(
    program: Program,
    like: Quantity,
    forms: tuple[Node, Node],
    one_sided: Collection[str],
    examples: Iterable[Path],
) -> Verdict:
    """The old and the new formula in `program`, of a quantity with the type and indices of `like`."""
    if forms[0] == forms[1] or _with_plain_loops(forms[0]) == _with_plain_loops(forms[1]):
        return Verdict("rearranged")
    found = lookups.compare(*forms, program.model)
    if found is True:
        return Verdict("rearranged")
    if found and (example := _example_from_data(found, program, like)):
        return Verdict("changed", example)
    program, forms = with_named_tables(program, forms)
    if not found and max(map(rows_in, forms)) > _MOST_ROWS:
        forms = without_common_rows(forms)
    is_too_large = max(map(rows_in, forms)) > (_MOST_ROWS_FOR_AN_EXAMPLE if found else _MOST_ROWS)
    if is_too_large or _has_other_nesting(program, forms, one_sided):
        return Verdict("changed" if found else "undecided")
    searched = _searched(program, like, forms, one_sided, examples)
    if found:
        return Verdict("changed", searched.example)
    if searched.kind == "rearranged" and (freed := with_free_given(program, forms)):
        is_proved = _searched(freed[0], like, freed[1], one_sided, None).kind == "rearranged"
        return searched if is_proved else Verdict("undecided")
    return searched


def _searched(
    program: Program,
    like: Quantity,
    forms: tuple[Node, Node],
    one_sided: Collection[str],
    examples: Iterable[Path] | None,
) -> Verdict:
    """With None for `examples`, it only tries to prove."""
    plain = replace(like, kind="eq", requires=(), expects=(), when=None, erratum=None)
    sides = [
        (replace(plain, name=name), core.Formula(_solved_for(name, node, like)))
        for name, node in zip((OLD, NEW), forms, strict=True)
    ]
    units = dict.fromkeys((OLD, NEW), program.units[like.name]) if like.type.is_numeric else {}
    both = edited(program, sides, units)
    assert both is not None
    # A formula that reads its own quantity makes a recurrence.
    if any(both.is_numerical(name) or both.graph.has_edge(like.name, name) for name in (OLD, NEW)):
        return Verdict("undecided")
    search = Search(_only_upstream(both), examples or ())
    old, new = (_solved_for(OLD, core.as_cases(node) or node, like) for node in forms)
    doubts = Equivalence(search.program, search.prover, OLD, one_sided).doubts(old, new)
    if examples is None:
        is_proved = all(search.prover.is_impossible(OLD, test) for test in doubts)
        return Verdict("rearranged" if is_proved else "undecided")
    kind = "rearranged"
    for sample in islice(_unproved(search, doubts), _MOST_SEARCHES):
        if sample:
            return Verdict("changed", _example(sample))
        kind = "undecided"
    return Verdict(kind)


def _unproved(search: Search, doubts: Iterable[Node]) -> Iterator[Sample | None]:
    """For each doubt that no proof removes, a dossier in which the two differ, if one is found."""
    for at, test in enumerate(doubts):
        # Trying to prove what is false can take long, where one search shows it at once.
        sample = None if at else search.find(OLD, test, _differs)
        if (sample and _differs_much(sample)) or not search.prover.is_impossible(OLD, test):
            yield search.find(OLD, test, _differs) if at else sample


def _with_plain_loops(node: Node, names: Mapping[str, str] | None = None) -> Node:
    """Each second index goes by its depth, so that `other` may have any name."""
    own = dict(names or {})
    if isinstance(node, core.Member):
        return replace(node, index=own.get(node.index, node.index))
    if isinstance(node, core.Aggregate):
        for index in (index for index in node.indices if index != index_behind(index)):
            own[index] = own[f"·{len(own)}"] = alias(str(len(own)), index_behind(index))
        node = replace(node, indices=tuple(own.get(index, index) for index in node.indices))
    return core.map_children(node, lambda child: _with_plain_loops(child, own))


def _has_other_nesting(program: Program, forms: Sequence[Node], one_sided: Collection[str]) -> bool:
    """No dossier fits both revisions then."""
    names = core.names_in(*forms)
    return any(name in one_sided and program.model.quantities[name].is_link for name in names)


def _example_from_data(
    found: lookups.Witness, program: Program, like: Quantity
) -> dict[str, Any] | None:
    """If each key is a member, or an input that may well have that value."""
    inputs, members = {}, {}
    for key, value in found.keys.items():
        quantity = program.model.named[key.name] if isinstance(key, core.Read) else None
        if isinstance(key, core.Member) and value in (program.model.index(key.index).members or ()):
            members[key.index] = value
        elif quantity and quantity.is_input and not (quantity.indices or quantity.requires):
            inputs[quantity.name] = value
            if isinstance(value, str) and value not in quantity.type.choices:
                return None
        else:
            return None
    old, new = (None if value is None else json_value(value) for value in (found.old, found.new))
    values = {"members": members, "old": old, "new": new}
    return _with_units(program, like.name, inputs, values)


def _solved_for(name: str, node: Node, like: Quantity) -> Node:
    unknown = {like.name: core.read(name, node.span)}
    return core.substituted(node, unknown) if isinstance(node, core.Root) else node


def _only_upstream(program: Program) -> Program:
    """All that else is in the annex would only slow the search. The inputs stay, for the examples."""
    model = program.model
    inputs = [quantity.name for quantity in model.inputs()]
    tested = core.names_in(*(test for name in inputs for test in program.formulas[name].requires))
    ends = [index.last for index in model.indices.values() if isinstance(index.last, str)]
    given = (name for name in (*inputs, *tested, *ends) if not program.is_numerical(name))
    kept = program.upstream([OLD, NEW, *given])
    dropped = model.quantities.keys() - kept
    model = replace(
        model,
        quantities={name: q for name, q in model.quantities.items() if name in kept},
        indices={name: index for name, index in model.indices.items() if index.last not in dropped},
        outputs=(OLD, NEW),
    )
    order = tuple(name for name in program.order if name in kept)
    graph = program.graph.copy()
    graph.remove_nodes_from(dropped)
    return replace(program, model=model, graph=graph, order=order, loops={})


def _values(sample: Sample) -> Sequence[Value]:
    return sample.value(OLD), sample.value(NEW)


def _differs(sample: Sample) -> bool:
    old, new = _values(sample)
    if isinstance(old, Gap) or isinstance(new, Gap):
        return (
            isinstance(old, Gap) != isinstance(new, Gap)
            and not isinstance(old, Missing)
            and not isinstance(new, Missing)
        )
    return not holds("=", old, new) and not _is_rounding(sample, old, new)


def _differs_much(sample: Sample) -> bool:
    """So that neither rounding nor an overflow can be the cause."""
    old, new = _values(sample)
    if isinstance(old, Fraction | float) and isinstance(new, Fraction | float):
        first, second = Fraction(old), Fraction(new)
        return abs(first - second) * _MUCH > max(abs(first), abs(second), Fraction(1))
    return False


def _is_rounding(sample: Sample, old: Any, new: Any) -> bool:
    """A sum that cancels loses digits, so near pi `1 - cos(x)^2` only seems not to be `sin(x)^2`."""
    if not isinstance(old, float) and not isinstance(new, float):
        return False
    difference = abs(old - new) / max(abs(old), abs(new))
    for name in (OLD, NEW):
        formula = sample.program.formulas[name].expression
        for site in goals.sites(goals.Site(formula)) if formula else ():
            is_per_member = any(isinstance(step, tuple) for step in site.way)
            if isinstance(site.node, core.Sum) and not is_per_member:
                terms = [sample.value(name, term) for term in site.node.operands]
                largest = max((abs(t) for t in terms if isinstance(t, float)), default=0)
                total = sample.value(name, site.node)
                if isinstance(total, float) and difference * abs(total) < _ROUNDING * largest:
                    return True
    return False


def _example(sample: Sample) -> dict[str, Any]:
    old, new = (None if isinstance(value, Gap) else json_value(value) for value in _values(sample))
    members = sample.evaluation.members(sample.address(OLD))
    fixed = {
        index: member
        for index, member in members.items()
        if not sample.program.model.indices[index].is_open
    }
    values = {"members": fixed, "old": old, "new": new}
    return _with_units(sample.program, OLD, sample.inputs_of([OLD, NEW]), values)


def _with_units(
    program: Program, name: str, inputs: Mapping[str, Any], values: dict[str, Any]
) -> dict[str, Any]:
    """A parameter goes by the name that its function gives it."""
    label, named = program.unit_label, program.model.named
    names = {n: n if named[n].is_link or spoken(n) in inputs else spoken(n) for n in inputs}
    given = {names[n]: in_case(value) for n, value in inputs.items()}
    units = {names[n]: label(n) for n in inputs if label(n)}
    return {"inputs": given, **values, "unit": label(name), "units": units}
