"""An annex's figure as a block of a document."""

from __future__ import annotations

from annexa.model.figures.checking import image_of
from annexa.model.records import Figure
from annexa.publish.document import Phrase, Picture


def picture(figure: Figure, caption: str, anchor: str = "", typeset: Phrase = ()) -> Picture:
    """For a figure with a file. If that is missing or unfit, the error points at the statement."""
    image = image_of(figure)
    return Picture(image.data, image.kind, caption, anchor, image.size, typeset)
