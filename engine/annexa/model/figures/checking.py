"""The image of a figure, or the finding that says why it has none."""

from __future__ import annotations

from collections.abc import Iterator
from functools import lru_cache

from annexa.base import limits
from annexa.base.diagnostics import AnnexaError, Diagnostic, Label, refusal
from annexa.model.figures.image import Image, UnfitImageError
from annexa.model.records import Figure, Model


def image_of(figure: Figure) -> Image:
    if figure.fault:
        raise AnnexaError(figure.fault)
    try:
        return _checked(figure.data)
    except UnfitImageError as error:
        message = f"`{figure.file}` {error.reason}"
        raise refusal("bad-figure", message, figure.span, error.hint) from None


def kind_of(data: bytes) -> str:
    """`svg`, `png` or `jpeg`, and empty for a picture that cannot be published."""
    try:
        return _checked(data).kind if len(data) <= limits.FIGURE_BYTES else ""
    except UnfitImageError:
        return ""


def figure_findings(model: Model) -> Iterator[Diagnostic]:
    for figure in (part for part in model.body if isinstance(part, Figure) and part.file):
        try:
            left_out = image_of(figure).left_out
        except AnnexaError as error:
            yield from error.diagnostics
            continue
        if left_out:
            message = f"`{figure.file}` is published without {', '.join(left_out[:8])}"
            hint = "see that it still looks right, or save it as plain SVG"
            yield Diagnostic("figure-cleaned", message, (Label(figure.span),), hint, "warning")


@lru_cache(maxsize=32)  # an editor asks again at each keystroke
def _checked(data: bytes) -> Image:
    from annexa.model.figures.drawings import drawing
    from annexa.model.figures.rasters import SIGNATURES, raster

    if data.startswith(SIGNATURES):
        return raster(data)[0]
    if data.lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n").startswith(b"<"):
        return drawing(data)
    hint = "save it in one of these formats: another ending in its name does not convert it"
    raise UnfitImageError("is no SVG, PNG or JPEG", hint)
