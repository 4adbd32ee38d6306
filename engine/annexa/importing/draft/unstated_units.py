"""Works out the units that a text does not state from the formulas that they stand in."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction

from annexa.arithmetic.functions import FUNCTIONS, UnitRule
from annexa.base.language import tr
from annexa.importing.draft.forms import Case, Declaration
from annexa.importing.draft.printing import ungrouped
from annexa.importing.formula import (
    Aggregate,
    Call,
    Comparison,
    Formula,
    Number,
    Operation,
    Symbol,
    parts_of,
    walk,
)
from annexa.importing.legends.units import spell_unit
from annexa.importing.legends.words import RATIO
from annexa.importing.outcome import Reading
from annexa.units.numeric import KEEP_THEIR_UNIT
from annexa.units.spelling import UnitError, is_unit, raised, read_unit
from annexa.units.unit import KELVIN, ONE, Unit

_SWEEPS = 4
_PLAIN_NUMBERS = {"1", "2", "3", "4", "0.5", "pi"}
_TYPED = str.maketrans({"·": "*"} | dict(zip("⁰¹²³⁴⁵⁶⁷⁸⁹", "0123456789", strict=True)))

Factors = list[tuple[Formula, Fraction]]


def fill_in_units(order: Sequence[Declaration]) -> None:
    """Each gets a unit. One that is not certain gets a doubt, or rests on another that has one."""
    units = _Units({own.name: own for own in order})
    for _ in range(_SWEEPS):
        units.forwards(order)
        units.backwards(order)
    units.may_guess = True
    unstated = {own.name for own in order if not own.unit}
    units.by_letter(order)
    units.backwards(order)
    units.by_letter(order)
    used = defaultdict[str, list[Declaration]](list)
    for own in order:
        for name in {read.name for read in own.reads()}:
            used[name].append(own)
    for own in order:
        units.forwards([own])
        units.guess(own, used.get(own.name, ()))
    for own in order:
        if own.whole:
            own.unit = units.declarations[own.whole].unit
        elif own.is_unit_guessed and (own.cases or own.name in used):
            reason = tr("The text gives no unit for `{name}`.", name=own.name)
            own.doubts.append(Reading(reason, own.unit, tr("another unit")))
    for own in (own for own in order if own.name in unstated):
        own.is_unit_guessed |= any(
            units.declarations[name].is_unit_guessed for c in own.cases for name in c.names.values()
        )


class _Units:
    def __init__(self, declarations: Mapping[str, Declaration]) -> None:
        self.declarations, self.may_guess = declarations, False
        self._names: Mapping[Symbol, str] = {}
        self._rests_on_guess = False
        cases = (case for own in declarations.values() for case in own.cases)
        uses = Counter(name for case in cases for name in {case.name, *case.names.values()})
        # One formula with a misprint must not give a factor a unit that spoils the others.
        self._ratios = {
            name for name, own in declarations.items() if RATIO.match(own.description)
        } & {name for name, count in uses.items() if count > 1}

    def _whole(self, name: str) -> Declaration:
        return self.declarations[self.declarations[name].whole or name]

    def _known(self, name: str) -> Unit | None:
        unit = self._whole(name).unit
        return (ONE if unit in ("count", "bool") else read_unit(unit)) if unit else None

    def settle(self, name: str, unit: Unit, is_certain: bool) -> None:
        own = self._whole(name)
        is_certain = is_certain and not self._rests_on_guess
        unit = ONE if name in self._ratios and not is_certain else unit
        text = "1" if _is_pure(unit) else str(unit).translate(_TYPED).replace("°C", "degC")
        if not own.unit and not own.choices and (is_certain or self.may_guess) and is_unit(text):
            own.unit, own.is_unit_guessed = text, not is_certain

    def guess(self, own: Declaration, readers: Sequence[Declaration]) -> None:
        """A pure number, with what follows from that: in a + b·v, not both a and b are one."""
        if not own.unit:
            self.settle(own.name, ONE, is_certain=False)
            self._rests_on_guess = True
            self.backwards(readers)
            self._rests_on_guess = False

    def forwards(self, order: Sequence[Declaration]) -> None:
        for case in (case for own in order for case in own.cases if case.found):
            self._forwards(case)

    def backwards(self, order: Sequence[Declaration]) -> None:
        for case in (case for own in reversed(order) for case in own.cases if case.found):
            self._backwards(case)

    def by_letter(self, order: Sequence[Declaration]) -> None:
        """P_rated beside P_max is most likely in the same unit."""
        for case in (case for own in order for case in own.cases if case.found):
            symbols = [(s.base, s.prefix, s.marks, name) for s, name in case.names.items()]
            known = {s[:3]: unit for s in symbols if (unit := self._known(s[3]))}
            for symbol in (s for s in symbols if s[:3] in known):
                if not self.declarations[symbol[3]].cases:
                    self.settle(symbol[3], known[symbol[:3]], is_certain=False)

    def _forwards(self, case: Case) -> None:
        assert case.found
        right, self._names = case.found.equation.right, case.names
        if not case.left and (mark := case.found.equation.unit) and (mark := spell_unit(mark)):
            self.settle(case.name, read_unit(mark), is_certain=True)
        if case.left or self._known(case.name) or _is_bare(right):
            return
        if unit := self._of(right):
            self.settle(case.name, unit, _is_pure(unit) or not _may_hide_a_unit(right))

    def _backwards(self, case: Case) -> None:
        assert case.found
        equation, self._names = case.found.equation, case.names
        if all(map(self._known, case.names.values())):
            return
        if case.left:
            self._fit(Comparison(("=",), (equation.left, equation.right)), None, True)
        else:
            self._fit(equation.right, self._known(case.name), True)
        if equation.condition:
            self._fit(equation.condition, None, True)

    def _of(self, formula: Formula) -> Unit | None:
        formula = ungrouped(formula)
        if isinstance(formula, Symbol):
            return self._known(self._names[formula]) if formula in self._names else ONE
        if isinstance(formula, Number):
            return read_unit(spell_unit(formula.unit) or "1") if formula.unit else ONE
        if alike := _alike(formula):
            return self._common(formula, alike)
        return self._product(factors) if (factors := _factors(formula)) else ONE

    def _product(self, factors: Factors) -> Unit | None:
        total = ONE
        for factor, power in factors:
            if not (unit := self._of(factor)):
                return None
            try:
                total *= raised(KELVIN if unit.is_temperature else unit, power)
            except UnitError:
                return None
        return total

    def _common(self, formula: Formula, alike: Sequence[Formula]) -> Unit | None:
        units = [self._of(part) for part in alike if not _is_bare(part)] or [ONE]
        known = [unit for unit in units if unit]
        temperatures = [unit for unit in known if unit.is_temperature]
        if not temperatures:
            return known[0] if known else None
        is_difference = isinstance(formula, Operation) and formula.sign == "-"
        if is_difference and len(temperatures) == len(alike) > 1:
            return KELVIN
        return temperatures[0] if len(known) == len(units) else None

    def _fit(self, formula: Formula, needed: Unit | None, is_certain: bool) -> None:
        """Pushes the unit that is needed down to a symbol that has none."""
        formula = ungrouped(formula)
        if isinstance(formula, Symbol):
            if needed and formula in self._names:
                # Beside a temperature, only Δ tells a difference from another temperature.
                is_step = needed.is_temperature and bool(formula.prefix)
                is_certain = is_certain and (is_step or not needed.is_temperature)
                is_certain &= _is_pure(needed) or self._names[formula] not in self._ratios
                self.settle(self._names[formula], KELVIN if is_step else needed, is_certain)
        elif alike := _alike(formula):
            known = (self._of(part) for part in alike if not _is_bare(part))
            own = next(filter(None, known), None)
            is_a_rest = isinstance(formula, Operation) and Number("1") in alike
            is_certain = is_certain or bool(own) or is_a_rest
            for part in alike:
                self._fit(part, own or (ONE if is_a_rest else needed), is_certain)
        elif factors := _factors(formula):
            self._fit_factors(factors, needed, is_certain)
        else:
            is_logic = isinstance(formula, Operation) and formula.sign != "^"
            for part in parts_of(formula):
                self._fit(part, None if is_logic else ONE, not _takes_an_angle(formula))

    def _fit_factors(self, factors: Factors, needed: Unit | None, is_certain: bool) -> None:
        unknown = [pair for pair in factors if not self._of(pair[0])]
        rest = self._product([pair for pair in factors if pair not in unknown])
        unit = None
        if needed and rest and len(unknown) == 1 and unknown[0][1] and not needed.is_temperature:
            try:
                unit = raised(needed / rest, 1 / unknown[0][1])
            except UnitError:
                unit = None
        hides = any(_is_bare(factor) and _may_hide_a_unit(factor) for factor, _ in factors)
        # A constant may carry any part of the unit, and then tells nothing of the symbol.
        unit = None if unit and hides and not _is_pure(unit) else unit
        is_certain = is_certain and bool(unit)
        for factor, power in factors:
            self._fit(factor, unit if (factor, power) in unknown else None, is_certain)


def _is_pure(unit: Unit) -> bool:
    return not unit.dimensions and unit.scale == 1


def _is_bare(formula: Formula) -> bool:
    return not any(isinstance(p, Symbol) or getattr(p, "unit", "") for p in walk(formula))


def _may_hide_a_unit(formula: Formula) -> bool:
    match formula:
        case Number():
            return formula.digits not in _PLAIN_NUMBERS and not formula.unit
        case Aggregate():
            return _may_hide_a_unit(formula.body)
        case Operation("^", (base, _)):
            return _may_hide_a_unit(base)
    return any(map(_may_hide_a_unit, parts_of(formula)))


def _rule(formula: Formula) -> UnitRule | None:
    function = FUNCTIONS.get(formula.function) if isinstance(formula, Call) else None
    return function.unit_rule if function else None


def _takes_an_angle(formula: Formula) -> bool:
    return _rule(formula) is UnitRule.FROM_ANGLE


def _alike(formula: Formula) -> Sequence[Formula]:
    """The operands that have one unit."""
    match formula:
        case Operation("+" | "-", operands) | Comparison(_, operands):
            return operands
        case Aggregate() if formula.function != "product":
            return [formula.body]
        case Call() if _rule(formula) in KEEP_THEIR_UNIT:
            return formula.arguments if _rule(formula) is UnitRule.SAME else formula.arguments[:1]
    return ()


def _factors(formula: Formula) -> Factors:
    return [
        (inner, power * inner_power)
        for factor, power in _direct_factors(ungrouped(formula))
        for inner, inner_power in _factors(factor) or [(factor, Fraction(1))]
    ]


def _direct_factors(formula: Formula) -> Iterator[tuple[Formula, Fraction]]:
    match formula:
        case Operation("*" | "/" as sign, (first, *rest)):
            yield first, Fraction(1)
            yield from ((part, Fraction(1 if sign == "*" else -1)) for part in rest)
        case Operation("^", (base, exponent)) if power := _value(exponent):
            yield base, power
        case Call() if _rule(formula) is UnitRule.SQUARE_ROOT:
            yield formula.arguments[0], Fraction(1, 2)


def _value(formula: Formula) -> Fraction | None:
    match ungrouped(formula):
        case Number(digits, "") if digits.replace(".", "", 1).isdecimal():
            return Fraction(digits)
        case Operation("-", (inner,)) if value := _value(inner):
            return -value
        case Operation("/", (one, other)) if (top := _value(one)) and (bottom := _value(other)):
            return top / bottom
    return None
