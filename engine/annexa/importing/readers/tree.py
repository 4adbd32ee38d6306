"""Flattens pandoc's tree to lines and grids."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import PurePosixPath
from typing import Any

from annexa.base.language import tr
from annexa.importing.readers import lines as marks
from annexa.importing.readers.lines import Grid, Line, Part, Shelf
from annexa.importing.source import Maths, Picture

Node = dict[str, Any]

_AROUND = {
    "Emph": (marks.EMPHASIS, marks.EMPHASIS),
    "Strong": (marks.STRONG, marks.STRONG),
    "Subscript": (marks.SUB, marks.END),
    "Superscript": (marks.SUPER, marks.END),
    "Underline": ("", ""),
    "SmallCaps": ("", ""),
}
_FIXED = {"Space": " ", "SoftBreak": " ", "LineBreak": marks.BREAK}


def flattened(tree: Node, shelf: Shelf) -> list[Part]:
    walk = _Walk(shelf)
    parts: list[Part] = []
    for key in ("title", "subtitle", "author", "date", "abstract"):
        value = tree["meta"].get(key, {"t": ""})
        for item in value["c"] if value["t"] == "MetaList" else [value]:
            if item["t"] == "MetaInlines":
                text = walk.text(item["c"]).replace(marks.BREAK, " ")
                parts.append(Line(text, is_title=key == "title"))
            elif item["t"] == "MetaBlocks":
                parts += walk.blocks(item["c"], 0)
    parts += walk.blocks(tree["blocks"], 0)
    return parts + walk.footnotes


class _Walk:
    def __init__(self, shelf: Shelf) -> None:
        self.shelf = shelf
        self.footnotes: list[Part] = []
        self.footnote_count = 0

    def blocks(self, nodes: list[Node], depth: int) -> Iterator[Part]:
        for node in nodes:
            yield from self._block(node["t"], node.get("c"), depth)

    def _block(self, kind: str, content: Any, depth: int) -> Iterator[Part]:
        if kind in ("Para", "Plain"):
            yield from _lines(self.text(content), depth)
        elif kind == "Header":
            yield Line(self.text(content[2]).replace(marks.BREAK, " "), level=content[0])
        elif kind in ("BlockQuote", "Div"):
            yield from self.blocks(content[1] if kind == "Div" else content, depth)
        elif kind == "LineBlock":
            yield from (Line(self.text(line), depth=depth) for line in content)
        elif kind in ("CodeBlock", "RawBlock"):
            yield from _lines(content[1].translate(marks.UNMASK).replace("\n", marks.BREAK), depth)
        elif kind == "BulletList":
            for item in content:
                yield from self._item(item, "-", depth)
        elif kind == "OrderedList":
            for number, item in enumerate(content[1], content[0][0]):
                yield from self._item(item, f"{number}.", depth)
        elif kind == "DefinitionList":
            for term, meanings in content:
                parts = [part for meaning in meanings for part in self.blocks(meaning, depth)]
                first = parts.pop(0) if parts and isinstance(parts[0], Line) else None
                meaning = first.text if isinstance(first, Line) else ""
                yield Line(f"{self.text(term)}\t{meaning}", depth=depth)
                yield from parts
        elif kind == "Figure":
            yield from self.blocks(content[2] + content[1][1], depth)
        elif kind == "Table":
            yield self._grid(content)

    def _item(self, nodes: list[Node], marker: str, depth: int) -> list[Part]:
        parts = list(self.blocks(nodes, depth + 1))
        if parts and isinstance(parts[0], Line):
            has_own_label = "\t" in parts[0].text
            parts[0].marker = parts[0].marker or ("" if has_own_label else marker)
        return parts

    def _grid(self, content: Any) -> Grid:
        _, caption, _, head, bodies, foot = content
        rows = head[1] + [row for body in bodies for row in body[2] + body[3]] + foot[1]
        filled = marks.merged(
            [
                [(self._cell(nodes), tall, wide) for _, _, tall, wide, nodes in cells]
                for _, cells in rows
            ]
        )
        words = " ".join(line.text for line in self._cell(caption[1]))
        return Grid(filled, len(head[1]), words)

    def _cell(self, nodes: list[Node]) -> list[Line]:
        return marks.in_cell(self.blocks(nodes, 0))

    def text(self, nodes: list[Node]) -> str:
        return "".join(self._inline(node["t"], node.get("c")) for node in nodes)

    def _inline(self, kind: str, content: Any) -> str:
        if kind == "Str":
            return str(content).translate(marks.UNMASK)
        if kind in _FIXED:
            return _FIXED[kind]
        if kind in _AROUND:
            before, after = _AROUND[kind]
            inner = self.text(content).replace(marks.BREAK, after + marks.BREAK + before)
            return before + inner + after
        if kind == "Math":
            tex = " ".join(content[1].translate(marks.UNMASK).split())
            return self.shelf.put(Maths(tex, content[0]["t"] == "DisplayMath")) if tex else ""
        if kind in ("Code", "RawInline"):
            return str(content[1]).translate(marks.UNMASK)
        if kind == "Quoted":
            return ("‘{}’" if content[0]["t"] == "SingleQuote" else "“{}”").format(
                self.text(content[1])
            )
        if kind == "Image":
            return linked(content[2][0].translate(marks.UNMASK), self.shelf)
        if kind == "Note":
            return self._footnote(content)
        if kind == "Strikeout":
            self.shelf.note(tr("Text that is struck through is left out."))
            return ""
        return self.text(content[1])

    def _footnote(self, nodes: list[Node]) -> str:
        self.footnote_count += 1
        call = f"[{self.footnote_count}]"
        parts = list(self.blocks(nodes, 0))
        if parts and isinstance(parts[0], Line):
            parts[0].text = f"{call} {parts[0].text.strip()}"
        self.footnotes += parts
        return " " + call


def linked(address: str, shelf: Shelf) -> str:
    """The place of a picture that is not in the file."""
    shelf.note(tr("Pictures that the text only links to are not fetched."))
    path = PurePosixPath(address.replace("\\", "/")[-200:])
    return shelf.put(Picture(path.name, path.suffix.lower(), b""))


def _lines(text: str, depth: int) -> Iterator[Line]:
    own = text.lstrip(marks.INDENT)
    for piece in filter(marks.bare, own.split(marks.BREAK)):
        yield Line(piece, depth=depth + len(text) - len(own))
