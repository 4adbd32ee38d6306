"""The blocks of a document as Typst. Their look is in assets/document.typ."""

from __future__ import annotations

from collections.abc import Sequence

from annexa.publish import document as doc
from annexa.publish.document import Block, Document
from annexa.publish.formats.outline import CONTENTS_DEPTH, has_contents_page, outlined
from annexa.publish.formats.pdf.compiling import compiled
from annexa.publish.formats.pdf.phrases import Phrases, formula, label
from annexa.publish.formats.pdf.pictures import picture_code
from annexa.publish.formats.pdf.tables import table_markup
from annexa.publish.maths.typst import string


def pdf(document: Document) -> bytes:
    document = outlined(document)
    writer = _Writer(document)
    lines = "".join(f"[{writer.phrases.markup(line)}], " for line in document.title_page)
    settings = {
        "title": string(document.title),
        "author": string(document.author),
        "language": string(document.language),
        "head": string(document.short_head),
        "lines": f"({lines})",
        "contents": string(document.contents),
        "depth": CONTENTS_DEPTH,
        "is-apart": _truth(has_contents_page(document)),
    }
    opening = ", ".join(f"{name}: {value}" for name, value in settings.items())
    source = f"#show: publication.with({opening})\n\n{writer.blocks(document.blocks)}"
    return compiled(source, writer.files, "pdf")


class _Writer:
    def __init__(self, document: Document) -> None:
        self.phrases = Phrases(document.anchors())
        self.files: dict[str, bytes] = {}
        self._unplaced = document.anchors()

    def blocks(self, blocks: Sequence[Block]) -> str:
        parts = zip(map(self._block, blocks), doc.commented(blocks), strict=True)
        return "\n\n".join(f"#block(sticky: true)[{own}]" if stays else own for own, stays in parts)

    def _target(self, anchor: str) -> str:
        """Only the first time: Typst refuses a link that has two ends."""
        if anchor not in self._unplaced:
            return ""
        self._unplaced.remove(anchor)
        return f"#metadata(none)#{label(anchor)}"

    def _block(self, block: Block) -> str:
        match block:
            case doc.Heading():
                name = f"#{label(block.anchor)}" if self._target(block.anchor) else ""
                return f"#heading(level: {block.level})[{self.phrases.markup(block.shown)}]{name}"
            case doc.Paragraph():
                options = "above: 1.25em, " * bool(block.anchor) + f"sticky: {_truth(block.leads)}"
                text = self._target(block.anchor) + f"#par[{self.phrases.markup(block.content)}]"
                return f"#block({options})[{text}]"
            case doc.Equation():
                maths, tag = formula(block.maths.box, True), string(block.number)
                return f"#equation({maths}, {tag})[{self._target(block.anchor)}]"
            case doc.Table():
                return table_markup(block, self.phrases, self._target)
            case doc.Aside():
                return f'#aside("{block.tone}", {string(block.title)})[{self.blocks(block.blocks)}]'
            case doc.Items():
                items = ", ".join(f"[{self.blocks(item)}]" for item in block.items)
                kind = "list(" if block.first is None else f"enum(start: {block.first}, "
                return f"#{kind}{items})"
            case doc.Signature():
                return f"#signature({', '.join(map(string, block.labels))})" * bool(block.labels)
        target = self._target(block.anchor) if isinstance(block, doc.Picture) else ""
        picture = picture_code(block, self.phrases, self.files)
        caption = self.phrases.markup(doc.caption_of(block))
        return f"#illustration({picture}, {string(block.caption)})[{caption}][{target}]"


def _truth(value: bool) -> str:
    return str(value).lower()
