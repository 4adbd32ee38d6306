"""Loads generated source, through numba or as plain Python.

The source holds numbers and our own names, and no text of an annex.
"""

from __future__ import annotations

import hashlib
import importlib.util
import inspect
import os
import sys
import threading
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

from annexa.base.diagnostics import AnnexaError
from annexa.base.extras import optional
from annexa.base.files import write_text
from annexa.runs import runtime

CACHE_VARIABLE = "ANNEXA_CACHE"
_IMPORTS = "from annexa.runs.runtime import *\n\n"
_LOCK = threading.Lock()


def cache_folder() -> Path:
    home = (
        os.environ.get("LOCALAPPDATA")
        or os.environ.get("XDG_CACHE_HOME")
        or os.path.expanduser("~/.cache")
    )
    return Path(os.environ.get(CACHE_VARIABLE) or Path(home, "annexa"))


def interpreted(source: str) -> Callable[..., Any]:
    """The function `kernel` of the source."""
    names: dict[str, Any] = {}
    exec(compile(_IMPORTS + source, "<generated>", "exec"), names)
    kernel: Callable[..., Any] = names["kernel"]
    return kernel


@cache
def _numba() -> Any:
    numba = optional("numba", "compiled", "compiling formulas")
    for helper in runtime.HELPERS:
        numba.extending.register_jitable(error_model="numpy")(helper)
    return numba


def compiled(source: str, arguments: tuple[tuple[str, int, bool], ...]) -> Callable[..., Any]:
    """The function `kernel`, compiled once and kept on disk where that is possible.

    Each argument is an array: its type, its number of axes, and whether it is only read.
    """
    with _LOCK:
        return _compiled(source, arguments)


@cache
def _compiled(source: str, arguments: tuple[tuple[str, int, bool], ...]) -> Callable[..., Any]:
    numba = _numba()
    types = [
        numba.types.Array(getattr(numba.types, kind), axes, "A", readonly=is_read)
        for kind, axes, is_read in arguments
    ]
    try:
        kernel, is_kept = _from_file(source), True
    except (AnnexaError, OSError):
        kernel, is_kept = interpreted(source), False
    function: Callable[..., Any] = numba.njit(
        numba.void(*types), nogil=True, error_model="numpy", cache=is_kept
    )(kernel)
    return function


def _from_file(source: str) -> Callable[..., Any]:
    """Numba keeps machine code only for a function that has a file."""
    text = _IMPORTS + source
    name = "annexa_" + hashlib.sha256((text + inspect.getsource(runtime)).encode()).hexdigest()[:24]
    path = cache_folder() / f"{name}.py"
    path.parent.mkdir(parents=True, exist_ok=True, mode=0o700)
    if not path.is_file() or path.read_text("utf-8") != text:
        write_text(path, text)
    specification = importlib.util.spec_from_file_location(name, path)
    assert specification and specification.loader
    module = sys.modules[name] = importlib.util.module_from_spec(specification)
    specification.loader.exec_module(module)
    kernel: Callable[..., Any] = module.kernel
    return kernel
