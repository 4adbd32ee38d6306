"""Spreads work over the cores. NumPy and machine code let other threads go on while they run."""

from __future__ import annotations

import os
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context
from typing import TypeVar

Task = TypeVar("Task")
Found = TypeVar("Found")


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def side_by_side(work: Callable[[Task], Found], tasks: Iterable[Task]) -> Generator[Found]:
    """In the order of the tasks. After an error, those that have not begun are dropped."""
    context = copy_context()  # it holds the language
    with ThreadPoolExecutor(cores()) as pool:
        try:
            yield from pool.map(lambda task: context.copy().run(work, task), tasks)
        finally:
            pool.shutdown(cancel_futures=True)
