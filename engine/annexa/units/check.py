"""Checks each quantity against its declared type, and gives its formula in plain numbers."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace

from annexa.arithmetic.exact import Real
from annexa.arithmetic.functions import UnitRule
from annexa.base.diagnostics import Diagnostic, problem
from annexa.model.records import Erratum, Model, Quantity
from annexa.syntax import tree
from annexa.syntax.tree import Node
from annexa.units.growth import Growth, too_large
from annexa.units.infer import BareNumbers, Inference, unit_of_word
from annexa.units.kinds import TURN, power_of
from annexa.units.lowering import Lowering, owned, with_leeway
from annexa.units.numeric import Carried, NumericAudit
from annexa.units.own import own_units
from annexa.units.readings import Readings, Rescaling, one_for_each_factor, parts_of
from annexa.units.terms import Terms, rule_of
from annexa.units.typed import MismatchError
from annexa.units.unit import ONE, Unit
from annexa.units.unsettled import (
    DEFINITION,
    ByCalculator,
    Unsettled,
    doubted_units,
    filed,
    two_readings,
)

DEFECTS_OF_A_TEXT = ("unit-mismatch", "temperature")
_CONVERTED = (
    "Annexa converts, but a reader with a calculator would not: write the factor "
    'out with its unit, or add: acknowledge scale "…"'
)
_NOT_CONVERTED = (
    "`numeric` converts nothing, and no constant here can carry this factor: "
    "check the declared units, write the factor in, or remove `numeric`"
)
_UNLIKELY = (
    "`numeric` converts nothing, and these constants do not look as if they held this factor: "
    'check the declared units, or add: acknowledge scale "…"'
)
_PLAIN_ARITHMETIC = (
    tree.Number,
    tree.Pi,
    tree.Group,
    tree.Negate,
    tree.Sum,
    tree.Product,
    tree.Power,
)


@dataclass(frozen=True, slots=True)
class Checked:
    """A quantity's formulas as written, with a `Convert` wherever units differ, and what was found.

    `defects` are the unit faults of a printed form, which is evaluated in spite of them.
    `carried` has the units of the constants under `numeric`.
    """

    expression: Node | None
    requires: tuple[Node, ...] = ()
    when: Node | None = None
    expects: tuple[Node, ...] = ()
    warnings: tuple[Diagnostic, ...] = ()
    defects: tuple[Diagnostic, ...] = ()
    unsettled: tuple[Unsettled, ...] = ()
    carried: tuple[Carried, ...] = ()


@dataclass
class _Reading:
    """One clause in plain numbers, and what there is to say of it. With `errors` it cannot be computed."""

    node: Node
    constant: Real | None
    errors: list[Diagnostic]
    is_sound: bool
    unsettled: list[Unsettled] = field(default_factory=list)
    warnings: list[Diagnostic] = field(default_factory=list)
    rescalings: list[Rescaling] = field(default_factory=list)
    carried: list[Carried] = field(default_factory=list)


class UnitChecker:
    """Give it each quantity after those that it uses, so that constants are known in time."""

    def __init__(self, model: Model) -> None:
        self._model = model
        self.units: dict[str, Unit] = {}
        self.constants: dict[str, Real] = {}
        self.own, self.diagnostics = own_units(model)
        self.functions: dict[str, Checked] = {}
        self._growth = Growth()
        for quantity in model.named.values():
            try:
                if quantity.type.is_numeric:
                    word = quantity.type.unit
                    self.units[quantity.name] = unit_of_word(word, self.own) if word else ONE
            except MismatchError as error:
                self.diagnostics += owned(quantity, error)
        self._inference = Inference(model, self.units, self.constants, self.own)
        self._ones = dict.fromkeys(self.units, ONE)
        self._turning = {name for name, unit in self.units.items() if power_of(unit, TURN)}
        self._named_numbers: set[str] = set()

    def formula(self, quantity: Quantity) -> Checked:
        """Without its tests, which may use constants that come later: see `with_tests`."""
        node, erratum = quantity.expression, quantity.erratum
        if not node:
            return Checked(None)
        defects, called = [], self._called_in(node)
        if erratum and self._model.follows_print(quantity):
            defects = self._defects(quantity, node, erratum)
            reading, audit = self._by_calculator(quantity, DEFINITION, node)
            reading.unsettled = _in_either_reading(quantity, DEFINITION, reading.node, audit)
        else:
            reading = self._read(quantity, DEFINITION, node)
            if reading.errors and any(quantity.name in doubt.names for doubt in quantity.doubts):
                reading = self._in_spite_of_units(quantity, node, reading)
        self.diagnostics += reading.errors
        is_own_value = not (quantity.is_input or quantity.parameters)
        if (
            is_own_value
            and reading.is_sound
            and not isinstance(node, tree.Cases | tree.Table | tree.Root)
        ):
            self._inference.formulas[quantity.name] = reading.node
        if reading.constant is not None and is_own_value:
            self.constants[quantity.name] = reading.constant
            if self.units.get(quantity.name) == ONE and self._is_a_bare_number(node):
                self._named_numbers.add(quantity.name)
        return Checked(
            reading.node,
            warnings=tuple(reading.warnings),
            defects=tuple(defects),
            unsettled=(*reading.unsettled, *self._unsettled_in(called, DEFINITION)),
            carried=tuple(reading.carried),
        )

    def with_tests(self, quantity: Quantity, formula: Checked) -> Checked:
        """The formula with its `require`, `when` and `expect` lines."""
        tests = {
            "require": quantity.requires,
            "when": [quantity.when] if quantity.when else [],
            "expect": quantity.expects,
        }
        called = {c: self._called_in(*nodes) for c, nodes in tests.items()}
        read = {c: [self._read(quantity, c, node) for node in nodes] for c, nodes in tests.items()}
        readings = [reading for group in read.values() for reading in group]
        if not readings:
            return formula
        self.diagnostics += [error for reading in readings for error in reading.errors]
        return replace(
            formula,
            requires=tuple(reading.node for reading in read["require"]),
            when=next((reading.node for reading in read["when"]), None),
            expects=tuple(with_leeway(reading.node) for reading in read["expect"]),
            unsettled=(
                *formula.unsettled,
                *(u for r in readings for u in r.unsettled),
                *(u for clause, names in called.items() for u in self._unsettled_in(names, clause)),
            ),
            carried=formula.carried + tuple(c for r in read["when"] for c in r.carried),
        )

    def check_functions(self, names: Iterable[str]) -> None:
        """These, after all that they call. A call then has the definition, to be written out."""
        functions, wanted = self._model.functions, set(names) - self.functions.keys()
        for name in reversed(list(functions)) if wanted else ():
            if name in wanted:
                wanted.update(_calls_in(functions[name].expression, *functions[name].requires))
        for name in (name for name in functions if name in wanted and name not in self.functions):
            function = functions[name]
            own = self.functions[name] = self.with_tests(function, self.formula(function))
            assert own.expression
            parameters = tuple(parameter.name for parameter in function.parameters)
            definition = tree.Definition(name, parameters, own.expression, own.requires)
            if self._growth.admits(definition):
                self._inference.definitions[name] = definition
            else:
                self.diagnostics.append(function.own(too_large(function.span)))

    def _called_in(self, *nodes: Node) -> list[str]:
        names = _calls_in(*nodes) if self._model.functions else []
        self.check_functions(names)
        return names

    def _unsettled_in(self, functions: Sequence[str], clause: str) -> list[Unsettled]:
        """What flags a function flags all that calls it."""
        found = (
            u
            for name in functions
            if name in self.functions
            for u in self.functions[name].unsettled
        )
        return list({u.finding: replace(u, clause=clause, other=None) for u in found}.values())

    def _is_a_bare_number(self, node: Node) -> bool:
        return all(
            part.name in self._named_numbers
            if isinstance(part, tree.Name)
            else isinstance(part, _PLAIN_ARITHMETIC)
            for part in tree.walk(node)
        )

    def _terms(self) -> Terms:
        return Terms(
            self.units,
            self._named_numbers,
            self._inference.constant,
            self.own,
            self._inference.definitions,
        )

    def _needed(self, quantity: Quantity, clause: str) -> Unit | None:
        """The unit that a clause must give, or None for a test."""
        if clause != DEFINITION or quantity.name not in self.units:
            return None
        return unit_of_word(quantity.type.unit, self.own) if quantity.type.unit else ONE

    def _lowered(
        self, quantity: Quantity, clause: str, node: Node, inference: Inference
    ) -> _Reading:
        unit = self._needed(quantity, clause)
        is_bare = isinstance(inference, BareNumbers)
        lowering = Lowering(quantity, inference, ONE if unit and is_bare else unit)
        lowered = lowering.definition(node) if clause == DEFINITION else lowering.condition(node)
        return _Reading(lowered, lowering.constant, lowering.diagnostics, lowering.is_sound)

    def _read(self, quantity: Quantity, clause: str, node: Node) -> _Reading:
        read = self._in_numbers if quantity.in_numbers else self._with_units
        reading = read(quantity, clause, node)
        if (
            self._model.functions
            and not quantity.parameters
            and not self._growth.fits(reading.node)
        ):
            return _Reading(node, None, [quantity.own(too_large(node.span))], is_sound=False)
        return reading

    def _with_units(self, quantity: Quantity, clause: str, node: Node) -> _Reading:
        reading = self._lowered(quantity, clause, node, self._inference)
        if not reading.is_sound or not self._may_differ(quantity, reading.node):
            return reading
        readings = Readings(self._terms())
        try:
            readings.read(node, self._needed(quantity, clause))
        except OverflowError:
            return reading  # no calculator holds such sizes
        reading.rescalings = one_for_each_factor(readings.rescalings)
        if not readings.suspicions:
            reading.warnings = _scales(quantity, reading.rescalings, _CONVERTED)
            return reading
        other = None
        if readings.suspicions[0].by_calculator:
            bare, audit = self._by_calculator(quantity, clause, node)
            is_mended = not (audit.mismatches or audit.rescalings or audit.suspicions)
            other = ByCalculator(bare.node, audit.carried if is_mended else ())
        finding = two_readings(quantity.name, readings.suspicions, reading.node, other)
        calculated = other.node if other else None
        reading.unsettled = [Unsettled(clause, filed(quantity, finding), reading.node, calculated)]
        return reading

    def _may_differ(self, quantity: Quantity, lowered: Node) -> bool:
        """Most formulas convert nothing and hold no angle, and so have one reading."""
        return quantity.name in self._turning or any(
            isinstance(part, tree.Convert | tree.Call | tree.WithUnit)
            or (isinstance(part, tree.Name) and part.name in self._turning)
            for part in tree.walk(lowered)
        )

    def _by_calculator(
        self, quantity: Quantity, clause: str, node: Node
    ) -> tuple[_Reading, NumericAudit]:
        audit = NumericAudit(self._terms())
        # The audit needs a formula whose names, units and types are in order.
        reading = self._lowered(
            quantity, clause, node, BareNumbers(self._inference, self._ones, {})
        )
        try:
            if reading.is_sound:
                audit.read(node, self._needed(quantity, clause))
        except OverflowError:
            message, hint = "a unit's exponent is past the limit", "use a smaller exponent"
            audit.mismatches.append(problem("limit", message, node.span, hint))
        if audit.angles:
            bare = BareNumbers(self._inference, self._ones, audit.angles)
            reading = self._lowered(quantity, clause, node, bare)
        return reading, audit

    def _in_numbers(self, quantity: Quantity, clause: str, node: Node) -> _Reading:
        reading, audit = self._by_calculator(quantity, clause, node)
        taken = Lowering(quantity, self._inference, None)
        for part in tree.walk(node) if reading.is_sound else ():
            if isinstance(part, tree.InUnit):
                taken.tried(lambda inner: self._inference.typed(inner).node, part)
        if reading.is_sound and not audit.mismatches:
            reading.errors += self._two_zeros(quantity, clause, node)
        reading.errors += [*taken.diagnostics, *(filed(quantity, m) for m in audit.mismatches)]
        if reading.errors:
            return reading
        reading.carried, reading.rescalings = audit.carried, one_for_each_factor(audit.rescalings)
        reading.warnings = _scales(quantity, one_for_each_factor(audit.unlikely), _UNLIKELY)
        findings = [scale.finding("error", _NOT_CONVERTED) for scale in reading.rescalings]
        reading.unsettled = [Unsettled(clause, filed(quantity, f), reading.node) for f in findings]
        reading.unsettled += _in_either_reading(quantity, clause, reading.node, audit)
        return reading

    def _two_zeros(self, quantity: Quantity, clause: str, node: Node) -> list[Diagnostic]:
        """Where °C and K meet with no constant that could shift one, the rules of units hold."""
        errors = []
        for part, needed in parts_of(node, self._needed(quantity, clause)):
            units = _units_if_only_added(part, self._inference)
            kinds = {unit.is_temperature for unit in [*units, *filter(None, [needed])]}
            if units and len(kinds) > 1:
                lowered = self._lowered(quantity, clause if needed else "", part, self._inference)
                errors += [error for error in lowered.errors if error.code == "temperature"]
        return errors

    def _in_spite_of_units(self, quantity: Quantity, node: Node, failed: _Reading) -> _Reading:
        """Under a `doubt`, a formula whose units cannot be right is computed as a calculator would."""
        if any(error.code not in DEFECTS_OF_A_TEXT for error in failed.errors):
            return failed
        reading, _ = self._by_calculator(quantity, DEFINITION, node)
        if reading.errors:
            return failed
        reading.unsettled = [
            Unsettled(DEFINITION, doubted_units(quantity, error), reading.node)
            for error in failed.errors
        ]
        return reading

    def _defects(self, quantity: Quantity, printed: Node, erratum: Erratum) -> list[Diagnostic]:
        if erratum.printed_unit:
            quantity = replace(quantity, type=replace(quantity.type, unit=erratum.printed_unit))
        try:
            reading = self._read(quantity, DEFINITION, printed)
        except MismatchError as error:
            self.diagnostics += owned(quantity, error)
            return []
        self.diagnostics += [d for d in reading.errors if d.code not in DEFECTS_OF_A_TEXT]
        found = [d for d in reading.errors if d.code in DEFECTS_OF_A_TEXT]
        found += [filed(quantity, scale.finding("error", "")) for scale in reading.rescalings]
        hint = f"erratum: {erratum.reason.get()}"
        return [replace(d, message=f"as printed, {d.message}", hint=hint) for d in found]


def _calls_in(*nodes: Node | None) -> list[str]:
    parts = (part for node in nodes if node for part in tree.walk(node))
    return list(dict.fromkeys(part.function.text for part in parts if isinstance(part, tree.Use)))


def _in_either_reading(
    quantity: Quantity, clause: str, node: Node, audit: NumericAudit
) -> list[Unsettled]:
    """What a calculator leaves open too, such as whether it is set to degrees."""
    if not audit.suspicions:
        return []
    finding = two_readings(quantity.name, audit.suspicions, node, None)
    return [Unsettled(clause, filed(quantity, finding), node)]


def _units_if_only_added(node: Node, inference: Inference) -> list[Unit]:
    """The units of the values that a formula adds or compares. Empty if it does more."""
    if isinstance(named := tree.picked(node), tree.Name | tree.Use):
        name = named.name if isinstance(named, tree.Name) else named.function.text
        return [inference.units[name]] if name in inference.units else []
    if isinstance(node, tree.WithUnit):
        return [inference.unit_of(node.unit)]
    is_min_or_max = rule_of(node) is UnitRule.SAME
    if not is_min_or_max and not isinstance(node, tree.Sum | tree.Group | tree.Compare):
        return []
    parts = [_units_if_only_added(child, inference) for child in tree.children(node)]
    return [unit for part in parts for unit in part] if all(parts) else []


def _scales(quantity: Quantity, rescalings: Sequence[Rescaling], hint: str) -> list[Diagnostic]:
    return [filed(quantity, rescaling.finding("warning", hint)) for rescaling in rescalings]
