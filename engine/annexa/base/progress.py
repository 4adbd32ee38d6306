"""Lets long work deep in the engine show itself, if someone is watching."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from contextvars import ContextVar

# Gives the share that is done. None where that cannot be known.
Share = Callable[[], float] | None
Watcher = Callable[[str, Share], AbstractContextManager[None]]

watcher: ContextVar[Watcher] = ContextVar("watcher", default=lambda what, share: nullcontext())


def watched(what: str, share: Share) -> AbstractContextManager[None]:
    return watcher.get()(what, share)
