"""Imports a heavy optional library where it is needed, or says what to install."""

from __future__ import annotations

from importlib import import_module
from typing import Any

from annexa.base.diagnostics import refusal
from annexa.base.language import tr


def optional(module: str, extra: str, purpose: str) -> Any:
    try:
        return import_module(module)
    except ImportError as error:
        message = tr(
            "{purpose} needs the extra `{extra}`, and `{module}` is not installed",
            purpose=purpose,
            extra=extra,
            module=error.name or module,
        )
        hint = tr("in Annexa's folder, run: {command}", command=f'pip install ".[{extra}]"')
        raise refusal("missing-extra", message, hint=hint) from None
