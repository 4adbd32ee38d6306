"""The slips that have no number to fit: a side of a threshold, a lost limit, a rounding."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial

from annexa.arithmetic.exact import Real, floor, round_half_away
from annexa.conform.causes import hypothesis as kinds
from annexa.conform.causes.display import Display
from annexa.conform.causes.fitting import Miss
from annexa.conform.causes.hypothesis import Hypothesis, swapped
from annexa.conform.causes.judging import number
from annexa.conform.causes.rerun import Rerun
from annexa.conform.causes.scene import Home, Scene
from annexa.conform.causes.ties import ROUNDINGS, Side, Tie
from annexa.core import nodes as core
from annexa.graph.program import Program

_MOST_DECIMALS = 4


def thresholds(
    miss: Miss, scene: Scene, others: Sequence[tuple[Miss, Scene]]
) -> Iterator[Hypothesis]:
    """By floats; always; or only where values differ, as floats in another order may have it."""
    for threshold, tie in {tie.threshold: tie for tie in reversed(scene.ties)}.items():
        if threshold in miss.case.supposed.sides:
            continue
        only = frozenset(
            (other.case.trial.id, own.address)
            for other, there in others
            for own in there.ties
            if own.threshold == threshold
        )
        operand, limit = tie.in_floats(miss.case.trial.evaluation)
        yield _tilted(miss, tie, "floats", Side(0), (operand > limit) - (operand < limit), 0.2)
        for order in (1, -1):
            yield _tilted(miss, tie, "always", Side(order), order, 0.3)
            yield _tilted(miss, tie, "sometimes", Side(order, only), order, 1.2)


def _tilted(miss: Miss, tie: Tie, how: str, side: Side, order: int, cost: float) -> Hypothesis:
    evaluation = miss.case.trial.evaluation
    facts = {
        "how": how,
        "side": "above" if order > 0 else "below",
        "case": miss.case.trial.id,
        "members": {i: evaluation.dossier.names(i)[at] for i, at in tie.members.items()},
        "value": float(tie.value),
        "numbers": tie.in_numbers(evaluation, how == "floats"),
        "in_floats": tie.in_floats(evaluation)[0],
    }
    sides = {tie.threshold: side}
    return Hypothesis(kinds.THRESHOLD, tie.address[0], facts, tie.node, cost, sides=sides, tie=tie)


def functions(miss: Miss, scene: Scene, homes: Mapping[int, Home]) -> Iterator[Hypothesis]:
    """A minimum for a maximum or without one of its arguments; another rounding, or none."""
    for node in scene.parts.values():
        if not isinstance(node, core.Apply | core.Aggregate) or id(node) not in homes:
            continue
        names = homes[id(node)].names
        kind = kinds.ROUNDING if node.function in ROUNDINGS else kinds.LIMIT
        for new, facts in _others(node):
            formulas = swapped(miss.case.program, names, [node], new)
            alone = Hypothesis(kind, names[0], facts, node, 0.8, formulas=formulas)
            yield _uncounted(miss.case.program, alone)
            everywhere = formulas | _repeated(miss.case.program, node, facts, homes)
            if len(everywhere) > len(formulas):
                all_facts = {**facts, "names": list(everywhere)}
                all_over = replace(alone, facts=all_facts, cost=0.9, formulas=everywhere)
                yield _uncounted(miss.case.program, all_over)


def _uncounted(program: Program, hypothesis: Hypothesis) -> Hypothesis:
    """Without its rounding, a count is any number."""
    own = [program.model.quantities[name] for name in hypothesis.formulas]
    if hypothesis.facts.get("function") != "" or any(q.type.kind != "count" for q in own):
        return hypothesis
    numbers = {q.name: replace(q, type=replace(q.type, kind="number")) for q in own}
    return replace(hypothesis, quantities=numbers)


def _repeated(
    program: Program,
    node: core.Apply | core.Aggregate,
    facts: Mapping[str, object],
    homes: Mapping[int, Home],
) -> dict[str, core.Formula]:
    """The same slip in each formula that has its twin."""
    formulas: dict[str, core.Formula] = {}
    for home in homes.values():
        part = home.part
        if isinstance(part, core.Apply | core.Aggregate) and _is_twin(part, node):
            for new in (new for new, own in _others(part) if own == facts):
                formulas |= swapped(program, home.names, [part], new)
    return formulas


def _is_twin(part: core.Apply | core.Aggregate, node: core.Apply | core.Aggregate) -> bool:
    """Shared text makes twins, and a program often has one routine for all roundings of a kind."""
    return part.function == node.function and (part.span == node.span or node.function in ROUNDINGS)


def _others(node: core.Apply | core.Aggregate) -> Iterator[tuple[core.Node, dict[str, object]]]:
    if isinstance(node, core.Apply) and node.function in ROUNDINGS:
        yield node.arguments[0], {"function": ""}
        for other in () if node.arguments[1:] else ROUNDINGS:
            yield replace(node, function=other), {"function": other}
        return
    other = "min" if node.function == "max" else "max"
    yield replace(node, function=other), {"function": other}
    if isinstance(node, core.Apply):
        for at in range(len(node.arguments) if node.arguments[1:] else 0):
            rest = node.arguments[:at] + node.arguments[at + 1 :]
            yield replace(node, arguments=rest) if rest[1:] else rest[0], {"left_out": at}


def defaults(miss: Miss, scene: Scene) -> Iterator[Hypothesis]:
    program = miss.case.program
    for name in scene.names:
        if program.model.quantities[name].is_input and program.formulas[name].expression:
            yield Hypothesis(kinds.DEFAULT, name, cost=0.8, ignored=frozenset([name]))


def roundings(name: str) -> Iterator[Hypothesis]:
    for decimals in range(_MOST_DECIMALS + 1):
        for is_cut in (False, True):
            facts = {"decimals": decimals, "cut": is_cut}
            after = {name: partial(_rounded, decimals, is_cut)}
            yield Hypothesis(kinds.ROUNDING, name, facts, cost=1.5 + is_cut / 10, after=after)


def _rounded(decimals: int, is_cut: bool, value: Real) -> Real:
    if not is_cut:
        return round_half_away(value, Fraction(decimals))
    shift = Fraction(10) ** decimals * (1 if value >= 0 else -1)
    return floor(value * shift) / shift


def rounded_columns(cases: Sequence[Rerun]) -> Iterator[Hypothesis]:
    """That the program computes in full, and writes down fewer digits than the tolerance asks."""
    names, tolerances = dict[str, None](), cases[0].tolerances
    for case, at in [(own, at) for own in cases for at in own.misses]:
        name, ours, theirs = at[0], number(case.own(at)), number(case.trial.theirs[at])
        if ours is not None and theirs is not None and tolerances.is_rounding(name, ours, theirs):
            names[name] = None
    if names:
        # For all columns: one that follows a rounded one does not show by itself that it is, too.
        earlier = cases[0].supposed.displays
        displays = {
            name: replace(earlier.get(name, Display()), precision=precision)
            for name, precision in tolerances.shown.items()
        }
        facts = {"names": list(names)}
        yield Hypothesis(kinds.DISPLAY, next(iter(names)), facts, cost=0.4, displays=displays)
