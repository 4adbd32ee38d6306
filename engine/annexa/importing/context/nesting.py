"""Which conditions govern a line: where each begins, which it lies within, and where it ends."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

from annexa.importing.context.guards import Guard
from annexa.importing.context.lines import Line

_DEEPEST = 12


@dataclass(slots=True)
class _Frame:
    """A legend pauses a condition, for the next case may follow it. Other prose ends it."""

    guard: Guard
    depth: int
    is_item: bool
    state: Literal["open", "paused", "ended"] = "open"
    has_own: bool = False
    has_inner: bool = False

    @property
    def is_waiting(self) -> bool:
        return bool(self.guard.places) and not self.guard.equations

    @property
    def is_case(self) -> bool:
        return not self.guard.is_tentative and self.guard.kind != "otherwise"

    def holds(self, line: Line) -> bool:
        """Whether the line is set further in."""
        return (line.depth, bool(line.marker)) > (self.depth, self.is_item) or (
            self.is_item and not line.marker and line.depth >= max(self.depth, 1)
        )


class Nesting:
    def __init__(self) -> None:
        self._frames: list[_Frame] = []

    def _sibling(self, guard: Guard, line: Line) -> _Frame | None:
        """The case of the same list that this one follows."""
        level = [
            frame
            for frame in self._frames
            if (frame.depth, frame.is_item) == (line.depth, bool(line.marker))
        ]
        if guard.kind == "otherwise":
            cases = [frame for frame in level or self._frames if frame.is_case]
            current = [frame for frame in cases if frame.state != "ended"]
            alike = [frame for frame in current if bool(frame.guard.places) == bool(guard.places)]
            return next(reversed(alike or cases or level), None)
        # One that only states its condition waits for what follows, even if that is not set further in.
        done = [
            frame for frame in level if frame.has_own or (frame.is_item and not frame.guard.places)
        ]
        same = [
            frame
            for frame in level
            if frame.guard.kind == guard.kind
            and (frame.guard.equations or frame.is_item or frame.state != "open")
        ]
        return next(reversed(same or done), None)

    def open(self, guard: Guard, line: Line) -> None:
        frames = self._frames
        if sibling := self._sibling(guard, line):
            if sibling.state != "ended" or guard.kind == "otherwise":
                guard.earlier, sibling.guard.later = sibling.guard, guard
            del frames[frames.index(sibling) :]
            for frame in frames:
                # A remark such as "for other pipes, a report is needed" never governed a formula.
                if frame.state == "paused" and frame.guard.equations:
                    frame.state = "open"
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
            if (
                frame.is_item
                and frame.state == "open"
                and not (frame.holds(line) or frame.is_waiting)
            ):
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
