"""A document as plain text, with formulas in the language."""

from __future__ import annotations

from collections.abc import Sequence
from textwrap import indent

from annexa.base.render import columns, printable
from annexa.publish import document as doc
from annexa.publish.document import Block, Document, Inline, Phrase


def plain_text(document: Document) -> str:
    lines = [document.title, *map(phrase_text, document.title_page), _blocks(document.blocks)]
    return printable("\n".join(lines).strip() + "\n")


def phrase_text(phrase: Phrase) -> str:
    return "".join(map(_inline, phrase)).strip()


def _inline(inline: Inline) -> str:
    if isinstance(inline, doc.Link):
        return _inline(inline.content)
    if isinstance(inline, doc.Styled) and inline.style in ("removed", "added"):
        return f"[-{inline.text}-]" if inline.style == "removed" else f"[+{inline.text}+]"
    return inline if isinstance(inline, str) else inline.text


def _blocks(blocks: Sequence[Block]) -> str:
    return "\n".join(filter(None, map(_block, blocks)))


def _block(block: Block) -> str:
    match block:
        case doc.Heading():
            return f"\n{block.text}\n{'-' * len(block.text)}"
        case doc.Paragraph():
            return ("\n" if block.anchor else "  ") + phrase_text(block.content)
        case doc.Equation():
            first, *rest = block.maths.text.split("\n")
            return indent(
                "\n".join([first + f"    {block.number}" * bool(block.tag), *rest]), "    "
            )
        case doc.Table():
            rows = [
                [phrase_text(cell) for cell in cells]
                for cells in filter(None, [block.heading, *block.rows])
            ]
            banner = f"{phrase_text(block.banner)}\n" * bool(block.banner)
            return indent(banner + columns(rows, block.numeric), "  ")
        case doc.Aside():
            return f"  ! {block.title}\n" + indent(_blocks(block.blocks), "  ")
        case doc.Items():
            return "\n".join(
                f"  {marker} " + indent(_blocks(item), " " * (len(marker) + 1)).lstrip()
                for marker, item in block.marked("-")
            )
        case doc.Picture():
            return f"  [{block.caption}]"
        case doc.Signature():
            return "".join(f"\n  {label} {'.' * 30}" for label in block.labels)
    return ""
