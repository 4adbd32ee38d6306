"""Makes standard output and standard error safe to write to, wherever they lead."""

from __future__ import annotations

import errno
import io
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout, suppress
from typing import Any, TextIO, cast


class OutputError(Exception):
    """Standard output takes no more. No OSError, so that no handler for files mistakes it."""

    def __init__(self, cause: OSError) -> None:
        super().__init__(cause.strerror or str(cause))
        # Windows reports a closed pipe as an invalid argument.
        self.reader_left = isinstance(cause, ConnectionError) or cause.errno == errno.EINVAL


class _Guarded:
    """A stream that discards everything after its first failure."""

    def __init__(self, stream: TextIO | None, holds_results: bool) -> None:
        # For a closed stream Python has None, and would drop the results without a word.
        self._stream = stream or os.fdopen(os.open(os.devnull, os.O_RDONLY), "w")
        self._holds_results = holds_results
        if isinstance(stream, io.TextIOWrapper):
            # A redirected stream on Windows would take a code page that lacks most symbols.
            encoding = None if stream.isatty() else "utf-8"
            stream.reconfigure(encoding=encoding, errors="backslashreplace")

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def write(self, text: str) -> int:
        try:
            self._stream.write(text)
        except OSError as error:
            self._give_up(error)
        return len(text)

    def flush(self) -> None:
        try:
            if not self._stream.closed:
                self._stream.flush()
        except OSError as error:
            self._give_up(error)

    def _give_up(self, error: OSError) -> None:
        # Python would try again with what is still buffered when it exits, and complain.
        with suppress(OSError), open(os.devnull, "wb") as nowhere:
            os.dup2(nowhere.fileno(), self._stream.fileno())
        if self._holds_results:
            raise OutputError(error) from None


@contextmanager
def guarded_output() -> Iterator[None]:
    """Raises OutputError if anything that the block prints does not arrive."""
    stream = _Guarded(sys.stdout, holds_results=True)
    with redirect_stdout(cast(TextIO, stream)):
        try:
            yield
        finally:
            stream.flush()


@contextmanager
def guarded_messages() -> Iterator[None]:
    """The work goes on when nobody can read standard error."""
    with redirect_stderr(cast(TextIO, _Guarded(sys.stderr, holds_results=False))):
        yield
