"""Listens on the loopback address, and nowhere else."""

from __future__ import annotations

import os
import socket
from collections.abc import Callable, Sequence

import uvicorn

from annexa.api.loading import library_of
from annexa.base.diagnostics import refusal
from annexa.web.app import build_app

_LOOPBACK = "127.0.0.1"
_LONGEST_LIMIT = 86_400


def serve(
    formulas: Sequence[str], port: int, seconds: float, announce: Callable[[str], None]
) -> None:
    if not 0 < seconds <= _LONGEST_LIMIT:
        hint = f"give more than 0 seconds, and at most {_LONGEST_LIMIT}"
        raise refusal("usage", f"{seconds:g} is not a time limit", hint=hint)
    library_of(formulas)  # refuses a folder that is not there
    config = uvicorn.Config(
        build_app(formulas, seconds),
        log_level="warning",
        ws="none",
        proxy_headers=False,
        server_header=False,
        timeout_graceful_shutdown=1,
    )
    # Asyncio sends small answers without delay only on a socket that names its protocol.
    with socket.socket(socket.AF_INET, socket.SOCK_STREAM, socket.IPPROTO_TCP) as listener:
        if os.name != "nt":  # where this would let two servers share the port
            listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        try:
            listener.bind((_LOOPBACK, port))
            listener.listen()
        except (OSError, OverflowError) as error:
            message = f"cannot listen on port {port}: {getattr(error, 'strerror', error)}"
            raise refusal("usage", message, hint="choose another with --port") from None
        announce(f"http://{_LOOPBACK}:{listener.getsockname()[1]}/")
        uvicorn.Server(config).run([listener])
