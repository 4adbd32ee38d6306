"""The language server, on pygls."""

from __future__ import annotations

import asyncio
import sys
from collections.abc import Callable, Sequence
from functools import partial, update_wrapper
from pathlib import Path
from typing import Any, BinaryIO

from lsprotocol import types
from pygls.exceptions import JsonRpcException
from pygls.lsp.server import LanguageServer

from annexa import __version__
from annexa.api.completion import completions
from annexa.api.editing import Analyser, Analysis
from annexa.api.formatting import format_text
from annexa.api.outline import Item, outline
from annexa.base.diagnostics import AnnexaError, Diagnostic, Source, Span
from annexa.base.files import source_of
from annexa.lsp.documents import Document, path_of

_SEVERITIES = {
    "error": types.DiagnosticSeverity.Error,
    "warning": types.DiagnosticSeverity.Warning,
    "note": types.DiagnosticSeverity.Information,
}
_START = types.Range(types.Position(0, 0), types.Position(0, 0))
_REQUEST_FAILED = -32803
_TABLES = (".csv", ".tsv", ".txt")
_SYMBOLS = {
    "function": types.SymbolKind.Function,
    "const": types.SymbolKind.Constant,
    "table": types.SymbolKind.Array,
    "condition": types.SymbolKind.Boolean,
    "index": types.SymbolKind.Namespace,
    "choices": types.SymbolKind.Enum,
    "unit": types.SymbolKind.TypeParameter,
    "section": types.SymbolKind.Module,
    "text": types.SymbolKind.String,
    "doubt": types.SymbolKind.Event,
    "figure": types.SymbolKind.File,
}
_COMPLETIONS = {
    "function": types.CompletionItemKind.Function,
    "choices": types.CompletionItemKind.Enum,
    "unit": types.CompletionItemKind.Unit,
    "choice": types.CompletionItemKind.EnumMember,
    "keyword": types.CompletionItemKind.Keyword,
}
_OPTIONS = {types.TEXT_DOCUMENT_COMPLETION: types.CompletionOptions(trigger_characters=["`"])}
_AtPosition = (
    types.HoverParams | types.DefinitionParams | types.ReferenceParams | types.RenameParams
)


def _is_table(uri: str) -> bool:
    return path_of(uri).suffix.lower() in (".csv", ".tsv")


class Session:
    def __init__(self, server: LanguageServer, formulas: Sequence[str]) -> None:
        self._server, self._analyser = server, Analyser(formulas)

    def _open(self) -> dict[str, str]:
        """By the editor's own spelling of each URI, which pygls unquotes in its keys."""
        return {d.uri: d.source for d in self._server.workspace.text_documents.values()}

    def _texts(self) -> dict[Path, str]:
        return {path_of(uri): text for uri, text in self._open().items()}

    def _analysis(self, uri: str, name: str | None = None) -> Analysis:
        return self._analyser.analyse(path_of(uri), self._texts(), name)

    def _document(self, uri: str) -> Document:
        return Document.of(self._server.workspace.get_text_document(uri))

    def _uri(self, source: Source) -> str:
        path = Path(source.path).resolve()
        return next((uri for uri in self._open() if path_of(uri) == path), path.as_uri())

    def _location(self, span: Span) -> types.Location:
        uri, codec = self._uri(span.source), self._server.workspace.position_codec
        text = self._open().get(uri, span.source.text)
        return types.Location(uri, Document(uri, text, position_codec=codec).range_of(span))

    def _named(self, params: _AtPosition) -> tuple[Analysis, str]:
        uri = params.text_document.uri
        analysis, before = self._analysis(uri), self._document(uri).read_up_to(params.position)
        return analysis, analysis.name_at(len(before))

    def _diagnostic(self, finding: Diagnostic, here: Sequence[Span]) -> types.Diagnostic:
        related = [
            types.DiagnosticRelatedInformation(self._location(label.span), label.text or "here")
            for label in finding.labels
        ]
        return types.Diagnostic(
            self._location(here[0]).range if here else _START,
            "\n".join(filter(None, [finding.message, finding.ref, finding.hint])),
            _SEVERITIES[finding.severity],
            finding.code,
            source="annexa",
            related_information=related,
        )

    def _check_all(self) -> None:
        for uri in self._open():
            self._check(uri)

    def _check(self, uri: str) -> None:
        if _is_table(uri):
            return
        analysis = self._analysis(uri)
        self._publish(uri, analysis, analysis.quick_findings())

    def _publish(self, uri: str, analysis: Analysis, findings: Sequence[Diagnostic]) -> None:
        published = []
        for finding in findings:
            here = [label.span for label in finding.labels if analysis.is_here(label.span)]
            if here or finding.severity == "error":
                published.append(self._diagnostic(finding, here))
        version = self._server.workspace.get_text_document(uri).version
        self._server.text_document_publish_diagnostics(
            types.PublishDiagnosticsParams(uri, published, version)
        )

    def initialized(self, params: types.InitializedParams) -> None:
        """A table is mostly saved by a spreadsheet, of which only the editor's watcher knows."""
        workspace = self._server.client_capabilities.workspace
        watching = workspace and workspace.did_change_watched_files
        if watching and watching.dynamic_registration:
            watchers = [types.FileSystemWatcher(f"**/*{suffix}") for suffix in _TABLES]
            options = types.DidChangeWatchedFilesRegistrationOptions(watchers)
            wish = types.Registration("tables", types.WORKSPACE_DID_CHANGE_WATCHED_FILES, options)
            self._server.client_register_capability(types.RegistrationParams([wish]))

    def files_changed(self, params: types.DidChangeWatchedFilesParams) -> None:
        self._check_all()

    def opened(self, params: types.DidOpenTextDocumentParams) -> None:
        documents = self._server.workspace.text_documents
        documents.update({key: Document.of(document) for key, document in documents.items()})
        self._check(params.text_document.uri)

    def changed(self, params: types.DidChangeTextDocumentParams) -> None:
        self._check(params.text_document.uri)

    async def saved(self, params: types.DidSaveTextDocumentParams) -> None:
        """The whole audit takes seconds, so it runs beside the typing."""
        uri, texts = params.text_document.uri, self._texts()
        self._check_all()
        if _is_table(uri):
            return
        analysis = self._analysis(uri)
        findings = await asyncio.to_thread(analysis.all_findings)
        if texts == self._texts():
            self._publish(uri, analysis, findings)

    def closed(self, params: types.DidCloseTextDocumentParams) -> None:
        self._server.text_document_publish_diagnostics(
            types.PublishDiagnosticsParams(params.text_document.uri, [])
        )

    def hover(self, params: types.HoverParams) -> types.Hover | None:
        analysis, name = self._named(params)
        item = analysis.meaning(name)
        if not item:
            return None
        text = "\n".join([item.summary, *item.descriptions])
        return types.Hover(types.MarkupContent(types.MarkupKind.PlainText, text))

    def definition(self, params: types.DefinitionParams) -> types.Location | None:
        analysis, name = self._named(params)
        item = analysis.meaning(name)
        return self._location(item.span) if item and item.span else None

    def references(self, params: types.ReferenceParams) -> list[types.Location]:
        name = self._named(params)[1]
        analysis = self._analysis(params.text_document.uri, name)
        item = analysis.meaning(name)
        places = list(map(self._location, analysis.places_of(name)))
        if item and item.span and not params.context.include_declaration:
            return [place for place in places if place != self._location(item.span)]
        return places

    def rename(self, params: types.RenameParams) -> types.WorkspaceEdit:
        name, edits = self._named(params)[1], dict[str, list[types.TextEdit]]()
        try:
            spans = self._analysis(params.text_document.uri, name).renaming(name, params.new_name)
        except AnnexaError as error:
            raise JsonRpcException(error.diagnostics[0].message, _REQUEST_FAILED) from None
        for place in map(self._location, spans):
            edits.setdefault(place.uri, []).append(types.TextEdit(place.range, params.new_name))
        return types.WorkspaceEdit(changes=edits)

    def completion(self, params: types.CompletionParams) -> list[types.CompletionItem]:
        before = self._document(params.text_document.uri).read_up_to(params.position)
        return [
            types.CompletionItem(
                item.name,
                kind=_COMPLETIONS.get(item.kind, types.CompletionItemKind.Variable),
                detail=item.summary or None,
                documentation=next(iter(item.descriptions), None),
            )
            for item in completions(self._analysis(params.text_document.uri), before)
        ]

    def symbols(self, params: types.DocumentSymbolParams) -> list[types.DocumentSymbol]:
        uri = params.text_document.uri
        document = self._document(uri)

        def symbol(item: Item) -> types.DocumentSymbol:
            kind = _SYMBOLS.get(item.kind, types.SymbolKind.Variable)
            whole, name = document.range_of(item.whole), document.range_of(item.span)
            children = list(map(symbol, item.children))
            return types.DocumentSymbol(
                item.name, kind, whole, name, item.detail, children=children
            )

        return list(map(symbol, outline(self._analysis(uri), source_of(document.source, uri))))

    def formatting(self, params: types.DocumentFormattingParams) -> list[types.TextEdit] | None:
        document = self._document(params.text_document.uri)
        text = format_text(document.source)
        return None if text is None else [types.TextEdit(document.whole(), text)]


class _Server(LanguageServer):
    is_shut_down = False

    def start_io(self, stdin: BinaryIO | None = None, stdout: BinaryIO | None = None) -> None:
        """Exits with 1, as the protocol asks, if the editor leaves without a `shutdown`."""

        @self.feature(types.SHUTDOWN)
        def shut_down(params: None) -> None:
            self.is_shut_down = True

        # Pygls closes the stream that it is given.
        with open((stdout or sys.stdout).fileno(), "wb", closefd=False) as replies:
            super().start_io(stdin, replies)
        if not self.is_shut_down:
            sys.exit(1)


def build_server(formulas: Sequence[str] = ()) -> LanguageServer:
    server = _Server("annexa", __version__)
    session = Session(server, formulas)
    handlers: dict[str, Callable[..., Any]] = {
        types.INITIALIZED: session.initialized,
        types.WORKSPACE_DID_CHANGE_WATCHED_FILES: session.files_changed,
        types.TEXT_DOCUMENT_DOCUMENT_SYMBOL: session.symbols,
        types.TEXT_DOCUMENT_DID_OPEN: session.opened,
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
        options = _OPTIONS.get(method)
        server.feature(method, options)(update_wrapper(partial(handler), handler))
    return server
