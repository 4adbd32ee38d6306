"""How far another program's number may be from the annex's."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from annexa.base.diagnostics import refusal
from annexa.base.language import tr
from annexa.batch.claims import Tolerance
from annexa.conform.precision import Precision
from annexa.graph.program import Program

# Floats lose far less, and a wrong last digit of a constant changes far more.
NOISE = 1e-9
# With so many digits, rounding hides no slip that matters, and passes unasked.
_ENOUGH_DIGITS = 6
ROUNDED = "rounded"

Given = str | float | Iterable[str | float] | Mapping[str, str | float] | None


def noise(ours: float) -> float:
    """Of a zero, a subtraction in floats may leave a trace."""
    return NOISE * abs(ours) + 1e-15 if ours else NOISE


@dataclass(frozen=True)
class Tolerances:
    """`usual` is for each quantity that has none of its `own`. Without either, float noise passes.

    The quantities in `rounded`, or with "" all, may also be off by half a unit in the last place
    that their values have. `shown` has that place, once the values are known.
    """

    usual: Tolerance | None = None
    own: Mapping[str, Tolerance] = field(default_factory=dict)
    rounded: frozenset[str] = frozenset()
    shown: Mapping[str, Precision] = field(default_factory=dict)

    @classmethod
    def of(cls, program: Program, given: Given) -> Tolerances:
        """From `0.1%`, `rounded` or `Q=0.5`, from several, or from a mapping in which "" is for all."""
        if isinstance(given, Mapping):
            pairs = [(name, str(size)) for name, size in given.items()]
        else:
            words = [given] if isinstance(given, str | float | int) else given or ()
            pairs = [str(word).rpartition("=")[::2] for word in words]
        sizes, rounded = dict[str, Tolerance](), set[str]()
        for typed, size in pairs:
            name = typed.strip() and program.quantity(typed.strip()).name
            if size.strip() == ROUNDED:
                rounded.add(name)
            elif sizes.setdefault(name, Tolerance.of(size)) != Tolerance.of(size):
                hint = tr("give one for all, and NAME=SIZE for each quantity that needs another")
                message = tr("`{given}` is a second tolerance for the same values", given=size)
                raise refusal("usage", message, hint=hint)
        return cls(sizes.pop("", None), sizes, frozenset(rounded))

    def allows_rounding(self, name: str) -> bool:
        if name not in self.shown:
            return False
        if name in self.rounded or ("" in self.rounded and name not in self.own):
            return True
        return not self.own.get(name, self.usual) and self.shown[name].digits >= _ENOUGH_DIGITS

    def allowed(self, name: str, ours: float) -> float:
        given = self.own.get(name, self.usual)
        size = given.size * (abs(ours) if given.is_relative else 1) if given else 0.0
        if self.allows_rounding(name):
            size += self.shown[name].step(ours) / 2
        return size + noise(ours)

    def is_rounding(self, name: str, ours: float, theirs: float) -> bool:
        return name in self.shown and self.shown[name].accounts_for(ours, theirs)

    def said(self, name: str = "") -> str:
        """Such as `0.1%`, as it is typed; empty for the default."""
        given = self.own.get(name, self.usual)
        sizes = (
            [f"{given.size * 100:g}%" if given.is_relative else f"{given.size:g}"] if given else []
        )
        return " + ".join(sizes + [ROUNDED] * (name in self.rounded))
