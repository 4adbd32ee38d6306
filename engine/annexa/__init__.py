"""Annexa: the equations of building-energy law, written once.

The names in `__all__` are the public API; all else may change. They load on first use, so
importing the package does no work.
"""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from annexa.api.annex import Annex, load, read_case
    from annexa.api.batch import Batch
    from annexa.api.cases import Cases
    from annexa.api.catalogue import check, list_annexes, write_docs
    from annexa.api.conformance import Conformance
    from annexa.api.importing import import_text
    from annexa.api.page import Page
    from annexa.api.result import Result, UndefinedError
    from annexa.api.revisions import Impact, diff, impact
    from annexa.api.sweep import Sweep
    from annexa.api.verification import verify
    from annexa.base.diagnostics import AnnexaError, Diagnostic

__version__ = "0.4.0"
__all__ = [
    "Annex",
    "AnnexaError",
    "Batch",
    "Cases",
    "Conformance",
    "Diagnostic",
    "Impact",
    "Page",
    "Result",
    "Sweep",
    "UndefinedError",
    "check",
    "diff",
    "impact",
    "import_text",
    "list_annexes",
    "load",
    "read_case",
    "verify",
    "write_docs",
]

_HOMES = {
    "api.annex": ("Annex", "load", "read_case"),
    "api.catalogue": ("check", "list_annexes", "write_docs"),
    "api.batch": ("Batch",),
    "api.cases": ("Cases",),
    "api.revisions": ("Impact", "diff", "impact"),
    "api.conformance": ("Conformance",),
    "api.sweep": ("Sweep",),
    "api.importing": ("import_text",),
    "api.page": ("Page",),
    "api.verification": ("verify",),
    "api.result": ("Result", "UndefinedError"),
    "base.diagnostics": ("AnnexaError", "Diagnostic"),
}


def __getattr__(name: str) -> Any:
    for home, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"annexa.{home}"), name)
    raise AttributeError(f"module 'annexa' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
