"""A plausible size for an input that no example gives."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from functools import cache

from annexa.core import nodes as core
from annexa.core.nodes import Node
from annexa.graph.program import Program
from annexa.units.spelling import read_unit_for
from annexa.units.unit import ONE, Powers

# What is met in a building, for each kind of unit.
_SIZES = {
    "1": "0.6",
    "m": "2.5",
    "m2": "40",
    "m3": "300",
    "K": "6",
    "h": "120",
    "kg": "50",
    "W": "1500",
    "kWh": "800",
    "Pa": "100",
    "m/s": "2",
    "m3/h": "250",
    "kg/m3": "900",
    "W/K": "60",
    "W/m2": "40",
    "W/(m*K)": "0.4",
    "W/(m2*K)": "1.4",
    "m2*K/W": "2",
    "J/(kg*K)": "1000",
    "1/h": "0.7",
}
_ROOM_IN_KELVIN = Fraction("288.15")
_PLAIN_NUMBERS = Fraction(1, 100), Fraction(10000)


@cache
def _sizes() -> dict[Powers, Fraction]:
    units = ((read_unit_for(text, ONE, ()), size) for text, size in _SIZES.items())
    return {unit.dimensions: Fraction(size) * unit.scale for unit, size in units}


def is_extent(program: Program, name: str) -> bool:
    """An area or a volume, which an annex seldom bothers to require to be positive."""
    return program.units.get(name, ONE).dimensions in _extents()


@cache
def _extents() -> set[Powers]:
    return {read_unit_for(text, ONE, ()).dimensions for text in ("m2", "m3")}


def usual_sizes(program: Program) -> dict[str, Fraction]:
    """Among the thresholds that it meets, or else by its unit; and within its range."""
    marks: dict[str, list[Fraction]] = {}
    for name in program.order:
        for node in core.walk(program.formulas[name].expression):
            for read, _, limit in _limits(program, node):
                marks.setdefault(read, []).extend([limit] if limit else [])
    names = (quantity.name for quantity in program.model.inputs() if quantity.type.is_numeric)
    return {name: _in_range(program, name, sorted(marks.get(name, ()))) for name in names}


def _in_range(program: Program, name: str, marks: list[Fraction]) -> Fraction:
    parts = (part for test in program.formulas[name].requires for part in core.walk(test))
    bounds = [bound for part in parts for bound in _limits(program, part) if bound[0] == name]
    low = max((limit for _, sign, limit in bounds if sign in (">", ">=")), default=None)
    high = min((limit for _, sign, limit in bounds if sign in ("<", "<=")), default=None)

    def fits(number: Fraction) -> bool:
        return (low is None or low < number) and (high is None or number < high)

    marks = list(filter(fits, marks))
    size = marks[len(marks) // 2] if marks else _by_unit(program, name)
    if fits(size):
        return size
    if low is not None and high is not None:
        return low + (high - low) * Fraction(2, 5)
    if low is not None:
        return low + (abs(low) / 2 or abs(size))
    return size if high is None else high - (abs(high) / 3 or abs(size))


def _by_unit(program: Program, name: str) -> Fraction:
    unit = program.units.get(name, ONE)
    if program.model.quantities[name].type.kind == "count":
        return Fraction(3)
    if unit.zero is not None:
        return (_ROOM_IN_KELVIN - unit.zero) / unit.scale
    size = _sizes().get(unit.dimensions, 5 * unit.scale) / unit.scale
    # A unit is chosen to give plain numbers: a length in mm is not that of a room.
    is_small_length = unit.scale < 1 and str(unit) in ("mm", "cm")
    is_plain = _PLAIN_NUMBERS[0] <= size <= _PLAIN_NUMBERS[1] and not is_small_length
    return size if is_plain else Fraction(12)


def _limits(program: Program, node: Node) -> Iterator[tuple[str, str, Fraction]]:
    """The fixed numbers with which this node compares a name."""
    if isinstance(node, core.Lookup) and node.rows.cells:
        for key, column in zip(node.keys, node.rows.columns, strict=True):
            if isinstance(key, core.Read):
                yield from ((key.name, "=", limit) for limit in column.limits)
    if isinstance(node, core.Compare):
        mirrored = node.operator.translate(str.maketrans("<>", "><"))
        for read, sign, other in (
            (node.left, node.operator, node.right),
            (node.right, mirrored, node.left),
        ):
            is_named = isinstance(other, core.Read) and other.name in program.constants
            limit = program.constants[other.name] if is_named else core.fixed_number(other)  # type: ignore[attr-defined]
            if isinstance(read, core.Read) and limit is not None:
                yield read.name, sign, Fraction(limit)
