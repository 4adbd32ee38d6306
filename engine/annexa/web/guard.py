"""Lets through only requests of this computer's own pages and programs, of a bounded size."""

from __future__ import annotations

import asyncio
import re
from collections.abc import Iterable

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import JSONResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from annexa.api.workbench.cases import error_json
from annexa.base.diagnostics import Diagnostic, problem

# docs/workbench.md states these for users.
JSON_BYTES = 5_000_000
UPLOAD_BYTES = 50_000_000
UPLOAD_SECONDS = 30

_LOCAL_HOST = re.compile(r"(127\.0\.0\.1|localhost)(:\d{1,5})?", re.IGNORECASE)
_HEADERS = {
    # The documents' tables carry their column widths in style attributes.
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; style-src 'self'; "
    "style-src-attr 'unsafe-inline'; img-src 'self' data:; connect-src 'self'; "
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-store",
}


def failure(status: int, diagnostics: Iterable[Diagnostic]) -> JSONResponse:
    return JSONResponse({"errors": [error_json(found) for found in diagnostics]}, status)


def _refusal(status: int, code: str, message: str, hint: str) -> JSONResponse:
    return failure(status, [problem(code, message, hint=hint)])


def _is_foreign(headers: Headers, path: str) -> bool:
    """Another name for this address is how a web site reaches a local server."""
    host = headers.get("host", "")
    is_sent_by_a_site = headers.get("sec-fetch-site", "none") not in ("none", "same-origin")
    return (
        not _LOCAL_HOST.fullmatch(host)
        or headers.get("origin", f"http://{host}") != f"http://{host}"
        or (is_sent_by_a_site and path.startswith("/api/"))
    )


async def _body(headers: Headers, receive: Receive) -> bytes | JSONResponse:
    is_upload = headers.get("content-type", "").startswith("multipart/form-data")
    most = UPLOAD_BYTES if is_upload else JSON_BYTES
    body, has_more = bytearray(), True
    try:
        async with asyncio.timeout(UPLOAD_SECONDS):
            while has_more and len(body) <= most:
                message = await receive()
                if message["type"] == "http.disconnect":
                    raise TimeoutError
                body += message.get("body", b"")
                has_more = message.get("more_body", False)
    except TimeoutError:
        return _refusal(408, "limit", "the request did not arrive whole in time", "send it again")
    if len(body) > most:
        reason = f"the request is larger than the limit of {most // 10**6} MB"
        return _refusal(413, "limit", reason, "split it, or use the command line")
    return bytes(body)


class Guard:
    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)

        async def send_guarded(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        headers = Headers(scope=scope)
        body = (
            _refusal(
                403,
                "forbidden",
                "the workbench answers only its own pages, on this computer",
                "open the address that `annexa serve` prints",
            )
            if _is_foreign(headers, scope["path"])
            else await _body(headers, receive)
        )
        if isinstance(body, JSONResponse):
            return await body(scope, receive, send_guarded)
        unread: list[Message] = [{"type": "http.request", "body": body}]

        async def replay() -> Message:
            return unread.pop() if unread else await receive()

        return await self._app(scope, replay, send_guarded)
