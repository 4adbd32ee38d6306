"""An editor's side of `annexa lsp`, for its tests and its benchmark."""

import asyncio
from collections import defaultdict
from collections.abc import Awaitable
from pathlib import Path
from typing import Any, Self

from lsprotocol import types
from pygls.lsp.client import LanguageClient

from timing import ANNEXA

_PATIENCE = 120  # seconds; only so that a server that has died does not hang its client


class Editor:
    """Starts the server as a process, and talks to it over its standard input and output."""

    def __init__(self) -> None:
        self.client, self._loop = LanguageClient("editor", "1"), asyncio.new_event_loop()
        self._published: dict[str, asyncio.Queue[Any]] = defaultdict(asyncio.Queue)
        self._version = 0

        @self.client.feature(types.TEXT_DOCUMENT_PUBLISH_DIAGNOSTICS)
        def published(params: types.PublishDiagnosticsParams) -> None:
            self._published[params.uri].put_nowait(list(params.diagnostics))

    def __enter__(self) -> Self:
        self._wait(self.client.start_io(*ANNEXA, "lsp"))
        self.capabilities = self.ask(
            "initialize", types.InitializeParams(types.ClientCapabilities())
        ).capabilities
        self.tell("initialized", types.InitializedParams())
        return self

    def __exit__(self, *_: object) -> None:
        self.ask("shutdown", None)
        self.tell("exit", None)
        self._wait(self.client.stop())
        self._loop.close()

    def _wait(self, work: Awaitable[Any]) -> Any:
        return self._loop.run_until_complete(asyncio.wait_for(work, _PATIENCE))

    def ask(self, method: str, params: object) -> Any:
        async def request() -> Any:
            return await self.client.protocol.send_request_async(method, params)

        return self._wait(request())

    def tell(self, method: str, params: object) -> None:
        async def notify() -> None:
            self.client.protocol.notify(method, params)

        self._wait(notify())

    def diagnostics(self, path: Path) -> list[types.Diagnostic]:
        """The next that the server publishes for this file."""
        return self._wait(self._published[path.as_uri()].get())

    def open(self, path: Path, text: str | None = None) -> list[types.Diagnostic]:
        self._published.pop(path.as_uri(), None)
        text = path.read_text("utf-8") if text is None else text
        item = types.TextDocumentItem(path.as_uri(), "annexa", self._version, text)
        self.tell(types.TEXT_DOCUMENT_DID_OPEN, types.DidOpenTextDocumentParams(item))
        return self.diagnostics(path)

    def type(
        self, path: Path, line: int, start: int, end: int, text: str
    ) -> list[types.Diagnostic]:
        """Replaces a part of a line, and waits for the findings."""
        self._version += 1
        place = types.Range(types.Position(line, start), types.Position(line, end))
        params = types.DidChangeTextDocumentParams(
            types.VersionedTextDocumentIdentifier(self._version, path.as_uri()),
            [types.TextDocumentContentChangePartial(place, text)],
        )
        self.tell(types.TEXT_DOCUMENT_DID_CHANGE, params)
        return self.diagnostics(path)
