"""The JSON API. Each route hands its work to a worker, and its docstring goes in the API's page."""

import json
from collections.abc import Callable, Coroutine
from decimal import Decimal
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Annotated, Any

from fastapi import APIRouter, File, Form, HTTPException, Query, Request, UploadFile, params
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse, Response
from fastapi.routing import APIRoute
from pydantic import ValidationError

from annexa.api.workbench import cases, documents, drafts, form, registers
from annexa.api.workbench.cases import Upload
from annexa.base.diagnostics import refusal
from annexa.web.bodies import (
    BatchOptions,
    CaseBody,
    ComparisonBody,
    DraftBody,
    ExplainBody,
    Language,
    ReportBody,
)
from annexa.web.workers import Lane

Id = Annotated[str, params.Path(description="An annex's id, or `id@date`. Never a path.")]
Day = Annotated[str, Query(description="The revision in force on this day; today's by default.")]


def _exact_json(text: str | bytes) -> Any:
    """As a case file is read: decimals stay exact, and no key overrides its twin."""

    def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        values: dict[str, Any] = {}
        for key, value in pairs:
            if key in values:
                raise ValueError(f"`{key[:80]}` is given twice")
            values[key] = value
        return values

    try:
        values = json.loads(text, parse_float=Decimal, object_pairs_hook=without_repeats)
        json.dumps(values, default=str, ensure_ascii=False).encode()  # half a character fails here
    except (ValueError, ArithmeticError, RecursionError) as error:
        raise HTTPException(400, f"this is not valid JSON: {error}") from None
    return values


class _ExactRequest(Request):
    async def json(self) -> Any:
        return _exact_json(await self.body())


class _ExactRoute(APIRoute):
    def get_route_handler(self) -> Callable[[Request], Coroutine[Any, Any, Response]]:
        handle = super().get_route_handler()

        async def handle_exactly(request: Request) -> Response:
            return await handle(_ExactRequest(request.scope, request.receive))

        return handle_exactly


def _download(data: bytes, name: str) -> Response:
    headers = {"Content-Disposition": f'attachment; filename="{name}"'}
    return Response(data, headers=headers, media_type="application/octet-stream")


async def _upload(file: UploadFile) -> Upload:
    return Upload(file.filename or "the file", await file.read())


def _scratch() -> TemporaryDirectory[str]:
    """Made here and not in the worker, which may be killed before it can tidy up."""
    return TemporaryDirectory(prefix="annexa-", ignore_cleanup_errors=True)


def build_routes(quick: Lane, slow: Lane) -> APIRouter:
    api = APIRouter(prefix="/api/annexes", route_class=_ExactRoute)

    @api.get("")
    async def list_annexes(lang: Language = "en") -> Response:
        """`annexes`: the `id`, `title`, `source`, `examples` and `revisions` of each."""
        return JSONResponse(await quick.run(lang, form.listing, lang))

    @api.get("/{annex}")
    async def describe(annex: Id, date: Day = "", lang: Language = "en") -> Response:
        """Its `id`, `title`, `revision`, `examples`, `indices`, `quantities` and `outputs`."""
        return JSONResponse(await quick.run(lang, form.description, annex, date, lang))

    @api.get("/{annex}/examples/{name}")
    async def example(annex: Id, name: str, lang: Language = "en") -> Response:
        """`case`: the example's values in their declared units."""
        return JSONResponse(await quick.run(lang, cases.example, annex, name))

    @api.post("/{annex}/evaluate")
    async def evaluate(annex: Id, body: CaseBody) -> Response:
        """What `annexa eval --format json` prints."""
        return JSONResponse(await quick.run(body.lang, cases.evaluate, body.about(annex)))

    @api.post("/{annex}/form")
    async def recalculate(annex: Id, body: CaseBody) -> Response:
        """For a case that may be unfinished: `fields` that are `missing`, `used` or `optional`,
        `errors`, and if there are none `results`, `conditions`, `undefined` and `notes`."""
        return JSONResponse(await quick.run(body.lang, form.recalculate, body.about(annex)))

    @api.post("/{annex}/explain")
    async def explain(annex: Id, body: ExplainBody) -> Response:
        """What `annexa explain --format json` prints, and the same as `html`."""
        return JSONResponse(
            await quick.run(body.lang, documents.explanation, body.about(annex), body.at)
        )

    @api.post("/{annex}/report", response_class=Response)
    async def report(annex: Id, body: ReportBody) -> Response:
        """The file that `annexa report` writes."""
        name = f"report.{body.format}"
        with _scratch() as scratch:
            data = await slow.run(
                body.lang, documents.report, body.about(annex), Path(scratch, name)
            )
        return _download(data, name)

    @api.post("/{annex}/case/read")
    async def read_case(annex: Id, file: UploadFile, lang: Language = "en") -> Response:
        """`case`: the values of a TOML or JSON case file, in their declared units."""
        return JSONResponse(await quick.run(lang, cases.read_case, annex, await _upload(file)))

    @api.post("/{annex}/case/write", response_class=Response)
    async def write_case(annex: Id, body: CaseBody) -> Response:
        """A commented TOML case file."""
        return _download(
            await quick.run(body.lang, cases.write_case, body.about(annex)), "case.toml"
        )

    @api.get("/{annex}/documentation")
    async def documentation(annex: Id, date: Day = "", lang: Language = "en") -> Response:
        """`html`: what `annexa docs` writes."""
        return JSONResponse(await quick.run(lang, documents.documentation, annex, date, lang))

    @api.get("/{annex}/draft")
    async def start_draft(annex: Id, date: Day = "", lang: Language = "en") -> Response:
        """`text`: the annex as one file, marked as a draft."""
        return JSONResponse(await quick.run(lang, drafts.starting_text, annex, date))

    @api.post("/{annex}/draft/check")
    async def check_draft(annex: Id, body: DraftBody) -> Response:
        """The `findings` that need no solver, and the declaration at `line` as `html`."""
        return JSONResponse(
            await quick.run("en", drafts.check, annex, body.text, body.line, body.lang)
        )

    @api.post("/{annex}/draft/audit")
    async def audit_draft(annex: Id, body: DraftBody) -> Response:
        """The `findings` of `annexa check`."""
        return JSONResponse(await slow.run("en", drafts.audit, annex, body.text))

    @api.post("/{annex}/draft/diff")
    async def compare_draft(annex: Id, body: ComparisonBody) -> Response:
        """What `annexa diff --format json` prints, the same as `html`, and the `effect` on the case."""
        return JSONResponse(
            await slow.run(body.lang, drafts.comparison, body.about(annex), body.text)
        )

    @api.post("/{annex}/batch")
    async def batch(
        annex: Id,
        table: Annotated[UploadFile, File(description="A row for each dossier.")],
        tables: Annotated[
            list[UploadFile], File(default_factory=list, description="Child tables.")
        ],
        indices: Annotated[list[str], Form(default_factory=list, description="The index of each.")],
        options: Annotated[str, Form(description="`BatchOptions` as JSON.")] = "{}",
    ) -> Response:
        """What `annexa batch --format json` prints and the first `failed` dossiers, or the results."""
        try:
            chosen = BatchOptions.model_validate(_exact_json(options))
        except ValidationError as error:
            raise RequestValidationError(error.errors()) from None
        if not len(tables) == len(indices) == len(set(indices)):
            hint = "give each of `tables` one entry of its own in `indices`"
            raise refusal("usage", "the child tables do not match their indices", hint=hint)
        children = {name: await _upload(file) for name, file in zip(indices, tables, strict=True)}
        asked, main = chosen.about(annex), await _upload(table)
        reading = chosen.model_dump(exclude={*CaseBody.model_fields, "format"})
        with _scratch() as scratch:
            answer = await slow.run(
                chosen.lang,
                registers.batch,
                asked,
                main,
                children,
                chosen.format,
                Path(scratch),
                **reading,
            )
        if isinstance(answer, bytes):
            return _download(answer, f"results.{chosen.format}")
        return JSONResponse(answer)

    return api
