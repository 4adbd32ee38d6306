"""Writes LLVM instructions on vectors that hold one dossier in each lane.

An instruction goes into the innermost loop that an operand comes from, and only once. So what is
the same for all months is computed before the loop over them, and equal parts are shared.
"""

from __future__ import annotations

import itertools
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial, reduce
from typing import Any

from annexa.compiled.machine import ENTRY, c_function, llvmlite

WIDTH = 4
_SERIALS = itertools.count()
_INTRINSICS = {"abs": "fabs", "sqrt": "sqrt", "floor": "floor", "ceil": "ceil", "rint": "rint"}


@dataclass(eq=False)
class Level:
    """The body of the function, or of one loop."""

    builder: Any
    depth: int
    known: dict[tuple[Any, ...], Term] = field(default_factory=dict)


class Term:
    """Lanes of floats or of truths, with NumPy's operators; or a position or an address.

    As in NumPy, `==` is lane by lane. Every comparison with NaN is false, `!=` too.
    """

    __slots__ = ("code", "level", "serial", "value")

    def __init__(self, code: Code, value: Any, level: Level) -> None:
        self.code, self.value, self.level = code, value, level
        self.serial = next(_SERIALS)

    def _with(self, operation: str, other: Operand, is_swapped: bool = False) -> Term:
        pair = self, self.code.number(other)
        return self.code.emit(operation, *(pair[::-1] if is_swapped else pair))

    def compared(self, sign: str, other: Operand) -> Term:
        code = self.code
        return code.mask(code.emit("fcmp_ordered", sign, self, code.number(other)))

    def __add__(self, other: Operand) -> Term:
        return self._with("fadd", other)

    def __sub__(self, other: Operand) -> Term:
        return self._with("fsub", other)

    def __mul__(self, other: Operand) -> Term:
        return self._with("fmul", other)

    __rmul__ = __mul__

    def __truediv__(self, other: Operand) -> Term:
        return self._with("fdiv", other)

    def __rtruediv__(self, other: float) -> Term:
        return self._with("fdiv", other, is_swapped=True)

    def __pow__(self, other: Operand) -> Term:
        return self.code.call("pow", self, other)

    def __rpow__(self, other: float) -> Term:
        return self.code.call("pow", other, self)

    def __neg__(self) -> Term:
        return self.code.emit("fneg", self)

    def __abs__(self) -> Term:
        return self.code.call("abs", self)

    def __lt__(self, other: Operand) -> Term:
        return self.compared("<", other)

    def __le__(self, other: Operand) -> Term:
        return self.compared("<=", other)

    def __gt__(self, other: Operand) -> Term:
        return self.compared(">", other)

    def __eq__(self, other: Operand) -> Term:  # type: ignore[override]
        return self.compared("==", other)

    def __ne__(self, other: Operand) -> Term:  # type: ignore[override]
        return self.compared("!=", other)

    def __bool__(self) -> bool:
        raise TypeError("the lanes have no value until the code runs")

    def __and__(self, other: Term | bool) -> Term:
        return self._joined("and_", other, self.code.true, self.code.false)

    def __or__(self, other: Term | bool) -> Term:
        return self._joined("or_", other, self.code.false, self.code.true)

    def _joined(self, operation: str, other: Term | bool, neutral: Term, settling: Term) -> Term:
        other = self.code.truth(other)
        if self is neutral or other is settling or other is self:
            return other
        if other is neutral or self is settling:
            return self
        return self.code.emit(operation, self, other)

    def __invert__(self) -> Term:
        if self is self.code.true or self is self.code.false:
            return self.code.truth(self is self.code.false)
        return self.code.emit("xor", self, self.code.true)


Operand = Term | float


class Code:
    """One function, which takes the address of a table of 64-bit integers.

    It stands in for NumPy towards the table of built-in functions.
    """

    def __init__(self) -> None:
        self.ir = ir = llvmlite("ir")
        self.integer, self.float = ir.IntType(64), ir.DoubleType()
        self.floats = ir.VectorType(self.float, WIDTH)
        self.module = ir.Module()
        signature = ir.FunctionType(ir.VoidType(), [self.integer.as_pointer()])
        self.function = ir.Function(self.module, signature, ENTRY)
        self.function.attributes.add("nounwind")
        self.top = Level(ir.IRBuilder(self.block()), 0)
        self.arguments = Term(self, self.function.args[0], self.top)
        # A truth is as wide as a float: LLVM packs and unpacks single bits at every step.
        self.truths = ir.VectorType(self.integer, WIDTH)
        self.false, self.true = (self.constant(self.truths, bits) for bits in (0, -1))

    def block(self) -> Any:
        return self.function.append_basic_block()

    def finished(self) -> str:
        self.top.builder.ret_void()
        return str(self.module)

    def constant(self, kind: Any, value: float) -> Term:
        key = str(kind), repr(value)
        if key not in self.top.known:
            self.top.known[key] = Term(self, kind(value), self.top)
        return self.top.known[key]

    def number(self, value: Operand) -> Term:
        return value if isinstance(value, Term) else self.constant(self.floats, float(value))

    def truth(self, value: Term | bool) -> Term:
        return value if isinstance(value, Term) else self.true if value else self.false

    def position(self, value: int) -> Term:
        return self.constant(self.integer, value)

    def emit(self, operation: str | Callable[..., Any], *arguments: Any) -> Term:
        """`operation` names a method of llvmlite's builder, or takes the builder first."""
        terms = [argument for argument in arguments if isinstance(argument, Term)]
        level = self.innermost([term.level for term in terms])
        key = operation, *(a.serial if isinstance(a, Term) else str(a) for a in arguments)
        if key not in level.known:
            values = [a.value if isinstance(a, Term) else a for a in arguments]
            value = (
                getattr(level.builder, operation)(*values)
                if isinstance(operation, str)
                else operation(level.builder, *values)
            )
            level.known[key] = Term(self, value, level)
        return level.known[key]

    def innermost(self, levels: Sequence[Level]) -> Level:
        return max(levels, key=lambda level: level.depth, default=self.top)

    def mask(self, bits: Term) -> Term:
        return self.emit("sext", bits, self.truths)

    def joined(self, numbers: Sequence[Term]) -> Term:
        """Single floats as lanes."""
        lanes = self.number(0)
        for lane, number in enumerate(numbers):
            lanes = self.emit("insert_element", lanes, number, self.position(lane))
        return lanes

    def split(self, lanes: Term) -> list[Term]:
        return [self.emit("extract_element", lanes, self.position(lane)) for lane in range(WIDTH)]

    def call(self, name: str, *arguments: Operand) -> Term:
        """A function of C's maths library. Most have no instruction, and are called lane by lane."""
        lanes = [self.number(argument) for argument in arguments]
        if name in _INTRINSICS:
            return self.emit(_intrinsic, f"llvm.{_INTRINSICS[name]}.v{WIDTH}f64", *lanes)
        signature = self.ir.FunctionType(self.float, [self.float] * len(lanes))
        function = self.emit("inttoptr", self.position(c_function(name)), signature.as_pointer())
        singles = zip(*map(self.split, lanes), strict=True)
        return self.joined([self.emit(_called, function, *numbers) for numbers in singles])

    def where(self, mask: Term, chosen: Operand, other: Operand) -> Term:
        chosen, other = self.number(chosen), self.number(other)
        if mask is self.true or mask is self.false or chosen is other:
            return chosen if mask is self.true else other
        return self.emit("select", self.emit("icmp_signed", "<", mask, self.false), chosen, other)

    def any(self, masks: Sequence[Term]) -> Term:
        return reduce(Term.__or__, masks, self.false)

    def all(self, masks: Sequence[Term]) -> Term:
        return reduce(Term.__and__, masks, self.true)

    def isnan(self, x: Term) -> Term:
        return self.mask(self.emit("fcmp_unordered", "uno", x, x))

    def minimum(self, a: Term, b: Operand) -> Term:
        return self.where((a < b) | self.isnan(a), a, b)

    def maximum(self, a: Term, b: Operand) -> Term:
        return self.where((a > b) | self.isnan(a), a, b)

    def sign(self, x: Term) -> Term:
        return self.where(x > 0, 1, self.where(x < 0, -1, x))

    def __getattr__(self, name: str) -> Callable[..., Term]:
        """NumPy's other functions, where C says `asin` for `arcsin`."""
        return partial(self.call, name.replace("arc", "a"))


class Loop:
    """It makes at least one pass, and runs after all that is in `outer` by the time it is closed.

    `carried` has the values of `start` in the first pass, and then what the last pass gave.
    """

    def __init__(self, outer: Level, count: Term, start: Sequence[Term] = ()) -> None:
        self._code = code = count.code
        self._outer, self._count, self._start = outer, count, [code.position(0), *start]
        self._first = code.block()
        self.level = level = Level(code.ir.IRBuilder(self._first), outer.depth + 1)
        self.at, *self.carried = (
            Term(code, level.builder.phi(term.value.type), level) for term in self._start
        )

    def close(self, passed: Sequence[Term] = ()) -> list[Term]:
        """Takes what a pass gives, and gives that of the last."""
        code, entry, body = self._code, self._outer.builder, self.level.builder
        following = code.emit("add", self.at, code.position(1))
        phis = [self.at, *self.carried]
        for phi, before, after in zip(phis, self._start, [following, *passed], strict=True):
            phi.value.add_incoming(before.value, entry.block)
            phi.value.add_incoming(after.value, body.block)
        goes_on, rest = code.emit("icmp_signed", "<", following, self._count), code.block()
        body.cbranch(goes_on.value, self._first, rest)
        entry.branch(self._first)
        entry.position_at_end(rest)
        return [
            Term(code, term.value, self._outer) if term.level is self.level else term
            for term in passed
        ]


def _called(builder: Any, function: Any, *arguments: Any) -> Any:
    return builder.call(function, arguments)


def _intrinsic(builder: Any, name: str, lanes: Any) -> Any:
    signature = llvmlite("ir").FunctionType(lanes.type, [lanes.type])
    return builder.call(builder.module.declare_intrinsic(name, (), signature), [lanes])
