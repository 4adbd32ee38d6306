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
from annexa.base.language import tr
from annexa.base.progress import watched
from annexa.codegen.formulas import Formulas, Nest
from annexa.codegen.llvm import machine_code
from annexa.codegen.python import PythonCode
from annexa.codegen.terms import NUMBER, POSITION, Code, Scope, Term
from annexa.codegen.values import Number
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
        self.asked = sorted(program.asked(self.names))
        loops = _StageLoops(program, self.operands, self.names, self.asked)
        self._code, self._may_compile = loops.code, loops.most_cases <= _MOST_COMPILED_CASES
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
        """`sizes` has each index of the annex, and `arrays` the operands, the names and the `asked`.

        The array of an input holds what is given, and NaN where its default is to be computed.
        That of one which is `asked` about holds 1 where it is given, or else 0.
        """
        with self._lock:
            self._passes += passes
            pays = self._may_compile and self._passes > _MOST_INTERPRETED
            kernel = self._compiled if pays else self._interpreted
        # A loop over no members still makes a pass, which needs room.
        roomy = (array if array.size else np.zeros(np.maximum(array.shape, 1)) for array in arrays)
        flat = [array.reshape(-1) for array in roomy]
        done = np.zeros(1)
        with watched(tr("stepping"), lambda: float(done[0]) / len(self.names)):
            kernel([done, *sizes, *flat])


class _StageLoops:
    """Code of one lane. Each float of a result is stored once, before anything reads it."""

    def __init__(
        self, program: Program, operands: list[str], names: list[str], asked: list[str]
    ) -> None:
        self._program, self._model, self.most_cases = program, program.model, 0
        self.code = code = Code(width=1)
        self.level, self._done = code.top, code.argument()
        self._sizes = {index: code.argument() for index in self._model.indices}
        self._arrays = {name: code.argument() for name in (*operands, *names)}
        self._given = {name: code.argument() for name in asked}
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
            self._formulas.cases_written = 0
            value = self._formulas.number(formula, scope)
            self.most_cases = max(self.most_cases, self._formulas.cases_written)
            is_count = quantity.type.kind == "count"
            data = arithmetic.counted(value) if is_count else arithmetic.finite(value)
            place = self._arrays[quantity.name], self._offset(quantity.indices, scope)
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

    def _offset(self, indices: Sequence[str], scope: Scope) -> Term:
        code = self.code
        offset, stride = code.position(0), code.position(_FLOAT_BYTES)
        for index in reversed(indices):
            offset = code.emit("add", code.emit("mul", scope[index], stride), offset)
            stride = code.emit("mul", stride, self._sizes[index])
        return offset

    def size(self, index: str) -> Term:
        return self._sizes[index]

    def has(self, index: str, at: Term) -> Term:
        is_open = self._model.indices[index].is_open
        return self._as_number(self._sizes[index]) > 0 if is_open else self.code.true

    def lacks(self, indices: Sequence[str]) -> Term:
        return self.code.false

    def counter(self, index: str, at: Term) -> Term:
        return self._as_number(at)

    def read(self, name: str, scope: Scope, places: Mapping[str, Number]) -> Number:
        is_given = not self._program.formulas[name].expression
        is_whole = self._model.quantities[name].type.kind != "number"
        data = self._loaded(self._arrays[name], name, scope, places)
        return arithmetic.number(data, is_whole, is_given)

    def given(self, name: str, scope: Scope, places: Mapping[str, Number]) -> Number:
        return arithmetic.number(self._loaded(self._given[name], name, scope, places), True)

    def _loaded(self, array: Term, name: str, scope: Scope, places: Mapping[str, Number]) -> Term:
        """Where there is no such member, the first is loaded and passed over."""
        code = self.code
        moved, exists = dict(scope), code.true
        for index, place in places.items():
            at = place.data
            is_inside = (at >= 0) & (at < self._as_number(self._sizes[index]))
            is_inside &= arithmetic.is_whole(place) or at == code.rint(at)
            safe = code.where(is_inside, at, 0)
            moved[index] = code.emit("as position", safe, kind=POSITION)
            exists &= is_inside
        offset = self._offset(self._program.indices_of(name), moved)
        return code.where(exists, code.emit("load", array, offset, kind=NUMBER), math.nan)
