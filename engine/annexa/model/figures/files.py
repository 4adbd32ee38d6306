"""Reads the file of a figure. A fault in it is kept for later: it must not stop a calculation."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from hashlib import sha256

from annexa.base.diagnostics import AnnexaError, Label
from annexa.model.library import Library
from annexa.model.records import BodyPart, Figure
from annexa.syntax.tree import Word


def with_files(parts: Iterable[BodyPart], library: Library) -> tuple[BodyPart, ...]:
    return tuple(_read(p, library) if isinstance(p, Figure) and p.file else p for p in parts)


def _read(figure: Figure, library: Library) -> Figure:
    try:
        data = library.figure_file(Word(figure.file, figure.span))
    except AnnexaError as error:
        fault = replace(error.diagnostics[0], code="bad-figure", labels=(Label(figure.span),))
        return replace(figure, fault=fault)
    # A checkout on Windows changes the line ends of an SVG, and not the drawing.
    same_anywhere = data.replace(b"\r\n", b"\n") if figure.file.lower().endswith(".svg") else data
    return replace(figure, data=data, digest=sha256(same_anywhere).hexdigest())
