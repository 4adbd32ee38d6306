"""The web application: its pages, its API, and one form for all errors."""

import json
import re
from collections.abc import AsyncIterator, Sequence
from contextlib import asynccontextmanager
from importlib.resources import files
from typing import Any

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException

from annexa import __version__
from annexa.api.workbench.documents import style_sheet
from annexa.base.diagnostics import AnnexaError, problem
from annexa.base.folders import is_clutter
from annexa.base.language import LANGUAGES, catalogue
from annexa.web.bodies import BatchOptions
from annexa.web.guard import Guard, failure
from annexa.web.routes import build_routes
from annexa.web.workers import Lane, UnfinishedError

# Stated here, because Windows' registry may call a script plain text.
_TYPES = {
    "html": "text/html",
    "css": "text/css",
    "js": "text/javascript",
    "json": "application/json",
    "svg": "image/svg+xml",
}
_ABOUT = (
    "The engine behind the workbench. A request that cannot be done gets a status of 400 or more, "
    "and `errors`: each with a `code`, `message`, `hint`, and the `field` of the case if it has one."
)
_PHRASE = re.compile(r'\bt\("([^"]+)"')  # as the scripts look one up
_SEE_THE_API = "/docs describes the API"


def _assets() -> dict[str, str]:
    """All that is served, read once: no request leads to the disk."""
    package = files("annexa.web")
    static = (file for file in package.joinpath("static").iterdir() if not is_clutter(file.name))
    found = {file.name: file.read_text("utf-8") for file in static}
    scripts = "".join(text for name, text in found.items() if name.endswith(".js"))
    words = {
        phrase: [catalogue(language).gettext(phrase) for language in LANGUAGES[1:]]
        for phrase in _PHRASE.findall(scripts)
    }
    return found | {"document.css": style_sheet(), "words.json": json.dumps(words)}


def _refused(request: Request, error: Exception) -> Response:
    if isinstance(error, AnnexaError):
        is_unknown = error.diagnostics[0].code in ("unknown-annex", "unknown-example")
        is_absent = is_unknown and not error.diagnostics[0].labels
        status = 503 if isinstance(error, UnfinishedError) else 404 if is_absent else 422
        return failure(status, error.diagnostics)
    if isinstance(error, RequestValidationError):
        faults = (f"{'.'.join(map(str, fault['loc']))}: {fault['msg']}" for fault in error.errors())
        return failure(422, [problem("usage", fault, hint=_SEE_THE_API) for fault in faults])
    assert isinstance(error, HTTPException)
    return failure(error.status_code, [problem("usage", error.detail, hint=_SEE_THE_API)])


def _completed(schema: dict[str, Any]) -> None:
    """Adds the options that travel as text, and drops the framework's own form of errors."""
    schemas = schema["components"]["schemas"]
    schemas["BatchOptions"] = BatchOptions.model_json_schema()
    del schemas["HTTPValidationError"], schemas["ValidationError"]
    for operation in (found for path in schema["paths"].values() for found in path.values()):
        operation["responses"]["422"] = {"description": "`errors` says why it cannot be done."}


def build_app(formulas: Sequence[str], seconds: float) -> FastAPI:
    quick, slow = Lane(formulas, 3, seconds), Lane(formulas, 2, seconds)
    assets = _assets()

    @asynccontextmanager
    async def lifespan(app: FastAPI) -> AsyncIterator[None]:
        quick.warm_up()
        try:
            yield
        finally:
            quick.stop()
            slow.stop()

    app = FastAPI(
        title="Annexa",
        version=__version__,
        description=_ABOUT,
        docs_url=None,
        redoc_url=None,
        lifespan=lifespan,
    )
    app.add_middleware(Guard)
    app.include_router(build_routes(quick, slow))
    for kind in (AnnexaError, RequestValidationError, HTTPException):
        app.add_exception_handler(kind, _refused)

    @app.get("/static/{name}", include_in_schema=False)
    async def static(name: str) -> Response:
        if name not in assets:
            raise HTTPException(404)
        return Response(assets[name], media_type=_TYPES[name.rpartition(".")[2]])

    @app.get("/", include_in_schema=False)
    async def workbench() -> Response:
        return await static("index.html")

    @app.get("/docs", include_in_schema=False)
    async def reference() -> Response:
        return await static("reference.html")

    _completed(app.openapi())
    return app
