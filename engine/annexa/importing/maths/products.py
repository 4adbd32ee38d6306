"""How far a `/`, a function without brackets or a sum reaches into the factors after it."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

from annexa.base.language import tr
from annexa.importing.formula import (
    Aggregate,
    Call,
    Doubt,
    Formula,
    Number,
    Operation,
    Symbol,
    parts_of,
)
from annexa.importing.maths.found import RefusedError
from annexa.importing.maths.operators import Function

_PERCENT = (Number("100"), Number("100", "%"))


@dataclass(frozen=True, slots=True)
class Arguments:
    """What brackets hold, with the power that stands on them."""

    values: tuple[Formula, ...]
    power: Formula | None = None


@dataclass(frozen=True, slots=True)
class Logarithm:
    base: Formula


@dataclass(frozen=True, slots=True)
class Open:
    """A sum or the like that has no body yet."""

    empty: Aggregate
    is_wide: bool


@dataclass(frozen=True, slots=True)
class Factor:
    """`sign` is the `*` or `/` before it, or empty."""

    sign: str
    value: Formula | Arguments | Function | Logarithm | Open
    is_negative: bool = False


def operation(sign: Any, *operands: Formula) -> Operation:
    return Operation(sign, operands)


def _free_symbols(formula: Formula, index: str) -> Iterator[Symbol]:
    waiting = [formula]
    while waiting:
        part = waiting.pop()
        if isinstance(part, Symbol):
            yield part
        elif not (isinstance(part, Aggregate) and part.index == index):
            waiting.extend(parts_of(part))


def may_vary(formula: Formula, index: str) -> bool:
    """Whether it may differ from one term of a sum to the next. Without an index, any symbol may."""
    names = "|".join(map(re.escape, re.findall(r"\w+", index)))
    pattern = re.compile(rf"(?:{names})\b|\b\w?(?:{names})\w\b")
    return any(
        not index or symbol.base == index or any(map(pattern.search, symbol.subscripts))
        for symbol in _free_symbols(formula, index)
    )


def unreadable() -> RefusedError:
    return RefusedError(tr("The formula is incomplete: a value or a sign is missing."))


class Product:
    """`last_open` is the sum that runs to the end of the product, if one does."""

    def __init__(self, factors: list[Factor], doubts: list[Doubt]) -> None:
        self._factors, self._at, self._doubts = factors, 0, doubts
        self.last_open: Open | None = None
        self.formula = self._product(None)

    def _next(self) -> Factor | None:
        return self._factors[self._at] if self._at < len(self._factors) else None

    def _product(self, under: Open | None) -> Formula:
        is_closed = isinstance(getattr(self._next(), "value", None), Arguments)
        result = self._factor()
        while (factor := self._next()) and not _ends(under, factor):
            before, value = result, self._factor()
            if factor.sign == "/":
                result = self._quotient(before, value, isinstance(factor.value, Open))
                continue
            result = operation("*", before, value)
            if not factor.sign:
                self._unsigned(before, value, result)
            if (
                under
                and under.empty.function != "sum"
                and (is_closed or not may_vary(value, under.empty.index))
            ):
                self._doubts.append(Doubt(_reach(), tr("under the sign"), tr("after it")))
        return result

    def _unsigned(self, before: Formula, value: Formula, product: Formula) -> None:
        """A number after a factor may be a lost power, a footnote or the equation's number."""
        is_bracketed = isinstance(value, Operation) and value.sign == "()"
        number = parts_of(value)[0] if is_bracketed else value
        if not isinstance(number, Number) or number.digits == "pi":
            return
        if isinstance(before, Number) and not is_bracketed:
            raise unreadable()
        if not (number.unit and number.digits == "1"):
            reason = tr("No sign stands before the number {text}.", text=number.digits)
            self._doubts.append(Doubt(reason, product, before))

    def _quotient(self, above: Formula, below: Formula, is_sum: bool) -> Formula:
        reason = tr("It is not clear how much stands under the division sign.")
        taken = operation("/", above, below)
        if (
            is_sum
            and isinstance(below, Aggregate)
            and getattr(below.body, "sign", "") in ("*", "/")
        ):
            self._doubts.append(Doubt(reason, taken, tr("only the first factor")))
        following = self._next()
        if not following or following.sign == "/":
            return taken
        value = self._factor()
        if following.sign and value in _PERCENT and not isinstance(below, Number):
            return operation("*", taken, value)
        is_tight = not following.sign and not (
            isinstance(above, Number) and isinstance(below, Number)
        )
        apart, whole = operation("*", taken, value), operation("*", below, value)
        while is_tight and (following := self._next()) and not following.sign:
            value = self._factor()
            apart, whole = operation("*", apart, value), operation("*", whole, value)
        under = operation("/", above, operation("()", whole))
        self._doubts.append(Doubt(reason, *((under, apart) if is_tight else (apart, under))))
        return under if is_tight else apart

    def _factor(self) -> Formula:
        factor = self._next()
        if not factor:
            raise unreadable()
        self._at += 1
        value = factor.value
        if (
            isinstance(value, Function | Logarithm | Open)
            and (after := self._next())
            and after.sign
        ):
            raise unreadable()
        result: Formula
        if isinstance(value, Open):
            result = replace(value.empty, body=self._product(value))
            self.last_open = None if self._next() else value
        elif isinstance(value, Function | Logarithm):
            result = self._call(value)
        elif isinstance(value, Arguments):
            if len(value.values) > 1:
                raise RefusedError(
                    tr("Brackets hold a list of values, with no function before it.")
                )
            result = _raised(operation("()", value.values[0]), value.power)
        else:
            result = value
        return operation("-", result) if factor.is_negative else result

    def _call(self, function: Function | Logarithm) -> Formula:
        first = self._next()
        if first and isinstance(first.value, Arguments):
            self._at += 1
            values, power = first.value.values, first.value.power
            result = _raised(self._applied(function, values), power)
            if power and len(values) == 1:
                inside = self._applied(function, (_raised(operation("()", values[0]), power),))
                reason = tr("The power may stand on the function or on its argument.")
                self._doubts.append(Doubt(reason, result, inside))
            return result
        argument = short = self._factor()
        while (more := self._next()) and not more.sign and _is_plain(more):
            argument = operation("*", argument, self._factor())
        result = self._applied(function, (argument,))
        is_root = function == Function("sqrt")
        is_angle = isinstance(function, Function) and function.name in ("sin", "cos", "tan", "cot")
        is_long = argument is not short and not (is_angle and isinstance(short, Number))
        is_closed = is_root or (is_angle and not isinstance(short, Number) and more and more.sign)
        is_followed = more and not isinstance(more.value, Function | Logarithm)
        if is_long or (more and is_followed and (more.sign == "/" or not is_closed)):
            reason = tr("It is not clear how far a function without brackets reaches.")
            other = tr("only the first factor") if is_long else tr("what follows belongs to it too")
            self._doubts.append(Doubt(reason, result, other))
        return result

    def _applied(self, function: Function | Logarithm, values: tuple[Formula, ...]) -> Formula:
        name = "ln" if isinstance(function, Logarithm) else function.name
        if len(values) > (len(values) if name in ("min", "max") else 2 if name == "round" else 1):
            raise RefusedError(tr("The function `{name}` has too many arguments.", name=name))
        result: Formula = _in_language(name, values)
        if isinstance(function, Logarithm):
            return operation("/", result, Call("ln", (function.base,)))
        if name == "log":
            reason = tr("The text does not give the base of `log`.")
            self._doubts.append(Doubt(reason, result, Call("ln", values)))
        elif name in ("min", "max") and len(values) == 1:
            result = Aggregate("min" if name == "min" else "max", values[0])
        return _raised(result, Number(function.power) if function.power else None)


def _in_language(name: str, values: tuple[Formula, ...]) -> Formula:
    """A function that the language lacks is written with those that it has."""
    x, one, two = values[0], Number("1"), Number("2")
    match name:
        case "cot":
            return operation("/", Call("cos", values), Call("sin", values))
        case "coth":
            return operation("/", one, Call("tanh", values))
        case "arsinh":
            root = Call("sqrt", (operation("+", operation("^", x, two), one),))
            return Call("ln", (operation("+", x, root),))
        case "artanh":
            ratio = operation("/", operation("+", one, x), operation("-", one, x))
            return operation("/", Call("ln", (ratio,)), two)
    return Call("log10" if name == "log" else name, values)


def _reach() -> str:
    return tr("It is not clear how far a sum or the like reaches.")


def reach_doubt(taken: Formula, other: Formula | None) -> Doubt:
    return Doubt(_reach(), taken, other or tr("the next term stands under the sign too"))


def _is_plain(factor: Factor) -> bool:
    return not isinstance(factor.value, Function | Logarithm | Open | Arguments)


def _ends(under: Open | None, factor: Factor) -> bool:
    """A sum ends where another starts over the same index."""
    value = factor.value
    return under is not None and isinstance(value, Open) and value.empty.index == under.empty.index


def _raised(base: Formula, power: Formula | None) -> Formula:
    return operation("^", base, power) if power else base
