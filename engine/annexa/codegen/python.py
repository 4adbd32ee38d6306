"""Writes a function of one lane in Python. It gives the same floats as machine code, only slower.

The text holds numbers, and no word of an annex.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from annexa.arithmetic.functions import FUNCTIONS
from annexa.codegen.terms import Code, Level, Loop, Term

# Each names an operand once, so that the operand may be an expression. An offset counts bytes.
_EXPRESSIONS = {
    **{sign: f"{{0}} {sign} {{1}}" for sign in ("+", "-", "*", "<", "<=", ">", ">=", "and", "or")},
    "add": "{0} + {1}",
    "mul": "{0} * {1}",
    "/": "{0} / ({1} or nan)",
    "=": "{0} == {1}",
    "!=": "abs({0} - {1}) > 0.0",
    "isnan": "isnan({0})",
    "negate": "-{0}",
    "not": "not {0}",
    "where": "{1} if {0} else {2}",
    "call": "{detail}({all})",
    "item": "item{detail}({0})",
    "argument": "arguments[{detail}]",
    "load": "{0}[{1} >> 3]",
    "store": "{0}[{1} >> 3] = {2}",
    "as number": "float({0})",
    "as position": "int({0})",
}
_MOST_NESTED = 50  # Python's parser takes 200 brackets
_ROUNDINGS: dict[str, Any] = {"rint": round, "floor": math.floor, "ceil": math.ceil}
_ALL_WHOLE = 2.0**52


def _or_nan(function: Callable[..., float]) -> Callable[..., float]:
    def quiet(*arguments: float) -> float:
        try:
            return function(*arguments)
        except (ValueError, OverflowError):
            return math.nan

    return quiet


def _to_float(rounding: Callable[[float], int]) -> Callable[[float], float]:
    return lambda x: rounding(x) + 0.0 if -_ALL_WHOLE < x < _ALL_WHOLE else x


def _item_of(values: Sequence[float]) -> Callable[[float], float]:
    size = len(values)
    return lambda place: values[int(place) if 0 <= place < size else 0]


def _library() -> dict[str, Any]:
    names = {"pow", "log", "acosh", *(name.replace("arc", "a") for name in FUNCTIONS)}
    library = {name: _or_nan(getattr(math, name)) for name in names if hasattr(math, name)}
    library |= {name: _to_float(way) for name, way in _ROUNDINGS.items()}
    return {**library, "isnan": math.isnan, "nan": math.nan, "inf": math.inf}


class PythonCode:
    """Called with integers and flat arrays of floats."""

    def __init__(self, code: Code) -> None:
        self._uses, self._inlined = code.uses(), dict[int, str]()
        lines, names = ["def kernel(arguments):", *self._body(code.top)], _library()
        names |= {f"item{at}": _item_of(values) for at, values in enumerate(code.lists)}
        exec(compile("\n".join(lines), "<generated>", "exec"), names)
        self._function = names["kernel"]

    def __call__(self, arguments: Sequence[Any]) -> None:
        self._function([a if isinstance(a, int) else memoryview(a) for a in arguments])

    def _name(self, term: Term) -> str:
        if term.operation == "constant":
            return f"({term.detail!r})"
        return self._inlined.get(term.serial, f"t{term.serial}")

    def _body(self, level: Level) -> Iterator[str]:
        """What is used once, and here, stands where it is used: a branch not taken then skips it."""
        terms = [step for step in level.steps if isinstance(step, Term)]
        used_here = {o.serial for term in terms if term.serial in self._uses for o in term.operands}
        for step in level.steps:
            if isinstance(step, Loop):
                yield from (f"    {line}" for line in self._loop(step))
            elif step.serial in self._uses:
                operands = [self._name(operand) for operand in step.operands]
                form = _EXPRESSIONS[step.operation]
                text = form.format(*operands, all=", ".join(operands), detail=step.detail)
                is_single = step.serial in used_here and self._uses[step.serial] == 1
                if is_single and text.count("(") < _MOST_NESTED:
                    self._inlined[step.serial] = f"({text})"
                elif step.operation == "store":
                    yield f"    {text}"
                else:
                    yield f"    t{step.serial} = {text}"

    def _loop(self, loop: Loop) -> Iterator[str]:
        carried = [term for term in loop.carried if term.serial in self._uses]
        yield from (f"{self._name(term)} = {self._name(term.operands[0])}" for term in carried)
        yield f"for {self._name(loop.at)} in range({self._name(loop.count)} or 1):"
        yield from self._body(loop.level)
        yield from (f"    {self._name(term)} = {self._name(term.operands[1])}" for term in carried)
        yield "    pass"
