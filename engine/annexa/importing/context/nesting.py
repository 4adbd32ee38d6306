"""Which conditions govern a line: where each begins, which it lies within, and where it ends."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

from annexa.importing.context.guards import Guard
from annexa.importing.context.lines import Line


@dataclass(slots=True)
class _Frame:
    """A legend pauses a condition, for the next case may follow it. Other prose ends it."""

    guard: Guard
    depth: int
    is_item: bool
    state: Literal["open", "paused", "ended"] = "open"
    has_own: bool = False
    has_inner: bool = False

    def holds(self, line: Line) -> bool:
        """Whether the line is set further in."""
        return (line.depth, bool(line.marker)) > (self.depth, self.is_item) or (
            self.is_item and not line.marker and line.depth >= max(self.depth, 1)
        )


class Nesting:
    def __init__(self) -> None:
        self._frames: list[_Frame] = []

    def open(self, guard: Guard, line: Line) -> None:
        frames = self._frames
        level = [
            frame
            for frame in frames
            if (frame.depth, frame.is_item) == (line.depth, bool(line.marker))
        ]
        same = [
            frame
            for frame in level
            if frame.guard.kind == guard.kind
            and (frame.has_own or frame.has_inner or frame.is_item or frame.state != "open")
        ]
        done = [frame for frame in level if frame.has_own or frame.is_item]
        if guard.kind == "otherwise":
            same = [
                frame
                for frame in level or frames
                if not frame.guard.is_tentative and frame.guard.kind != "otherwise"
            ] or level
        if sibling := next(reversed(same or done), None):
            if sibling.state != "ended" or guard.kind == "otherwise":
                guard.earlier, sibling.guard.later = sibling.guard, guard
            del frames[frames.index(sibling) :]
            for frame in frames:
                frame.state = "open" if frame.state == "paused" else frame.state
        else:
            for frame in frames:
                if (
                    frame.has_own
                    and frame.state == "open"
                    and not (frame.is_item and frame.holds(line))
                ):
                    frame.state = "ended"
        frames.append(_Frame(guard, line.depth, bool(line.marker)))
        del frames[:-_DEEPEST]

    def pause(self) -> None:
        for frame in self._frames:
            frame.state = "paused" if frame.state == "open" else frame.state

    def end(self, line: Line, *, leads_on: bool) -> None:
        """Prose ends each condition that it is not part of, but for one that still waits for a formula."""
        for frame in self._frames:
            is_waiting = (
                leads_on
                and not (frame.has_own or frame.has_inner)
                and not (line.marker and frame.is_item)
            )
            if not (frame.holds(line) or is_waiting):
                frame.state = "ended"

    def leave_items(self, line: Line) -> None:
        """A new item of a list ends the item before it."""
        for frame in self._frames:
            if frame.is_item and frame.state == "open" and not frame.holds(line):
                frame.state = "paused"

    def close_last(self, count: int) -> None:
        """Conditions that stand on the line of their formula end with it."""
        for frame in self._frames[len(self._frames) - count :]:
            frame.state = "paused"

    def is_governed(self) -> bool:
        return any(frame.state == "open" and not frame.guard.is_tentative for frame in self._frames)

    def take(self) -> tuple[list[Guard], list[Guard]]:
        """For one more equation: the conditions that govern it, and those that may have ended."""
        governing = [frame for frame in self._frames if frame.state == "open"]
        for frame in governing:
            frame.guard.equations += 1
            frame.has_own |= frame is governing[-1]
            frame.has_inner |= frame is not governing[-1]
        lapsed = [
            frame.guard for frame in self._frames if frame.state != "open" and frame.guard.equations
        ]
        return [frame.guard for frame in governing], lapsed


_DEEPEST = 12
