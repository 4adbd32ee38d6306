"""Running text as Typst. All text goes in as string literals, so none of it is markup."""

from __future__ import annotations

import re
from dataclasses import dataclass, field, replace

from annexa.publish import document as doc
from annexa.publish.document import Inline, Phrase, anchor_text
from annexa.publish.formats.alt_text import alt_text
from annexa.publish.maths.boxes import Box
from annexa.publish.maths.typst import string, typst
from annexa.publish.widths import inline_width, phrase_width, pieces

_STYLES = {
    "strong": "strong",
    "emphasis": "emph",
    "code": "code",
    "quiet": "faint",
    "removed": "removed",
    "added": "added",
}


def label(anchor: str) -> str:
    return f"label({string(anchor_text(anchor))})"


def formula(box: Box, is_large: bool = False) -> str:
    kind = "displayed" if is_large else "inline"
    return f"{kind}({string(alt_text(box) or '…')}, ${typst(box)}$)"


@dataclass(frozen=True)
class Phrases:
    """A word that is wider than `longest` em may be broken anywhere, and a symbol is made to fit."""

    anchors: set[str] = field(default_factory=set)
    longest: float = 35

    def markup(self, phrase: Phrase) -> str:
        return "".join(f"#{self.inline(inline)};" for inline in phrase)

    def linked(self, anchor: str, content: str) -> str:
        return f"link({label(anchor)}, {content})" if anchor in self.anchors else content

    def inline(self, inline: Inline) -> str:
        match inline:
            case doc.Maths() if inline.words:
                return self.inline(inline.words)
            case doc.Maths(is_large=True):
                return f"block(inset: (y: 3pt), fit({formula(inline.box, True)}))"
            case doc.Maths() if self.is_too_long(inline):
                return f"box(fit({formula(inline.box)}))"
            case doc.Maths():
                return formula(inline.box)
            case doc.Styled():
                return f"{_STYLES[inline.style]}({self.text(inline)})"
            case doc.Link():
                return self.linked(inline.anchor, self.inline(inline.content))
        return f"text({self.text(inline)})"

    def is_too_long(self, inline: Inline) -> bool:
        """A number stays whole for as long as it can: in two parts it would read as another."""
        text = inline.text if isinstance(inline, doc.Styled) else inline
        is_number = isinstance(text, str) and re.fullmatch(r"[\d\s.,−%-]+", text)
        longest = max(self.longest, 20) if is_number else self.longest
        return inline_width(inline) > longest and any(
            phrase_width(piece) > longest for piece in pieces([inline])
        )

    def text(self, inline: str | doc.Styled) -> str:
        if not self.is_too_long(inline):
            return string(inline if isinstance(inline, str) else inline.text)
        words = re.split("([ \n])", inline if isinstance(inline, str) else inline.text)
        styled = words if isinstance(inline, str) else [replace(inline, text=w) for w in words]
        parts = (
            f"loose({string(word)})" if self.is_too_long(own) else string(word)
            for word, own in zip(words, styled, strict=True)
        )
        return f"({', '.join(parts)},).join()"
