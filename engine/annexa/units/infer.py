"""Finds the unit of an expression without data, and puts conversions where units differ."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

from annexa.arithmetic import exact as arithmetic
from annexa.arithmetic.exact import DomainError, Real
from annexa.arithmetic.functions import (
    AGGREGATES,
    FUNCTIONS,
    GIVEN,
    LOGICAL_AGGREGATES,
    NUMBER,
    UnitRule,
)
from annexa.base import limits
from annexa.base.diagnostics import Diagnostic, Label
from annexa.base.numerals import shown
from annexa.model.records import Index, Model, Quantity
from annexa.syntax import tree
from annexa.syntax.scoped import index_behind, spoken
from annexa.syntax.tree import Node, Word
from annexa.units import choices, rules
from annexa.units.spelling import UnitError, raised, read_unit
from annexa.units.typed import MismatchError, Typed, mismatch
from annexa.units.unit import KELVIN, ONE, OwnUnits, Unit
from annexa.units.weights import Weights, is_linear


def unit_of_word(word: Word, own: OwnUnits) -> Unit:
    try:
        return read_unit(word.text, own)
    except UnitError as error:
        raise mismatch(error.code, error.message, error.hint, Label(word.span)) from None


def _raised(unit: Unit, exponent: Fraction, node: Node) -> Unit:
    try:
        return raised(unit, exponent)
    except UnitError as error:
        raise mismatch(error.code, error.message, error.hint, Label(node.span)) from None


def _folded(operation: Callable[..., Real], values: Sequence[Typed]) -> Real | None:
    constants = [value.constant for value in values if value.constant is not None]
    try:
        return operation(*constants) if len(constants) == len(values) else None
    except DomainError:
        return None


def _nodes(values: Sequence[Typed]) -> tuple[Node, ...]:
    return tuple(value.node for value in values)


def _unconverted(node: Node) -> Node:
    return node.inner if isinstance(node, tree.Convert) else node


class Inference:
    """`units` holds each quantity's declared unit, and `constants` the values known so far.

    The checker fills `definitions` with the functions, and `formulas` with the plain equations.
    """

    def __init__(
        self, model: Model, units: dict[str, Unit], constants: dict[str, Real], own: OwnUnits
    ) -> None:
        self._model, self.units, self._constants, self.own = model, units, constants, own
        self.definitions: dict[str, tree.Definition] = {}
        self.formulas: dict[str, Node] = {}

    def unit_of(self, word: Word) -> Unit:
        return unit_of_word(word, self.own)

    def typed(self, node: Node) -> Typed:
        try:
            return self._by_its_kind(node)
        except MismatchError as error:
            codes = {diagnostic.code for diagnostic in error.diagnostics}
            if codes == {"temperature"} and is_linear(node) and (found := self._weighed(node)):
                return found
            raise

    def _by_its_kind(self, node: Node) -> Typed:
        handler: Callable[[Any], Typed] = getattr(self, f"_{type(node).__name__.lower()}")
        return handler(node)

    def _weighed(self, node: Node) -> Typed | None:
        """A temperature or a difference, if the weights total 1 or 0 in every dossier."""
        inference = _AsDifferences(self)
        try:
            value = inference.typed(node)
        except MismatchError:
            return None
        unit = rules.number_unit(value)
        weight = Weights(self._model, inference.temperatures, self.formulas).total(value.node)
        if weight and unit.dimensions == KELVIN.dimensions and weight * unit.scale == 1:
            return replace(rules.rescaled(value, KELVIN), weight=Fraction(1))
        return value if weight == 0 else None

    def assigned(self, node: Node, quantity: Quantity, unit: Unit | None) -> Typed:
        """As the value of a quantity or an argument, in its `unit`."""
        value, declared = self.typed(node), quantity.type
        place = Label(declared.unit.span if declared.unit else quantity.span, "declared here")
        if not declared.is_numeric:
            return choices.assigned(value, quantity, place)
        if not unit:
            raise MismatchError
        return rules.assigned(value, unit, spoken(quantity.name), place)

    def condition(self, node: Node) -> Node:
        return self._truth(node).node

    def constant(self, node: Node) -> Real | None:
        """The value of a pure number, if that needs no data."""
        try:
            return rules.pure(self.typed(node), "").constant
        except (MismatchError, ArithmeticError):
            return None

    def _truth(self, node: Node) -> Typed:
        value = self.typed(node)
        rules.require_truth(value)
        return value

    def _each(
        self, nodes: Sequence[Node], infer: Callable[[Node], Typed] | None = None
    ) -> list[Typed]:
        """An error in one operand hides none in the next."""
        values, errors = [], list[Diagnostic]()
        for node in nodes:
            try:
                values.append((infer or self.typed)(node))
            except MismatchError as error:
                errors += error.diagnostics
        if len(values) < len(nodes):
            raise MismatchError(*errors)
        return values

    def _number(self, node: tree.Number) -> Typed:
        return Typed(node, ONE, constant=node.value)

    def _pi(self, node: tree.Pi) -> Typed:
        return Typed(node, ONE, constant=math.pi)

    def _boolean(self, node: tree.Boolean) -> Typed:
        return Typed(node, None)

    def _choice(self, node: tree.Choice) -> Typed:
        return Typed(node, None, choices=(node.name,))

    def _index(self, name: str) -> Index:
        if index_behind(name) not in self._model.indices:
            raise MismatchError
        return self._model.index(name)

    def _member(self, node: tree.Member) -> Typed:
        return choices.of_index(node, self._index(node.index))

    def _count(self, node: tree.Count) -> Typed:
        return Typed(node, ONE)

    def _at(self, node: tree.At) -> Typed:
        picks = zip(self._each(node.positions), node.indices, strict=True)
        positions = [choices.position(part, self._index(word.text)) for part, word in picks]
        return self._declared(replace(node, positions=_nodes(positions)), node.inner.name, None)

    def _use(self, node: tree.Use) -> Typed:
        name = node.function.text
        if name not in self.definitions or not node.arguments:
            raise MismatchError
        parameters = iter(self._model.functions[name].parameters)

        def argument(part: Node) -> Typed:
            parameter = next(parameters)
            return self.assigned(part, parameter, self.units.get(parameter.name))

        arguments = _nodes(self._each(node.arguments, argument))
        return self._declared(
            replace(node, arguments=arguments, definition=self.definitions[name]), name, None
        )

    def _name(self, node: tree.Name) -> Typed:
        return self._declared(node, node.name, self._constants.get(node.name))

    def _declared(self, node: Node, name: str, constant: Real | None) -> Typed:
        quantity = self._model.named.get(name)
        if quantity and not quantity.type.is_numeric:
            return choices.of_type(node, quantity.type)
        if name not in self.units:
            raise MismatchError
        return rules.as_declared(node, self.units[name], constant)

    def _group(self, node: tree.Group) -> Typed:
        inner = self.typed(node.inner)
        return inner.at(replace(node, inner=inner.node))

    def _withunit(self, node: tree.WithUnit) -> Typed:
        user = "what is marked [1]" if node.unit.text == "1" else "what gets a unit"
        inner = rules.pure(self.typed(node.inner), user)
        unit = self.unit_of(node.unit)
        return rules.as_declared(replace(node, inner=inner.node), unit, inner.constant)

    def _inunit(self, node: tree.InUnit) -> Typed:
        bare = rules.bare_in(self.typed(node.inner), self.unit_of(node.unit), Label(node.unit.span))
        return bare.at(replace(node, inner=bare.node))

    def _negate(self, node: tree.Negate) -> Typed:
        inner = self.typed(node.inner)
        constant = _folded(lambda value: -value, [inner])
        return Typed(
            replace(node, inner=inner.node), rules.number_unit(inner), -inner.weight, constant
        )

    def _not(self, node: tree.Not) -> Typed:
        return Typed(replace(node, inner=self.condition(node.inner)), None)

    def _logic(self, node: tree.Logic) -> Typed:
        node = replace(node, operands=_nodes(self._each(node.operands, self._truth)))
        if node.operators[0] == "and":
            choices.require_a_choice_for_all(node)
        return Typed(node, None)

    def _sum(self, node: tree.Sum) -> Typed:
        terms = rules.common(self._each(node.operands), "add or subtract")
        signs = [1, *(1 if operator == "+" else -1 for operator in node.operators)]

        def signed_total(*values: Real) -> Real:
            return arithmetic.total(sign * value for sign, value in zip(signs, values, strict=True))

        weight = Fraction(signed_total(*(term.weight for term in terms)))
        lowered = replace(node, operands=_nodes(terms))
        return Typed(lowered, terms[0].unit, weight, _folded(signed_total, terms))

    def _product(self, node: tree.Product) -> Typed:
        factors = self._each(node.operands)
        weight = Fraction(0)
        if any(factor.weight for factor in factors):
            factors, weight = self._weighted(factors, node.operators)
        unit = rules.number_unit(factors[0])
        for operator, factor in zip(node.operators, factors[1:], strict=True):
            other = rules.number_unit(factor)
            unit = unit * other if operator == "*" else unit / other
        _raised(unit, Fraction(1), node)
        constant = _folded(lambda *values: arithmetic.product(values, node.operators), factors)
        return Typed(replace(node, operands=_nodes(factors)), unit, weight, constant)

    def _weighted(
        self, factors: list[Typed], operators: Sequence[str]
    ) -> tuple[list[Typed], Fraction]:
        """A temperature may be multiplied or divided by constant pure numbers, and by no more."""
        temperature = next(factor for factor in factors if factor.weight)
        weight, pure = temperature.weight, []
        for operator, factor in zip(["*", *operators], factors, strict=True):
            if factor is temperature and operator == "/":
                rules.refuse_temperature(factor, "be a divisor")
            if factor is not temperature:
                if rules.number_unit(factor).dimensions or not isinstance(
                    factor.constant, Fraction
                ):
                    rules.refuse_temperature(
                        temperature, "be multiplied, except by a constant weight"
                    )
                factor = rules.rescaled(factor, ONE)
                size = Fraction(factor.constant or 0)
                weight = weight * size if operator == "*" or not size else weight / size
            pure.append(factor)
        return pure, weight

    def _power(self, node: tree.Power) -> Typed:
        base = self.typed(node.base)
        exponent = rules.pure(self.typed(node.exponent), "an exponent")
        if (
            exponent.constant is not None
            and arithmetic.magnitude(exponent.constant) > limits.EXPONENT
        ):
            message = (
                f"the exponent {shown(exponent.constant)} is past the limit of {limits.EXPONENT}"
            )
            raise mismatch("limit", message, "check the brackets", Label(exponent.span))
        base, unit = self._base(base, exponent.constant, node)
        lowered = replace(node, base=base.node, exponent=exponent.node)
        return Typed(lowered, unit, constant=_folded(arithmetic.power, [base, exponent]))

    def _base(self, base: Typed, exponent: Real | None, node: Node) -> tuple[Typed, Unit]:
        """The base, converted if its power would have no exact size, and the unit of that power."""
        unit = rules.number_unit(base)
        rules.refuse_temperature(base, "be raised to a power")
        if not isinstance(exponent, Fraction):
            return rules.pure(base, "the base of an exponent that is no fixed fraction"), ONE
        if exponent.denominator != 1 and unit.scale != 1:
            unit = unit.coherent()
            base = rules.rescaled(base, unit)
        return base, _raised(unit, exponent, node)

    def _call(self, node: tree.Call) -> Typed:
        function = FUNCTIONS.get(node.function.text)
        arguments = self._each(node.arguments)
        if node.function.text == GIVEN:
            return Typed(
                replace(node, arguments=tuple(_unconverted(a.node) for a in arguments)), None
            )
        if node.function.text == NUMBER:
            is_numbered = isinstance(arguments[0].node, tree.Count)
            rank = arguments[0].node if is_numbered else choices.ranked(arguments[0])
            return Typed(replace(node, arguments=(rank,)), ONE)
        if not function or not function.fewest <= len(arguments) <= (
            function.most or len(arguments)
        ):
            raise MismatchError
        if function.unit_rule is UnitRule.SQUARE_ROOT:
            arguments[0], unit = self._base(arguments[0], Fraction(1, 2), node)
        elif function.unit_rule not in (UnitRule.SAME, UnitRule.MAGNITUDE):
            user = f"the argument of `{function.name}`"
            arguments, unit = [rules.pure(argument, user) for argument in arguments], ONE
        else:
            if function.unit_rule is UnitRule.MAGNITUDE:
                rules.refuse_temperature(arguments[0], f"go into `{function.name}`")
            arguments = rules.alike(arguments, "compare")
            unit = rules.number_unit(arguments[0])
        lowered = replace(node, arguments=_nodes(arguments))
        return Typed(lowered, unit, arguments[0].weight, _folded(function.apply, arguments))

    def _aggregate(self, node: tree.Aggregate) -> Typed:
        function = node.function.text
        if function not in AGGREGATES:
            raise MismatchError
        where = node.where and self.condition(node.where)
        if function in LOGICAL_AGGREGATES:
            return Typed(replace(node, body=self.condition(node.body), where=where), None)
        body = self.typed(node.body)
        if function == "count" and body.unit and tree.bare_number(node.body) != 1:
            message = "`count` counts the members that meet a condition, and this is a number"
            hint = "write `count(over wall)`, or `count(A > 0 over wall)`"
            raise mismatch("type-mismatch", message, hint, Label(body.span))
        if function == "count":
            test = tree.Boolean(body.span, True) if body.unit else self.condition(node.body)
            return Typed(replace(node, body=test, where=where), ONE)
        if function == "product":
            body = rules.pure(body, "each factor of `product`")
        weight = body.weight
        if function == "sum" and weight:
            indices = [self._model.indices.get(index_behind(index.text)) for index in node.indices]
            count = math.prod(len(index.members or ()) if index else 0 for index in indices)
            if where or node.within or not count:
                message = "temperatures cannot be summed over a varying number of members"
                raise mismatch(
                    "temperature", message, "use `mean`, or sum differences", body.label()
                )
            weight *= count
        elif function != "mean":
            rules.require_whole_weight(body)
        return Typed(replace(node, body=body.node, where=where), rules.number_unit(body), weight)

    def _interpolation(self, node: tree.Interpolation) -> Typed:
        where = node.where and self.condition(node.where)
        body, *places = self._each((node.body, node.by, node.at))
        rules.require_whole_weight(body)
        by, at = _nodes(rules.alike(places, "compare"))
        lowered = replace(node, body=body.node, where=where, by=by, at=at)
        return Typed(lowered, rules.number_unit(body), body.weight)

    def _compare(self, node: tree.Compare) -> Typed:
        operands = self._each(node.operands)
        key = tree.picked(node.operands[0])
        if node.is_table_key and isinstance(key, tree.Name) and key.name in self.units:
            limit = node.operands[1]
            if tree.bare_number(limit) is not None:
                operands[1] = rules.as_declared(limit, self.units[key.name], None)
        if all(operand.unit is None for operand in operands):
            return Typed(replace(node, operands=choices.compared(node, operands)), None)
        return Typed(replace(node, operands=_nodes(rules.alike(operands, "compare"))), None)


class _AsDifferences(Inference):
    """Takes the temperatures that are added and multiplied for differences, and notes which they are."""

    def __init__(self, whole: Inference) -> None:
        super().__init__(whole._model, whole.units, whole._constants, whole.own)
        self._whole, self.temperatures = whole, set[int]()

    def typed(self, node: Node) -> Typed:
        if is_linear(node):
            return self._by_its_kind(node)
        value = self._whole.typed(node)
        rules.require_whole_weight(value)
        self.temperatures |= {id(value.node)} if value.weight else set()
        return replace(value, weight=Fraction(0), constant=None) if value.weight else value


class BareNumbers(Inference):
    """Reads a formula as someone with a calculator does: every quantity is just its number.

    `angles` has, by the id of a node, the factor between degrees and radians that it takes.
    """

    def __init__(
        self, with_units: Inference, ones: dict[str, Unit], angles: Mapping[int, Fraction]
    ) -> None:
        super().__init__(with_units._model, ones, with_units._constants, with_units.own)
        self.definitions = with_units.definitions
        self._with_units, self._angles = with_units, angles

    def unit_of(self, word: Word) -> Unit:
        super().unit_of(word)
        return ONE

    def typed(self, node: Node) -> Typed:
        value, factor = super().typed(node), self._angles.get(id(node), Fraction(1))
        if factor == 1:
            return value
        units = ("rad/deg", "deg/rad") if factor < 1 else ("deg/rad", "rad/deg")
        constant = None if value.constant is None else value.constant * factor
        converted = tree.Convert(node.span, value.node, factor, units=units)
        return Typed(converted, rules.number_unit(value), constant=constant)

    def _inunit(self, node: tree.InUnit) -> Typed:
        """This asks for a conversion in so many words."""
        try:
            return self._with_units.typed(node)
        except MismatchError:
            # A printed form is computed in spite of its faults.
            return super()._inunit(node)
