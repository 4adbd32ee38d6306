"""Whether a hypothesis gives the other program's numbers, and in which cases."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from fractions import Fraction

from annexa.conform.causes.display import decimals_of, digits_of
from annexa.conform.causes.hypothesis import LIMIT, OPERAND, Hypothesis
from annexa.conform.causes.rerun import Rerun
from annexa.dossier.values import Address

# Under a wide tolerance much would pass. A cause must take all but this share of a difference away.
_LEFT = 0.05
_EXACT, _UNMOVED = 1e-9, 1e-3
# A number of more digits that fits one value is more likely computed than typed.
_SHORT = 4


def number(value: object) -> float | None:
    return float(value) if isinstance(value, Fraction | float) else None


def explains(before: Rerun, after: Rerun, address: Address) -> bool:
    if after.misses_at(address):
        return False
    old, new = number(before.own(address)), number(after.own(address))
    theirs = number(before.trial.theirs[address])
    if old is None or new is None or theirs is None:
        return True
    return abs(new - theirs) <= max(_LEFT * abs(old - theirs), 0.51 * 10.0 ** -decimals_of(theirs))


def _moves(before: Rerun, after: Rerun, address: Address) -> bool:
    """By more than it does when an operand regains the digits that were not written down."""
    old, new = number(before.own(address)), number(after.own(address))
    theirs = number(before.trial.theirs[address])
    if old is None or new is None or theirs is None:
        return before.own(address) != after.own(address)
    return abs(new - old) > _UNMOVED * abs(old - theirs)


@dataclass
class Score:
    """`values` are those that it explains, and `exact` counts those that it gives to the last digit.

    `moved` counts the differing values that it changes.
    """

    hypothesis: Hypothesis
    reruns: list[Rerun] = field(default_factory=list)
    values: dict[str, list[Address]] = field(default_factory=dict)
    exact: int = 0
    moved: int = 0
    numbers: set[float] = field(default_factory=set)

    @property
    def count(self) -> int:
        return sum(map(len, self.values.values()))

    @property
    def rank(self) -> tuple[int, int, float]:
        return -self.count, -self.exact, self.hypothesis.cost

    @property
    def is_confirmed(self) -> bool:
        """Any one number can be fitted. It takes a second, or digits that the fit did not use."""
        hypothesis = self.hypothesis
        is_one_of_many = hypothesis.is_fitted or hypothesis.kind in (LIMIT, OPERAND)
        if is_one_of_many and 2 * self.count < self.moved:
            return False
        if hypothesis.kind == OPERAND:
            # Much gives a zero or a cap.
            return len(self.numbers) > 1 or any(digits_of(n) > _SHORT for n in self.numbers)
        if not hypothesis.is_fitted or len(self.numbers) > 1:
            return bool(self.values)
        fitted = hypothesis.facts["theirs"]
        if digits_of(fitted) > _SHORT:
            return False
        is_as_such = hypothesis.node is not None and self.numbers == {fitted}
        return is_as_such or (
            bool(self.exact) and any(digits_of(n) > digits_of(fitted) + 2 for n in self.numbers)
        )


def scored(hypothesis: Hypothesis, cases: Iterable[Rerun]) -> Score | None:
    """None if it spoils a value that agreed."""
    score = Score(hypothesis)
    for case in cases:
        after = case.under(hypothesis)
        if not after.misses.keys() <= case.misses.keys():
            return None
        score.reruns.append(after)
        for at in (at for at in case.misses if at[0] in after.reach):
            is_explained = explains(case, after, at)
            score.moved += is_explained or _moves(case, after, at)
            if is_explained:
                score.values.setdefault(case.trial.id, []).append(at)
                ours, theirs = number(after.own(at)), number(case.trial.theirs[at])
                if ours is not None and theirs is not None:
                    score.exact += abs(ours - theirs) <= _EXACT * abs(theirs)
                    score.numbers.add(float(f"{theirs:.10g}"))
    return score
