"""Imports a heavy optional library where it is needed, or says what to install."""

from __future__ import annotations

from importlib import import_module
from typing import Any

from annexa.base.diagnostics import refusal


def optional(module: str, extra: str, purpose: str) -> Any:
    try:
        return import_module(module)
    except ImportError as error:
        message = (
            f"{purpose} needs the extra `{extra}`, and `{error.name or module}` is not installed"
        )
        hint = f'in Annexa\'s folder, run: pip install ".[{extra}]"'
        raise refusal("missing-extra", message, hint=hint) from None
