"""Lets a file be read or written while a chunk is computed. No more than one chunk ever waits."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextvars import copy_context
from typing import TypeVar

Part = TypeVar("Part")


def read_ahead(read: Callable[[], Iterator[Part]]) -> Iterator[Part]:
    """No thread is kept between parts. After an error the garbage collector ends this generator,
    at any moment and under any lock, so waiting for a thread then could hang.
    """
    parts = read()

    def started() -> Future[Part | None]:
        pool = ThreadPoolExecutor(1)
        coming = pool.submit(copy_context().run, lambda: next(parts, None))  # it holds the language
        pool.shutdown(wait=False)
        return coming

    coming = started()
    while (part := coming.result()) is not None:
        coming = started()
        yield part


def write_behind(write: Callable[[int, Part], None], parts: Iterable[Part]) -> None:
    """`write` gets each part with its number, in order."""
    with ThreadPoolExecutor(1) as pool:
        going: Future[None] = pool.submit(lambda: None)
        for number, part in enumerate(parts):
            going.result()
            going = pool.submit(copy_context().run, write, number, part)
        going.result()
