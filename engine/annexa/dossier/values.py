"""What a quantity can come out as: a value, undefined with its reason, or short of inputs."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction

from annexa.arithmetic.exact import Known
from annexa.base.language import Wording, portable
from annexa.core.nodes import Node
from annexa.units.money import shown_in

# A quantity's name, and a member's position for each of its indices.
Address = tuple[str, tuple[int, ...]]


@dataclass(frozen=True, slots=True, eq=False)
class Undefined:
    """Where a value first had no meaning. All that depends on it holds this same record."""

    address: Address
    cause: str
    wording: Wording
    node: Node
    ref: str
    operands: tuple[tuple[Address, Known], ...]

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        wording = portable(self.wording)
        return Undefined, (self.address, self.cause, wording, self.node, self.ref, self.operands)

    @property
    def reason(self) -> str:
        """In the current language."""
        return self.wording()


@dataclass(frozen=True, slots=True)
class Missing:
    """Inputs, and indices without members, that the dossier has yet to give.

    `undecided` names what may be needed as well, once a condition can be decided.
    """

    inputs: frozenset[Address] = frozenset()
    indices: frozenset[str] = frozenset()
    undecided: frozenset[str] = frozenset()


Gap = Undefined | Missing
Value = Known | Gap


def gap_in(values: Iterable[Value]) -> Gap | None:
    """All that is missing from these values, or else the first that is undefined."""
    gaps = [value for value in values if isinstance(value, Gap)]
    missing = [gap for gap in gaps if isinstance(gap, Missing)]
    if len(missing) < 2:
        return missing[0] if missing else next(iter(gaps), None)
    return Missing(
        frozenset().union(*(gap.inputs for gap in missing)),
        frozenset().union(*(gap.indices for gap in missing)),
        frozenset().union(*(gap.undecided for gap in missing)),
    )


def value_text(value: Known, unit: str = "", digits: int = 6) -> str:
    if isinstance(value, bool):
        return "true" if value else "false"
    return value if isinstance(value, str) else f"{shown_in(value, unit, digits)} {unit}".rstrip()


def json_value(value: Known) -> float | bool | str:
    return float(value) if isinstance(value, Fraction) else value
