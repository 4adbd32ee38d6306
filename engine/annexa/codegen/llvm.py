"""Writes a function in LLVM's language. The text holds numbers, and no word of an annex."""

from __future__ import annotations

import struct
from collections.abc import Iterator

from annexa.codegen.machine import ENTRY, MachineCode, c_function
from annexa.codegen.terms import NUMBER, POSITION, TRUTH, Code, Level, Loop, Term

_INTRINSICS = {"abs": "fabs", "sqrt": "sqrt", "floor": "floor", "ceil": "ceil", "rint": "rint"}
_ARITHMETIC = {"+": "fadd", "-": "fsub", "*": "fmul", "/": "fdiv"}
_ARITHMETIC |= {name: name for name in ("and", "or", "add", "sub", "mul", "udiv")}
_TESTS = {"<": "olt", "<=": "ole", ">": "ogt", ">=": "oge", "=": "oeq", "!=": "one"}
# A truth is as wide as a float: LLVM packs and unpacks single bits at every step.
_WIDENED = "; {r} = sext {bits} {r}.a to {type}"
_ADDRESS = "{r}.a = add i64 {0}, {1}; {r}.b = inttoptr i64 {r}.a to "
# `r` is the result and `type` its type. An offset counts bytes.
_INSTRUCTIONS = {
    **{sign: f"{{r}} = {name} {{type}} {{0}}, {{1}}" for sign, name in _ARITHMETIC.items()},
    **{s: f"{{r}}.a = fcmp {test} {{floats}} {{0}}, {{1}}{_WIDENED}" for s, test in _TESTS.items()},
    "isnan": "{r}.a = fcmp uno {floats} {0}, {0}" + _WIDENED,
    "negate": "{r} = fneg {type} {0}",
    "not": "{r} = xor {type} {0}, {true}",
    "where": "{r}.a = icmp slt {truths} {0}, zeroinitializer"
    "; {r} = select {bits} {r}.a, {type} {1}, {type} {2}",
    "least": "{r}.a = icmp slt i64 {0}, {1}; {r} = select i1 {r}.a, i64 {0}, i64 {1}",
    "argument": "{r}.a = getelementptr i64, i64* %table, i64 {detail}; {r} = load i64, i64* {r}.a",
    "load": _ADDRESS + "{type}*; {r} = load {type}, {type}* {r}.b, align 1",
    "store": _ADDRESS + "{type}*; store {type} {2}, {type}* {r}.b, align 1",
    "load lane": _ADDRESS + "{lane}*; {r}.c = load {lane}, {lane}* {r}.b, align 1"
    "; {r} = insertelement {type} {2}, {lane} {r}.c, i64 {detail}",
    "store lane": _ADDRESS + "double*; {r}.c = extractelement {type} {2}, i64 {detail}"
    "; store double {r}.c, double* {r}.b, align 1",
    "as position": "{r}.a = extractelement {floats} {0}, i64 {detail}"
    "; {r} = fptosi double {r}.a to i64",
    # This serves code of one lane.
    "as number": "{r}.a = sitofp i64 {0} to double; {r} = bitcast double {r}.a to {type}",
}
# With one lane `where` can jump. LLVM then computes only the side that is taken.
_BRANCH = (
    "{r}.a = bitcast {truths} {0} to i64; {r}.b = trunc i64 {r}.a to i1"
    "; br i1 {r}.b, label {r}.yes, label {r}.no"
    "; {label}.yes:; br label {r}.end; {label}.no:; br label {r}.end"
    "; {label}.end:; {r} = phi {type} [{1}, {r}.yes], [{2}, {r}.no]"
)


def machine_code(code: Code) -> MachineCode:
    return MachineCode("\n".join(_Writer(code).module()), code.lists)


class _Writer:
    def __init__(self, code: Code) -> None:
        self._code, self._width, self._uses = code, code.width, code.uses()
        floats, truths, bits = (f"<{code.width} x {lane}>" for lane in ("double", "i64", "i1"))
        self._types = {NUMBER: floats, TRUTH: truths, POSITION: "i64"}
        true = self._name(code.true)
        self._words = {"floats": floats, "truths": truths, "bits": bits, "true": true}

    def module(self) -> Iterator[str]:
        floats = self._types[NUMBER]
        for name in _INTRINSICS.values():
            yield f"declare {floats} @llvm.{name}.v{self._width}f64({floats})"
        yield f"define void @{ENTRY}(i64* %table) nounwind {{"
        yield from self._body(self._code.top)
        yield "ret void }"

    def _name(self, term: Term) -> str:
        if term.operation != "constant":
            return f"%t{term.serial}"
        if term.kind == POSITION:
            return str(term.detail)
        bits = struct.pack(">d", term.detail).hex()
        lane = f"i64 {-term.detail}" if term.kind == TRUTH else f"double 0x{bits}"
        return f"<{', '.join([lane] * self._width)}>"

    def _body(self, level: Level) -> Iterator[str]:
        for step in level.steps:
            if isinstance(step, Loop):
                yield from self._loop(step)
            elif step.serial in self._uses:
                by_lane = {"call": self._call, "item": self._item}
                yield from by_lane.get(step.operation, self._instruction)(step)

    def _instruction(self, term: Term) -> list[str]:
        own = {"r": self._name(term), "type": self._types[term.kind], "detail": term.detail}
        own["lane"] = "double" if term.kind == NUMBER else "i64"
        is_branch = term.operation == "where" and self._width == 1
        text, own["label"] = _BRANCH if is_branch else _INSTRUCTIONS[term.operation], own["r"][1:]
        return text.format(*map(self._name, term.operands), **own, **self._words).split("; ")

    def _call(self, term: Term) -> Iterator[str]:
        """Most functions have no instruction, and are called lane by lane."""
        result, floats = self._name(term), self._types[NUMBER]
        operands = [f"{floats} {self._name(operand)}" for operand in term.operands]
        if intrinsic := _INTRINSICS.get(term.detail):
            yield f"{result} = call {floats} @llvm.{intrinsic}.v{self._width}f64({operands[0]})"
            return
        signature = f"double ({', '.join(['double'] * len(operands))})*"
        yield f"{result}.f = inttoptr i64 {c_function(term.detail)} to {signature}"
        lanes = "zeroinitializer"
        for lane in range(self._width):
            singles = [f"{result}.{lane}.{at}" for at in range(len(operands))]
            for single, operand in zip(singles, operands, strict=True):
                yield f"{single} = extractelement {operand}, i64 {lane}"
            yield f"{result}.{lane} = call double {result}.f(double {', double '.join(singles)})"
            joined = result if lane == self._width - 1 else f"{result}.{lane}.all"
            yield f"{joined} = insertelement {floats} {lanes}, double {result}.{lane}, i64 {lane}"
            lanes = joined

    def _item(self, term: Term) -> Iterator[str]:
        """Whatever a lane holds, nothing outside the list is read."""
        result, floats, place = self._name(term), self._types[NUMBER], self._name(term.operands[0])
        address, size = self._code.lists[term.detail].buffer_info()
        yield f"{result}.list = inttoptr i64 {address} to double*"
        lanes = "zeroinitializer"
        for lane in range(self._width):
            r = f"{result}.{lane}"
            yield f"{r}.a = extractelement {floats} {place}, i64 {lane}"
            # Without `freeze`, LLVM may assume that the float fits.
            yield f"{r}.b = fptosi double {r}.a to i64\n{r}.c = freeze i64 {r}.b"
            yield f"{r}.d = icmp ult i64 {r}.c, {size}\n{r}.e = select i1 {r}.d, i64 {r}.c, i64 0"
            yield f"{r}.f = getelementptr double, double* {result}.list, i64 {r}.e"
            yield f"{r} = load double, double* {r}.f"
            joined = result if lane == self._width - 1 else f"{r}.all"
            yield f"{joined} = insertelement {floats} {lanes}, double {r}, i64 {lane}"
            lanes = joined

    def _loop(self, loop: Loop) -> Iterator[str]:
        at, label = self._name(loop.at), f"loop{loop.at.serial}"
        yield f"br label %{label}.entry\n{label}.entry:\nbr label %{label}\n{label}:"
        yield f"{at} = phi i64 [0, %{label}.entry], [{at}.next, %{label}.end]"
        for term in (term for term in loop.carried if term.serial in self._uses):
            before, after = map(self._name, term.operands)
            sources = f"[{before}, %{label}.entry], [{after}, %{label}.end]"
            yield f"{self._name(term)} = phi {self._types[term.kind]} {sources}"
        yield from self._body(loop.level)
        yield f"br label %{label}.end\n{label}.end:"
        yield f"{at}.next = add i64 {at}, 1"
        yield f"{at}.more = icmp slt i64 {at}.next, {self._name(loop.count)}"
        yield f"br i1 {at}.more, label %{label}, label %{label}.exit\n{label}.exit:"
