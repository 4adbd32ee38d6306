"""Has LLVM turn a function into machine code for this processor. Nothing is written to disk."""

from __future__ import annotations

import ctypes
import ctypes.util
import math
import sys
import threading
from collections.abc import Sequence
from functools import cache
from typing import Any

from annexa.base.extras import optional

ENTRY = "kernel"
_LOCK = threading.Lock()


@cache
def c_function(name: str) -> int:
    """The address of a function of C's maths library, so that LLVM has no name to look up."""
    try:
        found = ctypes.CDLL("ucrtbase" if sys.platform == "win32" else None)[name]
    except AttributeError:
        found = ctypes.CDLL(ctypes.util.find_library("m") or math.__file__)[name]
    return ctypes.cast(found, ctypes.c_void_p).value or 0


def _target_machine(llvm: Any) -> Any:
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    target = llvm.Target.from_triple(llvm.get_process_triple())
    try:
        features = llvm.get_host_cpu_features().flatten()
    except RuntimeError:
        features = ""
    cpu, reloc = llvm.get_host_cpu_name(), "static" if target.name.startswith("x86") else "default"
    return target.create_target_machine(cpu=cpu, features=features, opt=1, reloc=reloc, jit=True)


class MachineCode:
    """Called with integers and arrays. Other threads go on while it runs."""

    def __init__(self, source: str, data: object = None) -> None:
        """`data` holds what the source has the addresses of."""
        self._data = data
        llvm = optional("llvmlite.binding", "compiled", "compiling formulas")
        llvm.check_jit_execution()  # raises OSError where a system forbids it
        with _LOCK:
            module = llvm.parse_assembly(source)
            module.triple = llvm.get_process_triple()
            module.verify()
            # The engine owns the code, which is freed with it.
            self._engine = llvm.create_mcjit_compiler(module, _target_machine(llvm))
            self._engine.finalize_object()
            address = self._engine.get_function_address(ENTRY)
        self._function = ctypes.CFUNCTYPE(None, ctypes.c_void_p)(address)

    def __call__(self, arguments: Sequence[Any]) -> None:
        table = [each.ctypes.data if hasattr(each, "ctypes") else each for each in arguments]
        self._function((ctypes.c_int64 * len(table))(*table))
