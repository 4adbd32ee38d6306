"""The language server, on pygls."""

from __future__ import annotations

import asyncio
import re
from collections.abc import Callable, Sequence
from functools import partial, update_wrapper
from pathlib import Path
from typing import Any

from lsprotocol import types
from pygls.exceptions import JsonRpcException
from pygls.lsp.server import LanguageServer
from pygls.uris import to_fs_path

from annexa import __version__
from annexa.audit.run import audit
from annexa.base.diagnostics import AnnexaError, Diagnostic, Source, Span
from annexa.base.files import source_of
from annexa.evaluate.examples import examples_beside
from annexa.lsp.analysis import Analyser, Analysis
from annexa.model.functions import AGGREGATES, FUNCTIONS
from annexa.model.records import Index, Quantity
from annexa.syntax.layout import formatted
from annexa.syntax.statements import ACTIONS, CLAUSES, DECLARATIONS, LANGUAGES, RESERVED

_SEVERITIES = {
    "error": types.DiagnosticSeverity.Error,
    "warning": types.DiagnosticSeverity.Warning,
    "note": types.DiagnosticSeverity.Information,
}
_REQUEST_FAILED = -32803
_AtPosition = (
    types.HoverParams | types.DefinitionParams | types.ReferenceParams | types.RenameParams
)


def _path_of(uri: str) -> Path:
    return Path(to_fs_path(uri) or "untitled.annex").resolve()


def _described(item: Quantity | Index) -> str:
    if isinstance(item, Index):
        return f"index {item.name}"
    indices = f"[{', '.join(item.indices)}]" if item.indices else ""
    return f"{item.kind} {item.name}{indices} : {item.type}" + f"  ({item.ref})" * bool(item.ref)


class Session:
    def __init__(self, server: LanguageServer, formulas: Sequence[str]) -> None:
        self._server, self._analyser = server, Analyser(formulas)

    def _open(self) -> dict[str, str]:
        """By the editor's own spelling of each URI, which pygls unquotes in its keys."""
        return {d.uri: d.source for d in self._server.workspace.text_documents.values()}

    def _texts(self) -> dict[Path, str]:
        return {_path_of(uri): text for uri, text in self._open().items()}

    def _analysis(self, uri: str, name: str | None = None) -> Analysis:
        return self._analyser.analyse(_path_of(uri), self._texts(), name)

    def _source(self, uri: str) -> Source:
        return source_of(self._server.workspace.get_text_document(uri).source, uri)

    def _position(self, source: Source, offset: int) -> types.Position:
        line, column = source.position(offset)
        return types.Position(
            line - 1,
            self._server.workspace.position_codec.client_num_units(source.line(line)[: column - 1]),
        )

    def _range(self, span: Span) -> types.Range:
        return types.Range(
            self._position(span.source, span.start), self._position(span.source, span.end)
        )

    def _location(self, span: Span) -> types.Location:
        path = Path(span.source.path).resolve()
        uri = next((uri for uri in self._open() if _path_of(uri) == path), path.as_uri())
        return types.Location(uri, self._range(span))

    def _named(self, params: _AtPosition) -> tuple[Analysis, str]:
        lines = self._source(params.text_document.uri).text.split("\n")
        at = self._server.workspace.position_codec.position_from_client_units(
            [f"{line}\n" for line in lines], params.position
        )
        analysis = self._analysis(params.text_document.uri)
        return analysis, analysis.name_at(
            sum(len(line) + 1 for line in lines[: at.line]) + at.character
        ) or ""

    def _publish(self, uri: str, analysis: Analysis, findings: Sequence[Diagnostic]) -> None:
        start, published = types.Range(types.Position(0, 0), types.Position(0, 0)), []
        for finding in findings:
            here = [label.span for label in finding.labels if analysis.is_here(label.span)]
            if here or finding.severity == "error":
                related = [
                    types.DiagnosticRelatedInformation(
                        self._location(label.span), label.text or "here"
                    )
                    for label in finding.labels
                ]
                message = "\n".join(filter(None, [finding.message, finding.ref, finding.hint]))
                where = self._range(here[0]) if here else start
                published.append(
                    types.Diagnostic(
                        where,
                        message,
                        _SEVERITIES[finding.severity],
                        finding.code,
                        source="annexa",
                        related_information=related,
                    )
                )
        version = self._server.workspace.get_text_document(uri).version
        self._server.text_document_publish_diagnostics(
            types.PublishDiagnosticsParams(uri, published, version)
        )

    def changed(
        self, params: types.DidOpenTextDocumentParams | types.DidChangeTextDocumentParams
    ) -> None:
        analysis = self._analysis(params.text_document.uri)
        self._publish(params.text_document.uri, analysis, analysis.quick_findings())

    async def saved(self, params: types.DidSaveTextDocumentParams) -> None:
        """The whole audit takes seconds, so it runs beside the typing."""
        uri, texts = params.text_document.uri, self._texts()
        for other in self._open():
            analysis = self._analysis(other)
            self._publish(other, analysis, analysis.quick_findings())
        analysis = self._analysis(uri)
        examples = list(examples_beside(analysis.path).values())
        findings = await asyncio.to_thread(
            lambda: [f for program in analysis.programs for f in audit(*program, examples)]
        )
        if texts == self._texts():
            self._publish(uri, analysis, list(dict.fromkeys([*analysis.failures, *findings])))

    def closed(self, params: types.DidCloseTextDocumentParams) -> None:
        self._server.text_document_publish_diagnostics(
            types.PublishDiagnosticsParams(params.text_document.uri, [])
        )

    def hover(self, params: types.HoverParams) -> types.Hover | None:
        analysis, name = self._named(params)
        item = analysis.declared().get(name)
        if not item:
            return None
        texts = [_described(item), *(getattr(item.description, language) for language in LANGUAGES)]
        return types.Hover(
            types.MarkupContent(types.MarkupKind.PlainText, "\n".join(filter(None, texts)))
        )

    def definition(self, params: types.DefinitionParams) -> types.Location | None:
        analysis, name = self._named(params)
        item = analysis.declared().get(name)
        return self._location(item.span) if item and item.span else None

    def references(self, params: types.ReferenceParams) -> list[types.Location]:
        name = self._named(params)[1]
        analysis = self._analysis(params.text_document.uri, name)
        item = analysis.declared().get(name)
        own = (
            self._location(item.span)
            if item and item.span and not params.context.include_declaration
            else None
        )
        return [place for place in map(self._location, analysis.places_of(name)) if place != own]

    def rename(self, params: types.RenameParams) -> types.WorkspaceEdit:
        name, edits = self._named(params)[1], dict[str, list[types.TextEdit]]()
        try:
            for place in map(
                self._location,
                self._analysis(params.text_document.uri, name).renaming(name, params.new_name),
            ):
                edits.setdefault(place.uri, []).append(types.TextEdit(place.range, params.new_name))
        except AnnexaError as error:
            raise JsonRpcException(error.diagnostics[0].message, _REQUEST_FAILED) from None
        return types.WorkspaceEdit(changes=edits)

    def completion(self, params: types.CompletionParams) -> list[types.CompletionItem]:
        kinds, at = types.CompletionItemKind, params.position
        lines = self._source(params.text_document.uri).text.split("\n")
        # A first word may start a statement, or carry on the formula of the line above.
        is_first = re.fullmatch(
            rf"\s*(?:(?:{'|'.join(ACTIONS)})\s+)?\w*",
            "".join(lines[at.line : at.line + 1])[: at.character],
        )
        analysis = self._analysis(params.text_document.uri)
        declared = analysis.declared()
        items = [
            types.CompletionItem(
                n, kind=kinds.Variable, detail=_described(i), documentation=i.description.get()
            )
            for n, i in declared.items()
        ]
        others = (
            (kinds.EnumMember, analysis.choices()),
            (kinds.Function, {*FUNCTIONS, *AGGREGATES}),
            (
                kinds.Keyword,
                {*RESERVED, *DECLARATIONS, *CLAUSES, *ACTIONS} if is_first else RESERVED,
            ),
        )
        return items + [
            types.CompletionItem(word, kind=kind)
            for kind, words in others
            for word in sorted(words)
        ]

    def formatting(self, params: types.DocumentFormattingParams) -> list[types.TextEdit] | None:
        source = self._source(params.text_document.uri)
        try:
            return [
                types.TextEdit(self._range(Span(source, 0, len(source.text))), formatted(source))
            ]
        except AnnexaError:
            return None


def build_server(formulas: Sequence[str] = ()) -> LanguageServer:
    server = LanguageServer("annexa", __version__)
    session = Session(server, formulas)
    handlers: dict[str, Callable[..., Any]] = {
        types.TEXT_DOCUMENT_DID_OPEN: session.changed,
        types.TEXT_DOCUMENT_DID_CHANGE: session.changed,
        types.TEXT_DOCUMENT_DID_SAVE: session.saved,
        types.TEXT_DOCUMENT_DID_CLOSE: session.closed,
        types.TEXT_DOCUMENT_HOVER: session.hover,
        types.TEXT_DOCUMENT_DEFINITION: session.definition,
        types.TEXT_DOCUMENT_REFERENCES: session.references,
        types.TEXT_DOCUMENT_RENAME: session.rename,
        types.TEXT_DOCUMENT_COMPLETION: session.completion,
        types.TEXT_DOCUMENT_FORMATTING: session.formatting,
    }
    for method, handler in handlers.items():
        # Pygls sets attributes on a handler, which a bound method does not take.
        server.feature(method)(update_wrapper(partial(handler), handler))
    return server
