"""Finds the legends of a text."""

from __future__ import annotations

from annexa.importing.legends.entries import Legends
from annexa.importing.source import Source


def read_legends(source: Source) -> Legends:
    return Legends()
