"""A progress bar on a terminal, for work that takes more than a moment."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from tqdm import tqdm


@contextmanager
def progress_bar(what: str) -> Iterator[Callable[[float], None]]:
    """Gives a function to call with the share that is done."""
    layout = "{desc} {percentage:3.0f}% |{bar}| {elapsed}<{remaining}"
    with tqdm(total=1.0, desc=what, bar_format=layout, disable=None, delay=0.5, leave=False) as bar:

        def advance(done: float) -> None:
            bar.update(min(done, 0.9999) - bar.n)

        yield advance
