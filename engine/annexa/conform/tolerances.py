"""How far another program's number may be from the annex's."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from annexa.batch.claims import Tolerance
from annexa.graph.program import Program

# Floats lose far less, and a wrong last digit of a constant changes far more.
_NOISE = 1e-9
# What is left of a zero after a subtraction in floats.
_DUST = 1e-12

Given = str | float | Iterable[str | float] | Mapping[str, str | float] | None


@dataclass(frozen=True)
class Tolerances:
    """`usual` is for each quantity that has none of its `own`. Without either, only float noise passes."""

    usual: Tolerance | None = None
    own: Mapping[str, Tolerance] = field(default_factory=dict)

    @classmethod
    def of(cls, program: Program, given: Given) -> Tolerances:
        """From `0.1%`, from `Q=0.5`, from several such, or from a mapping in which "" is for all."""
        if isinstance(given, Mapping):
            pairs = list(given.items())
        else:
            words = [given] if isinstance(given, str | float | int) else given or ()
            pairs = [str(word).rpartition("=")[::2] for word in words]
        sizes = {name.strip(): Tolerance.of(size) for name, size in pairs}
        usual = sizes.pop("", None)
        return cls(usual, {program.quantity(name).name: size for name, size in sizes.items()})

    def allowed(self, name: str, ours: float) -> float:
        given = self.own.get(name, self.usual)
        size = given.size * (abs(ours) if given.is_relative else 1) if given else 0
        return size + _NOISE * abs(ours) + _DUST
