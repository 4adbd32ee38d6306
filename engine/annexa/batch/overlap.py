"""Lets a file be read or written while a chunk is computed. No more than one chunk ever waits."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

Part = TypeVar("Part")


def read_ahead(read: Callable[[], Iterator[Part]]) -> Iterator[Part]:
    parts = read()
    with ThreadPoolExecutor(1) as pool:
        coming = pool.submit(lambda: next(parts, None))
        while (part := coming.result()) is not None:
            coming = pool.submit(lambda: next(parts, None))
            yield part


def write_behind(write: Callable[[int, Part], None], parts: Iterable[Part]) -> None:
    """`write` gets each part with its number, in order."""
    with ThreadPoolExecutor(1) as pool:
        going: Future[None] = pool.submit(lambda: None)
        for number, part in enumerate(parts):
            going.result()
            going = pool.submit(write, number, part)
        going.result()
