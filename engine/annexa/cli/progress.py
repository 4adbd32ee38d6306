"""A progress bar on a terminal, for work that takes more than a moment."""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from tqdm import tqdm

from annexa.base.progress import Share

_BAR = "{desc} {percentage:3.0f}% |{bar}| {elapsed}<{remaining}"


@contextmanager
def progress_bar(what: str, layout: str = _BAR) -> Iterator[Callable[[float], None]]:
    """Gives a function to call with the share that is done."""
    with tqdm(
        total=1.0, desc=what, bar_format=layout, disable=None, delay=0.5, leave=False, miniters=0
    ) as bar:

        def advance(done: float) -> None:
            bar.update(min(done, 0.9999) - bar.n)

        yield advance


@contextmanager
def polled_bar(what: str, share: Share) -> Iterator[None]:
    """For work that cannot call back: another thread asks how far it is."""
    is_done = threading.Event()
    with progress_bar(what, _BAR if share else "{desc} {elapsed}") as advance:

        def poll() -> None:
            while not is_done.wait(0.2):
                advance(share() if share else 0)

        thread = threading.Thread(target=poll, daemon=True)
        thread.start()
        try:
            yield
        finally:
            is_done.set()
            thread.join()
