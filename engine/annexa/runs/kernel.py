"""Writes the loops of one stage, and runs them as machine code where that pays and is possible."""

from __future__ import annotations

import math
import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from annexa.base.diagnostics import AnnexaError
from annexa.base.progress import watched
from annexa.codegen.formulas import Formulas, Nest
from annexa.codegen.llvm import machine_code
from annexa.codegen.python import PythonCode
from annexa.codegen.terms import NUMBER, POSITION, Code, Scope, Term
from annexa.codegen.values import Number
from annexa.core import nodes as core
from annexa.dossier.codes import Codes
from annexa.graph.program import Program
from annexa.model.records import Quantity
from annexa.runs import arithmetic

Array = NDArray[np.float64]
# Up to this many passes through its loops, over all runs, Python is done before LLVM has started.
_MOST_INTERPRETED = 20_000
# LLVM's time grows with the square of the cases in one formula, and past this Python is quicker.
_MOST_COMPILED_CASES = 500
_FLOAT_BYTES = 8


class StageKernel:
    """Computes `names` from `operands`. It serves every dossier, and several threads at once."""

    def __init__(self, program: Program, stage: int) -> None:
        self.names = [name for name in program.order if program.stages.get(name) == stage]
        used = {used for name in self.names for used in program.graph.predecessors(name)}
        self.operands = [name for name in program.order if name in used - set(self.names)]
        self._code = _StageLoops(program, self.operands, self.names).code
        formulas = (core.as_cases(program.formulas[name].expression) for name in self.names)
        self._may_compile = all(len(f.tests) <= _MOST_COMPILED_CASES for f in formulas if f)
        self._passes, self._lock = 0, threading.Lock()

    @cached_property
    def _interpreted(self) -> Callable[[Sequence[Any]], None]:
        return PythonCode(self._code)

    @cached_property
    def _compiled(self) -> Callable[[Sequence[Any]], None]:
        # llvmlite may not be installed, and a system may forbid machine code.
        with suppress(AnnexaError, OSError):
            return machine_code(self._code)
        return self._interpreted

    def run(self, sizes: Sequence[int], arrays: Sequence[Array], passes: int) -> None:
        """`sizes` has each index of the annex, and `arrays` the operands and then the names.

        The array of an input holds what is given, and NaN where its default is to be computed.
        """
        with self._lock:
            self._passes += passes
            pays = self._may_compile and self._passes > _MOST_INTERPRETED
            kernel = self._compiled if pays else self._interpreted
        # A loop over no members still makes a pass, which needs room.
        roomy = (array if array.size else np.zeros(np.maximum(array.shape, 1)) for array in arrays)
        flat = [array.reshape(-1) for array in roomy]
        done = np.zeros(1)
        with watched("stepping", lambda: float(done[0]) / len(self.names)):
            kernel([done, *sizes, *flat])


class _StageLoops:
    """Code of one lane. Each float of a result is stored once, before anything reads it."""

    def __init__(self, program: Program, operands: list[str], names: list[str]) -> None:
        self._program, self._model, self._codes = program, program.model, Codes(program)
        self.code = code = Code(width=1)
        self.level, self._done = code.top, code.argument()
        self._sizes = {index: code.argument() for index in self._model.indices}
        self._arrays = {name: code.argument() for name in (*operands, *names)}
        self._formulas = Formulas(program, self, arithmetic)
        for done, name in enumerate(names):
            loop = program.loops.get(name)
            if not loop:
                self._report(code.number(done))
                self._compute(self._model.quantities[name], {})
            elif name == loop.names[0]:
                self._step(loop.names, loop.index, done)

    def _step(self, names: Sequence[str], index: str, done: int) -> None:
        with self._looping([index], {}) as step:
            share = self._as_number(step[index]) / self._as_number(self._sizes[index])
            self._report(share * len(names) + done)
            for name in names:
                self._compute(self._model.quantities[name], step)

    def _report(self, quantities_done: Term) -> None:
        self.code.store(self._done, self.code.position(0), quantities_done)

    def _compute(self, quantity: Quantity, outer: Scope) -> None:
        code, formula = self.code, self._program.formulas[quantity.name].expression
        if not formula:
            return
        with self._looping([i for i in quantity.indices if i not in outer], outer) as scope:
            value = self._formulas.number(formula, scope)
            is_count = quantity.type.kind == "count"
            data = arithmetic.counted(value) if is_count else arithmetic.finite(value)
            place = self._place(quantity, scope)
            if quantity.is_input:
                # The detail keeps this load apart from those that come after the store.
                given = code.emit("load", *place, kind=NUMBER, detail="given")
                data = code.where(code.isnan(given), data, given)
            code.store(*place, data)

    @contextmanager
    def _looping(self, indices: Sequence[str], scope: Scope) -> Iterator[Scope]:
        outer = self.code.innermost([at.level for at in scope.values()])
        nest = Nest(self, indices, scope, outer, [])
        yield nest.scope
        nest.close()

    def _as_number(self, position: Term) -> Term:
        return self.code.emit("as number", position, kind=NUMBER)

    def _place(self, quantity: Quantity, scope: Mapping[str, Term]) -> tuple[Term, Term]:
        code = self.code
        offset, stride = code.position(0), code.position(_FLOAT_BYTES)
        for index in reversed(quantity.indices):
            offset = code.emit("add", code.emit("mul", scope[index], stride), offset)
            stride = code.emit("mul", stride, self._sizes[index])
        return self._arrays[quantity.name], offset

    def size(self, index: str) -> Term:
        return self._sizes[index]

    def has(self, index: str, scope: Scope) -> Term:
        is_open = self._model.indices[index].is_open
        return self._as_number(self._sizes[index]) > 0 if is_open else self.code.true

    def lacks(self, indices: Sequence[str]) -> Term:
        return self.code.false

    def member(self, index: str, scope: Scope) -> Term:
        at, declared = self._as_number(scope[index]), self._model.indices[index]
        member = at + declared.first if declared.range else at
        for position, word in enumerate(declared.members or ()):
            member = self.code.where(at == position, self._codes.of_word[word], member)
        return member

    def read(self, name: str, scope: Scope, numbers: Mapping[str, Number]) -> Number:
        """Where there is no such member, the first is loaded and passed over."""
        code, quantity = self.code, self._model.quantities[name]
        moved, exists = dict(scope), code.true
        for index, number in numbers.items():
            at = arithmetic.whole(number) - self._model.indices[index].first
            is_inside = (at >= 0) & (at < self._as_number(self._sizes[index]))
            is_inside &= arithmetic.is_whole(number) or at == code.rint(at)
            moved[index] = code.emit("as position", code.where(is_inside, at, 0), kind=POSITION)
            exists &= is_inside
        data = code.emit("load", *self._place(quantity, moved), kind=NUMBER)
        is_given = not self._program.formulas[name].expression
        is_whole = quantity.type.kind != "number"
        return arithmetic.number(code.where(exists, data, math.nan), is_whole, is_given)
