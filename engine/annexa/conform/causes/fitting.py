"""The number that the other program seems to use: for a constant, a table's cell or a factor."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial

from annexa.arithmetic.exact import Real
from annexa.conform.causes import hypothesis as kinds
from annexa.conform.causes.display import Display, digits_of
from annexa.conform.causes.hypothesis import Hypothesis, swapped
from annexa.conform.causes.judging import explains, number
from annexa.conform.causes.rerun import Rerun
from annexa.conform.causes.scene import Home
from annexa.conform.causes.units import Mistaken, mistaken_for
from annexa.core import nodes as core
from annexa.core.nodes import Node
from annexa.dossier.values import Address

_STEPS, _MOST_DIGITS, _MOST_LENGTHS = 14, 10, 3
_MOST_TYPED, _LARGEST = 6, 1e15


@dataclass(frozen=True, slots=True)
class Miss:
    case: Rerun
    address: Address

    def is_explained_by(self, hypothesis: Hypothesis) -> bool:
        after = self.case.under(hypothesis)
        return self.address[0] in after.reach and explains(self.case, after, self.address)

    def error(self, hypothesis: Hypothesis | None = None) -> float | None:
        case = self.case.under(hypothesis) if hypothesis else self.case
        ours, theirs = number(case.own(self.address)), number(case.trial.theirs[self.address])
        return None if ours is None or theirs is None else ours - theirs


def constants(
    misses: Sequence[Miss], node: core.Constant, homes: Mapping[int, Home]
) -> Iterator[Hypothesis]:
    """Fitted to the first of the `misses`: alone, and wherever its formula or the annex repeats it."""
    home = homes[id(node)]
    yield from _constants(misses, [node], home)
    parts = core.walk(misses[0].case.program.formulas[home.names[0]].expression)
    alike = [p for p in parts if p == node and p is not node and homes.get(id(p)) == home]
    yield from _constants(misses, [node, *alike], home) if alike else ()
    if digits_of(number(node.value) or 0) > 1 and not home.cell:
        everywhere = [own for own in homes.values() if own.part == node and not own.cell]
        names = list(dict.fromkeys([*home.names, *(n for own in everywhere for n in own.names)]))
        if names != home.names:
            found = _constants(misses, [node, *(own.part for own in everywhere)], Home(node, names))
            for own in found:
                yield replace(own, facts={**own.facts, "names": names}, cost=own.cost + 0.1)


def _constants(misses: Sequence[Miss], nodes: Sequence[Node], home: Home) -> Iterator[Hypothesis]:
    node, program = nodes[0], misses[0].case.program
    assert isinstance(node, core.Constant)
    ours = number(node.value) or 0.0

    def using(value: Real) -> Hypothesis:
        formulas = swapped(program, home.names, nodes, replace(node, value=value))
        facts = {"ours": ours, "theirs": float(value)}
        kind, place = (kinds.CELL, home.cell[0]) if home.cell else (kinds.CONSTANT, node)
        facts |= {"row": home.cell[1]} if home.cell else {}
        # A number of many digits was not typed: a plain factor is then the more modest claim.
        digits = digits_of(value)
        cost = 1.0 if _is_typo(ours, float(value)) else 0.5 + digits + 3 * (digits > _MOST_TYPED)
        return Hypothesis(kind, home.names[0], facts, place, cost, True, formulas)

    root = _root(misses[0], using, ours)
    yield from _shortened(misses, using, root) if root is not None else ()


def _is_typo(ours: float, theirs: float) -> bool:
    """One digit is another, or two have changed places, or the point has moved."""
    first, second = f"{ours:.10g}", f"{theirs:.10g}"
    if len(first) == len(second) and sum(a != b for a, b in zip(first, second, strict=True)) == 1:
        return True
    return sorted(first.replace(".", "").strip("0")) == sorted(second.replace(".", "").strip("0"))


def factors(misses: Sequence[Miss], name: str) -> Iterator[Hypothesis]:
    """On a quantity, and so on all that follows from it."""
    program = misses[0].case.program

    def times(factor: Real) -> Hypothesis:
        facts, after = {"theirs": float(factor)}, {name: partial(_scaled, factor, 0)}
        return Hypothesis(kinds.FACTOR, name, facts, None, 2 + digits_of(factor), True, after=after)

    root, unit = _root(misses[0], times, 1.0), program.units.get(name)
    for other in mistaken_for(unit) if unit else ():
        is_near = root is None or math.isclose(root, other.factor, rel_tol=0.05)
        if other.offset or is_near:
            after = {name: partial(_scaled, other.factor, other.offset)}
            yield replace(_of_unit(name, other, False), after=after)
    yield from _shortened(misses, times, root) if root else ()


def written_in_other_units(miss: Miss) -> Iterator[Hypothesis]:
    name = miss.address[0]
    unit = miss.case.program.units.get(name)
    for other in mistaken_for(unit) if unit else ():
        displays = {name: Display(other.factor, other.offset)}
        yield replace(_of_unit(name, other, True), displays=displays)


def _of_unit(name: str, other: Mistaken, is_only_written: bool) -> Hypothesis:
    facts = {"unit": other.unit, "factor": other.factor, "offset": other.offset}
    facts |= {"converted": other.is_converted, "only_written": is_only_written}
    return Hypothesis(kinds.UNIT, name, facts, cost=0.6 - 0.1 * is_only_written)


def _scaled(factor: Real, offset: Real, value: Real) -> Real:
    # As decimals, so that what lay on a threshold still does.
    return value * Fraction(repr(float(factor))) + Fraction(repr(float(offset)))


def _root(miss: Miss, supposing: Callable[[Real], Hypothesis], start: float) -> float | None:
    """By secants. None where the number has no effect, or cannot give the value."""
    last, error = start, miss.error()
    theirs = number(miss.case.trial.theirs[miss.address])
    if error is None or theirs is None:
        return None
    trial, enough = start * 1.001 or 0.001, 1e-13 * abs(theirs) or 1e-13 * abs(error)
    first = abs(error)
    for step in range(_STEPS):
        found = miss.error(supposing(trial))
        if found is None:
            trial = (trial + last) / 2
            continue
        if abs(found) <= enough:
            return trial
        if found == error or (step > 5 and abs(found) > first / 2):
            break
        last, error, trial = trial, found, trial - found * (trial - last) / (found - error)
        if not abs(trial) < _LARGEST:
            break
    return last if abs(error) < 1e-6 * first else None


def _shortened(
    misses: Sequence[Miss], supposing: Callable[[Real], Hypothesis], root: float
) -> Iterator[Hypothesis]:
    """The shortest decimals that do as well, unless the root fails at all other values."""
    fitted, helps = supposing(root), []
    for miss in misses[1:]:
        old, new = miss.error(), miss.error(fitted)
        if old is not None and new != old:
            helps.append(new is not None and abs(new) < abs(old) / 2)
            if helps[-1]:
                break
    if helps and not helps[-1]:
        return
    short = dict.fromkeys(Fraction(f"{root:.{digits}g}") for digits in range(1, _MOST_DIGITS + 1))
    given = 0
    for value in [*[Fraction(0)] * (abs(root) < 1e-9), *short]:
        is_exact = math.isclose(value, root, rel_tol=2e-9)
        if is_exact or (given < _MOST_LENGTHS and misses[0].is_explained_by(supposing(value))):
            given += 1
            yield supposing(value)
        if is_exact:
            return
