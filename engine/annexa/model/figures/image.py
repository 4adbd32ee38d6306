"""A picture that has been checked."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True, slots=True)
class Image:
    """`size` is in points. `left_out` names what the file held and `data` does not."""

    data: bytes
    kind: Literal["svg", "png", "jpeg"]
    size: tuple[float, float]
    left_out: tuple[str, ...] = ()


class UnfitImageError(Exception):
    """`reason` goes on from the name of the file."""

    def __init__(self, reason: str, hint: str) -> None:
        super().__init__(reason, hint)
        self.reason, self.hint = reason, hint
